"""Cross-validation by unit: what a prediction is worth on units that it never saw."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetlife.models._arrays import Bools, Floats, Ints
from fleetlife.models._health.calibration import Calibration

FEWEST_FAILED_UNITS = 5
# To take the place of a life distribution, the sensors must cut the error of age alone by a tenth.
WORTHWHILE_ERROR = 0.9
_FOLDS = 5
_AGE_BANDS = 12


@dataclass(frozen=True, eq=False)
class Outcomes:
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
            total, mass = (
                np.bincount(band[train], x[train], _AGE_BANDS) for x in (self.weight * self.left, self.weight)
            )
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
