import io

import openpyxl

from dagster_project.cli.result_files import save_result
from dagster_project.planning.tables import sheet
from dagster_project.planning.workbook import workbook

FORBIDDEN = "\x00\x0b\x1f\ud800\udfff\ufffe\uffff"
ALLOWED = "\t\x7f\ud7ff\ue000\ufffd\U00010000\U0010ffff"
NAME, CLEANED = f"A{FORBIDDEN}{ALLOWED}", "A" + "\ufffd" * len(FORBIDDEN) + ALLOWED


def test_a_plans_workbook_replaces_what_xml_forbids():
    content = workbook([NAME], [sheet("Counties", [{"county": NAME, "received_lbs": 1234.5678}])])
    rows = list(openpyxl.load_workbook(io.BytesIO(content)).active.values)
    assert (rows[0][0], rows[-1]) == (CLEANED, (CLEANED, 1234.5678))


def test_so_does_a_querys(tmp_path):
    save_result(tmp_path / "rows.xlsx", {NAME: "VARCHAR"}, [(NAME,)])
    assert list(openpyxl.load_workbook(tmp_path / "rows.xlsx").active.values) == [(CLEANED,)] * 2
