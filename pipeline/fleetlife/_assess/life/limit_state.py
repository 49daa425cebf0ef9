"""The residual life of a repaired unit: the time until the failure after the last repair that is allowed."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fleetlife._assess.life.prognosis import Prognosis
from fleetlife._base.arrays import Floats, Ints
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.law_sample import DRAWS, weighted_quantiles
from fleetlife._models.recurrence import failure_times

# Limits on time. States are simulated on a grid of at most so many, and interpolated between.
_NODES_ON_A_LINE, _NODES_ACROSS_A_PLANE = 24, 7
_LAWS = 64


@quietly
def limit_state(prognosis: Prognosis, repairs_left: Ints, gamma: float) -> tuple[Floats, Floats, Floats]:
    """Return the mean, the gamma life and its lower bound."""
    gamma_life = partial(np.quantile, q=1 - gamma, method="hazen")
    paces = np.broadcast_to(prognosis.paces.with_factors, (len(repairs_left), DRAWS))
    lives = [
        _summary(prognosis, repairs_left, laws[number], kept, paces[:, [draw]], gamma_life)
        for kept, sample in prognosis.samples.items()
        for laws, draws in sample.picked(_LAWS // len(prognosis.samples))
        for number, draw in enumerate(draws)
    ]
    (lower,) = weighted_quantiles(np.stack(lives, axis=-1), np.ones(len(lives)), [1 - prognosis.confidence])
    if (law := prognosis.estimate.law) is None:
        return np.full_like(lower, np.nan), np.full_like(lower, np.nan), lower
    mean, life = (
        _summary(prognosis, repairs_left, law, prognosis.kept, prognosis.pace, of_paths)
        for of_paths in (np.mean, gamma_life)
    )
    return mean, life, np.fmin(lower, life)


def _summary(
    prognosis: Prognosis,
    repairs_left: Ints,
    law: Law,
    kept: float,
    pace: Floats,
    of_paths: Callable[..., Floats],
) -> Floats:
    """Return, for each unit, a summary of the simulated times to its limit state under one law."""
    from scipy.interpolate import RegularGridInterpolator

    life_age, repaired_at = prognosis.life_age * pace, prognosis.repaired_at * pace
    if kept in (0, 1):
        # Then only the virtual age matters.
        life_age, repaired_at = life_age + kept * repaired_at, np.zeros_like(repaired_at)
    most = _NODES_ACROSS_A_PLANE if repaired_at.any() else _NODES_ON_A_LINE
    axes = [_nodes(ages, most) for ages in (life_age, repaired_at)]
    ages, repairs = (grid[..., None] for grid in np.meshgrid(*axes, indexing="ij"))
    times = of_paths(failure_times(law, kept, ages, repairs, int(repairs_left.max()) + 1), axis=-1)
    logs = RegularGridInterpolator(axes, np.log(np.clip(np.moveaxis(times, 0, -1), 1e-300, 1e300)))
    states = np.clip(np.hstack([life_age, repaired_at]), *np.array([axis[[0, -1]] for axis in axes]).T)
    return np.exp(np.take_along_axis(logs(states), repairs_left[:, None], axis=1)) / pace


def _nodes(ages: Floats, most: int) -> Floats:
    distinct = np.unique(ages)
    if len(distinct) <= most:
        return distinct
    # Closer together among the young, whose prospects change fastest.
    return distinct[0] + (distinct[-1] - distinct[0]) * np.linspace(0, 1, most) ** 1.5
