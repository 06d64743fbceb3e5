import pytest

from tests.banks import Bank
from tests.planning.odd import COUNTIES, FACILITIES


@pytest.fixture(scope="session")
def odd(tmp_path_factory):
    """Two branches and no hub, under names that a spreadsheet would take for something else.

    January and March 2023 are complete and February is skipped. Each has 100,000 lb of donations and ships
    80,000 lb, so 40,000 lb are in stock at the end.
    """
    bank = Bank.small(tmp_path_factory.mktemp("odd") / "bank", '[aliases]\n"Dock 2" = "<b>O\'Brien"')
    sites = [f"{name},branch,{35 + i * 0.5},-79.0\n" for i, name in enumerate(FACILITIES)]
    bank.write("network/facilities.csv", "facility,role,latitude,longitude\n" + "".join(sites))
    places = [f"{name},{35.1 + i * 0.2:.1f},-79.2,1000\n" for i, name in enumerate(COUNTIES)]
    bank.write("network/counties.csv", "county,latitude,longitude,people_in_need\n" + "".join(places))
    bank.export("inventory", "opening.csv", [("2023-01", name, 0) for name in FACILITIES])
    for month in ("2023-01", "2023-03"):
        bank.export("donations", f"{month}.csv", zip([month] * 2, FACILITIES, (60_000, 40_000), strict=True))
        lines = [(month, FACILITIES[i // 2], county, 20_000) for i, county in enumerate(COUNTIES)]
        bank.export("shipments", f"{month}.csv", lines)
    bank.cli("skip", "2023-02")
    bank.steps()
    return bank
