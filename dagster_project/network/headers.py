"""The columns of each network file, and the other headers that they go by."""

from dataclasses import replace

from dagster_project.errors import UsageError
from dagster_project.exports.cells import key_of, nearest, quoted
from dagster_project.exports.layout.columns import Field
from dagster_project.network.records import Records

_FACILITY = Field(
    "facility", rare=("name", "facility name", "warehouse", "warehouse name", "location", "site")
)
PLACE_WORDS = ("district", "region", "planning region", "province", "zone", "neighborhood", "neighbourhood",
               "ward", "municipality", "community area", "department")  # fmt: skip
"""What banks call places that are no county. Each can head the column `county`."""


def is_place_word(key: str) -> bool:
    """Whether a header with this key is one of the PLACE_WORDS, alone or before "name"."""
    return key.removesuffix("name") in map(key_of, PLACE_WORDS)


_COUNTY = Field("county", ("county",), ("name", "county name", "parish"), fallbacks=[is_place_word])
_POSITION = (Field("latitude", ("lat",)), Field("longitude", ("lon", "long", "lng")))
_PERIOD = (Field("from_month", required=False), Field("to_month", required=False))
FIELDS = {
    "facilities": (
        _FACILITY,
        Field("role", rare=("type",), required=False),
        *(replace(field, required=False) for field in _POSITION),
        Field("holding_cost", required=False, recognises=lambda key: key.startswith("holding")),
        *_PERIOD,
        Field("position_guessed", required=False),
        Field("zip", rare=("zip code", "postal code"), required=False),
    ),
    "counties": (
        _COUNTY,
        Field("fips", ("fips code", "county fips", "geoid"), required=False),
        *_POSITION,
        Field("people_in_need", rare=("need", "food insecure persons", "people in poverty")),
        Field("from_month", rare=("from", "start month"), required=False),
        Field("served_share", ("share served",), required=False),
        Field("area", required=False),
        Field("capacity_lbs", ("capacity pounds", "capacity in lbs", "capacity in pounds"), required=False),
        Field("other_meals", ("other meals a year", "other meals per year"), required=False),
    ),
    "lanes": (_FACILITY, _COUNTY, *_PERIOD),
    "distances": (
        Field("origin", ("from",)),
        Field("destination", ("to",)),
        Field("kind", rare=("type",)),
        Field("miles", rare=("road miles", "distance miles", "distance")),
    ),
}
_MISSPELT, _ALIKE = 0.85, 0.7
"""How like a column's name a header must be to stop the reading, and to earn a remark."""


def check_optional_headers(records: Records, stem: str) -> None:
    """A misspelt optional column would be left out without a word."""
    part = records.table.parts[0]
    unused = set(part.header) - set(part.columns.values())
    for name in (field.name for field in FIELDS[stem] if field.name not in part.columns):
        if close := nearest(name, unused, _MISSPELT):
            raise UsageError(
                f"{records.name} has a column {quoted(close)}. Rename it to {name} if it is that, "
                "and else to something less like it."
            )
        if close := nearest(name, unused, _ALIKE):
            records.notes.append(
                f"{records.name} has a column {quoted(close)}, which is not read. If it is {name}, rename it."
            )
