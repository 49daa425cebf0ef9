"""Operating time weighted by the season's wear index, in which seasonal wear runs evenly."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fleetlife.models._arrays import Floats, Ints
from fleetlife.models._smoothing.seasons import in_seasons


def mean_index(indices: tuple[float, ...], begin: Floats, end: Floats) -> Floats:
    """Between two dates in years; 1 where they are unknown or equal."""
    seasons = len(indices)

    def worked_by(year: Floats) -> Floats:
        years, season = np.divmod(in_seasons(year, seasons), seasons)
        return years + np.interp(season, np.arange(seasons + 1), np.cumsum([0, *indices]) / seasons)

    span = end - begin
    return np.divide(worked_by(end) - worked_by(begin), span, out=np.ones_like(span), where=span > 1e-6)


@dataclass(frozen=True)
class SeasonsAhead:
    """The arrays are columns, with a row per unit, and NaN for a unit that has no dates."""

    indices: tuple[float, ...]
    start: Floats  # a date in years
    year: Floats  # the operating time in a year

    def weighted(self, time: Floats) -> Floats:
        return time * mean_index(self.indices, self.start, self.start + time / self.year)

    def take(self, index: Ints) -> Self:
        return replace(self, start=self.start[index], year=self.year[index])
