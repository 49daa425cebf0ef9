"""The replacement age that costs least, where costs are set."""

import numpy as np
import pandas as pd

from fleetlife._core.results.by_age import CostCurve, Replacement
from fleetlife._core.results.residual_lives import finite
from fleetlife._findings import Finding, on_life
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount, percent
from fleetlife.assess._life.distribution import bounded
from fleetlife.fit._life.part_life import Causes, PartLife, best_of, clearly_ages
from fleetlife.models._life.estimate import LifeEstimate
from fleetlife.models._replacement import CheapestAge, age_replacement, periodic_replacement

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
    if np.isinf(estimate.law.mean_residual_life(0.0)):
        return Replacement(None, None, None, _SOUND_FOR_EVER, CostCurve.blank()), []
    if model.kept:
        best = periodic_replacement(estimate.law, model.kept, planned, failure)
    else:
        best = age_replacement(estimate.law, planned, failure)
    pace = _harshest_pace(causes, units)
    replacement = Replacement(
        age=best.age and best.age / pace,
        cost_rate=finite(best.cost_rate * pace),
        run_to_failure_cost_rate=finite(best.run_to_failure_rate * pace),
        reason=_reason(best, pace, estimate, model, settings),
        costs=CostCurve(best.ages / pace, bounded(best.cost_rates * pace)),
    )
    return replacement, []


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
