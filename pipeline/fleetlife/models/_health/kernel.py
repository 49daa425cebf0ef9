"""A smooth regression on bumps around a few hundred typical readings, kept as plain arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetlife.models._arrays import Floats, Ints

_LANDMARKS, _RIDGE = 400, 0.03
# Landmarks are stored in whole steps, this many to a standard deviation.
_STEPS = 10


@dataclass(frozen=True, eq=False)
class Kernel:
    centre: Floats  # by feature
    step: Floats
    landmarks: Ints  # (landmark, feature)
    heights: Floats
    start: float

    @classmethod
    def fit(cls, features: Floats, target: Floats, weight: Floats, most: int = _LANDMARKS) -> Self:
        from sklearn.kernel_approximation import Nystroem
        from sklearn.linear_model import Ridge

        centre, step = features.mean(axis=0), np.maximum(features.std(axis=0), 1e-3) / _STEPS
        steps = (features - centre) / step
        chosen = np.random.default_rng(0).permutation(len(steps))[: min(most, 1 + len(steps) // 4)]
        landmarks = np.unique(np.rint(steps[chosen]).astype(np.int64), axis=0)
        basis = Nystroem(gamma=_sharpness(steps), n_components=len(landmarks), random_state=0)
        basis.fit(landmarks.astype(float))
        ridge = Ridge(alpha=_RIDGE).fit(basis.transform(steps), target, sample_weight=weight)
        heights = basis.normalization_.T @ ridge.coef_
        return cls(centre, step, basis.components_.astype(np.int64), heights, float(ridge.intercept_))

    def predict(self, features: Floats) -> tuple[Floats, Floats]:
        """The prediction, and the nearness to the closest landmark, from 0 to 1."""
        steps, landmarks = (features - self.centre) / self.step, self.landmarks.astype(float)
        squares = (steps**2).sum(axis=1)[:, None] - 2 * steps @ landmarks.T + (landmarks**2).sum(axis=1)
        bumps = np.exp(-_sharpness(steps) * squares)
        return self.start + bumps @ self.heights, bumps.max(axis=1)


def _sharpness(steps: Floats) -> float:
    return 1 / (steps.shape[1] * _STEPS**2)
