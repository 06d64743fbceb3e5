"""The simulated banks look like real ones, and their folders add up."""

import numpy as np
import pandas as pd
import pytest

from dagster_project.demo.folders import write_folder
from dagster_project.demo.simulation import Change, Traits, simulate_bank
from solvers.criteria import left_lbs


def parts(bank):
    return bank.received / bank.received.sum(axis=1, keepdims=True)


def test_noise_and_gaps_are_the_size_of_real_ones():
    banks = [simulate_bank(seed) for seed in range(20)]
    totals = [bank.received.sum(axis=1) for bank in banks]
    assert 0.08 < np.mean([total.std() / total.mean() for total in totals]) < 0.11
    assert 0.11 < np.mean([np.abs(parts(b) - b.network.shares).sum(axis=1).mean() / 2 for b in banks]) < 0.26
    size = np.concatenate([parts(bank).mean(axis=0) for bank in banks])
    noise = np.concatenate([parts(bank).std(axis=0) for bank in banks]) / size
    assert noise[size > 0.15].mean() < 0.1 < 0.15 < noise.mean() < 0.3 < noise[size < 0.002].mean()


@pytest.mark.parametrize("facilities", [1, 2, 7])
@pytest.mark.parametrize("days", [0, 5, 60])
def test_stock_balances_and_is_about_what_was_asked(facilities, days):
    traits = Traits(
        facilities=facilities, stock_days=days, direct_share=0.3, waste_share=0.1, capped_share=0.3
    )
    bank = simulate_bank(days, traits)
    left = np.array([left_lbs(*month) for month in zip(bank.supply, bank.plans, strict=True)])
    assert np.array_equal((left - bank.waste)[:-1], bank.opening[1:])
    assert bank.opening.min() >= 0
    assert (bank.received <= bank.capacity).all()
    assert bank.opening.sum() / bank.shipped.sum() * 30.4 == pytest.approx(days, rel=0.25, abs=0.1)
    assert bank.direct.sum() / bank.received.sum() == pytest.approx(0.3, abs=0.05)


def test_the_stock_held_leaves_the_shipments_alone():
    little, much = (simulate_bank(3, Traits(stock_days=days)) for days in (5, 60))
    assert np.array_equal(little.shipped, much.shipped)


def test_a_folder_holds_every_pound_and_a_closed_pantry_gets_none(tmp_path):
    closes = Change([2], 0.3, first=4, pantry_closes=True)
    bank = simulate_bank(0, Traits(months=6, direct_share=0.3, counties=5), [closes])
    write_folder(bank, tmp_path, agencies=True, shipments_only=True)
    assert [path.name for path in (tmp_path / "inbox").iterdir()] == ["shipments"]
    lines = pd.concat(map(pd.read_csv, (tmp_path / "inbox" / "shipments").iterdir()))
    assert np.array_equal(lines.pivot_table("pounds", "date", "county", "sum"), bank.received)
    assert lines[lines.agency == "Place 003 Community Pantry"].date.max() == "2022-04-01"
