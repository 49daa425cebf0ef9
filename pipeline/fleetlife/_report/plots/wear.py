"""Plots of readings, the health index and the backtest."""

from collections.abc import Sequence

import numpy as np

from fleetlife._base.arrays import Bools, Floats, first_of_run
from fleetlife._base.messages.templates import phrase
from fleetlife._base.wording import figure
from fleetlife._report.plots.chart import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    VERMILION,
    Axis,
    Band,
    Dots,
    Line,
    Mark,
    Marker,
    Plot,
    Rule,
    of_age,
    shortened,
    span,
    time_label,
)
from fleetlife._results.by_readings import (
    FleetPaths,
    HeldOutLives,
    ParameterResult,
    UnitForecast,
)
from fleetlife._results.part_result import PastPredictions
from fleetlife._results.plan import WearRates
from fleetlife._settings.reading import ClockSettings

_UNIT_STYLES: tuple[tuple[str, Marker], ...] = ((BLUE, "o"), (GREEN, "s"), (ORANGE, "^"))


def fleet_wear(parameter: ParameterResult, urgent: Sequence[UnitForecast], settings: ClockSettings) -> Plot:
    fleet = parameter.fleet
    within = [one for one in urgent if one.parameter == parameter.name and not one.past_limit]
    rules = [
        Rule("y", at, phrase("limit"))
        for at in (parameter.lower_limit, parameter.upper_limit)
        if at is not None
    ]
    if parameter.maintain_at is not None:
        rules.append(Rule("y", parameter.maintain_at, phrase("maintain at"), ORANGE, "--"))
    marks: list[Mark] = [
        Line(*_apart(fleet[~fleet.lead]), phrase("units' readings"), GREY, width=0.7, opacity=0.5)
    ]
    if fleet.lead.any():
        marks.append(Line(*_apart(fleet[fleet.lead]), phrase("lead units"), INK, width=0.9))
    marks += rules
    seen = [fleet.value, np.array([rule.at for rule in rules])]
    for unit, (colour, marker) in zip(within, _UNIT_STYLES, strict=False):
        age, value, wild = unit.readings.age - unit.life_start, unit.readings.value, unit.readings.wild
        marks.append(
            Dots(age[~wild], value[~wild], phrase("unit {name}", name=shortened(unit.unit)), colour, marker)
        )
        marks.append(Dots(age[wild], value[wild], phrase("wild, left out"), VERMILION, "x", size=6))
        seen.append(value)
        if band := unit.band:
            ahead = band.age - unit.life_start
            marks += [
                Band(ahead, band.low, band.high, colour=colour),
                Line(ahead, band.median, colour=colour),
            ]
    return Plot(
        phrase("Wear of {parameter}", parameter=parameter.name),
        phrase("Up to 40 lives, with forecasts for the most urgent units within their limits."),
        Axis(time_label(phrase("Age since new or renewal"), settings.age_unit), 0),
        # The readings and limits keep the vertical scale, however wide a band grows.
        Axis(f"{shortened(parameter.name)} ({shown_as(parameter)})", *span(seen, margin=0.12)),
        marks,
    )


def shown_as(parameter: ParameterResult) -> str:
    """What its plotted values are."""
    at = ", ".join(f"{one.condition} {figure(one.reference)}" for one in parameter.corrections)
    words = phrase("means") * bool(parameter.step), at and phrase("at {conditions}", conditions=at)
    return " ".join(filter(None, words)) or phrase("as logged")


def _apart(paths: FleetPaths) -> tuple[Floats, Floats]:
    """Return the paths as one line, with a break between each and the next."""
    ends = np.flatnonzero(first_of_run(paths.path))
    return np.insert(paths.life_age, ends, np.nan), np.insert(paths.value, ends, np.nan)


def health(lives: HeldOutLives, age_unit: str | None) -> Plot:
    equal = _diagonal(lives.predicted, lives.actual)
    return Plot(
        phrase("Health index"),
        phrase("Predictions for units that were left out of the fit."),
        Axis(time_label(phrase("Predicted mean residual life"), age_unit), 0),
        Axis(time_label(phrase("Actual residual life"), age_unit), 0),
        [
            Dots(lives.predicted, lives.actual, phrase("held-out readings"), BLUE, size=2.6, opacity=0.6),
            Line(lives.predicted, lives.bound, phrase("90% outlast this"), VERMILION, "-."),
            equal,
        ],
    )


def backtest(points: PastPredictions, age_unit: str | None) -> Plot:
    kinds: dict[str, tuple[Bools, str, Marker]] = {
        phrase("no failure so far"): (~points.failed, GREY, "+"),
        phrase("failed after its bound"): (points.failed & (points.actual >= points.lower), BLUE, "o"),
        phrase("failed before its bound"): (points.failed & (points.actual < points.lower), VERMILION, "x"),
    }
    dots = [
        Dots(points.lower[at], points.actual[at], label, colour, marker)
        for label, (at, colour, marker) in kinds.items()
    ]
    return Plot(
        phrase("Backtest"),
        phrase("Past predictions against what followed. A failure below the line broke its bound."),
        Axis(time_label(phrase("Lower bound given then"), age_unit), 0),
        Axis(time_label(phrase("Life that followed"), age_unit), 0),
        [*dots, _diagonal(points.lower, points.actual)],
    )


def _diagonal(across: Floats, up: Floats) -> Line:
    ends = np.array([0, min(span([across])[1], span([up])[1])])
    return Line(ends, ends, phrase("equal"), INK, "--", width=0.8)


def wear_rates(rates: WearRates, age_unit: str | None) -> Plot:
    """Plot the first unit and parameter in `rates`."""
    own = rates[(rates.unit == rates.unit[0]) & (rates.parameter == rates.parameter[0])]
    per = 10.0 ** np.floor(np.log10(own.age.max()))
    return Plot(
        phrase("Wear rate of unit {name}", name=own.unit[0]),
        phrase(
            "The most urgent unit. Its margin is the way from the nominal {parameter} to the limit.",
            parameter=own.parameter[0],
        ),
        Axis(time_label(phrase("Age"), age_unit)),
        Axis(phrase("% of margin per {time}", time=of_age(per, age_unit))),
        [
            Dots(own.age, 100 * per * own.observed, phrase("between readings")),
            Line(own.age, 100 * per * own.smoothed, phrase("smoothed")),
            Rule("y", 0, colour=GREY),
        ],
    )
