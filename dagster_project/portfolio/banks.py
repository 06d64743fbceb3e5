"""Which banks a portfolio holds."""

from pathlib import Path

from dagster_project.errors import UsageError
from dagster_project.folder import Folder


def banks_in(root: Path) -> dict[str, Folder]:
    """The data folders directly inside `root`, by name. Raises UsageError where there is none.

    A folder that has lost its settings still counts, so that it is named as broken rather than dropped.
    """
    inside = sorted(root.iterdir(), key=lambda path: path.name) if root.is_dir() else []
    banks: dict[Path, str] = {}
    for path in inside:
        if not path.name.startswith(".") and _is_bank(Folder(path)):
            banks.setdefault(path.resolve(), path.name)  # a second link to one folder is no second bank
    if Folder(root).settings.is_file():
        raise UsageError(
            f"{root} is one bank's data folder: use `fairshare run` for it. A portfolio is a folder that "
            "holds data folders, and has no fairshare.toml of its own."
        )
    if not banks:
        raise UsageError(
            f"There is no data folder in {root}. Give each bank a folder of its own there, "
            "with `fairshare init --dir`."
        )
    return {name: Folder(path) for path, name in banks.items()}


def _is_bank(folder: Folder) -> bool:
    try:
        return folder.settings.exists() or folder.inbox.is_dir() or folder.ledger.exists()
    except OSError:  # one that may not be opened
        return True
