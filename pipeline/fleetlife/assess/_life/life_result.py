"""Assesses a part by age: its units' residual life, the extension verdict, spares and replacement."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife._core.part_data import PartData
from fleetlife._core.results.by_age import (
    LifeResult,
)
from fleetlife._core.results.by_readings import (
    WearResult,
)
from fleetlife._findings import Finding, on_life
from fleetlife._settings.project import PartSettings
from fleetlife.assess._life.breakdown import by_cohort, by_covariates, by_mode, by_repair
from fleetlife.assess._life.distribution import curve_ages, describe, estimate_findings, estimate_warnings
from fleetlife.assess._life.extension import judge_extension, request
from fleetlife.assess._life.replacement import replacement_age
from fleetlife.assess._life.spares import forecast_spares
from fleetlife.assess._life.support import WearLimits
from fleetlife.assess._life.unit_lives import NO_LOG, unit_outlook, unit_states
from fleetlife.assess._outlook import Outlook
from fleetlife.assess._roster import Roster
from fleetlife.fit._life.lives import part_lives, recurrences, virtual_sample
from fleetlife.fit._life.part_life import PartLife, best_of
from fleetlife.fit._life.repairs import RENEWAL, Repairs

_LATE_START = 0.05  # of the oldest age
_FAR_BETTER = 10  # in AIC: under a hundredth of the better model's support is left


def assess_life(
    part: PartData, roster: Roster, model: PartLife, settings: PartSettings, wear: Outlook[WearResult] | None
) -> Outlook[LifeResult]:
    """`wear` can stand against an extension."""
    # Ages must be on the scale that the model was fitted on, whatever has been set since.
    settings = settings.model_copy(update={"lead_severity": model.lead_severity})
    lives, states = part_lives(part.operating, settings), unit_states(part, roster, model, settings)
    ages = curve_ages(model.estimate, sum(filter(None, request(settings))))
    wear_limits = WearLimits.of(wear, part, roster, settings) if wear else None

    units = unit_outlook(part, states, model, settings)
    distribution = describe(model.estimate, virtual_sample(lives, model.kept), ages, settings)
    extension, of_extension = judge_extension(lives, states, model, settings, wear_limits)
    spares, of_spares = forecast_spares(part.name, states, roster.as_of, model, settings)
    replacement, of_replacement = replacement_age(lives if states.empty else states, model, settings)
    lead = by_cohort(lives, states, roster.as_of, model, settings)
    modes = by_mode(model, ages, settings)
    repairs = by_repair(lives, model, settings)
    covariates = by_covariates(model.all_causes, settings.confidence)

    if covariates:
        distribution = replace(distribution, poor_fit=covariates.poor_fit)
    if part.operating.empty:
        distribution = replace(distribution, reason=NO_LOG)
    findings = [
        *model_findings(lives, model, settings),
        *of_extension,
        *of_spares,
        *of_replacement,
        *units.findings,
    ]
    if (steps := distribution.observed) and steps.age[0] > _LATE_START * model.estimate.oldest_age:
        findings.append(on_life.young_ages_unseen(steps.age[0], settings.age_unit))
    if model.governing(settings.distribution) is not model.all_causes:
        findings.append(on_life.modes_combined())
    if covariates:
        findings.append(on_life.covariates_used())
    result = LifeResult(
        units.result, distribution, extension, spares, replacement, lead, modes, repairs, covariates
    )
    return Outlook(result, tuple(findings), units.curves)


def model_findings(lives: pd.DataFrame, model: PartLife, settings: PartSettings) -> list[Finding]:
    """What qualifies the fit itself, whatever is then made of it."""
    findings, causes = list(estimate_findings(model.estimate)), model.all_causes
    if causes.effects:
        # Units under different conditions are a mixture, which the pooled law is not expected to describe.
        findings = [finding for finding in findings if finding.level != "warning"]
        findings += [one.about("With covariates") for one in estimate_warnings(best_of(causes.at_reference))]
        if unknown := int(lives["count"] @ np.isnan(causes.effects.pace(lives))):
            findings.append(on_life.covariates_missing(unknown))
    if model.from_first_rows:
        findings.append(on_life.log_begins_in_mid_life())
    findings += _cohort_findings(model)
    if model.repairs and len(lives):
        findings += _repair_findings(lives, model.repairs, settings)
    if causes.no_effects:
        findings.append(on_life.covariates_unused(causes.no_effects))
    return findings


def _cohort_findings(model: PartLife) -> Iterator[Finding]:
    test, harsher = model.cohort_test, model.all_causes.harsher_cohort
    if harsher:
        yield on_life.cohorts_differ(harsher, test.p_value if test and test.harsher else None)
    elif test and test.harsher:
        yield on_life.cohorts_differ_by_covariates(test.p_value)
    if model.lead_severity != 1:
        yield on_life.lead_severity_set(model.lead_severity)


def _repair_findings(lives: pd.DataFrame, repairs: Repairs, settings: PartSettings) -> Iterator[Finding]:
    if repairs.shares[1:] and not repairs.comparison:
        yield on_life.repair_unknown()
    if settings.repair == RENEWAL and (lives["failed"] & (lives["start"] > 0)).any():
        yield on_life.repair_as_renewal()
    scores = {row["repair"]: row["aic"] for row in repairs.comparison}
    trend = recurrences(lives).trend() if settings.repair == RENEWAL else None
    if trend and trend.direction != "none":
        yield on_life.trend_under_renewal(worsening=trend.direction == "worsening")
    elif repairs.kind in scores and scores[repairs.kind] > min(scores.values()) + _FAR_BETTER:
        yield on_life.repair_fits_badly(repairs.kind, min(scores, key=lambda kind: scores[kind]))
    if tied := int(lives["count"] @ lives["tied"]):
        yield on_life.tied_failures(tied)
