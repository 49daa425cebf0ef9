"""The `run` command, and what it says of the report."""

import json
from contextlib import suppress
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.language import speaking
from fleetlife._cli.options import AsOf, Debug, Directory, StoredModels, Workers, opened
from fleetlife._cli.output import AsJson, plain, say, warn

if TYPE_CHECKING:
    from fleetlife._project.last_run import LastRun


class Alarm(StrEnum):
    overdue = "overdue"
    warning = "warning"
    rejected = "rejected"
    alert = "alert"
    in_doubt = "in_doubt"  # or worse
    refuted = "refuted"


class _Said(NamedTuple):
    """What a run prints, in JSON's types, so that a run with nothing to do can print it again."""

    result: dict[str, Any]  # what --json prints
    rejected: int
    summary: list[tuple[str, str | None]]  # each line with its style
    told: list[tuple[str, str | None]]  # the notes and warnings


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
    debug: Debug = False,
) -> None:
    """Go from the input files to a report in reports/latest.

    \b
    Examples:
      fleetlife run demo
      fleetlife run demo --as-of 2025-12-31 --fail-on overdue
    """
    from fleetlife._project.last_run import LastRun

    last = LastRun(directory.resolve(), as_of.date() if as_of else None, models)
    if not scheduler and (stored := last.said()):
        said = _Said(*stored)
        for line in said.told:
            warn(*line)
    else:
        said = _run_stages(last, directory, as_of, workers, scheduler, debug)
    result = said.result
    if as_json:
        print(json.dumps(result, indent=2))
    else:
        for line in said.summary:
            say(*line)
    found = {
        Alarm.overdue: result["overdue"],
        Alarm.warning: result["warnings"],
        Alarm.rejected: said.rejected,
        Alarm.alert: result["rate_alerts"],
        Alarm.in_doubt: result["decisions"]["in_doubt"] + result["decisions"]["refuted"],
        Alarm.refuted: result["decisions"]["refuted"],
    }
    if raised := [f"{alarm}: {found[alarm]:,}" for alarm in fail_on or () if found[alarm]]:
        warn(f"Failing as asked ({'; '.join(raised)}).")
        raise typer.Exit(1)


def _run_stages(
    last: "LastRun",
    directory: Path,
    as_of: datetime | None,
    workers: int | None,
    scheduler: str | None,
    debug: bool,
) -> _Said:
    from fleetlife._cli.run_summary import NewsTeller, summary

    teller = NewsTeller(directory / "reports" / "latest")
    before = []
    with suppress(OSError):
        before.append(last.given())
    with opened(directory, as_of, workers, scheduler, debug, teller, early_start=True) as project:
        from fleetlife._project.run import run_all
        from fleetlife._report.tables import metrics

        patterns = project.settings.inputs.patterns
        # What is wrong with the files is for the stages to say.
        with suppress(OSError, FleetlifeError):
            before.append(last.inputs(patterns))
        (folder, issued, fleet), refitted = run_all(project, last.models)
        result = {"report": str(folder / "report.html"), "archived": str(issued), "refitted": refitted}
        with speaking(project.settings.language):
            result = plain(result | metrics(fleet) | {"findings": fleet.findings})
            said = _Said(result, len(fleet.rejected), summary(fleet, result, teller.untold), teller.lines)
            again = result | {"refitted": []}
            warnings = [line for line in teller.lines if line[1]]
            said_again = _Said(again, said.rejected, summary(fleet, again, teller.notes), warnings)
        # Only its query can tell whether a database has changed, and a fault may pass.
        may_differ = project.settings.inputs.queries or any(
            one.code == "internal_fault" for one in fleet.findings
        )
        if len(before) == 2 and not may_differ:
            read = {file.file: file.sha256 for file in fleet.manifest.files}
            last.remember(before, patterns, read, said_again)
    return said
