"""Draws paths of wear and their forecasts with Matplotlib."""

from collections.abc import Mapping

import pandas as pd
from matplotlib import pyplot
from matplotlib.axes import Axes

from fleetlife._api.degradation_table import Readings
from fleetlife.models._wear.paths import Limits

# From Okabe and Ito's palette for colour-blind readers.
_COLOURS = ("#0072B2", "#009E73", "#E69F00")
_LIMIT_COLOUR = "#D55E00"


def draw(
    tables: Mapping[str, pd.DataFrame],
    readings: Readings,
    limits: Limits,
    title: str,
    age_unit: str | None,
    ax: Axes | None,
) -> Axes:
    ax = ax or pyplot.subplots(layout="constrained")[1]
    for _, path in tables["wear_paths"].groupby("path"):
        ax.plot(path["life_age"], path["value"], color="0.75", linewidth=0.8)
    latest, urgent = readings.latest(), tables["wear_readings"].groupby("unit", sort=False)
    for colour, (unit, rows) in zip(_COLOURS, urgent, strict=False):
        start = latest["age"][unit] - latest["life_age"][unit]
        band = tables["wear_forecast"][tables["wear_forecast"]["unit"] == unit]
        sound, wild = rows[~rows["wild"]], rows[rows["wild"]]
        ax.plot(
            sound["age"] - start,
            sound["value"],
            "o",
            color=colour,
            markersize=3,
            label=f"unit {readings.units[unit]}",
        )
        ax.plot(wild["age"] - start, wild["value"], "x", color=colour)
        ax.plot(band["age"] - start, band["median"], color=colour)
        ax.fill_between(band["age"] - start, band["low"], band["high"], color=colour, alpha=0.18, linewidth=0)
    for limit, sign in limits.sides:
        ax.axhline(
            limit, color=_LIMIT_COLOUR, linestyle="--", label=f"{'upper' if sign > 0 else 'lower'} limit"
        )
    ax.set_xlabel(f"Age since new or renewed{', ' + age_unit if age_unit else ''}", parse_math=False)
    ax.set_ylabel(readings.parameter, parse_math=False)
    ax.set_title(title)
    ax.grid(alpha=0.3)
    for text in ax.legend().get_texts():
        text.set_parse_math(False)
    return ax
