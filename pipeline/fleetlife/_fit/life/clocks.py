"""The clock that a part's failures follow, and its log with the ages put on that clock."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, divided, interpolated_by_group
from fleetlife._base.frames import with_columns
from fleetlife._fit.life.attributes import dates_its_failures
from fleetlife._fleet.counts import Counts
from fleetlife._fleet.tables import FAILED, RENEWED
from fleetlife._settings.base import Positive, Share
from fleetlife._settings.life_limits import AGE, DAYS_IN, FITTING, NEW, OVERHAUL, Counter

_LOGGED_SHARE = 0.9  # a judgement: with fewer of the units or the failures, they may be unlike the rest


@dataclass(frozen=True)
class Clock:
    """A count over `per_age` is an age on the clock, so that the part's figures stay in its `age_unit`."""

    name: str = AGE
    since: str = NEW
    per_age: Positive = 1.0  # the fleet's usual
    chance: Share | None = None  # among the counters on record; None where none were compared
    in_step: int = 0  # further counters that could not be told from one of those

    @property
    def counter(self) -> Counter:
        return Counter(self.name, self.since)

    @property
    def is_age(self) -> bool:
        return self.counter == Counter(AGE)

    def log_of(self, operating: pd.DataFrame) -> pd.DataFrame:
        """Return the log with its ages on this clock."""
        return operating if self.is_age or operating.empty else OnClock(Counts(operating), self).log


@dataclass(frozen=True, eq=False)
class OnClock:
    """Like a total age, an age here runs on through overhauls. Each is logged as a renewal."""

    counts: Counts
    clock: Clock

    @classmethod
    def of(cls, counts: Counts, counter: Counter) -> Self | None:
        """None where the log does not give that counter."""
        log = counts.log
        if log.empty or (counter.is_calendar and not dates_its_failures(log)):
            return None
        plain = cls(counts, Clock(*counter))
        count, known = log["count"].to_numpy(), plain.known
        shares = (counts.last, log["event"].to_numpy() == FAILED)
        if any(count @ (rows & known) < _LOGGED_SHARE * (count @ rows) for rows in shares):
            return None
        ratios = plain._ratios[np.isfinite(plain._ratios)]
        return cls(counts, Clock(*counter, float(np.median(ratios)))) if len(ratios) else None

    @cached_property
    def known(self) -> Bools:
        """The rows of the units that have the counter."""
        counts = self.counts
        return np.isfinite(self.ages) & np.isfinite(self.ages[counts.last])[counts.unit]

    @cached_property
    def ages(self) -> Floats:
        """Of each row."""
        return self._from_origin(self.counts.total(self.clock.name))

    @cached_property
    def log(self) -> pd.DataFrame:
        return self.watched_from(self.counts.column("entry_age"))

    def watched_from(self, entry: Floats) -> pd.DataFrame:
        """Return the log on this clock. `entry` is in the log's own ages."""
        counts, ages = self.counts, self.ages
        # A unit may have aged by the calendar before it first ran, and could not have failed then.
        unused = (counts.age[counts.first] == 0)[counts.unit]
        entry = np.where((entry > 0) | unused, self.at(counts.unit, entry), 0.0)
        good = np.minimum(self.at(counts.unit, counts.column("last_good_age")), ages)
        log = with_columns(counts.log, age=ages, entry_age=np.nan_to_num(entry), last_good_age=good)
        was_renewed = np.roll(log["event"].to_numpy() == RENEWED, 1) | (log["event"].to_numpy() == RENEWED)
        restarts = counts.restarts(self.clock.counter) & ~was_renewed & self.known & np.roll(self.known, 1)
        if restarts.any():
            began = np.clip(self._from_origin(counts.start(self.clock.counter)), counts.before(ages), ages)
            renewals = log.iloc[np.flatnonzero(restarts) - 1].assign(
                age=began[restarts], event=RENEWED, last_good_age=np.nan, mode=""
            )
            places = np.r_[np.flatnonzero(self.known), np.flatnonzero(restarts) - 0.5]
            return pd.concat([log[self.known], renewals]).iloc[np.argsort(places)].reset_index(drop=True)
        return log if self.known.all() else log[self.known].reset_index(drop=True)

    def at(self, unit: Ints, age: Floats) -> Floats:
        """Return the ages on this clock at which units had the log's `age`."""
        return self._along(unit, age).clip(0)

    def pace_before(self, rows: Bools, share: float) -> Floats:
        """Return how fast the clock ran against the log's age, over the last `share` of that."""
        unit, age = self.counts.unit[rows], self.counts.age[rows]
        pace = divided(self.ages[rows] - self._along(unit, (1 - share) * age), share * age, np.nan)
        return np.where(pace > 0, pace, self._paces[unit])

    def _along(self, unit: Ints, age: Floats) -> Floats:
        counts, rows = self.counts, self.known
        return interpolated_by_group(
            unit, age, (counts.unit[rows], counts.age[rows], self.ages[rows]), self._paces
        )

    def _from_origin(self, total: Floats) -> Floats:
        counts, counter = self.counts, self.clock.counter
        start = counts.start(counter)
        origin = np.fmin.reduceat(start, np.flatnonzero(counts.first))[counts.unit]
        ages = (total - origin).clip(0) / (self.clock.per_age * DAYS_IN.get(counter.name, 1))
        return np.where(np.isnan(start), np.nan, ages)

    @cached_property
    def _ratios(self) -> Floats:
        """What each unit has gained on the counter in a unit of age."""
        counts, counter = self.counts, self.clock.counter
        if not counter.is_calendar:
            return counts.per_age(counter.name)
        since = Counter(AGE, counter.since if counter.since in (OVERHAUL, FITTING) else NEW)
        ratios = divided(counts.value(counter), counts.value(since), np.nan)[counts.last]
        return np.where(ratios > 0, ratios, np.nan)

    @cached_property
    def _paces(self) -> Floats:
        return np.nan_to_num(self._ratios / self.clock.per_age, nan=1.0)
