"""A project folder, opened for a run."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from fleetlife._base.language import speaking
from fleetlife._base.messages import Finding, on_validation
from fleetlife._fleet.validated import Manifest, read_manifest
from fleetlife._project.runner import Runner
from fleetlife._settings.project import Settings

QUERIES = "queries"


@dataclass(frozen=True)
class Project:
    root: Path  # input patterns are relative to it
    work: Path  # each stage writes one folder here; all of it can be rebuilt from the inputs
    settings: Settings
    runner: Runner
    listener: Callable[[Sequence[Finding]], None] = lambda findings: None
    debug: bool = False  # an unexpected exception is raised, not logged

    def tell(self, findings: Iterable[Finding]) -> None:
        """Shows findings to whoever runs the stage, as they arise."""
        with speaking(self.settings.language):
            self.listener(self.settings.judged(findings))

    @property
    def ingested(self) -> Path:
        return self.work / "ingested"

    @property
    def validated(self) -> Path:
        return self.work / "validated"

    @property
    def fitted(self) -> Path:
        return self.work / "fitted"

    @property
    def assessed(self) -> Path:
        return self.work / "assessed"

    @property
    def queries(self) -> Path:
        """What databases gave is kept with the project, unless the run is only a trial in another folder."""
        return (self.root if self.work.parent == self.root else self.work) / QUERIES

    @property
    def reports(self) -> Path:
        return self.root / "reports"


def current_manifest(project: Project) -> Manifest:
    manifest = read_manifest(project.validated)
    if manifest.written_as_of != project.settings.written_as_of:
        raise on_validation.as_of_changed()
    return manifest
