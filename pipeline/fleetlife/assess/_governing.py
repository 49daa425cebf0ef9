"""One residual life per unit from all its models, with no failure cause counted twice.

- A health index learns from every failure, so it takes the place of the life distribution.
- Readings, and a life distribution fitted to the other failure modes only, are multiplied.
- Where the two may describe the same failures, each figure is the worse of the two.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fleetlife._core.results.by_age import LivesByAge
from fleetlife._core.results.by_readings import LivesByHealth, LivesByWear
from fleetlife._core.results.residual_lives import ResidualLives
from fleetlife.assess._outlook import Curves, Outlook, Survival, joined
from fleetlife.models._arrays import Floats, bisect

# Nothing that matters is left of a survival curve at this many mean lives.
_MEAN_LIVES_COVERED = 30
_WEAR_ALONE = " Its mean and gamma lives and its chance of failing are of wear alone."
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


class UnitLives(NamedTuple):
    """A model that the part lacks has blank rows."""

    governing: ResidualLives
    by_age: LivesByAge  # blank where readings take its place
    by_wear: LivesByWear
    by_health: LivesByHealth


def govern(
    by_age: LivesByAge,
    by_wear: LivesByWear,
    by_health: LivesByHealth,
    has_failures: bool,
    distinct: tuple[Curves, Curves] | None,
    gamma: float,
) -> UnitLives:
    """`distinct` has the curves by age and by wear, where the two are of different failure modes."""
    # With no failure on record the bound by age measures only how little is known, and readings know more.
    replaced = (by_health.basis != "") | ((by_wear.basis != "") & (not has_failures))
    by_age = by_age.blanked(replaced)
    lives = _worst_of(by_wear, by_health, by_age)
    passed_over = (by_health.basis == "") & (lives.basis != "")
    lives = replace(lives, reason=joined(lives.reason, np.where(passed_over, by_health.reason, "")))
    if distinct:
        lives = _multiplied(lives, by_age, by_wear, *distinct, gamma)
    return UnitLives(lives, by_age, by_wear, by_health)


def together(by_age: Outlook[Any] | None, by_wear: Outlook[Any] | None) -> Curves | None:
    """Each unit's survival under both."""
    if not (by_age and by_age.curves and by_wear and by_wear.curves):
        return next((one.curves for one in (by_age, by_wear) if one and one.curves), None)
    combine = np.multiply if by_age.distinct else np.fmin

    def both(first: Survival, second: Survival) -> Survival:
        return lambda further: combine(np.nan_to_num(first(further), nan=1.0), second(further))

    return Curves(*map(both, by_age.curves, by_wear.curves))


def _worst_of(*sources: ResidualLives) -> ResidualLives:
    basis, reason = np.stack([one.basis for one in sources]), np.stack([one.reason for one in sources])
    lower = np.stack([one.lower for one in sources])
    # A model that has a basis but no bound sees no failure within its horizon.
    bound = np.where(basis != "", np.nan_to_num(lower, nan=np.finfo(float).max), np.inf)
    governing = bound.argmin(axis=0), np.arange(bound.shape[1])
    chance = np.fmax.reduce([one.failure_probability for one in sources])
    why = np.where(basis[governing] != "", reason[governing], joined(*reason))
    why[(basis[governing] == "weibayes") & ~np.isnan(chance)] += _WEAR_ALONE
    return ResidualLives(
        mean=np.fmin.reduce([one.mean for one in sources]),
        gamma=np.fmin.reduce([one.gamma for one in sources]),
        lower=np.fmin.reduce(lower),
        failure_probability=chance,
        basis=basis[governing],
        reason=why,
    )


def _multiplied(
    worst: ResidualLives, by_age: LivesByAge, by_wear: LivesByWear, age: Curves, wear: Curves, gamma: float
) -> ResidualLives:
    both = (by_age.basis != "") & (by_wear.basis != "")
    worst = replace(
        worst, lower=np.where(both, _time_to(gamma, age.lower, wear.lower, worst.lower), worst.lower)
    )
    if not (estimated := both & ~np.isnan(by_age.gamma)).any():
        return worst
    span = np.fmin(by_wear.horizon, _MEAN_LIVES_COVERED * worst.mean)
    spared = (1 - by_age.failure_probability) * (1 - by_wear.failure_probability)
    return replace(
        worst,
        gamma=np.where(estimated, _time_to(gamma, age.estimate, wear.estimate, worst.gamma), worst.gamma),
        mean=np.where(estimated, _area(age.estimate, wear.estimate, span), worst.mean),
        failure_probability=np.where(estimated, 1 - spared, worst.failure_probability),
    )


def _time_to(level: float, first: Survival, second: Survival, at_most: Floats) -> Floats:
    high = np.nan_to_num(at_most, posinf=0.0)[:, None]
    time = bisect(lambda t: first(t) * second(t) < level, np.zeros_like(high), high, steps=24)
    return np.where(np.isfinite(at_most), time[:, 0], at_most)


def _area(first: Survival, second: Survival, span: Floats) -> Floats:
    # Cubing the nodes crowds them into the start of the span, where the curve falls.
    share = (_NODES + 1) / 2
    times = np.nan_to_num(span)[:, None] * share**3
    return span * ((first(times) * second(times)) @ (1.5 * share**2 * _WEIGHTS))
