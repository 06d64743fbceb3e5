"""`fairshare init --from`. The counties are real; agencies, pounds and need are made up."""

import gzip
import re
import tomllib
import zipfile
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dagster_project.exports.kinds import KINDS
from dagster_project.folder import visible_files
from dagster_project.settings import load_settings
from dagster_project.starter.settings_file import SettingsFile
from dagster_project.starter.templates import settings_text
from tests.banks import Bank
from tests.exports.samples import xlsx
from tests.starter.newcomers import GEORGIA, MONTHS, shipments


@pytest.mark.slow
def test_order_lines_by_county_reach_a_result_with_no_file_edited(new):
    case = Bank.case("line-items", new.given.root / "case")
    for path in visible_files(case.folder.inbox):
        new.given.write(f"exports/{path.name}", path.read_bytes())
    new.init({}, need=(case.folder.network / "counties.csv").read_bytes())
    assert [len(visible_files(new.folder.inbox / kind)) for kind in KINDS] == [1, 7, 1, 1]
    assert new.settings.aliases == load_settings(case.folder).aliases
    assert new.settings.inventory.working_stock_days == "usual"
    assert new.settings.exports.shipments.skip == {}
    assert 'skip = { "Is Non Food" = ["True"] }' in new.said
    written = new.folder.settings.read_text(encoding="utf-8").splitlines()
    cited = re.findall(r"fairshare\.toml, line (\d+): (.+)", new.printed)
    assert len(cited) == 7
    assert [written[int(number) - 1].split("   #")[0] for number, _ in cited] == [line for _, line in cited]
    new.write(
        f"inbox/donations/{(path := next(new.folder.inbox.glob('donations/*'))).name}", path.read_bytes()
    )
    new.steps()
    assert new.statuses()[:3] == ["complete"] * 3
    assert new.values("SELECT count(*) FROM rejected_rows") == [0]
    assert new.values("SELECT round(sum(pounds)) FROM shipments") == [923554]
    assert new.rows("SELECT facility, position_guessed FROM facilities ORDER BY ALL") == [
        ("Annex", True),
        ("Main", True),
    ]


def test_zip_codes_in_a_gzip_with_blanks_and_a_far_load(new):
    codes = {"30601": 9000, "30547-1234": 1000, "30677": 1500, "30633": 2000, "30680": 3000, "": 200}
    text = shipments(codes, header="Ship Date,Agency Zip,Weight") + "2024-02-01,79901,900\n"
    new.init({"orders.csv.gz": gzip.compress(text.encode()), "README.md": "Our orders.\n"})
    assert new.pounds() == {county: 4 * lbs for county, lbs in GEORGIA.items()} | {"outside": 1700}
    assert new.settings.exports.require == ["shipments"]
    assert "no county or ZIP code hold 800 lb" in new.said
    assert "El Paso County, TX 900 lb" in new.said
    facility = new.network.facilities.iloc[0]
    clarke = new.network.counties.set_index("county").loc["Clarke"]
    assert (facility.latitude, facility.longitude) == (clarke.latitude, clarke.longitude)


def test_without_need_the_rest_is_done_and_the_table_can_follow(new):
    counties = {"Cook": 9000, "DuPage": 3000, "Will": 2000}
    new.init({"out.csv": shipments(counties)}, need=None)
    assert "feedingamerica.org" in new.said
    assert new.settings.timezone == "America/Chicago"
    need = new.given.write("need.csv", "fips,people in need\n17031,90\n17043,30\n17197,20\n13075,5\n")
    new.cli("init", "--need", str(need))
    assert list(new.network.counties["people_in_need"]) == [90, 30, 20]


def test_cities_namesakes_misspellings_and_words(new):
    counties = {
        "ROANOKE CITY": 9000, "ROANOKE": 4000, "Salem": 2000, "FRANKLIN": 3000, "Botetort": 1000,
        "Bedford": 800, "BEDFORD CITY": 100, "Mobile": 300, "Spoiled": 50,
    }  # fmt: skip
    need = "fips,people in need\n" + "".join(f"51{code:03},1000\n" for code in range(1, 841))
    new.init({"out.csv": shipments(counties, MONTHS[:1])}, need=need)
    assert new.pounds() == {
        "Roanoke city": 9000, "Roanoke County": 4000, "Salem": 2000, "Franklin County": 3000,
        "Botetourt": 1000, "Bedford": 900, "outside": 300, "Spoiled": 50,
    }  # fmt: skip
    assert new.settings.destinations.waste == ["Waste", "Spoiled"]


def test_a_near_county_that_gets_little_stays_and_a_far_one_goes_outside(new):
    text = shipments(GEORGIA | {"Jackson": 20, "Chatham": 20, "Elbert": 0}) + "2024-02-01,Walton,30\n"
    new.init({"out.csv": text}, need=None)
    assert new.settings.destinations.outside == ["Chatham", "Walton", "Elbert"]


def test_a_bank_across_a_state_line(new):
    counties = {"Jackson,MO": 9000, "Clay,MO": 3000, "Platte,MO": 1000, "Johnson,KS": 2000, "Johnson,MO": 900}
    need = "fips,people in need\n29095,90\n29047,30\n29165,10\n20091,20\n29101,9\n"
    new.init({"out.csv": shipments(counties, MONTHS[:1], "date,county,state,pounds")}, need=need)
    assert new.pounds() == {
        "Jackson": 9000,
        "Clay": 3000,
        "Platte": 1000,
        "Johnson, KS": 2000,
        "Johnson, MO": 900,
    }


def test_a_doubt_about_the_state_is_asked_and_writes_nothing(new):
    files = {"out.csv": shipments({"Washington": 500, "Jefferson": 400})}
    assert "--state" in new.init(files, need=None, status=2).said
    assert not new.root.exists()
    new.init(files, "--state", "GA", need=None)
    assert "13303" in (new.folder.network / "counties.csv").read_text(encoding="utf-8")


def test_a_list_of_ones_own_keeps_its_columns_and_a_neglected_county(new):
    names = ("Alder", "Birch", "Cedar", "Dogwood", "Elm")
    need = "county,latitude,longitude,people_in_need,served_share,from_month\n"
    need += (
        "".join(f"{name},40.{i},-90.1,1000,,\n" for i, name in enumerate(names)) + "Elm,,,900,0.5,2024-03\n"
    )
    new.init({"out.csv": shipments(dict.fromkeys(names[:4], 500))}, need=need)
    counties = new.network.counties
    assert list(counties["county"]) == [*names, "Elm"]
    assert list(counties["served_share"]) == [1, 1, 1, 1, 1, 0.5]
    assert "Elm got no food" in new.said


def test_a_sheet_for_each_county_in_a_zip(new):
    book = xlsx({county: [["Date", "Lbs"], [date(2024, 1, 1), lbs]] for county, lbs in GEORGIA.items()})
    with zipfile.ZipFile(new.given.write("exports/all.zip", ""), "w") as archive:
        archive.writestr("../../2024.xlsx", book)
    assert new.init({}).pounds() == GEORGIA
    assert [path.name for path in (new.folder.inbox / "shipments").iterdir()] == ["2024.xlsx"]


def test_a_file_for_each_county_with_no_county_column(new):
    files = {f"{county} 2024.csv": f"Date,Weight\n2024-01-01,{lbs}\n" for county, lbs in GEORGIA.items()}
    files |= {"Other 2024.csv": "Date,Weight\n2024-01-01,70\n", "Chatham.csv": "Date,Weight\n2024-01-01,5\n"}
    assert new.init(files).pounds() == GEORGIA | {"outside": 75}


def test_what_two_files_hold_is_counted_once_and_a_chance_likeness_is_not(new):
    likeness = "date,county,pounds\n2024-01-01,Banks,1000\n2024-01-02,Banks,4000\n"
    new.init({"all.csv": shipments(), "barrow.csv": shipments({"Barrow": 3000}), "more.csv": likeness})
    assert "Shipments: 71,000 lb" in new.said
    assert "Another 12,000 lb of the shipments are in more than one file" in new.said


def test_a_city_and_its_county_are_the_county_and_two_counties_are_neither(new):
    places = {"WINDER-BARROW" if name == "Barrow" else name: lbs for name, lbs in GEORGIA.items()}
    new.init({"a.csv": shipments(places | {"Banks-Oconee": 10}, MONTHS[:1])})
    assert new.pounds() == GEORGIA | {"outside": 10}


def test_names_of_warehouses_roles_and_lanes(new):
    out = "date,warehouse,county,pounds\n" + "".join(
        f"2024-01-01,{site},{county},{lbs}\n"
        for site, county, lbs in [
            ("Athens Warehouse", "Clarke", 9000), ("ATH", "Oconee", 1500), ("Cooler", "Barrow", 300),
            ("Branch 2", "Banks", 1000), ("Branch 3", "Madison", 2000),
        ]
    )  # fmt: skip
    moves = "date,from,to,pounds\n2024-01-01,=Depot,Athens,20000\n2024-01-01,=Depot,Branch 2,3000\n"
    new.init({"a.csv": out, "b.csv": moves})
    assert new.pounds(by="facility") == {"Athens": 10800, "Branch 2": 1000, "Branch 3": 2000}
    assert dict(new.network.facilities[["facility", "role"]].to_numpy().tolist())["=Depot"] == "hub"
    assert "\n'=Depot," in (new.folder.network / "facilities.csv").read_text(encoding="utf-8")
    assert len(new.network.lanes) == 5


def test_names_are_joined_by_the_counties_they_serve_and_where_food_arrives(new):
    lanes = [
        "Athens,Clarke",
        "Athens Community Store,Clarke",
        "Athens Hills,Banks",
        "Truck 7,Oconee",
        ",Barrow",
    ]
    out = "date,warehouse,county,pounds\n" + "".join(f"2024-01-01,{lane},100\n" for lane in lanes)
    receipts = "date,facility,pounds\n2024-01-01,Athens,400\n2024-01-01,Athens Hills,100\n"
    new.init({"out.csv": out, "receipts.csv": receipts})
    assert new.pounds(by="facility") == {"Athens": 400, "Athens Hills": 100}
    assert 'No donation or transfer goes to "Truck 7"' in new.said


def test_counties_typed_by_name_and_agencies_in_places_csv(new):
    new.write("network/counties.csv", "county\nClarke\nBanks\nBarrow\n")
    new.write("network/places.csv", "place,county\nA1,Clarke\nA2,Banks\nA3,outside\nA4,Barrow\n")
    new.init(
        {"out.csv": shipments({"A1": 90, "A2": 10, "A3": 5, "A4": 9}, MONTHS[:1], "date,Agency No,pounds")}
    )
    assert new.pounds() == {"Clarke": 90, "Banks": 10, "outside": 5, "Barrow": 9}
    assert list(new.network.counties["fips"]) == ["13059", "13011", "13013"]


def test_a_column_of_agencies_is_not_taken_for_warehouses(new):
    lines = (f"2024-01-01,Church {n},{county},10\n" for n in range(20) for county in GEORGIA)
    new.init({"out.csv": f"date,Location,county,pounds\n{''.join(lines)}"})
    assert new.pounds(by="facility") == {"Main": 1000}


def test_shipments_without_a_facility_beside_donations_with_two(new):
    receipts = "date,facility,pounds\n2024-02-01,North,9000\n2024-02-01,South,8000\n"
    new.init({"out.csv": shipments(), "receipts.csv": receipts})
    assert new.pounds("donations", by="facility") == {"North": 17000}
    assert (new.settings.start_month, new.settings.exports.require) == (date(2024, 2, 1), None)


DAYS = "".join(f"2024-{m:02}-{d:02},Clarke,100\n" for m in (1, 2, 3) for d in range(1, 29) if m > 1 or d > 9)


@pytest.mark.parametrize(
    ("text", "month"),
    [
        (shipments() + "2021-07-01,Clarke,40\n", 1),
        (shipments(months=("2023-10", *MONTHS[1:])), 2),
        (f"date,county,pounds\n{DAYS}", 2),
    ],
    ids=["a stray line", "a gap", "a late start"],
)
def test_start_month(new, text, month):
    assert new.init({"out.csv": text}, "--state", "GA").settings.start_month == date(2024, month, 1)


def test_direct_food_is_suggested_and_not_applied(new):
    header = "date,county,pounds,Item Code,Qty"
    text = shipments(header=header, more=",CAN001,7") + shipments({"Banks": 300}, header="", more=",RP01,300")
    new.init({"out.csv": text})
    assert 'direct = { "Item Code" = ["RP*"] }' in new.said
    assert new.settings.exports.shipments.direct == {}


def test_a_chosen_start_is_kept_and_the_day_of_a_count_is_found(new):
    new.cli("init", "--start-month", "2024-02")
    count = (
        "item,pounds,date_last_sold,date_extracted\na,5,2023-11-02,2024-01-31\nb,7,2023-12-09,2024-01-31\n"
    )
    new.init({"out.csv": shipments(), "stock.csv": count})
    assert new.settings.start_month == date(2024, 2, 1)
    assert new.settings.exports.inventory.date == ["date_extracted"]


def test_running_again_keeps_the_users_work(new):
    new.init({"out.csv": shipments()})
    new.add_settings("# mine")
    facilities = new.write("network/facilities.csv", "facility,latitude,longitude\nAthens,33.99,-83.35\n")
    before = [path.read_bytes() for path in (facilities, new.folder.network / "counties.csv")]
    new.init({"out.csv": shipments(GEORGIA | {"OTHER": 5}, ["2024-05"])})
    assert [path.read_bytes() for path in (facilities, new.folder.network / "counties.csv")] == before
    assert "# mine" in new.folder.settings.read_text(encoding="utf-8")
    assert new.settings.start_month == date(2024, 1, 1)
    assert sum(new.pounds().values()) == 5 * sum(GEORGIA.values()) + 5


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"receipts.csv": "date,pounds\n2024-01-01,5\n"}, "names no shipments"),
        ({"a.csv": shipments(), "b.csv": "when,county,pounds\nsoon,Clarke,5\n"}, "b.csv, line 1"),
        ({"a.csv": shipments({"Hope Pantry": 50, "Clarke": 5})}, "network/places.csv"),
        ({"a.csv.gz": gzip.compress(shipments().encode())[:-9]}, "cannot be unpacked"),
    ],
)
def test_mistake_writes_nothing(new, files, message):
    assert message in new.init(files, status=2).said
    assert not new.root.exists()


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.dictionaries(st.text(min_size=1, max_size=8), st.text(max_size=8), max_size=3), st.lists(st.text()))
def test_any_text_is_written_as_a_setting_and_read_back(aliases, outside):
    file = SettingsFile(settings_text("Bank", date(2024, 1, 1)))
    assert all(file.add("aliases", alias, name) for alias, name in aliases.items())
    assert file.add("destinations", "outside", outside * 9)
    assert file.add("exports.donations", "negate", True)
    read = tomllib.loads(file.text)
    assert (read["aliases"], read["destinations"]) == (aliases, {"outside": outside * 9})
    assert not file.add("exports.donations", "negate", False)


def test_days_that_two_systems_round_differently_are_counted_once(new):
    tenths = {county: lbs + 0.4 for county, lbs in GEORGIA.items()}
    new.init({"a.csv": shipments(months=MONTHS[:2]), "b.csv": shipments(tenths, MONTHS[1:3])})
    assert "Shipments: 49,502 lb" in new.said
