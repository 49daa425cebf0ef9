"""The commands that keep decisions: `sign` and `withdraw`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from fleetlife._cli.options import opened
from fleetlife._cli.output import say

Part = Annotated[str, typer.Argument(metavar="NAME", help="The part or system, as the report names it.")]
By = Annotated[str, typer.Option(metavar="NAME", help="Who decides.")]
Folder = Annotated[Path, typer.Option("--project", metavar="DIR", help="The project folder.")]
Day = Annotated[
    datetime | None,
    typer.Option(
        "--date",
        formats=["%Y-%m-%d"],
        metavar="DATE",
        help="The day from which it counts. Default: the report's date.",
    ),
]


def sign(
    part: Part,
    by: By,
    directory: Folder = Path(),
    day: Day = None,
    reference: Annotated[
        str, typer.Option(metavar="TEXT", help="The number of the paper that records it.")
    ] = "",
    conditions: Annotated[
        str, typer.Option(metavar="TEXT", help="What it depends on, beside the report's.")
    ] = "",
    stage: Annotated[
        bool, typer.Option("--stage", help="Sign only as much of the request as is supported.")
    ] = False,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why you sign more than is supported.")] = "",
    report: Annotated[
        str, typer.Option(metavar="NUMBER", help="The archived report. Default: that of the latest date.")
    ] = "",
) -> None:
    """Record in decisions.yaml that a requested extension is signed.

    \b
    Examples:
      fleetlife sign PSU-28 --by "Chief engineer" --reference D-17
      fleetlife sign MOUNT-1 --by "Chief engineer" --stage
    """
    from fleetlife._assess.verdict.watch import in_words
    from fleetlife._project import signing

    signature = signing.Signature(by, day.date() if day else None, reference, conditions, reason)
    with opened(directory) as project:
        entries = signing.sign(project, part, signature, stage, report)
    for entry in entries:
        say(f"{part}: {in_words(entry)}")
    say(f"It counts in reports as of {entries[0].signed_on} or later. Next: fleetlife run {directory}")


def withdraw(
    part: Part,
    by: By,
    directory: Folder = Path(),
    day: Day = None,
    number: Annotated[
        int | None, typer.Option(metavar="N", help="The decision. Default: the last signed.")
    ] = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why.")] = "",
) -> None:
    """Record in decisions.yaml that a signed extension is withdrawn, with any later stages.

    \b
    Example:
      fleetlife withdraw PSU-28 --by "Chief engineer" --reason "Two failures in the extension"
    """
    from fleetlife._project import signing

    with opened(directory) as project:
        entries = signing.withdraw(
            project, part, signing.Signature(by, day.date() if day else None, reason=reason), number
        )
    for entry in entries:
        say(f"{part}: decision {entry.withdraws} is withdrawn from {entry.withdrawn_on}.")
    say(f"Next: fleetlife run {directory}")
