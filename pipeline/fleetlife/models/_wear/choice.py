"""Judges models by how well they foretell readings that they were not fitted to."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fleetlife.models._arrays import Bools, Floats
from fleetlife.models._wear.estimate import (
    SEARCH_PATHS,
    SEARCH_READINGS,
    Givens,
    first_guess,
    model_at,
    objection,
)
from fleetlife.models._wear.families import FAMILIES, Family
from fleetlife.models._wear.likelihood import Likelihood
from fleetlife.models._wear.model import WearModel
from fleetlife.models._wear.paths import Paths
from fleetlife.models._wear.posterior import forecast_units

# Nests the straight line, and errs on the cautious side where the data cannot tell models apart.
DEFAULT = FAMILIES["wiener"]
_SCORE_FREEDOM = 8  # long tails in the score keep one odd unit from deciding
_FEW_PATHS = 10
_LEAST_HEAD = 4
_CHECK_READINGS = 6_000
_NORMAL_80 = 1.2816  # four in five normal scores are smaller in size


@dataclass(frozen=True)
class Rank:
    """`score` is the mean log density of held-out readings less the best model's; None if there is none."""

    model: str
    score: float | None = None
    error: float | None = None  # the mean distance of held-out readings from their forecast
    reason: str = ""


class _Trial(NamedTuple):
    scores: Floats  # by path
    errors: Floats  # by held-out reading
    normal_scores: Floats


def choose_family(paths: Paths, givens: Givens) -> tuple[Family, list[Rank]]:
    """The simplest model that scores within a standard error of the best, and the ranking."""
    reasons = {name: objection(family, paths, givens) for name, family in FAMILIES.items()}
    sample = paths.sample(SEARCH_READINGS, SEARCH_PATHS)
    later = _later_readings(sample)
    odd = sample.each(sample.ranks() % 2 == 1)
    folds = [fold for fold in (later & odd, later & ~odd) if fold.any()]
    by_fold = [
        _try_all(sample, fold, givens, [name for name in FAMILIES if not reasons[name]]) for fold in folds
    ]
    trials = {
        name: _Trial(*map(np.concatenate, zip(*(fold[name] for fold in by_fold), strict=True)))
        for name in FAMILIES
        if by_fold and all(name in fold for fold in by_fold)
    }
    unscored = [
        Rank(name, reason=reason or "there are too few readings to hold any out")
        for name, reason in reasons.items()
        if name not in trials
    ]
    if not trials:
        return DEFAULT, unscored
    ranked = sorted(trials, key=lambda name: -round(trials[name].scores.mean(), 6))
    best = trials[ranked[0]].scores
    ranks = [
        Rank(name, float((trials[name].scores - best).mean()), float(trials[name].errors.mean()))
        for name in ranked
    ]
    close = [name for name, trial in trials.items() if _is_close(best - trial.scores)]
    if len(best) < _FEW_PATHS:
        # A few paths cannot show that there is no diffusion.
        close.sort(key=lambda name: not FAMILIES[name].diffuses)
    return FAMILIES[close[0]], ranks + unscored


def calibrated(model: WearModel, paths: Paths, givens: Givens) -> WearModel:
    """Widened, if the later halves of paths stray further from their forecasts than chance explains."""
    sample = paths.sample(_CHECK_READINGS, SEARCH_PATHS)
    later = _later_readings(sample)
    if not later.any():
        return model
    trial = _try(model, sample, later, givens)
    stray = np.quantile(np.abs(trial.normal_scores), 0.8) / _NORMAL_80
    return replace(model, widening=float(max(stray / (1 + 1 / np.sqrt(len(trial.scores))), 1.0)))


def _is_close(shortfall: Floats) -> bool:
    return bool(shortfall.sum() <= max(shortfall.std() * np.sqrt(len(shortfall)), 0.5))


def _later_readings(paths: Paths) -> Bools:
    """The second half of each path, up to any step in it. A tiny fleet keeps enough to fit a curve to."""
    head = np.maximum((paths.sizes + 1) // 2, _LEAST_HEAD if len(paths) < _LEAST_HEAD else 1)
    later = paths.position >= paths.each(np.maximum(np.minimum(head, paths.sizes - 1), 1))
    steps = (later & paths.stepped).astype(float)
    return later & (paths.total_onwards(steps) - steps == paths.each(paths.total(steps)))


def _try_all(paths: Paths, held_out: Bools, givens: Givens, names: list[str]) -> dict[str, _Trial]:
    # Whatever follows a held-out reading is hidden too.
    hidden = paths.total_onwards(held_out.astype(float)) - held_out < paths.each(
        paths.total(held_out.astype(float))
    )
    seen = paths.select(~hidden)
    likelihood = Likelihood(seen, givens.margin)
    models: dict[str, WearModel] = {}
    for family in (FAMILIES[name] for name in names):
        if objection(family, seen, givens):
            continue
        if family.monotone:
            # Its first two moments are the Wiener model's; only the shape of its forecasts differs.
            models[family.name] = replace(models[DEFAULT.name], family=family)
            continue
        free = givens.fits_exponent(family)
        point = likelihood.refine(likelihood.search(first_guess(family, paths, givens), free), free)
        models[family.name] = model_at(family, point, likelihood, seen, givens)
    return {name: _try(model, paths, held_out, givens) for name, model in models.items()}


def _try(model: WearModel, paths: Paths, held_out: Bools, givens: Givens) -> _Trial:
    tails = paths.select(held_out)
    cut = np.zeros(len(paths), dtype=int)
    cut[paths.total(held_out.astype(float)) > 0] = paths.position[held_out][tails.first]
    heads = paths.select(paths.position < paths.each(cut))
    heads = replace(heads, label=heads.each(np.arange(len(heads))))
    forecast = forecast_units(model, givens.limits, heads, len(heads), np.zeros(len(heads), dtype=bool))
    forecast = forecast.take(tails.each(np.arange(len(tails))))

    track, value = forecast.track, tails.value[:, None]
    ahead = tails.age[:, None] - track.age
    gauge, nudge = model.fleet.noise.of_readings(track.curve, value), 1e-6 * model.margin
    score = forecast.normal_score(value, ahead, gauge)[:, 0]
    slope = (forecast.normal_score(value + nudge, ahead, gauge)[:, 0] - score) / nudge
    density = np.log(np.maximum(slope * model.margin, 1e-9))
    density -= (_SCORE_FREEDOM + 1) / 2 * np.log1p(score**2 / _SCORE_FREEDOM)
    expected = track.curve.value(track.belief.level + track.belief.rate * track.ticks(ahead))
    # The very next reading shows the kind of noise best, and the far ones the curve.
    scores = (density[tails.first] + 2 * tails.total(density) / tails.sizes) / 3
    return _Trial(scores, np.abs(value - expected)[:, 0], score)
