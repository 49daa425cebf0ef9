"""Tells the user of rejected and corrected rows: in lists, in warnings, or by refusing the input."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.files import replacing
from fleetlife._base.messages import (
    Finding,
    Message,
    on_checks,
    on_fates,
    on_names,
    on_records,
    on_slips,
    on_validation,
    unpacked,
    worded,
)
from fleetlife._base.table import declared_columns
from fleetlife._fleet.validated import RowCounts
from fleetlife._validate.ledger import Listed

# Losing a tenth of the failures overstates a life by a tenth at a constant rate, and by less as it rises.
_MANY_FAILURES = 0.1
# A refusal must fit a screen. It gives all of a few problems, or else some of each kind.
_FEW_PROBLEMS, _LINES_OF_A_KIND, _MOST_LINES = 10, 3, 30
# Such rows are no fault in the file, so they do not count towards `max_rejected_share`.
_NOT_IN_REGISTER = {on_fates.not_in_register().packed, on_fates.of_earlier_unit().packed}
# Such rows have warnings of their own.
_ODD_METERS = {
    on_fates.meter_leaps().packed,
    on_fates.meter_runs_backwards().packed,
    on_fates.usage_too_high().packed,
}


class Losses:
    """The rows and the failures that each part loses to rejection."""

    def __init__(self, rejected: Listed, failures_used: Mapping[str, int]) -> None:
        self.rows = Counter[str]()
        self.failures = Counter[str]()
        self._failures_used = failures_used
        self._examples: dict[str, dict[str, Any]] = {}
        for row in sorted(rejected, key=lambda row: not row["failures"]):
            if row["table"] != "limits":
                self.rows[row["part"]] += 1
                self.failures[row["part"]] += row["failures"]
                self._examples.setdefault(row["part"], row)
        self._share_of_no_part = self._share("", sum(failures_used.values()))

    def findings(self, part: str) -> Iterator[Finding]:
        """Failures of no known part are taken to be spread over all of them."""
        if self.rows[part]:
            first = on_fates.place(file=self._examples[part]["file"], row=self._examples[part]["row"])
            yield on_checks.rows_rejected(rows=self.rows[part], failures=self.failures[part], first=first)
        share, failures = max(self._share(part, self._failures_used[part]), self._share_of_no_part)
        if share > _MANY_FAILURES:
            yield on_records.many_failures_rejected(failures=failures, share=share)

    def _share(self, part: str, used: int) -> tuple[float, int]:
        lost = self.failures[part]
        return lost / max(lost + used, 1), lost


def rejected_of_no_part(rejected: Listed, parts: Collection[str]) -> Iterator[Finding]:
    """Warn of the rejected rows that no other warning counts."""
    if rows := [row for row in rejected if row["part"] not in parts and row["reason"] not in _ODD_METERS]:
        distinct = dict.fromkeys((row["file"], row["row"]) for row in rows)
        places = [on_fates.place(file=file, row=row) for file, row in distinct]
        yield on_slips.rows_of_no_part_rejected(failures=sum(row["failures"] for row in rows), places=places)


def too_many_rejected(
    rejected: Listed, counts: Mapping[str, RowCounts], allowed: float, listed_in: Path | None
) -> FleetlifeError | None:
    """Return the refusal, if any table has more than the `allowed` share of its rows rejected."""
    rejected = [row for row in rejected if row["reason"] not in _NOT_IN_REGISTER]
    faulty = Counter(row["table"] for row in rejected)
    tables = [
        on_validation.rows_of_table(rows=faulty[table], checked=checked, table=table)
        for table, count in counts.items()
        if faulty[table] > allowed * (checked := count.read - count.later - count.filtered)
    ]
    if not tables:
        return None
    return on_validation.too_many_rejected(
        tables=tables,
        allowed=allowed,
        problems=first_problems(rejected),
        listed_in=on_validation.listed_in(path=listed_in),
    )


def first_problems(rejected: Listed) -> Message:
    """Return the lines of a refusal: every kind of problem, each with its first rows."""
    # Each reading of a wide row shares the row's faults.
    shown = distinct = list({(row["file"], row["row"], row["reason"]): row for row in rejected}.values())
    if len(distinct) > _FEW_PROBLEMS:
        by_kind = defaultdict(list)
        for row in distinct:
            by_kind[row["file"], row["kind"] or tuple(unpacked(row["reason"]).codes)].append(row)
        shown = [row for rows in by_kind.values() for row in rows[:_LINES_OF_A_KIND]][:_MOST_LINES]
    lines = [
        on_validation.problem_in_row(file=row["file"], row=row["row"], problem=unpacked(row["reason"]))
        for row in shown
    ]
    if more := len(distinct) - len(shown):
        lines.append(on_validation.more_problems(rows=more))
    return on_names.one_under_another(each=lines)


def worded_columns(rows: Listed, kind: type) -> dict[str, Any]:
    """Return the columns of `RejectedRows` or `CorrectedRows`, with their messages as sentences."""
    columns = {name: [row[name] for row in rows] for name in declared_columns(kind)}
    return columns | {name: worded(columns[name]) for name in ("reason", "was", "now") if name in columns}


def write_list(path: Path, rows: Listed, kind: type, for_spreadsheets: bool) -> None:
    columns = worded_columns(rows, kind)
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\r\n")
        writer.writerow(columns)
        for cells in zip(*columns.values(), strict=True):
            writer.writerow(
                re.sub(r"^(?=[=+\-@\t\r])", "'", str(cell)) if for_spreadsheets else cell for cell in cells
            )
