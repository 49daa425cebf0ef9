"""When each host's scheduled checks fall: at every multiple of `check_interval` on the host's own clock."""

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats
from fleetlife._base.calendar import DAY, in_days
from fleetlife._fleet.roster import Roster
from fleetlife._results.plan import HostChecks
from fleetlife._settings.policy import RosterSettings

_MOST_CHECKS = 400  # for a host: one a day for more than a year


def coming_checks(roster: Roster, settings: RosterSettings) -> HostChecks:
    """Return those within the horizon, as each host's most lately seen unit gives them."""
    if not (interval := settings.check_interval):
        return HostChecks.blank()
    units, today = roster.units, roster.as_of.to_datetime64()
    end = today + settings.horizon_days * DAY
    hosts = np.where(units.vanished, "", units.host)
    newest = pd.Series(units.date).groupby(hosts).idxmax().drop("", errors="ignore").to_numpy()
    rows = np.isin(np.arange(len(hosts)), newest)
    times, duty = units.host_time[rows, None], roster.duty.take(rows)
    elapsed, ahead = np.hsplit(np.nan_to_num(duty.work_by(in_days(np.array([today, end])))), 2)
    number = np.arange(min(np.max(ahead - elapsed, initial=0) // interval + 2, _MOST_CHECKS))
    days = duty.days_to((np.ceil((times + elapsed) / interval) + number) * interval - times)
    day = np.maximum(units.date[rows, None] + np.nan_to_num(days).astype(np.int64) * DAY, today)
    row, column = np.nonzero(np.isfinite(days) & (day <= end))
    return HostChecks(hosts[rows][row], times[row, 0], day[row, column])


def at_last_check(
    further: Floats, host_time: Floats, interval: float, soonest: Floats | float = 0.0
) -> Floats:
    """Work that falls due after `further` is done at the last check before, if there is one still to come."""
    with np.errstate(invalid="ignore"):
        earlier = further - np.mod(host_time + further, interval)
    return np.where(earlier > soonest, earlier, further)
