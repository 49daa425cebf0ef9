"""Plots of readings, wear rates, the health index and the backtest."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fleetlife._core.results import Findings
from fleetlife._settings.project import PartSettings
from fleetlife._wording import percent
from fleetlife.report._figures.canvas import (
    BAND,
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    VERMILION,
    shortened,
    time_label,
)
from fleetlife.report._formats import day, known


@dataclass(frozen=True)
class WearPlots:
    findings: Findings
    settings: PartSettings

    def fleet_paths(self, parameter: str, axes: Axes) -> None:
        rows = self.rows("wear_paths", parameter=parameter)
        paths = [path[["life_age", "value"]].to_numpy() for _, path in rows.groupby("path")]
        axes.add_collection(
            LineCollection(paths, colors=BLUE, linewidths=0.7, alpha=0.55, label="units' readings")
        )
        self._limits(axes, parameter)
        axes.autoscale_view()
        axes.set(xlabel=self._label("Age since new or renewal"), xlim=(0, None))

    def readings(self, unit: dict[str, Any], parameter: str, axes: Axes) -> None:
        rows, band = (self.rows(name, unit=unit["unit"]) for name in ("wear_readings", "wear_forecast"))
        wild = rows["wild"].astype(bool)
        axes.plot(
            rows["age"][~wild], rows["value"][~wild], "o", color=INK, markeredgewidth=0, label="readings"
        )
        if wild.any():
            axes.plot(
                rows["age"][wild],
                rows["value"][wild],
                "x",
                color=VERMILION,
                markersize=7,
                label="wild, left out",
            )
        self._limits(axes, parameter)
        bottom, top = axes.get_ylim()
        if len(band):
            label = f"forecast, {percent(self.settings.gamma)} each side"
            axes.fill_between(band["age"], band["low"], band["high"], label=label, **BAND)
            axes.plot(band["age"], band["median"], color=BLUE)
            axes.set_ylim(bottom - 0.1 * (top - bottom), top + 0.1 * (top - bottom))
        due = unit["age"] + unit["next_maintenance_in"]
        if known(due) and due <= axes.get_xlim()[1]:
            when = day(unit["next_maintenance"]) if known(unit["next_maintenance"]) else ""
            axes.axvline(due, color=GREEN, linestyle="-.", label=f"maintenance due {when}")
        axes.set_xlabel(self._label("Age"))

    def rates(self, unit: dict[str, Any], parameter: str, axes: Axes) -> None:
        rows = self.rows("wear_rates", unit=unit["unit"], parameter=parameter)
        per = 10.0 ** np.floor(np.log10(rows["age"].max()))
        axes.plot(
            rows["age"],
            100 * per * rows["observed"],
            "o",
            color=INK,
            markeredgewidth=0,
            label="between readings",
        )
        axes.plot(rows["age"], 100 * per * rows["smoothed"], color=BLUE, label="smoothed")
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set(
            xlabel=self._label("Age"), ylabel=f"% of margin per {per:,g} {self.settings.age_unit or 'of age'}"
        )

    def health(self, axes: Axes) -> None:
        rows = self.findings.tables["health_held_out"]
        axes.plot(
            rows["actual"],
            rows["predicted"],
            "o",
            color=BLUE,
            markersize=2.5,
            alpha=0.6,
            label="held-out units",
        )
        self._diagonal(axes, "Actual residual life", "Predicted")

    def backtest(self, axes: Axes) -> None:
        rows = self.findings.tables["backtest_points"].dropna(subset=["lower", "actual"])
        failed, held = rows["failed"].astype(bool), rows["actual"] >= rows["lower"]
        kinds = {
            "no failure so far": (~failed, "2", GREY),
            "failed after its bound": (failed & held, "o", BLUE),
            "failed before its bound": (failed & ~held, "x", VERMILION),
        }
        for label, (chosen, marker, colour) in kinds.items():
            if chosen.any():
                axes.plot(rows["lower"][chosen], rows["actual"][chosen], marker, color=colour, label=label)
        self._diagonal(axes, "Lower bound given then", "Life that followed")

    def rows(self, table: str, **equal: str) -> pd.DataFrame:
        rows = self.findings.tables.get(table, pd.DataFrame(columns=list(equal)))
        for column, value in equal.items():
            rows = rows[rows[column] == value]
        return rows

    def _label(self, what: str) -> str:
        return time_label(what, self.settings.age_unit)

    def _diagonal(self, axes: Axes, across: str, up: str) -> None:
        axes.set(
            xlabel=self._label(across),
            ylabel=self._label(up),
            xlim=(0, axes.get_xlim()[1]),
            ylim=(0, axes.get_ylim()[1]),
        )
        axes.axline((0, 0), slope=1, color=INK, linewidth=0.8, linestyle="--", label="equal")

    def _limits(self, axes: Axes, parameter: str) -> None:
        limits = self.rows("wear_limits", parameter=parameter).iloc[0]
        for number, limit in enumerate(filter(known, (limits["lower_limit"], limits["upper_limit"]))):
            axes.axhline(limit, color=VERMILION, label="" if number else "limit")
        if known(limits["maintain_at"]):
            axes.axhline(limits["maintain_at"], color=ORANGE, linestyle="--", label="maintain at")
        axes.set_ylabel(f"{shortened(parameter)} (as logged)")
