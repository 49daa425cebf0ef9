"""Turns dense readings into robust means, over a step that suits their noise and their rate of wear.

No mean reaches across a sudden step. A path's last reading stays a point of its own, so that the path ends
where the unit was last seen, and news shows at once.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import NORMAL_90, NORMAL_MAD, Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife._models.wear.paths import Paths
from fleetlife._models.wear.screening import CURVE_ALLOWANCE, NEGLIGIBLE_SHARE, resolution

# The wear of one step is to be this many times the noise of its mean.
_WEAR_OVER_NOISE = 2.0
# A usual path keeps between so many points: enough to show its shape, and no more than can be told apart.
_FEWEST_POINTS, _MOST_POINTS = 20, 400
_LONGEST_DAYS = 30  # so that seasons still show
_LEAST_READINGS = 3  # in a step; with fewer, readings are not dense
_WINDOW = 5  # a median of so many sees through two stray readings in a row
_SURE = 5.0  # standard deviations, which normal noise passes once in two million readings
_LEAST_SIDE, _MOST_STEPS = 8, 4  # readings before a sudden step; such steps on a path


class Condensed(NamedTuple):
    paths: Paths  # `stepped` marks the first point after a sudden step
    point: Ints  # of each reading; -1 for a stray one, which is left out
    step: float

    def means(self, by_reading: Floats) -> Floats:
        used = self.point >= 0
        return np.bincount(self.point[used], by_reading[used]) / self.paths.averaged

    @property
    def last_readings(self) -> Ints:
        """The row of each point's last reading."""
        used = np.flatnonzero(self.point >= 0)
        return used[last_of_run(self.point[used])]


def condense(paths: Paths, day: Floats, margin: float) -> Condensed | None:
    """None where readings are not dense. `day` is each one's date, or NaN."""
    if paths.sizes.max() < _FEWEST_POINTS * _LEAST_READINGS:
        return None
    took = paths.changes(paths.age)
    if not (timed := ~paths.is_first & (took > 0)).any():
        return None
    gap = float(np.median(took[timed]))
    noise, level = _noise(paths), _running_median(paths)
    span, worn = (each[paths.last] - each[paths.first] for each in (paths.age, level))
    # Over n readings wear gains n · rate · gap, and the noise of their mean is noise / √n.
    wear_in_a_gap = max(np.abs(worn).sum() / span.sum() * gap, 1e-12 * margin)
    step = gap * (_WEAR_OVER_NOISE * noise / wear_in_a_gap) ** (2 / 3)
    usual_span = float(np.median(paths.each(span)))
    step = min(step, usual_span / _FEWEST_POINTS, _LONGEST_DAYS * _age_in_a_day(paths, day))
    step = max(step, usual_span / _MOST_POINTS)
    if step < _LEAST_READINGS * gap:
        return None

    least = NEGLIGIBLE_SHARE * margin
    off = paths.value - level
    far = np.abs(off) > max(_SURE * noise, least)
    # Nothing has yet contradicted the readings that end a path. Two on one side are a step.
    ending = paths.total_onwards(np.where(far, np.sign(off), 0)) * np.sign(off)
    ending = far & (ending == paths.each(paths.sizes) - paths.position)
    used = ~far | ending
    sound = paths.select(used)
    stepped = _sudden_steps(sound, max(round(step / gap), _LEAST_SIDE), noise, least)

    stretch = np.cumsum(sound.is_first | stepped) - 1
    from_end = sound.age[last_of_run(stretch)][stretch] - sound.age
    # Half a gap keeps evenly spaced readings off the edges of the steps.
    cell = np.where(last_of_run(sound.label), -1, (from_end + gap / 2) // step)
    opens = first_of_run(stretch, cell)
    averaged = np.diff(np.flatnonzero(opens), append=len(opens)).astype(float)
    point = np.full(len(used), -1)
    point[used] = np.cumsum(opens) - 1
    age, value = (np.bincount(point[used], each) / averaged for each in (sound.age, sound.value))
    return Condensed(Paths(sound.label[opens], age, value, stepped[opens], averaged), point, float(step))


def _noise(paths: Paths) -> float:
    """By the changes of the changes, in which steady wear cancels. Rounding is noise too."""
    bends = paths.changes(paths.changes(paths.value))[paths.position >= 2]
    return max(float(np.quantile(np.abs(bends), 0.8)) / NORMAL_90 / 6**0.5, resolution(paths.value) / 12**0.5)


def _running_median(paths: Paths) -> Floats:
    first, last = paths.each(paths.first), paths.each(paths.last)
    begin = np.maximum(np.minimum(np.arange(len(first)) - _WINDOW // 2, last + 1 - _WINDOW), first)
    window = paths.value[np.minimum(begin[:, None] + np.arange(_WINDOW), last[:, None])]
    return np.where(last - first >= _WINDOW - 1, np.median(window, axis=1), paths.value)


def _age_in_a_day(paths: Paths, day: Floats) -> float:
    """Infinite without dates."""
    days, took = paths.changes(day, np.nan), paths.changes(paths.age)
    dated = ~np.isnan(days)
    return float(took[dated].sum() / days[dated].sum()) if days[dated].sum() > 0 else np.inf


def _sudden_steps(paths: Paths, side: int, noise: float, least: float) -> Bools:
    """The readings from which the level has moved. The clearest of each stretch is taken first."""
    stepped = np.zeros(len(paths.age), dtype=bool)
    for _ in range(_MOST_STEPS):
        stretches = replace(paths, label=np.cumsum(paths.is_first | stepped))
        sureness = _step_sureness(stretches, side, noise, least)
        clearest = stretches.where_largest(sureness)
        if not (found := sureness[clearest] > _SURE).any():
            break
        stepped[clearest[found]] = True
    return stepped


def _step_sureness(paths: Paths, side: int, noise: float, least: float) -> Floats:
    """For each reading, in standard errors: how far the mean from it on is from the mean before it."""
    row, first, end = np.arange(len(paths.age)), paths.each(paths.first), paths.each(paths.last) + 1
    edges = [np.clip(row + side * place, first, end) for place in range(-2, 3)]
    counts = np.diff(edges, axis=0)

    def rises(values: Floats) -> Floats:
        """Between the means of four windows, two on each side of the reading."""
        total = np.r_[0, np.cumsum(values - values[first])]
        return np.diff(np.diff([total[edge] for edge in edges], axis=0) / np.maximum(counts, 1), axis=0)

    rise, took = rises(paths.value), rises(paths.age)
    rates = np.divide(rise, took, out=np.full_like(rise, np.nan), where=took > 0)
    rates[(2 * counts[:-1] < side) | (2 * counts[1:] < side)] = np.nan
    error = np.sqrt(1 / np.maximum(counts[1], 1) + 1 / counts[2])
    testable = (counts[1] >= 2) & (counts[2] >= 2)
    if np.isnan(rates[1]).all():
        return np.zeros(len(row))
    usual = float(np.nanmedian(rates[1]))
    # Noise that wanders, with the weather say, does not average out, and this scale allows for it.
    scale = max(NORMAL_MAD * float(np.nanmedian(np.abs(rates[1] - usual) * took[1] / error)), noise)
    # The rates on either side tell a bend from a step.
    slowest, fastest = (np.nan_to_num(pick(rates[0], rates[2]), nan=usual) for pick in (np.fmin, np.fmax))
    expected = np.clip(rise[1], np.minimum(slowest, usual) * took[1], np.maximum(fastest, usual) * took[1])
    size = np.abs(rise[1] - expected)
    abrupt = testable & (size > np.maximum(least, CURVE_ALLOWANCE * np.abs(expected)))
    return np.where(abrupt, size / (scale * error + 1e-300), 0.0)
