"""Plots of a part's life by age."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fleetlife._core.outputs import SparesByPeriod
from fleetlife._core.results.by_age import (
    LifeCurves,
    LifeResult,
    MeanCumulativeFailures,
    ModeCurves,
    ProbabilityPlot,
    Replacement,
)
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount, percent
from fleetlife.models._arrays import Floats
from fleetlife.report._plots.canvas import (
    BAND,
    BLUE,
    GREEN,
    GREY,
    INK,
    NUMBERS,
    ORANGE,
    PERCENTS,
    VERMILION,
    Plot,
    log_axis,
    shortened,
    time_label,
)

_MODE_STYLES = ((VERMILION, "--"), (GREEN, "-."), (ORANGE, ":"), (GREY, (0, (6, 1, 1, 1, 1, 1))))
_MOST_TICKS = 9


def life_plots(life: LifeResult, settings: PartSettings) -> Iterator[tuple[str, Plot]]:
    fit, share = life.distribution, percent(settings.gamma)
    if fit.probability_plot:
        yield "probability", probability(fit.probability_plot, settings.age_unit)
    if curves := fit.curves:
        start = f"units of {amount(fit.from_age, settings.age_unit)}" if fit.from_age else "new units"
        caption = f"The share of {start} that reach each age."
        yield "survival", Plot("Survival", caption, partial(_survival, life, curves, settings))
        caption = f"{share} of the units of each age outlast the {share} life."
        yield (
            "residual_life",
            Plot("Residual life against age", caption, partial(_residual_life, life, curves, settings)),
        )
        if fit.parameter_bounds:
            caption = "The failure rate of the units that have reached each age."
            yield "hazard", Plot("Hazard", caption, partial(_hazard, life, curves, settings))
    if life.spares:
        yield "spares", spares_plot(life.spares.by_period, settings)
    if life.modes and len(life.modes.curves):
        caption = "Survival if each mode acted alone, and under all."
        yield "modes", Plot("Failure modes", caption, partial(_modes, life, life.modes.curves, settings))
    if life.repairs and life.repairs.cumulative:
        caption = "A curve that bends upward means that failures come faster."
        yield (
            "repairs",
            Plot("Repeated failures", caption, partial(_repairs, life.repairs.cumulative, settings)),
        )
    if life.replacement and len(life.replacement.costs):
        draw = partial(_replacement, life.replacement, settings.age_unit)
        yield "replacement", Plot("Cost against replacement age", "Long-run cost of each policy.", draw)


def probability(plot: ProbabilityPlot, age_unit: str | None) -> Plot:
    def draw(axes: Axes) -> None:
        line, points, ticks = plot.line, plot.points, plot.ticks
        axes.fill_between(
            line.age, line.lower_height, line.upper_height, label=_bounds(plot.confidence), **BAND
        )
        _line(axes, line.age, line.height, color=BLUE, label=_fit(plot.distribution))
        if len(points):
            axes.plot(
                points.age, points.height, "o", color=INK, markersize=3.5, markeredgewidth=0, label="failures"
            )
        axes.set_xlim(line.age[0], line.age[-1])
        if plot.log_age:
            log_axis(axes, "x")
        shown = ticks[:: -(-len(ticks) // _MOST_TICKS)]
        axes.set_yticks(shown.height, [percent(share, 4) for share in shown.failed])
        axes.set(ylim=ticks.height[[0, -1]], xlabel=time_label("Age", age_unit), ylabel="Share failed")

    return Plot(f"Probability plot, {plot.paper} paper", "Failures near the line mean a good fit.", draw)


def _survival(life: LifeResult, curves: LifeCurves, settings: PartSettings, axes: Axes) -> None:
    fit, upper = life.distribution, np.nan_to_num(curves.survival_upper, nan=1)
    axes.fill_between(curves.age, curves.survival_lower, upper, label=_bounds(settings.confidence), **BAND)
    _line(axes, curves.age, curves.survival, color=BLUE, label=_fit(fit.name))
    if steps := fit.observed:
        label = f"observed ({fit.observed_method})"
        axes.step(steps.age, steps.survival, where="post", color=INK, linewidth=1, label=label)
    axes.yaxis.set_major_formatter(PERCENTS)
    bottom = max(axes.get_ylim()[0], 0)
    axes.set_ylim(bottom, 1 + 0.02 * (1 - bottom))
    _age_axis(axes, life, curves.age, settings, "Share surviving")


def _hazard(life: LifeResult, curves: LifeCurves, settings: PartSettings, axes: Axes) -> None:
    per = 10.0 ** np.floor(np.log10(curves.age.max()))
    axes.plot(curves.age, per * curves.hazard, color=BLUE)
    axes.set_ylim(0, 1.1 * per * _highest(curves.hazard) or None)
    _age_axis(
        axes, life, curves.age, settings, f"Failures per {NUMBERS(per)} {settings.age_unit or 'of age'}"
    )


def _residual_life(life: LifeResult, curves: LifeCurves, settings: PartSettings, axes: Axes) -> None:
    label, lower = f"{percent(settings.gamma)} life", curves.gamma_residual_life_lower
    _line(axes, curves.age, curves.mean_residual_life, color=GREEN, linestyle="-.", label="mean")
    _line(axes, curves.age, curves.gamma_residual_life, color=BLUE, label=label)
    _line(axes, curves.age, lower, color=BLUE, linestyle="--", label=f"{label}, lower bound")
    if _highest(curves.mean_residual_life) > 30 * _highest(lower) > 0:
        log_axis(axes, "y")
    else:
        axes.set_ylim(bottom=0)
    _age_axis(axes, life, curves.age, settings, time_label("Residual life", settings.age_unit))


def spares_plot(spares: SparesByPeriod, settings: PartSettings) -> Plot:
    caption = "Failures and planned removals from the report's date on."
    return Plot("Spares", caption, partial(_spares, spares, settings))


def _spares(spares: SparesByPeriod, settings: PartSettings, axes: Axes) -> None:
    by_month = spares.month[0] != ""
    end = np.arange(1.0, len(spares) + 1) if by_month else spares.operating_time
    label = f"{percent(settings.confidence)} prediction interval"
    axes.fill_between(end, spares.cumulative_lower, spares.cumulative_upper, label=label, **BAND)
    _line(axes, end, spares.cumulative, marker="o", color=BLUE, label="expected")
    if np.nansum(planned := spares.expiries + spares.planned + spares.worn):
        axes.plot(end, planned.cumsum(), "--", color=VERMILION, label="of which not failures")
    if by_month:
        step = -(-len(spares) // 5)
        axes.set_xticks(end[::step], spares.month[::step])
    axes.set(
        xlabel="Month" if by_month else time_label("Further time per unit", settings.age_unit),
        ylabel="Spares so far (units)",
    )
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))


def _modes(life: LifeResult, curves: ModeCurves, settings: PartSettings, axes: Axes) -> None:
    *modes, together = (curves[curves.mode == name] for name in dict.fromkeys(curves.mode))
    worst = sorted(modes, key=lambda mode: mode.survival[-1])
    for mode, (colour, dashes) in zip(worst, _MODE_STYLES, strict=False):
        axes.plot(
            mode.age, mode.survival, color=colour, linestyle=dashes, label=f"mode {shortened(mode.mode[0])}"
        )
    axes.plot(together.age, together.survival, color=BLUE, label="all modes")
    axes.yaxis.set_major_formatter(PERCENTS)
    _age_axis(axes, life, together.age, settings, "Share surviving")


def _repairs(failures: MeanCumulativeFailures, settings: PartSettings, axes: Axes) -> None:
    label = _bounds(settings.confidence)
    axes.fill_between(failures.age, failures.lower, failures.upper, step="post", label=label, **BAND)
    axes.step(failures.age, failures.observed, where="post", color=INK, linewidth=1, label="observed")
    _line(axes, failures.age, failures.fitted, color=BLUE, label="fitted")
    axes.set(xlabel=time_label("Age", settings.age_unit), ylabel="Failures so far per unit")
    axes.set(xlim=(0, None), ylim=(0, None))


def _replacement(replacement: Replacement, age_unit: str | None, axes: Axes) -> None:
    costs, unplanned = replacement.costs, replacement.run_to_failure_cost_rate or 0.0
    axes.plot(costs.age, costs.cost_rate, color=BLUE, label="replace at this age")
    axes.axhline(unplanned, color=VERMILION, linestyle="--", label="run to failure")
    if replacement.age and replacement.cost_rate:
        axes.plot(replacement.age, replacement.cost_rate, "o", color=INK, markersize=6, label="least cost")
    axes.set(
        xlabel=time_label("Replacement age", age_unit), ylabel=time_label("Cost ÷ operating time", age_unit)
    )
    axes.set_ylim(0, 2 * np.fmax(unplanned, np.fmin.reduce(costs.cost_rate)))


def _bounds(confidence: float) -> str:
    return f"{percent(confidence)} one-sided bounds"


def _fit(distribution: str) -> str:
    return f"{distribution} fit".replace("_", " ")


def _highest(values: Floats) -> float:
    return float(np.nan_to_num(values).max())


def _line(axes: Axes, ages: Floats, values: Floats, **style: object) -> None:
    """Weibayes has bounds and no estimates."""
    if not np.isnan(values).all():
        axes.plot(ages, values)[0].set(**style)


def _age_axis(axes: Axes, life: LifeResult, ages: Floats, settings: PartSettings, ylabel: str) -> None:
    if oldest := life.distribution.oldest_age:
        axes.axvspan(oldest, ages[-1], color=GREY, alpha=0.13, linewidth=0, label="past the oldest observed")
    if assigned := life.extension.assigned_life:
        axes.axvline(assigned, color=VERMILION, linestyle=":", label="assigned life")
    axes.set(xlabel=time_label("Age", settings.age_unit), ylabel=ylabel, xlim=(0, ages[-1]))
