"""Smooths the rates between noisy readings, with the weights, start and season that a part's units share."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fleetlife.models._arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife.models._schedule import RateLine
from fleetlife.models._smoothing.recursions import (
    GivenWeights,
    Rates,
    State,
    Weights,
    advance,
    grid,
    smooth,
)
from fleetlife.models._smoothing.seasons import NO_SEASONS, Intervals, exposure, find_season

_CHOICES = (0.02, 0.08, 0.2, 0.45, 0.8), (0.0, 0.1, 0.5), (0.0, 0.05, 0.15)
# Never more than a few gaps, or a fast unit in an even fleet would be slow to show.
_TRUST_GAPS = np.array([0.0, 0.5, 1.0, 2.0, 4.0])
_LEAST_SHARE_OF_AVERAGE = 0.25
_FITTED_RATES = 3000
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
    rate: float  # the part's average
    trust_gaps: float = 0.0  # after this many gaps, a path's own rate counts as much as the part's
    level_weight: float = 0.0
    trend_weight: float = 0.0
    season_weight: float = 0.0
    indices: tuple[float, ...] = NO_SEASONS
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
        # Until the fitted weight takes over, the level is the running average of the rates.
        least_gain = span / after.span
        ahead = (gaps + before.last_gap) / 2
        return Rates(wear.path, wear.gained / gaps, ahead, span, least_gain, shares), after

    def line(self, state: State, history: "History") -> RateLine:
        """The forecast from each path's last reading."""
        rate, slope, averaged = _line(
            state.level[:, 0], state.trend[:, 0], history, self.rate * self.gap, self.trust_gaps
        )
        return RateLine(rate / self.gap, slope / self.gap**2, state.indices[:, :, 0], averaged)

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
        return History(*(column[rows] for column in self))


def _line(
    level: Floats, trend: Floats, history: History, part_rate: float, trust_gaps: Floats | float
) -> tuple[Floats, Floats, Bools]:
    """The rate and slope to forecast with, per usual gap, and where the long-term average stands in."""
    span = np.maximum(history.span, 1e-100)
    average = history.gained / span
    # The level belongs to the middle of the last interval.
    now = level + trend * (history.last_gap / 2)
    # A dip is taken for noise or a lull, and a falling trend is not carried forward: either would put off a
    # wearing unit's maintenance for ever.
    averaged = (average > 0) & (now < _LEAST_SHARE_OF_AVERAGE * average)
    # Gauge noise in a rate falls with the square of the time watched, and so does the part's say.
    borrowed = trust_gaps**2 / (trust_gaps**2 + span**2)
    rate = (1 - borrowed) * np.where(averaged, average, now) + borrowed * part_rate
    return rate, np.maximum(trend, 0) * (~averaged & (rate > 0)), averaged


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
    levels, trends = grid(*axes)
    rates, history = smoother.rates(wear)
    number = wear.numbers()
    plain = rates._replace(rate=wear.gained / rates.span, exposure=np.ones((len(number), 1)))
    start = replace(smoother, indices=NO_SEASONS).start(number[-1] + 1)
    trace = smooth(plain, start, Weights(levels, trends, np.zeros((1, 1))))
    columns = History(*(column[:, None] for column in history))

    def best(level: Floats, trend: Floats, trust_gaps: Floats | float) -> int:
        line = _line(level, trend, columns, smoother.rate * smoother.gap, trust_gaps)
        return int(_lookahead_error(*line[:2], history, number).argmin())

    weights = best(trace.level, trace.trend, 0.0)
    trust = best(trace.level[:, [weights]], trace.trend[:, [weights]], _TRUST_GAPS)
    return replace(
        smoother,
        level_weight=float(levels[0, weights]),
        trend_weight=float(trends[0, weights]),
        trust_gaps=float(_TRUST_GAPS[trust]),
    )


def _lookahead_error(rate: Floats, slope: Floats, history: History, number: Ints) -> Floats:
    sizes = np.bincount(number)
    reach = np.ceil(_LOOKAHEAD * sizes).astype(int)[number]
    later = np.minimum(np.arange(len(number)) + reach, (np.cumsum(sizes) - 1)[number])
    gained, span, time = (
        (total[later] - total)[:, None]
        for total in (history.gained, history.span, np.cumsum(history.last_gap))
    )
    error = (rate + slope * (time / 2)) * span - gained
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
