"""Failure modes, fitted apart and combined: a unit survives only if it survives each of them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._core.results import Findings
from fleetlife._settings.project import PartSettings
from fleetlife.assess._life.figures import B10, parameter_text
from fleetlife.fit._life import PartLife
from fleetlife.models._arrays import Floats, bisect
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
def combined_gamma_life(
    model: PartLife, age: float, settings: PartSettings, gamma: float | None = None
) -> Combined | None:
    """The modes' hazards add up, and as their fits are independent, the margins to their bounds add in squares."""
    if not (laws := _laws(model)):
        return None
    gamma, confidence = gamma or settings.gamma, settings.confidence

    def spent(log_further: Floats) -> Floats:
        further = np.exp(log_further)
        hazards = np.array([_hazard(law, np.array(age), further) for law in laws])
        lower, upper = np.stack(
            [mode.bounds(_hazard, age, further, confidence=confidence) for mode in model.modes.values()],
            axis=1,
        )
        more, less = (np.linalg.norm(bound - hazards, axis=0) for bound in (upper, lower))
        return hazards.sum(axis=0) + np.array([0.0, more[1], -less[2]])

    first = np.full(3, np.log(min(float(law.gamma_residual_life(age, gamma)) for law in laws)))
    found = bisect(lambda x: ~(spent(x) < -np.log(gamma)), first - 16, first + 16, steps=22)
    return Combined(*np.exp(found).tolist())


def mode_findings(model: PartLife, ages: Floats, settings: PartSettings) -> Findings:
    if not model.modes:
        return Findings()
    rows = [_row(mode, estimate, model, settings) for mode, estimate in model.modes.items()]
    curves = {mode: estimate.law.survival(ages) for mode, estimate in model.modes.items() if estimate.law}
    if b10 := combined_gamma_life(model, 0.0, settings, 1 - B10):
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
