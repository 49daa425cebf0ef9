"""Time weighted by seasonal indices, in which seasonal wear or usage runs evenly. Dates are in years."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fleetlife.models._arrays import Floats, Ints
from fleetlife.models._smoothing.seasons import season_of_month

Indices = tuple[float, ...]
_MONTH_ENDS = np.linspace(0, 1, 13)


def _monthly(indices: Indices) -> Floats:
    return np.array(indices)[season_of_month(np.arange(12.0), len(indices)) % len(indices)]


def _worked_by(monthly: Floats, date: Floats) -> Floats:
    years, share = np.divmod(date, 1)
    return years * monthly.mean() + np.interp(share, _MONTH_ENDS, np.cumsum([0, *monthly]) / 12)


def _mean_between(monthly: Floats, begin: Floats, end: Floats) -> Floats:
    span = end - begin
    worked = _worked_by(monthly, end) - _worked_by(monthly, begin)
    return np.divide(worked, span, out=np.ones_like(span), where=span > 1e-6)


def mean_index(indices: Indices, begin: Floats, end: Floats) -> Floats:
    """Between two dates; 1 where they are unknown or equal."""
    return _mean_between(_monthly(indices), begin, end) if len(indices) > 1 else np.ones_like(end)


def years_to_work(indices: Indices, begin: Floats, work: Floats) -> Floats:
    """How long from `begin` it takes to do as much as in `work` average years."""
    if len(indices) == 1:
        return work
    monthly = _monthly(indices)
    years, share = np.divmod(_worked_by(monthly, begin) + work, 1)
    return years + np.interp(share, np.cumsum([0, *monthly]) / 12, _MONTH_ENDS) - begin


@dataclass(frozen=True)
class SeasonsAhead:
    """The arrays are columns, with a row per unit, and NaN for a unit that has no dates."""

    wear: Indices  # of the wear in an hour of operation
    usage: Indices  # of the hours operated in a day
    start: Floats
    year: Floats  # the operating time in a year

    def weighted(self, time: Floats) -> Floats:
        end = self.start + years_to_work(self.usage, self.start, time / self.year)
        both = _mean_between(_monthly(self.wear) * _monthly(self.usage), self.start, end)
        return time * both / mean_index(self.usage, self.start, end)

    def take(self, index: Ints) -> Self:
        return replace(self, start=self.start[index], year=self.year[index])
