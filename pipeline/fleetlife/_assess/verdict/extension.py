"""The life-extension verdict: may a unit at its assigned life run the requested time further?"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from fleetlife._assess.life.storage_life import InStore
from fleetlife._assess.outlook import Scope
from fleetlife._assess.verdict.at_the_limit import AtTheLimit
from fleetlife._assess.verdict.evidence import by_doubts, by_wear
from fleetlife._assess.verdict.lead_test import lead_test
from fleetlife._assess.verdict.readings import ByReadings
from fleetlife._assess.verdict.reasons import Case, explain
from fleetlife._assess.verdict.requests import Request, Requests, as_signed
from fleetlife._assess.verdict.storage import judge_storage
from fleetlife._assess.verdict.support import Support
from fleetlife._assess.verdict.watch import shown_as_signed, watched
from fleetlife._assess.verdict.wear_limits import WearLimits
from fleetlife._base.messages import (
    NOTHING,
    Finding,
    on_life,
    on_limits,
    on_verdicts,
    sentences,
)
from fleetlife._fleet.unit_limits import counter_in_words
from fleetlife._results.outputs.words import DO_NOT_EXTEND, EXTEND, NOT_ENOUGH_EVIDENCE
from fleetlife._results.residual_lives import finite
from fleetlife._results.verdict import (
    DOUBT,
    FAILURES,
    GROUPS,
    LAW,
    NO_COUNTER,
    WEAR,
    Evidence,
    Extension,
    Stretch,
    Trial,
    Watched,
    judge,
)
from fleetlife._settings.assessing import VerdictSettings
from fleetlife._settings.life_limits import AGE, OVERHAUL, RETIRE, STORAGE, Counter
from fleetlife._settings.policy import LimitSettings

# What the page lets the signer try, beside the part's own settings.
_GAMMAS, _CONFIDENCES = (0.8, 0.9, 0.95, 0.99), (0.8, 0.9, 0.95)


class Grounds(NamedTuple):
    """What stands for or against an extension, besides the lives."""

    wear: WearLimits | None
    store: InStore | None
    doubts: Sequence[Finding]
    lacks_retired: bool


class Judged(NamedTuple):
    of_age: Extension
    requests: tuple[Extension, ...]
    findings: list[Finding]
    watched: tuple[Watched, ...] = ()


def judge_requests(
    asked: Requests,
    at_limit: Callable[[Request], AtTheLimit],
    grounds: Grounds,
    settings: LimitSettings,
    scope: Scope,
) -> Judged:
    extensions, findings, watch, signed = [], list(asked.unjudged), [], {}
    for decision in settings.signed:
        request = as_signed(decision, settings)
        again, _ = judge_request(request, at_limit, grounds, settings, "answers")
        found, warnings = watched(decision, again)
        signed[decision.number] = shown_as_signed(decision, again, found)
        watch.append(found)
        findings += warnings
    requested = []
    for request in filter(None, (asked.of_age, *asked.others)):
        one, of_request = judge_request(request, at_limit, grounds, settings, scope)
        extensions.append(one)
        requested += [signed[request.signed]] if request.signed else [one] if request.extension else []
        findings += of_request
    of_age = extensions[0] if asked.of_age else Extension(requested=asked.without_life)
    if not of_age.verdict:
        of_age = replace(
            of_age, reason=asked.unjudged[0].message if asked.unjudged else on_verdicts.not_requested()
        )
    return Judged(of_age, tuple(requested), findings, tuple(watch))


def judge_request(
    request: Request,
    at_limit: Callable[[Request], AtTheLimit],
    grounds: Grounds,
    settings: LimitSettings,
    scope: Scope,
) -> tuple[Extension, list[Finding]]:
    counter, task = request.counter, request.task
    asked = Extension(
        request.assigned,
        request.extension,
        counter=counter.shown(settings.age_unit),
        since=counter.since,
        task=task,
    )
    if counter.since == STORAGE:
        return judge_storage(
            asked, request, grounds.store, grounds.doubts
        ) if request.extension else asked, []
    if (limit := at_limit(request)).own_clock:
        return _judged(asked, limit, grounds, scope)
    return _without_counter(asked), [on_life.years_not_judged()] if counter.is_calendar else []


def _without_counter(asked: Extension) -> Extension:
    row = Evidence(NO_COUNTER, supported=np.nan)
    reason = on_limits.no_counter(counter=asked.limit_in_words)
    return replace(asked, verdict=NOT_ENOUGH_EVIDENCE, reason=reason, evidence=(row,), binding=row)


def _judged(
    asked: Extension, limit: AtTheLimit, grounds: Grounds, scope: Scope
) -> tuple[Extension, list[Finding]]:
    model, settings, assigned, requested = (
        limit.model,
        limit.settings,
        limit.request.assigned,
        asked.requested,
    )
    wear = grounds.wear and _wear_at(limit, grounds.wear)
    readings = ByReadings.of(limit, wear) if wear else None

    def weighed(
        gamma: float, confidence: float, at: AtTheLimit = limit
    ) -> tuple[dict[str, Support], list[Evidence]]:
        found, rows = at.evidence(gamma, confidence)
        if grounds.lacks_retired:
            # Without the units that lasted, the log can only make the rest look worse than they are.
            rows = [replace(row, refused_beyond=np.inf) for row in rows]
        if readings:
            rows = readings.joined_with(rows, gamma, confidence)
        if wear and (requested or not wear.serviced):
            rows.append(by_wear(wear, assigned, gamma, confidence))
        return found, [*by_doubts(grounds.doubts), *rows]

    found, evidence = weighed(settings.gamma, settings.confidence)
    verdict, arrivals = judge(evidence, requested or np.inf), limit.leading.arrivals
    at_age = float(np.average(arrivals.age * arrivals.pace, weights=arrivals.units))
    extension = replace(
        asked,
        supported=verdict.supported,
        evidence=tuple(evidence),
        at_age=at_age,
        failures=model.estimate.failures,
    )
    if not requested:
        return extension, []
    case = Case(
        assigned, requested, asked.unit, evidence, found, model, settings, readings.seen if readings else None
    )
    reason, condition, test = explain(verdict, case), NOTHING, None
    if not limit.is_direct and verdict.binding.source in (LAW, FAILURES, GROUPS):
        clock = counter_in_words(model.clock.counter, settings.age_unit)
        reason = sentences(reason, on_limits.through_clock(counter=clock))
    if wear and verdict.is_conditional:
        condition = on_verdicts.service_condition(grounds=wear.serviced)
        reason = sentences(reason, on_verdicts.provided(condition=condition))
    is_open = verdict.word == NOT_ENOUGH_EVIDENCE and len(limit.lives) and not grounds.lacks_retired
    if is_open and scope in ("part", "report") and _may_be_settled(case):
        test = lead_test(limit, requested, verdict.supported)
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
        stretches = (
            Stretch(above, up_to, tuple(Trial.of(weighed(*pair, at)[1], *pair) for pair in _tried(settings)))
            for above, up_to, at in limit.stretches()
        )
        extension = replace(extension, stretches=tuple(stretches))
    return extension, list(_findings(case, limit))


def _wear_at(limit: AtTheLimit, wear: WearLimits) -> WearLimits:
    """Overhauls on the way to a limit set the wear back, unless it is their own interval that is extended."""
    request = limit.request
    if request.counter != Counter(AGE):
        wear = wear.on(limit.gauge)
    is_overhauled = request.task != OVERHAUL and any(
        one.limit.task == OVERHAUL for one in limit.roster.limits
    )
    return replace(wear, serviced="settings") if is_overhauled and not wear.serviced else wear


def _tried(settings: VerdictSettings) -> Iterator[tuple[float, float]]:
    return product(sorted({*_GAMMAS, settings.gamma}), sorted({*_CONFIDENCES, settings.confidence}))


def _may_be_settled(case: Case) -> bool:
    """More running time cures neither wear, a doubt nor a group's refusal."""
    if any(row.source in (WEAR, DOUBT) and not row.supported >= case.requested for row in case.evidence):
        return False
    return not any(
        judge(case.evidence, case.requested, group).word == DO_NOT_EXTEND for group in case.supports
    )


def _findings(case: Case, limit: AtTheLimit) -> Iterator[Finding]:
    model, units, request = case.model, limit.roster.units, limit.request
    extended, oldest = case.assigned + case.requested, model.estimate.oldest_age * model.clock.per_age
    of_lives = [row for row in case.evidence if row.source not in (WEAR, DOUBT)]
    if model.repairs:
        yield on_life.extension_of_repaired_units()
    elif limit.is_direct and extended > oldest and judge(of_lives, case.requested).word == EXTEND:
        yield on_life.extension_beyond_oldest_age(
            extended_life=extended, oldest_age=oldest, age_unit=case.unit
        )
    if (request.counter, request.task) == (Counter(AGE), RETIRE) and case.settings.clock != "calendar":
        by_years = (units.life_left < (case.assigned - units.age) * (1 - 1e-9)) & (
            units.life_left < units.hours_left
        )
        if by_years.any():
            yield on_life.years_run_out_first(units=units.count[by_years].sum())
