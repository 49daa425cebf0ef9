"""Synthetic fleets whose true crossing times are known. They share no code with the models."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from fleetlife._base.arrays import Floats

_STEP = 2.0
AGES = np.arange(0, 4000, _STEP)
_READ_UNTIL, _USUAL_GAP = 1000, 60


@dataclass(frozen=True)
class Fleet:
    """`paths` gives true values at AGES, from a generator and each unit's pace (about 1: a life of 1,000)."""

    paths: Callable[[Generator, Floats], Floats]
    limit: float = 10.0
    noise: float = 0.15
    pace_spread: float = 0.25
    rounding: float = 1e-6
    wild_share: float = 0.0


def _summed(steps: Floats) -> Floats:
    return np.cumsum(steps, axis=1) - steps[:, :1]


def _wander(random: Generator, pace: Floats, size: float) -> Floats:
    return _summed(random.normal(0, size * np.sqrt(_STEP), (len(pace), len(AGES))))


def _wiener(random: Generator, pace: Floats) -> Floats:
    return pace * AGES / 100 + _wander(random, pace, 0.04)


def _gamma(random: Generator, pace: Floats) -> Floats:
    return _summed(random.gamma(_STEP / 25, pace / 4, (len(pace), len(AGES))))


def _seasons(random: Generator, pace: Floats) -> Floats:
    return _summed(pace * _STEP / 100 * (1 + 0.4 * np.sin(AGES / 40 + random.uniform(0, 7, pace.shape))))


FLEETS = {
    "random_slope": Fleet(lambda random, pace: random.normal(0, 0.3, pace.shape) + pace * AGES / 100),
    "wiener": Fleet(_wiener),
    "gamma_process": Fleet(_gamma, noise=0.05),
    "exponential": Fleet(lambda random, pace: random.normal(30, 1, pace.shape) * np.exp(-pace * AGES / 900)),
    "power": Fleet(lambda _, pace: 10 * pace * (AGES / 1000) ** 1.7),
    "paris": Fleet(
        lambda _, pace: 3 / np.maximum(1 - 0.0007 * pace * AGES, 0.2), noise=0.05, pace_spread=0.15
    ),
}
MISSPECIFIED = {
    "an exponent for each unit": Fleet(
        lambda random, pace: 10 * (pace * AGES / 1000) ** random.uniform(1, 2, pace.shape)
    ),
    "run-in, then wear-out": Fleet(
        lambda _, pace: 3 * np.sqrt(pace * AGES / 1000) + 7 * (pace * AGES / 1000) ** 3
    ),
    "run-in, then steady wear": Fleet(
        lambda _, pace: -3 * np.expm1(-pace * AGES / 50) + 7 * pace * AGES / 1000
    ),
    "exponential growth logged from zero": Fleet(
        lambda _, pace: 10 * np.expm1(np.minimum(3 * pace * AGES / 1000, 9)) / np.expm1(3)
    ),
    "no wear before an onset": Fleet(
        lambda random, pace: pace * np.maximum(AGES - random.uniform(200, 1200, pace.shape), 0) / 30
    ),
    "starts that go with rates": Fleet(lambda _, pace: pace * (3 + 7 * AGES / 1000), noise=0.3),
    "a sudden onset": Fleet(
        lambda random, pace: (
            pace * (AGES + 9 * np.maximum(AGES - random.uniform(200, 800, pace.shape), 0)) / 500
        )
    ),
    "a seasonal rate": Fleet(_seasons),
    "rates a factor of ten apart": Fleet(
        lambda random, pace: pace * _wiener(random, np.ones_like(pace)), pace_spread=0.6
    ),
    "coarse rounding": Fleet(_wiener, rounding=1.0),
    "2% wild readings": Fleet(_wiener, wild_share=0.02),
}


def simulate(fleet: Fleet, units: int, random: Generator) -> tuple[pd.DataFrame, Floats]:
    """Unevenly spaced readings, which end once a unit is past its limit, and each unit's true life."""
    true = fleet.paths(random, random.lognormal(0, fleet.pace_spread, (units, 1)))
    past = (true - fleet.limit) * np.sign(fleet.limit - true[:, :1]) >= 0
    life = np.where(past.any(axis=1), AGES[past.argmax(axis=1)] - _STEP / 2, np.inf)
    gaps = random.uniform(0.5, 1.5, (units, 2 * _READ_UNTIL // _USUAL_GAP)) * _USUAL_GAP
    step = (_summed(gaps) / _STEP).astype(int)
    unit, order = np.nonzero(step * _STEP <= np.minimum(life + _USUAL_GAP, _READ_UNTIL)[:, None])
    step = step[unit, order]
    value = true[unit, step] + random.normal(0, fleet.noise, len(unit))
    value += (random.random(len(unit)) < fleet.wild_share) * random.normal(0, 5, len(unit))
    value = np.round(value / fleet.rounding) * fleet.rounding
    return pd.DataFrame({"unit": unit, "age": AGES[step], "value": value}), life
