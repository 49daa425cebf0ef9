"""When each unit reaches each of its limits: the next time, and again within the horizon."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Bools, Dates, Floats
from fleetlife._base.calendar import DAY, in_days
from fleetlife._fleet.roster import Roster
from fleetlife._fleet.unit_limits import UnitLimit
from fleetlife._settings.life_limits import INSPECT, OVERHAUL

_MOST_REPEATS = 400  # one a day for more than a year


class Reached(NamedTuple):
    """By unit."""

    held: UnitLimit
    applies: Bools
    more: Floats  # on the limit's counter, from where the unit stands
    due_in: Floats
    ends: Dates
    repeat: int = 0


def limits_reached(roster: Roster, horizon_days: int) -> Iterator[Reached]:
    today = roster.as_of.to_datetime64()
    first = [Reached(held, held.applies, held.left, held.due_in, held.ends) for held in roster.limits]
    yield from first
    # One overhaul meets all the limits that call for one. Each inspection keeps its own count.
    series = [[one for one in first if one.held.limit.task == OVERHAUL]]
    series += [[one] for one in first if one.held.limit.task == INSPECT]
    for together in filter(None, series):
        yield from _repeats(together, today, today + horizon_days * DAY)


def _repeats(coming: Sequence[Reached], today: np.datetime64, end: np.datetime64) -> Iterator[Reached]:
    """Overdue work is taken as done today."""
    for repeat in range(1, _MOST_REPEATS):
        date = np.fmin.reduce([one.ends for one in coming])
        if not (date <= end).any():
            return
        coming = [_after(one, np.maximum(date, today), repeat) for one in coming if one.held.recurs]
        if not coming:
            return
        soonest = np.argmin([np.nan_to_num(in_days(one.ends), nan=np.inf) for one in coming], axis=0)
        for place, one in enumerate(coming):
            yield one._replace(applies=(soonest == place) & (one.ends <= end))


def _after(last: Reached, done_on: Dates, repeat: int) -> Reached:
    held = last.held
    done_at = np.where(last.ends == done_on, last.more, held.gauge.gained_by(done_on))
    more = np.where(held.applies, done_at + held.value, np.nan)
    return Reached(
        held, held.applies, more, held.in_age(more), held.gauge.date_after(more, fastest=True), repeat
    )
