"""Finds the units in service that later exports no longer list."""

import numpy as np
import pandas as pd

from fleetlife._core.tables import FAILED, REMOVED, RUNNING
from fleetlife.models._arrays import Bools, Ints
from fleetlife.validate._keys import any_in_group, group_ids, is_any, max_in_group, values
from fleetlife.validate._ledger import Ledger

_NANOSECONDS_A_DAY = 86_400 * 10**9


def missing_from_exports(rows: pd.DataFrame, ledger: Ledger) -> set[str]:
    """The units of one part that are absent from an export which lists most of their companions."""
    export = rows["export"].to_numpy()
    if len(rows) == 0 or (export == export[0]).all():
        return set()
    # A list of removals, or an export that the report's date cuts short, is no roll call.
    is_roll = any_in_group(export, is_any(rows["event"], RUNNING)) & ~ledger.from_later_export(rows)
    return _left_behind(rows, export, is_roll)


def missing_from_snapshots(rows: pd.DataFrame) -> set[str]:
    """The same within one log, where the fleet is listed on common dates. `rows` are dated and sorted."""
    day, running = values(rows["date"]) // _NANOSECONDS_A_DAY, is_any(rows["event"], RUNNING)
    running &= ~np.isnat(rows["date"].to_numpy())
    if not running.any():
        return set()
    unit = group_ids(rows["unit"])
    last_listed = max_in_group(unit, day, running)
    in_service = running & ~any_in_group(unit, is_any(rows["event"], FAILED, REMOVED) & (day >= last_listed))
    days, units = np.unique(last_listed[in_service & (day == last_listed)], return_counts=True)
    common = days[2 * units >= units.sum()]
    return _left_behind(rows, day, np.isin(day, common))


def _left_behind(rows: pd.DataFrame, occasion: Ints, is_roll: Bools) -> set[str]:
    """Units not seen after some occasion, of whose units at least half are seen on a later roll."""
    unit, everywhere = group_ids(rows["unit"]), np.ones(len(rows), dtype=bool)
    in_service = ~is_any(rows["event"], FAILED, REMOVED)
    seen_again = max_in_group(unit, occasion, is_roll) > occasion
    together = group_ids(occasion)
    companions = np.bincount(together, weights=in_service)
    followed = np.bincount(together, weights=in_service & seen_again)
    is_last = occasion == max_in_group(unit, occasion, everywhere)
    return set(rows["unit"].array[is_last & in_service & (2 * followed >= companions)[together]])
