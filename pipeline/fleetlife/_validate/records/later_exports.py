"""What a later export of work orders corrects, withdraws or only adds."""

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints
from fleetlife._base.calendar import in_days
from fleetlife._base.messages import on_checks, on_fates, on_slips
from fleetlife._fleet.tables import FAILED
from fleetlife._validate.keys import any_in_group, group_ids, is_any, max_in_group, min_in_group
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.overlap import replace_older, unknown_then

_NAMES = ("part", "unit", "host", "position")
_FEW_ROWS = 3  # a judgement: so few rows show nothing of what an export is meant to list
# Orders are cancelled one by one. An export that lacks more than a few, and this share, has been filtered.
_MOST_WITHDRAWN = 0.1
_REDATED_DAYS = 27  # an order that is closed late moves by less than any run of numbers lasts


def latest_orders(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    rows = ledger.postpone(rows, unknown_then(rows, _order_slots(rows), ledger))
    slots = _order_slots(rows)
    withdrawn = _withdrawn(rows, slots, ledger)
    if withdrawn.any():
        ledger.note(on_slips.orders_withdrawn(places=ledger.places(rows[withdrawn])))
    kept = ledger.merge(rows, withdrawn, on_fates.withdrawn_later())
    kept = replace_older(kept, slots[~withdrawn], ledger, ("date", "event", "mode"))
    if lost := _failures_lost(rows.assign(slot=slots), rows.index.isin(kept.index)):
        ledger.note(on_checks.failures_withdrawn(failures=lost))
    return kept


def _failures_lost(rows: pd.DataFrame, kept: Bools) -> int:
    """A failure that is only given a new date is not lost: its unit gains another in the later export."""
    unit = group_ids(*(rows[name] for name in _NAMES))
    export = rows["export"].to_numpy()
    failed = is_any(rows["event"], FAILED) & is_any(rows["problem"], "")
    slot = rows["slot"].to_numpy()
    lost = failed & ~any_in_group(slot, failed & kept)
    new = failed & kept & ~any_in_group(slot, ~kept)
    redated = max_in_group(unit, export, new) > export
    return len(np.unique(slot[lost & ~redated]))


def _order_slots(rows: pd.DataFrame) -> Ints:
    """A unit's work order of one number and day. One that a later export dates anew keeps its slot."""
    numbers = group_ids(_logs(rows), *(rows[name] for name in _NAMES), rows["order"], rows["parameter"])
    day = np.floor(in_days(rows["date"]))
    export = rows["export"].to_numpy()
    slots = group_ids(numbers, day)
    every = np.ones(len(rows), dtype=bool)
    reused = ~is_any(rows["order"], "") & (
        max_in_group(numbers, slots, every) > min_in_group(numbers, slots, every)
    )
    spans = pd.Series(day).groupby(export).agg(["min", "max"])
    for own in pd.Series(np.flatnonzero(reused)).groupby(numbers[reused]).agg(list):
        slots[own] = _redated(slots[own], export[own], day[own], spans)
    return slots


def _redated(slots: Ints, export: Ints, day: Floats, spans: pd.DataFrame) -> Ints:
    """Return the slots of one order number's rows, with an order that is dated anew in its old slot.

    Where numbers restart, neither export reaches the other order's date, and the two stay apart.
    """

    def reaches(number: int, other: float) -> bool:
        return bool(spans.at[number, "min"] <= other <= spans.at[number, "max"])

    for new in np.argsort(export, kind="stable"):
        earlier = export < export[new]
        if slots[new] in slots[earlier]:
            continue
        for old in np.flatnonzero(earlier & ~np.isin(slots, slots[export == export[new]]))[::-1]:
            near = not abs(day[new] - day[old]) > _REDATED_DAYS
            if near or reaches(export[old], day[new]) or reaches(export[new], day[old]):
                slots = np.where(slots == slots[new], slots[old], slots)
                break
    return slots


def _logs(rows: pd.DataFrame) -> Ints:
    """Exports of one log share a number. A list of failures does not correct a list of replacements."""
    export = rows["export"].to_numpy()
    logs = list[tuple[int, set[str]]]()
    number = np.zeros(export.max(initial=0) + 1, dtype=int)
    for one, own in rows.groupby("export"):
        section = own["section"].iat[0]
        events = set(own["event"].unique())
        alike = (
            at
            for at, (other, known) in enumerate(logs)
            if other == section and (known & events or len(own) <= _FEW_ROWS)
        )
        number[one] = next(alike, len(logs))
        if number[one] == len(logs):
            logs.append((section, set()))
        logs[number[one]][1].update(events)
    return number[export]


def _withdrawn(rows: pd.DataFrame, slots: Ints, ledger: Ledger) -> Bools:
    """An export that repeats nearly all of an earlier one's rows between two dates withdraws the rest.

    It withdraws nothing of a part, a kind of work, a host or a position of which it lists nothing.
    """
    export, dates = rows["export"].to_numpy(), rows["date"].to_numpy()
    kinds = group_ids(rows["part"], rows["event"]), group_ids(rows["host"]), group_ids(rows["position"])
    withdrawn = np.zeros(len(rows), dtype=bool)
    listed_last = max_in_group(slots, export, export >= 0)
    for later, (first, last) in rows.groupby("export")["date"].agg(["min", "max"]).iterrows():
        covered = (export < later) & (dates >= first.to_datetime64()) & (dates <= last.to_datetime64())
        repeated = any_in_group(slots, export == later)
        restated = 2 * np.bincount(export, covered & repeated) >= np.maximum(np.bincount(export, covered), 1)
        # On its first and last day, an export may have been cut between two rows.
        inside = (dates > first.to_datetime64()) & (dates < last.to_datetime64())
        lacking = covered & inside & restated[export] & (listed_last == export) & ~withdrawn
        is_filtered = lacking.sum() > max(_FEW_ROWS, _MOST_WITHDRAWN * np.sum(export == later))
        listed = np.all([any_in_group(kind, export == later) for kind in kinds], axis=0)
        gone = lacking & listed & ~is_filtered
        if (standing := lacking & ~gone).any():
            ledger.note(on_slips.export_filtered(orders=standing.sum()).about(ledger.exports[later].label))
        ledger.list_withdrawn(rows[gone], later, ("date", "event"))
        withdrawn |= gone
    return withdrawn
