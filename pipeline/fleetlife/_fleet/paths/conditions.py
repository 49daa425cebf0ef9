"""Brings one parameter's readings to the reference conditions."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats
from fleetlife._fleet.tables import MEASUREMENTS
from fleetlife._models.readings.response import estimate_response
from fleetlife._models.wear.paths import Paths

# A judgement: so many quartile ranges outside the quartiles, a condition is a code for "no reading".
_FENCE = 5.0
_TEMPERATURE = re.compile(
    r"temp|ambient|celsius|°|deg_? ?[cf]|темп|^t$|^t[\W_]|^t_?(amb|air|out)", re.IGNORECASE
)
# A judgement that keeps false alarms rare: an undeclared temperature is pointed out only if its effect has
# so many standard errors, and spans this share of the way to the limit.
_SURE, _NOTABLE_SHARE = 6.0, 0.05


class Effect(NamedTuple):
    condition: str
    slope: float  # of the reading, for each unit of the condition
    error: float  # infinite where the readings cannot show the slope
    reference: float
    swing: float  # over the middle 90% of its values, as a share of the way to the limit


class Correction(NamedTuple):
    effects: tuple[Effect, ...] = ()
    absent: tuple[str, ...] = ()  # the conditions that were never read on these units
    uncorrected: int = 0  # readings of units that lack one of the others
    undeclared: tuple[Effect, ...] = ()  # of temperatures that the settings do not name, and so not applied


def names_a_temperature(header: str) -> bool:
    return bool(_TEMPERATURE.search(header))


def corrected(
    paths: Paths,
    readings: pd.DataFrame,
    measurements: pd.DataFrame,
    conditions: Mapping[str, float | None],
    limited: Collection[str],
    margin: float,
) -> tuple[Paths, Correction]:
    """`readings` are the rows of `paths`. A condition's reference is None for the fleet's mean."""
    paths, correction = _at_reference(paths, readings, measurements, conditions, margin)
    read = [*measurements["parameter"].cat.categories, *_columns_beside(measurements)]
    suspects = [name for name in read if names_a_temperature(name) and name not in (*conditions, *limited)]
    undeclared = [
        effect
        for name in suspects
        for effect in _at_reference(paths, readings, measurements, {name: None}, margin)[1].effects
        if abs(effect.slope) > _SURE * effect.error and effect.swing > _NOTABLE_SHARE
    ]
    return paths, correction._replace(undeclared=tuple(undeclared))


def _at_reference(
    paths: Paths,
    readings: pd.DataFrame,
    measurements: pd.DataFrame,
    conditions: Mapping[str, float | None],
    margin: float,
) -> tuple[Paths, Correction]:
    wanted = [name for name in conditions if name != readings["parameter"].iat[0]]
    found = {name: _at_readings(name, readings, measurements) for name in wanted}
    absent = tuple(name for name, values in found.items() if np.isnan(values).all())
    if not (names := [name for name in wanted if name not in absent]):
        return paths, Correction(absent=absent)

    values = np.column_stack([found[name] for name in names])
    given = np.array([conditions[name] for name in names], dtype=float)
    references = np.where(np.isnan(given), np.nanmean(values, axis=0), given)
    slopes, errors = estimate_response(paths, values, margin)
    swings = np.abs(slopes) * np.diff(np.nanquantile(values, [0.05, 0.95], axis=0), axis=0)[0] / margin
    figures = np.column_stack([slopes, errors, references, swings]).tolist()
    effects = tuple(Effect(name, *own) for name, own in zip(names, figures, strict=True))
    at_reference = paths.value - np.nan_to_num(values - references) @ slopes
    uncorrected = int(np.isnan(values).any(axis=1).sum())
    return replace(paths, value=at_reference), Correction(effects, absent, uncorrected)


def _columns_beside(measurements: pd.DataFrame) -> list[str]:
    return [name for name in measurements if name not in MEASUREMENTS]


def _at_readings(name: str, readings: pd.DataFrame, measurements: pd.DataFrame) -> Floats:
    """Return a condition at each reading, interpolated from the unit's nearest values where missing."""
    if name in _columns_beside(measurements) and readings[name].notna().any():
        rows = readings
        values = readings[name].to_numpy()
    else:
        rows = measurements[measurements["parameter"] == name]
        values = rows["value"].to_numpy()
    if not len(rows):
        return np.full(len(readings), np.nan)
    low, high = np.nanquantile(values, [0.25, 0.75])
    reach = _FENCE * (high - low) or np.inf
    known = (values >= low - reach) & (values <= high + reach)

    unit, age = rows["unit"].array.codes[known], rows["age"].to_numpy()[known]
    sought = readings["unit"].array.codes
    ends = pd.Series(age).groupby(unit).agg(["min", "max"]).reindex(sought)
    within = np.clip(readings["age"].to_numpy(), ends["min"].to_numpy(), ends["max"].to_numpy())
    # Units are laid end to end, so that one interpolation serves them all.
    apart = 2 * age.max() + 1
    between = np.interp(sought * apart + within, unit * apart + age, values[known])
    return np.where(known, values, between) if rows is readings else between
