"""The fleet's spread of a quantity, from each unit's noisy estimate of it."""

import numpy as np

from fleetlife.models._arrays import Floats
from fleetlife.models._wear.model import Spread

_GRID = np.linspace(0, 1, 32)
_LEAST_FREEDOM = 3.0
_OUTLYING = 3.5
_NORMAL_MAD = 1.4826


def pool(estimate: Floats, variance: Floats, plausible: float) -> Spread:
    """Averages over every spread that the estimates allow, so that few units give a wide one.

    The prior is half-normal, about as wide as `plausible` or the scatter seen. One unit leaves it so.
    """
    weight = 1 / (variance + np.median(variance) + estimate.var())
    scatter = np.average((estimate - np.average(estimate, weights=weight)) ** 2, weights=weight)
    width = np.sqrt(plausible**2 + scatter + np.median(variance))
    low, high = np.log(1e-6), np.log(4.0)
    for _ in range(2):
        logs = low + (high - low) * _GRID
        between = (width * np.exp(logs)) ** 2
        weights = 1 / (between[:, None] + variance)
        precision = weights.sum(axis=1)
        mean = weights @ estimate / precision
        misfit = (weights * (estimate - mean[:, None]) ** 2 - np.log(weights)).sum(axis=1)
        density = logs - (misfit + np.log(precision) + between / width**2) / 2
        # The second pass covers only where the first found any weight.
        likely, step = logs[density > density.max() - 8], logs[1] - logs[0]
        low, high = likely[0] - step, likely[-1] + step
    chance = np.exp(density - density.max())
    chance /= chance.sum()
    spread = chance @ between
    freedom = 2 / max(chance @ (between / spread - 1) ** 2, 2 / max(len(estimate), 1))
    return Spread(
        float(chance @ mean),
        float(spread),
        float(chance @ (1 / precision)),
        float(max(freedom, _LEAST_FREEDOM)),
    )


def pool_rates(estimate: Floats, variance: Floats) -> Spread:
    return pool(estimate, variance, plausible=abs(float(np.median(estimate))) / 2)


def pool_peers(estimate: Floats, variance: Floats) -> Spread:
    """The rates of ordinary units. Left in, a few fast wearers would hide each other."""
    offset = np.abs(estimate - np.median(estimate))
    usual = max((_NORMAL_MAD * np.median(offset)) ** 2 - np.median(variance), 0.0)
    ordinary = offset**2 <= _OUTLYING**2 * (usual + variance)
    peers = pool_rates(estimate[ordinary], variance[ordinary])
    return Spread(peers.mean, peers.variance, peers.mean_variance, max(float(ordinary.sum()) - 1, 1.0))
