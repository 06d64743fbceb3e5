"""The headers that food banks' systems give the columns of each export."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial

from dagster_project.exports.cells import Cell, key_of
from dagster_project.exports.details import DETAILS
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.columns import Field, Layout
from dagster_project.exports.layout.suggestions import Sample, likely_dates, likely_weights
from dagster_project.exports.options import SELECTIONS, ExportOptions
from dagster_project.exports.values.dates import month_named
from dagster_project.exports.values.names import Names

EXTRA = "extra "
"""Starts the name of a field that a caller asked for by its header."""

KIND_WORDS: dict[Kind, str] = {
    "donations": "donation|donor|receipt",
    "shipments": "shipment|distribution",
    "transfers": "transfer",
    "inventory": r"inventory|stock|\bcounts?\b|on hand|opening",
}
"""What in the name of a file or sheet tells its kind."""

_EVENTS: dict[Kind, str] = {
    "donations": "receipt|received|receive|receiving|donation|donated|pickup|delivery",
    "shipments": "ship|shipped|shipment|shipping|delivery|delivered|pickup|pickupdelivery|pickupordelivery"
    "|deliverypickup|distribution|distributed|fulfilled|fulfillment",
    "transfers": "transfer|transferred|ship|shipped|shipment|receipt|received",
    "inventory": "count|counted|inventory|stock|asof|snapshot|balance",
}
_RARE_DATES = ("year month", "month year", "order date", "document date",
               "invoice date", "entry date", "confirmed date", "timestamp", "as of",
               "visit date")  # fmt: skip
_OF_A_DATE = "(calendar|cal|posting|ship|[a-z]*date)?({})(of[a-z]*date)?"
DATE_PARTS = {
    "year": _OF_A_DATE.format("year|yr"),
    "fiscal year": "(fiscal|financial|fisc)(year|yr)|fy",
    "quarter": _OF_A_DATE.format("(fiscal)?(quarter|qtr)|fq"),
    "month": _OF_A_DATE.format("(month|mo|mon|mth)(name|no|num|number|ofyear)?"),
    "period": "(fiscal|accounting|posting)?period(name|no|num|number)?|fiscalmonth(name|no|num|number)?",
    "day": _OF_A_DATE.format("day(no|num|number|ofmonth)?"),
}
"""The columns over which a date can be spread."""
_SITE = "(facility|warehouse|whse|branch|location|site|distributioncenter|dc)(name|code|id|no)?"
_FACILITY = "(facility|warehouse|whse|branch|distributioncenter)(name|code|id|no)?|location(code|name)?"
_RARE_FACILITIES = ("site", "site name", "site code", "location id", "dc")
_RARE_SIDES: dict[Kind, tuple[str, ...]] = {
    "donations": ("received at", "receiving location", "receiving warehouse", "to location"),
    "shipments": ("origin", "from", "ship from", "shipped from", "from location", "from warehouse"),
    "inventory": (),
}
_COUNTY = "(fbc|agency|partner|shipto|delivery|destination|service)?(county|parish)(name|code|served)?"
_RARE_COUNTIES = ("locality", "locality name", "city county", "county city")
_COUNTY_CODE = "(county)?fips(code)?|geoid"
_POUNDS, _KILOGRAMS = "lbs?|pounds?", "kgs?|kilos?|kilograms?"
_UNIT = f"({_POUNDS}|{_KILOGRAMS})"
_FLOWS = "(shipped|distributed|delivered|received|donated|transferred|provided|picked)"
_MOVED = f"({_FLOWS}|onhand|counted)"
_WHOLE = "(total|tot|line|ext|extd|extended)"
_WEIGHT = (
    f"(sumof)?({_WHOLE}+(item|product|order)?|ship|shipment|actual)?{_MOVED}?(gross|net|grs)?"
    f"((weight|wt|wgt)((in)?{_UNIT})?|(qty|quantity|amount)?(in)?{_UNIT})(gross|net)?(offood(?=.))?"
    f"({_MOVED}|{_WHOLE}|in|out)?"
)
_OTHER_WEIGHTS: dict[Kind, str] = {
    "donations": "out$",
    "shipments": "in$",
    "transfers": "in$",
    "inventory": f"{_FLOWS}|(in|out)$",
}
_RARE_WEIGHTS = ("poundage", "total poundage", "pounds of food", "food pounds", "total food pounds")
WEIGHT_WORD = rf"weight|wg?t\b|(\b|_){_UNIT}\b"
_TELLING = {
    "date": (r"date|month|period", "is the day on which the food moved or was counted"),
    "pounds": (
        WEIGHT_WORD,
        "qty|quantity",
        "^(values?|amount)$",
        "is the weight of the whole line, in pounds",
    ),
    "facility": (r"warehouse|wh?se|branch|location|site|facility", "is your warehouse"),
    "origin": (r"\bfrom\b|source", "is the warehouse that sent the food"),
    "destination": (r"\bto\b|\bdest", "is the warehouse that received the food"),
    "county": (r"county|cnty|parish|fips", "is the county served"),
}
_CONTEXT = {
    "quantity": "(qty|quantity|cases|units)(shipped|received|delivered|onhand|base)?|(shipped|received)qty",
    "item": "(item|product)(no|number|ref|id|code|name|description|service)?|description|sku",
    "order": "(sales|agency)?(order|document|doc|invoice|receipt|shipment|delivery|transaction)"
    "(no|num|nbr|number|ref|id)|num|tranid|order|invoice",
    "weight unit": "(weight|wt)(units?|unitofmeasure|uom)",
    "unit": "unit|uom|unitofmeasure(code)?",
}
"""Columns that are read only to tell whether the weights mean what they seem to."""
_ANY_QUANTITY = "(?!.*(remain|open|back|per|var|diff|avail|hand|adj|return|short|min|max)).*(qty|quantity).*"
_DOCUMENT = (
    "(order|line|ship|shipment|shipping|receipt|document|delivery|fulfil+ment|transaction|posting|pickup)"
)
_IS = "(is|was)?({})(flag|ind|indicator|yn)?"
MARKERS = {
    "status": f"{_DOCUMENT}?status(code|name)?|{_DOCUMENT}state",
    "entry": "(itemledger)?(entry|transaction|trans|txn|trx|tran)(type(name|code|id|no)?|code)",
    "type": "(document|doc|record|row|line|order|activity|voucher|item)?type(name)?|(row|line|record)level|"
    "(source)?document|stage",
    "movement": "(movement|mvt|mvmt|move)(type)?|bwart",
    "heading": r"\*|" + _IS.format("mainline|header(row|line)?|summary(row|line)?"),
    "void": _IS.format("void(ed)?|cancel+ed|cancel|deleted|deletion|noshow|draft|inactive|rejected"),
    "void date": "(void(ed)?|cancel+ed|cancel+ation|deleted)(date|on|at)|date(voided|cancel+ed|deleted)",
    "done": _IS.format("posted|shipped|delivered|fulfilled|pickedup|received|active|valid|completed?")
    + "|(qty|quantity|cases)(shipped|received|delivered|fulfilled)|(shipped|received)(qty|quantity)",
    "reversal": _IS.format("correction|reversal|reversed|undo|undone|return(ed)?|credit"),
    "direction": "(debitcredit|creditdebit|drcr|dc|shkzg|inout|direction)(ind|indicator)?",
    "sign": r"sign|(sign)?(multiplier|factor)|\+/-|-/\+",
    "money": "(line|net|total|ext(ended)?)?(amount|amt)",
    "memo": "memo(description)?",
}
"""Columns that say what a line is, by their roles."""
MARKER = "marker "
_MOST_MARKERS = 10


def export_layout(kind: Kind, options: ExportOptions, names: Names, extra: Sequence[str] = ()) -> Layout:
    """The fields of one kind of export, with those that its settings name and the `extra` headers."""
    suggesting: dict[str, Callable[[Sequence[str], Sample], list[str]]] = {
        "date": partial(likely_dates, of_a_count=kind == "inventory"),
        "pounds": likely_weights,
    }

    def field(name: str, pattern: str, rare: tuple[str, ...] = (), stand_ins: Sequence[str] = ()) -> Field:
        *hints, test = _TELLING[name]
        named, recognises = getattr(options, name), partial(_matches, pattern)
        made = Field(name, (), rare, named, True, recognises, hints, test, stand_ins=stand_ins)
        return replace(made, suggests=suggesting[name]) if name in suggesting else made

    event = f"({_EVENTS[kind]}|posting|posted|post|transaction|trans|txn)"
    day = f"({event}?date(time)?|date(of)?{event}|{event}(on|at|dt))(utc|gmt)?"
    spread = ("month", "monthname", *(DATE_PARTS[part] for part in ("month", "period", "day")))
    parts = [partial(_matches, pattern) for pattern in spread]
    fields = [replace(field("date", day, _RARE_DATES), fallbacks=parts)]
    if kind == "transfers":
        leaving, arriving = (
            "(transfer|ship)?from|source|origin|sending",
            "(transfer|ship)?to|dest(ination)?|receiving",
        )
        fields.append(
            field("origin", f"({leaving})({_SITE}|code)?|{_SITE}from", ("facility", "location code"))
        )
        fields.append(field("destination", f"({arriving})({_SITE}|code)?|{_SITE}to", ("new location code",)))
    else:
        fields.append(field("facility", _FACILITY, _RARE_FACILITIES + _RARE_SIDES[kind]))
    if kind == "shipments":
        stand_ins = ("zip", "agency number", "agency") if names.places else ("zip",)
        last = [partial(_matches, pattern) for pattern in (_COUNTY_CODE, "destination")]
        county = field("county", _COUNTY, _RARE_COUNTIES, stand_ins)
        fields.append(replace(county, fallbacks=last))
        fields.extend(_shipment_details(options))
        fields.append(Field("state", ("agency state", "ship to state", "state code"), required=False))
    weight = f"(?!.*({_OTHER_WEIGHTS[kind]})){_WEIGHT}"
    fields.append(field("pounds", weight, _RARE_WEIGHTS))
    fields.extend(
        Field(name, required=False, recognises=partial(_matches, pattern))
        for name, pattern in DATE_PARTS.items()
    )
    for name, pattern in _CONTEXT.items():
        others = [partial(_matches, _ANY_QUANTITY)] * (name == "quantity")
        fields.append(Field(name, required=False, recognises=partial(_matches, pattern), fallbacks=others))
    is_marker = partial(_matches, "|".join(MARKERS.values()))
    fields.extend(
        Field(f"{MARKER}{n}", required=False, recognises=is_marker, nth=n) for n in range(_MOST_MARKERS)
    )
    by_header = partial(Field, required=False, only_picks=True)
    for setting in SELECTIONS:
        fields.extend(
            by_header(f"{setting} {header}", named=[header]) for header in getattr(options, setting)
        )
    fields.extend(by_header(EXTRA + header, named=[header]) for header in extra)
    if options.multiply_by:
        fields.append(Field("multiply_by", named=options.multiply_by, required=False))

    def implied(label: str) -> dict[str, Cell]:
        values: dict[str, Cell | None] = {"date": month_named(label)}
        if len(names.facilities) == 1:
            values["facility"] = names.facilities[0]
        elif names.is_facility(label):
            values["facility"] = label
        if any(match.type == "county" for match in names.candidates(label)):
            values["county"] = label
        return {name: value for name, value in values.items() if value}

    return Layout(fields, f"exports.{kind}", implied)


def _shipment_details(options: ExportOptions) -> Iterator[Field]:
    for name, detail in DETAILS.items():
        first, *others = (partial(_matches, pattern) for pattern in detail.headers)
        named = getattr(options, name, ())
        yield Field(name, named=named, required=False, recognises=first, fallbacks=others)


@lru_cache(maxsize=100_000)
def _matches(pattern: str, key: str) -> bool:
    return bool(re.fullmatch(pattern, key))


def unit_in(header: str) -> str | None:
    """The unit that a header states."""
    words = " ".join([*re.findall("[a-z]+", header.casefold()), key_of(header)])
    stated = [
        unit
        for unit, pattern in (("lb", _POUNDS), ("kg", _KILOGRAMS))
        if re.search(rf"(\b|weight|wt|in|gross|net|total)({pattern})\b", words)
    ]
    return stated[0] if len(stated) == 1 else None


def names_a_zip(header: Cell) -> bool:
    """Whether a header is one of ZIP codes."""
    return bool(re.search("zip|postal|postcode", key_of(header)))


def names_a_county(header: Cell) -> bool:
    """Whether a header says "county" or "parish", unlike "Destination"."""
    return _matches(_COUNTY, key_of(header))
