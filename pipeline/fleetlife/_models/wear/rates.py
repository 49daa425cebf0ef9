"""How units' wear rates depend on their conditions and their groups."""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from fleetlife._base.arrays import Floats, Ints, divided
from fleetlife._base.obstacles import Obstacle, ObstacleError
from fleetlife._models.wear.changes import Changes
from fleetlife._models.wear.model import WearModel
from fleetlife._models.wear.paths import Paths

_ROUNDS = 30  # of reweighted least squares; a limit on time
_BETWEEN_SHARES = np.array([0.2, 0.4, 0.6, 0.8, 0.95])[:, None, None]  # of the variance of log rates
_SCALES = np.geomspace(0.05, 3, 24)[:, None]  # the total variances tried, as multiples of the one seen


class OwnRates(NamedTuple):
    """By path, positive the way that the fleet wears. A path with no evidence has an infinite variance."""

    rate: Floats
    variance: Floats
    exponent: float  # a rate is a pace to this power


def own_rates(model: WearModel, paths: Paths) -> OwnRates:
    curve = model.fleet.curve
    solution = Changes(paths, curve).solve(model.fleet.noise)
    variance = divided(1.0, solution.information, np.inf)
    way = np.sign(model.fleet.rate.mean) or 1.0
    return OwnRates(way * solution.own_rate, variance, curve.exponent if curve.bends == "time" else 1.0)


def regress_pace(rates: OwnRates, design: Floats) -> tuple[Floats, Floats]:
    """The slopes of log pace, and their covariance. Rates scatter in proportion, and may be negative."""
    known = np.isfinite(rates.variance) & np.isfinite(design).all(axis=1)
    rate, variance, terms = rates.rate[known], rates.variance[known], design[known]
    spread = terms.std(axis=0) if len(terms) else np.zeros(1)
    if len(rate) < terms.shape[1] + 3 or not spread.all() or rate.mean() <= 0:
        raise ObstacleError(Obstacle.TOO_FEW_WEARING)
    terms = np.column_stack([np.ones(len(rate)), (terms - terms.mean(axis=0)) / spread])
    if np.linalg.matrix_rank(terms, tol=1e-6) < terms.shape[1]:
        raise ObstacleError(Obstacle.COLLINEAR_COVARIATES)
    slopes, scatter = np.r_[np.log(rate.mean()), np.zeros(len(spread))], 0.1
    for _ in range(_ROUNDS):
        mean = np.exp(terms @ slopes)
        off, weight = rate / mean - 1, 1 / (scatter + variance / mean**2)
        # The ridge keeps a level that does not wear at all from running away.
        covariance = np.linalg.inv(terms.T * weight @ terms + 0.01 * np.eye(len(slopes)))
        slopes += np.clip(covariance @ (terms.T @ (weight * off)), -0.5, 0.5)
        scatter *= np.clip(weight @ off**2 / (len(rate) - len(slopes)), 0.3, 3)
        scatter = max(scatter, 1e-6)
    units = spread * rates.exponent
    return slopes[1:] / units, covariance[1:, 1:] / np.outer(units, units)


class GroupPaces(NamedTuple):
    log_factor: float  # Bayes' factor against all alike
    log_pace: Floats  # by level, shrunk towards 0, and then one for a new level
    doubt: Floats


def compare_rates(rates: OwnRates, level: Ints, levels: int) -> GroupPaces | None:
    """A random-effects model of log rates. Paths whose rate is mostly noise are left out."""
    known = (rates.rate > 2 * np.sqrt(rates.variance)) & (level >= 0)
    logs, level = np.log(rates.rate[known]), level[known]
    if not 1 < len(np.unique(level)) <= len(level) / 2 or not logs.var():
        return None
    noise, logs = rates.variance[known] / rates.rate[known] ** 2, logs - logs.mean()
    # One stray unit must not make its group look different. It gets a flag of its own.
    reach = 6 * np.quantile(np.abs(logs - np.median(logs)), 0.75)
    logs = np.clip(logs, np.median(logs) - reach, np.median(logs) + reach)
    shares, total = np.r_[[[[0.0]]], _BETWEEN_SHARES], _SCALES * logs.var()
    weight = 1 / ((1 - shares) * total + noise)
    member = np.argsort(level, kind="stable")
    present, first = np.unique(level[member], return_index=True)
    mass, pull = (np.add.reduceat(values[..., member], first, axis=-1) for values in (weight, weight * logs))
    shrinkage = 1 / (1 + shares * total * mass)
    mean = np.sum(shrinkage * pull, axis=-1, keepdims=True) / np.sum(shrinkage * mass, axis=-1, keepdims=True)
    pull = pull - mean * mass
    misfit = np.sum(weight * (logs - mean) ** 2 - np.log(weight), axis=-1)
    misfit -= np.sum(shares * total * shrinkage * pull**2 + np.log(shrinkage), axis=-1)
    misfit += np.log(np.sum(shrinkage * mass, axis=-1))
    heights = -misfit / 2
    log_factor = logsumexp(heights[1:]) - np.log(len(_BETWEEN_SHARES)) - logsumexp(heights[0])
    best = np.unravel_index(heights[1:].argmax(), heights[1:].shape)
    between = (shares * total)[1:][best].item()
    log_pace, variance = np.zeros(levels + 1), np.full(levels + 1, between)
    log_pace[present] = between * (shrinkage * pull)[1:][best]
    variance[present] = between * shrinkage[1:][best]
    return GroupPaces(float(log_factor), log_pace / rates.exponent, np.sqrt(variance) / rates.exponent)
