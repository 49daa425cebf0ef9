"""Scaled special functions that stay accurate where the tail probability itself underflows."""

import numpy as np
from scipy import special

from fleetlife.models._arrays import Floats

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)

_ERFCX_OVERFLOWS_BELOW = -30.0
_NORMAL_FRACTION_FROM = 12.0
_GAMMA_FRACTION_BELOW = 1e-20


def mills(z: Floats) -> Floats:
    """Mills' ratio Φ(−z) / φ(z)."""
    return np.sqrt(np.pi / 2) * special.erfcx(z * np.sqrt(0.5))


def log_mills(z: Floats) -> Floats:
    held = np.maximum(z, _ERFCX_OVERFLOWS_BELOW)
    return np.where(z < held, z * z / 2 + LOG_ROOT_TWO_PI, np.log(mills(held)))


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


def gamma_tail(a: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
    """Log survival, log of x times the hazard, and mean residual life of a unit-scale gamma law at x."""
    log_power = a * np.log(x) - x - special.gammaln(a)
    a, x = np.broadcast_arrays(a, x)
    below = special.gammainc(a, x)
    log_survival = np.array(np.log1p(-below))
    late = below > 0.99
    if late.any():
        log_survival[late] = np.log(special.gammaincc(a[late], x[late]))
    log_rate = np.array(log_power - log_survival)
    residual = np.array(a - x + np.exp(log_rate))
    far = (log_survival < np.log(_GAMMA_FRACTION_BELOW)) & (x > a + 1)
    if far.any():
        residual[far] = 1 - _gamma_fraction(a[far], x[far])
        log_rate[far] = np.log(x[far] - a[far] + residual[far])
        log_survival[far] = log_power[far] - log_rate[far]
    return log_survival, log_rate, residual
