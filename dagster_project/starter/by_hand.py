"""`init` without --from: templates to fill in, and whatever the options add to a folder."""

from collections.abc import Iterator

from dagster_project.errors import UsageError
from dagster_project.folder import Folder, write_whole
from dagster_project.settings import load_settings, read_text
from dagster_project.starter.advice import one_big_county
from dagster_project.starter.catalog import Catalog
from dagster_project.starter.counties import CountiesFile
from dagster_project.starter.districts.division import Division
from dagster_project.starter.given_facilities import place_facilities
from dagster_project.starter.given_settings import put_settings
from dagster_project.starter.network_file import NetworkFile
from dagster_project.starter.settings_file import SettingsFile
from dagster_project.starter.templates import last_month, lay_out, settings_text
from dagster_project.starter.wishes import Wishes, likely_place_word


def fill_in(folder: Folder, counties: str | None, wishes: Wishes) -> list[str]:
    """Make or add to a folder, and return what was done. `counties` is what --counties says.

    All is looked up first, so that a UsageError comes before anything is written.
    """
    done, files, word = list[str](), list[NetworkFile | Division](), None
    if wishes.settings:
        text = read_text(folder) if folder.settings.exists() else settings_text("", last_month())
        put_settings(SettingsFile(text), wishes.settings)
    if counties or wishes.states or wishes.centers or wishes.places or any(wishes.tables):
        listed = CountiesFile(folder)
        division = Division(folder, wishes.places, wishes.tables, listed)
        done += _fill_counties(listed, division, counties, wishes)
        files += [listed, division]
        word = likely_place_word(listed, division, [])
        known = load_settings(folder).destinations if wishes.places and folder.settings.exists() else None
        division.check([*known.outside, *known.waste] if known else [])
        done += [*division.cautions, *(one_big_county(listed, division) if any(wishes.tables) else ())]
    if wishes.facilities:
        files.append(facilities := NetworkFile(folder, "facilities"))
        done += place_facilities(facilities, wishes.facilities)
    written = list(lay_out(folder, wishes.name, wishes.start_month))
    for file in files:
        file.save()
    return [*written, *done, *_write_settings(folder, wishes, word)]


def _fill_counties(
    listed: CountiesFile, division: Division, counties: str | None, wishes: Wishes
) -> Iterator[str]:
    catalog, districts = Catalog(wishes.states), division.districts
    if not (wishes.states or counties or listed.counties or districts.homes or districts.counties):
        raise UsageError('Say which counties you serve, as in --state GA --counties "Clarke,Banks".')
    if not division.abroad:
        own = listed.codes().keys() - {entry.name for entry in division.whole_counties()}
        yield from listed.add_codes(catalog, own)
    if counties or not (listed.counties or districts.touched):
        yield from listed.add(catalog.find_all(counties) if counties else catalog.counties, catalog)
    yield from division.add_named_counties()
    yield from division.fill_need()
    yield from division.apply()
    yield from listed.add_centers(wishes.centers)


def _write_settings(folder: Folder, wishes: Wishes, word: str | None) -> Iterator[str]:
    if not (word or wishes.settings):
        return
    file = SettingsFile(read_text(folder))
    put_settings(file, wishes.settings)
    keys = [key for _, key, _ in wishes.settings]
    if word and file.value("", "place_word") is None and file.add("", "place_word", word):
        keys.append("place_word")
    if keys:
        write_whole(folder.settings, file.text.encode())
        yield f"Set {', '.join(dict.fromkeys(keys))} in fairshare.toml."
