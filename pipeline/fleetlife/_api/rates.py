"""Forecasts of wear rates from a table."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._api.arguments import check_table, numbers, refuse_rows
from fleetlife._base.arrays import Floats, first_of_run
from fleetlife._base.errors import FleetlifeError, unknown_name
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
    if method not in (HOLT, HOLT_WINTERS):
        raise FleetlifeError(unknown_name("method", method, (HOLT, HOLT_WINTERS)))
    seasons = _whole_number("season", season, least=2) if method == HOLT_WINTERS else 1
    steps = _whole_number("steps", steps, least=1)
    weights = _weights(level_weight=level_weight, trend_weight=trend_weight, season_weight=season_weight)
    start = None if initial is None else _start(initial, seasons)
    check_table(table, ("unit", "age", "rate"))
    if table.empty:
        raise FleetlifeError("The table has no rows, so there is nothing to forecast.")

    series, units = pd.factorize(table["unit"], sort=True)
    age, rate = numbers(table["age"]), numbers(table["rate"])
    refuse_rows(table["age"], np.isnan(age), "Give a finite number.")
    order = np.lexsort((age, series))
    if (repeated := order[~first_of_run(series[order], age[order])]).size:
        unit, at = units[series[repeated[0]]], age[repeated[0]]
        raise FleetlifeError(f"Unit {unit} has two rates at age {at:g}. Keep one row for each unit and age.")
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
    reasons = [
        (explain(obstacle, rates=2 * seasons) + " Missing rates were passed over." * has_gaps).strip()
        for obstacle, has_gaps in zip(forecast.obstacle, forecast.has_gaps.tolist(), strict=True)
    ]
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
        raise FleetlifeError(f"`{name}` must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def _weights(**given: float | None) -> GivenWeights:
    for name, weight in given.items():
        if weight is not None and not (isinstance(weight, Real) and 0 <= weight <= 1):
            raise FleetlifeError(
                f"`{name}` must lie between 0 and 1, not {weight!r}. Leave it out to fit it."
            )
    return GivenWeights(*(None if weight is None else float(weight) for weight in given.values()))


def _start(initial: Mapping[str, Any], seasons: int) -> Start:
    needs = "`level` and `trend`" if seasons == 1 else f"`level`, `trend` and {seasons} positive `indices`"
    refusal = FleetlifeError(f"`initial` must be a dict of finite numbers with {needs}, not {initial!r}.")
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
        raise FleetlifeError(
            f"A year of months has no {seasons} seasons. Use 2, 4 or 12, or drop the date column."
        )
    text = column if pd.api.types.is_datetime64_any_dtype(column) else column.astype(str).str[:10]
    dates = pd.to_datetime(text, errors="coerce", format="ISO8601")
    refuse_rows(column, dates.isna(), "Give every row a date, such as 2025-12-31, or drop the column.")
    day = dates.dt
    return (12 * day.year + day.month - 1 + (day.day - 0.5) / day.days_in_month).to_numpy(dtype=float)
