"""Plots of a redundant system."""

from functools import partial
from typing import Any

import pandas as pd
from markupsafe import Markup
from matplotlib.axes import Axes

from fleetlife._core.results import Findings
from fleetlife.report._figures.canvas import BLUE, GREEN, INK, VERMILION, log_axis, svg
from fleetlife.report._formats import known, risk


def system_plots(fleet: Findings, system: dict[str, Any]) -> list[tuple[str, Markup]]:
    intervals, states = (
        fleet.tables[name].loc[lambda table: table["system"] == system["system"]]
        for name in ("system_intervals", "system_states")
    )
    priced = intervals["cost_per_hour"].notna().any() and system["objective"] != "sorties"
    aim = (
        ("cost_per_hour", "Cost per flight hour")
        if priced
        else ("lost_sorties_per_1000", "Lost sorties per 1,000")
    )
    return [
        ("Risk against the overhaul interval", svg(partial(_risk, intervals, system))),
        (f"{aim[1]} against the overhaul interval", svg(partial(_objective, intervals, system, *aim))),
        ("State at the end of each flight", svg(partial(_states, states))),
    ]


def _by_rates(axes: Axes, intervals: pd.DataFrame, column: str, name: str, colour: str) -> None:
    for (rates, rows), dashes in zip(intervals.groupby("rates", sort=False), ("-", "--"), strict=False):
        label = name if rates == "given" else f"{name}, {rates}"
        axes.plot(
            rows["flights"], rows[column].where(rows[column] > 0), color=colour, linestyle=dashes, label=label
        )


def _interval_axis(axes: Axes, system: dict[str, Any]) -> None:
    if known(system["best_flights"]):
        axes.axvline(system["best_flights"], color=INK, linestyle=":", label="best interval")
    axes.set(xlabel="Overhaul interval (flights)", xlim=(0, None))


def _risk(intervals: pd.DataFrame, system: dict[str, Any], axes: Axes) -> None:
    worst_only = known(system["max_worst_risk"]) and not known(system["max_risk"])
    name, ceiling = ("worst", system["max_worst_risk"]) if worst_only else ("average", system["max_risk"])
    _by_rates(axes, intervals, f"{name}_risk", name, BLUE)
    if known(ceiling):
        axes.axhline(ceiling, color=VERMILION, linestyle="-.", label="ceiling")
    if intervals["average_risk"].max() > 0:
        log_axis(axes, "y", risk)
    axes.set_ylabel("Failures per flight hour")
    _interval_axis(axes, system)


def _objective(intervals: pd.DataFrame, system: dict[str, Any], column: str, label: str, axes: Axes) -> None:
    _by_rates(axes, intervals, column, "rates", BLUE)
    near = intervals.loc[intervals["flights"] >= system["flights"] / 3, column]
    axes.set(ylabel=label, ylim=(0, 1.1 * near.max() or None))
    _interval_axis(axes, system)


def _states(states: pd.DataFrame, axes: Axes) -> None:
    rows = states[states["rates"] == states["rates"].iloc[0]]
    lines = {
        "operable": ("operable", GREEN, ":"),
        "limit": ("at its limit", BLUE, "-"),
        "failed": ("failed since overhaul", VERMILION, "--"),
        "failed_since_new": ("failed since new", INK, "-."),
    }
    for column, (label, colour, dashes) in lines.items():
        axes.plot(
            rows["flight"], rows[column].where(rows[column] > 0), color=colour, linestyle=dashes, label=label
        )
    log_axis(axes, "y", risk)
    axes.set(xlabel="Flights since new", ylabel="Probability", xlim=(0, None))
