"""The verdict on a longer time in store. Time in service says nothing of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fleetlife._assess.life.storage_life import InStore
from fleetlife._assess.verdict.evidence import by_doubts
from fleetlife._assess.verdict.requests import Request
from fleetlife._assess.verdict.support import Arrivals, AtAssignedLife, one_case
from fleetlife._base.calendar import DAYS_PER_YEAR
from fleetlife._base.messages import Finding, on_limits
from fleetlife._results.residual_lives import finite
from fleetlife._results.verdict import DOUBT, IN_STORE, Evidence, Extension, judge
from fleetlife._settings.life_limits import DAYS_IN


def judge_storage(
    asked: Extension, request: Request, store: InStore | None, doubts: Sequence[Finding]
) -> Extension:
    checks = store.result() if store else None
    row = (
        _by_checks(request, store)
        if store and checks and checks.sound
        else Evidence(IN_STORE, supported=np.nan)
    )
    evidence = (*by_doubts(doubts), row)
    verdict = judge(evidence, request.extension or np.inf)
    reason = verdict.binding.cause if verdict.binding.source == DOUBT else on_limits.no_storage_checks()
    if store and checks and checks.sound and verdict.binding is row:
        gamma = store.settings.gamma
        reason = on_limits.by_storage(
            word=verdict.word,
            assigned=request.assigned,
            requested=request.extension,
            further=row.supported,
            refused=row.refused_beyond,
            sound=checks.sound,
            failures=checks.failures,
            gamma=gamma,
            risk=1 - gamma,
            confidence=store.settings.confidence,
            age_unit=request.counter.name,
        )
    return replace(
        asked,
        supported=verdict.supported,
        refused_beyond=finite(verdict.refused_beyond),
        verdict=verdict.word,
        reason=reason,
        evidence=evidence,
        binding=verdict.binding,
        failures=checks.failures if checks else 0,
    )


def _by_checks(request: Request, store: InStore) -> Evidence:
    settings, alike = store.settings, one_case()
    arrivals = Arrivals.all_at(request.assigned, DAYS_IN[request.counter.name] / DAYS_PER_YEAR)
    checked, listed = (
        AtAssignedLife(model, alike, arrivals, settings).supports(settings.gamma, settings.confidence)[""]
        for model in (store.checked, store.listed)
    )
    supported = float(np.clip(checked.by_law.lower, 0, max(checked.room, 0)))
    return Evidence(IN_STORE, supported=supported, refused_beyond=max(listed.by_law.upper, supported))
