"""A Weibull law from a sample's own lives together with experience from elsewhere, by Bayes' rule.

The posterior is worked out on a grid. Its marginal in the shape, and then its conditional in the level, map
two normal scores to a law, so even scores give a sample of laws.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats, Ints
from fleetlife._models.life.estimate import AUTO, LifeEstimate
from fleetlife._models.life.families.weibull import WEIBULL
from fleetlife._models.life.fitting import FEWEST_FAILURES
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.law_sample import LawSample, even_scores
from fleetlife._models.life.likelihood import log_likelihood_of
from fleetlife._models.life.ranking import PLAUSIBLE_WITHIN, Candidate, behind
from fleetlife._models.life.sample import LifeSample
from fleetlife._models.life.weighing import allowing_for_wear_out

Range = tuple[float, float]  # holds the truth with a chance of 90%

# Student's t has tails heavy enough for a part's own data to overrule experience that is wrong.
_FREEDOM = 4
_END_OF_RANGE = special.stdtrit(_FREEDOM, 0.95)
_ANY_SHAPE = (0.5, 6.0)  # a judgement of the shapes met in practice, where none is given
_LOG_SHAPES, _LOG_FAILURES = (-3.0, 4.5), (-25.0, 8.0)  # the first grid, wider than any real fit
_ROWS, _COLUMNS, _ZOOMS = 40, 48, 2  # limits on time
_ACROSS = np.linspace(0, 1, _COLUMNS)
_NEGLIGIBLE = 9.0  # in log density, below the peak
_SCORES = np.linspace(-4, 4, 33)
_CONFLICT_BELOW = 0.01  # a p-value; strict, as up to four are tested


def _log_belief(log_value: Floats, within: Range) -> Floats:
    low, high = np.log(within)
    score = (log_value - (low + high) / 2) * (2 * _END_OF_RANGE / (high - low))
    return -(_FREEDOM + 1) / 2 * np.log1p(score**2 / _FREEDOM)


@dataclass(frozen=True)
class Experience:
    """What is known of a Weibull law before a part's own lives are seen."""

    shape: Range | None
    life: Range | None = None
    failed: float | None = None  # the share of the units that have failed by `life`; None for the mean life
    # Whether the estimate has the posterior's mean level. Over a family, medians add up to too few failures.
    at_mean: bool = False

    def log_life(self, shape: Floats, log_scale: Floats) -> Floats:
        if self.failed is None:
            return log_scale + special.gammaln(1 + 1 / shape)
        return log_scale + np.log(-np.log1p(-self.failed)) / shape


class Conflict(NamedTuple):
    topic: str  # shorter, longer, steeper or flatter: how the part's own lives differ from the experience
    p_value: float


@dataclass(frozen=True, eq=False)
class Posterior:
    """The grid's rows are log shapes. Along each runs the level: the log of the failures expected so far."""

    sample: LifeSample  # one group, with some operating time
    experience: Sequence[Experience]

    @quietly
    def laws(self, scores: Floats) -> Law:
        """`scores` is shaped (laws, 2)."""
        log_shapes, shape_at, level_at = self._quantiles
        log_shape = np.interp(scores[:, 1], _SCORES, shape_at)
        (row, down), (column, across) = _cell(log_shape, log_shapes), _cell(scores[:, 0], _SCORES)
        above, below = (
            level_at[at, column] * (1 - across) + level_at[at, column + 1] * across for at in (row, row + 1)
        )
        shape, level = np.exp(log_shape), above * (1 - down) + below * down
        return Law(WEIBULL, (shape, np.exp(self._log_scale(shape, level))))

    @property
    def mean_score(self) -> float:
        """The normal score of the mean count of failures, at the median shape."""
        log_shapes, shape_at, level_at = self._quantiles
        row, down = _cell(shape_at[len(_SCORES) // 2], log_shapes)
        levels = level_at[row] * (1 - down) + level_at[row + 1] * down
        mean = special.logsumexp(levels, b=special.softmax(-(_SCORES**2) / 2))
        return float(np.interp(mean, levels, _SCORES))

    @quietly
    def conflict(self) -> Conflict | None:
        """Sets the count of failures, and the shape that their ages give, against the experience alone."""
        failures, p_values = self.sample.failures[0], {}
        if any(one.life for one in self.experience):
            _, levels, weights = self._grid(self._log_prior)
            expected, weights = np.exp(levels), weights / weights.sum()
            p_values["longer"] = np.sum(weights * special.pdtr(failures, expected))
            p_values["shorter"] = np.sum(weights * special.pdtrc(failures - 1, expected)) if failures else 1.0
        if failures >= FEWEST_FAILURES and (ranges := [one.shape for one in self.experience if one.shape]):
            log_shapes, _, weights = self._grid(self._log_likelihood)
            grid = np.linspace(*_LOG_SHAPES, 400)
            belief = np.cumsum(np.exp(sum(_log_belief(grid, within) for within in ranges)))
            below = np.average(np.interp(log_shapes, grid, belief / belief[-1]), weights=weights.sum(axis=1))
            p_values |= {"flatter": below, "steeper": 1 - below}
        found = [Conflict(topic, float(p)) for topic, p in p_values.items() if p < _CONFLICT_BELOW]
        return min(found, key=lambda one: one.p_value, default=None)

    @cached_property
    def _oldest(self) -> float:
        return float(max(kind.age.max(initial=0.0) for kind, _ in self.sample.signed_kinds))

    def _exposure(self, shape: Floats, to: Callable[[Floats], Floats]) -> Floats:
        """Σ age^shape over the time at risk, in oldest ages. `to` takes one age from an interval's two."""
        return sum(
            sign * (to(kind.ages) / self._oldest) ** shape[..., None] @ kind.count
            for kind, sign in self.sample.signed_kinds
            if len(kind.count)
        ) + np.zeros_like(shape)

    def _log_rate(self, shape: Floats, level: Floats) -> Floats:
        """The log of the cumulative hazard at the oldest age."""
        return level - np.log(np.maximum(self._exposure(shape, lambda ages: ages.mean(axis=0)), 1e-300))

    def _log_scale(self, shape: Floats, level: Floats) -> Floats:
        return np.clip(np.log(self._oldest) - self._log_rate(shape, level) / shape, -600, 600)

    def _log_prior(self, shape: Floats, level: Floats) -> Floats:
        log_scale, log_shape = self._log_scale(shape, level), np.log(shape)
        shapes = [one.shape for one in self.experience if one.shape] or [_ANY_SHAPE]
        lives = [_log_belief(one.log_life(shape, log_scale), one.life) for one in self.experience if one.life]
        # Where the life is not known, the expected count of failures has Jeffreys' prior.
        of_level = sum(lives) - log_shape if lives else level / 2
        return sum(_log_belief(log_shape, within) for within in shapes) + of_level

    def _log_likelihood(self, shape: Floats, level: Floats) -> Floats:
        """Up to a constant. Written out, as the sums over the ages then serve a whole row of the grid."""
        exact, intervals, log_rate = self.sample.exact, self.sample.intervals, self._log_rate(shape, level)
        rate = np.exp(log_rate)
        heights = (
            exact.count.sum() * (log_rate + np.log(shape))
            + shape * (exact.count @ np.log(exact.age / self._oldest))
            - rate * self._exposure(shape, lambda ages: ages[0])
        )
        if len(intervals.count):
            low, high = ((ages / self._oldest) ** shape[..., None] for ages in intervals.ages)
            heights += np.log(-np.expm1(rate[..., None] * (low - high))) @ intervals.count
        return np.where(np.isfinite(heights), heights, -1e300)

    @quietly
    def _grid(self, log_density: Callable[[Floats, Floats], Floats]) -> tuple[Floats, Floats, Floats]:
        """Log shapes, levels and weights, closed in on where the weight lies."""
        log_shapes = np.linspace(*_LOG_SHAPES, _ROWS)
        ends = np.tile(np.add(_LOG_FAILURES, np.log1p(self.sample.failures[0])), (_ROWS, 1))
        for zoom in range(2 * _ZOOMS):
            levels = ends[:, :1] + np.diff(ends) * _ACROSS
            heights = log_density(np.exp(log_shapes)[:, None], levels)
            weights = np.exp(heights - heights.max()) * np.diff(ends)
            if zoom == 2 * _ZOOMS - 1:
                break
            ends = _where_it_matters(levels, heights)
            if zoom:
                ((low, high),) = _where_it_matters(log_shapes[None], np.log(weights.sum(axis=1))[None])
                closer = np.linspace(low, high, _ROWS)
                ends = np.column_stack([np.interp(closer, log_shapes, side) for side in ends.T])
                log_shapes = closer
        return log_shapes, levels, weights

    @cached_property
    def _quantiles(self) -> tuple[Floats, Floats, Floats]:
        """The grid's log shapes; at each of `_SCORES` the log shape; and the same of the level, by row."""
        log_shapes, levels, weights = self._grid(lambda *at: self._log_likelihood(*at) + self._log_prior(*at))
        return (
            log_shapes,
            _at_scores(log_shapes[None], weights.sum(axis=1)[None])[0],
            _at_scores(levels, weights),
        )


def _where_it_matters(values: Floats, heights: Floats) -> Floats:
    """For each row, the ends of the stretch near its peak, with a step to spare."""
    near = heights >= heights.max(axis=1, keepdims=True) - _NEGLIGIBLE
    last = values.shape[1] - 1
    ends = np.column_stack([near.argmax(axis=1) - 1, last + 1 - near[:, ::-1].argmax(axis=1)])
    return np.take_along_axis(values, ends.clip(0, last), axis=1)


def _at_scores(values: Floats, weights: Floats) -> Floats:
    """For each row."""
    reached = np.cumsum(weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300) + 1e-12, axis=1)
    rows = zip(
        special.ndtri(reached[:, :-1] / reached[:, -1:]), (values[:, 1:] + values[:, :-1]) / 2, strict=True
    )
    return np.array([np.interp(_SCORES, scores, edges) for scores, edges in rows])


def _cell(values: Floats, grid: Floats) -> tuple[Ints, Floats]:
    """The point of the grid below each value, and the share of the way to the next."""
    place = np.interp(values, grid, np.arange(len(grid)))
    below = np.minimum(place.astype(int), len(grid) - 2)
    return below, place - below


@dataclass(frozen=True, eq=False, kw_only=True)
class Borrowing(LifeEstimate):
    """Stands in for the estimate from the part's `own` lives. Its law is at the posterior's centre."""

    own: LifeEstimate
    posterior: Posterior
    lent: LifeSample | None = None  # the lives behind the last of the experience, if it is a family's

    @classmethod
    def of(cls, own: LifeEstimate, posterior: Posterior, lent: LifeSample | None = None) -> Self:
        level = posterior.mean_score if any(one.at_mean for one in posterior.experience) else 0.0
        laws = posterior.laws(np.array([[level, 0.0]]))
        height = log_likelihood_of(laws[0], posterior.sample)
        ranking = (Candidate(WEIBULL.name, laws[0], height, 4 - 2 * height, plausible=True),)
        return cls.in_place_of(own, ranking, own=own, posterior=posterior, lent=lent)

    @cached_property
    def sample(self) -> LawSample:
        """What is borrowed fades out as the part's own lives turn against a Weibull law."""
        weibull = [one for one in self.own.ranking if one.name == WEIBULL.name and one.law]
        against = behind(weibull[0], self.own.ranking) / PLAUSIBLE_WITHIN if weibull else 0.0
        share = float(np.clip(2 * (1 - against), 0, 1))
        return LawSample.mixed([(share, self._borrowed), (1 - share, lambda: self.own.sample)])

    @property
    def weighs_all_laws(self) -> bool:
        """A named law or a stated shape is the user's word on the ages that nobody has seen."""
        stated = self.posterior.experience[:-1] if self.lent else self.posterior.experience
        return self.asked == AUTO and not any(one.shape for one in stated)

    def _borrowed(self) -> LawSample:
        if not self.weighs_all_laws:
            return LawSample.of(self._draws)
        lives = self.evidence.joined(self.lent) if self.lent else self.evidence
        return LawSample.of(allowing_for_wear_out(self._draws, lives, self.unseen_wear_out))

    @cached_property
    def _draws(self) -> Law:
        return self.posterior.laws(even_scores(2)[:, ::-1])

    def weight_of(self, law: Law) -> float:
        return 1.0

    def from_lives(self, evidence: LifeSample) -> "Borrowing":
        return self.of(
            self.own.from_lives(evidence), Posterior(evidence, self.posterior.experience), self.lent
        )

    def parameter_bounds(self, confidence: float, name: str | None = None) -> dict[str, tuple[float, float]]:
        ends = (np.quantile(values, [1 - confidence, confidence]) for values in self._draws.values)
        return {
            key: (float(low), float(high)) for key, (low, high) in zip(WEIBULL.parameters, ends, strict=True)
        }


def own_estimate(estimate: LifeEstimate) -> LifeEstimate:
    """Return the estimate from the part's own lives alone."""
    return estimate.own if isinstance(estimate, Borrowing) else estimate


def with_experience(
    estimate: LifeEstimate, experience: Sequence[Experience], lent: LifeSample | None = None
) -> LifeEstimate:
    """The part's own estimate where there is nothing to borrow, or a Weibull law is not in question."""
    own = own_estimate(estimate)
    weibull = any(one.name == WEIBULL.name and one.plausible for one in own.ranking) and not own.poor_fit
    if not (experience and own.oldest_age and own.asked in (AUTO, WEIBULL.name)) or (own.law and not weibull):
        return own
    if not (own.failures or any(one.life for one in experience)):
        return replace(own, weibayes_shapes=own.weibayes_shapes and experience[0].shape)
    return Borrowing.of(own, Posterior(own.evidence, experience), lent)
