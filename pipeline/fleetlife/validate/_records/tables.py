"""Checks the register, the work orders and the meter readings, each across its overlapping exports."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._core.tables import DATE, FAILED, NUMBER
from fleetlife._findings import on_checks
from fleetlife.ingest._store import Source, read_shares
from fleetlife.models._arrays import Bools, Ints
from fleetlife.validate._conflicts import reject_conflicts
from fleetlife.validate._exports import in_order
from fleetlife.validate._keys import any_in_group, group_ids, is_any, max_in_group, repeats
from fleetlife.validate._ledger import Ledger, open_ledger
from fleetlife.validate._overlap import replace_older, unknown_then
from fleetlife.validate._schemas import reject_problems, with_row_problems

_NAMES = ("part", "unit", "host", "position")
_TEXT = dict.fromkeys((*_NAMES, "problem", "problem_kind"), "category")
_COLUMNS = {
    "assets": _TEXT | {"installed": DATE, "retired": DATE, "cohort": "category"},
    "work_orders": _TEXT
    | dict.fromkeys(("event", "order", "mode", "fitted_unit", "parameter"), "category")
    | {"date": DATE, "meter": NUMBER, "count": NUMBER, "takes_off": "bool"},
    "meters": _TEXT | {"date": DATE, "meter": NUMBER, "per_period": "bool"},
}
_FEW_ROWS = 3


class Records(NamedTuple):
    rows: pd.DataFrame
    ledger: Ledger


def load(table: str, sources: Sequence[Source], ingested: Path, as_of: date | None) -> Records:
    """Rows gain `section`, the place of their source in the list under `inputs`."""
    exports = in_order([source for source in sources if source.table == table and source.rows], as_of)
    if exports:
        rows = read_shares(ingested, [share for source, _ in exports for share in source.parts.values()])
    else:
        rows = pd.DataFrame(
            {name: pd.Series(dtype=kind) for name, kind in (_COLUMNS[table] | {"row": int}).items()}
        )
    ledger = open_ledger(
        table,
        rows,
        [(export, source.rows) for source, export in exports],
        itemised=True,
        date_is_given=as_of is not None,
    )
    rows["section"] = np.array([source.section for source, _ in exports], dtype=int)[rows["export"]]
    rows = rows.sort_values(["export", "row"], kind="stable", ignore_index=True)
    return Records(with_row_problems(rows, ledger) if len(rows) else rows, ledger)


def clean_register(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """A row for each unit, host or position, with `vanished` where a later export no longer lists it."""

    def slots() -> Ints:
        # A unit keeps its serial number when it moves to another host.
        by_host = is_any(rows["unit"], "")
        hosts = (np.where(by_host, rows[name].array.codes, -1) for name in ("host", "position"))
        return group_ids(rows["part"], rows["unit"], *hosts)

    rows = rows.assign(vanished=_dropped_from_later_exports(rows, slots()) & rows["retired"].isna())
    rows = reject_problems(replace_older(rows, slots(), ledger, ("host", "installed", "retired")), ledger)
    same = group_ids(slots(), rows["installed"], rows["retired"], rows["host"])
    rows = ledger.merge(rows, repeats(same), "it repeats another row")
    twice = any_in_group(slots(), repeats(slots()))
    return reject_conflicts(rows, slots(), twice, ledger, "the register has it twice, with different dates")


def _dropped_from_later_exports(rows: pd.DataFrame, slots: Ints) -> Bools:
    """Only an export that lists most of an earlier one's units is a new edition of it."""
    export, dropped = rows["export"].to_numpy(), np.zeros(len(rows), dtype=bool)
    for number in np.unique(export)[:-1]:
        own, listed_later = export == number, any_in_group(slots, export > number)
        dropped |= own & ~listed_later & (2 * listed_later[own].sum() > own.sum())
    return dropped


def clean_work_orders(rows: pd.DataFrame, ledger: Ledger, as_of: date) -> pd.DataFrame:
    rows = ledger.postpone(rows, ledger.after(rows, rows["date"].to_numpy(), as_of))
    if len(ledger.exports) > 1:
        rows = ledger.postpone(rows, unknown_then(rows, _order_slots(rows), ledger))
        slots = _order_slots(rows)
        withdrawn = _withdrawn(rows, slots, ledger)
        kept = ledger.merge(rows, withdrawn, "a later export withdraws it")
        kept = replace_older(kept, slots[~withdrawn], ledger, ("date", "event", "mode"))
        if lost := _failures_lost(rows.assign(slot=slots), rows.index.isin(kept.index)):
            ledger.note(on_checks.failures_withdrawn(lost))
        rows = kept
    return reject_problems(rows, ledger)


def _failures_lost(rows: pd.DataFrame, kept: Bools) -> int:
    """A failure that is only given a new date is not lost: its unit gains another in the later export."""
    unit, export = group_ids(*(rows[name] for name in _NAMES)), rows["export"].to_numpy()
    failed, slot = is_any(rows["event"], FAILED) & is_any(rows["problem"], ""), rows["slot"].to_numpy()
    lost = failed & ~any_in_group(slot, failed & kept)
    new = failed & kept & ~any_in_group(slot, ~kept)
    redated = max_in_group(unit, export, new) > export
    return len(np.unique(slot[lost & ~redated]))


def _order_slots(rows: pd.DataFrame) -> Ints:
    """A unit's work order of one number or, without numbers, of one day."""
    days = rows["date"].dt.normalize().where(is_any(rows["order"], ""))
    return group_ids(_logs(rows), *(rows[name] for name in _NAMES), rows["order"], days, rows["parameter"])


def _logs(rows: pd.DataFrame) -> Ints:
    """Exports of one log share a number. A list of failures does not correct a list of replacements."""
    export, logs = rows["export"].to_numpy(), list[tuple[int, set[str]]]()
    number = np.zeros(export.max(initial=0) + 1, dtype=int)
    for one, own in rows.groupby("export"):
        section, events = own["section"].iat[0], set(own["event"].unique())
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
    """An export that repeats most of an earlier one's rows between two dates withdraws the rest of them."""
    export, dates = rows["export"].to_numpy(), rows["date"].to_numpy()
    withdrawn, listed_last = np.zeros(len(rows), dtype=bool), max_in_group(slots, export, export >= 0)
    for later, (first, last) in rows.groupby("export")["date"].agg(["min", "max"]).iterrows():
        covered = (export < later) & (dates >= first.to_datetime64()) & (dates <= last.to_datetime64())
        repeated = any_in_group(slots, export == later)
        restated = 2 * np.bincount(export, covered & repeated) >= np.maximum(np.bincount(export, covered), 1)
        # On its first and last day, an export may have been cut between two rows.
        inside = (dates > first.to_datetime64()) & (dates < last.to_datetime64())
        gone = covered & inside & restated[export] & (listed_last == export) & ~withdrawn
        ledger.list_withdrawn(rows[gone], later, ("date", "event"))
        withdrawn |= gone
    return withdrawn


def clean_meters(rows: pd.DataFrame, ledger: Ledger, as_of: date) -> pd.DataFrame:
    def slots() -> Ints:
        return group_ids(rows["host"], rows["date"], rows["per_period"])

    rows = ledger.postpone(rows, ledger.after(rows, rows["date"].to_numpy(), as_of))
    if len(ledger.exports) > 1:
        rows = ledger.postpone(rows, unknown_then(rows, slots(), ledger))
        rows = replace_older(rows, slots(), ledger, ("date", "meter"))
    rows = reject_problems(rows, ledger)
    # Two flights of one length on one day are both usage.
    again = repeats(group_ids(slots(), rows["meter"])) & ~rows["per_period"].to_numpy()
    return ledger.merge(rows, again, "it repeats another row")
