"""A host's meters beyond the first, such as its landings, whether in columns or in files of their own."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetlife._base.messages import on_validation
from fleetlife._fleet.tables import count_column, counts_in
from fleetlife._ingest.cells.columns import EXTRA
from fleetlife._ingest.cells.measures import factor
from fleetlife._ingest.store import Source
from fleetlife._settings.life_limits import NEW
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.records.meters import Meters, host_meters


def first_meter_unit(sources: Sequence[Source]) -> str | None:
    """Return the unit of the meter that gives the ages. Files of meters in other units are further ones."""
    metered = [
        one
        for one in sources
        if one.age_unit
        and (one.table in ("work_orders", "meters") or {"host", "meter"} <= one.columns.keys())
    ]
    named = {str(source.age_unit): source.label for source in metered}
    elsewhere = {str(one.age_unit) for one in metered if one.table != "meters"}
    first = next(iter(elsewhere), "hours" if "hours" in named else next(iter(named), None))
    if len(elsewhere) > 1 or any(unit != first and factor(unit, str(first)) for unit in named):
        found = [on_validation.unit_in_file(unit=unit, file=label) for unit, label in named.items()]
        raise on_validation.meter_units_mixed(units=found)
    return first


def by_counter(
    rows: pd.DataFrame, ledger: Ledger, sources: Sequence[Source], first: str | None
) -> pd.DataFrame:
    """Add `counter`, which names the further meter that a whole file is of, and is "" for the first."""
    units = {one.label: one.age_unit for one in sources if one.table == "meters"}
    names = [unit if (unit := units[export.label]) and unit != first else "" for export in ledger.exports]
    return rows.assign(counter=np.array(names, dtype=object)[rows["export"].to_numpy()])


def further_meters(rows: pd.DataFrame, installed: pd.DataFrame, ledger: Ledger) -> dict[str, Meters]:
    """`rows` are all the sound readings. One at fault on a further meter is passed over there alone."""
    columns = {
        name: EXTRA + count_column(name, NEW)
        for name, _ in counts_in(one.removeprefix(EXTRA) for one in rows)
    }
    found = {}
    for name in sorted({*columns, *rows["counter"]} - {""}):
        read = rows[columns[name]] if name in columns else np.nan
        own = rows.assign(meter=rows["meter"].where(rows["counter"] == name, read))
        own = own[own["meter"] >= 0]
        apart = Ledger(ledger.table, ledger.exports, len(own), itemised=False, date_is_given=False)
        found[name] = host_meters(own, own[:0].assign(is_event=False, file=""), installed, apart, name)
        ledger.findings += [finding.about(name) for finding in apart.findings]
    return found
