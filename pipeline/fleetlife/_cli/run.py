"""fleetlife run"""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetlife._cli.output import AsJson, say, show_json, warn
from fleetlife._cli.project_options import AsOf, Directory, StoredModels, Workers, opened
from fleetlife._core.wording import counted

if TYPE_CHECKING:
    import pandas as pd

_MOST_VERDICTS = 5


class Alarm(StrEnum):
    overdue = "overdue"
    warning = "warning"
    rejected = "rejected"


def run(
    directory: Directory = Path(),
    as_of: AsOf = None,
    models: StoredModels = None,
    fail_on: Annotated[
        list[Alarm] | None,
        typer.Option(help="Exit with 1, after writing the report, if it has any of these."),
    ] = None,
    workers: Workers = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the per-part tasks on this Dask scheduler.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Go from the input files to a report in reports/latest.

    \b
    Examples:
      fleetlife run demo
      fleetlife run demo --as-of 2025-12-31 --fail-on overdue
    """
    from fleetlife._core.files import read_json
    from fleetlife._pipeline.stages import run_all
    from fleetlife.report._csv import read_csv

    with opened(directory, as_of, workers, scheduler) as project:
        folder, refitted = run_all(project, models)
        metrics, parts = read_json(folder / "metrics.json"), read_csv(folder / "parts.csv")
    rejected = sum(rows["rejected"] for rows in metrics["rows"].values())
    if as_json:
        show_json({"report": str(folder / "report.html"), "refitted": refitted, **metrics})
    else:
        _summarise(metrics, parts, refitted, rejected)
        say(f"Report: {folder / 'report.html'}", style="bold")
    found = {Alarm.overdue: metrics["overdue"], Alarm.warning: metrics["warnings"], Alarm.rejected: rejected}
    if raised := [f"{alarm}: {found[alarm]:,}" for alarm in fail_on or () if found[alarm]]:
        warn(f"Failing as asked ({'; '.join(raised)}).")
        raise typer.Exit(1)


def _summarise(metrics: dict[str, Any], parts: "pd.DataFrame", refitted: list[str], rejected: int) -> None:
    units, failures = counted(metrics["units_in_service"], "unit"), counted(metrics["failures"], "failure")
    say(f"As of {metrics['as_of']}: {units} in service, {failures} on record.", style="bold")
    say(f"{counted(len(parts), 'part')}, {len(refitted):,} fitted anew; {counted(rejected, 'row')} rejected.")
    due = [f"{metrics[f'due_in_{days}_days']:,} within {days} days" for days in (30, 90)]
    due = [*(due if metrics["due_in_90_days"] else ()), f"{metrics['due_in_horizon']:,} within the horizon"]
    say(f"Overdue: {metrics['overdue']:,}. Due: {', '.join(due)}.")
    for part in parts.dropna(subset="verdict")[:_MOST_VERDICTS].itertuples():
        say(f"{part.part}: {part.verdict.replace('_', ' ')}. {part.verdict_reason}")
