"""The reason for a verdict, from the row of evidence that binds."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetlife._assess.life.distribution import why_no_estimate
from fleetlife._assess.verdict.support import Support
from fleetlife._base.messages import NOTHING, Message, on_limits, on_verdicts, sentences
from fleetlife._fit.life.part_life import PartLife
from fleetlife._fleet.tables import LINE
from fleetlife._models.life.borrowing import Borrowing
from fleetlife._models.life.estimate import AUTO, LifeEstimate
from fleetlife._results.outputs.words import DO_NOT_EXTEND, EXTEND, NOT_ENOUGH_EVIDENCE
from fleetlife._results.verdict import (
    CLOCK,
    DOUBT,
    FAILURES,
    GROUPS,
    READINGS,
    WEAR,
    Evidence,
    Verdict,
    judge,
)
from fleetlife._settings.assessing import VerdictSettings

_NEGLIGIBLE = 1e-3  # of the request; a bound below this is not worth quoting


@dataclass(frozen=True)
class Case:
    """A request, and all that it is judged on."""

    assigned: float
    requested: float
    unit: str | None  # of those
    evidence: Sequence[Evidence]
    supports: Mapping[str, Support]  # by group
    model: PartLife
    settings: VerdictSettings
    wear_seen: float | None = None  # how far, where readings may support the request

    @property
    def figures(self) -> dict[str, Any]:
        gamma, confidence = self.settings.gamma, self.settings.confidence
        request = {"assigned": self.assigned, "requested": self.requested, "age_unit": self.unit}
        return request | {"gamma": gamma, "risk": 1 - gamma, "confidence": confidence}


def explain(verdict: Verdict, case: Case) -> Message:
    row = verdict.binding
    if row.source == DOUBT:
        return row.cause
    if row.source == WEAR:
        return _by_wear(verdict, case)
    if row.source == CLOCK:
        return on_limits.by_clock(word=verdict.word, counter=row.cause, further=row.supported, **case.figures)
    if row.source == READINGS:
        granted = verdict.word == EXTEND
        return on_limits.by_readings(
            granted=granted, further=row.supported, seen=case.wear_seen, **case.figures
        )
    groups = {group: judge(case.evidence, case.requested, group) for group in case.supports}
    of_lives = [one for one in case.evidence if one.source not in (WEAR, CLOCK)]
    if row.source == GROUPS:
        row = min((one for one in of_lives if one.source != GROUPS), key=lambda one: one.refused_beyond)
    own = judge([one for one in of_lives if one.source != DOUBT], case.requested, row.group)
    return sentences(_group_named(row.group, case), _by_lives(own, row.group, case), _tally(groups))


def _group_named(group: str, case: Case) -> Message:
    if case.model.all_causes.effects:
        return on_verdicts.in_harshest_conditions(group=group)
    return on_verdicts.in_group(group=group, worst=len(case.supports) > 1) if group else NOTHING


def _tally(groups: Mapping[str, Verdict]) -> Message:
    counts = Counter(verdict.word for verdict in groups.values())
    if len(counts) == 1:
        return NOTHING
    return on_verdicts.groups_differ(
        groups=len(groups),
        supported=counts[EXTEND],
        refused=counts[DO_NOT_EXTEND],
        undecided=counts[NOT_ENOUGH_EVIDENCE],
    )


def _by_lives(verdict: Verdict, group: str, case: Case) -> Message:
    model, figures = case.model, case.figures
    if verdict.binding.source == FAILURES and verdict.word != EXTEND:
        shown = verdict.word == DO_NOT_EXTEND
        return on_verdicts.lives_oppose(further=verdict.binding.supported, shown=shown, **figures)
    return sentences(
        _by_law(verdict, case.supports[group], case),
        on_verdicts.by_line_units() if model.all_causes.harsher_cohort == LINE else NOTHING,
        on_verdicts.with_hint() if model.all_causes.differences.has_hint else NOTHING,
        on_verdicts.with_early_failures() if model.begins_in_mid_life else NOTHING,
    )


def _by_law(verdict: Verdict, support: Support, case: Case) -> Message:
    estimate, figures, lower = case.model.estimate, case.figures, support.by_law.lower
    if np.isnan(lower):
        cause = why_no_estimate(estimate) if estimate.units else on_verdicts.no_service()
        return on_verdicts.no_fit(cause=cause or None, **figures)
    if verdict.word == DO_NOT_EXTEND:
        return on_verdicts.law_refuses(upper=verdict.refused_beyond, **figures)
    if verdict.word == EXTEND:
        return on_verdicts.law_supports(basis=_basis(estimate), lower=verdict.supported, **figures)
    if lower >= case.requested:
        return on_verdicts.beyond_reach(max_reach=case.settings.max_reach, **figures)
    if lower < _NEGLIGIBLE * case.requested:
        return on_verdicts.law_shows_nothing(failures=estimate.failures, **figures)
    return on_verdicts.law_undecided(failures=estimate.failures, lower=lower, **figures)


def _basis(estimate: LifeEstimate) -> str:
    if isinstance(estimate, Borrowing):
        return "borrowed"
    if estimate.law is None:
        return "weibayes"
    return "rivals" if estimate.asked == AUTO else "named"


def _by_wear(verdict: Verdict, case: Case) -> Message:
    if verdict.word == DO_NOT_EXTEND:
        found = on_verdicts.wear_refuses(further=verdict.refused_beyond, **case.figures)
    elif verdict.word == EXTEND:
        found = on_verdicts.wear_supports(further=verdict.supported, **case.figures)
    else:
        found = on_verdicts.wear_undecided(further=verdict.supported, **case.figures)
    return sentences(found, on_verdicts.wear_unserviced(could_be=case.settings.is_serviced))
