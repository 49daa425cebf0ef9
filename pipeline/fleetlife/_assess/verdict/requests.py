"""The extensions that are asked for, one for each limit."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetlife._base.messages import Finding, on_life
from fleetlife._fleet.unit_limits import UnitLimit
from fleetlife._settings.decisions import Signed
from fleetlife._settings.life_limits import AGE, RETIRE, Counter, Limit
from fleetlife._settings.policy import LimitSettings


class Request(NamedTuple):
    """On its own counter."""

    counter: Counter
    task: str
    assigned: float
    extension: float | None
    signed: int | None = None  # the number of the decision that has granted all that was asked


class Requests(NamedTuple):
    of_age: Request | None  # the assigned life in `age_unit`, whether or not any extension of it is asked for
    others: list[Request]
    unjudged: list[Finding]
    without_life: float | None = None  # an extension in `age_unit`, where no life is assigned in that


def requests(limits: Sequence[UnitLimit], settings: LimitSettings) -> Requests:
    """On a calendar clock, years are ages too, and the first of the two lives to run out governs."""
    # Where units have their own values, the usual one is taken as it was before any decision.
    usual = {held.limit.name: _before_decisions(held) for held in limits}
    ends, others, unjudged, asked = [], [], [], False
    for limit in settings.limits:
        if not (value := limit.value or usual.get(limit.name)):
            unjudged += [on_life.extension_not_judged(cause=_lack(limit))] if limit.extension else []
        elif age := settings.in_age(limit):
            ends.append((value * age, (limit.extension or 0) * age))
            asked |= bool(limit.extension)
        elif limit.extension:
            others.append(
                _after_decisions(Request(limit.counter, limit.task, value, limit.extension), settings)
            )
    if not ends:
        return Requests(None, others, unjudged, settings.extension)
    now = min(life for life, _ in ends)
    extension = float(np.min([life - now + more for life, more in ends])) or None
    if asked and not extension:
        unjudged.append(on_life.extension_not_judged(cause="other_life_first"))
    return Requests(
        _after_decisions(Request(Counter(AGE), RETIRE, now, extension), settings), others, unjudged
    )


def _before_decisions(held: UnitLimit) -> float | None:
    signed = held.limit.signed
    return signed[0][0] if signed and held.usual == signed[-1][1] else held.usual


def as_signed(decision: Signed, settings: LimitSettings) -> Request:
    return Request(decision.of(settings), decision.task, decision.old_limit, decision.extension)


def _after_decisions(written: Request, settings: LimitSettings) -> Request:
    """A new request starts from the limit in force. One that has not changed keeps the end that it had."""
    own = [one for one in settings.signed if as_signed(one, settings)[:2] == written[:2]]
    if not own:
        return written
    request = written._replace(assigned=max(written.assigned, *(one.new_limit for one in own)))
    end = own[-1].requested_limit
    began = (one.old_limit for one in own if written.assigned <= one.old_limit)
    if not (written.extension and any(math.isclose(start + written.extension, end) for start in began)):
        return request
    if end <= request.assigned:
        return request._replace(extension=None, signed=own[-1].number)
    return request._replace(extension=round(end - request.assigned, 9))


def _lack(limit: Limit) -> str:
    return f"no_{limit.name}" if limit.name in ("assigned_life", "assigned_years") else "no_limit"
