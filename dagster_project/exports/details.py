"""The optional columns of shipments. The reader finds, checks and keeps each one by its entry here."""

from typing import NamedTuple


class Detail(NamedTuple):
    """An optional column. A field of the same name in ExportOptions lets the settings give its header."""

    headers: tuple[str, ...]
    """Patterns for its header's key, from the likeliest on. None is about a person."""
    is_label: bool = False
    """Whether each line keeps its text. The tables `shipments` and `work.lines` then need its column."""
    otherwise: str = ""
    """The detail whose text stands in where this one is blank."""


_ZIP = "(zip|postal|post|zippostal)(code|cd)?(5|4|plus4)?"
_AGENCY = "(partner|member|shipto)?(agency|partner|pantry)"
_NUMBER = "(no|num|number|id|ref|code)"

DETAILS = {
    "zip": Detail(
        (
            f"(shipto|shipping|ship|delivery|destination|site){_ZIP}",
            f"({_AGENCY}|program){_ZIP}",
            f"(customer|sellto|selltocustomer|physical)?{_ZIP}",
        )
    ),
    "agency": Detail(
        (f"{_AGENCY}(name)?", "(organi[sz]ation|org|distributionsite)(name)?"),
        is_label=True,
        otherwise="agency number",
    ),
    "agency number": Detail((f"{_AGENCY}(account)?{_NUMBER}", f"(sellto)?customer{_NUMBER}")),
    "category": Detail(
        (
            "(food|product|item|fa|fbc|fbcproduct)category(name|description)?|foodgroup|foodtype",
            "category(name)?|(fa|fbcproduct|product)type(name|description)?",
            "(food|product|item|fbcproduct)(category|group|type)code|(product|item)(group|class)",
        ),
        is_label=True,
    ),
}
LABELS = [name for name, detail in DETAILS.items() if detail.is_label]
