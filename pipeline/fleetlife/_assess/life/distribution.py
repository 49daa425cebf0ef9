"""The part's life distribution as the report shows it: figures, curves, and what qualifies them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife._assess.life.probability_plot import probability_plot
from fleetlife._base.arrays import Floats
from fleetlife._base.messages import (
    NOTHING,
    Finding,
    Message,
    on_life,
    on_parts,
)
from fleetlife._base.messages.on_obstacles import explain, why_no_bounds, why_no_law
from fleetlife._base.wording import figure
from fleetlife._models.life.borrowing import Borrowing
from fleetlife._models.life.estimate import FEWEST_FAILURES, LifeEstimate
from fleetlife._models.life.law import Law
from fleetlife._models.life.nonparametric import survival_steps
from fleetlife._models.life.sample import LifeSample
from fleetlife._results.by_age import (
    BLives,
    LifeCurves,
    LifeDistribution,
    ParameterBounds,
    RankedLaw,
    SurvivalSteps,
)
from fleetlife._results.residual_lives import finite
from fleetlife._settings.fitting import RepairSettings
from fleetlife._settings.policy import GammaSettings

B10 = 0.1
_B_LIVES = np.array([0.01, 0.05, B10, 0.5])  # the usual B1, B5, B10 and median
_MOST_STEPS, _CURVE_POINTS = 150, 41  # as many as a plot can show
_DISAGREEMENT = 1.5  # between rivals' mean lives: a judgement of what would change a plan


def outline(estimate: LifeEstimate, sample: LifeSample) -> LifeDistribution:
    """`sample` is the present lives, which a stored estimate may not have been fitted to."""
    return LifeDistribution(
        name=estimate.method,
        status=estimate.status,
        reason=why_no_estimate(estimate),
        failures=int(sample.failures[0] + sample.dead_on_arrival[0]),
        suspensions=int(sample.units[0] - sample.failures[0]),
    )


def describe(
    estimate: LifeEstimate,
    sample: LifeSample,
    ages: Floats,
    youngest: float,
    settings: GammaSettings,
) -> LifeDistribution:
    law, confidence, has_bounds = estimate.law, settings.confidence, estimate.has_bounds
    from_age = unseen_below(estimate, youngest)
    lower, upper = estimate.life_bounds(Law.quantile, _B_LIVES, confidence=confidence)
    b_lives = BLives(_B_LIVES, *map(bounded, (estimate.value(Law.quantile, _B_LIVES), lower, upper)))
    b10 = b_lives.blanked(np.array(from_age > 0))[b_lives.failed == B10]
    regime, regime_reason = ("", NOTHING) if from_age else ageing_regime(estimate, confidence)
    plot, observed, method = None, None, ""
    if has_bounds and sample.failures[0]:
        plot = None if from_age else probability_plot(estimate, sample, confidence)
        observed, method = _observed(estimate, sample, from_age)
    return replace(
        outline(estimate, sample),
        from_age=from_age,
        oldest_age=estimate.oldest_age or None,
        parameters=parameter_text(law),
        formula=law.family.formula if law else "",
        rivals=tuple(rival.name for rival in estimate.rivals),
        unseen_wear_out=estimate.unseen_wear_out if estimate.weighs_all_laws else 0.0,
        poor_fit=estimate.poor_fit,
        regime=regime,
        regime_reason=regime_reason,
        b10=finite(b10.life[0]),
        b10_lower=finite(b10.life_lower[0]),
        mean_life=finite(law.mean_residual_life(0.0)) if law and not from_age else None,
        ranking=ranked_laws(estimate) if law else (),
        parameter_bounds=parameter_bounds(estimate, confidence),
        b_lives=b_lives if has_bounds and not from_age else None,
        curves=_curves(estimate, ages, from_age, settings) if has_bounds else None,
        probability_plot=plot,
        observed=observed,
        observed_method=method,
    )


def watched_from(lives: pd.DataFrame, settings: RepairSettings) -> Floats:
    """A repaired unit is no young one, unless the settings say that repair renews it."""
    return lives["entry_age"].to_numpy() + lives["repaired_at"].to_numpy() * (settings.repair != "renewal")


def youngest_watched(lives: pd.DataFrame, settings: RepairSettings) -> float:
    return float(watched_from(lives, settings).min()) if len(lives) else 0.0


def unseen_below(estimate: LifeEstimate, youngest: float) -> float:
    """`youngest` if the law puts the B10 below it, so that a new unit's figures rest on no data; else 0."""
    return youngest if estimate.law and estimate.law.quantile(B10) < youngest else 0.0


def estimate_warnings(estimate: LifeEstimate) -> Iterator[Finding]:
    if dead := int(estimate.evidence.dead_on_arrival[0]):
        yield on_life.dead_on_arrival(units=dead)
    if estimate.law and estimate.failures < FEWEST_FAILURES and not isinstance(estimate, Borrowing):
        yield on_life.few_failures(failures=estimate.failures)
    elif estimate.method == "exponential" and estimate.ranking[1:] and estimate.ranking[1].law is None:
        yield on_life.constant_rate_only()
    if estimate.poor_fit:
        yield on_life.poor_fit(distribution=estimate.asked)


def estimate_findings(estimate: LifeEstimate, youngest: float) -> Iterator[Finding]:
    if estimate.weibayes_shapes:
        yield _weibayes(estimate, estimate.weibayes_shapes)
    yield from estimate_warnings(estimate)
    if unseen_below(estimate, youngest):
        yield on_life.b10_unobserved()
    if estimate.method == "weak_share":
        yield on_life.rest_never_fails()
    if estimate.rivals and estimate.law and not estimate.poor_fit:
        means = [float(law.mean_residual_life(0.0)) for law in (estimate.law, *estimate.rivals)]
        if np.inf > max(means) > _DISAGREEMENT * min(means):
            yield on_life.rivals_disagree(least_mean=min(means), greatest_mean=max(means))
    if estimate.status == "no_optimum":
        yield on_life.no_life_fit(
            cause=why_no_estimate(estimate),
            obstacles=estimate.obstacles,
            distribution=estimate.asked,
            failures=estimate.failures,
        )


def why_no_estimate(estimate: LifeEstimate) -> Message:
    if estimate.weibayes_shapes:
        return _weibayes(estimate, estimate.weibayes_shapes).message
    return (
        why_no_bounds(estimate.obstacles, estimate.asked, estimate.failures)
        if estimate.obstacles
        else NOTHING
    )


def _weibayes(estimate: LifeEstimate, shapes: tuple[float, float]) -> Finding:
    return on_life.weibayes_bounds(
        cause=why_no_law(estimate.obstacles[0], estimate.asked, estimate.failures),
        obstacle=estimate.obstacles[0],
        distribution=estimate.asked,
        failures=estimate.failures,
        shapes=shapes,
    )


def parameter_text(law: Law | None) -> str:
    return ", ".join(f"{name} {figure(value, 4)}" for name, value in law.params.items()) if law else ""


def parameter_bounds(estimate: LifeEstimate, confidence: float) -> tuple[ParameterBounds, ...]:
    params, bounds = estimate.law.params if estimate.law else {}, estimate.parameter_bounds(confidence)
    return tuple(ParameterBounds(name, params[name], *ends) for name, ends in bounds.items())


def ranked_laws(estimate: LifeEstimate) -> tuple[RankedLaw, ...]:
    return tuple(
        RankedLaw(
            distribution=one.name,
            parameters=parameter_text(one.law),
            log_likelihood=one.log_likelihood,
            aicc=one.aicc,
            behind=one.aicc - np.fmin.reduce([other.aicc for other in estimate.ranking]),
            plausible=one.law in (estimate.law, *estimate.rivals) if one.law else False,
            reason=explain(one.obstacle),
            weight=estimate.weight_of(one.law) if one.law else np.nan,
        )
        for one in estimate.ranking
    )


def curve_ages(estimate: LifeEstimate, extended_life: float) -> Floats:
    return np.linspace(0, 1.2 * max(estimate.oldest_age, extended_life), _CURVE_POINTS)


def bounded(values: Floats) -> Floats:
    """NaN in place of the infinity that marks an open bound."""
    return np.where(np.isinf(values), np.nan, values)


def _curves(estimate: LifeEstimate, ages: Floats, from_age: float, settings: GammaSettings) -> LifeCurves:
    def gamma_life(law: Law, age: Floats) -> Floats:
        return law.gamma_residual_life(age, settings.gamma)

    def spent(law: Law, age: Floats) -> Floats:
        return -law.log_conditional_survival(from_age, age - from_age)

    ages = np.linspace(min(from_age, ages[-1] / 1.2), ages[-1], len(ages))
    upper, lower = np.exp(np.negative(estimate.bounds(spent, ages, confidence=settings.confidence)))
    return LifeCurves(
        age=ages,
        survival=np.exp(-estimate.value(spent, ages)),
        survival_lower=lower,
        survival_upper=upper,
        # At age 0 a falling hazard is infinite.
        hazard=bounded(np.where(ages > 0, estimate.value(Law.hazard, ages), np.nan)),
        mean_residual_life=bounded(estimate.value(Law.mean_residual_life, ages)),
        gamma_residual_life=bounded(estimate.value(gamma_life, ages)),
        gamma_residual_life_lower=bounded(estimate.lower(gamma_life, ages, confidence=settings.confidence)),
    )


def _observed(estimate: LifeEstimate, sample: LifeSample, from_age: float) -> tuple[SurvivalSteps, str]:
    steps = survival_steps(sample.watched_from(from_age) if from_age else sample)
    shown = np.unique(
        np.linspace(0, len(steps.age) - 1, min(len(steps.age), _MOST_STEPS)).round().astype(int)
    )
    ages = np.r_[steps.given_age, steps.age[shown], max(estimate.oldest_age, *steps.age[-1:], 0)]
    # Where no unit was watched from new, the steps start from the law's survival at the first entry.
    start = float(estimate.law.survival(steps.given_age)) if estimate.law and not from_age else 1.0
    return SurvivalSteps(ages, start * steps.at(ages)), steps.method


# Bounds this close to 1 on both sides leave no room for ageing that would matter.
_NEARLY_CONSTANT = (0.75, 1.33)


def _regime(low: float, high: float) -> str:
    if high < 1:
        return "run-in"
    if low > 2:
        return "marked wear"
    if low > 1:
        return "mild ageing" if high < 2 else "ageing"
    return "sudden" if low > _NEARLY_CONSTANT[0] and high < _NEARLY_CONSTANT[1] else "undetermined"


def ageing_regime(estimate: LifeEstimate, confidence: float) -> tuple[str, Message]:
    """Return a short name and its meaning, as far as the bounds on a Weibull or bathtub shape support any."""
    if estimate.law and estimate.method == "weak_share":
        return "weak share", on_parts.weak_share(share=estimate.law.params["share"])
    if estimate.law and estimate.method == "mixture":
        return "two populations", on_parts.two_populations(share=estimate.law.params["share"])
    if estimate.method == "bathtub":
        bounds = estimate.parameter_bounds(confidence)
        if not bounds["wear_shape"][0] > 1:
            return "undetermined", on_parts.regime_undetermined()
        if bounds["early_shape"][1] < 1:
            return "bathtub", on_parts.bathtub()
        return "two causes", on_parts.two_causes()
    bounds = estimate.parameter_bounds(confidence, "weibull")
    if not bounds:
        return "", NOTHING
    low, high = bounds["shape"]
    name = _regime(low, high)
    if estimate.method == "exponential" and name not in ("sudden", "undetermined"):
        return "undetermined", on_parts.taken_as_constant(falls=name == "run-in", low=low, high=finite(high))
    return name, on_parts.regime(name=name, low=low, high=finite(high))
