"""Elements, and the random lives that every strategy meets in the same order."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from fleetlife._base.arrays import Floats, Ints, root_of_rising
from fleetlife._models.life.law import Law
from fleetlife._models.smoothing.seasons import NO_SEASONS, first_month

# A path is kept at this many even steps, and read between them along a straight line.
_PATH_STEPS = 96
_UNHEARD_OF = 1e-7  # a path is drawn until the chance of not having failed is this


@dataclass(frozen=True)
class Wear:
    """Wear rises from 0 to the limit of 1 on a clock that reads (seasonal age / scale) ** exponent."""

    scale: float
    shape: float
    monotone: bool = False
    exponent: float = 1.0
    rate_spread: float = 0.0
    gauge_noise: float = 0.0
    indices: tuple[float, ...] = NO_SEASONS  # mean 1
    year: float = 1.0  # in operating time

    @property
    def log_life_spread(self) -> float:
        """Roughly the standard deviation of the logarithm of life."""
        return float(np.sqrt(np.log1p(self.shape**2) + np.log1p(self.rate_spread**2))) / self.exponent

    @cached_property
    def _season_edges(self) -> tuple[Floats, Floats]:
        seasons = len(self.indices)
        start = first_month(seasons) / 12
        worked = np.cumsum([0.0, *self.indices]) / sum(self.indices)
        return start + np.linspace(0, 1, seasons + 1), start + worked

    def _warp(self, time: Floats, edges: Floats, onto: Floats) -> Floats:
        if len(self.indices) == 1:
            return time
        years = np.floor(time / self.year - edges[0])
        return self.year * (years + np.interp(time / self.year - years, edges, onto))

    def clock(self, start: Floats, now: Floats) -> Floats:
        """Times are operating time since a New Year."""
        age = self._warp(now, *self._season_edges) - self._warp(start, *self._season_edges)
        return (np.maximum(age, 0) / self.scale) ** self.exponent

    def time_at(self, start: Floats, clock: Floats) -> Floats:
        worked = self._warp(start, *self._season_edges) + self.scale * clock ** (1 / self.exponent)
        return self._warp(worked, *reversed(self._season_edges))


class AdaptiveRule(NamedTuple):
    """What the due list would go by for an element that wears, beside its threshold."""

    gamma: float = 0.9
    confidence: float = 0.9
    costs: tuple[float, float] | None = None  # the part's own
    lives_read: int = 30  # that its wear model is estimated from


@dataclass(frozen=True)
class Element:
    name: str
    life: Wear | Law  # a bare law leaves nothing for an inspection to read
    planned_cost: float
    failure_cost: float
    assigned_life: float = np.inf  # every strategy replaces it by this age
    rule: AdaptiveRule = field(default_factory=AdaptiveRule)

    @cached_property
    def usual_life(self) -> float:
        return self.life.scale if isinstance(self.life, Wear) else float(self.life.quantile(0.5))

    @property
    def usual_stay(self) -> float:
        return min(self.usual_life, self.assigned_life)


@dataclass(frozen=True)
class Lives:
    """Drawn lives of one element: `each` for every replication in turn."""

    each: int
    ends: Floats  # the reading of the wear's clock at failure, or the life itself under a bare law
    paths: Floats  # wear at even steps up to `spans` on that clock
    spans: Floats

    def wear_at(self, life: Ints, clock: Floats) -> Floats:
        position = np.minimum(clock / self.spans[life], 1 - 1e-9) * _PATH_STEPS
        step = position.astype(int)
        before, after = self.paths[life, step], self.paths[life, step + 1]
        return before + (position - step) * (after - before)


def draw_lives(life: Wear | Law, replications: int, each: int, rng: np.random.Generator) -> Lives:
    count = replications * each
    if not isinstance(life, Wear):
        ends = life.quantile(rng.uniform(1e-12, 1, count))
        return Lives(each, ends, np.empty((count, 0)), ends)
    ends, paths, spans = (_rising_paths if life.monotone else _wandering_paths)(life.shape, count, rng)
    spread = np.sqrt(np.log1p(life.rate_spread**2))
    speed = rng.lognormal(-(spread**2) / 2, spread, count)
    return Lives(each, ends / speed, paths, spans / speed)


def _wandering_paths(shape: float, count: int, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """Wiener paths, drawn backwards from an exact `dn` life so that no crossing is missed between steps.

    Given its first passage, the distance to the limit is the length of a three-dimensional Brownian bridge.
    """
    ends = rng.wald(1.0, shape**-2, count)
    share = np.linspace(0, 1, _PATH_STEPS + 1, dtype=np.float32)
    walk = rng.standard_normal((3, count, _PATH_STEPS + 1), dtype=np.float32)
    walk[..., 0] = 0
    walk = walk.cumsum(axis=-1) * (shape * np.sqrt(ends / _PATH_STEPS)).astype(np.float32)[:, None]
    walk -= share * walk[..., -1:]
    walk[0] += 1 - share
    return ends, 1 - np.sqrt(np.square(walk).sum(axis=0)), ends


def _rising_paths(shape: float, count: int, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """Gamma-process paths, whose first passage is close to `dm`."""
    jump = shape**2
    span = root_of_rising(lambda clock: _UNHEARD_OF - gammainc(clock / jump, 1 / jump), 1.0, 100.0)
    step = span / _PATH_STEPS
    paths = np.pad(rng.gamma(step / jump, jump, (count, _PATH_STEPS)).cumsum(axis=1), ((0, 0), (1, 0)))
    paths[:, -1] = np.maximum(paths[:, -1], 1)
    life, past = np.arange(count), (paths >= 1).argmax(axis=1)
    before, after = paths[life, past - 1], paths[life, past]
    return step * (past - 1 + (1 - before) / (after - before)), paths, span.repeat(count)
