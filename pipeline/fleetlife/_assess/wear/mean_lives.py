"""A new unit's mean life by wear, and by wear and failures together."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fleetlife._assess.outlook import NewUnit, Outlook, Survival, WearOutlook
from fleetlife._assess.wear.parameter import ParameterOutlook, blended
from fleetlife._base.arrays import Floats
from fleetlife._fit.life.part_life import PartLife, best_of
from fleetlife._fleet.paths.wear_paths import as_arrays, limits_of
from fleetlife._models.life.estimate import RareFailures
from fleetlife._models.life.law import Law
from fleetlife._models.wear.forecast import restricted_mean
from fleetlife._models.wear.paths import Paths
from fleetlife._results.by_age import LifeResult
from fleetlife._results.by_readings import MeanLives
from fleetlife._settings.assessing import FigureSettings

# The fleet's paces, and its ages at the onset of wear, are each stood for by these quantiles.
_SHARES = (np.arange(9) + 0.5) / 9
# Past so many of its mean lives, a law by age has no share of that mean left to speak of.
_MEAN_LIVES = 30


def new_unit(
    each: Sequence[ParameterOutlook], rows: Mapping[str, pd.DataFrame], settings: FigureSettings
) -> NewUnit | None:
    """One that is put wherever the fleet's units are. None where no parameter has a model."""
    if not (modelled := [one for one in each if one.wear.model]):
        return None
    curves = [_within_limits(one, rows[one.name]) for one in modelled]
    horizon = settings.wear_horizon or max(one.wear.horizon for one in modelled)
    return NewUnit(lambda age: np.prod([curve(age) for curve in curves], axis=0), horizon)


def _within_limits(one: ParameterOutlook, rows: pd.DataFrame) -> Survival:
    unread = Paths.none()
    forecast = blended(one.wear, limits_of(rows), unread, unread.stepped, np.zeros(1))
    paces = np.quantile(one.pace, _SHARES) if len(set(one.pace)) > 1 else np.append(one.pace, 1.0)[:1]
    onsets = np.zeros(1)
    if one.wear.clock.onset:
        # A unit that is still quiet counts with its age so far, which errs early.
        paths, kept = one.wear.clock.paths(rows)
        onsets = np.quantile(as_arrays(rows).age[kept][paths.last] - paths.age[paths.last], _SHARES)

    def survival(age: Floats) -> Floats:
        worked = np.maximum(age - onsets[:, None], 0)[:, None, :] * paces[:, None]
        return forecast.survival(worked.reshape(1, -1)).reshape(-1, age.size).mean(axis=0, keepdims=True)

    return survival


def mean_lives(
    wear: WearOutlook | None, life: Outlook[LifeResult] | None, model: PartLife | None
) -> MeanLives:
    """The two causes are joined as for a unit in service: multiplied if distinct, else the lower holds."""
    by_wear = wear.new_unit() if wear else None
    fit, distinct = (life.result.distribution, life.distinct) if life else (None, False)
    by_failures = fit.mean_life if fit else None
    if by_wear is None:
        return MeanLives(with_wear=by_failures)
    if fit and fit.conditions:
        return MeanLives()
    horizon = np.array([[by_wear.horizon]])
    wears_out = by_wear.survival(horizon).item() < 0.5
    alone = restricted_mean(by_wear.survival, horizon).item() if wears_out else None
    if not (law := _law(model, distinct)):
        return MeanLives(alone, min(filter(None, (alone, by_failures)), default=None))

    def both(age: Floats) -> Floats:
        return (np.multiply if distinct else np.fmin)(law.survival(age), by_wear.survival(age))

    if not wears_out:
        if not by_failures:
            return MeanLives()
        horizon = np.maximum(horizon, _MEAN_LIVES * by_failures)
    together = restricted_mean(both, horizon, long_tail=True).item()
    return MeanLives(alone, min(filter(None, (together, alone, by_failures))))


def _law(model: PartLife | None, distinct: bool) -> Law | None:
    if model is None:
        return None
    estimate = best_of(model.other_causes.pooled) if distinct and model.other_causes else model.estimate
    return (RareFailures.of(estimate) if estimate.failures and not estimate.law else estimate).law
