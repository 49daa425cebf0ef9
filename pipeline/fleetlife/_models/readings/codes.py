"""Finds an undeclared code for "no reading": one exact value, again and again, far from its neighbours."""

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run

_FEWEST_TIMES = 3  # a judgement: one or two such values are wild readings
# In usual changes from one reading to the next. Normal noise is that far from both neighbours once in 10^12.
_FAR = 10.0
_MOST_CODES = 5  # the commonest values are tried; a limit on time


def undeclared_codes(series: Ints, value: Floats) -> dict[float, Bools]:
    """By code, the readings that hold it. They are of one parameter, sorted by series and time.

    A series must leave such a value and come back at least once, so that one which ends on it is no code.
    """
    opens = first_of_run(series, value)
    own, level, sizes = series[opens], value[opens], np.diff(np.flatnonzero(opens), append=len(value))
    first, last = first_of_run(own), last_of_run(own)
    rise = np.where(first, np.nan, level - np.roll(level, 1))
    if np.count_nonzero(~first) < 2 * _FEWEST_TIMES:
        return {}
    far = _FAR * np.quantile(np.abs(rise[~first]), 0.5, method="lower")
    fall = -np.roll(rise, -1)
    spike = (np.fmin(rise, fall) > far) | (np.fmax(rise, fall) < -far)
    if not (spike & ~first & ~last).any():
        return {}

    found = {}
    codes, times = np.unique(level[spike].repeat(sizes[spike]), return_counts=True)
    others = level[~np.isin(level, codes)]
    for code in codes[np.argsort(-times)[:_MOST_CODES]]:
        standing = spike & (level == code)
        if sizes[standing].sum() < _FEWEST_TIMES or not (standing & ~first & ~last).any():
            continue
        # Zero may be a code in one place and a reading in another. A value that no other comes near is not.
        if len(others) and np.abs(others - code).min() > far:
            found[float(code)] = value == code
        elif code == 0:
            found[0.0] = standing.repeat(sizes)
    return found
