"""What a month's records cannot show, for the commands that print weights and regions."""

from dataclasses import dataclass
from datetime import date

from dagster_project.text.findings import guessed_positions, why_weights_say_little
from dagster_project.text.wording import region_text
from dagster_project.warehouse.database import Database

SHIPMENTS_ALONE = "There are no donations on record, so nothing here says whether food was left over."


@dataclass(frozen=True)
class Caveats:
    sentences: tuple[str, ...] = ()
    shipments_only: bool = False
    forced: bool = False
    """Capacities or direct food keep every plan from shipping all food in fair shares."""
    guessed: str = ""
    """The one of the sentences that names facilities whose position is a guess."""

    def region(self, number: int) -> str:
        """With its usual meaning only where that is true."""
        return f"Region {number}" if self.shipments_only or self.forced else region_text(number)


NO_CAVEATS = Caveats()


def caveats(db: Database, month: date) -> Caveats:
    """Those that hold for any weights read from the month, whatever the method."""
    now, observed = db.one("monthly_history", month=month), db.one("observed_criteria", month=month)
    misleading = now["leftovers"] in ("unknown", "steady_stock") or now["unevenness"] == "untraded"
    sentences = [
        f"These weights are no finding: {why_weights_say_little(now)}." * misleading,
        SHIPMENTS_ALONE * bool(now["shipments_only"]),
        guessed := guessed_positions(db, month),
    ]
    forced = bool(observed["forced_left_lbs"] or observed["forced_inequity_lbs"])
    return Caveats(tuple(filter(None, sentences)), bool(now["shipments_only"]), forced, guessed)
