"""What the readings add to the records: the positions that are tested, and their hosts' counters."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.calendar import end_of, from_days, in_days
from fleetlife._base.messages import Finding, on_logs
from fleetlife._fleet.tables import DATE, NUMBER, TEXT, empty_table
from fleetlife._ingest.store import Source, read_shares
from fleetlife._ingest.tables.owners import loosely
from fleetlife._validate.keys import group_ids, is_any, repeats
from fleetlife._validate.names import Spellings

_KEYS = ["part", "host", "position"]
_COLUMNS = dict.fromkeys(_KEYS, TEXT) | {"date": DATE, "meter": NUMBER}
_LONGEST_DAYS = 100 * 365  # before its log begins; it keeps a nearly idle host's date within pandas' range


class Tested(NamedTuple):
    places: pd.DataFrame  # of readings that name no unit, each with its first date
    counters: pd.DataFrame  # each host's first, and its last of each day

    def with_hosts(self, spelt: pd.Series) -> "Tested":
        """`spelt` has the records' name for each host."""
        return Tested(*(rows.assign(host=rows["host"].map(spelt).astype(object)) for rows in self))


def tested_places(sources: Sequence[Source], ingested: Path, spellings: Spellings, as_of: date) -> Tested:
    logs = [one for one in sources if one.table == "measurements" and "host" in one.columns]
    if not (shares := [share for log in logs for part, share in log.parts.items() if part]):
        return Tested(empty_table(_COLUMNS), empty_table(_COLUMNS))
    columns = [*_COLUMNS, "unit", "problem"]
    rows = spellings.in_rows(read_shares(ingested, shares, columns)).reindex(columns=columns)
    has_host = rows["host"].notna() & (rows["host"] != "")
    rows = rows[has_host & is_any(rows["problem"], "") & (rows["date"] < end_of(as_of))]
    rows = rows.sort_values(["date", "meter"], kind="stable")
    places = rows[is_any(rows["unit"], "")]
    places = places[~repeats(group_ids(*(places[key] for key in _KEYS)))]
    read = rows[rows["meter"].notna()]
    days = group_ids(read["host"], read["date"].dt.normalize())
    counters = read[~repeats(days[::-1])[::-1] | ~repeats(group_ids(read["host"]))]
    return Tested(*(table[list(_COLUMNS)].astype(_COLUMNS) for table in (places, counters)))


def beyond_meters(counters: pd.DataFrame, meters: pd.DataFrame) -> pd.DataFrame:
    """Return the counters that are dated outside the span of their host's meter readings."""
    span = meters.groupby("host")["date"].agg(["min", "max"]).reindex(counters["host"]).astype(DATE)
    day = counters["date"].dt.normalize().to_numpy()
    within = (day >= span["min"].dt.normalize().to_numpy()) & (day <= span["max"].to_numpy())
    return counters[~within]


def with_tested_places(
    hosts: pd.DataFrame, units: pd.DataFrame, work: pd.DataFrame, tested: Tested
) -> tuple[pd.DataFrame, pd.Series, list[Finding]]:
    """The register's rows of hosts and positions, with a date for each position that has readings.

    Readings add positions only to a part of which the register lists none. Also gives the days on which the
    hosts of the positions so dated were new.
    """
    general = hosts[hosts["part"] == ""].set_index("host")
    places = tested.places
    followed = pd.concat([hosts["part"], units["part"], work["part"][work["unit"] != ""]])
    added = places[~places["part"].isin(followed) & (places["host"].isin(general.index) | general.empty)]
    if len(added):
        ordered = pd.Series(work["position"].unique(), dtype=object)
        spelt = ordered.set_axis(loosely(pd.Index(ordered))).groupby(level=0).first()
        position = spelt.reindex(loosely(pd.Index(added["position"]))).to_numpy()
        added = added[_KEYS].assign(position=np.where(pd.isna(position), added["position"], position))
        dates = general[["installed", "retired", "vanished"]].reindex(added["host"]).set_axis(added.index)
        added = added.join(dates).assign(unit="", file="", row=0, vanished=dates["vanished"].eq(True))
        hosts = (
            pd.concat([hosts, added], ignore_index=True)
            if len(hosts)
            else added.reindex(columns=hosts.columns)
        )

    read = hosts[["part", "host"]].merge(places[["part", "host"]].drop_duplicates(), "left", indicator=True)
    undated = hosts["installed"].isna() & (read["_merge"] == "both").to_numpy()
    new = _new_on(tested).reindex(hosts["host"][undated].unique())
    findings = [
        on_logs.first_units_as_old_as_hosts(positions=count).of_part(part)
        for part, count in hosts["part"][undated].value_counts().sort_index().items()
    ]
    if undated.any():
        hosts = hosts.assign(installed=hosts["installed"].mask(undated, hosts["host"].map(new)))
    return hosts, new, findings


def _new_on(tested: Tested) -> pd.Series:
    """By host: when its counter stood at 0, at its mean usage. Without a counter, its first reading."""
    first_read = tested.places.groupby("host")["date"].min()
    counters = tested.counters.assign(day=in_days(tested.counters["date"])).groupby("host")[["day", "meter"]]
    first = counters.first()
    gained = counters.last() - counters.first()
    usage = (gained["meter"] / gained["day"]).where(gained["meter"] > 0)
    before = first["meter"] / usage.fillna(usage.median() if usage.count() else np.nan)
    day = (first["day"] - before.clip(upper=_LONGEST_DAYS)).reindex(first_read.index)
    return pd.Series(np.fmin(from_days(day.to_numpy()), first_read.to_numpy()), first_read.index)
