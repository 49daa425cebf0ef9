"""Rows without serial numbers: how their exports add up, and what the units are called."""

import numpy as np
import pandas as pd

from fleetlife._base.arrays import first_of_run
from fleetlife._base.messages import on_checks, on_validation
from fleetlife._ingest.cells.columns import EXTRA
from fleetlife._validate.keys import any_in_group, group_ids, in_sorted_order, is_any, values
from fleetlife._validate.ledger import Ledger

_CONTENT = (
    "age", "event", "count", "entry_age", "last_good_age", "date", "installed", "host", "mode", "cohort"
)  # fmt: skip


def _content(rows: pd.DataFrame) -> list[pd.Series]:
    return [rows[name] for name in (*_CONTENT, *sorted(name for name in rows if name.startswith(EXTRA)))]


def is_unnamed(rows: pd.DataFrame, ledger: Ledger) -> np.ndarray:
    return np.array(["unit" not in export.columns for export in ledger.exports])[rows["export"].to_numpy()]


def combine_unnamed(rows: pd.DataFrame, ledger: Ledger, exports: str | None) -> pd.DataFrame:
    """Nothing shows whether two such exports list the same units, so any sign of overlap is a question."""
    unnamed = is_unnamed(rows, ledger)
    export = rows["export"].to_numpy()
    present = np.unique(export[unnamed])
    if len(present) < 2 or exports == "separate":
        return rows
    if exports == "cumulative":
        known = [number for number in present if not ledger.exports[number].is_later] or present[:1]
        later = unnamed & (export > known[-1])
        earlier = unnamed & (export < known[-1])
        return ledger.merge(ledger.postpone(rows, later), earlier[~later])
    content = group_ids(rows["part"], *_content(rows))
    # Of exports that hold exactly the same rows, the last stands for all.
    distinct = {np.sort(content[export == number]).tobytes(): number for number in present}
    copies = unnamed & ~np.isin(export, list(distinct.values()))
    if copies.any():
        ledger.note(on_checks.copies_counted_once())
    for number in distinct.values():
        shared = unnamed & ~copies & (export != number) & any_in_group(content, export == number)
        if shared.any():
            other_file = ledger.exports[number].label
            raise on_validation.unnamed_rows_overlap(
                **ledger.first_place(rows[shared]), other_file=other_file
            )
    if len(distinct) > 1:
        ledger.note(on_checks.unnamed_exports_added())
    return ledger.merge(rows, copies)


def name_units(rows: pd.DataFrame) -> pd.DataFrame:
    """Numbers the rows without a serial in order of their content, youngest first."""
    unnamed = is_any(rows["unit"], "")
    if not unnamed.any():
        return rows
    keys = [
        (in_sorted_order(column).codes if column.dtype == "category" else values(column))[unnamed]
        for column in (rows["part"], *_content(rows))
    ]
    order = np.lexsort([key for key in reversed(keys) if (key != key[0]).any()] or [keys[0]])
    position = np.arange(len(order))
    number = np.empty_like(order)
    number[order] = position - np.maximum.accumulate(np.where(first_of_run(keys[0][order]), position, 0))
    serials = rows["unit"].cat.categories
    prefix = "#"
    while any(serial.startswith(prefix) for serial in serials):
        prefix += "#"
    names = [f"{prefix}{one:05}" for one in range(1, number.max() + 2)]
    codes = values(rows["unit"]).astype(np.int64)
    codes[unnamed] = len(serials) + number
    return rows.assign(unit=pd.Categorical.from_codes(codes, [*serials, *names], validate=False))
