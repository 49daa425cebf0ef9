"""Which rows of an operating log stand, and which units have gone, where several exports overlap."""

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Ints, last_of_run
from fleetlife._base.messages import on_checks, on_validation
from fleetlife._fleet.tables import FAILED, REMOVED, RENEWED, RUNNING
from fleetlife._validate.keys import (
    any_in_group,
    group_ids,
    is_any,
    last_in_group,
    max_in_group,
    min_in_group,
    values,
)
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.overlap import replace_older, unknown_then

_CONTENT = ("age", "event", "date", "count", "entry_age", "last_good_age", "mode")
_MISSED_DAYS = 21  # less than lies between two monthly snapshots
_NANOSECONDS_A_DAY = 86_400 * 10**9


def _slots(rows: pd.DataFrame) -> Ints:
    """A unit on a date; for calendar life, a unit's stay. A row without a serial has a slot to itself."""
    whole_stay = rows["calendar"].to_numpy() & (is_any(rows["event"], FAILED, REMOVED) | rows["date"].isna())
    dates = np.where(whole_stay, rows["installed"], rows["date"])
    alone = np.where(is_any(rows["unit"], ""), np.arange(len(rows)), -1)
    return group_ids(rows["part"], rows["unit"], dates, whole_stay, alone)


def as_known_then(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    slots = _slots(rows)
    unknown = unknown_then(rows, slots, ledger)
    # A unit installed since the last export of that time is news, though it has no date but that one.
    return ledger.postpone(rows, unknown & ~(rows["calendar"].to_numpy() & ~any_in_group(slots, ~unknown)))


def latest_editions(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    slots = _with_reaged_failures(rows, _with_redated_failures(rows, _slots(rows)))
    export, age = rows["export"].to_numpy(), rows["age"].to_numpy()
    sound, failed = is_any(rows["problem"], ""), is_any(rows["event"], FAILED)
    winning = sound & (export == max_in_group(slots, export, sound))
    undated = rows["date"].isna().to_numpy()
    running = is_any(rows["event"], RUNNING)
    # Without dates, a later export tells how the unit went on, unless it contradicts the earlier one.
    outgrown = undated & running & ~(age > max_in_group(slots, age, winning))
    _question_order(rows, slots, undated & running & sound, winning, ledger)
    only_running = ~any_in_group(slots, winning & ~running)
    standing = undated & ~running & only_running & (age < min_in_group(slots, age, winning))
    kept = replace_older(rows, slots, ledger, _CONTENT, outgrown=outgrown, standing=standing)
    stays = rows.index.isin(kept.index)
    withdrawn = failed & sound & ~any_in_group(slots, failed & stays)
    if withdrawn.any():
        ledger.note(on_checks.failures_withdrawn(failures=len(set(slots[withdrawn]))))
    return kept


def _question_order(rows: pd.DataFrame, slots: Ints, running: Bools, winning: Bools, ledger: Ledger) -> None:
    """By name, may.csv follows june.csv, and would take the whole fleet back a month."""
    export = rows["export"].to_numpy()
    age = rows["age"].to_numpy()
    newer = last_in_group(slots, winning)
    by_name = np.array([not one.has_dated_name for one in ledger.exports])
    replaced = np.flatnonzero(running & ~winning & (newer >= 0))
    replaced = replaced[by_name[export[newer[replaced]]]]
    change = age[newer[replaced]] - age[replaced]
    # Judged for each earlier export, since the exports before it may well be in order.
    for earlier in np.unique(export[replaced[change < 0]]):
        own = export[replaced] == earlier
        if len(younger := replaced[own & (change < 0)]) > max(2, (own & (change > 0)).sum()):
            first, last = ledger.places(rows.iloc[[younger[0], newer[younger[0]]]])
            raise on_validation.exports_out_of_order(**last.figures, other=first)


def _with_reaged_failures(rows: pd.DataFrame, slots: Ints) -> Ints:
    """Snapshots that list a unit as failed month after month, and then at another age, correct the age."""
    export, dates, age = rows["export"].to_numpy(), values(rows["date"]), rows["age"].to_numpy()
    dated = rows["date"].notna().to_numpy() & is_any(rows["problem"], "") & ~is_any(rows["unit"], "")
    failed = dated & is_any(rows["event"], FAILED)
    unit = group_ids(rows["part"], rows["unit"])
    failure = group_ids(unit, age)
    new = last_in_group(unit, failed).clip(min=0)
    first_listed = min_in_group(failure, dates, failed)
    relisted = failed & (max_in_group(failure, dates, failed) > first_listed)
    back_in_service = max_in_group(unit, dates, dated & ~failed) > first_listed
    dropped = max_in_group(failure, export, failed) < min_in_group(failure, export, failed)[new]
    return np.where(relisted & dropped & ~back_in_service, slots[new], slots)


def _with_redated_failures(rows: pd.DataFrame, slots: Ints) -> Ints:
    """A later edition that covers a failure's date, and has that unit fail on another, corrects the date."""
    export = rows["export"].to_numpy()
    dates = values(rows["date"])
    sound = is_any(rows["problem"], "")
    dated = rows["date"].notna().to_numpy() & sound & ~is_any(rows["unit"], "")
    failed = dated & is_any(rows["event"], FAILED)
    restated = export < max_in_group(slots, export, sound)
    restates = export > min_in_group(slots, export, sound)
    new = last_in_group(group_ids(rows["part"], rows["unit"]), failed & ~restates).clip(min=0)
    covers = any_in_group(export, restates)[new] & (min_in_group(export, dates, dated)[new] <= dates)
    # The same age under a newer date is only a snapshot that lists the failure again.
    age = rows["age"].to_numpy()
    differs = (age != age[new]) | (dates[new] <= max_in_group(export, dates, dated))
    return np.where(failed & ~restated & (export < export[new]) & covers & differs, slots[new], slots)


def missing_from_exports(rows: pd.DataFrame, ledger: Ledger) -> set[str]:
    """The units of one part that are absent from an export which lists most of their companions."""
    export = rows["export"].to_numpy()
    if len(rows) == 0 or (export == export[0]).all():
        return set()
    # A list of removals, or an export that the report's date cuts short, does not list the whole fleet.
    lists_fleet = any_in_group(export, is_any(rows["event"], RUNNING)) & ~ledger.from_later_export(rows)
    return _left_behind(rows, export, lists_fleet)


def missing_from_snapshots(rows: pd.DataFrame) -> set[str]:
    """Return the units that drop out of one log which lists the fleet on common dates. `rows` are sorted."""
    day = values(rows["date"]) // _NANOSECONDS_A_DAY
    running = is_any(rows["event"], RUNNING)
    running &= ~np.isnat(rows["date"].to_numpy())
    if not running.any():
        return set()
    unit = group_ids(rows["unit"])
    last_listed = max_in_group(unit, day, running)
    in_service = running & ~any_in_group(unit, is_any(rows["event"], FAILED, REMOVED) & (day >= last_listed))
    days, units = np.unique(last_listed[in_service & (day == last_listed)], return_counts=True)
    common = days[2 * units >= units.sum()]
    # Another unit's event on the same day does not list the fleet, and equipment may be off for some days.
    told = ~is_any(rows["event"], RENEWED) | last_of_run(unit)
    missing = _left_behind(rows[told], day[told], np.isin(day, common)[told])
    lately = day > common.max(initial=np.iinfo(np.int64).min + _MISSED_DAYS) - _MISSED_DAYS
    return missing - set(rows["unit"].array[lately])


def _left_behind(rows: pd.DataFrame, occasion: Ints, lists_fleet: Bools) -> set[str]:
    """Return the units last seen on an occasion, if half of the units seen then are in a later full list."""
    unit = group_ids(rows["unit"])
    everywhere = np.ones(len(rows), dtype=bool)
    in_service = ~is_any(rows["event"], FAILED, REMOVED)
    seen_again = max_in_group(unit, occasion, lists_fleet) > occasion
    together = group_ids(occasion)
    companions = np.bincount(together, weights=in_service)
    followed = np.bincount(together, weights=in_service & seen_again)
    is_last = occasion == max_in_group(unit, occasion, everywhere)
    return set(rows["unit"].array[is_last & in_service & (2 * followed >= companions)[together]])
