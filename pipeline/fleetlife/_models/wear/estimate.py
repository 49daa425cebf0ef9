"""Fits one degradation model to a fleet's paths."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fleetlife._base.arrays import NORMAL_MAD, Floats
from fleetlife._base.obstacles import Obstacle, ObstacleError
from fleetlife._models.wear.changes import Changes, Solution
from fleetlife._models.wear.families import Curve, WearFamily
from fleetlife._models.wear.learning import has_enough_to_learn, learn_curve
from fleetlife._models.wear.likelihood import Likelihood, Point
from fleetlife._models.wear.model import CERTAIN, Fleet, Noise, Spread, WearModel
from fleetlife._models.wear.paths import Limits, Paths

_GRID = np.linspace(0, 1, 32)  # the spreads tried in each pass; a limit on time
_LEAST_SPREAD_FREEDOM = 3.0  # with 2 or fewer, Student's law has no variance
_OUTLYING = 3.5  # robust standard deviations; the usual cut for a modified z-score


def pool(estimate: Floats, variance: Floats, plausible: float) -> Spread:
    """Averages over every spread that the estimates allow, so that few units give a wide one.

    The prior is half-normal, about as wide as `plausible` or the scatter seen. One unit leaves it so.
    """
    weight = 1 / (variance + np.median(variance) + estimate.var())
    scatter = np.average((estimate - np.average(estimate, weights=weight)) ** 2, weights=weight)
    width = np.sqrt(plausible**2 + scatter + np.median(variance))
    low, high = np.log(1e-6), np.log(4.0)
    for _ in range(2):
        logs = low + (high - low) * _GRID
        between = (width * np.exp(logs)) ** 2
        weights = 1 / (between[:, None] + variance)
        precision = weights.sum(axis=1)
        mean = weights @ estimate / precision
        misfit = (weights * (estimate - mean[:, None]) ** 2 - np.log(weights)).sum(axis=1)
        density = logs - (misfit + np.log(precision) + between / width**2) / 2
        # The second pass covers only where the first found any weight.
        likely, step = logs[density > density.max() - 8], logs[1] - logs[0]
        low, high = likely[0] - step, likely[-1] + step
    chance = np.exp(density - density.max())
    chance /= chance.sum()
    spread = chance @ between
    freedom = 2 / max(chance @ (between / spread - 1) ** 2, 2 / max(len(estimate), 1))
    return Spread(
        mean=float(chance @ mean),
        variance=float(spread),
        mean_variance=float(chance @ (1 / precision)),
        freedom=float(max(freedom, _LEAST_SPREAD_FREEDOM)),
    )


def pool_rates(estimate: Floats, variance: Floats) -> Spread:
    return pool(estimate, variance, plausible=abs(float(np.median(estimate))) / 2)


def pool_peers(estimate: Floats, variance: Floats) -> Spread:
    """The rates of ordinary units. Left in, a few fast wearers would hide each other."""
    offset = np.abs(estimate - np.median(estimate))
    usual = max((NORMAL_MAD * np.median(offset)) ** 2 - np.median(variance), 0.0)
    ordinary = offset**2 <= _OUTLYING**2 * (usual + variance)
    peers = pool_rates(estimate[ordinary], variance[ordinary])
    return replace(peers, freedom=max(float(ordinary.sum()) - 1, 1.0))


# The search runs on a sample of this size; its last steps, and the rates and starts, use far more.
SEARCH_READINGS, SEARCH_PATHS = 2_000, 40
_LEARNING_READINGS, _REFINING_READINGS = 8_000, 30_000  # limits on time
_PLAUSIBLE_START_SHARE = 0.05  # a judgement of how much starts differ, in ways to the limit
_LEAST_NOISE_FREEDOM = 2.0  # keeps a tiny sample's bounds finite
_LEAST_RUN_IN_PATHS, _RUN_IN_ERRORS = 8, 3.5  # judgements, strict enough that chance seldom gives a run-in


@dataclass(frozen=True)
class Givens:
    """What is known before any fit."""

    limits: Limits
    start: float  # the usual value when new
    rounding: float = 0.0  # the step that readings were rounded to
    known: Mapping[str, float] = field(default_factory=dict)

    @property
    def margin(self) -> float:
        return self.limits.margin(self.start)

    def fits_exponent(self, family: WearFamily) -> bool:
        return family.has_exponent and "exponent" not in self.known

    def curve(self, family: WearFamily, span: float) -> Curve:
        return Curve(family.bends, self.known.get("exponent", 1.0), span, self.start)


def repeat_count(paths: Paths) -> int:
    """The readings that follow an earlier one of their path, at a greater age."""
    return int((paths.counts & (paths.changes(paths.age) > 0)).sum())


def objection(family: WearFamily, paths: Paths, givens: Givens) -> str:
    """Why the model cannot be fitted, or "" if it can."""
    has_exponent = givens.fits_exponent(family)
    if repeat_count(paths) < (3 if has_exponent else 2):
        return Obstacle.NEEDS_THREE_REPEATS if has_exponent else Obstacle.NEEDS_TWO_REPEATS
    if family.learnt and not has_enough_to_learn(paths):
        return Obstacle.TOO_FEW_TO_LEARN
    return sign_objection(family, paths.value, givens)


def sign_objection(family: WearFamily, readings: Floats, givens: Givens) -> str:
    values = np.append(readings, [limit for limit, _ in givens.limits.sides])
    if family.is_proportional and not (values * np.sign(givens.start) > 0).all():
        return Obstacle.MIXED_SIGNS
    return ""


def fit_family(family: WearFamily, paths: Paths, givens: Givens) -> WearModel:
    if obstacle := objection(family, paths, givens):
        raise ObstacleError(obstacle)
    free = givens.fits_exponent(family)
    likelihood = Likelihood(paths.sample(SEARCH_READINGS, SEARCH_PATHS), givens.margin)
    point = searched(family, likelihood, paths, float(paths.age.max()), givens)
    if likelihood.paths is not paths:
        likelihood = Likelihood(paths.sample(_REFINING_READINGS, SEARCH_PATHS), givens.margin)
    return model_at(family, likelihood.refine(point, free), likelihood, paths, givens)


def searched(family: WearFamily, likelihood: Likelihood, paths: Paths, span: float, givens: Givens) -> Point:
    guess = Point(givens.curve(family, span), mix=2.0 if family.diffuses else None)
    if family.learnt:
        sample = paths.sample(_LEARNING_READINGS, SEARCH_PATHS)
        curve, steeper = learn_curve(guess.curve, sample, givens.margin)
        guess = replace(guess, curve=curve, steeper=steeper)
    return likelihood.search(guess, givens.fits_exponent(family), family.is_proportional)


def model_at(
    family: WearFamily, point: Point, likelihood: Likelihood, paths: Paths, givens: Givens
) -> WearModel:
    fleet, solution = _fleet_at(point, likelihood, paths, givens)
    steeper = None
    if further := point.at_steeper:
        steeper, _ = _fleet_at(further, likelihood, paths, givens, runs_in=fleet.curve.run_in > 0)
    informed = solution.information > 0
    peers = pool_peers(solution.own_rate[informed], 1 / solution.information[informed])
    freedom = max(solution.freedom.sum() - givens.fits_exponent(family), 1.0)
    noise_freedom = max(2 / (2 / freedom + point.noise_variance), _LEAST_NOISE_FREEDOM)
    if {"noise", "diffusion" if family.diffuses else "noise"} <= set(givens.known):
        noise_freedom = CERTAIN
    noise_prior_weight, tail_freedom = _noise_weight_and_tails(solution, family.monotone)
    return WearModel(
        family=family,
        fleet=fleet,
        margin=givens.margin,
        peers=peers,
        steeper=steeper,
        noise_freedom=float(noise_freedom),
        noise_prior_weight=noise_prior_weight,
        tail_freedom=tail_freedom,
    )


def _fleet_at(
    point: Point, likelihood: Likelihood, paths: Paths, givens: Givens, runs_in: bool | None = None
) -> tuple[Fleet, Solution]:
    """`runs_in` says whether starts go with rates; by default the data decides."""
    noise = likelihood.at(point).noise
    noise = replace(noise, gauge=max(noise.gauge, givens.rounding**2 / 12))
    blank = Spread(0.0, 0.0)
    noise = Fleet(point.curve, noise, blank, blank).given(givens.known, givens.margin).noise
    solution = Changes(paths, point.curve).solve(noise)
    informed = solution.information > 0
    rate = pool_rates(solution.own_rate[informed], 1 / solution.information[informed])
    run_in, evident = _run_in(solution, noise, rate)
    if runs_in is None:
        runs_in = evident and not set(givens.known) - {"exponent"}
    curve = replace(point.curve, run_in=run_in if runs_in else 0.0)
    start = pool(*_starts(solution, noise, rate, curve.run_in), _PLAUSIBLE_START_SHARE * givens.margin)
    return Fleet(curve, noise, start, rate).given(givens.known, givens.margin), solution


def _run_in(solution: Solution, noise: Noise, rates: Spread) -> tuple[float, bool]:
    """The slope of starts on rates, and whether it is clearly above 0."""
    start, variance = _starts(solution, noise, rates, 0.0)
    rate, _ = solution.rate_given(rates.mean, rates.predictive)
    weight = 1 / (variance + start.var())
    start, rate = (values - np.average(values, weights=weight) for values in (start, rate))
    pull = weight * rate
    if solution.changes.paths.read_again < _LEAST_RUN_IN_PATHS or not pull @ start > 0:
        return 0.0, False
    slope = pull @ start / (pull @ rate)
    error = np.sqrt(weight @ (start - slope * rate) ** 2 / (len(rate) - 2) / (pull @ rate))
    return float(slope), bool(slope > _RUN_IN_ERRORS * error)


def _starts(solution: Solution, noise: Noise, rates: Spread, run_in: float) -> tuple[Floats, Floats]:
    """Each path's level when its clock read 0, and the variance of that estimate."""
    changes, first = solution.changes, solution.changes.paths.first
    rate, rate_variance = solution.rate_given(rates.mean, rates.predictive)
    clock, gauge = changes.clock[first] + run_in, solution.gauge[first]
    # The change that follows the first reading tells part of that reading's error.
    second = (first + 1) % len(changes.clock)
    start = changes.level[first] + gauge * solution.residuals(rate)[second] - rate * clock
    unexplained = gauge * np.maximum(1 - gauge / solution.backward_pivots[second], 1e-9)
    lever = clock + gauge * solution.by_ticks[second]
    variance = unexplained + noise.diffusion * clock + rate_variance * lever**2
    return start, variance


def _noise_weight_and_tails(solution: Solution, monotone: bool) -> tuple[float, float]:
    """Return the model's `noise_prior_weight` and `tail_freedom`, from the residuals of the longer paths."""
    paths = solution.changes.paths
    square = solution.innovations() ** 2
    count = paths.change_counts
    long = (solution.freedom >= 3) & (solution.squares > 1e-3 * solution.freedom)
    if not long.any():
        return WearModel.noise_prior_weight, CERTAIN
    second, fourth, count = paths.total(square)[long], paths.total(square**2)[long], count[long]
    excess = fourth.sum() * count.sum() / second.sum() ** 2 - 3 - np.sqrt(24 / count.sum())
    tail_freedom = 4 + 6 / excess if excess > 0 else CERTAIN
    # Long tails make units' noise seem to differ, so their share is taken off the scatter.
    # Short paths understate them, which matters for gamma steps: there the fleet's tails are taken.
    own_excess = excess if monotone else np.average(fourth * (count + 2) / second**2, weights=count) - 3
    by_chance = (2 + max(own_excess, 0.0)) / (solution.freedom[long] - 1)
    scatter = np.log(second / solution.freedom[long]).var() - by_chance.mean()
    return float(min(2 + 2 / max(scatter, 1e-9), WearModel.noise_prior_weight)), float(tail_freedom)
