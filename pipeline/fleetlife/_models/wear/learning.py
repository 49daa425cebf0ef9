"""Learns the bend of age, or of value, under which a fleet's paths come closest to straight lines."""

from dataclasses import replace

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._base.obstacles import LEAST_PATHS, LEAST_READINGS
from fleetlife._models.wear.families import Curve
from fleetlife._models.wear.learnt_curve import KNOTS, LearntCurve
from fleetlife._models.wear.model import FINEST_SHARE
from fleetlife._models.wear.paths import Paths

_PATHS_AT_LAST_KNOT = 3  # paths that must have reached the last knot
_TAIL_KNOTS = 3  # the last ones, whose trend is carried on; a judgement
# Past the last knot, wear may speed up by about this share more than is seen, over as long a stretch.
_TAIL_DOUBT = 0.3
# Least squares takes a path's errors as independent and the knots as enough, which understates its error.
_UNDERSTATED = 1.5
_ROUNDS = 8  # a limit on time
_LONGEST_MOVE = 0.7  # in log slope: a round may double a slope, so that the search cannot overshoot far
_SETTLED = 0.01  # slopes that move by under 1% have converged
# The prior lets the log slope change by about so much from knot to knot, and that change by so much.
_USUAL_CHANGE, _USUAL_TURN = 0.7, 0.25
_CHANGES, _TURNS = (np.diff(np.eye(len(KNOTS)), order, axis=0) for order in (1, 2))
# The mean log slope is arbitrary, and is held at 0.
_SHARES = np.gradient(KNOTS) / np.gradient(KNOTS).sum()
_PRIOR = _CHANGES.T @ _CHANGES / _USUAL_CHANGE**2 + _TURNS.T @ _TURNS / _USUAL_TURN**2
_PRIOR += 1e4 * np.outer(_SHARES, _SHARES)
_LATE_AGAINST_USUAL = np.eye(len(KNOTS))[-2:].mean(axis=0) - _SHARES


def has_enough_to_learn(paths: Paths) -> bool:
    return bool(np.count_nonzero(paths.change_counts >= LEAST_READINGS - 1) >= LEAST_PATHS)


def learn_curve(straight: Curve, paths: Paths, margin: float) -> tuple[LearntCurve, LearntCurve]:
    """By Gauss and Newton's method: the best curve, and one whose late wear is a standard error faster."""
    # A step cuts a path in two, each with a line of its own.
    paths = replace(paths, label=np.cumsum(~paths.counts))
    curve, fitted = _over_covered_stretch(straight, paths), paths.value
    freedom = max(len(fitted) - 2 * len(paths) - len(KNOTS), 1)
    for _ in range(_ROUNDS):
        fitted, jacobian = _fit_lines(curve, paths, fitted)
        residual = paths.value - fitted
        variance = max(float(residual @ residual) / freedom, (FINEST_SHARE * margin) ** 2)
        precision = jacobian.T @ jacobian / variance + _PRIOR
        gradient = jacobian.T @ residual / variance - _PRIOR @ curve.log_slopes
        move: Floats = np.linalg.solve(precision, gradient)
        longest = float(np.abs(move).max())
        curve = _moved(curve, move / max(longest / _LONGEST_MOVE, 1.0))
        if longest < _SETTLED:
            break
    lean = np.linalg.solve(precision, _LATE_AGAINST_USUAL)
    faster = _moved(curve, _speed_sign(curve) * _UNDERSTATED * lean / np.sqrt(lean @ _LATE_AGAINST_USUAL))
    return curve, replace(faster, tail=faster.tail + float(np.hypot(_TAIL_DOUBT, faster.tail / 2)))


def _over_covered_stretch(straight: Curve, paths: Paths) -> LearntCurve:
    unbent = paths.age / straight.span if straight.bends == "time" else paths.value - straight.reference
    way = 1.0 if np.median(unbent[paths.last] - unbent[paths.first]) >= 0 else -1.0
    begin = way * float(np.quantile(way * unbent[paths.first], 0.25))
    reached = way * float(np.sort(way * unbent[paths.last])[-min(_PATHS_AT_LAST_KNOT, len(paths))])
    return LearntCurve(**vars(straight), begin=begin, length=reached - begin or 1.0)


def _speed_sign(curve: Curve) -> float:
    """A steep clock is fast wear, and a steep scale of values is slow wear."""
    return 1.0 if curve.bends == "time" else -1.0


def _moved(curve: LearntCurve, move: Floats) -> LearntCurve:
    log_slopes = curve.log_slopes + move
    speeds = np.exp(_speed_sign(curve) * (log_slopes[-_TAIL_KNOTS:] - log_slopes[-1]))
    # Wear that has been slowing is not trusted to go on doing so.
    tail = max(float(np.polyfit(KNOTS[-_TAIL_KNOTS:], speeds, 1)[0]), 0.0)
    return replace(curve, log_slopes=tuple(log_slopes.tolist()), tail=tail)


def _fit_lines(curve: LearntCurve, paths: Paths, near: Floats) -> tuple[Floats, Floats]:
    """Each reading's value on its path's own line, and how that moves with the log slopes.

    The scale is taken at the values `near`, last fitted: at the readings it would bend to their noise.
    """
    steepness, clock = curve.steepness(near), curve.clock(paths.age)
    weight = steepness[:, None] ** -2.0

    def total(columns: Floats) -> Floats:
        return paths.total(weight * columns).repeat(paths.sizes, axis=0)

    mass = total(np.ones(1))
    lever = clock[:, None] - total(clock[:, None]) / mass
    leverage = np.maximum(total(lever**2), 1e-24)

    def line_through(columns: Floats) -> Floats:
        return total(columns) / mass + lever * total(lever * columns) / leverage

    level = (curve.level(near) + steepness * (paths.value - near))[:, None]
    pull: Floats
    if curve.bends == "time":
        pull = total(lever * level) / leverage * curve.sensitivity(paths.age / curve.span)
    else:
        pull = -curve.sensitivity(near - curve.reference)
    return curve.value(line_through(level)[:, 0]), (pull - line_through(pull)) / steepness[:, None]
