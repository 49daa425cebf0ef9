"""Plots of a part's life by age."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._base.messages.templates import phrase
from fleetlife._base.wording import model_name, percent
from fleetlife._report.formats import day, words
from fleetlife._report.plots.chart import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    VERMILION,
    Axis,
    Band,
    Dashes,
    Dots,
    Line,
    Mark,
    Marker,
    Plot,
    Rule,
    Shade,
    of_age,
    shortened,
    span,
    thinned,
    time_label,
)
from fleetlife._results.by_age import (
    LifeCurves,
    LifeResult,
    MeanCumulativeFailures,
    ModeCurves,
    PaperTicks,
    ProbabilityPlot,
)
from fleetlife._results.outputs.of_parts import SparesByPeriod
from fleetlife._results.plan import Plan, Replacement
from fleetlife._settings.policy import GammaSettings
from fleetlife._settings.reading import ClockSettings

_MODE_STYLES: tuple[tuple[str, Dashes], ...] = ((VERMILION, "--"), (GREEN, "-."), (ORANGE, ":"), (GREY, "-"))
_FIT_STYLES: tuple[tuple[str, Dashes], ...] = ((BLUE, "-"), *_MODE_STYLES)
_MARKERS: tuple[Marker, ...] = ("x", "o", "s", "^")
_MOST_TICKS = 9


def life_plots(life: LifeResult, plan: Plan, settings: GammaSettings) -> Iterator[tuple[str, Plot]]:
    fit = life.distribution
    if fit.probability_plot:
        yield "probability", probability(fit.probability_plot, settings.age_unit)
    if curves := fit.curves:
        yield "survival", survival(life, curves, settings)
        yield "residual_life", _residual_life(life, curves, settings)
        if fit.parameter_bounds:
            yield "hazard", _hazard(life, curves, settings)
    if plan.spares:
        yield "spares", spares_plot(plan.spares.by_period, settings)
    if life.modes and len(life.modes.curves):
        yield "modes", _modes(life, life.modes.curves, settings)
    if life.repairs and life.repairs.cumulative:
        yield "repairs", _repairs(life.repairs.cumulative, settings)
    if plan.replacement and len(plan.replacement.costs):
        yield "replacement", _replacement(plan.replacement, settings.age_unit)


def probability(plot: ProbabilityPlot, age_unit: str | None) -> Plot:
    line, points = plot.line, plot.points
    shown = plot.ticks[thinned(len(plot.ticks), _MOST_TICKS)]
    ticks = [(height, percent(share, 4)) for height, share in zip(shown.height, shown.failed, strict=True)]
    return Plot(
        phrase("Probability plot, {paper} paper", paper=words(plot.paper)),
        phrase("Failures near the line mean a good fit."),
        Axis(time_label(phrase("Age"), age_unit), line.age[0], line.age[-1], plot.log_age),
        Axis(phrase("Share failed"), plot.ticks.height[0], plot.ticks.height[-1], ticks=ticks),
        [
            Band(line.age, line.lower_height, line.upper_height, _bounds(plot.confidence)),
            Line(line.age, line.height, _fit(plot.distribution)),
            Dots(points.age, points.height, phrase("failures")),
        ],
    )


def probabilities(plots: Sequence[tuple[ProbabilityPlot, str | None]], age_unit: str | None) -> Plot:
    """Several fits on one paper, each with its label."""
    (first, label), marks = plots[0], list[Mark]()
    if len(plots) == 1 and not label:
        return probability(first, age_unit)
    for number, ((plot, label), (colour, dashes)) in enumerate(zip(plots, cycle(_FIT_STYLES)), 1):
        line, name = plot.line, f"{label or number}: {model_name(plot.distribution)}"
        has_line = np.isfinite(line.height).any()
        marks += [
            Band(line.age, line.lower_height, line.upper_height, "" if has_line else name, colour),
            Line(line.age, line.height, name, colour, dashes),
            Dots(plot.points.age, plot.points.height, colour=colour, marker=_MARKERS[number % len(_MARKERS)]),
        ]
    ticks = PaperTicks.stacked([plot.ticks for plot, _ in plots])
    whole = probability(replace(first, ticks=ticks[np.unique(ticks.failed, return_index=True)[1]]), age_unit)
    ages = np.concatenate([plot.line.age for plot, _ in plots])
    return replace(whole, x=replace(whole.x, low=ages.min(), high=ages.max()), marks=marks)


def survival(life: LifeResult, curves: LifeCurves, settings: GammaSettings) -> Plot:
    fit = life.distribution
    upper = np.nan_to_num(curves.survival_upper, nan=1)
    marks: list[Mark] = [
        Band(curves.age, curves.survival_lower, upper, _bounds(settings.confidence)),
        Line(curves.age, curves.survival, _fit(fit.name)),
    ]
    if steps := fit.observed:
        marks.append(
            Line(
                steps.age,
                steps.survival,
                phrase("observed ({method})", method=words(fit.observed_method)),
                INK,
                width=1,
                steps=True,
            )
        )
    bottom = max(span([curves.survival_lower, upper, steps.survival if steps else upper])[0], 0)
    caption = phrase("The share of new units that reach each age.")
    if fit.from_age:
        caption = phrase(
            "The share of units of {age:amount} that reach each age.",
            age=fit.from_age,
            age_unit=settings.age_unit,
        )
    return Plot(
        phrase("Survival"),
        caption,
        _ages(curves.age, settings),
        Axis(phrase("Share surviving"), bottom, 1 + 0.02 * (1 - bottom), worded=percent),
        [*marks, *_age_marks(life, curves.age)],
    )


def _hazard(life: LifeResult, curves: LifeCurves, settings: ClockSettings) -> Plot:
    per = 10.0 ** np.floor(np.log10(curves.age.max()))
    top = 1.1 * per * _highest(curves.hazard)
    return Plot(
        phrase("Hazard"),
        phrase("The failure rate of the units that have reached each age."),
        _ages(curves.age, settings),
        Axis(phrase("Failures per {time}", time=of_age(per, settings.age_unit)), 0, top),
        [Line(curves.age, per * curves.hazard), *_age_marks(life, curves.age)],
    )


def _residual_life(life: LifeResult, curves: LifeCurves, settings: GammaSettings) -> Plot:
    share = percent(settings.gamma)
    lower = curves.gamma_residual_life_lower
    log = _highest(curves.mean_residual_life) > 30 * _highest(lower) > 0
    return Plot(
        phrase("Residual life against age"),
        phrase("{share} of the units of each age outlast the {share} life.", share=share),
        _ages(curves.age, settings),
        Axis(time_label(phrase("Residual life"), settings.age_unit), None if log else 0, log=log),
        [
            Line(curves.age, curves.mean_residual_life, phrase("mean"), GREEN, "-."),
            Line(curves.age, curves.gamma_residual_life, phrase("{share} life", share=share)),
            Line(curves.age, lower, phrase("{share} life, lower bound", share=share), dashes="--"),
            *_age_marks(life, curves.age),
        ],
    )


def spares_plot(spares: SparesByPeriod, settings: GammaSettings) -> Plot:
    end = spares.operating_time
    across = Axis(time_label(phrase("Further time per unit"), settings.age_unit))
    if spares.month[0]:
        end = np.arange(1.0, len(spares) + 1)
        months = list(zip(end.tolist(), map(day, spares.month), strict=True))
        across = Axis(phrase("Month"), ticks=months[thinned(len(months), 5)])
    label = phrase("{share:percent} prediction interval", share=settings.confidence)
    marks: list[Mark] = [
        Band(end, spares.cumulative_lower, spares.cumulative_upper, label),
        Line(end, spares.cumulative, phrase("expected")),
        Dots(end, spares.cumulative, colour=BLUE),
    ]
    if np.nansum(planned := spares.expiries + spares.planned + spares.worn):
        marks.append(Line(end, planned.cumsum(), phrase("of which not failures"), VERMILION, "--"))
    top = max(span([spares.cumulative_upper, spares.cumulative])[1], 1)
    caption = phrase("Failures and planned removals from the report's date on.")
    return Plot(phrase("Spares"), caption, across, Axis(phrase("Spares so far (units)"), 0, top), marks)


def _modes(life: LifeResult, curves: ModeCurves, settings: ClockSettings) -> Plot:
    *modes, together = (curves[curves.mode == name] for name in dict.fromkeys(curves.mode))
    worst = zip(sorted(modes, key=lambda mode: mode.survival[-1]), _MODE_STYLES, strict=False)
    lines = [
        Line(mode.age, mode.survival, phrase("mode {name}", name=words(shortened(mode.mode[0]))), *style)
        for mode, style in worst
    ]
    return Plot(
        phrase("Failure modes"),
        phrase("Survival if each mode acted alone, and under all."),
        _ages(together.age, settings),
        Axis(phrase("Share surviving"), worded=percent),
        [*lines, Line(together.age, together.survival, phrase("all modes")), *_age_marks(life, together.age)],
    )


def _repairs(failures: MeanCumulativeFailures, settings: GammaSettings) -> Plot:
    return Plot(
        phrase("Repeated failures"),
        phrase("A curve that bends upward means that failures come faster."),
        Axis(time_label(phrase("Age"), settings.age_unit), 0),
        Axis(phrase("Failures so far per unit"), 0),
        [
            Band(failures.age, failures.lower, failures.upper, _bounds(settings.confidence), steps=True),
            Line(failures.age, failures.observed, phrase("observed"), INK, width=1, steps=True),
            Line(failures.age, failures.fitted, phrase("fitted")),
        ],
    )


def _replacement(replacement: Replacement, age_unit: str | None) -> Plot:
    costs = replacement.costs
    unplanned = replacement.run_to_failure_cost_rate or 0.0
    marks: list[Mark] = [
        Line(costs.age, costs.cost_rate, phrase("replace at this age")),
        Rule("y", unplanned, phrase("run to failure"), dashes="--"),
    ]
    if replacement.age and replacement.cost_rate:
        marks.append(
            Dots(np.array([replacement.age]), np.array([replacement.cost_rate]), phrase("least cost"), size=6)
        )
    top = 2 * np.fmax(unplanned, np.fmin.reduce(costs.cost_rate))
    return Plot(
        phrase("Cost against replacement age"),
        phrase("Long-run cost of each policy."),
        Axis(time_label(phrase("Replacement age"), age_unit)),
        Axis(time_label(phrase("Cost ÷ operating time"), age_unit), 0, top),
        marks,
    )


def _bounds(confidence: float) -> str:
    return phrase("{share:percent} one-sided bounds", share=confidence)


def _fit(distribution: str) -> str:
    return phrase("{law:model} fit", law=distribution)


def _highest(values: Floats) -> float:
    return float(np.nan_to_num(values).max())


def _ages(ages: Floats, settings: ClockSettings) -> Axis:
    return Axis(time_label(phrase("Age"), settings.age_unit), 0, ages[-1])


def _age_marks(life: LifeResult, ages: Floats) -> Iterator[Mark]:
    if oldest := life.distribution.oldest_age:
        yield Shade(oldest, ages[-1], phrase("past the oldest observed"))
    if (assigned := life.extension.assigned_life) and (not life.clock or life.clock.is_age):
        yield Rule("x", assigned, phrase("assigned life"), dashes=":")
