"""The life-extension verdict: may a unit at its assigned life run the requested time further?"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._assess.outlook import Scope
from fleetlife._assess.verdict.evidence import by_doubts, by_lives, by_wear
from fleetlife._assess.verdict.lead_test import lead_test
from fleetlife._assess.verdict.reasons import Case, explain
from fleetlife._assess.verdict.support import AtAssignedLife, Support, distinct_cases
from fleetlife._assess.verdict.wear_limits import WearLimits
from fleetlife._base.calendar import DAYS_PER_YEAR, calendar_usage
from fleetlife._base.frames import rows_of
from fleetlife._base.messages import (
    NOTHING,
    Finding,
    on_life,
    on_verdicts,
    sentences,
)
from fleetlife._fit.life.part_life import PartLife
from fleetlife._results.outputs import DO_NOT_EXTEND, EXTEND, NOT_ENOUGH_EVIDENCE
from fleetlife._results.residual_lives import finite
from fleetlife._results.verdict import DOUBT, WEAR, YEARS, Evidence, Extension, Trial, judge
from fleetlife._settings.assessing import RequestSettings, VerdictSettings

# What the page lets the signer try, beside the part's own settings.
_GAMMAS, _CONFIDENCES = (0.8, 0.9, 0.95, 0.99), (0.8, 0.9, 0.95)


class Request(NamedTuple):
    """On the part's clock."""

    assigned: float | None
    extension: float | None


def request(settings: RequestSettings) -> Request:
    """On a calendar clock, years are ages too, and the first of the two lives to run out governs."""
    lives = [(settings.assigned_life, settings.extension)]
    if settings.clock == "calendar" and settings.assigned_years:
        year = DAYS_PER_YEAR * calendar_usage(settings.age_unit)
        lives.append((settings.assigned_years * year, (settings.extension_years or 0) * year))
    ends = [(life, life + (more or 0)) for life, more in lives if life]
    if len(ends) < 2:
        return Request(lives[-1][0], lives[-1][1] or None)
    now, extended = np.min(ends, axis=0)
    return Request(float(now), float(extended - now) or None)


def judge_extension(
    lives: pd.DataFrame,
    states: pd.DataFrame,
    in_use: pd.DataFrame | None,
    model: PartLife,
    settings: VerdictSettings,
    *,
    wear: WearLimits | None,
    doubts: Sequence[Finding],
    lacks_retired: bool,
    scope: Scope,
) -> tuple[Extension, list[Finding]]:
    """`in_use` is a row of the conditions of use, which are judged where no unit is in service."""
    assigned, requested = request(settings)
    if not assigned:
        return _without_request(Extension(requested=requested), settings)
    cases = _cases(lives, states, in_use, assigned + (requested or 0), model)

    at_assigned_life = AtAssignedLife(model, cases, assigned, settings)

    def weighed(gamma: float, confidence: float) -> tuple[dict[str, Support], list[Evidence]]:
        found = at_assigned_life.supports(gamma, confidence)
        of_lives = by_lives(found, bool(model.all_causes.effects))
        if lacks_retired:
            # Without the units that lasted, the log can only make the rest look worse than they are.
            of_lives = [replace(row, refused_beyond=np.inf) for row in of_lives]
        rows = [*by_doubts(doubts), *of_lives]
        if wear and (requested or not wear.serviced):
            rows.append(by_wear(wear, assigned, gamma, confidence))
        return found, rows

    found, evidence = weighed(settings.gamma, settings.confidence)
    verdict = judge(evidence, requested or np.inf)
    extension = Extension(assigned, requested, verdict.supported, evidence=tuple(evidence))
    if not requested:
        return _without_request(extension, settings)

    case = Case(assigned, requested, evidence, found, model, settings)
    reason, condition, test = explain(verdict, case), NOTHING, None
    if wear and verdict.is_conditional:
        condition = on_verdicts.service_condition(grounds=wear.serviced)
        reason = sentences(reason, on_verdicts.provided(condition=condition))
    is_open = verdict.word == NOT_ENOUGH_EVIDENCE and len(lives) and not lacks_retired
    if is_open and scope != "answers" and _may_be_settled(case):
        test = lead_test(lives, states, cases, assigned, requested, model, settings)
    extension = replace(
        extension,
        refused_beyond=finite(verdict.refused_beyond),
        verdict=verdict.word,
        reason=reason,
        condition=condition,
        binding=verdict.binding,
        lead_test=test,
    )
    if scope == "report":
        trials = (Trial.of(weighed(*pair)[1], *pair) for pair in _tried(settings))
        span = _same_cases(states, assigned, requested) if model.columns else extension.trials_span
        extension = replace(extension, trials=tuple(trials), trials_span=span)
    return extension, list(_findings(case, states))


def _tried(settings: VerdictSettings) -> Iterator[tuple[float, float]]:
    return product(sorted({*_GAMMAS, settings.gamma}), sorted({*_CONFIDENCES, settings.confidence}))


def _same_cases(states: pd.DataFrame, assigned: float, extension: float) -> tuple[float, float]:
    """Return the range of extensions that would concern the same units as this one."""
    past = states["age"].to_numpy()[~states["vanished"].to_numpy()] - assigned
    return float(past[past < extension].max(initial=0.0)), float(past[past >= extension].min(initial=np.inf))


def _cases(
    lives: pd.DataFrame, states: pd.DataFrame, in_use: pd.DataFrame | None, extended: float, model: PartLife
) -> pd.DataFrame:
    """Return the distinct conditions of units younger than the extended life."""
    coming = ~states["vanished"].to_numpy() & (states["age"].to_numpy() < extended)
    if len(states):
        return distinct_cases(rows_of(states, coming) if coming.any() else states, model)
    units = lives if in_use is None else in_use.assign(count=1)
    return distinct_cases(units if len(units) else pd.DataFrame({"count": [1]}), model)


def _may_be_settled(case: Case) -> bool:
    """More running time cures neither wear, a doubt nor a group's refusal."""
    if any(row.source in (WEAR, DOUBT) and not row.supported >= case.requested for row in case.evidence):
        return False
    return not any(
        judge(case.evidence, case.requested, group).word == DO_NOT_EXTEND for group in case.supports
    )


def _without_request(extension: Extension, settings: RequestSettings) -> tuple[Extension, list[Finding]]:
    """Say why there is nothing to judge on the part's clock."""
    if settings.extension and not settings.assigned_life:
        obstacle = on_life.extension_not_judged(cause="no_assigned_life")
    elif settings.extension_years and not settings.assigned_years:
        obstacle = on_life.extension_not_judged(cause="no_assigned_years")
    elif settings.extension_years and settings.clock != "calendar":
        obstacle = on_life.years_not_judged()
        verdict = judge([Evidence(YEARS, supported=np.nan)], settings.extension_years)
        extension = replace(extension, verdict=verdict.word, binding=verdict.binding)
    elif extension.assigned_life and (settings.extension or settings.extension_years):
        obstacle = on_life.extension_not_judged(cause="other_life_first")
    else:
        return replace(extension, reason=on_verdicts.not_requested()), []
    return replace(extension, reason=obstacle.message), [obstacle]


def _findings(case: Case, states: pd.DataFrame) -> Iterator[Finding]:
    settings, model, extended = case.settings, case.model, case.assigned + case.requested
    oldest = model.estimate.oldest_age
    if settings.extension_years and settings.clock != "calendar":
        yield on_life.years_not_judged()
    of_lives = [row for row in case.evidence if row.source not in (WEAR, DOUBT)]
    if model.repairs:
        yield on_life.extension_of_repaired_units()
    elif extended > oldest and judge(of_lives, case.requested).word == EXTEND:
        yield on_life.extension_beyond_oldest_age(
            extended_life=extended, oldest_age=oldest, age_unit=settings.age_unit
        )
    if settings.assigned_years and settings.clock != "calendar":
        by_years = states["life_left"] < (case.assigned - states["age"]) * (1 - 1e-9)
        if by_years.any():
            yield on_life.years_run_out_first(units=states.loc[by_years, "count"].sum())
