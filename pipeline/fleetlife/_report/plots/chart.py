"""A plot as a value: marks, axes and ticks. `svg` draws it for the page, `notebook` for Python."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._base.messages.templates import phrase
from fleetlife._base.wording import figure, unit_name

# From Okabe and Ito's palette for colour-blind readers. Dashes and markers repeat every distinction.
BLUE, VERMILION, GREEN, ORANGE, GREY, INK = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#767676", "#1c2430"

Dashes = Literal["-", "--", "-.", ":"]
Marker = Literal["o", "s", "^", "x", "|", "+"]
Ticks = list[tuple[float, str]]

_MARGIN = 0.05  # of an axis's length, left clear at each end
_MOST_TICKS = 7


@dataclass(frozen=True, eq=False)
class Line:
    """It breaks at a NaN. With `steps`, each value holds until the next x."""

    x: Floats
    y: Floats
    label: str = ""
    colour: str = BLUE
    dashes: Dashes = "-"
    _: KW_ONLY
    width: float = 1.5
    opacity: float = 1.0
    steps: bool = False


@dataclass(frozen=True, eq=False)
class Dots:
    x: Floats
    y: Floats
    label: str = ""
    colour: str = INK
    marker: Marker = "o"
    _: KW_ONLY
    size: float = 3.5
    opacity: float = 1.0
    links: Sequence[tuple[str, str]] = ()  # on the page, each dot's name and the address that it leads to


@dataclass(frozen=True, eq=False)
class Band:
    x: Floats
    low: Floats
    high: Floats
    label: str = ""
    colour: str = BLUE
    steps: bool = False


@dataclass(frozen=True)
class Rule:
    """A line right across the plot, at one value of `axis`."""

    axis: Literal["x", "y"]
    at: float
    label: str = ""
    colour: str = VERMILION
    dashes: Dashes = "-"


@dataclass(frozen=True)
class Shade:
    start: float
    end: float
    label: str = ""


Mark = Line | Dots | Band | Rule | Shade


@dataclass(frozen=True)
class Axis:
    """An end that is None is set by the marks. Ticks that are not given are round numbers."""

    label: str
    low: float | None = None
    high: float | None = None
    log: bool = False
    ticks: Ticks | None = None
    worded: Callable[[float], str] = lambda value: figure(value, 5)


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]

    def ends(self, which: Literal["x", "y"]) -> tuple[float, float]:
        axis: Axis = getattr(self, which)
        low, high = span([_values(mark, which) for mark in self.marks], axis.log)
        low = low if axis.low is None else axis.low
        high = high if axis.high is None else axis.high
        return (low, high) if low != high else (low, low + (abs(low) or 1))

    def ticks(self, which: Literal["x", "y"]) -> Ticks:
        axis = getattr(self, which)
        low, high = sorted(self.ends(which))
        if axis.ticks is not None:
            return [tick for tick in axis.ticks if low <= tick[0] <= high]
        values = _log_ticks(low, high) if axis.log and high > 3 * low else round_ticks(low, high)
        return [(value, axis.worded(value)) for value in values]

    def without_blanks(self) -> "Plot":
        """Drop marks with no values, such as the estimate under Weibayes, so that no legend names them."""
        drawn = [one for one in self.marks if not isinstance(one, Line | Dots) or np.isfinite(one.y).any()]
        return replace(self, marks=drawn)


def _values(mark: Mark, which: str) -> Floats:
    if isinstance(mark, Shade):
        return np.zeros(0)
    if isinstance(mark, Rule):
        return np.array([mark.at] if mark.axis == which else [])
    return np.append(mark.low, mark.high) if isinstance(mark, Band) and which == "y" else getattr(mark, which)


def span(arrays: Sequence[Floats], log: bool = False, margin: float = _MARGIN) -> tuple[float, float]:
    """Return ends a little below the least value and a little above the greatest."""
    values = np.concatenate([np.zeros(0), *arrays])
    values = np.log(values[values > 0]) if log else values
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    spare = margin * (high - low or abs(high) or 1)
    return (math.exp(low - spare), math.exp(high + spare)) if log else (low - spare, high + spare)


def round_ticks(low: float, high: float) -> list[float]:
    least = (high - low) / (_MOST_TICKS - 1)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * times for times in (1, 2, 5, 10) if power * times >= least)
    return [
        step * number for number in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ]


def _log_ticks(low: float, high: float) -> list[float]:
    steps = (1, 2, 3, 5, 7) if high < 10 * low else (1, 2, 5) if high < 200 * low else (1,)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = [step * 10.0**power for power in powers for step in steps if low <= step * 10.0**power <= high]
    return values[thinned(len(values), _MOST_TICKS + 1)]


def thinned(count: int, most: int) -> slice:
    """Return the slice that takes at most `most` of `count` items, evenly spaced."""
    return slice(None, None, math.ceil(count / most) or 1)


def time_label(what: str, age_unit: str | None) -> str:
    unit = unit_name(age_unit) or phrase("units of the log")
    return f"{what} ({unit})"


def of_age(time: float, age_unit: str | None) -> str:
    """The time that a rate is for."""
    return f"{figure(time)} {unit_name(age_unit)}" if age_unit else phrase("{time:figure} of age", time=time)


def shortened(text: str, length: int = 24) -> str:
    """A user's text as a label: on one line, and short enough to leave the plot its room."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= length else text[: length - 1] + "…"
