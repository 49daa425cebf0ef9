"""fleetlife init"""

from pathlib import Path
from typing import Annotated

import typer

from fleetlife._cli.output import say
from fleetlife._errors import FleetlifeError


def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make the project in.")],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="Exports, after --from.")
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Fill it with a synthetic example fleet.")
    ] = False,
    first_files: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="FILE...", help="Copy in these exports and work out which is which."),
    ] = None,
) -> None:
    """Make a new project: params.yaml, dvc.yaml and a data folder.

    \b
    Examples:
      fleetlife init demo --example
      fleetlife init fleet --from hours.xlsx readings.csv limits.csv
    """
    if files and not first_files:
        raise FleetlifeError(f"Put --from before the files: fleetlife init {directory} --from {files[0]}")
    if example and first_files:
        raise FleetlifeError("Give either --example or --from, not both.")
    from fleetlife._pipeline.scaffold import create_project

    create_project(directory, example, [*(first_files or ()), *(files or ())])
    say(f"Made a project in {directory}.")
    if first_files:
        say(f"Check how the files were understood in {directory / 'params.yaml'}.")
    elif not example:
        say(f"Put your exports in the folders `operating` and `measurements` under {directory / 'data'}.")
    say(f"Next: fleetlife run {directory}")
