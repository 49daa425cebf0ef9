"""Sets one parameter's paths against its limits, on a scale of wear from 0 as new to 1 at the limit."""

from typing import Any

import numpy as np

from fleetlife._base.arrays import Bools, Floats
from fleetlife._models.wear.paths import Limits, Paths
from fleetlife._models.wear.screening import screen

# A judgement: a first reading within this share of the oldest age shows the level at which a unit started.
EARLY_SHARE = 0.1


def against_limits(paths: Paths, given: dict[str, Any]) -> dict[str, np.ndarray]:
    first_age, first_value = paths.age[paths.first], paths.value[paths.first]
    early = first_age <= first_age.min() + EARLY_SHARE * paths.age.max()
    usual_start = given["nominal"]
    if np.isnan(usual_start):
        usual_start = _usual_start(paths, early, given["limit"])
    limits = limits_given(given, usual_start)
    faults = screen(paths, usual_start, limits.margin(usual_start))
    nominal = np.full(len(paths), usual_start)
    if np.isnan(given["nominal"]):
        doubtful = np.roll(faults.jump, -1)[paths.first] | limits.reached_by(first_value)
        nominal = np.where(early & ~doubtful, first_value, usual_start)
    rising = _heads_up(paths.select(~faults.wild), limits, nominal)
    limit = np.where(rising, limits.upper, limits.lower)
    span = np.where(rising, 1, -1) * np.where(limit == nominal, 1, np.abs(limit - nominal))
    maintain_wear = 1 + (given["maintain_at"] - limit) / span
    if len(limits.sides) == 2:
        # The threshold is given on one side, and holds at the same share of the way on the other.
        own_side = np.where(given["maintain_at"] > nominal, limits.upper, limits.lower)
        maintain_wear = np.abs(given["maintain_at"] - nominal) / np.abs(own_side - nominal).clip(1e-300)
    return {
        "nominal": paths.each(nominal),
        "nominal_given": np.full(len(paths.age), np.isfinite(given["nominal"])),
        "wear": 1 + (paths.value - paths.each(limit)) / paths.each(span),
        "maintain_wear": paths.each(maintain_wear),
        "wild": faults.wild,
        "jump": faults.jump,
        "lower_limit": np.full(len(paths.age), limits.lower),
        "upper_limit": np.full(len(paths.age), limits.upper),
    }


def _usual_start(paths: Paths, early: Bools, limit: float) -> float:
    """Return the median early reading, or its value at age 0 if it has passed a lone limit since then."""
    first = float(np.median(paths.value[paths.first][early]))
    first_age = paths.age[paths.first]
    span, change = paths.age[paths.last] - first_age, paths.value[paths.last] - paths.value[paths.first]
    if not (span > 0).any() or not abs(np.median(change[span > 0])) > abs(first - limit) / 2:
        return first
    as_new = first - np.median(change[span > 0] / span[span > 0]) * np.median(first_age[early])
    return float(as_new) if (as_new - limit) * (first - limit) < 0 else first


def limits_given(given: dict[str, Any], start: float) -> Limits:
    if np.isnan(given["lower_limit"]) and np.isnan(given["upper_limit"]):
        return Limits.one_sided(given["limit"], start)
    return Limits(np.fmax(given["lower_limit"], -np.inf), np.fmin(given["upper_limit"], np.inf))


def _heads_up(paths: Paths, limits: Limits, nominal: Floats) -> Bools:
    """Whether each path approaches the upper limit: judged by where as much change again would take it."""
    if len(limits.sides) == 1:
        return np.full(len(paths), np.isfinite(limits.upper))
    latest = paths.value[paths.last]
    return np.where(
        limits.reached_by(latest), latest >= limits.upper, 2 * latest - paths.value[paths.first] >= nominal
    )
