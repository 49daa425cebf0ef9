"""A model from known parameters alone, for a design that has no fleet yet."""

from dataclasses import replace

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._models.wear.estimate import Givens
from fleetlife._models.wear.families import WearFamily
from fleetlife._models.wear.forecast import Belief, Forecast, Track
from fleetlife._models.wear.model import FINEST_SHARE, VAGUE, Fleet, Noise, Spread, WearModel

# Where neither kind of noise is given, a unit's own readings soon show how much it has.
_WEIGHT_OF_A_GUESS = 3.0


def known_model(family: WearFamily, givens: Givens, oldest: float) -> WearModel:
    """Spreads and noises that are not given are 0. Its clock reads 1 at the usual life, or at `oldest`."""
    model = _on_clock(family, givens, oldest or 1.0)
    life, fleet = usual_life(model, givens), model.fleet
    if np.isinf(life):
        # With no drift towards a limit: the time that any other motion takes to cover as much ground.
        speed = max(abs(fleet.rate.mean), np.sqrt(fleet.rate.variance), fleet.noise.diffusion / model.margin)
        life = fleet.curve.age_at(model.margin / speed) if speed else 0.0
    return _on_clock(family, givens, max(oldest, life) or 1.0)


def _on_clock(family: WearFamily, givens: Givens, span: float) -> WearModel:
    margin = givens.margin
    zero = Spread(0.0, 0.0)
    blank = Fleet(givens.curve(family, span), Noise(0.0, (FINEST_SHARE * margin) ** 2), start=zero, rate=zero)
    fleet = blank.given(givens.known, margin)
    model = WearModel(family, fleet, margin, peers=fleet.rate)
    if {"noise", "diffusion"} & set(givens.known):
        return model
    return replace(model, noise_prior_weight=_WEIGHT_OF_A_GUESS)


def with_unknown_start(model: WearModel, start: float) -> WearModel:
    """`start` is a rough level, which any reading of a unit overrules."""
    return replace(model, fleet=replace(model.fleet, start=Spread(start, (model.margin / 4) ** 2)))


def forecast_one(model: WearModel, givens: Givens, ages: Floats, values: Floats) -> Forecast:
    """For one unit under the model as it stands. Its readings settle a rate or start that is not known."""
    fleet = model.fleet
    vague = Spread(0.0, (VAGUE * model.margin) ** 2)
    fleet = replace(
        fleet,
        start=fleet.start if "start" in givens.known else vague,
        rate=fleet.rate if "rate" in givens.known else vague,
    )
    curve, belief = fleet.curve, Belief.as_new(fleet, (1, 1))
    age: Floats = np.zeros((1, 1))
    for then, value in zip(ages.reshape(-1, 1, 1), values.reshape(-1, 1, 1), strict=True):
        belief = belief.after(curve.clock(then) - curve.clock(age))
        belief, age = belief.seeing(curve.level(value), fleet.noise.of_readings(curve, value)), then
        if not givens.known.get("noise"):
            belief = _exactly(belief, curve.level(value), model.margin)
    return Forecast(Track(curve, belief, age), givens.limits, model.family.monotone)


def _exactly(belief: Belief, level: Floats, margin: float) -> Belief:
    """An exact reading is the unit's level, even where the other parameters leave no room for it."""
    rate_variance = belief.rate_variance * (belief.rate_variance > (100 * FINEST_SHARE * margin) ** 2)
    nil = np.zeros_like(level)
    return replace(belief, level=level, level_variance=nil, covariance=nil, rate_variance=rate_variance)


def usual_life(model: WearModel, givens: Givens) -> float:
    """The age at which the fleet's mean path reaches a limit; infinite unless it clearly heads for one."""
    curve, start, rate = model.fleet.curve, model.fleet.start, model.fleet.rate
    for limit, sign in givens.limits.sides:
        if sign * rate.mean > 3 * np.sqrt(rate.mean_variance):
            return curve.age_at(max(float(curve.level(limit) - start.mean) / rate.mean, 0.0))
    return np.inf
