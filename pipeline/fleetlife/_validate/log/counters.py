"""Checks a log's further counters against each other, against its dates and from row to row."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, first_of_run
from fleetlife._base.calendar import in_days
from fleetlife._base.messages import Message, on_limits
from fleetlife._fleet.tables import MANUFACTURED, RUNNING, count_column, counts_in
from fleetlife._ingest.cells.columns import EXTRA, same_text
from fleetlife._settings.inputs import START_DATES
from fleetlife._settings.life_limits import AGE, NEW
from fleetlife._validate.keys import group_ids, is_any
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.log.conflicts import reject_backward_meters

# A judgement: a column that falls more often than this, and in this share of its steps, is no running total.
_FEW_FALLS, _FALLING_SHARE = 5, 0.2
_ROUNDING = 1.0  # one count may be in whole units and the other not


def _counts(rows: pd.DataFrame) -> dict[tuple[str, str], str]:
    found = counts_in(name.removeprefix(EXTRA) for name in rows.columns)
    return {count: EXTRA + count_column(*count) for count in found}


def aged_by(rows: pd.DataFrame, age_unit: str) -> pd.DataFrame:
    """Where the part's `age_unit` is one of the further counters, that and the age change places."""
    counts = _counts(rows)
    names = {
        column: EXTRA + count_column(AGE, since)
        for (name, since), column in counts.items()
        if name == age_unit
    }
    if (age_unit, NEW) not in counts:
        return (
            rows.rename(columns={old: new for old, new in names.items() if new not in rows})
            if names
            else rows
        )
    former = next(filter(None, rows["age_unit"].unique()), "hours")
    names |= {
        column: EXTRA + count_column(former, since) for (name, since), column in counts.items() if name == AGE
    }
    names |= {counts[age_unit, NEW]: "age", "age": EXTRA + count_column(former, NEW)}
    ratio = (rows[counts[age_unit, NEW]] / rows["age"]).replace(np.inf, 1.0).fillna(1.0)
    earlier = {name: rows[name] * ratio for name in ("entry_age", "last_good_age")}
    return rows.rename(columns=names).assign(age_unit=same_text(age_unit, len(rows)), **earlier)


def reject_impossible_counts(rows: pd.DataFrame, ledger: Ledger, age_unit: str | None) -> pd.DataFrame:
    bad = np.zeros(len(rows), dtype=bool)
    for broken, reason in _contradictions(rows, age_unit or AGE):
        ledger.reject(rows, broken & ~bad, reason)
        bad |= broken
    return rows[~bad] if bad.any() else rows


def _contradictions(rows: pd.DataFrame, age_unit: str) -> Iterator[tuple[Bools, Message]]:
    counts = _counts(rows)
    for (name, since), column in counts.items():
        count, shown = rows[column].to_numpy(), age_unit if name == AGE else name
        yield count < 0, on_limits.count_negative(name=shown)
        if since != NEW and (total := "age" if name == AGE else counts.get((name, NEW))):
            words = (on_limits.counter(name=shown, since=start) for start in (since, NEW))
            reason = on_limits.count_above_total(counter=next(words), total=next(words))
            yield count >= rows[total].to_numpy() + _ROUNDING, reason
    for role in START_DATES:
        if (column := f"{EXTRA}({role})") in rows:
            days: Floats = rows[column].to_numpy()
            if column == EXTRA + MANUFACTURED:
                yield days > in_days(rows["installed"]), on_limits.made_after_fitting()
            # Where `date` is that of a removal, the unit may have been stored or overhauled since.
            is_current = is_any(rows["event"], RUNNING) | (role == "manufactured")
            yield is_current & (days > in_days(rows["date"])), on_limits.start_after_date(role=role)


def reject_falling_totals(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """`rows` are sorted by unit and age."""
    for (name, since), column in _counts(rows).items():
        if since != NEW:
            continue
        unit, given = group_ids(rows["part"], rows["unit"]), rows[column].notna().to_numpy()
        later = ~first_of_run(unit[given])
        falls = np.sum(later & (np.diff(rows[column].to_numpy()[given], prepend=0) < 0))
        if falls > max(_FEW_FALLS, _FALLING_SHARE * later.sum()):
            ledger.note(on_limits.counter_not_a_total(name=name))
            rows = rows.drop(columns=column)
        elif falls:
            reason = partial(on_limits.counter_runs_backwards, name=name)
            rows = reject_backward_meters(rows, unit, ledger, column, reason)
    return rows
