"""The gamma law."""

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats
from fleetlife._base.obstacles import Obstacle
from fleetlife._models.life.families.normal import normal_line
from fleetlife._models.life.family import (
    LOG_LEVEL,
    LOG_STEEPNESS,
    WEIBULL_PAPER,
    Anchor,
    Family,
    Parameters,
    normal_score,
)
from fleetlife._models.life.tails import gamma_log_power, gamma_log_survival, gamma_tail

# Past this cumulative hazard the survival underflows, and the hazard is nearly constant.
_DEEPEST = 600.0


def _rough_age_at(hazard: Floats, shape: Floats, scale: Floats) -> Floats:
    """The larger of Wilson and Hilferty's cube and the power law that holds near age 0."""
    cube = shape * (1 - 1 / (9 * shape) + normal_score(hazard) / (3 * np.sqrt(shape))) ** 3
    power = np.exp((np.log(-np.expm1(-hazard)) + special.gammaln(shape + 1)) / shape)
    return scale * np.maximum(cube, power)


def _from_working(anchor: Anchor, log_level: Floats, log_shape: Floats) -> Parameters:
    level, shape = np.exp(log_level), np.exp(log_shape)
    x = special.gammaincinv(shape, -np.expm1(-level))
    if (late := level > 3).any():
        held = np.minimum(level[late], _DEEPEST)
        x[late] = special.gammainccinv(shape[late], np.exp(-held)) + level[late] - held
    return shape, anchor.centre / np.where(x > 1e-260, x, np.nan)


def _to_working(anchor: Anchor, shape: Floats, scale: Floats) -> Parameters:
    x = anchor.centre / scale
    level = -gamma_log_survival(shape, x)
    deep = _DEEPEST + x - special.gammainccinv(shape, np.exp(-_DEEPEST))
    return np.log(np.where(level > _DEEPEST, deep, level)), np.log(shape)


def _starts(level: Floats, slope: Floats) -> list[Parameters]:
    return [(np.log(level), np.log(np.maximum(slope, normal_line(level, slope)[1] ** 2)))]


GAMMA = Family(
    name="gamma",
    parameters=("shape", "scale"),
    formula="P(t) = Γ(shape, t/scale) / Γ(shape)",
    paper=WEIBULL_PAPER,
    log_survival=lambda t, shape, scale: gamma_log_survival(shape, t / scale),
    log_density=lambda t, shape, scale: gamma_log_power(shape, t / scale) - np.log(t),
    log_hazard=lambda t, shape, scale: gamma_tail(shape, t / scale)[1] - np.log(t),
    mean_residual_life=lambda age, shape, scale: scale * gamma_tail(shape, age / scale)[2],
    age_at=_rough_age_at,
    age_at_is_exact=False,
    from_working=_from_working,
    to_working=_to_working,
    starts=_starts,
    spans=(LOG_LEVEL, LOG_STEEPNESS),
    flat_limit=Obstacle.SHAPE_TO_ZERO,
)
