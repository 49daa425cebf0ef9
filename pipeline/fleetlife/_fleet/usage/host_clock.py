"""Each host's own operating time, on which its scheduled checks are counted."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats, Texts
from fleetlife._base.calendar import in_days
from fleetlife._fleet.usage.spells import Spells, UsageRecord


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
