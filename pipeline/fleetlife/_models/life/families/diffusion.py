"""The diffusion laws: DN (inverse Gaussian) and DM (Birnbaum–Saunders).

With s = shape·√(scale·t), z = (t − scale)/s and w = (t + scale)/s, the two terms of the DN survival are
A = φ(z)·mills(z) and B = φ(z)·mills(w). In that form exp(2/shape²) never appears.
"""

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats
from fleetlife._base.obstacles import Obstacle
from fleetlife._models.life.families.normal import normal_line
from fleetlife._models.life.family import (
    FOLDED_STEEPNESS,
    LEVEL,
    LOGNORMAL_PAPER,
    Anchor,
    Family,
    Parameters,
    normal_score,
    unfolded,
)
from fleetlife._models.life.tails import log_bell, log_mills, mills, normal_excess

# Closer than this, a difference between z and w is taken from the derivative between them.
_CLOSE = 3e-5


def _scores(t: Floats, scale: Floats, shape: Floats) -> tuple[Floats, Floats, Floats]:
    spread = shape * np.sqrt(scale) * np.sqrt(t)
    return spread, (t - scale) / spread, (t + scale) / spread


def _dn_tail(t: Floats, scale: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """ln P, and ln(P / φ(z))."""
    spread, z, w = _scores(t, scale, shape)
    bell = log_bell(z)
    near, far = mills(np.abs(z)), mills(w)
    young = np.log1p(-np.exp(bell) * (near + far))
    old = np.log(near - far)
    is_young = z < 0
    gap = 2 * scale / spread
    close = gap < _CLOSE * np.maximum(z, 1)
    if np.any(close):
        middle = t / spread
        old = np.where(close, np.log(gap * mills(middle)) + np.log(normal_excess(middle)), old)
        is_young = is_young & ~close
    return np.where(is_young, young, old + bell), np.where(is_young, young - bell, old)


def _dn_log_density(t: Floats, scale: Floats, shape: Floats) -> Floats:
    return np.log(np.sqrt(scale) / shape) - 1.5 * np.log(t) + log_bell(_scores(t, scale, shape)[1])


def _dn_log_hazard(t: Floats, scale: Floats, shape: Floats) -> Floats:
    return np.log(np.sqrt(scale) / shape) - 1.5 * np.log(t) - _dn_tail(t, scale, shape)[1]


def _dn_mean_residual_life(age: Floats, scale: Floats, shape: Floats) -> Floats:
    spread, z, w = _scores(age, scale, shape)
    a, b = special.ndtr(-z), np.exp(log_bell(z)) * mills(w)
    young = ((scale - age) * a + (scale + age) * b) / (a - b)
    old = spread * (mills(z) * normal_excess(z) - mills(w) * normal_excess(w)) / (mills(z) - mills(w))
    close = 2 * scale / spread < _CLOSE * np.maximum(z, 1)
    return np.where(close, spread * normal_excess(age / spread, order=2), np.where(z < 0, young, old))


def _dm_log_density(t: Floats, scale: Floats, shape: Floats) -> Floats:
    _, z, w = _scores(t, scale, shape)
    return np.log(w / 2) - np.log(t) + log_bell(z)


def _dm_log_hazard(t: Floats, scale: Floats, shape: Floats) -> Floats:
    _, z, w = _scores(t, scale, shape)
    return np.log(w / 2) - np.log(t) - log_mills(z)


def _dm_mean_residual_life(age: Floats, scale: Floats, shape: Floats) -> Floats:
    spread, z, w = _scores(age, scale, shape)
    ahead = np.where(z < 0, scale - age + spread / mills(z), spread * normal_excess(z))
    return ahead + scale * shape**2 / 2 * (1 + mills(w) / mills(z))


def _dm_age_at(hazard: Floats, scale: Floats, shape: Floats) -> Floats:
    return scale * np.exp(2 * np.arcsinh(shape * normal_score(hazard) / 2))


def _from_working(anchor: Anchor, z: Floats, steepness: Floats) -> Parameters:
    shape = 1 / unfolded(steepness)
    return anchor.centre * np.exp(-2 * np.arcsinh(shape * z / 2)), shape


def _to_working(anchor: Anchor, scale: Floats, shape: Floats) -> Parameters:
    return _scores(anchor.centre, scale, shape)[1], 1 / shape


def _starts(level: Floats, slope: Floats) -> list[Parameters]:
    z, rise = normal_line(level, slope)
    return [(z, np.sqrt(np.maximum(rise**2 - z**2 / 4, rise**2 / 9)))]


DN = Family(
    name="dn",
    parameters=("scale", "shape"),
    formula="P(t) = Φ((scale − t)/s) − exp(2/shape²)·Φ(−(scale + t)/s), s = shape·√(scale·t)",
    paper=LOGNORMAL_PAPER,
    log_survival=lambda t, scale, shape: _dn_tail(t, scale, shape)[0],
    log_density=_dn_log_density,
    log_hazard=_dn_log_hazard,
    mean_residual_life=_dn_mean_residual_life,
    # DN fails between once and twice as often as DM.
    age_at=lambda hazard, scale, shape: _dm_age_at(hazard / (1 + shape / (1 + shape + hazard)), scale, shape),
    age_at_is_exact=False,
    from_working=_from_working,
    to_working=_to_working,
    starts=_starts,
    spans=(LEVEL, FOLDED_STEEPNESS),
    flat_limit=Obstacle.SHAPE_UNBOUNDED,
)

DM = Family(
    name="dm",
    parameters=("scale", "shape"),
    formula="P(t) = Φ((scale − t) / (shape·√(scale·t)))",
    paper=LOGNORMAL_PAPER,
    log_survival=lambda t, scale, shape: special.log_ndtr(
        (scale - t) / (shape * np.sqrt(scale) * np.sqrt(t))
    ),
    log_density=_dm_log_density,
    log_hazard=_dm_log_hazard,
    mean_residual_life=_dm_mean_residual_life,
    age_at=_dm_age_at,
    from_working=_from_working,
    to_working=_to_working,
    starts=_starts,
    spans=(LEVEL, FOLDED_STEEPNESS),
    flat_limit=Obstacle.SHAPE_UNBOUNDED,
)
