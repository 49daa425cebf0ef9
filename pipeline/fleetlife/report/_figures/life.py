"""Plots of a part's life by age."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fleetlife._core.results import Findings
from fleetlife._settings.project import PartSettings
from fleetlife._wording import percent
from fleetlife.report._figures.canvas import (
    BAND,
    BLUE,
    GREEN,
    GREY,
    INK,
    NUMBERS,
    ORANGE,
    PERCENTS,
    VERMILION,
    log_axis,
    shortened,
    time_label,
)

_MODE_STYLES = ((VERMILION, "--"), (GREEN, "-."), (ORANGE, ":"), (GREY, (0, (6, 1, 1, 1, 1, 1))))
_MOST_TICKS = 9


@dataclass(frozen=True)
class LifePlots:
    findings: Findings
    settings: PartSettings

    def probability(self, axes: Axes) -> None:
        line, ticks = self._table("probability_line"), self._table("probability_ticks")
        bottom, top = ticks["height"].iloc[[0, -1]]
        lower, upper = line["lower_height"], line["upper_height"]
        axes.fill_between(line["age"], lower, upper, label=self._bounds_label, **BAND)
        if line["height"].notna().any():
            axes.plot(line["age"], line["height"], color=BLUE, label=self._fit_label)
        if (points := self.findings.tables.get("probability_points")) is not None:
            axes.plot(points["age"], points["height"], "o", color=INK, markeredgewidth=0, label="failures")
        first, last = line["age"].iloc[[0, -1]]
        axes.set_xlim(first, last)
        if self.findings.summary["paper_log_age"]:
            log_axis(axes, "x")
        shown = ticks[:: -(-len(ticks) // _MOST_TICKS)]
        axes.set_yticks(shown["height"], [percent(share, 4) for share in shown["failed"]])
        axes.set(ylim=(bottom, top), xlabel=self._label("Age"), ylabel="Share failed")

    def survival(self, axes: Axes) -> None:
        curves = self._table("life_curves")
        upper = curves["survival_upper"].fillna(1)
        axes.fill_between(curves["age"], curves["survival_lower"], upper, label=self._bounds_label, **BAND)
        self._line(axes, "survival", color=BLUE, label=self._fit_label)
        if (steps := self.findings.tables.get("survival_steps")) is not None:
            label = f"observed ({self.findings.summary['survival_method']})"
            axes.step(steps["age"], steps["survival"], where="post", color=INK, linewidth=1, label=label)
        axes.yaxis.set_major_formatter(PERCENTS)
        bottom = max(axes.get_ylim()[0], 0)
        axes.set_ylim(bottom, 1 + 0.02 * (1 - bottom))
        self._age_axis(axes, "Share surviving")

    def hazard(self, axes: Axes) -> None:
        curves = self._table("life_curves")
        per = 10.0 ** np.floor(np.log10(curves["age"].max()))
        axes.plot(curves["age"], per * curves["hazard"], color=BLUE)
        axes.set_ylim(0, 1.1 * per * curves["hazard"].max() or None)
        self._age_axis(axes, f"Failures per {NUMBERS(per)} {self.settings.age_unit or 'of age'}")

    def residual_life(self, axes: Axes) -> None:
        curves, share = self._table("life_curves"), percent(self.settings.gamma)
        self._line(axes, "mean_residual_life", color=GREEN, linestyle="-.", label="mean")
        self._line(axes, "gamma_residual_life", color=BLUE, label=f"{share} life")
        self._line(
            axes, "gamma_residual_life_lower", color=BLUE, linestyle="--", label=f"{share} life, lower bound"
        )
        highest = curves["mean_residual_life"].max()
        if highest > 30 * curves["gamma_residual_life_lower"].max() > 0:
            log_axis(axes, "y")
        else:
            axes.set_ylim(bottom=0)
        self._age_axis(axes, self._label("Residual life"))

    def spares(self, axes: Axes) -> None:
        forecast = self._table("forecast")
        by_month = forecast["month"].iloc[0] != ""
        end = forecast["period"] if by_month else forecast["operating_time"]
        label = f"{percent(self.settings.confidence)} prediction interval"
        axes.fill_between(
            end, forecast["cumulative_lower"], forecast["cumulative_upper"], label=label, **BAND
        )
        if forecast["cumulative"].notna().any():
            axes.plot(end, forecast["cumulative"], "o-", color=BLUE, label="expected")
        if forecast["expiries"].any():
            axes.plot(
                end, forecast["expiries"].cumsum(), "--", color=VERMILION, label="of which life expiries"
            )
        if by_month:
            shown = forecast[:: -(-len(forecast) // 5)]
            axes.set_xticks(shown["period"], shown["month"])
        axes.set(
            xlabel="Month" if by_month else self._label("Further time per unit"),
            ylabel="Spares so far (units)",
        )
        axes.set_ylim(0, max(axes.get_ylim()[1], 1))

    def modes(self, axes: Axes) -> None:
        *modes, (_, together) = self._table("mode_curves").groupby("mode", sort=False)
        worst = sorted(modes, key=lambda mode: mode[1]["survival"].iloc[-1])
        for (name, curve), (colour, dashes) in zip(worst, _MODE_STYLES, strict=False):
            axes.plot(
                curve["age"],
                curve["survival"],
                color=colour,
                linestyle=dashes,
                label=f"mode {shortened(name)}",
            )
        axes.plot(together["age"], together["survival"], color=BLUE, label="all modes")
        axes.yaxis.set_major_formatter(PERCENTS)
        self._age_axis(axes, "Share surviving")

    def repairs(self, axes: Axes) -> None:
        mcf = self._table("mcf")
        axes.fill_between(
            mcf["age"], mcf["lower"], mcf["upper"], step="post", label=self._bounds_label, **BAND
        )
        axes.step(mcf["age"], mcf["mcf"], where="post", color=INK, linewidth=1, label="observed")
        if mcf["fitted"].notna().any():
            axes.plot(mcf["age"], mcf["fitted"], color=BLUE, label="fitted")
        axes.set(xlabel=self._label("Age"), ylabel="Failures so far per unit", xlim=(0, None), ylim=(0, None))

    def replacement(self, axes: Axes) -> None:
        costs, summary = self._table("replacement_costs"), self.findings.summary
        unplanned = float(summary["run_to_failure_cost_rate"] or 0)
        axes.plot(costs["age"], costs["cost_rate"], color=BLUE, label="replace at this age")
        axes.axhline(unplanned, color=VERMILION, linestyle="--", label="run to failure")
        if summary["replacement_age"]:
            best = np.array([summary["replacement_age"], summary["replacement_cost_rate"]], dtype=float)
            axes.plot(*best, "o", color=INK, markersize=6, label="least cost")
        axes.set(xlabel=self._label("Replacement age"), ylabel=self._label("Cost ÷ operating time"))
        axes.set_ylim(0, 2 * max(unplanned, costs["cost_rate"].min()))

    def _table(self, name: str) -> pd.DataFrame:
        return self.findings.tables[name]

    def _label(self, what: str) -> str:
        return time_label(what, self.settings.age_unit)

    @property
    def _bounds_label(self) -> str:
        return f"{percent(self.settings.confidence)} one-sided bounds"

    @property
    def _fit_label(self) -> str:
        return f"{self.findings.summary['distribution']} fit".replace("_", " ")

    def _line(self, axes: Axes, column: str, **style: object) -> None:
        curves = self._table("life_curves")
        if curves[column].notna().any():
            axes.plot(curves["age"], curves[column])[0].set(**style)

    def _age_axis(self, axes: Axes, ylabel: str) -> None:
        summary, end = self.findings.summary, self._table("life_curves")["age"].max()
        if oldest := summary.get("oldest_age"):
            axes.axvspan(
                float(oldest), end, color=GREY, alpha=0.13, linewidth=0, label="past the oldest observed"
            )
        if assigned := summary.get("assigned_life"):
            axes.axvline(float(assigned), color=VERMILION, linestyle=":", label="assigned life")
        axes.set(xlabel=self._label("Age"), ylabel=ylabel, xlim=(0, end))
