"""Smooths the rates between noisy readings, with the weights, start and season that a part's units share."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fleetlife.models._arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife.models._schedule import RateLine, rate_line
from fleetlife.models._smoothing.recursions import (
    GivenWeights,
    Rates,
    State,
    Trace,
    Weights,
    advance,
    grid,
    smooth,
)
from fleetlife.models._smoothing.seasons import Intervals, exposure, find_season

_CHOICES = (0.02, 0.08, 0.2, 0.45, 0.8), (0.0, 0.1, 0.5), (0.0, 0.05, 0.15)
# Never more than a few gaps, or a fast unit in an even fleet would be slow to show.
_START_GAPS = (0.0, 0.7, 3.0)
_FITTED_RATES = 4000
# Weights are judged by the wear that they foretell over this share of a path.
_LOOKAHEAD = 1 / 3


class Smoothed(NamedTuple):
    """What smoothing leaves, per path. Rates are wear per unit of operating time, with the season removed."""

    line: RateLine
    fixed_season: Bools  # the path's rates could not update the indices
    rate: Floats  # per interval, with the season in it


@dataclass(frozen=True)
class Smoother:
    gap: float  # the usual operating time between readings
    rate: float  # the part's average, from which every path starts
    start_gaps: float = 0.0  # that start counts as this many gaps of a path's own readings
    level_weight: float = 0.0
    trend_weight: float = 0.0
    season_weight: float = 0.0
    indices: tuple[float, ...] = (1.0,)
    season_p_value: float | None = None

    def start(self, count: int) -> State:
        ones = np.ones((count, 1))
        return State(self.rate * self.gap * ones, 0 * ones, (ones * self.indices)[:, :, None])

    def weights(self, adapts: Bools) -> Weights:
        """A row per path. Only those that `adapts` marks update their seasonal indices."""
        level, trend = np.array([[self.level_weight]]), np.array([[self.trend_weight]])
        return Weights(level, trend, self.season_weight * adapts[:, None])

    def rates(self, wear: Intervals, history: "History | None" = None) -> tuple[Rates, "History"]:
        """The intervals in usual gaps, and the history up to the end of each."""
        shares = exposure(wear.begin, wear.end, len(self.indices))
        gaps = wear.duration / self.gap
        # Little wear is expected of a quiet season, so it says little about the level.
        span = gaps * (shares @ np.array(self.indices))
        before = history or _history_before(wear, gaps, span)
        after = History(before.gained + wear.gained, before.span + span, gaps)
        # Until the fitted weight takes over, the level is the running average of the start and the rates.
        least_gain = (span / (after.span + self.start_gaps))[:, None]
        ahead = (gaps + before.last_gap) / 2
        return Rates(wear.path, wear.gained / gaps, ahead, span, least_gain, shares), after

    def line(self, state: State, history: "History") -> RateLine:
        """The forecast from the last reading, which lies half an interval after the level's own time."""
        level, trend = state.level[:, 0], state.trend[:, 0]
        average = np.divide(history.gained, history.span, out=level.copy(), where=history.span > 0)
        now = level + trend * history.last_gap / 2
        return rate_line(now / self.gap, trend / self.gap**2, average / self.gap, state.indices[:, :, 0])

    def read(self, state: State, history: "History", wear: Intervals) -> tuple[State, "History"]:
        """After one more interval on each path. Indices stay the part's: later rates may be negative."""
        rates, after = self.rates(wear, history)
        return advance(state, rates, self.weights(np.zeros(1, dtype=bool)))[0], after

    def follow(self, wear: Intervals) -> Smoothed:
        """Smooths whole paths."""
        rates, history = self.rates(wear)
        first, last = np.flatnonzero(first_of_run(wear.path)), last_of_run(wear.path)
        start, adapts = self.start(len(first)), _all_positive(wear.gained, first)
        trace = smooth(rates, start, self.weights(adapts))
        sound = _all_positive(trace.level[:, 0], first)
        if self.season_weight and (adapts & ~sound).any():
            trace = smooth(rates, start, self.weights(adapts & sound))
        factor = np.einsum("ns,ns->n", rates.exposure, trace.final.indices[wear.numbers(), :, 0])
        line = self.line(trace.final, history.take(last))
        return Smoothed(line, ~(adapts & sound), trace.level[:, 0] * factor / self.gap)


class History(NamedTuple):
    """A path's totals so far, in usual gaps."""

    gained: Floats
    span: Floats
    last_gap: Floats

    def take(self, rows: Ints | Bools) -> "History":
        return self._make(column[rows] for column in self)


def _history_before(wear: Intervals, gaps: Floats, span: Floats) -> History:
    is_first, number = first_of_run(wear.path), wear.numbers()

    def total_before(values: Floats) -> Floats:
        total = np.cumsum(values) - values
        return total - total[is_first][number]

    return History(total_before(wear.gained), total_before(span), np.where(is_first, 0.0, np.roll(gaps, 1)))


def _all_positive(values: Floats, first: Ints) -> Bools:
    return np.minimum.reduceat(values, first) > 0


def fit_smoother(wear: Intervals, seasons: tuple[int, ...], given: GivenWeights) -> Smoother:
    """`seasons` are the numbers of seasons a year to test for. `wear` must not be empty."""
    gap, rate = float(np.median(wear.duration)), float(wear.gained.sum() / wear.duration.sum())
    wear = _sample(wear)
    season = find_season(wear, seasons)
    smoother = Smoother(gap, rate, indices=season.indices, season_p_value=season.p_value)
    *line_axes, season_axis = given.axes(_CHOICES)
    smoother = _with_line_weights(smoother, wear, line_axes)
    if len(season.indices) == 1:
        return smoother
    return replace(smoother, season_weight=_season_weight(smoother, wear, season_axis))


def _sample(wear: Intervals) -> Intervals:
    """Whole paths, spread evenly from the least worn to the most, whatever their names."""
    number = wear.numbers()
    count = number[-1] + 1
    wanted = min(count, max(20, count * _FITTED_RATES // len(number)))
    picked = np.zeros(count, dtype=bool)
    picked[
        np.argsort(np.bincount(number, wear.gained))[(2 * np.arange(wanted) + 1) * count // (2 * wanted)]
    ] = True
    return wear.take(picked[number])


def _with_line_weights(smoother: Smoother, wear: Intervals, axes: list[Floats]) -> Smoother:
    """One-step errors would reward chasing gauge noise, so forecasts are judged further ahead."""
    level, trend, start_gaps = grid(*axes, np.array(_START_GAPS))
    rates, history = smoother.rates(wear)
    gaps, number = history.last_gap, wear.numbers()
    plain = rates._replace(
        rate=wear.gained / rates.span,
        least_gain=rates.span[:, None] / (history.span[:, None] + start_gaps),
        exposure=np.ones((len(gaps), 1)),
    )
    start = replace(smoother, indices=(1.0,)).start(number[-1] + 1)
    trace = smooth(plain, start, Weights(level, trend, np.zeros((1, 1))))
    best = _lookahead_error(trace, history, number).argmin()
    return replace(
        smoother,
        level_weight=float(level[0, best]),
        trend_weight=float(trend[0, best]),
        start_gaps=float(start_gaps[0, best]),
    )


def _lookahead_error(trace: Trace, history: History, number: Ints) -> Floats:
    sizes = np.bincount(number)
    reach = np.ceil(_LOOKAHEAD * sizes).astype(int)[number]
    later = np.minimum(np.arange(len(number)) + reach, (np.cumsum(sizes) - 1)[number])
    gained, span, time = (
        (total[later] - total)[:, None]
        for total in (history.gained, history.span, np.cumsum(history.last_gap))
    )
    now = trace.level + trace.trend * (history.last_gap[:, None] / 2)
    line = rate_line(now, trace.trend, (history.gained / history.span)[:, None], np.ones((1, 1)))
    error = (line.rate + line.slope * (time / 2)) * span - gained
    # Rounded, so that the last bits cannot choose among weights that all fit exactly.
    return np.round(np.einsum("nc,nc->c", error, error) / (np.square(gained).sum() or 1.0), 10)


def _season_weight(smoother: Smoother, wear: Intervals, choices: Floats) -> float:
    number = wear.numbers()
    adapts = _all_positive(wear.gained, np.flatnonzero(first_of_run(number)))
    if len(choices) == 1 or not adapts.any():
        return float(choices[0])
    rates, history = smoother.rates(wear.take(adapts[number]))
    weights = smoother.weights(adapts)._replace(season=choices[None, :])
    trace = smooth(rates, smoother.start(int(adapts.sum())), weights)
    error = (trace.forecast - rates.rate[:, None]) * history.last_gap[:, None]
    return float(choices[np.square(error).sum(axis=0).argmin()])
