"""Which rule sets each unit's next maintenance, and after how much more operating time."""

from typing import NamedTuple

import numpy as np

from fleetlife._assess.governing import UnitLives
from fleetlife._base.arrays import Bools, Floats, Texts
from fleetlife._results.by_readings import WearPlan
from fleetlife._results.outputs import DUE_BASES
from fleetlife._settings.project import PartSettings


class DueRule(NamedTuple):
    further: Floats  # NaN where no rule calls for maintenance
    basis: Texts
    adjusts: Bools  # the maintenance is an adjustment


def due_rule(lives: UnitLives, plan: WearPlan, past_limit: Bools, settings: PartSettings) -> DueRule:
    """The first of the rules, the assigned life apart. A bound stands in for any cause that has no rule."""
    governing, by_age, by_wear, by_health = lives.governing, lives.by_age, lives.by_wear, lives.by_health
    by_cost, has_age = ~np.isnan(by_wear.least_cost_in), by_age.planned_basis != ""
    of_age = np.where(has_age, np.nan, np.fmin(by_age.lower, by_age.next_failure_lower))
    of_wear = np.where(by_cost, np.nan, by_wear.lower)
    # Where a health index sees no wear, its figures end at its horizon. That calls for a reading, not work.
    of_health = np.where(by_health.no_wear_seen, np.nan, by_health.lower)
    of_readings = np.fmin(of_wear, of_health)
    of_all = np.fmin(governing.lower, by_age.next_failure_lower)
    bound = np.where(by_cost | has_age | by_health.no_wear_seen, np.fmin(of_age, of_readings), of_all)
    read = of_readings <= np.nan_to_num(of_age, nan=np.inf)
    rules: list[tuple[Floats, Texts | str]] = [
        (bound, np.where(read, DUE_BASES.wear_risk, DUE_BASES.review)),
        (np.where(by_cost, plan.set_maintenance_in, plan.maintenance_in), DUE_BASES.wear_threshold),
        (by_wear.least_cost_in, DUE_BASES.least_cost_wear),
        (by_age.planned_in, by_age.planned_basis),
    ]
    times = np.nan_to_num([time for time, _ in rules], nan=np.inf, posinf=np.inf)
    first = times.argmin(axis=0), np.arange(len(past_limit))
    basis = np.array([np.full(len(past_limit), name, dtype=object) for _, name in rules])[first]
    timed = np.isfinite(times[first]) & settings.is_serviced
    unserviced = np.where(by_cost | has_age | (not settings.is_serviced), DUE_BASES.run_to_failure, "")
    further = np.where(timed, times[first], np.nan)
    by_bound = past_limit | (basis == DUE_BASES.wear_risk)
    at_threshold = (basis == DUE_BASES.wear_threshold) & (plan.adjustment_in == further)
    return DueRule(
        np.where(past_limit, np.fmin(further, of_all), further),
        np.where(past_limit, DUE_BASES.past_limit, np.where(timed, basis, unserviced)),
        np.where(by_bound, by_wear.adjusts & (past_limit == by_wear.past_limit), at_threshold),
    )
