"""The normal law on positive ages, and the normal law of log age."""

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats, root_of_rising
from fleetlife._base.obstacles import Obstacle
from fleetlife._models.life.family import (
    FOLDED_STEEPNESS,
    LEVEL,
    LOG_LEVEL,
    LOG_STEEPNESS,
    LOGNORMAL_PAPER,
    NORMAL_PAPER,
    Anchor,
    Family,
    Parameters,
    normal_score,
    unfolded,
)
from fleetlife._models.life.tails import log_bell, log_mills, mills, normal_excess


def normal_line(level: Floats, slope: Floats) -> tuple[Floats, Floats]:
    """Height and slope on lognormal paper of a line with this level and slope on Weibull paper."""
    z = normal_score(level)
    return z, slope * level * mills(z)


def _truncated_log_survival(t: Floats, mu: Floats, sigma: Floats) -> Floats:
    z, at_zero = (t - mu) / sigma, -mu / sigma
    plain = special.log_ndtr(-z) - special.log_ndtr(-at_zero)
    if np.all(at_zero < 5):
        return plain
    # Towards the exponential limit both logarithms are huge, so their squares are subtracted by hand.
    return np.where(at_zero < 5, plain, np.log(mills(z) / mills(at_zero)) - t / sigma * (z + at_zero) / 2)


def _truncated_log_density(t: Floats, mu: Floats, sigma: Floats) -> Floats:
    z, at_zero = (t - mu) / sigma, -mu / sigma
    plain = log_bell(z) - special.log_ndtr(-at_zero)
    if np.all(at_zero < 5):
        return plain - np.log(sigma)
    near_exponential = -np.log(mills(at_zero)) - t / sigma * (z + at_zero) / 2
    return np.where(at_zero < 5, plain, near_exponential) - np.log(sigma)


def _score(ratio: Floats) -> Floats:
    """About the z at which the standard normal hazard's logarithmic slope is `ratio` times that hazard."""
    return 1 / np.sqrt(ratio) - np.sqrt(2 * np.log1p(ratio))


def _truncated_to_working(anchor: Anchor, mu: Floats, sigma: Floats) -> Parameters:
    z = (anchor.centre - mu) / sigma
    log_rate = np.log(anchor.centre / sigma) - log_mills(z)
    log_ratio = root_of_rising(lambda trial, z: z - _score(np.exp(trial)), -60.0, 700.0, z)
    return log_rate, np.exp((log_ratio + log_rate) / 2)


def _truncated_from_working(anchor: Anchor, log_rate: Floats, steepness: Floats) -> Parameters:
    """The hazard at the centre is exact; the squared steepness is roughly its logarithmic slope."""
    z = _score(unfolded(steepness) ** 2 / np.exp(log_rate))
    sigma = anchor.centre * np.exp(-log_rate - log_mills(z))
    return anchor.centre - z * sigma, sigma


TRUNCATED_NORMAL = Family(
    name="truncated_normal",
    parameters=("mu", "sigma"),
    formula="P(t) = Φ((mu − t)/sigma) / Φ(mu/sigma)",
    paper=NORMAL_PAPER,
    log_survival=_truncated_log_survival,
    log_density=_truncated_log_density,
    log_hazard=lambda t, mu, sigma: -log_mills((t - mu) / sigma) - np.log(sigma),
    mean_residual_life=lambda age, mu, sigma: sigma * normal_excess((age - mu) / sigma),
    age_at=lambda hazard, mu, sigma: np.where(
        mu > -100 * sigma,
        np.maximum(mu + sigma * normal_score(hazard - special.log_ndtr(mu / sigma)), 1e-12 * sigma),
        hazard * sigma * (sigma / -mu),
    ),
    age_at_is_exact=False,
    from_working=_truncated_from_working,
    to_working=_truncated_to_working,
    starts=lambda level, slope: [(np.log(level * slope), np.sqrt(np.maximum(slope - 1, 0.1)))],
    spans=(LOG_LEVEL, FOLDED_STEEPNESS),
    flat_limit=Obstacle.MU_UNBOUNDED,
    signed=("mu",),
)


def _lognormal_mean_residual_life(age: Floats, mu: Floats, sigma: Floats) -> Floats:
    z = (np.log(age) - mu) / sigma
    young = np.exp(mu + sigma**2 / 2 + special.log_ndtr(sigma - z) - special.log_ndtr(-z)) - age
    return np.where(z < 0, young, age * np.expm1(log_mills(z - sigma) - log_mills(z)))


def _lognormal_from_working(anchor: Anchor, z: Floats, log_slope: Floats) -> Parameters:
    sigma = np.exp(-log_slope)
    return np.log(anchor.centre) - z * sigma, sigma


def _lognormal_starts(level: Floats, slope: Floats) -> list[Parameters]:
    z, rise = normal_line(level, slope)
    return [(z, np.log(rise))]


LOGNORMAL = Family(
    name="lognormal",
    parameters=("mu", "sigma"),
    formula="P(t) = Φ((mu − ln t)/sigma)",
    paper=LOGNORMAL_PAPER,
    log_survival=lambda t, mu, sigma: special.log_ndtr((mu - np.log(t)) / sigma),
    log_density=lambda t, mu, sigma: log_bell((np.log(t) - mu) / sigma) - np.log(sigma) - np.log(t),
    log_hazard=lambda t, mu, sigma: -log_mills((np.log(t) - mu) / sigma) - np.log(sigma) - np.log(t),
    mean_residual_life=_lognormal_mean_residual_life,
    age_at=lambda hazard, mu, sigma: np.exp(mu + sigma * normal_score(hazard)),
    from_working=_lognormal_from_working,
    to_working=lambda anchor, mu, sigma: ((np.log(anchor.centre) - mu) / sigma, -np.log(sigma)),
    starts=_lognormal_starts,
    spans=(LEVEL, LOG_STEEPNESS),
    flat_limit=Obstacle.SIGMA_UNBOUNDED,
    signed=("mu",),
)
