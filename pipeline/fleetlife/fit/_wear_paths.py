"""A part's readings as paths of wear: cut at renewals, measured against their limits, wild ones marked."""

from typing import Any

import numpy as np
import pandas as pd

from fleetlife._core.histories import ends_life, reading_life_start
from fleetlife._core.tables import DATE, NUMBER, PartData, empty_table
from fleetlife.models._arrays import Bools, Floats, first_of_run
from fleetlife.models._wear.limits import Limits
from fleetlife.models._wear.paths import Paths
from fleetlife.models._wear.screening import screen

_COLUMNS = {
    "parameter": "category",
    "unit": "category",
    "path": "int64",  # one parameter in one life of one unit
    "age": NUMBER,
    "life_age": NUMBER,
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
# A first reading within this share of the oldest age shows the level at which a unit started.
_EARLY_SHARE = 0.1


def wear_paths(part: PartData) -> pd.DataFrame:
    """The readings of limited parameters, sorted by parameter, unit and age, with the columns above."""
    limits = part.limits.dropna(subset=["limit", "lower_limit", "upper_limit"], how="all")
    readings = part.measurements[part.measurements["parameter"].isin(limits["parameter"])]
    if readings.empty:
        return empty_table(_COLUMNS)
    table = _cut_into_lives(readings, part.operating)
    given = {row["parameter"]: row for row in limits.to_dict("records")}
    pieces = [_against_limits(rows, given[name]) for name, rows in by_parameter(table).items()]
    return table.assign(**{name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]})


def by_parameter(paths: pd.DataFrame) -> dict[str, pd.DataFrame]:
    first = np.flatnonzero(first_of_run(paths["parameter"].cat.codes.to_numpy()))
    ends = np.append(first, len(paths))[1:]
    return {
        paths["parameter"].iat[begin]: paths.iloc[begin:end] for begin, end in zip(first, ends, strict=True)
    }


def as_arrays(rows: pd.DataFrame) -> Paths:
    """One parameter's rows, wild ones included."""
    label, age, value = (rows[name].to_numpy() for name in ("path", "life_age", "value"))
    return Paths(label, age, value, np.zeros(len(rows), dtype=bool))


def limits_of(rows: pd.DataFrame) -> Limits:
    return Limits(float(rows["lower_limit"].iat[0]), float(rows["upper_limit"].iat[0]))


def _cut_into_lives(readings: pd.DataFrame, operating: pd.DataFrame) -> pd.DataFrame:
    start = reading_life_start(readings, operating)
    parameter, unit = (readings[name].cat.codes.to_numpy() for name in ("parameter", "unit"))
    age = readings["age"].to_numpy()
    if not (new_age := first_of_run(parameter, unit, age)).all():
        # Readings at one age get an order of their own, so that the file's order changes nothing.
        order = np.lexsort((readings["value"], readings["date"], start, np.cumsum(new_age)))
        readings, start = readings.iloc[order], start[order]
    ends = operating[ends_life(operating)]
    end_unit = readings["unit"].cat.categories.get_indexer(ends["unit"])
    latest_start = np.zeros(len(readings["unit"].cat.categories))
    np.maximum.at(latest_start, end_unit[end_unit >= 0], ends["age"].to_numpy()[end_unit >= 0])
    return pd.DataFrame(
        {
            "parameter": readings["parameter"].array,
            "unit": readings["unit"].array,
            "path": np.cumsum(first_of_run(parameter, unit, start)) - 1,
            "age": age,
            "life_age": age - start,
            "date": readings["date"].array,
            "value": readings["value"].array,
            "current": start >= latest_start[unit],
        }
    )


def _against_limits(rows: pd.DataFrame, given: dict[str, Any]) -> dict[str, np.ndarray]:
    paths = as_arrays(rows)
    first_age, first_value = paths.age[paths.first], paths.value[paths.first]
    early = first_age <= first_age.min() + _EARLY_SHARE * paths.age.max()
    usual_start = given["nominal"] if np.isfinite(given["nominal"]) else float(np.median(first_value[early]))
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
        "nominal_given": np.full(len(rows), np.isfinite(given["nominal"])),
        "wear": 1 + (paths.value - paths.each(limit)) / paths.each(span),
        "maintain_wear": paths.each(maintain_wear),
        "wild": faults.wild,
        "jump": faults.jump,
        "lower_limit": np.full(len(rows), limits.lower),
        "upper_limit": np.full(len(rows), limits.upper),
    }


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
