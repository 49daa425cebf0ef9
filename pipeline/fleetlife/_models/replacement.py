"""When to replace: at the age or the wear that costs least, or before the failure rate passes a ceiling."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.recurrence import expected_failures

# A smaller saving is within the error of any fit, and not worth a maintenance task.
_LEAST_SAVING = 0.005
_LAST_SHARE_FAILED = 0.9999  # replacing any later is the same as running to failure


class CheapestAge(NamedTuple):
    age: float | None  # None: run to failure
    cost_rate: float
    run_to_failure_rate: float  # NaN where repairs never renew a unit, and so the rate has no limit
    ages: Floats
    cost_rates: Floats


@quietly
def age_replacement(
    law: Law, planned_cost: float, failure_cost: float, possible: Sequence[Law] = ()
) -> CheapestAge:
    """For a unit that is as new after a failure: it is replaced at a set age, or when it fails.

    With `possible`, arrays of the laws that the data allow, the age is the best on average over those.
    """

    def cost_rate(age: Floats) -> Floats:
        failed = -np.expm1(law.log_survival(age))
        return (planned_cost + (failure_cost - planned_cost) * failed) / law.life_used(age)

    ages = law.quantile(np.geomspace(1e-7, _LAST_SHARE_FAILED, 200))
    ages = ages[np.isfinite(ages) & (ages > 0)]
    age, rate = _least(ages, cost_rate(ages))
    below, above = ages[np.clip(np.searchsorted(ages, age) + np.array([-1, 1]), 0, len(ages) - 1)]
    close = np.geomspace(below, above, 201)
    age, rate = _least(close, cost_rate(close))
    if possible:
        age = _best_on_average(possible, ages[-1], planned_cost, failure_cost)
        rate = float(cost_rate(np.array(age)))
    unplanned = failure_cost / float(law.mean_residual_life(0.0))
    if failure_cost > planned_cost and rate < (1 - _LEAST_SAVING) * unplanned:
        shown = age * np.linspace(0.25, 3, 56)
        return CheapestAge(age, rate, unplanned, shown, cost_rate(shown))
    shown = float(law.quantile(0.9)) * np.linspace(0.1, 1.5, 57)
    return CheapestAge(None, unplanned, unplanned, shown, cost_rate(shown))


def _best_on_average(
    possible: Sequence[Law], oldest: float, planned_cost: float, failure_cost: float
) -> float:
    ages = oldest * np.geomspace(1e-6, 1, 240) ** np.linspace(1, 0.3, 240)
    lasts = np.exp(np.concatenate([laws[:, None].log_survival(ages) for laws in possible]))
    served = _served(ages, lasts) + ages[0]
    rates = np.nanmean((failure_cost - (failure_cost - planned_cost) * lasts) / served, axis=0)
    return float(_at_least(ages[None], rates[None])[0])


def _served(times: Floats, lasts: Floats) -> Floats:
    """The mean time served from the first of `times` to each."""
    steps = np.diff(times) * (lasts[..., 1:] + lasts[..., :-1]) / 2
    return np.concatenate([np.zeros_like(steps[..., :1]), steps.cumsum(axis=-1)], axis=-1)


def _at_least(times: Floats, costs: Floats) -> Floats:
    """By row, where the slope of the costs crosses nought beside the least of them."""
    best = costs.argmin(axis=1)[:, None]
    near = np.clip(best, 1, costs.shape[1] - 2) + np.arange(-1, 2)
    time, cost = (np.take_along_axis(values, near, axis=1) for values in (times, costs))
    (before, after), (early, late) = (np.diff(cost) / np.diff(time)).T, (time[:, 1:] + time[:, :-1]).T / 2
    between = early + (late - early) * before / (before - after)
    inside = (best[:, 0] == near[:, 1]) & np.isfinite(between)
    return np.where(inside, between, np.take_along_axis(times, best, axis=1)[:, 0])


@quietly
def cheapest_time(
    times: Floats, lasts: Floats, costs: tuple[float, float], usual_life: Floats | float
) -> Floats:
    """For units with survival curves of their own, a row each; infinite where it pays to run to failure.

    Running on saves what a new unit costs in that time, and risks the extra cost of a failure.
    """
    planned_cost, failure_cost = costs
    loss = (failure_cost - planned_cost) * (1 - lasts) - planned_cost / usual_life * _served(times, lasts)
    never = (loss.argmin(axis=1) == loss.shape[1] - 1) | (failure_cost <= planned_cost)
    return np.where(never & (times[:, -1] > times[:, 0]), np.inf, _at_least(times, loss))


@quietly
def age_at_ceiling(ages: Floats, hazard: Floats, ceiling: Floats) -> Floats:
    """Where `hazard` rises through each ceiling: infinite if it never does, NaN if it is never below it.

    Run-in does not count, since a new unit would only bring it back.
    """
    least = int(np.nanargmin(hazard))
    rising = np.log(np.clip(np.fmax.accumulate(hazard[least:]), 1e-300, 1e300))
    return np.exp(np.interp(np.log(ceiling), rising, np.log(ages[least:]), left=np.nan, right=np.inf))


@quietly
def periodic_replacement(law: Law, kept: float, planned_cost: float, failure_cost: float) -> CheapestAge:
    """For a unit whose repairs keep the share `kept` of its age: only the planned replacement renews it."""
    until = float(law.quantile(0.1))
    # Past a few hundred failures, a cost that is still falling will not turn.
    for _ in range(40):
        ages, failures = (values[1:] for values in expected_failures(law, kept, until))
        rates = (planned_cost + failure_cost * failures) / ages
        age, rate = _least(ages, rates)
        if age < until / 2 or failures[-1] > 200:
            break
        until *= 3
    shown = slice(len(ages) // 30, None, 5)
    pays = rate < (1 - _LEAST_SAVING) * rates[-1]
    return CheapestAge(age if pays else None, rate if pays else np.nan, np.nan, ages[shown], rates[shown])


def _least(ages: Floats, rates: Floats) -> tuple[float, float]:
    best = np.nanargmin(rates)
    return float(ages[best]), float(rates[best])
