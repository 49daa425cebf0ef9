"""What a sample of lives says: the leading law for the estimates, and a sample of laws for the bounds."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from fleetlife._base.arrays import Floats
from fleetlife._base.obstacles import Obstacle
from fleetlife._models.life.contour import Contour
from fleetlife._models.life.families import FAMILIES, family_named
from fleetlife._models.life.families.weibull import EXPONENTIAL, WEIBULL
from fleetlife._models.life.fitting import FEWEST_FAILURES, Fitter
from fleetlife._models.life.law import Law
from fleetlife._models.life.law_sample import DRAWS, LawSample, Quantity, expected_counts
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
from fleetlife._models.life.weibayes import USUAL_SHAPES, has_experience, weibayes_laws
from fleetlife._models.life.weighing import FLEXIBLE, UNSEEN_WEAR_OUT, Weighed, weigh
from fleetlife._models.stored import NonNegative, Share

AUTO = "auto"
DISTRIBUTIONS = (AUTO, *FAMILIES)

# An upper bound this many times the estimate marks where the tracing of an open contour stopped.
UNBOUNDED = 1e6
_FURTHER_FAILURES = 0.6  # chosen by simulation, so that a named law's bounds hold as often as they claim
_RIVAL_WEIGHT = 0.02  # a judgement: a law with less of the weight has no bearing on a 90% bound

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
    """

    status: Status
    asked: str  # the distribution that was asked for, or auto
    obstacles: tuple[str, ...]  # to a law and then, if there is a second, to Weibayes bounds
    evidence: LifeSample  # condensed
    oldest_age: NonNegative  # the greatest age that a unit is known to have reached
    ranking: tuple[StoredCandidate, ...] = ()  # best first
    weibayes_shapes: tuple[NonNegative, NonNegative] | None = None  # the lowest and highest assumed
    adequacy: Adequacy | None = None
    unseen_wear_out: Share = UNSEEN_WEAR_OUT

    @classmethod
    def in_place_of(cls, other: "LifeEstimate", ranking: tuple[Candidate, ...], **more: Any) -> Self:
        """Return a successful estimate of the same lives as `other`."""
        more["unseen_wear_out"] = other.unseen_wear_out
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
    def weighs_all_laws(self) -> bool:
        """A law or a shape that the user states is the sample's only component."""
        stated = self.weibayes_shapes not in (None, USUAL_SHAPES) or (self.law and self.asked != AUTO)
        return self.has_bounds and not stated

    @property
    def rivals(self) -> tuple[Law, ...]:
        """The laws other than the leading one that have some weight in the sample."""
        others = (one.law for one in self.ranking[1:] if one.law)
        return tuple(law for law in others if self.weight_of(law) >= _RIVAL_WEIGHT)

    def weight_of(self, law: Law) -> float:
        """Return a ranked law's share of the sample. The best compound law has the flexible hazard's."""
        if self.asked != AUTO:
            return 1.0
        compound = next((one.law for one in self.ranking if one.law and one.law.family.like_weibull), None)
        return self._weighed.weights.get(
            FLEXIBLE if compound and compound.name == law.name else law.name, 0.0
        )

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
        return self.bounds(quantity, *arrays, confidence=confidence).lower

    def upper(self, quantity: Quantity, *arrays: ArrayLike, confidence: float) -> Floats:
        return self.bounds(quantity, *arrays, confidence=confidence).upper

    def bounds(self, quantity: Quantity, *arrays: ArrayLike, confidence: float) -> Bounds:
        return Bounds(*self.sample.quantiles((1 - confidence, confidence), quantity, *arrays))

    def life_bounds(self, life: Quantity, at: Floats, *, confidence: float) -> Bounds:
        """`bounds` on a length of time, whose upper side is infinite where the data leave it open."""
        lower, upper = self.bounds(life, at, confidence=confidence)
        is_open = upper / UNBOUNDED > np.fmax(self.value(life, at), self.oldest_age)
        return Bounds(lower, np.where(is_open, np.inf, upper))

    @cached_property
    def sample(self) -> LawSample:
        """The laws that the lives allow."""
        if self.weighs_all_laws:
            return LawSample.of(self._weighed.laws)
        if self.law is None:
            shapes = self.weibayes_shapes
            return LawSample.of(weibayes_laws(self.evidence, shapes)) if shapes else LawSample()
        if self.law.family is EXPONENTIAL and not len(self.evidence.intervals.count):
            return LawSample.of(weibayes_laws(self.evidence, (1.0, 1.0)))
        # As in the classical bounds, few failures make the hazard look lower than it may be.
        factor = np.full(DRAWS, 1 + _FURTHER_FAILURES / self.failures)
        return LawSample.of(self._contour(self.law).draws().times(factor))

    def parameter_bounds(self, confidence: float, name: str | None = None) -> dict[str, tuple[float, float]]:
        """Of the best law, or the named one in the ranking. A side that is left open is 0 or ±inf."""
        laws = (one.law for one in self.ranking if one.law and one.name == (name or self.method))
        if self.law is None or (law := next(laws, None)) is None:
            return {}
        contour = self._contour(law)
        return contour.parameter_bounds(contour.ring(confidence))

    def from_lives(self, evidence: LifeSample) -> "LifeEstimate":
        """Return an estimate whose sample is made in the same way, but from other lives."""
        if self.asked == AUTO or self.law is None:
            return replace(self, evidence=evidence)
        refitted = estimate_unchecked(evidence, self.asked, None)
        return refitted if refitted.law else self

    @cached_property
    def unnamed(self) -> "LifeEstimate":
        """The same lives with every law weighed. A named law that fits rules out unseen wear-out."""
        if not self.has_bounds:
            return self
        chance = self.unseen_wear_out if self.poor_fit else 0.0
        return LifeEstimate("weibayes", AUTO, (), self.evidence, self.oldest_age, unseen_wear_out=chance)

    def checked(self, sample: LifeSample) -> "LifeEstimate":
        """With the check of the best law against `sample`, the one it was fitted to."""
        if self.law is None or self.adequacy:
            return self
        return replace(self, adequacy=check_adequacy(self.law, sample))

    @cached_property
    def _weighed(self) -> Weighed:
        return weigh(self.evidence, self.unseen_wear_out)

    def _contour(self, law: Law) -> Contour:
        if law.name not in self._contours:
            self._contours[law.name] = Contour.around(law, self.evidence, Fitter(self.evidence).anchor)
        return self._contours[law.name]

    @cached_property
    def _contours(self) -> dict[str, Contour]:
        return {}


@dataclass(frozen=True, eq=False)
class RareFailures(LifeEstimate):
    """A constant rate for a cause of failure that may not exist.

    No failure gives no rate, and three give a fit with full bounds. The margin grows evenly between.
    """

    @classmethod
    def of(cls, few: LifeEstimate) -> LifeEstimate:
        fit = candidate(Fitter(few.evidence), EXPONENTIAL)
        return cls.in_place_of(few, ranked([fit])) if fit.law else few

    @cached_property
    def sample(self) -> LawSample:
        assert self.law is not None
        ratios = expected_counts(self.failures) / self.failures
        share = min((self.failures - 1) / (FEWEST_FAILURES - 1), 1)
        return LawSample.of(Law(EXPONENTIAL, (self.law.values[0] / ratios**share,)))


def estimate_life(
    sample: LifeSample,
    distribution: str = AUTO,
    weibayes_shape: float | None = None,
    unseen_wear_out: float = UNSEEN_WEAR_OUT,
) -> LifeEstimate:
    """Data trouble gives a status and its obstacles; only an unknown distribution is refused."""
    estimate = estimate_unchecked(sample, distribution, weibayes_shape).checked(sample)
    return replace(estimate, unseen_wear_out=unseen_wear_out)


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
    if not has_experience(blank.evidence):
        return replace(blank, status="no_optimum", obstacles=(obstacle, Obstacle.NO_EXPERIENCE))
    shapes = USUAL_SHAPES if shape is None else (shape, shape)
    return replace(blank, status="weibayes", obstacles=(obstacle,), weibayes_shapes=shapes)
