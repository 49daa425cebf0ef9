"""The health model as a whole: fitted on lives that ended, and scored on units that it never saw."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife._base.obstacles import Obstacle, ObstacleError
from fleetlife._models.health.calibration import FEWEST_FAILED_UNITS, Calibration, HealthForecast, KnownLives
from fleetlife._models.health.history import Habit, History, with_dead_sensors
from fleetlife._models.health.index import Predictor, Signals
from fleetlife._models.health.sensors import Correction, Drift
from fleetlife._models.health.window import WindowModel
from fleetlife._models.scoring import still_watched
from fleetlife._models.stored import NonNegative

# So many rows are enough to measure the errors with dead sensors.
_MOST_TRIALS = 4_000
# Those sensors die within this first share of a life, so that every failure is met without them.
_LOST_WITHIN = 0.7
# No reading stands in for more than this many whose outcome is hidden.
_MOST_WEIGHT = 10.0


@dataclass(frozen=True, eq=False)
class SensorReadings:
    """A row per age at which anything was read, sorted by life and age. NaN where a value is missing."""

    unit: Ints
    life: Ints
    age: Floats  # since the life began
    values: Floats  # (row, sensor)
    conditions: Floats  # (row, condition)
    end: Floats  # the age to which the life is known
    failed: Bools  # whether it ended there in failure

    def select(self, rows: Bools) -> "SensorReadings":
        return SensorReadings(*(getattr(self, field.name)[rows] for field in fields(self)))

    def failed_units(self, horizon: float) -> int:
        """How many units were read within a horizon of failing."""
        return len(np.unique(self.unit[self.failed & (self.end - self.age < horizon)]))


@dataclass(frozen=True, eq=False)
class Judged:
    """An entry per life with any sensor that can be read."""

    rows: Ints  # its last usable row, or its last row if none is usable
    prognosis: HealthForecast  # from that row; meaningless unless `has_figures`
    has_figures: Bools
    usable: Bools
    cut_short: Bools  # it has later rows, which are not usable
    late: Bools
    after_gap: Bools
    partial: Bools


@dataclass(frozen=True, eq=False)
class HealthModel:
    horizon: NonNegative
    correction: Correction
    drift: Drift
    predictor: Predictor
    calibration: Calibration
    error: float  # root mean square, on held-out units
    error_by_age: float  # the same, for a prediction from age alone
    # A stored model may lack these. It is then silent on the lives that need them.
    habit: Habit | None = None
    partial_calibration: Calibration | None = None
    window: WindowModel | None = None

    @classmethod
    def fit(cls, readings: SensorReadings, horizon: float) -> tuple[Self, Floats]:
        """Also gives the held-out predictions and the outcomes, as two columns."""
        correction = Correction.fit(readings.values, readings.conditions)
        sensors = correction.apply(readings.values, readings.conditions)
        read = np.isfinite(sensors).sum(axis=1) > 0
        readings, sensors = readings.select(read), sensors[read]
        if readings.failed_units(horizon) < FEWEST_FAILED_UNITS:
            raise ObstacleError(Obstacle.CONSTANT_SENSORS)
        outcomes = _outcomes(readings, horizon)
        drift = Drift.fit(readings.life, outcomes.age, sensors, 1 - outcomes.left)
        habit = Habit.fit(readings.life, outcomes.age, sensors, drift)
        history = habit.history(readings.life, outcomes.age, sensors, drift)
        outcomes = outcomes.take(history.rows)
        if not outcomes.enough_failed:
            raise ObstacleError(Obstacle.SENSORS_SELDOM_READ)
        signals, known = Signals.of(history.life, history.age, history.sensors, drift), outcomes.known
        held_out, by_age, partial = _cross_validated(signals, history, drift, outcomes)
        model = cls(
            horizon=horizon,
            correction=correction,
            drift=drift,
            predictor=Predictor.fit(signals, outcomes.left, outcomes.weight, known),
            calibration=outcomes.calibration(held_out, known),
            error=horizon * outcomes.error(held_out, known),
            error_by_age=horizon * outcomes.error(by_age, known),
            habit=habit,
            partial_calibration=partial,
            window=WindowModel.fit(history, drift, outcomes),
        )
        return model, horizon * np.column_stack([held_out, outcomes.left])[known]

    def judge(self, readings: SensorReadings) -> Judged:
        sensors = self.correction.apply(readings.values, readings.conditions)
        habit = self.habit or Habit.unrecorded(self.drift)
        history = habit.history(readings.life, _in_horizons(readings.age, self.horizon), sensors, self.drift)
        last = np.flatnonzero(last_of_run(history.life))
        read = np.isin(readings.life, readings.life[np.isfinite(sensors).any(axis=1)])
        newest = np.flatnonzero(last_of_run(readings.life) & read)
        usable = np.isin(readings.life[newest], history.life)
        rows, flags = newest.copy(), np.zeros((4, len(newest)), dtype=bool)
        rows[usable] = history.rows[last]
        found, has_figures = self._prognosis(history, last)
        flags[:, usable] = has_figures, history.late[last], history.after_gap[last], history.partial[last]
        prognosis = self.calibration.around(np.zeros(len(rows)))
        prognosis.put(usable, found)
        named = dict(zip(("has_figures", "late", "after_gap", "partial"), flags, strict=True))
        return Judged(rows, prognosis, usable=usable, cut_short=rows < newest, **named)

    def _prognosis(self, history: History, last: Ints) -> tuple[HealthForecast, Bools]:
        """Each life gets the errors measured on histories like its own, and no figure if there are none."""
        signals = Signals.of(history.life, history.age, history.sensors, self.drift)
        predicted = self.predictor.predict(signals, last_of_run(history.life))
        whole, partial = ~(history.late | history.after_gap)[last], history.partial[last]
        cases = [
            (whole & ~partial, self.calibration, predicted),
            (whole & partial, self.partial_calibration, predicted),
        ]
        if self.window and not whole.all():
            by_window, band = self.window.predict(history, self.drift, last)
            for rows, bands in (~partial, self.window.complete), (partial, self.window.partial):
                cases += [(~whole & rows & (band == n), own, by_window) for n, own in enumerate(bands)]
        prognosis, has_figures = self.calibration.around(np.zeros(len(last))), np.zeros(len(last), dtype=bool)
        for chosen, calibration, mean in cases:
            if calibration:
                prognosis.put(chosen, calibration.around(mean[chosen]))
                has_figures |= chosen
        return prognosis, has_figures


def _in_horizons(time: Floats, horizon: float) -> Floats:
    # Rounding removes the last-digit differences that another time unit would bring.
    return np.round(time / horizon, 9)


def _outcomes(readings: SensorReadings, horizon: float) -> KnownLives:
    """Early failures are seen more often than long survivals; weights by the chance of being seen undo it."""
    age, end = _in_horizons(readings.age, horizon), _in_horizons(readings.end, horizon)
    left = np.minimum(_in_horizons(readings.end - readings.age, horizon), 1.0)
    first = first_of_run(readings.life)
    times = np.stack([age, np.minimum(np.round(age + 1, 9), end)])
    now, then = still_watched(end[first], readings.failed[first], np.ones(first.sum()), times)
    weight = now / np.maximum(then, now / _MOST_WEIGHT)
    return KnownLives(readings.unit, age, np.where(readings.failed | (left == 1), left, np.nan), weight)


def _cross_validated(
    signals: Signals, history: History, drift: Drift, outcomes: KnownLives
) -> tuple[Floats, Floats, Calibration | None]:
    """Predictions that never saw the unit, from sensors and from age alone; and errors with dead sensors."""
    reduced, tried = with_dead_sensors(history, drift, _LOST_WITHIN)
    remaining = Signals.of(reduced.life, reduced.age, reduced.sensors, drift)
    tried &= outcomes.known
    tried &= np.cumsum(tried) % (1 + tried.sum() // _MOST_TRIALS) == 0
    whole, partial = np.zeros((2, len(tried)))
    for train, test in outcomes.folds():
        predictor = Predictor.fit(signals, outcomes.left, outcomes.weight, train)
        whole[test] = predictor.predict(signals, test)
        partial[test & tried] = predictor.predict(remaining, test & tried)
    by_age = outcomes.by_age()
    return whole, by_age, outcomes.worthwhile_calibration(partial, by_age, tried)
