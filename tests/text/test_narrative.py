import pytest

from dagster_project.text.narrative import drift_title

BEFORE = {
    "w_equity": 0.4,
    "w_effectiveness": 0.2,
    "w_efficiency": 0.4,
    "shipped_share": 0.7,
    "inequity_share": 0.1,
}


@pytest.mark.parametrize(
    ("changes", "title"),
    [
        ({"w_equity": 0.3, "inequity_share": 0.4}, "the weight on equity fell from 40% to 30%"),
        (
            {"w_equity": 0.3, "inequity_share": 0.4, "poor_fit": True},
            "the share of food that went beyond fair shares rose from 10% to 40%",
        ),
        (
            {"drift": "behavior_change", "shipped_share": 0.5},
            "the share of food that reached counties fell from 70% to 50%",
        ),
        ({"drift": "behavior_change", "shipped_share": 0.71}, "the pattern of shipments changed"),
    ],
)
def test_a_title_leads_with_weights_only_where_they_explain_the_change(changes, title):
    assert drift_title(BEFORE | {"drift": "weight_shift", "poor_fit": False} | changes, BEFORE) == title
