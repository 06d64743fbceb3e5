"""Every import path and public name of a release keeps working, with the arguments that it took."""

import inspect
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from fairshare_aliases import ALIASES

# A line for each module: its names, and each function's arguments, with "=" after those that had a default.
RELEASED = {}
for _release in sorted(Path(__file__).with_name("released_names").glob("*.txt")):
    for _module, *_names in map(str.split, _release.read_text(encoding="utf-8").splitlines()):
        RELEASED.setdefault(_module, []).extend(_names)


@pytest.mark.parametrize("path", RELEASED)
def test_released_names_take_the_same_arguments(path):
    module = import_module(path)
    assert module is sys.modules[ALIASES.get(path, path)]
    for entry in RELEASED[path]:
        name, is_function, arguments = entry.partition("(")
        found = reduce(getattr, name.split("."), module)
        if is_function:
            arguments = [argument for argument in arguments.rstrip(")").split(",") if argument]
            signature = inspect.signature(found)
            assert list(signature.parameters)[: len(arguments)] == [a.rstrip("=") for a in arguments], entry
            needed = {p.name for p in signature.parameters.values() if p.default is p.empty}
            keywords = {p.name for p in signature.parameters.values() if p.kind > p.POSITIONAL_OR_KEYWORD}
            assert needed - keywords <= set(arguments), entry


def test_an_old_path_works_as_a_programs_first_import():
    program = (
        "import sys; from solvers.rule import Rule; from solvers.blends import Match, BlendFit;"
        "assert Match is BlendFit and 'dagster_project' not in sys.modules;"
        "from dagster_project.exports.layout import Layout; from dagster_project import wording;"
        "print(wording.pounds(1200))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "1,200 lb"


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from solvers.elicit import Stride  # noqa: F401
