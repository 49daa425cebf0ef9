"""Failure modes, fitted apart and combined, as the report shows them."""

import numpy as np
import pandas as pd

from fleetlife._core.results import Findings, Note
from fleetlife._settings.project import PartSettings
from fleetlife.assess._life.figures import B10, parameter_text
from fleetlife.fit._life.model import PartLife
from fleetlife.models._arrays import Floats
from fleetlife.models._life.estimate import LifeEstimate
from fleetlife.models._life.law import Law
from fleetlife.models._life.regime import ageing_regime

_ALL_MODES = "(all modes combined)"


def mode_findings(model: PartLife, ages: Floats, settings: PartSettings) -> Findings:
    if not model.modes:
        return Findings()
    rows = [_row(mode, estimate, model, settings) for mode, estimate in model.modes.items()]
    curves = {mode: estimate.law.survival(ages) for mode, estimate in model.modes.items() if estimate.law}
    if combined := model.combination:
        blank = dict.fromkeys(rows[0], "") | {"mode": _ALL_MODES, "by_readings": False}
        rows.append(blank | _lives(combined, settings.confidence))
        curves[_ALL_MODES] = combined.law.survival(ages)
    tables = {"modes": pd.DataFrame(rows)}
    if curves:
        tables["mode_curves"] = pd.DataFrame(curves).assign(age=ages).melt("age", None, "mode", "survival")
    if model.governing(settings.distribution) is model.all_causes:
        return Findings(tables=tables)
    text = (
        "The failure modes age differently, so units' figures and spares come from the modes combined. "
        "The part's own figures are of one distribution for all failures."
    )
    return Findings(tables=tables, notes=(Note("info", text),))


def _lives(estimate: LifeEstimate, confidence: float) -> dict[str, float]:
    law = estimate.law
    return {
        "failures": estimate.failures,
        "b10": float(law.quantile(B10)) if law else np.nan,
        "b10_lower": float(estimate.lower(Law.quantile, B10, confidence=confidence)),
        "mean_life": float(law.mean_residual_life(0.0)) if law else np.nan,
    }


def _row(mode: str, estimate: LifeEstimate, model: PartLife, settings: PartSettings) -> dict[str, object]:
    return {
        "mode": mode,
        "distribution": estimate.method,
        "parameters": parameter_text(estimate.law),
        "regime": ageing_regime(estimate, settings.confidence)[0],
        **_lives(estimate, settings.confidence),
        "by_readings": mode in model.wear_modes,
        "reason": " ".join(filter(None, (estimate.reason, *estimate.warnings))),
    }
