"""Residual life from a recent run of readings alone, for a life whose earlier course is unknown.

It learns from the fleet's own lives with their earlier readings hidden, and measures from the fleet's level.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, paired
from fleetlife._models.health.calibration import Calibration, KnownLives
from fleetlife._models.health.history import LEAST_EARLY, History, with_dead_sensors
from fleetlife._models.health.index import wear_of
from fleetlife._models.health.regressors import Kernel
from fleetlife._models.health.sensors import Drift, running_sum
from fleetlife._models.stored import StoredFloats

# All in horizons. Errors shrink as a window grows, so each band of extents has bounds of its own.
_BANDS = np.array([0.0, 0.1, 0.3, 0.6])
_LONGEST = 1.5  # a judgement: earlier readings say little of the present
_SPANS = (0.1, 0.35, _LONGEST)
_EXAMPLES, _LANDMARKS = 6_000, 150  # limits on time and on the size of models.json
_RIDGE = 0.03  # a judgement; it shares the weight among sensors that move together
_FAMILIAR = 0.5  # less near than this to any landmark, the index takes over from the kernel


@dataclass(frozen=True, eq=False)
class Windows:
    """A straight line through each sensor, over each span back from a window's last reading."""

    age: Floats
    extent: Floats  # its length, or less if it was read more sparsely than the fleet
    level: Floats  # (span, window, sensor)
    slope: Floats

    @classmethod
    def of(cls, history: History, drift: Drift, spacing: float, first: Ints, last: Ints) -> Self:
        age, values = history.age, drift.from_fleet(history.sensors)
        terms = np.column_stack([np.ones(len(age)), age, age**2, values, values * age[:, None]])
        sums = running_sum(terms, 1.0 * (history.since != np.arange(len(age))))
        extent = np.minimum(age[last] - age[first], 1.5 * spacing * (last - first))
        extent = extent.clip(max=_LONGEST).round(6)
        levels, slopes = [], []
        for span in _SPANS:
            start = np.maximum(first, _back(history, last, span))
            total = sums[last] - sums[start] + terms[start]
            count, when, square = np.hsplit(total[:, :3], 3)
            when, square = when / count, square / count
            level, product = np.hsplit(total[:, 3:] / count, 2)
            # The last term holds the slope down while readings are few or close together.
            slope = (product - when * level) / (square - when**2 + 0.02 / count)
            levels.append(level)
            slopes.append(slope)
        return cls(age[last], extent, np.array(levels), np.array(slopes))

    @property
    def band(self) -> Ints:
        return np.searchsorted(_BANDS, self.extent + 1e-5) - 1

    def features(self, weights: Floats, drift: Drift, chosen: Bools) -> Floats:
        level, slope = self.level[:, chosen], self.slope[:, chosen]
        ways = [drift.loading * drift.precision / drift.evidence.sum(), *drift.patterns]
        index = level @ weights
        columns = [*index, *(slope[1:] @ ways[0]), *(x[1] @ way for way in ways[1:] for x in (level, slope))]
        return np.column_stack([*columns, self.age[chosen], np.sqrt(self.extent[chosen])])


def _back(history: History, last: Ints, span: float | Floats) -> Ints:
    """The first row of the same life within `span` before each of `last`."""
    sought = paired(history.life[last], history.age[last] - (span + 1e-7))
    return np.searchsorted(paired(history.life, history.age), sought)


def _usual_spacing(history: History) -> float:
    steps = np.diff(history.age)[np.diff(history.since) == 0]
    return round(float(steps.mean()), 7) if len(steps) else 0.0


def _training_windows(history: History, known: Bools) -> tuple[Ints, Ints]:
    """The first and last rows of windows that end evenly over the known rows, with lengths in every band."""
    rows, random = np.flatnonzero(known), np.random.default_rng(0)
    count = min(_EXAMPLES, len(_BANDS) * len(rows))
    last = rows[np.arange(count) * len(rows) // max(count, 1)]
    # Squaring favours the short end of a band, where its errors are largest.
    place = np.arange(count) % len(_BANDS) + random.random(count) ** 2
    length = np.interp(place, np.arange(len(_BANDS) + 1), [*_BANDS, _LONGEST])
    return np.maximum(_back(history, last, length), history.since[last]), last


@dataclass(frozen=True, eq=False)
class WindowPredictor:
    weights: StoredFloats  # by sensor
    start: float
    kernel: Kernel

    @classmethod
    def fit(cls, windows: Windows, drift: Drift, left: Floats, weight: Floats, chosen: Bools) -> Self:
        from sklearn.linear_model import Ridge

        left, weight = left[chosen], weight[chosen]
        index = Ridge(alpha=_RIDGE * weight.sum())
        index.fit(windows.level[0, chosen], wear_of(left), sample_weight=weight)
        features = windows.features(index.coef_, drift, chosen)
        return cls(index.coef_, float(index.intercept_), Kernel.fit(features, left, weight, _LANDMARKS))

    def predict(self, windows: Windows, drift: Drift, chosen: Bools) -> Floats:
        features = windows.features(self.weights, drift, chosen)
        smooth, nearness = self.kernel.predict(features)
        # Far from every landmark the kernel returns to the fleet's mean, so the index alone takes over.
        grid = np.linspace(1, 0, 21)
        plain = np.interp(self.start + features[:, 0], wear_of(grid), grid)
        share = np.minimum(nearness / _FAMILIAR, 1.0) ** 2
        return (share * smooth + (1 - share) * np.minimum(plain, smooth)).clip(0, 1)


@dataclass(frozen=True, eq=False)
class WindowModel:
    spacing: float
    predictor: WindowPredictor
    # By band, with all sensors and with some dead. None where such a window is not worth using.
    complete: tuple[Calibration | None, ...]
    partial: tuple[Calibration | None, ...]

    @classmethod
    def fit(cls, history: History, drift: Drift, outcomes: KnownLives) -> Self | None:
        """None if too few units failed after the early span."""
        past_early = outcomes.known & (history.late | (history.age > drift.early_until - LEAST_EARLY))
        first, last = _training_windows(history, past_early)
        if not (outcomes := outcomes.take(last)).enough_failed:
            return None
        spacing = _usual_spacing(history)
        reduced, tried = with_dead_sensors(history, drift, within=0)
        windows, remaining = (Windows.of(read, drift, spacing, first, last) for read in (history, reduced))
        examples = windows, drift, outcomes.left, outcomes.weight
        held_out = np.zeros((2, len(last)))
        for train, test in outcomes.folds():
            predictor = WindowPredictor.fit(*examples, train)
            held_out[:, test] = [predictor.predict(read, drift, test) for read in (windows, remaining)]
        by_age, bands = outcomes.by_age(), windows.band == np.arange(len(_BANDS))[:, None]
        complete, partial = (
            tuple(outcomes.worthwhile_calibration(predicted, by_age, band & rows) for band in bands)
            for predicted, rows in zip(held_out, (outcomes.known, tried[last]), strict=True)
        )
        return cls(spacing, WindowPredictor.fit(*examples, outcomes.known), complete, partial)

    def predict(self, history: History, drift: Drift, last: Ints) -> tuple[Floats, Ints]:
        """The residual life from the unbroken run of readings up to each of `last`, and that run's band."""
        windows = Windows.of(history, drift, self.spacing, history.since[last], last)
        return self.predictor.predict(windows, drift, np.ones(len(last), dtype=bool)), windows.band
