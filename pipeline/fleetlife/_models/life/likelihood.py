"""The one likelihood, for exact, censored, truncated and counted rows, and Newton's method on it.

Derivatives are finite differences, so a distribution needs none of its own. They are taken along the axes of
the last curvature found, which keeps them accurate on a ridge however narrow.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from fleetlife._base.arrays import Bools, Floats, first_of_run
from fleetlife._models.life.family import Anchor, Family, Formula, Parameters
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.sample import LifeSample, Tally

# Rows are taken a piece at a time, so that the temporaries stay in the processor's cache.
_PIECE = 1 << 14
# The cumulative hazard before entry is subtracted again; past this, rounding swamps what is left.
_LARGEST_ENTRY_HAZARD = 1e10


def _summed(term: Formula, tally: Tally, parameters: Parameters) -> Floats:
    laws, groups = parameters[0].shape
    size = max(_PIECE // laws, 16)
    if groups == 1 and 0 < len(tally.count) <= size:
        return (term(*tally.ages, *parameters) @ tally.count)[:, None]
    total = np.zeros((laws, groups))
    for start in range(0, len(tally.count), size):
        rows = slice(start, start + size)
        if groups == 1:
            total[:, 0] += term(*tally.ages[:, rows], *parameters) @ tally.count[rows]
            continue
        group = tally.group[rows]
        firsts = np.flatnonzero(first_of_run(group))
        values = term(*tally.ages[:, rows], *(parameter.take(group, axis=1) for parameter in parameters))
        total[:, group[firsts]] += np.add.reduceat(values * tally.count[rows], firsts, axis=1)
    return total


@quietly
def log_likelihood(family: Family, parameters: Parameters, sample: LifeSample) -> Floats:
    """Parameters and result are shaped (laws, groups). It is −inf where it cannot be evaluated."""

    def between(low: Floats, high: Floats, *values: Floats) -> Floats:
        sound = np.where(low > 0, family.log_survival(low, *values), 0.0)
        return sound + np.log(-np.expm1(family.log_survival(high, *values) - sound))

    total = _summed(family.log_density, sample.exact, parameters)
    if len(sample.intervals.count):
        total += _summed(between, sample.intervals, parameters)
    total += _summed(family.log_survival, sample.survived, parameters)
    if len(sample.entered.count):
        unseen = _summed(family.log_survival, sample.entered, parameters)
        total = np.where(unseen > -_LARGEST_ENTRY_HAZARD, total - unseen, np.nan)
    return np.where(np.isfinite(total), total, -np.inf)


def log_likelihood_of(law: Law, sample: LifeSample) -> float:
    """For a single law and a sample of one group."""
    return log_likelihood(law.family, tuple(value.reshape(1, 1) for value in law.values), sample).item()


@dataclass(frozen=True, eq=False)
class Surface:
    """A family's log-likelihood at working points, which are shaped (laws, groups, coordinates)."""

    family: Family
    sample: LifeSample
    anchor: Anchor

    @quietly
    def laws(self, points: Floats) -> Law:
        coordinates = (points[..., axis] for axis in range(points.shape[-1]))
        return Law(self.family, self.family.from_working(self.anchor, *coordinates))

    def __call__(self, points: Floats) -> Floats:
        return log_likelihood(self.family, self.laws(points).values, self.sample)

    def select(self, groups: Bools) -> "Surface":
        if groups.all():
            return self
        anchor = Anchor(self.anchor.centre[groups], self.anchor.late[groups])
        return Surface(self.family, self.sample.select(groups), anchor)

    @cached_property
    def spans(self) -> Floats:
        """The lowest and the highest value of each coordinate, shaped (2, coordinates)."""
        return np.array(self.family.spans).T

    @cached_property
    def folded(self) -> Bools:
        """The coordinates whose sign does not matter."""
        return self.spans[0] > 0


_SPACING = 4e-3  # of the differences, in standard errors
_ITERATIONS = 120  # a limit on time, for a likelihood with no maximum
_LONGEST_STEP = 2.0  # in working coordinates; keeps Newton's method from overshooting
# A coordinate with a standard error above this is not determined by the data.
_FLAT = 1e3


@dataclass(frozen=True, eq=False)
class Maximum:
    """Where the search ended, for each group."""

    point: Floats  # (groups, coordinates)
    height: Floats
    axes: Floats  # (groups, coordinates, coordinates): each column is one standard error long
    reached: Bools


@cache
def _stencil(size: int) -> Floats:
    unit = np.eye(size)
    diagonals = np.reshape([unit[i] + unit[j] for i, j in combinations(range(size), 2)], (-1, size))
    return _SPACING * np.vstack([np.zeros(size), unit, -unit, 2 * unit, -2 * unit, diagonals, -diagonals])


@cache
def _differences(size: int) -> Floats:
    """From the rises on the stencil to the gradient, to fourth order, and the negative Hessian."""
    rise = np.eye(len(_stencil(size)) - 1)
    up, down, far_up, far_down = rise[: 4 * size].reshape(4, size, -1)
    gradient = (8 * (up - down) - (far_up - far_down)) / (12 * _SPACING)
    bend = up + down
    across = rise[4 * size :].reshape(2, -1, len(rise)).sum(axis=0)
    curvature = bend.T[:, :, None] * np.eye(size)
    for pair, (i, j) in enumerate(combinations(range(size), 2)):
        curvature[:, i, j] = curvature[:, j, i] = (across[pair] - bend[i] - bend[j]) / 2
    return np.hstack([gradient.T, -curvature.reshape(len(rise), -1) / _SPACING**2])


@dataclass(frozen=True, eq=False)
class _Survey:
    height: Floats
    step: Floats
    axes: Floats
    distance: Floats  # to the top, in standard errors; inf where the surface is not a rounded hill


def _survey(surface: Surface, point: Floats, axes: Floats) -> _Survey:
    size = point.shape[1]
    heights = surface(point + (axes @ _stencil(size).T).transpose(2, 0, 1))
    usable = np.isfinite(heights).all(axis=0)
    derivatives = np.where(usable, heights[1:] - heights[0], 0.0).T @ _differences(size)
    gradient = derivatives[:, :size]
    bends, turn = np.linalg.eigh(derivatives[:, size:].reshape(-1, size, size))
    # Taking their size makes the step climb where the surface curves upwards too.
    widths = np.maximum(np.abs(bends), 1e-10) ** -0.5
    axes = axes @ turn * widths[:, None, :]
    pull = (gradient[:, None, :] @ turn)[:, 0] * widths
    step = (axes @ pull[:, :, None])[:, :, 0]
    reach = np.maximum(np.abs(point) / 4, 1.0)
    step /= np.maximum(np.abs(step / reach).max(axis=1, keepdims=True) / _LONGEST_STEP, 1.0)
    lengths = np.abs(axes / reach[:, :, None]).max(axis=1, keepdims=True)
    hill = (bends[:, 0] > 0) & (lengths.max(axis=(1, 2)) < _FLAT)
    distance = np.where(hill, np.sqrt((pull * pull).sum(axis=1)), np.inf)
    return _Survey(np.where(usable, heights[0], -np.inf), step, axes / np.maximum(lengths, 1.0), distance)


def first_axes(surface: Surface) -> Floats:
    """Standard errors in working coordinates are of the order of one over the root of the failures."""
    return np.eye(len(surface.family.parameters)) / np.sqrt(surface.sample.failures + 1)[:, None, None]


def standard_axes(surface: Surface, optimum: Floats) -> Floats:
    return _survey(surface, optimum, first_axes(surface)).axes


@quietly
def climb(surface: Surface, start: Floats, axes: Floats, tolerance: float = 5e-5) -> Maximum:
    """`axes` are a guess at the standard errors. Each group stops after a step shorter than `tolerance`,
    which leaves an error of about its square.
    """
    groups = len(start)
    maximum = Maximum(start.copy(), np.empty(groups), axes.copy(), np.empty(groups, dtype=bool))
    # These are of the groups that are still climbing.
    at, point, step = np.arange(groups), start, np.zeros_like(start)
    height, distance, idle = np.full(groups, -np.inf), np.full(groups, np.inf), np.zeros(groups)
    (low, high), folded = surface.spans, surface.folded
    for left in reversed(range(_ITERATIONS)):
        found = _survey(surface, trial := point + step, axes)
        gain = found.height - height
        better = gain > -1e-9 - 1e-13 * np.abs(found.height)
        idle = (idle + 0.5 + 0.5 * better) * ~(gain > 1e-8)
        if better.all():
            point, step, height, axes, distance = trial, found.step, found.height, found.axes, found.distance
        else:
            point, step = np.where(better[:, None], [trial, found.step], [point, step / 4])
            height, distance = np.where(better, [found.height, found.distance], [height, distance])
            axes = np.where(better[:, None, None], found.axes, axes)
        size = np.abs(point)
        # Rounding can stop progress a hair short of the usual tolerance.
        stalled, length = idle >= 6, (np.abs(step) / np.maximum(size, 1.0)).max(axis=1)
        arrived = (distance < 100 * tolerance) & better & (length < (1 + 19 * stalled) * tolerance)
        place = np.where(folded, np.maximum(size, low), point)
        ended = (
            arrived | stalled | ((place < low) | (place > high)).any(axis=1) | np.isinf(height) | (not left)
        )
        if not ended.any():
            continue
        maximum.point[at] = np.where(arrived[:, None], point + step, point)
        maximum.height[at] = np.where(arrived, height + distance**2 / 2, height)
        maximum.axes[at], maximum.reached[at] = axes, arrived
        if ended.all():
            break
        at, point, step, height, axes, distance, idle = (
            values[~ended] for values in (at, point, step, height, axes, distance, idle)
        )
        surface = surface.select(~ended)
    return maximum
