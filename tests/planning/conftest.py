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


@pytest.fixture(scope="session")
def steady(tmp_path_factory):
    """Three like months, with working stock, direct food, an area, a capacity and a county that gets nothing.

    Main takes in and ships 90,000 lb a month, and holds 9,000 lb. With 10,000 lb of direct food, a fair share
    is 10 lb a person. A second branch, whose position is a guess, opens in the month to be planned.
    """
    settings = '[inventory]\nworking_stock_days = 5\n[exports.shipments]\ndirect = { source = ["Store"] }'
    bank = Bank.small(tmp_path_factory.mktemp("steady") / "bank", settings)
    bank.write(
        "network/facilities.csv",
        "facility,role,latitude,longitude,from_month,position_guessed\n"
        "Main,branch,35.0,-79.0,,\nNew,branch,36.3,-79.2,2023-04,yes\n",
    )
    counties = {  # people in need, area, capacity, pounds shipped, direct pounds
        "Ash": (3000, "Twins", "", 45_000, 0),
        "Birch": (2000, "Twins", "", 15_000, 0),
        "Cedar": (2000, "", 12_000, 10_000, 0),
        "Dale": (2000, "", 40_000, 19_000, 0),
        "Elm": (500, "", "", 1_000, 10_000),
        "Fir": (500, "", "", 0, 0),
    }
    places, lines = [], []
    for at, (name, (need, area, capacity, shipped, direct)) in enumerate(counties.items()):
        places.append(f"{name},{35.1 + at * 0.2:.1f},-79.2,{need},{area},{capacity}\n")
        lines += [f"Main,{name},{shipped},Truck\n"] * bool(shipped) + [f",{name},{direct},Store\n"] * bool(
            direct
        )
    header = "county,latitude,longitude,people_in_need,area,capacity_lbs\n"
    bank.write("network/counties.csv", header + "".join(places))
    bank.export("inventory", "opening.csv", [("2023-01", "Main", 9000)])
    months = ("2023-01", "2023-02", "2023-03")
    bank.export("donations", "all.csv", [(month, "Main", 90_000) for month in months])
    rows = [f"{month},{line}" for month in months for line in lines]
    bank.write("inbox/shipments/all.csv", "date,facility,county,pounds,source\n" + "".join(rows))
    bank.steps()
    return bank


@pytest.fixture(scope="session")
def alone(tmp_path_factory):
    """One month of shipments, and nothing else. Ash has twice its fair share."""
    bank = Bank.small(tmp_path_factory.mktemp("alone") / "bank", '[exports]\nrequire = ["shipments"]')
    (bank.folder.inbox / "inventory" / "opening.csv").unlink()
    pounds = {"Ash": 80_000, "Birch": 5000, "Cedar": 5000, "Dale": 10_000}
    bank.export("shipments", "all.csv", [("2023-01", "Main", *line) for line in pounds.items()])
    bank.steps()
    return bank


@pytest.fixture(scope="session")
def habitual(tmp_path_factory):
    """A month of shipments alone from two branches to 24 counties, with gaps unrelated to distance."""
    bank = Bank.small(tmp_path_factory.mktemp("habitual") / "bank", '[exports]\nrequire = ["shipments"]')
    (bank.folder.inbox / "inventory" / "opening.csv").unlink()
    sites = "facility,role,latitude,longitude\nSouth,branch,35.0,-79.0\nNorth,branch,37.0,-79.0\n"
    bank.write("network/facilities.csv", sites)
    places, lines = [], []
    for at in range(24):
        latitude, site = (35.0, "South") if at < 12 else (37.0, "North")
        places.append(f"Place {at},{latitude},{-79.1 - at % 12 * 0.12:.2f},1000\n")
        lines.append(("2023-01", site, f"Place {at}", (14_000, 6000, 6000, 14_000)[at % 4]))
    bank.write("network/counties.csv", "county,latitude,longitude,people_in_need\n" + "".join(places))
    bank.export("shipments", "all.csv", lines)
    bank.steps()
    return bank
