"""Who is in service, how old each unit is, and what lies ahead of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Dates, Floats, Ints, Texts, first_of_run, last_of_run
from fleetlife._base.calendar import DAY, in_days
from fleetlife._base.messages import Finding, on_fleet
from fleetlife._base.table import Table
from fleetlife._fleet.counts import Counts
from fleetlife._fleet.gauges import Gauges
from fleetlife._fleet.lives import ends_life, life_start
from fleetlife._fleet.part_data import ALL_HOSTS, PartData
from fleetlife._fleet.storage import has_store
from fleetlife._fleet.tables import (
    FAILED,
    INSTALLED,
    ON_SHELF,
    REMOVED,
    RETIRED,
    RUNNING,
    STATE,
    as_log,
    extra_columns,
)
from fleetlife._fleet.unit_limits import UnitLimit, limit_findings, unit_limits
from fleetlife._fleet.usage.duty import Duty, UsageChange
from fleetlife._fleet.usage.forecast import usage_on_record, usage_seasons, usage_since_installation
from fleetlife._fleet.usage.host_clock import host_times
from fleetlife._fleet.usage.spells import UsageRecord, usage_record
from fleetlife._models.smoothing.seasons import NO_SEASONS, season_names
from fleetlife._settings.life_limits import DAYS_IN, INSTALLATION, RETIRE
from fleetlife._settings.policy import RosterSettings

_OLDEST_DAYS = 200 * 366  # pandas holds no date much older
# With no dates and no setting, the horizon is this share of the oldest age.
_UNDATED_HORIZON_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class InService(Table):
    unit: Texts  # sorted
    host: Texts
    cohort: Texts
    count: Ints
    installed: Dates
    vanished: Bools
    state: Texts
    age: Floats  # total, at the unit's newest row or reading
    date: Dates  # of that age; the report's date if it has none
    life_age: Floats  # the part of `age` since the last failure or renewal
    repairs: Ints  # failures so far
    # These three number its tasks.
    lives_ended: Ints  # by failure or renewal
    predecessors: Ints  # the units that bore its name before, where it is named after its position
    readings: Ints  # of its most often read parameter
    retires: Dates  # when it or its host is to leave the fleet
    usage_per_day: Floats  # while it works
    usage_ahead: Floats  # on average, by the plan and with any standstill
    usage_source: Texts
    duty_changed: Bools
    host_time: Floats  # at `date`, where there are scheduled checks
    elapsed: Floats  # the operating time estimated to have passed from `date` to the report's date
    horizon: Floats  # operating time from `age` to the end of the planning horizon
    # Of its limits that end in retirement:
    expiry_date: Dates  # when the first in calendar time runs out
    hours_left: Floats  # operating time from `age` to the first of the others; negative once it has run out
    life_left: Floats  # the same, to the first of all

    @property
    def fitted(self) -> Bools:
        return (self.state == INSTALLED) & ~self.vanished


@dataclass(frozen=True)
class Roster:
    units: InService
    attributes: dict[str, np.ndarray]  # the user's own columns, as last logged for each of those units
    as_of: pd.Timestamp
    on_record: int  # every unit ever logged, in service or not
    duty: Duty
    gauges: Gauges
    limits: list[UnitLimit]  # those that end in retirement first


def build_roster(part: PartData, settings: RosterSettings, as_of: date) -> Roster:
    readings, now = _reading_span(part.measurements), pd.Timestamp(as_of).to_datetime64()
    log = _with_unlogged_units(part.operating, readings)
    first, last = (np.flatnonzero(end(log["unit"].to_numpy())) for end in (first_of_run, last_of_run))
    readings = readings.reindex(log["unit"].to_numpy()[last])
    units, event = _latest_state(log, readings, first, last), log["event"].to_numpy()[last]

    record = usage_record(log, readings, units.host, part.meters)
    if STATE not in log and settings.clock != "calendar":
        stored = has_store(log) and Counts(log).in_store[last]
        shelved = (record.shelved | stored) & (event == RUNNING)
        units = replace(
            units, state=np.where(shelved, ON_SHELF, units.state), host=np.where(shelved, "", units.host)
        )
    seasons = NO_SEASONS if settings.clock == "calendar" else usage_seasons(record.spells)
    usage = usage_on_record(record, seasons, settings)
    if np.isnan(usage.per_day).all():
        seen = np.where(np.isnat(units.date) & (event == RUNNING), now, units.date)
        usage = usage_since_installation(units.age, units.installed, seen) or usage
    undated = np.where(np.isnat(readings["date"].to_numpy()), units.age - log["age"].to_numpy()[last], 0.0)
    dates = _date_of_age(units.date, undated / usage.per_day, now)
    units = replace(
        units, date=dates, usage_per_day=usage.per_day, usage_source=usage.source, duty_changed=usage.stepped
    )
    limits = settings.limits
    if terms := [
        one.in_force * DAYS_IN[one.counter.name]
        for one in limits
        if one.counter.since == INSTALLATION and one.in_force
    ]:
        units = replace(units, installed=_installation(units, log, min(terms), settings, now))
    if settings.check_interval:
        times = host_times(record, units.host, units.age, in_days(dates), usage.per_day, settings.last_check)
        units = replace(units, host_time=times)
    idle = usage.parked | (units.state != INSTALLED)
    usual, fast = (np.where(idle, 0.0, rate) for rate in (usage.per_day, usage.fast))
    units = replace(units, retires=_retirement(units, part.retirements))
    retires = np.nan_to_num(in_days(units.retires), nan=np.inf)
    plan = part.plan[part.plan["counter"] == ""] if len(part.plan) else part.plan
    duty = Duty.of(in_days(dates), usual, fast, seasons, units.host, plan, retires)
    if part.usage_factors and settings.clock != "calendar":
        factor = pd.Series(units.host).map(part.usage_factors).fillna(part.usage_factors.get(ALL_HOSTS, 1.0))
        duty = replace(duty, change=UsageChange(float(in_days(now)), factor.to_numpy(dtype=float)[:, None]))
    units = _looking_ahead(units, duty, settings, now)

    repaired = units.repairs <= settings.max_repairs if settings.max_repairs else settings.repair != "auto"
    kept = (event != REMOVED) & ((event != FAILED) | repaired) & (units.state != RETIRED)
    attributes = {name: _last_given(log[name], first, last)[kept] for name in extra_columns(log)}

    def between_rows() -> UsageRecord:
        return record if part.meters.empty else usage_record(log, readings, units.host, part.meters[:0])

    gauges = Gauges(log, units, duty, kept, between_rows, part.plan, now, settings.horizon_days)
    held = unit_limits(limits, gauges)
    in_service = _with_life_left(units[kept], held)
    return Roster(
        in_service, attributes, pd.Timestamp(as_of), int(units.count.sum()), duty.take(kept), gauges, held
    )


def roster_findings(roster: Roster, settings: RosterSettings) -> Iterator[Finding]:
    """What the part's dates rest on."""
    units, source = roster.units, roster.units.usage_source
    if (borrowed := source == "part").any():
        yield on_fleet.usage_from_part(
            units=units.count[borrowed].sum(), usage_per_day=units.usage_per_day[borrowed][0]
        )
    if len(seasons := roster.duty.seasons) > 1:
        yield on_fleet.seasonal_usage(
            peak=max(seasons), months=season_names(len(seasons))[seasons.index(max(seasons))]
        )
    if (parked := (source == "idle") & (units.state == INSTALLED) & ~units.vanished).any():
        yield on_fleet.hosts_parked(hosts=_carriers(units[parked]), units=units.count[parked].sum())
    if (changed := units.duty_changed & np.isin(source, ("unit", "host"))).any():
        yield on_fleet.usage_changed(hosts=_carriers(units[changed]))
    if (shelved := (units.state == ON_SHELF) & ~units.vanished).any():
        yield on_fleet.units_on_shelf(serials=units.unit[shelved].tolist(), count=units.count[shelved].sum())
    if (retiring := units.retires <= roster.as_of.to_datetime64() + settings.horizon_days * DAY).any():
        yield on_fleet.hosts_retiring(hosts=_carriers(units[retiring]))
    if settings.check_interval and (unset := set(units.host) - {"", *settings.last_check}):
        yield on_fleet.checks_assumed(hosts=sorted(unset))
    if (source == "installation").any():
        yield on_fleet.usage_from_installation()
    if (source == "").any():
        yield on_fleet.usage_unknown()
        if settings.horizon is None:
            yield on_fleet.default_horizon(share=_UNDATED_HORIZON_SHARE)
    yield from limit_findings(roster.limits, roster.gauges.log, settings.age_unit)


def _carriers(units: InService) -> list[str]:
    return sorted(set(np.where(units.host != "", units.host, units.unit)))


def _reading_span(measurements: pd.DataFrame) -> pd.DataFrame:
    """By unit, the age and date of its last reading and of its first, and the number of its readings."""
    unit, columns = measurements["unit"].array, dict[str, np.ndarray]()
    order = np.argsort(unit.codes, kind="stable")
    starts = np.flatnonzero(first_of_run(unit.codes[order]))
    for name in ("age", "date"):
        values = measurements[name].to_numpy()[order]
        columns |= {name: np.fmax.reduceat(values, starts), f"first_{name}": np.fmin.reduceat(values, starts)}
    parameter = measurements["parameter"].array.codes
    series = np.cumsum(first_of_run(parameter, unit.codes)) - 1
    columns["readings"] = np.maximum.reduceat(np.bincount(series)[series][order], starts)
    names = pd.Index(unit.categories.to_numpy()[unit.codes[order[starts]]], dtype=object)
    return pd.DataFrame(columns, names, copy=False)


def _with_unlogged_units(operating: pd.DataFrame, readings: pd.DataFrame) -> pd.DataFrame:
    """A unit known only from its readings is running at the age of the last one."""
    if readings.empty or (logged := readings.index.isin(operating["unit"])).all():
        return operating
    unlogged = readings.loc[~logged, ["age", "date"]]
    rows = as_log(unlogged.reset_index(names="unit").assign(event=RUNNING))
    if operating.empty:
        return rows
    return pd.concat([operating, rows]).sort_values("unit", kind="stable", ignore_index=True)


def _latest_state(log: pd.DataFrame, readings: pd.DataFrame, first: Ints, last: Ints) -> InService:
    """Of every unit on record, as far as its rows tell it. Its usage and what lies ahead are still blank."""
    count, logged_age = log["count"].to_numpy(), log["age"].to_numpy()[last]
    read_age, read_date = readings["age"].to_numpy(), readings["date"].to_numpy()
    age = np.fmax(logged_age, read_age)
    state = log[STATE].fillna(INSTALLED).to_numpy()[last] if STATE in log else np.full(len(last), INSTALLED)
    return replace(
        InService.blank(len(last)),
        unit=log["unit"].to_numpy()[last],
        host=np.where(state == INSTALLED, _last_given(log["host"], first, last), ""),
        state=state,
        cohort=_last_given(log["cohort"], first, last),
        installed=_last_given(log["installed"], first, last),
        # Several failures of one unit at one age are a row with a count; they are not several units.
        count=np.minimum.reduceat(count, first),
        vanished=log["vanished"].to_numpy()[last],
        age=age,
        date=np.where(
            (read_age > logged_age) & ~np.isnat(read_date), read_date, log["date"].to_numpy()[last]
        ),
        life_age=age - np.where(ends_life(log), log["age"], life_start(log))[last],
        lives_ended=np.add.reduceat(np.asarray(ends_life(log), dtype=int), first),
        predecessors=_predecessors(log["unit"].iloc[last])
        if STATE in log
        else np.zeros(len(last), dtype=int),
        readings=np.nan_to_num(readings["readings"].to_numpy(dtype=float)).astype(int),
        repairs=np.add.reduceat((log["event"].to_numpy() == FAILED) * count, first),
    )


def past_positions(names: pd.Series) -> pd.Series:
    """A past unit at a position has the present one's name, with its date of fitting in brackets."""
    return names.str.extract(r"^(.*) \([^(]*\)$", expand=False)


def _predecessors(names: pd.Series) -> Ints:
    return past_positions(names).value_counts().reindex(names, fill_value=0).to_numpy()


def _retirement(units: InService, retirements: pd.DataFrame) -> Dates:
    if retirements.empty:
        return units.retires
    own, of_hosts = retirements[retirements["unit"] != ""], retirements[retirements["unit"] == ""]
    return np.fmin(
        own.groupby("unit")["date"].min().reindex(units.unit).to_numpy(),
        of_hosts.groupby("host")["date"].min().reindex(units.host).to_numpy(),
    )


def _last_given(column: pd.Series, first: Ints, last: Ints) -> np.ndarray:
    """Snapshots often leave a column out; the last value logged holds."""
    values = column.to_numpy()
    given = pd.notna(values)
    if values.dtype == object:
        given &= np.where(given, values, "") != ""
    latest = np.maximum.accumulate(np.where(given, np.arange(len(values)), -1))[last]
    return values[np.where(latest >= first, latest, last)]


def _date_of_age(logged: Dates, days_since: Floats, today: np.datetime64) -> np.ndarray:
    """An undated reading that is newer than the log carries the log's date forward at the unit's usage."""
    seen = np.where(np.isnat(logged), today, logged)
    since: np.ndarray = today - seen
    return seen + np.minimum(np.nan_to_num(days_since), np.maximum(since / DAY, 0)).astype(np.int64) * DAY


def _installation(
    units: InService, log: pd.DataFrame, term_days: float, settings: RosterSettings, today: np.datetime64
) -> np.ndarray:
    """Where none is logged: the day of age 0, or the first record if even that brings expiry in sight."""
    if settings.clock == "calendar":
        days = np.minimum(np.ceil(units.age / units.usage_per_day - 1e-9), _OLDEST_DAYS)
        shown = units.date - days.astype(np.int64) * DAY
    else:
        first = log[first_of_run(log["unit"].to_numpy())]
        served = (today - first["date"].to_numpy()) / DAY + settings.horizon_days
        telling = (first["age"] == 0) | (served >= term_days)
        shown = first["date"].where(telling).to_numpy()
    return np.where(np.isnat(units.installed), shown, units.installed)


def _looking_ahead(units: InService, duty: Duty, settings: RosterSettings, today: np.datetime64) -> InService:
    start = duty.seen + np.floor(in_days(np.array(today)) - duty.seen).clip(0)
    elapsed, by_horizon = duty.work_by(start + np.array([0, settings.horizon_days])).T
    in_horizon, rate = by_horizon - elapsed, duty.rate[:, 0]
    factor = duty.change.factor[:, 0] if duty.change else 1.0
    usage = np.where(duty.planned, in_horizon / settings.horizon_days, rate * factor)
    elapsed = np.where(units.vanished, 0.0, np.nan_to_num(elapsed))
    undated = _UNDATED_HORIZON_SHARE * units.age.max(initial=0.0)
    by_dates = np.isfinite(in_horizon) & (not settings.horizon)
    ahead = np.where(by_dates, in_horizon, (settings.horizon or undated) * factor) * (usage != 0)
    if (retiring := ~np.isnat(units.retires)).any():
        until_retired = duty.work_by(np.where(retiring[:, None], duty.retires, start))[:, 0] - elapsed
        ahead = np.where(retiring, np.fmin(ahead, until_retired), ahead)
    return replace(
        units,
        usage_per_day=np.where(
            np.isnan(units.usage_per_day) & (usage > 0), usage, units.usage_per_day * factor
        ),
        usage_ahead=usage,
        usage_source=np.where(duty.planned, "plan", np.where(rate == 0, "idle", units.usage_source)),
        elapsed=elapsed,
        horizon=elapsed + ahead,
    )


def _with_life_left(units: InService, limits: Sequence[UnitLimit]) -> InService:
    for held in (one for one in limits if one.limit.task == RETIRE):
        units = replace(units, life_left=np.fmin(units.life_left, held.due_in))
        if held.limit.counter.is_calendar:
            units = replace(units, expiry_date=np.fmin(units.expiry_date, held.ends))
        else:
            units = replace(units, hours_left=np.fmin(units.hours_left, held.due_in))
    return units
