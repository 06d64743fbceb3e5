import openpyxl
import pytest

from dagster_project.errors import UsageError
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.values.names import Names
from dagster_project.planning.supply import read_supply


@pytest.fixture
def read(tmp_path):
    def reader(content, **settings):
        path = tmp_path / "supply.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        settings = ReadingSettings(aliases={"Dock": "Main"}, **settings)
        supply, notes = read_supply(path, Names(["Añex", "Main"], {"Ash": None}, settings), settings)
        return supply.tolist(), notes

    return reader


@pytest.mark.parametrize(
    "content",
    [
        "facility,pounds\nMain,1200.5\nAñex,300\n",
        'July forecast\n\nWarehouse Name,Supply\n MAIN ,"1,200.50 lbs"\nanex,300\nTotal,"1,500.50"\n',
        "Site;Weight\r\nMain;1.200,5\r\nAñex;300\r\n".encode("cp1252"),
        "pounds\tfacility\n1200.5\tMain\n300\tAñex\n".encode("utf-16"),
        "facility,pounds\nMain,1000\nDock,200.5\nAñex,300\n",
    ],
)
def test_forms_of_one_supply(read, content):
    assert read(content) == ([300, 1200.5], [])


@pytest.mark.parametrize(
    ("content", "unit", "pounds"),
    [
        ("facility,kg\nMain,100\n", "lb", 220.462),
        ("facility,pounds\nMain,100 kg\n", "lb", 220.462),
        ("facility,supply,unit\nMain,100,KG\n", "lb", 220.462),
        ("facility,weight\nMain,100\n", "kg", 220.462),
        ("facility,pounds\nMain,100\n", "kg", 100),
    ],
)
def test_the_files_own_unit_comes_before_the_setting(read, content, unit, pounds):
    assert read(content, exports={"unit": unit})[0] == pytest.approx([0, pounds], abs=1e-3)


def test_a_doubtful_decimal_mark_takes_the_setting(read):
    with pytest.raises(UsageError, match="ambiguous"):
        read("facility,pounds\nMain,1.200\n")
    assert read("facility,pounds\nMain,1.200\n", exports={"decimal_mark": ","})[0] == [0, 1200]


def test_a_missing_facility_and_a_wrong_total_are_noted(read):
    supply, (absent, total) = read("facility,pounds\nMain,100\nTotal,900\n")
    assert supply == [0, 100]
    assert "no line for Añex" in absent
    assert "900 lb on line 3, but its lines add up to 100 lb" in total


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("facility,pounds\nMian,5\n", 'line 2: "Mian" is not a facility. Write one of "Añex", "Main"'),
        ("facility,pounds\nMain,5\nmain,6\n", 'line 3: "main" is on line 2 too'),
        ("facility,pounds\nMain,-5\n", 'line 2: pounds is "-5"'),
        ("facility,pounds\nMain,lots\n", 'line 2: pounds is "lots"'),
        ("facility,pounds\nMain,\n", "line 2: pounds is blank"),
        ("facility,pounds\nMain,5\n,5\n", "line 3: the facility is blank"),
        ("facility,pounds\nMain,1,200\n", "line 2: wrong number of cells"),
        ("facility,supply,unit\nMain,5,cases\n", "line 2: the unit is neither"),
        ("facility,stock,donations\nMain,5,6\n", "no column pounds"),
        ("facility,pounds\n", "lists no facility"),
    ],
)
def test_what_is_wrong_is_named(read, content, message):
    with pytest.raises(UsageError) as error:
        read(content)
    assert str(error.value).startswith("supply.csv")
    assert message in str(error.value)


@pytest.mark.slow
def test_a_past_months_supply_gives_that_months_plan(finished, tmp_path):
    bank, book = finished("north-carolina"), openpyxl.Workbook()
    lines = bank.rows("SELECT facility, supply_lbs FROM inventory WHERE month = '2017-12-01' ORDER BY 2")
    for line in [("facility", "pounds"), *lines]:
        book.active.append(line)
    book.save(tmp_path / "supply.xlsx")
    weights = ("--weights", "0.29,0.13,0.58")
    coming = bank.json("plan", *weights, "--supply", str(tmp_path / "supply.xlsx"))
    assert (coming["month"], coming["actual"]) == ("2018-07-01", None)
    assert coming["criteria"] == pytest.approx(bank.json("plan", *weights, "--month", "2017-12")["criteria"])


def test_stock_is_added_only_when_asked_and_the_plan_says_which(odd, tmp_path):
    (path := tmp_path / "april.csv").write_text("facility,pounds\n=1+1,7000\nDock 2,3000\n")
    arguments = ("plan", "--supply", str(path))
    alone = odd.cli(*arguments).stdout
    assert "April 2023" in alone
    assert (
        "10,000 lb, from april.csv alone. No stock was added. If the file leaves out the 40,000 lb" in alone
    )
    assert "50,000 lb. Stock is included" in odd.cli(*arguments, "--add-stock").stdout
    supplies = {
        row["facility"]: row["supply_lbs"] for row in odd.json(*arguments, "--add-stock")["facilities"]
    }
    assert supplies == {"=1+1": 47_000, "<b>O'Brien": 3_000}
    assert "May 2023, but that" in odd.cli(*arguments, "--add-stock", "--month", "2023-06", status=2).stderr
    assert "overwrite the supply" in odd.cli(*arguments, "--output", str(path), status=2).stderr
    path.write_text("facility,pounds\n=1+1,0\n")
    assert "nothing to plan" in odd.cli(*arguments, status=2).stderr


@pytest.mark.slow
def test_a_bank_with_no_complete_month_can_plan_its_first(bank):
    bank.steps()
    arguments = ("plan", "--supply", str(bank.write("first.csv", "facility,pounds\nMain,1000\n")))
    assert "No month is complete yet" in bank.cli("plan", status=1).stderr
    assert "--weights" in bank.cli(*arguments, status=2).stderr
    plan = bank.json(*arguments, "--weights", "0.5,0.5,0")
    assert plan["month"] == "2023-01-01"
    assert [row["pounds"] for row in plan["shipments"]] == pytest.approx([400, 300, 200, 100])
