"""Overlapping exports: what a later one replaces, and what a report of an earlier date must not see.

A slot is what a row speaks of, such as one unit on one date.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Ints
from fleetlife._base.messages import on_checks, on_fates
from fleetlife._validate.keys import any_in_group, group_ids, is_any, last_in_group, max_in_group
from fleetlife._validate.ledger import Ledger


def unknown_then(rows: pd.DataFrame, slots: Ints, ledger: Ledger) -> Bools:
    """Return which rows come from exports after the report's date, and restate what was known on it."""
    later = ledger.from_later_export(rows)
    if later.all() or not later.any():
        return np.zeros(len(rows), dtype=bool)
    dates, export = rows["date"].to_numpy(), rows["export"].to_numpy()
    # An export that shares no slot with the earlier ones is another log, not a new edition of them.
    restating = later & any_in_group(export, any_in_group(slots, ~later))
    restated = ~later & any_in_group(export, any_in_group(slots, later))
    covered = dates.view(np.int64) <= dates[restated].view(np.int64).max(initial=np.iinfo(np.int64).min)
    undated = ~any_in_group(export, ~np.isnat(dates))
    return (restating & covered) | (later & undated)


def replace_older(
    rows: pd.DataFrame,
    slots: Ints,
    ledger: Ledger,
    content: Sequence[str],
    outgrown: Bools | bool = False,
    standing: Bools | bool = False,
) -> pd.DataFrame:
    """In each slot only the latest export's rows stay; those that it changes are listed as corrected.

    `outgrown` rows give way without being wrong. `standing` rows stay, unless they are repeated.
    """
    export = rows["export"].to_numpy()
    sound = is_any(rows["problem"], "")
    latest = max_in_group(slots, export, sound)
    older = export < latest
    winning = (export == latest) & sound
    if not older.any():
        return rows
    repeated = any_in_group(group_ids(slots, *(rows[name] for name in content)), winning)
    older &= repeated | ~(standing & sound)
    changed = older & ~repeated & ~(outgrown & sound)
    if changed.any():
        old, new = rows[changed], rows.iloc[last_in_group(slots, winning)[changed]]
        ledger.list_corrected(old, new, content)
        ledger.note(on_checks.rows_corrected(rows=changed.sum()))
        _question_overruled(export, changed, ledger)
    return ledger.merge(rows, older, on_fates.in_later_export())


def _question_overruled(export: Ints, changed: Bools, ledger: Ledger) -> None:
    """A file of corrections holds only old dates, so without one in its name it counts as an old export."""
    named = [one.has_dated_name for one in ledger.exports]
    for number in np.setdiff1d(export[changed], export[~changed]):
        if any(named) and not named[number]:
            ledger.note(on_checks.export_overruled().about(ledger.exports[number].label))
