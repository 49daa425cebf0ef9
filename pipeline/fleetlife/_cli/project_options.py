"""The options of commands that work on a project, and the opening of it."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetlife._cli.output import progress_bar, tell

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
