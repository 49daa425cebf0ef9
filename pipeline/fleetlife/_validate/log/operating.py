"""Turns the ingested rows of an operating log into one consistent history for each unit."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife._base.calendar import in_days
from fleetlife._base.frames import with_columns
from fleetlife._base.messages import on_checks, on_input, on_validation
from fleetlife._fleet.tables import FAILED, OPERATING, REMOVED, RENEWED, RUNNING, empty_table
from fleetlife._ingest.cells.columns import EXTRA
from fleetlife._ingest.layout.roles import restarts_at
from fleetlife._ingest.tables.owners import loosely
from fleetlife._validate.keys import group_ids, in_sorted_order, is_any, max_in_group, repeats, values
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.log.calendar_life import as_they_stood, with_calendar_ages
from fleetlife._validate.log.conflicts import outlives_failure, reject_backward_meters, settle_duplicates
from fleetlife._validate.log.counters import reject_falling_totals, reject_impossible_counts
from fleetlife._validate.log.editions import (
    as_known_then,
    latest_editions,
    missing_from_exports,
    missing_from_snapshots,
)
from fleetlife._validate.log.odd_ages import odd_ages
from fleetlife._validate.log.unnamed import combine_unnamed, is_unnamed, name_units
from fleetlife._validate.schemas import reject_problems
from fleetlife._validate.spelling import join_serials

MAX_COUNT = 100_000_000  # more than any fleet has, so the column holds something else
_AT_ONE_AGE = [FAILED, REMOVED, RENEWED, RUNNING, ""]


@dataclass(frozen=True)
class CleanLog:
    rows: pd.DataFrame  # sorted, with text still categorical
    vanished: set[str]  # meaningful for the log of one part
    later: pd.DataFrame  # the rows dated after the report's date
    serials: pd.Index  # all that the log names, rejected rows included
    adjustments: pd.DataFrame | None = None  # its rows that log an adjustment


_NO_ROWS = empty_table(OPERATING).astype({"unit": "category", "event": "category"})
NO_LOG = CleanLog(rows=_NO_ROWS, vanished=set(), later=_NO_ROWS, serials=pd.Index([]))


def clean_operating(
    rows: pd.DataFrame, ledger: Ledger, as_of: date, age_unit: str | None, exports: str | None
) -> CleanLog:
    """`rows` are from `with_row_problems`."""
    rows = with_columns(rows, event=rows["event"].array.set_categories(_AT_ONE_AGE))
    rows = as_they_stood(join_serials(rows, ledger), as_of)
    is_later = ledger.after(rows, np.fmax(rows["date"].to_numpy(), rows["installed"].to_numpy()), as_of)
    later = rows[is_later] if is_later.any() else _NO_ROWS
    serials = rows["unit"].array.categories
    rows, adjustments = _without_adjustments(ledger.postpone(rows, is_later), ledger)
    vanished: set[str] = set()
    if len(ledger.exports) > 1:
        rows = combine_unnamed(as_known_then(rows, ledger), ledger, exports)
        vanished = missing_from_exports(rows[~is_unnamed(rows, ledger)], ledger)
        rows = latest_editions(rows, ledger)
    rows = _without_empty_rows(reject_problems(rows, ledger), ledger)
    _check_counts(rows, ledger)
    rows = reject_impossible_counts(rows, ledger, age_unit)
    rows = with_calendar_ages(rows, ledger, as_of, age_unit)
    rows = _in_order(name_units(_lives_apart(rows, ledger)))
    rows = settle_duplicates(rows, ledger)
    rows = reject_backward_meters(rows, group_ids(rows["part"], rows["unit"]), ledger)
    rows = reject_falling_totals(rows, ledger)
    ledger.check_left(rows, () if adjustments is None else adjustments[~adjustments["is_latest"]])
    _note_histories(rows, ledger)
    ledger.findings += odd_ages(rows, ledger)
    return CleanLog(rows, vanished | missing_from_snapshots(rows), later, serials, adjustments)


def _without_adjustments(rows: pd.DataFrame, ledger: Ledger) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """An adjustment is no event in a unit's life. It stays as a running row only if it is the latest."""
    if "adjusted" not in rows:
        return rows, None
    made = ~is_any(rows["adjusted"], "") & is_any(rows["problem"], "")
    unit = group_ids(rows["part"], rows["unit"])
    age = rows["age"].to_numpy()
    latest = made & (age > max_in_group(unit, age, ~made)) & (age == max_in_group(unit, age, made))
    latest[latest] = ~repeats(unit[latest])
    adjustments = rows.assign(file=ledger.files, parameter=rows["adjusted"], position="", is_latest=latest)[
        made
    ].copy()
    # Its date alone places one whose age would come from the calendar.
    adjustments["age"] = adjustments["age"].mask(adjustments["calendar"])
    return rows[~made | latest], adjustments


def _check_counts(rows: pd.DataFrame, ledger: Ledger) -> None:
    if (over := rows["count"].to_numpy() > MAX_COUNT).any():
        raise on_validation.count_too_large(**ledger.first_place(rows[over]), most=MAX_COUNT)


def _lives_apart(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Where ages count from an overhaul or a fitting, each earlier life becomes a unit of its own."""
    by_export = np.array([restarts_at(export.columns.get("age", "")) or "" for export in ledger.exports])
    since = by_export[rows["export"].to_numpy()]
    if not (since != "").any():
        return rows
    order = np.lexsort([rows["row"], values(rows["date"]), group_ids(rows["part"], rows["unit"])])
    own = rows.take(order)
    since = since[order]
    age = own["age"].to_numpy()
    unit = group_ids(own["part"], own["unit"])
    came_off = is_any(own["event"], REMOVED, RENEWED) | (is_any(own["event"], FAILED) & (since == "fitting"))
    repeated = (np.roll(age, -1) == age) & (np.roll(values(own["date"]), -1) == values(own["date"]))
    ends = (since != "") & ~is_any(own["unit"], "") & ~last_of_run(unit)
    ends &= (came_off & ~repeated) | (np.roll(age, -1) < age)
    if not ends.any():
        return rows
    life = np.cumsum(first_of_run(unit) | np.roll(ends, 1)) - 1
    earlier = ends[last_of_run(life)][life]
    number = life - life[first_of_run(unit)][np.cumsum(first_of_run(unit)) - 1] + 1
    names = own["unit"].to_numpy(dtype=object) + np.where(earlier, [f" (life {one})" for one in number], "")
    return own.assign(
        unit=pd.Categorical(names), event=own["event"].mask(ends & ~is_any(own["event"], FAILED), REMOVED)
    )


def _without_empty_rows(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """A count of 0 is no unit, except where a named unit's end of observation counts its failures."""
    none = rows["count"].to_numpy() == 0
    if not none.any():
        return rows
    watched = none & is_any(rows["event"], RUNNING) & ~is_any(rows["unit"], "")
    return ledger.merge(rows.assign(count=np.where(watched, 1.0, rows["count"])), none & ~watched)


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows that differ only in their remarks are put in an order of their own, not the file's."""
    rows = with_columns(rows, part=in_sorted_order(rows["part"]), unit=in_sorted_order(rows["unit"]))
    keys = [values(rows[name]) for name in ("part", "unit", "age", "event", "date")]
    running, dates = is_any(rows["event"], RUNNING), in_days(rows["date"])
    if repeats(moment := group_ids(*keys[:3])).any():
        # A unit that stood, and was then found failed, was not repaired after that.
        keys[3] = np.where(running & (dates < _first_event(moment, dates, running)), -1, keys[3])
    if group_ids(*keys).max(initial=0) + 1 < len(rows):
        others = rows.drop(columns=["row", "export"]).sort_index(axis=1)
        keys.append(pd.util.hash_pandas_object(others, index=False).to_numpy())
    return rows.take(np.lexsort(keys[::-1]))


def _first_event(moment: Ints, days: Floats, running: Bools) -> Floats:
    """Return the day of the first row at each moment that is not a snapshot; NaN if there is none."""
    first = np.full(moment.max() + 1, np.nan)
    np.fmin.at(first, moment[~running], days[~running])
    return first[moment]


def _note_histories(rows: pd.DataFrame, ledger: Ledger) -> None:
    serials = rows["unit"].cat.categories
    if len(alike := serials[loosely(serials).duplicated(keep=False)]):
        ledger.note(on_checks.similar_serials(serials=list(alike)))
    repaired = outlives_failure(rows, FAILED)
    if not repaired.any():
        return
    unit = group_ids(rows["part"], rows["unit"])
    age = rows["age"].to_numpy()
    ledger.note(on_input.repairs_inferred(units=len(set(unit[repaired]))))
    # With times between failures, the open interval is often shorter than one of the closed ones.
    last_running = max_in_group(unit, age, is_any(rows["event"], RUNNING))
    if (repaired & rows["date"].isna().to_numpy() & (last_running > 0) & (last_running < age)).any():
        ledger.note(on_input.running_below_failures())


def canonical_log(rows: pd.DataFrame, vanished: set[str], with_part: bool = False) -> pd.DataFrame:
    columns = {"part": rows["part"].to_numpy()} if with_part else {}
    for name, kind in OPERATING.items():
        column = is_any(rows["unit"], *vanished) if name == "vanished" else rows[name].to_numpy()
        columns[name] = column.astype(kind, copy=False)
    return pd.DataFrame(columns | extra_arrays(rows, {"part", *OPERATING}), copy=False)


def with_register_columns(log: pd.DataFrame, register: pd.DataFrame) -> pd.DataFrame:
    """A row of `register` is a unit's, or with no `unit` a host's. The log's own columns stand."""
    register = register.astype({"unit": object, "host": object})
    for key, rows in (("unit", register[register["unit"] != ""]), ("host", register[register["unit"] == ""])):
        rows = rows.drop_duplicates(key)
        cohorts = log[key].map(pd.Series(rows["cohort"].to_numpy(dtype=object), rows[key]))
        log["cohort"] = np.where((log["cohort"] == "") & cohorts.notna(), cohorts, log["cohort"])
        for name, column in extra_arrays(rows, set(OPERATING)).items():
            if name not in log:
                found = log[key].map(pd.Series(column, rows[key]))
                log[name] = found.fillna("") if column.dtype == object else found
    return log


def extra_arrays(rows: pd.DataFrame, taken: set[str]) -> dict[str, np.ndarray]:
    """Return the user's own columns that are not blank, renamed where their names are `taken`."""
    found = {}
    for marked in (name for name in rows if name.startswith(EXTRA) and name != EXTRA + "vanished"):
        name = marked.removeprefix(EXTRA)
        column = rows[marked].to_numpy()
        while name in taken or name in found:
            name += "_"
        if not (column == "" if column.dtype == object else np.isnan(column)).all():
            found[name] = column
    return found
