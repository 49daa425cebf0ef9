"""The part's life distribution as the report shows it: figures, tables and curves."""

import numpy as np
import pandas as pd

from fleetlife._core.results import Findings, Note, Scalar
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount, counted, figure
from fleetlife.fit._life.parameters import parameter_table
from fleetlife.models._arrays import Floats
from fleetlife.models._life.estimate import LifeEstimate
from fleetlife.models._life.law import Law
from fleetlife.models._life.nonparametric import survival_steps
from fleetlife.models._life.probability_plot import probability_plot
from fleetlife.models._life.regime import ageing_regime
from fleetlife.models._life.sample import LifeSample

B10 = 0.1
_B_LIVES = np.array([0.01, 0.05, B10, 0.5])
_MOST_STEPS = 150
_CURVE_POINTS = 41
_DISAGREEMENT = 1.5


def parameter_text(law: Law | None) -> str:
    return ", ".join(f"{name} {figure(value, 4)}" for name, value in law.params.items()) if law else ""


def known(value: float | Floats) -> float | None:
    """A summary has None for a figure that cannot be had."""
    return float(value) if np.isfinite(value) else None


def curve_ages(estimate: LifeEstimate, extended_life: float) -> Floats:
    return np.linspace(0, 1.2 * max(estimate.oldest_age, extended_life), _CURVE_POINTS)


def describe(estimate: LifeEstimate, sample: LifeSample, ages: Floats, settings: PartSettings) -> Findings:
    law, confidence = estimate.law, settings.confidence
    lower, upper = estimate.life_bounds(Law.quantile, _B_LIVES, confidence=confidence)
    life = estimate.value(Law.quantile, _B_LIVES)
    b_lives = pd.DataFrame({"failed": _B_LIVES, "life": life, "life_lower": lower, "life_upper": upper})
    b10 = b_lives[b_lives["failed"] == B10].iloc[0]
    regime, regime_reason = ageing_regime(estimate, confidence)
    dead = int(sample.dead_on_arrival[0])
    summary: dict[str, Scalar] = {
        "failures": int(sample.failures[0]) + dead,
        "suspensions": int(sample.units[0] - sample.failures[0]),
        "distribution": estimate.method,
        "status": estimate.status,
        "reason": estimate.reason,
        "parameters": parameter_text(law),
        "formula": law.family.formula if law else "",
        "rivals": ", ".join(rival.name for rival in estimate.rivals),
        "poor_fit": estimate.poor_fit,
        "regime": regime,
        "regime_reason": regime_reason,
        "b10": known(b10["life"]),
        "b10_lower": known(b10["life_lower"]),
        "mean_life": known(law.mean_residual_life(0.0)) if law else None,
        "oldest_age": estimate.oldest_age or None,
    }
    findings = Findings(summary, _ranking(estimate), tuple(_notes(estimate)))
    if estimate.has_bounds:
        findings |= Findings(tables={"b_lives": b_lives, "life_curves": _curves(estimate, ages, settings)})
    if law:
        findings |= Findings(tables={"parameters": parameter_table(estimate, confidence)})
    if estimate.has_bounds and sample.failures[0]:
        findings |= _plot(estimate, sample, confidence) | _steps(estimate, sample, settings)
    return findings


def _ranking(estimate: LifeEstimate) -> dict[str, pd.DataFrame]:
    if estimate.law is None:
        return {}
    rows = [
        (one.name, parameter_text(one.law), one.log_likelihood, one.aicc, one.plausible, one.reason)
        for one in estimate.ranking
    ]
    columns = ["distribution", "parameters", "log_likelihood", "aicc", "plausible", "reason"]
    table = pd.DataFrame(rows, columns=columns)
    table.insert(4, "behind", table["aicc"] - table["aicc"].min())
    return {"ranking": table}


def _curves(estimate: LifeEstimate, ages: Floats, settings: PartSettings) -> pd.DataFrame:
    def gamma_life(law: Law, age: Floats) -> Floats:
        return law.gamma_residual_life(age, settings.gamma)

    confidence = settings.confidence
    lower, upper = estimate.bounds(Law.survival, ages, confidence=confidence)
    columns = {
        "age": ages,
        "survival": estimate.value(Law.survival, ages),
        "survival_lower": lower,
        "survival_upper": upper,
        # At age 0 a falling hazard is infinite.
        "hazard": np.where(ages > 0, estimate.value(Law.hazard, ages), np.nan),
        "mean_residual_life": estimate.value(Law.mean_residual_life, ages),
        "gamma_residual_life": estimate.value(gamma_life, ages),
        "gamma_residual_life_lower": estimate.lower(gamma_life, ages, confidence=confidence),
    }
    return pd.DataFrame(columns)


def _plot(estimate: LifeEstimate, sample: LifeSample, confidence: float) -> Findings:
    plot = probability_plot(estimate, sample, confidence)
    tables = {
        f"probability_{name}": pd.DataFrame(getattr(plot, name)) for name in ("points", "line", "ticks")
    }
    return Findings({"paper": plot.paper.name, "paper_log_age": plot.paper.log_age}, tables)


def _steps(estimate: LifeEstimate, sample: LifeSample, settings: PartSettings) -> Findings:
    steps = survival_steps(sample)
    shown = np.unique(
        np.linspace(0, len(steps.age) - 1, min(len(steps.age), _MOST_STEPS)).round().astype(int)
    )
    ages = np.r_[steps.given_age, steps.age[shown], max(estimate.oldest_age, *steps.age[-1:], 0)]
    # Where no unit was watched from new, the steps start from the law's survival at the first entry.
    start = float(estimate.law.survival(steps.given_age)) if estimate.law else 1.0
    table = pd.DataFrame({"age": ages, "survival": start * steps.at(ages)})
    notes: tuple[Note, ...] = ()
    if steps.given_age > 0.05 * estimate.oldest_age:
        first = amount(steps.given_age, settings.age_unit)
        notes = (
            Note("assumption", f"No unit was watched before {first}; younger ages rest on the law alone."),
        )
    return Findings({"survival_method": steps.method}, {"survival_steps": table}, notes)


def _notes(estimate: LifeEstimate) -> list[Note]:
    notes = [Note("warning", sentence) for sentence in estimate.warnings]
    means = [float(law.mean_residual_life(0.0)) for law in (estimate.law, *estimate.rivals) if law]
    if means and max(means) > _DISAGREEMENT * min(means) and not estimate.poor_fit:
        text = (
            f"The plausible distributions put the mean life anywhere from {figure(min(means))} to "
            f"{figure(max(means))}. Rely on the lower bounds, which hold under each, not on the estimates."
        )
        notes.append(Note("info", text))
    if estimate.status == "weibayes":
        notes.append(Note("assumption", estimate.reason))
    if estimate.status == "no_optimum":
        notes.append(
            Note(
                "warning",
                f"No life distribution fits its {counted(estimate.failures, 'failure')}. {estimate.reason}",
            )
        )
    return notes
