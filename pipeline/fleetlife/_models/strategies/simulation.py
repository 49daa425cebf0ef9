"""Runs many objects at once from event to event, and turns their totals into costs and rates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Floats, Ints
from fleetlife._models.strategies.elements import Element, Lives, Wear, draw_lives
from fleetlife._models.strategies.planners import Plan, Planner

# In usual stays of the element that stays longest. The warm-up is not counted.
_WARM_UP, _COUNTED = 1.0, 3.0
# A replication that needs more lives than this meets its first ones again.
_MOST_LIVES = 32
_NOISE_DRAWS = 37  # gauge errors are reused after so many readings; a limit on memory


class Tally(NamedTuple):
    """Totals over whole lives, shaped (elements, candidates, replications)."""

    time: Floats
    failures: Floats
    services: Floats
    thrown_away: Floats  # the life that serviced elements still had in them


class Outcome(NamedTuple):
    tally: Tally
    inspection_rate: Floats  # (candidates, replications)


@dataclass(frozen=True)
class World:
    """Everything random, drawn once so that every strategy and candidate meets the same."""

    elements: Sequence[Element]
    lives: list[Lives]
    noise: Floats  # (elements, replications, draws)
    start: Floats  # per replication, in operating time since a New Year
    first_renewal: Floats  # (elements, replications), which puts the elements out of step

    @classmethod
    def draw(cls, elements: Sequence[Element], replications: int, rng: np.random.Generator) -> "World":
        usual = np.array([element.usual_stay for element in elements])
        needed = np.minimum(np.ceil(2 * (_WARM_UP + _COUNTED) * usual.max() / usual), _MOST_LIVES).astype(int)
        lives = [
            draw_lives(e.life, replications, each, rng) for e, each in zip(elements, needed, strict=True)
        ]
        year = max(
            (e.life.year for e in elements if isinstance(e.life, Wear) and len(e.life.indices) > 1), default=0
        )
        # Well spread over both the seasons and any rhythm of inspections.
        start = rng.uniform(0, 100 * max(year, usual.max()), replications)
        shape = len(elements), replications
        first_renewal = start + usual[:, None] * rng.uniform(size=shape)
        return cls(elements, lives, rng.standard_normal((*shape, _NOISE_DRAWS)), start, first_renewal)


class _Position:
    """The place of one element in every lane, with the life that now fills it."""

    def __init__(
        self, world: World, number: int, planner: Planner, replication: Ints, admin_time: float
    ) -> None:
        self._life = world.elements[number].life
        self._lives = world.lives[number]
        self._noise = world.noise[number]
        self._planner, self._replication, self._admin_time = planner, replication, admin_time
        self._assigned_life = world.elements[number].assigned_life
        count = len(replication)
        self._lives_begun, self._readings, self._drawn = np.zeros((3, count), dtype=int)
        self.began, self.fails, self.service, self.inspection = np.zeros((4, count))
        self.tally = Tally(*np.zeros((4, count)))
        self.renew(np.arange(count), world.start[replication])
        self.service[:] = np.minimum(self.service, world.first_renewal[number, replication])

    def renew(self, lanes: Ints, now: Floats) -> None:
        each = self._lives.each
        self._drawn[lanes] = self._replication[lanes] * each + self._lives_begun[lanes] % each
        self._lives_begun[lanes] += 1
        end = self._lives.ends[self._drawn[lanes]]
        self.began[lanes] = now
        self.fails[lanes] = self._life.time_at(now, end) if isinstance(self._life, Wear) else now + end
        self.service[lanes] = np.inf
        # The age at which a new element is serviced is known in time for any paperwork.
        self._adopt(lanes, self._planner.renewed(lanes, now), earliest=now)

    def count(self, lanes: Ints, now: Floats) -> None:
        failed = self.fails[lanes] <= now
        lived = Tally(now - self.began[lanes], 1.0 * failed, 1.0 - failed, self.fails[lanes] - now)
        for total, part in zip(self.tally, lived, strict=True):
            total[lanes] += part

    def inspect(self, lanes: Ints, now: Floats) -> None:
        # Work that has been ordered goes ahead whatever is read in the meantime.
        open_ = self.service[lanes] - self._admin_time > now
        self.inspection[lanes[~open_]] = np.inf
        lanes, now = lanes[open_], now[open_]
        if not (len(lanes) and isinstance(self._life, Wear)):
            return
        began = self.began[lanes]
        wear = self._lives.wear_at(self._drawn[lanes], self._life.clock(began, now))
        noise = self._noise[self._replication[lanes], self._readings[lanes] % _NOISE_DRAWS]
        wear += self._life.gauge_noise * noise
        self._readings[lanes] += 1
        self._adopt(lanes, self._planner.read(lanes, now, now - began, wear), earliest=now + self._admin_time)

    def _adopt(self, lanes: Ints, plan: Plan, earliest: Floats) -> None:
        planned = np.maximum(self.began[lanes] + plan.service, earliest)
        self.service[lanes] = np.minimum(planned, self.began[lanes] + self._assigned_life)
        self.inspection[lanes] = self.began[lanes] + plan.inspection


def simulate(world: World, planners: Sequence[Planner], candidates: int, admin_time: float) -> Outcome:
    """Lanes run candidate by candidate, each through every replication.

    Every life that begins within the counted time is followed to its end. By Wald's identity the ratio of
    such totals is the long-run rate; cutting lives off at a fixed time would flatter it.
    """
    replication = np.tile(np.arange(len(world.start)), candidates)
    positions = [
        _Position(world, number, planner, replication, admin_time) for number, planner in enumerate(planners)
    ]
    longest = max(element.usual_stay for element in world.elements)
    opens = world.start[replication] + _WARM_UP * longest
    closes = opens + _COUNTED * longest
    inspections = np.zeros(len(replication))
    running: Ints = np.arange(len(replication))
    while len(running):
        running, now = _renew_until_inspection(positions, running, opens, closes)
        inspections[running] += (opens[running] <= now) & (now < closes[running])
        for position in positions:
            position.inspect(running, now)
    totals = np.array([position.tally for position in positions]).reshape(len(positions), 4, candidates, -1)
    return Outcome(Tally(*totals.swapaxes(0, 1)), inspections.reshape(candidates, -1) / (_COUNTED * longest))


def _renew_until_inspection(
    positions: Sequence[_Position], running: Ints, opens: Floats, closes: Floats
) -> tuple[Ints, Floats]:
    """The lanes that have not finished, and the time of the inspection that each now waits for."""
    inspect_at, lanes = np.full(len(opens), np.inf), running
    while len(lanes):
        lanes = lanes[np.min([position.began[lanes] for position in positions], axis=0) < closes[lanes]]
        ends = np.array([np.minimum(one.fails[lanes], one.service[lanes]) for one in positions])
        wanted = np.min([position.inspection[lanes] for position in positions], axis=0)
        waits = wanted < ends.min(axis=0)
        inspect_at[lanes[waits]] = wanted[waits]
        lanes, ends = lanes[~waits], ends[:, ~waits]
        first = ends.argmin(axis=0)
        for number, position in enumerate(positions):
            own, now = lanes[first == number], ends[number, first == number]
            if len(own):
                counted = (opens[own] <= position.began[own]) & (position.began[own] < closes[own])
                position.count(own[counted], now[counted])
                position.renew(own, now)
    running = np.flatnonzero(np.isfinite(inspect_at))
    return running, inspect_at[running]


@dataclass(frozen=True)
class Terms:
    """What is the same for every element."""

    inspection_cost: float
    downtime_cost: float = 0.0
    inspection_time: float = 0.0
    planned_time: float = 0.0
    failure_time: float = 0.0
    admin_time: float = 0.0


class Estimate(NamedTuple):
    value: float
    error: float

    @classmethod
    def of(cls, values: Floats) -> "Estimate":
        return cls(float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values))))


class Figures(NamedTuple):
    """Per unit of operating time, with a last axis of replications.

    The values average to the estimate and scatter as its error does, so they add and subtract freely.
    """

    cost: Floats
    downtime: Floats
    failures: Floats
    services: Floats
    inspections: Floats
    thrown_away: Floats


def element_figures(outcome: Outcome, elements: Sequence[Element], terms: Terms) -> Figures:
    """Shaped (elements, candidates, replications), without the inspections."""
    time, *totals = outcome.tally
    failures, services, thrown_away = (_ratio(total, time) for total in totals)
    planned_cost = np.array([element.planned_cost for element in elements])[:, None, None]
    failure_cost = np.array([element.failure_cost for element in elements])[:, None, None]
    downtime = services * terms.planned_time + failures * (terms.admin_time + terms.failure_time)
    cost = services * planned_cost + failures * failure_cost + downtime * terms.downtime_cost
    return Figures(cost, downtime, failures, services, np.zeros_like(cost), thrown_away)


def object_figures(outcome: Outcome, elements: Sequence[Element], terms: Terms) -> Figures:
    """Shaped (candidates, replications)."""
    summed = Figures(*(figure.sum(axis=0) for figure in element_figures(outcome, elements, terms)))
    inspections = outcome.inspection_rate
    downtime = inspections * terms.inspection_time
    cost = inspections * terms.inspection_cost + downtime * terms.downtime_cost
    return summed._replace(
        cost=summed.cost + cost, downtime=summed.downtime + downtime, inspections=inspections
    )


def _ratio(total: Floats, time: Floats) -> Floats:
    """The ratio of the means, plus each replication's first-order pull on it."""
    mean_time = time.mean(axis=-1, keepdims=True)
    ratio = total.mean(axis=-1, keepdims=True) / mean_time
    return ratio + (total - ratio * time) / mean_time


def estimates(figures: Figures, elements: int) -> dict[str, Estimate]:
    """The time between failures is NaN where none was simulated."""
    failures = Estimate.of(figures.failures)
    downtime = Estimate.of(figures.downtime)
    thrown = Estimate.of(figures.thrown_away / elements)
    between = 1 / failures.value if failures.value > 0 else np.nan
    return {
        "cost_rate": Estimate.of(figures.cost),
        "time_between_failures": Estimate(between, failures.error * between * between),
        "availability": Estimate(1 / (1 + downtime.value), downtime.error / (1 + downtime.value) ** 2),
        "inspections_per_1000": Estimate.of(1000 * figures.inspections),
        "services_per_1000": Estimate.of(1000 * figures.services),
        "life_thrown_away": Estimate(
            thrown.value / (1 + thrown.value), thrown.error / (1 + thrown.value) ** 2
        ),
    }
