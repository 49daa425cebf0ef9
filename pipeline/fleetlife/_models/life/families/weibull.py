"""The Weibull law and its constant-rate case."""

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats
from fleetlife._base.obstacles import Obstacle
from fleetlife._models.life.family import LOG_LEVEL, LOG_STEEPNESS, WEIBULL_PAPER, Anchor, Family, Parameters
from fleetlife._models.life.tails import gamma_tail

# The same cut-off in every time unit, a little short of overflow.
_LARGEST_LOG_SCALE = 600


def _cumulative_hazard(t: Floats, shape: Floats, scale: Floats) -> Floats:
    return np.exp(shape * (np.log(t) - np.log(scale)))


def _log_hazard(t: Floats, shape: Floats, scale: Floats) -> Floats:
    log_t = np.log(t)
    return np.log(shape) - log_t + shape * (log_t - np.log(scale))


def _log_density(t: Floats, shape: Floats, scale: Floats) -> Floats:
    log_t = np.log(t)
    log_z = shape * (log_t - np.log(scale))
    return np.log(shape) - log_t + log_z - np.exp(log_z)


def _mean_residual_life(age: Floats, shape: Floats, scale: Floats) -> Floats:
    z = _cumulative_hazard(age, shape, scale)
    log_tail, log_rate, _ = gamma_tail(1 / shape, z)
    young = np.exp(np.log(scale) + special.gammaln(1 + 1 / shape) + z + log_tail)
    # Where z underflows, z^(1/shape) need not: nothing has failed yet, but the age is spent.
    young = np.where(z < 1e-300, young - age, young)
    return np.where(z < 1, young, np.where(np.isinf(z), 0.0, age / shape * np.exp(-log_rate)))


def _from_working(anchor: Anchor, log_level: Floats, log_shape: Floats) -> Parameters:
    shape = np.exp(log_shape)
    log_scale = -log_level / shape
    return shape, anchor.centre * np.exp(np.where(np.abs(log_scale) < _LARGEST_LOG_SCALE, log_scale, np.nan))


WEIBULL = Family(
    name="weibull",
    parameters=("shape", "scale"),
    formula="P(t) = exp(−(t/scale)^shape)",
    paper=WEIBULL_PAPER,
    log_survival=lambda t, shape, scale: -_cumulative_hazard(t, shape, scale),
    log_density=_log_density,
    log_hazard=_log_hazard,
    mean_residual_life=_mean_residual_life,
    age_at=lambda hazard, shape, scale: np.exp(np.log(scale) + np.log(hazard) / shape),
    from_working=_from_working,
    to_working=lambda anchor, shape, scale: (shape * np.log(anchor.centre / scale), np.log(shape)),
    starts=lambda level, slope: [(np.log(level), np.log(slope))],
    spans=(LOG_LEVEL, LOG_STEEPNESS),
    flat_limit=Obstacle.SHAPE_TO_ZERO,
)

EXPONENTIAL = Family(
    name="exponential",
    parameters=("scale",),
    formula="P(t) = exp(−t/scale)",
    paper=WEIBULL_PAPER,
    log_survival=lambda t, scale: -t / scale,
    log_density=lambda t, scale: -t / scale - np.log(scale),
    log_hazard=lambda t, scale: np.zeros_like(t) - np.log(scale),
    mean_residual_life=lambda age, scale: np.zeros_like(age) + scale,
    age_at=lambda hazard, scale: hazard * scale,
    from_working=lambda anchor, log_level: (anchor.centre * np.exp(-log_level),),
    to_working=lambda anchor, scale: (np.log(anchor.centre / scale),),
    starts=lambda level, slope: [(np.log(level),)],
    spans=(LOG_LEVEL,),
)
