"""The maintenance plan that one parameter's readings give each unit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetlife._core.calendar import DAYS_PER_YEAR, in_years
from fleetlife._settings.project import PartSettings
from fleetlife.assess._wear.parameter import places
from fleetlife.fit._wear.smoothing import SoundReadings
from fleetlife.models import _schedule as rules
from fleetlife.models._arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife.models._smoothing.fleet import Smoother
from fleetlife.models._smoothing.recursions import AVERAGE, HOLT, HOLT_WINTERS
from fleetlife.models._smoothing.seasons import NO_SEASONS, Intervals, in_seasons

FIXED_SEASON, PART_AVERAGE = "holt_fixed_season", "part_average"


@dataclass(frozen=True)
class ParameterPlan:
    """Arrays have an element per unit of the roster. Times count from the roster's age, and NaN is none."""

    name: str
    since_reading: Floats  # or since the start of the life, where it has none
    read: Bools
    at_threshold: Bools
    maintenance: Floats  # infinite where the parameter does not wear
    half_life: Floats
    rate: Floats
    method: np.ndarray
    rates: dict[str, np.ndarray]  # per interval: place, age, observed, smoothed


@dataclass(frozen=True)
class _Latest:
    """Each unit's last sound reading. A unit without one stands at the start of its life."""

    read: Bools
    life_age: Floats
    wear: Floats
    year: Floats
    threshold: Floats


def plan_parameter(
    name: str, rows: pd.DataFrame, units: pd.DataFrame, smoother: Smoother | None, settings: PartSettings
) -> ParameterPlan:
    everywhere = places(rows, units)
    readings = SoundReadings.sound(rows, current_only=True)
    place = everywhere[readings.row]
    latest = _latest(rows, readings, place, units, settings.maintenance_threshold)
    wear, ends = readings.intervals()
    wear, ends = wear.take(place[ends] >= 0), ends[place[ends] >= 0]
    line, method, smoothed = _rate_lines(wear, place[ends], len(units), smoother)

    seasons = line.indices.shape[1]
    year = units["usage_per_day"].to_numpy(dtype=float) * DAYS_PER_YEAR
    undated = np.isnan(latest.year + year) & (seasons > 1)
    line.indices[undated] = 1.0
    method[undated & np.isin(method, (HOLT_WINTERS, FIXED_SEASON))] = HOLT
    calendar = rules.Calendar(np.nan_to_num(in_seasons(latest.year, seasons)), np.nan_to_num(year, nan=1.0))
    if settings.rule == "from_level":
        maintenance = rules.time_to_wear(latest.threshold - latest.wear, line, calendar)
    else:
        maintenance = rules.time_from_renewal(latest.threshold, latest.life_age, line, calendar)

    since = units["life_age"].to_numpy(dtype=float) - latest.life_age
    ever_read = np.isin(np.arange(len(units)), everywhere)
    at_threshold = latest.read & (latest.wear >= (latest.threshold if settings.rule == "from_level" else 1))
    maintenance = np.where(at_threshold, np.minimum(maintenance, 0), maintenance) - since
    # Without a reading, a passed date calls for an inspection rather than for work.
    known = at_threshold | (ever_read & (method != "") & (latest.read | (maintenance > 0)))
    observed = wear.gained / wear.duration
    return ParameterPlan(
        name,
        since,
        latest.read,
        at_threshold,
        maintenance=np.where(known, maintenance, np.nan),
        half_life=_half_life(wear, place[ends], latest) - since,
        rate=np.where(known & (method != ""), line.rate * calendar.index_now(line), np.nan),
        method=np.where(known, method, ""),
        rates={
            "place": place[ends],
            "age": rows["age"].to_numpy()[readings.row[ends]],
            "observed": observed,
            "smoothed": smoothed,
        },
    )


def _latest(
    rows: pd.DataFrame, readings: SoundReadings, place: Ints, units: pd.DataFrame, default: float
) -> _Latest:
    last = np.flatnonzero(last_of_run(readings.path) & (place >= 0))

    def by_unit(values: Floats, otherwise: Floats | float) -> Floats:
        whole = np.array(np.broadcast_to(otherwise, len(units)), dtype=float)
        whole[place[last]] = values[last]
        return whole

    years_in_use = (units["life_age"] / units["usage_per_day"]).to_numpy(dtype=float) / DAYS_PER_YEAR
    life_began = in_years(units["date"].to_numpy()) - years_in_use
    given = rows["maintain_wear"].to_numpy()
    return _Latest(
        read=np.isin(np.arange(len(units)), place[last]),
        life_age=by_unit(readings.life_age, 0.0),
        wear=by_unit(readings.wear, 0.0),
        year=by_unit(readings.year, life_began),
        threshold=np.minimum(np.nan_to_num(by_unit(given[readings.row], np.median(given)), nan=default), 1),
    )


def _rate_lines(
    wear: Intervals, place: Ints, count: int, smoother: Smoother | None
) -> tuple[rules.RateLine, np.ndarray, Floats]:
    """Each unit's forecast rate and its method, and the smoothed rate of each interval."""
    rate, indices = (smoother.rate, smoother.indices) if smoother else (0.0, NO_SEASONS)
    line = rules.RateLine(
        np.full(count, rate), np.zeros(count), np.tile(indices, (count, 1)), np.zeros(count, bool)
    )
    method = np.full(count, PART_AVERAGE if smoother else "", dtype=object)
    if smoother is None or not len(place):
        return line, method, np.full(len(place), np.nan)
    smoothed = smoother.follow(wear)
    own = place[first_of_run(wear.path)]
    for whole, part in zip(line, smoothed.line, strict=True):
        whole[own] = part
    by_season = np.where(smoothed.fixed_season, FIXED_SEASON, HOLT_WINTERS) if len(indices) > 1 else HOLT
    method[own] = np.where(smoothed.line.averaged, AVERAGE, by_season)
    return line, method, smoothed.rate


def _half_life(wear: Intervals, place: Ints, latest: _Latest) -> Floats:
    count, last = len(latest.wear), last_of_run(wear.path)
    average, newest = np.full((2, count), np.nan)
    own = place[last]
    average[own] = np.bincount(place, wear.gained, count)[own] / np.bincount(place, wear.duration, count)[own]
    newest[own] = wear.gained[last] / wear.duration[last]
    time = rules.half_remaining_life(latest.wear, average, newest)
    return np.where(np.isfinite(time), time, np.nan)
