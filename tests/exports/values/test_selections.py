"""`skip` and `direct`."""

import pytest
from pydantic import ValidationError

from dagster_project.errors import UnreadableFileError
from tests.exports.samples import CLEAN, HEADER, codes, good, read, rejected

REFS = ["DCP001", "dcp-2", "XDCP", "Non-Food: Soap", "A-1", "Apple", "Jalapeño", "", "[b]"]


def picked(tmp_path, values, refs=REFS):
    rows = [[*HEADER, "Ref"], *([*CLEAN[0], ref] for ref in refs)]
    export = read(tmp_path, rows, direct={"ref": values})
    found = [ref for ref, direct in zip(refs, export.lines.direct, strict=True) if direct]
    assert read(tmp_path, rows, skip={"ref": values}).skipped == len(found)
    return found, export


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("DCP*", ["DCP001", "dcp-2"]),
        ("*dcp", ["XDCP"]),
        ("DCP00?", ["DCP001"]),
        ("non food*", ["Non-Food: Soap"]),
        ("A-*", ["A-1"]),
        ("*peno", ["Jalapeño"]),
        ("[b]*", ["[b]"]),
        ("", [""]),
        ("*", [ref for ref in REFS if ref]),
    ],
)
def test_wildcards(tmp_path, value, expected):
    found, export = picked(tmp_path, [value])
    assert (found, codes(export)) == (expected, [])


def test_star_that_a_cell_holds_is_no_wildcard(tmp_path):
    assert picked(tmp_path, ["*"], ["*", "x", ""])[0] == ["*"]


def test_value_that_matches_nothing_warns(tmp_path):
    found, export = picked(tmp_path, ["Apple", "Soap"])
    assert (found, codes(export)) == (["Apple"], ["matches_nothing"])
    assert 'No line has "Soap"' in export.notes[0].message
    assert codes(picked(tmp_path, ["True"], ["Yes", "No"])[1]) == ["matches_nothing"]
    assert codes(picked(tmp_path, ["True"], ["False", "FALSE"])[1]) == []


def test_direct_lines_need_no_facility(tmp_path):
    lines = [("", "Pickup"), ("Store 12", "Pickup"), ("Main", "Pickup"), ("", "Order")]
    rows = [[*HEADER, "Source"], *(["2024-01-05", site, "Wake", 5, source] for site, source in lines)]
    export = read(tmp_path, rows, direct={"Source": "Pickup"})
    assert ([line[1] for line in good(export)], rejected(export)) == (["", "", "Main"], {5: "no facility"})
    export = read(tmp_path, [[row[0], *row[2:]] for row in rows], direct={"Source": "Pickup"})
    assert ([line[1] for line in good(export)], rejected(export)) == (["", "", ""], {5: "no facility"})


def test_direct_names_its_own_mistakes(tmp_path):
    rows = [[*HEADER, "Source"], [*CLEAN[0], "Pickup"]]
    assert codes(read(tmp_path, rows, direct={"Program": "Retail"})) == ["column_missing"]
    with pytest.raises(UnreadableFileError, match=r'`direct` names .* Did you mean "Source"'):
        read(tmp_path, rows, direct={"Sorce": "Pickup"})
    with pytest.raises(ValidationError, match=r"`direct` belongs under \[exports.shipments\]"):
        read(tmp_path, rows, "donations", direct={"Source": "Pickup"})
