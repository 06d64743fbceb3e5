"""A solve that proves nothing is an error, never a result."""

import shutil
import subprocess
import sys
import time
from dataclasses import replace

import cbcbox
import highspy
import numpy as np
import pytest

from benchmarks.networks import simulated_network
from solvers.lp import cbc, highs
from solvers.lp.program import compile_model
from solvers.model import model_eee
from solvers.nadirs import nadirs
from solvers.plans import optimal_plan
from solvers.policy_map import check_map, policy_map
from solvers.values import SolverError, SolverOptions, Triple
from tests.solvers.networks import OPTIONS, line_problem

WEIGHTS = Triple(0.4, 0.5, 0.1)


def test_a_milp_that_runs_out_of_time_gives_no_nadir():
    with pytest.raises(SolverError, match=r"not proven an optimum.*model\.time_limit_seconds"):
        nadirs(*simulated_network(20, 40), SolverOptions(time_limit_seconds=1e-6))


@pytest.mark.parametrize(
    "status", ["Stopped on time - objective value -1", "Stopped on iterations", "Integer infeasible", ""]
)
def test_a_milp_that_cbc_stops_early_gives_no_nadir_though_it_has_values(status, monkeypatch):
    run = subprocess.run

    def run_and_restate(command, cwd, **keywords):
        run(command, cwd=cwd, **keywords)
        solution = cwd / "solution.txt"
        solution.write_text(f"{status}\n" + solution.read_text().partition("\n")[2])

    monkeypatch.setattr(subprocess, "run", run_and_restate)
    with pytest.raises(SolverError, match="without an optimum"):
        nadirs(*simulated_network(4, 8), OPTIONS)


def test_an_lp_that_cbc_stops_early_gives_no_plan(monkeypatch):
    monkeypatch.setattr("solvers.lp.cbc.LP_SETTINGS", "-boundPropLevel off -presolve off -maxIterations 1")
    with pytest.raises(SolverError, match=r"without an optimum \(Stopped"):
        optimal_plan(line_problem(), WEIGHTS, OPTIONS)


def test_a_sweep_that_highs_stops_early_gives_no_map(monkeypatch):
    monkeypatch.setitem(highs.OPTIONS, "simplex_iteration_limit", 0)
    with pytest.raises(SolverError, match=r"Iteration limit.*model\.solver"):
        policy_map(line_problem(), 0.1, OPTIONS)


def test_a_false_claim_of_an_optimum_is_caught(monkeypatch):
    monkeypatch.setitem(highs.OPTIONS, "dual_feasibility_tolerance", 1e9)
    with pytest.raises(SolverError, match="called a plan optimal that is not"):
        policy_map(line_problem(), 0.1, OPTIONS)


def test_the_time_limit_reaches_highs():
    with pytest.raises(SolverError, match=r"HiGHS had not proven.*model\.time_limit_seconds"):
        policy_map(line_problem(), 0.1, SolverOptions(time_limit_seconds=1e-9))


def test_the_time_limit_is_not_spent_between_solves():
    solver = highs.HighsSimplex(compile_model(model_eee(line_problem())), np.empty(0, dtype=int), 0.5)
    solver.minimise(np.eye(4)[[1]])
    time.sleep(0.6)
    assert solver.minimise(np.eye(4)[[2]]).values[2] == 0


def test_the_sweep_starts_afresh_when_the_primal_simplex_fails(monkeypatch):
    expected = policy_map(line_problem(), 0.1, OPTIONS)
    run = highspy.Highs.run

    def dual_only(self):
        return run(self) if self.getOptionValue("simplex_strategy")[1] == highs.DUAL else None

    monkeypatch.setattr(highspy.Highs, "run", dual_only)
    assert policy_map(line_problem(), 0.1, OPTIONS).criteria.tolist() == expected.criteria.tolist()


def test_a_false_claim_by_cbc_does_not_advise_cbc(monkeypatch):
    monkeypatch.setattr("solvers.lp.cbc.LP_SETTINGS", f"{cbc.LP_SETTINGS} -dualTolerance 1e9")
    with pytest.raises(SolverError, match=r"^CBC called a plan optimal.*model\.cbc_path") as caught:
        optimal_plan(line_problem(), WEIGHTS, OPTIONS)
    assert "model.solver" not in str(caught.value)


@pytest.mark.parametrize(("sweep", "other"), [("highs", "cbc"), ("cbc", "highs")])
def test_a_wrong_map_fails_its_check_and_names_the_other_solver(sweep, other):
    policies = policy_map(line_problem(), 0.1, OPTIONS)
    with pytest.raises(SolverError, match=f'differ by 1e-05.* to "{other}"'):
        check_map(
            line_problem(), replace(policies, criteria=policies.criteria + 1e-5), 30, SolverOptions(sweep)
        )


def test_a_missing_cbc_names_the_setting(tmp_path):
    with pytest.raises(SolverError, match=r"no CBC program at .*model\.cbc_path"):
        optimal_plan(line_problem(), WEIGHTS, SolverOptions(cbc_path=str(tmp_path / "cbc")))


def test_a_bare_name_is_looked_up_as_text_since_windows_takes_no_path(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: name.lower() == "cbc" and cbcbox.cbc_bin_path())
    assert cbc.executable(SolverOptions(cbc_path="cbc")) == cbcbox.cbc_bin_path()


def test_another_program_in_cbcs_place_names_the_setting():
    with pytest.raises(SolverError, match=r"did not run as CBC does.*model\.cbc_path"):
        optimal_plan(line_problem(), WEIGHTS, SolverOptions(cbc_path=sys.executable))


def test_cbc_works_in_a_folder_with_spaces_and_accents(tmp_path, monkeypatch):
    folder = tmp_path / "données du mois"
    folder.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    assert optimal_plan(line_problem(), WEIGHTS, OPTIONS).shipments[1] == pytest.approx([500, 500])
    assert not list(folder.iterdir())
