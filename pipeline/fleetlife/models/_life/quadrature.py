"""Integrals of survival curves that have no closed form."""

from collections.abc import Callable

import numpy as np

from fleetlife.models._arrays import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


def integrate_over_log_time(survival: Callable[[Floats], Floats], edges: Floats) -> Floats:
    """The area from 0 to the last of `edges`. They rise along the last axis, from where the curve is 1."""
    logs = np.log(edges)
    middle, half = (logs[..., 1:] + logs[..., :-1]) / 2, np.diff(logs) / 2
    area = edges[..., 0]
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        t = np.exp(middle + node * half)
        area = area + weight * (half * t * survival(t)).sum(axis=-1)
    return area
