"""The extensions that are asked for, one for each limit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetlife._base.calendar import calendar_usage
from fleetlife._base.messages import Finding, on_life
from fleetlife._fleet.unit_limits import UnitLimit
from fleetlife._settings.life_limits import AGE, DAYS_IN, INSTALLATION, RETIRE, Counter, Limit
from fleetlife._settings.policy import LimitSettings


class Request(NamedTuple):
    """On its own counter."""

    counter: Counter
    task: str
    assigned: float
    extension: float | None


class Requests(NamedTuple):
    of_age: Request | None  # the assigned life in `age_unit`, whether or not any extension of it is asked for
    others: list[Request]
    unjudged: list[Finding]
    without_life: float | None = None  # an extension in `age_unit`, where no life is assigned in that


def requests(limits: Sequence[UnitLimit], settings: LimitSettings) -> Requests:
    """On a calendar clock, years are ages too, and the first of the two lives to run out governs."""
    usual = {held.limit.name: held.usual for held in limits}
    ends, others, unjudged, asked = [], [], [], False
    for limit in settings.limits:
        if not (value := usual.get(limit.name)):
            unjudged += [on_life.extension_not_judged(cause=_lack(limit))] if limit.extension else []
        elif age := _in_age(limit, settings):
            ends.append((value * age, (limit.extension or 0) * age))
            asked |= bool(limit.extension)
        elif limit.extension:
            others.append(Request(limit.counter, limit.task, value, limit.extension))
    if not ends:
        return Requests(None, others, unjudged, settings.extension)
    now = min(life for life, _ in ends)
    extension = float(np.min([life - now + more for life, more in ends])) or None
    if asked and not extension:
        unjudged.append(on_life.extension_not_judged(cause="other_life_first"))
    return Requests(Request(Counter(AGE), RETIRE, now, extension), others, unjudged)


def _in_age(limit: Limit, settings: LimitSettings) -> float | None:
    """Return the age in a unit of the limit, if it is an assigned life on the part's own clock."""
    if limit.is_assigned_life:
        return 1.0
    if settings.clock == "calendar" and (limit.task, limit.counter.since) == (RETIRE, INSTALLATION):
        return DAYS_IN[limit.counter.name] * calendar_usage(settings.age_unit)
    return None


def _lack(limit: Limit) -> str:
    return f"no_{limit.name}" if limit.name in ("assigned_life", "assigned_years") else "no_limit"
