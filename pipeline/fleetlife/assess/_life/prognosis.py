"""Figures for units that each have their own age and pace, with bounds under every plausible model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from fleetlife._settings.project import PartSettings
from fleetlife.fit._life.cohorts import in_cohort
from fleetlife.fit._life.history import severity
from fleetlife.fit._life.model import Ageing, Causes, best_of
from fleetlife.models._arrays import Bools, Floats
from fleetlife.models._life.ensemble import Quantity
from fleetlife.models._life.estimate import LifeEstimate
from fleetlife.models._life.law import Law, quietly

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
    margin: Floats | None  # the factor by which a pace that comes from covariates may be out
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
        if self.margin is None:
            return bound
        sign, value = (-1 if side == "lower" else 1), at_pace(self.pace)
        shifts = [sign * np.log(at_pace(self.pace * self.margin**power) / value) for power in (-1, 1)]
        wider = value * np.exp(sign * np.hypot(np.log(bound / value), np.maximum(*shifts)))
        return np.where(np.isnan(wider), bound, wider)

    def reach(self, further: Floats | float) -> Floats:
        """The age after `further` operating time, as a multiple of the oldest observed one."""
        return self.estimate.reach((self.virtual_age + further) * self.pace)

    def _at_pace(self, pace: Floats, quantity: Quantity, arrays: tuple[Floats | float, ...]) -> Floats:
        law = self.estimate.law
        if law is None:
            return np.full(np.broadcast(pace, *arrays).shape, np.nan)
        return quantity(law, self.virtual_age * pace, pace, *arrays)


def in_line_service(settings: PartSettings) -> PartSettings:
    """For ages that are in line service already, whatever the unit's cohort."""
    return settings.model_copy(update={"lead_severity": 1.0})


def prognoses(causes: Causes, units: pd.DataFrame, settings: PartSettings) -> list[tuple[Bools, Prognosis]]:
    """The rows of `units` that each model speaks for: the adjusted one wherever the covariates are known,
    and its own for a cohort that fails earlier than the other.

    `units` has life_age, repaired_at, cohort and the covariates.
    """
    pace: Floats = np.full(len(units), np.nan)
    margin: Floats = np.ones(len(units))
    if causes.effects:
        pace, margin = causes.effects.pace(units), causes.effects.pace_margin(units, settings.confidence)
    known = np.isfinite(pace)
    pace = np.where(known, pace, 1.0) * severity(units, settings)
    columns = np.stack([units["life_age"], units["repaired_at"], pace, margin])[..., None]
    apart = np.zeros(len(units), dtype=bool)
    if causes.harsher:
        apart = in_cohort(units, causes.harsher_cohort) & (known | (causes.effects is None))
    groups = []
    for rows, ageing in (
        (apart, causes.harsher),
        (known & ~apart, causes.adjusted),
        (~known & ~apart, causes.pooled),
    ):
        if ageing and rows.any():
            life_age, repaired_at, paces, margins = columns[:, rows]
            doubt = margins if known[rows].all() else None
            groups.append((rows, Prognosis(ageing, life_age, repaired_at, paces, doubt, settings.confidence)))
    return groups
