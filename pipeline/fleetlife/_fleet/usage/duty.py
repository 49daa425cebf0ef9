"""From dates to each unit's operating time and back: at its host's forecast, or by the user's plan."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Dates, Floats, Texts, divided
from fleetlife._base.calendar import DAY, DAYS_PER_YEAR, days_in_years
from fleetlife._models.smoothing.seasons import Indices, mean_index, years_to_work

# A date further off than a century would only mislead, and pandas cannot hold much more.
FARTHEST_DAYS = 36_525


class _Periods(NamedTuple):
    """A column for each period of the plan, and a row for each unit whose host has any."""

    begin: Floats
    end: Floats
    usage: Floats


class UsageChange(NamedTuple):
    """What a scenario does to all running after a day."""

    day: float
    factor: Floats  # a column


@dataclass(frozen=True, eq=False)
class Duty:
    """The arrays are columns, with a row per unit. Days and work count from each unit's own record."""

    seen: Floats  # the day of that record
    rate: Floats  # 0 for a unit that stands, NaN if unknown
    fast: Floats
    seasons: Indices
    planned: Bools  # a row
    periods: _Periods
    retires: Floats  # the day on which it leaves the fleet; infinite if none is set
    change: UsageChange | None = None

    @classmethod
    def of(
        cls,
        seen: Floats,
        rate: Floats,
        fast: Floats,
        seasons: Indices,
        hosts: Texts,
        plan: pd.DataFrame,
        retires: Floats,
    ) -> Self:
        """Where the record shows no usage, the mean of the plan's periods serves outside them."""
        planned, periods = np.zeros(len(seen), dtype=bool), np.zeros((3, 0, 0))
        if len(plan):
            planned = np.isin(hosts, plan["host"])
            wide = plan.assign(number=plan.groupby("host").cumcount()).set_index(["host", "number"])
            periods = np.array(
                [wide[name].unstack().reindex(hosts[planned]).to_numpy() for name in _Periods._fields]
            )
            mean = plan.groupby("host")["usage"].mean().reindex(hosts).to_numpy()
            rate, fast = (np.where(np.isnan(one), mean, one) for one in (rate, fast))
        periods = np.nan_to_num(periods, posinf=np.inf)
        return cls(
            seen[:, None],
            rate[:, None],
            fast[:, None],
            seasons,
            planned,
            _Periods(*periods),
            retires[:, None],
        )

    def at_fastest(self) -> Self:
        return replace(self, rate=self.fast)

    def take(self, rows: Bools) -> Self:
        periods = _Periods(*(values[rows[self.planned]] for values in self.periods))
        return type(self)(
            self.seen[rows],
            self.rate[rows],
            self.fast[rows],
            self.seasons,
            self.planned[rows],
            periods,
            self.retires[rows],
            self.change and self.change._replace(factor=self.change.factor[rows]),
        )

    def work_by(self, day: Floats | float) -> Floats:
        """By days of the calendar, shaped (units, k) or broadcast to that."""
        work = self._usual_work_by(day)
        if not self.change:
            return work
        return work + (self.change.factor - 1) * (work - self._usual_work_by(self.change.day)).clip(0)

    def _usual_work_by(self, day: Floats | float) -> Floats:
        day = np.minimum(day, self.retires)
        work, own = self.rate * self._worth(self.seen, day), self.planned
        seen, until = self.seen[own], np.maximum(day[own], self.seen[own])
        for begin, end, usage in zip(*(values.T[..., None] for values in self.periods), strict=True):
            begin, end = np.clip(begin, seen, until), np.clip(end, seen, until)
            work[own] += usage * (end - begin) - self.rate[own] * self._worth(begin, end)
        return work

    def days_to(self, work: Floats) -> Floats:
        """Whole days, rounded earlier; NaN if never. `work` is shaped (units, k)."""
        if self.change:
            before, factor = self._usual_work_by(self.change.day), self.change.factor
            work = np.where(work > before, before + divided(work - before, factor, np.nan), work)
        years = work / np.where(self.rate > 0, self.rate, np.nan) / DAYS_PER_YEAR
        # The allowance keeps a whole number of days from losing one to rounding error.
        days = np.floor(years_to_work(self.seasons, days_in_years(self.seen), years) * DAYS_PER_YEAR + 1e-9)
        if self.planned.any():
            by_plan = self.take(self.planned)._search(wanted := work[self.planned])
            days[self.planned] = np.where(
                wanted > 0, by_plan, np.where(wanted <= 0, np.fmin(days[self.planned], 0), np.nan)
            )
        return np.where(days <= FARTHEST_DAYS, np.maximum(days, -FARTHEST_DAYS), np.nan)

    def date_after(self, seen: Dates, work: Floats) -> Dates:
        """`seen` is the date of each unit's record."""
        days = self.days_to(work[:, None])[:, 0]
        return np.where(
            np.isnan(days), np.datetime64("NaT", "ns"), seen + np.nan_to_num(days).astype(np.int64) * DAY
        )

    def _search(self, work: Floats) -> Floats:
        days = np.zeros(work.shape)
        for step in 2.0 ** np.arange(FARTHEST_DAYS.bit_length())[::-1]:
            days += step * (self._usual_work_by(self.seen + days + step) <= work * (1 + 1e-12))
        return days

    def _worth(self, begin: Floats, end: Floats) -> Floats:
        """The days between, each weighted by its season."""
        begin, end = np.broadcast_arrays(begin, end)
        return (end - begin) * mean_index(self.seasons, days_in_years(begin), days_in_years(end))
