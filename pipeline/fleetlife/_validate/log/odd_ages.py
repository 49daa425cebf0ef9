"""Ages in an operating log that are in order, but out of reach or rounded."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife._base.calendar import in_days
from fleetlife._base.messages import Finding, on_slips
from fleetlife._fleet.tables import FAILED, LEAD
from fleetlife._validate.keys import is_any, values
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.records.meter_readings import leaps

_ENOUGH = 10  # a judgement of the fewest units, or failures, that show what is usual
_LARGEST_HEAPS = 5  # only the commonest ages give the grid's step, so that a chance tie cannot spoil it
# An added digit multiplies an age by ten. The oldest unit is doubted from this many times the next, or
# more where the ages are widely spread.
_TIMES_THE_NEXT = 4.0
# Rounding up to a grid adds half its step to a life, which matters from this share of the median on.
_COARSE = 0.08


def odd_ages(rows: pd.DataFrame, ledger: Ledger) -> Iterator[Finding]:
    """`rows` are sorted by part, unit and age."""
    part = values(rows["part"])
    for own in np.split(np.arange(len(rows)), np.flatnonzero(first_of_run(part))[1:]):
        if len(own) >= _ENOUGH and not rows["calendar"].iat[own[0]]:
            yield from _of_one_part(rows.iloc[own] if len(own) < len(rows) else rows, ledger)


def _of_one_part(rows: pd.DataFrame, ledger: Ledger) -> Iterator[Finding]:
    unit, age = values(rows["unit"]), rows["age"].to_numpy()
    odd = _leaps(rows, unit, age) | (
        _stands_out(unit, age, rows["count"].to_numpy()) & ~is_any(rows["cohort"], LEAD)
    )
    if odd.any():
        yield on_slips.ages_implausible(places=ledger.places(rows[odd]))
    exact = is_any(rows["event"], FAILED) & np.isnan(rows["last_good_age"].to_numpy())
    if step := _grid(age[exact], rows["count"].to_numpy()[exact]):
        yield on_slips.failure_ages_heaped(step=step)


def _leaps(rows: pd.DataFrame, unit: Ints, age: Floats) -> Bools:
    """Return which ages have risen implausibly since the unit's row before."""
    day = in_days(rows["date"])
    first = first_of_run(unit)
    days = np.where(first, np.nan, np.diff(day, prepend=0))
    return leaps(unit, days, np.where(first, np.nan, np.diff(age, prepend=0)))


def _stands_out(unit: Ints, age: Floats, count: Floats) -> Bools:
    """The oldest age, if it is one unit's only row and far above the rest."""
    odd = np.zeros(len(age), dtype=bool)
    ends = age[last_of_run(unit) & (age > 0)]
    if len(ends) >= _ENOUGH:
        upper, next_oldest, oldest = np.partition(ends, places := [3 * len(ends) // 4, -2, -1])[places]
        if oldest > next_oldest * max(_TIMES_THE_NEXT, (next_oldest / upper) ** 2):
            odd = (age == oldest) & first_of_run(unit) & (count == 1)
    return odd


def _grid(ages: Floats, count: Floats) -> float:
    """The step of a coarse grid on which most failures lie, or 0. Ages in whole units are on none."""
    distinct, at = np.unique(ages, return_inverse=True)
    failures = np.bincount(at, count)
    heaps = distinct[(failures > 1) & (distinct % 1 == 0) & (distinct < 1e15)]
    if failures.sum() < _ENOUGH or len(heaps) < 2:
        return 0.0
    largest = heaps[np.argsort(-failures[np.isin(distinct, heaps)], kind="stable")[:_LARGEST_HEAPS]]
    step = float(np.gcd.reduce(largest.astype(np.int64)))
    median = distinct[np.searchsorted(np.cumsum(failures), failures.sum() / 2)]
    heaped = failures @ (np.isin(distinct, heaps) & (distinct % step == 0))
    return step if step > 1 and step >= _COARSE * median and 2 * heaped >= failures.sum() else 0.0
