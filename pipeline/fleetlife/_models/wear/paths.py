"""Many units' readings of one parameter as flat arrays, and the parameter's limits."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run


@dataclass(frozen=True)
class Paths:
    """Readings sorted by path and age. A path is one life of one unit, and ages count from its start."""

    label: Ints  # of each reading's path, rising
    age: Floats
    value: Floats
    stepped: Bools  # the change that led to this reading says nothing of the rate
    averaged: Floats  # how many readings each is the mean of

    @classmethod
    def of(cls, label: Ints, age: Floats, value: Floats) -> "Paths":
        """Of single readings, with no steps."""
        return cls(label, age, value, np.zeros(len(age), dtype=bool), np.ones(len(age)))

    @classmethod
    def none(cls) -> "Paths":
        return cls.of(np.zeros(0, dtype=int), np.zeros(0), np.zeros(0))

    @cached_property
    def is_first(self) -> Bools:
        return first_of_run(self.label)

    @cached_property
    def first(self) -> Ints:
        return np.flatnonzero(self.is_first)

    @cached_property
    def last(self) -> Ints:
        return np.flatnonzero(last_of_run(self.label))

    @cached_property
    def sizes(self) -> Ints:
        return self.last - self.first + 1

    @cached_property
    def position(self) -> Ints:
        """Each reading's place in its path, from 0."""
        return np.arange(len(self.age)) - self.each(self.first)

    @cached_property
    def counts(self) -> Bools:
        """The readings whose change from the one before is evidence of wear."""
        return ~(self.is_first | self.stepped)

    @cached_property
    def change_counts(self) -> Floats:
        return self.total(self.counts.astype(float))

    @property
    def read_again(self) -> int:
        """How many paths hold any evidence of wear."""
        return int(np.count_nonzero(self.change_counts))

    def __len__(self) -> int:
        return len(self.first)

    def each(self, by_path: np.ndarray) -> np.ndarray:
        return by_path.repeat(self.sizes)

    def total(self, by_reading: Floats) -> Floats:
        return np.add.reduceat(by_reading, self.first)

    def total_onwards(self, by_reading: Floats) -> Floats:
        """The sum over each reading and the later ones of its path."""
        before = np.cumsum(by_reading) - by_reading
        return self.each(before[self.last] + by_reading[self.last]) - before

    def after_any(self, marked: Bools) -> Bools:
        """The readings that come after a marked one of their path."""
        before: Ints = np.cumsum(marked) - marked
        return before > self.each(before[self.first])

    def before_any(self, marked: Bools) -> Bools:
        so_far = np.cumsum(marked)
        return so_far < self.each(so_far[self.last])

    def changes(self, by_reading: Floats, origin: Floats | float = 0.0) -> Floats:
        """From the reading before; for a path's first reading, from `origin`."""
        change = np.empty_like(by_reading)
        np.subtract(by_reading[1:], by_reading[:-1], out=change[1:])
        change[self.first] = by_reading[self.first] - origin
        return change

    def where_largest(self, by_reading: Floats) -> Ints:
        """For each path, the last reading that holds its largest value."""
        is_largest = by_reading == self.each(np.maximum.reduceat(by_reading, self.first))
        return np.maximum.reduceat(np.where(is_largest, np.arange(len(by_reading)), 0), self.first)

    def select(self, keep: Bools) -> "Paths":
        return Paths(*(getattr(self, field.name)[keep] for field in fields(self)))

    def with_steps(self, stepped: Bools) -> "Paths":
        return replace(self, stepped=stepped)

    def faster(self, pace: Floats) -> "Paths":
        """With each path's clock running at its own pace."""
        return replace(self, age=self.age * self.each(pace))

    def ranks(self) -> Ints:
        """An order of the paths by their total change, which neither names nor row order can alter."""
        final = self.value[self.last]
        return np.lexsort((self.age[self.last], final, final - self.value[self.first])).argsort()

    def spaced(self, most: int) -> Bools:
        """No more than about `most` readings of each path: its first, its last, and evenly many between."""
        from_last = self.each(self.sizes - 1) - self.position
        return self.is_first | (from_last % self.each(-(-self.sizes // most)) == 0)

    def thinned(self, most: int) -> "Paths":
        if self.sizes.max() <= most:
            return self
        keep = self.spaced(most)
        stepped = np.diff(np.cumsum(self.stepped)[keep], prepend=0) > 0
        return self.select(keep).with_steps(stepped)

    def sample(self, readings: int, least_paths: int) -> "Paths":
        """About that many readings, from paths that are spread evenly from the slowest to the fastest."""
        if len(self.age) <= readings:
            return self
        useful = self.select(self.each(self.change_counts > 0))
        count = len(useful)
        wanted = min(count, max(least_paths, count * readings // len(useful.age)))
        picked = (2 * np.arange(wanted) + 1) * count // (2 * wanted)
        return useful.select(useful.each(np.isin(useful.ranks(), picked))).thinned(2 * readings // wanted + 2)


@dataclass(frozen=True)
class Limits:
    """A side with no limit is infinite."""

    lower: float = -np.inf
    upper: float = np.inf

    @classmethod
    def one_sided(cls, limit: float, start: float) -> "Limits":
        return cls(upper=limit) if limit >= start else cls(lower=limit)

    @property
    def sides(self) -> list[tuple[float, float]]:
        """Each limit, with the direction (+1 or -1) in which it lies."""
        both = (self.upper, 1.0), (self.lower, -1.0)
        return [(limit, sign) for limit, sign in both if np.isfinite(limit)]

    def reached_by(self, value: Floats) -> Bools:
        return (value >= self.upper) | (value <= self.lower)

    def margin(self, start: float) -> float:
        """The distance from `start` to the nearer limit, as a scale: it is never 0."""
        return min(abs(limit - start) for limit, _ in self.sides) or abs(start) or 1.0
