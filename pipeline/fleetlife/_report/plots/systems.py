"""Plots of a redundant system."""

from collections.abc import Iterator

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._base.messages.templates import phrase
from fleetlife._report.formats import risk, words
from fleetlife._report.plots.chart import BLUE, GREEN, INK, VERMILION, Axis, Line, Mark, Plot, Rule
from fleetlife._results.fleet_result import SystemResult, SystemStates


def system_plots(system: SystemResult) -> list[Plot]:
    return [_risk(system), _objective(system), _states(system.states)]


def _intervals() -> Axis:
    return Axis(phrase("Overhaul interval (flights)"), 0)


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _by_rates(system: SystemResult, values: Floats, name: str) -> Iterator[Mark]:
    intervals = system.intervals
    for number, rates in enumerate(dict.fromkeys(intervals.rates)):
        own = intervals.rates == rates
        label = name if rates == "given" else f"{name}, {words(rates)}"
        yield Line(
            1.0 * intervals.flights[own], _positive(values[own]), label, dashes="--" if number else "-"
        )
    if system.best_flights:
        yield Rule("x", system.best_flights, phrase("best interval"), INK, ":")


def _risk(system: SystemResult) -> Plot:
    if system.max_worst_risk and not system.max_risk:
        marks = list(_by_rates(system, system.intervals.worst_risk, phrase("worst")))
    else:
        marks = list(_by_rates(system, system.intervals.average_risk, phrase("average")))
    if ceiling := system.max_risk or system.max_worst_risk:
        marks.append(Rule("y", ceiling, phrase("ceiling"), dashes="-."))
    up = Axis(
        phrase("Failures per flight hour"), log=bool((system.intervals.average_risk > 0).any()), worded=risk
    )
    return Plot(phrase("Risk against the overhaul interval"), "", _intervals(), up, marks)


def _objective(system: SystemResult) -> Plot:
    aim, values = phrase("Cost per flight hour"), system.intervals.cost_per_hour
    if np.isnan(values).all() or system.objective == "sorties":
        aim, values = phrase("Lost sorties per 1,000"), system.intervals.lost_sorties_per_1000
    near = values[system.intervals.flights >= (system.flights or 0) / 3]
    up = Axis(aim, 0, 1.1 * float(np.nanmax(near)))
    marks = list(_by_rates(system, values, phrase("rates")))
    return Plot(phrase("{aim} against the overhaul interval", aim=aim), "", _intervals(), up, marks)


def _states(states: SystemStates) -> Plot:
    rows = states[states.rates == states.rates[0]]
    flight = 1.0 * rows.flight
    return Plot(
        phrase("State at the end of each flight"),
        "",
        Axis(phrase("Flights since new"), 0),
        Axis(phrase("Probability"), log=True, worded=risk),
        [
            Line(flight, _positive(rows.operable), phrase("operable"), GREEN, ":"),
            Line(flight, _positive(rows.limit), phrase("at its limit"), BLUE),
            Line(flight, _positive(rows.failed), phrase("failed since overhaul"), VERMILION, "--"),
            Line(flight, _positive(rows.failed_since_new), phrase("failed since new"), INK, "-."),
        ],
    )
