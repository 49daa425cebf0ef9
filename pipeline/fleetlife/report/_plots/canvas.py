"""One look for every plot, and its way onto the page."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import matplotlib as mpl
import matplotlib.dates as mdates
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from fleetlife._wording import figure, percent

# From Okabe and Ito's palette for colour-blind readers. Line styles and markers repeat every distinction.
BLUE, VERMILION, GREEN, ORANGE, GREY, INK = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#767676", "#1c2430"
BAND: dict[str, Any] = {"color": BLUE, "alpha": 0.16, "linewidth": 0}
NUMBERS = FuncFormatter(lambda value, position: figure(value, 5))
PERCENTS = FuncFormatter(lambda value, position: percent(value))

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,  # a part called $x$ is not a formula
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "text.color": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e7eb",
    "grid.linewidth": 0.6,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "lines.linewidth": 1.5,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "path.simplify_threshold": 0.4,
}
# In inches. Fixed margins draw three times as fast as a layout engine.
_LEFT, _RIGHT, _BOTTOM, _LEGEND_ROW = 0.78, 0.2, 0.48, 0.18


class Plot(NamedTuple):
    title: str
    caption: str
    draw: Callable[[Axes], None]

    def on(self, axes: Axes | None) -> Axes:
        """For a notebook: in the user's own style, on the given axes or on new ones."""
        from matplotlib import pyplot

        axes = axes or pyplot.subplots(layout="constrained")[1]
        with mpl.rc_context({"text.parse_math": False}):
            self.draw(axes)
            axes.set_title(self.title)
            if axes.get_legend_handles_labels()[0]:
                axes.legend(fontsize="small")
        for label in (axes.title, axes.xaxis.label, axes.yaxis.label):
            label.set_parse_math(False)
        axes.grid(alpha=0.3)
        return axes


def svg(draw: Callable[[Axes], None], size: tuple[float, float] = (4.9, 3.1), left: float = _LEFT) -> Markup:
    """Has `draw` fill one set of axes. What it labels goes into a legend above them."""
    width, height = size
    with mpl.rc_context(), warnings.catch_warnings():
        # The browser draws the text, with fonts that Matplotlib need not have.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE | {"svg.hashsalt": "fleetlife"})
        canvas = FigureCanvasSVG(Figure(size))
        axes = canvas.figure.add_subplot()
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(_round_ticks())
            axis.set_major_formatter(NUMBERS)
        draw(axes)
        top = 0.1 + _LEGEND_ROW * _add_legend(axes, columns=2 if width < 6 else 5)
        canvas.figure.subplots_adjust(left / width, _BOTTOM / height, 1 - _RIGHT / width, 1 - top / height)
        stream = io.StringIO()
        canvas.print_svg(stream, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return Markup(_trimmed(stream.getvalue()))


def _round_ticks() -> MaxNLocator:
    return MaxNLocator(6, steps=[1, 2, 5, 10])


def _add_legend(axes: Axes, columns: int) -> int:
    """Returns the number of rows that it takes."""
    entries = len(axes.get_legend_handles_labels()[0])
    if entries:
        axes.legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.1, labelspacing=0.3
        )
    return -(-entries // columns)


def _trimmed(document: str) -> str:
    """Without what a page of many plots must not repeat: the prologue, a style sheet and group ids."""
    drawing = document[document.index("<svg") :]
    drawing = re.sub(r"<style.*?</style>", "", drawing, flags=re.DOTALL)
    drawing = re.sub(r' xmlns(:xlink)?="[^"]*"| width="[\d.]+pt" height="[\d.]+pt"', "", drawing)
    drawing = re.sub(r'<g id="[^"]*"', "<g", drawing).replace("font-family: 'DejaVu Sans'", "")
    return re.sub(r"\s*\n\s*", " ", re.sub(r"<[^>]*>", _shorter_numbers, drawing))


def _shorter_numbers(tag: re.Match[str]) -> str:
    return re.sub(r"(\.\d\d)\d+", r"\1", tag[0])


def time_label(what: str, age_unit: str | None) -> str:
    return f"{what} ({age_unit or 'units of the log'})"


def log_axis(axes: Axes, which: Literal["x", "y"], label: Callable[[float], str] = figure) -> None:
    """Call it once the data is drawn: the ticks depend on the span."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    steps = (1, 2, 3, 5, 7) if high < 10 * low else (1, 2, 5) if high < 200 * low else (1,)
    axis.set_major_locator(_round_ticks() if high < 3 * low else LogLocator(subs=steps, numticks=8))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, position: label(value)))


def date_axis(axes: Axes) -> None:
    locator = mdates.AutoDateLocator(minticks=3, maxticks=8)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(mdates.ConciseDateFormatter(locator, show_offset=False))


def shortened(text: str, length: int = 24) -> str:
    """A user's text as a label: on one line, and short enough to leave the plot its room."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= length else text[: length - 1] + "…"
