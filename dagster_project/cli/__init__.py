"""The `fairshare` command. Commands import what they need when they run, so that each starts quickly."""

import atexit
import gc
import io
import sys
from importlib import import_module

import click

from dagster_project.cli.output import say
from dagster_project.errors import FairshareError

# Each command and its module, in the order that --help lists them.
COMMANDS = {
    "demo": "running",
    "init": "init",
    "check": "check",
    "run": "running",
    "serve": "serving",
    "status": "history",
    "sql": "querying",
    "alerts": "history",
    "report": "running",
    "plan": "planning",
    "bottlenecks": "planning",
    "elicit": "studying",
    "sensitivity": "studying",
    "note": "noting",
    "total": "totals",
    "accept": "deciding",
    "skip": "deciding",
    "forget": "deciding",
    "rebuild": "running",
    "portfolio": "portfolio",
}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        return getattr(import_module(f"{__name__}.{COMMANDS[name]}"), name)

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
        except FairshareError as error:
            say(f"Error: {error}")
            ctx.exit(error.exit_status)
        except BrokenPipeError:
            raise
        except OSError as error:
            say(f"Error: {error}. Check that the disk has room and that you may write there, then try again.")
            ctx.exit(1)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="fairshare", prog_name="fairshare")
def main() -> None:
    """What a food bank's distribution says about its priorities, and when that changes."""
    gc.set_threshold(100_000)  # at the default, much of a short run goes on scanning its libraries' objects
    atexit.register(gc.freeze)  # and once more as it exits
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # redirected output on Windows is not UTF-8 by itself
            stream.reconfigure(encoding="utf-8", errors="replace")
