"""Each unit's next maintenance and next inspection, from its smoothed wear rate and its risk."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetlife._assess.outlook import Outlook, WearOutlook, explained, joined
from fleetlife._assess.wear.bands import MOST_SHOWN
from fleetlife._assess.wear.parameter import path_ages, places
from fleetlife._base.arrays import Bools, Floats, Ints, Texts, first_of_run, last_of_run
from fleetlife._base.calendar import DAYS_PER_YEAR, in_years
from fleetlife._base.messages import Finding, on_wear
from fleetlife._fit.smoothing import PartSmoothing, SoundReadings
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.paths.wear_paths import by_parameter
from fleetlife._fleet.roster import InService, Roster
from fleetlife._models import schedule as rules
from fleetlife._models.smoothing.fleet import Forecast, Smoother, WearSteps
from fleetlife._models.smoothing.recursions import AVERAGE, HOLT, HOLT_WINTERS
from fleetlife._models.smoothing.seasons import NO_SEASONS, in_seasons, season_names
from fleetlife._plan.smoothers import (
    FIXED_SEASON,
    PART_AVERAGE,
    season_of,
    smoother_used,
    unit_sentences,
)
from fleetlife._results.by_readings import (
    LivesByWear,
    MaintenanceResult,
    WearPlan,
    WearRates,
)
from fleetlife._settings.base import AUTO
from fleetlife._settings.project import PartSettings


@dataclass(frozen=True)
class ParameterPlan:
    """Arrays have an element per unit of the roster. Times count from the roster's age, and NaN is none."""

    name: str
    since_reading: Floats  # or since the start of the life, where it has none
    read: Bools
    threshold_set: bool  # by the user, or costs cannot take its place
    adjustable: bool
    logged_every: float  # the usual gap between its readings, where they are dense; else NaN
    at_threshold: Bools
    maintenance: Floats  # infinite where the parameter does not wear
    half_life: Floats
    rate: Floats
    method: np.ndarray
    season: Texts
    smoothing: Texts
    rates: WearRates


@dataclass(frozen=True)
class _Latest:
    """Each unit's last sound reading. A unit without one stands at the start of its life."""

    read: Bools
    life_age: Floats
    wear: Floats
    year: Floats
    threshold: Floats


@dataclass(frozen=True, kw_only=True)
class MaintenanceOutlook(Outlook[MaintenanceResult]):
    replacements: WearPlan  # with no adjustments in it


def plan_maintenance(
    part: PartData, roster: Roster, wear: WearOutlook, model: PartSmoothing, settings: PartSettings
) -> MaintenanceOutlook:
    units, rows, lives = roster.units, by_parameter(part.paths), wear.result.units
    plans = [
        _plan_parameter(name, part, own, units, model.parameters.get(name), settings)
        for name, own in rows.items()
    ]
    gap = min((smoother.gap for smoother in model.parameters.values()), default=np.inf)
    bounds = _interval_bounds(part.paths, gap, settings)
    plan = replacements = _with_inspections(
        _maintenance(plans, lives, settings),
        plans,
        units,
        lives,
        bounds,
        gap,
        bool(settings.max_inspection_interval),
    )
    if wear.unadjusted:
        others = _maintenance(
            [one for one in plans if not one.adjustable], wear.unadjusted.result.units, settings
        )
        replacements = replace(others, inspection_in=plan.inspection_in, usual_gap=plan.usual_gap)
    urgent = [one.rates[one.rates.unit == shown.unit] for shown in wear.result.most_urgent for one in plans]
    rates = WearRates.stacked([one[:: -(-len(one) // MOST_SHOWN)] for one in urgent if len(one)])
    smoothers = tuple(
        smoother_used(name, model.parameters[name], settings) for name in rows if name in model.parameters
    )
    findings = tuple(_findings(rows, model, bounds, settings)) if plans and len(units) else ()
    return MaintenanceOutlook(MaintenanceResult(plan, rates, smoothers), findings, replacements=replacements)


def _interval_bounds(paths: pd.DataFrame, gap: float, settings: PartSettings) -> tuple[float, float]:
    least, most = settings.min_inspection_interval, settings.max_inspection_interval
    if np.isinf(gap) or paths.empty:
        return least or 0.0, most or np.inf
    return rules.interval_bounds(gap, float(paths["life_age"].max()), least, most)


def _maintenance(plans: Sequence[ParameterPlan], wear: LivesByWear, settings: PartSettings) -> WearPlan:
    """By the parameter that calls for it first. A blank stands where none has anything to say."""
    blank, horizon = WearPlan.blank(len(wear)), wear.horizon
    times = np.stack([blank.maintenance_in, *(plan.maintenance for plan in plans)])
    first = np.nan_to_num(times, nan=np.inf).argmin(axis=0), np.arange(len(horizon))
    time, method = times[first], np.stack([blank.rate_method, *(plan.method for plan in plans)])[first]
    at_threshold = np.stack([blank.at_threshold, *(plan.at_threshold for plan in plans)])[first]
    unserviced = np.isfinite(time) & (not settings.is_serviced)
    set_time = np.fmin.reduce(
        [blank.maintenance_in, *(one.maintenance for one in plans if one.threshold_set)]
    )
    # Costs take the place of the default threshold.
    at_threshold = at_threshold & (np.isnan(wear.least_cost_in) | (set_time <= 0))
    why = {
        "It is not serviced for wear.": unserviced,
        "Its wear has reached the maintenance threshold.": at_threshold,
        "Its readings show no wear, so they set no maintenance.": np.isinf(time),
        "Its wear is too slow to set a maintenance within the horizon.": time > horizon,
    }
    return WearPlan(
        maintenance_in=np.where(np.isfinite(time) & ~(time > horizon) & settings.is_serviced, time, np.nan),
        set_maintenance_in=np.where((set_time < np.inf) & ~(set_time > horizon), set_time, np.nan),
        inspection_in=blank.inspection_in,
        usual_gap=blank.usual_gap,
        half_life_inspection_in=np.fmin.reduce([blank.inspection_in, *(plan.half_life for plan in plans)]),
        adjustment_in=np.fmin.reduce(
            [blank.maintenance_in, *(one.maintenance for one in plans if one.adjustable)]
        ),
        at_threshold=at_threshold & ~unserviced,
        rate=np.stack([blank.rate, *(plan.rate for plan in plans)])[first],
        rate_method=method,
        parameter=np.array(["", *(plan.name for plan in plans)], dtype=object)[first[0]],
        season=np.stack([blank.season, *(plan.season for plan in plans)])[first],
        smoothing=np.stack([blank.smoothing, *(plan.smoothing for plan in plans)])[first],
        reason=np.select(list(why.values()), list(why), ""),
    )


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
    sentences = {
        "Its log is read often enough to need no inspection.": logged,
        "Even the shortest inspection interval exceeds the accepted risk.": too_risky,
        "With no wear model, it is inspected halfway to its limit.": unmodelled & (wear.basis == ""),
        "With no bound, it is inspected halfway to its limit.": unmodelled & (wear.basis != ""),
    }
    reason = joined(plan.reason, explained(len(units), sentences.items()))
    inspection_in = np.where(wanted & np.isfinite(time), time, np.nan)
    return replace(plan, inspection_in=inspection_in, usual_gap=np.full(len(units), usual_gap), reason=reason)


def _findings(
    rows: dict[str, pd.DataFrame], model: PartSmoothing, bounds: tuple[float, float], settings: PartSettings
) -> Iterator[Finding]:
    unset = [name for name, own in rows.items() if np.isnan(own["maintain_wear"].iat[0])]
    by_cost = settings.costs and settings.maintenance_threshold == AUTO
    if unset and settings.is_serviced and not by_cost:
        yield on_wear.default_threshold(parameters=unset, threshold=settings.threshold)
    if model.parameters and not (settings.min_inspection_interval and settings.max_inspection_interval):
        yield on_wear.default_inspection_intervals(*bounds, settings.age_unit)
    for name in rows:
        if (smoother := model.parameters.get(name)) is None:
            yield on_wear.no_wear_rate(parameter=name)
            continue
        yield on_wear.smoother_used(
            parameter=name, seasons=len(smoother.indices), tested=smoother.season_p_value is not None
        )
        if (seasons := len(smoother.indices)) > 1:
            peak = int(np.argmax(smoother.indices))
            yield on_wear.seasonal_wear(
                parameter=name, peak=smoother.indices[peak], months=season_names(seasons)[peak]
            )
        elif (settings.season or 1) > 1:
            yield on_wear.season_unused(parameter=name, testable=smoother.season_p_value is not None)


def _threshold_is_set(rows: pd.DataFrame, settings: PartSettings) -> bool:
    return settings.maintenance_threshold != AUTO or not np.isnan(rows["maintain_wear"].iat[0])


def _plan_parameter(
    name: str,
    part: PartData,
    rows: pd.DataFrame,
    units: InService,
    smoother: Smoother | None,
    settings: PartSettings,
) -> ParameterPlan:
    units = replace(units, life_age=path_ages(part, name, units))
    everywhere = places(rows, units)
    readings = SoundReadings.sound(rows, current_only=True)
    place = everywhere[readings.row]
    latest = _latest(rows, readings, place, units, settings.threshold)
    steps, ends = readings.steps()
    steps, ends = steps.take(place[ends] >= 0), ends[place[ends] >= 0]
    (line, excess, changed), method, smoothed = _forecasts(steps, place[ends], len(units), smoother)
    # After a step at the last reading, that reading is all that is known of the level.
    smoothed_to_end = np.isin(np.arange(len(units)), place[ends[last_of_run(readings.path)[ends]]])
    level = latest.wear - excess * smoothed_to_end

    seasons = line.indices.shape[1]
    year = units.usage_per_day * DAYS_PER_YEAR
    undated = np.isnan(latest.year + year) & (seasons > 1)
    line.indices[undated] = 1.0
    method[undated & np.isin(method, (HOLT_WINTERS, FIXED_SEASON))] = HOLT
    calendar = rules.Calendar(np.nan_to_num(in_seasons(latest.year, seasons)), np.nan_to_num(year, nan=1.0))
    if settings.rule == "from_level":
        maintenance = rules.time_to_wear(latest.threshold - level, line, calendar)
    else:
        maintenance = rules.time_from_renewal(latest.threshold, latest.life_age, line, calendar)

    since = units.life_age - latest.life_age
    ever_read = np.isin(np.arange(len(units)), everywhere)
    at_threshold = latest.read & (level >= (latest.threshold if settings.rule == "from_level" else 1))
    maintenance = np.where(at_threshold, np.minimum(maintenance, 0), maintenance) - since
    # Without a reading, a passed date calls for an inspection rather than for work.
    known = at_threshold | (ever_read & (method != "") & (latest.read | (maintenance > 0)))
    method = np.where(known, method, "")
    return ParameterPlan(
        name,
        since,
        latest.read,
        _threshold_is_set(rows, settings) or name in part.adjustable,
        name in part.adjustable,
        step / np.median(rows["averaged"]) if (step := part.tidying[name].step) else np.nan,
        at_threshold,
        maintenance=np.where(known, maintenance, np.nan),
        half_life=_half_life(steps, place[ends], latest) - since,
        rate=np.where(known & (method != ""), line.rate * calendar.index_now(line), np.nan),
        method=method,
        season=np.where(method == "", "", np.where(undated, "none", season_of(smoother))).astype(object),
        smoothing=unit_sentences(name, smoother, method, undated, changed, settings),
        rates=WearRates(
            unit=units.unit[place[ends]],
            parameter=np.full(len(ends), name, dtype=object),
            age=rows["age"].to_numpy()[readings.row[ends]],
            observed=steps.intervals.gained / steps.intervals.duration,
            smoothed=smoothed,
        )[~_after_a_mean(steps)],
    )


def _latest(
    rows: pd.DataFrame, readings: SoundReadings, place: Ints, units: InService, default: float
) -> _Latest:
    last = np.flatnonzero(last_of_run(readings.path) & (place >= 0))

    def by_unit(values: Floats, otherwise: Floats | float) -> Floats:
        whole = np.array(np.broadcast_to(otherwise, len(units)), dtype=float)
        whole[place[last]] = values[last]
        return whole

    years_in_use = units.life_age / units.usage_per_day / DAYS_PER_YEAR
    life_began = in_years(units.date) - years_in_use
    given = rows["maintain_wear"].to_numpy()
    return _Latest(
        read=np.isin(np.arange(len(units)), place[last]),
        life_age=by_unit(readings.life_age, 0.0),
        wear=by_unit(readings.wear, 0.0),
        year=by_unit(readings.year, life_began),
        threshold=np.minimum(np.nan_to_num(by_unit(given[readings.row], np.median(given)), nan=default), 1),
    )


def _forecasts(
    steps: WearSteps, place: Ints, count: int, smoother: Smoother | None
) -> tuple[Forecast, np.ndarray, Floats]:
    """Each unit's forecast and its method, and the smoothed rate of each interval."""
    rate, indices = (smoother.rate, smoother.indices) if smoother else (0.0, NO_SEASONS)
    line = rules.RateLine(
        np.full(count, rate), np.zeros(count), np.tile(indices, (count, 1)), np.zeros(count, bool)
    )
    forecast = Forecast(line, np.zeros(count), np.zeros(count, bool))
    method = np.full(count, PART_AVERAGE if smoother else "", dtype=object)
    if smoother is None or not len(place):
        return forecast, method, np.full(len(place), np.nan)
    followed, fixed_season, smoothed = smoother.follow(steps)
    own = place[first_of_run(steps.intervals.path)]
    for whole, part in zip(line, followed.line, strict=True):
        whole[own] = part
    forecast.excess[own], forecast.changed[own] = followed.excess, followed.changed
    by_season = np.where(fixed_season, FIXED_SEASON, HOLT_WINTERS) if len(indices) > 1 else HOLT
    method[own] = np.where(followed.line.averaged, AVERAGE, by_season)
    return forecast, method, smoothed


def _after_a_mean(steps: WearSteps) -> Bools:
    """From a mean of dense readings to the path's last reading, the rate is mostly that reading's noise."""
    path = steps.intervals.path
    return last_of_run(path) & ~first_of_run(path) & (np.roll(steps.averaged, 1) > steps.averaged)


def _half_life(steps: WearSteps, place: Ints, latest: _Latest) -> Floats:
    telling = ~_after_a_mean(steps)
    wear, place = steps.intervals.take(telling), place[telling]
    count, last = len(latest.wear), last_of_run(wear.path)
    average, newest = np.full((2, count), np.nan)
    own = place[last]
    average[own] = np.bincount(place, wear.gained, count)[own] / np.bincount(place, wear.duration, count)[own]
    newest[own] = wear.gained[last] / wear.duration[last]
    time = rules.half_remaining_life(latest.wear, average, newest)
    return np.where(np.isfinite(time), time, np.nan)
