"""The record of usage: the operating time gained between dated rows, gathered by host."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, Texts, first_of_run, last_of_run
from fleetlife._base.calendar import in_days
from fleetlife._base.table import Table
from fleetlife._fleet.tables import INSTALLED, RUNNING, STATE

_LEAST_SHELF_DAYS = 20  # a judgement: a unit that gains nothing for less may only be idle


@dataclass(frozen=True, eq=False)
class Spells(Table):
    """Those of one unit, or of one meter, stand together in order of time."""

    carrier: Ints  # the host, or a unit that has none
    unit: Ints  # negative for a host's own meter
    begin: Floats  # days
    end: Floats
    age: Floats  # at `begin`
    gained: Floats


class UsageRecord(NamedTuple):
    spells: Spells
    carrier: Ints  # by unit, its present one
    shelved: Bools  # by unit: in a fleet whose units have hosts, it has none and gains no time


def usage_record(
    log: pd.DataFrame, readings: pd.DataFrame, hosts: Texts, meters: pd.DataFrame
) -> UsageRecord:
    """`readings` and `hosts` have a row for each unit of the log. A host's meter replaces its units' rows."""
    last = last_of_run(log["unit"].to_numpy())
    serials = log["unit"].to_numpy()[last]
    names = pd.Index(pd.unique(np.r_[hosts, log["host"].to_numpy()]))
    carrier = np.where(hosts != "", names.get_indexer(hosts), len(names) + np.arange(len(hosts)))
    spells, fitted = _between_rows(log, readings, names, carrier)

    unmoved = (log["age"].to_numpy()[last] == 0) & ~(readings["age"].to_numpy() > 0)
    latest = spells[last_of_run(spells.unit)]
    unmoved[latest.unit] = (latest.gained <= 0) & (latest.end - latest.begin >= _LEAST_SHELF_DAYS)
    hostless = log["host"].to_numpy()[last] == ""
    shelved = hostless & unmoved & (np.sum(~hostless) >= max(np.sum(hostless & ~unmoved), 1))

    # A spell that may hold time in the shop counts only where its host has no other.
    spells = spells[fitted | ~np.isin(spells.carrier, spells.carrier[fitted])]
    metered = _between_readings(meters, pd.Series(carrier, np.where(hosts != "", hosts, serials)))
    spells = Spells.stacked([spells[~np.isin(spells.carrier, metered.carrier)], metered])
    return UsageRecord(spells, carrier, shelved)


def _between_rows(
    log: pd.DataFrame, readings: pd.DataFrame, names: pd.Index, carrier: Ints
) -> tuple[Spells, Bools]:
    """And whether the unit is known to have been fitted to one host throughout."""
    each, running = np.arange(len(readings)), log["event"].to_numpy() == RUNNING
    if STATE in log:
        running &= log[STATE].fillna(INSTALLED).to_numpy() == INSTALLED
    unit = np.r_[np.cumsum(first_of_run(log["unit"].to_numpy())) - 1, each, each]
    date, age = (
        np.concatenate(
            [log[name].to_numpy(), readings[name].to_numpy(), readings[f"first_{name}"].to_numpy()]
        )
        for name in ("date", "age")
    )
    day = in_days(date)
    order = np.lexsort([age, day, unit])
    order = order[np.isfinite(day[order])]
    unit, day, age, logged = unit[order], day[order], age[order], order < len(log)
    # A reading stands as the log's row before it does.
    row = order[_carried(logged, unit)].clip(max=len(log))
    host = np.r_[np.where(log["host"].to_numpy() == "", -1, names.get_indexer(log["host"])), -1][row]
    running, named = np.r_[running, True][row], host[_carried(host >= 0, unit)]
    # Of one day's rows the last holds.
    kept = last_of_run(unit, day)
    unit, day, age, host, running, named = (values[kept] for values in (unit, day, age, host, running, named))
    end = np.flatnonzero(~first_of_run(unit))
    begin, owner = end - 1, carrier[unit[end]]
    gained = np.maximum(age[end] - age[begin], 0)
    on_shelf = (host[end] < 0) & (gained == 0) & (owner < len(names))
    where = np.where((named[end] >= 0) & (owner < len(names)), named[end], owner)
    fitted = running[begin] & (host[begin] == host[end]) & ~on_shelf
    return Spells(where, unit[end].astype(int), day[begin], day[end], age[begin], gained), fitted


def _carried(given: Bools, unit: Ints) -> Ints:
    """For each row, the latest of its unit that is `given`, or else the unit's first."""
    return np.maximum.accumulate(np.where(given | first_of_run(unit), np.arange(len(unit)), 0))


def _between_readings(meters: pd.DataFrame, carriers: pd.Series) -> Spells:
    if meters.empty:
        return Spells.blank()
    carrier = carriers.groupby(level=0).first().reindex(meters["host"], fill_value=-1).to_numpy()
    day, total = meters["day"].to_numpy(), meters["total"].to_numpy()
    end = np.flatnonzero(~first_of_run(carrier) & (carrier >= 0))
    return Spells(
        carrier[end], -1 - carrier[end], day[end - 1], day[end], total[end - 1], total[end] - total[end - 1]
    )
