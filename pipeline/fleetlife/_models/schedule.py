"""The rules for the next maintenance and the next inspection, on arrays of units.

Wear is 0 as new and 1 at the limit. Times are operating time from the last reading.
"""

from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Bools, Floats, divided

_LEAST_GAPS, _MOST_GAPS = 0.25, 4.0  # the default intervals, in usual gaps between readings; judgements
_MOST_OF_LIFE = 0.25  # or this share of the longest life read, if that is more


class RateLine(NamedTuple):
    """The forecast wear rate after a time t: (rate + slope · t) times the index of the season then."""

    rate: Floats
    slope: Floats  # never negative
    indices: Floats  # (units, seasons)
    averaged: Bools  # the long-term average stands in for the smoothed rate


class Calendar(NamedTuple):
    season: Floats  # at the last reading, in seasons since the start of a first one
    year: Floats  # the operating time in a year

    def index_now(self, line: RateLine) -> Floats:
        season = np.floor(self.season).astype(int) % line.indices.shape[1]
        return line.indices[np.arange(len(season)), season]


def time_to_wear(margin: Floats, line: RateLine, calendar: Calendar) -> Floats:
    """When the forecast rates, summed season by season, use up `margin`. Infinite if there is no wear."""
    wearing = line.rate > 0
    rate, margin = np.where(wearing, line.rate, 1.0), np.maximum(margin, 0)
    if line.indices.shape[1] == 1:
        time = _time_to_gain(margin, rate, line.slope)
    else:
        time = _through_seasons(margin, line._replace(rate=rate), calendar)
    return np.where(wearing | (margin == 0), time, np.inf)


def _time_to_gain(wear: Floats, rate: Floats, slope: Floats) -> Floats:
    """The root of rate · t + slope · t²/2 = wear, in the form that holds at a slope of 0."""
    return 2 * wear / (rate + np.sqrt(rate**2 + 2 * slope * wear))


def _through_seasons(margin: Floats, line: RateLine, calendar: Calendar) -> Floats:
    units, seasons = line.indices.shape
    rate, slope, year, now = (
        values[:, None] for values in (line.rate, line.slope, calendar.year, calendar.season)
    )
    # The year ahead, cut where the season changes.
    season = np.floor(now) + np.arange(seasons + 1)
    begin, end = (np.clip(edge - now, 0, seasons) * (year / seasons) for edge in (season, season + 1))
    index = np.take_along_axis(line.indices, season.astype(int) % seasons, axis=1)
    worked = index * (end - begin)
    in_first_year = worked * (rate + slope * (begin + end) / 2)
    more_each_year = worked * (slope * year)
    # Whole years are skipped in closed form, so a date decades away costs no more than a near one.
    first, more = in_first_year.sum(axis=1), more_each_year.sum(axis=1)
    years = np.floor(_time_to_gain(margin, first - more / 2, more))
    left = np.maximum(margin - years * (first + more * (years - 1) / 2), 0)
    gains = in_first_year + years[:, None] * more_each_year
    used = np.cumsum(gains, axis=1)
    at = np.arange(units), (used[:, :-1] < left[:, None]).sum(axis=1)
    start = years * calendar.year + begin[at]
    rest = np.maximum(left - (used[at] - gains[at]), 0) / index[at]
    return start + _time_to_gain(rest, line.rate + line.slope * start, line.slope)


def time_from_renewal(threshold: Floats, life_age: Floats, line: RateLine, calendar: Calendar) -> Floats:
    """The published rule: the threshold over the forecast rate, counted from the last renewal."""
    return divided(threshold, line.rate * calendar.index_now(line), np.inf) - life_age


def half_remaining_life(wear: Floats, average_rate: Floats, latest_rate: Floats) -> Floats:
    """The inspectors' rule: half the margin to the limit over the worse of the two rates."""
    return np.where(wear < 1, divided(1 - wear, np.fmax(average_rate, latest_rate), np.inf) / 2, 0.0)


def interval_bounds(
    gap: float, longest_life: float, least: float | None, most: float | None
) -> tuple[float, float]:
    """The least and the most time between inspections. A default gives way to a bound that is set."""
    default_most = max(_MOST_GAPS * gap, _MOST_OF_LIFE * longest_life)
    return least or min(_LEAST_GAPS * gap, most or np.inf), most or max(default_most, least or 0.0)


def next_inspection(time_to_risk: Floats, least: Floats | float, most: Floats | float) -> Floats:
    """The latest time that keeps the risk of an unseen crossing, within the allowed intervals."""
    return np.clip(time_to_risk, least, most)
