"""Cuts a part's log, and its readings, into lives at each failure or renewal."""

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, first_of_run, last_of_run, paired
from fleetlife._fleet.tables import FAILED, RENEWED, extra_columns


def last_logged(operating: pd.DataFrame, column: str) -> pd.Series:
    """Return each unit's last value in a column that is not blank. Snapshots often leave a column out."""
    values = operating[column].to_numpy()
    given = np.flatnonzero(pd.notna(values) & (values != "" if values.dtype == object else True))
    unit = operating["unit"].to_numpy()[given]
    last = last_of_run(unit)
    return pd.Series(values[given[last]], pd.Index(unit[last], dtype=object))


def ends_life(operating: pd.DataFrame) -> Bools:
    event = operating["event"].to_numpy()
    return (event == FAILED) | (event == RENEWED)


def life_start(operating: pd.DataFrame) -> Floats:
    """For each row, the total age at which the life that it belongs to began."""
    first = first_of_run(operating["unit"].to_numpy())
    begins = first | np.roll(ends_life(operating), 1)
    start = np.where(first, 0.0, np.roll(operating["age"].to_numpy(), 1))
    return start[np.maximum.accumulate(np.where(begins, np.arange(len(first)), 0))]


def lives(operating: pd.DataFrame) -> pd.DataFrame:
    """A life table from a validated log: a row per life, with ages counted from that life's start.

    Columns: unit, start (total age), age, failed, count, entry_age, last_good_age, mode, cohort, host
    and the user's own.
    """
    return pd.DataFrame(life_columns(operating), copy=False)


def life_columns(operating: pd.DataFrame) -> dict[str, np.ndarray]:
    """Return the columns of `lives` as arrays."""
    unit = operating["unit"].to_numpy()
    start = life_start(operating)
    first = first_of_run(unit)
    latest_entry = np.maximum.reduceat(operating["entry_age"].to_numpy(), np.flatnonzero(first))
    entry = latest_entry[np.cumsum(first) - 1]
    carried = "unit", "count", "mode", "cohort", "host", *extra_columns(operating)
    table = {name: operating[name].to_numpy() for name in carried} | {
        "start": start,
        "age": operating["age"].to_numpy() - start,
        "failed": operating["event"].to_numpy() == FAILED,
        "entry_age": np.maximum(entry - start, 0.0),
        "last_good_age": np.maximum(operating["last_good_age"].to_numpy() - start, 0.0),
    }
    closes = ends_life(operating) | last_of_run(unit)
    # A renewal logged at the age of its failure, or a life that ended before observation, says nothing.
    kept = closes & (table["failed"] | (table["age"] > table["entry_age"]))
    return {name: values[kept] for name, values in table.items()}


def reading_life_start(
    measurements: pd.DataFrame, operating: pd.DataFrame, ages: Floats | None = None
) -> Floats:
    """For each reading, the total age at which the unit's life at that time began.

    A reading at the very age of a renewal is the one that led to it, unless it is dated after the renewal.
    `ages` stand in for the readings' own.
    """
    start = np.zeros(len(measurements))
    ends = np.flatnonzero(ends_life(operating))
    unit = measurements["unit"].array
    end_code = unit.categories.get_indexer(operating["unit"].to_numpy()[ends])
    ends, end_code = ends[end_code >= 0], end_code[end_code >= 0]
    if not len(ends):
        return start
    keys = paired(end_code, operating["age"].to_numpy()[ends])
    order = np.argsort(keys, kind="stable")
    keys, end_date = keys[order], operating["date"].to_numpy()[ends[order]]
    first_end = np.full(len(unit.categories), np.inf)
    np.minimum.at(first_end, end_code, operating["age"].to_numpy()[ends])
    age = measurements["age"].to_numpy() if ages is None else ages
    later = np.flatnonzero(age >= first_end[unit.codes])
    sought = paired(unit.codes[later], age[later])
    at = np.searchsorted(keys, sought, side="right") - 1
    dated_after = measurements["date"].to_numpy()[later] > end_date[at]
    at = np.where(dated_after, at, np.searchsorted(keys, sought, side="left") - 1)
    start[later] = np.where((at >= 0) & (keys.real[at] == sought.real), keys.imag[at], 0.0)
    return start
