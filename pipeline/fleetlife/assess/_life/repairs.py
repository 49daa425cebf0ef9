"""What a repaired part's history shows: its trend, the kind of repair, and failures per unit by age."""

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._core.results import Findings, Note, Scalar
from fleetlife._settings.project import PartSettings
from fleetlife._wording import counted, percent
from fleetlife.fit._life.history import recurrences
from fleetlife.fit._life.model import PartLife
from fleetlife.fit._life.repairs import MINIMAL, RENEWAL, Repairs
from fleetlife.models._life.law import quietly
from fleetlife.models._recurrence import Recurrences, expected_failures

_MOST_POINTS = 80
_TRENDS = {
    "worsening": "Failures come faster as units age.",
    "improving": "Failures come more slowly as units age.",
    "none": "Failures show no clear trend with age.",
    "": "There are too few repeated failures to test for a trend.",
}


def repair_findings(lives: pd.DataFrame, model: PartLife, settings: PartSettings) -> Findings:
    repairs = model.repairs
    if repairs is None or lives.empty:
        return Findings()
    history = recurrences(lives)
    trend = history.trend()
    direction = trend.direction if trend else ""
    summary: dict[str, Scalar] = {
        "repair": repairs.kind,
        "age_kept": repairs.kept,
        "age_kept_lower": repairs.kept_span[0],
        "age_kept_upper": repairs.kept_span[1],
        "trend": direction,
        "repair_reason": f"{_effect(repairs)} {_TRENDS[direction]}",
    }
    tables = {}
    if trend:
        tests = {"test": ["Laplace", "Lewis–Robinson"], "against": ["a constant rate", "renewal"]}
        tables["trend_tests"] = pd.DataFrame(tests | {"statistic": list(trend), "p_value": trend.p_values})
    if repairs.comparison:
        compared = pd.DataFrame(repairs.comparison)
        tables["repair_models"] = compared.assign(chosen=compared["repair"] == repairs.kind)
    if history.failed.any():
        tables["mcf"] = _mean_cumulative(history, model, settings.confidence)
    return Findings(summary, tables, tuple(_notes(lives, repairs)))


def _effect(repairs: Repairs) -> str:
    if repairs.kind == RENEWAL:
        return "A repair is taken to leave a unit as new."
    if repairs.kind == MINIMAL:
        return "A repair is taken to leave a unit as old as it was."
    return f"A repair is taken to leave a unit {percent(repairs.kept, 2)} of its age."


@quietly
def _mean_cumulative(history: Recurrences, model: PartLife, confidence: float) -> pd.DataFrame:
    ages = np.unique(np.r_[0.0, history.end[history.failed], history.end.max()])
    ages = ages[np.unique(np.linspace(0, len(ages) - 1, _MOST_POINTS).round().astype(int))]
    mean, error = history.mean_cumulative(ages)
    # On a log scale, which keeps the lower bound above 0.
    factor = np.exp(special.ndtri(confidence) * error / mean)
    fitted = np.interp(ages, *expected_failures(model.law, model.kept, ages[-1])) if model.law else np.nan
    return pd.DataFrame(
        {"age": ages, "mcf": mean, "lower": mean / factor, "upper": mean * factor, "fitted": fitted}
    )


def _notes(lives: pd.DataFrame, repairs: Repairs) -> list[Note]:
    notes = []
    if repairs.shares[1:] and not repairs.comparison:
        text = "The data cannot show what repair does. It is taken as minimal; bounds hold for renewal too."
        notes.append(Note("assumption", text))
    scores = {row["repair"]: float(row["aic"]) for row in repairs.comparison}
    if scores.get(repairs.kind, 0) > min(scores.values(), default=0) + 10 and repairs.kind in scores:
        best = min(scores, key=lambda kind: scores[kind])
        notes.append(
            Note("warning", f"`repair` is set to {repairs.kind}, but {best} repair fits far better.")
        )
    if tied := int(lives["count"] @ lives["tied"]):
        who = counted(tied, "failure")
        text = f"{who} logged at the age of the one before may have come up to the log's smallest step later."
        notes.append(Note("assumption", text))
    return notes
