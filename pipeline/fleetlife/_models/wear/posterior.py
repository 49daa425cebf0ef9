"""Updates the fleet's prior with each unit's own readings."""

from dataclasses import replace

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, divided
from fleetlife._models.wear.changes import Changes, Solution
from fleetlife._models.wear.forecast import Belief, Forecast, Track
from fleetlife._models.wear.model import FINEST_SHARE, VAGUE, Fleet, Spread, WearModel
from fleetlife._models.wear.paths import Limits, Paths

# Beyond this many standard deviations from the fleet, a unit's own readings begin to overrule it.
_CONFLICT = 2.5
_LEAST_NOISE_SCALE = 0.1  # a judgement: no unit's noise is trusted to be a smaller share of the fleet's


def widened_prior(prior: Spread, estimate: Floats, precision: Floats) -> Floats:
    """The prior's variance for each unit, widened where its own estimate contradicts the fleet."""
    error = divided(1.0, precision, np.inf)
    excess = (estimate - prior.mean) ** 2 - _CONFLICT**2 * (prior.predictive + error)
    return prior.predictive + np.maximum(excess, 0.0)


def forecast_units(
    model: WearModel, limits: Limits, paths: Paths, count: int, apart: Bools, pace_doubt: Floats | float = 0.0
) -> Forecast:
    """For `count` units, of which `paths.label` numbers those with readings.

    Paths that stand `apart` follow their own readings alone. A unit with no reading is known only as new.
    `pace_doubt` is a column: the relative standard error of each unit's time ahead.
    """
    unit = paths.label[paths.first]
    age = np.zeros((count, 1))
    age[unit, 0] = paths.age[paths.last]

    def track(fleet: Fleet) -> Track:
        belief = Belief.as_new(fleet, (count, 1))
        if len(paths):
            belief = _placed(_updated(model, fleet, paths, apart), unit, belief)
        return Track(fleet.curve, _widened(belief, model, pace_doubt), age)

    steeper = track(model.steeper) if model.steeper else None
    return Forecast(track(model.fleet), limits, model.family.monotone, steeper)


def _placed(read: Belief, unit: Ints, unread: Belief) -> Belief:
    path = np.full(unread.level.shape, -1)
    path[unit, 0] = np.arange(len(unit))
    return read.take(path).where(path >= 0, unread)


def _widened(belief: Belief, model: WearModel, pace_doubt: Floats | float) -> Belief:
    doubt = np.hypot(model.clock_doubt, pace_doubt)
    belief = replace(belief, rate_variance=belief.rate_variance + (doubt * belief.rate) ** 2)
    names = ("level_variance", "covariance", "rate_variance", "diffusion")
    return replace(belief, **{name: getattr(belief, name) * model.widening**2 for name in names})


def _updated(model: WearModel, fleet: Fleet, paths: Paths, apart: Bools) -> Belief:
    changes = Changes(paths, fleet.curve, fleet.start.mean)
    alone = changes.solve(fleet.noise)
    scale = np.maximum(alone.noise_scale(model.noise_prior_weight), _LEAST_NOISE_SCALE)
    solution = changes.solve(fleet.noise, _start_variance(alone, fleet, scale), scale)

    prior = widened_prior(fleet.rate, solution.own_rate, solution.information)
    prior = np.where(apart & (solution.information > 0), (VAGUE * model.margin) ** 2, prior)
    prior += (FINEST_SHARE**2 * model.margin) ** 2
    rate, rate_variance = solution.rate_given(fleet.rate.mean, prior)

    last = paths.last
    gauge = solution.gauge[last]
    lean = gauge * solution.by_ticks[last]
    borrowed = rate_variance / prior
    # Satterthwaite's rule, over the shares of a forecast's variance that rest on the fleet and on noise.
    diffusion = fleet.noise.diffusion * scale
    share = borrowed * rate_variance / (rate_variance + diffusion + gauge)
    noise_doubt: Floats | float = 1 / model.noise_freedom
    if model.noise_prior_weight < WearModel.noise_prior_weight:
        noise_doubt += 1 / (model.noise_prior_weight + alone.freedom)
    return Belief(
        level=changes.level[last] - gauge * solution.by_rises[last] + lean * rate,
        rate=rate,
        level_variance=np.maximum(gauge * (1 - gauge / solution.pivots[last]), 0) + lean**2 * rate_variance,
        covariance=lean * rate_variance,
        rate_variance=rate_variance,
        diffusion=diffusion,
        rate_doubt=borrowed * np.sqrt(fleet.rate.mean_variance),
        freedom=1 / (share**2 / fleet.rate.freedom + (1 - share) ** 2 * noise_doubt),
    )


def _start_variance(alone: Solution, fleet: Fleet, scale: Floats) -> Floats:
    changes, first = alone.changes, alone.changes.paths.first
    clock, informed = changes.clock[first], alone.information > 0
    rate_error = divided(1.0, alone.information)
    error = scale * (alone.gauge[first] + clock * (fleet.noise.diffusion + clock * rate_error))
    # A lone reading at a later age speaks of the rate, unless it shows less than no wear.
    own_start = changes.level[first] - alone.own_rate * clock
    unworn = (own_start - fleet.start.mean) * fleet.rate.mean < 0
    return widened_prior(fleet.start, own_start, (informed | (clock == 0) | unworn) / error)
