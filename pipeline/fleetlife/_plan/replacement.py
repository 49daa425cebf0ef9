"""The fixed age at which units are replaced: that of least cost, or that of a ceiling on the failure rate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._assess.life.distribution import bounded
from fleetlife._assess.life.life_result import LifeOutlook
from fleetlife._assess.life.prognosis import Prognosis
from fleetlife._base.arrays import Floats, Texts
from fleetlife._base.messages import (
    Finding,
    Message,
    on_dates,
    on_life,
)
from fleetlife._fit.life.part_life import Causes, PartLife, best_of, clearly_ages
from fleetlife._models.life.estimate import LifeEstimate
from fleetlife._models.life.law import Law
from fleetlife._models.life.law_sample import LawSample
from fleetlife._models.replacement import CheapestAge, age_at_ceiling, age_replacement, periodic_replacement
from fleetlife._results.outputs.words import DUE_BASES
from fleetlife._results.plan import CostCurve, Replacement
from fleetlife._results.residual_lives import finite
from fleetlife._settings.policy import MaintenanceSettings, PolicySettings

_POSSIBLE_LAWS = 200  # drawn to allow for doubt about the fit
_AGES = np.geomspace(1e-3, 30, 200)  # in oldest ages


class AgePlan(NamedTuple):
    """By unit."""

    further: Floats  # until its fixed age; infinite where none would pay, and NaN where no rule applies
    basis: Texts


def plan_by_age(
    life: LifeOutlook | None, units: int, settings: MaintenanceSettings
) -> tuple[AgePlan, list[Finding]]:
    by_cost, by_rate = np.full((2, units), np.nan)
    ceiling, findings = settings.max_failure_rate, []
    for group in life.groups if life else ():
        prognosis = group.prognosis
        if settings.costs and prognosis.estimate.law:
            by_cost[group.rows] = _time_to_cheapest_age(prognosis, settings.costs)
        if ceiling:
            by_rate[group.rows] = _time_to_ceiling(prognosis, ceiling)
            if np.isnan(by_rate[group.rows]).any():
                findings = [on_life.failure_rate_unreachable(ceiling=ceiling)]
    further = np.fmin(by_cost, by_rate)
    basis = np.where(further == by_cost, DUE_BASES.least_cost_age, DUE_BASES.failure_rate)
    return AgePlan(further, np.where(np.isnan(further), "", basis)), findings


def replacement_age(life: LifeOutlook, settings: PolicySettings) -> tuple[Replacement | None, list[Finding]]:
    """With covariates, ages are those of the harshest conditions: a mixture of conditions hides ageing."""
    model, units = life.model, life.lives if life.states.empty else life.states
    planned, failure, causes = settings.planned_cost, settings.failure_cost, model.all_causes
    estimate = best_of(causes.at_reference)
    if not (planned or failure):
        return None, []
    if not (planned and failure and estimate.law):
        return None, [on_life.no_replacement_age(has_both_costs=bool(planned and failure))]
    if (best := _cheapest(estimate, model.kept, planned, failure)) is None:
        return Replacement(on_dates.weak_share_only()), []
    pace = _harshest_pace(causes, units)
    replacement = Replacement(
        age=best.age and best.age / pace,
        cost_rate=finite(best.cost_rate * pace),
        run_to_failure_cost_rate=finite(best.run_to_failure_rate * pace),
        reason=_reason(best, pace, estimate, model, settings),
        costs=CostCurve(best.ages / pace, bounded(best.cost_rates * pace)),
    )
    return replacement, []


def usual_planned_age(life: LifeOutlook, plan: AgePlan) -> float | None:
    """Return the median of the units' fixed ages."""
    since_new = life.states["life_age"] + (life.states["repaired_at"] if life.model.kept else 0)
    ages = (plan.further + since_new).dropna()
    return finite(ages.median()) if len(ages) else None


def _time_to_cheapest_age(prognosis: Prognosis, costs: tuple[float, float]) -> Floats:
    sample = prognosis.samples.get(0.0, LawSample())
    possible = [laws for laws, _ in sample.picked(_POSSIBLE_LAWS)]
    best = _cheapest(prognosis.estimate, prognosis.kept, *costs, possible)
    since_new = prognosis.life_age + (prognosis.repaired_at if prognosis.kept else 0)
    return ((best.age if best and best.age else np.inf) / prognosis.pace - since_new)[:, 0]


def _time_to_ceiling(prognosis: Prognosis, ceiling: float) -> Floats:
    """NaN for a unit whose failure rate may be over it at every age."""
    paces = np.quantile(prognosis.paces.with_factors, prognosis.confidence, axis=1)
    ages = prognosis.estimate.oldest_age * _AGES
    samples = prognosis.samples.values()
    hazard = np.max([one.quantiles([prognosis.confidence], Law.hazard, ages)[0] for one in samples], axis=0)
    return age_at_ceiling(ages, hazard, ceiling / paces) / paces - prognosis.virtual_age[:, 0]


def _cheapest(
    estimate: LifeEstimate, kept: float, planned: float, failure: float, possible: Sequence[Law] = ()
) -> CheapestAge | None:
    """None where most units never fail."""
    assert estimate.law is not None
    if np.isinf(estimate.law.mean_residual_life(0.0)):
        return None
    if kept:
        return periodic_replacement(estimate.law, kept, planned, failure)
    return age_replacement(estimate.law, planned, failure, possible)


def _harshest_pace(causes: Causes, units: pd.DataFrame) -> float:
    paces = causes.pace(units) * causes.groups.recent.pace(units)
    return float(np.nanmax(paces)) if np.isfinite(paces).any() else 1.0


def _reason(
    best: CheapestAge, pace: float, estimate: LifeEstimate, model: PartLife, settings: PolicySettings
) -> Message:
    if best.age is None:
        return on_dates.no_age_pays()
    return on_dates.cheapest_age(
        age=best.age / pace,
        age_unit=settings.age_unit,
        harshest=bool(model.all_causes.adjusted),
        saving=1 - best.cost_rate / best.run_to_failure_rate
        if np.isfinite(best.run_to_failure_rate)
        else None,
        ageing_unclear=not clearly_ages(estimate, settings.confidence),
        age_unseen=best.age > estimate.oldest_age and not model.kept,
        poor_fit=estimate.poor_fit,
        life_ends_sooner=best.age / pace > (settings.retirement_age or np.inf),
    )
