"""What each unit needs next, and when: operating times become dates, actions and an order of urgency."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fleetlife._assess.governing import UnitLives
from fleetlife._assess.outlook import joined
from fleetlife._base.arrays import Bools, Dates, Floats, Texts
from fleetlife._base.calendar import DAY
from fleetlife._base.wording import percent
from fleetlife._fleet.roster import InService, Roster
from fleetlife._fleet.tables import ADJUST, IN_SHOP, ON_SHELF, REPLACE
from fleetlife._fleet.usage.duty import Duty
from fleetlife._plan.due_rule import due_rule
from fleetlife._results.by_readings import WearPlan
from fleetlife._results.outputs import (
    ACTIONS,
    BEYOND_HORIZON,
    DUE_BASES,
    IN_30_DAYS,
    IN_90_DAYS,
    IN_HORIZON,
    IN_LEAD_TIME,
    OVERDUE,
    PAST_DUE,
    PLANNED_BASES,
    UNKNOWN,
    Units,
)
from fleetlife._settings.project import PartSettings

_STALE_DAYS = 90
_NO_AGEING = "Age is not shown to raise its failure rate, so hold a spare rather than replace it early."
_WHY = {
    DUE_BASES.assigned_life: "Due when its assigned life ends.",
    DUE_BASES.least_cost_age: "Due at the age at which replacement costs least.",
    DUE_BASES.failure_rate: "Due at the age at which its failure rate may pass `max_failure_rate`.",
    DUE_BASES.least_cost_wear: "Due when its risk by wear outweighs the life that it has left.",
    DUE_BASES.wear_threshold: "Due when its wear reaches the maintenance threshold.",
}
_NO_DATE = np.datetime64("NaT", "ns")


@dataclass(frozen=True)
class _Tasks:
    maintenance_in: Floats
    inspection_in: Floats
    maintenance: Dates
    inspection: Dates
    days_left: Floats
    basis: Texts  # of the maintenance
    adjusts: Bools
    unproven: Bools
    past_limit: Bools
    passed: Bools  # a task's own time has come, and not only its lead time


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
        usage_per_day=units.usage_ahead,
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
        due_basis=tasks.basis,
        overdue_state=np.where(due == OVERDUE, np.where(tasks.passed, PAST_DUE, IN_LEAD_TIME), ""),
        failure_before_maintenance=governing.failure_probability,
        service=np.where(np.isin(tasks.basis, PLANNED_BASES), np.where(tasks.adjusts, ADJUST, REPLACE), ""),
        season=plan.season,
        smoothing=plan.smoothing,
        brief_reason=brief_reason,
    )


def _tasks(roster: Roster, lives: UnitLives, plan: WearPlan, settings: PartSettings) -> _Tasks:
    units, duty, today = roster.units, roster.duty, roster.as_of.to_datetime64()
    past_limit = lives.by_wear.past_limit
    if settings.max_repairs is not None:
        past_limit = past_limit | (units.repairs > settings.max_repairs)
    rule = due_rule(lives, plan, past_limit, settings)
    reading = np.where(lives.by_health.no_wear_seen & settings.is_serviced, lives.governing.lower, np.nan)
    inspection_in = np.fmin(plan.inspection_in, reading)
    maintenance_in = np.fmin(rule.further, units.life_left)

    # Nothing may overrun an assigned life, so its date is that of the fastest plausible usage.
    by_rule, by_hours = (
        _date_after(rule.further, units, duty),
        _date_after(units.hours_left, units, duty.at_fastest()),
    )
    by_usage = np.fmin(by_rule, by_hours)
    expires_first = ~np.isnat(units.expiry_date) & ~(by_usage < units.expiry_date)
    # With no usage to compare them by, an expiry date must not hide a nearer limit in operating time.
    in_horizon = units.expiry_date <= today + settings.horizon_days * DAY
    undatable = np.isnan(units.usage_ahead) & ~np.isnan(maintenance_in)
    expires_first &= ~undatable | (in_horizon & (maintenance_in > 0))
    expires_first &= ~(np.isnat(by_usage) & (np.fmin(rule.further, units.hours_left) <= 0))
    lead_time = np.timedelta64(math.ceil(settings.lead_time_days), "D")
    ends = np.where(units.vanished, _NO_DATE, np.where(expires_first, units.expiry_date, by_usage))
    inspection = np.where(units.vanished, _NO_DATE, _date_after(inspection_in, units, duty))
    maintenance: np.ndarray = ends - lead_time
    days_left = np.floor((np.fmin(maintenance, inspection) - today) / DAY)

    assigned = (
        expires_first | (by_hours < by_rule) | (units.life_left < np.nan_to_num(rule.further, nan=np.inf))
    )
    basis = np.where(assigned & ~past_limit, DUE_BASES.assigned_life, rule.basis)
    # A bound that rests on no failure is short because little is known, not because the unit is worn.
    unproven = (
        lives.by_age.unproven & (lives.governing.basis == lives.by_age.basis) & (basis == DUE_BASES.review)
    )
    passed = (np.fmin(ends, inspection) < today) | (np.fmin(maintenance_in, inspection_in) <= 0)
    return _Tasks(
        maintenance_in,
        inspection_in,
        maintenance,
        inspection,
        days_left,
        basis,
        rule.adjusts & (basis != DUE_BASES.assigned_life),
        unproven,
        past_limit,
        passed,
    )


def _date_after(operating_time: Floats, units: InService, duty: Duty) -> Dates:
    days = duty.days_to(operating_time[:, None])[:, 0]
    return np.where(np.isnan(days), _NO_DATE, units.date + np.nan_to_num(days).astype(np.int64) * DAY)


def _first_that_holds(cases: Mapping[str, np.ndarray], otherwise: str = "") -> Texts:
    number = np.select(list(cases.values()), list(range(len(cases))), len(cases))
    return np.array([*cases, otherwise], dtype=object)[number]


def _due(units: InService, tasks: _Tasks, basis: Texts, settings: PartSettings) -> Texts:
    days, present = tasks.days_left, ~units.vanished
    first = np.fmin(tasks.maintenance_in, tasks.inspection_in)
    within = first <= units.horizon
    if settings.horizon is None:
        within = (days <= settings.horizon_days) | (within & np.isnan(units.usage_ahead))
    bands = {
        OVERDUE: ((days < 0) | (first <= 0)) & present,
        IN_30_DAYS: days <= 30,
        IN_90_DAYS: days <= 90,
        IN_HORIZON: within & present & ((units.usage_ahead != 0) | ~np.isnan(days)),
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
        ACTIONS.remove: tasks.past_limit & ~tasks.adjusts,
        ACTIONS.repeat_reading: lives.by_wear.recheck & ~maintenance_now,
        ACTIONS.inspect: pending & inspection_first & ~maintenance_now,
        ACTIONS.retire_or_extend: pending & (tasks.basis == DUE_BASES.assigned_life),
        ACTIONS.maintain: pending & ~tasks.unproven,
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
    """With and without what the page says once for all units: that usage is unknown, and the smoother."""
    units, today, basis = roster.units, roster.as_of.to_datetime64(), tasks.basis
    risk = f"before its chance of failing may pass {percent(1 - settings.gamma)}"
    dated = ~np.isnat(tasks.maintenance)
    timed = dated | ~np.isnan(tasks.maintenance_in)
    expired = (units.life_left <= units.elapsed) | (units.expiry_date < today)
    why = {
        "It is missing from the later exports, so it has no dates.": units.vanished,
        "Its assigned life has run out.": expired,
        "The part runs to failure (`serviced: false`).": ~timed & (not settings.is_serviced),
        "It runs to failure: no replacement would pay.": basis == DUE_BASES.run_to_failure,
        "": tasks.past_limit | plan.at_threshold | ~timed,
        "Due for review when it outruns the evidence, which is short.": tasks.unproven,
        f"A date for review, {risk}, and no plan.": basis == DUE_BASES.review,
        **{sentence: basis == name for name, sentence in _WHY.items()},
    }
    undated = timed & ~dated & ~units.vanished
    no_usage = undated & np.isnan(units.usage_ahead)
    stale = (today - units.date > _STALE_DAYS * DAY) & (units.elapsed > 0)
    unchecked = np.isnat(units.installed) & bool(settings.assigned_years)
    opening = joined(
        _first_that_holds({"It is to be inspected first.": action == ACTIONS.inspect}),
        _first_that_holds(why, f"Maintenance is due {risk}."),
        _first_that_holds({"It is to be adjusted, which takes no spare.": tasks.adjusts}),
        _first_that_holds(
            {"It is inside its lead time, but not yet past due.": (tasks.days_left < 0) & ~tasks.passed}
        ),
        of_lives,
        _first_that_holds(
            {_NO_AGEING: ageless & (basis == DUE_BASES.review) & ~tasks.unproven & timed & ~expired}
        ),
        np.where(tasks.past_limit, "", plan.reason),
        _first_that_holds(
            {
                "No date: it is in the shop.": undated & (units.state == IN_SHOP),
                "No date: it is on the shelf.": undated & (units.state == ON_SHELF),
                "No date: its host is idle.": undated
                & ((units.usage_ahead == 0) | (roster.duty.rate[:, 0] == 0)),
                "No date: it is over a century away.": undated & ~no_usage,
            }
        ),
    )
    closing = (
        _first_that_holds({"Its years are not checked: it has no installation date.": unchecked}),
        _first_that_holds({f"Its figures count from a record over {_STALE_DAYS} days old.": stale}),
    )
    usage = _first_that_holds({"No date: its usage per day is unknown.": no_usage})
    return joined(opening, usage, *closing, plan.smoothing), joined(opening, *closing)
