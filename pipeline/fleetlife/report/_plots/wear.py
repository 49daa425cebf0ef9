"""Plots of readings, wear rates, the health index and the backtest."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fleetlife._core.results.by_readings import HeldOutLives, ParameterResult, UnitForecast, WearRates
from fleetlife._core.results.part_result import PastPredictions
from fleetlife._settings.project import PartSettings
from fleetlife._wording import percent
from fleetlife.models._arrays import first_of_run
from fleetlife.report._formats import day, known
from fleetlife.report._plots.canvas import (
    BAND,
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    VERMILION,
    Plot,
    shortened,
    time_label,
)

_UNIT_STYLES = ((BLUE, "o"), (GREEN, "s"), (ORANGE, "^"))


def fleet_wear(parameter: ParameterResult, urgent: Sequence[UnitForecast], settings: PartSettings) -> Plot:
    within = [one for one in urgent if one.parameter == parameter.name and not one.past_limit]
    shown = list(zip(within, _UNIT_STYLES, strict=False))

    def draw(axes: Axes) -> None:
        fleet = parameter.fleet
        ends = np.flatnonzero(first_of_run(fleet.path))
        ages, values = (np.insert(column, ends, np.nan) for column in (fleet.life_age, fleet.value))
        axes.plot(ages, values, color=GREY, linewidth=0.7, alpha=0.5, label="units' readings")
        _limits(axes, parameter)
        for unit, (colour, marker) in shown:
            _readings(axes, unit, unit.life_start, colour, marker, f"unit {shortened(unit.unit)}")
        _forecasts(axes, [(unit, unit.life_start, colour) for unit, (colour, _) in shown], "")
        axes.set(xlabel=time_label("Age since new or renewal", settings.age_unit), xlim=(0, None))

    caption = "Up to 40 lives, with forecasts for the most urgent units within their limits."
    return Plot(f"Wear of {parameter.name}", caption, draw)


def unit_wear(parameter: ParameterResult, forecast: UnitForecast, unit: Any, settings: PartSettings) -> Plot:
    """`unit` is its row of units.csv."""

    def draw(axes: Axes) -> None:
        _readings(axes, forecast, 0.0, INK, "o", "readings")
        _limits(axes, parameter)
        _forecasts(axes, [(forecast, 0.0, BLUE)], f"forecast, {percent(settings.gamma)} each side")
        due = unit.age + unit.next_maintenance_in
        if known(due) and due <= axes.get_xlim()[1]:
            when = day(unit.next_maintenance) if known(unit.next_maintenance) else ""
            axes.axvline(due, color=GREEN, linestyle="-.", label=f"maintenance due {when}")
        axes.set_xlabel(time_label("Age", settings.age_unit))

    return Plot(f"Readings of {parameter.name}", "", draw)


def _readings(axes: Axes, unit: UnitForecast, origin: float, colour: str, marker: str, label: str) -> None:
    sound, wild = unit.readings[~unit.readings.wild], unit.readings[unit.readings.wild]
    axes.plot(
        sound.age - origin, sound.value, marker, color=colour, markersize=3.5, markeredgewidth=0, label=label
    )
    if len(wild):
        named = any(line.get_marker() == "x" for line in axes.lines)
        label = "" if named else "wild, left out"
        axes.plot(wild.age - origin, wild.value, "x", color=VERMILION, markersize=7, label=label)


def _forecasts(axes: Axes, units: Sequence[tuple[UnitForecast, float, str]], label: str) -> None:
    """The readings and limits keep the vertical scale, however wide a band grows."""
    bottom, top = axes.get_ylim()
    for unit, origin, colour in units:
        if band := unit.band:
            axes.fill_between(band.age - origin, band.low, band.high, label=label, **BAND | {"color": colour})
            axes.plot(band.age - origin, band.median, color=colour)
            axes.set_ylim(bottom - 0.1 * (top - bottom), top + 0.1 * (top - bottom))


def _limits(axes: Axes, parameter: ParameterResult) -> None:
    limits = [limit for limit in (parameter.lower_limit, parameter.upper_limit) if limit is not None]
    for number, limit in enumerate(limits):
        axes.axhline(limit, color=VERMILION, label="" if number else "limit")
    if parameter.maintain_at is not None:
        axes.axhline(parameter.maintain_at, color=ORANGE, linestyle="--", label="maintain at")
    axes.set_ylabel(f"{shortened(parameter.name)} (as logged)")


def wear_rates(rates: WearRates, age_unit: str | None) -> Plot:
    def draw(axes: Axes) -> None:
        per = 10.0 ** np.floor(np.log10(rates.age.max()))
        axes.plot(
            rates.age, 100 * per * rates.observed, "o", color=INK, markeredgewidth=0, label="between readings"
        )
        axes.plot(rates.age, 100 * per * rates.smoothed, color=BLUE, label="smoothed")
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set(
            xlabel=time_label("Age", age_unit), ylabel=f"% of margin per {per:,g} {age_unit or 'of age'}"
        )

    return Plot("Wear rate", "", draw)


def health(lives: HeldOutLives, age_unit: str | None) -> Plot:
    def draw(axes: Axes) -> None:
        axes.scatter(lives.predicted, lives.actual, s=7, color=BLUE, alpha=0.6, label="held-out readings")
        axes.plot(lives.predicted, lives.bound, "-.", color=VERMILION, label="90% outlast this")
        _diagonal(axes, "Predicted mean residual life", "Actual residual life", age_unit)

    return Plot("Health index", "Predictions for units that were left out of the fit.", draw)


def backtest(points: PastPredictions, age_unit: str | None) -> Plot:
    def draw(axes: Axes) -> None:
        held = points.actual >= points.lower
        kinds = {
            "no failure so far": (~points.failed, "2", GREY),
            "failed after its bound": (points.failed & held, "o", BLUE),
            "failed before its bound": (points.failed & (points.actual < points.lower), "x", VERMILION),
        }
        for label, (chosen, marker, colour) in kinds.items():
            if chosen.any():
                axes.plot(points.lower[chosen], points.actual[chosen], marker, color=colour, label=label)
        _diagonal(axes, "Lower bound given then", "Life that followed", age_unit)

    caption = "Past predictions against what followed. A failure below the line broke its bound."
    return Plot("Backtest", caption, draw)


def _diagonal(axes: Axes, across: str, up: str, age_unit: str | None) -> None:
    axes.set(xlabel=time_label(across, age_unit), ylabel=time_label(up, age_unit))
    axes.set(xlim=(0, axes.get_xlim()[1]), ylim=(0, axes.get_ylim()[1]))
    axes.axline((0, 0), slope=1, color=INK, linewidth=0.8, linestyle="--", label="equal")
