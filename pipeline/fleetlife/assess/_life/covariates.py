"""The effects of a part's covariates, as the report shows them."""

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._core.results import Findings, Note, Scalar
from fleetlife._settings.project import PartSettings
from fleetlife._wording import counted, figure
from fleetlife.assess._life.figures import parameter_text
from fleetlife.fit._life.covariates import Effects
from fleetlife.fit._life.model import Causes, best_of


def covariate_findings(lives: pd.DataFrame, causes: Causes, settings: PartSettings) -> Findings:
    effects = causes.effects
    if effects is None or causes.adjusted is None:
        text = f"The covariates are not used, and all units share one fit: {causes.no_effects.rstrip('.')}"
        return Findings(
            notes=(Note("warning", text if text.endswith("?") else f"{text}."),) if causes.no_effects else ()
        )
    table, adjusted = _effects(effects, settings.confidence), best_of(causes.adjusted)
    terms = "".join(
        f" {'−' if slope < 0 else '+'} {figure(abs(slope), 4)} × [{term}]"
        for term, slope in zip(table["term"], table["coefficient"], strict=True)
    )
    noise = "extreme-value" if effects.distribution == "weibull" else "normal"
    intercept = figure(effects.intercept, 5).replace("-", "−")
    summary: dict[str, Scalar] = {
        "covariate_formula": f"ln life = {intercept}{terms} + {figure(effects.sigma)} × {noise} noise",
        "covariate_law": f"{adjusted.method}: {parameter_text(adjusted.law)}",
        "poor_fit": adjusted.poor_fit,
    }
    text = (
        "Units' figures, the verdict and spares allow for covariates. The part's own figures pool all units."
    )
    notes = [Note("info", text), *(Note("warning", f"With covariates: {one}") for one in adjusted.warnings)]
    if unknown := int(lives["count"] @ np.isnan(effects.pace(lives))):
        who = counted(unknown, "life", "lives")
        text = f"The regression leaves out {who} with a covariate missing, or of a level with no failure."
        notes.append(Note("assumption", text))
    return Findings(summary, {"covariates": table}, tuple(notes))


def _effects(effects: Effects, confidence: float) -> pd.DataFrame:
    slopes, errors = np.array(effects.slopes), np.sqrt(np.diag(effects.covariance))
    margin = effects.errors_to(confidence) * errors
    scores = np.abs(slopes) / errors * np.sqrt(effects.freedom / effects.failures)
    columns = {
        "term": [term for covariate in effects.covariates for term in covariate.terms],
        "baseline": [(one.levels or [""])[0] for one in effects.covariates for _ in one.terms],
        "coefficient": slopes,
        "lower": slopes - margin,
        "upper": slopes + margin,
        "life_ratio": np.exp(np.clip(slopes, -700, 700)),
        "p_value": 2 * special.stdtr(effects.freedom, -scores),
        "reference": effects.reference,
    }
    return pd.DataFrame(columns)
