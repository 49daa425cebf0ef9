"""What a prediction is worth on units that the model never saw, by cross-validation over units."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import betaincinv

from fleetlife._base.arrays import Bools, Floats, Ints
from fleetlife._models.stored import StoredFloats

LEVELS = np.array([0, 1, 2.5, 5, 7.5, 10, 15, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99, 100]) / 100
# Errors grow and then shrink with the prediction, so they are kept for several sizes of it.
_KNOTS = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1])
_LEAST_REACH, _LEAST_SHARE = 0.05, 0.05  # a knot's errors are of predictions this near, or the nearest 5%


@dataclass(frozen=True, eq=False)
class Calibration:
    """All lives are in horizons."""

    knots: StoredFloats
    levels: StoredFloats
    errors: StoredFloats  # (knot, level): quantiles of truth minus prediction
    units: StoredFloats  # by knot: how many independent units those rest on

    @classmethod
    def fit(cls, predicted: Floats, actual: Floats, weight: Floats, unit: Ints) -> Self:
        """A unit's readings share one unit of weight, so that often-read units do not set the bounds."""
        weight = weight / np.bincount(unit)[unit]
        errors, units = [], []
        for knot in _KNOTS:
            distance = np.abs(predicted - knot)
            near = distance <= max(_LEAST_REACH, np.quantile(distance, _LEAST_SHARE)) + 1e-9
            by_unit = np.bincount(unit[near], weight[near])
            units.append(by_unit.sum() ** 2 / (by_unit @ by_unit))
            error = (actual - predicted)[near]
            errors.append(np.quantile(error, LEVELS, weights=weight[near], method="inverted_cdf"))
        return cls(_KNOTS, LEVELS, np.round(errors, 5), np.round(units, 2))

    def around(self, predicted: Floats) -> "HealthForecast":
        errors = np.column_stack([np.interp(predicted, self.knots, column) for column in self.errors.T])
        quantiles = (predicted[:, None] + errors).clip(0, 1)
        return HealthForecast(predicted, self.levels, quantiles, np.interp(predicted, self.knots, self.units))


@dataclass(frozen=True, eq=False)
class HealthForecast:
    """The distribution of each unit's residual life from its last reading, in horizons up to 1.

    `run` is how long each unit has worked since that reading; figures count from the end of it.
    """

    mean: Floats
    levels: Floats
    quantiles: Floats  # (unit, level)
    units: Floats

    def put(self, chosen: Bools, other: "HealthForecast") -> None:
        """Writes `other` over the chosen units."""
        self.mean[chosen], self.units[chosen] = other.mean, other.units
        self.quantiles[chosen] = other.quantiles

    def failed_by(self, time: Floats) -> Floats:
        low, high = self.quantiles[:, :-1], self.quantiles[:, 1:]
        return ((time[:, None] - low) / np.maximum(high - low, 1e-12)).clip(0, 1) @ np.diff(self.levels)

    def mean_after(self, run: Floats) -> Floats:
        shares = (np.arange(32) + 0.5) / 32
        gained = np.mean([self._after(run, share) - self._after(0 * run, share) for share in shares], axis=0)
        return np.where(self.failed_by(run) < 1 - 1e-9, self.mean + gained, 0.0).clip(0, (1 - run).clip(0))

    def gamma_after(self, run: Floats, gamma: float, confidence: float | None = None) -> Floats:
        """With few units the level is lowered, as for an order statistic; `confidence` gives a bound."""
        rank = (1 - gamma) * (self.units + 1)
        if confidence is not None:
            bound = (self.units + 1) * betaincinv(rank, self.units + 1 - rank, 1 - confidence)
            rank = np.minimum(rank, bound) if confidence >= 0.5 else bound.clip(rank, self.units + 0.5)
        # A level below the lowest of n units has no evidence, and the bound shrinks to nothing.
        life = self._after(run, (rank - 0.5).clip(0) / self.units) * np.minimum(rank, 1.0)
        return np.minimum(life, self.mean_after(run)) if gamma > 0.5 else life

    def _after(self, run: Floats, share: Floats | float) -> Floats:
        passed = self.failed_by(run)
        place = np.interp(passed + share * (1 - passed), self.levels, np.arange(len(self.levels)))
        climbed = (place[:, None] - np.arange(len(self.levels) - 1)).clip(0, 1)
        return np.maximum(self.quantiles[:, 0] + (climbed * np.diff(self.quantiles)).sum(axis=1) - run, 0.0)


FEWEST_FAILED_UNITS = 5  # one for each fold
# To take the place of a life distribution, the sensors must cut the error of age alone by a tenth.
WORTHWHILE_ERROR = 0.9
_FOLDS = 5  # the usual number for cross-validation
_AGE_BANDS = 12  # of the rival prediction from age alone; a judgement


@dataclass(frozen=True, eq=False)
class KnownLives:
    """A row per example. Times are in horizons."""

    unit: Ints
    age: Floats
    left: Floats  # the residual life up to 1; NaN where observation ended first
    weight: Floats

    def take(self, rows: Bools | Ints) -> Self:
        return type(self)(self.unit[rows], self.age[rows], self.left[rows], self.weight[rows])

    @property
    def known(self) -> Bools:
        return np.isfinite(self.left)

    @property
    def enough_failed(self) -> bool:
        return len(np.unique(self.unit[self.left < 1])) >= FEWEST_FAILED_UNITS

    def folds(self) -> Iterator[tuple[Bools, Bools]]:
        """The known rows to learn from, and those to test on."""
        from sklearn.model_selection import GroupKFold

        rows = np.flatnonzero(self.known)
        for _, tested in GroupKFold(_FOLDS).split(rows, groups=self.unit[rows]):
            test = np.isin(np.arange(len(self.left)), rows[tested])
            yield self.known & ~test, test

    def by_age(self) -> Floats:
        """Held-out predictions from age alone."""
        edges = np.quantile(self.age[self.known], np.arange(1, _AGE_BANDS) / _AGE_BANDS)
        band, predicted = np.searchsorted(edges, self.age), np.zeros(len(self.age))
        for train, test in self.folds():
            total = np.bincount(band[train], (self.weight * self.left)[train], _AGE_BANDS)
            mass = np.bincount(band[train], self.weight[train], _AGE_BANDS)
            predicted[test] = np.interp(band[test], np.flatnonzero(mass), total[mass > 0] / mass[mass > 0])
        return predicted

    def error(self, predicted: Floats, rows: Bools) -> float:
        return float(np.sqrt(np.average((predicted - self.left)[rows] ** 2, weights=self.weight[rows])))

    def calibration(self, predicted: Floats, rows: Bools) -> Calibration:
        return Calibration.fit(predicted[rows], self.left[rows], self.weight[rows], self.unit[rows])

    def worthwhile_calibration(self, predicted: Floats, by_age: Floats, rows: Bools) -> Calibration | None:
        """None where these rows hold too few failures, or age alone does about as well on them."""
        if not self.take(rows).enough_failed:
            return None
        better = self.error(predicted, rows) < WORTHWHILE_ERROR * self.error(by_age, rows)
        return self.calibration(predicted, rows) if better else None
