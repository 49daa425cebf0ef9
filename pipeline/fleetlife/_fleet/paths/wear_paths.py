"""Makes tidy paths of a part's screened readings: cuts them into runs of wear, corrects and condenses them.

This is done for each fit and not once in validation, so that a replay of the past learns nothing later.
"""

from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from fleetlife._base.arrays import Floats, Ints, first_of_run, paired
from fleetlife._base.calendar import from_days, in_days
from fleetlife._fleet.lives import ends_life, last_logged, reading_life_start
from fleetlife._fleet.paths.conditions import Correction, corrected
from fleetlife._fleet.paths.unlogged_service import Unlogged, unlogged_service
from fleetlife._fleet.paths.wear_scale import EARLY_SHARE, against_limits, limits_given
from fleetlife._fleet.tables import DATE, NUMBER, RENEWED, empty_table
from fleetlife._models.readings.condensing import condense
from fleetlife._models.readings.saw_tooth import Teeth
from fleetlife._models.wear.paths import Limits, Paths
from fleetlife._models.wear.shared_changes import Gains, GaugeShift, gauge_shift, host_changes

if TYPE_CHECKING:
    from fleetlife._fleet.part_data import PartData

_COLUMNS = {
    "parameter": "category",
    "unit": "category",
    "path": "int64",  # one parameter of one unit, from new or a renewal or an adjustment to the next
    "age": NUMBER,
    "life_age": NUMBER,  # since the path began
    "life_start": NUMBER,  # the age at which the unit's life began, whatever was adjusted since
    "worked": NUMBER,  # `life_age`, with the time since the unit's host became harsher counted as more
    "date": DATE,
    "value": NUMBER,
    "averaged": NUMBER,  # how many readings the row is the mean of
    "current": "bool",  # the path goes on
    "adjusted": "bool",  # the path ended in an adjustment
    "nominal": NUMBER,
    "nominal_given": "bool",  # if not, it is the unit's own starting level
    "wear": NUMBER,  # signed: 0 as new, 1 at the limit being approached
    "maintain_wear": NUMBER,  # NaN if not given
    "wild": "bool",  # far off its path, which later readings do not bear out
    "jump": "bool",  # the path moved abruptly at this reading, and stayed there
    "lower_limit": NUMBER,  # infinite where the parameter has none on that side
    "upper_limit": NUMBER,
}
_LIMITS = ("limit", "lower_limit", "upper_limit")
Columns = dict[str, Any]
Given = dict[str, Any]  # a parameter's row of the limits


class Tidying(NamedTuple):
    """What was done to one parameter's readings. Its paths already allow for all of it."""

    correction: Correction
    step: float | None  # of the means, where readings were condensed
    strays: int  # readings that were left out of those means
    gauge: GaugeShift | None
    hosts: pd.DataFrame | None  # `HostChanges`, by the name of each host that has changed
    resets: pd.DataFrame  # the unit and age of each adjustment, logged or not
    unlogged: Unlogged | None


def wear_paths(part: "PartData") -> tuple[pd.DataFrame, dict[str, Tidying]]:
    if part.measurements.empty:
        return empty_table(_COLUMNS), {}
    rows = (dict(zip(part.limits.columns, row, strict=True)) for row in part.limits.to_numpy())
    given = {row["parameter"]: row for row in rows if not np.isnan([row[name] for name in _LIMITS]).all()}
    readings = {name: own for name, own in by_parameter(part.measurements).items() if name in given}
    if not readings:
        return empty_table(_COLUMNS), {}
    hosts = last_logged(part.operating, "host").reindex(part.measurements["unit"].array.categories)
    pieces = []
    tidying = {}
    paths_before = 0
    for name, own in readings.items():
        columns, tidying[name] = _tidied(part, own, given[name], *pd.factorize(hosts, sort=True))
        pieces.append(columns | {"path": columns["path"] + paths_before})
        paths_before = pieces[-1]["path"][-1] + 1
    joined = {
        name: (union_categoricals if kind == "category" else np.concatenate)([one[name] for one in pieces])
        for name, kind in _COLUMNS.items()
    }
    return pd.DataFrame(joined, copy=False), tidying


def _tidied(
    part: "PartData", readings: pd.DataFrame, given: Given, host_of_unit: Ints, hosts: pd.Index
) -> tuple[Columns, Tidying]:
    resets = part.adjustments
    resets = resets[resets["parameter"] == given["parameter"]] if len(resets) else resets
    if len(overhauls := part.overhauls):
        resets = pd.concat([resets, overhauls]) if len(resets) else overhauls
    readings, columns = _cut_into_paths(part, readings, given, resets)
    if unlogged := _unlogged_service(readings, columns, given):
        resets = pd.concat([resets, unlogged.ends]) if len(resets) else unlogged.ends
        readings, columns = _cut_into_paths(part, readings, given, resets)
    paths = Paths.of(columns["path"], columns["life_age"], columns["value"])
    day = in_days(columns["date"])
    start = _start(paths, given)
    margin = limits_given(given, start).margin(start)
    limited = list(part.limits["parameter"])
    paths, correction = corrected(paths, readings, part.measurements, part.conditions, limited, margin)

    step, strays = None, 0
    if condensed := condense(paths, day, margin):
        paths = condensed.paths
        day = condensed.means(day)
        step = condensed.step
        strays = int(np.sum(condensed.point < 0))
        last = condensed.last_readings
        columns = {name: column[last] for name, column in columns.items()}
        age = columns["age"] - (columns["life_age"] - paths.age)
        columns |= {"age": age, "life_age": paths.age, "date": from_days(day)}

    host = host_of_unit[columns["unit"].codes]
    paths, gauge, changed = _without_shared_changes(paths, given, day, host, hosts)
    columns |= {"value": paths.value, "worked": paths.age, "averaged": paths.averaged}
    tidying = Tidying(
        correction=correction,
        step=step,
        strays=strays,
        gauge=gauge,
        hosts=changed,
        resets=resets,
        unlogged=unlogged,
    )
    return columns | against_limits(paths, given), tidying


def _start(paths: Paths, given: Given) -> float:
    return float(np.median(paths.value[paths.first]) if np.isnan(given["nominal"]) else given["nominal"])


def _unlogged_service(readings: pd.DataFrame, columns: Columns, given: Given) -> Unlogged | None:
    value, age = columns["value"], columns["age"]
    sides = [given[side] for side in _LIMITS if not np.isnan(given[side])]
    # With no nominal value, new is the best level that readings often have, on the side where paths start.
    rising = np.median(value[first_of_run(columns["path"])]) < sides[0]
    share = 0.5 if len(sides) > 1 else 0.05 if rising else 0.95
    new = np.nan_to_num(given["nominal"], nan=np.quantile(value, share))
    worn = np.max([(value - new) / ((side - new) or np.inf) for side in sides], axis=0)
    return unlogged_service(readings, Teeth(columns["path"], age, worn), age - columns["life_age"])


def _cut_into_paths(
    part: "PartData", readings: pd.DataFrame, given: Given, adjustments: pd.DataFrame
) -> tuple[pd.DataFrame, Columns]:
    """Return one parameter's readings in the order of their paths, and the first columns of those paths."""
    ends = part.operating.loc[ends_life(part.operating), ["unit", "age", "date", "event"]]
    start = life_start = _path_starts(readings, ends, given)
    if len(adjustments):
        resets = adjustments[["unit", "age", "date"]].assign(event=RENEWED)
        ends = pd.concat([ends, resets]) if len(ends) else resets
        start = _path_starts(readings, ends, given)

    unit, age = readings["unit"].array, readings["age"].to_numpy()
    if not (new_age := first_of_run(unit.codes, age)).all():
        # Readings at one age get an order of their own, so that the file's order changes nothing.
        order = np.lexsort((readings["value"], readings["date"], start, np.cumsum(new_age)))
        readings, start, life_start = readings.iloc[order], start[order], life_start[order]
    current = np.ones(len(age), dtype=bool)
    adjusted = np.zeros(len(age), dtype=bool)
    if len(ends):
        next_end = _next_age(ends, unit, start)
        current = np.isinf(next_end)
        if len(adjustments):
            adjusted = ~current & (_next_age(adjustments, unit, start) == next_end)
    return readings, {
        "parameter": readings["parameter"].array,
        "unit": unit,
        "path": np.cumsum(first_of_run(unit.codes, start)) - 1,
        "age": age,
        "life_age": age - start,
        "life_start": life_start,
        "date": readings["date"].to_numpy(),
        "value": readings["value"].to_numpy(),
        "current": current,
        "adjusted": adjusted,
    }


def _next_age(events: pd.DataFrame, unit: pd.Categorical, after: Floats) -> Floats:
    """The age of each unit's first event after an age; infinite if it has none."""
    keys = np.sort(paired(unit.categories.get_indexer(events["unit"]), events["age"].to_numpy()))
    found = np.append(keys, -1)[np.searchsorted(keys, paired(unit.codes, after), side="right")]
    return np.where(found.real == unit.codes, found.imag, np.inf)


def _path_starts(readings: pd.DataFrame, ends: pd.DataFrame, given: Given) -> Floats:
    """A reading at the age of a renewal was taken after it if it has gone most of the way back to new."""
    start = reading_life_start(readings, ends)
    if ends.empty:
        return start
    unit, age, value = readings["unit"].array.codes, readings["age"].to_numpy(), readings["value"].to_numpy()
    next_start = reading_life_start(readings, ends, np.nextafter(age, np.inf))
    first, new_age = first_of_run(unit, start), first_of_run(unit, age)
    new = np.nan_to_num(given["nominal"], nan=np.median(value[first]))
    way = np.nanmin([abs(given[side] - new) for side in _LIMITS])
    worn = np.abs(value - new)
    # Of two readings at one age, either may stand first.
    twin = np.where(np.roll(new_age, -1), 0.0, np.roll(worn, -1))
    found = np.maximum(np.where(first, 0.0, np.roll(worn, 1)), twin)
    return np.where(found > np.maximum(2 * worn, EARLY_SHARE * way), next_start, start)


def _without_shared_changes(
    paths: Paths, given: Given, day: Floats, host: Ints, hosts: pd.Index
) -> tuple[Paths, GaugeShift | None, pd.DataFrame | None]:
    if (gains := Gains.of(paths, day)) is None:
        return paths, None, None
    start = _start(paths, given)
    limits = limits_given(given, start)
    if shift := gauge_shift(gains, limits.margin(start)):
        # Nothing tells which side of the date is true, so the one that shows more wear stands.
        if all(sign * shift.size < 0 for _, sign in limits.sides):
            correction = np.where(day >= shift.day, -shift.size, 0.0)
        else:
            correction = np.where(day >= shift.day, 0.0, shift.size)
        paths = replace(paths, value=paths.value + correction)
        gains = Gains.of(paths, day) or gains
    if not (found := len(hosts) > 1 and host_changes(gains, paths, host, len(hosts), limits.margin(start))):
        return paths, shift, None
    took, days = paths.changes(paths.age), paths.changes(day, np.nan)
    days = np.where(days > 0, days, took * np.median((gains.end - gains.begin) / took[gains.row]))
    since = np.nan_to_num(np.clip((day - found.day[host]) / np.maximum(days, 1e-9), 0, 1))
    more = np.where(host >= 0, (found.ratio[host] - 1) * since * took, 0.0)
    worked = paths.age + pd.Series(more).groupby(paths.label).cumsum().to_numpy()
    changed = pd.DataFrame(found._asdict(), hosts)[found.ratio > 1]
    return replace(paths, age=worked), shift, changed


def by_parameter(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Split readings or paths, which are sorted by parameter."""
    parameter = rows["parameter"].array
    edges = [*np.flatnonzero(first_of_run(parameter.codes)), len(parameter)]
    return {
        parameter[begin]: rows.iloc[begin:end] if len(edges) > 2 else rows for begin, end in pairwise(edges)
    }


def as_arrays(rows: pd.DataFrame) -> Paths:
    """One parameter's rows, wild ones included."""
    label, age, value, averaged = (
        rows[name].to_numpy() for name in ("path", "life_age", "value", "averaged")
    )
    return Paths(label, age, value, np.zeros(len(age), dtype=bool), averaged)


def limits_of(rows: pd.DataFrame) -> Limits:
    return Limits(float(rows["lower_limit"].iat[0]), float(rows["upper_limit"].iat[0]))
