"""The counties of the network, and what becomes of every other place in the shipments."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from dagster_project.errors import UsageError
from dagster_project.exports.cells import key_of, listing, quoted
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.personal import may_quote
from dagster_project.exports.values.names import NO_COUNTY
from dagster_project.network.redrawn_counties import County
from dagster_project.place_word import place as place_word
from dagster_project.place_word import worded
from dagster_project.starter.catalog import county_names, label
from dagster_project.starter.from_exports.gazetteer import Gazetteer, Written
from dagster_project.starter.from_exports.guesses import Guess, Setting
from dagster_project.starter.from_exports.service_area import Served, adjoining, beyond_the_area, enclosed
from dagster_project.starter.from_exports.suggestions import pounds_of_all
from dagster_project.starter.need_table import NeedSource
from dagster_project.starter.questions import UndecidedError
from dagster_project.text.wording import listed, pounds

_WASTE = re.compile(r"\b(waste|trash|discard|dump|spoil|compost|landfill|dispos|garbage)", re.IGNORECASE)
_MOST_BLANK_SHARE = 0.3
"""Beyond this, a blank more likely means the same as above."""
_MOSTLY_SERVED = 0.8
_SHOWN = 20


@dataclass
class Territory:
    home: str
    names: dict[County, str]
    """The counties of the network."""
    county_of: dict[Written, County]
    """For each place that is one of them."""
    guesses: list[Guess] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def territory_of(
    totals: pd.DataFrame,
    gazetteer: Gazetteer,
    settings: ReadingSettings,
    table: NeedSource | None,
    *,
    settled: bool,
    required: Collection[County] = (),
) -> Territory:
    """The counties that the shipments' totals imply, with the `required` ones. Raises UsageError.

    `settled` says that the gazetteer's list is the user's counties.csv.
    """
    placed = totals[totals["destination"] != ""]
    destined = {key_of(v) for v in (*settings.destinations.outside, *settings.destinations.waste, "outside")}
    aliases = {key_of(alias): target for alias, target in settings.aliases.items()}
    months, weights = dict[Written, set[pd.Period]](), dict[Written, float]()
    for (text, state), rows in placed.groupby(["destination", "state"]):
        alias = aliases.get(key_of(text), "")
        if not destined & {key_of(text), key_of(alias) or key_of(text)}:
            place = Written(alias if gazetteer.is_county(alias) else text, state)
            weights[place] = weights.get(place, 0) + rows["pounds"].sum()
            months.setdefault(place, set()).update(rows.loc[rows["pounds"] > 0, "month"].dropna())
    _require_counties(weights, [*filter(gazetteer.candidates, weights)])
    home = gazetteer.home_state(weights)
    found, guessed = gazetteer.resolve(weights, home)
    _require_counties(weights, found)
    codes = {label(county): county.fips or None for county in found.values()}
    need = table.need(codes).people if table else {}
    served = {}
    for county in dict.fromkeys(found.values()):
        places = [place for place in found if found[place] == county]
        if (weight := sum(weights[place] for place in places)) > 0:
            share = len(set.union(*(months[place] for place in places))) / max(_usual_months(placed), 1)
            served[county] = Served(weight, share, gazetteer.position(county), need.get(label(county)))
    if settled:
        own = gazetteer.one_for_each_line(home, served)
        names = {county: county.name for county in required}
        territory = Territory(home, names | {county: gazetteer.listed[county].name for county in own}, {})
    else:
        territory = _chosen(served, gazetteer, home, table, required, set(found.values()))
    if not territory.names.keys() & served.keys():
        source = "network/counties.csv" if settled or not table else table.name
        examples = listed([label(county) for county in served], 3)
        raise UsageError(f"{source} has none of the places that you ship to, such as {examples}.")
    territory.county_of = {place: county for place, county in found.items() if county in territory.names}
    territory.guesses += _aliases(territory, guessed)
    territory.guesses += _others(territory, weights, found, totals, settings)
    return territory


def _usual_months(totals: pd.DataFrame) -> int:
    """How many months the counties that get the most have food in: stray dates add to no county's."""
    places = totals.groupby("destination").agg(months=("month", "nunique"), pounds=("pounds", "sum"))
    return int(places.nlargest(3, "pounds")["months"].median())


def _require_counties(weights: Mapping[Written, float], found: Collection[Written]) -> None:
    others = sorted(weights.keys() - set(found), key=lambda place: -weights[place])
    if sum(weights[place] for place in found) <= max(sum(weights[place] for place in others), 0):
        examples = listing((place.text for place in others if may_quote(place.text)), 3)
        if others and all(re.fullmatch(r"\d{1,3}", place.text) for place in others[:3]):
            doubt = (
                f"The shipments' places are numbers, such as {examples}. Under a header with FIPS in it, "
                "they can be counties of one state. Other codes need `--places FILE`, with lines such as "
                "97,Clarke."
            )
            raise UndecidedError(doubt, option="--state")
        raise UsageError(
            f"Most of the shipments' pounds go to places that are no US county{examples and ', such as '}"
            f"{examples}. Export the agency's county or ZIP code too. Or give each place's county in lines "
            "such as Hope Pantry,Clarke, and add `--places FILE`, which writes network/places.csv. Places of "
            "your own need a latitude and a longitude in the table that `--need` names."
        )


def _chosen(
    served: dict[County, Served],
    gazetteer: Gazetteer,
    home: str,
    table: NeedSource | None,
    required: Collection[County],
    named: Collection[County],
) -> Territory:
    """The counties of a new network. `named` are all those in the shipments, with or without pounds."""
    vouched = gazetteer.one_for_each_line(home, served) if gazetteer.lists_a_service_area(home) else []
    kept = served.keys() - beyond_the_area(served, home, vouched)
    cautions, why = [], dict[County, str]()
    if table and (unlisted := sorted(c for c in kept - {*required} if not served[c].people_in_need)):
        kept.difference_update(unlisted)
        cautions.append(
            f"{table.name} has no figure for {listed([label(county) for county in unlisted], 8)}, which you "
            "seem to serve, so that food goes outside. If you do serve them, add them to "
            "network/counties.csv and take them off `outside` in fairshare.toml."
        )
    unserved = [county for county in vouched if county not in served and county not in required]
    if table and unserved and kept and len(kept.intersection(vouched)) >= _MOSTLY_SERVED * len(vouched):
        core = sorted(kept, key=lambda county: -served[county].pounds)
        near = adjoining({county: gazetteer.position(county) for county in (*core, *unserved)}, core)
        why = dict.fromkeys(near.intersection(unserved), f"{table.name} lists it.")
    kept.update(required)
    for county in _with_need(enclosed(kept, named), table) - why.keys():
        why[county] = (
            "it lies inside your area. If it is another bank's, delete its line. If it uses a neighbor's "
            "agencies, give both the same `area`."
        )
    names = gazetteer.names(sorted(kept | why.keys()))
    guesses = [
        Guess(
            f"{label(county)} got {'next to ' * (county in served)}no food, but is yours, since {reason}",
            network_line=("counties", names[county]),
        )
        for county, reason in sorted(why.items())
    ]
    if table and (left := [label(county) for county in unserved if county not in why]):
        cautions.append(
            f"{table.name} also lists {listed(left, 6)}, which got no food and are left out. If they are "
            "yours, an export may be missing: add it, and add them with `fairshare init --counties`."
        )
    return Territory(home, names, {}, guesses, cautions)


def _with_need(counties: set[County], table: NeedSource | None) -> set[County]:
    """Those of the counties for which the table has a figure, or all while there is no table."""
    if not table or not counties:
        return counties
    try:
        people = table.need({label(county): county.fips for county in counties}).people
    except UsageError:  # a list of the bank's own counties has none of them
        return set()
    return {county for county in counties if people.get(label(county))}


def _aliases(territory: Territory, guessed: set[Written]) -> Iterator[Guess]:
    """For the places that the reader would not match by itself, or that could be another county."""
    names = county_names({name: county.fips or None for county, name in territory.names.items()})
    for place, county in sorted(territory.county_of.items()):
        name = territory.names[county]
        told = f"{quoted(place.text)} is {label(county)}."
        if not (match := names.destination(*place)).name:
            yield Guess(told, [Setting("aliases", place.text, name)])
        elif match.name != name or place in guessed:
            yield Guess(
                told if match.name == name else f"{quoted(place.text)} is {match.name}.",
                network_line=("counties", match.name),
            )


def _others(
    territory: Territory,
    weights: Mapping[Written, float],
    found: Mapping[Written, County],
    totals: pd.DataFrame,
    settings: ReadingSettings,
) -> Iterator[Guess]:
    """Where the food goes that no county of the network got."""
    names = county_names({name: county.fips or None for county, name in territory.names.items()})
    far, words, waste = dict[str, float](), dict[str, float](), dict[str, float]()
    for place in sorted(weights.keys() - territory.county_of.keys(), key=lambda p: (-weights[p], p)):
        if names.candidates(place.text):
            territory.cautions.append(
                f"{pounds(weights[place])} to {quoted(place.text)} in {place.state} will count for your "
                "county of that name. Add the state to the name on those lines, or drop them with `skip`."
            )
        elif may_quote(place.text):
            group = far if place in found else waste if _WASTE.search(place.text) else words
            group[place.text] = group.get(place.text, 0) + weights[place]
    codes = totals["reason"].str.extract(r"^unknown zip: .* ZIP code (\d{5})\.", expand=False)
    words |= {str(code): weight for code, weight in totals["pounds"].groupby(codes).sum().items()}
    told = [
        f"{what} ({pounds(sum(group.values()))}): "
        f"{'; '.join(f'{text} {pounds(weight)}' for text, weight in list(group.items())[:_SHOWN])}"
        f"{f'; and {len(group) - _SHOWN} more' * (len(group) > _SHOWN)}."
        for what, group in (
            ("Counties that are not yours, or are far off and get only a trickle, go outside", far),
            (worded("Values that are no county near you go outside"), words),
        )
        if group
    ]
    if told:
        yield Guess(
            " ".join(told),
            [Setting("destinations", "outside", [*settings.destinations.outside, *far, *words])],
        )
    if waste:
        yield Guess(
            f"{pounds(sum(waste.values()))} to {listing(waste)} were thrown away.",
            [Setting("destinations", "waste", [*settings.destinations.waste, *waste])],
        )
    yield from _blanks(territory, totals)


def _blanks(territory: Territory, totals: pd.DataFrame) -> Iterator[Guess]:
    blank = totals[totals["reason"] == NO_COUNTY]
    if blank.empty:
        return
    weight, total = blank["pounds"].sum(), totals["pounds"].sum()
    lines = f"Lines with no {place_word()} or ZIP code hold {pounds_of_all(weight, total)}"
    if weight <= _MOST_BLANK_SHARE * total:
        yield Guess(
            f"{lines}. They go outside, and count for no {place_word()}.",
            [Setting("destinations", "blank", "outside")],
        )
    else:
        territory.cautions.append(
            f"{lines}. That is too much to guess at, and will block their months. If a blank means the same "
            'as the line above, write fill_down = ["county"] under [exports.shipments]. To count them as '
            'gone outside, write blank = "outside" under [destinations].'
        )
