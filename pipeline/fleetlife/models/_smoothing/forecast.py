"""Forecasts series of rates, falling back from Holt-Winters to Holt to the average as each series allows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetlife.models._arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife.models._smoothing.recursions import AVERAGE, HOLT, HOLT_WINTERS, GivenWeights, Rates, State
from fleetlife.models._smoothing.seasons import NO_SEASONS, season_of_month
from fleetlife.models._smoothing.series import fit_series

_LEAST_FOR_TREND = 3


class Start(NamedTuple):
    """The state one step before the first row. The indices begin with that row's season."""

    level: float
    trend: float
    indices: tuple[float, ...] = NO_SEASONS


@dataclass(frozen=True)
class Forecast:
    rate: Floats  # (series, steps)
    method: np.ndarray
    reason: np.ndarray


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
) -> Forecast:
    """Rows are sorted by series (numbered from 0) and age. One season means Holt; a NaN rate is a gap.

    `month` is each row's date in months since a January, where the calendar gives the season.
    """
    data = _prepare(series, age, rate, month, seasons, steps)
    rates, count = data.rates, len(data.future_season)
    known = np.bincount(rates.series, minlength=count)
    forecast = np.full((count, steps), np.nan)
    method = np.full(count, "none", dtype=object)
    reason = _why_no_season(rates, known, start) if seasons > 1 else np.full(count, "", dtype=object)

    if seasons > 1 and (tried := reason == "").any():
        forecast[tried], sound = _extrapolate(data, tried, weights, start, seasonal=True)
        method[tried] = np.where(sound, HOLT_WINTERS, "none")
        reason[tried] = np.where(
            sound, "", "The smoothed level fell to zero, which breaks a multiplicative season."
        )
    if (tried := (method == "none") & (known >= (1 if start else _LEAST_FOR_TREND))).any():
        forecast[tried], _ = _extrapolate(data, tried, weights, start, seasonal=False)
        method[tried] = HOLT
    few = (method == "none") & (known > 0)
    forecast[few] = (np.bincount(rates.series, rates.rate, count)[few] / known[few])[:, None]
    method[few], reason[few] = AVERAGE, f"A trend needs at least {_LEAST_FOR_TREND} rates."
    gaps = np.bincount(series) > known
    reason[gaps] = [f"{text} Missing rates were passed over.".lstrip() for text in reason[gaps]]
    reason[known == 0] = "Every rate is missing."
    return Forecast(forecast, method, reason)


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
    rates = Rates(series[known], rate[known], gap, gap, np.zeros(len(known)), exposure)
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
        "Every rate is missing.": known == 0,
        "A rate is zero or negative, which breaks a multiplicative season.": (
            np.bincount(rates.series, rates.rate <= 0, count) > 0
        ),
        f"A season needs two full cycles, {2 * seasons} rates.": needs_start & (known < 2 * seasons),
        "One of the seasons has no rate.": needs_start & (seen.reshape(count, seasons).min(axis=1) == 0),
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
