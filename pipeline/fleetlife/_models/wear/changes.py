"""Generalised least squares on the changes between readings.

Neighbouring changes share one reading's gauge noise and nothing else, so their covariance is tridiagonal.
A whole fleet, however ragged and unevenly spaced, is therefore a single LAPACK solve.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from fleetlife._base.arrays import Floats, divided
from fleetlife._models.wear.families import Curve
from fleetlife._models.wear.model import Noise
from fleetlife._models.wear.paths import Paths


class Changes:
    """A row per reading: its change in clock and level. A path's first is counted from `start` at age 0."""

    def __init__(self, paths: Paths, curve: Curve, start: float = 0.0) -> None:
        self.paths, self.curve = paths, curve
        self.clock, self.level = curve.clock(paths.age), curve.level(paths.value)
        self.ticks, self.rises = paths.changes(self.clock), paths.changes(self.level, start)

    def solve(
        self, noise: Noise, start_variance: Floats | float = np.inf, scale: Floats | None = None
    ) -> "Solution":
        """`scale` multiplies each path's noise. An infinite variance leaves a change out."""
        paths = self.paths
        gauge = noise.of_readings(self.curve, paths.value) / paths.averaged
        variance = noise.diffusion * self.ticks
        if scale is not None:
            gauge, variance = gauge * paths.each(scale), variance * paths.each(scale)
        shared = np.concatenate([[0.0], gauge[:-1]])
        shared[paths.first] = 0.0
        variance += gauge + shared
        variance[paths.first] += start_variance
        variance[paths.stepped] = np.inf
        pivots, multipliers = _factor(variance, -shared[1:])
        columns = np.array([self.ticks, self.rises]).T
        by_ticks, by_rises = lapack.dpttrs(pivots, multipliers, columns, overwrite_b=True)[0].T
        return Solution(self, gauge, variance, shared, pivots, by_ticks, by_rises)


def _factor(diagonal: Floats, beside: Floats) -> tuple[Floats, Floats]:
    # The wrapper wants one off-diagonal element even for a single row.
    return lapack.dpttrf(diagonal, beside if beside.size else np.zeros(1))[:2]


@dataclass(frozen=True)
class Solution:
    changes: Changes
    gauge: Floats
    variance: Floats  # of each change
    shared: Floats  # minus its covariance with the change before
    pivots: Floats
    by_ticks: Floats  # the inverse covariance times the changes in the clock
    by_rises: Floats  # and times those in level

    @cached_property
    def information(self) -> Floats:
        """The precision of each path's rate, by its own readings alone."""
        return np.maximum(self.changes.paths.total(self.changes.ticks * self.by_ticks), 0.0)

    @cached_property
    def score(self) -> Floats:
        return self.changes.paths.total(self.changes.ticks * self.by_rises)

    @cached_property
    def own_rate(self) -> Floats:
        """0 for a path that holds no information."""
        return divided(self.score, self.information)

    @cached_property
    def squares(self) -> Floats:
        """The sum of squared standardised residuals about each path's own rate."""
        total = self.changes.paths.total(self.changes.rises * self.by_rises)
        return np.maximum(total - self.score * self.own_rate, 0.0)

    @cached_property
    def freedom(self) -> Floats:
        return self.changes.paths.change_counts - (self.information > 0)

    @cached_property
    def backward_pivots(self) -> Floats:
        return _factor(self.variance[::-1], -self.shared[:0:-1])[0][::-1]

    @cached_property
    def precision(self) -> Floats:
        """The diagonal of the inverse covariance."""
        earlier = self.shared**2 / np.roll(self.pivots, 1)
        return 1 / (self.backward_pivots - earlier)

    def noise_scale(self, prior_weight: float) -> Floats:
        """Return each path's noise over the fleet's, which counts as `prior_weight` of its readings."""
        return (prior_weight + self.squares) / (prior_weight + self.freedom)

    def rate_given(self, mean: float, variance: Floats | float) -> tuple[Floats, Floats]:
        """Each path's rate and its variance, once its readings have updated that prior."""
        posterior = variance / (1 + variance * self.information)
        return mean + posterior * (self.score - mean * self.information), posterior

    def residuals(self, rate: Floats) -> Floats:
        """The inverse covariance times what `rate` leaves unexplained."""
        return self.by_rises - self.changes.paths.each(rate) * self.by_ticks

    def innovations(self) -> Floats:
        """Independent standardised residuals about each path's own rate; 0 for a change left out."""
        residuals, counts = self.residuals(self.own_rate), self.changes.paths.counts
        root = np.sqrt(np.where(counts, self.pivots, 1.0))
        return (root * residuals - np.roll(self.shared * residuals, -1) / root) * counts
