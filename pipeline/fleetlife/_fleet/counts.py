"""What a part's log says of each counter, row by row: its running total, and when each count began."""

from functools import cache, cached_property

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, divided, first_of_run, interpolated_by_group
from fleetlife._base.calendar import in_days
from fleetlife._fleet.tables import (
    INSTALLED,
    MANUFACTURED,
    ON_SHELF,
    OVERHAULED,
    RENEWED,
    RUNNING,
    STATE,
    STORED,
    STORED_ON,
    count_column,
    counts_in,
)
from fleetlife._settings.life_limits import (
    AGE,
    DAYS_IN,
    FITTING,
    INSTALLATION,
    MANUFACTURE,
    NEW,
    OVERHAUL,
    STORAGE,
    Counter,
)

_ROUNDING = 1e-3  # of a total: two counts that are each rounded may differ by so much


class Counts:
    """Arrays have an element for each row unless they say otherwise. What the log does not give is NaN.

    A count is a total less the total at which it began. The total of calendar time is the day.
    """

    def __init__(self, log: pd.DataFrame) -> None:
        self.log = log
        self.first = first_of_run(log["unit"].to_numpy())
        self.last: Bools = np.roll(self.first, -1)
        self.unit: Ints = np.cumsum(self.first) - 1
        self.age: Floats = log["age"].to_numpy()
        self.day = np.floor(in_days(log["date"].to_numpy()))
        self.total, self.start, self.per_age = cache(self._total), cache(self._start), cache(self._per_age)

    @property
    def further_counters(self) -> list[str]:
        return sorted({name for name, _ in counts_in(self.log.columns)} - {AGE})

    def column(self, name: str) -> Floats:
        return self.log[name].to_numpy(dtype=float) if name in self.log else np.full(len(self.log), np.nan)

    def carried(self, values: Floats) -> Floats:
        """Fill each blank with its unit's last value before it."""
        rows = np.where(np.isfinite(values) | self.first, np.arange(len(values)), 0)
        return values[np.maximum.accumulate(rows)]

    def before(self, values: Floats) -> Floats:
        """Return the value in each unit's row before."""
        return np.where(self.first, np.nan, np.roll(values, 1))

    def value(self, counter: Counter) -> Floats:
        return (self.total(counter.name) - self.start(counter)) / DAYS_IN.get(counter.name, 1)

    def total_at(self, name: str, unit: Ints, age: Floats) -> Floats:
        return self._along(self.total(name), name, unit, age)

    def restarts(self, counter: Counter) -> Bools:
        """Mark the rows before which the count began again. A fall in it is such a new start."""
        total, start = self.total(counter.name), self.start(counter)
        earlier = self.before(total - start)
        slack = 0.0 if counter.is_calendar else _ROUNDING * total
        return (total - start < earlier - slack) | (start - self.before(start) > earlier / 2 + slack)

    @cached_property
    def in_store(self) -> Bools:
        """Mark the rows that put their unit in store, by its state or by a date that nothing has outdated."""
        if STATE in self.log:
            return self.log[STATE].to_numpy() == ON_SHELF
        since, hosted = self.column(STORED_ON), self.log["host"].to_numpy() != ""
        has_run = (since == self.before(since)) & (self.age > self.before(self.age))
        has_left = (
            (self.day_installed > since) | (hosted & (self.log["event"].to_numpy() == RUNNING)) | has_run
        )
        return (self.column(STORED) == 1) | (np.isfinite(since) & ~has_left)

    @cached_property
    def has_renewals(self) -> bool:
        return bool(self._renewed.any())

    def overhauls(self) -> pd.DataFrame:
        """Return the unit, age and date of each overhaul that only a count since overhaul shows."""
        since = Counter(AGE, OVERHAUL)
        start = self.start(since)
        made = (self.restarts(since) | (self.first & (start > _ROUNDING * self.age))) & ~self._renewed
        rows = self.log.loc[made, ["unit", "date"]]
        return rows.assign(age=np.fmax(start, self.before(self.age))[made])

    @cached_property
    def _renewed(self) -> Bools:
        return self.log["event"].to_numpy() == RENEWED

    @cached_property
    def day_installed(self) -> Floats:
        return np.floor(in_days(self.log["installed"].to_numpy()))

    @cached_property
    def _fitted(self) -> Bools:
        """The rows by which a unit has come onto a host."""
        host = self.log["host"].to_numpy()
        if STATE in self.log:
            state = self.log[STATE].to_numpy()
            return (state == INSTALLED) & first_of_run(self.unit, host, state)
        return (host != "") & first_of_run(self.unit, host) & (~self.first | (self.age == 0))

    def _along(self, values: Floats, name: str, unit: Ints, age: Floats) -> Floats:
        given = np.isfinite(values)
        known = self.unit[given], self.age[given], values[given]
        return interpolated_by_group(unit, age, known, self.per_age(name))

    def _per_age(self, name: str) -> Floats:
        """For each unit, what it has gained on a counter in a unit of age, or else the usual."""
        ratio = np.full(self.first.sum(), 1.0 if name == AGE else np.nan)
        for since in () if name == AGE else (NEW, OVERHAUL, FITTING):
            age = self.age if since == NEW else self.column(count_column(AGE, since))
            own = divided(self.column(count_column(name, since)), age, np.nan)
            ratio = np.where(ratio > 0, ratio, self.carried(own)[self.last])
        if name != AGE and not (ratio > 0).any():
            logged = self._logged_total(name)
            gained, aged = (one[self.last] - one[self.first] for one in (logged, self.age))
            ratio = divided(gained, aged, np.nan)
        return (
            np.where(ratio > 0, ratio, np.median(ratio[ratio > 0])) if (ratio > 0).any() else ratio * np.nan
        )

    def _logged_total(self, name: str) -> Floats:
        """A counter that has no column since new goes on through each fall."""
        if count_column(name, NEW) in self.log:
            return self.column(count_column(name, NEW))
        column = count_column(name, OVERHAUL)
        count = self.column(column if column in self.log else count_column(name, FITTING))
        earlier = self.before(self.carried(count))
        lost = np.cumsum(np.where(count < earlier, earlier, 0.0))
        return count + lost - lost[self.first][self.unit]

    def _total(self, name: str) -> Floats:
        if name in DAYS_IN or name == AGE:
            return self.age if name == AGE else self.day
        total = self._logged_total(name)
        if np.isfinite(total).all():
            return total
        return np.where(np.isfinite(total), total, self._along(total, name, self.unit, self.age).clip(0))

    def _start(self, counter: Counter) -> Floats:
        if counter.is_calendar:
            return self._first_day(counter.since)
        name, total = counter.name, self.total(counter.name)
        if counter.since == NEW:
            return total * (0.0 if name == AGE or count_column(name, NEW) in self.log else np.nan)
        logged = np.where(total == 0, 0.0, total - self.column(count_column(name, counter.since)))
        if counter.since == OVERHAUL:
            seen = np.where(self._renewed, total, np.nan)
            unlogged = count_column(name, OVERHAUL) not in self.log
            if unlogged and (self.has_renewals or STATE in self.log):
                seen = np.where(self.first & ~self._renewed, self.start(Counter(name)), seen)
        else:
            # A list shows a move only afterwards, so the count runs from the row before.
            moved = total if STATE in self.log else np.fmin(self.before(total), total)
            seen = np.where(self._fitted, moved, np.nan)
        start = self.carried(np.where(np.isfinite(logged), logged, seen))
        if name == AGE or np.isfinite(start).all():
            return start
        age = self.start(Counter(AGE, counter.since))
        since_then = np.where(
            age >= self.age[self.first][self.unit], self.total_at(name, self.unit, age), np.nan
        )
        return np.where(np.isfinite(start), start, np.where(age <= 0, self.start(Counter(name)), since_then))

    def _first_day(self, since: str) -> Floats:
        if since == MANUFACTURE or (since == NEW and MANUFACTURED in self.log):
            return self.carried(self.column(MANUFACTURED))[self.last][self.unit]
        if since == FITTING and STATE in self.log:
            return self.carried(np.where(self._fitted, self.day, np.nan))
        if since in (NEW, FITTING, INSTALLATION):
            return self.carried(self.day_installed)
        return self._day_stored() if since == STORAGE else self._day_of_overhaul()

    def _day_stored(self) -> Floats:
        """As logged, or else when the unit was last seen elsewhere."""
        came = first_of_run(self.unit, self.in_store)
        seen = self.day if STATE in self.log else self.before(self.day)
        logged = self.column(STORED_ON)
        day = np.where(np.isfinite(logged), logged, seen)
        rows = np.maximum.accumulate(np.where(came | np.isfinite(logged), np.arange(len(day)), 0))
        return np.where(self.in_store, day[rows], np.nan)

    def _day_of_overhaul(self) -> Floats:
        """For a unit that has had none, the day on which it was new."""
        by_age = Counter(AGE, OVERHAUL)
        seen = np.where(
            self._renewed, self.day, np.where(self.restarts(by_age), self.before(self.day), np.nan)
        )
        day = np.fmax(self.carried(self.column(OVERHAULED)), self.carried(seen))
        age = self.start(by_age)
        never = (age <= _ROUNDING * self.age) | (np.isnan(age) & (OVERHAULED in self.log))
        return np.where(np.isnan(day) & never, self._first_day(NEW), day)
