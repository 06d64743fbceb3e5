import csv
import io

import numpy as np
import pytest

from dagster_project.text.wording import triple
from tests.planning.odd import CASES
from tests.solvers.cases import expected


@pytest.mark.parametrize("case", CASES)
def test_the_reference_set_sizes(finished, case):
    wanted, months = expected(case)["algorithm_1"], list(expected(case)["months"])
    rows = finished(case).json("elicit", "--from", months[0])
    assert [row["set_size"] for row in rows] == wanted["set_sizes"]
    assert [row["month"][:7] for row in rows] == months[: len(rows)]
    assert {row["epsilon"] for row in rows} == {wanted["epsilon"]}
    assert [row["status"] for row in rows[:-1]] == ["running"] * (len(rows) - 1)
    assert rows[-1]["status"] == ("converged" if wanted["set_sizes"][-1] else "empty")
    as_csv = csv.DictReader(io.StringIO(finished(case).cli("elicit", "--format", "csv").stdout))
    assert [int(row["set_size"]) for row in as_csv] == wanted["set_sizes"]


def test_an_exact_optimisers_weights_are_found(finished):
    bank = finished("exact-optimiser")
    assert triple(bank.json("elicit")[-1], "w") == (0.30, 0.15, 0.55)
    assert "Weights: equity 30%, effectiveness 15%, efficiency 55%." in bank.cli("elicit").stdout


def test_each_row_describes_the_set_that_stopping_there_gives(finished):
    bank = finished("exact-optimiser")
    for row in bank.json("elicit"):
        weights = np.array([triple(w, "w") for w in bank.json("elicit", "--to", row["month"], "--list")])
        assert len(weights) == row["set_size"]
        assert triple(row, "w") == pytest.approx(weights.mean(axis=0))
        assert (row["w_equity_min"], row["w_equity_max"]) == (weights[:, 0].min(), weights[:, 0].max())
    assert "Not converged: 2 weights are left" in bank.cli("elicit", "--to", "2023-02").stdout


def test_an_emptied_set_ends_with_the_month_before(finished):
    bank = finished("one-facility")
    before, last = bank.json("elicit")
    assert triple(last, "w") == triple(before, "w")
    assert len(bank.json("elicit", "--list")) == before["set_size"]
    assert "February 2024 emptied the set" in bank.cli("elicit").stdout


@pytest.mark.slow
def test_too_small_an_epsilon_is_told_the_least_that_works(finished):
    bank, arguments = finished("north-carolina"), ("elicit", "--epsilon", "0.02")
    (row,) = bank.json(*arguments)
    assert (row["set_size"], row["status"], row["w_equity"]) == (0, "empty", None)
    assert "Try --epsilon 0.06" in bank.cli(*arguments).stdout
    assert bank.json(*arguments, "--list") == []


def test_a_skipped_month_is_passed_over_and_the_setting_gives_epsilon(odd, tmp_path):
    bank = odd.copy_to(tmp_path / "bank")
    bank.add_settings("[elicitation]\nepsilon = 0.9")
    assert [(row["month"], row["epsilon"]) for row in bank.json("elicit")] == [
        ("2023-01-01", 0.9),
        ("2023-03-01", 0.9),
    ]
    assert "skipped: February 2023" in bank.cli("elicit").stdout
    assert bank.json("elicit", "--epsilon", "auto") == odd.json("elicit")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--from", "2023-02"), "2023-02 is skipped"),
        (("--from", "2023-03", "--to", "2023-01"), "before the first month"),
        (("--from", "March"), "YYYY-MM"),
        *((("--epsilon", value), "above 0") for value in ("0", "-1", "nan", "inf", "small")),
    ],
)
def test_a_wrong_call_gets_its_remedy(odd, arguments, message):
    assert message in odd.cli("elicit", *arguments, status=2).stderr
