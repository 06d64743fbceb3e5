"""Agencies and categories are kept. Nothing about a person is."""

import re

import pytest
from pydantic import ValidationError

from dagster_project.errors import UnreadableFileError
from tests.exports.samples import CLEAN, HEADER, delimited, read, rejected

NAME, STREET = "Pat Quill", "12 Elm Street"


def assert_impersonal(export):
    assert not re.search("Quill|Elm|555", export.lines.to_csv() + repr(export.notes))


@pytest.mark.parametrize(
    ("agency", "category"),
    [("Agency Name", "Category"), ("Partner", "FBC Product Category"), ("Agency No.", "Fa Type")],
)
def test_labels_are_kept_and_people_are_not(tmp_path, agency, category):
    people = ["Agency Contact", "Customer Name", "Name", "Agency Address", "Client Category"]
    rows = [[*people, *HEADER, agency, category, "Order Id"]]
    rows += [
        [NAME, NAME, NAME, STREET, NAME, *CLEAN[0], *labels]
        for labels in (["Hope", "Produce", "007.0"], [""] * 3)
    ]
    export = read(tmp_path, rows)
    labels = export.lines[["agency", "category", "order_id"]].to_numpy().tolist()
    assert labels == [["Hope", "Produce", "7"], [None] * 3]
    assert (export.columns["agency"], export.columns["category"]) == (agency, category)
    assert_impersonal(export)


@pytest.mark.parametrize(
    "tail", [f" c/o {NAME}", f", Attn: {NAME}", f"\n{STREET}", " (quill@example.org)", " - 919-555-0100"]
)
def test_details_after_an_agencys_name_are_dropped(tmp_path, tail):
    rows = [[*HEADER, "Agency"], [*CLEAN[0], f"5th Street Pantry 2{tail}"]]
    assert list(read(tmp_path, rows).lines.agency) == ["5th Street Pantry 2"]


def test_names_that_resemble_addresses_are_kept_whole(tmp_path):
    names = ["1234 - St Mary's", "77 First St Paul Church", "1234 United Way", "Troop 12 Food Drive"]
    rows = [[*HEADER, "Agency"], *([*CLEAN[0], name] for name in [*names, "12 Elm Drive, Cary"])]
    assert list(read(tmp_path, rows).lines.agency) == [*names, None]


def test_settings_cannot_store_a_column_about_people(tmp_path):
    with pytest.raises(ValidationError, match="never stored"):
        read(tmp_path, [HEADER], agency="Contact Name")


def test_reasons_and_warnings_quote_no_person(tmp_path):
    rows = [
        ["Contact", "Agency", *HEADER],
        [NAME, "Hope", *CLEAN[0]],
        ["Quill", "Pat Quill", "Hope", *CLEAN[0]],
        ["", "Hope", NAME, "Main", "Wake", 5],
        ["", "Hope", "2024-01-05", STREET, STREET, NAME],
        ["", "Hope", "2024-01-05", "Main", "quill@example.org", 5],
    ]
    export = read(tmp_path, rows, skip={"Contact": "Pat Quil"})
    assert len(rejected(export)) == 4
    export.notes[:] = [note.message.replace('"Pat Quil"', "") for note in export.notes]
    assert_impersonal(export)
    clients = [["date", "facility", "Client Name", "pounds"], ["2024-01-05", "Main", NAME, 5]]
    assert_impersonal(read(tmp_path, clients, county="Client Name"))


def test_file_without_a_header_is_not_quoted(tmp_path):
    with pytest.raises(UnreadableFileError, match="looks like data") as error:
        read(tmp_path, delimited([[*CLEAN[0], NAME]]))
    assert NAME not in str(error.value)
