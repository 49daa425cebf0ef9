"""Residual life from many sensors with no limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fleetlife._api.arguments import checked_share
from fleetlife._api.health_tables import long_readings, operating_log
from fleetlife._errors import FleetlifeError
from fleetlife._settings.load import parse
from fleetlife._settings.part import HealthSettings
from fleetlife._wording import counted, figure, percent
from fleetlife.fit._health.part import PartHealth, fit_sensors
from fleetlife.fit._health.readings import health_readings
from fleetlife.fit._health.reasons import reasons
from fleetlife.models._health.model import HealthModel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SENSORS_NAMED = 3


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
    (readings, _), log = long_readings(measurements), operating_log(operating)
    if readings.empty:
        raise FleetlifeError("The readings hold no values. Give `unit`, `age` and a column per sensor.")
    health = fit_sensors(readings, log, settings.health_horizon, settings.conditions)
    if health.model is None:
        raise FleetlifeError(health.reason)
    warnings = tuple(filter(None, [health.reason, *log.attrs.get("notes", ())]))
    return HealthFit(health.status, warnings, health, health.model)


@dataclass(frozen=True, eq=False, repr=False)
class HealthFit:
    status: str  # ok, or no_signal where age alone does about as well
    warnings: tuple[str, ...]
    _health: PartHealth
    _model: HealthModel

    method = "health index, kernel regression and gradient boosting"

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
        long, ids = long_readings(readings, needed)
        table, total_age = health_readings(long, operating_log(operating), sensors, conditions)
        judged = self._model.judge(table)
        rows, prognosis = judged.rows, judged.prognosis
        latest = (
            pd.Series(table.life).groupby(table.unit).transform("max").to_numpy()[rows] == table.life[rows]
        )
        if len(blind := ids.delete(table.unit[rows][latest])):
            raise FleetlifeError(
                f"No usable reading for {counted(len(blind), 'unit')}, such as {blind[0]}: the sensors or "
                "conditions are missing, or the conditions are none that the fit saw. Leave such units out."
            )
        now = np.zeros(len(rows))
        scale = np.where(judged.has_figures, self.horizon, np.nan)
        lives = {
            "age": total_age[rows],
            "mean_residual_life": scale * prognosis.mean_after(now),
            "gamma_residual_life": scale * prognosis.gamma_after(now, gamma),
            "reason": reasons(self._model, judged, total_age[rows]),
        }
        result = pd.DataFrame({"unit": ids, **{name: values[latest] for name, values in lives.items()}})
        return result if ids.dtype == object else result.sort_values("unit", ignore_index=True)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Predicted against actual residual life for units left out of the fit, with the 90% bound."""
        import matplotlib.pyplot as plt

        ax = ax or plt.subplots(layout="constrained")[1]
        predicted = np.linspace(0, 1, 101)
        bound = self._model.calibration.around(predicted).gamma_after(0 * predicted, 0.9)
        said, actual = np.transpose(self._health.held_out)
        ax.scatter(said, actual, s=10, alpha=0.5, label="Held-out readings")
        ax.plot([0, self.horizon], [0, self.horizon], color="black", linewidth=1, label="Exact")
        ax.plot(
            self.horizon * predicted, self.horizon * bound, "--", color="#D55E00", label="90% outlast this"
        )
        ax.set_xlabel("Predicted mean residual life")
        ax.set_ylabel(f"Actual residual life, up to {figure(self.horizon)}")
        ax.legend()
        return ax

    def __repr__(self) -> str:
        main = self._health.sensor_table().head(_SENSORS_NAMED)
        lines = [
            f"Health index from {counted(len(self._health.sensors), 'sensor')} and "
            f"{counted(self._health.failed_units, 'failed unit')}, up to a horizon of {figure(self.horizon)}",
            f"  error on held-out units: {figure(self._model.error)} "
            f"({figure(self._model.error_by_age)} from age alone)",
            "  main sensors: "
            + ", ".join(f"{row.sensor} {percent(row.share, 2)}" for row in main.itertuples()),
        ]
        return "\n".join([*lines, *(f"  warning: {text}" for text in self.warnings)])

    def _is_used(self, sensor: str) -> bool:
        return bool(self._model.correction.scale[:, self._health.sensors.index(sensor)].any())
