"""Cuts a unit's history into lives: each failure or renewal ends one, and later rows begin the next."""

import numpy as np
import pandas as pd

from fleetlife._core.tables import FAILED, RENEWED, extra_columns
from fleetlife.models._arrays import Bools, Floats, first_of_run, last_of_run, paired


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

    Columns: unit, start (total age), age, failed, count, entry_age, last_good_age, mode, cohort, extras.
    """
    unit = operating["unit"].to_numpy()
    start = life_start(operating)
    entry = operating["entry_age"].groupby(np.cumsum(first_of_run(unit))).transform("max").to_numpy()
    last_good = operating["last_good_age"].to_numpy()
    table = operating[["unit", "count", "mode", "cohort", *extra_columns(operating)]].assign(
        start=start,
        age=operating["age"].to_numpy() - start,
        failed=operating["event"].to_numpy() == FAILED,
        entry_age=np.maximum(entry - start, 0.0),
        last_good_age=np.maximum(last_good - start, 0.0),
    )
    closes = ends_life(operating) | last_of_run(unit)
    # A renewal logged at the age of its failure, or a life that ended before observation, says nothing.
    informative = table["failed"] | (table["age"] > table["entry_age"])
    return table[closes & informative].reset_index(drop=True)


def reading_life_start(measurements: pd.DataFrame, operating: pd.DataFrame) -> Floats:
    """For each reading, the total age at which the unit's life at that time began.

    A reading at the very age of a renewal is the one that led to it, unless it is dated after the renewal.
    """
    start = np.zeros(len(measurements))
    ends = operating.loc[ends_life(operating), ["unit", "age", "date"]]
    unit = measurements["unit"].cat
    end_code = unit.categories.get_indexer(ends["unit"])
    ends, end_code = ends[end_code >= 0], end_code[end_code >= 0]
    if ends.empty:
        return start
    keys = paired(end_code, ends["age"].to_numpy())
    order = np.argsort(keys, kind="stable")
    keys, end_date = keys[order], ends["date"].to_numpy()[order]
    code = unit.codes.to_numpy()
    sought = paired(code, measurements["age"].to_numpy())
    at = np.searchsorted(keys, sought, side="right") - 1
    dated_after = measurements["date"].to_numpy() > end_date[at]
    at = np.where(dated_after, at, np.searchsorted(keys, sought, side="left") - 1)
    return np.where((at >= 0) & (keys.real[at] == code), keys.imag[at], start)
