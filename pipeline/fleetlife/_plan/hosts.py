"""The fleet's due list in order of urgency, and the same by host."""

import numpy as np
import pandas as pd

from fleetlife._results.outputs.of_units import Hosts, Units
from fleetlife._results.outputs.words import ACTIONS, DUE_BANDS


def most_urgent_first(units: Units) -> Units:
    keys = pd.DataFrame(
        {
            "not_failed": units.action != ACTIONS.remove,
            "band": pd.Categorical(units.due, DUE_BANDS),
            "days": units.days_left,
            "for_want_of_data": units.action == ACTIONS.gather_data,
            "first": np.fmin(units.next_maintenance_in, units.next_inspection_in),
            "maintenance": units.next_maintenance_in,
            "part": units.part,
            "unit": units.unit,
        }
    )
    return units[keys.sort_values(list(keys)).index.to_numpy()]


# A copy of all the columns of a million units takes half a gigabyte.
_OF_HOSTS = (
    "host", "part", "unit", "count", "age_unit", "action", "next_maintenance", "next_maintenance_in",
    "next_inspection", "failure_before_maintenance",
)  # fmt: skip


def hosts(units: Units, serviced_parts: list[str]) -> Hosts:
    """A host is due for maintenance when the first of its serviced elements is, most urgent first."""
    carried = pd.DataFrame({name: getattr(units, name) for name in _OF_HOSTS})
    carried["needed_inspection"] = carried["next_inspection"].mask(units.superseded)
    carried = carried[(units.host != "") & (units.action != ACTIONS.confirm_status)]
    # An assigned life or a limit binds even an element that gets no preventive service.
    binding = carried["action"].isin([ACTIONS.remove, ACTIONS.retire_or_extend, ACTIONS.overhaul])
    candidates = carried[carried["part"].isin(serviced_parts) | binding]
    order = candidates.assign(
        not_now=candidates["next_maintenance"].notna() | ~(candidates["next_maintenance_in"] <= 0)
    ).sort_values(["not_now", "next_maintenance", "next_maintenance_in"], kind="stable")
    first = order.drop_duplicates("host").set_index("host")
    whole = carried.groupby("host").agg(
        next_inspection=("next_inspection", "min"),
        needed_inspection=("needed_inspection", "min"),
        elements=("count", "sum"),
    )
    lasting = (1 - carried["failure_before_maintenance"]) ** carried["count"]
    whole["failure_probability"] = 1 - lasting.groupby(carried["host"]).prod(min_count=1)
    table = whole.join(first[["next_maintenance", "next_maintenance_in", "age_unit", "part", "unit"]])
    table = table.loc[first.index.append(table.index.difference(first.index))].reset_index(names="host")
    return Hosts.of(table.fillna(dict.fromkeys(("age_unit", "part", "unit"), "")))
