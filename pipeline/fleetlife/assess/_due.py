"""What each unit needs next, and when: operating times become dates, actions and an order of urgency."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fleetlife._core.calendar import DAY, DAYS_PER_YEAR, in_years
from fleetlife._core.outputs import (
    ACTIONS,
    BEYOND_HORIZON,
    IN_30_DAYS,
    IN_90_DAYS,
    IN_HORIZON,
    OVERDUE,
    UNKNOWN,
    Units,
)
from fleetlife._core.results.by_readings import WearPlan
from fleetlife._core.tables import IN_SHOP, INSTALLED, ON_SHELF
from fleetlife._settings.project import PartSettings
from fleetlife._wording import percent
from fleetlife.assess._governing import UnitLives
from fleetlife.assess._outlook import joined
from fleetlife.assess._roster import InService, Roster
from fleetlife.models._arrays import Bools, Dates, Floats, Ints, Texts
from fleetlife.models._smoothing.seasons import years_to_work

# A date further off than a century would only mislead, and pandas cannot hold much more.
_FARTHEST_DAYS = 36_525
_STALE_DAYS = 90
_NO_AGEING = "Age is not shown to raise its failure rate, so hold a spare rather than replace it early."
_RISK, _WEAR, _EXPIRY, _EVIDENCE = range(4)
_NO_DATE = np.datetime64("NaT", "ns")


@dataclass(frozen=True)
class _Tasks:
    maintenance_in: Floats
    inspection_in: Floats
    maintenance: Dates
    inspection: Dates
    days_left: Floats
    cause: Ints  # of the maintenance
    past_limit: Bools


def schedule(
    part: str,
    roster: Roster,
    lives: UnitLives,
    plan: WearPlan,
    settings: PartSettings,
    ageless: Bools,
) -> Units:
    """`ageless` marks a failure rate not shown to rise."""
    units, governing, by_age = roster.units, lives.governing, lives.by_age
    tasks = _tasks(roster, lives, plan, settings)
    due = _due(units, tasks, governing.basis, settings)
    action = _action(units, tasks, due, lives)
    reason, brief_reason = _reasons(roster, tasks, action, governing.reason, plan, ageless, settings)
    return Units(
        part=np.full(len(units), part, dtype=object),
        unit=units.unit,
        host=units.host,
        count=units.count,
        age=units.age,
        age_unit=np.full(len(units), settings.age_unit or "", dtype=object),
        date=units.date,
        due=due,
        action=action,
        days_left=tasks.days_left,
        next_maintenance=tasks.maintenance,
        next_maintenance_in=tasks.maintenance_in,
        next_inspection=tasks.inspection,
        next_inspection_in=tasks.inspection_in,
        mean_residual_life=governing.mean,
        gamma_residual_life=governing.gamma,
        gamma_residual_life_lower=governing.lower,
        failure_probability=governing.failure_probability,
        horizon=units.horizon,
        basis=governing.basis,
        reason=reason,
        cohort=units.cohort,
        life_age=units.life_age,
        life_left=units.life_left,
        life_reach=by_age.reach,
        usage_per_day=units.usage_per_day,
        usage_source=units.usage_source,
        median_residual_life=lives.median,
        wear_horizon=lives.by_wear.horizon,
        health_horizon=lives.by_health.horizon,
        wear_maintenance_in=plan.maintenance_in,
        half_life_inspection_in=plan.half_life_inspection_in,
        wear_rate=plan.rate,
        rate_method=plan.rate_method,
        flags=lives.by_wear.flags,
        next_failure_mean=by_age.next_failure_mean,
        next_failure_gamma=by_age.next_failure_gamma,
        next_failure_lower=by_age.next_failure_lower,
        virtual_age=by_age.virtual_age,
        repairs_left=by_age.repairs_left,
        service_state=units.state,
        group=np.where(by_age.group != "", by_age.group, lives.by_wear.group),
        brief_reason=brief_reason,
    )


def _tasks(roster: Roster, lives: UnitLives, plan: WearPlan, settings: PartSettings) -> _Tasks:
    units, today = roster.units, roster.as_of.to_datetime64()
    past_limit = lives.by_wear.past_limit
    if settings.max_repairs is not None:
        past_limit = past_limit | (units.repairs > settings.max_repairs)
    risk = np.fmin(lives.governing.lower, lives.by_age.next_failure_lower)
    risk = np.where(past_limit | settings.serviced, risk, np.nan)
    # Where a health index sees no wear, its figures end at its horizon. That calls for a reading, not work.
    no_wear_seen = lives.by_health.no_wear_seen
    inspection_in = np.fmin(plan.inspection_in, np.where(no_wear_seen, risk, np.nan))
    limits = np.stack([np.where(no_wear_seen, np.nan, risk), plan.maintenance_in, units.life_left])
    maintenance_in = np.fmin.reduce(limits)

    by_usage = _date_after(maintenance_in, roster)
    expires_first = ~np.isnat(units.expiry_date) & ~(by_usage < units.expiry_date)
    # With no usage to compare them by, an expiry date must not hide a nearer limit in operating time.
    in_horizon = units.expiry_date <= today + settings.horizon_days * DAY
    undatable = np.isnan(units.usage_per_day) & ~np.isnan(maintenance_in) & (units.state == INSTALLED)
    expires_first &= ~undatable | (in_horizon & (maintenance_in > 0))
    lead_time = np.timedelta64(math.ceil(settings.lead_time_days), "D")
    ends = np.where(expires_first, units.expiry_date, by_usage)
    maintenance: Dates = np.where(units.vanished, _NO_DATE, ends - lead_time)
    inspection = np.where(units.vanished, _NO_DATE, _date_after(inspection_in, roster))
    days_left = np.floor((np.fmin(maintenance, inspection) - today) / DAY)

    cause = np.where(expires_first, _EXPIRY, np.nan_to_num(limits, nan=np.inf).argmin(axis=0))
    # A bound that rests on no failure is short because little is known, not because the unit is worn.
    unproven = lives.by_age.unproven & (lives.governing.basis == lives.by_age.basis)
    cause = np.where((cause == _RISK) & unproven, _EVIDENCE, cause)
    return _Tasks(maintenance_in, inspection_in, maintenance, inspection, days_left, cause, past_limit)


def _date_after(operating_time: Floats, roster: Roster) -> Dates:
    """Dates round earlier. The allowance keeps a whole number of days from losing one to rounding error."""
    units = roster.units
    work = operating_time / units.usage_per_day / DAYS_PER_YEAR
    days = np.floor(years_to_work(roster.usage_seasons, in_years(units.date), work) * DAYS_PER_YEAR + 1e-9)
    # A unit that is not fitted gains no operating time.
    has_date = (days <= _FARTHEST_DAYS) & (units.state == INSTALLED)
    whole = np.where(has_date, np.maximum(days, -_FARTHEST_DAYS), 0).astype(np.int64)
    return np.where(has_date, units.date + whole * DAY, _NO_DATE)


def _first_that_holds(cases: Mapping[str, np.ndarray], otherwise: str = "") -> Texts:
    number = np.select(list(cases.values()), list(range(len(cases))), len(cases))
    return np.array([*cases, otherwise], dtype=object)[number]


def _due(units: InService, tasks: _Tasks, basis: Texts, settings: PartSettings) -> Texts:
    days, present = tasks.days_left, ~units.vanished
    first = np.fmin(tasks.maintenance_in, tasks.inspection_in)
    within = first <= units.horizon
    if settings.horizon is None:
        within = (days <= settings.horizon_days) | (within & np.isnan(units.usage_per_day))
    bands = {
        OVERDUE: ((days < 0) | (first <= 0)) & present,
        IN_30_DAYS: days <= 30,
        IN_90_DAYS: days <= 90,
        IN_HORIZON: within & present & ((units.state == INSTALLED) | ~np.isnan(days)),
        UNKNOWN: ~present | ((basis == "") & np.isnan(first) & np.isnan(days)),
    }
    return _first_that_holds(bands, BEYOND_HORIZON)


def _action(units: InService, tasks: _Tasks, due: Texts, lives: UnitLives) -> Texts:
    inspection_first = np.where(
        np.isnat(tasks.inspection) | np.isnat(tasks.maintenance),
        tasks.inspection_in < np.nan_to_num(tasks.maintenance_in, nan=np.inf),
        tasks.inspection < tasks.maintenance,
    )
    maintenance_now = tasks.maintenance_in <= units.elapsed
    pending = (due != BEYOND_HORIZON) & (due != UNKNOWN)
    choices = {
        ACTIONS.confirm_status: units.vanished,
        ACTIONS.remove: tasks.past_limit,
        ACTIONS.repeat_reading: lives.by_wear.recheck & ~maintenance_now,
        ACTIONS.inspect: pending & inspection_first & ~maintenance_now,
        ACTIONS.retire_or_extend: pending & (tasks.cause == _EXPIRY),
        ACTIONS.maintain: pending & (tasks.cause != _EVIDENCE),
        ACTIONS.gather_data: pending | (lives.governing.basis == ""),
    }
    return _first_that_holds(choices, ACTIONS.none)


def _reasons(
    roster: Roster,
    tasks: _Tasks,
    action: Texts,
    of_lives: Texts,
    plan: WearPlan,
    ageless: Bools,
    settings: PartSettings,
) -> tuple[Texts, Texts]:
    """With and without the remark that usage is unknown."""
    units, today, cause = roster.units, roster.as_of.to_datetime64(), tasks.cause
    dated = ~np.isnat(tasks.maintenance)
    timed = dated | ~np.isnan(tasks.maintenance_in)
    expired = (units.life_left <= units.elapsed) | (units.expiry_date < today)
    why = {
        "It is missing from the later exports, so it has no dates.": units.vanished,
        "Its assigned life has run out.": expired,
        "The part runs to failure (`serviced: false`).": ~timed & (not settings.serviced),
        "": tasks.past_limit | plan.at_threshold | ~timed,
        "Due when its assigned life ends.": cause == _EXPIRY,
        "Due when its wear reaches the maintenance threshold.": cause == _WEAR,
        "Due for review when it outruns the evidence, which is short.": cause == _EVIDENCE,
    }
    undated = timed & ~dated & ~units.vanished
    no_usage = undated & np.isnan(units.usage_per_day) & (units.state == INSTALLED)
    stale = (today - units.date > _STALE_DAYS * DAY) & (units.elapsed > 0)
    unchecked = np.isnat(units.installed) & bool(settings.assigned_years)
    opening = joined(
        _first_that_holds({"Its next reading comes first.": action == ACTIONS.inspect}),
        _first_that_holds(why, f"Due before its chance of failing may pass {percent(1 - settings.gamma)}."),
        of_lives,
        _first_that_holds({_NO_AGEING: ageless & (cause == _RISK) & timed & ~expired}),
        np.where(tasks.past_limit, "", plan.reason),
        _first_that_holds(
            {
                "No date: it is in the shop.": undated & (units.state == IN_SHOP),
                "No date: it is on the shelf.": undated & (units.state == ON_SHELF),
                "No date: it is over a century away.": undated & ~no_usage,
            }
        ),
    )
    closing = (
        _first_that_holds({"Its years are not checked: it has no installation date.": unchecked}),
        _first_that_holds({f"Its figures count from a record over {_STALE_DAYS} days old.": stale}),
    )
    usage = _first_that_holds({"No date: its usage per day is unknown.": no_usage})
    return joined(opening, usage, *closing), joined(opening, *closing)
