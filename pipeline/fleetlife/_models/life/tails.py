"""Special functions and integrals that stay accurate where the tail probability itself underflows."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats

_ERFCX_OVERFLOWS_BELOW = -30.0
_NORMAL_FRACTION_FROM = 12.0  # beyond this the direct difference loses digits
_GAMMA_FRACTION_BELOW = -46.0  # log survival, about 1e-20; the same for the gamma law


def log_bell(z: Floats) -> Floats:
    """ln φ(z)."""
    return -0.5 * (z * z + math.log(2 * math.pi))


def mills(z: Floats) -> Floats:
    """Mills' ratio Φ(−z) / φ(z)."""
    return math.sqrt(math.pi / 2) * special.erfcx(z * math.sqrt(0.5))


def log_mills(z: Floats) -> Floats:
    held = np.maximum(z, _ERFCX_OVERFLOWS_BELOW)
    return np.where(z < held, -log_bell(z), np.log(mills(held)))


def normal_excess(z: Floats, order: int = 1) -> Floats:
    """Term `order` (1 or 2) of Laplace's fraction 1/mills = z + c1, c1 = 1/(z + c2).

    c1 is the mean residual life of a standard normal variable at z.
    """
    z = np.asarray(z)
    excess = 1 / mills(z) - z
    excess = np.array(excess if order == 1 else 1 / excess - z)
    far = z > _NORMAL_FRACTION_FROM
    if far.any():
        term, beyond = np.zeros(far.sum()), z[far]
        for depth in range(14, order - 1, -1):
            term = depth / (beyond + term)
        excess[far] = term
    return excess


def _gamma_fraction(a: Floats, x: Floats) -> Floats:
    """K in Legendre's fraction Γ(a, x) = x^a e^−x / (x + 1 − a − K)."""
    term = np.zeros_like(x)
    for depth in range(16, 0, -1):
        term = depth * (depth - a) / (x + 2 * depth + 1 - a - term)
    return term


def gamma_log_power(a: Floats, x: Floats) -> Floats:
    """ln of x times the density of a unit-scale gamma law."""
    return a * np.log(x) - x - special.gammaln(a)


def gamma_log_survival(a: Floats, x: Floats) -> Floats:
    below = special.gammainc(a, x)
    log_survival = np.array(np.log1p(-below))
    late = below > 0.99
    if late.any():
        a, x = (values[late] for values in np.broadcast_arrays(a, x))
        tail = np.log(special.gammaincc(a, x))
        if (far := tail < _GAMMA_FRACTION_BELOW).any():
            a, x = a[far], x[far]
            tail[far] = gamma_log_power(a, x) - np.log(x + 1 - a - _gamma_fraction(a, x))
        log_survival[late] = tail
    return log_survival


def gamma_tail(a: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
    """Log survival, log of x times the hazard, and mean residual life of a unit-scale gamma law at x."""
    log_survival = gamma_log_survival(a, x)
    log_rate = np.array(gamma_log_power(a, x) - log_survival)
    residual = np.array(a - x + np.exp(log_rate))
    far = (log_survival < _GAMMA_FRACTION_BELOW) & (x > a + 1)
    if far.any():
        a, x = (values[far] for values in np.broadcast_arrays(a, x))
        residual[far] = 1 - _gamma_fraction(a, x)
        log_rate[far] = np.log(x - a + residual[far])
    return log_survival, log_rate, residual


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
