"""The facilities behind the names in the exports, with their roles, positions and lanes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dagster_project.exports.cells import key_of, listing, quoted
from dagster_project.exports.kinds import KINDS
from dagster_project.starter.from_exports.guesses import Guess, Setting
from dagster_project.starter.from_exports.site_names import facilities_of
from dagster_project.starter.from_exports.survey import Survey
from dagster_project.starter.given_facilities import ONLY_FACILITY
from dagster_project.text.wording import pounds

NO_FACILITY = "no facility: the cell is blank"
_MOST_FACILITIES = 15
_LANE_SHARE = 0.05
_ALIKE_SHARE = 0.3
"""Two names may be one warehouse if this much of their food goes to the same counties."""
_MOST_BLANK_SHARE = 0.4


@dataclass
class Sites:
    facility_of: dict[str, str]
    """For each name as it is written."""
    guesses: list[Guess] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self.facility_of.values()))


def sites_of(survey: Survey, known: Sequence[str], unstated: str, only: str = ONLY_FACILITY) -> Sites:
    """The facilities that the exports name. `known` are those of the user's facilities.csv.

    `unstated` stands for a file's missing column, and `only` is the name of a facility that no file names.
    """
    flows = [survey.totals(kind).groupby("facility")["pounds"].sum().abs() for kind in ("shipments", *KINDS)]
    flows.append(survey.totals("transfers").groupby("destination")["pounds"].sum())
    present = list(dict.fromkeys(name for flow in flows for name in flow.sort_values(ascending=False).index))
    written = [name for name in present if name not in (unstated, "")]
    aliases = {key_of(alias): target for alias, target in survey.settings.aliases.items()}
    meant = {name: aliases.get(key_of(name), name) for name in written}
    groups = facilities_of(list(dict.fromkeys([*known, *meant.values()])), known, _likeness(survey))
    sites = Sites({name: groups[meant[name]] for name in written})
    if known:
        _fit(sites, known)
    elif len(sites.names) > _MOST_FACILITIES:
        return _ignore_column(survey, len(sites.names), unstated, only)
    elif len(sites.names) > 1 and unstated in present:
        lacking = [kind for kind in KINDS if (survey.totals(kind)["facility"] == unstated).any()]
        told = f"Some {lacking[0]} name no facility, so {listing(sites.names)} are taken as one."
        sites = Sites(
            dict.fromkeys(written, sites.names[0]), cautions=[f"{told} Export that column to part them."]
        )
    else:
        _join_unsupplied(sites, survey)
    sites.guesses += [*_aliases(sites, aliases), *_blanks(sites, survey)]
    if unstated in present or not written:
        sites.facility_of[unstated] = next(iter([*sites.names, *known]), only)
    return sites


def _likeness(survey: Survey) -> Callable[[str, str], bool]:
    lanes = survey.totals("shipments").groupby(["destination", "facility"])["pounds"].sum()
    shares = lanes.clip(lower=0).unstack(fill_value=0)
    shares = (shares / shares.sum()).dropna(axis="columns")
    transfers = survey.totals("transfers")
    routes = set(map(frozenset, zip(transfers["facility"], transfers["destination"], strict=True)))

    def alike(one: str, other: str) -> bool:
        if one in shares and other in shares:
            return bool(np.minimum(shares[one], shares[other]).sum() >= _ALIKE_SHARE)
        return {one, other} not in routes

    return alike


def _join_unsupplied(sites: Sites, survey: Survey) -> None:
    """A name under which food only ever leaves would block every month, for food with no record."""
    donated, transferred = survey.totals("donations"), survey.totals("transfers")
    arriving = pd.concat([donated.set_index("facility"), transferred.set_index("destination")])
    arriving = arriving["pounds"].rename(sites.facility_of)
    supplied = arriving.groupby(level=0).sum().reindex(sites.names).dropna()
    if survey.of("donations") and len(supplied):
        host = str(supplied.idxmax())
        if others := [name for name in sites.names if name not in supplied]:
            sites.facility_of = {
                name: host if site in others else site for name, site in sites.facility_of.items()
            }
            sites.cautions.append(
                f"No donation or transfer goes to {listing(others, 8)}, so that is taken as part of "
                f"{quoted(host)}. A warehouse of its own needs its transfers in inbox/transfers, a line in "
                "network/facilities.csv, and none under [aliases]."
            )


def _blanks(sites: Sites, survey: Survey) -> Iterator[Guess]:
    totals = pd.concat(survey.totals(kind) for kind in ("shipments", "donations"))
    weight = totals.loc[totals["reason"].str.startswith(NO_FACILITY), "pounds"].sum()
    if weight and (
        len(sites.names) == 1 or (sites.names and weight <= _MOST_BLANK_SHARE * totals["pounds"].sum())
    ):
        sites.facility_of[""] = site = sites.names[0]
        told = f"Lines with no facility hold {pounds(weight)}, and are counted for {quoted(site)}."
        yield Guess(told, [Setting("aliases", "", site)])


def _fit(sites: Sites, known: Sequence[str]) -> None:
    unknown = [name for name in sites.names if name not in known]
    if len(known) == 1 and len(sites.names) == 1:
        sites.facility_of = dict.fromkeys(sites.facility_of, known[0])
    elif unknown:
        sites.facility_of = {name: site for name, site in sites.facility_of.items() if site in known}
        sites.cautions.append(
            f"network/facilities.csv lacks {listing(unknown, 8)}, whose lines will be rejected. Add each "
            "there, or say under [aliases] in fairshare.toml which facility it is."
        )


def _ignore_column(survey: Survey, count: int, unstated: str, only: str) -> Sites:
    headers = {
        export.file.kind: export.columns["facility"]
        for export in survey.exports
        if "facility" in export.columns
    }
    told = (
        f"{listing(dict.fromkeys(headers.values()))} holds {count:,} different names, too many for "
        "warehouses. It is not read, and there is one facility. If another column has them, name that."
    )
    guess = Guess(told, [Setting(f"exports.{kind}", "facility", "(none)") for kind in headers])
    return Sites({unstated: only}, [guess])


def _aliases(sites: Sites, given: Mapping[str, str]) -> Iterator[Guess]:
    for site in sites.names:
        others = {
            key_of(name): name
            for name, meant in sites.facility_of.items()
            if meant == site and key_of(name) not in (key_of(site), *given)
        }
        if others:
            yield Guess(
                f"The facility {quoted(site)} is also called {listing(others.values())}.",
                [Setting("aliases", name, site) for name in others.values()],
            )


def hub_of(sites: Sites, transfers: pd.DataFrame, lanes: pd.DataFrame) -> str | None:
    """The facility that only supplies the others. Branches can send to each other too."""
    moves = transfers.assign(
        **{end: transfers[end].map(sites.facility_of) for end in ("facility", "destination")}
    )
    moves = moves[moves["facility"] != moves["destination"]]
    sent = (
        moves.groupby("facility")["pounds"]
        .sum()
        .drop([*moves["destination"], *lanes["facility"]], errors="ignore")
    )
    return str(sent.idxmax()) if len(sent) else None


def usual_lanes(lanes: pd.DataFrame) -> pd.DataFrame:
    """Of the `pounds` and `months` by facility and county, the lanes that are more than an exception."""
    of_county = lanes.groupby("county")
    often = lanes["months"] >= of_county["months"].transform("max") / 2
    return lanes[often | (lanes["pounds"] >= _LANE_SHARE * of_county["pounds"].transform("sum"))]
