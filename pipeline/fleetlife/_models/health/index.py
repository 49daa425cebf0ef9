"""From sensors' drift to a linear health index, and from the index's course to residual life."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints
from fleetlife._models.health.regressors import Kernel, Trees
from fleetlife._models.health.sensors import Drift, smoothed
from fleetlife._models.stored import StoredFloats

# All in horizons, and chosen by cross-validation.
_SPANS = (0.04, 0.12, 0.3, 1.0)
# Wear speeds up towards the end, so the index is linear in exp(-residual life / this).
_WEAR_SCALE = 0.5
_RIDGE = 0.3  # a judgement; it shares the weight among sensors that move together
# Neighbouring readings say much the same, so an even selection is enough to learn from.
_MOST_ROWS = 8_000
_KERNEL_SHARE = 0.7  # of the prediction, with the rest from the trees; a judgement
# Less near than this to any landmark, the kernel drifts back to the fleet's mean, and the trees take over.
_FAMILIAR = 0.5


def wear_of(left: Floats) -> Floats:
    return np.exp(-left / _WEAR_SCALE)


@dataclass(frozen=True, eq=False)
class Signals:
    """What is known at each reading. Ages are in horizons."""

    life: Ints
    age: Floats
    baseline: Floats
    drift: Floats
    evidence: Floats
    patterns: Floats  # the course of each of the drift's main patterns

    @classmethod
    def of(cls, life: Ints, age: Floats, sensors: Floats, model: Drift) -> Self:
        baseline, drift, evidence = model.of(life, age, sensors)
        courses = [_course(life, age, drift @ way, baseline @ way, evidence) for way in model.patterns]
        return cls(life, age, baseline, drift, evidence, np.column_stack([age, *courses]))

    def features(self, weights: Floats) -> Floats:
        index = _course(self.life, self.age, self.drift @ weights, self.baseline @ weights, self.evidence)
        return np.column_stack([index, self.patterns])


def _course(life: Ints, age: Floats, index: Floats, start: Floats, evidence: Floats) -> Floats:
    """An index's early level, and its level and slope now, over each span."""
    moments, columns = np.column_stack([index, age, age * age, age * index]), [start]
    for span in _SPANS:
        level, when, square, product = smoothed(life, age, moments, evidence, span).T
        # A weighted straight line; the last term holds its slope down while readings are few.
        slope = (product - when * level) / (square - when**2 + (0.3 * span) ** 2)
        now = level + slope * (age - when)
        columns += [level, slope, now, now + start]
    return np.column_stack(columns)


@dataclass(frozen=True, eq=False)
class Predictor:
    weights: StoredFloats  # by sensor
    trees: Trees
    kernel: Kernel

    @classmethod
    def fit(cls, signals: Signals, left: Floats, weight: Floats, rows: Bools) -> Self:
        """Learns `left`, the residual life in horizons up to 1, from the given rows."""
        from sklearn.linear_model import Ridge

        chosen = np.flatnonzero(rows)
        trust, wear = (weight * signals.evidence)[chosen], wear_of(left[chosen])
        index = Ridge(alpha=_RIDGE * trust.sum()).fit(signals.drift[chosen], wear, sample_weight=trust)
        chosen = chosen[np.linspace(0, len(chosen) - 1, min(len(chosen), _MOST_ROWS)).astype(int)]
        examples = signals.features(index.coef_)[chosen], left[chosen], weight[chosen]
        return cls(index.coef_, Trees.fit(*examples), Kernel.fit(*examples))

    def predict(self, signals: Signals, rows: Bools) -> Floats:
        features = signals.features(self.weights)[rows]
        smooth, nearness = self.kernel.predict(features)
        share = _KERNEL_SHARE * np.minimum(nearness / _FAMILIAR, 1.0) ** 2
        return (share * smooth + (1 - share) * self.trees.predict(features)).clip(0, 1)
