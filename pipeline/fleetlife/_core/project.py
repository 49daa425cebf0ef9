"""A project folder, and what one run of its stages shares."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from fleetlife._core.files import file_hash, fingerprint
from fleetlife._core.results import Note
from fleetlife._core.tasks import Runner
from fleetlife._settings.project import Settings


@dataclass(frozen=True)
class Project:
    root: Path  # input patterns are relative to it
    work: Path  # each stage writes one folder here; all of it can be rebuilt from the inputs
    settings: Settings
    runner: Runner
    tell: Callable[[Note], None] = lambda note: None  # shows a guess or warning to whoever runs the stage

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
    def reports(self) -> Path:
        return self.root / "reports"


@cache
def code_fingerprint() -> str:
    """Part of every cache key, so that nothing computed by other code is ever reused."""
    sources = Path(__file__).parents[1].rglob("*.*")
    return fingerprint([file_hash(path) for path in sorted(sources) if "__pycache__" not in path.parts])
