"""Judges each rise of a meter against its host's and the fleet's own usage, in whatever unit it counts."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, first_of_run
from fleetlife._validate.log.conflicts import rising_rows

# An added digit makes a rise at least ten times the usual, and a busy month seldom twice.
_MOST_TIMES_BUSY = 5.0
_LEAST_DAYS = 7  # usage is too uneven to judge over fewer
# A judgement: from a rollover or a new meter to the next reading, usage is at most this many times the usual.
_MOST_TIMES_USUAL = 3.0
_LONGEST_EXCURSION = 12  # breaks between two sound readings; it bounds the search


class DailyUsage(NamedTuple):
    """For each reading, its host's usage in a day."""

    usual: Floats
    busy: Floats  # the usual, or that in the fleet's busiest tenth of spells if it is more
    in_hours: bool

    def most(self, days: Floats, at: slice | int = slice(None)) -> Floats:
        """The greatest plausible rise. No hour meter gains more than a day's hours in a day."""
        by_usage = _MOST_TIMES_BUSY * self.busy[at] * np.maximum(days, _LEAST_DAYS)
        return np.fmin(by_usage, (days + 1) * (24 if self.in_hours else np.inf))


def daily_usage(hosts: np.ndarray, days: Floats, gain: Floats, in_hours: bool) -> DailyUsage:
    """`gain` is the rise in the `days` before each reading. A host's first reading has NaN for both."""
    rate = pd.Series(gain / np.maximum(days, 1)).where((gain >= 0) & (days > 0))
    rate = rate.mask(in_hours & (gain > 24 * (days + 1)))
    # The lower of two middle values, so that one slip among few readings is never the measure.
    usual = rate.groupby(hosts).quantile(0.5, interpolation="lower").reindex(hosts).to_numpy()
    own = rate.notna().groupby(hosts).transform("sum").to_numpy() > 1
    fleet = rate[rate > 0].quantile(0.9, interpolation="lower")
    return DailyUsage(usual, np.fmax(np.where(own, usual, np.nan), fleet), in_hours)


def leaps(carriers: np.ndarray, days: Floats, gain: Floats) -> Bools:
    """The rises that are implausible. Most logs have none, which the fleet's usage alone shows quickly."""
    rate = gain / np.maximum(days, 1)
    if (moving := rate[rate > 0]).size < 2 or moving.max() <= _MOST_TIMES_BUSY * np.median(moving):
        return np.zeros(len(gain), dtype=bool)
    return gain > daily_usage(carriers, days, gain, in_hours=False).most(days)


class Judged(NamedTuple):
    """For each reading."""

    total: Floats  # carried on through each rollover and each change of meter
    kept: Bools
    change: np.ndarray  # "rolled", "replaced" or "leapt" on the first reading after one
    usage: DailyUsage


def judged(hosts: np.ndarray, day: Floats, read: Floats, is_event: Bools, in_hours: bool) -> Judged:
    """Readings are sorted by host and day."""
    first = first_of_run(hosts)
    days, gain = (np.where(first, np.nan, np.diff(one, prepend=0)) for one in (day, read))
    usage = daily_usage(hosts, days, gain, in_hours)
    odd = (gain < 0) | (gain > usage.most(days))
    change = np.full(len(read), "", dtype=object)
    result = Judged(total=read.copy(), kept=np.ones(len(read), dtype=bool), change=change, usage=usage)
    for begin, end in pairwise([*np.flatnonzero(first), len(read)]):
        if odd[begin:end].any():
            own = np.arange(begin, end)
            result.kept[own] = False
            own = own[~_not_taken(read[own])]
            own = own[~_excursions(day[own], read[own], usage, begin)]
            result.total[own], result.change[own], borne_out = _continued(day[own], read[own], usage, begin)
            own = own[borne_out]
            result.kept[own] = rising_rows(result.total[own], is_event[own])
    return result


def _not_taken(read: Floats) -> Bools:
    """Zeros are readings not taken, unless the next reading goes on from zero and not from the last."""
    taken = pd.Series(read).where(read > 0)
    return ((read == 0) & taken.ffill().notna() & ~(taken.bfill() < taken.ffill())).to_numpy()


def _breaks(day: Floats, read: Floats, usage: DailyUsage, host: int) -> list[int]:
    gain = np.diff(read)
    return (np.flatnonzero((gain < 0) | (gain > usage.most(np.diff(day), host))) + 1).tolist()


def _excursions(day: Floats, read: Floats, usage: DailyUsage, host: int) -> Bools:
    """Readings between two breaks, if those after the second go on from those before the first."""
    astray = np.zeros(len(read), dtype=bool)
    breaks = _breaks(day, read, usage, host)
    for number, begin in enumerate(breaks):
        if astray[begin - 1]:
            continue
        for end in breaks[number + 1 :][:_LONGEST_EXCURSION]:
            if 0 <= read[end] - read[begin - 1] <= usage.most(day[end] - day[begin - 1], host):
                astray[begin:end] = True
                break
    return astray


def _continued(day: Floats, read: Floats, usage: DailyUsage, host: int) -> tuple[Floats, np.ndarray, Bools]:
    """The totals, the changes of meter, and which readings are borne out by a neighbour.

    A fall that its neighbours contradict is no change, and is left for the check of order.
    """
    shift = np.zeros(len(read))
    change = np.full(len(read), "", dtype=object)
    borne_out = np.ones(len(read), dtype=bool)
    usual = float(np.nan_to_num(usage.usual[host]))
    for at in _breaks(day, read, usage, host):
        before = read[at - 1]
        now = read[at]
        expected = usual * (day[at] - day[at - 1])
        following, earlier = read[at + 1 : at + 2], read[max(at - 2, 0) : at - 1]
        if now < before and ((following >= before).any() or (earlier <= now).any()):
            continue
        capacity = 10.0 ** np.ceil(np.log10(before + 1e-9))
        plausible = _MOST_TIMES_USUAL * max(expected, usual)
        goes_on = len(following) and 0 <= following[0] - now <= usage.most(day[at + 1] - day[at], host)
        if now < before and capacity - before + now <= plausible:
            shift[at], change[at] = capacity, "rolled"
        elif not goes_on:
            borne_out[at] = False
        elif not borne_out[at - 1]:
            # It follows a stray reading, so the break is from the last sound one.
            last = np.flatnonzero(borne_out[:at])[-1]
            shift[at] = read[last] + usual * (day[at] - day[last]) - now
            change[at] = "leapt"
        elif (not before or not len(earlier)) and day[at] > day[at - 1]:
            borne_out[:at] = False
        elif now <= plausible and now < before:
            shift[at] = before + max(expected - now, 0.0)
            change[at] = "replaced"
        elif not 0.9 * before <= now < before:
            shift[at] = before + expected - now
            change[at] = "leapt" if now > before else "replaced"
    return read + np.cumsum(shift), change, borne_out
