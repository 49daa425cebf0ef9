"""The fixed age at which units are replaced: that of least cost, or that of a ceiling on the failure rate."""

import numpy as np
import pandas as pd

from fleetlife._assess.life.distribution import bounded
from fleetlife._assess.life.prognosis import Prognosis
from fleetlife._base.arrays import Floats, Texts
from fleetlife._base.messages import Finding, on_life
from fleetlife._base.wording import amount, percent
from fleetlife._fit.life.part_life import Causes, PartLife, best_of, clearly_ages
from fleetlife._models.life.estimate import LifeEstimate
from fleetlife._models.replacement import CheapestAge, age_at_ceiling, age_replacement, periodic_replacement
from fleetlife._results.by_age import CostCurve, LivesByAge, Replacement
from fleetlife._results.outputs import DUE_BASES
from fleetlife._results.residual_lives import finite
from fleetlife._settings.project import PartSettings

_POSSIBLE_LAWS = 200
_AGES = np.geomspace(1e-3, 30, 200)  # in oldest ages
_SOUND_FOR_EVER = "Run to failure: only a weak share fails, and a new unit would bring that risk back."


def replacement_age(
    units: pd.DataFrame, model: PartLife, settings: PartSettings
) -> tuple[Replacement | None, list[Finding]]:
    """With covariates, ages are those of the harshest conditions: a mixture of conditions hides ageing."""
    planned, failure, causes = settings.planned_cost, settings.failure_cost, model.all_causes
    estimate = best_of(causes.at_reference)
    if not (planned or failure):
        return None, []
    if not (planned and failure and estimate.law):
        return None, [on_life.no_replacement_age(has_both_costs=bool(planned and failure))]
    if (best := _cheapest(estimate, model.kept, planned, failure, in_doubt=False)) is None:
        return Replacement(None, None, None, _SOUND_FOR_EVER, CostCurve.blank()), []
    pace = _harshest_pace(causes, units)
    replacement = Replacement(
        age=best.age and best.age / pace,
        cost_rate=finite(best.cost_rate * pace),
        run_to_failure_cost_rate=finite(best.run_to_failure_rate * pace),
        reason=_reason(best, pace, estimate, model, settings),
        costs=CostCurve(best.ages / pace, bounded(best.cost_rates * pace)),
    )
    return replacement, []


def planned_ages(prognosis: Prognosis, settings: PartSettings) -> tuple[Floats, Texts]:
    """Each unit's operating time to its fixed age, and the rule that sets it. NaN and "" where none does."""
    estimate, pace = prognosis.estimate, prognosis.pace[:, 0]
    by_cost, by_rate = np.full((2, len(pace)), np.nan)
    if settings.costs and estimate.law:
        best = _cheapest(estimate, prognosis.kept, *settings.costs, in_doubt=True)
        since_new = prognosis.life_age + prognosis.repaired_at * (prognosis.kept > 0)
        by_cost = (best.age if best and best.age else np.inf) / pace - since_new[:, 0]
    if settings.max_failure_rate:
        by_rate = time_to_ceiling(prognosis, settings.max_failure_rate)
    further = np.fmin(by_cost, by_rate)
    basis = np.where(further == by_cost, DUE_BASES.least_cost_age, DUE_BASES.failure_rate)
    return further, np.where(np.isnan(further), "", basis)


def usual_planned_age(states: pd.DataFrame, lives: LivesByAge, kept: float) -> float | None:
    """The median of the units' fixed ages."""
    ages = (lives.planned_in + states["life_age"] + states["repaired_at"] * (kept > 0)).dropna()
    return finite(ages.median()) if len(ages) else None


def time_to_ceiling(prognosis: Prognosis, ceiling: float) -> Floats:
    """NaN for a unit whose failure rate may be over it at every age."""
    estimate, fastest = prognosis.estimate, prognosis.pace_limits[1][:, 0]
    ages = estimate.oldest_age * _AGES
    hazard = estimate.upper(lambda law, age: law.hazard(age), ages, confidence=prognosis.confidence)
    return age_at_ceiling(ages, hazard, ceiling / fastest) / fastest - prognosis.virtual_age[:, 0]


def _cheapest(
    estimate: LifeEstimate, kept: float, planned: float, failure: float, in_doubt: bool
) -> CheapestAge | None:
    """None where most units never fail."""
    assert estimate.law is not None
    if np.isinf(estimate.law.mean_residual_life(0.0)):
        return None
    if kept:
        return periodic_replacement(estimate.law, kept, planned, failure)
    return age_replacement(
        estimate.law, planned, failure, estimate.draws(_POSSIBLE_LAWS).members if in_doubt else ()
    )


def _harshest_pace(causes: Causes, units: pd.DataFrame) -> float:
    paces = causes.pace(units) * causes.groups.recent.pace(units)
    return float(np.nanmax(paces)) if np.isfinite(paces).any() else 1.0


def _reason(
    best: CheapestAge, pace: float, estimate: LifeEstimate, model: PartLife, settings: PartSettings
) -> str:
    if best.age is None:
        return "Run to failure: no replacement age lowers the cost."
    where = "In the fleet's harshest conditions, replacing" if model.all_causes.adjusted else "Replacing"
    sentence = f"{where} at {amount(best.age / pace, settings.age_unit)} costs least"
    if np.isfinite(best.run_to_failure_rate):
        sentence += (
            f", {percent(1 - best.cost_rate / best.run_to_failure_rate, 2)} less than running to failure"
        )
    doubts = {
        "the data do not clearly show ageing": not clearly_ages(estimate, settings.confidence),
        "no unit has been seen at that age": best.age > estimate.oldest_age and not model.kept,
        "the distribution does not describe the lives well": estimate.poor_fit,
        "the assigned life ends sooner": best.age / pace > (settings.assigned_life or np.inf),
    }
    held = [doubt for doubt, applies in doubts.items() if applies]
    return f"{sentence}; but {' and '.join(held)}." if held else f"{sentence}."
