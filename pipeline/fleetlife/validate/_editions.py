"""Which rows of an operating log stand, where several exports speak of the same units."""

import numpy as np
import pandas as pd

from fleetlife._core.tables import FAILED, REMOVED, RUNNING
from fleetlife._core.wording import counted
from fleetlife._errors import FleetlifeError
from fleetlife.models._arrays import Bools, Ints
from fleetlife.validate._keys import (
    any_in_group,
    group_ids,
    is_any,
    last_in_group,
    max_in_group,
    min_in_group,
    values,
)
from fleetlife.validate._ledger import Ledger
from fleetlife.validate._overlap import replace_older, unknown_then

_CONTENT = ("age", "event", "date", "count", "entry_age", "last_good_age", "mode")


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
    undated, running = rows["date"].isna().to_numpy(), is_any(rows["event"], RUNNING)
    # Without dates, a later export tells how the unit went on, unless it contradicts the earlier one.
    outgrown = undated & running & ~(age > max_in_group(slots, age, winning))
    _question_order(rows, slots, undated & running & sound, winning, ledger)
    only_running = ~any_in_group(slots, winning & ~running)
    standing = undated & ~running & only_running & (age < min_in_group(slots, age, winning))
    kept = replace_older(rows, slots, ledger, _CONTENT, outgrown, standing)
    stays = rows.index.isin(kept.index)
    withdrawn = failed & sound & ~any_in_group(slots, failed & stays)
    if withdrawn.any():
        ledger.warn(
            f"Later exports withdraw {counted(len(set(slots[withdrawn])), 'failure')}; see corrected.csv."
        )
    return kept


def _question_order(rows: pd.DataFrame, slots: Ints, running: Bools, winning: Bools, ledger: Ledger) -> None:
    """By name, may.csv follows june.csv, and would take the whole fleet back a month."""
    export, age, newer = rows["export"].to_numpy(), rows["age"].to_numpy(), last_in_group(slots, winning)
    by_name = np.array([not one.has_dated_name for one in ledger.exports])
    replaced = np.flatnonzero(running & ~winning & (newer >= 0))
    replaced = replaced[by_name[export[newer[replaced]]]]
    change = age[newer[replaced]] - age[replaced]
    # Judged for each earlier export, since the exports before it may well be in order.
    for earlier in np.unique(export[replaced[change < 0]]):
        own = export[replaced] == earlier
        if len(younger := replaced[own & (change < 0)]) > max(2, (own & (change > 0)).sum()):
            first, last = ledger.places(rows.iloc[[younger[0], newer[younger[0]]]])
            raise FleetlifeError(
                f"{last}: this unit, like most, is younger than in {first}, though by its name the file is "
                "the later one. Put each export's date in its name, as in hours_2025-06-30.csv."
            )


def _with_reaged_failures(rows: pd.DataFrame, slots: Ints) -> Ints:
    """Snapshots that list a unit as failed month after month, and then at another age, correct the age."""
    export, dates, age = rows["export"].to_numpy(), values(rows["date"]), rows["age"].to_numpy()
    dated = rows["date"].notna().to_numpy() & is_any(rows["problem"], "") & ~is_any(rows["unit"], "")
    failed, unit = dated & is_any(rows["event"], FAILED), group_ids(rows["part"], rows["unit"])
    failure, new = group_ids(unit, age), last_in_group(unit, failed).clip(min=0)
    first_listed = min_in_group(failure, dates, failed)
    relisted = failed & (max_in_group(failure, dates, failed) > first_listed)
    back_in_service = max_in_group(unit, dates, dated & ~failed) > first_listed
    dropped = max_in_group(failure, export, failed) < min_in_group(failure, export, failed)[new]
    return np.where(relisted & dropped & ~back_in_service, slots[new], slots)


def _with_redated_failures(rows: pd.DataFrame, slots: Ints) -> Ints:
    """A later edition that covers a failure's date, and has that unit fail on another, corrects the date."""
    export, dates, sound = rows["export"].to_numpy(), values(rows["date"]), is_any(rows["problem"], "")
    dated = rows["date"].notna().to_numpy() & sound & ~is_any(rows["unit"], "")
    failed = dated & is_any(rows["event"], FAILED)
    restated, restates = (
        export < max_in_group(slots, export, sound),
        export > min_in_group(slots, export, sound),
    )
    new = last_in_group(group_ids(rows["part"], rows["unit"]), failed & ~restates).clip(min=0)
    covers = any_in_group(export, restates)[new] & (min_in_group(export, dates, dated)[new] <= dates)
    # The same age under a newer date is only a snapshot that lists the failure again.
    age = rows["age"].to_numpy()
    differs = (age != age[new]) | (dates[new] <= max_in_group(export, dates, dated))
    return np.where(failed & ~restated & (export < export[new]) & covers & differs, slots[new], slots)
