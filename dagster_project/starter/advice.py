"""What `init` tells a user of their network, and of what to do next."""

from collections.abc import Iterator
from pathlib import Path

from dagster_project.errors import UsageError
from dagster_project.folder import Folder, visible_files
from dagster_project.network.files import read_network
from dagster_project.network.records import decimal_of
from dagster_project.place_word import place
from dagster_project.settings import load_settings
from dagster_project.starter.counties import CountiesFile
from dagster_project.starter.districts.division import Division
from dagster_project.text.wording import percent


def one_big_county(counties: CountiesFile, division: Division) -> Iterator[str]:
    """A remark if one county holds over half of the need."""
    first_lines = {counties.get(row, "county"): row for row in reversed(counties.lines)}
    needs = {name: decimal_of(counties.get(row, "people_in_need"), ".") for name, row in first_lines.items()}
    name, total = max(needs, key=needs.__getitem__, default=""), sum(needs.values())
    if name and needs[name] > total / 2 and name not in division.districts.homes:
        holds = (
            f"is your only {place()}"
            if len(needs) == 1
            else f"holds {percent(needs[name] / total)} of the need"
        )
        how = (
            "give shipments and need by smaller places"
            if division.abroad
            else "divide it into a few large districts with `fairshare init --places FILE` (docs/network.md)"
        )
        yield f"{name} {holds}, and how evenly food is shared inside it is not seen. To see that, {how}."


def network_problems(folder: Folder) -> list[str]:
    """What a run would refuse in the folder's network, a line for each problem."""
    try:
        read_network(folder.network, load_settings(folder))
    except UsageError as error:
        return str(error).splitlines()
    return []


def dir_option(folder: Folder) -> str:
    """The --dir that a later command needs, after a space. Nothing in the folder itself."""
    return "" if folder.root == Path.cwd().resolve() else f' --dir "{folder.root}"'


def next_steps(folder: Folder, month_chosen: bool) -> list[str]:
    """What remains to be done in a folder that was made without --from."""
    steps, where = network_problems(folder), dir_option(folder)
    if visible_files(folder.inbox):
        return [*steps, f"Run: fairshare run{where}"]
    if not month_chosen:
        steps.append("Check that start_month in fairshare.toml is the first month that your exports cover.")
    return [
        *steps,
        "Put your exports, as they are, in inbox/donations and inbox/shipments. Moves between facilities go "
        "in inbox/transfers, and a stock count from the start of the first month in inbox/inventory.",
        f"Try each with: fairshare check FILE{where}",
        f"Then: fairshare run{where}",
    ]
