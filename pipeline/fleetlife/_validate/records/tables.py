"""Checks the register, the work orders and the meter readings, each across its overlapping exports."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Ints
from fleetlife._fleet.tables import DATE, NUMBER, empty_table
from fleetlife._ingest.store import Source, read_shares
from fleetlife._validate.exports import in_order
from fleetlife._validate.keys import any_in_group, group_ids, is_any, repeats
from fleetlife._validate.ledger import Ledger, open_ledger
from fleetlife._validate.log.conflicts import reject_conflicts
from fleetlife._validate.names import Spellings
from fleetlife._validate.overlap import replace_older, unknown_then
from fleetlife._validate.records.later_exports import latest_orders
from fleetlife._validate.schemas import reject_problems, with_row_problems

_NAMES = ("part", "unit", "host", "position")
_TEXT = dict.fromkeys((*_NAMES, "problem", "problem_kind"), "category")
_COLUMNS = {
    "assets": _TEXT | {"installed": DATE, "retired": DATE, "cohort": "category"},
    "work_orders": _TEXT
    | dict.fromkeys(("event", "order", "mode", "fitted_unit", "parameter"), "category")
    | {"date": DATE, "meter": NUMBER, "count": NUMBER, "cost": NUMBER, "takes_off": "bool"},
    "meters": _TEXT | {"date": DATE, "meter": NUMBER, "per_period": "bool"},
}


class Records(NamedTuple):
    rows: pd.DataFrame
    ledger: Ledger


def load(
    table: str, sources: Sequence[Source], ingested: Path, spellings: Spellings, as_of: date | None
) -> Records:
    """Rows gain `section`, the place of their source in the list under `inputs`."""
    exports = in_order([source for source in sources if source.rows], table, as_of)
    if exports:
        shares = [share for source, _ in exports for share in source.parts.values()]
        rows = spellings.in_rows(read_shares(ingested, shares))
    else:
        rows = empty_table(_COLUMNS[table] | {"row": "int64"}).copy()
    sizes = [(export, source.rows) for source, export in exports]
    ledger = open_ledger(table, rows, sizes, itemised=True, date_is_given=as_of is not None)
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
    rows = ledger.merge(rows, repeats(same))
    twice = any_in_group(slots(), repeats(slots()))
    return reject_conflicts(rows, slots(), twice, ledger, kind="registered_twice")


def _dropped_from_later_exports(rows: pd.DataFrame, slots: Ints) -> Bools:
    """Only an export that lists most of an earlier one's units is a new edition of it."""
    export = rows["export"].to_numpy()
    dropped = np.zeros(len(rows), dtype=bool)
    for number in np.unique(export)[:-1]:
        own = export == number
        listed_later = any_in_group(slots, export > number)
        dropped |= own & ~listed_later & (2 * listed_later[own].sum() > own.sum())
    return dropped


def clean_work_orders(rows: pd.DataFrame, ledger: Ledger, as_of: date) -> pd.DataFrame:
    rows = ledger.postpone(rows, ledger.after(rows, rows["date"].to_numpy(), as_of))
    return reject_problems(latest_orders(rows, ledger) if len(ledger.exports) > 1 else rows, ledger)


def clean_meters(rows: pd.DataFrame, ledger: Ledger, as_of: date) -> pd.DataFrame:
    def slots() -> Ints:
        return group_ids(rows["host"], rows["date"], rows["per_period"], rows["counter"])

    rows = ledger.postpone(rows, ledger.after(rows, rows["date"].to_numpy(), as_of))
    if len(ledger.exports) > 1:
        rows = ledger.postpone(rows, unknown_then(rows, slots(), ledger))
        rows = replace_older(rows, slots(), ledger, ("date", "meter"))
    rows = reject_problems(rows, ledger)
    # Two flights of one length on one day are both usage.
    again = repeats(group_ids(slots(), rows["meter"])) & ~rows["per_period"].to_numpy()
    return ledger.merge(rows, again)
