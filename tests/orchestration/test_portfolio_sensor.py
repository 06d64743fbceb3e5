import dagster as dg
import duckdb
import pytest

from dagster_project.definitions import build_portfolio_definitions
from dagster_project.folder import Folder
from dagster_project.orchestration.launch import log_level, open_instance
from tests.assets.running import shown
from tests.banks import Bank

GOOD, BROKEN = "Blue Ridge é-1", "broken"


@pytest.fixture
def root(tmp_path):
    Bank.small(tmp_path / GOOD, "[schedule]\nquiet_seconds = 0").add_months([0.7])
    Bank.small(tmp_path / BROKEN).write("fairshare.toml", "start_month = ")
    return tmp_path


def test_each_bank_has_its_own_keys_months_and_job(root):
    for twin in ("a-b", "a_b", "a b"):
        Bank.small(root / twin)
    definitions = build_portfolio_definitions(root)
    dg.Definitions.validate_loadable(definitions)
    specs = {spec.key: spec for spec in definitions.resolve_all_asset_specs()}
    assert {key.path[0] for key in specs} == {GOOD, BROKEN, "a-b", "a_b", "a b", "portfolio"}
    assert all(dep.asset_key.path[0] == key.path[0] for key, spec in specs.items() for dep in spec.deps)
    assert specs[dg.AssetKey([GOOD, "nadirs"])].partitions_def.get_first_partition_key() == "2023-01"
    assert len({job.tags.get("fairshare/bank") for job in definitions.jobs}) == 6


@pytest.mark.slow
def test_a_broken_bank_is_named_and_holds_up_no_other(root, hook):
    definitions = build_portfolio_definitions(root)
    with open_instance(Folder(root), "serve", "dagster-portfolio.yaml") as instance:

        def tick():
            with dg.build_sensor_context(instance, definitions=definitions) as context:
                return definitions.resolve_sensor_def("inboxes").evaluate_tick(context)

        def execute(request):
            job = definitions.resolve_job_def(request.job_name)
            return job.execute_in_process(
                log_level("CRITICAL"), instance, tags=request.tags, raise_on_error=False
            )

        good, broken, _page = tick().run_requests
        waiting = instance.add_run(dg.DagsterRun(good.job_name, status=dg.DagsterRunStatus.STARTING))
        assert good.job_name not in [request.job_name for request in tick().run_requests]
        instance.delete_run(waiting.run_id)

        assert [execute(request).success for request in (broken, good)] == [False, True]
        (page,) = tick().run_requests
        (event,) = execute(page).asset_materializations_for_node("portfolio")
        assert "fairshare.toml" in event.metadata[f"failed: {BROKEN}"].value
        assert tick().skip_message == f"Failed: {BROKEN}."
        assert shown(instance, GOOD, "elicited_weights") == ["2023-01"]
        assert shown(instance, BROKEN, "elicited_weights") == []
    with duckdb.connect(root / "portfolio.duckdb", read_only=True) as db:
        assert db.execute("SELECT bank FROM monthly_history").fetchall() == [(GOOD,)]
    assert BROKEN in (root / "reports" / "index.html").read_text(encoding="utf-8")
    assert not hook.messages  # the variable without a bank's name is no bank's
