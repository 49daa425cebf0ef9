"""Draws a plot with Matplotlib, in the user's own style."""

import matplotlib as mpl
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator

from fleetlife._report.plots.chart import GREY, Band, Dots, Line, Mark, Plot, Rule


def draw(plot: Plot, axes: Axes | None) -> Axes:
    plot = plot.without_blanks()
    axes = axes or pyplot.subplots(layout="constrained")[1]
    # A part called $x$ is not a formula.
    with mpl.rc_context({"text.parse_math": False}):
        for mark in plot.marks:
            _add(mark, axes)
        for axis, drawn, name in ((plot.x, axes.xaxis, "x"), (plot.y, axes.yaxis, "y")):
            axes.set(**{f"{name}scale": "log" if axis.log else "linear", f"{name}label": axis.label})
            if axis.ticks:
                drawn.set_ticks([at for at, _ in axis.ticks], [text for _, text in axis.ticks])
            else:
                drawn.set_major_formatter(FuncFormatter(lambda at, _, axis=axis: axis.worded(at)))
            if axis.log:
                drawn.set_ticks([at for at, _ in plot.ticks("x" if name == "x" else "y")])
                drawn.set_minor_locator(NullLocator())
        axes.set(xlim=plot.ends("x"), ylim=plot.ends("y"), title=plot.title)
        if any(mark.label for mark in plot.marks):
            axes.legend(fontsize="small")
    for label in (axes.title, axes.xaxis.label, axes.yaxis.label):
        label.set_parse_math(False)
    axes.grid(alpha=0.3)
    return axes


def _add(mark: Mark, axes: Axes) -> None:
    if isinstance(mark, Line):
        (line,) = axes.plot(mark.x, mark.y, mark.dashes, color=mark.colour, label=mark.label)
        line.set(
            linewidth=mark.width, alpha=mark.opacity, drawstyle="steps-post" if mark.steps else "default"
        )
    elif isinstance(mark, Dots) and mark.opacity < 1:
        axes.scatter(mark.x, mark.y, mark.size**2, mark.colour, alpha=mark.opacity, label=mark.label)
    elif isinstance(mark, Dots):
        axes.plot(mark.x, mark.y, mark.marker, color=mark.colour, markersize=mark.size, label=mark.label)
    elif isinstance(mark, Band):
        band = axes.fill_between(mark.x, mark.low, mark.high, step="post" if mark.steps else None)
        band.set(color=mark.colour, alpha=0.16, linewidth=0, label=mark.label)
    elif isinstance(mark, Rule):
        across = axes.axvline if mark.axis == "x" else axes.axhline
        across(mark.at, color=mark.colour, linestyle=mark.dashes, label=mark.label)
    else:
        axes.axvspan(mark.start, mark.end, color=GREY, alpha=0.13, linewidth=0, label=mark.label)
