"""A part's service and failures against the calendar, and the failures that its fitted ages explain."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run, paired
from fleetlife._base.calendar import MONTH, day_in_words, in_days
from fleetlife._base.messages import (
    NOTHING,
    Message,
    on_parts,
)
from fleetlife._fit.life.attributes import dates_its_failures
from fleetlife._fit.life.clocks import OnClock
from fleetlife._fit.life.lives import severity
from fleetlife._fit.life.part_life import PartLife, best_of
from fleetlife._fleet.counts import Counts
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.roster import Roster
from fleetlife._fleet.tables import FAILED, RUNNING
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.rates import accrued
from fleetlife._settings.fitting import FitSettings

_LEAST_DAYS = 28  # of record, for a rate by month
_MOST_AGES = 2_000_000  # worked out at a time; a limit on memory
_FEWEST_KNOTS = 13


@dataclass(frozen=True, eq=False)
class _Service:
    """Each unit's age against the calendar, as points in order. A row's day counts in full."""

    unit: Ints
    day: Floats
    age: Floats
    count: Floats

    @classmethod
    @quietly
    def of(cls, log: pd.DataFrame, day: Floats, roster: Roster) -> Self | None:
        """None where some unit's service cannot be placed in time."""
        names, age = log["unit"].to_numpy(), log["age"].to_numpy()
        first, last = np.flatnonzero(first_of_run(names)), np.flatnonzero(last_of_run(names))
        number, each = np.cumsum(first_of_run(names)) - 1, np.arange(len(first))
        entry = np.maximum.reduceat(log["entry_age"].to_numpy(), first)
        # Before its first row, a unit worked since its installation, else at its own or the usual usage.
        installed = np.fmin.reduceat(in_days(log["installed"].to_numpy()), first)
        place = pd.Index(roster.units.unit).get_indexer(names[first])
        planned, elapsed = (
            np.r_[one, np.nan][place] for one in (roster.units.usage_per_day, roster.units.elapsed)
        )
        usage = np.full(len(first), np.nan)
        for rate in (
            age[first] / (day[first] - installed),
            (age[last] - age[first]) / (day[last] - day[first]),
            planned,
        ):
            usage = np.where(np.isnan(usage) & (rate > 0) & np.isfinite(rate), rate, usage)
        if np.isfinite(usage).any():
            usage = np.where(np.isnan(usage), np.nanmedian(usage), usage)
        began = day[first] - np.where(age[first] > entry, (age[first] - entry) / usage, 0.0)
        if np.isnan(began).any():
            return None
        # A unit that is in service has worked on since its last row, for its failure would have been logged.
        gained = np.r_[roster.units.age, np.nan][place] + elapsed - age[last]
        share = (day.max() - day[last]) / np.maximum(in_days(roster.as_of.to_datetime64()) + 1 - day[last], 1)
        ended = age[last] + np.nan_to_num(gained * share)
        unit = np.r_[each, number, each]
        order = np.argsort(unit, kind="stable")
        days = np.r_[began, day, np.full(len(each), day.max())][order]
        ages = np.maximum(np.r_[entry, age, ended], entry[unit])[order]
        count = np.minimum.reduceat(log["count"].to_numpy(), first).astype(float)
        return cls(unit[order], np.maximum.accumulate(paired(unit[order], days)).imag, ages, count)

    def worked_by(self, days: Floats) -> Floats:
        """By the whole fleet. What is gained within one day is spread over that day."""
        end = np.flatnonzero(~first_of_run(self.unit))
        end = end[self.age[end] > self.age[end - 1]]
        gained = (self.age[end] - self.age[end - 1]) * self.count[self.unit[end]]
        return accrued(np.minimum(self.day[end - 1], self.day[end] - 1), self.day[end], gained, days)

    @quietly
    def ages_on(self, days: Floats) -> Floats:
        """A row for each unit."""
        first, last = (np.flatnonzero(end(self.unit))[:, None] for end in (first_of_run, last_of_run))
        sought = paired(self.unit[first], days)
        after = np.searchsorted(paired(self.unit, self.day), sought, side="right").clip(first + 1, last)
        share = np.nan_to_num((days - self.day[after - 1]) / (self.day[after] - self.day[after - 1]), nan=1.0)
        return self.age[after - 1] + share.clip(0, 1) * (self.age[after] - self.age[after - 1])


@dataclass(frozen=True, eq=False)
class History:
    """Days are counted so that a row's own day is over."""

    part: PartData
    log: pd.DataFrame  # a rate needs no age, so lives of unknown start follow the others
    day: Floats  # of each row
    service: _Service | None
    obstacle: Message  # why there is none

    @classmethod
    def of(cls, part: PartData, roster: Roster) -> Self:
        """`part` has some rows."""
        log = (
            pd.concat([part.operating, part.unaged], ignore_index=True)
            if len(part.unaged)
            else part.operating
        )
        day = np.floor(in_days(log["date"].to_numpy())) + 1
        # An undated unit in service is as of the report's date.
        in_service = (log["event"].to_numpy() == RUNNING) & last_of_run(log["unit"].to_numpy())
        day[np.isnan(day) & in_service] = in_days(roster.as_of.to_datetime64()) + 1
        obstacle = _obstacle(log, day)
        service = None if obstacle else _Service.of(log, day, roster)
        return cls(part, log, day, service, NOTHING if service else obstacle or on_parts.service_undated())

    @cached_property
    def failures(self) -> Floats:
        """Of each row."""
        return self.log["count"].to_numpy(dtype=float) * (self.log["event"].to_numpy() == FAILED)

    def months(self, most: int) -> tuple[np.ndarray, Floats]:
        """Return the last months of the record, and the days at their edges.

        It starts at the first dated row: units may have worked before it, but their failures may not be kept.
        """
        watched = self.day[self.log["age"].to_numpy() >= self.log["entry_age"].to_numpy()]
        start, end = float(watched.min() - 1), float(self.day.max())
        first, last = (np.datetime64(day_in_words(day), "M") for day in (start, end - 1))
        months = np.arange(first, last + MONTH, MONTH)[-most:]
        return months, in_days(np.append(months, last + MONTH).astype("datetime64[D]")).clip(start, end)

    def at_lists(self, days: Floats, start: float) -> Floats:
        """Where failures carry the date of the next list of the fleet, a period must begin at such a list."""
        event = self.log["event"].to_numpy()
        listed = np.unique(self.day[event == RUNNING])
        if len(listed) and 2 * np.isin(self.day[event == FAILED], listed).sum() > np.sum(event == FAILED):
            days = np.r_[start, listed][np.searchsorted(listed, days, side="right")]
        return np.unique(days[days > start])

    def seen_between(self, edges: Floats, events: Floats) -> Floats:
        """`events` has a count for each of the first rows."""
        return np.histogram(self.day[: len(events)] - 0.5, edges, weights=events)[0]

    def worked_by(self, days: Floats) -> Floats:
        assert self.service is not None
        return self.service.worked_by(days)

    def explained_by_age(self, days: Floats, model: PartLife | None, settings: FitSettings) -> Floats:
        """Return the failures expected by each day, by the pooled law. With no law, the time worked."""
        if not (model and model.law and self.service):
            return self.worked_by(days)
        lives, unaged = model.lives_of(self.part.operating, settings), self.part.unaged
        aged = self._hazard(days, lives, model, [(np.ones(len(lives), dtype=bool), model.law)], 1.0)
        if unaged.empty:
            return aged
        # No age explains the failures in lives of unknown start, so their own mean rate does.
        ages = self.service.ages_on(np.r_[days, self.day.max()])
        worked = ages[first_of_run(self.part.operating["unit"].to_numpy()).sum() :].sum(axis=0)
        return aged + np.sum(unaged["event"] == FAILED) * worked[:-1] / (worked[-1] or 1)

    def explained_by_unit(self, days: Floats, lives: pd.DataFrame, model: PartLife) -> Floats:
        """The same for the lives of known start, each by its own law and pace. `days` are in order."""
        causes = model.all_causes
        laws = [(fit.rows, best_of(fit.ageing).law or model.law) for fit in causes.fits_for(lives)]
        pace = np.nan_to_num(causes.pace(lives), nan=1.0)[:, None]
        # A large fleet's ages are worked out on fewer days. In between, its failures follow its work.
        count = min(len(days), max(_MOST_AGES // len(lives), _FEWEST_KNOTS))
        knots = np.linspace(0, len(days) - 1, count).round().astype(int)
        hazard = self._hazard(days[knots], lives, model, laws, pace)
        if count == len(days):
            return hazard
        worked = self.worked_by(days)
        return np.interp(worked, worked[knots], hazard)

    def _hazard(
        self,
        days: Floats,
        lives: pd.DataFrame,
        model: PartLife,
        laws: Sequence[tuple[Bools, Law | None]],
        pace: Floats | float,
    ) -> Floats:
        assert self.service is not None
        names = self.part.operating["unit"].to_numpy()
        unit = pd.Index(names[first_of_run(names)]).get_indexer(lives["unit"])
        severe = severity(lives, model.lead_severity)[:, None]
        start, entry, end, left, failed, count = (
            lives[name].to_numpy()[:, None]
            for name in ("start", "entry_age", "age", "repaired_at", "failed", "count")
        )
        # The last life of a unit in service goes on past its last row.
        end = np.where(last_of_run(unit)[:, None] & ~failed, np.inf, end)
        ages = self.service.ages_on(days)[unit]
        if not model.clock.is_age:
            on_clock = OnClock(Counts(self.part.operating), model.clock)
            ages = on_clock.at(np.repeat(unit, len(days)), ages.ravel()).reshape(ages.shape)
        served = (np.clip((ages - start) * severe, entry, end) - entry) * pace
        began, hazard = (entry + model.kept * left) * pace, np.zeros(len(days))
        for rows, law in laws:
            if law and rows.any():
                hazard -= count[rows, 0] @ law.log_conditional_survival(began[rows], served[rows])
        return hazard


def _obstacle(log: pd.DataFrame, day: Floats) -> Message:
    if np.isnan(day).any() or np.isnat(log["date"].to_numpy()).all():
        return on_parts.rows_undated()
    if np.ptp(day) < _LEAST_DAYS or not dates_its_failures(log):
        return on_parts.dates_of_export()
    return NOTHING
