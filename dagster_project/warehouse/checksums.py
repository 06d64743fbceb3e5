"""Hashes that tell whether stored results still follow from their inputs, and from the code."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from dagster_project.folder import shipped_data

PACKAGES = Path(__file__).parents[2]
SHIPPED_DATA = ("sql", "expectations")
ALL_CODE = ("dagster_project", "solvers", *SHIPPED_DATA)
CODE_SUFFIXES = (".py", ".sql", ".json", ".html", ".css", ".js")


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=str, sort_keys=True).encode()).hexdigest()[:24]


@cache
def code_checksum(*parts: str) -> str:
    """A hash of the product's own files and folders, such as "solvers" or "sql/status.sql"; by default of
    all. Line endings and the place of installation do not matter. A process keeps its first answer, as it
    keeps the code that it has loaded."""
    digest = hashlib.sha256()
    for name, path in code_files(*parts or ALL_CODE).items():
        digest.update(name.encode() + b"\0" + path.read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:24]


def code_files(*parts: str) -> dict[str, Path]:
    """The files under these names, less those under a name that starts with a minus sign."""
    files = {}
    for part in parts:
        if not part.startswith("-"):
            top, _, rest = part.partition("/")
            root = shipped_data(top) if top in SHIPPED_DATA else PACKAGES / top
            for path in [root / rest] if Path(rest).suffix else (root / rest).rglob("*"):
                if path.suffix in CODE_SUFFIXES and not path.name.startswith("."):
                    files[f"{top}/{path.relative_to(root).as_posix()}"] = path
    left_out = tuple(f"{part[1:]}/" for part in (*parts, "-dagster_project/_data") if part.startswith("-"))
    return {name: files[name] for name in sorted(files) if not f"{name}/".startswith(left_out)}
