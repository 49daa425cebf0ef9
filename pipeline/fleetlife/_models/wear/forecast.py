"""From what is known of each unit's true level and rate to the chance that it stays within its limits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import erfcx, ndtr, ndtri, stdtrit

from fleetlife._base.arrays import Bools, Floats, Ints
from fleetlife._models.wear.families import Curve
from fleetlife._models.wear.model import CERTAIN, Fleet
from fleetlife._models.wear.paths import Limits


@dataclass(frozen=True)
class Belief:
    """Arrays of one shape, with an element per unit."""

    level: Floats
    rate: Floats
    level_variance: Floats
    covariance: Floats
    rate_variance: Floats
    diffusion: Floats  # variance per turn of the clock
    rate_doubt: Floats  # the standard error that the fleet's uncertain mean passes on to `rate`
    freedom: Floats  # how well the variances themselves are known

    @classmethod
    def as_new(cls, fleet: Fleet, shape: int | tuple[int, ...]) -> Self:
        start, rate = fleet.start, fleet.rate
        values = {
            "level": start.mean,
            "rate": rate.mean,
            "level_variance": start.predictive,
            "covariance": 0.0,
            "rate_variance": rate.predictive,
            "diffusion": fleet.noise.diffusion,
            "rate_doubt": np.sqrt(rate.mean_variance),
            "freedom": min(rate.freedom, CERTAIN),
        }
        origin = cls(**{name: np.full(shape, value, dtype=float) for name, value in values.items()})
        return origin.after(np.full(shape, fleet.curve.run_in))

    def variance_after(self, ticks: Floats) -> Floats:
        return self.level_variance + ticks * (
            2 * self.covariance + self.diffusion + ticks * self.rate_variance
        )

    def after(self, ticks: Floats) -> Self:
        return replace(
            self,
            level=self.level + self.rate * ticks,
            level_variance=self.variance_after(ticks),
            covariance=self.covariance + ticks * self.rate_variance,
        )

    def seeing(self, level: Floats, gauge: Floats | float) -> Self:
        """Updated by a reading whose variance is `gauge`."""
        total = self.level_variance + gauge
        surprise = (level - self.level) / total
        return replace(
            self,
            level=self.level + self.level_variance * surprise,
            rate=self.rate + self.covariance * surprise,
            level_variance=self.level_variance * gauge / total,
            covariance=self.covariance * gauge / total,
            rate_variance=np.maximum(self.rate_variance - self.covariance**2 / total, 0.0),
        )

    def take(self, index: Ints | Bools) -> Self:
        return type(self)(*(values[index] for values in vars(self).values()))

    def where(self, keep: Bools, other: Self) -> Self:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*(np.where(keep, own, others) for own, others in pairs))


_TINY = 1e-150  # guards divisions by 0, and can still be squared
_MOST_SKEW = 2.5  # the cube-root approximation fails as the skew grows
# A unit that was read within its limit was probably within it. Where its other readings say otherwise, the
# doubt is kept: assuming that it had survived would leave only the long lives in the far tail.
_LEAST_CREDIT = 0.25
_SHORTEST_SHARE = 1e-9  # of the horizon; a shorter time counts as 0
_MOST_HALVINGS = 36  # a limit on time, where survival falls in one step
_WIDEST_BRACKET = 0.05  # in log time, so an interpolated time is never out by more than 5%
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_KNOTS = (0.995, 0.5, 0.02)  # the area is integrated in pieces, cut at these survivals
_FAR_KNOT = 1e-5  # one more cut, for a long tail


@dataclass(frozen=True)
class Track:
    """A belief as of `age`, and the curve that it follows. The arrays are columns, with a row per unit."""

    curve: Curve
    belief: Belief
    age: Floats

    @cached_property
    def _clock(self) -> Floats:
        return self.curve.clock(self.age)

    def ticks(self, ahead: Floats) -> Floats:
        return self.curve.clock(self.age + ahead) - self._clock

    def shortfall(self, value: Floats | float, ticks: Floats) -> Floats:
        """How far the expected level is below that of `value`."""
        return self.curve.level(value) - self.belief.level - self.belief.rate * ticks

    def take(self, index: Ints | Bools) -> "Track":
        return Track(self.curve, self.belief.take(index), self.age[index])


@dataclass(frozen=True)
class Forecast:
    """Times are counted from each unit's last reading, and shaped (units, k)."""

    track: Track
    limits: Limits
    monotone: bool
    steeper: Track | None = None  # with the exponent one standard error higher
    caution: float = 0.0  # standard errors by which the fleet's parameters are taken to be worse
    short_by: Floats | None = None  # a column: how far before its limit each unit fails, in values
    failure_spread: float = 0.0  # the standard deviation of that between units

    def take(self, index: Ints | Bools) -> Self:
        return replace(
            self,
            track=self.track.take(index),
            steeper=self.steeper and self.steeper.take(index),
            short_by=None if self.short_by is None else self.short_by[index],
        )

    def cautious(self, confidence: float) -> Self:
        return replace(self, caution=float(ndtri(confidence)))

    def survival(self, ahead: Floats) -> Floats:
        """The chance of not having reached a limit."""
        within = np.minimum(self._stays_within(ahead) / self._credit, 1.0)
        return np.maximum(within.sum(axis=0) - (len(within) - 1), 0.0)

    def normal_score(self, value: Floats, ahead: Floats, gauge: Floats) -> Floats:
        """Where a reading stands among those foretold, in standard deviations of a normal law."""
        ticks = self.track.ticks(ahead)
        gap, variance = self._gap(value, 1.0, ticks, ahead)
        return self._normalised(gap, variance + gauge, 1.0, ticks)

    def band(self, ahead: Floats, chance: Floats) -> Floats:
        """The value that the unit's true one stays below with that chance."""
        track, belief = self.track, self.track.belief
        ticks = track.ticks(ahead)
        expected = belief.level + belief.rate * ticks
        _, variance = self._gap(track.curve.value(expected), 1.0, ticks, ahead)
        return track.curve.value(expected + stdtrit(belief.freedom, chance) * np.sqrt(variance))

    @cached_property
    def _credit(self) -> Floats:
        return np.maximum(self._stays_within(np.zeros_like(self.track.age)), _LEAST_CREDIT)

    def _stays_within(self, ahead: Floats) -> Floats:
        ticks = self.track.ticks(ahead)
        sides = []
        for stated, sign in self.limits.sides:
            limit = stated if self.short_by is None else stated - sign * self.short_by
            gap, variance = self._gap(limit, sign, ticks, ahead)
            if self.failure_spread:
                variance = variance + (self.failure_spread * self.track.curve.steepness(limit)) ** 2
            score = self._normalised(gap, variance, sign, ticks)
            within = ndtr(score)
            if not self.monotone and self.track.belief.diffusion.any():
                within -= self._comes_back(limit, sign, gap, variance, score, ticks)
            sides.append(np.maximum(within, 0.0))
        return np.array(sides)

    def _gap(self, value: Floats | float, sign: float, ticks: Floats, ahead: Floats) -> tuple[Floats, Floats]:
        """The expected level still to go to `value`, in the direction `sign`, and its variance."""
        track, belief = self.track, self.track.belief
        shortfall, variance = track.shortfall(value, ticks), belief.variance_after(ticks) + _TINY
        bend_doubt: Floats | float = 0.0
        if self.steeper:
            rescale = track.curve.steepness(value) / self.steeper.curve.steepness(value)
            bend_doubt = (rescale * self.steeper.shortfall(value, self.steeper.ticks(ahead)) - shortfall) ** 2
        if not self.caution:
            return sign * shortfall, variance + bend_doubt
        gap = sign * shortfall - self.caution * np.sqrt(bend_doubt + (belief.rate_doubt * ticks) ** 2)
        # The variance is taken at its upper bound while that lowers the chance, and no further.
        return gap, variance * np.where(gap > 0, np.exp(self.caution * np.sqrt(2 / belief.freedom)), 1.0)

    def _normalised(self, gap: Floats, variance: Floats, sign: float, ticks: Floats) -> Floats:
        belief = self.track.belief
        score = gap / np.sqrt(variance)
        score = np.copysign(np.sqrt(self._student(score**2)), score)
        if not self.monotone:
            return score
        # Gamma steps are skewed the way the unit wears (the cube root is Wilson and Hilferty's).
        way = np.where(sign * belief.rate >= 0, 1.0, -1.0)
        skew = 2 * belief.diffusion * (belief.diffusion * ticks / variance)
        skew = np.clip(skew / (np.abs(belief.rate) * np.sqrt(variance) + _TINY), 1e-6, _MOST_SKEW)
        along = way * score
        bent = np.where(
            along > 0, 6 / skew * (np.cbrt(1 + skew * along / 2) - 1), along - skew * along**2 / 6
        )
        return way * (bent + skew / 6)

    def _student(self, square: Floats) -> Floats:
        """The squared normal score with the same tail as a squared Student score (Wallace's form)."""
        if self.caution:
            return square
        freedom = self.track.belief.freedom
        return freedom * ((8 * freedom + 1) / (8 * freedom + 3)) ** 2 * np.log1p(square / freedom)

    def _comes_back(
        self, limit: Floats | float, sign: float, gap: Floats, variance: Floats, score: Floats, ticks: Floats
    ) -> Floats:
        """The chance of having touched the limit and being within it again. Exact for a known level."""
        belief = self.track.belief
        margin = np.maximum(
            sign * (self.track.curve.level(limit) - belief.level), np.sqrt(belief.level_variance)
        )
        deviation = np.sqrt(variance)
        plain = gap / deviation
        wandered = np.maximum(belief.diffusion * ticks, 1e-30 * variance)
        mirrored = 2 * margin * deviation / wandered - plain
        # The textbook's exp(2·drift·margin/diffusion²) overflows; this scaled form cannot.
        shrink = (np.abs(score) + _TINY) / (np.abs(plain) + _TINY)
        tail = np.exp(-(score**2) / 2) * erfcx(shrink * np.abs(mirrored) / np.sqrt(2)) / 2
        if (mirrored >= 0).all():
            return tail
        ever = np.exp(-self._student(np.maximum(plain**2 - np.minimum(mirrored, 0) ** 2, 0.0)) / 2)
        return np.where(mirrored >= 0, tail, ever - tail)


@dataclass(frozen=True)
class Blend:
    """The forecasts of several models, the heaviest first."""

    forecasts: tuple[Forecast, ...]
    weights: tuple[float, ...]

    def changed(self, change: Callable[[Forecast], Forecast]) -> "Blend":
        return Blend(tuple(map(change, self.forecasts)), self.weights)

    def survival(self, ahead: Floats) -> Floats:
        pairs = zip(self.forecasts, self.weights, strict=True)
        return np.sum([weight * one.survival(ahead) for one, weight in pairs], axis=0)


def time_to(
    survival: Callable[[Floats], Floats], chances: Sequence[float], horizon: Floats, closeness: float = 0.25
) -> Floats:
    """Return when survival falls to each of `chances`, shaped (units, chances); inf if beyond `horizon`.

    Halves a bracket in log time until survival across it differs by `closeness` of the smaller tail, then
    interpolates. SciPy's `find_root` takes three times as long, and would call `survival` for changing
    subsets of the units.
    """
    levels = np.asarray(chances)
    high = np.zeros((len(horizon), len(levels)))
    low = high + np.log(_SHORTEST_SHARE)
    at_start, at_horizon = np.hsplit(survival(horizon * np.array([_SHORTEST_SHARE, 1.0])), 2)
    above, below = at_start - levels, at_horizon - levels
    at_once, never = above < 0, below >= 0
    for _ in range(_MOST_HALVINGS):
        steep = above - below > closeness * np.minimum(levels, 1 - levels)
        unsettled = (steep | (high - low > _WIDEST_BRACKET)) & ~(at_once | never)
        if not unsettled.any():
            break
        middle = (low + high) / 2
        excess = survival(horizon * np.exp(middle)) - levels
        later, sooner = unsettled & (excess >= 0), unsettled & (excess < 0)
        low, above = np.where(later, middle, low), np.where(later, excess, above)
        high, below = np.where(sooner, middle, high), np.where(sooner, excess, below)
    share = np.divide(above, above - below, out=np.zeros_like(low), where=~(at_once | never))
    return np.select([at_once, never], [0.0, np.inf], horizon * np.exp(low + share * (high - low)))


def restricted_mean(survival: Callable[[Floats], Floats], horizon: Floats, long_tail: bool = False) -> Floats:
    """The area under survival up to `horizon`. Without one it is infinite wherever a rate may be zero."""
    chances = (*_KNOTS, _FAR_KNOT) if long_tail else _KNOTS
    knots = np.sort(np.minimum(time_to(survival, chances, horizon, closeness=20), horizon))
    edges = np.hstack([np.zeros_like(horizon), knots, horizon])
    # Within a piece the nodes crowd towards its start, as a long tail needs.
    share = (_NODES + 1) / 2
    width = np.diff(edges)[:, :, None]
    times = edges[:, :-1, None] + width * share**2
    alive = survival(times.reshape(len(edges), times.shape[1] * len(share))).reshape(times.shape)
    return (alive * width * share * _WEIGHTS).sum(axis=(1, 2))
