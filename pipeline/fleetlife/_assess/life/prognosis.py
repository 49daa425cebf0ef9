"""Figures for units that each have their own age and pace, with bounds under every plausible model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints
from fleetlife._fit.life.lives import severity
from fleetlife._fit.life.part_life import Ageing, Causes, best_of
from fleetlife._models.life.ensemble import Quantity
from fleetlife._models.life.estimate import LifeEstimate
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.recurrence import failure_times
from fleetlife._settings.assessing import FigureSettings
from fleetlife._settings.fitting import FitSettings

Side = Literal["lower", "upper"]


def mean_life(law: Law, age: Floats, pace: Floats) -> Floats:
    return law.mean_residual_life(age) / pace


def gamma_life(law: Law, age: Floats, pace: Floats, gamma: Floats) -> Floats:
    return law.gamma_residual_life(age, gamma) / pace


def hazard_within(law: Law, age: Floats, pace: Floats, further: Floats) -> Floats:
    return -law.log_conditional_survival(age, further * pace)


@dataclass(frozen=True, eq=False)
class Prognosis:
    """The arrays are columns, a row to a unit, and ages are in the unit's own operating time.

    A quantity is a function of a law, the virtual age on the law's scale, the pace, and any further arrays.
    """

    ageing: Ageing
    life_age: Floats
    repaired_at: Floats
    pace: Floats  # age gained on the law's scale in a unit of operating time
    log_margins: Floats | None  # two columns: how much slower and how much faster the pace may be
    confidence: float

    @property
    def estimate(self) -> LifeEstimate:
        return best_of(self.ageing)

    @property
    def kept(self) -> float:
        return next(iter(self.ageing))

    @property
    def virtual_age(self) -> Floats:
        return self.life_age + self.kept * self.repaired_at

    @property
    def pace_limits(self) -> tuple[Floats, Floats]:
        slower, faster = (0.0, 0.0) if self.log_margins is None else self.log_margins
        return self.pace * np.exp(-slower), self.pace * np.exp(faster)

    def value(self, quantity: Quantity, *arrays: Floats | float) -> Floats:
        """NaN where there is no estimate."""
        return self._at_pace(self.pace, quantity, arrays)

    def bound(self, side: Side, quantity: Quantity, *arrays: Floats | float) -> Floats:
        laws_alone = [
            getattr(estimate, side)(
                quantity,
                (self.life_age + kept * self.repaired_at) * self.pace,
                self.pace,
                *arrays,
                confidence=self.confidence,
            )
            for kept, estimate in self.ageing.items()
        ]
        bound = (np.fmin if side == "lower" else np.fmax).reduce(laws_alone)
        return self.widened(side, bound, lambda pace: self._at_pace(pace, quantity, arrays))

    @quietly
    def widened(self, side: Side, bound: Floats, at_pace: Callable[[Floats], Floats]) -> Floats:
        """Adds the doubt about the pace to a positive figure's bound, in squares and on a log scale."""
        if self.log_margins is None:
            return bound
        sign, value = (-1 if side == "lower" else 1), at_pace(self.pace)
        shifts = [sign * np.log(at_pace(pace) / value) for pace in self.pace_limits]
        wider = value * np.exp(sign * np.hypot(np.log(bound / value), np.maximum(np.maximum(*shifts), 0)))
        return np.where(np.isnan(wider), bound, wider)

    def reach(self, further: Floats | float) -> Floats:
        """The age after `further` operating time, as a multiple of the oldest observed one."""
        return self.estimate.reach((self.virtual_age + further) * self.pace)

    def _at_pace(self, pace: Floats, quantity: Quantity, arrays: tuple[Floats | float, ...]) -> Floats:
        law = self.estimate.law
        if law is None:
            return np.full(np.broadcast(pace, *arrays).shape, np.nan)
        return quantity(law, self.virtual_age * pace, pace, *arrays)


def in_line_service(settings: FigureSettings) -> FigureSettings:
    """For ages that are in line service already, whatever the unit's cohort."""
    return settings.model_copy(update={"lead_severity": 1.0})


def prognoses(causes: Causes, units: pd.DataFrame, settings: FitSettings) -> list[tuple[Bools, Prognosis]]:
    """Each fit with the rows of `units` that it is for.

    `units` has life_age, repaired_at, cohort and the columns that the pace depends on.
    """
    pace = causes.pace(units) * causes.groups.recent.pace(units)
    known, margins = np.isfinite(pace), causes.log_margins(units, settings.confidence)
    pace = np.where(known, pace, 1.0) * severity(units, settings)
    columns = np.stack([units["life_age"], units["repaired_at"], pace])[..., None]
    found = []
    for rows, ageing in causes.fits_for(units):
        if rows.any():
            life_age, repaired_at, paces = columns[:, rows]
            doubt = margins[:, rows, None] if margins is not None and known[rows].all() else None
            found.append((rows, Prognosis(ageing, life_age, repaired_at, paces, doubt, settings.confidence)))
    return found


# States are simulated on a grid of at most this many, and interpolated between.
_NODES_ON_A_LINE, _NODES_ACROSS_A_PLANE = 24, 7

# Of a law, the share of age kept, and the grid's two ages. The last axis runs through the failures to come.
_Figure = Callable[[Law, float, Floats, Floats], Floats]


@quietly
def limit_state(prognosis: Prognosis, repairs_left: Ints, gamma: float) -> tuple[Floats, Floats, Floats]:
    """The mean, gamma life and lower bound until the failure after the last repair that is allowed."""
    paces = np.hstack([prognosis.pace, *prognosis.pace_limits])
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
