"""Forecasts of wear rates from a table."""

from collections.abc import Mapping
from functools import cache
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._api.arguments import check_known_name, check_table, numbers, refuse_rows
from fleetlife._base.arrays import Floats, first_of_run
from fleetlife._base.messages import on_arguments
from fleetlife._base.messages.on_obstacles import explain
from fleetlife._models.smoothing.recursions import HOLT, HOLT_WINTERS, GivenWeights
from fleetlife._models.smoothing.series import Start, forecast_series


def forecast_rates(
    table: pd.DataFrame,
    method: str = "holt_winters",
    season: int = 4,
    steps: int = 1,
    *,
    level_weight: float | None = None,
    trend_weight: float | None = None,
    season_weight: float | None = None,
    initial: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Forecast each unit's wear rate by `holt` or `holt_winters` smoothing.

    `table` has the columns unit, age and rate; a missing rate is a gap. A step is the unit's median gap in
    age, counted from its last rate. A cycle has `season` rows or, where the table has a `date` column, a
    calendar year has `season` seasons. Weights that are not given are fitted to each unit. `initial` is the
    state one step before the first row: {"level": 1, "trend": 0.02, "indices": [1, 1.25, 1.05, 0.7]}.

    Returns unit, step, rate, the `method` really used (holt_winters, holt, average, or none for a unit
    without any rate) and the `reason` for a fallback.
    """
    check_known_name("method", method, (HOLT, HOLT_WINTERS))
    seasons = _whole_number("season", season, least=2) if method == HOLT_WINTERS else 1
    steps = _whole_number("steps", steps, least=1)
    weights = _weights(level_weight=level_weight, trend_weight=trend_weight, season_weight=season_weight)
    start = None if initial is None else _start(initial, seasons)
    check_table(table, ("unit", "age", "rate"))
    if table.empty:
        raise on_arguments.nothing_to_forecast()

    series, units = pd.factorize(table["unit"], sort=True)
    age, rate = numbers(table["age"]), numbers(table["rate"])
    refuse_rows(table["age"], np.isnan(age), expected="number")
    order = np.lexsort((age, series))
    if (repeated := order[~first_of_run(series[order], age[order])]).size:
        raise on_arguments.repeated_rate(unit=units[series[repeated[0]]], age=age[repeated[0]])
    month = _months(table["date"].iloc[order], seasons) if "date" in table and seasons > 1 else None
    forecast = forecast_series(
        series[order],
        age[order],
        rate[order],
        month,
        seasons=seasons,
        steps=steps,
        weights=weights,
        start=start,
    )

    @cache
    def reason(obstacle: str, has_gaps: bool) -> str:
        return str(on_arguments.rate_fallback(cause=explain(obstacle, rates=2 * seasons), has_gaps=has_gaps))

    reasons = list(map(reason, forecast.obstacle, forecast.has_gaps.tolist()))
    return pd.DataFrame(
        {
            "unit": units.repeat(steps),
            "step": np.tile(np.arange(1, steps + 1), len(units)),
            "rate": forecast.rate.ravel(),
            "method": forecast.method.repeat(steps),
            "reason": np.array(reasons, dtype=object).repeat(steps),
        }
    )


def _whole_number(name: str, value: object, least: int) -> int:
    if not isinstance(value, Integral) or int(value) < least:
        raise on_arguments.not_whole(name=name, least=least, found=repr(value))
    return int(value)


def _weights(**given: float | None) -> GivenWeights:
    for name, weight in given.items():
        if weight is not None and not (isinstance(weight, Real) and 0 <= weight <= 1):
            raise on_arguments.bad_weight(name=name, found=repr(weight))
    return GivenWeights(*(None if weight is None else float(weight) for weight in given.values()))


def _start(initial: Mapping[str, Any], seasons: int) -> Start:
    refusal = on_arguments.bad_initial(seasons=seasons, found=repr(initial))
    try:
        level, trend, indices = Start(**initial)
        start = Start(float(level), float(trend), tuple(map(float, indices)))
    except (TypeError, ValueError):
        raise refusal from None
    if not np.isfinite([start.level, start.trend, *start.indices]).all():
        raise refusal
    if seasons > 1 and (len(start.indices) != seasons or min(start.indices) <= 0):
        raise refusal
    return start


def _months(column: pd.Series, seasons: int) -> Floats | None:
    """Dates as months since a January. A column without any date counts as absent."""
    if column.isna().all():
        return None
    if 12 % seasons:
        raise on_arguments.uneven_seasons(seasons=seasons)
    text = column if pd.api.types.is_datetime64_any_dtype(column) else column.astype(str).str[:10]
    dates = pd.to_datetime(text, errors="coerce", format="ISO8601")
    refuse_rows(column, dates.isna(), expected="date")
    day = dates.dt
    return (12 * day.year + day.month - 1 + (day.day - 0.5) / day.days_in_month).to_numpy(dtype=float)
