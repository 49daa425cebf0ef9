"""When one parameter's smoothed wear takes each unit to its maintenance threshold."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetlife._assess.wear.parameter import path_ages, places
from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife._base.calendar import DAYS_PER_YEAR, in_years
from fleetlife._base.messages import (
    NOTHING,
    on_dates,
)
from fleetlife._base.messages.columns import (
    Messages,
    first_that_holds,
)
from fleetlife._fit.smoothing import SoundReadings
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.roster import InService
from fleetlife._models import schedule as rules
from fleetlife._models.smoothing.fleet import Forecast, Smoother, WearSteps
from fleetlife._models.smoothing.recursions import AVERAGE, HOLT, HOLT_WINTERS
from fleetlife._models.smoothing.seasons import NO_SEASONS, in_seasons
from fleetlife._plan.smoothers import (
    FIXED_SEASON,
    PART_AVERAGE,
    season_of,
    unit_reasons,
)
from fleetlife._results.plan import SmootherUsed, WearRates
from fleetlife._settings.base import AUTO
from fleetlife._settings.policy import MaintenanceSettings, ServiceSettings


@dataclass(frozen=True)
class ParameterPlan:
    """Arrays have an element per unit of the roster. Times count from the roster's age, and NaN is none."""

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
    season: Messages
    smoothing: Messages
    rates: WearRates


@dataclass(frozen=True)
class _Latest:
    """Each unit's last sound reading. A unit without one stands at the start of its life."""

    read: Bools
    life_age: Floats
    wear: Floats
    year: Floats
    threshold: Floats


def _threshold_is_set(rows: pd.DataFrame, settings: ServiceSettings) -> bool:
    return settings.maintenance_threshold != AUTO or not np.isnan(rows["maintain_wear"].iat[0])


def plan_parameter(
    name: str,
    part: PartData,
    rows: pd.DataFrame,
    units: InService,
    smoother: Smoother | None,
    used: SmootherUsed | None,
    settings: MaintenanceSettings,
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
    seasons_used = [(NOTHING, method == ""), (on_dates.no_season(), undated), (season_of(smoother), True)]
    return ParameterPlan(
        since_reading=since,
        read=latest.read,
        threshold_set=_threshold_is_set(rows, settings) or name in part.adjustable,
        adjustable=name in part.adjustable,
        logged_every=step / np.median(rows["averaged"]) if (step := part.tidying[name].step) else np.nan,
        at_threshold=at_threshold,
        maintenance=np.where(known, maintenance, np.nan),
        half_life=_half_life(steps, place[ends], latest) - since,
        rate=np.where(known & (method != ""), line.rate * calendar.index_now(line), np.nan),
        method=method,
        season=first_that_holds(len(units), seasons_used),
        smoothing=unit_reasons(used, method, undated, changed),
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
