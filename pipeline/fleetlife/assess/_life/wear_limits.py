"""What a part's readings say of running past its assigned life."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetlife._core.results import Outlook, Survival
from fleetlife._core.tables import RENEWED, PartData
from fleetlife._settings.project import PartSettings
from fleetlife.assess._roster import Roster
from fleetlife.models._arrays import Floats

_FURTHER = np.r_[0, np.geomspace(0.002, 5, 48)]  # in assigned lives
_HARDLY_A_UNIT = 0.01


@dataclass(frozen=True, eq=False)
class WearLimits:
    outlook: Outlook
    age: Floats  # a column, with a row per unit in service
    count: Floats  # 0 for a unit of which the readings say nothing
    serviced: bool  # the log shows that worn units are renewed, so wear need not end a unit's life

    @classmethod
    def of(cls, wear: Outlook, part: PartData, roster: Roster, settings: PartSettings) -> Self | None:
        count = (roster.units["count"] * (wear.units["basis"] != "")).to_numpy(dtype=float)
        renewed = bool((part.operating["event"].to_numpy() == RENEWED).any())
        age = roster.units["age"].to_numpy()[:, None]
        return cls(wear, age, count, renewed and settings.serviced) if count.any() else None

    def lower(self, assigned: float, gamma: float) -> float:
        """How much longer the share `gamma` of the units that reach `assigned` stay within their limits."""
        return self._further(self.outlook.survival_lower, assigned, gamma)

    def upper(self, assigned: float, gamma: float) -> float:
        return self._further(self.outlook.survival_upper, assigned, gamma)

    def _further(self, survival: Survival | None, assigned: float, gamma: float) -> float:
        assert survival is not None
        within = self.count @ survival(np.maximum(assigned * (1 + _FURTHER) - self.age, 0))
        if within[0] < _HARDLY_A_UNIT:
            return 0.0
        lost = np.maximum.accumulate(1 - within / within[0])
        return assigned * float(np.interp(1 - gamma, lost, _FURTHER, right=np.inf))
