"""Draws a probability plot with Matplotlib."""

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from fleetlife._wording import figure, percent
from fleetlife.models._life.probability_plot import ProbabilityPlot

_BLUE = "#0072B2"


def draw(
    plot: ProbabilityPlot, ax: Axes | None, method: str, confidence: float, age_unit: str | None
) -> Axes:
    ax = ax or pyplot.subplots(layout="constrained")[1]
    line, ticks = plot.line, plot.ticks
    bottom, top = ticks["height"][[0, -1]]
    lower, upper = line["lower_height"], line["upper_height"]
    label = f"{percent(confidence)} one-sided bounds"
    ax.fill_between(line["age"], lower, upper, color=_BLUE, alpha=0.18, linewidth=0, label=label)
    if np.isfinite(line["height"]).any():
        ax.plot(line["age"], line["height"], color=_BLUE, label=f"{method} fit")
    if len(plot.points["age"]):
        ax.plot(
            plot.points["age"], plot.points["height"], "o", color="black", markersize=3.5, label="failures"
        )
    if plot.paper.log_age:
        ax.set_xscale("log")
        if line["age"][-1] < 300 * line["age"][0]:
            ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_minor_formatter(NullFormatter())
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: figure(value, 4)))
    ax.set_yticks(ticks["height"], [percent(share, 4) for share in ticks["failed"]])
    ax.set(xlim=line["age"][[0, -1]], ylim=(bottom, top), ylabel="Share failed")
    ax.set_xlabel(f"Age, {age_unit}" if age_unit else "Age", parse_math=False)
    ax.set_title(f"{'Weibayes bounds' if method == 'weibayes' else 'Life fit'} on {plot.paper.name} paper")
    ax.grid(alpha=0.3)
    ax.legend(loc="upper left")
    return ax
