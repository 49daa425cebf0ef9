"""Running a project from Python."""

from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from fleetlife._core.files import read_json
from fleetlife._pipeline.stages import open_project, project_settings, run_all
from fleetlife._settings.load import parse
from fleetlife._settings.project import Settings
from fleetlife.report._table_files import read_csv


@dataclass(frozen=True)
class RunResult:
    """The page's path, the contents of units.csv, parts.csv and metrics.json, and the parts fitted anew."""

    report: Path
    units: pd.DataFrame = field(repr=False)
    parts: pd.DataFrame = field(repr=False)
    metrics: dict[str, Any]
    refitted: tuple[str, ...] = field(repr=False)


def run(
    directory: str | PathLike[str] = ".",
    *,
    as_of: date | str | None = None,
    models: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> RunResult:
    """Take the project in `directory` from its input files to a report in `reports/latest/`.

    `as_of` ignores later rows. `models` names a stored models.json to use without refitting. `workers` fixes
    the number of processes, and `scheduler` is the address of a Dask scheduler to use in their place.
    """
    settings = project_settings(Path(directory), parse(Settings, {"as_of": as_of}, source="run").as_of)
    with open_project(Path(directory), settings, workers=workers, scheduler=scheduler) as project:
        folder, refitted = run_all(project, Path(models) if models else None)
        return RunResult(
            folder / "report.html",
            read_csv(folder / "units.csv"),
            read_csv(folder / "parts.csv"),
            read_json(folder / "metrics.json"),
            tuple(refitted),
        )
