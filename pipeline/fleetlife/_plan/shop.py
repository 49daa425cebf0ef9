"""What becomes of a part's units when they come off: repaired and used again, or replaced by new ones."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats, first_of_run, last_of_run
from fleetlife._base.calendar import DAY
from fleetlife._base.messages import Finding, on_money
from fleetlife._fleet.roster import Roster
from fleetlife._fleet.tables import IN_SHOP, INSTALLED, ON_SHELF, STATE
from fleetlife._models.pool import Turnaround, turnaround
from fleetlife._models.spares import Demand
from fleetlife._settings.policy import PolicySettings

_FEWEST_RETURNS = 3  # a judgement: fewer may be exceptions to the practice
_QUICKEST = 0.1  # of the returns to service; those units hardly waited on the shelf


@dataclass(frozen=True)
class Shop:
    lost: Demand  # the share of each kind of removal that takes a new unit
    days: float | None = None  # None where there is no pool, or its time is unknown
    units: int | None = None  # in it on the report's date, and still expected back; None where not on record
    findings: tuple[Finding, ...] = ()

    @classmethod
    def of(cls, roster: Roster, is_repaired_in_place: bool, settings: PolicySettings) -> Self:
        seen, units, findings = _on_record(roster)
        if not (seen or settings.repair_days) and settings.scrap_share is settings.repair_cost is None:
            return cls(_shares(failures=_past_repair(settings) if is_repaired_in_place else 1.0, others=1.0))
        days = settings.repair_days or (seen.days if seen else None)
        scrap = (seen.lost_share if seen else 0.0) if settings.scrap_share is None else settings.scrap_share
        if is_repaired_in_place and not days:
            return cls(_shares(failures=scrap or _past_repair(settings), others=1.0))
        return cls(_shares(scrap, scrap), days, units, () if settings.repair_days else findings)

    @property
    def scrap_share(self) -> float:
        return float(self.lost.failures)

    def new_units(self, demand: Demand) -> Floats:
        """Return the units that are lost for good. An endless demand for none is none."""
        return np.sum(
            [
                share * one if share else np.zeros_like(one)
                for share, one in zip(self.lost, demand, strict=True)
            ],
            axis=0,
        )

    def repairs(self, demand: Demand) -> Floats:
        """An overhaul has a cost of its own, and is not among these."""
        kept = Demand(*(1 - share for share in self.lost))._replace(overhauls=np.zeros(()))
        return Shop(kept).new_units(demand)

    def with_spares_in_costs(self, settings: PolicySettings) -> PolicySettings:
        """The age of least cost must weigh all that a replacement costs, wherever the user has entered it."""
        if not (settings.costs and (settings.price or settings.repair_cost)):
            return settings
        planned, failure = (
            cost + float(lost * (settings.price or 0) + (1 - lost) * (settings.repair_cost or 0))
            for cost, lost in zip(settings.costs, (self.lost.planned, self.lost.failures), strict=True)
        )
        return settings.model_copy(update={"planned_cost": planned, "failure_cost": failure})


def _shares(failures: float, others: float) -> Demand:
    return Demand(*np.array([failures, 1.0, others, others, others]))


def _past_repair(settings: PolicySettings) -> float:
    """Return the share of a repaired unit's failures that end its life."""
    return 0.0 if settings.max_repairs is None else 1 / (settings.max_repairs + 1)


def _on_record(roster: Roster) -> tuple[Turnaround | None, int | None, tuple[Finding, ...]]:
    """Return the turnaround, and the units in the shop that have not yet outstayed every return."""
    log = roster.gauges.log
    if STATE not in log or not (log[STATE] == IN_SHOP).any():
        return None, None, ()
    stays = _stays(log, roster.as_of.to_datetime64())
    is_open, refitted = stays["end"] == "", stays["end"] == INSTALLED
    # Without a record of the repair, a unit's time off its host includes its wait on the shelf.
    is_logged = (stays["end"] == ON_SHELF).sum() >= _FEWEST_RETURNS
    returned = (stays["end"] == ON_SHELF) | refitted
    if returned.sum() < _FEWEST_RETURNS:
        return None, int(is_open.sum()), ()
    seen = turnaround(stays["days"].to_numpy(), returned.to_numpy(), is_open.to_numpy())
    if not is_logged:
        seen = seen._replace(days=float(stays["days"][returned].quantile(_QUICKEST)))
    seen = seen._replace(days=max(seen.days, 1.0))
    finding = on_money.shop_from_records(
        is_logged=is_logged, days=seen.days, spells=returned.sum(), scrap_share=seen.lost_share
    )
    expected_back = is_open & (stays["days"] <= stays["days"][returned].max())
    return seen, int(expected_back.sum()), (finding,)


def _stays(log: pd.DataFrame, today: np.datetime64) -> pd.DataFrame:
    """Return the `days` of each stay in the shop, and the state at its `end`: empty for one that goes on."""
    # A unit gains no age in the shop, so the log's order by age leaves those rows in any order.
    rows = log[["unit", "date", STATE]].dropna().sort_values(["unit", "date"], kind="stable")
    rows = rows[first_of_run(rows["unit"].to_numpy(), rows[STATE].to_numpy())]
    following, is_last = rows.shift(-1), last_of_run(rows["unit"].to_numpy())
    days = (following["date"].mask(is_last, today) - rows["date"]) / DAY
    stays = pd.DataFrame({"days": days.clip(lower=0), "end": following[STATE].mask(is_last, "")})
    return stays[rows[STATE] == IN_SHOP]
