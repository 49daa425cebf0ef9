"""Maps standard normal scores onto working coordinates, so that contours become near circles."""

from dataclasses import dataclass

import numpy as np

from fleetlife.models._arrays import Bools, Floats
from fleetlife.models._life.law import quietly
from fleetlife.models._life.likelihood import Surface
from fleetlife.models._life.newton import standard_axes

# The ridge is surveyed at these standard errors of steepness, a row at a time, until it has fallen this deep.
_STATIONS = np.array([[0.7, 1.4, 2.1, 3, 4.2], [5.5, 7, 9, 12, 16], [22, 32, 50, 1e2, 1e3]])
_DEEP = 3.0
_LONGEST_STRIDE = 0.4
_COMB = np.arange(-2.0, 3.0)


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """The quadratic approximation at the optimum."""

    optimum: Floats
    root: Floats

    def __call__(self, scores: Floats) -> tuple[Floats, Bools]:
        return self.optimum + scores @ self.root.T, np.zeros(len(scores), dtype=bool)


@dataclass(frozen=True, eq=False)
class Ridge:
    """For two parameters: the second score runs along the profile likelihood's ridge, the first across it.

    Inspection data and late entry bend that ridge, and a straight ray would leave it early.
    """

    stations: Floats  # rows of signed root deviance, steepness, level and width, rising in the first

    def __call__(self, scores: Floats) -> tuple[Floats, Bools]:
        """The points, and which of them lie where the ridge has ended without falling."""
        depth, *columns = self.stations.T
        across, along = scores.T
        steepness, level, width = (np.interp(along, depth, column) for column in columns)
        return np.column_stack([level + across * width, steepness]), (along < depth[0]) | (along > depth[-1])


@quietly
def chart_of(surface: Surface, optimum: Floats, top: float) -> Ellipsoid | Ridge:
    axes = standard_axes(surface, optimum[None])[0]
    # A triangular root is unique, and only its last column moves the last coordinate.
    triangle = np.linalg.qr(axes[::-1].T, mode="r")
    root = (triangle * np.sign(np.diag(triangle))[:, None]).T[::-1, ::-1]
    if len(optimum) != 2:
        return Ellipsoid(optimum, root)
    summit = np.array([0.0, optimum[1], optimum[0], root[0, 0]])
    stride = min(root[1, 1], _LONGEST_STRIDE * (max(optimum[1], 1.0) if surface.folded[1] else 1.0))
    heading = np.array([0.0, 1.0, root[0, 1] / root[1, 1], 0.0])
    sides = [np.array([summit + sign * heading, summit]) for sign in (1, -1)]
    going = [0, 1]
    for distances in _STATIONS:
        wanted = [
            np.clip(optimum[1] + (2 * side - 1) * stride * distances, *surface.spans[:, 1]) for side in going
        ]
        guesses = np.vstack(
            [_onward(sides[side], 1, steps) for side, steps in zip(going, wanted, strict=True)]
        )
        for side, found in zip(going, np.split(_crests(surface, guesses, top), len(going)), strict=True):
            sides[side] = _joined(sides[side], found)
        going = [side for side in going if sides[side][-1, 0] < _DEEP and _can_go_on(sides[side], surface)]
        if not going:
            break
    flatter, steeper = (_finished(side) for side in sides)
    return Ridge(np.vstack([flatter[:1:-1] * [-1, 1, 1, 1], steeper[1:]]))


def _onward(stations: Floats, column: int, values: Floats) -> Floats:
    """Stations in line with the last two, at these values of one column. The width stays."""
    heading = (stations[-1] - stations[-2]) * [1, 1, 1, 0]
    return stations[-1] + heading * ((values - stations[-1, column]) / heading[column])[:, None]


def _joined(stations: Floats, found: Floats) -> Floats:
    """Adds the new stations up to the first that could not be surveyed, with their depth made to rise."""
    moved = np.diff(found[:, 1], prepend=stations[-1, 1]) != 0
    joined = np.vstack([stations, found[np.logical_and.accumulate(moved & np.isfinite(found[:, 0]))]])
    joined[2:, 0] = np.maximum.accumulate(joined[2:, 0]) + 1e-3 * np.arange(1, len(joined) - 1)
    return joined


def _can_go_on(stations: Floats, surface: Surface) -> bool:
    return stations[-1, 1] not in surface.spans[:, 1]


def _finished(stations: Floats) -> Floats:
    """A ridge that has fallen is taken to go on falling."""
    if stations[-1, 0] < _DEEP:
        return stations
    return np.vstack([stations, _onward(stations[[1, -1]], 0, 100 * stations[-1:, 0])])


def _crests(surface: Surface, guesses: Floats, top: float) -> Floats:
    """The best level at each steepness: a comb of five levels is moved and resized until it straddles it."""
    stations = guesses.copy()
    stations[:, 0] = np.nan
    at = np.arange(len(stations))
    for _ in range(16):
        _, steepness, level, width = stations[at].T
        levels = level[:, None] + width[:, None] * _COMB
        points = np.column_stack([levels.ravel(), np.repeat(steepness, len(_COMB))])
        heights = surface(points[:, None]).reshape(levels.shape)
        rows, best = np.arange(len(at)), heights.argmax(axis=1)
        inner = np.clip(best, 1, 3)
        before, peak, after = (heights[rows, inner + shift] for shift in (-1, 0, 1))
        bend = 2 * peak - before - after
        straddles = best == inner
        settled = straddles & (bend < 5)
        offset = np.where(settled & (bend > 0), (after - before) / (2 * bend), 0.0)
        depth = np.sqrt(np.maximum(2 * (top - peak) - offset**2 * bend, 0.0))
        stations[at, 0] = np.where(settled, depth, np.nan)
        stations[at, 2] = np.where(
            np.isfinite(heights[rows, best]), levels[rows, best] + offset * width, level
        )
        stations[at, 3] = width * np.where(straddles, np.clip(bend**-0.5, 1 / 3, 10), 3.0)
        at = at[~settled]
        if not len(at):
            break
    return stations
