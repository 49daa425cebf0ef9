"""Spells in store: which failures belong to them, and how long each unit is known to have stayed sound."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Ints, first_of_run
from fleetlife._base.calendar import DAYS_PER_YEAR
from fleetlife._base.frames import with_columns
from fleetlife._base.messages import Finding, on_limits
from fleetlife._fleet.counts import Counts
from fleetlife._fleet.tables import (
    CHECKED,
    FAILED,
    FAILED_IN_STORE,
    ON_SHELF,
    REMOVED,
    RUNNING,
    STATE,
    STORED,
    STORED_ON,
)
from fleetlife._settings.life_limits import STORAGE, YEARS, Counter


def has_store(log: pd.DataFrame) -> bool:
    return STORED in log or STORED_ON in log or (STATE in log and bool((log[STATE] == ON_SHELF).any()))


def with_store_failures_apart(log: pd.DataFrame) -> pd.DataFrame:
    """A unit that is found failed in store, or on leaving it, did not fail in service. It is a removal."""
    if not has_store(log):
        return log
    counts = Counts(log)
    was_stored = ~counts.first & np.roll(counts.in_store, 1)
    has_run = counts.age > counts.before(counts.age)
    # A unit may also fail in service, and go into store for that.
    alone = counts.first & counts.in_store & (counts.column(STORED_ON) < counts.day)
    found = (log["event"].to_numpy() == FAILED) & ((was_stored & ~has_run) | alone)
    if not found.any():
        return log
    # The list may go on showing it, or its repair may follow.
    event = np.where(found, np.where(counts.last, REMOVED, RUNNING), log["event"])
    return with_columns(log, event=event, **{FAILED_IN_STORE: np.where(found, 1.0, np.nan)})


def store_findings(log: pd.DataFrame) -> Iterator[Finding]:
    if FAILED_IN_STORE in log:
        yield on_limits.failed_in_store(failures=int(log["count"] @ (log[FAILED_IN_STORE] == 1)))


def storage_lives(log: pd.DataFrame, listed_is_sound: bool, from_first_rows: bool) -> pd.DataFrame:
    """Return a life table in years, with a row for each spell whose start is known.

    To be listed in store is not to have been checked there, unless `listed_is_sound`. With
    `from_first_rows`, units that were found failed before the log began are missing from it.
    """
    counts = Counts(log)
    failed, day = counts.column(FAILED_IN_STORE) == 1, counts.day
    own = counts.start(Counter(YEARS, STORAGE))
    # The row after a spell tells how it ended. A row alone may have both the date in store and of fitting.
    fitted = counts.day_installed
    has_left = ~counts.in_store & ~failed & np.isin(log["event"].to_numpy(), (RUNNING, FAILED))
    if STATE in log:
        has_left &= log["host"].to_numpy() != ""
    began = np.where(counts.in_store, own, counts.before(own))
    began = np.where(np.isnan(began) & (fitted > counts.column(STORED_ON)), counts.column(STORED_ON), began)
    left_on = (
        day if STATE in log else np.fmax(counts.before(day * np.where(counts.in_store, 1, np.nan)), fitted)
    )
    listed = counts.in_store & ~failed & (log["event"].to_numpy() == RUNNING)
    sound = np.where(listed & (listed_is_sound | _are_checks(counts)), day, np.nan)
    checked = counts.column(CHECKED)
    sound = np.fmax(sound, np.where(failed & (checked >= day), np.nan, checked))
    sound = np.fmax(sound, np.where(has_left, left_on, np.nan))
    entered = np.where(counts.first & ~failed & from_first_rows, np.fmax(checked, began), began)
    days = {"entered": entered, "sound": sound, "found": np.where(failed, day, np.nan)}
    rows = pd.DataFrame({name: (one - began) / DAYS_PER_YEAR for name, one in days.items()})
    known = np.isfinite(began)
    spell = np.cumsum(first_of_run(counts.unit[known], began[known]).astype(int))
    return _by_spell(rows.assign(count=counts.column("count"))[known], spell)


def _are_checks(counts: Counts) -> Bools:
    """With no dates of checks, a row is one if it calls the unit sound on a day that lists only the store."""
    if CHECKED in counts.log or STATE in counts.log:
        return np.zeros(len(counts.log), dtype=bool)
    in_service = ~counts.in_store & (counts.log["event"].to_numpy() == RUNNING)
    return (counts.column(STORED) != 1) & ~np.isin(counts.day, counts.day[in_service])


def _by_spell(rows: pd.DataFrame, spell: Ints) -> pd.DataFrame:
    found = rows["found"].groupby(spell).transform("min")
    spells = rows.assign(found=found, sound=rows["sound"].mask(rows["sound"] >= found)).groupby(spell).max()
    good, failed = spells["sound"].clip(lower=0).fillna(0), spells["found"].notna()
    return pd.DataFrame(
        {
            "age": spells["found"].fillna(good),
            "failed": failed,
            "last_good_age": good.where(failed),
            "entry_age": spells["entered"],
            "count": spells["count"],
        }
    )
