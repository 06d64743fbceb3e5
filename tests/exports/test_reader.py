"""Headers, names, signs and `skip`."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from dagster_project.errors import UnreadableFileError
from dagster_project.exports.reader import read_export
from dagster_project.folder import Folder
from dagster_project.network.files import read_network
from dagster_project.settings import load_settings
from tests.exports.samples import CLEAN, HEADER, assert_clean, codes, good, read, rejected, xlsx

ROOT = Path(__file__).parents[2]
NEGATIVE = [(*line[:3], -line[3]) for line in CLEAN]


def test_line_items_read_to_their_expected_totals():
    folder = Folder(ROOT / "tests" / "cases" / "line-items")
    settings = load_settings(folder)
    names = read_network(folder.network, settings).names
    exports = {p: read_export(p, p.name, p.parent.name, settings, names) for p in folder.inbox.glob("*/*")}
    assert [note for export in exports.values() for note in export.notes] == []
    lines = pd.concat(export.lines.assign(kind=path.parent.name) for path, export in exports.items())
    assert lines.reason.isna().all()
    stock = lines.pounds[lines.kind == "inventory"].sum()
    for month, expected in json.loads((folder.root / "expected.json").read_text(encoding="utf-8")).items():
        own = lines[lines.date.dt.strftime("%Y-%m") == month]
        totals = own.groupby("kind").pounds.sum()
        shipped = own[own.kind == "shipments"].groupby("destination").pounds.sum().to_dict()
        stock += totals["donations"] - totals["shipments"]
        assert shipped == pytest.approx({**expected["received_lbs"], "OTHER": expected["outside_lbs"]})
        assert (totals["donations"], totals["transfers"]) == (expected["donated_lbs"], 135_000)
        assert stock == pytest.approx(expected["closing_lbs"])


@pytest.mark.parametrize(
    "header",
    [
        ["Posting Date", "Location Code", "FBC County Code", "Ext_ Gross Weight"],
        ["Pickup Delivery Date", "Warehouse Name", "County", "Weight"],
        [" SHIP_DATE ", "branch", "Agency\nCounty", "Gross Weight"],
        ["Month", "Site", "FIPS", "lbs"],
        ["DeliveryDate", "Ship From", "County Name", "Total Weight (lbs.)"],
    ],
)
def test_usual_headers_need_no_settings(tmp_path, header):
    decoys = ["Quantity", "Unit Weight", "Expiration Date", "Weight per Case"]
    export = read(tmp_path, [[*decoys, *header], *([3, 30, "2030-01-01", 30, *line] for line in CLEAN)])
    assert_clean(export)
    assert export.columns == {
        field: " ".join(text.split()) for field, text in zip(HEADER, header, strict=True)
    }


def test_two_candidates_are_named_with_the_setting(tmp_path):
    rows = [[*HEADER[:3], "Ext_ Gross Weight", "Gross Weight"], *([*line, 30] for line in CLEAN)]
    message = '[exports.shipments] in fairshare.toml: pounds = "Ext_ Gross Weight" or pounds = "Gross Weight"'
    with pytest.raises(UnreadableFileError, match=re.escape(message)):
        read(tmp_path, rows)
    assert_clean(read(tmp_path, rows, pounds="ext gross weight"))


def test_header_twice_is_refused(tmp_path):
    with pytest.raises(UnreadableFileError, match="Rename or delete"):
        read(tmp_path, [[*HEADER, "pounds"], [*CLEAN[0], 5]], pounds="pounds")


def test_plain_file_is_read_beside_a_systems_exports(tmp_path):
    system = {"date": "Fulfilled", "pounds": "Ext Weight", "negate": True, "skip": {"Is Non Food": ["True"]}}
    assert_clean(read(tmp_path, [HEADER, *CLEAN], **system))


def test_named_column_does_not_fall_back_to_a_doubtful_one(tmp_path):
    rows = [[*HEADER[:3], "Gross Weight"], *CLEAN]
    with pytest.raises(UnreadableFileError, match=r'pounds = \["Line Mass", "Gross Weight"\]'):
        read(tmp_path, rows, pounds="Line Mass")
    assert_clean(read(tmp_path, rows, pounds=["Line Mass", "Gross Weight"]))
    with pytest.raises(UnreadableFileError, match='If "Fulfilled" is the one'):
        read(tmp_path, [[*HEADER, "Fulfilled"], [*CLEAN[0], "2024-02-01"]], date="Fulfiled")


def test_only_facility_needs_no_column(tmp_path):
    rows = [["date", "county", "pounds"], ["2024-01-05", "Wake", 1234.5], ["Total", "", 1234.5]]
    assert good(read(tmp_path, rows, facilities=["Main"])) == CLEAN[:1]
    with pytest.raises(UnreadableFileError, match='facility = "its header"'):
        read(tmp_path, rows)


@pytest.mark.parametrize("write", [list, lambda rows: xlsx({"S": rows})])
def test_skip(tmp_path, write):
    rows = [[*HEADER, "Is Non Food"], *([*line, False] for line in CLEAN), ["", "Nowhere", "", 5, True]]
    export = read(tmp_path, write(rows), skip={"is non food": ["TRUE"]})
    assert_clean(export)
    assert export.skipped == 1
    assert codes(read(tmp_path, write(rows), skip={"Category": ["Soap"]})) == ["skip_column_missing"]
    with pytest.raises(UnreadableFileError, match='Did you mean "Is Non Food"'):
        read(tmp_path, write(rows), skip={"Is Non Fod": ["True"]})


def test_negative_ledger_needs_negate(tmp_path):
    with pytest.raises(UnreadableFileError, match=r"negate = true under \[exports.shipments\]"):
        read(tmp_path, [HEADER, *NEGATIVE])
    assert_clean(read(tmp_path, [HEADER, *NEGATIVE], negate=True))
    with pytest.raises(UnreadableFileError, match="remove negate"):
        read(tmp_path, [HEADER, *CLEAN], negate=True)


def test_corrections(tmp_path):
    export = read(tmp_path, [HEADER, *NEGATIVE[:2]])
    assert (good(export), codes(export)) == (NEGATIVE[:2], ["corrections"])
    export = read(tmp_path, [HEADER, *NEGATIVE], corrections=["ord*"])
    assert (good(export), codes(export)) == (NEGATIVE, [])


def test_ledger_with_both_sides_warns(tmp_path):
    assert codes(read(tmp_path, [HEADER, *CLEAN, *NEGATIVE])) == ["many_negative"]


def test_transfers(tmp_path):
    header = ["Posting Date", "Transfer-from Code", "Transfer-to Code", "Gross Weight"]
    rows = [header, *(["2024-01-05", "MAIN", to, 5] for to in ("durham", "Shop", "Wake"))]
    export = read(tmp_path, rows, "transfers", settings={"aliases": {"Shop": "Main"}})
    assert [line[1:] for line in good(export)] == [("Main", "Durham", 5)]
    assert export.lines.destination_type[0] == "facility"
    assert (rejected(export), codes(export)) == ({4: "unknown facility"}, ["same_facility"])
    with pytest.raises(UnreadableFileError, match="negate = true"):
        read(tmp_path, [header, ["2024-01-05", "Main", "Durham", -5]], "transfers")


def test_destinations_and_the_nearest_name(tmp_path):
    rows = [HEADER, *(["2024-01-05", "Main", county, 5] for county in ("other", "WASTE", "Wkae", "Main"))]
    lines = read(tmp_path, rows, settings={"destinations": {"outside": ["OTHER"]}}).lines
    assert list(lines.destination) == ["OTHER", "Waste", "", ""]
    assert list(lines.destination_type) == ["outside", "waste", "", ""]
    assert '"Wkae" = "Wake" under [aliases]' in lines.reason[2]
    assert "inbox/transfers" in lines.reason[3]


def test_shipments_in_the_donations_folder_warn(tmp_path):
    assert codes(read(tmp_path, [HEADER, *CLEAN], "donations")) == ["wrong_folder"]


def test_settings_and_commands_import_without_pandas():
    modules = "dagster_project.exports.options, dagster_project.cli.check, dagster_project.cli.init"
    script = f"import sys, {modules}; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=False).returncode == 0


def test_manual_lists_every_note_and_rejection():
    source = "".join(
        path.read_text(encoding="utf-8") for path in (ROOT / "dagster_project" / "exports").rglob("*.py")
    )
    manual = (ROOT / "docs" / "exports.md").read_text(encoding="utf-8")
    causes = r'"((?:no|unknown|unreadable|ambiguous|cut|error|wrong number of) [a-z]+): '
    found = {*re.findall(r'Note\(\s*"(\w+)"', source), *re.findall(causes, source.replace("'", '"'))}
    assert len(found) > 20
    assert [name for name in found if f"`{name}`" not in manual] == []
