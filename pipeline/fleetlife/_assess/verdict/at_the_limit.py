"""The lives at a limit, by each clock that failures may follow and by the limit's own counter."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._assess.life.on_clocks import lowered
from fleetlife._assess.life.prognosis import clock_pace
from fleetlife._assess.life.unit_lives import unit_states
from fleetlife._assess.verdict.evidence import by_lives
from fleetlife._assess.verdict.requests import Request
from fleetlife._assess.verdict.support import Arrivals, AtAssignedLife, Support, distinct_cases, one_case
from fleetlife._base.arrays import Bools, Floats
from fleetlife._base.frames import rows_of
from fleetlife._fit.life.clock_choice import weight_in_bounds
from fleetlife._fit.life.clocks import Clock, OnClock
from fleetlife._fit.life.fitting import fit_on_clock
from fleetlife._fit.life.part_life import PartLife
from fleetlife._fleet.gauges import Gauge
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.roster import Roster
from fleetlife._fleet.unit_limits import counter_in_words
from fleetlife._results.verdict import CLOCK, Evidence, judge
from fleetlife._settings.assessing import VerdictSettings
from fleetlife._settings.life_limits import AGE, OVERHAUL, RETIRE, Counter

_KINDS_OF_ARRIVAL, _MOST_STRETCHES = 12, 8  # limits on time


class OtherClock(NamedTuple):
    fit: PartLife
    lives: AtAssignedLife
    weight: float


@dataclass(frozen=True, eq=False)
class AtTheLimit:
    request: Request
    part: PartData
    roster: Roster
    model: PartLife
    lives: pd.DataFrame
    states: pd.DataFrame
    in_use: (
        pd.DataFrame | None
    )  # a row of the conditions of use, which are judged where no unit is in service
    settings: VerdictSettings

    @cached_property
    def gauge(self) -> Gauge:
        return self.roster.gauges.of(self.request.counter)

    @cached_property
    def used(self) -> Floats:
        return self.roster.units.age if self.request.counter == Counter(AGE) else self.gauge.used

    @cached_property
    def own_clock(self) -> Clock | None:
        """The limit's counter as a clock. None where the log does not give it."""
        counter = self.request.counter
        for model in (self.model, *self.model.on_other_clocks):
            if model.clock.counter == counter:
                return model.clock
        if counter == Counter(AGE):
            return Clock()
        found = OnClock.of(self.roster.gauges.counts, counter) if len(self.part.operating) else None
        return found.clock if found else None

    @property
    def is_direct(self) -> bool:
        """Whether failures are taken to follow the very counter that the limit is on."""
        return self.model.clock.counter == self.request.counter

    @cached_property
    def _cases_in_service(self) -> pd.DataFrame:
        present = ~self.states["vanished"].to_numpy()
        states = self.states.assign(used=self.used)
        return distinct_cases(rows_of(states, present) if present.any() else states, self.model)

    def stretches(self) -> Iterator[tuple[float, float, "AtTheLimit"]]:
        """Yield each range of extensions that concern the same cases, with a request in it; its own first."""
        ages = self._cases_in_service["least_used"].to_numpy() if len(self.states) else np.zeros(0)
        past = ages[ages > self.request.assigned] - self.request.assigned if len(ages) > 1 else []
        edges = np.unique([0.0, *past, np.inf])
        own = edges.searchsorted(self._asked) - 1
        for at in sorted(range(len(edges) - 1), key=lambda at: abs(at - own))[:_MOST_STRETCHES]:
            above, up_to = edges[at : at + 2].tolist()
            within = self.request._replace(extension=min((above + up_to) / 2, above + self._asked))
            yield above, up_to, self if at == own else replace(self, request=within)

    @property
    def _asked(self) -> float:
        return self.request.extension or 0.0

    @cached_property
    def cases(self) -> pd.DataFrame:
        """The distinct conditions in which some unit has yet to reach the extended life."""
        if len(self.states):
            cases = self._cases_in_service
            coming = cases["least_used"].to_numpy() < self.request.assigned + self._asked
            return rows_of(cases, coming) if coming.any() else cases
        units = self.lives if self.in_use is None else self.in_use.assign(count=1)
        return distinct_cases(units if len(units) else pd.DataFrame({"count": [1]}), self.model)

    @cached_property
    def leading(self) -> AtAssignedLife:
        return AtAssignedLife(self.model, self.cases, self._arrivals(self.model), self.settings)

    def evidence(self, gamma: float, confidence: float) -> tuple[dict[str, Support], list[Evidence]]:
        """Nothing is granted that one of the clocks does not support, nor refused that one of them allows."""
        found = self.leading.supports(gamma, confidence)
        rows = by_lives(found, bool(self.model.all_causes.effects))
        # Through an overhaul the hazard falls again, so the lives up to it can only refuse too much.
        allowed = np.inf if self._renewed_on_the_way(self.model) else 0.0
        supported, others, seen = judge(rows, np.inf).supported or 0.0, [], np.inf
        for fit, lives, weight in self.other_clocks:
            clock = fit.clock
            theirs = judge(by_lives(lives.supports(gamma, confidence), False), np.inf)
            least = theirs.supported or 0.0
            least = float(lowered(supported, least, weight)) if least < supported else least
            cause = counter_in_words(clock.counter, self.settings.age_unit)
            others.append(Evidence(CLOCK, supported=least, cause=cause))
            allowed = max(allowed, theirs.refused_beyond)
            if clock == self.own_clock and not self.is_direct:
                seen = lives.oldest_age * clock.per_age - self.request.assigned
        # By way of another clock, nothing is ruled out beyond what any unit has reached on the limit's own.
        refusals = (max(row.refused_beyond, allowed) for row in rows)
        rows = [
            replace(row, refused_beyond=at if at <= seen else np.inf)
            for row, at in zip(rows, refusals, strict=True)
        ]
        return found, [*rows, *others]

    @cached_property
    def other_clocks(self) -> list[OtherClock]:
        model, own = self.model, self.own_clock
        alike = one_case()

        def other(fit: PartLife) -> OtherClock:
            # No extension goes further than units have been seen to last on the limit's own counter.
            weight = 1.0 if fit.clock == own else weight_in_bounds(fit.clock, model.clock)
            lives = AtAssignedLife(fit, alike, self._arrivals(fit), self.settings)
            return OtherClock(fit, lives, weight)

        clocks = [other(fit) for fit in model.on_other_clocks]
        if own and own not in (model.clock, *(one.fit.clock for one in clocks)):
            clocks.append(other(self._fitted_on(own)))
        return clocks

    def _fitted_on(self, clock: Clock) -> PartLife:
        """What other parts have lasted in operating time says nothing of calendar time."""
        plain = {"groups": "none", "covariates": (), "prior": None}
        fitted = fit_on_clock(self.part, clock, self.settings.model_copy(update=plain))
        return (
            fitted if clock.counter.is_calendar else fitted.borrowing(self.model.prior, self.model.siblings)
        )

    def _arrivals(self, model: PartLife) -> Arrivals:
        assigned, clock = self.request.assigned, model.clock
        if clock.counter == self.request.counter:
            return Arrivals.all_at(assigned, 1 / clock.per_age)
        if not (rows := self.arriving).any():
            usual = self.own_clock.per_age if self.own_clock else 1.0
            return Arrivals.all_at(assigned, 1 / usual)
        states = (
            self.states if model is self.model else unit_states(self.part, self.roster, model, self.settings)
        )
        to_go, pace = (assigned - self.used) / self.gauge.per_age, clock_pace(states)
        age = (states["life_age"] + states["repaired_at"]).to_numpy() + to_go
        if self._renewed_on_the_way(model):
            first, between = self._overhauls
            age = np.where(to_go > first, np.mod(to_go - first, between), age)
        per_age, count = self.gauge.per_age, states["count"].to_numpy()
        return _in_kinds(Arrivals(age.clip(0) * per_age, pace / per_age, count), rows)

    @cached_property
    def arriving(self) -> Bools:
        """The units that will reach the limit before another one retires them; failing that, any."""
        to_go = (self.request.assigned - self.used) / self.gauge.per_age
        known = np.isfinite(to_go) & ~self.roster.units.vanished
        coming = first = known & (to_go >= 0)
        for held in self.roster.limits:
            if held.limit.task == RETIRE and held.limit.counter != self.request.counter:
                first = first & ~(held.in_age(held.left + (held.limit.extension or 0)) < to_go)
        return first if first.any() else coming if coming.any() else known

    def _renewed_on_the_way(self, model: PartLife) -> bool:
        is_overhauled = any(held.limit.task == OVERHAUL for held in self.roster.limits)
        return model.clock.since == OVERHAUL and is_overhauled and self.request.task != OVERHAUL

    @cached_property
    def _overhauls(self) -> tuple[Floats, Floats]:
        """The operating time to each unit's next overhaul, and between those that follow."""
        limits = [held for held in self.roster.limits if held.limit.task == OVERHAUL]
        between = [held.value / held.gauge.per_age if held.recurs else held.value * np.inf for held in limits]
        first = np.fmin.reduce([held.due_in for held in limits]).clip(0)
        return first, np.nan_to_num(np.fmin.reduce(between), nan=np.inf, posinf=np.inf)


def _in_kinds(units: Arrivals, rows: Bools) -> Arrivals:
    """Return the means of so many kinds of equal size, by age on the clock."""
    age, pace, count = (values[rows] for values in units)
    order = np.argsort(age * pace, kind="stable")
    age, pace, count = age[order], pace[order], count[order]
    kind = np.unique(_KINDS_OF_ARRIVAL * (np.cumsum(count) - count) // count.sum(), return_inverse=True)[1]
    total, on_clock, paces = (np.bincount(kind, count * values) for values in (1, age * pace, pace))
    return Arrivals(on_clock / paces, paces / total, total.astype(float))
