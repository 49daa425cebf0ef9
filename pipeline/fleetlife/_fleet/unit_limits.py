"""Holds each unit in service against each of its part's limits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Dates, Floats
from fleetlife._base.calendar import in_days
from fleetlife._base.messages import Finding, Message, on_fleet, on_limits
from fleetlife._base.messages.columns import Messages, first_that_holds
from fleetlife._fleet.gauges import Gauge, Gauges
from fleetlife._fleet.tables import CHECKED, LEAD, MANUFACTURED, ON_SHELF, limit_column
from fleetlife._fleet.usage.duty import Duty
from fleetlife._settings.life_limits import (
    AGE,
    DAYS_IN,
    FITTING,
    INSPECT,
    INSTALLATION,
    MANUFACTURE,
    NEW,
    OVERHAUL,
    STORAGE,
    Counter,
    Limit,
)

if TYPE_CHECKING:
    from fleetlife._fleet.roster import InService

_DATE_ROLES = {MANUFACTURE: "manufactured", OVERHAUL: "overhauled", STORAGE: "stored"}


def counter_in_words(counter: Counter, age_unit: str | None) -> Message:
    return on_limits.counter(name=counter.shown(age_unit), since=counter.since)


@dataclass(frozen=True, eq=False)
class UnitLimit:
    """By unit."""

    limit: Limit
    gauge: Gauge
    units: "InService"
    duty: Duty  # of the age
    applies: Bools
    value: Floats
    usual: float | None  # the part's value, or the one that most of its units have
    used: Floats  # since the count began, or since the last time that this task was due
    done: np.ndarray  # how many such times there have been
    recurs: bool  # it is due again after each overhaul or inspection
    from_manufacture: bool  # where it says only since new

    @property
    def left(self) -> Floats:
        return np.where(self.applies, self.value - self.used, np.nan)

    @property
    def unknown(self) -> Bools:
        return self.applies & np.isnan(self.value - self.used)

    @property
    def tolerance(self) -> Floats:
        written = self.limit.tolerance
        scale = self.value / 100 if "%" in written else np.ones(len(self.value))
        return np.nan_to_num(float(written.rstrip(" %")) * scale)

    @property
    def for_new_unit(self) -> Floats:
        """The value for a unit that takes each one's place. An individual extension does not pass on."""
        usual = np.full(len(self.value), self.usual or np.nan)
        return np.where(self.units.cohort == LEAD, _of_leaders(self.limit, usual), usual)

    def in_age(self, more: Floats) -> Floats:
        """Return the operating time from each unit's age until it has gained `more`."""
        if not self.gauge.counter.is_calendar:
            return np.where(more == 0, 0.0, more / self.gauge.per_age)
        work = self.duty.work_by(in_days(self.gauge.date_after(more))[:, None])[:, 0]
        # A unit that stands uses up no operating time on its way to a date.
        return np.where(self.units.usage_ahead == 0, np.nan, work)

    @cached_property
    def due_in(self) -> Floats:
        return self.in_age(self.left)

    @cached_property
    def ends(self) -> Dates:
        """Nothing may overrun a limit, so its date is that of the fastest plausible usage."""
        return self.gauge.date_after(self.left, fastest=True)

    def why_unknown(self, age_unit: str | None) -> Messages:
        words, has_value = counter_in_words(self.limit.counter, age_unit), np.isfinite(self.value)
        cases = [
            (
                on_limits.limit_unchecked(counter=words, column=self.lacking(known)),
                self.unknown & (has_value == known),
            )
            for known in (True, False)
        ]
        return first_that_holds(len(self.value), cases)

    def lacking(self, has_value: bool) -> Message:
        """Return the column that a unit needs."""
        counter = self.limit.counter
        if not has_value:
            return on_limits.missing_value(header=self.limit.column)
        role = f"age_since_{counter.since}" if counter.name == AGE else ""
        if counter.is_calendar:
            role = "manufactured" if self.from_manufacture else _DATE_ROLES.get(counter.since, "installed")
        return on_limits.missing_column(role=role, name=counter.name, since=counter.since)


def unit_limits(limits: Sequence[Limit], gauges: Gauges) -> list[UnitLimit]:
    limits = [one for one in limits if one.is_set]
    if not limits:
        return []
    units, duty = gauges.units[gauges.kept], gauges.duty.take(gauges.kept)
    found = []
    for limit in limits:
        gauge = gauges.of(limit.counter)
        value, applies, usual = _values(limit, gauges, units)
        if limit.counter.since == STORAGE:
            applies &= units.state == ON_SHELF
        elif limit.counter.since == FITTING:
            applies &= units.state != ON_SHELF
        done = np.zeros(len(units), dtype=int)
        from_manufacture = limit.counter.since == NEW and MANUFACTURED in gauges.log
        held = UnitLimit(
            limit, gauge, units, duty, applies, value, usual, gauge.used, done, True, from_manufacture
        )
        if limit.task == INSPECT:
            held = _since_last_inspection(held, gauges)
        elif limit.task == OVERHAUL and limit.counter.since in (NEW, MANUFACTURE, INSTALLATION):
            held = _to_first_overhaul(held, gauges, limits)
        found.append(held)
    return found


def _values(limit: Limit, gauges: Gauges, units: "InService") -> tuple[Floats, Bools, float | None]:
    """Return each unit's value, the units that have the limit, and its usual value."""
    of_part = limit.in_force or np.nan
    value = np.where(units.cohort == LEAD, _of_leaders(limit, of_part), of_part)
    listed = gauges.latest(limit_column(limit.column)) if limit.column else np.full(len(units), np.nan)
    listed = _as_signed(listed, limit)
    value = np.where(np.isfinite(listed), listed, value)
    if limit.of_units:
        own = _as_signed(pd.Series(limit.of_units).reindex(units.unit).to_numpy(), limit)
        value = np.where(np.isfinite(own), own, value)
    # Where other units have a value in the column, a blank is a gap and not the absence of a limit.
    values, counts = np.unique(listed[np.isfinite(listed)], return_counts=True)
    usual = limit.in_force or (float(values[counts.argmax()]) if len(values) else None)
    return value, np.isfinite(value) | bool(len(values)), usual


def _of_leaders(limit: Limit, of_part: Floats | float) -> Floats | float:
    return _as_signed(np.array(limit.lead_value), limit) if limit.lead_value else of_part


def _as_signed(own: Floats, limit: Limit) -> Floats:
    """A decision raises a unit's own value too, unless that is below the limit which it extended."""
    for old, new in limit.signed:
        own = np.where(own >= old, np.maximum(own, new), own)
    return own


def _since_last_inspection(held: UnitLimit, gauges: Gauges) -> UnitLimit:
    """A check in store is on record. Any other inspection is taken as done at each multiple of its limit."""
    counter = held.limit.counter
    if counter.since == STORAGE:
        since_check = (in_days(gauges.today) - gauges.latest(CHECKED)) / DAYS_IN[counter.name]
        used = np.where(since_check < held.used, since_check, held.used)
        return replace(
            held, used=used, done=np.nan_to_num((held.used - used) / held.value).round().astype(int)
        )
    done = np.nan_to_num(np.ceil(held.used / held.value - 1e-9) - 1).clip(0).astype(int)
    return replace(held, used=held.used - done * held.value, done=done)


def _to_first_overhaul(held: UnitLimit, gauges: Gauges, limits: Sequence[Limit]) -> UnitLimit:
    """A limit since new is for the first overhaul. It serves later ones too, unless they have their own."""
    later = held.limit.counter._replace(since=OVERHAUL)
    gauge = gauges.of(later)
    overhauled = gauge.used < held.used - 1e-9
    if any((one.counter, one.task) == (later, OVERHAUL) for one in limits):
        return replace(held, applies=held.applies & ~overhauled, recurs=False)
    return replace(held, used=np.where(overhauled, gauge.used, held.used), done=gauge.restarts)


def limit_findings(limits: Sequence[UnitLimit], log: pd.DataFrame, age_unit: str | None) -> Iterator[Finding]:
    for held in limits:
        counter, units = held.limit.counter, held.units
        words = counter_in_words(counter, age_unit)
        for has_value in (True, False):
            if not (rows := held.unknown & (np.isfinite(held.value) == has_value)).any():
                continue
            figures = {"serials": units.unit[rows].tolist(), "count": units.count[rows].sum()}
            if counter.since == INSTALLATION and has_value:
                yield on_fleet.installation_dates_missing(**figures)
            else:
                yield on_limits.counter_missing(counter=words, column=held.lacking(has_value), **figures)
        if held.limit.task == INSPECT and counter.since != STORAGE and held.done.any():
            yield on_limits.inspections_taken_as_done(counter=words)
    starts = {one.limit.counter.since for one in limits if one.limit.counter.is_calendar}
    if MANUFACTURED in log and INSTALLATION in starts and starts.isdisjoint((NEW, MANUFACTURE)):
        yield on_limits.manufacture_unused()
    if MANUFACTURED not in log and NEW in starts:
        yield on_limits.years_from_installation()
