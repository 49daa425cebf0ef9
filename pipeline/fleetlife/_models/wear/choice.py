"""Weighs models by how well they foretell readings that they were not fitted to."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from fleetlife._base.arrays import NORMAL_90, Bools, Floats
from fleetlife._base.obstacles import Obstacle
from fleetlife._models.stored import Share
from fleetlife._models.wear.estimate import (
    SEARCH_PATHS,
    SEARCH_READINGS,
    Givens,
    model_at,
    objection,
    searched,
)
from fleetlife._models.wear.families import FAMILIES
from fleetlife._models.wear.likelihood import Likelihood
from fleetlife._models.wear.model import WearModel
from fleetlife._models.wear.paths import Paths
from fleetlife._models.wear.posterior import forecast_units

# Nests the straight line, and errs on the cautious side where the data cannot tell models apart.
DEFAULT = FAMILIES["wiener"]
_SCORE_FREEDOM = 8  # long tails in the score keep one odd unit from deciding
_MANY_PATHS = 80  # from so many, half the paths are enough to fit to, which saves time
# Each model's log prior weight. A true formula extrapolates better than a free curve that fits as well.
_CHARGES = {"wiener": 0.0, "exponential": 1.0, "gamma_process": 2.0, "power": 2.0, "paris": 2.0}
_CHARGE_FOR_LEARNT = 5.0  # a judgement, like those above
# The paths of a fleet share its misfit, so more than this many add no weight.
_MOST_COUNTED_PATHS = 60
_LEAST_WEIGHT, _MOST_MODELS = 0.15, 3  # each further model costs a forecast, and a slight one changes little
_LEAST_STRAY = 0.2  # paths that end at their limit end on an overshoot, even under the true model
_LEAST_HEAD = 4  # readings that each path of a tiny fleet keeps for the fit
_LONGEST_TRIED = 50  # readings of a path; a limit on time
_TRIAL_READINGS, _CHECK_READINGS = 3_000, 10_000  # limits on time
_LEAST_SHIFT = 0.5  # in standard deviations. So much makes a 90% bound fail twice as often as it should.
_LEAST_ERROR = 0.01  # of the way to the limit. With an exact gauge, a smaller one is many deviations.
_CHECK_CUTS = np.array([0.5, 0.25, 0.75])  # paths are cut at these shares in turn, to test near and far


@dataclass(frozen=True)
class Rank:
    """`score` is the mean log density of held-out readings less the best model's; None if there is none."""

    model: str
    score: float | None = None
    error: float | None = None  # the mean distance of held-out readings from their forecast
    obstacle: str = ""
    weight: Share = 0.0  # in the forecasts


class _Fold(NamedTuple):
    seen: Paths  # what the models are fitted to
    tried: Paths
    held_out: Bools  # the readings of `tried` to be foretold from the earlier ones


class _Trial(NamedTuple):
    scores: Floats  # by path
    errors: Floats  # by held-out reading


def weigh_families(paths: Paths, givens: Givens) -> list[Rank]:
    """Best score first. With no score at all, the default has all the weight."""
    obstacles = {name: objection(family, paths, givens) for name, family in FAMILIES.items()}
    obstacles["random_slope"] = Obstacle.WITHIN_WIENER
    names = [name for name in FAMILIES if not obstacles[name]]
    by_fold = [_try_all(fold, givens, names) for fold in _folds(paths)]
    trials = {
        name: _Trial(*map(np.concatenate, zip(*(fold[name] for fold in by_fold), strict=True)))
        for name in FAMILIES
        if by_fold and all(name in fold for fold in by_fold)
    }
    unscored = [
        Rank(name, obstacle=obstacle or Obstacle.TOO_FEW_TO_HOLD_OUT)
        for name, obstacle in obstacles.items()
        if name not in trials
    ]
    if not trials:
        return [replace(rank, weight=float(rank.model == DEFAULT.name)) for rank in unscored]
    ranked = sorted(trials, key=lambda name: -round(trials[name].scores.mean(), 6))
    best = trials[ranked[0]].scores
    weights = _weights(trials)
    scored = [
        Rank(
            name,
            score=float((trials[name].scores - best).mean()),
            error=float(trials[name].errors.mean()),
            weight=weights.get(name, 0.0),
        )
        for name in ranked
    ]
    return scored + unscored


def _weights(trials: dict[str, _Trial]) -> dict[str, float]:
    """Each path's held-out readings count as one observation. Slight weights are not worth a forecast."""
    logs = {
        name: round(trial.scores.mean() * min(len(trial.scores), _MOST_COUNTED_PATHS), 5)
        - _CHARGES.get(name, _CHARGE_FOR_LEARNT)
        for name, trial in trials.items()
    }
    names = sorted(logs, key=lambda name: -logs[name])[:_MOST_MODELS]
    weights = softmax([logs[name] for name in names])
    weights *= weights >= _LEAST_WEIGHT
    return dict(zip(names, (weights / weights.sum()).tolist(), strict=True))


def calibrated(model: WearModel, paths: Paths, givens: Givens) -> WearModel:
    """Return the model, widened if paths end further from earlier forecasts than chance explains."""
    _, final = _replayed(model, paths, givens, _CHECK_CUTS)
    if not len(final):
        return model
    towards_limit = np.concatenate([sign * final for _, sign in givens.limits.sides])
    stray = max(np.quantile(towards_limit, 0.9), np.quantile(np.abs(final), 0.8)) / NORMAL_90
    by_chance = 1 / np.sqrt(len(final))
    if stray < 1 + max(2 * by_chance, _LEAST_STRAY):
        return model
    return replace(model, widening=float(stray / (1 + by_chance)))


def outruns_its_replay(model: WearModel, paths: Paths, givens: Givens) -> bool:
    """Whether the paths' last readings lie together on the wrong side of what their earlier ones foretold.

    That is an error in the model's form, which no widening of each unit's own scatter would mend.
    """
    errors, final = _replayed(model, paths, givens, _CHECK_CUTS.max(keepdims=True))
    if not len(final):
        return False
    shift = max(sign * final.mean() for _, sign in givens.limits.sides)
    matters = errors.mean() > _LEAST_ERROR * givens.margin
    return bool(matters and shift > max(2 / np.sqrt(len(final)), _LEAST_SHIFT))


def _replayed(model: WearModel, paths: Paths, givens: Givens, cuts: Floats) -> tuple[Floats, Floats]:
    """Cut the paths at those shares in turn. Return the later readings' errors, and each last one's score."""
    sample = paths.sample(_CHECK_READINGS, SEARCH_PATHS)
    later = _later_readings(sample, cuts[sample.ranks() % len(cuts)])
    return _try(model, sample, later, givens)[1:] if later.any() else (np.zeros(0), np.zeros(0))


def is_sampled(paths: Paths) -> bool:
    """Whether the fleet is large enough for models to be compared on a part of it."""
    return paths.read_again >= _MANY_PATHS


def _later_readings(paths: Paths, share: Floats | float = 0.5) -> Bools:
    """Mark the readings after `share` of each path, up to any step. A tiny fleet keeps enough for a fit."""
    head = np.maximum(np.ceil(share * paths.sizes), _LEAST_HEAD if len(paths) < _LEAST_HEAD else 1)
    later = paths.position >= paths.each(np.maximum(np.minimum(head, paths.sizes - 1), 1))
    steps = later & paths.stepped
    return later & ~steps & ~paths.after_any(steps)


def _folds(paths: Paths) -> list[_Fold]:
    """Every other path is held out. A large fleet spares them whole, and needs only one fold."""
    if not is_sampled(paths):
        paths = paths.thinned(max(SEARCH_READINGS // len(paths), _LONGEST_TRIED))
    odd = paths.each(paths.ranks() % 2 == 1)
    if is_sampled(paths):
        tried = paths.select(odd).sample(_TRIAL_READINGS, SEARCH_PATHS)
        seen = paths.select(~odd).sample(SEARCH_READINGS, SEARCH_PATHS)
        folds = [_Fold(seen, tried, _later_readings(tried))]
    else:
        later = _later_readings(paths)
        folds = [
            _Fold(paths.select(~(out | paths.after_any(out))), paths, out)
            for out in (later & odd, later & ~odd)
        ]
    return [fold for fold in folds if fold.held_out.any()]


def _try_all(fold: _Fold, givens: Givens, names: list[str]) -> dict[str, _Trial]:
    seen, paths, held_out = fold
    likelihood = Likelihood(seen, givens.margin)
    models: dict[str, WearModel] = {}
    for family in (FAMILIES[name] for name in names):
        if objection(family, seen, givens):
            continue
        if family.monotone:
            # Its first two moments are the Wiener model's; only the shape of its forecasts differs.
            models[family.name] = replace(models[DEFAULT.name], family=family)
            continue
        point = searched(family, likelihood, seen, float(paths.age.max()), givens)
        models[family.name] = model_at(family, point, likelihood, seen, givens)
    return {name: _Trial(*_try(model, paths, held_out, givens)[:2]) for name, model in models.items()}


def _try(model: WearModel, paths: Paths, held_out: Bools, givens: Givens) -> tuple[Floats, Floats, Floats]:
    """A trial's scores and errors, and the normal score of each path's last held-out reading."""
    tails = paths.select(held_out)
    heads = paths.select(paths.before_any(held_out) & ~held_out)
    heads = replace(heads, label=heads.each(np.arange(len(heads))))
    forecast = forecast_units(model, givens.limits, heads, len(heads), np.zeros(len(heads), dtype=bool))
    forecast = forecast.take(tails.each(np.arange(len(tails))))

    track, value = forecast.track, tails.value[:, None]
    ahead = tails.age[:, None] - track.age
    gauge = model.fleet.noise.of_readings(track.curve, value) / tails.averaged[:, None]
    nudge = 1e-6 * model.margin
    score = forecast.normal_score(value, ahead, gauge)[:, 0]
    slope = (forecast.normal_score(value + nudge, ahead, gauge)[:, 0] - score) / nudge
    density = np.log(np.maximum(slope * model.margin, 1e-9))
    density -= (_SCORE_FREEDOM + 1) / 2 * np.log1p(score**2 / _SCORE_FREEDOM)
    expected = track.curve.value(track.belief.level + track.belief.rate * track.ticks(ahead))
    # The very next reading shows the kind of noise best, and the far ones the curve.
    scores = (density[tails.first] + 2 * tails.total(density) / tails.sizes) / 3
    return scores, np.abs(value - expected)[:, 0], score[tails.last]
