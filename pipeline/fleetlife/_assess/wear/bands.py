"""Forecasts of units' readings, for the plots."""

from collections.abc import Sequence

import numpy as np

from fleetlife._assess.wear.parameter import ParameterOutlook
from fleetlife._base.arrays import Bools, Floats, Ints
from fleetlife._fleet.roster import InService
from fleetlife._results.by_readings import LivesByWear, UnitForecast, UnitReadings, WearBand
from fleetlife._results.by_unit import ShownBands

_URGENT_UNITS, _URGENT_WITHIN_LIMITS = 6, 3  # as many as one plot can tell apart
_FORECAST_POINTS, _SHOWN_POINTS = 41, 9  # in a part's plot, and in each unit's smaller one
MOST_SHOWN = 300  # points of one series, in a plot that is about twice as many pixels wide


def urgent_forecasts(
    each: Sequence[ParameterOutlook], governing: Ints, lives: LivesByWear, units: InService, gamma: float
) -> tuple[UnitForecast, ...]:
    places = _most_urgent(each, governing, lives)
    return tuple(_forecast(each[governing[place]], place, lives, units, gamma) for place in places)


def shown_bands(one: ParameterOutlook, lives: LivesByWear, units: InService, gamma: float) -> ShownBands:
    rows = np.flatnonzero(one.read & ~one.past_limit & ~one.quiet)
    if not (one.forecast and len(rows)):
        return ShownBands.blank()
    columns = _bands(one, rows, lives, units, gamma, _SHOWN_POINTS)
    return ShownBands(rows.repeat(_SHOWN_POINTS), *(column.ravel() for column in columns))


def _bands(
    one: ParameterOutlook, rows: Ints, lives: LivesByWear, units: InService, gamma: float, points: int
) -> list[Floats]:
    """The ages and the low, median and high values, a row for each unit."""
    assert one.forecast is not None
    life_age, median, unread = one.path_age[rows], lives.median[rows], one.unread[rows]
    # On to a little past the median crossing, or for as long again as the unit has run.
    reach = np.where(np.isfinite(median), np.fmax(1.2 * median, life_age / 10), life_age)
    ahead = (unread + reach)[:, None] * np.linspace(0, 1, points)
    worked = (one.seasons.take(rows).weighted(ahead) if one.seasons else ahead) * one.pace[rows, None]
    shares = np.array([min(gamma, 1 - gamma), 0.5, max(gamma, 1 - gamma)])[:, None, None]
    heaviest = one.forecast.forecasts[0].take(rows)
    return [(units.age[rows] - unread)[:, None] + ahead, *heaviest.band(worked, shares)]


def _most_urgent(each: Sequence[ParameterOutlook], governing: Ints, lives: LivesByWear) -> Ints:
    """The places of the read units with the least life left, and of the first few within their limits."""
    order = np.lexsort([lives.median, lives.lower])
    read = np.stack([*(one.read for one in each), np.zeros(len(lives), dtype=bool)])
    order = order[read[governing[order], order]]
    within = ~lives.past_limit[order]
    return order[
        (np.arange(len(order)) < _URGENT_UNITS) | (within & (within.cumsum() <= _URGENT_WITHIN_LIMITS))
    ]


def _forecast(
    one: ParameterOutlook, place: int, lives: LivesByWear, units: InService, gamma: float
) -> UnitForecast:
    begin, end = np.searchsorted(one.rows["place"].to_numpy(), [place, place + 1])
    readings = UnitReadings.of(one.rows[begin:end])
    band = None
    if one.forecast:
        band = WearBand(
            *(rows[0] for rows in _bands(one, np.array([place]), lives, units, gamma, _FORECAST_POINTS))
        )
    return UnitForecast(
        units.unit[place],
        one.name,
        units.age[place] - one.path_age[place],
        bool(lives.past_limit[place]),
        readings[_shown(readings.wild) | _shown(~readings.wild)],
        band,
    )


def _shown(marked: Bools) -> Bools:
    """As many of those marked as can be seen, evenly back from the last."""
    return marked & ((marked.sum() - np.cumsum(marked)) % max(-(-marked.sum() // MOST_SHOWN), 1) == 0)
