"""`fairshare init`. The tables here have the published layouts and made-up figures."""

import csv
import re
import tomllib
from datetime import date

import pytest
from click.testing import CliRunner

from dagster_project.cli import main
from dagster_project.folder import Folder
from dagster_project.network.files import read_network
from dagster_project.network.outlines import all_counties, county_centers, county_outlines
from dagster_project.settings import Settings, load_settings
from dagster_project.starter.templates import settings_text
from tests.exports.samples import xls, xlsx

GEORGIA = ("--state", "GA", "--counties", "Clarke,Banks")
CENTERS = (
    "\ufeffSTATEFP,COUNTYFP,COUNAME,STNAME,POPULATION,LATITUDE,LONGITUDE\r\n"
    "01,025,Clarke,Alabama,9,+31.650000,-087.820000\r\n"
    "13,011,Banks,Georgia,9,+34.350000,-083.510000\r\n"
    "13,059,Clarke,Georgia,9,+33.950000,-083.380000\r\n"
)
MEAL_GAP = [
    "FIPS",
    "State",
    "County, State",
    "Year",
    "Overall Food Insecurity Rate",
    "# of Food Insecure Persons Overall",
    "# of Food Insecure Children",
]
NEED_TABLES = {
    "Map the Meal Gap": xlsx(
        {
            "Read Me": [["About these data"]],
            "County": [
                MEAL_GAP,
                *(
                    [13059, "GA", "Clarke County, Georgia", year, 0.1, n, 7]
                    for year, n in ((2022, 20000), (2021, 19000))
                ),
                *(
                    [13011, "GA", "Banks County, Georgia", year, 0.1, n, 7]
                    for year, n in ((2021, 1900), (2022, 2000))
                ),
                [1025, "AL", "Clarke County, Alabama", 2022, 0.1, 555, 7],
            ],
            "State": [MEAL_GAP, [13, "GA", "Georgia", 2022, 0.1, 999999, 7]],
        }
    ),
    "older Map the Meal Gap": xlsx(
        {
            "2018 County": [
                ["Data notes"],
                ["FIPS", "# of Food Insecure Persons in 2018"],
                [13059, 20000],
                [13011, 2000],
            ]
        }
    ),
    "Map the Meal Gap with a span in its header, and a state sheet": xlsx(
        {
            "2020 State": [["State", "FIPS", "Estimated Number of Food Insecure Persons"], ["GA", 13059, 9]],
            "2020 County": [
                ["FIPS", "% of Food Insecure Persons", "# of Food Insecure Persons Overall (1 Year)"],
                [13059, 15.5, 20000],
                [13011, 11.5, 2000],
            ],
        }
    ),
    "a column a year": "fips,2019 Food Insecure Persons,2020 Food Insecure Persons,"
    "2021 Food Insecure Persons (projected)\n13059,5,20000,7\n13011,5,2000,7\n",
    "names alone": "State,County,# Food Insecure\n"
    "Alabama,Clarke,555\nGeorgia,Clarke County,20000\nGA,Banks,2000\n",
    "SAIPE workbook": xls(
        {
            "est22ALL": [
                ["Table with column headers in rows 3 and 4"],
                ["", "", "", "", "All Ages"],
                [
                    "State FIPS Code",
                    "County FIPS Code",
                    "Postal Code",
                    "Name",
                    "Poverty Estimate, All Ages",
                    "90% CI Lower Bound",
                    "Poverty Estimate, Age 0-17",
                    "90% CI Lower Bound",
                ],
                ["13", "000", "GA", "Georgia", 999999, 1, 1, 1],
                ["13", "011", "GA", "Banks County", 2000, 1, 1, 1],
                [13, 59, "GA", "Clarke County", "20,000", 1, 1, 1],
                ["15", "005", "HI", "Kalawao County", ".", ".", ".", "."],
            ]
        }
    ),
    "SAIPE text": "".join(
        f"{state:2} {county:3} {people:>8} {1:8} {2:8} 12.5 12.0 13.0\r\n"
        for state, county, people in ((0, 0, 40951625), (13, 11, 2000), (13, 59, 20000), (15, 5, "."))
    ),
    "SAIPE tool": b"Year,State,County ID,State / County Name,All Ages in Poverty Count\n"
    b'2022,13,13059,Clarke County (GA),"20,000"\n2022,13,13011,Banks County (GA),"2,000"\n',
}


def init(folder, *arguments, **tables):
    for option, content in tables.items():
        (folder / option).write_bytes(content.encode() if isinstance(content, str) else content)
        arguments += (f"--{option}", str(folder / option))
    return CliRunner().invoke(
        main, ["init", "--dir", str(folder / "data"), *arguments], catch_exceptions=False
    )


def counties(folder, column):
    with (folder / "data" / "network" / "counties.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["county"]: row[column] for row in csv.DictReader(file)}


def test_settings_are_valid_as_written_and_with_every_example_switched_on(tmp_path):
    assert init(tmp_path, "--name", 'Ann\'s "$5" Café', "--start-month", "2024-03").exit_code == 0
    folder = Folder(tmp_path / "data")
    settings = load_settings(folder)
    assert (settings.name, str(settings.start_month)) == ('Ann\'s "$5" Café', "2024-03-01")
    assert sorted(path.name for path in folder.inbox.iterdir()) == [
        "donations",
        "inventory",
        "shipments",
        "transfers",
    ]
    switched_on = re.sub(r'(?m)^# (?=(\w+|"[^"]+") = )', "", folder.settings.read_text(encoding="utf-8"))
    examples = Settings.model_validate(tomllib.loads(switched_on))
    assert examples.aliases == {"Shopping Floor Main": "Main"}
    assert examples.model.model_copy(update={"cbc_path": None}).model_dump() == settings.model.model_dump()
    for section in ("inventory", "elicitation", "schedule"):
        assert getattr(examples, section) == getattr(settings, section)


def test_template_mentions_every_setting():
    def keys(section):
        return (
            {name for key, value in section.items() for name in (key, *keys(value))}
            if type(section) is dict
            else ()
        )

    text = settings_text("Food bank", date(2024, 1, 1))
    shown = Settings(start_month="2024-01").model_dump() | {"elicitation": {"sensitivity": "normal"}}
    every = keys(shown)
    assert len(every) > 40
    assert [key for key in every if not re.search(rf"\b{key}( = |\])", text)] == []


def test_counties_come_from_the_outlines(tmp_path):
    assert "not population-weighted" in init(tmp_path, *GEORGIA).output
    assert counties(tmp_path, "fips") == {"Clarke": "13059", "Banks": "13011"}
    assert float(counties(tmp_path, "latitude")["Clarke"]) == pytest.approx(33.95, abs=0.02)
    assert float(counties(tmp_path, "longitude")["Clarke"]) == pytest.approx(-83.37, abs=0.02)


@pytest.mark.parametrize("table", NEED_TABLES)
def test_published_tables_make_a_network(tmp_path, table):
    result = init(tmp_path, *GEORGIA, centers=CENTERS, need=NEED_TABLES[table])
    assert "not population-weighted" not in result.output
    folder = Folder(tmp_path / "data")
    with (folder.network / "facilities.csv").open("a", encoding="utf-8") as file:
        file.write("Main,branch,33.96,-83.38\n")
    network = read_network(folder.network, load_settings(folder))
    assert network.counties.iloc[:, :5].to_numpy().tolist() == [
        ["Clarke", "13059", 33.95, -83.38, 20000],
        ["Banks", "13011", 34.35, -83.51, 2000],
    ]


def test_year_of_need_can_be_chosen(tmp_path):
    table = NEED_TABLES["Map the Meal Gap"]
    assert "it has 2021, 2022" in init(tmp_path, *GEORGIA, "--need-year", "2019", need=table).output
    assert "for 2021" in init(tmp_path, *GEORGIA, "--need-year", "2021", need=table).output
    assert counties(tmp_path, "people_in_need") == {"Clarke": "19000", "Banks": "1900"}


def test_congressional_district_is_not_taken_for_a_county(tmp_path):
    header = ["FIPS", "# of Food Insecure Persons Overall"]
    table = xlsx({"County": [header, [4001, 15000]], "Congressional District": [header, [4001, 99000]]})
    init(tmp_path, "--state", "AZ", "--counties", "Apache", need=table)
    assert counties(tmp_path, "people_in_need") == {"Apache": "15000"}


def test_running_again_fills_blanks_and_keeps_the_users_work(tmp_path):
    init(tmp_path)
    init(tmp_path, "--start-month", "2023-05", *GEORGIA)
    folder = Folder(tmp_path / "data")
    assert str(load_settings(folder).start_month) == "2023-05-01"
    edited = folder.settings.read_text(encoding="utf-8") + "day = 9\n"
    folder.settings.write_text(edited, encoding="utf-8")
    path = folder.network / "counties.csv"
    clarke = path.read_text(encoding="utf-8").splitlines()[1]
    typed = "county,fips,latitude,longitude,people_in_need,from_month,contact\n"
    typed += f"{clarke},\nBanks,,34.4,-83.5,77,,dock 2\n"
    path.write_text(typed, encoding="utf-8")
    result = init(
        tmp_path, "--start-month", "2020-01", *GEORGIA, centers=CENTERS, need=NEED_TABLES["SAIPE tool"]
    )
    assert 'Kept your people_in_need for "Banks"' in result.output
    assert folder.settings.read_text(encoding="utf-8") == edited
    assert path.read_text(encoding="utf-8").splitlines()[1:] == [
        "Clarke,13059,33.95,-83.38,20000,,",
        "Banks,13011,34.4,-83.5,77,,dock 2",
    ]


def test_counties_of_one_name_are_named_apart(tmp_path):
    typed = "Richmond city, Richmond County, Washington, VA, Washington TN, James City, 51540"
    init(tmp_path, "--state", "va,Tennessee", "--counties", typed)
    assert counties(tmp_path, "fips") == {
        "Richmond city": "51760",
        "Richmond County": "51159",
        "Washington, VA": "51191",
        "Washington, TN": "47179",
        "James City": "51095",
        "Charlottesville": "51540",
    }


def test_former_counties_mean_their_successors(tmp_path):
    table = "FIPS,people in need\n51019,6000\n51515,900\n46113,4000\n12086,300000\n9110,100000\n"
    typed = "Bedford, Bedford city, Shannon, Dade, Capitol Planning Region"
    init(tmp_path, "--state", "VA,SD,FL,CT", "--counties", typed, need=table)
    assert counties(tmp_path, "people_in_need") == {
        "Bedford": "6900",
        "Oglala Lakota": "4000",
        "Miami-Dade": "300000",
        "Capitol": "100000",
    }
    assert all(counties(tmp_path, "latitude").values())


def test_state_alone_lists_all_its_counties(tmp_path):
    init(tmp_path, "--state", "DE")
    assert list(counties(tmp_path, "fips")) == ["Kent", "New Castle", "Sussex"]


@pytest.mark.parametrize(
    ("arguments", "tables", "message"),
    [
        (("--state", "GA", "--counties", "Clark"), {}, 'Did you mean "Clarke"'),
        (("--state", "Gorgia"), {}, "Did you mean Georgia"),
        (("--state", "VA", "--counties", "Richmond"), {}, '"Richmond County VA", "Richmond city VA"'),
        ((), {"centers": CENTERS}, "which counties you serve"),
        (("--state", "DE"), {"centers": CENTERS}, "none of your counties"),
        (GEORGIA, {"need": CENTERS}, "Poverty Estimate, All Ages"),
        (GEORGIA, {"need": "FIPS,people in need\n13059,5\n13059,6\n"}, "several lines"),
        (GEORGIA, {"need": "FIPS,Food Insecure\n13059,15.5\n13011,9.1\n"}, "holds rates"),
        (
            GEORGIA,
            {"need": "FIPS,Food Insecure People,Food Insecure Persons\n13059,5,6\n"},
            "several columns",
        ),
    ],
)
def test_mistake_writes_nothing(tmp_path, arguments, tables, message):
    result = init(tmp_path, *arguments, **tables)
    assert (result.exit_code, (tmp_path / "data").exists()) == (2, False)
    assert message in result.output


def test_outlines_are_closed_rings_around_their_centers():
    codes = [county.fips for county in all_counties()[::40]] + ["02016", "46102"]
    outlines = county_outlines([*codes, "99999"])
    assert list(outlines) == codes
    for code, (latitude, longitude) in county_centers(codes).items():
        assert all(ring[0] == ring[-1] for ring in outlines[code])
        longitudes, latitudes = zip(*(point for ring in outlines[code] for point in ring), strict=True)
        assert min(latitudes) < latitude < max(latitudes)
        assert min(longitudes) < longitude < max(longitudes) < 0
