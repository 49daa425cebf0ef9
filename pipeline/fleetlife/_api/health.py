"""Residual life from many sensors with no limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fleetlife._api.arguments import (
    check_known_name,
    check_table,
    checked_age_column,
    checked_share,
    dates_of,
    numbers,
    serial_number,
    serial_numbers,
)
from fleetlife._api.findings import WithFindings, warn_of
from fleetlife._assess.health import held_out_lives, history_reasons, sensor_shares
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding, on_arguments, on_wear, worded
from fleetlife._base.wording import counted, figure, percent
from fleetlife._fit.health import OK, PartHealth, fit_sensors, health_readings
from fleetlife._fleet.tables import OPERATING, empty_table
from fleetlife._models.health.model import HealthModel
from fleetlife._settings.fitting import HealthSettings
from fleetlife._settings.load import parse

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SENSORS_NAMED = 3  # in the repr
_KEYS = ("unit", "age")
_NOT_SENSORS = (*_KEYS, "date", "part", "host")


def fit_health(
    measurements: pd.DataFrame,
    operating: pd.DataFrame,
    horizon: float | None = 125,
    conditions: Sequence[str] = (),
) -> "HealthFit":
    """Learns residual life, up to `horizon`, from units that were read until they failed.

    `measurements` has `unit`, `age` and a column per sensor, or `parameter` and `value`. `operating` says how
    each life ended. `conditions` names the columns that describe the duty; the sensors are corrected for
    them. `horizon=None` takes 60% of the median life that failed.
    """
    names = [conditions] if isinstance(conditions, str) else () if conditions is None else conditions
    given = {"health_horizon": horizon, "conditions": [str(name) for name in names]}
    settings = parse(HealthSettings, given, source="fit_health")
    readings, _ = long_readings(measurements, "measurements")
    log, findings = operating_log(operating)
    if readings.empty:
        raise on_arguments.no_sensor_values()
    health = fit_sensors(readings, log, settings.health_horizon, settings.conditions)
    if health.model is None:
        raise FleetlifeError(health.reason)
    if health.status != OK:
        findings = (on_wear.health_no_better_than_age(), *findings)
    warn_of(findings)
    return HealthFit(health, health.model, findings, operating.attrs.get("age_unit"))


@dataclass(frozen=True, eq=False, repr=False)
class HealthFit(WithFindings):
    _health: PartHealth
    _model: HealthModel
    _findings: tuple[Finding, ...]
    _age_unit: str | None

    method = "health index, kernel regression and gradient boosting"

    @property
    def status(self) -> str:
        """`ok`, or `no_signal` where age alone does about as well."""
        return self._health.status

    @property
    def horizon(self) -> float:
        return self._model.horizon

    def residual_life(
        self, readings: pd.DataFrame, gamma: float = 0.9, operating: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """A row per unit: `unit`, `age`, `mean_residual_life`, `gamma_residual_life` and `reason`.

        The lives count from the unit's last usable reading, at `age`, and stop at the horizon. Give all its
        readings so far: `reason` says what they lack, and why a figure is empty. Pass `operating` if they
        span a failure or renewal, so that only the latest life is used.
        """
        gamma = checked_share(gamma, "gamma")
        sensors, conditions = self._health.sensors, self._health.conditions
        needed = [*conditions, *(name for name in sensors if self._is_used(name))]
        long, ids = long_readings(readings, "readings", needed)
        table, total_age = health_readings(long, operating_log(operating)[0], sensors, conditions)
        judged = self._model.judge(table)
        rows, prognosis = judged.rows, judged.prognosis
        latest = (
            pd.Series(table.life).groupby(table.unit).transform("max").to_numpy()[rows] == table.life[rows]
        )
        if len(blind := ids.delete(table.unit[rows][latest])):
            raise on_arguments.no_usable_reading(units=len(blind), unit=blind[0])
        now = np.zeros(len(rows))
        scale = np.where(judged.has_figures, self.horizon, np.nan)
        lives = {
            "age": total_age[rows],
            "mean_residual_life": scale * prognosis.mean_after(now),
            "gamma_residual_life": scale * prognosis.gamma_after(now, gamma),
            "reason": np.array(worded(history_reasons(self._model, judged, total_age[rows])), dtype=object),
        }
        result = pd.DataFrame({"unit": ids, **{name: values[latest] for name, values in lives.items()}})
        return result if ids.dtype == object else result.sort_values("unit", ignore_index=True)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Predicted against actual residual life for units left out of the fit, with the 90% bound."""
        from fleetlife._report.plots.notebook import draw
        from fleetlife._report.plots.wear import health

        return draw(health(held_out_lives(self._health, self._model), self._age_unit), ax)

    def __repr__(self) -> str:
        main = sensor_shares(self._health, self._model)[:_SENSORS_NAMED]
        lines = [
            f"Health index from {counted(len(self._health.sensors), 'sensor')} and "
            f"{counted(self._health.failed_units, 'failed unit')}, up to a horizon of {figure(self.horizon)}",
            f"error on held-out units: {figure(self._model.error)} "
            f"({figure(self._model.error_by_age)} from age alone)",
            "main sensors: " + ", ".join(f"{row.sensor} {percent(row.share, 2)}" for row in main),
        ]
        return self._summary(lines)

    def _is_used(self, sensor: str) -> bool:
        return bool(self._model.correction.scale[:, self._health.sensors.index(sensor)].any())


def long_readings(
    table: pd.DataFrame, argument: str, wanted: Sequence[str] | None = None
) -> tuple[pd.DataFrame, pd.Index]:
    """Return canonical measurements and the units' ids as given. `wanted` names the sensors to take."""
    _check_one_part(table, _KEYS, argument)
    code, ids = pd.factorize(table["unit"])
    serials = serial_numbers(ids)
    order = serials.argsort()
    rows, names, parameter, value = _cells(table, wanted)
    readings = pd.DataFrame(
        {
            "unit": pd.Categorical.from_codes(order.argsort()[code][rows], serials[order]),
            "parameter": pd.Categorical.from_codes(parameter, names),
            "age": checked_age_column(table)[rows],
            "date": dates_of(table)[rows],
            "value": value,
        }
    )
    return readings[np.isfinite(value)], pd.Index(np.asarray(ids))[order]


def operating_log(table: pd.DataFrame | None) -> tuple[pd.DataFrame, tuple[Finding, ...]]:
    from fleetlife._api.reading import canonical_operating

    if table is None:
        return empty_table(OPERATING), ()
    _check_one_part(table, ("unit",), "operating")
    checked = canonical_operating(table.assign(unit=table["unit"].astype(object).map(serial_number)))
    return checked.rows, checked.findings


def _check_one_part(table: pd.DataFrame, needed: Sequence[str], argument: str) -> None:
    check_table(table, needed, argument)
    if "part" in table and table["part"].nunique() > 1:
        raise on_arguments.health_of_several_parts(argument=argument)


def _cells(
    table: pd.DataFrame, wanted: Sequence[str] | None
) -> tuple[np.ndarray, pd.Index, np.ndarray, np.ndarray]:
    """Return each value's row, the parameters' names, each value's place among them, and the values."""
    if {"parameter", "value"} <= set(table.columns):
        parameter, names = pd.factorize(table["parameter"].astype(str))
        cells = np.arange(len(table)), names, parameter, numbers(table["value"])
    else:
        columns = {str(name): name for name in table if name not in _NOT_SENSORS}
        names = pd.Index([name for name in columns if wanted is None or name in wanted], dtype=object)
        values = np.ravel([numbers(table[columns[name]], expected="sensor") for name in names])
        parameter, rows = np.indices((len(names), len(table))).reshape(2, -1)
        cells = rows, names, parameter, values
    if wanted and len(table):
        for name in wanted:
            check_known_name("sensor", name, names)
    return cells
