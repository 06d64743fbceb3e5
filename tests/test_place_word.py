import pytest

from dagster_project.place_word import place, places, use_place_word, worded


@pytest.mark.parametrize(
    ("one", "many"), [("district", "districts"), ("parish", "parishes"), ("locality", "localities")]
)
def test_the_plural_follows_the_word(one, many):
    use_place_word(one)
    assert (place(), place(2), places()) == (one, many, many)


def test_prose_takes_the_word_and_code_does_not():
    use_place_word("area")
    code = "`county` {county} --county network/counties.csv county_changes"
    assert worded(f"Counties differ. A county's part, by county. {code}") == (
        f"Areas differ. An area's part, by area. {code}"
    )
