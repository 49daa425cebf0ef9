"""One unit's residual life by a degradation model's formula, from known parameters."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._base.messages import on_commands
from fleetlife._fit.wear.fitting import check_known, check_signs
from fleetlife._fleet.paths.wear_scale import limits_given
from fleetlife._models.wear.estimate import Givens
from fleetlife._models.wear.families import WearFamily, family_named
from fleetlife._models.wear.forecast import restricted_mean, time_to
from fleetlife._models.wear.known import forecast_one, known_model

_MEDIAN_LIVES = 10  # the default horizon, like that of `wear_horizon`
# The first search for the median reaches this many times the usual life or the oldest age.
_FAR = 1e4


def calculate_wear(
    name: str,
    known: Mapping[str, float],
    limits: dict[str, float],
    readings: Sequence[tuple[float, float]],
    ages: Sequence[float],
    gamma: float,
    horizon: float | None,
) -> dict[str, Any]:
    """At an age after the last reading, the unit is taken to be within its limits still."""
    family = family_named(name)
    read_at, values = np.array(sorted(readings), dtype=float).reshape(-1, 2).T
    _check_enough(family, known, read_at)
    start = known["start"] if "start" in known else float(values[0])
    givens = Givens(limits_given(limits, start), start, known=known)
    check_signs(family, values, givens)
    last = read_at.max(initial=0.0)
    age = np.array(ages or [last], dtype=float)
    if age.min() < last:
        raise on_commands.age_before_reading(age=age.min(), last=last)
    model = known_model(family, givens, last)
    forecast = forecast_one(model, givens, read_at, values)
    span = model.fleet.curve.span
    if horizon is None:
        median = time_to(forecast.survival, [0.5], np.array([[_FAR * span]]))[0, 0]
        horizon = float(f"{_MEDIAN_LIVES * (last + median if 0 < median < np.inf else span):.2g}")

    since = age[:, None] - last
    past = givens.limits.reached_by(np.append(start, values)[-1:])
    so_far = forecast.survival(since) * ~past
    alive = so_far > 1e-9

    def survival(ahead: Floats) -> Floats:
        return forecast.survival(since + ahead) * alive / np.where(alive, so_far, 1.0)

    reach = np.full_like(since, horizon)
    median, gamma_life = time_to(survival, [0.5, gamma], reach, closeness=1e-4).T
    reason = np.where(np.isinf(np.maximum(median, gamma_life)), str(on_commands.beyond_horizon()), "")
    lives = {
        "age": age,
        "median_residual_life": median,
        "gamma_residual_life": gamma_life,
        "mean_residual_life": restricted_mean(survival, reach),
        "survival": so_far[:, 0],
        "reason": np.where(alive[:, 0], reason, str(on_commands.past_limit())),
    }
    return {
        "model": name,
        "formula": family.formula,
        "params": known,
        "gamma": gamma,
        "horizon": horizon,
        "residual_life": lives,
    }


def _check_enough(family: WearFamily, known: Mapping[str, float], read_at: Floats) -> None:
    check_known(family, known)
    if family.learnt:
        raise on_commands.no_formula(model=family.name)
    if family.has_exponent and "exponent" not in known:
        raise on_commands.no_exponent(model=family.name)
    points = set(read_at) | ({0.0} if "start" in known else set())
    if len(points) < (1 if "rate" in known else 2):
        raise on_commands.path_not_placed()
