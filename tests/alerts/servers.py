"""A real webhook and a real mail server, on loopback."""

import asyncio
import base64
import json
import socket
import ssl
import threading
from datetime import datetime
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

SECRET = "s3cr3t-t0ken"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Webhook:
    """It answers with `status`, or 500 while `failing`. A GET is answered as a login page would, and a
    request for a token with `token`."""

    def __init__(self, certificate=None):
        self.messages = []
        self.payloads = []
        self.logins = []
        self.failing = False
        self.status, self.answer = 200, ""
        self.on_message = lambda: None
        self.paths = []
        self.token = lambda _form: (200, {"access_token": "granted", "expires_in": 3599})
        hook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                payload = self.rfile.read(int(self.headers["Content-Length"]))
                hook.paths.append(self.path)
                if self.path.endswith("/token"):
                    status, answer = hook.token(parse_qs(payload.decode()))
                    return self.reply(status, json.dumps(answer))
                scheme, _, login = self.headers.get("Authorization", "").partition(" ")
                hook.logins.append(base64.b64decode(login).decode() if scheme == "Basic" else login)
                if not hook.failing:
                    body = json.loads(payload)
                    hook.payloads.append(payload)
                    hook.messages.append(f"{body.get('title')}\n{body.get('message')}")
                    hook.on_message()
                return self.reply(500 if hook.failing else hook.status, hook.answer)

            def reply(self, status, answer):
                self.send_response(status)
                self.send_header("Location", "/login")
                self.end_headers()
                self.wfile.write(answer.encode())

            def do_GET(self):
                self.send_response(200)
                self.end_headers()

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.server.handle_error = lambda *_: None  # a client that gave up waiting
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate)
            self.server.socket = context.wrap_socket(self.server.socket, server_side=True)
        self.url = f"json://user:{SECRET}@127.0.0.1:{self.server.server_port}/{SECRET}"
        threading.Thread(target=self.server.serve_forever, args=(0.02,), daemon=True).start()

    def stop(self):
        self.server.shutdown()
        self.server.server_close()


def self_signed(path):
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives import serialization as forms
    from cryptography.hazmat.primitives.asymmetric import ec

    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=127.0.0.1")
    span = datetime(2020, 1, 1), datetime(2120, 1, 1)
    certificate = x509.CertificateBuilder(name, name, key.public_key(), 1, *span).sign(key, hashes.SHA256())
    private = key.private_bytes(forms.Encoding.PEM, forms.PrivateFormat.PKCS8, forms.NoEncryption())
    path.write_bytes(private + certificate.public_bytes(forms.Encoding.PEM))
    return path


class Mailbox:
    """It refuses the addresses in `unknown`, and any login but with `password`, saying `refusal`."""

    def __init__(self, port=None, certificate=None):
        self.messages = []
        self.recipients = []
        self.unknown = set()
        self.password = self.refusal = None
        self.stalls_at = None
        context = None
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate)
        self.controller = Controller(
            self,
            hostname="127.0.0.1",
            port=port or free_port(),
            ready_timeout=60,
            authenticator=self.check_login,
            auth_require_tls=False,
            tls_context=context,
            require_starttls=bool(context),
            server_hostname="localhost",
        )
        self.controller.start()
        self.url = f"mailto://127.0.0.1:{self.controller.port}?from=bank@example.org&to=manager@example.org"

    def check_login(self, _server, _session, _envelope, _mechanism, login):
        right = login.password.decode() == self.password
        return AuthResult(success=right, handled=False, message=None if right else self.refusal)

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        await asyncio.sleep(60 * (self.stalls_at == "RCPT"))
        if address in self.unknown:
            return "550 5.1.1 No such user here"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, _session, envelope):
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        self.recipients += envelope.rcpt_tos
        await asyncio.sleep(60 * (self.stalls_at == "DATA"))
        return "250 OK"

    def stop(self):
        self.controller.stop()
