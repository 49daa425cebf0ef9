"""Failures and life expiries to come, from a seeded simulation of every position in the fleet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetlife.models._arrays import Floats, Ints, first_of_run
from fleetlife.models._life.law import Law
from fleetlife.models._obstacles import MOST_UNITS_IN_A_POSITION, Obstacle, ObstacleError

# Shares of the oldest age: 1% apart at the top, and ever wider down to a billionth.
_DEPTHS = np.linspace(1, 0, 140)
_SHARES = np.exp(-1.5 * _DEPTHS - 19 * _DEPTHS**7)
_LOG_HAZARD_LIMIT = 300.0


class HazardTable:
    """Interpolates on Weibull paper, which is exact for a Weibull law and close for the others."""

    def __init__(self, laws: Sequence[Law], oldest: float, speeds: Floats | float = 1.0) -> None:
        """Each of `laws` is an array of laws. They are numbered in order, and serve ages up to `oldest`.

        `speeds` has a factor for each law by which its time runs faster.
        """
        self._oldest = oldest
        self._log_shares = np.log(_SHARES)
        ends = np.cumsum([len(law.values[0]) for law in laws])
        ages = np.split(np.broadcast_to(oldest * speeds, ends[-1])[:, None] * _SHARES, ends[:-1])
        hazards = np.concatenate(
            [-law[:, None].log_survival(own) for law, own in zip(laws, ages, strict=True)]
        )
        limit = np.exp(_LOG_HAZARD_LIMIT)
        logs = np.log(np.clip(hazards, 1 / limit, limit))
        # Rows rise strictly and follow one another, so that one search inverts them all.
        self._logs = np.maximum.accumulate(logs, axis=1) + 1e-8 * np.arange(len(_SHARES))
        self._rises = np.diff(self._logs, append=self._logs[:, -1:])
        self._offsets = 3 * _LOG_HAZARD_LIMIT * np.arange(len(hazards))
        self._keys = (self._logs + self._offsets[:, None]).ravel()

    def __len__(self) -> int:
        return len(self._logs)

    def hazard_by(self, law: Ints, age: Floats) -> Floats:
        """Each law at its own age."""
        node, part = self._place(age)
        at = law * len(_SHARES) + node
        return np.exp(self._logs.take(at) + part * self._rises.take(at))

    def hazards_across(self, laws: Ints, ages: Floats) -> Floats:
        """Every law, a row each, at every age."""
        node, part = self._place(ages)
        logs = self._rises[laws].take(node, axis=1)
        logs *= part
        logs += self._logs[laws].take(node, axis=1)
        return np.exp(logs, out=logs)

    def _place(self, age: Floats) -> tuple[Ints, Floats]:
        """The node below each age, and the share of the way to the next. Age 0 lies far below them all."""
        log_share = np.log(np.maximum(age / self._oldest, _SHARES[0]))
        place = np.interp(log_share, self._log_shares, np.arange(len(_SHARES)))
        node = place.astype(np.intp)
        return node, np.where(age > 0, place - node, -1e12)

    def age_at(self, law: Ints, hazard: Floats) -> Floats:
        key = np.log(np.maximum(hazard, np.exp(-_LOG_HAZARD_LIMIT))) + self._offsets[law]
        first = law * len(_SHARES)
        node = np.clip(np.searchsorted(self._keys, key) - first - 1, 0, len(_SHARES) - 2)
        below, above = self._keys[first + node], self._keys[first + node + 1]
        part = np.clip((key - below) / (above - below), 0, 1)
        return self._oldest * np.exp(self._log_shares[node] + part * np.diff(self._log_shares)[node])


_EVENTS_FOR_MEAN = 12_000
_GOLDEN_RATIO = (1 + 5**0.5) / 2
# Beyond this many events in one future, a share of the fleet stands for all of it.
_MOST_EVENTS_IN_FUTURE = 20_000
_BLOCK = 1_000_000
# A future with this many times the units and the usual events together is counted as endless.
_RUNAWAY = 20


class Positions(NamedTuple):
    """Places that each hold a unit. Times are on the forecast's axis, and ages on the law's."""

    virtual_age: Floats
    since_renewal: Floats  # the age that minimal repair would leave
    pace: Floats  # age gained in a unit of time
    expires: Floats  # when the present unit's assigned life runs out; inf if never
    term: Floats  # how long a new unit's assigned life lasts
    repairs_left: Floats  # 0: a failure brings a new unit; inf: no limit

    def take(self, rows: np.ndarray) -> "Positions":
        return Positions(*(column[rows] for column in self))


class Demand(NamedTuple):
    """A row for each future, a column for each period."""

    failures: Floats
    expiries: Floats


@dataclass(frozen=True, eq=False)
class Fleet:
    positions: Positions
    count: Floats
    edges: Floats  # of the periods, from 0
    kept: float = 0.0  # the share of its age that a repair leaves a unit
    max_repairs: float = 0.0  # of a new unit

    def merged(self) -> "Fleet":
        """Sorted, with equal positions counted together, so that the draws do not depend on the rows."""
        # Single precision makes equal what differs only by rounding.
        keys = [(column / (np.max(column[np.isfinite(column)], initial=0) or 1)) for column in self.positions]
        keys = [key.astype(np.float32) for key in keys]
        order = np.lexsort(keys)
        starts = np.flatnonzero(first_of_run(*(key[order] for key in keys)))
        count = np.add.reduceat(self.count[order], starts)
        return Fleet(self.positions.take(order[starts]), count, self.edges, self.kept, self.max_repairs)

    def first_failures(self, laws: Law) -> Floats:
        """Under each of an array of laws, how many of the present units are expected to fail."""
        further = self.positions.pace * np.minimum(self.positions.expires, self.edges[-1])
        lasting = laws[:, None].log_conditional_survival(self.positions.virtual_age, further)
        return -np.expm1(lasting) @ self.count

    def hazards(self, laws: Sequence[Law], speeds: Floats | float = 1.0) -> HazardTable:
        oldest = np.maximum(self.positions.virtual_age, self.kept * self.positions.since_renewal)
        return HazardTable(laws, float(np.max(oldest + self.positions.pace * self.edges[-1])), speeds)


class _Draws:
    """The chance in a simulation."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng

    def failing(self, count: Ints, chance: Floats) -> Ints:
        # Most positions hold one unit, for which a uniform draw is several times quicker.
        failing = (self._rng.random(chance.shape) < chance).astype(np.int64)
        several = np.flatnonzero(count > 1)
        failing[:, several] = self._rng.binomial(count[several], chance[:, several])
        return failing

    def first_shares(self, size: int) -> Floats:
        return self._rng.random(size)

    def hazards(self, size: int) -> Floats:
        return self._rng.standard_exponential(size)


class _EvenDraws(_Draws):
    """Evenly spread, for a mean with far less simulation error. They cannot give an interval."""

    def failing(self, count: Ints, chance: Floats) -> Ints:
        return np.minimum(_apportioned((count * chance).ravel()), count)[None]

    def first_shares(self, size: int) -> Floats:
        return (np.arange(size) + 0.5) * _GOLDEN_RATIO % 1

    def hazards(self, size: int) -> Floats:
        return -np.log((self._rng.permutation(size) + self._rng.random(size)) / max(size, 1))


def _apportioned(amounts: Floats) -> Ints:
    """Whole numbers whose running total stays closest to that of `amounts`."""
    return np.diff(np.floor(np.cumsum(amounts) + 0.5), prepend=0).astype(np.int64)


def expected_demand(fleet: Fleet, law: Law) -> Demand:
    """The mean demand under one law, as a single future of many copies of the fleet."""
    table, draws = fleet.hazards([law[None]]), _EvenDraws(np.random.default_rng(0))
    expiring = fleet.count @ (fleet.positions.expires <= fleet.edges[-1])
    first = max(float(fleet.first_failures(law[None])[0] + expiring), 1e-8 * fleet.count.sum())
    # A position that sees many units in turn evens out its own luck, and so needs fewer copies.
    lives = max(1.0, float(np.max(fleet.positions.pace) * fleet.edges[-1] / law.quantile(0.5)))
    copies = _EVENTS_FOR_MEAN / (first * min(np.sqrt(lives), 100))
    # Whole copies keep a certain expiry a whole number.
    return _simulate(fleet, table, np.ceil(copies) if copies > 0.25 else copies, draws, np.inf)


def possible_demands(
    fleet: Fleet, table: HazardTable, usual_events: float, rng: np.random.Generator
) -> Demand:
    """A future for each law in `table`. Under a law that allows almost no life, failures are infinite."""
    copies = min(1.0, _MOST_EVENTS_IN_FUTURE / (usual_events + 1))
    return _simulate(
        fleet, table, copies, _Draws(rng), _RUNAWAY * (usual_events + fleet.count.sum()) * copies
    )


def _simulate(fleet: Fleet, table: HazardTable, copies: float, draws: _Draws, most_failures: float) -> Demand:
    count = _apportioned(fleet.count * copies)
    positions, count = fleet.positions.take(count > 0), count[count > 0]
    demand = Demand(*np.zeros((2, len(table), len(fleet.edges) - 1)))
    # Few enough futures at a time that even one event for every unit fits in memory.
    block = max(1, _BLOCK // max(int(count.sum()), 1))
    for first in range(0, len(table), block):
        run = _Run(fleet, table, demand, draws, most_failures)
        run.follow(run.first_events(np.arange(first, min(first + block, len(table))), positions, count))
    return Demand(demand.failures / copies, demand.expiries / copies)


class _Events(NamedTuple):
    future: Ints
    time: Floats
    failed: np.ndarray
    positions: Positions  # as they stand at the event


@dataclass(frozen=True, eq=False)
class _Run:
    fleet: Fleet
    table: HazardTable
    demand: Demand  # filled as events are met
    draws: _Draws
    most_failures: float  # a future is followed no further past this

    def first_events(self, futures: Ints, positions: Positions, count: Ints) -> _Events:
        """Most units see the horizon out, so only the number that do not is drawn for each position."""
        end = self.fleet.edges[-1]
        stop = np.clip(positions.expires, 0, end)
        spent = self.table.hazards_across(futures, positions.virtual_age)
        reached = self.table.hazards_across(futures, positions.virtual_age + positions.pace * stop)
        chance = -np.expm1(np.minimum(spent - reached, 0))
        failing = self.draws.failing(count, chance)
        happening = np.where(positions.expires <= end, count, failing).ravel()
        cell = np.flatnonzero(happening)
        happening = happening[cell]
        cell = np.repeat(cell, happening)
        rank = np.arange(len(cell)) - np.repeat(np.cumsum(happening) - happening, happening)
        future, rows = futures[cell // len(count)], cell % len(count)
        failed = rank < failing.ravel()[cell]
        at = cell[failed]
        hazard = spent.ravel()[at] - np.log1p(-self.draws.first_shares(len(at)) * chance.ravel()[at])
        return self._events(future, np.zeros(len(cell)), stop[rows], positions.take(rows), failed, hazard)

    def follow(self, events: _Events) -> None:
        for _ in range(MOST_UNITS_IN_A_POSITION):
            if not len(events.time):
                return
            self._record(events)
            events = self._without_runaways(events)
            events = self._next_events(events.future, events.time, self._restored(events))
        raise ObstacleError(Obstacle.ENDLESS_DEMAND)

    def _record(self, events: _Events) -> None:
        periods = len(self.fleet.edges) - 1
        cell = events.future * periods + np.searchsorted(self.fleet.edges[1:-1], events.time)
        for tally, rows in zip(self.demand, (events.failed, ~events.failed), strict=True):
            tally += np.bincount(cell[rows], minlength=tally.size).reshape(tally.shape)

    def _without_runaways(self, events: _Events) -> _Events:
        runaway = self.demand.failures.sum(axis=1) > self.most_failures
        if not runaway.any():
            return events
        self.demand.failures[runaway] = np.inf
        on = ~runaway[events.future]
        return _Events(events.future[on], events.time[on], events.failed[on], events.positions.take(on))

    def _restored(self, events: _Events) -> Positions:
        """After the repair, or with a new unit in place."""
        old = events.positions
        repaired = events.failed & (old.repairs_left > 0)
        since_renewal = old.since_renewal * repaired
        return old._replace(
            virtual_age=self.fleet.kept * since_renewal,
            since_renewal=since_renewal,
            expires=np.where(repaired, old.expires, events.time + old.term),
            repairs_left=np.where(repaired, old.repairs_left - 1, self.fleet.max_repairs),
        )

    def _next_events(self, future: Ints, now: Floats, positions: Positions) -> _Events:
        end = self.fleet.edges[-1]
        stop = np.minimum(positions.expires, end)
        hazard = self.draws.hazards(len(now))
        if self.fleet.kept:
            hazard += self.table.hazard_by(future, positions.virtual_age)
        failed = hazard < self.table.hazard_by(future, positions.virtual_age + positions.pace * (stop - now))
        on = np.flatnonzero(failed | (positions.expires <= end))
        return self._events(future[on], now[on], stop[on], positions.take(on), failed[on], hazard[failed])

    def _events(
        self,
        future: Ints,
        now: Floats,
        stop: Floats,
        positions: Positions,
        failed: np.ndarray,
        hazard: Floats,
    ) -> _Events:
        """Units that fail do so on reaching `hazard`; the others expire at `stop`."""
        gained = self.table.age_at(future[failed], hazard) - positions.virtual_age[failed]
        time = stop.copy()
        time[failed] = np.minimum(now[failed] + np.maximum(gained, 0) / positions.pace[failed], stop[failed])
        since_renewal = positions.since_renewal + (time - now) * positions.pace
        return _Events(future, time, failed, positions._replace(since_renewal=since_renewal))
