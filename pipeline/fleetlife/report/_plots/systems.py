"""Plots of a redundant system."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fleetlife._core.results.fleet_result import SystemResult, SystemStates
from fleetlife.models._arrays import Floats
from fleetlife.report._formats import risk
from fleetlife.report._plots.canvas import BLUE, GREEN, INK, VERMILION, Plot, log_axis


def system_plots(system: SystemResult) -> list[Plot]:
    aim, values = "Cost per flight hour", system.intervals.cost_per_hour
    if np.isnan(values).all() or system.objective == "sorties":
        aim, values = "Lost sorties per 1,000", system.intervals.lost_sorties_per_1000
    return [
        Plot("Risk against the overhaul interval", "", partial(_risk, system)),
        Plot(f"{aim} against the overhaul interval", "", partial(_objective, system, values, aim)),
        Plot("State at the end of each flight", "", partial(_states, system.states)),
    ]


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _by_rates(axes: Axes, system: SystemResult, values: Floats, name: str) -> None:
    intervals = system.intervals
    for rates, dashes in zip(dict.fromkeys(intervals.rates), ("-", "--"), strict=False):
        own, label = intervals.rates == rates, name if rates == "given" else f"{name}, {rates}"
        axes.plot(intervals.flights[own], _positive(values[own]), color=BLUE, linestyle=dashes, label=label)


def _interval_axis(axes: Axes, system: SystemResult) -> None:
    if system.best_flights:
        axes.axvline(system.best_flights, color=INK, linestyle=":", label="best interval")
    axes.set(xlabel="Overhaul interval (flights)", xlim=(0, None))


def _risk(system: SystemResult, axes: Axes) -> None:
    if system.max_worst_risk and not system.max_risk:
        _by_rates(axes, system, system.intervals.worst_risk, "worst")
    else:
        _by_rates(axes, system, system.intervals.average_risk, "average")
    if ceiling := system.max_risk or system.max_worst_risk:
        axes.axhline(ceiling, color=VERMILION, linestyle="-.", label="ceiling")
    if (system.intervals.average_risk > 0).any():
        log_axis(axes, "y", risk)
    axes.set_ylabel("Failures per flight hour")
    _interval_axis(axes, system)


def _objective(system: SystemResult, values: Floats, label: str, axes: Axes) -> None:
    _by_rates(axes, system, values, "rates")
    near = values[system.intervals.flights >= (system.flights or 0) / 3]
    axes.set(ylabel=label, ylim=(0, 1.1 * np.nanmax(near) or None))
    _interval_axis(axes, system)


def _states(states: SystemStates, axes: Axes) -> None:
    rows = states[states.rates == states.rates[0]]
    lines = {
        "operable": (rows.operable, GREEN, ":"),
        "at its limit": (rows.limit, BLUE, "-"),
        "failed since overhaul": (rows.failed, VERMILION, "--"),
        "failed since new": (rows.failed_since_new, INK, "-."),
    }
    for label, (chances, colour, dashes) in lines.items():
        axes.plot(rows.flight, _positive(chances), color=colour, linestyle=dashes, label=label)
    log_axis(axes, "y", risk)
    axes.set(xlabel="Flights since new", ylabel="Probability", xlim=(0, None))
