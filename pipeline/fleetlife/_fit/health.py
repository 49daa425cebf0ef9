"""Fits a health index to a part that has sensors but no limits."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife._base.libraries import one_thread
from fleetlife._base.messages import NOTHING, on_fits, on_wear
from fleetlife._base.messages.on_names import suggestion
from fleetlife._base.messages.on_obstacles import explain
from fleetlife._base.obstacles import ObstacleError
from fleetlife._fleet.lives import lives, reading_life_start
from fleetlife._fleet.part_data import PartData
from fleetlife._models.health.calibration import FEWEST_FAILED_UNITS, WORTHWHILE_ERROR
from fleetlife._models.health.model import HealthModel, SensorReadings
from fleetlife._models.stored import StoredMessage
from fleetlife._settings.fitting import FitSettings

OK, TOO_FEW_FAILURES, NO_SIGNAL = "ok", "too_few_failures", "no_signal"
# Wear seldom shows in the sensors before the last part of a life.
DEFAULT_HORIZON_SHARE = 0.6
_HELD_OUT_POINTS = 300  # for the plot; a limit on the size of models.json


@dataclass(frozen=True, eq=False)
class PartHealth:
    """Under `no_signal` there may be a model, but it is not to be preferred to the life distribution."""

    status: str
    reason: StoredMessage = NOTHING
    sensors: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    failed_units: int = 0
    default_horizon: bool = False
    model: HealthModel | None = None
    held_out: list[list[float]] = field(default_factory=list)  # some (predicted, actual) pairs


def fit_part_health(part: PartData, settings: FitSettings) -> PartHealth | None:
    """None where the part has no readings, or has readings against a limit."""
    if part.measurements.empty:
        return None
    limits = part.limits.dropna(subset=["limit", "lower_limit", "upper_limit"], how="all")
    if part.measurements["parameter"].isin(limits["parameter"]).any():
        return None
    return fit_sensors(part.measurements, part.operating, settings.health_horizon, settings.conditions)


def fit_sensors(
    measurements: pd.DataFrame, operating: pd.DataFrame, horizon: float | None, conditions: Sequence[str]
) -> PartHealth:
    conditions = tuple(sorted(set(conditions)))
    sensors = _sensors(measurements, conditions)
    readings, _ = health_readings(measurements, operating, sensors, conditions)
    readings = readings.select(np.isfinite(readings.conditions.sum(axis=1)))
    span = horizon or _default_horizon(readings)
    failed = readings.failed_units(span)
    if failed < FEWEST_FAILED_UNITS:
        reason = on_fits.health_needs_failures(
            needed=FEWEST_FAILED_UNITS, failed=failed, has_conditions=bool(conditions)
        )
        return PartHealth(TOO_FEW_FAILURES, reason, failed_units=failed)
    import sklearn  # noqa: F401 - it brings OpenMP, which must be loaded to be limited

    try:
        with one_thread():
            model, held_out = HealthModel.fit(readings, span)
    except ObstacleError as error:
        return PartHealth(NO_SIGNAL, explain(error.obstacle), failed_units=failed)
    status, reason = OK, NOTHING
    if model.error >= WORTHWHILE_ERROR * model.error_by_age:
        status, reason = NO_SIGNAL, on_wear.health_no_better_than_age().message
    some = held_out[:: -(-len(held_out) // _HELD_OUT_POINTS)]
    points = [[float(f"{life:.4g}") for life in pair] for pair in some]
    return PartHealth(
        status,
        reason,
        sensors,
        conditions,
        failed,
        default_horizon=horizon is None,
        model=model,
        held_out=points,
    )


def _sensors(measurements: pd.DataFrame, conditions: Sequence[str]) -> tuple[str, ...]:
    measured = sorted(measurements["parameter"].unique())
    for name in conditions:
        if name not in measured:
            raise on_fits.unknown_condition(name=name, cure=suggestion(name, measured))
    if len(measured) == len(conditions):
        raise on_fits.no_sensor_left()
    return tuple(name for name in measured if name not in conditions)


def _default_horizon(readings: SensorReadings) -> float:
    ends = readings.end[first_of_run(readings.life) & readings.failed]
    return DEFAULT_HORIZON_SHARE * float(np.median(ends)) if len(ends) else 0.0


def health_readings(
    measurements: pd.DataFrame, operating: pd.DataFrame, sensors: Sequence[str], conditions: Sequence[str]
) -> tuple[SensorReadings, Floats]:
    """The readings, whose `unit` is the code of the unit's category, and the total age of each row."""
    names = pd.Index([*sensors, *conditions])
    parameter = measurements["parameter"].cat
    column = names.get_indexer(parameter.categories)[parameter.codes.to_numpy()]
    rows, column = measurements[column >= 0], column[column >= 0]
    unit, start = rows["unit"].cat.codes.to_numpy(), reading_life_start(rows, operating)
    age, value = rows["age"].to_numpy(), rows["value"].to_numpy()
    order = np.lexsort((age, start, unit))
    new_row = first_of_run(unit[order], start[order], age[order])
    values = _wide(np.cumsum(new_row) - 1, column[order], value[order], len(names))
    unit, start, age = unit[order][new_row], start[order][new_row], age[order][new_row]

    life, last = np.cumsum(first_of_run(unit, start)) - 1, last_of_run(unit, start)
    serials = rows["unit"].cat.categories[unit[last]]
    end, failed = _endings(operating, serials, start[last], (age - start)[last])
    split = len(sensors)
    readings = SensorReadings(
        unit, life, age - start, values[:, :split], values[:, split:], end[life], failed[life]
    )
    return readings, age


def _wide(row: Ints, column: Ints, value: Floats, columns: int) -> Floats:
    """Repeat readings at one age are averaged."""
    shape = row.max(initial=-1) + 1, columns
    total, count = (np.bincount(row * columns + column, x, shape[0] * columns) for x in (value, None))
    return (total / np.where(count > 0, count, np.nan)).reshape(shape)


def _endings(
    operating: pd.DataFrame, unit: pd.Index, start: Floats, last_read: Floats
) -> tuple[Floats, Bools]:
    if operating.empty:
        return last_read, np.zeros(len(unit), dtype=bool)
    logged = lives(operating).drop_duplicates(["unit", "start"], keep="last").set_index(["unit", "start"])
    own = logged[["age", "failed", "last_good_age"]].astype(float)
    age, failed, last_good = own.reindex(pd.MultiIndex.from_arrays([unit, start])).to_numpy().T
    end = np.fmax(age, last_read)
    # A failure found late is placed midway between then and when the unit was last known to work.
    return np.where(np.isnan(last_good), end, (np.fmax(last_good, last_read) + end) / 2), failed == 1
