"""Keeps the import paths and names of earlier releases working. Both packages import this first.

Each line of a file in `moved/` has what was released, a space, and where it is now. "module:name" is one
name, and "module:*" any that the module lacks. On the right, a blank module or name is the same as on the
left. `retired/` holds what the product no longer uses, and keeps only for programs that do.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

ALIASES = dict(
    line.split()
    for table in sorted(Path(__file__).with_name("moved").glob("*.txt"))
    for line in table.read_text(encoding="utf-8").splitlines()
    if line
)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if name in ALIASES:
            return ModuleSpec(name, _Moved())
        if name not in _WITH_OLD_NAMES:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.loader:
            spec.loader.create_module = _with_old_names  # type: ignore[method-assign]
        return spec


class _Moved(Loader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(ALIASES[module.__name__])


def _with_old_names(spec: ModuleSpec) -> ModuleType:
    module = ModuleType(spec.name)
    vars(module)["__getattr__"] = partial(_old_name, module)
    return module


def _old_name(module: ModuleType, name: str) -> Any:
    here = module.__name__
    if not name.startswith("_"):
        if target := ALIASES.get(f"{here}:{name}"):
            there, _, new_name = target.partition(":")
            return getattr(import_module(there or here), new_name or name)
        is_submodule = PathFinder.find_spec(f"{here}.{name}", vars(module).get("__path__", []))
        if f"{here}:*" in ALIASES and not is_submodule:
            return getattr(import_module(ALIASES[f"{here}:*"]), name)
    raise AttributeError(f"module {here!r} has no attribute {name!r}")


_WITH_OLD_NAMES = {old.partition(":")[0] for old in ALIASES if ":" in old}
sys.meta_path.insert(0, _Finder())
