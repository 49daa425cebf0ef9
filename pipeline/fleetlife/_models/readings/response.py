"""How a reading moves, reversibly, with conditions such as temperature.

    reading = the path's own curve + slopes · conditions + wear that the conditions have added up + noise

The third term keeps wear that really is faster in the heat from being taken for a reversible response.
"""

from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import NORMAL_MAD, Floats
from fleetlife._models.wear.paths import Paths

_ROUNDS = 4  # of reweighting; a limit on time
_MOST_READINGS = 200_000  # a limit on time
_FEWEST_FOR_A_BEND = 8  # readings of a path
_BISQUARE = 4.685  # Tukey's constant, which keeps 95% of the efficiency under normal noise
_MOST_CARRIED = 0.98  # the correlation of one residual with the next


class Response(NamedTuple):
    """By condition. One that never changes within a path has the slope 0 and an infinite error."""

    slopes: Floats
    errors: Floats


def estimate_response(paths: Paths, conditions: Floats, margin: float) -> Response:
    """`conditions` has a column for each. A slope is shrunk towards 0 as far as it is in doubt."""
    count = conditions.shape[1]
    used = np.isfinite(conditions).all(axis=1) & (paths.label % -(-len(paths.age) // _MOST_READINGS) == 0)
    paths, conditions = paths.select(used), conditions[used]
    freedom = len(paths.age) - 2 * len(paths) - np.sum(paths.sizes >= _FEWEST_FOR_A_BEND) - 2 * count
    if freedom < 2:
        return Response(np.zeros(count), np.full(count, np.inf))

    centred = conditions - conditions.mean(axis=0)
    terms = np.column_stack([centred, _added_up(paths, centred)])
    sizes = np.where(terms.std(axis=0) > 0, terms.std(axis=0), 1.0)
    columns, curve = np.column_stack([terms / sizes, paths.value]), _own_curve(paths)
    finest = 1e-6 * margin

    # Changes come first, being safe from steps and bends. Then the data say how much a residual carries.
    carried = _MOST_CARRIED
    weight = _robust_weights(paths.changes(paths.value, paths.value[paths.first]), margin / 10)
    for _ in range(_ROUNDS):
        whitened, whitened_curve = (_whitened(paths, each, carried) for each in (columns, curve))
        shapes = _shapes(paths, whitened_curve, whitened, weight)
        rest = whitened - np.einsum("nb,nbc->nc", whitened_curve, shapes)
        information = rest[:, :-1].T * weight @ rest[:, :-1]
        inverse = np.linalg.inv(information + 1e-9 * len(rest) * np.eye(2 * count))
        slopes = inverse @ (rest[:, :-1].T @ (weight * rest[:, -1]))
        residual = rest[:, -1] - rest[:, :-1] @ slopes
        variance = max(weight @ residual**2 / freedom, finest**2)

        misfit = (columns - np.einsum("nb,nbc->nc", curve, shapes)) @ np.r_[-slopes, 1]
        steps = _scale(paths.changes(misfit)[~paths.is_first], finest)
        carried = float(np.clip(1 - steps**2 / (2 * _scale(misfit, finest) ** 2), 0, _MOST_CARRIED))
        weight = _robust_weights(_whitened(paths, misfit[:, None], carried)[:, 0], margin / 100)

    slopes = slopes[:count] / sizes[:count]
    errors = np.sqrt(variance * np.diag(inverse))[:count] / sizes[:count]
    varies = np.diag(information)[:count] > 1e-6 * len(rest)
    return Response(varies * slopes**3 / (slopes**2 + errors**2), np.where(varies, errors, np.inf))


def _added_up(paths: Paths, centred: Floats) -> Floats:
    """Each condition summed over the path's time so far, and signed the way that the path wears."""
    took = np.where(paths.is_first, 0.0, paths.changes(paths.age))
    total = np.cumsum((centred + np.roll(centred, 1, axis=0)) / 2 * took[:, None], axis=0)
    age = paths.age - paths.each(paths.total(paths.age) / paths.sizes)
    way = np.sign(paths.total(age * paths.value))
    return (total - total[paths.each(paths.first)]) * paths.each(way)[:, None]


def _own_curve(paths: Paths) -> Floats:
    """The terms of a line, or of a parabola where a path has readings enough."""
    begin, end = paths.each(paths.age[paths.first]), paths.each(paths.age[paths.last])
    place = np.divide(2 * paths.age - begin - end, end - begin, out=np.zeros_like(end), where=end > begin)
    bends = paths.each(paths.sizes >= _FEWEST_FOR_A_BEND)
    return np.column_stack([np.ones_like(place), place, np.where(bends, place**2, 0.0)])


def _whitened(paths: Paths, columns: Floats, carried: float) -> Floats:
    """Prais and Winsten's transform, after which residuals are independent."""
    later = columns - carried * np.roll(columns, 1, axis=0)
    return np.where(paths.is_first[:, None], np.sqrt(1 - carried**2) * columns, later)


def _shapes(paths: Paths, curve: Floats, columns: Floats, weight: Floats) -> Floats:
    """For each reading, its path's least-squares coefficients of each column on `curve`."""
    weighted = (curve * weight[:, None])[:, :, None]
    normal, pull = (paths.total(weighted * each[:, None, :]) for each in (curve, columns))
    return (np.linalg.pinv(normal, hermitian=True) @ pull).repeat(paths.sizes, axis=0)


def _scale(residuals: Floats, least: float) -> float:
    return max(NORMAL_MAD * float(np.median(np.abs(residuals - np.median(residuals)))), least)


def _robust_weights(residuals: Floats, least_scale: float) -> Floats:
    off = (residuals - np.median(residuals)) / (_BISQUARE * _scale(residuals, least_scale))
    return np.maximum(1 - off**2, 0) ** 2
