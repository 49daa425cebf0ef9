"""Holt's recursions on readings that carry gauge noise.

The difference of two noisy readings is a poor rate. So the wear itself is estimated too, and each rate is
counted from that estimate. A Kalman filter says how far one reading may move the wear and the rate, at any
spacing. With exact readings the wear is the last of them, and the recursions are the textbook's.

Time is counted in usual gaps. Arrays have a row per path and a column per set of weights.
"""

from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints
from fleetlife._models.smoothing.recursions import State, Weights, corrected, scaled

# The variance of a rate of which nothing is known, over that of the noise. More would cost digits.
UNKNOWN_RATE = 1e7


class Step(NamedTuple):
    """A column for each figure of an interval, with a row per path."""

    gained: Floats
    gaps: Floats
    ahead: Floats  # from the middle of the interval before
    span: Floats  # `gaps`, weighted by the season
    newness: Floats  # its share of all the span so far
    averaged: Floats  # how many readings its end stands for
    opening: Floats  # the same for its beginning if the wear is to be taken from there, and else 0
    exposure: Floats  # (paths, seasons)

    def take(self, rows: Ints | Bools) -> "Step":
        return Step(*(column[rows] for column in self))


class Tuning(NamedTuple):
    """A row for each figure, with a column per set."""

    weights: Weights
    gauge: Floats  # the variance of one reading
    diffusion: Floats  # what the wear gains about its trend in a usual gap, as a variance
    drift: Floats  # the same for the rate

    @classmethod
    def of(cls, weights: Weights, gauge: Floats, diffusion: Floats, averaged: float) -> "Tuning":
        """The drift is that under which the filter's gain settles at the level weight."""
        gain, noise = np.minimum(weights.level, 0.999), gauge / averaged
        both = (2 + gain) * noise + diffusion
        surprise = (both + np.sqrt(both**2 - 4 * (1 - gain) * noise**2)) / (2 * (1 - gain))
        return cls(weights, gauge, diffusion, np.where(gauge > 0, gain**2 * surprise, 0.0))


class Track(NamedTuple):
    level: Floats
    trend: Floats
    indices: Floats
    excess: Floats  # of the last reading over the estimated wear
    wear_variance: Floats
    covariance: Floats
    rate_variance: Floats
    # For the likelihood, over the surprises so far:
    squares: Floats
    log_variances: Floats

    @classmethod
    def new(cls, state: State, gauge: Floats, rate_variance: float) -> "Track":
        """The start of a life counts as one reading of no wear."""
        zero = np.zeros((len(state.level), gauge.shape[1]))
        return cls(
            level=state.level + zero,
            trend=state.trend + zero,
            indices=state.indices + zero[:, None, :],
            excess=zero.copy(),
            wear_variance=zero + gauge,
            covariance=zero.copy(),
            rate_variance=zero + rate_variance,
            squares=zero.copy(),
            log_variances=zero.copy(),
        )

    def take(self, paths: Ints | Bools) -> "Track":
        return Track(*(column[paths] for column in self))

    def put(self, paths: Ints, other: "Track") -> None:
        for whole, part in zip(self, other, strict=True):
            whole[paths] = part


def tracked(track: Track, step: Step, tuning: Tuning) -> tuple[Track, Floats]:
    """After one more interval on each path. Also gives the wear that was not foreseen."""
    goes_on, span = step.opening == 0, step.span
    wear_variance = np.where(goes_on, track.wear_variance, tuning.gauge / np.maximum(step.opening, 1))
    rate_variance = track.rate_variance + tuning.drift * step.ahead
    covariance = track.covariance * goes_on + span * rate_variance
    wear_variance = wear_variance + span * (track.covariance * goes_on + covariance + tuning.diffusion)
    noise = tuning.gauge / step.averaged
    variance = wear_variance + noise
    gauge_share = noise / variance  # the share of the surprise that is put down to the gauge

    weights = tuning.weights
    level_weight = scaled(weights.level, span)
    gains = Weights(
        np.maximum(span * covariance / variance, level_weight * (tuning.gauge == 0)),
        # While the level is still settling, a surprise says little about the trend.
        scaled(weights.trend, span) * level_weight * (1 - step.newness) * (1 - gauge_share),
        scaled(weights.season, span),
    )
    rate = (step.gained + track.excess * goes_on) / step.gaps
    state, forecast = corrected(State(*track[:3]), rate, step.ahead, step.exposure, gains)
    surprise = (rate - forecast) * step.gaps
    # The first interval only sets the rate.
    counts = step.newness < 1
    after = Track(
        *state,
        excess=gauge_share * surprise,
        wear_variance=gauge_share * wear_variance,
        covariance=gauge_share * covariance,
        rate_variance=np.maximum(rate_variance - covariance**2 / variance, 0.0),
        squares=track.squares + counts * surprise**2 / variance,
        log_variances=track.log_variances + counts * np.log(variance),
    )
    return after, surprise
