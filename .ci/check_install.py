"""Installs fairshare from a wheel and from a git URL, outside the checkout, and uses it."""

import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ASSETS = b'{"query": "{ assetNodes { assetKey { path } } }"}'
EVERY_TABLE = """
import duckdb, sys
db = duckdb.connect(sys.argv[1], read_only=True)
rows = {name: len(db.execute(f"FROM {name}").fetchall()) for (name,) in db.execute("SHOW TABLES").fetchall()}
assert duckdb.__version__.startswith("1.") and rows["monthly_history"] == 24, rows
"""


def run(*command: str | Path, **environment: str) -> None:
    print("+", *(str(part).strip().splitlines()[0] for part in command), flush=True)
    subprocess.run(command, check=True, env=os.environ | environment)


def serves(fairshare: Path, folder: Path) -> None:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    request = urllib.request.Request(
        f"http://127.0.0.1:{port}/graphql", ASSETS, {"Content-Type": "application/json"}
    )
    loopback = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen([fairshare, "serve", "--port", str(port), "--dir", folder]) as server:
        try:
            for _ in range(300):
                with suppress(OSError), loopback.open(request, timeout=60) as response:
                    if b"elicited_weights" in response.read():
                        return
                if server.poll() is not None:
                    break
                time.sleep(1)
            sys.exit("fairshare serve never showed its assets")
        finally:
            server.terminate()


def main(place: Path) -> None:
    scripts = place / "venv" / ("Scripts" if os.name == "nt" else "bin")
    pip: list[str | Path] = [scripts / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"]
    run(sys.executable, "-m", "venv", place / "venv")
    run(*pip, "wheel", "--no-deps", "--wheel-dir", place, ROOT)
    sources = {"wheel": str(next(place.glob("fairshare-*.whl"))), "git": f"git+{ROOT.as_uri()}"}
    for name, source in sources.items():
        folder = place / f"démo de {name}"
        run(*pip, "install", "--constraint", "constraints.txt", source)
        run(scripts / "fairshare", "demo", "--dir", folder)
        assert len(list((folder / "reports").glob("*.html"))) == 25
        serves(scripts / "fairshare", folder)
        run(*pip, "uninstall", "--yes", "fairshare")
    run(*pip, "install", "--target", place / "old", "duckdb==1.0.0")
    run(scripts / "python", "-c", EVERY_TABLE, folder / "fairshare.duckdb", PYTHONPATH=str(place / "old"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="banque alimentaire été ") as name:
        os.chdir(name)
        Path("constraints.txt").write_bytes((ROOT / "constraints.txt").read_bytes())
        main(Path(name))
        os.chdir(ROOT)
