"""How long the units that reach an assigned life stay within their limits, by their readings."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetlife._core.results.by_readings import WearResult
from fleetlife._settings.project import PartSettings
from fleetlife.assess._outlook import Curves, Outlook, Survival
from fleetlife.assess._roster import Roster
from fleetlife.models._arrays import Floats

_FURTHER = np.r_[0, np.geomspace(0.002, 5, 48)]  # in assigned lives
_HARDLY_A_UNIT = 0.01


def _why_serviced(practised: bool, settings: PartSettings) -> str:
    if not (settings.serviced and (settings.assigned_life or settings.assigned_years)):
        return ""
    if {"serviced", "maintenance_threshold"} & settings.model_fields_set:
        return "settings"
    return "practice" if practised else ""


@dataclass(frozen=True, eq=False)
class WearLimits:
    curves: Curves
    age: Floats  # a column, with a row per unit in service
    count: Floats  # 0 for a unit of which the readings say nothing
    serviced: str  # why worn units can be taken to be serviced in time: settings, practice, or not at all

    @classmethod
    def of(
        cls, wear: Outlook[WearResult], practised: bool, roster: Roster, settings: PartSettings
    ) -> Self | None:
        count = (
            roster.units.count
            * (wear.result.units.basis != "")
            * ~np.isnan(wear.result.units.time_to_risk)
            * 1.0
        )
        if wear.curves is None or not count.any():
            return None
        return cls(wear.curves, roster.units.age[:, None], count, _why_serviced(practised, settings))

    def lower(self, assigned: float, gamma: float) -> float:
        """How much longer the share `gamma` of the units that reach `assigned` stay within their limits."""
        return self._further(self.curves.lower, assigned, gamma)

    def upper(self, assigned: float, gamma: float) -> float:
        return self._further(self.curves.upper, assigned, gamma)

    def _further(self, survival: Survival, assigned: float, gamma: float) -> float:
        within = self.count @ survival(np.maximum(assigned * (1 + _FURTHER) - self.age, 0))
        if within[0] < _HARDLY_A_UNIT:
            return 0.0
        lost = np.maximum.accumulate(1 - within / within[0])
        return assigned * float(np.interp(1 - gamma, lost, _FURTHER, right=np.inf))
