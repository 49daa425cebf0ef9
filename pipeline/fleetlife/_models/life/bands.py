"""A part's lives as failures and service in narrow bands of age.

A hazard curve is then a row of numbers, what it gains in each band, and the likelihoods of a thousand curves
are two matrix products. Every table here changes smoothly with the ages.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from fleetlife._base.arrays import Floats
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.sample import LifeSample, Tally

_WITHIN, _BEYOND = 64, 28  # bands up to the greatest age, and past it; limits on time
_FARTHEST = 7.0  # in log age past the greatest
_FEW_FAILURES = 20  # so many draw the bands towards themselves with half the strength that many do
_MOST_INTERVALS = 150  # more are merged; a limit on time
_MOST_HAZARD, _LEAST_HAZARD = 1e100, 1e-200  # their sums and ratios stay within the range of a float


class Levels(NamedTuple):
    """What the lives say of the factor on each curve."""

    log_likelihood: Floats  # with the factor integrated out
    failures: Floats  # how many exact failures would fix it as closely
    exposure: Floats  # the factor is a mean count of so many failures, over this


@dataclass(frozen=True, eq=False)
class Bands:
    ends: Floats  # the first band starts at age 0
    service: Floats  # how many units went through each band; one that went halfway counts a half
    failed: Floats  # exact failures, shared between the nearest two bands
    overlaps: Floats  # for each interval in which failures were found, its share of each band
    found: Floats  # those failures
    failures: float
    greatest_age: float
    late_age: float  # a smooth stand-in for the oldest age reached
    usual_age: float  # at failure

    @classmethod
    def of(cls, lives: LifeSample) -> Self:
        """`lives` are one condensed group with some service."""
        intervals = _merged(lives.intervals)
        sound = [(kind.ages[0], sign * kind.count) for kind, sign in lives.signed_kinds]
        greatest = max(kind.age.max(initial=0.0) for kind, _ in lives.signed_kinds)
        reached, units = (np.concatenate(column) for column in zip(*sound[:3], strict=True))
        emphasis = units * (reached / reached.max()) ** 8
        late = float(emphasis @ reached / emphasis.sum())
        ages = np.r_[lives.exact.age, intervals.ages.mean(axis=0)]
        counts = np.r_[lives.exact.count, intervals.count]
        ends = _band_ends(ages, counts, greatest)
        starts = np.r_[0.0, ends[:-1]]

        def covered(age: Floats) -> Floats:
            return np.clip((age[:, None] - starts) / (ends - starts), 0, 1)

        service = sum(count @ covered(age) for age, count in (sound[0], *sound[2:]))
        service += intervals.count @ covered(intervals.ages[0])
        place = np.interp(np.log(lives.exact.age), np.log((starts + ends) / 2), np.arange(len(ends)))
        return cls(
            ends=ends,
            service=np.maximum(service, 0.0),
            failed=lives.exact.count @ np.maximum(1 - np.abs(place[:, None] - np.arange(len(ends))), 0),
            overlaps=covered(intervals.ages[1]) - covered(intervals.ages[0]),
            found=intervals.count,
            failures=float(lives.failures[0]),
            greatest_age=float(greatest),
            late_age=late,
            usual_age=float(np.exp((counts @ np.log(ages) + np.log(late) / 2) / (counts.sum() + 0.5))),
        )

    @property
    def widths(self) -> Floats:
        return np.diff(self.ends, prepend=0.0)

    @property
    def middles(self) -> Floats:
        return self.ends - self.widths / 2

    @property
    def share_failed(self) -> Floats:
        """The share of the failures that had come by the middle of each band, damped if they are few."""
        failed = self.failed + self.found @ (self.overlaps / self.overlaps.sum(axis=1, keepdims=True))
        return (np.cumsum(failed) - failed / 2) / (self.failures + _FEW_FAILURES)

    def gains_of(self, laws: Law) -> Floats:
        """Return what each of an array of laws gains in cumulative hazard, shaped (laws, bands)."""
        return self.gains(-laws[:, None].log_survival(self.ends))

    def gains(self, hazards: Floats) -> Floats:
        """The same from cumulative hazards at the bands' ends."""
        return np.fmax(np.diff(np.fmin(hazards, _MOST_HAZARD), prepend=0.0), _LEAST_HAZARD)

    @quietly
    def log_likelihood(self, gains: Floats) -> Floats:
        """Of curves as they stand, up to a constant that all share."""
        between = np.log(-np.expm1(-gains @ self.overlaps.T)) @ self.found
        return self._at_failures(gains) + between - gains @ self.service

    @quietly
    def levels(self, gains: Floats) -> Levels:
        """Of curves whose height is open. The mean count of failures has the same prior under each."""
        exposure, exact = gains @ self.service, self.failed.sum()
        if not len(self.found):
            height = self._at_failures(gains) - exact * np.log(exposure)
            return Levels(_usable(height), np.full(len(gains), self.failures), exposure)
        within = gains @ self.overlaps.T
        factor = self.failures / (exposure + within @ self.found / 2)
        for _ in range(8):  # Newton's method in the log of the factor, on a concave likelihood
            risk = np.clip(factor[:, None] * within, 1e-12, 500)
            pull = risk / np.expm1(risk)
            bend = factor * exposure + (pull * (pull + risk - 1)) @ self.found
            factor *= np.exp(np.clip((exact + pull @ self.found - factor * exposure) / bend, -2, 2))
        failures = np.clip(bend, 0.5, self.failures)
        height = self.log_likelihood(gains * factor[:, None])
        return Levels(_usable(height), failures, failures / factor)

    def _at_failures(self, gains: Floats) -> Floats:
        hit = np.flatnonzero(self.failed)
        return np.log(gains[:, hit]) @ self.failed[hit]


def _usable(log_likelihood: Floats) -> Floats:
    return np.where(np.isfinite(log_likelihood), log_likelihood, -np.inf)


def _band_ends(failure_ages: Floats, counts: Floats, greatest: float) -> Floats:
    """Bands are narrow in age, in log age and in failures. Past the greatest age they widen."""
    first = min(failure_ages.min(initial=np.inf) / 2, greatest / 300)
    logs = np.log(failure_ages / greatest)
    marks = np.unique(np.r_[np.linspace(np.log(first / greatest), 0, 200), logs])
    order = np.argsort(logs, kind="stable")
    passed = np.cumsum(counts[order]) - counts[order] / 2
    # Each failure is spread over a thousandth of its age, so that tied ones leave no band empty.
    by_failures = sum(
        np.interp(marks + shift, np.r_[marks[0], logs[order], 1e-3], np.r_[0, passed, counts.sum()])
        for shift in (-1e-3, 0, 1e-3)
    ) / (3 * (counts.sum() + _FEW_FAILURES))
    place = 1 - marks / marks[0] + 1.5 * np.exp(marks) + by_failures
    within = np.interp(np.linspace(place[0], place[-1], _WITHIN), place, marks)
    beyond = np.geomspace(np.clip(-within[-2], 1e-3, 0.03), _FARTHEST, _BEYOND)
    return greatest * np.exp(np.r_[within, beyond])


@quietly
def _merged(intervals: Tally) -> Tally:
    """Intervals that end at about the same age, and are about as wide, stand together at their mean."""
    if len(intervals.count) <= _MOST_INTERVALS:
        return intervals
    low, high = intervals.ages
    order = np.argsort(high, kind="stable")
    rank = np.empty(len(high))
    rank[order] = np.cumsum(intervals.count[order]) / intervals.count.sum()
    width = np.floor(6 * (1 - low / high))
    _, cell = np.unique(np.floor(60 * rank + 20 * high / high.max()) * 7 + width, return_inverse=True)
    total = sparse.csr_array((intervals.count, (cell, np.arange(len(cell)))))
    count = total.sum(axis=1)
    return Tally((total @ intervals.ages.T).T / count, count, np.zeros(len(count), dtype=np.intp))
