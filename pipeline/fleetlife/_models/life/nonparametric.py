"""Survival with no law assumed: Kaplan–Meier, or Turnbull's estimate for failures between inspections."""

from dataclasses import dataclass

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._models.kaplan_meier import count_from, kaplan_meier
from fleetlife._models.life.law import quietly
from fleetlife._models.life.sample import LifeSample, Tally

# Turnbull's iteration converges slowly. It stops once no hazard moves by `_SETTLED`, or to save time.
_ROUNDS = 3000
_SETTLED = 1e-8
_LEAST_DROP = 1e-4  # in failures; less is what the iteration has left on its way to 0


@dataclass(frozen=True, eq=False)
class Steps:
    """Survival just after each drop. Turnbull's drops stand at the end of their intervals."""

    method: str  # "Kaplan–Meier" or "Turnbull"
    age: Floats
    survival: Floats
    failures: Floats
    at_risk: Floats
    # Where no unit was watched from new, survival is conditional on reaching this age. Else it is 0.
    given_age: float

    def at(self, age: Floats) -> Floats:
        return np.r_[1.0, self.survival][np.searchsorted(self.age, age, side="right")]

    def plotting_positions(self) -> Floats:
        """The share failed to plot at each age. For complete data these are Benard's median ranks."""
        if self.method == "Turnbull" or not len(self.age):
            return 1 - self.survival
        most = self.at_risk.max()
        return 1 - (most + 0.7) / (most + 0.4) * np.cumprod(1 - self.failures / (self.at_risk + 0.7))


def _drop_ages(sample: LifeSample) -> Floats:
    """The exact failures, and each closing age that directly follows an age at which some unit was sound."""
    closing = np.unique(np.r_[sample.exact.age, sample.intervals.age, sample.entered.age])
    sound = np.sort(np.r_[sample.intervals.ages[0], sample.survived.age])
    follows = np.diff(np.searchsorted(sound, closing), prepend=0) > 0
    return closing[follows | np.isin(closing, sample.exact.age)]


@quietly
def survival_steps(sample: LifeSample) -> Steps:
    """For a sample of one group."""
    inspected = len(sample.intervals.count) > 0
    age = _drop_ages(sample) if inspected else sample.exact.age
    failures = np.bincount(np.searchsorted(age, sample.exact.age), sample.exact.count, len(age)).astype(float)
    survived, entered = sample.survived, sample.entered
    if inspected:
        others = count_from(age, survived.age, survived.count) - count_from(age, entered.age, entered.count)
        failures = _shared_out(sample.intervals, age, failures, others)
    curve = kaplan_meier(
        end=np.r_[age, survived.age],
        count=np.r_[failures, survived.count],
        failures=np.r_[failures, np.zeros(len(survived.age))],
        entries=(entered.age, entered.count),
    )
    drops = curve.failures > _LEAST_DROP
    all_late = len(entered.count) > 0 and entered.count.sum() >= sample.units[0]
    return Steps(
        method="Turnbull" if inspected else "Kaplan–Meier",
        age=curve.age[drops],
        survival=curve.survival[drops],
        failures=curve.failures[drops],
        at_risk=curve.at_risk[drops],
        given_age=float(entered.age[0]) if all_late else 0.0,
    )


def _shared_out(intervals: Tally, age: Floats, exact: Floats, others: Floats) -> Floats:
    """The expected failures at each age, by Turnbull's self-consistency iteration on the hazards."""
    first, beyond = np.searchsorted(age, intervals.ages, side="right")
    size = len(age) + 1
    hazard: Floats = 1 / np.arange(size, 1, -1)
    for _ in range(_ROUNDS):
        # Late entrants can follow an age that nobody survived, so survival is kept off zero.
        survival = np.cumprod(np.r_[1.0, np.maximum(1 - hazard, 1e-6)])
        weight = intervals.count / np.maximum(survival[first] - survival[beyond], 1e-300)
        covering = np.cumsum(np.bincount(first, weight, size) - np.bincount(beyond, weight, size))[:-1]
        failures = exact - np.diff(survival) * np.maximum(covering, 0.0)
        at_risk = np.maximum(np.cumsum(failures[::-1])[::-1] + others, failures)
        previous, hazard = hazard, np.where(failures > 0, failures / at_risk, 0.0)
        if np.abs(hazard - previous).max() < _SETTLED:
            break
    return failures
