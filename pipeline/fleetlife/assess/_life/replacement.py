"""The replacement age that costs least, where costs are set."""

import numpy as np
import pandas as pd

from fleetlife._core.results import Findings, Scalar
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount, percent
from fleetlife.assess._life.figures import known
from fleetlife.fit._life.model import Causes, PartLife, best_of, clearly_ages
from fleetlife.models._life.estimate import LifeEstimate
from fleetlife.models._replacement import Replacement, age_replacement, periodic_replacement

REPLACE, RUN_TO_FAILURE = "replace_at_age", "run_to_failure"


def replacement_findings(units: pd.DataFrame, model: PartLife, settings: PartSettings) -> Findings:
    """With covariates, ages are those of the harshest conditions: a mixture of conditions hides ageing."""
    planned, failure, causes = settings.planned_cost, settings.failure_cost, model.all_causes
    estimate = best_of(causes.adjusted or causes.pooled)
    law, pace = estimate.law, _harshest_pace(causes, units)
    summary: dict[str, Scalar] = {"replacement": "", "replacement_age": None, "replacement_reason": ""}
    if not (planned or failure):
        return Findings(summary)
    if not (planned and failure):
        return Findings(summary | {"replacement_reason": "It needs both `planned_cost` and `failure_cost`."})
    if law is None:
        return Findings(summary | {"replacement_reason": "It needs a fitted life, and the part has none."})
    if model.kept:
        best = periodic_replacement(law, model.kept, planned, failure)
    else:
        best = age_replacement(law, planned, failure)
    summary = {
        "replacement": REPLACE if best.age else RUN_TO_FAILURE,
        "replacement_age": best.age and best.age / pace,
        "replacement_reason": _reason(best, pace, estimate, model, settings),
        "replacement_cost_rate": known(best.cost_rate * pace),
        "run_to_failure_cost_rate": known(best.run_to_failure_rate * pace),
    }
    return Findings(
        summary,
        {"replacement_costs": pd.DataFrame({"age": best.ages / pace, "cost_rate": best.cost_rates * pace})},
    )


def _harshest_pace(causes: Causes, units: pd.DataFrame) -> float:
    paces = causes.effects.pace(units) if causes.effects else np.ones(1)
    return float(np.nanmax(paces)) if np.isfinite(paces).any() else 1.0


def _reason(
    best: Replacement, pace: float, estimate: LifeEstimate, model: PartLife, settings: PartSettings
) -> str:
    if best.age is None:
        return "Run to failure: no replacement age lowers the cost."
    where = "In the fleet's harshest conditions, replacing" if model.all_causes.effects else "Replacing"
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
