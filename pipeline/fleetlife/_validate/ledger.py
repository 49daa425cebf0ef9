"""Accounts for every row of a table: used, filtered, merged, rejected or later."""

from collections.abc import Sequence, Sized
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Dates, Ints, Texts
from fleetlife._base.calendar import end_of
from fleetlife._base.messages import Finding, Message, on_fates, verbatim
from fleetlife._fleet.audit import SetAsideRows
from fleetlife._fleet.tables import FAILED
from fleetlife._fleet.validated import RowCounts
from fleetlife._validate.exports import Export
from fleetlife._validate.keys import is_any

Listed = list[dict[str, Any]]  # rows of rejected.csv or corrected.csv, with their messages packed
Reasons = Message | Sequence[str]  # one for all the rows, or a packed one for each
LARGEST_COUNT = 1e12  # a greater count is no number of units, and sums of such would overflow


class Ledger:
    """Rows carry `export`, their place in `exports`, and `row`. Methods return the rows that are left.

    The rows that are left out are always listed. An `itemised` ledger also lists the merged and the later.
    """

    def __init__(
        self, table: str, exports: Sequence[Export], read: int, *, itemised: bool, date_is_given: bool
    ) -> None:
        self.table = table
        self.exports = exports
        self.counts = RowCounts(read=read, used=read)
        self.rejected: Listed = []
        self.corrected: Listed = []
        self.set_aside: list[SetAsideRows] = []
        self.findings: list[Finding] = []
        self._itemised = itemised
        self._date_is_given = date_is_given

    def _without(self, rows: pd.DataFrame, gone: Bools, fate: str, reasons: Reasons) -> pd.DataFrame:
        if not (number := int(gone.sum())):
            return rows
        self.counts.used -= number
        setattr(self.counts, fate, getattr(self.counts, fate) + number)
        if fate == "filtered" or (self._itemised and fate != "rejected"):
            numbers = rows["row"].to_numpy()[gone]
            self.set_aside.append(set_aside(self.files(rows)[gone], numbers, self.table, fate, reasons))
        return rows[~gone]

    def leave_out(self, rows: pd.DataFrame, gone: Bools, reasons: Reasons) -> pd.DataFrame:
        return self._without(rows, gone, "filtered", reasons)

    def merge(self, rows: pd.DataFrame, gone: Bools, reason: Message | None = None) -> pd.DataFrame:
        return self._without(rows, gone, "merged", reason or on_fates.repeated())

    def postpone(self, rows: pd.DataFrame, gone: Bools) -> pd.DataFrame:
        return self._without(rows, gone, "later", on_fates.after_as_of())

    def reject(
        self, rows: pd.DataFrame, gone: Bools, reasons: Reasons, kinds: Sequence[str] | str = ""
    ) -> pd.DataFrame:
        """A refusal gives examples of each of the `kinds`. By default, a reason's code is its kind."""
        if gone.any():
            bad = rows[gone]
            failures = 0
            if "event" in bad:
                count = bad["count"].where(bad["count"].between(1, LARGEST_COUNT), 1)
                failures = count.where(bad["event"] == FAILED, 0).to_numpy(dtype=int)
            listed = self._listed(bad).assign(reason=_packed(reasons), kind=kinds, failures=failures)
            self.rejected += listed.to_dict("records")
        return self._without(rows, gone, "rejected", reasons)

    def check_left(self, *left: Sized) -> None:
        """No row may go missing, or be counted twice."""
        if (rows := sum(map(len, left))) != self.counts.used:
            raise AssertionError(f"{self.counts.used:,} rows of {self.table} count as used, and {rows:,} are")

    def after(self, rows: pd.DataFrame, dates: Dates, as_of: date) -> Bools:
        """Return which rows to postpone.

        A report's date that comes from the data is that of the sound rows, so it postpones no bad row.
        """
        return (dates >= end_of(as_of)) & (self._date_is_given | is_any(rows["problem"], ""))

    def list_corrected(self, old: pd.DataFrame, new: pd.DataFrame, columns: Sequence[str]) -> None:
        """Record that each row of `old` gave way to the row of `new` in the same place."""
        listed = self._listed(old).assign(
            was=_described(old, columns),
            now=_described(new, columns),
            by_file=self.files(new),
            by_row=new["row"].to_numpy(),
        )
        self.corrected += listed.to_dict("records")

    def list_withdrawn(self, old: pd.DataFrame, export: int, columns: Sequence[str]) -> None:
        listed = self._listed(old).assign(
            was=_described(old, columns),
            now=on_fates.withdrawn().packed,
            by_file=self.exports[export].label,
            by_row=0,
        )
        self.corrected += listed.to_dict("records")

    def files(self, rows: pd.DataFrame) -> Texts:
        return np.array([export.label for export in self.exports], dtype=object)[rows["export"].to_numpy()]

    def places(self, rows: pd.DataFrame) -> list[Message]:
        pairs = zip(self.files(rows), rows["row"], strict=True)
        return [on_fates.place(file=file, row=row) for file, row in pairs]

    def first_place(self, rows: pd.DataFrame) -> dict[str, Any]:
        """Return the `file` and `row` of the first of these rows, as figures for a message."""
        return self.places(rows[:1])[0].figures

    def _listed(self, rows: pd.DataFrame) -> pd.DataFrame:
        units = rows["unit"].to_numpy() if "unit" in rows else ""
        if "position" in rows:
            units = np.where(units == "", rows["host"].to_numpy(), units)
        places = {"file": self.files(rows), "row": rows["row"].to_numpy(), "table": self.table}
        return pd.DataFrame(places | {"part": rows["part"].to_numpy(), "unit": units})

    def from_later_export(self, rows: pd.DataFrame) -> Bools:
        return np.array([export.is_later for export in self.exports], dtype=bool)[rows["export"].to_numpy()]

    def note(self, finding: Finding) -> None:
        self.findings.append(finding)


def open_ledger(
    table: str,
    rows: pd.DataFrame,
    exports: Sequence[tuple[Export, int]],
    *,
    itemised: bool = False,
    date_is_given: bool = False,
) -> Ledger:
    """`rows` are those of the exports, each given with its number of rows. They gain the `export` column."""
    rows["export"] = np.repeat(np.arange(len(exports)), np.array([size for _, size in exports], dtype=int))
    in_order = [export for export, _ in exports]
    return Ledger(table, in_order, len(rows), itemised=itemised, date_is_given=date_is_given)


def set_aside(file: Texts | str, row: Ints, table: str, fate: str, reasons: Reasons) -> SetAsideRows:
    texts = {"file": file, "table": table, "fate": fate, "reason": _packed(reasons)}
    columns = {name: np.full(len(row), np.array(text, dtype=object)) for name, text in texts.items()}
    return SetAsideRows(row=row, **columns)


def _packed(reasons: Reasons) -> str | Sequence[str]:
    return reasons.packed if isinstance(reasons, Message) else reasons


def _described(rows: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    """Return the cells of each row with their roles, as a packed message."""
    texts = (
        ", ".join(f"{role} {_shown(cell)}" for role, cell in row.items() if not (pd.isna(cell) or cell == ""))
        for row in rows[list(columns)].to_dict("records")
    )
    return [verbatim(text).packed for text in texts]


def _shown(cell: object) -> str:
    return f"{cell:.10g}" if isinstance(cell, float) else str(cell).removesuffix(" 00:00:00")


def by_place(listed: Listed) -> Listed:
    return sorted(listed, key=lambda row: (row["file"], row["row"]))
