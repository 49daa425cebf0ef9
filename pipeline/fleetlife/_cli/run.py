"""The `run` command, and what it says of the report."""

import json
from contextlib import suppress
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_money, sentences
from fleetlife._base.wording import counted
from fleetlife._cli.options import AsOf, Debug, Directory, StoredModels, Workers, opened
from fleetlife._cli.output import AsJson, Teller, plain, say, warn

if TYPE_CHECKING:
    from fleetlife._project.last_run import LastRun
    from fleetlife._results.fleet_result import FleetResult

_MOST_LINES = 5  # of alerts, and of verdicts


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
    verdicts: list[str]
    alerts: list[str]
    money: list[str]
    told: list[tuple[str, str | None]]  # the notes and warnings, each with its style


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
        _summarise(said)
    found = {
        Alarm.overdue: result["overdue"],
        Alarm.warning: result["warnings"],
        Alarm.rejected: said.rejected,
        Alarm.alert: len(said.alerts),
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
    teller = Teller()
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
        result = plain(result | metrics(fleet) | {"findings": fleet.findings})
        alerts = [f"Alert: {name} had {recent.in_words}" for name, recent in fleet.alerts.items()]
        said = _Said(result, len(fleet.rejected), _verdicts(fleet), alerts, _money(fleet), teller.lines)
        # Only its query can tell whether a database has changed, and a fault may pass.
        may_differ = project.settings.inputs.queries or any(
            one.code == "internal_fault" for one in fleet.findings
        )
        if len(before) == 2 and not may_differ:
            read = {file.file: file.sha256 for file in fleet.manifest.files}
            last.remember(before, patterns, read, said._replace(result=result | {"refitted": []}))
    return said


def _verdicts(fleet: "FleetResult") -> list[str]:
    from fleetlife._report.decisions import in_brief, judged_parts
    from fleetlife._results.verdict import deciding

    lines = []
    for name, (part, life) in sorted(judged_parts(fleet).items()):
        verdict = f"{name}: {life.decision.verdict.replace('_', ' ')}."
        told = verdict, in_brief(life.decision), life.reason, part.hinge and part.hinge.of_extension
        lines.append(" ".join(map(str, filter(None, told))))
    of_systems = [(one.system, deciding(one.requests)) for one in fleet.on_hosts if one.requests]
    return [
        f"System {name}: {one.verdict.replace('_', ' ')}. {one.reason}" for name, one in of_systems
    ] + lines


def _money(fleet: "FleetResult") -> list[str]:
    from fleetlife._report.money import scenario_totals

    if fleet.budget.total is None:
        return []
    others = scenario_totals(fleet)[1:]
    told = (
        on_money.scenario_costs(
            name=one.scenario,
            cost=one.cost or 0,
            more=(one.cost_difference or 0) > 0,
            by=abs(one.cost_difference or 0),
        )
        for one in others
    )
    remarks = [sentences(*(found.message for found in one.findings)) for one in fleet.scenarios]
    return [
        str(fleet.budget.reason),
        *(str(sentences(*pair)) for pair in zip(told, remarks[1:], strict=True)),
    ]


def _summarise(said: _Said) -> None:
    result = said.result
    units, failures = counted(result["units_in_service"], "unit"), counted(result["failures"], "failure")
    say(f"As of {result['as_of']}: {units} in service, {failures} on record.", style="bold")
    parts, rejected = counted(result["parts"], "part"), counted(said.rejected, "row")
    say(f"{parts}, {len(result['refitted']):,} fitted anew; {rejected} rejected.")
    due = [f"{result['due_in_horizon']:,} within the horizon"]
    if result["due_in_90_days"]:
        due = [*(f"{result[f'due_in_{days}_days']:,} within {days} days" for days in (30, 90)), *due]
    say(f"Overdue: {result['overdue']:,}. Due: {', '.join(due)}.")
    if states := [
        f"{state.replace('_', ' ')} {count:,}" for state, count in result["decisions"].items() if count
    ]:
        say(f"Signed decisions: {', '.join(states)}.")
    if accepted := result["accepted_warnings"]:
        say(f"{counted(accepted, 'warning')} accepted.")
    for kind, lines in (("alert", said.alerts), ("verdict", said.verdicts), ("scenario", said.money)):
        for line in lines[:_MOST_LINES]:
            say(line)
        if more := lines[_MOST_LINES:]:
            say(f"And {counted(len(more), f'more {kind}')}, in the report.")
    say(f"Archived: {result['archived']}")
    say(f"Report: {result['report']}", style="bold")
