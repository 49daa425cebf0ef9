"""Accounts for every row of a table: used, filtered, merged, rejected or later."""

from collections.abc import Sequence, Sized
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Dates, Texts
from fleetlife._base.calendar import end_of
from fleetlife._base.messages import Finding
from fleetlife._fleet.audit import SetAsideRows
from fleetlife._fleet.tables import FAILED
from fleetlife._fleet.validated import RowCounts
from fleetlife._validate.exports import Export
from fleetlife._validate.keys import is_any

Listed = list[dict[str, Any]]


class Ledger:
    """Rows carry `export`, their place in `exports`, and `row`. Methods return the rows that are left."""

    def __init__(
        self,
        table: str,
        exports: Sequence[Export],
        read: int,
        itemised: bool = False,
        date_is_given: bool = False,
    ) -> None:
        """An `itemised` ledger lists the rows that it merges or postpones. Any lists those left out.

        Unless the report's `date_is_given`, it is the newest date in the rows that have no problem.
        """
        self.table, self.exports = table, exports
        self.counts = RowCounts(read=read, used=read)
        self.rejected: Listed = []
        self.corrected: Listed = []
        self.set_aside: list[SetAsideRows] = []
        self._itemised = itemised
        self._date_is_given = date_is_given
        self.findings: list[Finding] = []

    def _without(self, rows: pd.DataFrame, gone: Bools, fate: str, reason: str | Texts = "") -> pd.DataFrame:
        if not (number := int(gone.sum())):
            return rows
        self.counts.used -= number
        setattr(self.counts, fate, getattr(self.counts, fate) + number)
        if fate == "filtered" or (self._itemised and fate != "rejected"):
            files = np.array([export.label for export in self.exports], dtype=object)[rows["export"][gone]]
            self.set_aside.append(set_aside(files, rows["row"].to_numpy()[gone], self.table, fate, reason))
        return rows[~gone]

    def leave_out(self, rows: pd.DataFrame, gone: Bools, reason: str | Texts) -> pd.DataFrame:
        return self._without(rows, gone, "filtered", reason)

    def merge(self, rows: pd.DataFrame, gone: Bools, reason: str = "a later export has it") -> pd.DataFrame:
        return self._without(rows, gone, "merged", reason)

    def postpone(self, rows: pd.DataFrame, gone: Bools) -> pd.DataFrame:
        return self._without(rows, gone, "later", "it is after the report's date")

    def check_left(self, *left: Sized) -> None:
        """No row may go missing, or be counted twice."""
        if (rows := sum(map(len, left))) != self.counts.used:
            raise AssertionError(f"{self.counts.used:,} rows of {self.table} count as used, and {rows:,} are")

    def after(self, rows: pd.DataFrame, dates: Dates, as_of: date) -> Bools:
        """The rows to postpone. A bad row is never set aside by a date that its own absence produced."""
        return (dates >= end_of(as_of)) & (self._date_is_given | is_any(rows["problem"], ""))

    def reject(
        self, rows: pd.DataFrame, gone: Bools, reasons: str | Sequence[str], kinds: str | Sequence[str] = ""
    ) -> pd.DataFrame:
        """Each of the texts is one for all the rejected rows, or one for each.

        Reasons that cite a row's own figures need `kinds`, by which a refusal picks its examples.
        """
        if gone.any():
            bad = rows[gone]
            failures = 0
            if "event" in bad:
                count = bad["count"].where(bad["count"].between(1, 1e12), 1)
                failures = (count * (bad["event"] == FAILED)).to_numpy(dtype=int)
            self.rejected += (
                self._listed(bad).assign(reason=reasons, kind=kinds, failures=failures).to_dict("records")
            )
        return self._without(rows, gone, "rejected")

    def list_corrected(self, old: pd.DataFrame, new: pd.DataFrame, columns: Sequence[str]) -> None:
        """Records that each row of `old` gave way to the row of `new` in the same place."""
        listed = self._listed(old).assign(
            was=_described(old, columns),
            now=_described(new, columns),
            by_file=self._labels(new),
            by_row=new["row"].to_numpy(),
        )
        self.corrected += listed.to_dict("records")

    def list_withdrawn(self, old: pd.DataFrame, export: int, columns: Sequence[str]) -> None:
        by = {"by_file": self.exports[export].label, "by_row": 0}
        self.corrected += (
            self._listed(old).assign(was=_described(old, columns), now="withdrawn", **by).to_dict("records")
        )

    def places(self, rows: pd.DataFrame) -> list[str]:
        return [f"{label}, row {row}" for label, row in zip(self._labels(rows), rows["row"], strict=True)]

    def _labels(self, rows: pd.DataFrame) -> list[str]:
        return [self.exports[export].label for export in rows["export"]]

    def _listed(self, rows: pd.DataFrame) -> pd.DataFrame:
        units = rows["unit"].to_numpy() if "unit" in rows else ""
        if "position" in rows:
            units = np.where(units == "", rows["host"].to_numpy(), units)
        places = {"file": self._labels(rows), "row": rows["row"].to_numpy(), "table": self.table}
        return pd.DataFrame(places | {"part": rows["part"].to_numpy(), "unit": units})

    def from_later_export(self, rows: pd.DataFrame) -> Bools:
        return np.array([export.is_later for export in self.exports], dtype=bool)[rows["export"].to_numpy()]

    def note(self, finding: Finding) -> None:
        self.findings.append(finding)


def set_aside(
    files: np.ndarray, rows: np.ndarray, table: str, fate: str, reason: str | Texts
) -> SetAsideRows:
    return SetAsideRows(
        files, rows, *(np.full(len(rows), text, dtype=object) for text in (table, fate, reason))
    )


def open_ledger(
    table: str,
    rows: pd.DataFrame,
    exports: Sequence[tuple[Export, int]],
    itemised: bool = False,
    date_is_given: bool = False,
) -> Ledger:
    """`rows` are those of the exports, each given with its number of rows. They gain the `export` column."""
    rows["export"] = np.repeat(np.arange(len(exports)), np.array([size for _, size in exports], dtype=int))
    return Ledger(table, [export for export, _ in exports], len(rows), itemised, date_is_given)


def _described(rows: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    return [
        ", ".join(f"{name} {_shown(cell)}" for name, cell in row.items() if not (pd.isna(cell) or cell == ""))
        for row in rows[list(columns)].to_dict("records")
    ]


def _shown(cell: object) -> str:
    return f"{cell:.10g}" if isinstance(cell, float) else str(cell).removesuffix(" 00:00:00")


def first_problems(rejected: Listed, most: int = 10) -> str:
    """Lines for a refusal: every kind of problem, each with its first rows."""
    # Each reading of a wide row shares the row's faults.
    rejected = list({(row["file"], row["row"], row["reason"]): row for row in rejected}.values())
    kinds: dict[tuple[str, str], Listed] = {}
    for row in rejected:
        kinds.setdefault((row["file"], row["kind"] or row["reason"]), []).append(row)
    shown = (
        rejected
        if len(rejected) <= most
        else [row for rows in kinds.values() for row in rows[:3]][: 3 * most]
    )
    lines = [f"{row['file']}, row {row['row']}: {row['reason']}." for row in shown]
    return "\n".join(lines + [f"... and {len(rejected) - len(shown):,} more."] * (len(rejected) > len(shown)))


def by_place(listed: Listed) -> Listed:
    return sorted(listed, key=lambda row: (row["file"], row["row"]))
