"""The Holt and Holt-Winters recursions, with weights and trend scaled by the gap.

Time is counted in usual gaps. States and weights have a row per series and a column per set of weights,
so that one pass tries many of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run

HOLT_WINTERS, HOLT, AVERAGE = "holt_winters", "holt", "average"


class Weights(NamedTuple):
    level: Floats
    trend: Floats
    season: Floats


class GivenWeights(NamedTuple):
    """None for a weight that is to be fitted."""

    level: float | None = None
    trend: float | None = None
    season: float | None = None

    def axes(self, choices: tuple[tuple[float, ...], ...]) -> list[Floats]:
        """For each weight, the values to try: its choices, or the given one alone."""
        return [
            np.array(free if known is None else [known]) for free, known in zip(choices, self, strict=True)
        ]


class State(NamedTuple):
    level: Floats
    trend: Floats
    indices: Floats  # (series, seasons, sets of weights); one season for Holt

    def take(self, series: Ints | Bools | slice) -> "State":
        return State(self.level[series], self.trend[series], self.indices[series])


class Rates(NamedTuple):
    """A row per observed rate, sorted by series and time."""

    series: Ints
    rate: Floats
    ahead: Floats  # the time since the previous rate, which the trend is carried over
    span: Floats  # the time that the rate stands for, which scales its weight
    exposure: Floats  # (rows, seasons): the share of the span in each season

    def take(self, rows: Ints | Bools | slice) -> "Rates":
        return Rates(self.series[rows], *(column[rows] for column in self[1:]))


@dataclass(frozen=True)
class Trace:
    """For each row of the rates, the forecast made before it and the level after it."""

    forecast: Floats
    level: Floats
    final: State


def grid(*axes: Floats) -> list[Floats]:
    """Every combination of the axes' values, as one row for each axis."""
    return [values.reshape(1, -1) for values in np.meshgrid(*axes, indexing="ij")]


def advance(state: State, seen: Rates, weights: Weights) -> tuple[State, Floats]:
    """Each series' state after one more rate, and the forecast that was made of that rate."""
    span = seen.span[:, None]
    level = scaled(weights.level, span)
    gains = Weights(level, scaled(weights.trend, span) * level, scaled(weights.season, span))
    return corrected(state, seen.rate[:, None], seen.ahead[:, None], seen.exposure, gains)


def corrected(
    state: State, rate: Floats, ahead: Floats, exposure: Floats, gains: Weights
) -> tuple[State, Floats]:
    """The recursions in error-correction form. `gains` are each part's share of the surprise."""
    seasonal = exposure.shape[1] > 1
    factor = np.einsum("ns,nsc->nc", exposure, state.indices) if seasonal else 1.0
    expected = state.level + state.trend * ahead
    adjusted = rate / factor
    surprise = adjusted - expected
    level = expected + gains.level * surprise
    trend = state.trend + gains.trend / ahead * surprise
    indices = state.indices
    if seasonal and gains.season.any():
        ratio = np.divide(adjusted, level, out=np.ones_like(level), where=level > 0)
        change = gains.season * (ratio - 1)
        indices = indices * (1 + exposure[:, :, None] * change[:, None, :])
    return State(level, trend, indices), expected * factor


def scaled(weight: Floats, span: Floats) -> Floats:
    """Over two gaps the old state fades as it would in two steps."""
    if (span == 1).all():
        return weight
    return 1 - np.exp(span * np.log(np.maximum(1 - weight, 1e-300)))


def in_step(series: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Walks all series at once. Yields the series that still run, and the row that each is at."""
    first = np.flatnonzero(first_of_run(series))
    length = np.diff(first, append=len(series))
    order = np.argsort(-length, kind="stable")
    first = first[order]
    for step, count in enumerate(np.searchsorted(-length[order], -np.arange(length.max(initial=0)))):
        yield order[:count], first[:count] + step


def smooth(rates: Rates, start: State, weights: Weights) -> Trace:
    """Runs every series from its row of `start`. Weights have one row, or one for each series."""
    sets = max(weight.shape[1] for weight in weights)
    final = State(*(np.array(np.broadcast_to(part, (*part.shape[:-1], sets))) for part in start))
    forecast, level = np.empty((2, len(rates.series), sets))
    for running, rows in in_step(rates.series):
        own = Weights(*(weight[running] if len(weight) > 1 else weight for weight in weights))
        state, forecast[rows] = advance(final.take(running), rates.take(rows), own)
        level[rows] = state.level
        for whole, part in zip(final, state, strict=True):
            whole[running] = part
    return Trace(forecast, level, final)
