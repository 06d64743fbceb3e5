"""`init --places`, and need by ZIP code. The ZIP codes are real; districts, pounds and need are made up."""

import json
import zipfile
from itertools import pairwise

import pytest

from dagster_project.exports.reader import read_export
from dagster_project.exports.values.zip_codes import zip_code
from dagster_project.network.outlines import place_outlines
from tests.exports.samples import xlsx
from tests.starter.newcomers import MONTHS, shipments

PLACES = "place,county\n53206,North Side\n53209,North Side\n53204,South Side\n53215,South Side\n"
PEOPLE = {"53206": 3000, "53209": 1000, "53204": 2500, "53215": 1500}
BY_ZIP = "zip,households\n" + "".join(f"{code},{people}\n" for code, people in PEOPLE.items())
POUNDS = {"53206": 700, "53209": 200, "53204": 300, "53215": 100}
RACINE, WAUKESHA = "53403", "53186"
BY_COUNTY = "county,fips,people_in_need\nMilwaukee,55079,80000\nRacine,55101,9000\nWaukesha,55133,7000\n"
MEAL_GAP = ["State FIPS", "County FIPS", "ZCTA", "Year", "# of Food Insecure Persons Overall"]
MEAL_GAP_ROWS = [
    *([55, 55079, int(code), year, n + 2022 - year] for code, n in PEOPLE.items() for year in (2021, 2022)),
    [55, 55089, 53209, 2022, 1000],
]


def census(count, label):
    """As data.census.gov writes it: two headers, and a comma at the end of every line."""
    lines = [f'"860Z200US{code}","ZCTA5 {code}","{9 * n}","{n}","77",' for code, n in PEOPLE.items()]
    headers = [
        f'\ufeff"GEO_ID","NAME","{count[:-2]}9E","{count}","{count[:-1]}M",',
        f'"Geography","Geographic Area Name","Estimate!!Total","{label}","Margin of Error!!Total",',
    ]
    return "\r\n".join([*headers, *lines, '"860Z200US53203","ZCTA5 53203","0","-","**",', ""])


ZIP_TABLES = {
    "a plain list": BY_ZIP,
    "Map the Meal Gap": xlsx(
        {
            "County": [["FIPS", "Year", MEAL_GAP[-1]], [55079, 2022, 99999]],
            "ZCTA": [MEAL_GAP, *MEAL_GAP_ROWS],
        }
    ),
    "its sheet as CSV": "\n".join(",".join(map(str, row)) for row in [MEAL_GAP, *MEAL_GAP_ROWS]) + "\n",
    "S1701": census("S1701_C02_001E", "Estimate!!Below poverty level!!Population for whom status is known"),
    "B17001": census("B17001_002E", "Estimate!!Total:!!Income in the past 12 months below poverty level:"),
}


def by_zip(pounds, months=MONTHS[:1]):
    return {"out.csv": shipments(pounds, months, "date,Agency ZIP,pounds")}


def divided(new, files, places=PLACES, zips=BY_ZIP, **options):
    given = ("--places", new.file("districts.csv", places), "--need", new.file("zips.csv", zips))
    return new.init(files, *given, **{"need": BY_COUNTY} | options)


@pytest.mark.parametrize("table", ZIP_TABLES)
def test_a_bank_of_one_city(new, table):
    new.init(by_zip(POUNDS), "--places", new.file("districts.csv", PLACES), need=ZIP_TABLES[table])
    assert new.column("people_in_need") == {"North Side": 4000, "South Side": 4000}
    assert new.pounds() == {"North Side": 900, "South Side": 400}
    north = 0.75 * zip_code("53206").latitude + 0.25 * zip_code("53209").latitude
    assert new.column("latitude")["North Side"] == pytest.approx(north, abs=1e-4)
    assert (new.settings.place_word, new.settings.timezone) == ("district", "America/Chicago")
    assert "not seen" not in new.said


@pytest.mark.slow
def test_districts_share_out_their_countys_need_and_the_others_stay(new):
    divided(new, by_zip(POUNDS | {RACINE: 50, WAUKESHA: 60}, MONTHS[:2]))
    need = {"Racine": 9000, "Waukesha": 7000, "North Side": 40000, "South Side": 40000}
    assert new.column("people_in_need") == need
    new.steps()
    received = dict(new.rows("SELECT county, sum(received_lbs) FROM county_service GROUP BY county"))
    assert received == {"North Side": 1800, "South Side": 800, "Racine": 100, "Waukesha": 120}


def test_a_zip_code_that_the_file_lacks_is_reported_with_its_pounds_and_people(new):
    divided(new, by_zip(POUNDS | {"53212": 45, RACINE: 50}), zips=BY_ZIP + "53212,2000\n")
    assert "53212 (45 lb)" in new.said
    assert "53212 (2,000)" in new.said
    assert new.column("people_in_need")["North Side"] == 32000
    assert new.pounds()["outside"] == 45
    path = new.folder.inbox / "shipments" / "out.csv"
    (note,) = read_export(path, path.name, "shipments", new.settings, new.network.names).notes
    assert "53212" in note.message


def test_lines_that_name_their_county_go_to_the_district_of_their_zip_code_or_agency(new):
    lines = [
        "Milwaukee,A1,53206",
        "Milwaukee County,A2,",
        "Milwaukee,A3,53212",
        "Milwaukee,A4,",
        "Racine,A5,",
    ]
    text = "date,pounds,county,agency,zip\n"
    text += "".join(
        f"2024-01-01,{lbs},{line}\n" for lbs, line in zip((900, 400, 7, 2, 80), lines, strict=True)
    )
    divided(new, {"out.csv": text}, PLACES + "A2,South Side\n")
    assert new.pounds() == {"North Side": 900, "South Side": 400, "outside": 9, "Racine": 80}
    assert "that got 9 lb" in new.said


def test_a_county_that_the_file_names_keeps_the_rest_of_itself(new):
    text = "date,county,zip,pounds\n2024-01-01,Milwaukee,53206,70\n2024-01-01,Milwaukee,53215,30\n"
    places = "53206,North Side\n53204,Milwaukee\n"
    divided(new, {"out.csv": text + "2024-01-01,Racine,,20\n"}, places)
    assert new.column("people_in_need") == {"Milwaukee": 50000, "Racine": 9000, "North Side": 30000}
    assert new.pounds() == {"North Side": 70, "Milwaukee": 30, "Racine": 20}


def test_one_code_over_the_line_does_not_replace_its_county(new):
    files = by_zip(POUNDS | {WAUKESHA: 500, "53007": 10})
    divided(new, files, PLACES + "53007,North Side\n", BY_ZIP + "53007,2000\n")
    assert new.column("people_in_need") == {"Waukesha": 7000, "North Side": 48000, "South Side": 32000}
    assert new.pounds() == {"North Side": 910, "South Side": 400, "Waukesha": 500}


def test_a_folder_is_divided_later_and_its_lines_are_then_moved(new):
    new.init(by_zip(POUNDS | {RACINE: 150}), need=BY_COUNTY)
    assert "Milwaukee holds 90% of the need" in new.said
    counties = "county,fips,latitude,longitude,people_in_need,from_month,other_meals\n"
    counties += (
        'Milwaukee,55079,43,-88,"80,000",,1000\nMilwaukee,,,,88000,2024-03,\nRacine,55101,42.7,-88,9000,,\n'
    )
    new.write("network/counties.csv", counties)
    new.write("network/lanes.csv", "facility,county\nMain,Milwaukee\nMain,Racine\n")
    zips = ("--need", new.file("zips.csv", BY_ZIP))
    for _ in range(2):
        new.cli("init", "--places", new.file("districts.csv", PLACES), *zips)
        assert list(new.network.counties["people_in_need"]) == [9000, 40000, 44000, 40000, 44000]
    assert new.network.counties["other_meals"].sum() == 1000
    assert sorted(new.network.lanes["county"]) == ["North Side", "Racine", "South Side"]
    assert new.settings.place_word == "place"
    new.cli("init", "--places", new.file("more.csv", "53209,South Side\n"), *zips)
    assert sorted(new.network.counties["people_in_need"]) == [9000, 30000, 33000, 50000, 55000]
    assert new.pounds() == {"North Side": 700, "South Side": 600, "Racine": 150}
    new.init(by_zip(POUNDS, MONTHS[1:2]), need=None)
    assert new.settings.destinations.outside == []


def test_connecticuts_planning_regions(new):
    places = "ZIP code,Planning region\n6106,Capitol\n6066,Capitol\n6510,South Central Connecticut\n"
    need = "FIPS,people in need\n9110,100000\n9170,60000\n9190,50000\n"
    files = by_zip({"06106": 500, "06066": 100, "06510": 300, "06511": 5})
    new.init(files, "--places", new.file("regions.csv", places), need=need)
    assert new.column("people_in_need") == {"Capitol": 100000, "South Central Connecticut": 60000}
    assert new.pounds() == {"Capitol": 600, "South Central Connecticut": 300, "outside": 5}
    assert "06511 (5 lb)" in new.said


def test_need_by_zip_code_adds_up_to_counties_too(new):
    with zipfile.ZipFile(path := new.file("download.zip", ""), "w") as archive:
        archive.writestr("ACSDT5Y2022.B17001-Column-Metadata.csv", "Column Name,Label\n")
        archive.writestr("ACSDT5Y2022.B17001-Data.csv", ZIP_TABLES["B17001"])
    new.init(by_zip(POUNDS), "--need", path, need=None)
    assert new.column("people_in_need") == {"Milwaukee": 8000}
    assert "under half of the ZIP codes of Milwaukee" in new.said


def test_agencies_with_numbers_like_zip_codes_go_to_their_counties(new):
    files = {"out.csv": shipments({"1001": 90, "1002": 10}, MONTHS[:1], "date,Agency No,pounds")}
    new.init(
        files,
        "--places",
        new.file("agencies.csv", "agency,county\n1001,Clarke\n1002,Oconee\n"),
        "--state",
        "GA",
    )
    assert new.pounds() == {"Clarke": 90, "Oconee": 10}


@pytest.mark.parametrize(
    ("places", "zips", "message"),
    [
        (PLACES + "53206,South Side\n", BY_ZIP, 'line 6: "53206" belongs to "North Side" on line 2'),
        (PLACES + "53212,\n", BY_ZIP, "line 6: a cell is blank"),
        (PLACES + "53212,East Side\n", BY_ZIP, 'No ZIP code of "East Side" has a figure'),
        (PLACES + "A7,Nrth Side\n", BY_ZIP, '"Nrth Side", which is no county of yours'),
        (PLACES, BY_ZIP + "53206,5\n", "line 6: an earlier line gives 53206 another count"),
        (PLACES, "zip,poor\n53206,12.5\n53204,9.1\n", "holds rates"),
        (PLACES, "zip,adults,all\n53206,200,300\n", "--need-column adults or --need-column all"),
    ],
)
def test_mistake_writes_nothing(new, places, zips, message):
    assert message in divided(new, by_zip(POUNDS | {RACINE: 90}), places, zips, status=2).said
    assert not new.root.exists()


REGIONS = "Region,latitude,longitude,people_in_need\n"
REGIONS += "Lazio,41.9,12.5,500\nUmbria,43.1,12.4,400\nMarche,43.6,13.5,300\n"


def test_nothing_american_is_guessed_abroad(new):
    files = {
        "out.csv": shipments({"00118": 90, "06121": 10, "20121": 3}, MONTHS[:1], "date,Postal code,pounds")
    }
    new.init(
        files, "--places", new.file("codes.csv", "00118,Lazio\n06121,Umbria\n60121,Marche\n"), need=REGIONS
    )
    assert (new.settings.timezone, new.settings.place_word) == ("Europe/Rome", "region")
    assert new.pounds() == {"Lazio": 90, "Umbria": 10, "outside": 3}
    assert "County" not in new.said


def test_a_namesake_over_the_border_is_no_us_county(new):
    need = "county,latitude,longitude,people_in_need\nNiagara,43.05,-79.3,500\nHamilton,43.25,-79.9,450\n"
    new.init({"out.csv": shipments({"Niagara": 9, "Hamilton": 8}, header="date,District,pounds")}, need=need)
    assert new.network.counties["fips"].isna().all()
    assert (new.settings.timezone, new.settings.place_word) == ("America/Toronto", "district")


def square(west, **properties):
    ring = [[west, 43], [west + 1, 43], [west + 1, 44], [west, 44], [west, 43]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def test_outlines_of_zip_codes_are_joined_into_districts(new):
    features = [square(-90 + n, ZCTA5CE20=code, city="Milwaukee") for n, code in enumerate(list(PEOPLE)[:2])]
    drawn = new.file("zips.json", json.dumps({"type": "FeatureCollection", "features": features}))
    given = ("--places", new.file("districts.csv", PLACES), "--outlines", drawn)
    new.init(by_zip(POUNDS), *given, need=BY_ZIP)
    assert 'no outline for "South Side"' in new.said
    outlines = place_outlines(new.folder.network, {"North Side": None, "South Side": None, "Racine": "55101"})
    assert list(outlines) == ["North Side", "Racine"]
    (ring,) = outlines["North Side"]
    assert set(ring) == {(x, y) for x in (-90, -89, -88) for y in (43, 44)}
    assert sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in pairwise(ring)) == -4


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<kml/>", "line 1"),
        ('{"type": "Topology"}', "not laid out"),
        (json.dumps(square(5e5)), "not degrees"),
    ],
)
def test_outlines_that_cannot_be_read_are_refused_by_init_and_passed_over_later(new, content, cause):
    assert (
        cause in new.init({"out.csv": shipments()}, "--outlines", new.file("a.json", content), status=2).said
    )
    new.init({}).write("network/outlines.geojson", content)
    assert cause in new.network.notes[0]
    assert list(place_outlines(new.folder.network, {"Clarke": "13059"})) == ["Clarke"]


@pytest.mark.slow
def test_the_need_of_districts_can_follow(new):
    new.init(by_zip(POUNDS | {RACINE: 150}), "--places", new.file("districts.csv", PLACES), need=None)
    new.cli("init", "--need", new.file("counties.csv", BY_COUNTY), "--need", new.file("zips.csv", BY_ZIP))
    assert new.column("people_in_need") == {"Racine": 9000, "North Side": 40000, "South Side": 40000}
    assert "but not the need" in new.cli("init", "--places", new.file("one.csv", "53209,South Side\n")).output
