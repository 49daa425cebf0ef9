"""Each unit's next maintenance and next inspection, from its smoothed wear rate and its risk."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._assess.outlook import WearOutlook
from fleetlife._assess.wear.bands import MOST_SHOWN
from fleetlife._base.arrays import Bools, Floats, Texts
from fleetlife._base.messages import (
    Finding,
    on_dates,
    on_wear,
)
from fleetlife._base.messages.columns import (
    Messages,
    all_that_hold,
    first_that_holds,
    joined,
)
from fleetlife._base.table import Table
from fleetlife._fit.smoothing import PartSmoothing
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.paths.wear_paths import by_parameter
from fleetlife._fleet.roster import InService
from fleetlife._models import schedule as rules
from fleetlife._models.replacement import cheapest_time
from fleetlife._models.wear.forecast import time_to
from fleetlife._plan.smoothed_wear import ParameterPlan, plan_parameter
from fleetlife._plan.smoothers import (
    fastest_season,
    smoother_used,
)
from fleetlife._results.by_readings import LivesByWear
from fleetlife._results.plan import SmootherUsed, WearRates
from fleetlife._settings.base import AUTO
from fleetlife._settings.policy import MaintenanceSettings

# The least cost is sought between these chances of survival, in so many steps.
_SEARCHED, _STEPS = (1 - 1e-6, 0.05), 40


@dataclass(frozen=True, eq=False)
class WearPlan(Table):
    """Operating times from each unit's age. NaN where there is none."""

    threshold_in: Floats  # until the first parameter reaches its threshold, whether or not that is acted on
    replacement_in: Floats  # by the thresholds that call for a replacement; costs overrule the default one
    adjustment_in: Floats
    least_cost_in: Floats  # where costs are set; infinite if running to failure costs least
    inspection_in: Floats
    inspection_interval: Floats  # from the last reading to that inspection
    usual_gap: Floats  # between readings
    half_life_inspection_in: Floats
    at_threshold: Bools
    rate: Floats  # the share of the way from nominal to limit, in a unit of operating time
    rate_method: Texts
    season: Messages
    smoothing: Messages
    reason: Messages


class Maintenance(NamedTuple):
    units: WearPlan
    rates: WearRates = WearRates.blank()
    smoothers: tuple[SmootherUsed, ...] = ()
    findings: tuple[Finding, ...] = ()


def plan_by_wear(
    part: PartData,
    units: InService,
    wear: WearOutlook,
    model: PartSmoothing,
    settings: MaintenanceSettings,
    seasons_asked: int | None,
) -> Maintenance:
    rows, lives = by_parameter(part.paths), wear.result.units
    used = {
        name: smoother_used(name, smoother, seasons_asked)
        for name, smoother in model.parameters.items()
        if name in rows
    }
    plans = [
        plan_parameter(name, part, own, units, model.parameters.get(name), used.get(name), settings)
        for name, own in rows.items()
    ]
    gap = min((smoother.gap for smoother in model.parameters.values()), default=np.inf)
    bounds = _interval_bounds(part.paths, gap, settings)
    plan = _maintenance(plans, wear, units, settings)
    plan = _with_inspections(plan, plans, units, lives, bounds, gap, bool(settings.max_inspection_interval))
    urgent = [one.rates[one.rates.unit == shown.unit] for shown in wear.result.most_urgent for one in plans]
    rates = WearRates.stacked([one[:: math.ceil(len(one) / MOST_SHOWN)] for one in urgent if len(one)])
    findings = tuple(_findings(rows, model, bounds, settings, seasons_asked)) if plans and len(units) else ()
    return Maintenance(plan, rates, tuple(used.values()), findings)


def _interval_bounds(paths: pd.DataFrame, gap: float, settings: MaintenanceSettings) -> tuple[float, float]:
    least, most = settings.min_inspection_interval, settings.max_inspection_interval
    if np.isinf(gap) or paths.empty:
        return least or 0.0, most or np.inf
    return rules.interval_bounds(gap, float(paths["life_age"].max()), least, most)


def _maintenance(
    plans: Sequence[ParameterPlan], wear: WearOutlook, units: InService, settings: MaintenanceSettings
) -> WearPlan:
    """The rate and its smoother are those of the parameter that reaches its threshold first."""
    blank, horizon = WearPlan.blank(len(units)), wear.result.units.horizon
    times = np.stack([blank.threshold_in, *(plan.maintenance for plan in plans)])
    first = np.nan_to_num(times, nan=np.inf).argmin(axis=0), np.arange(len(units))

    def of_first(none: np.ndarray, columns: Iterable[np.ndarray]) -> np.ndarray:
        return np.stack([none, *columns])[first]

    def soonest(some: Iterable[ParameterPlan]) -> Floats:
        time = np.fmin.reduce([blank.threshold_in, *(plan.maintenance for plan in some)])
        return np.where(np.isfinite(time) & ~(time > horizon) & settings.is_serviced, time, np.nan)

    # The costs are those of a replacement, so they do not time an adjustment.
    least_cost_in = blank.least_cost_in
    if settings.costs and settings.is_serviced:
        least_cost_in = _least_cost_times(wear.unadjusted or wear, units.life_age, settings.costs)
    by_cost, replaced = ~np.isnan(least_cost_in), [plan for plan in plans if not plan.adjustable]
    at_threshold = of_first(blank.at_threshold, (plan.at_threshold for plan in plans))
    at_threshold &= ~by_cost | (soonest(plan for plan in plans if plan.threshold_set) <= 0)
    time = times[first]
    unserviced = np.isfinite(time) & (not settings.is_serviced)
    cases = [
        (on_dates.wear_not_serviced(), unserviced),
        (on_dates.at_threshold(), at_threshold),
        (on_dates.no_wear(), np.isinf(time)),
        (on_dates.wear_too_slow(), time > horizon),
    ]
    by_set_threshold = soonest(plan for plan in replaced if plan.threshold_set)
    return replace(
        blank,
        threshold_in=soonest(plans),
        replacement_in=np.where(by_cost, by_set_threshold, soonest(replaced)),
        adjustment_in=soonest(plan for plan in plans if plan.adjustable),
        least_cost_in=least_cost_in,
        half_life_inspection_in=np.fmin.reduce([blank.inspection_in, *(plan.half_life for plan in plans)]),
        at_threshold=at_threshold & ~unserviced,
        rate=of_first(blank.rate, (plan.rate for plan in plans)),
        rate_method=of_first(blank.rate_method, (plan.method for plan in plans)),
        season=of_first(blank.season, (plan.season for plan in plans)),
        smoothing=of_first(blank.smoothing, (plan.smoothing for plan in plans)),
        reason=first_that_holds(len(units), cases),
    )


def _least_cost_times(wear: WearOutlook, life_age: Floats, costs: tuple[float, float]) -> Floats:
    """Return the time from each unit's age at which replacing it costs least; NaN where it has no curve.

    The curve runs from the last reading, so the time stays put until the next one, and the risk of a long
    gap is in it.
    """
    lives = wear.result.units
    known = np.isfinite(lives.median) & np.isfinite(lives.lower) & ~lives.past_limit
    if not known.any():
        return np.full(len(lives), np.nan)
    unread, reach = lives.unread[:, None], np.nan_to_num(lives.horizon, nan=1.0)[:, None]

    def since_reading(time: Floats) -> Floats:
        return wear.planned_on(time - unread)

    first, last = np.minimum(time_to(since_reading, _SEARCHED, reach + unread), reach + unread).T[..., None]
    times = first + (last - first) * np.linspace(0, 1, _STEPS) ** 1.5
    usual_life = np.median(((life_age + lives.median) * lives.pace)[known]) / lives.pace[:, None]
    cheapest = cheapest_time(times, since_reading(times), costs, np.maximum(usual_life, 1e-300))
    return np.where(known, cheapest - lives.unread, np.nan)


def _with_inspections(
    plan: WearPlan,
    plans: Sequence[ParameterPlan],
    units: InService,
    wear: LivesByWear,
    bounds: tuple[float, float],
    usual_gap: float,
    interval_is_set: bool,
) -> WearPlan:
    since = np.min([units.life_age, *(one.since_reading for one in plans)], axis=0)
    modelled = (wear.basis != "") & ~np.isnan(wear.time_to_risk)
    wanted = np.logical_or.reduce([modelled, *(one.read for one in plans)]) & ~wear.past_limit
    by_hand = np.nan_to_num(plan.half_life_inspection_in, nan=np.inf)
    to_risk: Floats = since + np.where(modelled, wear.time_to_risk, by_hand)
    # Until the fleet has shown how its wear goes on, readings come no further apart than they have.
    most = np.where(wear.unseen, np.clip(usual_gap, *bounds), bounds[1])
    time = rules.next_inspection(to_risk, bounds[0], most) - since
    # If a doubtful reading is true, the forecast is not.
    time = np.where(wear.recheck, np.minimum(time, bounds[0]), time)
    # A log that goes on by itself needs no visit, until it has been silent for too long.
    logged_every = np.max([one.logged_every for one in plans] or [np.nan])
    logged = wanted & (time - units.elapsed > logged_every) & ~wear.recheck & (not interval_is_set)
    wanted &= ~logged
    too_risky, unmodelled = wanted & modelled & (to_risk < bounds[0]), wanted & ~modelled & np.isfinite(time)
    cases = [
        (on_dates.logged_densely(), logged),
        (on_dates.interval_too_risky(), too_risky),
        (on_dates.halfway_without_model(), unmodelled & (wear.basis == "")),
        (on_dates.halfway_without_bound(), unmodelled & (wear.basis != "")),
    ]
    reason = joined(plan.reason, all_that_hold(len(units), cases))
    inspection_in = np.where(wanted & np.isfinite(time), time, np.nan)
    return replace(
        plan,
        inspection_in=inspection_in,
        inspection_interval=inspection_in + since,
        usual_gap=np.full(len(units), usual_gap),
        reason=reason,
    )


def _findings(
    rows: dict[str, pd.DataFrame],
    model: PartSmoothing,
    bounds: tuple[float, float],
    settings: MaintenanceSettings,
    seasons_asked: int | None,
) -> Iterator[Finding]:
    unset = [name for name, own in rows.items() if np.isnan(own["maintain_wear"].iat[0])]
    by_cost = settings.costs and settings.maintenance_threshold == AUTO
    if unset and settings.is_serviced and not by_cost:
        yield on_wear.default_threshold(parameters=unset, threshold=settings.threshold)
    if model.parameters and not (settings.min_inspection_interval and settings.max_inspection_interval):
        yield on_wear.default_inspection_intervals(
            least=bounds[0], most=bounds[1], age_unit=settings.age_unit
        )
    for name in rows:
        if (smoother := model.parameters.get(name)) is None:
            yield on_wear.no_wear_rate(parameter=name)
            continue
        yield on_wear.smoother_used(
            parameter=name, seasons=len(smoother.indices), tested=smoother.season_p_value is not None
        )
        if len(smoother.indices) > 1:
            yield on_wear.seasonal_wear(
                parameter=name, peak=max(smoother.indices), months=fastest_season(smoother)
            )
        elif (seasons_asked or 1) > 1:
            yield on_wear.season_unused(parameter=name, testable=smoother.season_p_value is not None)
