"""Each host's operating time at any date, from readings of a meter or from usage in each period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Dates, Floats, first_of_run, last_of_run, paired
from fleetlife._base.calendar import DAY, from_days, in_days
from fleetlife._base.messages import on_records, on_slips
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.records.meter_readings import OUT_OF_LINE, judged, pace_of

# So far outside its readings, a host's mean usage still stands in without a warning.
NEAR_DAYS = 92
# A host is second-hand if its first reading needs this many times a busy host's usage, over a month or more.
_SECOND_HAND_TIMES, _LEAST_DAYS = 3.0, 31
_BACKWARDS = (
    "the meter runs backwards: the reading is out of order with the host's others; correct it or its date"
)
_LEAPS = "the reading is far above what the host could have run, and no later one goes on from it; correct it"
_TOO_MUCH = "the usage is far above that of any other period; correct it"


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

    def first_read(self) -> pd.Series:
        return pd.Series(from_days(self.day[first_of_run(self.host)]), self.hosts)

    def new_on(self) -> pd.Series:
        """By host, for those whose first reading shows that they had only just entered service."""
        first = first_of_run(self.host)
        with np.errstate(divide="ignore", invalid="ignore"):
            earlier = self.total[first] / self.usage
        known = self.from_zero & (earlier <= NEAR_DAYS)
        return pd.Series(from_days((self.day[first] - earlier)[known]), self.hosts[known])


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
    ledger.leave_out(rows, unused, "the host's meter readings are used in place of its usage")
    on_orders = on_orders[~on_orders["host"].isin(periods["host"])]
    readings = _from_readings(read, on_orders, ledger, unit == "hours")
    born = _when_new(readings, installed, ledger)
    totals = [born, readings, _from_periods(_without_spikes(periods, ledger, unit == "hours"))]
    table = pd.concat([one.filter(["host", "day", "total", "read"]) for one in totals if len(one)] or [born])
    table = table.sort_values(["host", "day"], kind="stable")
    host, hosts = pd.factorize(table["host"])
    day, total = table["day"].to_numpy(dtype=float), table["total"].to_numpy(dtype=float)
    first, last = first_of_run(host), last_of_run(host)
    span = day[last] - day[first]
    usage = np.divide(total[last] - total[first], span, out=np.full(len(hosts), np.nan), where=span > 0)
    if np.isnan(usage).all():
        return Meters(
            pd.Index([], dtype=object),
            host[:0],
            day[:0],
            total[:0],
            total[:0],
            usage[:0],
            first[:0],
            first[:0],
        )
    from_zero = ~pd.Index(hosts).isin(periods["host"])
    shown = table.reindex(columns=["read"])["read"].to_numpy(dtype=float)
    usage, second_hand = (
        np.nan_to_num(usage, nan=np.nanmedian(usage)),
        hosts.isin(born["host"][born["second_hand"]]),
    )
    return Meters(pd.Index(hosts), host, day, total, shown, usage, from_zero, second_hand)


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


def _without_spikes(rows: pd.DataFrame, ledger: Ledger, in_hours: bool) -> pd.DataFrame:
    """Usage by period, with the host's usual in place of any figure that is implausible."""
    rows = rows.sort_values(["host", "date"], kind="stable")
    hosts, gaps = rows["host"].to_numpy(), rows["date"].groupby(rows["host"]).diff() / DAY
    # A row of a flight log follows idle days, and one of a monthly list covers them.
    days = (
        np.fmax(gaps, np.nan_to_num(gaps.median() if gaps.count() else np.nan, nan=_LEAST_DAYS))
        .clip(1)
        .to_numpy()
    )
    pace = pace_of(hosts, days, rows["meter"].to_numpy(), in_hours)
    usual = np.nan_to_num(pace.usual) * days
    spikes = (rows["meter"] > np.fmax(pace.most(days), rows["meter"].median())).to_numpy()
    if spikes.any():
        ledger.note(on_slips.usage_implausible(places=ledger.places(rows[spikes])))
        ledger.reject(rows, spikes, _TOO_MUCH, OUT_OF_LINE)
    return rows.assign(meter=np.where(spikes, usual, rows["meter"]))


def _from_readings(
    rows: pd.DataFrame, on_orders: pd.DataFrame, ledger: Ledger, in_hours: bool
) -> pd.DataFrame:
    """With each reading's `file` and `row`, and its host's `usual` and `busy` usage."""
    files = np.array([export.label for export in ledger.exports], dtype=object)[rows["export"]]
    pieces = rows.assign(file=files, is_event=False), on_orders
    columns = ["host", "date", "meter", "is_event", "file", "row"]
    table = pd.concat(
        [one.reindex(columns=columns) for one in pieces if len(one)] or [pieces[0][columns]],
        ignore_index=True,
    )
    table = table.assign(day=in_days(table["date"]), read=table["meter"]).sort_values(
        ["host", "day"], kind="stable"
    )
    hosts, day, read, is_event = (table[name].to_numpy() for name in ("host", "day", "read", "is_event"))
    total, kept, change, pace = judged(hosts, day, read, is_event.astype(bool), in_hours)
    for finding, kind in (
        (on_records.meters_rolled_over, "rolled"),
        (on_records.meters_replaced, "replaced"),
    ):
        if names := pd.unique(hosts[change == kind]).tolist():
            ledger.note(finding(names))
    # The counters in test logs have been screened with their readings, and have no row here.
    for warning, cited in (
        (on_slips.meters_leap, change == "leapt"),
        (on_slips.meter_readings_set_aside, ~kept),
    ):
        if places := _places(table[cited & table["file"].notna()]):
            ledger.note(warning(places))
    highest = pd.Series(read).where(kept).groupby(hosts).transform("max").to_numpy()
    reasons = pd.Series(np.where(read > highest, _LEAPS, _BACKWARDS), table.index)[~kept].sort_index()
    own = reasons[reasons.index < len(rows)]
    ledger.reject(rows, np.isin(np.arange(len(rows)), own.index), own.tolist(), OUT_OF_LINE)
    return table.assign(total=total, usual=pace.usual, busy=pace.busy)[kept]


def _places(table: pd.DataFrame) -> list[str]:
    return [
        f"{file}, row {row:.0f} ({host})" for file, row, host in table[["file", "row", "host"]].to_numpy()
    ]


def _when_new(table: pd.DataFrame, installed: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """A reading for each host on the day of its installation: 0, unless it came `second_hand`."""
    first = table.drop_duplicates("host").join(installed, "host", "inner")
    days = first["day"] - in_days(first["installed"])
    used = first["total"] > _SECOND_HAND_TIMES * first["busy"] * np.maximum(days, _LEAST_DAYS)
    used &= (days >= 0) & first["file"].notna()
    if used.any():
        ledger.note(
            on_slips.second_hand_hosts(hosts=first["host"][used].tolist(), places=_places(first[used]))
        )
    # A unit's own meter shows its age, whenever it came.
    used &= ~first["is_unit"].astype(bool)
    start = (first["total"] - first["usual"].fillna(first["busy"]) * days).where(used, 0.0)
    born = first.assign(day=first["day"] - days, total=start, read=start, second_hand=used)
    return born[(days > 0) | used]
