"""When one element is inspected and serviced under each strategy.

A lane is one simulated object under one choice of settings. Planners keep an entry per lane, and their
times are ages within the element's present life.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import expit, ndtri

from fleetlife.models import _schedule as rules
from fleetlife.models._arrays import Floats, Ints
from fleetlife.models._smoothing.fleet import History, Smoother, fit_smoother
from fleetlife.models._smoothing.recursions import GivenWeights
from fleetlife.models._smoothing.seasons import SEASONS, Intervals, in_seasons
from fleetlife.models._strategies.elements import Wear, draw_lives
from fleetlife.models._wear.families import Curve
from fleetlife.models._wear.forecast import Belief, Forecast, Track
from fleetlife.models._wear.model import FINEST_SHARE, Fleet, Noise, Spread
from fleetlife.models._wear.paths import Limits

# The adaptive strategy's bounds on the inspection interval, as shares of the element's usual life.
_INTERVAL_SHARES = np.array([0.02, 1.0])
# Survival is evaluated at shares of the expected time to the limit, crowded towards both ends.
_LOG_ODDS = np.linspace(-4.5, 3.5, 11)
_LEAST_RATE = 0.1
_TRAINING_LIVES, _TRAINING_READINGS, _TRAINING_YEARS = 200, 8, 5


def two_digits(times: Floats) -> Floats:
    """Settings are scored as they will be printed."""
    return np.vectorize(lambda time: float(f"{time:.2g}"))(times)


def interval_range(usual_life: float) -> tuple[float, float]:
    least, most = two_digits(usual_life * _INTERVAL_SHARES).tolist()
    return least, most


class Plan(NamedTuple):
    service: Floats
    inspection: Floats


class Planner(Protocol):
    def renewed(self, lanes: Ints, now: Floats) -> Plan:
        """The plan for a new life that starts at `now`, in operating time since a New Year."""

    def read(self, lanes: Ints, now: Floats, age: Floats, wear: Floats) -> Plan:
        """The plan after a reading."""


@dataclass(frozen=True)
class ByAge:
    age: Floats  # infinite to run to failure

    def renewed(self, lanes: Ints, now: Floats) -> Plan:
        return Plan(self.age[lanes], np.full(len(lanes), np.inf))

    def read(self, lanes: Ints, now: Floats, age: Floats, wear: Floats) -> Plan:
        return self.renewed(lanes, now)


@dataclass(frozen=True)
class Periodic:
    period: Floats
    threshold: Floats

    def renewed(self, lanes: Ints, now: Floats) -> Plan:
        # The object keeps its rhythm of inspections whatever is renewed in between.
        return Plan(np.full(len(lanes), np.inf), self._until_next(lanes, now))

    def read(self, lanes: Ints, now: Floats, age: Floats, wear: Floats) -> Plan:
        return Plan(np.where(wear >= self.threshold[lanes], age, np.inf), age + self._until_next(lanes, now))

    def _until_next(self, lanes: Ints, now: Floats) -> Floats:
        period = self.period[lanes]
        return period * (np.floor(now / period + 1e-6) + 1) - now


class Adaptive:
    """The pipeline's own smoother, wear forecast and scheduling rules, fed with simulated readings."""

    def __init__(self, wear: Wear, smoother: Smoother, risk: Floats, threshold: Floats, gamma: float) -> None:
        self._wear, self._smoother, self._risk, self._threshold = wear, smoother, risk, threshold
        self._gamma, self._intervals = gamma, interval_range(wear.scale)
        noise = Noise(wear.shape**2, max(wear.gauge_noise, FINEST_SHARE) ** 2)
        curve = Curve(exponent=wear.exponent, span=wear.scale)
        self._fleet = Fleet(curve, noise, Spread(0.0, 0.0), Spread(1.0, wear.rate_spread**2))
        count = len(risk)
        self._belief, self._state = Belief.as_new(self._fleet, count), smoother.start(count)
        self._history = History(*np.zeros((3, count)))
        self._age, self._reading = np.zeros((2, count))
        self._as_new = self._by_risk(np.arange(count))

    def renewed(self, lanes: Ints, now: Floats) -> Plan:
        for column in (self._age, self._reading, *self._history):
            column[lanes] = 0.0
        self._keep(lanes, Belief.as_new(self._fleet, 1), self._smoother.start(1))
        return self._plan(lanes, now, Plan(*(times[lanes] for times in self._as_new)))

    def read(self, lanes: Ints, now: Floats, age: Floats, wear: Floats) -> Plan:
        curve, year, before = self._fleet.curve, self._wear.year, self._age[lanes]
        belief = self._belief.take(lanes).after(curve.clock(age) - curve.clock(before))
        duration = np.maximum(age - before, 1e-9 * self._wear.scale)
        interval = Intervals(
            lanes, wear - self._reading[lanes], duration, (now - duration) / year, now / year
        )
        state, history = self._smoother.read(self._state.take(lanes), self._history.take(lanes), interval)
        self._keep(lanes, belief.seeing(wear, self._fleet.noise.gauge), state)
        for column, values in zip(
            (self._age, self._reading, *self._history), (age, wear, *history), strict=True
        ):
            column[lanes] = values
        return self._plan(lanes, now, self._by_risk(lanes))

    def _keep(self, lanes: Ints, belief: Belief, state: tuple[Floats, ...]) -> None:
        kept = (*vars(self._belief).values(), *self._state)
        for column, values in zip(kept, (*vars(belief).values(), *state), strict=True):
            column[lanes] = values

    def _by_risk(self, lanes: Ints) -> Plan:
        """From the last reading: the gamma residual life, which caps maintenance, and the inspection."""
        column = lanes[:, None]
        track = Track(self._fleet.curve, self._belief.take(column), self._age[column])
        forecast = Forecast(track, Limits(upper=1.0), self._wear.monotone)
        gamma_life, to_risk = times_to_survival(forecast, self._gamma, 1 - self._risk[column])
        return Plan(gamma_life, rules.next_inspection(to_risk, *self._intervals))

    def _plan(self, lanes: Ints, now: Floats, by_risk: Plan) -> Plan:
        line = self._smoother.line(self._state.take(lanes), self._history.take(lanes))
        year = np.full(len(lanes), self._wear.year)
        calendar = rules.Calendar(in_seasons(now / year, len(self._smoother.indices)), year)
        by_wear = rules.time_to_wear(self._threshold[lanes] - self._reading[lanes], line, calendar)
        age = self._age[lanes]
        return Plan(age + np.minimum(by_wear, by_risk.service), age + by_risk.inspection)


def times_to_survival(forecast: Forecast, *chances: Floats | float) -> list[Floats]:
    """When survival falls to each chance, interpolated from one evaluation: bisection would take a dozen."""
    track, belief = forecast.track, forecast.track.belief
    # In turns of the clock; a unit that seems to stand still is looked at over a few usual lives.
    expected = np.maximum(1 - belief.level, 1e-6) / np.maximum(belief.rate, _LEAST_RATE)

    def ahead(log_odds: Floats) -> Floats:
        clock = track.curve.clock(track.age) + expected * expit(log_odds)
        return np.maximum(track.curve.span * clock ** (1 / track.curve.exponent) - track.age, 0)

    scores = ndtri(np.clip(forecast.survival(ahead(_LOG_ODDS)), 1e-15, 1 - 1e-15))
    times = []
    for chance in chances:
        wanted = ndtri(chance)
        after = np.clip((scores > wanted).sum(axis=1, keepdims=True), 1, len(_LOG_ODDS) - 1)
        high, low = (np.take_along_axis(scores, at, axis=1) for at in (after - 1, after))
        share = np.clip((high - wanted) / np.maximum(high - low, 1e-12), 0, 1)
        times.append(ahead(_LOG_ODDS[after - 1] + share * (_LOG_ODDS[1] - _LOG_ODDS[0]))[:, 0])
    return times


def train_smoother(wear: Wear, rng: np.random.Generator) -> Smoother:
    """Fitted as the pipeline would, to a past fleet that was read at even intervals until failure."""
    lives = draw_lives(wear, _TRAINING_LIVES, 1, rng)
    gap = wear.scale / _TRAINING_READINGS
    start = rng.uniform(0, _TRAINING_YEARS * wear.year, (_TRAINING_LIVES, 1))
    time = start + gap * np.arange(3 * _TRAINING_READINGS)
    life, clock = np.indices(time.shape)[0], wear.clock(start, time)
    readings = lives.wear_at(life, clock) + rng.normal(0, wear.gauge_noise, time.shape) * (clock > 0)
    alive = (clock < lives.ends[:, None])[:, 1:]
    end = time[:, 1:][alive] / wear.year
    intervals = Intervals(
        life[:, 1:][alive], np.diff(readings)[alive], np.full(len(end), gap), end - gap / wear.year, end
    )
    return fit_smoother(intervals, SEASONS if len(wear.indices) > 1 else (), GivenWeights())
