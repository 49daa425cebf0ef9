"""Takes the effect of operating conditions out of the sensors, and puts them on one scale."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Self

import numpy as np

from fleetlife.models._arrays import Floats, Ints

_MOST_REGIMES = 12
# Conditions fall into regimes if every reading is this close to one, in standard deviations.
_REGIME_RADIUS = 0.1
_FEWEST_IN_REGIME = 20
# Variation below this share of a sensor's size is rounding error.
_CONSTANT = 1e-10


@dataclass(frozen=True, eq=False)
class Correction:
    """A level and a spread for each of a few distinct regimes, or else one quadratic surface."""

    centre: Floats  # by condition
    spread: Floats
    regimes: Floats  # (regime, condition), standardised; none for a surface
    effects: Floats  # (term, sensor)
    scale: Floats  # (regime, sensor); 0 for a sensor that is constant there

    @classmethod
    def fit(cls, values: Floats, conditions: Floats) -> Self:
        """No condition may be missing."""
        centre, spread = conditions.mean(axis=0), conditions.std(axis=0)
        spread = np.where(spread > _CONSTANT * np.abs(centre), spread, 0.0)
        standard = _divided(conditions - centre, spread)
        regimes = _regimes(standard)
        terms, regime = _terms(standard, regimes)
        effects, scale = [], []
        for sensor in values.T:
            seen = np.isfinite(sensor)
            # Fitting about a typical value keeps a constant sensor's residuals exactly zero.
            typical = np.median(sensor[seen]) if seen.any() else 0.0
            effect = np.linalg.lstsq(terms[seen], sensor[seen] - typical, rcond=1e-8)[0]
            squares = (sensor[seen] - typical - terms[seen] @ effect) ** 2
            size = max(len(regimes), 1)
            readings = np.bincount(regime[seen], minlength=size).clip(1)
            own = np.sqrt(np.bincount(regime[seen], squares, size) / readings)
            effect[:size] += typical
            effects.append(effect)
            scale.append(np.where(own > _CONSTANT * np.abs(sensor[seen]).max(initial=0), own, 0.0))
        return cls(centre, spread, regimes, np.transpose(effects), np.transpose(scale))

    def apply(self, values: Floats, conditions: Floats) -> Floats:
        """Standardised residuals. NaN where a sensor says nothing, or the conditions are unknown or new."""
        standard = _divided(conditions - self.centre, self.spread)
        terms, regime = _terms(np.nan_to_num(standard), self.regimes)
        known = np.isfinite(conditions.sum(axis=1))
        if len(self.regimes):
            known &= np.linalg.norm(standard - self.regimes[regime], axis=1) <= 2 * _REGIME_RADIUS
        scale = self.scale[regime]
        return (values - terms @ self.effects) / np.where(known[:, None] & (scale > 0), scale, np.nan)


def _divided(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, np.inf)


def _regimes(standard: Floats) -> Floats:
    """The centres of a few tight, well separated clusters; none if the conditions vary freely."""
    centres: list[Floats] = []
    left = standard
    while len(left) and len(centres) < _MOST_REGIMES:
        distance = np.linalg.norm(left - left[0], axis=1)
        near = distance <= _REGIME_RADIUS
        if near.sum() < _FEWEST_IN_REGIME or (distance[~near] <= 2 * _REGIME_RADIUS).any():
            break
        centres.append(left[near].mean(axis=0))
        left = left[~near]
    return standard[:0] if len(left) else np.array(centres)


def _terms(standard: Floats, regimes: Floats) -> tuple[Floats, Ints]:
    if len(regimes):
        regime = np.argmin([np.linalg.norm(standard - centre, axis=1) for centre in regimes], axis=0)
        return np.eye(len(regimes))[regime], regime
    factors = [np.ones(len(standard)), *standard.T]
    terms = [first * second for first, second in combinations_with_replacement(factors, 2)]
    return np.column_stack(terms), np.zeros(len(standard), dtype=int)
