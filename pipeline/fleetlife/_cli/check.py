"""`fleetlife check`: how every sheet and column is read, and what is in doubt. It fits nothing."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetlife._base.messages import Finding, on_commands
from fleetlife._base.messages.finding import shared
from fleetlife._base.messages.on_names import one_per_line
from fleetlife._base.wording import counted, setting
from fleetlife._cli.advice import advise_in_options
from fleetlife._cli.options import FileSettings, NamedColumns, file_settings
from fleetlife._cli.output import AsJson, say, show_json, show_table

if TYPE_CHECKING:
    from fleetlife._ingest.proposal.draft import Review
    from fleetlife._ingest.proposal.preview import Preview

_COUNTED = {
    "rows": "row", "units": "unit", "failures": "failure", "suspensions": "suspension",
    "unreadable": "unreadable row",
}  # fmt: skip
_LONGEST_CELL = 24


def check(
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="[DIR | FILE...]", help="A project's folder, or exports.")
    ] = None,
    column: NamedColumns = None,
    settings: FileSettings = None,
    as_json: AsJson = False,
) -> None:
    """Show how every sheet and column is read, and what is in doubt. Fits and changes nothing.

    \b
    Examples:
      fleetlife check
      fleetlife check trucks.csv --column unit=VIN
    """
    from fleetlife._project.check import check_files, check_project

    paths = paths or [Path()]
    reading = file_settings(column, settings)
    if not any(path.is_dir() for path in paths):
        advise_in_options()
        checked = check_files(paths, reading)
    elif paths[1:] or reading:
        raise on_commands.project_and_files()
    else:
        checked = check_project(paths[0])
    findings = [*(finding for sheet in checked.sheets for finding in sheet.findings), *checked.findings]
    if as_json:
        sheets = [
            {
                "file": one.source.label,
                "table": one.source.table,
                "columns": one.columns,
                **one.counts,
                "findings": one.findings,
            }
            for one in checked.sheets
        ]
        refusals = list(map(str, checked.refusals))
        show_json({"sheets": sheets, "findings": checked.findings, "refusals": refusals})
    else:
        for sheet in checked.sheets:
            show_preview(sheet)
        _show_findings(checked.findings)
        doubts = len({(one.code, one.text) for one in findings if one.is_doubt and not one.accepted})
        if doubts or not checked.refusals:
            say(f"{counted(doubts, 'doubt')} to settle." if doubts else "Nothing is in doubt.")
    if checked.refusals:
        raise one_per_line(checked.refusals)


def show_preview(sheet: "Preview") -> None:
    import pandas as pd

    def listed(cells: list[str]) -> str:
        return " | ".join(
            cell if len(cell) <= _LONGEST_CELL else f"{cell[:_LONGEST_CELL]}..." for cell in cells
        )

    columns = [
        {
            "column": one.header,
            "role": one.role or "none",
            "as typed": listed(one.typed),
            "as read": listed(one.read),
        }
        for one in sheet.columns
    ]
    counts = [
        counted(sheet.counts[key], noun)
        for key, noun in _COUNTED.items()
        if key in sheet.counts and (sheet.counts[key] or key != "unreadable")
    ]
    title = f"{sheet.source.label}, read as {sheet.source.table.replace('_', ' ')}: {', '.join(counts)}"
    if sheet.alike:
        title += f", and {counted(sheet.alike, 'more file')} with this header"
    show_table(pd.DataFrame(columns), title)
    # The table has just said which column is which.
    _show_findings(
        [one for one in sheet.findings if one.code not in ("roles_guessed", "columns_kept", "columns_unused")]
    )


def _show_findings(findings: Sequence[Finding]) -> None:

    for one in sorted(shared(findings), key=lambda one: one.finding.level != "warning"):
        is_open = one.finding.is_open_warning
        say(f"Accepted: {one}" if one.finding.accepted else one.labelled, "yellow" if is_open else None)
        for answer in one.finding.answers if is_open else ():
            if (line := setting(**answer.settings)) not in one.finding.text:
                say(f"  If {answer.meaning}: {line}")
    if findings:
        say()


def reviewer() -> "Review":
    """Return the review for `init`. It shows each sheet once and, on a terminal, asks about each doubt."""
    shown = set[str]()
    asked = set[str]()
    doubts = list[Finding]()

    def review(sheets: Sequence["Preview"], refusals: Sequence[str]) -> dict[str, Any]:
        for sheet in sheets:
            if (name := f"{sheet.source.table} {sheet.source.label}") not in shown:
                shown.add(name)
                show_preview(sheet)
        # One answer alone may leave a file refused, and then its other doubts are still to be asked.
        if sheets and sys.stdin.isatty():
            doubts[:] = [one for sheet in sheets for one in sheet.findings if one.answers]
        for doubt in doubts:
            if doubt.text not in asked:
                asked.add(doubt.text)
                if settings := _ask(doubt):
                    return settings
        for refusal in refusals:
            say(f"To settle: {refusal}\n", "yellow")
        return {}

    return review


def _ask(doubt: Finding) -> dict[str, Any]:
    choices = {str(number): answer for number, answer in enumerate(doubt.answers, 1)}
    say("Which is right?", "bold")
    for number, answer in choices.items():
        meaning = str(answer.meaning)
        say(f"  {number}. {meaning[0].upper()}{meaning[1:]}")
    while reply := typer.prompt(
        "Give its number, or press Enter to leave it open", "", show_default=False
    ).strip():
        if reply in choices:
            return choices[reply].settings
    return {}
