"""A project folder that tests drop exports into, and take through ingest and validate."""

import pandas as pd

from fleetlife._fleet.validated import read_manifest, read_part
from fleetlife._project.folder import Project
from fleetlife._project.runner import Runner
from fleetlife._project.stages.ingest import ingest
from fleetlife._project.stages.validate import validate
from fleetlife._settings.load import parse
from fleetlife._settings.project import Settings


def _places(figures):
    for value in figures.values():
        for one in value if isinstance(value, list) else [value]:
            if isinstance(one, dict) and "figures" in one:
                yield from [one["figures"]] if "row" in one["figures"] else _places(one["figures"])


def cited(message):
    """The file and row of each place that a finding or an error's message names."""
    places = list(_places(message.figures))
    return [(place["file"].removeprefix("data/"), place["row"]) for place in places]


class Folder:
    def __init__(self, root):
        self.root, self.validated = root, root / "work" / "validated"
        self.told, self.redone = [], 0

    def add(self, name, rows):
        """`rows` are the lines of a file under data/, separated by line ends or ' / '."""
        path = self.root / "data" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(rows.replace(" / ", "\n") + "\n", encoding="utf-8")
        return self

    def project(self, **settings):
        runner = Runner(1, self._progress)
        return Project(
            self.root, self.root / "work", parse(Settings, settings, "test"), runner, self.told.extend
        )

    def _progress(self, label, done, total):
        if label == "Validating":
            self.redone = total

    def run(self, **settings):
        self.told.clear()
        project = self.project(**settings)
        ingest(project)
        validate(project)
        self.manifest = read_manifest(self.validated)
        for count in self.manifest.counts.values():
            assert count.read == count.used + count.merged + count.rejected + count.later + count.filtered
        return self

    def part(self, name="all"):
        return read_part(self.validated, next(one for one in self.manifest.parts if one.name == name))

    def log(self, *columns, part="all"):
        return list(self.part(part).operating[list(columns)].itertuples(index=False, name=None))

    def listed(self, name):
        return pd.read_csv(self.validated / f"{name}.csv", keep_default_na=False, dtype={"unit": str})

    def found(self, code):
        return [finding for finding in self.told if finding.code == code]

    def stage_files(self):
        work = self.root / "work"
        return {path.relative_to(work): path.is_file() and path.read_bytes() for path in work.rglob("*")}
