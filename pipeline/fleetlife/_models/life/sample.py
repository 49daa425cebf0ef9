"""Lives as the likelihood sees them: sorted, with ties merged, for one group or many."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run
from fleetlife._models.stored import stored_as

_KINDS = ("exact", "intervals", "survived", "entered")
_BINS = 20  # bands of a condensed sample; a limit on time and on the size of models.json
_FEW_ROWS = 3 * _BINS


def evenly(*scales: Floats) -> Floats:
    """A position from 0 to 1 that advances whenever any of these rising scales does."""
    first, *others = ((scale - scale[0]) / (len(scales) * (scale[-1] - scale[0] or 1)) for scale in scales)
    return sum(others, first)


@dataclass(frozen=True, eq=False)
class Tally:
    """Counted rows of one kind, sorted by group and age. `ages` has one row, or two for intervals."""

    ages: Floats
    count: Floats
    group: Ints

    @classmethod
    def of(cls, rows: Bools, ages: list[Floats], count: Floats, group: Ints | None) -> "Tally":
        at = np.flatnonzero(rows)
        if group is None and len(ages) == 1 and (count[at] == 1).all():
            # Sorting the ages themselves is several times faster than sorting their rows.
            distinct, repeats = np.unique(ages[0][at], return_counts=True)
            return cls(distinct[None], repeats.astype(float), np.zeros(len(distinct), dtype=np.intp))
        at = at[np.argsort(ages[-1][at])]
        for key in ages[:-1] if group is None else [*ages[:-1], group]:
            at = at[np.argsort(key[at], kind="stable")]
        columns = np.stack([column[at] for column in ages])
        codes = np.zeros(len(at), dtype=np.intp) if group is None else group[at].astype(np.intp)
        first = first_of_run(codes, *columns)
        if first.all():
            return cls(columns, count[at], codes)
        starts = np.flatnonzero(first)
        return cls(columns[:, starts], np.add.reduceat(count[at], starts), codes[starts])

    @property
    def age(self) -> Floats:
        return self.ages[-1]

    @cached_property
    def _starts(self) -> Ints:
        return np.flatnonzero(first_of_run(self.group))

    def of_row(self, per_group: Floats) -> Floats:
        return per_group if len(per_group) == 1 else per_group[self.group]

    def total(self, values: Floats | float, groups: int) -> Floats:
        return self.reduce(np.add, values * self.count, groups, 0.0)

    def reduce(self, how: np.ufunc, values: Floats, groups: int, empty: float) -> Floats:
        result = np.full(groups, empty)
        result[self.group[self._starts]] = how.reduceat(values, self._starts)
        return result

    def select(self, groups: Bools) -> "Tally":
        rows = groups[self.group]
        return Tally(self.ages[:, rows], self.count[rows], (np.cumsum(groups) - 1)[self.group[rows]])

    def take(self, rows: Bools) -> "Tally":
        return Tally(self.ages[:, rows], self.count[rows], self.group[rows])

    def condensed(self) -> "Tally":
        """Two weighted ages for each narrow band, with its count and first three moments of log age."""
        if len(self.count) <= _FEW_ROWS:
            return self
        logs = np.log(self.age)
        # Bands are narrow in rank, age and log age, and narrowest at the top, where steep laws bend.
        place = evenly(np.cumsum(self.count), self.age, logs, np.exp(16 * (logs - logs[-1])))
        starts = np.unique(np.searchsorted(place, np.arange(_BINS) * (1 / _BINS + 1e-9)))
        count = np.add.reduceat(self.count, starts)
        mean = np.add.reduceat(self.count * logs, starts) / count
        gap = logs - np.repeat(mean, np.diff(starts, append=len(logs)))
        squares = self.count * gap * gap
        variance = np.maximum(np.add.reduceat(squares, starts) / count, 1e-26)
        lean = np.add.reduceat(squares * gap, starts) / count / (2 * variance)
        reach = np.sqrt(variance + lean**2)
        ages = np.exp(np.column_stack([mean + lean - reach, mean + lean + reach])).ravel()
        counts = (count[:, None] * np.column_stack([1 + lean / reach, 1 - lean / reach]) / 2).ravel()
        return Tally(ages[None], counts, np.zeros(len(ages), dtype=np.intp))


def _tally_as_lists(tally: Tally) -> list[list[float]]:
    return [*tally.ages.tolist(), tally.count.tolist()]


def _tally_from_lists(lists: list[list[float]]) -> Tally:
    rows = np.array(lists, dtype=float)
    return Tally(ages=rows[:-1], count=rows[-1], group=np.zeros(rows.shape[1], dtype=np.intp))


# Only a sample of one group is ever stored.
_StoredTally = Annotated[Tally, stored_as(list[list[float]], write=_tally_as_lists, read=_tally_from_lists)]
_StoredCount = Annotated[
    Floats, stored_as(int, write=lambda count: int(count[0]), read=lambda count: np.array([count], float))
]


def _tally(*pieces: Tally | tuple[Floats, Floats]) -> Tally:
    """Of one group, from tallies or from ages with their counts."""
    pairs = [(piece.age, piece.count) if isinstance(piece, Tally) else piece for piece in pieces]
    age, count = map(np.concatenate, zip(*pairs, strict=True))
    return Tally.of(count > 0, [age], count, None)


@dataclass(frozen=True, eq=False)
class LifeSample:
    """Figures that describe it are arrays with one entry a group; a plain sample is one group."""

    exact: _StoredTally  # failures at a known age
    intervals: _StoredTally  # failures between two ages; the first is 0 for left censoring
    survived: _StoredTally
    entered: _StoredTally  # ages above 0 at which observation began
    # Failures at age 0. They are a separate share of the units and tell nothing of those that did start.
    dead_on_arrival: _StoredCount

    @classmethod
    def from_table(cls, lives: Any, group: Ints | None = None, groups: int = 1) -> "LifeSample":
        """From a DataFrame or a dict of arrays: age, failed, and optionally count, entry_age, last_good_age.

        `group` numbers each row's group, from 0 to `groups` − 1.
        """
        age, failed = np.asarray(lives["age"], dtype=float), np.asarray(lives["failed"], dtype=bool)
        count, entry, last_good = (
            np.asarray(lives[name], dtype=float) if name in lives else np.broadcast_to(default, age.shape)
            for name, default in (("count", 1.0), ("entry_age", 0.0), ("last_good_age", np.nan))
        )
        entry = np.minimum(entry, age)
        # A unit was sound when its observation began, whatever its last inspection says.
        last_good = np.maximum(last_good, entry)
        used = (count > 0) & (age > 0) & (failed | (age > entry))
        between = failed & (last_good < age)
        if group is not None:
            group = group.astype(np.min_scalar_type(groups))  # small integers sort by radix
        at_zero = failed & (age == 0)
        owners = np.zeros(at_zero.sum(), dtype=np.intp) if group is None else group[at_zero].astype(np.intp)
        return cls(
            exact=Tally.of(used & failed & ~between, [age], count, group),
            intervals=Tally.of(used & between, [last_good, age], count, group),
            survived=Tally.of(used & ~failed, [age], count, group),
            entered=Tally.of(used & (entry > 0), [entry], count, group),
            dead_on_arrival=np.bincount(owners, count[at_zero], groups).astype(float),
        )

    @property
    def groups(self) -> int:
        return len(self.dead_on_arrival)

    @cached_property
    def failures(self) -> Floats:
        return np.round(self.exact.total(1.0, self.groups) + self.intervals.total(1.0, self.groups))

    @cached_property
    def units(self) -> Floats:
        return self.failures + np.round(self.survived.total(1.0, self.groups))

    @cached_property
    def oldest_sound_age(self) -> Floats:
        """The greatest age that any unit is known to have reached."""
        kinds = self.exact, self.intervals, self.survived
        return np.max([kind.reduce(np.maximum, kind.ages[0], self.groups, 0.0) for kind in kinds], axis=0)

    @cached_property
    def youngest_watched_age(self) -> Floats:
        """Above 0 only where every unit entered late."""
        all_late = np.round(self.entered.total(1.0, self.groups)) >= self.units
        return np.where(all_late, self.entered.reduce(np.minimum, self.entered.age, self.groups, 0.0), 0.0)

    @property
    def signed_kinds(self) -> tuple[tuple[Tally, int], ...]:
        """Each tally with the sign that it has in the time at risk."""
        return (self.exact, 1), (self.intervals, 1), (self.survived, 1), (self.entered, -1)

    def stretched(self, factor: float) -> "LifeSample":
        kinds: dict[str, Any] = {name: getattr(self, name) for name in _KINDS}
        return replace(self, **{name: replace(kind, ages=kind.ages * factor) for name, kind in kinds.items()})

    def joined(self, other: "LifeSample") -> "LifeSample":
        """Two single groups as one, condensed. `other`'s failures between inspections stand at the middle."""
        return LifeSample(
            _tally(self.exact, other.exact, (other.intervals.ages.mean(axis=0), other.intervals.count)),
            self.intervals,
            _tally(self.survived, other.survived),
            _tally(self.entered, other.entered),
            self.dead_on_arrival,
        ).condensed

    def watched_from(self, start: float) -> "LifeSample":
        """A single group, as if it had been watched only from that age."""
        exact, intervals, survived, entered = (kind.take(kind.age > start) for kind, _ in self.signed_kinds)
        at_risk = sum(sign * kind.count @ (kind.age > start) for kind, sign in self.signed_kinds)
        intervals = replace(intervals, ages=np.maximum(intervals.ages, start))
        entered = _tally(entered, (np.array([start]), np.array([at_risk])))
        return LifeSample(exact, intervals, survived, entered, np.zeros(1))

    def of_group(self, group: int) -> "LifeSample":
        return self.select(np.arange(self.groups) == group)

    def select(self, groups: Bools) -> "LifeSample":
        if groups.all():
            return self
        exact, intervals, survived, entered = (getattr(self, kind).select(groups) for kind in _KINDS)
        return LifeSample(exact, intervals, survived, entered, self.dead_on_arrival[groups])

    @cached_property
    def condensed(self) -> "LifeSample":
        """A single group in few rows, with practically the same likelihood. Intervals stay as they are."""
        kinds = self.exact, self.survived, self.entered
        if all(len(kind.count) <= _FEW_ROWS for kind in kinds):
            return self
        exact, survived, entered = (kind.condensed() for kind in kinds)
        return LifeSample(exact, self.intervals, survived, entered, self.dead_on_arrival)
