"""Sensors on one scale: corrected for operating conditions, and as drift from the unit's own early level."""

from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Self

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run
from fleetlife._models.stored import StoredFloats

_MOST_REGIMES = 12  # a judgement: conditions with more clusters get one smooth surface
# Conditions fall into regimes if every reading is this close to one, in standard deviations.
_REGIME_RADIUS = 0.1
_FEWEST_IN_REGIME = 20  # readings, to give a level and a spread; a judgement
# Variation below this share of a sensor's size is rounding error.
_CONSTANT = 1e-10


@dataclass(frozen=True, eq=False)
class Correction:
    """A level and a spread for each of a few distinct regimes, or else one quadratic surface."""

    centre: StoredFloats  # by condition
    spread: StoredFloats
    regimes: StoredFloats  # (regime, condition), standardised; none for a surface
    effects: StoredFloats  # (term, sensor)
    scale: StoredFloats  # (regime, sensor); 0 for a sensor that is constant there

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


# Times are in horizons, so that the time unit changes nothing.
_EARLY_SPAN = 0.3
# The fleet's early level counts as this many of the unit's own readings.
_FLEET_READINGS = 1.0
# A reading further out than this many standard deviations is a glitch, and is held there.
_WILDEST = 8.0
# A pattern counts if its variance is this many times that of the noise.
_MOST_PATTERNS, _ABOVE_NOISE = 3, 3.0


@dataclass(frozen=True, eq=False)
class Drift:
    early_until: float
    fleet_level: StoredFloats  # by sensor
    loading: StoredFloats  # the drift of a unit at its end of life
    precision: StoredFloats  # 1 / the variance around that
    patterns: StoredFloats  # (pattern, sensor): the main ways in which sensors drift together

    @classmethod
    def fit(cls, life: Ints, age: Floats, sensors: Floats, wear: Floats) -> Self:
        """`wear` runs from 0 to 1 over a life's last horizon, and is NaN where it is unknown."""
        early_until = round(float(np.median(age[first_of_run(life)])) + _EARLY_SPAN, 6) + 1e-7
        sensors = sensors.clip(-_WILDEST, _WILDEST)
        level = _mean(sensors[age <= early_until])
        drift = sensors - _baseline(life, age <= early_until, sensors, level)
        wear = np.where(np.isfinite(drift), wear[:, None], np.nan)
        loading = _mean(drift * wear) / np.maximum(_mean(wear**2), 1e-9)
        precision = 1 / np.maximum(_mean((drift - loading * wear) ** 2), 1e-6)
        model = cls(early_until, level, loading, precision, np.empty((0, len(level))))
        return replace(model, patterns=_patterns(life, *model.of(life, age, sensors)[1:]))

    @property
    def evidence(self) -> Floats:
        """How much each sensor says of wear."""
        return self.loading**2 * self.precision + 1e-12

    def of(self, life: Ints, age: Floats, sensors: Floats) -> tuple[Floats, Floats, Floats]:
        """The early level, the drift from it, and the share of all sensors' evidence that each row holds."""
        sensors = sensors.clip(-_WILDEST, _WILDEST)
        baseline = _baseline(life, age <= self.early_until, sensors, self.fleet_level)
        return baseline, *self._filled(sensors - baseline)

    def from_fleet(self, sensors: Floats) -> Floats:
        """The drift from the fleet's early level."""
        return self._filled(sensors.clip(-_WILDEST, _WILDEST) - self.fleet_level)[0]

    def _filled(self, drift: Floats) -> tuple[Floats, Floats]:
        """A missing sensor drifts as the others say it should: left at zero, it would look healthy."""
        seen = np.isfinite(drift)
        held = np.maximum(seen @ self.evidence, 1e-12)
        wear = np.nan_to_num(drift) @ (self.loading * self.precision) / held
        return np.where(seen, drift, wear[:, None] * self.loading), held / self.evidence.sum()


def smoothed(life: Ints, age: Floats, values: Floats, weight: Floats, span: float) -> Floats:
    """The mean of each life's values so far, in which a reading counts for less the longer ago it was."""
    decay = np.where(first_of_run(life), 0.0, np.exp(-np.maximum(np.diff(age, prepend=0.0), 0.0) / span))
    sums = running_sum(np.column_stack([weight, values * weight[:, None]]), decay)
    return sums[:, 1:] / sums[:, :1]


def running_sum(values: Floats, decay: Floats) -> Floats:
    """sum[i] = values[i] + decay[i] * sum[i - 1], by doubling: a few passes for any number of lives."""
    sums, decay, reach = values.astype(float), decay.astype(float), 1
    while decay.any():
        sums[reach:] += decay[reach:, None] * sums[:-reach]
        decay[reach:] = decay[reach:] * decay[:-reach]
        reach *= 2
    return sums


def _baseline(life: Ints, early: Bools, sensors: Floats, fleet_level: Floats) -> Floats:
    """A unit that was first read late in life has only the fleet's level to go by."""
    counts, goes_on = early[:, None] & np.isfinite(sensors), ~first_of_run(life) * 1.0
    total = running_sum(np.where(counts, sensors - fleet_level, 0.0), goes_on)
    return fleet_level + total / (running_sum(counts * 1.0, goes_on) + _FLEET_READINGS)


def _patterns(life: Ints, drift: Floats, evidence: Floats) -> Floats:
    """Principal components in units of noise. They tell one kind of fault from another."""
    steps = (np.diff(drift, axis=0) ** 2)[life[1:] == life[:-1]]
    noise = np.sqrt(np.maximum(_mean(steps) / 2, 1e-3))
    variance, ways = np.linalg.eigh((drift / noise).T @ (drift / noise * evidence[:, None]) / evidence.sum())
    main = np.flatnonzero(variance > _ABOVE_NOISE)[::-1][:_MOST_PATTERNS]
    ways = ways[:, main].T
    sign = np.sign(ways[np.arange(len(ways)), np.abs(ways).argmax(axis=1)])
    return ways / noise * (sign / np.sqrt(variance[main]))[:, None]


def _mean(values: Floats) -> Floats:
    return np.nansum(values, axis=0) / np.maximum(np.isfinite(values).sum(axis=0), 1)
