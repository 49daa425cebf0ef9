"""What the service near one age says of the time after it, whatever law the other ages follow."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife._base.arrays import Bools, Floats
from fleetlife._models.kaplan_meier import count_from, kaplan_meier
from fleetlife._models.life.borrowing import Experience, Posterior
from fleetlife._models.life.law import quietly
from fleetlife._models.life.sample import LifeSample

# Wear-out that has only just begun shows in too few failures to be told from a constant rate. So until the
# failures near the age say otherwise, the rate there is taken to be rising, as under these Weibull shapes.
# The range and the count were chosen on the trials in benchmarks/, where they keep wrong extensions rare.
_WEAR_OUT = Experience(shape=(2.0, 4.5))
ENOUGH_FAILURES = 25
# A band may not cut through more than this share of its failures' inspection intervals.
_MOST_CUT = 0.25


def late_fit(sample: LifeSample, age: float, further: float) -> Posterior | None:
    """A Weibull law for the narrowest band about `age` to `age + further` that holds enough failures.

    The band starts no earlier than half the age, or half the oldest one. None where it holds no service.
    """
    end, age = age + further, min(age, float(sample.oldest_sound_age[0]))
    ages = np.r_[sample.exact.age, sample.intervals.ages.mean(axis=0)]
    counts = np.r_[sample.exact.count, sample.intervals.count] * (ages > age / 2)
    # The band keeps some width, or a crowd of failures at one inspection would be all that it held.
    distance = np.maximum(np.maximum(age / ages, ages / end), 1.1)
    order = np.argsort(distance)
    width = np.r_[distance[order], np.inf][np.searchsorted(np.cumsum(counts[order]), ENOUGH_FAILURES + 0.5)]
    for start in (age / min(width, 2), age / 2, 0.0):
        band = sample.between(start, end * width)
        (low, high), count = sample.intervals.ages, sample.intervals.count
        if count @ ((low < start) & (high > start)) <= _MOST_CUT * band.failures[0]:
            break
    return Posterior(band.condensed, [_WEAR_OUT]) if band.oldest_sound_age[0] > start else None


class Observed(NamedTuple):
    """Further times beyond an age, from the Kaplan–Meier survival of the units that were seen to pass it."""

    shown: float = 0.0  # the share gamma is shown to last this long
    estimate: float = np.inf  # the survival falls below gamma
    doubted: float = np.inf  # it has done so, on enough failures to stand against a law
    refuted: float = np.inf  # it is shown to have done so
    units: int = 0


_FAILURES_AGAINST_A_LAW = 5  # a judgement: fewer may be chance
_JUST_BEFORE = 1 - 1e-5  # too close to show in any printed figure


@dataclass(frozen=True, eq=False)
class Service:
    """A row for each life."""

    entry: Floats
    sound: Floats  # the last age at which it is known to have worked
    end: Floats
    failed: Bools
    count: Floats

    def take(self, rows: np.ndarray) -> "Service":
        return Service(**{name: column[rows] for name, column in vars(self).items()})


@quietly
def observed(lives: Service, age: float, gamma: float, confidence: float, tests: int = 1) -> Observed:
    """A failure between inspections counts at the first for what is shown, and at the second for the rest.

    A refutation must stand out among `tests` such groups, each of which a law may refuse too.
    """
    lives = lives.take(lives.end > age)
    if not len(lives.end):
        return Observed()
    time, survival, _, size = _steps(replace(lives, end=np.maximum(lives.sound, age)), age)
    before = np.r_[1.0, survival[:-1]]
    holds = special.betaincinv(size * before, size * (1 - before) + 1, 1 - confidence) >= gamma
    shown = time[np.logical_and.accumulate(holds)].max(initial=0.0)

    time, survival, failures, size = _steps(lives.take(lives.sound >= age), age)
    upper = special.betaincinv(size * survival + 1, size * (1 - survival), confidence ** (0.5 / tests))
    below, refuted = survival < gamma - 1e-12, upper < gamma
    doubted = refuted | (below & (failures >= _FAILURES_AGAINST_A_LAW))
    times = (float(time[when].min(initial=np.inf)) for when in (below, doubted, refuted))
    estimate, doubted_from, refuted_from = times
    return Observed(float(shown), estimate, doubted_from, refuted_from, int(lives.count.sum()))


def _steps(lives: Service, age: float) -> tuple[Floats, Floats, Floats, Floats]:
    """At each end of a life: the time since `age`, the survival and the failures so far, and Peto's
    effective number of units, which is 0 from any gap in the watch on.
    """
    ends, failing, _, survival = kaplan_meier(
        lives.end, lives.count, lives.count * lives.failed, entries=(lives.entry, lives.count)
    )
    just_after_previous = np.nextafter(np.r_[age, ends[:-1]][: len(ends)], np.inf)
    entered_since = count_from(just_after_previous, lives.entry, lives.count)
    throughout = count_from(ends, lives.end, lives.count) - entered_since
    size = np.fmin.accumulate(throughout / np.r_[1.0, survival[:-1]])
    # A unit that fails at the very end of a time has not lasted it.
    return (ends - age) * np.where(failing > 0, _JUST_BEFORE, 1.0), survival, np.cumsum(failing), size
