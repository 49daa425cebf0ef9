"""A part's clean rows, cut into lives at each failure or renewal, and into paths of wear."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetlife._core.calendar import in_days
from fleetlife._core.tables import DATE, FAILED, METERS, NUMBER, PLAN, RENEWED, empty_table, extra_columns
from fleetlife.models._arrays import Bools, Floats, Ints, first_of_run, last_of_run, paired
from fleetlife.models._wear.paths import Limits, Paths
from fleetlife.models._wear.screening import screen
from fleetlife.models._wear.shared_changes import Gains, GaugeShift, gauge_shift, host_changes

_WEAR_COLUMNS = {
    "parameter": "category",
    "unit": "category",
    "path": "int64",  # one parameter in one life of one unit
    "age": NUMBER,
    "life_age": NUMBER,
    "worked": NUMBER,  # the same, with the time since the unit's host became harsher counted as more
    "date": DATE,
    "value": NUMBER,
    "current": "bool",  # of the unit's present life
    "nominal": NUMBER,
    "nominal_given": "bool",  # if not, it is the unit's own starting level
    "wear": NUMBER,  # signed: 0 as new, 1 at the limit being approached
    "maintain_wear": NUMBER,  # NaN if not given
    "wild": "bool",  # a single reading far off its path
    "jump": "bool",  # the path moved abruptly at this reading, and stayed there
    "lower_limit": NUMBER,  # infinite where the parameter has none on that side
    "upper_limit": NUMBER,
}
_PATH_COLUMNS = ("path", "life_age", "value")
_LIMITS = ("limit", "lower_limit", "upper_limit")
# A first reading within this share of the oldest age shows the level at which a unit started.
_EARLY_SHARE = 0.1
_NO_METERS, _NO_PLAN = empty_table(METERS), empty_table(PLAN)


@dataclass(frozen=True)
class PartData:
    """Any of the tables may be empty."""

    name: str
    operating: pd.DataFrame
    measurements: pd.DataFrame
    limits: pd.DataFrame
    meters: pd.DataFrame = field(default_factory=lambda: _NO_METERS)
    plan: pd.DataFrame = field(default_factory=lambda: _NO_PLAN)

    @cached_property
    def _screened(self) -> tuple[pd.DataFrame, dict[str, "SharedChanges"]]:
        return _wear_paths(self)

    @property
    def paths(self) -> pd.DataFrame:
        """The readings of limited parameters, sorted by parameter, unit and age, with the columns above."""
        return self._screened[0]

    @property
    def shared_changes(self) -> dict[str, "SharedChanges"]:
        """By parameter. `paths` already allows for them."""
        return self._screened[1]


class SharedChanges(NamedTuple):
    gauge: GaugeShift | None
    hosts: pd.DataFrame | None  # `HostChanges`, by the name of each host that has changed


def last_logged(operating: pd.DataFrame, column: str) -> pd.Series:
    """By unit. Snapshots often leave a column out; the last value logged holds."""
    values = operating[column].to_numpy()
    given = np.flatnonzero(pd.notna(values) & (values != "" if values.dtype == object else True))
    unit = operating["unit"].to_numpy()[given]
    last = last_of_run(unit)
    return pd.Series(values[given[last]], pd.Index(unit[last], dtype=object))


def ends_life(operating: pd.DataFrame) -> Bools:
    event = operating["event"].to_numpy()
    return (event == FAILED) | (event == RENEWED)


def life_start(operating: pd.DataFrame) -> Floats:
    """For each row, the total age at which the life that it belongs to began."""
    first = first_of_run(operating["unit"].to_numpy())
    begins = first | np.roll(ends_life(operating), 1)
    start = np.where(first, 0.0, np.roll(operating["age"].to_numpy(), 1))
    return start[np.maximum.accumulate(np.where(begins, np.arange(len(first)), 0))]


def lives(operating: pd.DataFrame) -> pd.DataFrame:
    """A life table from a validated log: a row per life, with ages counted from that life's start.

    Columns: unit, start (total age), age, failed, count, entry_age, last_good_age, mode, cohort, host
    and the user's own.
    """
    return pd.DataFrame(life_columns(operating), copy=False)


def life_columns(operating: pd.DataFrame) -> dict[str, np.ndarray]:
    """The same as arrays, for callers that add columns."""
    unit, start = operating["unit"].to_numpy(), life_start(operating)
    first = first_of_run(unit)
    entry = np.maximum.reduceat(operating["entry_age"].to_numpy(), np.flatnonzero(first))[
        np.cumsum(first) - 1
    ]
    carried = "unit", "count", "mode", "cohort", "host", *extra_columns(operating)
    table = {name: operating[name].to_numpy() for name in carried} | {
        "start": start,
        "age": operating["age"].to_numpy() - start,
        "failed": operating["event"].to_numpy() == FAILED,
        "entry_age": np.maximum(entry - start, 0.0),
        "last_good_age": np.maximum(operating["last_good_age"].to_numpy() - start, 0.0),
    }
    closes = ends_life(operating) | last_of_run(unit)
    # A renewal logged at the age of its failure, or a life that ended before observation, says nothing.
    kept = closes & (table["failed"] | (table["age"] > table["entry_age"]))
    return {name: values[kept] for name, values in table.items()}


def reading_life_start(
    measurements: pd.DataFrame, operating: pd.DataFrame, ages: Floats | None = None
) -> Floats:
    """For each reading, the total age at which the unit's life at that time began.

    A reading at the very age of a renewal is the one that led to it, unless it is dated after the renewal.
    `ages` stand in for the readings' own.
    """
    start = np.zeros(len(measurements))
    ends, unit = np.flatnonzero(ends_life(operating)), measurements["unit"].array
    end_code = unit.categories.get_indexer(operating["unit"].to_numpy()[ends])
    ends, end_code = ends[end_code >= 0], end_code[end_code >= 0]
    if not len(ends):
        return start
    keys = paired(end_code, operating["age"].to_numpy()[ends])
    order = np.argsort(keys, kind="stable")
    keys, end_date = keys[order], operating["date"].to_numpy()[ends[order]]
    first_end = np.full(len(unit.categories), np.inf)
    np.minimum.at(first_end, end_code, operating["age"].to_numpy()[ends])
    age = measurements["age"].to_numpy() if ages is None else ages
    later = np.flatnonzero(age >= first_end[unit.codes])
    sought = paired(unit.codes[later], age[later])
    at = np.searchsorted(keys, sought, side="right") - 1
    dated_after = measurements["date"].to_numpy()[later] > end_date[at]
    at = np.where(dated_after, at, np.searchsorted(keys, sought, side="left") - 1)
    start[later] = np.where((at >= 0) & (keys.real[at] == sought.real), keys.imag[at], 0.0)
    return start


def _wear_paths(part: PartData) -> tuple[pd.DataFrame, dict[str, SharedChanges]]:
    if part.measurements.empty:
        return empty_table(_WEAR_COLUMNS), {}
    rows = (dict(zip(part.limits.columns, row, strict=True)) for row in part.limits.to_numpy())
    given = {row["parameter"]: row for row in rows if not np.isnan([row[name] for name in _LIMITS]).all()}
    readings = part.measurements
    parameter = readings["parameter"].array
    limited = np.array([name in given for name in parameter.categories], dtype=bool)[parameter.codes]
    if not limited.any():
        return empty_table(_WEAR_COLUMNS), {}
    columns = _cut_into_lives(readings if limited.all() else readings[limited], part.operating, given)
    day, pieces, changes = in_days(columns["date"]), [], {}
    host, hosts = pd.factorize(
        last_logged(part.operating, "host").reindex(columns["unit"].categories), sort=True
    )
    host = host[columns["unit"].codes]
    for name, span in _spans(columns["parameter"]).items():
        paths = _unscreened(*(columns[key][span] for key in _PATH_COLUMNS))
        paths, changes[name] = _without_shared_changes(paths, given[name], day[span], host[span], hosts)
        pieces.append({"value": paths.value, "worked": paths.age} | _against_limits(paths, given[name]))
    columns |= {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
    return pd.DataFrame(columns, copy=False), changes


def _without_shared_changes(
    paths: Paths, given: dict[str, Any], day: Floats, host: Ints, hosts: pd.Index
) -> tuple[Paths, SharedChanges]:
    if (gains := Gains.of(paths, day)) is None:
        return paths, SharedChanges(None, None)
    start = float(np.median(paths.value[paths.first]) if np.isnan(given["nominal"]) else given["nominal"])
    limits = limits_given(given, start)
    if shift := gauge_shift(gains, limits.margin(start)):
        # Nothing tells which side of the date is true, so the one that shows more wear stands.
        hides_wear = all(sign * shift.size < 0 for _, sign in limits.sides)
        paths = replace(paths, value=paths.value - shift.size * ((day >= shift.day) - float(not hides_wear)))
        gains = Gains.of(paths, day) or gains
    if not (found := len(hosts) > 1 and host_changes(gains, paths, host, len(hosts), limits.margin(start))):
        return paths, SharedChanges(shift, None)
    took, days = paths.changes(paths.age), paths.changes(day, np.nan)
    days = np.where(days > 0, days, took * np.median((gains.end - gains.begin) / took[gains.row]))
    since = np.nan_to_num(np.clip((day - found.day[host]) / np.maximum(days, 1e-9), 0, 1))
    more = np.where(host >= 0, (found.ratio[host] - 1) * since * took, 0.0)
    worked = paths.age + pd.Series(more).groupby(paths.label).cumsum().to_numpy()
    changed = pd.DataFrame(found._asdict(), hosts)[found.ratio > 1]
    return replace(paths, age=worked), SharedChanges(shift, changed)


def by_parameter(paths: pd.DataFrame) -> dict[str, pd.DataFrame]:
    spans = _spans(paths["parameter"].array)
    return {name: paths.iloc[span] if len(spans) > 1 else paths for name, span in spans.items()}


def as_arrays(rows: pd.DataFrame) -> Paths:
    """One parameter's rows, wild ones included."""
    return _unscreened(*(rows[name].to_numpy() for name in _PATH_COLUMNS))


def limits_of(rows: pd.DataFrame) -> Limits:
    return Limits(float(rows["lower_limit"].iat[0]), float(rows["upper_limit"].iat[0]))


def _spans(parameter: pd.Categorical) -> dict[str, slice]:
    edges = [*np.flatnonzero(first_of_run(parameter.codes)), len(parameter)]
    return {parameter[begin]: slice(begin, end) for begin, end in pairwise(edges)}


def _unscreened(label: Ints, age: Floats, value: Floats) -> Paths:
    return Paths(label, age, value, np.zeros(len(age), dtype=bool))


def _life_starts(readings: pd.DataFrame, operating: pd.DataFrame, given: dict[str, Any]) -> Floats:
    """A reading at the age of a renewal was taken after it if it has gone most of the way back to new."""
    start = reading_life_start(readings, operating)
    if not ends_life(operating).any():
        return start
    age, value = readings["age"].to_numpy(), readings["value"].to_numpy()
    next_start = reading_life_start(readings, operating, np.nextafter(age, np.inf))
    series = readings["parameter"].array.codes, readings["unit"].array.codes
    first, new_age = first_of_run(*series, start), first_of_run(*series, age)
    for name, span in _spans(readings["parameter"].array).items():
        new = np.nan_to_num(given[name]["nominal"], nan=np.median(value[span][first[span]]))
        way = np.nanmin([abs(given[name][side] - new) for side in _LIMITS])
        worn = np.abs(value[span] - new)
        # Of two readings at one age, either may stand first.
        twin = np.where(np.roll(new_age[span], -1), 0.0, np.roll(worn, -1))
        found = np.maximum(np.where(first[span], 0.0, np.roll(worn, 1)), twin)
        back = found > np.maximum(2 * worn, _EARLY_SHARE * way)
        start[span] = np.where(back, next_start[span], start[span])
    return start


def _cut_into_lives(readings: pd.DataFrame, operating: pd.DataFrame, given: dict[str, Any]) -> dict[str, Any]:
    start = _life_starts(readings, operating, given)
    parameter, unit = (readings[name].array.codes for name in ("parameter", "unit"))
    age = readings["age"].to_numpy()
    if not (new_age := first_of_run(parameter, unit, age)).all():
        # Readings at one age get an order of their own, so that the file's order changes nothing.
        order = np.lexsort((readings["value"], readings["date"], start, np.cumsum(new_age)))
        readings, start = readings.iloc[order], start[order]
    latest_start = np.zeros(len(readings["unit"].array.categories))
    ends = ends_life(operating)
    end_unit = readings["unit"].array.categories.get_indexer(operating["unit"].to_numpy()[ends])
    np.maximum.at(latest_start, end_unit[end_unit >= 0], operating["age"].to_numpy()[ends][end_unit >= 0])
    return {
        "parameter": readings["parameter"].array,
        "unit": readings["unit"].array,
        "path": np.cumsum(first_of_run(parameter, unit, start)) - 1,
        "age": age,
        "life_age": age - start,
        "date": readings["date"].to_numpy(),
        "value": readings["value"].to_numpy(),
        "current": start >= latest_start[unit],
    }


def _against_limits(paths: Paths, given: dict[str, Any]) -> dict[str, np.ndarray]:
    first_age, first_value = paths.age[paths.first], paths.value[paths.first]
    early = first_age <= first_age.min() + _EARLY_SHARE * paths.age.max()
    usual_start = given["nominal"]
    if np.isnan(usual_start):
        usual_start = _usual_start(paths, early, given["limit"])
    limits = limits_given(given, usual_start)
    faults = screen(paths, limits.margin(usual_start))
    nominal = np.full(len(paths), usual_start)
    if np.isnan(given["nominal"]):
        doubtful = np.roll(faults.jump, -1)[paths.first] | limits.reached_by(first_value)
        nominal = np.where(early & ~doubtful, first_value, usual_start)
    rising = _heads_up(paths.select(~faults.wild), limits, nominal)
    limit = np.where(rising, limits.upper, limits.lower)
    span = np.where(rising, 1, -1) * np.where(limit == nominal, 1, np.abs(limit - nominal))
    maintain_wear = 1 + (given["maintain_at"] - limit) / span
    if len(limits.sides) == 2:
        # The threshold is given on one side, and holds at the same share of the way on the other.
        own_side = np.where(given["maintain_at"] > nominal, limits.upper, limits.lower)
        maintain_wear = np.abs(given["maintain_at"] - nominal) / np.abs(own_side - nominal).clip(1e-300)
    return {
        "nominal": paths.each(nominal),
        "nominal_given": np.full(len(paths.age), np.isfinite(given["nominal"])),
        "wear": 1 + (paths.value - paths.each(limit)) / paths.each(span),
        "maintain_wear": paths.each(maintain_wear),
        "wild": faults.wild,
        "jump": faults.jump,
        "lower_limit": np.full(len(paths.age), limits.lower),
        "upper_limit": np.full(len(paths.age), limits.upper),
    }


def _usual_start(paths: Paths, early: Bools, limit: float) -> float:
    """By the earliest readings, unless they move away from a lone limit that they have already passed."""
    first = float(np.median(paths.value[paths.first][early]))
    first_age = paths.age[paths.first]
    span, change = paths.age[paths.last] - first_age, paths.value[paths.last] - paths.value[paths.first]
    if not (span > 0).any() or not abs(np.median(change[span > 0])) > abs(first - limit) / 2:
        return first
    as_new = first - np.median(change[span > 0] / span[span > 0]) * np.median(first_age[early])
    return float(as_new) if (as_new - limit) * (first - limit) < 0 else first


def limits_given(given: dict[str, Any], start: float) -> Limits:
    if np.isnan(given["lower_limit"]) and np.isnan(given["upper_limit"]):
        return Limits.one_sided(given["limit"], start)
    return Limits(np.fmax(given["lower_limit"], -np.inf), np.fmin(given["upper_limit"], np.inf))


def _heads_up(paths: Paths, limits: Limits, nominal: Floats) -> Bools:
    """Whether each path approaches the upper limit: judged by where as much change again would take it."""
    if len(limits.sides) == 1:
        return np.full(len(paths), np.isfinite(limits.upper))
    latest = paths.value[paths.last]
    return np.where(
        limits.reached_by(latest), latest >= limits.upper, 2 * latest - paths.value[paths.first] >= nominal
    )
