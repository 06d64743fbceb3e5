"""The manual's commands run, its links lead somewhere, and it leaves nothing out."""

import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest
from click.testing import CliRunner

from dagster_project.cli import COMMANDS, main
from dagster_project.intake.suites.own import ALL_SUITES
from dagster_project.settings import Settings, _keys_of
from dagster_project.steps.expectations import suite_file
from dagster_project.steps.stock.warnings import WARNINGS
from dagster_project.text.books import CODES
from tests.banks import START

ROOT = Path(__file__).parents[2]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
RUN_ELSEWHERE = ("serve", "demo")  # tests/orchestration/test_serve.py, and the fixture `finished`


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), re.MULTILINE | re.DOTALL)


def commands(page):
    lines = [shlex.split(line, comments=True) for block in blocks(page, "sh") for line in block.splitlines()]
    return [line[1:] for line in lines if line[:1] == ["fairshare"] and line[1] not in RUN_ELSEWHERE]


def invoke(arguments):
    result = CliRunner().invoke(main, arguments[: arguments.index(">")] if ">" in arguments else arguments)
    assert result.exit_code == 0, (arguments, result.output)
    return result


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] * (page == "running.md"))
        for page in PAGES
        if commands(page) and page != "your-data.md"
    ],
)
def test_commands_run_in_the_demo(page, finished, tmp_path, monkeypatch, hook):
    monkeypatch.chdir(finished("demo").copy_to(tmp_path / "demo").root)
    for arguments in commands(page):
        invoke(arguments)


def test_the_walk_through_reaches_a_result(tmp_path, monkeypatch):
    """Each csv block is the file that the line before it names last."""
    monkeypatch.chdir(tmp_path)
    found = re.finditer(
        r"(?:`([^`\n]+)`:\n\n)?^```(sh|csv)\n(.*?)^```", text("your-data.md"), re.MULTILINE | re.DOTALL
    )
    outputs = []
    for name, language, body in (match.groups() for match in found):
        if language == "csv":
            Path(name).write_text(body, encoding="utf-8")
            continue
        for command, *arguments in (shlex.split(line, comments=True) for line in body.splitlines()):
            if command == "cd":
                monkeypatch.chdir(arguments[0])
            else:
                outputs.append(invoke(arguments).stdout)
    assert "Months: 1 complete" in outputs[-1]
    (quoted,) = blocks("your-data.md", "output")
    assert any(" ".join(quoted.split()) in " ".join(output.split()) for output in outputs), outputs


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_python_examples_run(page, finished, tmp_path, monkeypatch):
    monkeypatch.chdir(finished("one-facility").copy_to(tmp_path / "bank").root)
    for block in blocks(page, "python"):
        names = {}
        exec(block, names)
        assert names.keys() & {"history", "defs", "plan"}


def test_the_example_of_an_own_check_warns(bank):
    (suite,) = blocks("data-checks.md", "json")
    bank.write("expectations/shipments.json", suite)
    bank.export("donations", "in.csv", [(START, "Main", 100_000)])
    sent = {"Ash": 50_000, "Birch": 45_000}
    bank.export("shipments", "out.csv", [(START, "Main", *line) for line in sent.items()])
    bank.steps()
    (message,) = bank.values("SELECT message FROM data_warnings WHERE code = 'fits_a_truck'")
    assert "has 50,000 lb for Ash." in message


def test_the_public_names_are_there():
    rows = re.findall(
        r"^\| [^|]+ \| (`(?:dagster_project|solvers)\..+) \| (.+) \|$", text("architecture.md"), re.M
    )
    assert len(rows) >= 8
    for modules, names in rows:
        offered = {name for module in re.findall("`(.+?)`", modules) for name in dir(import_module(module))}
        assert set(re.findall("`(.+?)`", names)) <= offered


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", h.lower()).replace(" ", "-") for h in headings]


def test_nothing_is_left_out():
    assert not [page for page in PAGES if page != "README.md" and f"docs/{page}" not in text("README.md")]
    assert not [command for command in COMMANDS if f"| `{command}" not in text("commands.md")]
    sources = [path.read_text(encoding="utf-8") for path in (ROOT / "dagster_project").rglob("*.py")]
    codes = {
        code
        for source in sources
        for code in re.findall(
            r'(?:warn\(db, month, [^,]+,|add\(\(month,|yield) "(\w+)", (?:message|f")', source
        )
    }
    codes |= {"accepted", "rejected_lines", *CODES.values()}
    assert len(codes) >= 8
    checks = [
        entry["meta"]["name"]
        for suite in (*ALL_SUITES, "control_totals")
        for entry in suite_file(suite)["expectations"]
    ]
    assert not [code for code in [*codes, *WARNINGS, *checks] if f"`{code}`" not in text("data-checks.md")]
    manual = text("settings.md") + text("exports.md") + text("monitor.md")
    names = [name for section, kind in _keys_of(Settings).items() for name in _keys_of(kind) or [section]]
    assert not [name for name in names if not re.search(rf"[`\[.]{name}\b", manual)]
