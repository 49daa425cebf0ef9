"""The likelihood contour of a fit: the one source of bounds and of parameter draws.

A quantity's extreme over the contour at depth r²/2 is its likelihood-ratio bound at confidence Φ(r).
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import special

from fleetlife.models._arrays import Bools, Floats
from fleetlife.models._life.chart import Ellipsoid, Ridge, chart_of
from fleetlife.models._life.family import Anchor
from fleetlife.models._life.fitting import FEWEST_FAILURES
from fleetlife.models._life.law import Law, quietly
from fleetlife.models._life.likelihood import Surface
from fleetlife.models._life.sample import LifeSample

_RAYS_IN_A_PLANE = 36
_RAYS_IN_SPACE = 600
# A ray that is still inside after this many standard errors never meets the contour.
_ENDLESS = 300
_FAR_OFF = 20.0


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
def _directions(size: int) -> Floats:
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
        rays = _directions(len(self.optimum))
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
            bounds[name] = float(lower), float(np.inf if np.any(ends > far) else values.max())
        return bounds

    def draws(self, count: int, random: np.random.Generator) -> Law:
        """Standard normal draws, each carried out to the contour of its own length."""
        normal = random.standard_normal((count, len(self.optimum)))
        length = np.linalg.norm(normal, axis=1)
        return self._trace(normal / length[:, None], length).laws

    def _along(self, rays: Floats, length: Floats) -> tuple[Floats, Bools]:
        # A ray that meets the end of a coordinate's span slides along it.
        points, ended = self._chart(rays * length[:, None])
        held = np.clip(points, *self.surface.spans)
        return held, ended | (held != points).any(axis=1)

    @quietly
    def _trace(self, rays: Floats, score: Floats) -> Ring:
        """Follows each ray to the contour of its normal score, by bracketed secants on log scales."""
        depth = score * widening(self.surface.sample, len(self.optimum))
        x = np.log(depth)
        low, high = np.full(len(x), -np.inf), np.full(len(x), np.inf)
        last_x, last_miss = np.full(len(x), np.nan), np.full(len(x), np.nan)
        unmet = np.zeros(len(x), dtype=bool)
        at = np.arange(len(x))
        for _ in range(60):
            here = x[at]
            heights = self.surface(self._along(rays[at], np.exp(here))[0][:, None])[:, 0]
            miss = np.log(np.maximum(2 * (self._top - heights), 1e-300)) / 2 - np.log(depth[at])
            low[at], high[at] = np.where(miss < 0, here, low[at]), np.where(miss < 0, high[at], here)
            slope = (miss - last_miss[at]) / (here - last_x[at])
            trial = here - np.clip(
                miss / np.where(np.isfinite(slope), np.maximum(slope, 1e-3), 1.0), -1.5, 1.5
            )
            met = np.abs(miss) < 1e-3
            inside = (trial > low[at]) & (trial < high[at])
            last_x[at], last_miss[at] = here, miss
            x[at] = np.where(inside, trial, np.where(met, here, (low[at] + high[at]) / 2))
            # Such a ray stops at the last law that can still be evaluated.
            unmet[at] = ~met & ((high[at] - low[at] < 1e-5) | (low[at] > np.log(_ENDLESS)))
            at = at[~met & ~unmet[at]]
            if not len(at):
                break
        points, ended = self._along(rays, np.exp(np.where(unmet, low, x)))
        return Ring(self.surface.laws(points), unmet | ended)
