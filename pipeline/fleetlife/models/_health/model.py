"""The health model as a whole: fitted on lives that ended, scored on units that it never saw."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, Self

import numpy as np

from fleetlife._errors import FleetlifeError
from fleetlife.models._arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife.models._censoring import still_watched
from fleetlife.models._health.calibration import Calibration, Prognosis
from fleetlife.models._health.conditions import Correction
from fleetlife.models._health.drift import Drift
from fleetlife.models._health.index import Predictor, Signals

FEWEST_FAILED_UNITS = 5
_FOLDS = 5
_AGE_BANDS = 12
# No reading stands in for more than this many whose outcome is hidden.
_MOST_WEIGHT = 10.0


class NoSignalError(FleetlifeError):
    """The sensors hold nothing to learn from."""


@dataclass(frozen=True, eq=False)
class Readings:
    """A row per age at which anything was read, sorted by life and age. NaN where a value is missing."""

    unit: Ints
    life: Ints
    age: Floats  # since the life began
    values: Floats  # (row, sensor)
    conditions: Floats  # (row, condition)
    end: Floats  # the age to which the life is known
    failed: Bools  # whether it ended there in failure

    def select(self, rows: Bools) -> "Readings":
        return Readings(*(getattr(self, field.name)[rows] for field in fields(self)))

    def failed_units(self, horizon: float) -> int:
        """How many units were read within a horizon of failing."""
        return len(np.unique(self.unit[self.failed & (self.end - self.age < horizon)]))


@dataclass(frozen=True, eq=False)
class HealthModel:
    horizon: float
    correction: Correction
    drift: Drift
    predictor: Predictor
    calibration: Calibration
    error: float  # root mean square, on held-out units
    error_by_age: float  # the same, for a prediction from age alone

    @classmethod
    def fit(cls, readings: Readings, horizon: float) -> tuple[Self, Floats]:
        """Also gives the held-out predictions and the outcomes, as two columns."""
        correction = Correction.fit(readings.values, readings.conditions)
        sensors = correction.apply(readings.values, readings.conditions)
        usable = np.isfinite(sensors).sum(axis=1) > 0
        readings, sensors = readings.select(usable), sensors[usable]
        if readings.failed_units(horizon) < FEWEST_FAILED_UNITS:
            raise NoSignalError("No sensor varies, once the operating conditions are allowed for.")
        age, left, weight = _outcomes(readings, horizon)
        drift, known = Drift.fit(readings.life, age, sensors, 1 - left), np.isfinite(left)
        signals = Signals.of(readings.life, age, sensors, drift)
        held_out, by_age = _cross_validated(signals, left, weight, readings.unit)
        outcome = left[known], weight[known]
        errors = (horizon * _error(predicted, *outcome) for predicted in (held_out, by_age))
        calibration = Calibration.fit(held_out, *outcome, readings.unit[known])
        predictor = Predictor.fit(signals, left, weight, known)
        model = cls(horizon, correction, drift, predictor, calibration, *errors)
        return model, horizon * np.column_stack([held_out, left[known]])

    def prognosis(self, readings: Readings) -> tuple[Ints, Prognosis]:
        """The last usable row of each life, and what follows it."""
        sensors = self.correction.apply(readings.values, readings.conditions)
        usable = np.flatnonzero(np.isfinite(sensors).any(axis=1))
        life = readings.life[usable]
        signals = Signals.of(
            life, _in_horizons(readings.age[usable], self.horizon), sensors[usable], self.drift
        )
        wanted = last_of_run(life)
        return usable[wanted], self.calibration.around(self.predictor.predict(signals, wanted))

    def to_dict(self) -> dict[str, Any]:
        return _stored(self)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        return _restored(cls, stored)


def _in_horizons(time: Floats, horizon: float) -> Floats:
    # Rounding removes the last-digit differences that another time unit would bring.
    return np.round(time / horizon, 9)


def _outcomes(readings: Readings, horizon: float) -> tuple[Floats, Floats, Floats]:
    """Age, residual life up to 1 (NaN where observation ended first), and each row's weight.

    Early failures are seen more often than long survivals; weighting by the chance of being seen undoes that.
    """
    age, end = _in_horizons(readings.age, horizon), _in_horizons(readings.end, horizon)
    left = np.minimum(_in_horizons(readings.end - readings.age, horizon), 1.0)
    first = first_of_run(readings.life)
    times = np.stack([age, np.minimum(np.round(age + 1, 9), end)])
    now, then = still_watched(end[first], readings.failed[first], np.ones(first.sum()), times)
    weight = now / np.maximum(then, now / _MOST_WEIGHT)
    return age, np.where(readings.failed | (left == 1), left, np.nan), weight


def _cross_validated(signals: Signals, left: Floats, weight: Floats, unit: Ints) -> tuple[Floats, Floats]:
    """For rows with a known outcome: predictions that never saw the unit, from sensors and from age alone."""
    from sklearn.model_selection import GroupKFold

    known = np.isfinite(left)
    rows, predicted, by_age = np.flatnonzero(known), np.zeros(len(left)), np.zeros(len(left))
    band = np.searchsorted(
        np.quantile(signals.age[known], np.arange(1, _AGE_BANDS) / _AGE_BANDS), signals.age
    )
    for _, tested in GroupKFold(_FOLDS).split(rows, groups=unit[known]):
        test = np.isin(np.arange(len(left)), rows[tested])
        train = known & ~test
        predicted[test] = Predictor.fit(signals, left, weight, train).predict(signals, test)
        total, mass = (np.bincount(band[train], x[train], _AGE_BANDS) for x in (weight * left, weight))
        by_age[test] = np.interp(band[test], np.flatnonzero(mass), total[mass > 0] / mass[mass > 0])
    return predicted[known], by_age[known]


def _error(predicted: Floats, actual: Floats, weight: Floats) -> float:
    return float(np.sqrt(np.average((predicted - actual) ** 2, weights=weight)))


def _stored(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: _stored(getattr(value, field.name)) for field in fields(value)}
    return np.asarray(value).tolist()


def _restored(kind: Any, stored: Any) -> Any:
    if is_dataclass(kind) and isinstance(kind, type):
        return kind(**{field.name: _restored(field.type, stored[field.name]) for field in fields(kind)})
    return stored if kind is float else np.array(stored)
