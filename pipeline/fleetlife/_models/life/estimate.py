"""What a sample of lives says: the best law, its rivals, and bounds on anything that follows from them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fleetlife._base.arrays import Floats
from fleetlife._base.obstacles import Obstacle
from fleetlife._models.life.contour import Contour, Ring
from fleetlife._models.life.ensemble import Ensemble, Quantity
from fleetlife._models.life.families import FAMILIES, family_named
from fleetlife._models.life.families.weibull import EXPONENTIAL, WEIBULL
from fleetlife._models.life.fitting import FEWEST_FAILURES, Fitter
from fleetlife._models.life.law import Law
from fleetlife._models.life.ranking import (
    Adequacy,
    Candidate,
    StoredCandidate,
    candidate,
    check_adequacy,
    rank_all,
    ranked,
)
from fleetlife._models.life.sample import LifeSample
from fleetlife._models.life.weibayes import CAUTIOUS_SHAPES, Weibayes
from fleetlife._models.stored import NonNegative

AUTO = "auto"
DISTRIBUTIONS = (AUTO, *FAMILIES)

# An upper bound this many times the estimate marks where the tracing of an open contour stopped.
_UNBOUNDED = 1e6

Status = Literal["ok", "weibayes", "no_optimum", "no_data"]


class Bounds(NamedTuple):
    """Each side is one-sided, at the stated confidence."""

    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class LifeEstimate:
    """`ok` has a law and bounds, `weibayes` bounds only, the other statuses neither: their bounds are NaN.

    A quantity is a function of a law and any arrays, for instance
    `estimate.lower(Law.conditional_survival, ages, further, confidence=0.9)` or
    `estimate.bounds(lambda law, age: law.gamma_residual_life(age, 0.95), ages, confidence=0.9)`.
    Pass whatever varies by unit as an array, not inside the function: that is what keeps many units quick.
    """

    status: Status
    asked: str  # the distribution that was asked for, or auto
    obstacles: tuple[str, ...]  # to a law and then, if there is a second, to Weibayes bounds
    evidence: LifeSample  # condensed
    oldest_age: NonNegative  # the greatest age that a unit is known to have reached
    ranking: tuple[StoredCandidate, ...] = ()  # best first
    weibayes_shapes: tuple[NonNegative, NonNegative] | None = None  # the lowest and highest assumed
    adequacy: Adequacy | None = None

    @classmethod
    def in_place_of(cls, other: "LifeEstimate", ranking: tuple[Candidate, ...], **more: Any) -> Self:
        """Return a successful estimate of the same lives as `other`."""
        return cls("ok", other.asked, (), other.evidence, other.oldest_age, ranking, **more)

    @property
    def law(self) -> Law | None:
        return self.ranking[0].law if self.status == "ok" else None

    @property
    def log_likelihood(self) -> float | None:
        return self.ranking[0].log_likelihood if self.status == "ok" else None

    @property
    def method(self) -> str:
        """The best distribution's name, "weibayes", or "" where there is nothing."""
        return self.law.name if self.law else "weibayes" if self.status == "weibayes" else ""

    @property
    def has_bounds(self) -> bool:
        return self.status in ("ok", "weibayes")

    @property
    def rivals(self) -> tuple[Law, ...]:
        """The laws other than the best that fit about as well. Bounds hold under each."""
        return tuple(self._plausible[1:])

    @property
    def failures(self) -> int:
        return int(self.evidence.failures[0])

    @property
    def units(self) -> int:
        return int(self.evidence.units[0])

    @property
    def poor_fit(self) -> bool:
        return self.adequacy is not None and self.adequacy.poor

    def reach(self, age: ArrayLike) -> Floats:
        """`age` as a multiple of the oldest observed one. Above 1, a figure rests on the law's form alone."""
        return np.asarray(age, dtype=float) / (self.oldest_age or np.nan)

    def value(self, quantity: Quantity, at: Floats) -> Floats:
        """Under the best law; NaN where there is none."""
        return quantity(self.law, at) if self.law else np.full(len(at), np.nan)

    def lower(self, quantity: Quantity, *arrays: ArrayLike, confidence: float) -> Floats:
        return self.limiting_laws(confidence).least(quantity, *arrays)

    def upper(self, quantity: Quantity, *arrays: ArrayLike, confidence: float) -> Floats:
        return self.limiting_laws(confidence).greatest(quantity, *arrays)

    def bounds(self, quantity: Quantity, *arrays: ArrayLike, confidence: float) -> Bounds:
        return Bounds(*self.limiting_laws(confidence).extremes(quantity, *arrays))

    def life_bounds(self, life: Quantity, at: Floats, *, confidence: float) -> Bounds:
        """`bounds` on a length of time, whose upper side is infinite where the data leave it open."""
        lower, upper = self.bounds(life, at, confidence=confidence)
        is_open = upper / _UNBOUNDED > np.fmax(self.value(life, at), self.oldest_age)
        return Bounds(lower, np.where(is_open, np.inf, upper))

    def limiting_laws(self, confidence: float) -> Ensemble:
        """The laws whose extremes are the bounds."""
        if self._weibayes:
            return Ensemble(self._weibayes.limits(confidence))
        return Ensemble(tuple(self._ring(law.name, confidence).laws for law in self._plausible))

    def parameter_bounds(self, confidence: float, name: str | None = None) -> dict[str, tuple[float, float]]:
        """Of the best law, or the named one in the ranking. A side that is left open is 0 or ±inf."""
        if self.law is None or (name or self.law.name) not in self._contours:
            return {}
        name = name or self.law.name
        return self._contours[name].parameter_bounds(self._ring(name, confidence))

    def draws(self, count: int, seed: int = 0, harm: Callable[[Law], Floats] | None = None) -> Ensemble:
        """`count` laws that spread as the bounds do, shared among the rivals by their support.

        Weibayes draws bound the unfavourable side only. They take the shape that does the most `harm`,
        a function from an array of laws to one figure for each; without it, the steepest shape.
        """
        random = np.random.default_rng(seed)
        if self._weibayes:
            return Ensemble((self._weibayes.draws(count, random, harm),))
        plausible = [one for one in self.ranking if one.plausible and self.law]
        if not plausible:
            return Ensemble(())
        aicc = np.array([one.aicc for one in plausible])
        support = np.cumsum(np.exp((aicc[0] - aicc) / 2))
        shares = np.diff(np.round(count * support / support[-1]).astype(int), prepend=0)
        pairs = zip(plausible, shares, strict=True)
        return Ensemble(tuple(self._contours[one.name].draws(share, random) for one, share in pairs if share))

    def checked(self, sample: LifeSample) -> "LifeEstimate":
        """With the check of the best law against `sample`, the one it was fitted to."""
        if self.law is None or self.adequacy:
            return self
        return replace(self, adequacy=check_adequacy(self.law, sample))

    @property
    def _plausible(self) -> list[Law]:
        return [one.law for one in self.ranking if one.law and one.plausible and self.status == "ok"]

    @cached_property
    def _weibayes(self) -> Weibayes | None:
        return Weibayes(self.evidence, self.weibayes_shapes) if self.weibayes_shapes else None

    @cached_property
    def _contours(self) -> dict[str, Contour]:
        anchor = Fitter(self.evidence).anchor
        return {one.name: Contour.around(one.law, self.evidence, anchor) for one in self.ranking if one.law}

    @cached_property
    def _rings(self) -> dict[tuple[str, float], Ring]:
        return {}

    def _ring(self, name: str, confidence: float) -> Ring:
        if (name, confidence) not in self._rings:
            self._rings[name, confidence] = self._contours[name].ring(confidence)
        return self._rings[name, confidence]


@dataclass(frozen=True, eq=False)
class RareFailures(LifeEstimate):
    """A constant rate for a cause of failure that may not exist.

    No failure gives no rate, and three give a fit with full bounds. The margin grows evenly between.
    """

    @classmethod
    def of(cls, few: LifeEstimate) -> LifeEstimate:
        fit = candidate(Fitter(few.evidence), EXPONENTIAL)
        return cls.in_place_of(few, ranked([fit])) if fit.law else few

    def limiting_laws(self, confidence: float) -> Ensemble:
        assert self.law is not None
        ratios = special.gammaincinv(self.failures, np.array([confidence, 1 - confidence])) / self.failures
        share = min((self.failures - 1) / (FEWEST_FAILURES - 1), 1)
        return Ensemble((Law(EXPONENTIAL, (self.law.values[0] / ratios**share,)),))


def estimate_life(
    sample: LifeSample, distribution: str = AUTO, weibayes_shape: float | None = None
) -> LifeEstimate:
    """Data trouble gives a status and its obstacles; only an unknown distribution is refused."""
    return estimate_unchecked(sample, distribution, weibayes_shape).checked(sample)


def estimate_unchecked(sample: LifeSample, distribution: str, weibayes_shape: float | None) -> LifeEstimate:
    """`estimate_life` with the check of a named distribution left for later: it costs more than the fit."""
    fitter, failures = Fitter(sample), int(sample.failures[0])
    named = None if distribution == AUTO else family_named(distribution)
    blank = LifeEstimate("no_data", distribution, (), sample.condensed, float(sample.oldest_sound_age[0]))
    if not sample.units[0]:
        return replace(blank, obstacles=(Obstacle.NO_OPERATING_TIME,))
    if named is EXPONENTIAL:
        weibayes_shape = 1.0
    if failures < (1 if named else FEWEST_FAILURES):
        return _assuming_shape(blank, Obstacle.TOO_FEW_FAILURES, weibayes_shape)
    first = candidate(fitter, named or WEIBULL)
    # Where the data leave the spread open, the exponential law alone would have a fit, and win by default.
    if named or first.obstacle in (Obstacle.TIED, Obstacle.ONE_INSPECTION):
        ranking, adequacy = ranked([first]), None
    else:
        ranking, adequacy = rank_all(fitter)
    if ranking[0].law:
        return replace(blank, status="ok", ranking=ranking, adequacy=adequacy)
    blank = replace(blank, ranking=ranking)
    if failures < FEWEST_FAILURES or first.obstacle == Obstacle.ONE_INSPECTION:
        return _assuming_shape(blank, first.obstacle, weibayes_shape)
    return replace(blank, status="no_optimum", obstacles=(first.obstacle,))


def _assuming_shape(blank: LifeEstimate, obstacle: str, shape: float | None) -> LifeEstimate:
    weibayes = Weibayes(blank.evidence, CAUTIOUS_SHAPES if shape is None else (shape, shape))
    if not weibayes.has_experience:
        return replace(blank, status="no_optimum", obstacles=(obstacle, Obstacle.NO_EXPERIENCE))
    return replace(blank, status="weibayes", obstacles=(obstacle,), weibayes_shapes=weibayes.shapes)
