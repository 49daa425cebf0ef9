"""The commands that make a project and take it through its stages."""

from pathlib import Path
from typing import Annotated

import typer

from fleetlife._base.messages import on_commands
from fleetlife._base.wording import counted
from fleetlife._cli.check import reviewer
from fleetlife._cli.options import AsOf, Debug, Directory, StoredModels, Workers, opened
from fleetlife._cli.output import AsJson, say, show_json, show_table

_NAMED_EXAMPLES = {
    "records": "work orders",
    "depot": "a database, costs and scenarios",
    "stations": "built-in-test logs",
    "airbase": "several limits on each part",
}


def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make the project in.")],
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE]...", help="Exports after --from, or an example's name after --example."
        ),
    ] = None,
    example: Annotated[
        bool,
        typer.Option(
            "--example", help="A synthetic fleet: aircraft, `records`, `depot`, `stations` or `airbase`."
        ),
    ] = False,
    first_files: Annotated[
        list[Path] | None,
        typer.Option(
            "--from", metavar="FILE...", help="Copy in these files or folders, and work out which is which."
        ),
    ] = None,
) -> None:
    """Make a new project: params.yaml, dvc.yaml and a data folder.

    \b
    Examples:
      fleetlife init demo --example
      fleetlife init depot --example records
      fleetlife init buses --example depot
      fleetlife init radio --example stations
      fleetlife init base --example airbase
      fleetlife init fleet --from hours.xlsx readings.csv limits.csv
    """
    kind = "fleet" if example else ""
    if example and files and len(files) == 1:
        if str(files[0]) in _NAMED_EXAMPLES:
            kind = str(files.pop())
        elif str(directory) in _NAMED_EXAMPLES:
            kind = str(directory)
            directory = files.pop()
    if files and example and not first_files:
        raise on_commands.unknown_example(name=files[0])
    if files and not first_files:
        raise on_commands.files_without_from(folder=directory, file=files[0])
    if example and first_files:
        raise on_commands.example_and_files()
    from fleetlife._project.scaffold import create_project

    create_project(directory, kind, [*(first_files or ()), *(files or ())], reviewer())
    say(f"Made a project in {directory}.")
    if kind == "fleet" and (about := _NAMED_EXAMPLES.get(str(directory))):
        say(f"For the example with {about}, name a folder too: fleetlife init DIR --example {directory}")
    if first_files:
        say(f"Check how the files were understood in {directory / 'params.yaml'}.")
    elif not example:
        say(f"Put your exports in the folders `operating` and `measurements` under {directory / 'data'}.")
    say(f"Next: fleetlife run {directory}")


def ingest(directory: Directory = Path()) -> None:
    """Stage 1: read the input files into canonical tables.

    \b
    Example:
      fleetlife ingest demo
    """
    from fleetlife._project.stages.ingest import ingest

    with opened(directory) as project:
        ingest(project)
    say("Read the input files.")


def validate(directory: Directory = Path()) -> None:
    """Stage 2: check the tables and set bad rows aside.

    \b
    Example:
      fleetlife validate demo
    """
    from fleetlife._fleet.validated import REJECTED_FILE, read_manifest
    from fleetlife._project.stages.validate import validate

    with opened(directory) as project:
        validate(project)
        counts = read_manifest(project.validated).counts
    for table, rows in counts.items():
        say(f"{table}: {rows.sentence()}")
    if any(rows.rejected for rows in counts.values()):
        say(f"Rejected rows: {project.validated / REJECTED_FILE}")


def fit(directory: Directory = Path(), workers: Workers = None, debug: Debug = False) -> None:
    """Stage 3: fit the parts whose data or settings changed.

    \b
    Example:
      fleetlife fit demo
    """
    from fleetlife._project.stages.fit import fit

    with opened(directory, workers=workers, debug=debug) as project:
        refitted = fit(project)
    say(f"Fitted {counted(len(refitted), 'part')} anew.")


def assess(
    directory: Directory = Path(), models: StoredModels = None, workers: Workers = None, debug: Debug = False
) -> None:
    """Stage 4: work out residual lives, dates and verdicts.

    \b
    Example:
      fleetlife assess demo
    """
    from fleetlife._project.stages.assess import assess

    with opened(directory, workers=workers, debug=debug) as project:
        assess(project, models)
    say("Assessed the fleet.")


def report(directory: Directory = Path(), workers: Workers = None, debug: Debug = False) -> None:
    """Stage 5: write the report and archive it.

    \b
    Example:
      fleetlife report demo
    """
    from fleetlife._project.stages.report import report

    with opened(directory, workers=workers, debug=debug) as project:
        folder, issued, _ = report(project)
    say(f"Archived: {issued}")
    say(f"Report: {folder / 'report.html'}")


_SHOWN = [
    "part", "status", "predictions", "failures", "held", "error", "before_maintenance",
    "two_point_held", "two_point_error", "two_point_before_maintenance",
]  # fmt: skip


def backtest(
    directory: Directory = Path(),
    as_of: AsOf = None,
    workers: Workers = None,
    as_json: AsJson = False,
    debug: Debug = False,
) -> None:
    """Replay the fleet's history and score the predictions.

    Shows how often the lower bounds held, the mean error, and the failures that would have come before
    their maintenance, beside the two-point extrapolation. No report is issued.

    \b
    Example:
      fleetlife backtest demo
    """
    import pandas as pd

    from fleetlife._project.run import backtest_all
    from fleetlife._report.tables import backtest_rows

    with opened(directory, as_of, workers, debug=debug) as project:
        fleet = backtest_all(project)
        project.tell(finding for finding in fleet.findings if finding.level == "warning")
    table = pd.DataFrame(backtest_rows(fleet))
    if as_json:
        show_json(table)
        return
    show_table(table[_SHOWN].dropna(axis=1, how="all"), digits=3)
    for part in table.itertuples():
        say(f"{part.part}: {part.reason}")
