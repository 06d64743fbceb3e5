"""What earlier releases had for launching runs."""

from dagster_project.assets.resource import DataFolder
from dagster_project.folder import Folder


def folder_resource(folder: Folder) -> DataFolder:
    """The Dagster resource of a data folder."""
    return DataFolder(path=str(folder.root))
