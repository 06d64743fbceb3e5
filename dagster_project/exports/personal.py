"""Keep people's names and addresses out of all that is stored: lines, reasons and warnings."""

import re

from dagster_project.exports.cells import Cell, key_of, quoted, text_of

WITHHELD = "a value that may be personal"
_PERSONAL_HEADER = re.compile(
    r"contact|client|household|neighbor(?!hood)|recipient|patient|guest|volunteer|employee|driver|shopper|"
    r"(first|last|full|given|family|sur|user)name|person|attention|attn|signature|signedby|"
    r"(ordered|entered|created|pickedup|received)by|addr|street|phone|email|birth|^dob$"
)
_HOUSE = r"\b\d{1,6}[a-z]? (?:(?!\d+ )\w[\w.'-]* ){1,4}"
_TOWN_FOLLOWS = r"\.?(?:,|.* \d{5}\b| (?:apt|unit|suite|ste|#))"
_STREET = (  # but not "1234 St Mary's", "1234 United Way" or "Troop 12 Food Drive"
    rf"{_HOUSE}(?:st|street|ave?|avenue|rd|road|dr|ln|lane|blvd|boulevard|ct|hwy|highway|pkwy|parkway)\b"
    rf"(?:{_TOWN_FOLLOWS}|(?: [nsew]{{1,2}})?\W*$)|"
    rf"{_HOUSE}(?:drive|court|way|pl|place|cir|circle|ter|terrace|trl|trail|pike)\b{_TOWN_FOLLOWS}|"
    r"\b\d{1,6} (?:[nsew]\.? )?(?:hwy|highway|route) \d+(?:,|$)|\bp\.? ?o\.? box\b"
)
_DETAILS = re.compile(
    rf"{_STREET}|[^\s@(<]+@\S+\.\w|\(?\b\d{{3}}\)?[-. ]\d{{3}}[-. ]\d{{4}}\b|\bc/o\b|\battn\b|\bcontact:",
    re.IGNORECASE,
)
_TWO_WORDS = re.compile(r"[^\W\d_]{2}\.?,? (?:[^\W\d_]\.? )?[^\W\d_]{2}")
_LONGEST = 200


def is_personal(header: Cell) -> bool:
    """Whether a column is about people, by its header."""
    return bool(_PERSONAL_HEADER.search(key_of(header)))


def without_details(cell: Cell) -> str:
    """A name, up to any street address, e-mail address, phone number or "c/o" that follows it."""
    text = text_of(cell)[:_LONGEST]
    return text[: details.start()].rstrip(" ,;:-(<[/|") if (details := _DETAILS.search(text)) else text


def may_quote(cell: Cell, header: Cell = "") -> bool:
    return not (is_personal(header) or _DETAILS.search(text_of(cell)[:_LONGEST]))


def quoted_figure(cell: Cell) -> str:
    """A bad date or weight for a message. Words in its place may be somebody's name."""
    return quoted(cell) if may_quote(cell) and not _TWO_WORDS.search(text_of(cell)) else "the cell's text"
