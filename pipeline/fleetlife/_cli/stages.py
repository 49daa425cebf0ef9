"""The five stage commands, and the options that project commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetlife._cli.output import progress_bar, say, tell
from fleetlife._core.wording import counted

if TYPE_CHECKING:
    from fleetlife._core.project import Project

Directory = Annotated[Path, typer.Argument(metavar="[DIR]", help="The project's folder.", show_default=False)]
AsOf = Annotated[
    datetime | None,
    typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="Ignore rows after this date."),
]
StoredModels = Annotated[
    Path | None, typer.Option("--models", metavar="FILE", help="Use a stored models.json and refit nothing.")
]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Processes to use. Default: all cores where that pays.")
]


@contextmanager
def opened(
    directory: Path, as_of: datetime | None = None, workers: int | None = None, scheduler: str | None = None
) -> Iterator["Project"]:
    from fleetlife._pipeline.stages import open_project, project_settings

    settings = project_settings(directory, as_of.date() if as_of else None)
    with (
        progress_bar() as progress,
        open_project(
            directory, settings, workers=workers, scheduler=scheduler, progress=progress, tell=tell
        ) as project,
    ):
        yield project


def ingest(directory: Directory = Path()) -> None:
    """Stage 1: read the input files into canonical tables.

    \b
    Example:
      fleetlife ingest demo
    """
    from fleetlife.ingest._stage import ingest

    with opened(directory) as project:
        ingest(project)
    say("Read the input files.")


def validate(directory: Directory = Path()) -> None:
    """Stage 2: check the tables and set bad rows aside.

    \b
    Example:
      fleetlife validate demo
    """
    from fleetlife._core.validated import REJECTED_FILE, read_manifest
    from fleetlife.validate._stage import validate

    with opened(directory) as project:
        validate(project)
        counts = read_manifest(project.validated).counts
    for table, rows in counts.items():
        say(f"{table}: {rows.sentence()}")
    if any(rows.rejected for rows in counts.values()):
        say(f"Rejected rows: {project.validated / REJECTED_FILE}")


def fit(directory: Directory = Path(), workers: Workers = None) -> None:
    """Stage 3: fit the parts whose data or settings changed.

    \b
    Example:
      fleetlife fit demo
    """
    from fleetlife.fit._stage import fit

    with opened(directory, workers=workers) as project:
        refitted = fit(project)
    say(f"Fitted {counted(len(refitted), 'part')} anew.")


def assess(directory: Directory = Path(), models: StoredModels = None, workers: Workers = None) -> None:
    """Stage 4: work out residual lives, dates and verdicts.

    \b
    Example:
      fleetlife assess demo
    """
    from fleetlife.assess._stage import assess

    with opened(directory, workers=workers) as project:
        assess(project, models)
    say("Assessed the fleet.")


def report(directory: Directory = Path(), workers: Workers = None) -> None:
    """Stage 5: write the report and archive it.

    \b
    Example:
      fleetlife report demo
    """
    from fleetlife.report._stage import report

    with opened(directory, workers=workers) as project:
        folder = report(project)
    say(f"Report: {folder / 'report.html'}")
