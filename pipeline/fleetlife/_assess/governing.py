"""One residual life per unit from all its models, with no failure cause counted twice.

- A health index learns from every failure, so it takes the place of the life distribution.
- Readings, and a life distribution fitted to the other failure modes only, are multiplied.
- Where the two may describe the same failures, the lower of their survival curves holds.

A unit's estimates all come from that one curve.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fleetlife._assess.outlook import Curves, Outlook, Survival
from fleetlife._base.arrays import Bools, Floats
from fleetlife._base.messages import (
    on_units,
)
from fleetlife._base.messages.columns import (
    joined,
    where,
)
from fleetlife._models.life.law import quietly
from fleetlife._models.wear.forecast import restricted_mean, time_to
from fleetlife._results.by_age import LivesByAge
from fleetlife._results.by_readings import LivesByHealth, LivesByWear
from fleetlife._results.residual_lives import ResidualLives

_SECANT_STEPS = 4  # on Weibull paper a bound is nearly straight


class UnitLives(NamedTuple):
    """A model that the part lacks has blank rows."""

    governing: ResidualLives
    median: Floats  # of a unit with readings
    by_age: LivesByAge  # blank where readings take its place
    by_wear: LivesByWear
    by_health: LivesByHealth


def govern(
    by_age: LivesByAge,
    by_wear: LivesByWear,
    by_health: LivesByHealth,
    has_failures: bool,
    curves: Curves | None,
    ahead: Floats,
    gamma: float,
) -> UnitLives:
    """`curves` are by age and wear `together`, and `ahead` is each unit's planning horizon."""
    # With no failure on record the bound by age measures only how little is known, and readings know more.
    replaced = (by_health.basis != "") | ((by_wear.basis != "") & (not has_failures))
    by_age = by_age.blanked(replaced)
    lives = _most_cautious(by_wear, by_health, by_age)
    passed_over = (by_health.basis == "") & (lives.basis != "")
    lives = replace(lives, reason=joined(lives.reason, np.where(passed_over, by_health.reason, "")))
    median = np.where(lives.basis == by_wear.basis, by_wear.median, np.nan)
    # A life that runs through repairs has no curve here: that by age is to the next failure.
    both = (by_age.basis != "") & ~np.isnan(by_wear.failure_probability) & ~(by_age.repairs_left > 0)
    if curves and both.any():
        lives, median = _from_one_curve(lives, median, both, by_age, by_wear, curves, ahead, gamma)
    return UnitLives(lives, median, by_age, by_wear, by_health)


def together(by_age: Outlook[Any] | None, by_wear: Outlook[Any] | None) -> Curves | None:
    """Each unit's survival under both."""
    if not (by_age and by_age.curves and by_wear and by_wear.curves):
        return next((one.curves for one in (by_age, by_wear) if one and one.curves), None)
    combine = np.multiply if by_age.distinct else np.fmin

    def both(first: Survival, second: Survival) -> Survival:
        return lambda further: combine(np.nan_to_num(first(further), nan=1.0), second(further))

    return Curves(*map(both, by_age.curves, by_wear.curves))


def _most_cautious(*sources: ResidualLives) -> ResidualLives:
    """All the figures of the model with the lowest bound."""
    figures = {
        name: np.stack([getattr(one, name) for one in sources]) for name in vars(ResidualLives.blank())
    }
    # A model that has a basis but no bound sees no failure within its horizon.
    bound = np.where(figures["basis"] != "", np.nan_to_num(figures["lower"], nan=np.finfo(float).max), np.inf)
    governing = bound.argmin(axis=0), np.arange(bound.shape[1])
    lives = ResidualLives(**{name: values[governing] for name, values in figures.items()})
    return replace(lives, reason=np.where(lives.basis != "", lives.reason, joined(*figures["reason"])))


@quietly
def _falls_to(survival: Survival, chance: float, latest: Floats) -> Floats:
    """By secants on Weibull paper, down from `latest`. That is near the root.

    A bound is dear to evaluate, and SciPy's `find_root` would need a bracket and several times as many calls.
    """

    def excess(log_time: Floats) -> Floats:
        return np.log(np.log(survival(np.exp(log_time)[:, None])[:, 0]) / np.log(chance)).clip(-30, 30)

    top = at = np.log(latest)
    over, slope = excess(at), np.ones(len(at))
    for _ in range(_SECANT_STEPS):
        step = np.nan_to_num(np.minimum(at - over / slope, top) - at)
        at, before = at + step, over
        over = excess(at)
        slope = np.where(np.abs(step) > 1e-9, (over - before) / step, slope).clip(0.1, None)
    return np.fmin(np.exp(at - np.nan_to_num(over / slope)), latest)


def _from_one_curve(
    lives: ResidualLives,
    median: Floats,
    both: Bools,
    by_age: LivesByAge,
    by_wear: LivesByWear,
    curves: Curves,
    ahead: Floats,
    gamma: float,
) -> tuple[ResidualLives, Floats]:
    horizon = np.nan_to_num(by_wear.horizon, nan=1.0)[:, None]
    life, middle = time_to(curves.estimate, [gamma, 0.5], horizon).T
    lower = _falls_to(curves.lower, gamma, np.fmin(np.fmin(life, lives.lower), horizon[:, 0]))
    lower = np.where(np.isnan(lives.lower) & (lower >= horizon[:, 0]), np.nan, lower)
    mean = np.where(np.isfinite(life), restricted_mean(curves.estimate, horizon, long_tail=True), np.nan)
    chance = 1 - curves.estimate(np.nan_to_num(ahead)[:, None])[:, 0]

    def of_both(figure: Floats, otherwise: Floats) -> Floats:
        return np.where(both, np.where(np.isfinite(figure), figure, np.nan), otherwise)

    wear_alone = both & (by_age.basis == "weibayes") & (lives.basis == "weibayes")
    figures = {"mean": mean, "gamma": life, "lower": lower, "failure_probability": chance}
    joint: dict[str, Any] = {name: of_both(figure, getattr(lives, name)) for name, figure in figures.items()}
    reason = joined(lives.reason, where(wear_alone, on_units.wear_alone()))
    return replace(lives, reason=reason, **joint), of_both(middle, median)
