"""Maximum likelihood for one family on every group of a sample: the optimum, or why there is none."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fleetlife._base.arrays import Bools, Floats
from fleetlife._base.obstacles import Obstacle
from fleetlife._models.life.families.weibull import EXPONENTIAL, WEIBULL
from fleetlife._models.life.family import Anchor, Family
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.likelihood import Maximum, Surface, climb, first_axes
from fleetlife._models.life.sample import LifeSample

# With fewer, a fit of shape and scale is a guess.
FEWEST_FAILURES = 3

_AT_THE_FOLD = 1e-3  # a smaller steepness counts as the limiting law, and so as no optimum

Obstacles = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Fits:
    """One family's fit to each group. Where `obstacles` is not empty, the other entries are NaN."""

    law: Law
    log_likelihood: Floats
    obstacles: Obstacles
    points: Floats  # in working coordinates

    @property
    def found(self) -> Bools:
        return self.obstacles == ""


@dataclass(frozen=True, eq=False)
class Fitter:
    """Holds what the fits of all families to one sample share."""

    sample: LifeSample

    @cached_property
    def _log_moments(self) -> tuple[Floats, Floats]:
        """Mean and standard deviation of the log ages at failure; an interval counts as its end."""
        sample, groups = self.sample, self.sample.groups
        kinds = [(kind, np.log(kind.age)) for kind in (sample.exact, sample.intervals)]
        failures = np.maximum(sample.failures, 1)
        mean = sum(kind.total(logs, groups) for kind, logs in kinds) / failures
        variance = sum(kind.total((logs - kind.of_row(mean)) ** 2, groups) for kind, logs in kinds) / failures
        return mean, np.sqrt(variance)

    @cached_property
    def anchor(self) -> Anchor:
        kinds = self.sample.exact, self.sample.intervals
        last = np.max([kind.reduce(np.maximum, kind.age, self.sample.groups, 0.0) for kind in kinds], axis=0)
        # Inspections that came long after every unit had failed say nothing of where the failures lie.
        centre, last = np.minimum([np.exp(self._log_moments[0]), last], self.sample.oldest_sound_age)
        return Anchor(centre, 0.25 * centre + 0.75 * last)

    @property
    def _rough_slope(self) -> Floats:
        """A first guess at the slope on Weibull paper."""
        sample = self.sample
        # Units that outlive the failures by far rule out a steep line, however close those failures are.
        beyond = np.log(np.maximum(sample.oldest_sound_age / self.anchor.centre, 1.0))
        slope = 1 / np.maximum(np.maximum(self._log_moments[1] / 1.15, beyond / 3), 1e-6)
        return np.where(sample.exact.total(1.0, sample.groups) > 0, slope, np.minimum(slope, 3.0))

    def _line(self, slope: Floats) -> tuple[Floats, Floats]:
        """About the best line of this slope on Weibull paper: its level at the anchor, and the slope."""
        sample, centre = self.sample, self.anchor.centre
        exposure = sum(
            sign
            * kind.total((kind.ages.mean(axis=0) / kind.of_row(centre)) ** kind.of_row(slope), sample.groups)
            for kind, sign in sample.signed_kinds
        )
        return np.where(exposure > 0, sample.failures / exposure, 1.0), slope

    @cached_property
    def _weibull(self) -> Fits:
        hopeful = self._obstacles(WEIBULL) == ""
        surface = Surface(WEIBULL, self.sample, self.anchor).select(hopeful)
        optimum = weibull_optimum(surface.sample, surface.anchor.centre, self._rough_slope[hopeful])
        if optimum is None or not np.isfinite(height := surface(optimum[None])[0]).all():
            return self._fit(WEIBULL, *self._line(self._rough_slope))
        points, heights = np.full((len(hopeful), 2), np.nan), np.full(len(hopeful), np.nan)
        points[hopeful], heights[hopeful] = optimum, height
        return self._masked(WEIBULL, points, heights, self._obstacles(WEIBULL))

    @cached_property
    def _weibull_line(self) -> Floats:
        """The Weibull fit is quick and sure, and every other family's optimum lies close to it."""
        line = np.exp(self._weibull.points.T)
        found = self._weibull.found
        return line if found.all() else np.where(found, line, self._line(self._rough_slope))

    @quietly
    def fit(self, family: Family) -> Fits:
        if family is WEIBULL:
            return self._weibull
        if family is EXPONENTIAL:
            return self._fit(family, *self._line(np.ones(self.sample.groups)))
        fits = self._fit(family, *self._weibull_line)
        if not family.like_weibull:
            return fits
        gain = fits.log_likelihood - np.where(self._weibull.found, self._weibull.log_likelihood, -np.inf)
        obstacles = np.where(
            (self._obstacles(family) == "") & ~(gain > 1e-4), family.like_weibull, fits.obstacles
        )
        return self._masked(family, fits.points, fits.log_likelihood, obstacles)

    def _obstacles(self, family: Family) -> Obstacles:
        """The reasons for having no optimum that can be read off the data."""
        return (self._against_a_shape if len(family.parameters) > 1 else self._read_off(False)).copy()

    @cached_property
    def _against_a_shape(self) -> Obstacles:
        return self._read_off(True)

    def _read_off(self, has_shape: bool) -> Obstacles:
        sample, groups = self.sample, self.sample.groups
        obstacles = np.full(groups, "", dtype=object)
        if has_shape:
            kinds = sample.exact, sample.intervals
            first = np.min([kind.reduce(np.minimum, kind.age, groups, np.inf) for kind in kinds], axis=0)
            together = sample.oldest_sound_age <= first
            obstacles[together] = Obstacle.ONE_INSPECTION
            obstacles[together & (sample.exact.total(1.0, groups) > 0)] = Obstacle.TIED
            obstacles[(obstacles == Obstacle.TIED) & (sample.failures == 1)] = Obstacle.ONE_FAILURE_LAST
        obstacles[sample.oldest_sound_age == 0] = Obstacle.NONE_SOUND
        obstacles[sample.failures == 0] = Obstacle.NO_FAILURE
        return obstacles

    @quietly
    def _fit(self, family: Family, level: Floats, slope: Floats) -> Fits:
        obstacles = self._obstacles(family)
        points = np.full((self.sample.groups, len(family.parameters)), np.nan)
        heights = np.full(self.sample.groups, -np.inf)
        hopeful = obstacles == ""
        if hopeful.any():
            surface = Surface(family, self.sample, self.anchor).select(hopeful)
            starts = family.starts(level[hopeful], slope[hopeful])
            if surface.folded[-1] and len(self.sample.entered.count):
                # Late entry can raise a second maximum at the flat limit.
                starts.append((starts[0][0], starts[0][1] / 100))
            maximum = _highest([_search(surface, np.column_stack(start)) for start in starts])
            points[hopeful] = np.where(surface.folded, np.abs(maximum.point), maximum.point)
            heights[hopeful], obstacles[hopeful] = maximum.height, _shortfalls(surface, maximum)
        return self._masked(family, points, heights, obstacles)

    def _masked(self, family: Family, points: Floats, heights: Floats, obstacles: Obstacles) -> Fits:
        found = obstacles == ""
        points = np.where(found[:, None], points, np.nan)
        law = Surface(family, self.sample, self.anchor).laws(points)
        return Fits(law, np.where(found, heights, np.nan), obstacles, points)


def _search(surface: Surface, start: Floats) -> Maximum:
    sample, axes = surface.sample, first_axes(surface)
    if sample.groups == 1 and sample.condensed is not sample:
        rough = climb(Surface(surface.family, sample.condensed, surface.anchor), start, axes, tolerance=3e-3)
        if _shortfalls(surface, rough)[0]:
            return rough
        start, axes = rough.point, rough.axes
    return climb(surface, start, axes)


def _highest(maxima: list[Maximum]) -> Maximum:
    if len(maxima) == 1:
        return maxima[0]
    best = np.argmax([np.where(maximum.reached, maximum.height, -np.inf) for maximum in maxima], axis=0)
    pick = best, np.arange(len(best))
    return Maximum(*(np.array([vars(maximum)[name] for maximum in maxima])[pick] for name in vars(maxima[0])))


def _shortfalls(surface: Surface, maximum: Maximum) -> Obstacles:
    obstacles = np.where(maximum.reached, "", Obstacle.FLAT_LIKELIHOOD).astype(object)
    if surface.family.flat_limit:
        steepness = maximum.point[:, -1]
        if surface.folded[-1]:
            flat, steep = np.abs(steepness) < _AT_THE_FOLD, np.abs(steepness) > 1e3
        else:
            flat, steep = ~maximum.reached & (steepness < -2.5), steepness > 7
        obstacles[flat] = surface.family.flat_limit
        obstacles[steep & ~maximum.reached] = Obstacle.EVER_STEEPER
    return obstacles


def weibull_optimum(sample: LifeSample, centre: Floats, shape: Floats) -> Floats | None:
    """Return each group's working coordinates, or None for intervals, late entry or no convergence.

    The scale has a closed form, and the shape is the one root of a falling function. Newton's method finds
    that from `shape` in a tenth of the time that SciPy's `find_root` takes.
    """
    if not sample.groups or len(sample.intervals.count) or len(sample.entered.count):
        return None
    groups, oldest = sample.groups, sample.oldest_sound_age
    if groups == 1 and sample.condensed is not sample:
        rough = weibull_optimum(sample.condensed, centre, shape)
        shape = shape if rough is None else np.exp(rough[:, 1])
    # Ages count from the oldest, so that no power overflows.
    kinds = [(kind, np.log(kind.age / kind.of_row(oldest))) for kind in (sample.exact, sample.survived)]
    mean_failed = sample.exact.total(kinds[0][1], groups) / sample.failures
    for _ in range(40):
        sums = np.zeros((3, groups))
        for kind, logs in kinds:
            powers = np.exp(kind.of_row(shape) * logs)
            sums += [kind.total(values, groups) for values in (powers, powers * logs, powers * logs * logs)]
        exposure, mean, square = sums[0], sums[1] / sums[0], sums[2] / sums[0]
        step = (1 / shape + mean_failed - mean) / (1 / shape + shape * (square - mean**2))
        shape, previous = shape * np.exp(np.clip(step, -1, 1)), shape
        if np.abs(step).max() < 1e-6:
            log_exposure = np.log(exposure) + (shape - previous) * mean + shape * np.log(oldest / centre)
            return np.column_stack([np.log(sample.failures) - log_exposure, np.log(shape)])
    return None
