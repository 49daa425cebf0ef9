"""The Holt and Holt-Winters recursions, with weights and trend scaled by the gap.

Time is counted in usual gaps. States and weights have a row per series and a column per set of weights,
so that one pass tries many of them.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleetlife.models._arrays import Bools, Floats, Ints, first_of_run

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
    least_gain: Floats  # a floor under the level's weight, which makes it a running average at first
    exposure: Floats  # (rows, seasons): the share of the span in each season

    def take(self, rows: Ints | Bools | slice) -> "Rates":
        return Rates(self.series[rows], *(column[rows] for column in self[1:]))


@dataclass(frozen=True)
class Trace:
    """For each row of the rates, the forecast made before it and the level and trend after it."""

    forecast: Floats
    level: Floats
    trend: Floats
    final: State


def grid(*axes: Floats) -> list[Floats]:
    """Every combination of the axes' values, as one row for each axis."""
    return [values.reshape(1, -1) for values in np.meshgrid(*axes, indexing="ij")]


def advance(state: State, seen: Rates, weights: Weights) -> tuple[State, Floats]:
    """Each series' state after one more rate, and the forecast that was made of that rate."""
    ahead, span, least_gain = seen.ahead[:, None], seen.span[:, None], seen.least_gain[:, None]
    seasonal = seen.exposure.shape[1] > 1
    factor = np.einsum("ns,nsc->nc", seen.exposure, state.indices) if seasonal else 1.0
    expected = state.level + state.trend * ahead
    adjusted = seen.rate[:, None] / factor
    gain = _scaled(weights.level, span)
    surprise = adjusted - expected
    level = expected + np.maximum(gain, least_gain) * surprise
    # While the level is still settling, a surprise says little about the trend.
    trend = state.trend + _scaled(weights.trend, span) * gain * ((1 - least_gain) / ahead) * surprise
    indices = state.indices
    if seasonal and weights.season.any():
        ratio = np.divide(adjusted, level, out=np.ones_like(level), where=level > 0)
        change = _scaled(weights.season, span) * (ratio - 1)
        indices = indices * (1 + seen.exposure[:, :, None] * change[:, None, :])
    return State(level, trend, indices), expected * factor


def _scaled(weight: Floats, span: Floats) -> Floats:
    """Over two gaps the old state fades as it would in two steps."""
    if (span == 1).all():
        return weight
    return 1 - np.exp(span * np.log(np.maximum(1 - weight, 1e-300)))


def smooth(rates: Rates, start: State, weights: Weights) -> Trace:
    """Runs every series from its row of `start`. Weights have one row, or one for each series."""
    first = np.flatnonzero(first_of_run(rates.series))
    length = np.diff(first, append=len(rates.series))
    # With the longest series first, those still running at any step are a leading slice.
    order = np.argsort(-length, kind="stable")
    running = np.searchsorted(-length[order], -np.arange(length.max(initial=0) + 1))
    sets = max(weight.shape[1] for weight in weights)
    final = State(*(np.array(np.broadcast_to(part, (*part.shape[:-1], sets))) for part in start))
    state, first = final.take(order), first[order]
    weights = Weights(*(weight[order] if len(weight) > 1 else weight for weight in weights))
    forecast, level, trend = np.empty((3, len(rates.series), sets))
    for step, (count, left) in enumerate(pairwise(running)):
        rows = first[:count] + step
        state, forecast[rows] = advance(state, rates.take(rows), weights)
        level[rows], trend[rows] = state.level, state.trend
        if left < count:
            for whole, part in zip(final, state, strict=True):
                whole[order[left:count]] = part[left:]
            state, weights = state.take(slice(left)), Weights(*(weight[:left] for weight in weights))
    return Trace(forecast, level, trend, final)
