"""The facilities behind the names in the exports, with their roles, positions and lanes."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from dagster_project.exports.cells import key_of, listing, quoted
from dagster_project.exports.kinds import KINDS
from dagster_project.starter.from_exports.guesses import Guess, Setting
from dagster_project.starter.from_exports.survey import Survey

ONLY_FACILITY = "Main"
_PARTS_OF_A_SITE = frozenset(
    "warehouse whse wh distribution dist center centre ctr dc branch facility site location building bldg "  # noqa: SIM905
    "shopping shop floor market marketplace dock cooler freezer frozen refrigerated dry storage produce "
    "agency pickup pick up delivery shipping receiving mobile pantry food bank area the of at and".split()
)
_MOST_FACILITIES = 15
_LANE_SHARE = 0.05


@dataclass
class Sites:
    facility_of: dict[str, str]
    """For each name as it is written."""
    guesses: list[Guess] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self.facility_of.values()))


def sites_of(survey: Survey, known: Sequence[str], unstated: str) -> Sites:
    """`known` are those of the user's facilities.csv. `unstated` stands for a file's missing column."""
    flows = [survey.totals(kind).set_index("facility")["pounds"] for kind in KINDS]
    flows.append(survey.totals("transfers").set_index("destination")["pounds"])
    weights = pd.concat(flows).abs().groupby(level=0).sum().drop("", errors="ignore")
    written = [name for name in weights.sort_values(ascending=False, kind="stable").index if name != unstated]
    aliases = {key_of(alias): target for alias, target in survey.settings.aliases.items()}
    meant = {name: aliases.get(key_of(name), name) for name in written}
    groups = _grouped(list(dict.fromkeys([*known, *meant.values()])), known)
    sites = Sites({name: groups[meant[name]] for name in written})
    if known:
        _fit(sites, known)
    elif len(sites.names) > _MOST_FACILITIES:
        return _ignore_column(survey, len(sites.names), unstated)
    elif len(sites.names) > 1 and unstated in weights:
        lacking = [kind for kind in KINDS if (survey.totals(kind)["facility"] == unstated).any()]
        told = f"Some {lacking[0]} name no facility, so {listing(sites.names)} are taken as one."
        sites = Sites(
            dict.fromkeys(written, sites.names[0]), cautions=[f"{told} Export that column to part them."]
        )
    sites.guesses += _aliases(sites, aliases)
    if unstated in weights or not written:
        sites.facility_of[unstated] = next(iter([*sites.names, *known]), ONLY_FACILITY)
    return sites


def _distinctive(name: str) -> frozenset[str]:
    """The words that tell a site from another: "Main" of "Shopping Floor Main"."""
    return frozenset(map(key_of, re.findall(r"[^\W_]+", name))) - _PARTS_OF_A_SITE


def _grouped(names: Sequence[str], known: Sequence[str]) -> dict[str, str]:
    """The facility of each name. The names come largest first, and the `known` before all."""
    groups: dict[frozenset[str], list[str]] = defaultdict(list)
    spelt: dict[str, frozenset[str]] = {}
    for name in names:
        groups[spelt.setdefault(key_of(name), _distinctive(name))].append(name)
    for words in [words for words in groups if len(words) == 1]:
        (code,) = words  # VER, beside Verona
        longer = [
            o for o in groups if len(o) == 1 and o != words and min(o).startswith(code) and min(o).isalpha()
        ]
        if len(longer) == 1 and 3 <= len(code) <= 4 and any(code.upper() in name for name in groups[words]):
            groups[longer[0]] += groups.pop(words)
    # "Cooler" alone is a part of the largest site. But "Warehouse" and "Branch" may be sites themselves.
    for name in groups.pop(frozenset(), []):
        a_site = re.search(
            "warehouse|whse|cent(er|re)|branch|facility|building|bank|^dc$", name, re.IGNORECASE
        )
        groups[frozenset([key_of(name)]) if a_site or not groups else next(iter(groups))].append(name)
    facility_of = {}
    for members in groups.values():
        kept = [name for name in members if name in known]
        chosen = (
            kept[0]
            if kept
            else min(
                members, key=lambda n: (not _distinctive(n), len(n.split()), n.isupper(), members.index(n))
            )
        )
        facility_of |= {name: name if name in known else chosen for name in members}
    return facility_of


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


def _ignore_column(survey: Survey, count: int, unstated: str) -> Sites:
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
    return Sites({unstated: ONLY_FACILITY}, [guess])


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
