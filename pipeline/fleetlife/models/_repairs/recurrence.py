"""What repeated failures show without a model: a trend, and the mean number per unit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.models._arrays import Bools, Floats, Ints, first_of_run, last_of_run

_TREND_LEVEL = 0.05
_LEAST_FAILURES_FOR_TREND = 4


class Trend(NamedTuple):
    """Each statistic is standard normal under its null hypothesis, and positive where failures quicken."""

    laplace: float  # against a constant failure rate
    lewis_robinson: float  # against renewal, with gaps of any spread

    @property
    def p_values(self) -> Floats:
        return 2 * special.ndtr(-np.abs(self))

    @property
    def direction(self) -> str:
        if not np.all(self.p_values < _TREND_LEVEL):
            return "none"
        return "worsening" if self.laplace > 0 else "improving"


@dataclass(frozen=True, eq=False)
class Recurrences:
    """A row for each observed stretch between failures, in order within each history.

    A history runs from new, or from a renewal, and `begin` and `end` count from there.
    """

    history: Ints
    begin: Floats
    end: Floats
    failed: Bools
    count: Floats

    def _windows(self) -> tuple[Ints, Floats, Floats, Floats]:
        """Each row's history, numbered from 0, and each history's entry age, last age and number of units."""
        first, last = first_of_run(self.history), last_of_run(self.history)
        return np.cumsum(first) - 1, self.begin[first], self.end[last], self.count[last]

    def trend(self) -> Trend | None:
        """None where failures are too few for the tests."""
        owner, entered, left, _ = self._windows()
        # A failure that ends the observation is not free to fall anywhere within it.
        free = self.failed & ~last_of_run(self.history)
        count, at = self.count[free], owner[free]
        variance = count @ (left - entered)[at] ** 2 / 12
        if count.sum() < _LEAST_FAILURES_FOR_TREND or variance == 0:
            return None
        laplace = count @ (self.end[free] - (entered + left)[at] / 2) / np.sqrt(variance)
        gaps, weights = (self.end - self.begin)[self.failed], self.count[self.failed]
        mean = np.average(gaps, weights=weights)
        spread = np.sqrt(weights @ (gaps - mean) ** 2 / (weights.sum() - 1))
        return Trend(float(laplace), float(laplace * mean / spread)) if spread > 1e-9 * mean else None

    def mean_cumulative(self, ages: Floats) -> tuple[Floats, Floats]:
        """Nelson's mean number of failures per unit by each age, and its standard error.

        The error is Lawless and Nadeau's, which holds when units differ. It is NaN for a single unit.
        """
        owner, entered, left, units = self._windows()
        times, at = np.unique(self.end[self.failed], return_inverse=True)
        count, owner = self.count[self.failed], owner[self.failed]
        watched = _weight_below(entered, units, times) - _weight_below(left, units, times)
        # A failure at the very age of entry was seen, so its unit was being watched.
        watched = np.maximum(watched, 1.0)
        steps = np.bincount(at, count, len(times)) / watched
        mean, expected_share = (np.append(0.0, np.cumsum(step)) for step in (steps, steps / watched))

        def share_by(age: Floats) -> Floats:
            return expected_share[np.searchsorted(times, age, side="right")]

        at_entry, at_exit = share_by(entered), share_by(left)

        def error(age: float) -> float:
            seen = np.bincount(owner, count / watched[at] * (times[at] <= age), len(units)) / units
            expected = np.clip(share_by(np.array(age)), at_entry, at_exit) - at_entry
            return float(np.sqrt(units @ (seen - expected) ** 2))

        errors = [error(age) if units.sum() > 1 else np.nan for age in ages]
        return mean[np.searchsorted(times, ages, side="right")], np.array(errors)


def _weight_below(ages: Floats, weights: Floats, times: Floats) -> Floats:
    order = np.argsort(ages)
    return np.append(0.0, np.cumsum(weights[order]))[np.searchsorted(ages[order], times)]
