"""From sensors' drift to a linear health index, and from the index's course to residual life."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetlife.models._arrays import Bools, Floats, Ints
from fleetlife.models._health.drift import Drift, smoothed
from fleetlife.models._health.trees import Trees

# All in horizons, and chosen by cross-validation.
_INDEX_SPANS = (0.04, 0.12, 0.3, 1.0)
# Wear speeds up towards the end, so the index is linear in exp(-residual life / this).
_WEAR_SCALE = 0.5
_RIDGE = 0.3
# Neighbouring readings say much the same, so the trees learn from an even selection.
_MOST_ROWS = 8_000


@dataclass(frozen=True, eq=False)
class Signals:
    """What is known at each reading, before anything is learnt from outcomes. Ages are in horizons."""

    life: Ints
    age: Floats
    baseline: Floats
    drift: Floats
    evidence: Floats

    @classmethod
    def of(cls, life: Ints, age: Floats, sensors: Floats, model: Drift) -> Self:
        return cls(life, age, *model.of(life, age, sensors))

    def features(self, weights: Floats) -> Floats:
        index, age, start = self.drift @ weights, self.age, self.baseline @ weights
        moments = np.column_stack([index, age, age * age, age * index])
        columns = [age, start]
        for span in _INDEX_SPANS:
            level, when, square, product = smoothed(self.life, age, moments, self.evidence, span).T
            # A weighted straight line; the last term holds its slope down while readings are few.
            slope = (product - when * level) / (square - when**2 + (0.3 * span) ** 2)
            now = level + slope * (age - when)
            columns += [level, slope, now, now + start]
        return np.column_stack(columns)


@dataclass(frozen=True, eq=False)
class Predictor:
    weights: Floats  # by sensor
    trees: Trees

    @classmethod
    def fit(cls, signals: Signals, left: Floats, weight: Floats, rows: Bools) -> Self:
        """Learns `left`, the residual life in horizons up to 1, from the given rows."""
        from sklearn.linear_model import Ridge

        chosen = np.flatnonzero(rows)
        trust, wear = (weight * signals.evidence)[chosen], np.exp(-left[chosen] / _WEAR_SCALE)
        index = Ridge(alpha=_RIDGE * trust.sum()).fit(signals.drift[chosen], wear, sample_weight=trust)
        chosen = chosen[np.linspace(0, len(chosen) - 1, min(len(chosen), _MOST_ROWS)).astype(int)]
        features = signals.features(index.coef_)[chosen]
        return cls(index.coef_, Trees.fit(features, left[chosen], weight[chosen]))

    def predict(self, signals: Signals, rows: Bools) -> Floats:
        return self.trees.predict(signals.features(self.weights)[rows]).clip(0, 1)
