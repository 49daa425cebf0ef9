"""Each host's operating time at any date, from readings of a meter or from usage in each period."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from fleetlife._core.calendar import DAY, from_days, in_days
from fleetlife._findings import on_records
from fleetlife.models._arrays import Bools, Dates, Floats, first_of_run, last_of_run, paired
from fleetlife.validate._conflicts import rising_rows
from fleetlife.validate._ledger import Ledger

# So far outside its readings, a host's mean usage still stands in without a warning.
NEAR_DAYS = 92
# Usage between two readings is plausible up to this many times the host's usual.
_MOST_TIMES_USUAL = 3.0
_BACKWARDS = (
    "the meter runs backwards: the reading is out of order with the host's others; correct it or its date"
)


@dataclass(frozen=True)
class Meters:
    """Readings sorted by host and day, as a total that never falls."""

    hosts: pd.Index
    host: np.ndarray  # each reading's place in `hosts`
    day: Floats
    total: Floats
    read: Floats  # as the meter showed it; NaN for usage by period
    # For each host:
    usage: Floats  # its mean in a day, or the fleet's if it has one reading
    from_zero: Bools  # `total` counts from when the host was new

    def at(self, hosts: np.ndarray, dates: Dates) -> tuple[Floats, Floats]:
        """The totals, and how many days outside the host's readings each date lies. Each must have some."""
        host, day = self.hosts.get_indexer(hosts), in_days(dates)
        first, last = (np.flatnonzero(end(self.host))[host] for end in (first_of_run, last_of_run))
        after = np.searchsorted(paired(self.host, self.day), paired(host, day), side="right")
        before, after = np.clip(after - 1, first, last), np.clip(after, first, last)
        span, since = self.day[after] - self.day[before], day - self.day[before]
        rate = np.divide(self.total[after] - self.total[before], span, out=self.usage[host], where=span > 0)
        total = self.total[before] + rate * since
        return np.where(self.from_zero[host], np.maximum(total, 0), total), np.where(
            span > 0, 0, np.abs(since)
        )

    def continued(self, hosts: np.ndarray, dates: Dates, read: Floats) -> Floats:
        """Further readings of the meters as totals, through any rollover. A missing one goes by its date."""
        host, (expected, _) = self.hosts.get_indexer(hosts), self.at(hosts, dates)
        first, last = (np.flatnonzero(end(self.host))[host] for end in (first_of_run, last_of_run))
        after = np.searchsorted(paired(self.host, self.day), paired(host, in_days(dates)))
        one, other = (read + (self.total - self.read)[np.clip(at, first, last)] for at in (after - 1, after))
        total = np.where(np.abs(one - expected) < np.abs(other - expected), one, other)
        return np.where(np.isnan(total), expected, total)

    def last_read(self, hosts: np.ndarray) -> Dates:
        return from_days(self.day[last_of_run(self.host)][self.hosts.get_indexer(hosts)])

    def new_on(self) -> pd.Series:
        """By host, for those whose first reading shows that they had only just entered service."""
        first = first_of_run(self.host)
        with np.errstate(divide="ignore", invalid="ignore"):
            earlier = self.total[first] / self.usage
        known = self.from_zero & (earlier <= NEAR_DAYS)
        return pd.Series(from_days((self.day[first] - earlier)[known]), self.hosts[known])


def host_meters(
    rows: pd.DataFrame, on_orders: pd.DataFrame, new: pd.Series, ledger: Ledger, unit: str | None
) -> Meters:
    """`on_orders` has the host, date and meter of work orders and of tests, with `is_event` for the former.

    `new` has the hosts' dates of installation.
    """
    rows = rows.assign(host=rows["host"].astype(object))
    read = rows[~rows["per_period"].to_numpy()]
    periods = rows[rows["per_period"].to_numpy() & ~rows["host"].isin(read["host"])]
    unused = rows["per_period"].to_numpy() & rows["host"].isin(read["host"]).to_numpy()
    ledger.leave_out(rows, unused, "the host's meter readings are used in place of its usage")
    on_orders = on_orders[~on_orders["host"].isin(periods["host"])]
    totals = [_from_readings(read, on_orders, new, ledger, unit), _from_periods(periods)]
    table = pd.concat([one for one in totals if len(one)] or totals[:1]).sort_values(
        ["host", "day"], kind="stable"
    )
    host, hosts = pd.factorize(table["host"])
    day, total = table["day"].to_numpy(dtype=float), table["total"].to_numpy(dtype=float)
    first, last = first_of_run(host), last_of_run(host)
    span = day[last] - day[first]
    usage = np.divide(total[last] - total[first], span, out=np.full(len(hosts), np.nan), where=span > 0)
    if np.isnan(usage).all():
        return Meters(
            pd.Index([], dtype=object), host[:0], day[:0], total[:0], total[:0], usage[:0], first[:0]
        )
    from_zero = ~pd.Index(hosts).isin(periods["host"])
    shown = table.reindex(columns=["read"])["read"].to_numpy(dtype=float)
    return Meters(
        pd.Index(hosts), host, day, total, shown, np.nan_to_num(usage, nan=np.nanmedian(usage)), from_zero
    )


def _from_periods(rows: pd.DataFrame) -> pd.DataFrame:
    """A period runs through the end of its date, and a host's first is as long as is usual."""
    ends = rows.assign(day=in_days(rows["date"].dt.normalize() + DAY)).groupby(["host", "day"])["meter"].sum()
    ends = ends.reset_index().assign(total=lambda table: table.groupby("host")["meter"].cumsum())
    first = first_of_run(ends["host"].to_numpy())
    gaps, opening = np.diff(ends["day"], prepend=0)[~first], from_days(ends["day"].to_numpy()[first])
    usual = np.median(gaps) if len(gaps) else 1.0
    begin = (opening - DAY).astype("datetime64[M]") if 28 <= usual <= 31 else None
    whole_month = begin is not None and (opening == opening.astype("datetime64[M]")).all()
    day = (
        in_days(begin.astype("datetime64[ns]"))
        if begin is not None and whole_month
        else in_days(opening) - usual
    )
    return pd.concat(
        [
            pd.DataFrame({"host": ends["host"][first], "day": day, "total": 0.0}),
            ends[["host", "day", "total"]],
        ]
    )


def _from_readings(
    rows: pd.DataFrame, on_orders: pd.DataFrame, new: pd.Series, ledger: Ledger, unit: str | None
) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "host": np.r_[rows["host"].to_numpy(dtype=object), on_orders["host"].to_numpy(dtype=object)],
            "day": np.r_[in_days(rows["date"]), in_days(on_orders["date"])],
            "total": np.r_[rows["meter"], on_orders["meter"]],
        }
    ).sort_values(["host", "day"], kind="stable")
    hosts, day, total = (table[name].to_numpy(copy=True) for name in table)
    is_event = np.r_[np.zeros(len(rows), dtype=bool), on_orders["is_event"].to_numpy(dtype=bool)][table.index]
    first, kept = first_of_run(hosts), np.ones(len(table), bool)
    # No hour meter gains more than a day's hours in a day.
    most = (np.diff(day, prepend=0) + 1) * (24 if unit == "hours" else np.inf)
    gain = np.diff(total, prepend=0)
    odd = ~first & ((gain < 0) | (gain > most))
    rolled, replaced = [], []
    for begin, end in pairwise([*np.flatnonzero(first), len(table)]):
        if odd[begin:end].any():
            own = slice(begin, end)
            total[own], has_rolled, is_replaced = _continued(day[own], total[own], most[own])
            kept[own] = rising_rows(total[own], is_event[own])
            rolled += [hosts[begin]] * has_rolled
            replaced += [hosts[begin]] * is_replaced
    for finding, names in ((on_records.meters_rolled_over, rolled), (on_records.meters_replaced, replaced)):
        if names:
            ledger.note(finding(names))
    ledger.reject(rows, np.isin(np.arange(len(rows)), table.index[~kept]), _BACKWARDS)
    table = table.assign(total=total, read=table["total"])[kept]
    first_read = table.groupby("host")["day"].min()
    born = pd.Series(in_days(new), new.index).reindex(first_read.index).loc[lambda day: day < first_read]
    return pd.concat(
        [pd.DataFrame({"host": born.index, "day": born.to_numpy(), "total": 0.0, "read": 0.0}), table]
    )


def _continued(day: Floats, read: Floats, most: Floats) -> tuple[Floats, bool, bool]:
    """One host's readings carried on through each rollover and each change of meter, and whether it had any.

    A reading that its neighbours contradict is neither, and is left for the check of order.
    """
    gain, span = np.diff(read), np.diff(day)
    steady = (gain >= 0) & (gain <= most[1:]) & (span > 0)
    usual = float(np.median(gain[steady] / span[steady])) if steady.any() else 0.0
    shift, rolled, replaced = np.zeros(len(read)), False, False
    for at in np.flatnonzero((gain < 0) | (gain > most[1:])) + 1:
        before, now, expected = read[at - 1], read[at], usual * span[at - 1]
        following, earlier = read[at + 1 : at + 2], read[max(at - 2, 0) : at - 1]
        if now > before:
            # A leap that lasts is a meter that came with hours on it.
            lasts = len(following) and (following >= now).all() and (earlier <= before).all()
            shift[at], replaced = (before + expected - now if lasts else 0.0), replaced or bool(lasts)
            continue
        if (following >= before).any() or (earlier <= now).any():
            continue
        capacity = 10.0 ** np.ceil(np.log10(before + 1e-9))
        plausible = _MOST_TIMES_USUAL * max(expected, usual)
        if capacity - before + now <= plausible:
            shift[at], rolled = capacity, True
        elif now <= plausible:
            shift[at], replaced = before + max(expected - now, 0.0), True
        elif len(following) and now < 0.9 * before:
            shift[at], replaced = before + expected - now, True
    return read + np.cumsum(shift), rolled, replaced
