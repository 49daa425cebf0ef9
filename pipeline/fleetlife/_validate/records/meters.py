"""Each host's operating time at any date, from readings of a meter or from usage in each period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Dates, Floats, first_of_run, last_of_run, paired
from fleetlife._base.calendar import DAY, from_days, in_days
from fleetlife._base.messages import Message, on_fates, on_records, on_slips
from fleetlife._validate.keys import concatenated
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.records.meter_readings import daily_usage, judged

# A judgement: up to a quarter outside its readings, a host's mean usage stands in without a warning.
NEAR_DAYS = 92
# A judgement: a host is second-hand if its first reading needs this many times a busy host's usage.
_SECOND_HAND_TIMES = 3.0
_MONTH_DAYS = 31  # the shortest time over which that is judged, and a period of unknown length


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
    second_hand: Bools  # it had run long before its installation

    def at(self, hosts: np.ndarray, dates: Dates) -> tuple[Floats, Floats]:
        """The totals, and how many days outside the host's readings each date lies. Each must have some."""
        host = self.hosts.get_indexer(hosts)
        day = in_days(dates)
        first, last = (np.flatnonzero(end(self.host))[host] for end in (first_of_run, last_of_run))
        after = np.searchsorted(paired(self.host, self.day), paired(host, day), side="right")
        before, after = np.clip(after - 1, first, last), np.clip(after, first, last)
        span, since = self.day[after] - self.day[before], day - self.day[before]
        rate = np.divide(self.total[after] - self.total[before], span, out=self.usage[host], where=span > 0)
        total = self.total[before] + rate * since
        days_outside = np.where(span > 0, 0, np.abs(since))
        return np.where(self.from_zero[host], np.maximum(total, 0), total), days_outside

    def continued(self, hosts: np.ndarray, dates: Dates, read: Floats) -> Floats:
        """Return further readings as totals, through any rollover. A missing one goes by its date."""
        host = self.hosts.get_indexer(hosts)
        (expected, _) = self.at(hosts, dates)
        first, last = (np.flatnonzero(end(self.host))[host] for end in (first_of_run, last_of_run))
        after = np.searchsorted(paired(self.host, self.day), paired(host, in_days(dates)))
        one, other = (read + (self.total - self.read)[np.clip(at, first, last)] for at in (after - 1, after))
        total = np.where(np.abs(one - expected) < np.abs(other - expected), one, other)
        return np.where(np.isnan(total), expected, total)

    def last_read(self, hosts: np.ndarray) -> Dates:
        return from_days(self.day[last_of_run(self.host)][self.hosts.get_indexer(hosts)])

    def first_read(self) -> pd.Series:
        return pd.Series(from_days(self.day[first_of_run(self.host)]), self.hosts)

    def new_on(self) -> pd.Series:
        """Return the day on which each host was new, where its first reading was taken soon after."""
        first = first_of_run(self.host)
        with np.errstate(divide="ignore", invalid="ignore"):
            earlier = self.total[first] / self.usage
        known = self.from_zero & (earlier <= NEAR_DAYS)
        return pd.Series(from_days((self.day[first] - earlier)[known]), self.hosts[known])


_NO_METERS = Meters(
    hosts=pd.Index([], dtype=object),
    host=np.zeros(0, dtype=int),
    day=np.zeros(0),
    total=np.zeros(0),
    read=np.zeros(0),
    usage=np.zeros(0),
    from_zero=np.zeros(0, dtype=bool),
    second_hand=np.zeros(0, dtype=bool),
)


def host_meters(
    rows: pd.DataFrame, on_orders: pd.DataFrame, installed: pd.DataFrame, ledger: Ledger, unit: str | None
) -> Meters:
    """`on_orders` has the host, date and meter of work orders and of tests, with `is_event` for the former.

    `installed` has that date by host, and whether the host `is_unit` with a meter of its own.
    """
    rows = rows.assign(host=rows["host"].astype(object))
    read = rows[~rows["per_period"].to_numpy()]
    periods = rows[rows["per_period"].to_numpy() & ~rows["host"].isin(read["host"])]
    unused = rows["per_period"].to_numpy() & rows["host"].isin(read["host"]).to_numpy()
    ledger.leave_out(rows, unused, on_fates.usage_beside_meter())
    on_orders = on_orders[~on_orders["host"].isin(periods["host"])]
    readings = _from_readings(read, on_orders, ledger, unit == "hours")
    when_new = _when_new(readings, installed, ledger)
    totals = [when_new, readings, _from_periods(_without_spikes(periods, ledger, unit == "hours"))]
    table = concatenated(*(one.filter(["host", "day", "total", "read"]) for one in totals))
    table = table.sort_values(["host", "day"], kind="stable")
    host, hosts = pd.factorize(table["host"])
    day, total = table["day"].to_numpy(dtype=float), table["total"].to_numpy(dtype=float)
    first, last = first_of_run(host), last_of_run(host)
    span = day[last] - day[first]
    usage = np.divide(total[last] - total[first], span, out=np.full(len(hosts), np.nan), where=span > 0)
    if np.isnan(usage).all():
        return _NO_METERS
    return Meters(
        hosts=pd.Index(hosts),
        host=host,
        day=day,
        total=total,
        read=table.reindex(columns=["read"])["read"].to_numpy(dtype=float),
        usage=np.nan_to_num(usage, nan=np.nanmedian(usage)),
        from_zero=~pd.Index(hosts).isin(periods["host"]),
        second_hand=hosts.isin(when_new["host"][when_new["second_hand"]]),
    )


def _from_periods(rows: pd.DataFrame) -> pd.DataFrame:
    """A period runs through the end of its date, and a host's first is as long as is usual."""
    ends = rows.assign(day=in_days(rows["date"].dt.normalize() + DAY)).groupby(["host", "day"])["meter"].sum()
    ends = ends.reset_index().assign(total=lambda table: table.groupby("host")["meter"].cumsum())
    first = first_of_run(ends["host"].to_numpy())
    gaps = np.diff(ends["day"], prepend=0)[~first]
    opening = from_days(ends["day"].to_numpy()[first])
    usual = np.median(gaps) if len(gaps) else 1.0
    day = in_days(opening) - usual
    if 28 <= usual <= 31 and (opening == opening.astype("datetime64[M]")).all():  # whole months
        day = in_days((opening - DAY).astype("datetime64[M]").astype("datetime64[ns]"))
    starts = pd.DataFrame({"host": ends["host"][first], "day": day, "total": 0.0})
    return pd.concat([starts, ends[["host", "day", "total"]]])


def _without_spikes(rows: pd.DataFrame, ledger: Ledger, in_hours: bool) -> pd.DataFrame:
    """Usage by period, with the host's usual in place of any figure that is implausible."""
    rows = rows.sort_values(["host", "date"], kind="stable")
    hosts = rows["host"].to_numpy()
    gaps = rows["date"].groupby(rows["host"]).diff() / DAY
    # A row of a flight log follows idle days, and one of a monthly list covers them.
    usual_gap = gaps.median() if gaps.count() else _MONTH_DAYS
    days = np.fmax(gaps, usual_gap).clip(1).to_numpy()
    usage = daily_usage(hosts, days, rows["meter"].to_numpy(), in_hours)
    usual = np.nan_to_num(usage.usual) * days
    spikes = (rows["meter"] > np.fmax(usage.most(days), rows["meter"].median())).to_numpy()
    if spikes.any():
        ledger.note(on_slips.usage_implausible(places=ledger.places(rows[spikes])))
        ledger.reject(rows, spikes, on_fates.usage_too_high())
    return rows.assign(meter=np.where(spikes, usual, rows["meter"]))


def _from_readings(
    rows: pd.DataFrame, on_orders: pd.DataFrame, ledger: Ledger, in_hours: bool
) -> pd.DataFrame:
    """Return the sound readings, each with its `total` and its host's `usual` and `busy` usage."""
    pieces = rows.assign(file=ledger.files, is_event=False), on_orders
    columns = ["host", "date", "meter", "is_event", "file", "row"]
    table = concatenated(*(one.reindex(columns=columns) for one in pieces))
    table = table.assign(day=in_days(table["date"]), read=table["meter"])
    table = table.sort_values(["host", "day"], kind="stable")
    hosts, day, read, is_event = (table[name].to_numpy() for name in ("host", "day", "read", "is_event"))
    total, kept, change, usage = judged(hosts, day, read, is_event.astype(bool), in_hours)
    if names := pd.unique(hosts[change == "rolled"]).tolist():
        ledger.note(on_records.meters_rolled_over(hosts=names))
    if names := pd.unique(hosts[change == "replaced"]).tolist():
        ledger.note(on_records.meters_replaced(hosts=names))
    # The counters in test logs have been screened with their readings, and have no row here.
    if places := _places(table[(change == "leapt") & table["file"].notna()]):
        ledger.note(on_slips.meters_leap(places=places))
    if places := _places(table[~kept & table["file"].notna()]):
        ledger.note(on_slips.meter_readings_set_aside(places=places))
    highest = pd.Series(read).where(kept).groupby(hosts).transform("max").to_numpy()
    # The first labels of the table are those of `rows`.
    rejected = np.isin(np.arange(len(rows)), table.index[~kept])
    too_high = np.isin(np.arange(len(rows)), table.index[read > highest])
    ledger.reject(rows, rejected & too_high, on_fates.meter_leaps())
    ledger.reject(rows, rejected & ~too_high, on_fates.meter_runs_backwards())
    return table.assign(total=total, usual=usage.usual, busy=usage.busy)[kept]


def _places(table: pd.DataFrame) -> list[Message]:
    return [
        on_fates.place_on_host(file=one.file, row=int(one.row), host=one.host) for one in table.itertuples()
    ]


def _when_new(table: pd.DataFrame, installed: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """A reading for each host on the day of its installation: 0, unless it came `second_hand`."""
    first = table.drop_duplicates("host").join(installed, "host", "inner")
    days = first["day"] - in_days(first["installed"])
    used = first["total"] > _SECOND_HAND_TIMES * first["busy"] * np.maximum(days, _MONTH_DAYS)
    used &= (days >= 0) & first["file"].notna()
    if used.any():
        ledger.note(
            on_slips.second_hand_hosts(hosts=first["host"][used].tolist(), places=_places(first[used]))
        )
    # A unit's own meter shows its age, whenever it came.
    used &= ~first["is_unit"].astype(bool)
    start = (first["total"] - first["usual"].fillna(first["busy"]) * days).where(used, 0.0)
    when_new = first.assign(day=first["day"] - days, total=start, read=start, second_hand=used)
    return when_new[(days > 0) | used]
