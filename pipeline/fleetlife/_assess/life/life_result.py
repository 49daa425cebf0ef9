"""Assesses a part by age: its distribution, its units' residual life and the verdict on an extension."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from fleetlife._assess.life.borrowed import borrowing_findings, by_source
from fleetlife._assess.life.breakdown import by_cohort, by_covariates, by_mode, by_repair
from fleetlife._assess.life.conditions import at_conditions, beyond_the_record, conditions_row, in_words
from fleetlife._assess.life.distribution import (
    ageing_regime,
    curve_ages,
    describe,
    estimate_findings,
    estimate_warnings,
    outline,
    youngest_watched,
)
from fleetlife._assess.life.group_figures import by_group, group_findings
from fleetlife._assess.life.on_clocks import clock_findings, clock_used, held_to_rival
from fleetlife._assess.life.prognosis import Prognosis, prognoses
from fleetlife._assess.life.storage_life import InStore
from fleetlife._assess.life.unit_lives import (
    UnitGroup,
    repairs_allowed,
    unit_groups,
    unit_outlook,
    unit_states,
)
from fleetlife._assess.outlook import Outlook, Scope
from fleetlife._assess.verdict.at_the_limit import AtTheLimit
from fleetlife._assess.verdict.extension import Grounds, Judged, judge_request, judge_requests
from fleetlife._assess.verdict.requests import Request, requests
from fleetlife._assess.verdict.retirements import lacks_retired_units
from fleetlife._assess.verdict.wear_limits import WearLimits
from fleetlife._base.arrays import Ints
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import (
    NOTHING,
    Finding,
    Message,
    on_life,
    on_parts,
    on_units,
    sentences,
)
from fleetlife._fit.life.clock_choice import weight_in_bounds
from fleetlife._fit.life.lives import recurrences, virtual_sample
from fleetlife._fit.life.part_life import Causes, PartLife, best_of
from fleetlife._fit.life.repairs import RENEWAL, Repairs
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.roster import Roster
from fleetlife._models.life.estimate import LifeEstimate
from fleetlife._results.by_age import (
    LifeDistribution,
    LifeResult,
)
from fleetlife._results.verdict import Extension
from fleetlife._settings.assessing import FigureSettings, VerdictSettings
from fleetlife._settings.fitting import LifeFitSettings, RepairSettings

_LATE_START = 0.05  # of the oldest age; a shorter gap hardly shows in a plot
_FAR_BETTER = 10  # in AIC: under a hundredth of the better model's support is left


@dataclass(frozen=True, kw_only=True)
class LifeOutlook(Outlook[LifeResult]):
    """With what planning needs of the model."""

    model: PartLife
    lives: pd.DataFrame
    states: pd.DataFrame  # a row for each unit of the roster
    groups: list[UnitGroup]  # those that have figures
    repairs_allowed: float
    # For some of `states`. If wear is forecast apart, units with readings get only the other causes.
    prognoses_of: Callable[[pd.DataFrame, bool], list[tuple[Ints, Prognosis]]]
    supported_at: Callable[[Request], float]  # the extension of any limit, asked for or not


def assess_life(
    part: PartData,
    roster: Roster,
    model: PartLife,
    settings: VerdictSettings,
    wear: WearLimits | None = None,
    doubts: Sequence[Finding] = (),
    scope: Scope = "part",
) -> LifeOutlook:
    """`wear` and `doubts` can stand against an extension."""
    # Ages must be on the scale that the model was fitted on, whatever has been set since.
    settings = settings.model_copy(update={"lead_severity": model.lead_severity})
    lives, states = model.lives_of(part.operating, settings), unit_states(part, roster, model, settings)
    in_use, of_conditions = _conditions_of_use(model.all_causes, settings)
    law = None if model.repairs or not model.clock.is_age else model.law
    lacks_retired = lacks_retired_units(part.operating, law, settings.retirement_age)
    units, groups = unit_outlook(part, states, model, settings)
    for rival in model.on_other_clocks:
        theirs = unit_outlook(part, unit_states(part, roster, rival, settings), rival, settings)[0]
        units = held_to_rival(units, theirs, weight_in_bounds(rival.clock, model.clock))
    judged, store = Judged(Extension(), (), []), InStore.of(part.operating, model, settings)
    at_limit = partial(
        AtTheLimit,
        part=part,
        roster=roster,
        model=model,
        lives=lives,
        states=states,
        in_use=in_use,
        settings=settings,
    )
    grounds = Grounds(wear, store, doubts, lacks_retired)
    if scope != "units":
        judged = judge_requests(requests(roster.limits, settings), at_limit, grounds, settings, scope)
    extension = judged.of_age
    if scope in ("units", "answers", "plan"):
        distribution = outline(model.estimate, virtual_sample(lives, model.kept))
        result, findings = LifeResult(units.result, distribution, extension, judged.requests), []
    else:
        extended = extension.at_age + (extension.requested or 0) if extension.at_age else 0
        of_clock = list(clock_findings(roster, model, settings))
        distribution = _distribution(lives, in_use, extended, model, settings)
        storage = store.result() if store else None
        result = LifeResult(
            units=replace(units.result, storage_lower=store.residual_lower(roster))
            if store
            else units.result,
            distribution=distribution
            if len(part.operating)
            else replace(distribution, reason=on_units.no_log()),
            extension=extension,
            requests=judged.requests,
            watched=judged.watched,
            clock=clock_used(model, storage, of_clock, settings),
            storage=storage,
            lead=by_cohort(lives, states, roster.as_of, model, settings),
            modes=by_mode(model, curve_ages(model.estimate, extended), settings),
            repairs=by_repair(lives, model, settings),
            covariates=by_covariates(model.all_causes, settings.confidence),
            groups=by_group(part.name, lives, states, extension, model, settings),
            borrowed=by_source(model, settings),
        )
        findings = [on_life.retired_units_missing()] if lacks_retired else []
        findings += [
            *model_findings(lives, model, settings),
            *of_conditions,
            *judged.findings,
            *units.findings,
        ]
        findings += [*of_clock, *_notes(result, model, in_use, settings)]

    def prognoses_of(some: pd.DataFrame, wear_apart: bool) -> list[tuple[Ints, Prognosis]]:
        if wear_apart:
            return [(one.rows, one.prognosis) for one in unit_groups(part, some, model, settings)]
        found = prognoses(model, some, settings)
        return [(np.flatnonzero(rows), prognosis) for rows, prognosis in found]

    return LifeOutlook(
        result,
        tuple(findings),
        units.curves,
        units.distinct,
        model=model,
        lives=lives,
        states=states,
        groups=groups,
        repairs_allowed=repairs_allowed(model, settings),
        prognoses_of=prognoses_of,
        supported_at=lambda request: (
            judge_request(request, at_limit, grounds, settings, "answers")[0].supported or 0.0
        ),
    )


def _notes(
    result: LifeResult, model: PartLife, in_use: pd.DataFrame | None, settings: FigureSettings
) -> Iterator[Finding]:
    distribution = result.distribution
    if (steps := distribution.observed) and steps.age[0] > _LATE_START * (distribution.oldest_age or 0):
        yield on_life.young_ages_unseen(first_age=steps.age[0], age_unit=settings.age_unit)
    if model.goes_by_modes:
        yield on_life.modes_combined()
    if result.covariates and in_use is None:
        yield on_life.covariates_used()


def _conditions_of_use(causes: Causes, settings: FigureSettings) -> tuple[pd.DataFrame | None, list[Finding]]:
    if not settings.conditions_of_use:
        return None, []
    try:
        row = conditions_row(causes, settings.conditions_of_use, "conditions_of_use")
    except FleetlifeError as refusal:
        return None, [on_life.conditions_unused(cause=refusal.message)]
    return row, beyond_the_record(causes, row)


def _distribution(
    lives: pd.DataFrame,
    in_use: pd.DataFrame | None,
    extended: float,
    model: PartLife,
    settings: VerdictSettings,
) -> LifeDistribution:
    causes = model.all_causes

    def described(estimate: LifeEstimate, rows: pd.DataFrame) -> LifeDistribution:
        sample, youngest = virtual_sample(rows, model.kept), youngest_watched(rows, settings)
        return describe(estimate, sample, curve_ages(estimate, extended), youngest, settings)

    whole = described(model.estimate, lives)
    if in_use is not None:
        at_use = described(*at_conditions(causes, in_use, lives))
        conditions = in_words(settings.conditions_of_use)
        return replace(at_use, conditions=conditions, failures=whole.failures, suspensions=whole.suspensions)
    if not causes.adjusted:
        return whole
    # Units that age at different paces hide their ageing, and no one law is expected to describe them.
    regime, reason = (
        ("", NOTHING) if whole.from_age else ageing_regime(best_of(causes.adjusted), settings.confidence)
    )
    reason = reason and sentences(reason, on_parts.within_a_group())
    poor_fit = any(estimate.poor_fit for estimate in _fits_in_use(causes, lives).values())
    return replace(whole, poor_fit=poor_fit, regime=regime, regime_reason=reason)


def _fits_in_use(causes: Causes, lives: pd.DataFrame) -> dict[Message | str, LifeEstimate]:
    """By what each is called in a warning."""
    fits: dict[Message | str, LifeEstimate] = {
        name: best_of(ageing) for name, ageing in causes.fitted_alone.items()
    }
    if causes.adjusted and not set(causes.group_names(lives)) <= set(fits):
        fits[on_parts.with_covariates() if causes.effects else on_parts.with_groups()] = best_of(
            causes.adjusted
        )
    return fits


def model_findings(lives: pd.DataFrame, model: PartLife, settings: LifeFitSettings) -> list[Finding]:
    """What qualifies the fit itself, whatever is then made of it."""
    causes = model.all_causes
    findings = list(estimate_findings(model.estimate, youngest_watched(lives, settings)))
    if causes.adjusted:
        findings = [one for one in findings if one.level != "warning" or one.code == "b10_unobserved"]
        for name, estimate in _fits_in_use(causes, lives).items():
            findings += [one.about(name) for one in estimate_warnings(estimate)]
        if unknown := int(lives["count"] @ np.isnan(causes.pace(lives))):
            findings.append(on_life.covariates_missing(lives=unknown))
    findings += [*group_findings(model, settings), *borrowing_findings(model, settings)]
    if model.begins_in_mid_life:
        findings.append(on_life.log_begins_in_mid_life())
    findings += _cohort_findings(model)
    if model.repairs and len(lives):
        findings += _repair_findings(lives, model.repairs, settings)
    if causes.no_effects:
        findings.append(on_life.covariates_unused(cause=causes.no_effects))
    return findings


def _cohort_findings(model: PartLife) -> Iterator[Finding]:
    test, harsher = model.cohort_test, model.all_causes.harsher_cohort
    if harsher:
        yield on_life.cohorts_differ(harsher=harsher, p_value=test.p_value if test and test.harsher else None)
    elif test and test.harsher:
        yield on_life.cohorts_differ_by_covariates(p_value=test.p_value)
    if model.lead_severity != 1:
        yield on_life.lead_severity_set(severity=model.lead_severity)


def _repair_findings(lives: pd.DataFrame, repairs: Repairs, settings: RepairSettings) -> Iterator[Finding]:
    if repairs.shares[1:] and not repairs.comparison:
        yield on_life.repair_unknown()
    if settings.repair == RENEWAL and (lives["failed"] & (lives["start"] > 0)).any():
        yield on_life.repair_as_renewal()
    scores = {row["repair"]: row["aic"] for row in repairs.comparison}
    trend = recurrences(lives).trend() if settings.repair == RENEWAL else None
    if trend and trend.direction != "none":
        yield on_life.trend_under_renewal(worsening=trend.direction == "worsening")
    elif repairs.kind in scores and scores[repairs.kind] > min(scores.values()) + _FAR_BETTER:
        yield on_life.repair_fits_badly(given=repairs.kind, better=min(scores, key=lambda kind: scores[kind]))
    if tied := int(lives["count"] @ lives["tied"]):
        yield on_life.tied_failures(failures=tied)
