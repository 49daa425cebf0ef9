"""The demand for spares, from a seeded simulation of every position in the fleet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr, ndtri

from fleetlife._base.arrays import Floats, Ints, first_of_run, paired
from fleetlife._base.obstacles import MOST_UNITS_IN_A_POSITION, Obstacle, ObstacleError
from fleetlife._models.hazard_table import HazardTable
from fleetlife._models.life.law import Law, quietly

_EVENTS_FOR_MEAN = 12_000  # so many random events would give the mean to about 1%
_GOLDEN_RATIO = (1 + 5**0.5) / 2
# Beyond this many events in one future, a share of the fleet stands for all of it.
_MOST_EVENTS_IN_FUTURE = 20_000
_BLOCK = 1_000_000  # units in all the futures that run at once; a limit on memory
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
    planned: Floats  # when the present unit reaches its fixed age of replacement; inf if never
    overhaul: Floats  # when it is next overhauled; inf if never
    routine: Ints  # its row of `Routines`
    place: Ints  # its own number, under which its demand is tallied

    @property
    def ends(self) -> Floats:
        return np.minimum(np.minimum(self.expires, self.planned), self.overhaul)

    def take(self, rows: np.ndarray) -> "Positions":
        return Positions(*(column[rows] for column in self))


class Demand(NamedTuple):
    """A row for each future, a column for each period."""

    failures: Floats
    expiries: Floats
    planned: Floats
    worn: Floats
    overhauls: Floats


class Expected(NamedTuple):
    by_period: Demand  # one row
    by_position: Demand  # over the whole horizon


@dataclass(frozen=True, eq=False)
class Routines:
    """What stays the same in a position, whichever unit fills it. Wear ends a life at a lognormal time."""

    edges: Floats  # of the periods, a row each: a busy month takes more of a position's own time
    planned_term: Floats
    first_overhaul: Floats  # of a new unit
    between_overhauls: Floats
    worn_median: Floats  # for the present unit, from its last reading
    worn_since: Floats  # that reading
    worn_spread: Floats
    worn_fails: Floats  # the share of such ends that are failures
    new_median: Floats
    new_spread: Floats
    new_fails: Floats

    @classmethod
    def none(cls, edges: Floats) -> Self:
        never, zero = np.full(len(edges), np.inf), np.zeros(len(edges))
        return cls(
            edges,
            planned_term=never,
            first_overhaul=never,
            between_overhauls=never,
            worn_median=never,
            worn_since=zero,
            worn_spread=zero,
            worn_fails=zero,
            new_median=never,
            new_spread=zero,
            new_fails=zero,
        )

    def distinct(self, rows: Ints) -> tuple[Self, Ints]:
        """Return the distinct routines among `rows`, and the index of each row's among those."""
        edges, *others = (values[rows] for values in vars(self).values())
        table = np.column_stack([edges, *others])
        varies = (table != table[0]).any(axis=0)
        order = np.lexsort([np.zeros(len(rows)), *table.T[varies]])
        first = first_of_run(np.zeros(len(rows)), *table[order].T[varies])
        place = np.zeros(len(rows), dtype=int)
        place[order] = np.cumsum(first) - 1
        return type(self)(*(values[order[first]] for values in (edges, *others))), place

    @cached_property
    def wears(self) -> bool:
        return bool(np.isfinite(self.worn_median).any() or np.isfinite(self.new_median).any())

    @cached_property
    def _keys(self) -> np.ndarray:
        return paired(np.arange(len(self.edges))[:, None], self.edges[:, 1:-1]).ravel()

    def period(self, routine: Ints, time: Floats) -> Ints:
        if len(self.edges) == 1:
            return np.searchsorted(self.edges[0, 1:-1], time)
        return np.searchsorted(self._keys, paired(routine, time)) - routine * (self.edges.shape[1] - 2)

    @quietly
    def worn_by(self, routine: Ints, time: Floats, stretch: Floats | float = 1.0) -> Floats:
        """The chance that wear has taken the present unit off."""
        scale = np.log((time + self.worn_since[routine]) / (self.worn_median[routine] * stretch))
        return ndtr(np.nan_to_num(scale, nan=np.inf) / np.maximum(self.worn_spread[routine], 1e-12))

    def worn_at(self, routine: Ints, chance: Floats, stretch: Floats) -> Floats:
        life = self.worn_median[routine] * stretch * np.exp(self.worn_spread[routine] * _score(chance))
        return np.maximum(life - self.worn_since[routine], 0)


def _score(chance: Floats) -> Floats:
    return ndtri(np.clip(chance, 1e-12, 1 - 1e-12))


@dataclass(frozen=True, eq=False)
class Fleet:
    positions: Positions
    count: Floats
    routines: Routines
    end: float  # of the horizon
    kept: float = 0.0  # the share of its age that a repair leaves a unit
    max_repairs: float = 0.0  # of a new unit
    overhaul_renews: bool = False
    merged_into: Ints | None = None  # for each position that there was before `merged`

    def merged(self) -> "Fleet":
        """Sorted, with equal positions counted together, so that the draws do not depend on the rows."""
        # Single precision makes equal what differs only by rounding.
        keys = [
            column / (np.max(column[np.isfinite(column)], initial=0) or 1) for column in self.positions[:-1]
        ]
        keys = [key.astype(np.float32) for key in keys]
        order = np.lexsort(keys)
        first = first_of_run(*(key[order] for key in keys))
        starts = np.flatnonzero(first)
        return replace(
            self,
            positions=self.positions.take(order[starts])._replace(place=np.arange(len(starts))),
            count=np.add.reduceat(self.count[order], starts),
            merged_into=(np.cumsum(first) - 1)[np.argsort(order)],
        )

    def first_failures(self, laws: Law) -> Floats:
        """Under each of an array of laws, how many of the present units are expected to fail."""
        further = self.positions.pace * np.minimum(self.positions.ends, self.end)
        lasting = laws[:, None].log_conditional_survival(self.positions.virtual_age, further)
        return -np.expm1(lasting) @ self.count

    def failing_under(self, table: HazardTable) -> Floats:
        """The same for each law of a table."""
        start = self.positions.virtual_age
        end = start + self.positions.pace * np.clip(self.positions.ends, 0, self.end)
        laws = np.arange(len(table))
        spent = (
            table.hazards_across(some, start) - table.hazards_across(some, end)
            for some in np.array_split(laws, 20)
        )
        return np.concatenate([-np.expm1(np.minimum(each, 0)) @ self.count for each in spent])

    def hazards(self, laws: Sequence[Law], speeds: Floats | float = 1.0) -> HazardTable:
        oldest = np.maximum(self.positions.virtual_age, self.kept * self.positions.since_renewal)
        return HazardTable.of(laws, float(np.max(oldest + self.positions.pace * self.end)) or 1.0, speeds)


class _Draws:
    """The random numbers of a simulation."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng

    def failing(self, count: Ints, chance: Floats) -> Ints:
        # Most positions hold one unit, for which a uniform draw is several times quicker.
        failing = (self._rng.random(chance.shape) < chance).astype(np.int64)
        several = np.flatnonzero((count > 1).any(axis=0))
        failing[:, several] = self._rng.binomial(count[:, several], chance[:, several])
        return np.minimum(failing, count)

    def first_shares(self, size: int) -> Floats:
        return self._rng.random(size)

    def hazards(self, size: int) -> Floats:
        return self._rng.standard_exponential(size)


class _EvenDraws(_Draws):
    """Evenly spread, for a mean with far less simulation error. They cannot give an interval."""

    def failing(self, count: Ints, chance: Floats) -> Ints:
        return np.minimum(_apportioned((count * chance).ravel()), count)

    def first_shares(self, size: int) -> Floats:
        return (np.arange(size) + 0.5) * _GOLDEN_RATIO % 1

    def hazards(self, size: int) -> Floats:
        return -np.log((self._rng.permutation(size) + self._rng.random(size)) / max(size, 1))


def _apportioned(amounts: Floats) -> Ints:
    """Whole numbers whose running total stays closest to that of `amounts`."""
    return np.diff(np.floor(np.cumsum(amounts) + 0.5), prepend=0).astype(np.int64)


def expected_demand(fleet: Fleet, law: Law, factor: float = 1.0) -> Expected:
    """The mean demand under `factor` times a law's hazard, as one future of many copies of the fleet."""
    table, draws = fleet.hazards([law[None]]).times(np.array([factor])), _EvenDraws(np.random.default_rng(0))
    worn = fleet.routines.worn_by(fleet.positions.routine, np.array(fleet.end))
    expiring = fleet.count @ np.maximum(fleet.positions.ends <= fleet.end, worn)
    first = max(float(fleet.first_failures(law[None])[0] + expiring), 1e-8 * fleet.count.sum())
    # A position that sees many units in turn evens out its own luck, and so needs fewer copies.
    lives = max(1.0, float(np.max(fleet.positions.pace) * fleet.end / law.quantile(0.5)))
    copies = _EVENTS_FOR_MEAN / (first * min(np.sqrt(lives), 100))
    # Whole copies keep a certain expiry a whole number.
    whole = np.array([np.ceil(copies) if copies > 0.25 else copies])
    tallies = np.zeros((len(Demand._fields), len(fleet.count)))
    by_period = _simulate(fleet, table, whole, draws, np.inf, np.ones(1), Demand(*tallies))
    return Expected(by_period, Demand(*tallies / whole))


def possible_demands(
    fleet: Fleet,
    table: HazardTable,
    usual_events: float,
    rng: np.random.Generator,
    stretch: Floats | None = None,
) -> Demand:
    """A future for each law in `table`, in which the lives by wear are `stretch` times as long.

    Under a law that allows almost no life, failures are infinite.
    """
    copies = np.full(len(table), min(1.0, _MOST_EVENTS_IN_FUTURE / (usual_events + 1)))
    units = fleet.count.sum() * copies[0]
    if units > _MOST_EVENTS_IN_FUTURE:
        # A doubtful law can fail far more units than the usual one, and its future needs a smaller share.
        heavy = fleet.failing_under(table) * copies / _MOST_EVENTS_IN_FUTURE
        copies /= 4 ** np.floor(np.log(np.maximum(heavy, 1)) / np.log(4))
    most = _RUNAWAY * (usual_events * copies[0] + min(units, 4 * _MOST_EVENTS_IN_FUTURE))
    stretch = np.ones(len(table)) if stretch is None else stretch
    return _simulate(fleet, table, copies, _Draws(rng), most, stretch)


def reshaped(failures: Floats, usual: Floats, factors: Floats, rng: np.random.Generator) -> Floats:
    """Return the counts at `factors` times the rate: thinned, or with more of the `usual`."""
    whole = np.nan_to_num(failures, posinf=0).astype(np.int64)
    return failures - rng.binomial(whole, (1 - factors).clip(0)) + rng.poisson(usual * (factors - 1).clip(0))


def _simulate(
    fleet: Fleet,
    table: HazardTable,
    copies: Floats,
    draws: _Draws,
    most_failures: float,
    stretch: Floats,
    by_position: Demand | None = None,
) -> Demand:
    """`copies` of the fleet for each law. `by_position` is filled with the events of them all."""
    demand = Demand(*np.zeros((len(Demand._fields), len(table), fleet.routines.edges.shape[1] - 1)))
    run = _Run(fleet, table, demand, draws, most_failures, stretch, by_position)
    for share in np.unique(copies):
        count, futures = _apportioned(fleet.count * share), np.flatnonzero(copies == share)
        positions, count = fleet.positions.take(count > 0), count[count > 0]
        # Few enough futures at a time that even one event for every unit fits in memory.
        block = max(1, _BLOCK // max(int(count.sum()), 1))
        for first in range(0, len(futures), block):
            run.run(futures[first : first + block], positions, count)
    return Demand(*(tally / copies[:, None] for tally in demand))


class _Wear(NamedTuple):
    time: Floats  # at which it takes each unit off
    fails: Floats

    @classmethod
    def none(cls, count: int) -> "_Wear":
        return cls(np.full(count, np.inf), np.zeros(count))

    def take(self, rows: np.ndarray) -> "_Wear":
        return _Wear(self.time[rows], self.fails[rows])


class _Events(NamedTuple):
    future: Ints
    time: Floats
    failed: np.ndarray  # by age
    positions: Positions  # as they stand at the event
    wear: _Wear

    def take(self, rows: np.ndarray) -> "_Events":
        positions, wear = self.positions.take(rows), self.wear.take(rows)
        return _Events(self.future[rows], self.time[rows], self.failed[rows], positions, wear)


@dataclass(frozen=True, eq=False)
class _Run:
    fleet: Fleet
    table: HazardTable
    demand: Demand  # filled as events are met
    draws: _Draws
    most_failures: float  # a future is followed no further past this
    stretch: Floats
    by_position: Demand | None

    def run(self, futures: Ints, positions: Positions, count: Ints) -> None:
        """Most units see the horizon out, so only the number that do not is drawn for each position."""
        routines, stop = self.fleet.routines, np.clip(positions.ends, 0, self.fleet.end)
        count = np.broadcast_to(count, (len(futures), len(count)))
        if routines.wears:
            chance = routines.worn_by(positions.routine, stop, self.stretch[futures, None])
            worn = self.draws.failing(count, chance)
            row, column = np.divmod(np.repeat(np.arange(worn.size), worn.ravel()), len(stop))
            future, routine, count = futures[row], positions.routine[column], count - worn
            shares = self.draws.first_shares(len(row)) * chance[row, column]
            time = routines.worn_at(routine, shares, self.stretch[future])
            wear = _Wear(time, routines.worn_fails[routine])
            self._follow(self._next_events(future, np.zeros(len(row)), positions.take(column), wear))
        self._follow(self._first_events(futures, positions, count, stop))

    def _first_events(self, futures: Ints, positions: Positions, count: Ints, stop: Floats) -> _Events:
        spent = self.table.hazards_across(futures, positions.virtual_age)
        reached = self.table.hazards_across(futures, positions.virtual_age + positions.pace * stop)
        chance = -np.expm1(np.minimum(spent - reached, 0))
        failing = self.draws.failing(count, chance)
        happening = np.where(positions.ends <= self.fleet.end, count, failing).ravel()
        cell = np.flatnonzero(happening)
        happening = happening[cell]
        cell = np.repeat(cell, happening)
        rank = np.arange(len(cell)) - np.repeat(np.cumsum(happening) - happening, happening)
        future, rows = futures[cell // len(stop)], cell % len(stop)
        failed = rank < failing.ravel()[cell]
        at = cell[failed]
        hazard = spent.ravel()[at] - np.log1p(-self.draws.first_shares(len(at)) * chance.ravel()[at])
        events = _Events(future, stop[rows], failed, positions.take(rows), _Wear.none(len(rows)))
        return self._timed(events, np.zeros(len(cell)), hazard)

    def _follow(self, events: _Events) -> None:
        for _ in range(MOST_UNITS_IN_A_POSITION):
            if not len(events.time):
                return
            self._record(events)
            events = self._without_runaways(events)
            events = self._next_events(events.future, events.time, *self._restored(events))
        raise ObstacleError(Obstacle.ENDLESS_DEMAND)

    def _record(self, events: _Events) -> None:
        positions, routines = events.positions, self.fleet.routines
        cell = events.future * (routines.edges.shape[1] - 1) + routines.period(positions.routine, events.time)
        worn = ~events.failed & (events.wear.time <= positions.ends)
        expired = ~(events.failed | worn) & (positions.expires <= positions.ends)
        wear_fails = worn * events.wear.fails
        planned = ~(events.failed | worn | expired)
        overhauled = planned & (positions.overhaul < positions.planned)
        shares = events.failed + wear_fails, expired, planned & ~overhauled, worn - wear_fails, overhauled
        for tallies, at in ((self.demand, cell), (self.by_position or (), positions.place)):
            for tally, share in zip(tallies, shares, strict=False):
                if share.any():
                    tally += np.bincount(at, share, tally.size).reshape(tally.shape)

    def _without_runaways(self, events: _Events) -> _Events:
        runaway = self.demand.failures.sum(axis=1) > self.most_failures
        if not runaway.any():
            return events
        self.demand.failures[runaway] = np.inf
        return events.take(~runaway[events.future])

    def _restored(self, events: _Events) -> tuple[Positions, _Wear]:
        """After the repair, or with a new unit in place. A repair that renews restarts the fixed age."""
        old, routines, wear = events.positions, self.fleet.routines, events.wear
        repaired = events.failed & (old.repairs_left > 0)
        since_renewal = np.where(repaired, old.since_renewal, 0.0)
        planned = events.time + routines.planned_term[old.routine]
        if routines.wears:
            scores = _score(-np.expm1(-self.draws.hazards(len(repaired))))
            life = routines.new_median[old.routine] * np.exp(routines.new_spread[old.routine] * scores)
            wear = _Wear(events.time + life * self.stretch[events.future], routines.new_fails[old.routine])
        positions = old._replace(
            virtual_age=self.fleet.kept * since_renewal,
            since_renewal=since_renewal,
            expires=np.where(repaired, old.expires, events.time + old.term),
            repairs_left=np.where(repaired, old.repairs_left - 1, self.fleet.max_repairs),
            planned=np.where(repaired & (self.fleet.kept > 0), old.planned, planned),
            overhaul=np.where(repaired, old.overhaul, events.time + routines.first_overhaul[old.routine]),
        )
        overhauled = ~events.failed & (
            old.overhaul < np.min([old.expires, old.planned, events.wear.time], axis=0)
        )
        if overhauled.any():
            # It is the same unit, and so keeps its assigned life.
            same = positions._replace(expires=old.expires) if self.fleet.overhaul_renews else old
            same = same._replace(overhaul=events.time + routines.between_overhauls[old.routine])
            positions = Positions(
                *(np.where(overhauled, *pair) for pair in zip(same, positions, strict=True))
            )
        return positions, wear

    def _next_events(self, future: Ints, now: Floats, positions: Positions, wear: _Wear) -> _Events:
        ends = np.minimum(positions.ends, wear.time)
        stop = np.clip(ends, 0, self.fleet.end)
        hazard = self.draws.hazards(len(now))
        if positions.virtual_age.any():
            hazard += self.table.hazard_by(future, positions.virtual_age)
        failed = hazard < self.table.hazard_by(future, positions.virtual_age + positions.pace * (stop - now))
        on = np.flatnonzero(failed | (ends <= self.fleet.end))
        return self._timed(_Events(future, stop, failed, positions, wear).take(on), now[on], hazard[failed])

    def _timed(self, events: _Events, now: Floats, hazard: Floats) -> _Events:
        """Units that fail do so on reaching `hazard`; the others come off at the events' time."""
        positions, failed, time = events.positions, events.failed, events.time.copy()
        gained = self.table.age_at(events.future[failed], hazard) - positions.virtual_age[failed]
        time[failed] = np.minimum(now[failed] + np.maximum(gained, 0) / positions.pace[failed], time[failed])
        aged = (time - now) * positions.pace
        older = positions._replace(
            since_renewal=positions.since_renewal + aged, virtual_age=positions.virtual_age + aged
        )
        return events._replace(time=time, positions=older)
