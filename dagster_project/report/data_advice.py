"""What to do about records that cannot be right."""

import re

from dagster_project.place_word import places
from dagster_project.report.cards import UNSERVED, Advice
from dagster_project.warehouse.database import Row

ON_THE_FIRST_PAGE = 3
_SENTENCE_END = re.compile(r"(?<=\.)(?<![A-Z]\.)(?<![A-Z][a-z]\.)(?<!Ste\.)\s+(?=[A-Z])")
"""An initial, or the "St." of a name, ends no sentence."""


def cannot_be_true(warnings: list[Row]) -> str:
    """The first sentence of a month's warning about figures that cannot be true, or "" if it has none."""
    message = next((row["message"] for row in warnings if row["code"] == "service_is_credible"), "")
    return _SENTENCE_END.split(message)[0]


def first_and_rest(cards: list[Advice], is_incredible: bool, books: str) -> tuple[list[Advice], list[Advice]]:
    """The cards for the first page, and the others. `books` says why they do not balance, if they do not.

    Advice that rests on figures which cannot be true is kept off the first page. So is what is fine, unless
    everything is.
    """
    if books:
        text = "Until receipts, shipments and a stock count add up, nobody can tell what is left."
        at = min(sum(card.act for card in cards), ON_THE_FIRST_PAGE - 1)
        balance = Advice("Books", True, "Have your analyst balance the books", text, [books])
        cards = [*cards[:at], balance, *cards[at:]]
    if is_incredible:
        text = f"Look for two {places()} with one name, a wrong code, or a wrong count of people in need."
        first = [Advice("Data", True, "Have your analyst check the data before you act on it", text)]
        first += [card for card in cards if card.topic == UNSERVED]
    else:
        first = ([card for card in cards if card.act or card.known] or cards)[:ON_THE_FIRST_PAGE]
    return first, [card for card in cards if card not in first]
