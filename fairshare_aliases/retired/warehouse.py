"""Names of the store, its steps and its alerts that only earlier releases used."""

from collections.abc import Callable
from datetime import date
from typing import Any

LATE_CAUSES = ("no_exports", "missing_exports", "stops_early", "unread_file")
FINDINGS = ("drift", "counties")
Work = Callable[[Any], tuple[dict[str, Any], dict[date, dict[str, Any]]]]
