"""Draws a plot for the page, in about a hundredth of the time that Matplotlib takes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup, escape

from fleetlife._base.arrays import Floats
from fleetlife._report.plots.chart import GREY, INK, Band, Dots, Line, Mark, Plot, Rule

_LETTER, _ROW = 6.5, 16  # the width of a letter and the height of a line of text
_WIDER = 1.12  # Cyrillic letters, than Latin
_RIGHT, _BOTTOM, _SWATCH = 22, 42, 20
_DASHES = {"-": "none", "--": "7 4", "-.": "9 3 2 3", ":": "2 3"}
# Each is drawn from its centre, with {0} for its radius and {1} for twice that.
_MARKERS = {
    "o": "m-{0} 0a{0} {0} 0 1 0 {1} 0a{0} {0} 0 1 0 -{1} 0",
    "s": "m-{0} -{0}h{1}v{1}h-{1}z",
    "^": "m0 -{0}l{0} {1}h-{1}z",
    "x": "m-{0} -{0}l{1} {1}m0 -{1}l-{1} {1}",
    "+": "m-{0} 0h{1}m-{0} -{0}v{1}",
    "|": "m0 -{0}v{1}",
}
_FILLED = "os^"


@dataclass(frozen=True)
class _Scale:
    ends: tuple[float, float]
    log: bool
    places: tuple[float, float]

    def __call__(self, values: Floats | float) -> Floats:
        with np.errstate(all="ignore"):
            at, (low, high) = (np.log(one) if self.log else np.asarray(one) for one in (values, self.ends))
            # Far off the plot is far enough, and an infinite bound then runs off its edge.
            share = np.clip((at - low) / (high - low), -20, 20)
        return (self.places[0] + share * (self.places[1] - self.places[0])).round(1)


def svg(plot: Plot, width: int = 500, height: int = 250) -> Markup:
    """`height` is that of the plot itself, without its legend and labels."""
    plot = plot.without_blanks()
    x_ticks, y_ticks = plot.ticks("x"), plot.ticks("y")
    widest_tick = max((len(text) for _, text in y_ticks), default=0)
    left = 10 + (_ROW if plot.y.label else 0) + round(_LETTER * widest_tick + 6)
    legend, top = _legend(plot, width)
    right, bottom = width - _RIGHT, top + height
    x = _Scale(plot.ends("x"), plot.x.log, (left, right))
    y = _Scale(plot.ends("y"), plot.y.log, (bottom, top))
    grid = [f"M{x(at)} {top}V{bottom}" for at, _ in x_ticks]
    grid += [f"M{left} {y(at)}H{right}" for at, _ in y_ticks]
    inner = f"{left} {top} {right - left} {height}"
    pieces = [
        f'<svg viewBox="0 0 {width} {bottom + _BOTTOM}" font-size="11.5" fill="{INK}" text-anchor="middle">',
        f'<path d="{"".join(grid)}" stroke="#e4e7eb"/>',
        f'<path d="M{left} {top}V{bottom}H{right}" fill="none" stroke="{GREY}"/>',
        *(f'<text x="{x(at)}" y="{bottom + 15}">{escape(text)}</text>' for at, text in x_ticks),
        '<g text-anchor="end">',
        *(f'<text x="{left - 5}" y="{y(at) + 4:.1f}">{escape(text)}</text>' for at, text in y_ticks),
        f'</g><text x="{(left + right) // 2}" y="{bottom + 34}">{escape(plot.x.label)}</text>',
        f'<text transform="translate(12 {top + height // 2})rotate(-90)">{escape(plot.y.label)}</text>',
        legend,
        f'<svg x="{left}" y="{top}" width="{right - left}" height="{height}" viewBox="{inner}">',
        *(_drawn(mark, x, y) for mark in plot.marks),
        "</svg></svg>",
    ]
    return Markup("".join(pieces))


def _legend(plot: Plot, width: int) -> tuple[str, int]:
    """Return the legend and the height that it takes."""
    pieces = []
    across = 8
    down = 12
    for mark in {mark.label: mark for mark in plot.marks if mark.label}.values():
        length = _SWATCH + 16 + round(_LETTER * len(mark.label) * (1 if mark.label.isascii() else _WIDER))
        if across + length > width:
            across, down = 8, down + _ROW
        text = f'<text x="{across + _SWATCH + 5}" y="{down + 4}">{escape(mark.label)}</text>'
        pieces.append(_swatch(mark, across, down) + text)
        across += length
    return f'<g text-anchor="start">{"".join(pieces)}</g>', down + 14 if pieces else 10


def _swatch(mark: Mark, x: int, y: int) -> str:
    if isinstance(mark, Dots):
        return f'<path d="M{x + _SWATCH // 2} {y}{_marker(mark)}" {_style(mark)}/>'
    outline = (
        f"M{x} {y}h{_SWATCH}" if isinstance(mark, Line | Rule) else f"M{x} {y - 5}h{_SWATCH}v10h-{_SWATCH}z"
    )
    return f'<path d="{outline}" {_style(mark)}/>'


def _style(mark: Mark) -> str:
    if isinstance(mark, Dots):
        paint = (
            f'fill="{mark.colour}"'
            if mark.marker in _FILLED
            else f'stroke="{mark.colour}" stroke-width="1.7"'
        )
        return f'{paint} opacity="{mark.opacity}"'
    if isinstance(mark, Line | Rule):
        width, opacity = (mark.width, mark.opacity) if isinstance(mark, Line) else (1.2, 1)
        stroke = f'stroke="{mark.colour}" stroke-width="{1.3 * width:.2g}"'
        return f'fill="none" {stroke} stroke-dasharray="{_DASHES[mark.dashes]}" opacity="{opacity}"'
    return f'fill="{mark.colour if isinstance(mark, Band) else GREY}" opacity=".15"'


def _marker(dots: Dots) -> str:
    radius = round(0.7 * dots.size, 1)
    return _MARKERS[dots.marker].format(radius, 2 * radius)


def _drawn(mark: Mark, x: _Scale, y: _Scale) -> str:
    (left, right), (bottom, top) = x.places, y.places
    if isinstance(mark, Dots):
        return _dots(mark, x(mark.x), y(mark.y))
    if isinstance(mark, Line):
        outline = "".join(f"M{_points(at, up, mark.steps)}" for at, up in _unbroken(x(mark.x), y(mark.y)))
    elif isinstance(mark, Band):
        outline = "".join(
            f"M{_points(at, low, mark.steps)} {_points(at, high, mark.steps, backwards=True)}z"
            for at, low, high in _unbroken(x(mark.x), y(mark.low), y(mark.high))
        )
    elif isinstance(mark, Rule):
        outline = f"M{x(mark.at)} {top}V{bottom}" if mark.axis == "x" else f"M{left} {y(mark.at)}H{right}"
    else:
        outline = f"M{x(mark.start)} {top}V{bottom}H{x(mark.end)}V{top}z"
    return f'<path d="{outline}" {_style(mark)}/>'


def _dots(mark: Dots, x: Floats, y: Floats) -> str:
    shown = np.isfinite(x + y)
    marker = _marker(mark)
    places = [f"M{across:g} {down:g}" for across, down in zip(x.tolist(), y.tolist(), strict=True)]
    if not mark.links:
        distinct = dict.fromkeys(place for place, known in zip(places, shown, strict=True) if known)
        return f'<path d="{"".join(place + marker for place in distinct)}" {_style(mark)}/>'
    # The clear square makes a thin mark easy to hit.
    links = (
        f'<a href="{escape(address)}"><title>{escape(name)}</title><path d="{place}{marker}"/>'
        f'<path d="{place}m-4 -6h8v12h-8z" fill="transparent" stroke="none"/></a>'
        for place, (name, address) in zip(places, mark.links, strict=True)
    )
    return f"<g {_style(mark)}>{''.join(links)}</g>"


def _unbroken(*columns: Floats) -> Iterator[list[Floats]]:
    known = np.isfinite(sum(columns))
    for start, stop in np.flatnonzero(np.diff(np.r_[False, known, False])).reshape(-1, 2):
        yield [column[start:stop] for column in columns]


def _points(x: Floats, y: Floats, steps: bool, backwards: bool = False) -> str:
    points = np.column_stack([x.repeat(2)[1:], y.repeat(2)[:-1]] if steps else [x, y])
    return " ".join(f"{place:g}" for place in (points[::-1] if backwards else points).ravel().tolist())
