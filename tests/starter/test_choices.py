"""What `init --from` settles by itself, by an option, or by asking."""

from datetime import date

import pytest

from dagster_project.cli import init as command
from dagster_project.exports.values.zip_codes import zip_code
from tests.starter.newcomers import GEORGIA, MONTHS, shipments

STATEWIDE = "Year,Month,FIPS,Pounds of Food Distributed,Pounds of food distributed via child programs\n"
STATEWIDE += "".join(
    f"2020,{month},{code},{lbs},3\n"
    for month in ("May", "June")
    for code, lbs in {33: 100, 99: "", 177: 300, 179: 400, 630: 500, 1: 1}.items()
)
VIRGINIA = "fips,people in need\n" + "".join(
    f"{state}{n:03},900\n" for state in (13, 51) for n in range(1, 841)
)
TWO_WEIGHTS = {"out.csv": shipments(header="date,county,Dry lbs moved,All lbs moved", more=",7")}


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setattr(command, "_on_a_terminal", lambda: True)


def test_three_digit_codes_take_their_state_and_blank_weights_are_zero(new):
    assert "--state" in new.init({"out.csv": STATEWIDE}, need=VIRGINIA, status=2).said
    new.init({}, "--state", "VA", need=VIRGINIA)
    received = {"Caroline": 200, "Spotsylvania": 600, "Stafford": 800, "Fredericksburg": 1000, "outside": 2}
    assert {county: lbs for county, lbs in new.pounds().items() if lbs} == received


def test_an_option_settles_a_column(new):
    assert '--set "exports.shipments.pounds=' in new.init(TWO_WEIGHTS, status=2).said
    settings = [
        "pounds=All lbs moved",
        "skip.county=Banks, Oconee",
        "target.mpin=90",
        "aliases.St. Ann=Clarke",
    ]
    new.init(
        {}, *(f"--set={text}" for text in settings), "--fiscal-year-starts", "7", "--place-word", "parish"
    )
    assert new.pounds() == {"Clarke": 28, "Madison": 28, "Barrow": 28}
    read = new.settings
    assert (read.target.mpin, read.fiscal_year_starts, read.place_word) == (90, 7, "parish")
    assert (read.aliases, read.planning.max_change) == ({"St. Ann": "Clarke"}, 0.15)
    assert "parishes" in new.said


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--set=ponds=Weight", "Did you mean pounds"),
        ("--set=pounds", "has no value"),
        ("--set=max_change=15", "planning.max_change is wrong"),
        ("--place-word=<b>", "place_word is wrong"),
        ("--facility=Main=99999", "neither a US ZIP code"),
    ],
)
@pytest.mark.parametrize("exports", [True, False])
def test_a_wrong_option_writes_nothing(new, option, message, exports):
    given = ("--from", new.file("out.csv", shipments())) if exports else ()
    assert message in new.cli("init", option, *given, status=2).output
    assert not new.root.exists()


def test_a_terminal_is_asked_for_the_column_the_state_and_a_total(new, terminal):
    text = shipments({"Washington": 500, "Jefferson": 400}, header="date,county,Dry lbs,All lbs", more=",7")
    need = "fips,people in need\n13303,5\n13163,5\n1129,5\n1073,5\n"
    new.init({"out.csv": text}, need=need, input="1\n2\nmany\n900\n")
    assert new.column("fips") == {"Jefferson": "13163", "Washington": "13303"}
    assert new.pounds() == {"Washington": 2000, "Jefferson": 1600}
    assert "2024-03,shipments,900" in new.folder.control_totals.read_text(encoding="utf-8")


def test_no_answer_writes_nothing_and_elsewhere_the_total_is_a_next_step(new, terminal):
    new.init(TWO_WEIGHTS, input="0\n", status=2)
    assert not new.root.exists()
    assert "fairshare total 2024-03 shipments" in new.init({"out.csv": shipments()}, input="\n").said


def test_a_facility_is_placed_by_its_zip_code_and_is_then_no_guess(new):
    text = shipments(header="date,county,pounds,warehouse", more=",Athens")
    new.init({"out.csv": text + "2024-01-01,Banks,900,Homer\n"}, "--facility", "athens=30601")
    sites = new.network.facilities.set_index("facility")
    assert (sites.latitude["Athens"], sites.longitude["Athens"]) == zip_code("30601").position
    assert sites["position_guessed"].to_dict() == {"Athens": False, "Homer": True}
    assert "Yours:" in new.cli("init", "--facility", "30547", status=2).output
    new.cli("init", "--facility", "Homer=34.33, -83.5")
    assert new.network.facilities.iloc[1][["latitude", "position_guessed"]].tolist() == [34.33, False]


AROUND_NEW_KENT = dict.fromkeys(("Hanover", "Henrico", "Charles City", "King William", "King and Queen"), 900)


@pytest.mark.parametrize("more", [{"New Kent": 0}, {"James City": 900}], ids=["at 0 lb", "never named"])
def test_an_unserved_county_inside_the_area_is_kept(new, more):
    new.init({"out.csv": shipments(AROUND_NEW_KENT | more | {"Accomack": 0})}, need=VIRGINIA)
    assert new.column("fips").keys() == {*AROUND_NEW_KENT, *more, "New Kent"}
    assert "New Kent County, VA got no food" in new.said
    assert new.settings.destinations.outside == ["Accomack"]


def test_washington_dc_is_the_capital_and_no_state_is_a_misspelling(new):
    places = {"Arlington": 900, "Fairfax County": 900, "Washington DC": 800, "Alexandria TX": 5}
    new.init({"out.csv": shipments(places, MONTHS[:1])}, need=VIRGINIA + "11001,900\n")
    assert new.pounds() == {
        "Arlington": 900,
        "Fairfax County": 900,
        "District of Columbia": 800,
        "outside": 5,
    }


def test_monthly_counts_are_not_added_up(new):
    counts = "Count Date,Pounds\n" + "".join(f"{month}-01,{5000 + n}\n" for n, month in enumerate(MONTHS))
    assert "4 counts" in new.init({"out.csv": shipments(), "stock.csv": counts}).said
    assert "The latest has 5,003 lb" in new.said


def test_a_light_month_with_lines_on_all_its_days_is_whole(new):
    days = "".join(
        f"2024-{m:02}-{d:02},Clarke,{30 if m == 1 else 100}\n" for m in (1, 2, 3) for d in range(1, 29)
    )
    assert new.init({"out.csv": f"date,county,pounds\n{days}"}, "--state", "GA").settings.start_month == date(
        2024, 1, 1
    )


def test_one_file_of_pounds_in_and_out_whose_books_do_not_balance(new):
    flows = "Month,LBS_In,LBS_Out\n" + "".join(f"2024-{m:02},{700 + m},{1000 + m}\n" for m in range(1, 13))
    new.init(
        {"flows.csv": flows}, need="county,latitude,longitude,people_in_need\nThe North,53.5,-113.5,900\n"
    )
    assert (new.pounds(), sum(new.pounds("donations").values())) == ({"The North": 12078}, 8478)
    assert new.said.count("do not balance") == 1
    assert "empty warehouse" not in new.said
    assert new.settings.timezone == "America/Edmonton"


def test_direct_food_that_is_also_a_donation_is_left_out_there(new):
    out = shipments(header="date,county,pounds,Category", more=",Dry")
    out += shipments({"Banks": 300}, header="", more=",Retail Pickup")
    receipts = "date,pounds,Category\n"
    receipts += "".join(f"{m}-01,{sum(GEORGIA.values())},Dry\n{m}-01,300,Retail Pickup\n" for m in MONTHS)
    new.init({"out.csv": out, "receipts.csv": receipts})
    assert '[exports.donations] in fairshare.toml: skip = { "Category" = ["Retail Pickup"] }' in new.said


def test_fiscal_years_that_the_quarters_prove_are_written_down(new):
    months = [("Q1", "July"), ("Q1", "August"), ("Q1", "September"), ("Q2", "October")]
    lines = "".join(
        f"2025,{quarter},{month},{c},{lbs}\n" for quarter, month in months for c, lbs in GEORGIA.items()
    )
    new.init({"out.csv": f"Year,Quarter,Month,County,Pounds\n{lines}"})
    assert (new.settings.fiscal_year_starts, new.settings.start_month) == (7, date(2024, 7, 1))
