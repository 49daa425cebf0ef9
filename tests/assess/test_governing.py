from dataclasses import replace

import numpy as np
import pytest

from fleetlife._assess.governing import govern, together
from fleetlife._assess.outlook import Curves, Outlook
from fleetlife._results.by_age import LivesByAge
from fleetlife._results.by_readings import LivesByHealth, LivesByWear

B10 = -np.log(0.9)
NO_WEAR, NO_HEALTH = LivesByWear.blank(1), LivesByHealth.blank(1)


def constant_risk(kind, basis, scale):
    """An exponential life whose lower bound has half the scale, over a horizon of 100."""
    return replace(
        kind.blank(1),
        mean=[scale],
        gamma=[B10 * scale],
        lower=[B10 * scale / 2],
        failure_probability=[1 - np.exp(-100 / scale)],
        basis=[basis],
    )


def leak(scale):
    return replace(constant_risk(LivesByWear, "leak", scale), horizon=[1e6])


def curves(scale):
    return Curves(
        lambda t: np.exp(-t / scale), lambda t: np.exp(-2 * t / scale), lambda t: np.exp(-t / scale / 2)
    )


def governing(by_age, by_wear=NO_WEAR, by_health=NO_HEALTH, has_failures=True, curves=None):
    (unit,) = govern(by_age, by_wear, by_health, has_failures, curves, np.array([100.0]), 0.9).governing
    return unit


def both(by_age, by_wear, distinct):
    return together(Outlook(None, (), curves(by_age), distinct=distinct), Outlook(None, (), curves(by_wear)))


def test_distinct_causes_add_their_rates():
    life = constant_risk(LivesByAge, "weibull", 3000)
    unit, (joint,) = governing(life, leak(1500), curves=both(3000, 1500, distinct=True)), leak(1000)
    for name in ("mean", "gamma", "lower", "failure_probability"):
        assert getattr(unit, name) == pytest.approx(getattr(joint, name), rel=3e-4)
    assert unit.basis == "leak"


def test_causes_that_may_overlap_are_not_counted_twice():
    unit = governing(
        constant_risk(LivesByAge, "weibull", 1000), leak(1500), curves=both(1000, 1500, distinct=False)
    )
    assert (unit.basis, unit.mean) == ("weibull", pytest.approx(1000, rel=1e-4))


def test_readings_replace_a_bound_that_rests_on_no_failures():
    unit = governing(constant_risk(LivesByAge, "weibayes", 10), leak(1500), has_failures=False)
    assert (unit.basis, unit.lower) == ("leak", B10 * 750)


def test_a_health_index_replaces_the_life_distribution():
    health = constant_risk(LivesByHealth, "health", 90)
    unit = governing(constant_risk(LivesByAge, "weibull", 10), by_health=health)
    assert (unit.basis, unit.mean) == ("health", 90)
