"""When each host's scheduled checks fall: at every multiple of `check_interval` on the host's own clock."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Dates, Floats, Texts
from fleetlife._base.calendar import DAY, in_days
from fleetlife._fleet.usage.duty import Duty
from fleetlife._fleet.usage.spells import Spells, UsageRecord
from fleetlife._results.part_result import HostChecks

_MOST_CHECKS = 400


def host_times(
    record: UsageRecord,
    hosts: Texts,
    ages: Floats,
    seen: Floats,
    usage: Floats,
    last_check: Mapping[str, date],
) -> Floats:
    """For each unit, its host's operating time on the day `seen`; NaN where it has no host.

    It counts from the last check, or else from when the host's oldest unit on record was new.
    """
    times, spells = np.full(len(hosts), np.nan), record.spells
    of_carrier = pd.Series(spells.carrier).groupby(spells.carrier).indices
    for host, rows in pd.Series(hosts).groupby(hosts).indices.items():
        if not host:
            continue
        own, rate = of_carrier.get(record.carrier[rows[0]]), np.fmax.reduce(usage[rows])
        oldest = rows[[ages[rows].argmax()]]
        days, totals = (seen[oldest], ages[oldest]) if own is None else _clock(spells[own])
        asked = np.r_[seen[rows], in_days(np.array([last_check.get(host, "NaT")], dtype="datetime64[D]"))]
        found = np.interp(asked, days, totals) + np.nan_to_num(rate) * (asked - asked.clip(days[0], days[-1]))
        times[rows] = found[:-1] - (found[-1] if host in last_check else 0)
    return times


def _clock(spells: Spells) -> tuple[Floats, Floats]:
    """Between any two dates of a host's record, it gains the mean of what its units did."""
    days, at = np.unique(np.r_[spells.begin, spells.end], return_inverse=True)
    rate, one = spells.gained / (spells.end - spells.begin), np.ones(len(spells))
    summed, count = (np.cumsum(np.bincount(at, np.r_[values, -values]))[:-1] for values in (rate, one))
    gained = np.diff(days) * summed / np.maximum(count, 1)
    return days, spells.age[spells.begin == days[0]].max() + np.r_[0, np.cumsum(gained)]


def coming_checks(
    hosts: Texts,
    times: Floats,
    dates: Dates,
    duty: Duty,
    interval: float,
    today: np.datetime64,
    horizon_days: int,
) -> HostChecks:
    """Those within the horizon, as the host's most lately seen unit gives them."""
    newest = pd.Series(dates).groupby(hosts).idxmax().drop("", errors="ignore").to_numpy()
    rows = np.isin(np.arange(len(hosts)), newest)
    hosts, times, dates, duty = hosts[rows], times[rows, None], dates[rows, None], duty.take(rows)
    elapsed, ahead = np.nan_to_num(duty.work_by(in_days(today + np.array([0, horizon_days]) * DAY))).T[
        ..., None
    ]
    number = np.arange(min(np.max(ahead - elapsed, initial=0) // interval + 2, _MOST_CHECKS))
    days = duty.days_to((np.ceil((times + elapsed) / interval) + number) * interval - times)
    day = np.maximum(dates + np.nan_to_num(days).astype(np.int64) * DAY, today)
    row, column = np.nonzero(np.isfinite(days) & (day <= today + horizon_days * DAY))
    return HostChecks(hosts[row], times[row, 0], day[row, column])


def at_last_check(
    further: Floats, host_time: Floats, interval: float, soonest: Floats | float = 0.0
) -> Floats:
    """Work that falls due after `further` is done at the last check before, if there is one still to come."""
    with np.errstate(invalid="ignore"):
        earlier = further - np.mod(host_time + further, interval)
    return np.where(earlier > soonest, earlier, further)
