"""Tells one failure that is reported twice from two failures in a day."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife._base.calendar import DAY
from fleetlife._base.messages import Finding, on_slips
from fleetlife._fleet.tables import FAILED

_DAY_OF_A_UNIT = ["part", "unit", "host", "position", "day"]
# A judgement: a failure or two, or up to a tenth of them, may well be reported twice.
_MANY_MERGED, _FEW_MERGED = 0.1, 2


def with_occasions(orders: pd.DataFrame) -> pd.DataFrame:
    """Adds `occasion`, which counts a unit's failures of a day from 0, and `further` on each after the first.

    Only order numbers tell failures apart. Lists without them often report one failure twice in an hour.
    """
    orders = orders.assign(day=orders["date"].dt.normalize(), occasion=0, further=False)
    failed = orders[(orders["event"] == FAILED) & (orders["order"] != "")].sort_values("date", kind="stable")
    if (failed := failed[failed.duplicated(_DAY_OF_A_UNIT, keep=False)]).empty:
        return orders
    number = failed.groupby([*_DAY_OF_A_UNIT, "order"], sort=False).ngroup()
    failed = failed.assign(
        occasion=number.groupby([failed[key] for key in _DAY_OF_A_UNIT]).rank("dense").astype(int) - 1
    )
    failed["further"] = (failed["occasion"] > 0) & ~failed.duplicated([*_DAY_OF_A_UNIT, "occasion"])
    # Where no time tells them apart, they are spread evenly over the rest of the day.
    of_day = failed.groupby(_DAY_OF_A_UNIT)
    share = failed["occasion"] / (of_day["occasion"].transform("max") + 1)
    spread = failed["date"] + (failed["day"] + DAY - failed["date"]) * share
    tied = of_day["date"].transform("nunique") <= of_day["occasion"].transform("max")
    failed["date"] = np.where(tied, spread, failed["date"])
    orders.loc[failed.index, ["date", "occasion", "further"]] = failed[["date", "occasion", "further"]]
    return orders


def many_merged(orders: pd.DataFrame) -> Iterator[Finding]:
    """Warn where one export repeats many failures. Two lists may well report the same ones."""
    failed = orders[orders["event"] == FAILED]
    again = failed.duplicated([*_DAY_OF_A_UNIT, "occasion", "export"]) & (failed["order"] == "")
    for part, merged, failures in again.groupby(failed["part"]).agg(["sum", "size"]).itertuples():
        if merged > max(_FEW_MERGED, _MANY_MERGED * failures):
            yield on_slips.many_failures_merged(merged=merged, failures=failures).of_part(part)
