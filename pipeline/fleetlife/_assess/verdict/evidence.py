"""Turns the bounds by age and by wear, and the open doubts, into rows of evidence."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fleetlife._assess.verdict.support import Support, life_together
from fleetlife._assess.verdict.wear_limits import WearLimits
from fleetlife._base.messages import Finding
from fleetlife._results.verdict import DOUBT, FAILURES, GROUPS, LAW, WEAR, Evidence, judge


def by_lives(supports: Mapping[str, Support], has_covariates: bool) -> list[Evidence]:
    """Groups refuse the part only together. With covariates, the harshest conditions refuse it alone."""
    rows = [row for group, support in supports.items() for row in _of_group(group, support)]
    if has_covariates or len(supports) == 1:
        return rows
    refused = np.array([judge(rows, np.inf, group).refused_beyond for group in supports])
    together = life_together(refused, np.array([support.units for support in supports.values()]))
    return [*(replace(row, refuses_part=False) for row in rows), Evidence(GROUPS, refused_beyond=together)]


def _of_group(group: str, support: Support) -> Iterator[Evidence]:
    lower, upper = support.by_law
    supported = float(np.clip(lower, 0, max(support.room, 0)))
    if (unnamed := support.unnamed) is None:
        yield Evidence(LAW, group, supported=supported, refused_beyond=max(upper, supported))
        return
    # A named law grants nothing that the lives rule out. If it fits poorly, they decide.
    allowed = unnamed.lower if support.poor_fit else unnamed.upper
    yield Evidence(LAW, group, supported=supported, refused_beyond=np.inf if support.poor_fit else upper)
    yield Evidence(FAILURES, group, supported=allowed, refused_beyond=max(unnamed.upper, allowed))


def by_wear(wear: WearLimits, assigned: float, gamma: float, confidence: float) -> Evidence:
    """Wear that is serviced in time only sets a condition."""
    lower = wear.lower(assigned, gamma, confidence)
    if wear.serviced:
        return Evidence(WEAR, unconditional=lower)
    return Evidence(WEAR, supported=lower, refused_beyond=max(wear.upper(assigned, gamma, confidence), lower))


def by_doubts(doubts: Sequence[Finding]) -> list[Evidence]:
    """While the data may have been misread, nothing is vouched for."""
    return [Evidence(DOUBT, supported=np.nan, cause=doubt.message) for doubt in doubts]
