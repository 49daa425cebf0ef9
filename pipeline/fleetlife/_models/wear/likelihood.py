"""Finds a model's exponent and noise by restricted maximum likelihood.

The likelihood is that of the changes between readings. It leaves out first readings, which in many logs are
exact by definition, and would pass for a perfect gauge.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from fleetlife._models.wear.changes import Changes, Solution
from fleetlife._models.wear.families import Curve
from fleetlife._models.wear.model import FINEST_SHARE, Noise
from fleetlife._models.wear.paths import Paths

# The log of the exponent is searched between these, under a weak normal prior about 0.
_BEND_RANGE, _BEND_PRIOR = (np.log(0.05), np.log(8.0)), 0.8
# The log of a whole path's diffusion over the gauge's variance.
_MIX_RANGE = (-7.0, 15.0)
_BEND_STEP, _MIX_STEP = 0.01, 0.3  # of the finite differences in `refine`


@dataclass(frozen=True)
class Point:
    """Where the search stands. `mix` is None for a model without diffusion."""

    curve: Curve
    mix: float | None
    relative: bool = False
    bend_variance: float = 0.0  # of the log of the exponent
    noise_variance: float = 0.0  # of the log of a forecast's variance, for want of knowing `mix`
    steeper: Curve | None = None  # of a learnt curve, by one standard error

    @property
    def at_steeper(self) -> "Point | None":
        """With the curve one standard error steeper, if it is in any doubt."""
        if self.steeper:
            return replace(self, curve=self.steeper)
        return self.bent_to(self.bend + np.sqrt(self.bend_variance)) if self.bend_variance else None

    @property
    def bend(self) -> float:
        return float(np.log(self.curve.exponent))

    def bent_to(self, bend: float) -> "Point":
        return replace(self, curve=replace(self.curve, exponent=float(np.exp(bend))))


class Fit(NamedTuple):
    deviance: float
    noise: Noise
    rate_error: float  # the variance of a usual path's own rate


class Likelihood:
    def __init__(self, paths: Paths, margin: float) -> None:
        self.paths = paths
        self.count = float(paths.change_counts.sum())
        self._path_count = paths.read_again
        self._least_gauge = (FINEST_SHARE * margin) ** 2
        self._changes: Changes | None = None
        self._counted = np.flatnonzero(paths.counts)

    def at(self, point: Point) -> Fit:
        """With the size of the noise, and the mean and spread of rates, at their best."""
        paths, curve = self.paths, point.curve
        if self._changes is None or self._changes.curve != curve:
            self._changes = Changes(paths, curve)
        path_ticks = self._changes.ticks.take(self._counted).sum() / self._path_count
        unit_noise = Noise(0.0 if point.mix is None else np.exp(point.mix) / path_ticks, 1.0, point.relative)
        solution = self._changes.solve(unit_noise)
        least = self._least_gauge / (1 + unit_noise.diffusion * path_ticks)
        size, deviance = self._over_rates(solution, least)
        deviance += np.log(solution.pivots.take(self._counted)).sum() + self._penalty(point)
        if curve.bends == "value":
            deviance -= 2 * np.log(curve.steepness(paths.value.take(self._counted))).sum()
        noise = Noise(float(size * unit_noise.diffusion), float(size), point.relative)
        return Fit(float(deviance), noise, size / solution.information.mean())

    def _over_rates(self, solution: Solution, least: float) -> tuple[float, float]:
        informed = solution.information > 0
        rate, error = solution.own_rate[informed], 1 / solution.information[informed]
        within, freedom = solution.squares.sum() + least * self.count, self.count - len(rate)
        # `between` is the variance of rates over that of the noise. Paths of two readings confound them.
        size = within / freedom if freedom else 0.0
        between = rate.var() / size if size else np.median(error)
        for _ in range(2):
            weight = 1 / (between + error)
            square = (rate - weight @ rate / weight.sum()) ** 2
            if size and len(rate) > 1:
                excess = square * len(rate) / (len(rate) - 1) / size - error
                between = max(weight**2 @ excess / (weight @ weight), 0.0)
        size = (within + weight @ square) / max(self.count - 1, 1)
        return size, (self.count - 1) * np.log(size) - np.log(weight * error).sum() + np.log(weight.sum())

    def _penalty(self, point: Point) -> float:
        """Keeps a small sample from claiming that there is no diffusion, or no gauge noise, at all."""
        penalty = (point.bend / _BEND_PRIOR) ** 2
        if point.mix is not None:
            by_change = point.mix - np.log(self.count / self._path_count)
            penalty += np.logaddexp(0, -point.mix) + np.logaddexp(0, by_change)
        return float(penalty)

    def search(self, point: Point, fit_exponent: bool, proportional: bool) -> Point:
        if fit_exponent:
            point = point.bent_to(self._least(point.bent_to, _BEND_RANGE, tolerance=0.01))
        if proportional:
            point = min(point, replace(point, relative=True), key=lambda option: self.at(option).deviance)
        if point.mix is not None:
            mix = self._least(lambda mix: replace(point, mix=mix), _MIX_RANGE, tolerance=0.5)
            point = replace(point, mix=mix)
        return self.refine(point, fit_exponent)

    def _least(
        self, point_at: Callable[[float], Point], bounds: tuple[float, float], tolerance: float
    ) -> float:
        found = minimize_scalar(
            lambda place: self.at(point_at(place)).deviance, bounds=bounds, options={"xatol": tolerance}
        )
        # Rounding errors differ with the unit of time and the order of units, and must not reach the answer.
        return round(float(found.x), 4)

    def refine(self, point: Point, fit_exponent: bool) -> Point:
        """A Newton step along each axis, whose curvature also gives the uncertainty."""
        if fit_exponent:
            fits = [self.at(point.bent_to(point.bend + side * _BEND_STEP)) for side in (-1, 0, 1)]
            move, variance = self._newton(fits, _BEND_STEP, reach=0.2)
            point = point.bent_to(np.clip(point.bend + move, *_BEND_RANGE))
            point = replace(point, bend_variance=min(variance, _BEND_PRIOR**2))
        if point.mix is not None:
            fits = [self.at(replace(point, mix=point.mix + side * _MIX_STEP)) for side in (-1, 0, 1)]
            move, variance = self._newton(fits, _MIX_STEP, reach=1.5)
            slope = np.log(fits[2].rate_error / fits[0].rate_error) / (2 * _MIX_STEP)
            mix = float(np.clip(point.mix + move, *_MIX_RANGE))
            point = replace(point, mix=mix, noise_variance=float(slope**2 * min(variance, 4.0)))
        return point

    def _newton(self, fits: list[Fit], step: float, reach: float) -> tuple[float, float]:
        # On this scale the deviance is a sum of squares, and stays a parabola even for exact readings.
        count = max(self.count - 1, 1)
        before, after = (np.expm1((fits[side].deviance - fits[1].deviance) / count) for side in (0, 2))
        slope, curvature = (after - before) / (2 * step), (after + before) / step**2
        if curvature <= 0:
            return -np.sign(slope) * reach / 2, np.inf
        move = float(np.clip(-slope / curvature, -reach, reach))
        return move, 2 * max(1 + slope * move / 2, 0.0) / (count * curvature)
