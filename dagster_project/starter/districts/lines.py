"""The districts' lines of counties.csv: each one's part of its county's need, and its position."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from dagster_project.exports.cells import key_of
from dagster_project.exports.values.names import county_names
from dagster_project.exports.values.zip_codes import ZipCode
from dagster_project.network.outlines import County
from dagster_project.network.records import decimal_of
from dagster_project.starter.catalog import label
from dagster_project.starter.counties import CountiesFile
from dagster_project.starter.districts.drawing import Districts
from dagster_project.starter.districts.need import Needs
from dagster_project.starter.network_file import position_cells

NEED = "people_in_need"
_SHARED_OUT = (NEED, "other_meals")
Rows = list[list[str]]


class DistrictLines:
    def __init__(self, counties: CountiesFile, before: Districts, districts: Districts, needs: Needs) -> None:
        """`before` are the districts that the folder has, and `districts` those that it is to have."""
        self._counties, self._before, self._districts, self._needs = counties, before, districts, needs
        self.scaled = False
        """Whether `share_out` has turned the ZIP codes' figures into the measure of the counties."""

    def of_district(self, name: str) -> Rows:
        """The lines that a district has now."""
        counties = self._counties
        named = (row for row in counties.lines if key_of(counties.get(row, "county")) == key_of(name))
        return [row for row in named if not counties.get(row, "fips")]

    def of_county(self, county: County) -> Rows:
        """The lines that a county has now."""
        counties, names = self._counties, county_names({label(county): county.fips or None})
        own = {
            name
            for name, code in counties.codes().items()
            if (code == county.fips if code else names.candidates(name) and name not in self._districts.homes)
        }
        return [row for row in counties.lines if counties.get(row, "county") in own]

    def need_on(self, rows: Rows) -> float:
        """The need on the first of a place's lines, or 0."""
        return _count(self._counties.get(rows[0], NEED)) if rows else 0

    def share_out(self, beside_others: bool) -> dict[str, float]:
        """Each district's need. What it takes of a county that stays is taken off that county's lines.

        `beside_others`, whose need is by a measure of their own, districts share out their county's.
        """
        districts, people = self._districts, self._needs.people
        shares = defaultdict[str, float](float)
        for county in sorted(districts.touched & self._needs.codes_by_county.keys()):
            codes = self._needs.codes_by_county[county]
            rate = self._rate(county, codes) if beside_others else None
            self.scaled |= bool(rate)
            rest = [code for code in codes if districts.owner.get(code.digits) not in districts.homes]
            for code in (code for code in codes if code not in rest):
                shares[districts.owner[code.digits]] += (rate or 1) * people[code.digits]
            if county not in districts.replaced and rest != codes:
                self._shrink(county, (rate or 1) * sum(people[code.digits] for code in rest), rest)
        sums = [0, *map(round, accumulate(shares.values()))]  # so that the parts add up to the whole
        return {name: float(b - a) for name, (a, b) in zip(shares, pairwise(sums), strict=True)}

    def _rate(self, county: County, codes: Sequence[ZipCode]) -> float | None:
        """People in need by the other counties' measure, for each one by the ZIP codes' measure."""
        before, people = self._before, self._needs.people
        earlier = [name for name, home in before.homes.items() if home == county]
        if whole := self.need_on(self.of_county(county)):
            codes = [code for code in codes if not self.of_district(before.owner.get(code.digits, ""))]
        elif whole := sum(self.need_on(self.of_district(name)) for name in earlier):
            codes = [code for name in earlier for code in before.codes(name)]
        else:
            whole = self._needs.of_whole(county)
        counted = sum(people.get(code.digits, 0) for code in codes)
        return whole / counted if whole and counted else None

    def _shrink(self, county: County, people: float, rest: Sequence[ZipCode]) -> None:
        """Leave a county that stays with the need of the ZIP codes that no district takes."""
        counties, rows = self._counties, self.of_county(county)
        if whole := self.need_on(rows):
            for row in rows:
                for field in _SHARED_OUT:
                    counties.put(row, field, _scaled(counties.get(row, field), people / whole))
            if people < whole / 2:
                self.move(rows[:1], rest)

    def move(self, rows: Rows, codes: Sequence[ZipCode]) -> None:
        """Put a place in the middle of these ZIP codes."""
        if middle := self._districts.middle(codes):
            for row in rows:
                for field, text in position_cells(middle).items():
                    self._counties.put(row, field, text)

    def new(self, name: str, people: float, *, moves: bool) -> Iterator[dict[str, str]]:
        """A district's new lines: one for each that it has, or else its county has.

        Unless it `moves`, it keeps a position that it has.
        """
        counties, districts, own = self._counties, self._districts, self.of_district(name)
        rows, listed = own or self.of_county(districts.homes[name]), self._needs.own.get(name)
        part = people / (self.need_on(rows) or people or 1)
        position = (listed and listed.position) or districts.middle(districts.codes(name))
        first = {"county": name, **(position_cells(position) if position else {})}
        kept = ["from_month", "served_share", *(["area", "capacity_lbs"] if own else [])]
        if own and not moves and counties.get(own[0], "latitude"):
            kept += ["latitude", "longitude"]
        need = {NEED: f"{people:.0f}" if people else ""}
        for index, row in enumerate(rows):
            cells = {field: _scaled(counties.get(row, field), part) for field in _SHARED_OUT}
            cells |= {field: counties.get(row, field) for field in kept}
            yield first | cells | ({} if index else need)
        if not rows:
            yield first | need


def _count(text: str) -> float:
    """A count as counties.csv may write it, with a comma or a point between the thousands. 0 for none."""
    readings = [decimal_of(text, mark) for mark in ".,"]
    return max((number for number in readings if number > 0), default=0)


def _scaled(text: str, part: float) -> str:
    return f"{max(_count(text) * part, 1):.0f}" if _count(text) else text
