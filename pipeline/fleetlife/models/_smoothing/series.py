"""Fits each series of rates on its own: a starting state by regression, then weights on a grid."""

from collections.abc import Iterator

import numpy as np

from fleetlife.models._arrays import Bools, Floats, Ints, first_of_run
from fleetlife.models._smoothing.recursions import GivenWeights, Rates, State, Trace, Weights, grid, smooth

# A line through the whole series suits small weights. Large ones follow a curve from where it begins.
_FROM_WHOLE = (0.0, 0.1, 0.2, 0.4, 0.7), (0.0, 0.1), (0.0, 0.2, 0.5)
_FROM_EARLY = (0.15, 0.35, 0.6, 0.9), (0.0, 0.1, 0.3, 0.7), (0.0, 0.25, 0.6)
# Enough series at a time to outweigh Python's overhead, and few enough to stay in the processor's cache.
_BLOCK_SERIES, _BLOCK_ROWS = 300, 100_000
_START_ROUNDS = 5


def fit_series(rates: Rates, given: GivenWeights, start: State | None) -> tuple[State, Bools]:
    """Each series' final state, and whether its level stayed above zero, as a season needs."""
    if rates.exposure.shape[1] == 1:
        given = given._replace(season=0.0)
    states, errors = [], []
    for series, block in _blocks(rates):
        starts = (
            _regression_start(block, early) if start is None else start.take(series)
            for early in (False, True)
        )
        (whole, whole_error), (early, early_error) = (
            _fit_from(block, begin, given.axes(choices))
            for begin, choices in zip(starts, (_FROM_WHOLE, _FROM_EARLY), strict=True)
        )
        for part, other in zip(whole, early, strict=True):
            part[early_error < whole_error] = other[early_error < whole_error]
        states.append(whole)
        errors.append(np.minimum(whole_error, early_error))
    return State(*map(np.concatenate, zip(*states, strict=True))), np.isfinite(np.concatenate(errors))


def _firsts(rates: Rates) -> Ints:
    return np.flatnonzero(first_of_run(rates.series))


def _blocks(rates: Rates) -> Iterator[tuple[slice, Rates]]:
    edges = np.append(_firsts(rates), len(rates.series))
    low = 0
    while low < len(edges) - 1:
        fitting = int(np.searchsorted(edges, edges[low] + _BLOCK_ROWS, side="right")) - 1
        high = max(low + 1, min(low + _BLOCK_SERIES, fitting))
        yield slice(low, high), rates.take(slice(edges[low], edges[high]))
        low = high


def _regression_start(rates: Rates, early: bool) -> State:
    """Least squares for (level + trend · time) · index, over the whole series or mainly its first cycles."""
    first, seasons = _firsts(rates), rates.exposure.shape[1]
    number = np.cumsum(first_of_run(rates.series)) - 1
    time = np.cumsum(rates.ahead)
    time -= (time[first] - rates.ahead[first])[number]
    cycles = (np.arange(len(time)) - first[number]) / max(seasons, 3)
    say = np.exp(-np.minimum(cycles, 30)) if early else np.ones(len(time))

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, first)

    def line(indices: Floats) -> tuple[Floats, Floats]:
        factor = np.einsum("ns,ns->n", rates.exposure, indices[number])
        weight, adjusted = say * factor**2, rates.rate / factor
        centre = total(weight * time) / total(weight)
        offset = time - centre[number]
        trend = total(weight * offset * adjusted) / total(weight * offset**2)
        return total(weight * adjusted) / total(weight) - trend * centre, trend

    indices = np.ones((len(first), seasons))
    level, trend = line(indices)
    # A line through steeply curved rates may dip below zero, where a ratio to it means nothing.
    floor = np.minimum.reduceat(rates.rate, first)[number] / 2
    for _ in range(_START_ROUNDS if seasons > 1 else 0):
        fitted = np.maximum(level[number] + trend[number] * time, floor)
        exposed = rates.exposure * (say * fitted)[:, None]
        indices = total(exposed * rates.rate[:, None]) / total(exposed * fitted[:, None])
        indices /= indices.mean(axis=1, keepdims=True)
        level, trend = line(indices)
    return State(level[:, None], trend[:, None], indices[:, :, None])


def _fit_from(rates: Rates, start: State, axes: list[Floats]) -> tuple[State, Floats]:
    """The final state and its error, under the grid's weights averaged by their likelihood.

    A few dozen rates pin the weights down poorly, and the average forecasts better than the single best.
    """
    tried = grid(*axes)
    error = _squared_error(rates, smooth(rates, start, Weights(*tried)))
    error = np.clip(error, np.finfo(float).tiny, np.finfo(float).max)
    count = np.diff(_firsts(rates), append=len(rates.rate))[:, None]
    likelihood = (error.min(axis=1, keepdims=True) / error) ** (count / 2)
    likelihood /= likelihood.sum(axis=1, keepdims=True)
    weights = Weights(*(np.minimum((likelihood * weight).sum(axis=1, keepdims=True), 1) for weight in tried))
    trace = smooth(rates, start, weights)
    return trace.final, _squared_error(rates, trace)[:, 0]


def _squared_error(rates: Rates, trace: Trace) -> Floats:
    first = _firsts(rates)
    error = np.add.reduceat((trace.forecast - rates.rate[:, None]) ** 2, first)
    if rates.exposure.shape[1] > 1:
        error[np.minimum.reduceat(trace.level, first) <= 0] = np.inf
    return error
