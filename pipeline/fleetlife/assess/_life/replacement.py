"""The replacement age that costs least, where costs are set."""

import numpy as np
import pandas as pd

from fleetlife._core.results import Findings, Scalar
from fleetlife._core.wording import amount, percent
from fleetlife._settings.project import PartSettings
from fleetlife.assess._life.figures import known
from fleetlife.fit._life.part import PartLife
from fleetlife.models._decisions.replacement import Replacement, age_replacement, periodic_replacement

REPLACE, RUN_TO_FAILURE = "replace_at_age", "run_to_failure"


def replacement_findings(model: PartLife, settings: PartSettings) -> Findings:
    planned, failure, law = settings.planned_cost, settings.failure_cost, model.law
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
        "replacement_age": best.age,
        "replacement_reason": _reason(best, model, settings),
        "replacement_cost_rate": known(best.cost_rate),
        "run_to_failure_cost_rate": known(best.run_to_failure_rate),
    }
    return Findings(
        summary, {"replacement_costs": pd.DataFrame({"age": best.ages, "cost_rate": best.cost_rates})}
    )


def _reason(best: Replacement, model: PartLife, settings: PartSettings) -> str:
    if best.age is None:
        return "Run to failure: no replacement age lowers the cost."
    sentence = f"Replacing at {amount(best.age, settings.age_unit)} costs least"
    if np.isfinite(best.run_to_failure_rate):
        sentence += (
            f", {percent(1 - best.cost_rate / best.run_to_failure_rate, 2)} less than running to failure"
        )
    doubts = {
        "the data do not clearly show ageing": not model.constant_rate(settings.confidence)[2],
        "no unit has been seen at that age": best.age > model.estimate.oldest_age and not model.kept,
        "the distribution does not describe the lives well": model.estimate.poor_fit,
        "the assigned life ends sooner": best.age > (settings.assigned_life or np.inf),
    }
    held = [doubt for doubt, applies in doubts.items() if applies]
    return f"{sentence}; but {' and '.join(held)}." if held else f"{sentence}."
