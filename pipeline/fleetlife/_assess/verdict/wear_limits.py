"""How long the units that reach an assigned life stay within their limits, by their readings."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from fleetlife._assess.outlook import Curves, WearOutlook
from fleetlife._base.arrays import Floats
from fleetlife._fleet.gauges import Gauge
from fleetlife._fleet.roster import Roster
from fleetlife._settings.assessing import VerdictSettings

_FURTHER = np.r_[0, np.geomspace(0.002, 5, 48)]  # in assigned lives
_HARDLY_A_UNIT = 0.01  # expected to reach the assigned life; a share of fewer means nothing


def _why_serviced(practised: bool, settings: VerdictSettings) -> str:
    if not settings.is_serviced:
        return ""
    if settings.states_service:
        return "settings"
    return "practice" if practised else ""


@dataclass(frozen=True, eq=False)
class WearLimits:
    curves_at: Callable[[float], Curves]  # by confidence
    used: Floats  # of the limit's counter: a column, with a row per unit in service
    per_age: Floats  # what that gains in a unit of age
    count: Floats  # 0 for a unit of which the readings say nothing
    serviced: str  # why worn units can be taken to be serviced in time: settings, practice, or not at all
    _within: dict[tuple[str, float, float], Floats] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, wear: WearOutlook, practised: bool, roster: Roster, settings: VerdictSettings) -> Self | None:
        lives = wear.result.units
        count = np.where((lives.basis != "") & ~np.isnan(lives.time_to_risk), roster.units.count, 0.0)
        if not count.any():
            return None
        age = roster.units.age[:, None]
        return cls(wear.curves_at, age, np.ones_like(age), count, _why_serviced(practised, settings))

    def on(self, gauge: Gauge) -> Self:
        known = np.isfinite(gauge.used) & (gauge.per_age > 0)
        used, per_age = (np.where(known, one, 1.0)[:, None] for one in (gauge.used, gauge.per_age))
        return replace(self, used=used, per_age=per_age, count=self.count * known)

    def still_to_reach(self, assigned: float) -> Self:
        """Units that are past the limit are there because they lasted."""
        coming = self.count * (self.used[:, 0] <= assigned)
        return replace(self, count=coming) if coming.any() else self

    def lower(self, assigned: float, gamma: float, confidence: float, hazard: float = 0.0) -> float:
        """How much longer the share `gamma` of the units that reach `assigned` stay within their limits.

        `hazard` is that of failures from other causes, which then count too.
        """
        return self._further("lower", assigned, gamma, confidence, hazard)

    def upper(self, assigned: float, gamma: float, confidence: float) -> float:
        return self._further("upper", assigned, gamma, confidence, 0.0)

    def _further(self, side: str, assigned: float, gamma: float, confidence: float, hazard: float) -> float:
        if (key := (side, assigned, confidence)) not in self._within:
            survival = getattr(self.curves_at(confidence), side)
            to_go = np.maximum(assigned * (1 + _FURTHER) - self.used, 0) / self.per_age
            self._within[key] = self.count @ survival(to_go)
        if (within := self._within[key])[0] < _HARDLY_A_UNIT:
            return 0.0
        lost = np.maximum.accumulate(1 - within / within[0] * np.exp(-hazard * assigned * _FURTHER))
        return assigned * float(np.interp(1 - gamma, lost, _FURTHER, right=np.inf))
