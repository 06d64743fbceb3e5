"""Keeps the import paths and names of earlier releases working. Both packages import this first."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# What was released, and where it is now. "module:name" is one name, and "module:*" any that the module
# lacks. On the right, a blank module or name is the same as on the left.
ALIASES = {
    "dagster_project.assets.automation": "dagster_project.orchestration.automation",
    "dagster_project.assets.event_log": "dagster_project.orchestration.internals",
    "dagster_project.assets.launch": "dagster_project.orchestration.launch",
    "dagster_project.assets.server": "dagster_project.orchestration.server",
    "dagster_project.exports.coordinates": "dagster_project.network.coordinates",
    "dagster_project.exports.dates": "dagster_project.exports.values.dates",
    "dagster_project.exports.doubts": "dagster_project.exports.warnings.doubts",
    "dagster_project.exports.fields": "dagster_project.exports.values.fields",
    "dagster_project.exports.gather": "dagster_project.exports.layout.gathering",
    "dagster_project.exports.headers": "dagster_project.exports.layout.known_headers",
    "dagster_project.exports.markup": "dagster_project.exports.formats.markup",
    "dagster_project.exports.names": "dagster_project.exports.values.names",
    "dagster_project.exports.network": "dagster_project.network.files",
    "dagster_project.exports.notes": "dagster_project.exports.warnings.notes",
    "dagster_project.exports.numbers": "dagster_project.exports.values.numbers",
    "dagster_project.exports.records": "dagster_project.network.records",
    "dagster_project.exports.repeats": "dagster_project.exports.layout.repeated_sheets",
    "dagster_project.exports.reports": "dagster_project.exports.layout.printed_reports",
    "dagster_project.exports.sheets": "dagster_project.exports.layout.sheets",
    "dagster_project.exports.signs": "dagster_project.exports.warnings.signs",
    "dagster_project.exports.states": "dagster_project.exports.values.states",
    "dagster_project.exports.table": "dagster_project.exports.layout.raw_table",
    "dagster_project.exports.text": "dagster_project.exports.formats.delimited",
    "dagster_project.exports.top": "dagster_project.exports.layout.header_row",
    "dagster_project.exports.totals": "dagster_project.exports.layout.totals",
    "dagster_project.exports.votes": "dagster_project.exports.values.format_detection",
    "dagster_project.exports.workbook": "dagster_project.exports.formats.workbook",
    "dagster_project.freshness": "dagster_project.orchestration.freshness",
    "dagster_project.locking": "dagster_project.orchestration.locking",
    "dagster_project.model_inputs": "dagster_project.warehouse.model_inputs",
    "dagster_project.narrative": "dagster_project.text.narrative",
    "dagster_project.outlines": "dagster_project.network.outlines",
    "dagster_project.plan_figures": "dagster_project.planning.figures",
    "dagster_project.session": "dagster_project.orchestration.session",
    "dagster_project.wording": "dagster_project.text.wording",
    "solvers.blends": "solvers.drift.blends",
    "solvers.cbc": "solvers.lp.cbc",
    "solvers.coverage": "solvers.lp.coverage",
    "solvers.episodes": "solvers.drift.episodes",
    "solvers.evidence": "solvers.drift.evidence",
    "solvers.highs": "solvers.lp.highs",
    "solvers.monitor": "solvers.drift.monitor",
    "solvers.noise": "solvers.drift.noise",
    "solvers.peak": "solvers.drift.donation_peak",
    "solvers.program": "solvers.lp.program",
    "solvers.rule": "solvers.drift.thresholds",
    "solvers.shift": "solvers.drift.shift",
    "solvers.simplex": "solvers.lp.simplex",
    "solvers.surge": "solvers.drift.surge",
    "dagster_project.exports.cells:Row": ":CellRow",
    "dagster_project.alerts.destinations:CHATTY_LOGGERS": "dagster_project.alerts.replies",
    "dagster_project.cli.history:*": "dagster_project.cli.querying",
    "dagster_project.exports.formats:*": "dagster_project.exports.formats.file_type",
    "dagster_project.exports.layout.raw_table:Table": ":RawTable",
    "dagster_project.exports.layout:*": "dagster_project.exports.layout.columns",
    "dagster_project.exports.values.numbers:Reading": ":ParsedNumber",
    "dagster_project.planning.tables:Column": ":OutputColumn",
    "dagster_project.warehouse.tables.inputs:*": "dagster_project.warehouse.tables.network",
    "dagster_project.warehouse.tables.results:TruncatedWeights": "dagster_project.warehouse.tables.drift",
    "dagster_project.warehouse.tables.results:ElicitedWeights": "dagster_project.warehouse.tables.drift",
    "dagster_project.warehouse.tables.results:RegionShifts": "dagster_project.warehouse.tables.drift",
    "dagster_project.warehouse.tables.results:MonthStatus": "dagster_project.warehouse.tables.status",
    "dagster_project.warehouse.tables.results:DataWarnings": "dagster_project.warehouse.tables.status",
    "dagster_project.warehouse.tables.results:ValidationResults": "dagster_project.warehouse.tables.status",
    "solvers.drift.blends:Match": ":BlendFit",
    "solvers.elicit:Step": ":Iteration",
    "solvers.lp.coverage:Span": ":GridRun",
    "solvers.lp.simplex:TIE": ":ZERO_COST",
}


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
