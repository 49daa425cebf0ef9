"""How long a unit that has reached its assigned life may run on, by failures and by readings."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fleetlife._core.part_data import PartData
from fleetlife._core.results.by_readings import (
    WearResult,
)
from fleetlife._core.tables import LEAD, LINE, RENEWED
from fleetlife._settings.project import PartSettings
from fleetlife.assess._life.prognosis import Prognosis, gamma_life, in_line_service, prognoses
from fleetlife.assess._outlook import Curves, Outlook, Survival
from fleetlife.assess._roster import Roster
from fleetlife.fit._life.part_life import Causes, PartLife
from fleetlife.models._arrays import Floats

_LINE_ALONE = "going by the line units, which fail earlier than the lead ones"
_EARLY_FAILURES_MISSING = "allowing for the early failures that the log seems to lack"


class Support(NamedTuple):
    """Bounds on the gamma residual life at the assigned life, for the unit that it is least for."""

    lower: float
    upper: float
    room: float  # the extension that would take a unit to `max_reach` times the oldest observed age
    poor_fit: bool
    proviso: str = ""  # the reading of the data that gives `lower`, where it is not the plain one

    @property
    def extension(self) -> float:
        """The largest one that the data support."""
        return 0.0 if self.poor_fit else float(np.nan_to_num(np.clip(self.lower, 0, max(self.room, 0))))


def support(model: PartLife, conditions: pd.DataFrame, assigned: float, settings: PartSettings) -> Support:
    """`conditions` has a row for each set of covariates that the extension must hold for."""
    settings = in_line_service(settings)
    cases = conditions.assign(life_age=assigned, repaired_at=0.0, cohort=LINE)
    if model.repairs:
        # A unit may reach its assigned life just repaired, or as long after a repair as any has run.
        since = np.linspace(0, min(assigned, model.estimate.oldest_age), 5)
        cases = pd.concat([cases.assign(life_age=age, repaired_at=assigned - age) for age in since])
    least = _under(model.all_causes, cases, settings)
    for causes, proviso in ((model.by_modes, ""), (model.from_first_rows, _EARLY_FAILURES_MISSING)):
        if causes:
            other = _under(causes, cases, settings)
            if not other.lower >= least.lower:
                least = least._replace(lower=other.lower, proviso=proviso)
            least = least._replace(upper=max(least.upper, other.upper))
    return least


def _under(causes: Causes, cases: pd.DataFrame, settings: PartSettings) -> Support:
    found = [_support(prognosis, settings) for _, prognosis in prognoses(causes, cases, settings)]
    lower, upper, room = np.min([one[:3] for one in found], axis=0).tolist()
    # The extension is for the line fleet, which lead units that fail earlier cannot condemn.
    upper = np.inf if causes.harsher_cohort == LEAD else upper
    proviso = _LINE_ALONE if causes.harsher_cohort == LINE else ""
    return Support(lower, upper, room, any(one.poor_fit for one in found), proviso)


def _support(prognosis: Prognosis, settings: PartSettings) -> Support:
    def least(figures: Floats) -> float:
        return float(figures.min())

    furthest = settings.max_reach * prognosis.estimate.oldest_age
    return Support(
        least(prognosis.bound("lower", gamma_life, settings.gamma)),
        least(prognosis.bound("upper", gamma_life, settings.gamma)),
        least(furthest / prognosis.pace - prognosis.virtual_age),
        prognosis.estimate.poor_fit,
    )


_FURTHER = np.r_[0, np.geomspace(0.002, 5, 48)]  # in assigned lives
_HARDLY_A_UNIT = 0.01


@dataclass(frozen=True, eq=False)
class WearLimits:
    curves: Curves
    age: Floats  # a column, with a row per unit in service
    count: Floats  # 0 for a unit of which the readings say nothing
    serviced: bool  # the log shows that worn units are renewed, so wear need not end a unit's life

    @classmethod
    def of(
        cls, wear: Outlook[WearResult], part: PartData, roster: Roster, settings: PartSettings
    ) -> Self | None:
        count = roster.units.count * (wear.result.units.basis != "").astype(float)
        if wear.curves is None or not count.any():
            return None
        renewed = bool((part.operating["event"].to_numpy() == RENEWED).any())
        return cls(wear.curves, roster.units.age[:, None], count, renewed and settings.serviced)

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
