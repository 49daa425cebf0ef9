"""What a part's lives show when they are taken apart: by failure mode, covariate, cohort and repair."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._assess.life.distribution import (
    B10,
    ageing_regime,
    bounded,
    estimate_warnings,
    parameter_text,
    why_no_estimate,
)
from fleetlife._assess.life.prognosis import clock_pace
from fleetlife._base.arrays import Bools, Floats
from fleetlife._base.messages import (
    NOTHING,
    Message,
    on_parts,
    sentences,
)
from fleetlife._base.wording import figure
from fleetlife._fit.life.cohorts import in_cohort, is_rough
from fleetlife._fit.life.covariates import Effects
from fleetlife._fit.life.lives import at_virtual_age, recurrences
from fleetlife._fit.life.part_life import Causes, PartLife
from fleetlife._fleet.tables import LEAD
from fleetlife._fleet.usage.duty import FARTHEST_DAYS
from fleetlife._models.life.estimate import LifeEstimate
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.recurrence import Recurrences, expected_failures
from fleetlife._results.by_age import (
    Cohort,
    CovariateEffects,
    CovariateTerms,
    FailureModes,
    LeadOperation,
    MeanCumulativeFailures,
    Mode,
    ModeCurves,
    RepairEffect,
    RepairModel,
    TrendTest,
)
from fleetlife._results.residual_lives import finite
from fleetlife._settings.assessing import VerdictSettings
from fleetlife._settings.fitting import ConfidenceSettings
from fleetlife._settings.policy import LimitSettings

_ALL_MODES = "(all modes combined)"
_MOST_POINTS = 80  # of a plotted curve


def by_mode(model: PartLife, ages: Floats, settings: ConfidenceSettings) -> FailureModes | None:
    if not model.modes:
        return None
    fits = [
        _mode(name, one, name in model.wear_modes, settings.confidence) for name, one in model.modes.items()
    ]
    laws = {name: estimate.law for name, estimate in model.modes.items() if estimate.law}
    if combined := model.combination:
        fits.append(_lives_under(_ALL_MODES, combined, settings.confidence))
        laws[_ALL_MODES] = combined.law
    curves = [ModeCurves(np.full(len(ages), name), ages, law.survival(ages)) for name, law in laws.items()]
    return FailureModes(tuple(fits), ModeCurves.stacked(curves))


def _mode(name: str, estimate: LifeEstimate, by_readings: bool, confidence: float) -> Mode:
    law, warnings = estimate.law, (warning.message for warning in estimate_warnings(estimate))
    return replace(
        _lives_under(name, estimate, confidence),
        distribution=estimate.method,
        parameters=parameter_text(law),
        regime=ageing_regime(estimate, confidence)[0],
        by_readings=by_readings,
        reason=sentences(why_no_estimate(estimate), *warnings),
    )


def _lives_under(name: str, estimate: LifeEstimate, confidence: float) -> Mode:
    law = estimate.law
    return Mode(
        mode=name,
        distribution="",
        parameters="",
        regime="",
        failures=estimate.failures,
        b10=float(law.quantile(B10)) if law else np.nan,
        b10_lower=float(estimate.lower(Law.quantile, B10, confidence=confidence)),
        mean_life=float(law.mean_residual_life(0.0)) if law else np.nan,
        by_readings=False,
        reason=NOTHING,
    )


def by_covariates(causes: Causes, confidence: float) -> CovariateEffects | None:
    effects = causes.effects
    if effects is None:
        return None
    terms = covariate_terms(effects, confidence)
    slopes = "".join(
        f" {'−' if row.coefficient < 0 else '+'} {figure(abs(row.coefficient), 4)} × [{row.term}]"
        for row in terms
    )
    noise = "extreme-value" if effects.distribution == "weibull" else "normal"
    intercept = figure(effects.intercept, 5).replace("-", "−")
    formula = f"ln life = {intercept}{slopes} + {figure(effects.sigma)} × {noise} noise"
    return CovariateEffects(formula, terms)


def covariate_terms(effects: Effects | None, confidence: float) -> CovariateTerms:
    if effects is None:
        return CovariateTerms.blank()
    slopes, errors = np.array(effects.slopes), np.sqrt(np.diag(effects.covariance))
    margin = effects.errors_to(confidence) * errors
    scores = np.abs(slopes) / errors * np.sqrt(effects.freedom / effects.failures)
    return CovariateTerms(
        term=np.array([term for covariate in effects.covariates for term in covariate.terms]),
        baseline=np.array([(one.levels or [""])[0] for one in effects.covariates for _ in one.terms]),
        coefficient=slopes,
        lower=slopes - margin,
        upper=slopes + margin,
        life_ratio=np.exp(np.clip(slopes, -700, 700)),
        p_value=2 * special.stdtr(effects.freedom, -scores),
        reference=np.array(effects.reference),
    )


def by_cohort(
    lives: pd.DataFrame, states: pd.DataFrame, as_of: pd.Timestamp, model: PartLife, settings: VerdictSettings
) -> LeadOperation | None:
    """Lead ages count `lead_severity` times."""
    is_lead, leading = in_cohort(lives, LEAD), in_cohort(states, LEAD)
    if is_lead.all() or not is_lead.any():
        return None
    lives = at_virtual_age(lives, model.kept)
    lead = _cohort("lead", lives[is_lead], states[leading], settings.lead_severity)
    line = _cohort("line", lives[~is_lead], states[~leading], 1.0)
    # When the first line unit reaches the greatest age that a lead unit has reached so far.
    following = states[~leading & ~states["vanished"]]
    reached = following["life_age"] + model.kept * following["repaired_at"] + following["elapsed"]
    reached, usage = (one * clock_pace(following) for one in (reached, following["usage_per_day"]))
    days = (np.maximum(lead.oldest_age - reached, 0) / usage).min()
    ahead = finite(lead.oldest_age - reached.max())
    caught_up = as_of.date() + timedelta(int(days)) if days <= FARTHEST_DAYS else None
    reason = sentences(
        _position(ahead, caught_up, lead.oldest_age, settings), _comparison(model, lives, is_lead)
    )
    p_value = model.cohort_test.p_value if model.cohort_test else None
    return LeadOperation(ahead, caught_up, p_value, reason, (lead, line))


def _cohort(name: str, lives: pd.DataFrame, units: pd.DataFrame, severity: float) -> Cohort:
    return Cohort(
        cohort=name,
        in_service=int(units["count"].sum()),
        failures=int(lives["count"] @ lives["failed"]),
        operating_time=float(lives["count"] @ (lives["age"] - lives["entry_age"])),
        oldest_age=float(lives["last_good_age"].where(lives["failed"]).fillna(lives["age"]).max()),
        usage_per_day=severity * float(np.median(units["usage_per_day"])) if len(units) else np.nan,
    )


def _position(ahead: float | None, caught_up: date | None, front: float, settings: LimitSettings) -> Message:
    if ahead is None:
        return NOTHING
    if ahead <= 0:
        return on_parts.line_caught_up()
    past = front > (settings.retirement_age or np.inf)
    return on_parts.leaders_ahead(
        ahead=ahead, age_unit=settings.age_unit, caught_up=caught_up, past_assigned_life=past
    )


def _comparison(model: PartLife, lives: pd.DataFrame, is_lead: Bools) -> Message:
    """Stored models may hold no test."""
    if (test := model.cohort_test) is None:
        return NOTHING
    if test.p_value is None:
        rough = is_rough(lives[is_lead]) or is_rough(lives[~is_lead])
        return on_parts.cohorts_not_compared(
            cause="rough" if rough else "beyond" if lives["failed"].any() else "none"
        )
    return on_parts.cohorts_compared(differ=bool(test.harsher), p_value=test.p_value)


def by_repair(lives: pd.DataFrame, model: PartLife, settings: ConfidenceSettings) -> RepairEffect | None:
    repairs = model.repairs
    if repairs is None or lives.empty:
        return None
    history = recurrences(lives)
    trend, tests = history.trend(), []
    direction = trend.direction if trend else ""
    if trend:
        tests.append(TrendTest("Laplace", on_parts.against_constant_rate(), trend.laplace, trend.p_values[0]))
        tests.append(
            TrendTest("Lewis–Robinson", on_parts.against_renewal(), trend.lewis_robinson, trend.p_values[1])
        )
    return RepairEffect(
        kind=repairs.kind,
        age_kept=repairs.kept,
        age_kept_span=(repairs.kept_span[0], repairs.kept_span[1]),
        trend=direction,
        reason=on_parts.repair_effect(kind=repairs.kind, kept=repairs.kept, trend=direction),
        trend_tests=tuple(tests),
        models=tuple(RepairModel(**row, chosen=row["repair"] == repairs.kind) for row in repairs.comparison),
        cumulative=_mean_cumulative(history, model, settings.confidence) if history.failed.any() else None,
    )


@quietly
def _mean_cumulative(history: Recurrences, model: PartLife, confidence: float) -> MeanCumulativeFailures:
    ages = np.unique(np.r_[0.0, history.end[history.failed], history.end.max()])
    ages = ages[np.unique(np.linspace(0, len(ages) - 1, _MOST_POINTS).round().astype(int))]
    mean, error = history.mean_cumulative(ages)
    # On a log scale, which keeps the lower bound above 0.
    factor = np.exp(special.ndtri(confidence) * error / mean)
    fitted = np.full(len(ages), np.nan)
    if model.law:
        fitted = np.interp(ages, *expected_failures(model.law, model.kept, ages[-1]))
    return MeanCumulativeFailures(ages, mean, mean / factor, bounded(mean * factor), bounded(fitted))
