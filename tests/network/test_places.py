"""Places by ZIP code and by places.csv, and the facility of a line that names none."""

import pytest

from dagster_project.errors import UnreadableFileError, UsageError
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.reader import read_export
from dagster_project.network.files import read_network
from tests.exports.samples import codes, delimited, good, rejected

RALEIGH, DURHAM, CHARLOTTE = "27601", "27701", "28202"
NETWORK = {
    "counties": "county,fips,latitude,longitude,people_in_need\n"
    "Wake,37183,35.8,-78.6,90\nDurham,37063,36,-78.9,40",
    "facilities": "facility,role,latitude,longitude\nMain,branch,35.8,-78.6",
}
TWO_SITES = "facility,role,latitude,longitude,from_month\nMain,branch,35.8,-78.6,\nWest,branch,36,-78.9,{}"


@pytest.fixture
def read(tmp_path):
    def reading(header, rows, settings=None, name="orders.csv", **files):
        (tmp_path / "network").mkdir(exist_ok=True)
        for stem, text in (NETWORK | files).items():
            (tmp_path / "network" / f"{stem}.csv").write_text(text + "\n", encoding="utf-8")
        lines = [[f"2024-{n:02}-05", 100, *row] for n, row in enumerate(rows, 1)]
        (tmp_path / "export").write_text(delimited([["Date", "Pounds", *header], *lines]), encoding="utf-8")
        settings = ReadingSettings.model_validate(settings or {})
        names = read_network(tmp_path / "network", settings).names
        return read_export(tmp_path / "export", name, "shipments", settings, names)

    return reading


def places(export):
    return [line[2] for line in good(export)]


@pytest.mark.parametrize("header", ["ZIP", "Agency Postal Code", "Ship-to Post Code", "Destination"])
def test_zip_codes_in_their_forms(read, header):
    forms = [RALEIGH, "27601-1234", "276011234", "27601.0", "27,601", "Raleigh, NC 27601", DURHAM]
    export = read([header], [[form] for form in forms])
    assert (places(export), codes(export), export.columns["zip"]) == (["Wake"] * 6 + ["Durham"], [], header)


def test_delivery_zip_is_read_and_never_the_billing_one(read):
    assert places(read(["Bill-to ZIP", "ZIP", "Ship To ZIP"], [[CHARLOTTE, CHARLOTTE, DURHAM]])) == ["Durham"]
    with pytest.raises(UnreadableFileError, match="No header is recognised as county"):
        read(["Bill-to ZIP"], [[RALEIGH]])


def test_zip_code_is_not_taken_for_a_fips_code(read):
    assert places(read(["County"], [["37183"]])) == ["Wake"]
    export = read(
        ["Postal"], [["37183"], [RALEIGH], [RALEIGH]], {"exports": {"shipments": {"county": "Postal"}}}
    )
    assert places(export) == ["Bedford County, TN", "Wake", "Wake"]
    assert "nearest" not in read(["County"], [[CHARLOTTE]]).lines.reason[0]


@pytest.mark.parametrize(
    ("counties", "found"),
    [
        (
            "Suffolk,25025,42.3,-71.1,9\nMiddlesex,25017,42.5,-71.4,9",
            {"2108": "Suffolk", "2139": "Middlesex"},
        ),
        (
            "Roanoke,51161,37.3,-80,9\nRoanoke city,51770,37.3,-79.9,9",
            {"24011": "Roanoke city", "24179": "Roanoke"},
        ),
        (
            "Wake,,35.8,-78.6,9\nOrange,,36,-79.1,9",
            {"27514": "Orange", "27601": "Wake", "32801": "Orange County, FL"},
        ),
    ],
)
def test_zip_finds_its_county_among_namesakes(read, counties, found):
    position = ",".join(counties.split(",")[2:4])
    files = {
        "counties": f"county,fips,latitude,longitude,people_in_need\n{counties}",
        "facilities": f"facility,role,latitude,longitude\nMain,branch,{position}",
    }
    assert places(read(["ZIP"], [[code] for code in found], **files)) == list(found.values())


def test_zip_beyond_the_network_goes_outside_with_a_warning(read):
    rows = [[RALEIGH], [DURHAM], [CHARLOTTE]]
    export = read(["ZIP"], rows)
    assert (list(export.lines.destination_type), codes(export)) == (
        ["county", "county", "outside"],
        ["zip_outside"],
    )
    assert "Mecklenburg County, NC 100 lb" in export.notes[0].message
    assert codes(read(["ZIP"], rows, {"destinations": {"outside": ["Mecklenburg"]}})) == []
    assert rejected(read(["ZIP"], [[CHARLOTTE]])) == {2: "unknown county"}


def test_lines_with_no_place(read):
    rows = [[RALEIGH], [""], ["00000"], ["27600"], ["#N/A"]]
    export = read(["ZIP"], rows)
    assert rejected(export) == {3: "no county", 4: "no county", 5: "unknown zip", 6: "error cell"}
    assert [(note.code, note.month.month) for note in export.notes] == [("no_place", 2), ("no_place", 3)]
    assert "with 100 lb" in export.notes[0].message
    export = read(["ZIP"], rows, {"destinations": {"blank": "outside"}})
    assert (places(export), codes(export), list(rejected(export))) == (
        ["Wake", *["(no place)"] * 2],
        [],
        [5, 6],
    )


def test_county_comes_first_then_a_listed_agency_then_the_zip(read):
    listed = f"place,county\nA7,Durham County\n{CHARLOTTE},37183\n9,outside"
    rows = [
        ["Wake", "A7", DURHAM],
        ["", "a7", RALEIGH],
        ["", "B", RALEIGH],
        ["", "B", CHARLOTTE],
        ["", "009", ""],
    ]
    export = read(["County", "Agency No", "ZIP"], rows, places=listed)
    assert (places(export), codes(export)) == (["Wake", "Durham", "Wake", "Wake", "(outside)"], [])
    export = read(["Agency No"], [["A7"], ["B"]], places=listed)
    assert (places(export), rejected(export)) == (["Durham"], {3: "unknown county"})
    assert "places.csv" in export.lines.reason[1]


def test_any_column_can_hold_the_key(read):
    by_town = {"exports": {"shipments": {"county": "Town"}}}
    assert places(read(["Town"], [["CARY"]], by_town, places="place,county\nCary,Wake")) == ["Wake"]


@pytest.mark.parametrize(
    ("lines", "problem"),
    [
        ("A7,Wkae", r'line 2: the county "Wkae" is not in counties.csv \(the nearest name is "Wake"\)'),
        ("A7,Wake\nA7,Wake\na7,Durham", "line 4: this place has another county on line 2"),
        ("A7,Wake\n,Wake", "line 3: the place is missing"),
    ],
)
def test_mistakes_in_places_csv(read, lines, problem):
    with pytest.raises(UsageError, match=f"network/places.csv, {problem}"):
        read(["County"], [["Wake"]], places=f"place,county\n{lines}")


def test_file_for_one_county_can_say_so_in_its_name(read):
    export = read([], [[]], name="2024/Durham County orders Q1 2024.csv")
    assert (places(export), codes(export)) == (["Durham"], ["placed_by_sheet"])
    with pytest.raises(UnreadableFileError, match="No header is recognised as county"):
        read([], [[]], name="Wake Food Bank.csv")


def test_without_a_facility_column_a_line_is_from_the_only_one_open(read):
    export = read(["County"], [["Durham"]] * 2, facilities=TWO_SITES.format("2024-02"))
    assert ([line[1] for line in good(export)], rejected(export)) == (["Main"], {3: "no facility"})
    assert codes(export) == []


def test_or_from_the_only_one_that_serves_its_county(read):
    files = {"facilities": TWO_SITES.format(""), "lanes": "facility,county\nMain,Wake\nWest,Durham"}
    export = read(["County"], [["Wake"], ["Durham"]], **files)
    assert ([line[1] for line in good(export)], codes(export)) == (["Main", "West"], ["placed_by_lane"])
    with pytest.raises(UnreadableFileError, match='facility = "its header"'):
        read(["County"], [["Wake"]], **files | {"lanes": files["lanes"] + "\nWest,Wake"})


def sites(tmp_path, facilities, counties=NETWORK["counties"]):
    (tmp_path / "facilities.csv").write_text(facilities, encoding="utf-8")
    (tmp_path / "counties.csv").write_text(counties + "\n", encoding="utf-8")
    return read_network(tmp_path, ReadingSettings())


@pytest.mark.parametrize(
    ("lines", "latitudes"),
    [
        (f"facility,ZIP Code\nMain,{DURHAM}-1234\n", [36.0]),
        (f"facility,latitude,longitude,zip\nMain,35.5,-78.6,{DURHAM}\n", [35.5]),
        (f"facility,lat,lon,position_guessed,zip\nMain,35.5,-78.6,while at 35.5 -78.6,{DURHAM}\n", [36.0]),
        (
            f"facility,zip,from_month\nMain,{RALEIGH},\nMain,{DURHAM},2024-02\nMain,,2024-05\n",
            [35.8, 36.0, 36.0],
        ),
    ],
    ids=["alone", "coordinates come first", "but not a guess", "dated"],
)
def test_facility_is_placed_by_its_zip_code(tmp_path, lines, latitudes):
    facilities = sites(tmp_path, lines).facilities
    assert list(facilities["latitude"].round(1)) == latitudes
    assert not facilities["position_guessed"].any()


@pytest.mark.parametrize(("code", "problem"), [("27600", "no US ZIP code"), ("", "Or give its ZIP code")])
def test_facility_without_a_place(tmp_path, code, problem):
    with pytest.raises(UsageError, match=f"line 2: .*{problem}"):
        sites(tmp_path, f"facility,role,zip\nMain,branch,{code}\n")


def test_other_meals_are_a_count(tmp_path):
    counties = (
        'county,latitude,longitude,people_in_need,other_meals\nWake,35.8,-78.6,90,"{}"\nDurham,36,-79,40,'
    )
    meals = sites(tmp_path, NETWORK["facilities"], counties.format("12,500")).counties["other_meals"]
    assert meals.fillna(-1).tolist() == [12500, -1]
    with pytest.raises(UsageError, match="line 2: other_meals must be 0 or more"):
        sites(tmp_path, NETWORK["facilities"], counties.format(-5))


def test_three_digits_are_a_county_only_under_a_fips_header(read):
    assert places(read(["FIPS"], [["183"], ["63"], ["063"]])) == ["Wake", "Durham", "Durham"]
    assert rejected(read(["County Code"], [["Wake"], ["63"]])) == {3: "unknown county"}
