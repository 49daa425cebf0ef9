"""The rules that call for tasks. Each says, of every unit, how much more it may run."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fleetlife._assess.governing import UnitLives
from fleetlife._base.arrays import Bools, Floats, Texts
from fleetlife._fleet.roster import Roster
from fleetlife._plan.limit_dates import Reached, limits_reached
from fleetlife._plan.replacement import AgePlan
from fleetlife._plan.wear_plan import WearPlan
from fleetlife._results.outputs.words import ACTIONS, DUE_BASES, INSPECTION, REVIEW
from fleetlife._settings.fitting import RepairSettings
from fleetlife._settings.life_limits import INSPECT, OVERHAUL, RETIRE
from fleetlife._settings.policy import PolicySettings, RosterSettings, ServiceSettings

FIXED_AGE, PAST_LIMIT = "fixed_age", "past_limit"
_OF_A_LIMIT = {
    RETIRE: (DUE_BASES.assigned_life, ACTIONS.retire_or_extend),
    OVERHAUL: (DUE_BASES.overhaul, ACTIONS.overhaul),
    INSPECT: (INSPECTION, ACTIONS.inspect),
}


class Rule(NamedTuple):
    name: str  # part of each `task_id`, so it must not change
    basis: Texts | str
    due_in: Floats  # operating time from each unit's age; NaN or infinite where the rule sets none
    task: Texts | str = ACTIONS.maintain
    adjusts: Bools | bool = False
    limit: Reached | None = None

    @property
    def inspects(self) -> bool:
        return bool(np.all(self.task == ACTIONS.inspect))

    @property
    def applies(self) -> Bools:
        return self.limit.applies if self.limit else np.isfinite(self.due_in)


class Causes(NamedTuple):
    """What the models and the policy say of each unit."""

    lives: UnitLives
    by_age: AgePlan
    by_wear: WearPlan
    wear_out_bound: Floats  # by the parameters that only a replacement mends

    @property
    def has_age_rule(self) -> Bools:
        """Readings may have taken the place of a unit's figures by age, and so of its fixed age too."""
        return (self.by_age.basis != "") & (self.lives.by_age.basis != "")

    @property
    def has_cost_rule(self) -> Bools:
        return ~np.isnan(self.by_wear.least_cost_in)

    @property
    def bound(self) -> Floats:
        """Until its next failure from any cause."""
        return np.fmin(self.lives.governing.lower, self.lives.by_age.next_failure_lower)


def all_rules(roster: Roster, causes: Causes, settings: PolicySettings) -> list[Rule]:
    """Of two that fall due together, the one listed first is the one that is planned."""
    preventive = list(_preventive(causes)) if settings.is_serviced else []
    others = [*preventive, *_limits(roster, settings)]
    return [_past_limit(roster, causes, others, settings), *others, _inspection(causes, settings)]


def _limits(roster: Roster, settings: RosterSettings) -> Iterator[Rule]:
    for reached in limits_reached(roster, settings.horizon_days):
        limit = reached.held.limit
        basis, task = _OF_A_LIMIT[limit.task]
        yield Rule(limit.name, basis, reached.due_in, task, limit=reached)


def _preventive(causes: Causes) -> Iterator[Rule]:
    wear, adjusts = causes.by_wear, causes.lives.by_wear.adjusts
    review, risk = _bounds(causes)
    wear_out = np.where(causes.has_cost_rule, np.nan, causes.wear_out_bound)
    yield Rule("wear_risk", DUE_BASES.wear_risk, np.where(adjusts, wear_out, risk))
    yield Rule("adjustment_risk", DUE_BASES.wear_risk, np.where(adjusts, risk, np.nan), adjusts=True)
    yield Rule("review", DUE_BASES.review, review, REVIEW)
    yield Rule("adjustment", DUE_BASES.wear_threshold, wear.adjustment_in, adjusts=True)
    yield Rule("wear_threshold", DUE_BASES.wear_threshold, wear.replacement_in)
    yield Rule("least_cost_wear", DUE_BASES.least_cost_wear, wear.least_cost_in)
    yield Rule(FIXED_AGE, causes.by_age.basis, np.where(causes.has_age_rule, causes.by_age.further, np.nan))


def _bounds(causes: Causes) -> tuple[Floats, Floats]:
    """Return the bounds by age and by readings. Each stands in only where its cause has no other rule."""
    by_age, by_wear, by_health = causes.lives.by_age, causes.lives.by_wear, causes.lives.by_health
    of_age = np.where(causes.has_age_rule, np.nan, np.fmin(by_age.lower, by_age.next_failure_lower))
    # Where a health index sees no wear, its figures end at its horizon. That calls for a reading, not work.
    of_readings = np.fmin(
        np.where(causes.has_cost_rule, np.nan, by_wear.lower),
        np.where(by_health.no_wear_seen, np.nan, by_health.lower),
    )
    # With no other rule, the sooner of the two takes the bound of both causes together.
    alone = ~(causes.has_age_rule | causes.has_cost_rule | by_health.no_wear_seen)
    readings_first = of_readings <= np.nan_to_num(of_age, nan=np.inf)
    review = np.where(alone & ~readings_first, causes.bound, of_age)
    risk = np.where(alone & readings_first, causes.bound, of_readings)
    return review, risk


def _past_limit(roster: Roster, causes: Causes, others: list[Rule], settings: RepairSettings) -> Rule:
    """It has been due since the first of the other rules was."""
    worn = causes.lives.by_wear.past_limit
    spent = roster.units.repairs > (np.inf if settings.max_repairs is None else settings.max_repairs)
    due_in = np.fmin.reduce(
        [np.nan_to_num(causes.bound), *(rule.due_in for rule in others if not rule.inspects)]
    )
    adjusts = worn & causes.lives.by_wear.adjusts
    task = np.where(adjusts, ACTIONS.maintain, ACTIONS.remove)
    return Rule(PAST_LIMIT, DUE_BASES.past_limit, np.where(worn | spent, due_in, np.nan), task, adjusts)


def _inspection(causes: Causes, settings: ServiceSettings) -> Rule:
    lives = causes.lives
    by_health = np.where(lives.by_health.no_wear_seen & settings.is_serviced, lives.governing.lower, np.nan)
    return Rule(INSPECTION, INSPECTION, np.fmin(causes.by_wear.inspection_in, by_health), ACTIONS.inspect)
