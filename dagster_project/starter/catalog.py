"""Find US counties by the names that a user types."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

from dagster_project.errors import UsageError
from dagster_project.exports.cells import key_of, listing, nearest, quoted
from dagster_project.exports.values.names import county_names
from dagster_project.exports.values.states import STATES, is_independent_city, is_planning_region, state_named
from dagster_project.network.outlines import County, all_counties
from dagster_project.network.redrawn_counties import SUCCESSORS, WITHOUT_OUTLINE


def in_full(county: County) -> str:
    """A county's name with "County" or "city"."""
    if county.state == "DC":
        return county.name
    if is_planning_region(county.fips):
        return f"{county.name} Planning Region"
    return f"{county.name} {'city' if is_independent_city(county.fips) else 'County'}"


def label(county: County) -> str:
    """A county's name, for a reader who does not know its state."""
    return f"{in_full(county)}, {county.state}" if county.fips and county.state else county.name


class Catalog:
    """The counties of the states that `--state` names, or of all."""

    def __init__(self, states: str | None) -> None:
        self.states = [_state_code(text) for text in (states or "").split(",") if text.strip()]
        self.counties = [c for c in all_counties() if not self.states or c.state in self.states]
        others = [c for c in (*WITHOUT_OUTLINE, *SUCCESSORS) if not self.states or c.state in self.states]
        self._by_name = {f"{in_full(county)}, {county.state}": county for county in self.counties + others}
        self._names = county_names({name: county.fips for name, county in self._by_name.items()})

    def candidates(self, name: str) -> list[County]:
        """All that a name or FIPS code could mean. That of a former county means its successor."""
        found = (self._by_name[match.name] for match in self._names.candidates(name))
        return list(dict.fromkeys(SUCCESSORS.get(county, county) for county in found))

    def find(self, name: str) -> County:
        """The one county that a name means. Raises UsageError."""
        found = self.candidates(name)
        if len(found) == 1:
            return found[0]
        if found:
            choices = listing((f"{in_full(county)} {county.state}" for county in found), most=4)
            raise UsageError(f"{quoted(name)} could be {choices}. Write it so, or give its FIPS code.")
        close = nearest(name, (county.name for county in self.counties))
        where = " or ".join(self.states) or "the US"
        raise UsageError(
            f"There is no county {quoted(name)} in {where}. Did you mean {quoted(close or '')}? One that is "
            "newer than the outlines can be typed into network/counties.csv with its FIPS code."
        )

    def find_all(self, typed: str) -> list[County]:
        """The counties of a list such as "Clarke, Banks, Oconee SC"."""
        names: list[str] = []
        for name in filter(None, map(str.strip, typed.replace(";", ",").replace("\n", ",").split(","))):
            if names and len(name) == 2 and state_named(name):
                names[-1] += f", {name}"
            else:
                names.append(name)
        found, problems = [], []
        for name in names:
            try:
                found.append(self.find(name))
            except UsageError as error:
                problems.append(str(error))
        if problems:
            raise UsageError("\n".join(problems))
        return list(dict.fromkeys(found))

    def short_names(self, chosen: Sequence[County], taken: Sequence[str]) -> list[str]:
        """The shortest name of each that no other county of its state, or of the network, shares."""
        in_state = Counter((county.state, county.name) for county in self.counties)
        names = [in_full(c) if in_state[c.state, c.name] > 1 else c.name for c in chosen]
        uses = Counter(map(key_of, [*names, *taken]))
        return [
            f"{name}, {county.state}" if uses[key_of(name)] > 1 else name
            for name, county in zip(names, chosen, strict=True)
        ]


@cache
def whole_country() -> Catalog:
    """The catalog of all the states."""
    return Catalog(None)


def _state_code(text: str) -> str:
    if state := state_named(text):
        return state.code
    close = nearest(text, (state.name for state in STATES.values()), 0.6)
    hint = f"Did you mean {close}?" if close else "Give its postal code, such as GA."
    raise UsageError(f"--state: there is no state {quoted(text)}. {hint}")
