"""The five stage commands."""

from pathlib import Path

from fleetlife._cli.output import say
from fleetlife._cli.project_options import Directory, StoredModels, Workers, opened
from fleetlife._core.wording import counted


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
