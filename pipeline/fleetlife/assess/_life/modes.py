"""Failure modes, fitted apart and combined: a unit survives only if it survives each of them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._core.results import Findings
from fleetlife._settings.project import PartSettings
from fleetlife.assess._life.figures import B10, parameter_text
from fleetlife.fit._life import PartLife
from fleetlife.models._arrays import Floats
from fleetlife.models._life.estimate import LifeEstimate
from fleetlife.models._life.law import Law, quietly
from fleetlife.models._life.quadrature import integrate_over_log_time
from fleetlife.models._life.regime import ageing_regime

COMBINED = "(all modes combined)"


class Combined(NamedTuple):
    estimate: float
    lower: float
    upper: float


def _hazard(law: Law, age: Floats, further: Floats) -> Floats:
    return -law.log_conditional_survival(age, further)


def _laws(model: PartLife) -> list[Law]:
    """Empty unless every mode has a fit."""
    laws = [estimate.law for estimate in model.modes.values() if estimate.law]
    return laws if len(laws) == len(model.modes) else []


@quietly
def combined_gamma_life(model: PartLife, age: float, gamma: float, confidence: float) -> Combined | None:
    """The modes' hazards add up. Their fits are independent, so the bounds' margins add in squares."""
    if not (laws := _laws(model)):
        return None
    first = min(float(law.gamma_residual_life(age, gamma)) for law in laws)
    further = first * np.exp(np.sinh(np.linspace(-3.5, 3.5, 141)))
    hazards = np.array([_hazard(law, np.array(age), further) for law in laws])
    bounds = [mode.bounds(_hazard, age, further, confidence=confidence) for mode in model.modes.values()]
    less, more = np.linalg.norm(np.stack(bounds, axis=1) - hazards, axis=1)

    def time_to(hazard: Floats) -> float:
        logs = np.log(np.clip(np.fmax.accumulate(hazard), 1e-300, 1e300))
        return float(np.exp(np.interp(np.log(-np.log(gamma)), logs, np.log(further))))

    total = hazards.sum(axis=0)
    return Combined(time_to(total), time_to(total + more), time_to(total - less))


def mode_findings(model: PartLife, ages: Floats, settings: PartSettings) -> Findings:
    if not model.modes:
        return Findings()
    rows = [_row(mode, estimate, model, settings) for mode, estimate in model.modes.items()]
    curves = {mode: estimate.law.survival(ages) for mode, estimate in model.modes.items() if estimate.law}
    if b10 := combined_gamma_life(model, 0.0, 1 - B10, settings.confidence):
        laws = _laws(model)

        def survival(t: Floats) -> Floats:
            return np.exp(sum(law.log_survival(t) for law in laws))

        last = min(float(law.quantile(1 - 1e-12)) for law in laws)
        mean = integrate_over_log_time(survival, np.geomspace(1e-9 * b10.estimate, min(last, 1e300), 200))
        whole = {
            "mode": COMBINED,
            "failures": model.estimate.failures,
            "b10": b10.estimate,
            "b10_lower": b10.lower,
        }
        rows.append(dict.fromkeys(rows[0], "") | whole | {"mean_life": float(mean), "by_readings": False})
        curves[COMBINED] = survival(ages)
    tables = {"modes": pd.DataFrame(rows)}
    if curves:
        tables["mode_curves"] = (
            pd.DataFrame(curves).assign(age=ages).melt("age", var_name="mode", value_name="survival")
        )
    return Findings(tables=tables)


def _row(mode: str, estimate: LifeEstimate, model: PartLife, settings: PartSettings) -> dict[str, object]:
    law = estimate.law
    return {
        "mode": mode,
        "failures": estimate.failures,
        "distribution": estimate.method,
        "parameters": parameter_text(law),
        "regime": ageing_regime(estimate, settings.confidence)[0],
        "b10": float(law.quantile(B10)) if law else np.nan,
        "b10_lower": float(estimate.lower(Law.quantile, B10, confidence=settings.confidence)),
        "mean_life": float(law.mean_residual_life(0.0)) if law else np.nan,
        "by_readings": mode in model.wear_modes,
        "reason": " ".join(filter(None, (estimate.reason, *estimate.warnings))),
    }
