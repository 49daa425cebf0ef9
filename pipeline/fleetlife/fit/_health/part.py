"""Fits a health index to a part that has sensors but no limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from fleetlife._core.tables import PartData
from fleetlife._errors import FleetlifeError, unknown_name
from fleetlife._settings.project import PartSettings
from fleetlife._wording import counted
from fleetlife.fit._health.readings import health_readings
from fleetlife.models._arrays import first_of_run
from fleetlife.models._health.calibration import FEWEST_FAILED_UNITS, WORTHWHILE_ERROR
from fleetlife.models._health.model import HealthModel, NoSignalError, SensorReadings

OK, TOO_FEW_FAILURES, NO_SIGNAL = "ok", "too_few_failures", "no_signal"
# Wear seldom shows in the sensors before the last part of a life.
DEFAULT_HORIZON_SHARE = 0.6
_HELD_OUT_POINTS = 300


@dataclass(frozen=True, eq=False)
class PartHealth:
    """Under `no_signal` there may be a model, but it is not to be preferred to the life distribution."""

    status: str
    reason: str = ""
    sensors: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    failed_units: int = 0
    default_horizon: bool = False
    model: HealthModel | None = None
    held_out: list[list[float]] = field(default_factory=list)  # some (predicted, actual) pairs

    def to_dict(self) -> dict[str, Any]:
        lists = {"sensors": list(self.sensors), "conditions": list(self.conditions)}
        return vars(self) | lists | {"model": self.model and self.model.to_dict()}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        names = {key: tuple(stored[key]) for key in ("sensors", "conditions")}
        return cls(**{**stored, **names, "model": stored["model"] and HealthModel.from_dict(stored["model"])})

    def sensor_table(self) -> pd.DataFrame:
        """Each sensor's share of the index's rise over a life, and the way it moves. Largest share first."""
        loading = self.model.drift.loading if self.model else np.zeros(0)
        rise = np.abs(loading * self.model.predictor.weights) if self.model else loading
        direction = np.select([loading > 0, loading < 0], ["rises", "falls"], "constant").astype(object)
        table = pd.DataFrame(
            {"sensor": self.sensors, "share": rise / (rise.sum() or 1), "direction": direction}
        )
        return table.sort_values("share", ascending=False, kind="stable", ignore_index=True)


def fit_part_health(part: PartData, settings: PartSettings) -> PartHealth | None:
    """None where the part has no readings, or has readings against a limit."""
    limits = part.limits.dropna(subset=["limit", "lower_limit", "upper_limit"], how="all")
    if part.measurements.empty or part.measurements["parameter"].isin(limits["parameter"]).any():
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
        together = ", with their `conditions` at the same ages" if conditions else ""
        reason = (
            f"A health index needs {FEWEST_FAILED_UNITS} units that were read shortly before they failed"
            f"{together}; the data has {counted(failed, 'such unit')}. Give limits to use the readings now."
        )
        return PartHealth(TOO_FEW_FAILURES, reason, failed_units=failed)
    try:
        model, held_out = HealthModel.fit(readings, span)
    except NoSignalError as refusal:
        return PartHealth(NO_SIGNAL, str(refusal), failed_units=failed)
    status, reason = OK, ""
    if model.error >= WORTHWHILE_ERROR * model.error_by_age:
        status, reason = NO_SIGNAL, "The sensors foretell failure hardly better than age alone does."
    some = held_out[:: -(-len(held_out) // _HELD_OUT_POINTS)]
    points = [[float(f"{life:.4g}") for life in pair] for pair in some]
    return PartHealth(status, reason, sensors, conditions, failed, horizon is None, model, points)


def _sensors(measurements: pd.DataFrame, conditions: Sequence[str]) -> tuple[str, ...]:
    measured = sorted(measurements["parameter"].unique())
    for name in conditions:
        if name not in measured:
            raise FleetlifeError(unknown_name("condition", name, measured))
    if len(measured) == len(conditions):
        raise FleetlifeError("Every measured parameter is among the `conditions`, so no sensor is left.")
    return tuple(name for name in measured if name not in conditions)


def _default_horizon(readings: SensorReadings) -> float:
    ends = readings.end[first_of_run(readings.life) & readings.failed]
    return DEFAULT_HORIZON_SHARE * float(np.median(ends)) if len(ends) else 0.0
