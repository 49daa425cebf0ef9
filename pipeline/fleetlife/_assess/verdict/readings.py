"""What readings can support, where a part's lives end by wear and too few have ended to show when."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._assess.verdict.at_the_limit import AtTheLimit
from fleetlife._assess.verdict.support import AtAssignedLife
from fleetlife._assess.verdict.wear_limits import WearLimits
from fleetlife._assess.wear.parameter import path_ages
from fleetlife._fit.life.part_life import PartLife, best_of
from fleetlife._fleet.paths.wear_paths import by_parameter
from fleetlife._models.life.estimate import FEWEST_FAILURES
from fleetlife._models.wear.unseen import several
from fleetlife._results.verdict import CLOCK, FAILURES, LAW, READINGS, Evidence, judge

_EVIDENT_WEAR = (
    0.2  # a judgement: with less on the longest paths, nothing shows that lives end by this parameter
)


@dataclass(frozen=True, eq=False)
class ByReadings:
    limit: AtTheLimit
    wear: WearLimits
    seen: float  # on the limit's counter

    @classmethod
    def of(cls, limit: AtTheLimit, wear: WearLimits) -> Self | None:
        """None unless wear is evident, and the failures that it does not explain can be set apart."""
        model, request, part = limit.model, limit.request, limit.part
        unexplained = model.estimate.failures and not model.other_causes
        if request.counter.is_calendar or unexplained or model.all_causes.adjusted or model.repairs:
            return None
        longest = [
            _longest(rows) for name, rows in by_parameter(part.paths).items() if name not in part.adjustable
        ]
        if not any(len(one) > 2 and one["wear"].median() > _EVIDENT_WEAR for one in longest):
            return None
        if not (rows := limit.arriving).any():
            return None
        # A path runs from the unit's last overhaul, and the limit's counter perhaps from elsewhere.
        gauge, read_to = limit.gauge, min(one["life_age"].min() for one in longest)
        worn_for = path_ages(part, next(iter(by_parameter(part.paths))), limit.roster.units)
        seen = np.median((limit.used + (read_to - worn_for) * gauge.per_age)[rows])
        return cls(limit, wear.still_to_reach(request.assigned), float(seen))

    def joined_with(self, rows: list[Evidence], gamma: float, confidence: float) -> list[Evidence]:
        """Where the readings support more than the lives alone, they stand in for those."""
        assigned, of_lives = self.limit.request.assigned, (LAW, FAILURES, CLOCK)
        by_lives = judge([row for row in rows if row.source in of_lives], np.inf)
        lasting = self.wear.lower(assigned, gamma, confidence, self._other_hazard(gamma, confidence))
        supported = min(lasting, self.seen - assigned, by_lives.refused_beyond)
        if supported <= (by_lives.supported or 0):
            return rows
        only_refusing = (replace(row, supported=np.inf) if row.source in of_lives else row for row in rows)
        return [Evidence(READINGS, supported=supported), *only_refusing]

    def _other_hazard(self, gamma: float, confidence: float) -> float:
        """Return its upper bound on the limit's counter.

        Too few failures for a law count as a constant rate.
        """
        model, arrivals = self.limit.model, self.limit.leading.arrivals
        estimate = best_of(model.other_causes.pooled) if model.other_causes else model.estimate
        if estimate.failures >= FEWEST_FAILURES:
            lower = min(one.by_law.lower for one in self._other_causes.supports(gamma, confidence).values())
            return float(-np.log(gamma) / lower) if lower > 0 else 1e300
        lives = self.limit.lives
        served = lives["count"] @ (lives["age"] - lives["entry_age"]).clip(0)
        rate = special.gammaincinv(estimate.failures + 1, confidence) / served if served else 1e300
        return float(rate * np.average(arrivals.pace, weights=arrivals.units))

    @cached_property
    def _other_causes(self) -> AtAssignedLife:
        limit = self.limit
        others = PartLife(limit.model.other_causes or limit.model.all_causes)
        return AtAssignedLife(others, limit.cases, limit.leading.arrivals, limit.settings)


def _longest(readings: pd.DataFrame) -> pd.DataFrame:
    """Return the ends of the several longest paths. Wear has been seen as far as all of those reach."""
    ends = readings[~readings["wild"]].groupby("path")[["life_age", "wear"]].last()
    return ends.nlargest(several(len(ends)), "life_age")
