"""Options and argument types that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from dagster_project.folder import Folder
from dagster_project.months import parse_month


class Parsed(click.ParamType):
    """An argument read by a function that raises ValueError with the remedy."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name = name
        self.parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self.parse(value) if isinstance(value, str) else value
        except ValueError as error:
            self.fail(str(error), param, ctx)


MONTH = Parsed("YYYY-MM", parse_month)


def folder_option_with_default(default: str) -> Callable[[Any], Any]:
    return click.option(
        "--dir",
        "folder",
        envvar="FAIRSHARE_DIR",
        default=default,
        metavar="DIR",
        type=click.Path(file_okay=False, readable=False, path_type=Path),  # a run reports what it cannot read
        callback=lambda _context, _option, path: Folder(path.expanduser().resolve()),
        help=f"The data folder. Default: FAIRSHARE_DIR, else {'this one' if default == '.' else default}.",
    )


folder_option = folder_option_with_default(".")

format_option = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    help="How to print the rows.",
)
