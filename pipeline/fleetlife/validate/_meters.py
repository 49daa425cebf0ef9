"""Finds the rows at which a unit's meter runs backwards."""

from bisect import bisect_right

import numpy as np
import pandas as pd

from fleetlife.models._arrays import Bools, Floats, Ints
from fleetlife.validate._keys import values
from fleetlife.validate._ledger import Ledger

_REASON = (
    "the meter runs backwards: age {age:.10g} on {date:%Y-%m-%d} is out of order with the unit's other rows; "
    "correct the age or the date (ages count from new, through repairs)"
)


def reject_backward_meters(rows: pd.DataFrame, series: Ints, ledger: Ledger) -> pd.DataFrame:
    """Rejects the fewest rows that leave the ages of each series rising with their dates."""
    age, dates = rows["age"].to_numpy(), values(rows["date"])
    at = np.flatnonzero(~np.isnat(rows["date"].to_numpy()) & ~np.isnan(age))
    if _is_in_order(series[at], dates[at], age[at]):
        return rows
    at = at[np.lexsort((age[at], dates[at], series[at]))]
    ordered = series[at]
    falls = (np.diff(age[at]) < 0) & (np.diff(ordered) == 0)
    bad = np.zeros(len(rows), dtype=bool)
    for faulty in np.unique(ordered[1:][falls]):
        own = at[np.searchsorted(ordered, faulty) : np.searchsorted(ordered, faulty, side="right")]
        bad[own] = ~_longest_rise(age[own])
    return ledger.reject(
        rows, bad, [_REASON.format(**row) for row in rows.loc[bad, ["age", "date"]].to_dict("records")]
    )


def _is_in_order(series: Ints, dates: Ints, age: Floats) -> bool:
    step = np.diff(series)
    return bool(((step > 0) | ((step == 0) & (dates[1:] >= dates[:-1]) & (age[1:] >= age[:-1]))).all())


def _longest_rise(ages: Floats) -> Bools:
    """The longest run that never falls. Built from the end, so that of two rows at odds the earlier stays."""
    ends: list[float] = []  # for each length, the best age that a run of that length starts from, negated
    starts: list[int] = []
    following = [-1] * len(ages)
    for at in reversed(range(len(ages))):
        length = bisect_right(ends, -ages[at])
        following[at] = starts[length - 1] if length else -1
        ends[length : length + 1], starts[length : length + 1] = [-ages[at]], [at]
    kept, at = np.zeros(len(ages), dtype=bool), starts[-1]
    while at >= 0:
        kept[at], at = True, following[at]
    return kept
