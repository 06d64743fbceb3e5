import pytest

from dagster_project.text.changes import drift_title


def month(equity=(0.35, 0.4, 0.45), **changes):
    row = {"drift": "weight_shift", "poor_fit": False, "unevenness": "traded", "leftovers": "lost"}
    row |= {"shipped_share": 0.7, "inequity_share": 0.1, "shipments_only": False}
    row |= {"cost_usd": 100, "shipped_lbs": 1000, "region": 3, "weights_region": 2}
    for name, weights in {
        "equity": equity,
        "effectiveness": (0.2,) * 3,
        "efficiency": (0.3, 0.4, 0.5),
    }.items():
        row |= dict(zip((f"w_{name}_min", f"w_{name}", f"w_{name}_max"), weights, strict=True))
    return row | changes


LOWER = (0.25, 0.3, 0.35)
FELL = "the weight on equity fell from 40% to 30%"
UNEVEN = "the share of food that went beyond fair shares rose from 10% to 40%"
NOTHING = "the pattern of shipments changed"


@pytest.mark.parametrize(
    ("now", "title"),
    [
        (month(LOWER, inequity_share=0.4), FELL),
        (month(LOWER, inequity_share=0.4, open_because="few_counties"), UNEVEN),
        (month(LOWER, unevenness="untraded", poor_fit=True), FELL),
        (month((0.1, 0.3, 0.45), inequity_share=0.4), UNEVEN),
        (month(shipped_share=0.5), "the share of food that reached counties fell from 70% to 50%"),
        (month(shipped_share=0.71), NOTHING),
        (month(cost_usd=110, shipped_lbs=2000), "transport cost per pound fell by 45%"),
        (month(shipped_share=1, shipments_only=True, leftovers="unknown"), NOTHING),
        (month(shipped_share=1, unbalanced=True, leftovers="unknown"), NOTHING),
        (
            month(drift="region_change", weights_region=3),
            "the weights moved from Region 2 (fair shares come before cost) "
            "to Region 3 (cost comes before fair shares)",
        ),
    ],
)
def test_a_title_names_a_weight_only_if_its_range_moved_and_it_is_a_finding(now, title):
    assert drift_title(now, month()) == title
