"""Replays a part's counts of failures from earlier dates, to correct the forecast and show its record."""

from itertools import pairwise

import numpy as np

from fleetlife._assess.history import History
from fleetlife._assess.life.life_result import LifeOutlook
from fleetlife._base.arrays import Floats
from fleetlife._base.calendar import day_in_words
from fleetlife._models.calendar_effects import CalendarEffects
from fleetlife._results.plan import CountReplay, PastCounts

_MOST_MONTHS = 360  # a limit on time
# A period is the shortest of these that holds so many failures on average. Shorter ones would tell no more.
_MONTHS_IN_A_PERIOD, _FAILURES_IN_A_PERIOD = (1, 3, 6, 12), 2
_FEWEST_PERIODS = 3
_MOST_SHOWN = 6


def calendar_effects(history: History, life: LifeOutlook) -> CalendarEffects | None:
    """None where the record is undated, too short or has no law."""
    if history.obstacle or life.model.law is None:
        return None
    months, edges = history.months(_MOST_MONTHS)
    failures = history.failures[: len(history.part.operating)]
    a_month = history.seen_between(edges[[0, -1]], failures)[0] / len(months)
    length = next((one for one in _MONTHS_IN_A_PERIOD if one * a_month >= _FAILURES_IN_A_PERIOD), 12)
    # Periods keep their places in the calendar from one export to the next.
    starts = history.at_lists(edges[:-1][months.astype(int) % length == 0], edges[0])
    edges = np.unique(np.r_[edges[0], starts, edges[-1]])
    if len(edges) <= _FEWEST_PERIODS:
        return None
    explained = np.diff(history.explained_by_unit(edges, life.lives, life.model))
    if not np.isfinite(explained).all():
        return None
    return CalendarEffects.replayed(edges, history.seen_between(edges, failures), explained)


def count_replay(effects: CalendarEffects, ahead: Floats) -> CountReplay:
    """The past spans are about as long as the horizon, whose periods have the edges `ahead`."""
    edges = effects.edges
    wanted = edges[-1] - (ahead[-1] - ahead[0]) * np.arange(_MOST_SHOWN + 2)
    cuts = np.unique(np.abs(edges - wanted[wanted >= edges[0], None]).argmin(axis=1))
    seen = np.diff(np.r_[0, np.cumsum(effects.seen)][cuts])
    days = np.diff(edges[cuts])
    past = PastCounts(
        first_day=np.array([day_in_words(day) for day in edges[cuts[1:-1]]], dtype=object),
        last_day=np.array([day_in_words(day - 1) for day in edges[cuts[2:]]], dtype=object),
        failures=seen[1:],
        forecast=np.array([effects.foretold(*span) for span in pairwise(cuts[1:])]),
        as_last_time=seen[:-1] * days[1:] / days[:-1],
    )
    level = float(np.average(effects.expected(ahead), weights=np.diff(ahead)))
    return CountReplay(past, level, *effects.chances)
