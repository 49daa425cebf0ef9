"""The due list: a view of the tasks that shows each unit's first, with its action and the reasons."""

from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Bools, Dates, Floats, Texts
from fleetlife._base.calendar import DAY
from fleetlife._base.messages import (
    NOTHING,
    on_dates,
    on_limits,
)
from fleetlife._base.messages.columns import (
    Messages,
    first_that_holds,
    joined,
    where,
)
from fleetlife._fleet.roster import InService, Roster
from fleetlife._fleet.tables import ADJUST, IN_SHOP, ON_SHELF, REPLACE
from fleetlife._fleet.unit_limits import counter_in_words
from fleetlife._plan.rules import Causes
from fleetlife._results.outputs.of_units import Tasks, Units
from fleetlife._results.outputs.words import (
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
    VERDICTS,
)
from fleetlife._settings.life_limits import INSPECT
from fleetlife._settings.policy import PolicySettings, RosterSettings, ServiceSettings

_STALE_DAYS = 90  # a quarterly log is no older


class _Next(NamedTuple):
    """By unit."""

    maintenance_in: Floats
    maintenance: Dates
    basis: Texts
    adjusts: Bools
    inspection: Tasks
    days_left: Floats
    passed: Bools  # a task's own time has come, and not only its lead time
    unproven: Bools  # its date for review is near because little is known, and not because it is worn
    retires_first: Bools
    rule: Texts  # of its maintenance
    verdict: Texts
    tolerated: Bools  # it is past some limit, but within the tolerance of each


def _next(roster: Roster, tasks: Tasks, causes: Causes, settings: ServiceSettings) -> _Next:
    count, today, lives = len(roster.units), roster.as_of.to_datetime64(), causes.lives
    inspects = tasks.task == ACTIONS.inspect
    counts = ~tasks.after_retirement & ~tasks.unknown & ~tasks.spared
    maintains = ~inspects & counts
    first = tasks.first_of_each(count, maintains)
    inspection = tasks.first_of_each(count, inspects & counts)

    def least(column: np.ndarray, of_first: np.ndarray) -> np.ndarray:
        """A later task by the calendar may still be the nearer in operating time."""
        found = of_first.copy()
        np.fmin.at(found, tasks.row[maintains], column[maintains])
        return found

    due_in = least(tasks.due_in, first.due_in)
    date, ends = (
        np.where(np.isnat(own), own, least(column, own))
        for column, own in ((tasks.due_date, first.due_date), (tasks.ends, first.ends))
    )
    retires_first = (first.task == "") & _any_of(count, tasks, ~inspects & ~tasks.unknown)
    is_past = counts & ((tasks.due_date < today) | (tasks.due_in <= 0))
    none_pays = (causes.has_age_rule | causes.has_cost_rule | (not settings.is_serviced)) & ~retires_first
    basis = np.where((first.task == "") & none_pays, DUE_BASES.run_to_failure, first.due_basis)
    by_age = lives.governing.basis == lives.by_age.basis
    return _Next(
        maintenance_in=due_in,
        maintenance=date,
        basis=basis,
        adjusts=first.adjusts,
        inspection=inspection,
        days_left=np.floor((np.fmin(date, inspection.due_date) - today) / DAY),
        passed=(np.fmin(ends, inspection.ends) < today) | (np.fmin(due_in, inspection.due_in) <= 0),
        unproven=lives.by_age.unproven & by_age & (basis == DUE_BASES.review),
        retires_first=retires_first,
        rule=first.rule,
        verdict=first.verdict,
        tolerated=_any_of(count, tasks, is_past) & ~_any_of(count, tasks, is_past & ~tasks.tolerated),
    )


def _any_of(units: int, tasks: Tasks, marked: Bools) -> Bools:
    return np.bincount(tasks.row[marked], minlength=units) > 0


def due_list(
    part: str, roster: Roster, tasks: Tasks, causes: Causes, ageless: Bools, settings: PolicySettings
) -> Units:
    """`ageless` marks the units whose failure rate is not shown to rise."""
    units, lives, plan = roster.units, causes.lives, causes.by_wear
    governing, by_age, coming = lives.governing, lives.by_age, _next(roster, tasks, causes, settings)
    due = _band(units, coming, governing.basis, settings)
    action = _action(units, coming, due, causes)
    # A limit that is unknown may have run out already.
    unchecked = _any_of(len(units), tasks, tasks.unknown) & (due != OVERDUE)
    due = np.where(unchecked, UNKNOWN, due)
    action = np.where(unchecked & (action == ACTIONS.none), ACTIONS.gather_data, action)
    reason, brief_reason = _reasons(roster, coming, action, causes, ageless, settings)
    work = tasks.first_of_each(len(units), tasks.is_work & (tasks.task != ACTIONS.inspect))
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
        days_left=coming.days_left,
        next_maintenance=coming.maintenance,
        next_maintenance_in=coming.maintenance_in,
        next_inspection=coming.inspection.due_date,
        next_inspection_in=coming.inspection.due_in,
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
        wear_maintenance_in=plan.threshold_in,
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
        due_basis=coming.basis,
        overdue_state=np.where(due == OVERDUE, np.where(coming.passed, PAST_DUE, IN_LEAD_TIME), ""),
        failure_before_maintenance=governing.failure_probability,
        service=np.where(np.isin(coming.basis, PLANNED_BASES), np.where(coming.adjusts, ADJUST, REPLACE), ""),
        season=plan.season,
        smoothing=plan.smoothing,
        planned_task=work.task,
        planned_date=work.due_date,
        governing_limit=_governing_limit(len(units), tasks),
        storage_life_lower=by_age.storage_lower,
        brief_reason=brief_reason,
        verdict=coming.verdict,
        superseded=(coming.inspection.task != "") & ~coming.inspection.planned & ~units.vanished,
    )


def _governing_limit(units: int, tasks: Tasks) -> Texts:
    at, found = tasks.governing_limits, np.full(units, "", dtype=object)
    found[tasks.row[at]] = tasks.counter[at] + " since " + tasks.since[at]
    return found


def _first_code(cases: dict[str, Bools], otherwise: str) -> Texts:
    number = np.select(list(cases.values()), list(range(len(cases))), len(cases))
    return np.array([*cases, otherwise], dtype=object)[number]


def _band(units: InService, coming: _Next, model: Texts, settings: RosterSettings) -> Texts:
    days, present = coming.days_left, ~units.vanished
    first = np.fmin(coming.maintenance_in, coming.inspection.due_in)
    within = first <= units.horizon
    if settings.horizon is None:
        within = (days <= settings.horizon_days) | (within & np.isnan(units.usage_ahead))
    bands = {
        OVERDUE: ((days < 0) | (first <= 0)) & present & ~coming.tolerated,
        IN_30_DAYS: days <= 30,
        IN_90_DAYS: days <= 90,
        IN_HORIZON: within & present & ((units.usage_ahead != 0) | ~np.isnan(days)),
        UNKNOWN: ~present | ((model == "") & np.isnan(first) & np.isnan(days) & ~coming.retires_first),
    }
    return _first_code(bands, BEYOND_HORIZON)


def _action(units: InService, coming: _Next, due: Texts, causes: Causes) -> Texts:
    inspection = coming.inspection
    inspection_first = np.where(
        np.isnat(inspection.due_date) | np.isnat(coming.maintenance),
        inspection.due_in < np.nan_to_num(coming.maintenance_in, nan=np.inf),
        inspection.due_date < coming.maintenance,
    )
    maintenance_now = coming.maintenance_in <= units.elapsed
    pending = (due != BEYOND_HORIZON) & (due != UNKNOWN)
    choices = {
        ACTIONS.confirm_status: units.vanished,
        ACTIONS.remove: (coming.basis == DUE_BASES.past_limit) & ~coming.adjusts,
        ACTIONS.repeat_reading: causes.lives.by_wear.recheck & ~maintenance_now,
        ACTIONS.inspect: pending & inspection_first & ~maintenance_now,
        ACTIONS.retire_or_extend: pending & (coming.basis == DUE_BASES.assigned_life),
        ACTIONS.overhaul: pending & (coming.basis == DUE_BASES.overhaul),
        ACTIONS.maintain: pending & ~coming.unproven,
        ACTIONS.gather_data: pending | (causes.lives.governing.basis == ""),
    }
    return _first_code(choices, ACTIONS.none)


def _reasons(
    roster: Roster, coming: _Next, action: Texts, causes: Causes, ageless: Bools, settings: PolicySettings
) -> tuple[Messages, Messages]:
    """Return each unit's reason with and without what the page says once: no usage, and the smoother."""
    units, today, basis, plan = roster.units, roster.as_of.to_datetime64(), coming.basis, causes.by_wear
    count, past_limit = len(units), basis == DUE_BASES.past_limit
    timed = ~np.isnat(coming.maintenance) | ~np.isnan(coming.maintenance_in)
    expired = (units.life_left <= units.elapsed) | (units.expiry_date < today)
    retiring = np.unique(units.retires[coming.retires_first]).astype("datetime64[D]")
    by_limit = {
        limit.name: on_limits.due_by_limit(
            task=limit.task, counter=counter_in_words(limit.counter, settings.age_unit)
        )
        for limit in settings.limits
        if limit.task != INSPECT
    }
    by_models = set(basis) - {DUE_BASES.assigned_life, DUE_BASES.overhaul}
    rule = [
        (on_dates.vanished(), units.vanished),
        *(
            (on_dates.retires_first(day=day), coming.retires_first & (units.retires == day))
            for day in retiring
        ),
        (on_dates.life_has_run_out(), expired & ~coming.tolerated),
        (on_dates.not_serviced(), ~timed & (not settings.is_serviced)),
        (on_dates.no_replacement_pays(), basis == DUE_BASES.run_to_failure),
        (NOTHING, past_limit | plan.at_threshold | ~timed),
        (on_dates.outruns_evidence(), coming.unproven),
        *((words, coming.rule == name) for name, words in by_limit.items()),
        *((on_dates.due_by(basis=name, risk=1 - settings.gamma), basis == name) for name in by_models),
    ]
    undated = timed & np.isnat(coming.maintenance) & ~units.vanished
    no_usage = undated & np.isnan(units.usage_ahead)
    why_undated = [
        (on_dates.in_shop(), undated & (units.state == IN_SHOP)),
        (on_dates.on_shelf(), undated & (units.state == ON_SHELF)),
        (on_dates.host_idle(), undated & ((units.usage_ahead == 0) | (roster.duty.rate[:, 0] == 0))),
        (on_dates.too_far_off(), undated & ~no_usage),
    ]
    opening = joined(
        where(action == ACTIONS.inspect, on_dates.inspect_first()),
        first_that_holds(count, rule),
        first_that_holds(
            count, [(on_dates.by_verdict(verdict=one), coming.verdict == one) for one in VERDICTS]
        ),
        where(coming.tolerated, on_limits.within_tolerance()),
        where(coming.adjusts, on_dates.adjusted()),
        where((coming.days_left < 0) & ~coming.passed, on_dates.in_lead_time()),
        causes.lives.governing.reason,
        where(ageless & (basis == DUE_BASES.review) & ~coming.unproven & ~expired, on_dates.no_ageing()),
        np.where(past_limit, "", plan.reason),
        first_that_holds(count, why_undated),
    )
    stale = (today - units.date > _STALE_DAYS * DAY) & (units.elapsed > 0)
    closing = joined(
        *(held.why_unknown(settings.age_unit) for held in roster.limits if held.unknown.any()),
        where(stale, on_dates.old_record(days=_STALE_DAYS)),
    )
    usage = where(no_usage, on_dates.usage_unknown())
    return joined(opening, usage, closing, plan.smoothing), joined(opening, closing)
