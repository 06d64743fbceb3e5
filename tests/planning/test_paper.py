from pathlib import Path

import pytest

from benchmarks import paper


@pytest.mark.slow
def test_the_page_holds_the_commands_tables_and_no_others(capsys):
    def outline(text):
        return [line for line in text.splitlines() if line.startswith("|") or line[3:] in paper.TABLES]

    paper.main()
    page = (Path(__file__).parents[2] / "docs" / "paper.md").read_text(encoding="utf-8")
    assert outline(page) == outline(capsys.readouterr().out)
