"""Forecasts each series of rates on its own: by Holt-Winters, Holt or the average, as its rates allow."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife._base.obstacles import LEAST_RATES_FOR_TREND, Obstacle
from fleetlife._models.smoothing.recursions import (
    AVERAGE,
    HOLT,
    HOLT_WINTERS,
    GivenWeights,
    Rates,
    State,
    Trace,
    Weights,
    grid,
    smooth,
)
from fleetlife._models.smoothing.seasons import NO_SEASONS, season_of_month

# A line through the whole series suits small weights. Large ones follow a curve from where it begins.
_FROM_WHOLE = (0.0, 0.1, 0.2, 0.4, 0.7), (0.0, 0.1), (0.0, 0.2, 0.5)
_FROM_EARLY = (0.15, 0.35, 0.6, 0.9), (0.0, 0.1, 0.3, 0.7), (0.0, 0.25, 0.6)
# Enough series at a time to outweigh Python's overhead, and few enough to stay in the processor's cache.
_BLOCK_SERIES, _BLOCK_ROWS = 300, 100_000
_START_ROUNDS = 5  # of fitting the line and the indices in turn; a limit on time


def fit_series(rates: Rates, given: GivenWeights, start: State | None) -> tuple[State, Bools]:
    """Each series' final state, and whether its level stayed above zero, as a season needs."""
    if rates.exposure.shape[1] == 1:
        given = given._replace(season=0.0)
    states, errors = [], []
    for series, block in _blocks(rates):
        starts = (
            _regression_start(block, early) if start is None else start.take(series)
            for early in (False, True)
        )
        (whole, whole_error), (early, early_error) = (
            _fit_from(block, begin, given.axes(choices))
            for begin, choices in zip(starts, (_FROM_WHOLE, _FROM_EARLY), strict=True)
        )
        for part, other in zip(whole, early, strict=True):
            part[early_error < whole_error] = other[early_error < whole_error]
        states.append(whole)
        errors.append(np.minimum(whole_error, early_error))
    return State(*map(np.concatenate, zip(*states, strict=True))), np.isfinite(np.concatenate(errors))


def _firsts(rates: Rates) -> Ints:
    return np.flatnonzero(first_of_run(rates.series))


def _blocks(rates: Rates) -> Iterator[tuple[slice, Rates]]:
    edges = np.append(_firsts(rates), len(rates.series))
    low = 0
    while low < len(edges) - 1:
        fitting = int(np.searchsorted(edges, edges[low] + _BLOCK_ROWS, side="right")) - 1
        high = max(low + 1, min(low + _BLOCK_SERIES, fitting))
        yield slice(low, high), rates.take(slice(edges[low], edges[high]))
        low = high


def _regression_start(rates: Rates, early: bool) -> State:
    """Least squares for (level + trend · time) · index, over the whole series or mainly its first cycles."""
    first, seasons = _firsts(rates), rates.exposure.shape[1]
    number = np.cumsum(first_of_run(rates.series)) - 1
    time = np.cumsum(rates.ahead)
    time -= (time[first] - rates.ahead[first])[number]
    cycles = (np.arange(len(time)) - first[number]) / max(seasons, 3)
    say = np.exp(-np.minimum(cycles, 30)) if early else np.ones(len(time))

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, first)

    def line(indices: Floats) -> tuple[Floats, Floats]:
        factor = np.einsum("ns,ns->n", rates.exposure, indices[number])
        weight, adjusted = say * factor**2, rates.rate / factor
        centre = total(weight * time) / total(weight)
        offset = time - centre[number]
        trend = total(weight * offset * adjusted) / total(weight * offset**2)
        return total(weight * adjusted) / total(weight) - trend * centre, trend

    indices = np.ones((len(first), seasons))
    level, trend = line(indices)
    # A line through steeply curved rates may dip below zero, where a ratio to it means nothing.
    floor = np.minimum.reduceat(rates.rate, first)[number] / 2
    for _ in range(_START_ROUNDS if seasons > 1 else 0):
        fitted = np.maximum(level[number] + trend[number] * time, floor)
        exposed = rates.exposure * (say * fitted)[:, None]
        indices = total(exposed * rates.rate[:, None]) / total(exposed * fitted[:, None])
        indices /= indices.mean(axis=1, keepdims=True)
        level, trend = line(indices)
    return State(level[:, None], trend[:, None], indices[:, :, None])


def _fit_from(rates: Rates, start: State, axes: list[Floats]) -> tuple[State, Floats]:
    """The final state and its error, under the grid's weights averaged by their likelihood.

    A few dozen rates pin the weights down poorly, and the average forecasts better than the single best.
    """
    tried = grid(*axes)
    error = _squared_error(rates, smooth(rates, start, Weights(*tried)))
    error = np.clip(error, np.finfo(float).tiny, np.finfo(float).max)
    count = np.diff(_firsts(rates), append=len(rates.rate))[:, None]
    likelihood = (error.min(axis=1, keepdims=True) / error) ** (count / 2)
    likelihood /= likelihood.sum(axis=1, keepdims=True)
    weights = Weights(*(np.minimum((likelihood * weight).sum(axis=1, keepdims=True), 1) for weight in tried))
    trace = smooth(rates, start, weights)
    return trace.final, _squared_error(rates, trace)[:, 0]


def _squared_error(rates: Rates, trace: Trace) -> Floats:
    first = _firsts(rates)
    error = np.add.reduceat((trace.forecast - rates.rate[:, None]) ** 2, first)
    if rates.exposure.shape[1] > 1:
        error[np.minimum.reduceat(trace.level, first) <= 0] = np.inf
    return error


class Start(NamedTuple):
    """The state one step before the first row. The indices begin with that row's season."""

    level: float
    trend: float
    indices: tuple[float, ...] = NO_SEASONS


@dataclass(frozen=True)
class RateForecast:
    rate: Floats  # (series, steps)
    method: np.ndarray
    obstacle: np.ndarray  # to the method that was asked for
    has_gaps: Bools


@dataclass(frozen=True)
class _Series:
    rates: Rates
    future_season: Ints  # (series, steps), counted like the exposure from the first row's season

    def chosen(self, series: Bools, seasonal: bool) -> Rates:
        rates = self.rates.take(series[self.rates.series])
        return rates if seasonal else rates._replace(exposure=np.ones((len(rates.rate), 1)))


def forecast_series(
    series: Ints,
    age: Floats,
    rate: Floats,
    month: Floats | None,
    *,
    seasons: int,
    steps: int,
    weights: GivenWeights,
    start: Start | None,
) -> RateForecast:
    """Rows are sorted by series (numbered from 0) and age. One season means Holt; a NaN rate is a gap.

    `month` is each row's date in months since a January, where the calendar gives the season.
    """
    data = _prepare(series, age, rate, month, seasons, steps)
    rates, count = data.rates, len(data.future_season)
    known = np.bincount(rates.series, minlength=count)
    forecast = np.full((count, steps), np.nan)
    method = np.full(count, "none", dtype=object)
    obstacle = _why_no_season(rates, known, start) if seasons > 1 else np.full(count, "", dtype=object)

    if seasons > 1 and (tried := obstacle == "").any():
        forecast[tried], sound = _extrapolate(data, tried, weights, start, seasonal=True)
        method[tried] = np.where(sound, HOLT_WINTERS, "none")
        obstacle[tried] = np.where(sound, "", Obstacle.LEVEL_AT_ZERO)
    if (tried := (method == "none") & (known >= (1 if start else LEAST_RATES_FOR_TREND))).any():
        forecast[tried], _ = _extrapolate(data, tried, weights, start, seasonal=False)
        method[tried] = HOLT
    few = (method == "none") & (known > 0)
    forecast[few] = (np.bincount(rates.series, rates.rate, count)[few] / known[few])[:, None]
    method[few], obstacle[few] = AVERAGE, Obstacle.TOO_FEW_FOR_TREND
    obstacle[known == 0] = Obstacle.NO_RATES
    return RateForecast(forecast, method, obstacle, (np.bincount(series) > known) & (known > 0))


def _prepare(
    series: Ints, age: Floats, rate: Floats, month: Floats | None, seasons: int, steps: int
) -> _Series:
    first = first_of_run(series)
    usual = _usual_gap(series, age)[series]
    known = np.flatnonzero(~np.isnan(rate))
    last = np.flatnonzero(first)
    last[series[known][last_of_run(series[known])]] = known[last_of_run(series[known])]
    ahead = np.arange(1, steps + 1)
    season: Ints
    future: Ints
    if month is None:
        # A row is one season after the one before it, or more where the gap shows that rows are missing.
        season = np.cumsum(np.maximum(np.rint(np.diff(age, prepend=0.0) / usual), 1) * ~first).astype(int)
        future = season[last, None] + ahead
    else:
        months = _usual_gap(series, month)
        # Months differ in length, and a whole number of them keeps the end of a quarter in its quarter.
        months = np.where(np.abs(months - np.rint(months)) < 0.1 * months, np.rint(months), months)
        season = season_of_month(month, seasons)
        future = season_of_month(month[last, None] + months[:, None] * ahead, seasons)
    gap = np.diff(age[known], prepend=0.0) / usual[known]
    gap[first_of_run(series[known])] = 1.0
    # Rounding lets an even grid in any unit of time be seen as even.
    gap = np.where(np.abs(gap - 1) < 1e-9, 1.0, gap)
    exposure = np.eye(seasons)[(season - season[first][series])[known] % seasons]
    rates = Rates(series[known], rate[known], gap, gap, exposure)
    return _Series(rates, (future - season[first, None]) % seasons)


def _usual_gap(series: Ints, time: Floats) -> Floats:
    """Each series' median gap, the lower of two middle ones; 1 for a single row."""
    later = ~first_of_run(series)
    gap, owner = np.diff(time, prepend=0.0)[later], series[later]
    count = np.bincount(owner, minlength=series[-1] + 1)
    middle = np.cumsum(count) - count + (count - 1) // 2
    usual = np.ones(len(count))
    usual[count > 0] = gap[np.lexsort((gap, owner))][middle[count > 0]]
    return usual


def _why_no_season(rates: Rates, known: Ints, start: Start | None) -> np.ndarray:
    seasons, count = rates.exposure.shape[1], len(known)
    seen = np.bincount(rates.series * seasons + rates.exposure.argmax(axis=1), minlength=count * seasons)
    needs_start = start is None
    causes = {
        Obstacle.NO_RATES: known == 0,
        Obstacle.RATE_NOT_POSITIVE: (np.bincount(rates.series, rates.rate <= 0, count) > 0),
        Obstacle.UNDER_TWO_CYCLES: needs_start & (known < 2 * seasons),
        Obstacle.EMPTY_SEASON: needs_start & (seen.reshape(count, seasons).min(axis=1) == 0),
    }
    return np.select(list(causes.values()), list(causes), "").astype(object)


def _extrapolate(
    data: _Series, chosen: Bools, weights: GivenWeights, start: Start | None, seasonal: bool
) -> tuple[Floats, Bools]:
    begin = None
    if start:
        ones = np.ones((chosen.sum(), 1))
        indices = np.array(start.indices if seasonal else [1.0])
        begin = State(start.level * ones, start.trend * ones, (ones * indices)[:, :, None])
    state, sound = fit_series(data.chosen(chosen, seasonal), weights, begin)
    future = data.future_season[chosen]
    line = state.level + state.trend * np.arange(1, future.shape[1] + 1)
    return line * (np.take_along_axis(state.indices[:, :, 0], future, axis=1) if seasonal else 1.0), sound
