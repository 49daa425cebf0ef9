"""The axis of time on which spares are simulated, and where each unit's limits fall on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetlife._base.arrays import Dates, Floats
from fleetlife._base.calendar import in_days
from fleetlife._fleet.roster import Roster
from fleetlife._fleet.unit_limits import UnitLimit
from fleetlife._plan.checks import at_last_check
from fleetlife._plan.stock import Periods
from fleetlife._settings.life_limits import DAYS_IN, STORAGE
from fleetlife._settings.policy import RosterSettings


@dataclass(frozen=True, eq=False)
class OwnTime:
    """A unit's time runs evenly with its work, and reaches the horizon with it.

    What never comes is infinite.
    """

    roster: Roster
    usage: Floats  # work in a unit of that time
    periods: Periods
    check_interval: float | None

    @classmethod
    def of(cls, roster: Roster, periods: Periods, settings: RosterSettings) -> Self:
        usage, horizon = np.ones(len(roster.units)), periods.edges[-1:]
        if periods.months:
            usage = _work_within(roster, horizon)[:, 0] / horizon
        return cls(roster, usage, periods, settings.check_interval)

    @property
    def edges(self) -> Floats:
        """Of the periods, a row for each unit."""
        edges = np.tile(self.periods.edges, (len(self.usage), 1))
        return self._after(edges).round(6) if self.periods.months else edges

    def until(self, further: Floats) -> Floats:
        """`further` is operating time from each unit's age."""
        units = self.roster.units
        if self.check_interval:
            further = at_last_check(further, units.host_time, self.check_interval, units.elapsed)
        return np.where(further <= units.elapsed, 0.0, _or_never((further - units.elapsed) / self.usage))

    def lasting(self, span: Floats) -> Floats:
        """`span` is operating time from a unit's fitting."""
        if self.check_interval:
            span = at_last_check(span, self.roster.units.host_time * 0, self.check_interval)
        return _or_never(span / self.usage)

    def to_first(self, limits: Sequence[UnitLimit]) -> Floats:
        return self._least(
            [
                self._to(held.ends) if held.limit.counter.is_calendar else self.until(held.due_in)
                for held in limits
            ]
        )

    def term(self, limits: Sequence[UnitLimit]) -> Floats:
        """Return how long a unit that is fitted with nothing used takes to the first of them."""
        terms = []
        for held in limits:
            counter = held.limit.counter
            if not counter.is_calendar:
                terms.append(self.lasting(held.for_new_unit / held.gauge.per_age))
            elif self.periods.months and counter.since != STORAGE:
                terms.append(held.for_new_unit * DAYS_IN[counter.name])
        return self._least(terms)

    def _least(self, times: list[Floats]) -> Floats:
        least: Floats = np.fmin.reduce([np.full(len(self.usage), np.inf), *times])
        return least.clip(0)

    def _to(self, date: Dates) -> Floats:
        if not self.periods.months:
            return np.full(len(date), np.inf)
        days = in_days(date) - in_days(self.roster.as_of.to_datetime64())
        days = np.where(date >= self.roster.units.retires, np.nan, days)
        return np.floor(self._after(days[:, None])[:, 0] + 1e-6)

    def _after(self, days: Floats) -> Floats:
        usage = self.usage[:, None]
        return np.where(usage > 0, _work_within(self.roster, days) / usage, days)


def _work_within(roster: Roster, days: Floats) -> Floats:
    """From the report's date."""
    today = in_days(roster.as_of.to_datetime64())
    return roster.duty.work_by(today + days) - roster.duty.work_by(np.array([today]))


def _or_never(time: Floats) -> Floats:
    return np.nan_to_num(time, nan=np.inf, posinf=np.inf)
