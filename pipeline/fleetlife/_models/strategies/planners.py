"""When one element is inspected and serviced under each strategy.

A lane is one simulated object under one choice of settings. Planners keep an entry per lane, and their
times are ages within the element's present life.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, Self

import numpy as np
from scipy.special import expit, ndtr, ndtri

from fleetlife._base.arrays import Floats, Ints
from fleetlife._models import schedule as rules
from fleetlife._models.replacement import cheapest_time
from fleetlife._models.smoothing.choice import fit_smoother
from fleetlife._models.smoothing.fleet import History, Smoother, WearSteps
from fleetlife._models.smoothing.recursions import GivenWeights
from fleetlife._models.smoothing.seasons import SEASONS, Intervals, in_seasons
from fleetlife._models.strategies.elements import AdaptiveRule, Wear, draw_lives
from fleetlife._models.wear.estimate import Givens, fit_family
from fleetlife._models.wear.families import FAMILIES
from fleetlife._models.wear.forecast import Belief, Forecast, Track
from fleetlife._models.wear.model import Fleet
from fleetlife._models.wear.paths import Limits, Paths

# The adaptive strategy's bounds on the inspection interval, as shares of the element's usual life.
_INTERVAL_SHARES = np.array([0.02, 1.0])
# Survival is evaluated at shares of the expected time to the limit, crowded towards both ends.
_LOG_ODDS = np.linspace(-4.5, 3.5, 11)
_STEPS_BETWEEN = 3  # interpolated times between those, at which costs are compared
_LEAST_RATE = 0.1  # of the usual rate; keeps the expected time to the limit finite
_LIMIT = Limits(upper=1.0)
_FEWEST_LIVES, _MOST_LIVES = 5, 200  # in the simulated past fleet: enough for a fit, and a limit on time
_TRAINING_READINGS = 8  # in a usual life of that fleet; a judgement
_TRAINING_YEARS = 5  # over which it entered service, so that it meets every season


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


class Learnt(NamedTuple):
    smoother: Smoother
    fleet: Fleet


class Adaptive:
    """The due list's own smoother, wear forecast and rules, fed with simulated readings."""

    def __init__(
        self, wear: Wear, learnt: Learnt, risk: Floats, threshold: Floats, rule: AdaptiveRule
    ) -> None:
        self._wear, self._risk, self._threshold, self._rule = wear, risk, threshold, rule
        self._smoother, self._fleet = learnt
        self._intervals = interval_range(wear.scale)
        count = len(risk)
        self._belief, self._state = Belief.as_new(self._fleet, count), self._smoother.start(count)
        self._history = History(*np.zeros((4, count)))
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
        gained = wear - self._reading[lanes]
        interval = Intervals(lanes, gained, duration, begin=(now - duration) / year, end=now / year)
        state, history = self._smoother.read(self._state.take(lanes), self._history.take(lanes), interval)
        self._keep(lanes, belief.seeing(wear, self._fleet.noise.gauge), state)
        self._age[lanes], self._reading[lanes] = age, wear
        for column, values in zip(self._history, history, strict=True):
            column[lanes] = values
        return self._plan(lanes, now, self._by_risk(lanes))

    def _keep(self, lanes: Ints, belief: Belief, state: tuple[Floats, ...]) -> None:
        columns = (*vars(self._belief).values(), *self._state)
        for column, values in zip(columns, (*vars(belief).values(), *state), strict=True):
            column[lanes] = values

    def _by_risk(self, lanes: Ints) -> Plan:
        """From the last reading: the time that costs least or else the lower bound, and the inspection."""
        column, rule, rate = lanes[:, None], self._rule, self._fleet.rate
        belief = self._belief.take(column)
        rate_doubt = belief.rate_doubt * belief.rate_variance / (rate.predictive + 1e-300)
        belief = replace(belief, rate_doubt=rate_doubt)
        forecast = Forecast(Track(self._fleet.curve, belief, self._age[column]), _LIMIT, self._wear.monotone)
        curve = SurvivalScores.of(forecast)
        if rule.costs:
            life = self._fleet.curve.age_at(1 / rate.mean)
            service = cheapest_time(*curve.in_steps(), rule.costs, life)
        else:
            service = SurvivalScores.of(forecast.cautious(rule.confidence)).time_to(rule.gamma)
        return Plan(service, rules.next_inspection(curve.time_to(1 - self._risk[column]), *self._intervals))

    def _plan(self, lanes: Ints, now: Floats, by_risk: Plan) -> Plan:
        line, excess, _ = self._smoother.forecast(self._state.take(lanes), self._history.take(lanes))
        year = np.full(len(lanes), self._wear.year)
        calendar = rules.Calendar(in_seasons(now / year, len(self._smoother.indices)), year)
        by_wear = rules.time_to_wear(self._threshold[lanes] - self._reading[lanes] + excess, line, calendar)
        age = self._age[lanes]
        return Plan(age + np.minimum(by_wear, by_risk.service), age + by_risk.inspection)


@dataclass(frozen=True)
class SurvivalScores:
    """Normal scores of survival at `_LOG_ODDS`, to interpolate in. Bisection is a dozen times slower."""

    track: Track
    expected: Floats  # the turns of the clock to the limit
    scores: Floats

    @classmethod
    def of(cls, forecast: Forecast) -> Self:
        belief = forecast.track.belief
        # A unit that seems to stand still is looked at over a few usual lives.
        expected = np.maximum(1 - belief.level, 1e-6) / np.maximum(belief.rate, _LEAST_RATE)
        blank = cls(forecast.track, expected, np.zeros(0))
        lasts = forecast.survival(blank._ahead(_LOG_ODDS))
        return replace(blank, scores=ndtri(np.clip(lasts, 1e-15, 1 - 1e-15)))

    def _ahead(self, log_odds: Floats) -> Floats:
        curve, age = self.track.curve, self.track.age
        clock = curve.clock(age) + self.expected * expit(log_odds)
        return np.maximum(curve.span * clock ** (1 / curve.exponent) - age, 0)

    def time_to(self, chance: Floats | float) -> Floats:
        wanted = ndtri(chance)
        after = np.clip((self.scores > wanted).sum(axis=1, keepdims=True), 1, len(_LOG_ODDS) - 1)
        high, low = (np.take_along_axis(self.scores, at, axis=1) for at in (after - 1, after))
        share = np.clip((high - wanted) / np.maximum(high - low, 1e-12), 0, 1)
        return self._ahead(_LOG_ODDS[after - 1] + share * (_LOG_ODDS[1] - _LOG_ODDS[0]))[:, 0]

    def in_steps(self) -> tuple[Floats, Floats]:
        """Times and the survival to them, up to the expected end."""
        before, share = np.divmod(np.arange(_STEPS_BETWEEN * (len(_LOG_ODDS) - 1)), _STEPS_BETWEEN)
        share = share / _STEPS_BETWEEN
        scores = self.scores[:, before] + share * np.diff(self.scores)[:, before]
        return self._ahead(_LOG_ODDS[before] + share * (_LOG_ODDS[1] - _LOG_ODDS[0])), ndtr(scores)


def learn(wear: Wear, lives_read: int, rng: np.random.Generator) -> Learnt:
    """Fitted as the pipeline would, to a past fleet that was read at even intervals until failure."""
    count = int(np.clip(lives_read, _FEWEST_LIVES, _MOST_LIVES))
    lives, gap = draw_lives(wear, count, 1, rng), wear.scale / _TRAINING_READINGS
    start = rng.uniform(0, _TRAINING_YEARS * wear.year, (count, 1))
    ages = gap * np.arange(3 * _TRAINING_READINGS)
    time = start + ages
    life, clock = np.indices(time.shape)[0], wear.clock(start, time)
    readings = lives.wear_at(life, clock) + rng.normal(0, wear.gauge_noise, time.shape) * (clock > 0)
    alive = (clock < lives.ends[:, None])[:, 1:]
    end = time[:, 1:][alive] / wear.year
    intervals = Intervals(
        life[:, 1:][alive], np.diff(readings)[alive], np.full(len(end), gap), end - gap / wear.year, end
    )
    seasons = SEASONS if len(wear.indices) > 1 else ()
    smoother = fit_smoother(WearSteps.unbroken(intervals), seasons, GivenWeights())
    # A unit is read once more as it comes off.
    ended = (wear.time_at(start, lives.ends[:, None]) - start) / wear.scale
    read = np.hstack([np.ones((count, 2), dtype=bool), alive[:, :-1]])
    age = np.minimum(ages / wear.scale, ended)
    value = np.where(age < ended, readings, 1 + rng.normal(0, wear.gauge_noise, time.shape))
    paths = Paths.of(life[read], age[read], value[read])
    family = FAMILIES["wiener" if wear.exponent == 1 else "power"]
    fleet = fit_family(family, paths, Givens(_LIMIT, 0.0)).fleet
    curve = replace(fleet.curve, span=fleet.curve.span * wear.scale, run_in=0.0)
    return Learnt(smoother, replace(fleet, curve=curve))
