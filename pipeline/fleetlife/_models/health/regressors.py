"""Kernel regression and gradient-boosted trees, kept as plain arrays so that nothing is pickled."""

from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, Self

import numpy as np

from fleetlife._base.arrays import Floats, Ints
from fleetlife._models.stored import StoredFloats, StoredInts

_LANDMARKS = 400  # a limit on time and on the size of models.json
_RIDGE = 0.03  # a judgement; it keeps the kernel from fitting noise
# Landmarks are stored in whole steps, this many to a standard deviation.
_STEPS_PER_SPREAD = 10


@dataclass(frozen=True, eq=False)
class Kernel:
    centre: StoredFloats  # by feature
    step: StoredFloats
    landmarks: StoredInts  # (landmark, feature)
    heights: StoredFloats
    start: float

    @classmethod
    def fit(cls, features: Floats, target: Floats, weight: Floats, most: int = _LANDMARKS) -> Self:
        from sklearn.kernel_approximation import Nystroem
        from sklearn.linear_model import Ridge

        centre, step = features.mean(axis=0), np.maximum(features.std(axis=0), 1e-3) / _STEPS_PER_SPREAD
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
    return 1 / (steps.shape[1] * _STEPS_PER_SPREAD**2)


_DEPTH, _TREES, _LEARNING_RATE = 4, 80, 0.08  # judgements: small trees, which are quick to store
_FORKS = 2**_DEPTH - 1
# Features are whole thousandths, so that rounding error upstream cannot send a row down another branch.
_STEPS = 1000
_LEAF_DECIMALS = 7  # keeps models.json small


def _whole(features: Floats) -> Floats:
    return np.rint(features * _STEPS)


def grow(features: Floats, target: Floats, weight: Floats) -> Any:
    from sklearn.ensemble import HistGradientBoostingRegressor

    booster = HistGradientBoostingRegressor(
        learning_rate=_LEARNING_RATE,
        max_iter=_TREES,
        max_depth=_DEPTH,
        min_samples_leaf=max(3, len(target) // 100),
        max_bins=63,
        early_stopping=False,
        random_state=0,
    )
    # Weights slow the binning, and only censoring makes them differ.
    return booster.fit(_whole(features), target, sample_weight=weight if np.ptp(weight) else None)


@dataclass(frozen=True, eq=False)
class Trees:
    """Complete binary trees, a row each: fork k leads to 2k + 1, or to 2k + 2 above its threshold."""

    start: float
    feature: StoredInts
    threshold: StoredInts
    leaf: StoredFloats

    @classmethod
    def fit(cls, features: Floats, target: Floats, weight: Floats) -> Self:
        booster = grow(features, target, weight)
        feature, threshold, leaf = zip(
            *(_complete(tree.nodes) for (tree,) in booster._predictors), strict=True
        )
        trees = cls(
            round(booster._baseline_prediction.item(), _LEAF_DECIMALS),
            np.array(feature, dtype=np.int64),
            np.floor(threshold).astype(np.int64),
            np.round(leaf, _LEAF_DECIMALS),
        )
        # scikit-learn does not promise the layout of its trees, so every export is checked.
        some = features[:: max(1, len(features) // 200)]
        if not np.allclose(trees.predict(some), booster.predict(_whole(some)), rtol=0, atol=1e-4):
            raise NotImplementedError(f"scikit-learn {version('scikit-learn')}")
        return trees

    def predict(self, features: Floats) -> Floats:
        whole, rows = _whole(features), np.arange(len(features))
        total = np.full(len(features), self.start)
        for feature, threshold, leaf in zip(self.feature, self.threshold, self.leaf, strict=True):
            fork = np.zeros(len(features), dtype=int)
            while len(fork) and fork[0] < len(feature):
                fork = 2 * fork + 1 + (whole[rows, feature[fork]] > threshold[fork])
            total += leaf[fork - len(feature)]
        return total


def _complete(nodes: np.ndarray) -> tuple[Ints, Floats, Floats]:
    """A branch that ends early is continued with copies of its leaf."""
    order = [0]
    for place in range(_FORKS):
        node = nodes[order[place]]
        order += [order[place]] * 2 if node["is_leaf"] else [node["left"], node["right"]]
    forks = nodes[order[:_FORKS]]
    splits = forks["is_leaf"] == 0
    return forks["feature_idx"] * splits, forks["num_threshold"] * splits, nodes["value"][order[_FORKS:]]
