"""The replacement age at which cost per unit of operating time is least."""

from typing import NamedTuple

import numpy as np

from fleetlife.models._arrays import Floats
from fleetlife.models._life.law import Law, quietly
from fleetlife.models._recurrence import expected_failures

# A smaller saving is within the error of any fit, and not worth a maintenance task.
_LEAST_SAVING = 0.005
_LAST_SHARE_FAILED = 0.9999


class CheapestAge(NamedTuple):
    age: float | None  # None: run to failure
    cost_rate: float
    run_to_failure_rate: float  # NaN where repairs never renew a unit, and so the rate has no limit
    ages: Floats
    cost_rates: Floats


@quietly
def age_replacement(law: Law, planned_cost: float, failure_cost: float) -> CheapestAge:
    """For a unit that is as new after a failure: it is replaced at a set age, or when it fails."""

    def cost_rate(age: Floats) -> Floats:
        failed = -np.expm1(law.log_survival(age))
        return (planned_cost + (failure_cost - planned_cost) * failed) / law.life_used(age)

    ages = law.quantile(np.geomspace(1e-7, _LAST_SHARE_FAILED, 200))
    ages = ages[np.isfinite(ages) & (ages > 0)]
    age, rate = _least(ages, cost_rate(ages))
    below, above = ages[np.clip(np.searchsorted(ages, age) + np.array([-1, 1]), 0, len(ages) - 1)]
    close = np.geomspace(below, above, 201)
    age, rate = _least(close, cost_rate(close))
    unplanned = failure_cost / float(law.mean_residual_life(0.0))
    if failure_cost > planned_cost and rate < (1 - _LEAST_SAVING) * unplanned:
        shown = age * np.linspace(0.25, 3, 56)
        return CheapestAge(age, rate, unplanned, shown, cost_rate(shown))
    shown = float(law.quantile(0.9)) * np.linspace(0.1, 1.5, 57)
    return CheapestAge(None, unplanned, unplanned, shown, cost_rate(shown))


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
