"""Which positions each host has for the parts that are followed without serial numbers."""

import pandas as pd

from fleetlife._base.messages import Finding, on_fates, on_slips
from fleetlife._validate.keys import concatenated
from fleetlife._validate.records.ages import Clocks

_KEYS = ["part", "host", "position"]
_COLUMNS = [*_KEYS, "installed", "retired", "file", "row", "assumed"]


def places_of(
    orders: pd.DataFrame, hosts: pd.DataFrame, clocks: Clocks
) -> tuple[pd.DataFrame, list[Finding]]:
    """The positions with work orders, those that the register lists, and their like on the other hosts.

    Each has its host's `installed` and `retired` dates if known, whether that came `second_hand` and, with no
    register, when it was `first_read`; and whether the position is only `assumed` to be there.
    """
    meters = clocks.meters
    own = hosts[hosts["part"] != ""]
    general = hosts[hosts["part"] == ""].drop(columns=["part", "position"])
    if hosts.empty:
        general = _unlisted(pd.DataFrame({"host": meters.hosts}))
    lone = _lone_positions(orders, own, len({*general["host"], *own["host"], *orders["host"]}))
    kinds = orders.loc[~orders["part"].isin(own["part"]) & ~lone, ["part", "position"]].drop_duplicates()
    pieces = (
        own.assign(assumed=False),
        general.merge(kinds, "cross").assign(assumed=True),
        general.merge(orders.loc[lone, _KEYS], on="host").assign(assumed=False),
        _unlisted(orders[_KEYS]).assign(assumed=False),
    )
    places = concatenated(*(piece[_COLUMNS] for piece in pieces))
    places = places.drop_duplicates(_KEYS, ignore_index=True)
    places["installed"] = places["installed"].fillna(_of_host(meters.new_on(), places))
    places["second_hand"] = places["host"].isin(meters.hosts[meters.second_hand])
    places["first_read"] = _of_host(meters.first_read()[: 0 if len(hosts) else None], places)
    doubts = [
        on_slips.lone_position(
            position=order.position, host=order.host, place=on_fates.place(file=order.file, row=order.row)
        ).of_part(order.part)
        for order in orders[lone].drop_duplicates(_KEYS).itertuples()
    ]
    return places[~places["part"].isin(clocks.metered) | places["host"].isin(meters.hosts)], doubts


def _of_host(dates: pd.Series, places: pd.DataFrame) -> pd.Series:
    return pd.Series(dates.reindex(places["host"]).to_numpy("datetime64[ns]"))


def _unlisted(rows: pd.DataFrame) -> pd.DataFrame:
    dates = pd.DataFrame({"installed": pd.NaT, "retired": pd.NaT}, rows.index, dtype="datetime64[ns]")
    return rows.join(dates).assign(file="", row=0)


def _lone_positions(orders: pd.DataFrame, listed: pd.DataFrame, hosts: int) -> pd.Series:
    """The orders whose position may be a slip: no other host has it, or it is blank where most are not."""
    named = pd.concat([orders[_KEYS], listed[_KEYS]], ignore_index=True)
    blank = named["position"] == ""
    several = named.groupby("part")["position"].transform("nunique") > 1
    alone = (named.groupby(["part", "position"])["host"].transform("nunique") == 1) & (hosts > 1)
    stray = blank & (blank.groupby(named["part"]).transform("mean") < 0.5)
    registered = pd.Series(named.index >= len(orders)).groupby([named[key] for key in _KEYS]).transform("any")
    lone = several & (alone | stray) & ~registered.astype(bool)
    return pd.Series(lone.to_numpy(dtype=bool)[: len(orders)], orders.index)
