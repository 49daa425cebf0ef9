"""The tables of a report that account for its input and its changes, and not for the fleet."""

import json
from dataclasses import dataclass
from typing import Annotated

from fleetlife._base.arrays import Dates, Floats, Ints, Texts
from fleetlife._base.messages import CATALOGUE, Finding
from fleetlife._base.table import Table
from fleetlife._fleet.tables import SERVICE_STATES


@dataclass(frozen=True)
class FindingRow:
    code: Annotated[str, "What was found. The manual's list of findings says what to do.", tuple(CATALOGUE)]
    level: Annotated[str, "`warning`, `assumption` or `info`.", ("warning", "assumption", "info")]
    part: Annotated[str, "The part; empty for a file or the fleet as a whole."]
    unit: Annotated[str, "The serial numbers, separated by semicolons, where it concerns particular units."]
    accepted: Annotated[bool, "True for a warning that `accept` names."]
    text: Annotated[str, "The finding in words. The wording may change between releases; the code does not."]
    figures: Annotated[str, "The figures in those words, as JSON."]


def finding_row(finding: Finding) -> FindingRow:
    return FindingRow(
        code=finding.code,
        level=finding.level,
        part=finding.part,
        unit="; ".join(finding.units),
        accepted=finding.accepted,
        text=finding.text,
        figures=json.dumps(finding.worded_figures, ensure_ascii=False),
    )


@dataclass(frozen=True, eq=False)
class RejectedRows(Table):
    file: Annotated[Texts, "The input file."]
    row: Annotated[Ints, "The row, as an editor numbers it."]
    table: Annotated[Texts, "The section of `inputs` that reads the file."]
    part: Annotated[Texts, "The row's part, where it could be read."]
    unit: Annotated[Texts, "The row's unit, where it could be read."]
    reason: Annotated[Texts, "What is wrong with it."]


@dataclass(frozen=True, eq=False)
class CorrectedRows(Table):
    file: Annotated[Texts, "The file of a row that a later export replaced."]
    row: Annotated[Ints, "Its row."]
    table: Annotated[Texts, "The section of `inputs` that reads the file."]
    part: Annotated[Texts, "The row's part."]
    unit: Annotated[Texts, "The row's unit."]
    was: Annotated[Texts, "What it said."]
    now: Annotated[Texts, "What is used in its place."]
    by_file: Annotated[Texts, "The file that says so."]
    by_row: Annotated[Ints, "The row there."]


@dataclass(frozen=True, eq=False)
class ChangeRows(Table):
    change: Annotated[
        Texts,
        "`failures`, `verdict`, `supported_extension` (moved by over a quarter), `newly_overdue`, "
        "`next_maintenance` (moved earlier), `new_part` or `dropped_part`.",
    ]
    part: Annotated[Texts, "The part type."]
    unit: Annotated[Texts, "The unit, for a change to one."]
    before: Annotated[Texts, "The value in the previous report."]
    now: Annotated[Texts, "The value in this one."]
    cause: Annotated[
        Texts,
        "What is new to the part or unit: `a decision`, `a setting`, `new failures` or `usage`; else `more "
        "running`.",
    ]


@dataclass(frozen=True, eq=False)
class HistoryRows(Table):
    part: Annotated[Texts, "The part type."]
    unit: Annotated[
        Texts, "The serial number, or the host and position. A past unit there has its date of fitting."
    ]
    host: Annotated[Texts, "The host that it was fitted to, or came off."]
    position: Annotated[Texts, "Its position there."]
    date: Annotated[Dates, "The date of the event."]
    age: Annotated[Floats, "The unit's age then."]
    event: Annotated[Texts, "`fitted`, `failed`, `removed`, `repaired`, `renewed`, `retired` or `running`."]
    mode: Annotated[Texts, "The failure mode, or `no_fault_found` for such a removal."]
    service_state: Annotated[
        Texts, "From then on: `installed`, `in_shop`, `on_shelf` or `retired`.", SERVICE_STATES
    ]
    entry_age: Annotated[Floats, "The age from which the unit's life counts in the fit."]
    file: Annotated[Texts, "The file that tells of the event; empty for a row that only gives an age."]
    row: Annotated[Floats, "The row there."]


@dataclass(frozen=True, eq=False)
class SetAsideRows(Table):
    file: Annotated[Texts, "The input file."]
    row: Annotated[Ints, "The row, as an editor numbers it."]
    table: Annotated[Texts, "The section of `inputs` that reads the file."]
    fate: Annotated[Texts, "`filtered`, `merged` or `later`.", ("filtered", "merged", "later")]
    reason: Annotated[Texts, "Why."]
