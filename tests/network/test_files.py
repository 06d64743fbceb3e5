"""The network's files, and matching names to them."""

from datetime import date

import pytest

from dagster_project.errors import UsageError
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.values.names import Names
from dagster_project.network.files import read_network
from dagster_project.network.periods import ALWAYS
from tests.exports.samples import xlsx

FACILITIES = (
    "facility,role,latitude,longitude,holding_cost\nHub,hub,35.78,-78.64,0.4\nDurham,branch,35.994,-78.899,\n"
)
COUNTIES = "county,fips,latitude,longitude,people_in_need,from_month\nWake,37183,35.797,-78.666,93000,\n"
DISTANCES = "origin,destination,kind,miles\n"
ODD_COUNTIES = {
    "Wake": "37183", "Autauga County": "01001", "St. Mary's": "24037", "Doña Ana": None,
    "James City": "51095",
    "Richmond city": "51760", "Richmond County": "51159", "Roanoke": "51770", "Washington, VA": "51191",
    "Washington, TN": "47179", "Orleans": "22071",
}  # fmt: skip


def network(folder, settings=None, **files):
    for name, content in {"facilities": FACILITIES, "counties": COUNTIES, **files}.items():
        if isinstance(content, str):
            (folder / f"{name}.csv").write_text(content, encoding="utf-8")
        else:
            (folder / f"{name.title()}.xlsx").write_bytes(content)
    return read_network(folder, ReadingSettings.model_validate(settings or {}))


def rows(table):
    return list(table.itertuples(index=False, name=None))


def test_tables_come_in_canonical_names(tmp_path):
    files = network(
        tmp_path,
        counties=COUNTIES
        + "# next year\nWAKE,,,,95000,Jul-24\nAutauga,1001,32.5,-86.49,7390,\nTotal,,,,9,\n",
        lanes="facility,county\n durham ,Wake County\nDURHAM,37183\n",
        distances=DISTANCES + 'hub,durham,Transfer,25.125\nDurham,01001,lane,"1,204"\n',
    )
    assert rows(files.facilities) == [
        ("Hub", "hub", 35.78, -78.64, 0.4, ALWAYS, None, False),
        ("Durham", "branch", 35.994, -78.899, 0.5, ALWAYS, None, False),
    ]
    assert rows(files.counties.iloc[:, :6]) == [
        ("Wake", "37183", 35.797, -78.666, 93000, None),
        ("Wake", "37183", 35.797, -78.666, 95000, date(2024, 7, 1)),
        ("Autauga", "01001", 32.5, -86.49, 7390, None),
    ]
    assert rows(files.lanes) == [("Durham", "Wake", ALWAYS, None)]
    assert rows(files.distances) == [
        ("Hub", "Durham", "transfer", 25.125),
        ("Durham", "Autauga", "lane", 1204),
    ]


@pytest.mark.parametrize(
    "counties",
    [
        "County;FIPS;Lat;Long;People in need\r\nWake;37183;35,797;-78,666;93 000\r\n",
        "Our counties\n\ncounty,fips,latitude,longitude,people_in_need\n"
        'Wake,37183,35.797° N,78.666° W,"93,000"\n',
        xlsx(
            {
                "Read me": [["Notes"]],
                "S": [
                    ["county", "fips", "latitude", "longitude", "people_in_need"],
                    ["Wake", 37183, 35.797, -78.666, 93000],
                ],
            }
        ),
    ],
    ids=["European", "typed", "workbook beside the template"],
)
def test_other_forms_give_the_same_counties(tmp_path, counties):
    (tmp_path / "counties.csv").write_text(COUNTIES.splitlines()[0], encoding="utf-8")
    assert rows(network(tmp_path, counties=counties).counties.iloc[:, :6]) == [
        ("Wake", "37183", 35.797, -78.666, 93000, None)
    ]


@pytest.mark.parametrize(
    ("stem", "line", "message"),
    [
        ("facilities", "East,hub,35.6,-77.4,", 'line 4: there can be one hub only, and "Hub"'),
        ("facilities", "DURHAM,branch,35.6,-77.4,", "line 4: .* is on line 3 too"),
        ("facilities", "East,depot,35.6,-77.4,", "Write hub or branch"),
        ("facilities", ",branch,35.6,-77.4,", "no name"),
        ("facilities", "East,branch,-77.4,35.6,", "swapped"),
        ("facilities", "East,branch,35.6,77.4,", "signs of the longitudes"),
        ("facilities", "East,branch,0,0,", "miles from the nearest county"),
        ("facilities", "East,branch,356,-774,", "not on the map"),
        ("facilities", "East,branch,,-77.4,", "blank"),
        ("facilities", "East,branch,north,-77.4,", "not a number"),
        ("facilities", "East,branch,35.6,-77.4,-1", "negative"),
        ("counties", "Pitt,37147,35.6,77.4,5,", "line 3: longitude lacks its minus sign"),
        ("counties", "Pitt,37147,35.6,-77.4,0,", "more than 0"),
        ("counties", "Pitt,37147,35.6,-77.4,,", "people_in_need is blank"),
        ("counties", "Pitt,37147,35.6,-77.4,14%,", "not a number"),
        ("counties", "Pitt,37147,35.6,-77.4,0.14,", "a count of people, not a rate"),
        ("counties", "Pitt,37147,35.6,-77.4,25,000,", "wrong number of cells"),
        ("counties", "Pitt", "blank"),
        ("counties", "Pitt,147,35.6,-77.4,5,", "state's 2 digits"),
        ("counties", "Pitt,37183,35.6,-77.4,5,", '"Wake" has the FIPS code 37183 too'),
        ("counties", "Wake,51183,36.6,-77.4,5,", "name them apart"),
        ("counties", "wake,37183,35.6,-77.4,5,", "is on line 2 too"),
        ("counties", "Wake County,,35.6,-77.4,5,", "is on line 2 too"),
        ("counties", "Pitt,37147,35.6,-77.4,5,2024-07-24", "not a month"),
        ("lanes", "Durham,Wkae", 'line 2: unknown county.*nearest name is "Wake"'),
        ("lanes", "Durham,Waste", "not a county"),
        ("distances", "Hub,Wake,transfer,5", "unknown facility"),
        ("distances", "Hub,Wake,road,5", "Write transfer"),
        ("distances", "Hub,Wake,lane,-5", "negative"),
        ("distances", "Hub,Wake,lane,5\nHub,Wake,lane,6", "line 3: an earlier line"),
    ],
)
def test_mistake_is_named_with_file_and_line(tmp_path, stem, line, message):
    start = {
        "facilities": FACILITIES,
        "counties": COUNTIES,
        "lanes": "facility,county\n",
        "distances": DISTANCES,
    }
    with pytest.raises(UsageError, match=rf"{stem}\.csv, .*{message}"):
        network(tmp_path, **{stem: f"{start[stem]}{line}\n"})


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            {"facilities": "facility,role,latitude,longitude\n", "counties": ""},
            "no facilities yet.*\n.*no counties yet",
        ),
        ({"counties": COUNTIES.replace("people_in_need", "population")}, "no column people_in_need"),
        ({"facilities": FACILITIES.replace("holding_cost", "holdng_cost")}, "Rename it to holding_cost"),
        ({"counties": COUNTIES.replace("93000", "93.000")}, "ambiguous"),
        ({"lanes": b"PK\x03\x04"}, "Lanes.xlsx.*damaged"),
    ],
)
def test_mistake_in_a_whole_file(tmp_path, files, message):
    with pytest.raises(UsageError, match=message):
        network(tmp_path, **files)


def test_spreadsheet_habits_in_network_files(tmp_path):
    files = network(
        tmp_path,
        counties=COUNTIES.replace("37183", '"37,183"') + "Total,37183,35.797,-78.666,93000,\n",
        distances="origin;destination;kind;miles\nHub;Durham;transfer;25,5\nHub;Wake;lane;1.204\n",
    )
    assert (list(files.counties.fips), list(files.distances.miles)) == (["37183"], [25.5, 1204])


def test_two_files_for_one_table_are_refused(tmp_path):
    (tmp_path / "counties.tsv").write_text(COUNTIES.replace(",", "\t"), encoding="utf-8")
    with pytest.raises(UsageError, match="both list counties"):
        network(tmp_path)


@pytest.mark.parametrize(
    ("written", "county"),
    {
        " WAKE  COUNTY ": "Wake", "Wake Co.": "Wake", "Wake County, North Carolina": "Wake",
        "Wake, NC": "Wake", "NC-Wake": "Wake", "37183 - Wake": "Wake", "Wake (37183)": "Wake", "183": "",
        "Wake, VA": "", 37183.0: "Wake", "autauga": "Autauga County", "01001": "Autauga County",
        "1001": "Autauga County", "SAINT MARYS": "St. Mary's", "Dona Ana County": "Doña Ana",
        "James City County": "James City", "James": "", "City of Richmond": "Richmond city",
        "RICHMOND CO": "Richmond County", "Richmond": "", "Roanoke City": "Roanoke", "Roanoke County": "",
        "Washington County TN": "Washington, TN", "Washington": "", "Orleans Parish": "Orleans",
    }.items(),
)  # fmt: skip
def test_county_spelling(written, county):
    assert Names([], ODD_COUNTIES, ReadingSettings()).destination(written).name == county


def test_shared_name_is_settled_by_a_state_or_an_alias():
    names = Names([], ODD_COUNTIES, ReadingSettings(aliases={"Richmond": "51760"}))
    assert names.destination("Richmond").name == "Richmond city"
    assert names.destination("Washington", "Tennessee").name == "Washington, TN"
    assert '"Washington, VA" or "Washington, TN"' in names.destination("Washington").reason


def test_alias_of_a_closed_branch_leaves_its_county_alone():
    names = Names(["Main"], {"Durham": None}, ReadingSettings(aliases={"Durham": "Main"}))
    assert (names.facility("Durham").name, names.destination("Durham").name) == ("Main", "Durham")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"aliases": {"DC": "Durhm"}}, 'The nearest: "Durham"'),
        ({"aliases": {"hub": "Durham"}}, 'already means the facility "Hub"'),
        ({"aliases": {"Wake County": "Waste"}}, 'already means "Wake"'),
        ({"destinations": {"outside": ["WAKE"]}}, 'also the county "Wake"'),
        ({"destinations": {"outside": ["Waste"]}}, "also outside"),
    ],
)
def test_clash_in_the_settings(tmp_path, settings, message):
    with pytest.raises(UsageError, match=f"fairshare.toml.*{message}"):
        network(tmp_path, settings)


def test_fingerprint_follows_names_only(tmp_path):
    def fingerprint(settings=None, **files):
        return network(tmp_path, settings, **files).names.fingerprint

    same = [fingerprint(), fingerprint(counties=COUNTIES.replace("35.797", "35.8") + "Wake,,,,5,2025-01\n")]
    changed = [
        fingerprint({"aliases": {"DC": "Hub"}}),
        fingerprint({"destinations": {"outside": ["OTHER"]}}),
        fingerprint(counties=COUNTIES.replace("37183", "")),
        fingerprint(facilities=FACILITIES.replace("Durham", "DURHAM")),
    ]
    assert len(set(same)) == 1
    assert len({*same, *changed}) == 5
