"""Suggest `skip` for what is not food, and `direct` for what looks like retail pickups."""

import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase

import pandas as pd

from dagster_project.exports.cells import key_of, quoted
from dagster_project.exports.layout.known_headers import EXTRA
from dagster_project.exports.options import ExportOptions
from dagster_project.exports.personal import is_personal
from dagster_project.starter.from_exports.guesses import Guess, Setting
from dagster_project.text.wording import percent, pounds

_LABEL = re.compile(
    "food|categ|type|class|group|program|source|item|product|method|channel|direct|retail|sku"
)
_QUANTITY = re.compile("(qty|quantity|cases|units)(shipped|delivered)?")
_NON_FOOD = re.compile(
    r"non.?food|not food|\bpaper\b|cleaning|health.{0,5}beauty|\bhba\b|\bpet\b|household|diaper|hygiene"
    "|personal care|toiletr",
    re.IGNORECASE,
)
_RETAIL = re.compile(
    "retail|(store|grocery) (pick|rescue|donation|recovery)|direct.?(pick|connect|store|donation)"
    "|agency.?(direct|enabled)|enabled agency|fresh alliance|blue receipt|meal.?connect|^(is.?)?direct$",
    re.IGNORECASE,
)
_YES, _NO = ("true", "yes", "y", "t", "1", "x"), ("false", "no", "n", "f", "0")
_MOST_COLUMNS, _MOST_VALUES = 12, 100
_FEW_CODES, _NEARLY_ALL, _MANY_LINES = 40, 0.95, 0.05
_SAME_FOOD = 0.1


def pounds_of_all(weight: float, total: float) -> str:
    """A weight with its share of the total, such as "900 lb (2%)"."""
    return f"{pounds(weight)} ({percent(weight / total) if weight >= total / 100 else 'under 1%'})"


def label_headers(header: Sequence[str]) -> list[str]:
    """The columns that may say what a line is, and its quantity."""
    keyed = {key_of(text): text for text in header if not is_personal(text)}
    labels = [
        text for key, text in keyed.items() if _LABEL.search(key) and not re.search("pound|weight|lb", key)
    ]
    return labels[:_MOST_COLUMNS] + [text for key, text in keyed.items() if _QUANTITY.fullmatch(key)][:1]


def label_totals(lines: pd.DataFrame, headers: Sequence[str]) -> pd.DataFrame:
    """For each header and value: `pounds`, `lines`, and the lines `by_weight`, whose unit is the pound."""
    counts = pd.DataFrame({"pounds": lines["pounds"], "lines": 1, "by_weight": 0})
    totals = {}
    for header in reversed(headers):
        if _QUANTITY.fullmatch(key_of(header)):
            quantities = pd.to_numeric(lines[EXTRA + header], errors="coerce")
            counts["by_weight"] = ((quantities - lines["pounds"]).abs() < 1).astype(int)
        else:
            totals[header] = counts.groupby(lines[EXTRA + header].fillna("")).sum()
    if not totals:
        return pd.DataFrame(columns=["header", "value", *counts.columns])
    return pd.concat(totals, names=["header", "value"]).reset_index()


def _by_header(labels: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {
        str(header): rows.groupby("value")[["pounds", "lines", "by_weight"]].sum()
        for header, rows in labels.groupby("header")
    }


def suggestions(
    labels: pd.DataFrame, total_lbs: float, options: ExportOptions, donated: pd.DataFrame | None = None
) -> Iterator[Guess]:
    """The `skip` and `direct` that the shipments' `label_totals` call for. `donated` has the donations'."""
    columns = _by_header(labels)
    for setting, finders in (("skip", [_non_food]), ("direct", [_called_retail, _coded_as_retail])):
        found = [hit for finder in finders for h, values in columns.items() for hit in finder(h, values)]
        found = [hit for hit in found if 0 < hit[0] < _NEARLY_ALL * total_lbs]
        if found and not getattr(options, setting):
            weight, header, values, told = max(found, key=lambda hit: hit[0])
            settings = [Setting("exports.shipments", setting, {header: values})]
            if donated is not None and (twice := _received(donated, setting, weight, values)):
                told = told.replace(". To ", f". The donations hold {pounds(twice[0])} of the same. To ")
                settings.append(Setting("exports.donations", "skip", {twice[1]: twice[2]}))
            yield Guess(f"{pounds_of_all(weight, total_lbs)} {told}", settings)


def _received(donated: pd.DataFrame, setting: str, weight: float, values: list[str]) -> "_Hit | None":
    """The donations that book the same lines as coming in. Left in, they would seem to be left over."""
    hits: list[_Hit] = []
    for header, own in _by_header(donated).items():
        alike = [value for value in own.index if any(fnmatchcase(value, pattern) for pattern in values)]
        if alike and not {*map(key_of, values)} & {*_YES, *_NO}:
            hits.append((own.loc[alike, "pounds"].sum(), header, values, ""))
        hits += (_called_retail if setting == "direct" else _non_food)(header, own)
    # Retail food that does reach the warehouse can bear the same label, and must stay.
    fitting = [hit for hit in hits if setting == "skip" or abs(hit[0] - weight) <= _SAME_FOOD * weight]
    return min(fitting, key=lambda hit: abs(hit[0] - weight), default=None)


_Hit = tuple[float, str, list[str], str]
"""Pounds, the header and values that pick them, and the rest of a sentence about them."""


def _picked(header: str, values: pd.DataFrame, words: re.Pattern[str], opposite: str = "") -> list[str]:
    """The values that have the words, or that say yes under a header that has them."""
    if len(values) > _MOST_VALUES:
        return []
    answers = _YES if words.search(header.replace("_", " ")) else _NO if key_of(header) == opposite else ()
    return [
        value
        for value in values.index
        if key_of(value) in answers or (words.search(value) and "mix" not in value.casefold())
    ]


def _non_food(header: str, values: pd.DataFrame) -> Iterator[_Hit]:
    if picked := _picked(header, values, _NON_FOOD, opposite="isfood"):
        told = f"seem not to be food, by their {quoted(header)}. To leave them out:"
        yield values.loc[picked, "pounds"].sum(), header, picked, told


_IF_DIRECT = "If agencies collect that food from stores, it is not yours to allocate. To count it apart:"


def _called_retail(header: str, values: pd.DataFrame) -> Iterator[_Hit]:
    if picked := _picked(header, values, _RETAIL):
        told = f"look like retail pickups, by their {quoted(header)}. {_IF_DIRECT}"
        yield values.loc[picked, "pounds"].sum(), header, picked, told


def _coded_as_retail(header: str, values: pd.DataFrame) -> Iterator[_Hit]:
    """Pickups are booked afterwards, by the pound, under a few catch-all items with a prefix of their own."""
    prefixes = values.index.str.extract(r"^([A-Za-z]{2,6})[-_ ]?\d+$", expand=False)
    for prefix, codes in values.groupby(prefixes):
        lines, others = codes["lines"].sum(), values.drop(codes.index)
        if (
            len(codes) <= _FEW_CODES
            and lines >= _MANY_LINES * values["lines"].sum()
            and codes["by_weight"].sum() >= _NEARLY_ALL * lines
            and others["by_weight"].sum() < others["lines"].sum() / 2
        ):
            told = (
                f"look like retail pickups: their {quoted(header)} starts with {prefix}, and they are booked "
                f"by the pound under only {len(codes)} items. {_IF_DIRECT}"
            )
            yield codes["pounds"].sum(), header, [f"{prefix}*"], told
