"""Running a project from Python."""

from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from fleetlife._api.arguments import check_known_name
from fleetlife._api.findings import findings_table, warn_of
from fleetlife._project.run import open_project, project_settings, run_all
from fleetlife._project.runner import Runner
from fleetlife._project.stages.report import PAGE_FILE, Report
from fleetlife._report.table_files import read_csv
from fleetlife._report.tables import metrics
from fleetlife._settings.load import parse
from fleetlife._settings.project import Settings

if TYPE_CHECKING:
    from fleetlife._api.run_part import Part


@dataclass(frozen=True)
class RunResult:
    """The page's path, the contents of units.csv, parts.csv and metrics.json, and the parts fitted anew."""

    report: Path
    units: pd.DataFrame = field(repr=False)
    parts: pd.DataFrame = field(repr=False)
    metrics: dict[str, Any]
    refitted: tuple[str, ...] = field(repr=False)
    _report: Report = field(repr=False)
    _validated: Path = field(repr=False)

    @property
    def archived(self) -> Path:
        """The report's folder in the archive, which later runs leave as it is."""
        return self._report.issued

    @property
    def findings(self) -> pd.DataFrame:
        """The contents of findings.csv."""
        return findings_table(self._report.fleet.findings)

    def part(self, name: str) -> "Part":
        """One part's models, tables, curves and plots."""
        from fleetlife._api.run_part import Part

        check_known_name("part", name, self._report.fleet.parts)
        return Part(name, self._report, self._validated)


def run(
    directory: str | PathLike[str] = ".",
    *,
    as_of: date | str | None = None,
    models: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    debug: bool = False,
) -> RunResult:
    """Take the project in `directory` from its input files to a report in `reports/latest/`.

    `as_of` ignores later rows. `models` names a stored models.json to use without refitting. `workers` fixes
    the number of processes, and `scheduler` is the address of a Dask scheduler to use in their place.
    With `debug`, a fault in fleetlife is raised and not logged. Each open warning is a `FleetlifeWarning`.
    """
    settings = project_settings(Path(directory), parse(Settings, {"as_of": as_of}, source="run").as_of)
    with open_project(
        Path(directory), settings, runner=Runner(workers), scheduler=scheduler, debug=debug
    ) as project:
        report, refitted = run_all(project, Path(models) if models else None)
    warn_of(report.fleet.findings)
    units, parts = (read_csv(report.issued / name) for name in ("units.csv", "parts.csv"))
    page = report.folder / PAGE_FILE
    return RunResult(page, units, parts, metrics(report.fleet), tuple(refitted), report, project.validated)
