"""Reading in blocks gives just what reading row by row does."""

import random

import pytest

from dagster_project.exports.cells import ReadingError
from dagster_project.exports.formats import delimited, text_blocks
from dagster_project.exports.layout import gathering, header_row
from dagster_project.exports.layout.known_headers import export_layout
from dagster_project.exports.layout.sheets import read_table
from dagster_project.exports.options import ExportOptions
from dagster_project.exports.values.names import AnyNames
from tests.exports import samples

LAYOUT = export_layout("shipments", ExportOptions(), AnyNames())
CHOICES = {
    "Order No": ["A1", "A2", "007"],
    "Date": ["2024-01-05", "1/6/2024 10:00", " 2024-01-07"],
    "County": ["Wake", "Doña Ana", "St. Clair, AL"],
    "Agency": ["Hope", 'The "Barn"', "a;b|c\td", "NA", "", "Potato"],
    "Weight": ["12", "1,234.50", "-3"],
    "Remark": ["", "Talbot", "fine"],
}
ODD_CELLS = [
    "",
    " ",
    "Total",
    "subTOTAL",
    "two\nlines",
    "two\r\nlines",
    "County",
    '"',
    "\ufeffx",
    "\x1a",
    "\\",
]
ODD_LINES = ["", " ", ",,,,,", "Page 2", "Total,,,,99", "A1,2024-01-05,Wake,x,1,234,y", '""', "#,a,b,c,d,e"]
BROKEN = [
    'A1,2024-01-05,Wake,12" pie,3,',
    'A1,2024-01-05,"Wake,x,3,',
    'A1, "b",c,d,e,f',
    "a\rb",
    "a\0b",
    '"a"b,c',
]


def random_file(rng):
    header, separator, ending = rng.sample(list(CHOICES), 6), rng.choice(",,\t;|"), rng.choice(["\n", "\r\n"])
    style = {"lineterminator": ending, "quoting": rng.choice([0, 0, 1])}
    spare, broken = [""] * (rng.random() < 0.2), rng.random() < 0.3
    lines = [samples.delimited([header], separator, **style)]
    for _ in range(rng.randrange(20, 90)):
        row = [rng.choice(ODD_CELLS if rng.random() < 0.03 else CHOICES[title]) for title in header]
        lines.append(samples.delimited([row + spare], separator, **style))
        if rng.random() < 0.08:
            lines.append(rng.choice(ODD_LINES).replace(",", separator) + ending)
        if broken and rng.random() < 0.03:
            lines.append(rng.choice([*BROKEN, ",".join(header[::-1])]).replace(",", separator) + ending)
    text = "".join(lines)[: rng.choice([None, None, -len(ending), -5])]
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "cp1252"]), "replace")


def gathered(path):
    try:
        table = read_table(path, LAYOUT)
    except ReadingError as error:
        return str(error)
    cells = {name: [column.values[code] for code in column.codes] for name, column in table.columns.items()}
    return cells, table.lines.tolist(), table.unusual, table.faults, table.short, table.notes, table.parts


@pytest.fixture
def rows_in_blocks(monkeypatch):
    """The size of each block that was gathered as one."""
    sizes, gather = [], gathering.Gatherer._gather_block

    def counted(self, block, *others):
        done = gather(self, block, *others)
        sizes.append(done * len(block.widths))
        return done

    monkeypatch.setattr(gathering.Gatherer, "_gather_block", counted)
    monkeypatch.setattr(header_row, "HEADER_SEARCH_ROWS", 6)
    return sizes


def test_blocks_and_rows_agree_on_random_files(tmp_path, monkeypatch, rows_in_blocks):
    path, rng = tmp_path / "orders", random.Random(1)
    for _ in range(80):
        path.write_bytes(random_file(rng))
        monkeypatch.setattr(delimited, "SMALL_BYTES", 10**9)
        by_rows = gathered(path)
        monkeypatch.setattr(delimited, "SMALL_BYTES", 0)
        monkeypatch.setattr(text_blocks, "BLOCK_BYTES", rng.choice([400, 1_500, 100_000]))
        assert gathered(path) == by_rows, path.read_bytes()
    assert sum(rows_in_blocks) > 2_500


def test_stray_quote_that_a_later_one_closes_is_refused(tmp_path, monkeypatch, rows_in_blocks):
    line = "2024-01-05,Wake,5,{}\n"
    remarks = ["ok"] * 20 + ['"half', "ok", "ok", 'pallet"', "ok"]
    (tmp_path / "orders").write_text("date,county,pounds,remark\n" + "".join(map(line.format, remarks)))
    monkeypatch.setattr(delimited, "SMALL_BYTES", 0)
    assert gathered(tmp_path / "orders").startswith("line 22 opens a quotation mark")
    assert rows_in_blocks == [0]


def test_a_large_file_loses_its_times_and_still_shows_a_repeated_entry(tmp_path, monkeypatch):
    monkeypatch.setattr(text_blocks, "BLOCK_BYTES", 60_000)
    monkeypatch.setattr(gathering, "_MANY_DATES", 100)
    monkeypatch.setattr(gathering, "_MANY_VALUES", 300)
    rng = random.Random(2)
    rows = [
        [
            n,
            f"1/{n % 28 + 1}/2024 {n % 11 + 1}:{n % 60:02} PM",
            "Wake",
            rng.randrange(1, 9999),
            "x" * (n % 300),
        ]
        for n in range(2000)
    ]
    header = ["Entry No", "Date", "County", "Weight", "Agency"]
    export = samples.read(tmp_path, [header, *rows, rows[7], rows[1500]], facilities=["Main"])
    assert samples.outcome(export) == (sum(row[3] for row in rows), ["repeats_left_out"])
    assert export.lines["date"].dt.day.tolist() == [n % 28 + 1 for n in range(2000)]
