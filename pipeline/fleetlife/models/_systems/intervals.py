"""What an overhaul period costs and risks, for every length of it at once."""

from dataclasses import dataclass

import numpy as np

from fleetlife.models._arrays import Floats
from fleetlife.models._systems.states import States

# Below this chance of still flying, a ratio of chances is rounding error.
_STILL_FLYING = 1e-200


@dataclass(frozen=True)
class Periods:
    """By the number of flights between overhauls, from 1: expectations over one period.

    A failure ends the period, so rates are per hour flown. Per hour planned, they would all fall to zero
    for a long enough interval.
    """

    hours: Floats
    repairs: Floats
    failures: Floats
    worst_risk: Floats  # per flight hour, in the worst flight that the system begins

    @classmethod
    def of(cls, states: States, flight_hours: float) -> "Periods":
        risk = states.failing / np.maximum(states.flown, _STILL_FLYING) / flight_hours
        hours = flight_hours * np.cumsum(states.flown)
        return cls(hours, states.repairs, states.failed, np.maximum.accumulate(risk))

    @property
    def average_risk(self) -> Floats:
        return self.failures / self.hours

    def total(self, per_overhaul: float, per_repair: float, per_failure: float) -> Floats:
        return per_overhaul + per_repair * self.repairs + per_failure * self.failures


def failed_since_new(failed: Floats, periods: int) -> Floats:
    """The chance of a failure so far, through several periods that each repeat `failed`."""
    hazard = -np.log1p(-np.minimum(failed, np.nextafter(1.0, 0.0)))
    return -np.expm1(-(np.arange(periods)[:, None] * hazard[-1] + hazard)).ravel()
