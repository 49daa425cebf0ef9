"""Remaining life by the long-term and the short-term rate, as inspectors of wall thickness quote it."""

from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Floats, Ints, first_of_run, last_of_run


class PlainRates(NamedTuple):
    """For each path. A rate is the change in a unit of age, and a life is NaN unless it leads to a limit."""

    long_term_rate: Floats  # from the first reading to the last
    short_term_rate: Floats  # from the one before the last
    long_term_life: Floats
    short_term_life: Floats


@np.errstate(divide="ignore", invalid="ignore")
def plain_rates(path: Ints, age: Floats, value: Floats, lower: float, upper: float) -> PlainRates:
    """Readings are sorted by path and age. A side with no limit is infinite."""
    first, last = (np.flatnonzero(end(path)) for end in (first_of_run, last_of_run))
    rates = [(value[last] - value[at]) / (age[last] - age[at]) for at in (first, np.maximum(last - 1, first))]
    lives = [(np.where(rate > 0, upper, lower) - value[last]) / rate for rate in rates]
    past = (value[last] <= lower) | (value[last] >= upper)
    lives = [np.where(past, 0.0, np.where(np.isfinite(life), life, np.nan)) for life in lives]
    return PlainRates(*rates, *lives)
