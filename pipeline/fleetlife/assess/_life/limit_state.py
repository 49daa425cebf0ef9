"""Residual life under a limited number of repairs: the time to the failure after the last allowed one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fleetlife.assess._life.prognosis import Prognosis
from fleetlife.models._arrays import Floats, Ints
from fleetlife.models._life.law import Law, quietly
from fleetlife.models._recurrence import failure_times

# States are simulated on a grid of at most this many, and interpolated between.
_NODES_ON_A_LINE, _NODES_ACROSS_A_PLANE = 24, 7

# Of a law, the share of age kept, and the grid's two ages. The last axis runs through the failures to come.
_Figure = Callable[[Law, float, Floats, Floats], Floats]


@quietly
def limit_state(prognosis: Prognosis, repairs_left: Ints, gamma: float) -> tuple[Floats, Floats, Floats]:
    """Columns of mean and gamma residual life, and the lower bound on the latter."""
    margin = 1.0 if prognosis.margin is None else prognosis.margin
    paces = prognosis.pace * np.hstack(np.broadcast_arrays(1 / margin, np.ones_like(prognosis.pace), margin))
    failures = int(repairs_left.max()) + 1

    def summary(reduce: Callable[..., Floats]) -> _Figure:
        return lambda law, kept, life_age, repaired_at: np.moveaxis(
            reduce(failure_times(law, kept, life_age[..., None], repaired_at[..., None], failures), axis=-1),
            0,
            -1,
        )

    def lookup(kept: float, laws: list[Law], figure: _Figure) -> Callable[[Floats], Floats]:
        return _least_by_state(prognosis, paces, repairs_left, kept, laws, figure)

    quantile = summary(partial(np.quantile, q=1 - gamma, method="hazen"))
    bounds = [
        lookup(kept, _one_by_one(estimate.limiting_laws(prognosis.confidence).members), quantile)
        for kept, estimate in prognosis.ageing.items()
        if estimate.has_bounds
    ]
    lower = np.fmin.reduce([bound(prognosis.pace) for bound in bounds])
    if (law := prognosis.estimate.law) is None:
        return np.full_like(lower, np.nan), np.full_like(lower, np.nan), lower
    mean, life = (lookup(prognosis.kept, [law], figure) for figure in (summary(np.mean), quantile))
    return mean(prognosis.pace), life(prognosis.pace), prognosis.widened("lower", lower, life)


def _one_by_one(members: tuple[Law, ...]) -> list[Law]:
    return [laws[at] for laws in members for at in range(len(laws.values[0]))]


def _least_by_state(
    prognosis: Prognosis, paces: Floats, repairs_left: Ints, kept: float, laws: list[Law], figure: _Figure
) -> Callable[[Floats], Floats]:
    """From each unit's pace to its least figure under `laws`. `paces` holds all that will be asked for."""
    from scipy.interpolate import RegularGridInterpolator

    life_age, repaired_at = prognosis.life_age, prognosis.repaired_at
    if kept in (0, 1):
        # Then only the virtual age matters.
        life_age, repaired_at = life_age + kept * repaired_at, np.zeros_like(repaired_at)
    most = _NODES_ACROSS_A_PLANE if repaired_at.any() else _NODES_ON_A_LINE
    axes = [_nodes(ages * paces, most) for ages in (life_age, repaired_at)]
    grid = np.meshgrid(*axes, indexing="ij")
    least = np.fmin.reduce([figure(law, kept, *grid) for law in laws])
    logs = RegularGridInterpolator(axes, np.log(np.clip(least, 1e-300, 1e300)))

    def at(pace: Floats) -> Floats:
        each = logs(
            np.clip(np.hstack([life_age * pace, repaired_at * pace]), *np.array([a[[0, -1]] for a in axes]).T)
        )
        return np.exp(np.take_along_axis(each, repairs_left[:, None], axis=1)) / pace

    return at


def _nodes(ages: Floats, most: int) -> Floats:
    distinct = np.unique(ages)
    if len(distinct) <= most:
        return distinct
    # Closer together among the young, whose prospects change fastest.
    return distinct[0] + (distinct[-1] - distinct[0]) * np.linspace(0, 1, most) ** 1.5
