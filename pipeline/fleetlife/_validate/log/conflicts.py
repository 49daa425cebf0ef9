"""Rows of one unit that repeat or contradict each other, or at which its meter runs backwards."""

from bisect import bisect_right
from collections.abc import Callable

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints
from fleetlife._base.messages import Message, on_fates, on_input
from fleetlife._fleet.tables import FAILED, REMOVED, RENEWED, RUNNING
from fleetlife._ingest.cells.columns import EXTRA
from fleetlife._validate.keys import (
    any_in_group,
    group_ids,
    is_any,
    last_in_group,
    max_in_group,
    repeats,
    values,
)
from fleetlife._validate.ledger import Ledger

# A log with more days of several rows than this, and a tenth of all, is kept by the flight or the shift.
_FEW_DAYS = 10
# A judgement: the age at an event outweighs three routine rows, or a quarter of the unit's rows if more.
_LEAST_EVENT_WEIGHT, _EVENT_SHARE = 3.5, 0.25


def reject_conflicts(rows: pd.DataFrame, slots: Ints, bad: Bools, ledger: Ledger, kind: str) -> pd.DataFrame:
    """Rejects the `bad` rows, each naming another row of its slot."""
    if not bad.any():
        return rows
    at = np.arange(len(rows))
    last = last_in_group(slots, at >= 0)
    other = np.where(last != at, last, last_in_group(slots, last != at))[bad]
    header = _header_that_tells_apart(rows, slots, bad)
    places = ledger.places(rows.iloc[other])
    reasons = [on_fates.conflict(kind=kind, other=place, header=header).packed for place in places]
    return ledger.reject(rows, bad, reasons, kinds=kind)


def _header_that_tells_apart(rows: pd.DataFrame, slots: Ints, bad: Bools) -> str:
    """Return a header to suggest if so many rows conflict that serials must repeat across groups, or ""."""
    if 2 * bad.sum() <= len(rows) or len(rows) <= _FEW_DAYS:
        return ""
    texts = (name for name in rows if name.startswith(EXTRA) and rows[name].dtype == "category")
    header = next((name for name in texts if not repeats(group_ids(slots, rows[name])).any()), "HEADER")
    return header.removeprefix(EXTRA)


def settle_duplicates(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """`rows` are sorted by part, unit, age, event and date."""
    if not repeats(group_ids(rows["part"], rows["unit"])).any():
        return rows
    rows = _merge_repeats(rows, ledger)
    unit = group_ids(rows["part"], rows["unit"])
    running = is_any(rows["event"], RUNNING)
    moment = group_ids(unit, rows["age"], rows["date"])
    # Where units are not repaired, one that has ended cannot be running at that very moment.
    ended = any_in_group(moment, is_any(rows["event"], FAILED, REMOVED))
    bad = running & ended & ~_is_repaired(rows)
    rows = reject_conflicts(rows, moment, bad, ledger, kind="running_and_ended")

    listed = is_any(rows["event"], RUNNING) & rows["date"].notna().to_numpy()
    day = group_ids(rows["part"], rows["unit"], rows["date"], listed)
    crowded = listed & (np.bincount(day)[day] > 1)
    if len(np.unique(day[crowded])) > max(_FEW_DAYS, len(np.unique(day[listed])) / 10):
        return rows
    return reject_conflicts(rows, day, crowded, ledger, kind="two_ages")


def outlives_failure(rows: pd.DataFrame, *events: str) -> Bools:
    """Return which rows have one of these events, and a unit that is logged at a greater age too."""
    unit = group_ids(rows["part"], rows["unit"])
    age = rows["age"].to_numpy()
    return is_any(rows["event"], *events) & (max_in_group(unit, age, np.ones(len(rows), bool)) > age)


def _is_repaired(rows: pd.DataFrame) -> Bools:
    return any_in_group(group_ids(rows["part"]), outlives_failure(rows, FAILED, RENEWED))


def _merge_repeats(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    running, failed = is_any(rows["event"], RUNNING), is_any(rows["event"], FAILED)
    # Snapshots go on listing a failed unit under each new date; the first of them stays.
    dates = np.where(running, rows["date"].to_numpy(), np.datetime64("NaT", "ns"))
    same = group_ids(rows["part"], rows["unit"], rows["age"], rows["event"], dates)
    again = repeats(same)
    if not again.any():
        return rows
    twin = repeats(group_ids(same, rows["date"], rows["export"]))
    # A file that repeats even its running rows is simply duplicated.
    sloppy = any_in_group(group_ids(rows["part"], rows["export"]), twin & ~failed)
    first = np.flatnonzero(~again)[same]
    origin = group_ids(rows["date"], rows["export"])
    further = twin & failed & _is_repaired(rows) & ~sloppy & (origin == origin[first])
    if further.any():
        ledger.note(on_input.repeated_failures(rows=further.sum()))
        added = np.bincount(same, weights=further * rows["count"].to_numpy())[same]
        rows = rows.assign(count=rows["count"] + np.where(again, 0, added))
    return ledger.merge(rows, again)


def reject_backward_meters(
    rows: pd.DataFrame,
    series: Ints,
    ledger: Ledger,
    column: str = "age",
    reason: Callable[..., Message] = on_fates.age_runs_backwards,
) -> pd.DataFrame:
    """Rejects the fewest rows that leave each series rising with its dates, routine readings first."""
    age, dates = rows[column].to_numpy(), values(rows["date"])
    at = np.flatnonzero(~np.isnat(rows["date"].to_numpy()) & ~np.isnan(age))
    if _is_in_order(series[at], dates[at], age[at]):
        return rows
    at = at[np.lexsort((age[at], dates[at], series[at]))]
    ordered = series[at]
    falls = (np.diff(age[at]) < 0) & (np.diff(ordered) == 0)
    bad = np.zeros(len(rows), dtype=bool)
    is_event = ~is_any(rows["event"], RUNNING) if "event" in rows else bad.copy()
    for faulty in np.unique(ordered[1:][falls]):
        own = at[np.searchsorted(ordered, faulty) : np.searchsorted(ordered, faulty, side="right")]
        bad[own] = ~rising_rows(age[own], is_event[own])
    reasons = [
        reason(age=own_age, date=day).packed
        for own_age, day in zip(age[bad], rows["date"][bad].dt.date, strict=True)
    ]
    return ledger.reject(rows, bad, reasons)


def _is_in_order(series: Ints, dates: Ints, age: Floats) -> bool:
    step = np.diff(series)
    return bool(((step > 0) | ((step == 0) & (dates[1:] >= dates[:-1]) & (age[1:] >= age[:-1]))).all())


def rising_rows(ages: Floats, is_event: Bools) -> Bools:
    """Return the rows of greatest total weight whose ages never fall. In a tie, the earlier row stays.

    The reading at a failure or removal outweighs the routine ones around it: to lose it flatters the fit. It
    does not outweigh much of the unit's history, against which it can only be a slip of the pen.
    """
    weights = np.where(is_event, max(_LEAST_EVENT_WEIGHT, _EVENT_SHARE * len(ages)), 1.0).tolist()
    # From the end backwards: the best runs so far, by first age (negated), each weightier than the last.
    firsts: list[float] = []
    totals: list[float] = []
    starts: list[int] = []
    following = [-1] * len(ages)
    for at in reversed(range(len(ages))):
        place = bisect_right(firsts, -ages[at])
        following[at] = starts[place - 1] if place else -1
        total = weights[at] + (totals[place - 1] if place else 0.0)
        outdone = slice(place, bisect_right(totals, total))
        firsts[outdone], totals[outdone], starts[outdone] = [-ages[at]], [total], [at]
    kept = np.zeros(len(ages), dtype=bool)
    at = starts[-1]
    while at >= 0:
        kept[at] = True
        at = following[at]
    return kept
