"""Turns the ingested rows of an operating log into one consistent history for each unit."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from fleetlife._core.tables import FAILED, OPERATING, REMOVED, RENEWED, RUNNING, empty_table
from fleetlife._core.wording import counted
from fleetlife.ingest._cells import EXTRA
from fleetlife.ingest._owners import loosely
from fleetlife.ingest._sheet import quoted
from fleetlife.models._arrays import Ints
from fleetlife.validate._calendar_life import as_they_stood, with_calendar_ages
from fleetlife.validate._duplicates import outlives_failure, settle_duplicates
from fleetlife.validate._keys import (
    any_in_group,
    group_ids,
    in_sorted_order,
    is_any,
    last_in_group,
    max_in_group,
    values,
)
from fleetlife.validate._ledger import Ledger
from fleetlife.validate._meters import reject_backward_meters
from fleetlife.validate._overlap import end_of, replace_older, unknown_then
from fleetlife.validate._schemas import reject_problems, row_problems
from fleetlife.validate._unnamed import combine_unnamed, is_unnamed, name_units
from fleetlife.validate._vanished import missing_from_exports, missing_from_snapshots

_AT_ONE_AGE = [FAILED, REMOVED, RENEWED, RUNNING, ""]
_CONTENT = ("age", "event", "date", "count", "entry_age", "last_good_age", "mode")


@dataclass(frozen=True)
class CleanLog:
    rows: pd.DataFrame  # sorted, with text still categorical
    vanished: set[str]  # meaningful for the log of one part
    later: pd.DataFrame  # the rows dated after the report's date
    serials: pd.Index  # all that the log names, rejected rows included


_NO_ROWS = empty_table(OPERATING).astype({"unit": "category", "event": "category"})
NO_LOG = CleanLog(_NO_ROWS, set(), _NO_ROWS, pd.Index([]))


def clean_operating(
    rows: pd.DataFrame, ledger: Ledger, as_of: date, age_unit: str | None, exports: str | None
) -> CleanLog:
    rows = rows.assign(
        problem=row_problems(rows, ledger), event=rows["event"].cat.set_categories(_AT_ONE_AGE)
    )
    rows = as_they_stood(rows, as_of)
    is_later = np.fmax(rows["date"].to_numpy(), rows["installed"].to_numpy()) >= end_of(as_of)
    later, serials = rows[is_later], rows["unit"].cat.categories
    rows = ledger.postpone(rows, is_later)
    vanished: set[str] = set()
    if len(ledger.exports) > 1:
        rows = combine_unnamed(_as_known_then(rows, ledger), ledger, exports)
        vanished = missing_from_exports(rows[~is_unnamed(rows, ledger)], ledger)
        rows = _latest_editions(rows, ledger)
    rows = _without_empty_rows(reject_problems(rows, ledger), ledger)
    rows = _in_order(name_units(with_calendar_ages(rows, ledger, as_of, age_unit)))
    rows = settle_duplicates(rows, ledger)
    rows = reject_backward_meters(rows, group_ids(rows["part"], rows["unit"]), ledger)
    _note_histories(rows, ledger)
    return CleanLog(rows, vanished | missing_from_snapshots(rows), later, serials)


def _slots(rows: pd.DataFrame) -> Ints:
    """A unit on a date; for calendar life, a unit's stay. A row without a serial has a slot to itself."""
    whole_stay = rows["calendar"].to_numpy() & (is_any(rows["event"], FAILED, REMOVED) | rows["date"].isna())
    dates = np.where(whole_stay, rows["installed"], rows["date"])
    alone = np.where(is_any(rows["unit"], ""), np.arange(len(rows)), -1)
    return group_ids(rows["part"], rows["unit"], dates, whole_stay, alone)


def _as_known_then(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    slots = _slots(rows)
    unknown = unknown_then(rows, slots, ledger)
    # A unit installed since the last export of that time is news, though it has no date but that one.
    return ledger.postpone(rows, unknown & ~(rows["calendar"].to_numpy() & ~any_in_group(slots, ~unknown)))


def _latest_editions(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    slots, export, age = (
        _with_redated_failures(rows, _slots(rows)),
        rows["export"].to_numpy(),
        rows["age"].to_numpy(),
    )
    sound, failed = is_any(rows["problem"], ""), is_any(rows["event"], FAILED)
    winning = sound & (export == max_in_group(slots, export, sound))
    undated, running = rows["date"].isna().to_numpy(), is_any(rows["event"], RUNNING)
    # Without dates, a later export tells how the unit went on, unless it contradicts the earlier one.
    outgrown = undated & running & ~(age > max_in_group(slots, age, winning))
    only_running = ~any_in_group(slots, winning & ~running)
    standing = undated & ~running & only_running & (age < -max_in_group(slots, -age, winning))
    kept = replace_older(rows, slots, ledger, _CONTENT, outgrown, standing)
    stays = rows.index.isin(kept.index)
    withdrawn = failed & sound & ~any_in_group(slots, failed & stays)
    if withdrawn.any():
        ledger.warn(
            f"Later exports withdraw {counted(len(set(slots[withdrawn])), 'failure')}; see corrected.csv."
        )
    return kept


def _with_redated_failures(rows: pd.DataFrame, slots: Ints) -> Ints:
    """A later edition that covers a failure's date, and has that unit fail on another, corrects the date."""
    export, dates, sound = rows["export"].to_numpy(), values(rows["date"]), is_any(rows["problem"], "")
    dated = rows["date"].notna().to_numpy() & sound & ~is_any(rows["unit"], "")
    failed = dated & is_any(rows["event"], FAILED)
    restated, restates = (
        export < max_in_group(slots, export, sound),
        export > -max_in_group(slots, -export, sound),
    )
    new = last_in_group(group_ids(rows["part"], rows["unit"]), failed & ~restates).clip(min=0)
    covers = any_in_group(export, restates)[new] & (-max_in_group(export, -dates, dated)[new] <= dates)
    # The same age under a newer date is only a snapshot that lists the failure again.
    age = rows["age"].to_numpy()
    differs = (age != age[new]) | (dates[new] <= max_in_group(export, dates, dated))
    return np.where(failed & ~restated & (export < export[new]) & covers & differs, slots[new], slots)


def _without_empty_rows(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """A count of 0 is no unit, except where a named unit's end of observation counts its failures."""
    none = rows["count"].to_numpy() == 0
    if not none.any():
        return rows
    watched = none & is_any(rows["event"], RUNNING) & ~is_any(rows["unit"], "")
    return ledger.merge(rows.assign(count=np.where(watched, 1.0, rows["count"])), none & ~watched)


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows that differ only in their remarks are put in an order of their own, not the file's."""
    rows = rows.assign(part=in_sorted_order(rows["part"]), unit=in_sorted_order(rows["unit"]))
    keys = [values(rows[name]) for name in ("part", "unit", "age", "event", "date")]
    if group_ids(*keys).max(initial=0) + 1 < len(rows):
        others = rows.drop(columns=["row", "export"]).sort_index(axis=1)
        keys.append(pd.util.hash_pandas_object(others, index=False).to_numpy())
    return rows.take(np.lexsort(keys[::-1]))


def _note_histories(rows: pd.DataFrame, ledger: Ledger) -> None:
    serials = rows["unit"].cat.categories
    if len(alike := serials[loosely(serials).duplicated(keep=False)]):
        ledger.warn(
            f"Serial numbers that differ only in case, spaces or leading zeros are read as different units: "
            f"{quoted(alike, 4)}. If they are the same, write them alike."
        )
    repaired = outlives_failure(rows, FAILED)
    if not repaired.any():
        return
    unit, age = group_ids(rows["part"], rows["unit"]), rows["age"].to_numpy()
    ledger.assume(f"Rows after a failure are read as a repair ({counted(len(set(unit[repaired])), 'unit')}).")
    # With times between failures, the open interval is often shorter than one of the closed ones.
    last_running = max_in_group(unit, age, is_any(rows["event"], RUNNING))
    if (repaired & rows["date"].isna().to_numpy() & (last_running > 0) & (last_running < age)).any():
        ledger.warn(
            "Some units are last running at an age below their failures. If the ages are times between "
            "failures, set `ages: between_failures`."
        )


def canonical_log(rows: pd.DataFrame, vanished: set[str], with_part: bool = False) -> pd.DataFrame:
    columns = {"part": rows["part"].to_numpy()} if with_part else {}
    for name, kind in OPERATING.items():
        column = is_any(rows["unit"], *vanished) if name == "vanished" else rows[name].to_numpy()
        columns[name] = column.astype(kind, copy=False)
    return pd.DataFrame(columns | extra_arrays(rows, {"part", *OPERATING}), copy=False)


def extra_arrays(rows: pd.DataFrame, taken: set[str]) -> dict[str, np.ndarray]:
    """The user's own columns that hold anything, under names that are free."""
    found = {}
    for marked in rows.columns[rows.columns.str.startswith(EXTRA)].drop(EXTRA + "vanished", errors="ignore"):
        name, column = marked.removeprefix(EXTRA), rows[marked].to_numpy()
        while name in taken or name in found:
            name += "_"
        if not (column == "" if column.dtype == object else np.isnan(column)).all():
            found[name] = column
    return found
