"""What a month's records cannot show, for the commands that print weights and regions."""

from dataclasses import dataclass
from datetime import date

from dagster_project.planning.history import why_stock_is_unknown
from dagster_project.text.findings import guessed_positions, why_weights_say_little
from dagster_project.text.wording import region_text
from dagster_project.warehouse.database import Database, Row

SHIPMENTS_ALONE = "There are no donations on record, so nothing here says whether food was left over."


@dataclass(frozen=True)
class Caveats:
    sentences: tuple[str, ...] = ()
    shipments_only: bool = False
    """No stock is known."""
    forced: bool = False
    """Capacities or direct food keep every plan from shipping all food in fair shares."""
    guessed: str = ""
    """The one of the sentences that names facilities whose position is a guess."""

    def region(self, number: int) -> str:
        """A region's name, with its usual meaning only where that is true."""
        return f"Region {number}" if self.shipments_only or self.forced else region_text(number)


NO_CAVEATS = Caveats()


def caveats(db: Database, month: date, as_published: bool = True) -> Caveats:
    """The caveats on weights read from a month: by the paper's Algorithm 1, or else as the monitor does."""
    now, observed = db.one("monthly_history", month=month), db.one("observed_criteria", month=month)
    sentences = []
    if as_published and (why := _why_algorithm_1_misleads(now)):
        sentences.append(f"These weights are no finding: {why}. `fairshare status` gives the monitor's.")
    elif why := why_weights_say_little(now):
        sentences.append(f"The weights are open: {why}.")
    if now["shipments_only"]:
        sentences.append(SHIPMENTS_ALONE)
    elif unknown := why_stock_is_unknown(observed):
        sentences.append(f"{unknown.capitalize()}, so only waste is known to have been left over.")
    sentences.append(guessed := guessed_positions(db, month))
    forced = bool(observed["forced_left_lbs"] or observed["forced_inequity_lbs"])
    return Caveats(tuple(filter(None, sentences)), bool(why_stock_is_unknown(observed)), forced, guessed)


def _why_algorithm_1_misleads(now: Row) -> str:
    """A clause on what matching all three criteria gets wrong in this month, or ""."""
    if now["leftovers"] == "unknown":
        return "without a known stock, the three cannot all be settled"
    if now["unevenness"] == "untraded":
        return "they put the unevenness down to transport cost, which explains little of it"
    return ""
