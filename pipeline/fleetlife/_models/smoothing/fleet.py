"""Smooths the wear rates of a part's units, with the weights, noise, start and season that they share."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife._models.schedule import RateLine
from fleetlife._models.smoothing.recursions import State, Weights, in_step
from fleetlife._models.smoothing.seasons import NO_SEASONS, Intervals, exposure
from fleetlife._models.smoothing.tracking import UNKNOWN_RATE, Step, Track, Tuning, tracked
from fleetlife._models.stored import NonNegative, Positive, Share

# Under gauge noise a level weight w remembers about sqrt(2 / w) readings, so each of these halves the memory.
# At 0 the forecast is the least-squares line.
LEVEL_WEIGHTS = (0.0, 0.002, 0.008, 0.03, 0.1, 0.3, 0.7)
# The part's noise counts as so many of a unit's own readings.
_NOISE_PRIOR = 10
_LEAST_SHARE_OF_AVERAGE = 0.25  # a judgement: a lower smoothed rate is a lull, and the average is used


class WearSteps(NamedTuple):
    intervals: Intervals
    averaged: Floats  # as in `Step`
    opening: Floats

    @classmethod
    def unbroken(cls, intervals: Intervals) -> "WearSteps":
        """Between single readings, from the start of each life."""
        return cls(intervals, np.ones(len(intervals.path)), np.zeros(len(intervals.path)))

    def take(self, rows: Ints | Bools) -> "WearSteps":
        return WearSteps(self.intervals.take(rows), self.averaged[rows], self.opening[rows])


class History(NamedTuple):
    """A path's totals so far, in usual gaps."""

    gained: Floats
    span: Floats
    last_gap: Floats
    intervals: Floats

    def take(self, rows: Ints | Bools) -> "History":
        return History(*(column[rows] for column in self))


class Forecast(NamedTuple):
    """By path, from its last reading. Rates are wear per unit of operating time, with the season removed."""

    line: RateLine
    excess: Floats  # of that reading over the estimated wear
    changed: Bools  # its rate has changed, so quicker weights than the part's count most


class Smoothed(NamedTuple):
    forecast: Forecast
    fixed_season: Bools  # the path's rates could not update the indices
    rate: Floats  # per interval, with the season in it


@dataclass(frozen=True)
class Smoother:
    gap: float  # the usual operating time between readings
    rate: float  # the part's average
    trust_gaps: float = 0.0  # for exact readings: after so many gaps, a path's own rate counts as the part's
    level_weight: Share = 0.0
    trend_weight: Share = 0.0
    season_weight: float = 0.0
    indices: tuple[NonNegative, ...] = NO_SEASONS
    season_p_value: float | None = None
    # Variances of wear, as in `Tuning`. Where `gauge` is 0, the others have no effect.
    gauge: NonNegative = 0.0
    diffusion: NonNegative = 1.0
    rate_variance: NonNegative = UNKNOWN_RATE  # from unit to unit, of the wear in a usual gap
    averaged: Positive = 1.0  # the readings that a point of a path usually stands for
    chances: tuple[Positive, ...] = (1.0,)  # that a unit needs each set of `tuning`, before it is read

    @cached_property
    def tuning(self) -> Tuning:
        """The part's own weights come first. Under gauge noise, quicker ones follow for a changed rate."""
        quicker = [weight for weight in LEVEL_WEIGHTS if weight > self.level_weight]
        level = np.array([[self.level_weight, *quicker][: len(self.chances)]])
        return self.tuned(Weights(level, np.array([[self.trend_weight]]), np.zeros((1, 1))))

    def tuned(self, weights: Weights) -> Tuning:
        gauge = np.full(np.broadcast(*weights).shape, self.gauge)
        return Tuning.of(weights, gauge, np.array([[self.diffusion]]), self.averaged)

    def start(self, count: int, tuning: Tuning | None = None) -> Track:
        ones = np.ones((count, 1))
        state = State(self.rate * self.gap * ones, 0 * ones, (ones * self.indices)[:, :, None])
        return Track.new(state, (tuning or self.tuning).gauge, self.rate_variance)

    def steps(self, wear: WearSteps, history: History | None = None) -> tuple[Step, History]:
        """The intervals in usual gaps, and the history up to the end of each."""
        intervals = wear.intervals
        shares = exposure(intervals.begin, intervals.end, len(self.indices))
        gaps = intervals.duration / self.gap
        # Little wear is expected of a quiet season, so it says little about the level.
        span = gaps * (shares @ np.array(self.indices))
        before = history or _history_before(intervals, gaps, span)
        after = History(before.gained + intervals.gained, before.span + span, gaps, before.intervals + 1)
        ahead = (gaps + before.last_gap) / 2
        newness = np.where(before.intervals > 0, span / after.span, 1.0)
        columns = intervals.gained, gaps, ahead, span, newness, wear.averaged, wear.opening
        return Step(*(column[:, None] for column in columns), shares), after  # type: ignore[call-arg]

    def forecast(self, track: Track, history: History) -> Forecast:
        shares = self.shares(track, history.intervals)
        level, trend, excess = (np.sum(shares * each, axis=1) for each in (*track[:2], track.excess))
        rate, slope, averaged = forecast_line(level, trend, history, self.rate * self.gap, self.trust_gaps)
        indices = np.einsum("nc,nsc->ns", shares, track.indices)
        # The next weight up differs too little from the part's to speak of a change.
        changed = shares[:, 2:].sum(axis=1) > 0.5
        return Forecast(RateLine(rate / self.gap, slope / self.gap**2, indices, averaged), excess, changed)

    def shares(self, track: Track, count: Floats) -> Floats:
        """How much each set of weights counts for each path, by how well it foretold that path's readings."""
        misfit = track.log_variances + (count[:, None] + _NOISE_PRIOR) * np.log(_NOISE_PRIOR + track.squares)
        return softmax(np.log(self.chances) - misfit / 2, axis=1)

    def read(self, track: Track, history: History, wear: Intervals) -> tuple[Track, History]:
        """After one more interval on each path. Indices stay the part's: later rates may be negative."""
        step, after = self.steps(WearSteps.unbroken(wear), history)
        return tracked(track, step, self.tuning)[0], after

    def follow(self, wear: WearSteps) -> Smoothed:
        """Smooths whole paths."""
        step, history = self.steps(wear)
        path = wear.intervals.path
        first = np.flatnonzero(first_of_run(path))
        adapts = all_positive(wear.intervals.gained, first)
        final, level = self._through(path, step, history, adapts)
        sound = all_positive(level, first)
        if self.season_weight and (adapts & ~sound).any():
            final, level = self._through(path, step, history, adapts & sound)
        forecast = self.forecast(final, history.take(last_of_run(path)))
        factor = np.einsum("ns,ns->n", step.exposure, forecast.line.indices[wear.intervals.numbers()])
        return Smoothed(forecast, ~(adapts & sound), level * factor / self.gap)

    def _through(self, path: Ints, step: Step, history: History, adapts: Bools) -> tuple[Track, Floats]:
        """Each path's last track, and the level after each interval. Only some update their indices."""
        weights = self.tuning.weights._replace(season=self.season_weight * adapts[:, None])
        final, level = self.start(len(adapts)), np.empty(len(path))
        for rows, track, _ in walk(path, step, final, self.tuning._replace(weights=weights)):
            level[rows] = np.sum(self.shares(track, history.intervals[rows]) * track.level, axis=1)
        return final, level


def walk(path: Ints, step: Step, whole: Track, tuning: Tuning) -> Iterator[tuple[Ints, Track, Floats]]:
    """Yields rows, their tracks and their surprises, and leaves each path's last track in `whole`.

    The season's weight may have a row for each path.
    """
    season = tuning.weights.season
    for running, rows in in_step(path):
        weights = tuning.weights._replace(season=season[running] if len(season) > 1 else season)
        track, surprise = tracked(whole.take(running), step.take(rows), tuning._replace(weights=weights))
        whole.put(running, track)
        yield rows, track, surprise


def forecast_line(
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
    borrowed = trust_gaps**2 / (trust_gaps**2 + span**2)
    rate = (1 - borrowed) * np.where(averaged, average, now) + borrowed * part_rate
    return rate, np.maximum(trend, 0) * (~averaged & (rate > 0)), averaged


def _history_before(wear: Intervals, gaps: Floats, span: Floats) -> History:
    is_first, number = first_of_run(wear.path), wear.numbers()

    def total_before(values: Floats) -> Floats:
        total = np.cumsum(values) - values
        return total - total[is_first][number]

    last_gap = np.where(is_first, 0.0, np.roll(gaps, 1))
    return History(total_before(wear.gained), total_before(span), last_gap, total_before(np.ones(len(gaps))))


def all_positive(values: Floats, first: Ints) -> Bools:
    return np.minimum.reduceat(values, first) > 0
