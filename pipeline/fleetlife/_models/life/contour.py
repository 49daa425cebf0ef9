"""The likelihood contour of a fit: the bounds on its parameters, and the draws of a law that the user names.

A parameter's extreme over the contour at depth r²/2 is its likelihood-ratio bound at confidence Φ(r).
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import special

from fleetlife._base.arrays import Bools, Floats
from fleetlife._models.life.family import Anchor
from fleetlife._models.life.fitting import FEWEST_FAILURES
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.law_sample import even_scores
from fleetlife._models.life.likelihood import Surface, standard_axes
from fleetlife._models.life.sample import LifeSample

# The ridge is surveyed at these standard errors of steepness, a row at a time, until it has fallen this deep.
_PROFILE_STEPS = np.array([[0.7, 1.4, 2.1, 3, 4.2], [5.5, 7, 9, 12, 16], [22, 32, 50, 1e2, 1e3]])
_DEEP = 3.0
_LONGEST_STRIDE = 0.4  # in steepness; keeps a vague fit from stepping over the bends of the ridge
_COMB = np.arange(-2.0, 3.0)


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """The quadratic approximation at the optimum."""

    optimum: Floats
    root: Floats

    def __call__(self, scores: Floats) -> tuple[Floats, Bools]:
        return self.optimum + scores @ self.root.T, np.zeros(len(scores), dtype=bool)


@dataclass(frozen=True, eq=False)
class Ridge:
    """For two parameters: the second score runs along the profile likelihood's ridge, the first across it.

    Inspection data and late entry bend that ridge, and a straight ray would leave it early.
    """

    profile: Floats  # rows of signed root deviance, steepness, level and width, rising in the first

    def __call__(self, scores: Floats) -> tuple[Floats, Bools]:
        """The points, and which of them lie where the ridge has ended without falling."""
        depth, *columns = self.profile.T
        across, along = scores.T
        steepness, level, width = (np.interp(along, depth, column) for column in columns)
        return np.array([level + across * width, steepness]).T, (along < depth[0]) | (along > depth[-1])


@quietly
def chart_of(surface: Surface, optimum: Floats, top: float) -> Ellipsoid | Ridge:
    axes = standard_axes(surface, optimum[None])[0]
    # A triangular root is unique, and only its last column moves the last coordinate.
    triangle = np.linalg.qr(axes[::-1].T, mode="r")
    root = (triangle * np.sign(np.diag(triangle))[:, None]).T[::-1, ::-1]
    if len(optimum) != 2:
        return Ellipsoid(optimum, root)
    maximum = np.array([0.0, optimum[1], optimum[0], root[0, 0]])
    stride = min(root[1, 1], _LONGEST_STRIDE * (max(optimum[1], 1.0) if surface.folded[1] else 1.0))
    heading = np.array([0.0, 1.0, root[0, 1] / root[1, 1], 0.0])
    sides = [np.array([maximum + sign * heading, maximum]) for sign in (1, -1)]
    going = [0, 1]
    for distances in _PROFILE_STEPS:
        wanted = [
            np.clip(optimum[1] + (2 * side - 1) * stride * distances, *surface.spans[:, 1]) for side in going
        ]
        guesses = np.vstack(
            [_onward(sides[side], 1, steps) for side, steps in zip(going, wanted, strict=True)]
        )
        for side, found in zip(going, np.split(_best_levels(surface, guesses, top), len(going)), strict=True):
            sides[side] = _joined(sides[side], found)
        going = [side for side in going if sides[side][-1, 0] < _DEEP and _can_go_on(sides[side], surface)]
        if not going:
            break
    flatter, steeper = (_finished(side) for side in sides)
    return Ridge(np.vstack([flatter[:1:-1] * [-1, 1, 1, 1], steeper[1:]]))


def _onward(profile: Floats, column: int, values: Floats) -> Floats:
    """Profile points in line with the last two, at these values of one column. The width stays."""
    heading = (profile[-1] - profile[-2]) * [1, 1, 1, 0]
    return profile[-1] + heading * ((values - profile[-1, column]) / heading[column])[:, None]


def _joined(profile: Floats, found: Floats) -> Floats:
    """Adds the new points up to the first that could not be surveyed, with their depth made to rise."""
    moved = np.diff(found[:, 1], prepend=profile[-1, 1]) != 0
    joined = np.vstack([profile, found[np.logical_and.accumulate(moved & np.isfinite(found[:, 0]))]])
    joined[2:, 0] = np.maximum.accumulate(joined[2:, 0]) + 1e-3 * np.arange(1, len(joined) - 1)
    return joined


def _can_go_on(profile: Floats, surface: Surface) -> bool:
    return profile[-1, 1] not in surface.spans[:, 1]


def _finished(profile: Floats) -> Floats:
    """A ridge that has fallen is taken to go on falling."""
    if profile[-1, 0] < _DEEP:
        return profile
    return np.vstack([profile, _onward(profile[[1, -1]], 0, 100 * profile[-1:, 0])])


def _best_levels(surface: Surface, guesses: Floats, top: float) -> Floats:
    """The best level at each steepness: a comb of five levels is moved and resized until it straddles it."""
    profile = guesses.copy()
    profile[:, 0] = np.nan
    at = np.arange(len(profile))
    for _ in range(16):
        _, steepness, level, width = profile[at].T
        levels = level[:, None] + width[:, None] * _COMB
        points = np.column_stack([levels.ravel(), np.repeat(steepness, len(_COMB))])
        heights = surface(points[:, None]).reshape(levels.shape)
        rows, best = np.arange(len(at)), heights.argmax(axis=1)
        inner = np.clip(best, 1, 3)
        before, peak, after = (heights[rows, inner + shift] for shift in (-1, 0, 1))
        bend = 2 * peak - before - after
        straddles = best == inner
        settled = straddles & (bend < 5)
        offset = np.where(settled & (bend > 0), (after - before) / (2 * bend), 0.0)
        depth = np.sqrt(np.maximum(2 * (top - peak) - offset**2 * bend, 0.0))
        profile[at, 0] = np.where(settled, depth, np.nan)
        profile[at, 2] = np.where(
            np.isfinite(heights[rows, best]), levels[rows, best] + offset * width, level
        )
        profile[at, 3] = width * np.where(straddles, np.clip(bend**-0.5, 1 / 3, 10), 3.0)
        at = at[~settled]
        if not len(at):
            break
    return profile


_RAYS_IN_A_PLANE = 36  # 10° apart, which misses an extreme by under 0.4% of its margin
_RAYS_IN_SPACE = 600  # for three parameters or more; a limit on time
# A ray that is still inside after this many standard errors never meets the contour.
_ENDLESS = 300
_FAR_OFF = 20.0  # a judgement: an open end so many times the fitted value is no bound


def widening(sample: LifeSample, parameters: int) -> float:
    """The small-sample factor on r, of Bartlett's form and calibrated by simulation.

    Small complete samples look tighter than they are; suspensions spread over many ages offset that.
    A test that was stopped at a failure counts as a complete sample of its failures, and so do one or two
    failures among any number of units.
    """
    failures, size = sample.failures[0], sample.units[0]
    last_failure = sample.exact.age[-1:]
    if failures < FEWEST_FAILURES:
        size = failures
    elif np.array_equal(sample.survived.age[-1:], last_failure):
        size -= sample.survived.count[-1:].sum()
    return float(np.sqrt(1 + 2 * parameters * np.sqrt(failures / size) / size))


@cache
def directions(size: int) -> Floats:
    if size == 1:
        return np.array([[-1.0], [1.0]])
    if size == 2:
        angles = np.arange(_RAYS_IN_A_PLANE) * (2 * np.pi / _RAYS_IN_A_PLANE)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    primes = np.array([2, 3, 5, 7, 11, 13][:size])
    spread = special.ndtri(np.arange(1, _RAYS_IN_SPACE + 1)[:, None] * np.sqrt(primes) % 1)
    return spread / np.linalg.norm(spread, axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Ring:
    """The laws on a contour, and which of them lie where the contour is open."""

    laws: Law
    open: Bools


@dataclass(frozen=True, eq=False)
class Contour:
    surface: Surface  # of one group
    optimum: Floats  # in working coordinates

    @classmethod
    @quietly
    def around(cls, law: Law, sample: LifeSample, anchor: Anchor) -> "Contour":
        return cls(Surface(law.family, sample, anchor), np.hstack(law.family.to_working(anchor, *law.values)))

    @cached_property
    def _top(self) -> float:
        return float(self.surface(self.optimum[None, None])[0, 0])

    @cached_property
    def _chart(self) -> Ellipsoid | Ridge:
        return chart_of(self.surface, self.optimum, self._top)

    def ring(self, confidence: float) -> Ring:
        rays = directions(len(self.optimum))
        return self._trace(rays, np.full(len(rays), max(special.ndtri(confidence), 1e-3)))

    def parameter_bounds(self, ring: Ring) -> dict[str, tuple[float, float]]:
        """An extreme that lies far off at an open end is where the tracing stopped, not a bound."""
        family, best = self.surface.family, self.surface.laws(self.optimum[None]).values
        bounds = {}
        for name, values, (fitted,) in zip(family.parameters, ring.laws.values, best, strict=True):
            ends = values[ring.open]
            signed = name in family.signed
            far = _FAR_OFF * max(abs(fitted), float(np.abs(best[-1][0])) if signed else 0.0)
            open_below = np.any(ends < (-far if signed else fitted / _FAR_OFF))
            lower = (-np.inf if signed else 0.0) if open_below else values.min()
            endless = 1.0 if name in family.shares else np.inf
            bounds[name] = float(lower), float(endless if np.any(ends > far) else values.max())
        return bounds

    def draws(self) -> Law:
        """Return even normal scores, each carried out to the contour of its own length."""
        scores = even_scores(len(self.optimum))
        length = np.linalg.norm(scores, axis=1)
        return self._trace(scores / length[:, None], length).laws

    def _along(self, rays: Floats, length: Floats) -> tuple[Floats, Bools]:
        # A ray that meets the end of a coordinate's span slides along it.
        points, ended = self._chart(rays * length[:, None])
        held = np.minimum(np.maximum(points, self.surface.spans[0]), self.surface.spans[1])
        return held, ended | (held != points).any(axis=1)

    @quietly
    def _trace(self, rays: Floats, score: Floats) -> Ring:
        """Follows each ray to the contour of its normal score, by bracketed secants on log scales.

        Every draw comes through here, and SciPy's `find_root` takes three times as long.
        """
        depth = np.log(score * widening(self.surface.sample, len(self.optimum)))
        found, unmet = depth.copy(), np.zeros(len(depth), dtype=bool)
        # These are of the rays that are still being followed.
        at, x = np.arange(len(depth)), depth
        low, high, last_x, last_miss = np.array([-np.inf, np.inf, np.nan, np.nan])[:, None] + 0 * x
        for _ in range(60):
            heights = self.surface(self._along(rays[at], np.exp(x))[0][:, None])[:, 0]
            miss = np.log(np.maximum(2 * (self._top - heights), 1e-300)) / 2 - depth[at]
            low, high = np.where(miss < 0, (x, high), (low, x))
            slope = (miss - last_miss) / (x - last_x)
            step = miss / np.where(np.isfinite(slope), np.maximum(slope, 1e-3), 1.0)
            trial, met = x - np.minimum(np.maximum(step, -1.5), 1.5), np.abs(miss) < 1e-3
            last_x, last_miss = x, miss
            x = np.where((trial > low) & (trial < high), trial, np.where(met, x, (low + high) / 2))
            # Such a ray stops at the last law that can still be evaluated.
            lost = ~met & ((high - low < 1e-5) | (low > np.log(_ENDLESS)))
            found[at], unmet[at], going = np.where(lost, low, x), lost, ~(met | lost)
            if not going.any():
                break
            at, x, low, high, last_x, last_miss = (
                one[going] for one in (at, x, low, high, last_x, last_miss)
            )
        points, ended = self._along(rays, np.exp(found))
        return Ring(self.surface.laws(points), unmet | ended)
