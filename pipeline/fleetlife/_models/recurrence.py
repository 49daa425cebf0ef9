"""Repeated failures of repaired units: what they show without a model, and those to come.

Kijima's first model covers every kind of repair: a repair leaves a virtual age of `kept` times the
operating time since the last renewal. `kept` is 0 for renewal and 1 for minimal repair.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife._models.kaplan_meier import count_from
from fleetlife._models.life.law import Law

_TREND_LEVEL = 0.05  # the conventional level
_LEAST_FAILURES_FOR_TREND = 4  # the usual least for the normal approximation of Laplace's test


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
        watched = count_from(times, left, units) - count_from(times, entered, units)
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


_PATHS = 512  # a power of two, as Sobol points need; a limit on time
_SEED = 6  # arbitrary


def expected_failures(law: Law, kept: float, until: float, steps: int = 300) -> tuple[Floats, Floats]:
    """Even ages from 0 to `until`, and the mean number of failures of a new unit by each."""
    ages = np.linspace(0, until, steps + 1)
    if kept == 1:
        return ages, -law.log_survival(ages)
    # A unit that has failed by an age had a last failure before it, and has lasted since.
    ends, middles = ages[1:, None], (ages[1:] + ages[:-1]) / 2
    lasted = law.conditional_survival(kept * middles, ends - middles)
    # Where many failures fall within one step, its midpoint no longer stands for it.
    np.fill_diagonal(lasted, _mean_survival(law, kept * middles, until / steps))
    failures = linalg.solve_triangular(lasted, -np.expm1(law.log_survival(ages[1:])), lower=True)
    return ages, np.append(0.0, np.cumsum(failures))


def _mean_survival(law: Law, ages: Floats, step: float) -> Floats:
    shares = (np.arange(32) + 0.5) / 32
    return np.maximum(law.conditional_survival(ages[:, None], step * shares**2) @ (shares / 16), 1e-12)


def failure_times(law: Law, kept: float, life_age: Floats, repaired_at: Floats, failures: int) -> Floats:
    """Simulated times to each of the next failures: the first axis counts the failures, the last the paths.

    The unit has run `life_age` since a repair that came `repaired_at` after its last renewal. These and the
    law's parameters broadcast together, and must end in an axis of length 1.
    """
    virtual, time, times = life_age + kept * repaired_at, np.zeros(1), []
    for chance in _chances(failures):
        time = time + law.gamma_residual_life(virtual, chance)
        times.append(time)
        virtual = kept * (repaired_at + life_age + time) if kept else np.zeros(1)
    return np.stack(times)


@cache
def _chances(failures: int) -> Floats:
    """Evenly spread paths, the same for every law and state, so that their results vary smoothly."""
    from scipy.stats import qmc

    # A dimension's points must not depend on how many others are asked for, so it is shifted, not scrambled.
    points = qmc.Sobol(failures, scramble=False).random(_PATHS)
    shifts = np.random.default_rng(_SEED).integers(_PATHS, size=failures)
    return (((points * _PATHS).astype(int) ^ shifts).T + 0.5) / _PATHS
