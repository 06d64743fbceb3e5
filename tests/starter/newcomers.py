"""A user with exports and no data folder yet. The counties are real; pounds and need are made up."""

from collections import Counter

from dagster_project.exports.kinds import COMBINED
from dagster_project.exports.reader import read_export
from dagster_project.folder import visible_files
from dagster_project.network.files import read_network
from dagster_project.settings import load_settings
from tests.banks import Bank

GEORGIA = {"Clarke": 9000, "Banks": 1000, "Oconee": 1500, "Madison": 2000, "Barrow": 3000}
NEED = "county,people_in_need\n" + "".join(f"{name},{lbs}\n" for name, lbs in GEORGIA.items())
MONTHS = ("2024-01", "2024-02", "2024-03", "2024-04")


def shipments(counties=GEORGIA, months=MONTHS, header="date,county,pounds", more=""):
    lines = (f"{month}-01,{county},{lbs}{more}\n" for month in months for county, lbs in counties.items())
    return f"{header}\n{''.join(lines)}"


class Newcomer(Bank):
    def __init__(self, place):
        super().__init__(place / "data")
        self.given = Bank(place / "given")

    def init(self, files, *arguments, need=NEED, status=0, **options):
        for name, content in files.items():
            self.given.write(f"exports/{name}", content)
        if need:
            arguments += ("--need", str(self.given.write("need.csv", need)))
        result = self.cli(
            "init", "--from", str(self.given.root / "exports"), *arguments, status=status, **options
        )
        self.said = " ".join(result.output.split())
        self.printed = result.output
        return self

    def file(self, name, content):
        """The path of a file that the user brings, for an option."""
        return str(self.given.write(name, content))

    def column(self, name):
        """A column of counties.csv as it is read, by county."""
        return self.network.counties.set_index("county")[name].to_dict()

    @property
    def settings(self):
        return load_settings(self.folder)

    @property
    def network(self):
        return read_network(self.folder.network, self.settings)

    def pounds(self, kind="shipments", by="destination"):
        """As a run reads the inbox. No line may be rejected."""
        totals, names = Counter(), self.network.names
        combined = visible_files(self.folder.inbox / COMBINED)
        for path in [*visible_files(self.folder.inbox / kind), *combined]:
            lines = read_export(path, path.name, kind, self.settings, names, combined=path in combined).lines
            assert list(lines["reason"].dropna()) == []
            lines.loc[lines["destination_type"] == "outside", "destination"] = "outside"
            totals.update(lines.groupby(by)["pounds"].sum().to_dict())
        return dict(totals)
