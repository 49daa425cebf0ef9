"""Where each unit in service stands on a counter, with the forecast that turns that counter into dates."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Dates, Floats, Ints, divided
from fleetlife._base.calendar import DAY, in_days
from fleetlife._fleet.counts import Counts
from fleetlife._fleet.tables import PLAN, empty_table
from fleetlife._fleet.usage.duty import Duty
from fleetlife._fleet.usage.rates import usage_rates
from fleetlife._fleet.usage.spells import UsageRecord
from fleetlife._models.smoothing.seasons import NO_SEASONS
from fleetlife._settings.life_limits import AGE, DAYS_IN, INSTALLATION, Counter

if TYPE_CHECKING:
    from fleetlife._fleet.roster import InService


@dataclass(frozen=True, eq=False)
class Gauge:
    """By unit. Calendar time stands as on the report's date, and any other counter as at the unit's age."""

    counter: Counter
    used: Floats  # NaN where the log does not give it
    date: Dates  # of that
    per_age: Floats  # what it is expected to gain in a unit of age
    duty: Duty
    restarts: Ints  # how often it is known to have begun again

    def date_after(self, more: Floats, fastest: bool = False) -> Dates:
        return (self.duty.at_fastest() if fastest else self.duty).date_after(self.date, more)

    def gained_by(self, date: Dates | np.datetime64) -> Floats:
        """At the fastest plausible usage."""
        return self.duty.at_fastest().work_by(np.reshape(in_days(date), (-1, 1)))[:, 0]


@dataclass(frozen=True, eq=False)
class Gauges:
    """`units` and `duty` have every unit of the log, and a gauge only those that are `kept`."""

    log: pd.DataFrame
    units: "InService"
    duty: Duty
    kept: Bools
    between_rows: Callable[[], UsageRecord]
    plan: pd.DataFrame
    today: np.datetime64
    horizon_days: int
    _forecasts: dict[str, tuple[Duty, Floats]] = field(default_factory=dict, init=False)

    @cached_property
    def counts(self) -> Counts:
        return Counts(self.log)

    def latest(self, column: str) -> Floats:
        return self.counts.carried(self.counts.column(column))[self.counts.last][self.kept]

    def of(self, counter: Counter) -> Gauge:
        counts, units, date = self.counts, self.units, self.units.date
        duty, per_age = self.forecast(counter.name)
        if counter.is_calendar:
            began = counts.start(counter)[counts.last]
            if counter.since == INSTALLATION:
                began = np.floor(in_days(units.installed))
            used: Floats = (in_days(self.today) - began) / DAYS_IN[counter.name]
            date = np.full(len(units), self.today)
            per_age = np.where(np.isfinite(per_age), per_age, divided(used, units.age, np.nan))
        else:
            # A reading may be newer than the log.
            since_logged = np.nan_to_num((units.age - counts.age[counts.last]) * per_age)
            used = units.age if counter == Counter(AGE) else counts.value(counter)[counts.last] + since_logged
        restarts = np.bincount(counts.unit, counts.restarts(counter), len(units)).astype(int)
        kept = self.kept
        return Gauge(counter, used[kept], date[kept], per_age[kept], duty.take(kept), restarts[kept])

    def forecast(self, name: str) -> tuple[Duty, Floats]:
        """Return a counter's duty, and what it gains in a unit of age."""
        if name not in self._forecasts:
            make = self._of_age if name == AGE else self._of_calendar if name in DAYS_IN else self._of_meter
            self._forecasts[name] = make(name)
        return self._forecasts[name]

    def _of_age(self, name: str) -> tuple[Duty, Floats]:
        return self.duty, np.ones(len(self.units))

    def _of_calendar(self, name: str) -> tuple[Duty, Floats]:
        units = self.units
        ones = np.ones(len(units))
        seen, rate = in_days(self.today) * ones, ones / DAYS_IN[name]
        usage = np.where(units.usage_ahead > 0, units.usage_ahead, units.usage_per_day)
        duty = Duty.of(seen, rate, rate, NO_SEASONS, units.host, empty_table(PLAN), np.inf * ones)
        return duty, divided(rate, usage, np.nan)

    def _of_meter(self, name: str) -> tuple[Duty, Floats]:
        """By its own record where the rows are dated, and otherwise in step with the age."""
        units, of_age, ratio = self.units, self.duty, self.counts.per_age(name)
        usual, fast = of_age.rate[:, 0] * ratio, of_age.fast[:, 0] * ratio
        record = self._record
        if len(spells := record.spells):
            begin, end = (
                self.counts.total_at(name, spells.unit, spells.age + more) for more in (0, spells.gained)
            )
            spells = replace(spells, gained=np.maximum(end - begin, 0))[np.isfinite(end - begin)]
            rates = usage_rates(record._replace(spells=spells), of_age.seasons)
            own = (rates.usual > 0) & (units.usage_per_day > 0)
            ratio = np.where(own, divided(rates.usual, units.usage_per_day), ratio)
            works = own & (of_age.rate[:, 0] > 0)
            usual, fast = (
                np.where(works, rates.usual, usual),
                np.where(works, np.fmax(rates.fast, rates.usual), fast),
            )
        plan = self._plan_of(name, ratio)
        duty = Duty.of(of_age.seen[:, 0], usual, fast, of_age.seasons, units.host, plan, of_age.retires[:, 0])
        duty = replace(duty, change=of_age.change)
        if duty.planned.any():
            span = in_days(self.today + np.array([0, self.horizon_days]) * DAY)
            gained, aged = (np.diff(one.work_by(span))[:, 0] for one in (duty, of_age))
            ratio = np.where(duty.planned & (gained > 0) & (aged > 0), divided(gained, aged), ratio)
        return duty, ratio

    @cached_property
    def _record(self) -> UsageRecord:
        return self.between_rows()

    def _plan_of(self, name: str, ratio: Floats) -> pd.DataFrame:
        """Where the plan does not set a counter, it follows the planned age."""
        if self.plan.empty:
            return self.plan
        own, of_age = (self.plan[self.plan["counter"] == one] for one in (name, ""))
        of_host = pd.Series(ratio[self.kept]).groupby(self.units.host[self.kept]).mean()
        pairs = of_age.reset_index().merge(own, on="host", suffixes=("", "_own"))
        overlaps = (pairs["begin"] < pairs["end_own"]) & (pairs["begin_own"] < pairs["end"])
        of_age = of_age.drop(index=pairs["index"][overlaps])
        follows = of_age.assign(usage=of_age["usage"] * of_age["host"].map(of_host)).dropna(subset="usage")
        return pd.concat([own, follows]) if len(own) and len(follows) else own if len(own) else follows
