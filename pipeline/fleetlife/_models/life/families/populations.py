"""Two populations: a weak share of the units, beside a rest that fails later or not at all."""

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats
from fleetlife._base.obstacles import Obstacle
from fleetlife._models.life.families.weibull import WEIBULL
from fleetlife._models.life.family import LOG_LEVEL, WEIBULL_PAPER, Anchor, Family, Parameters

_LOG_ODDS = (-25.0, 12.0)  # of the weak share; beyond these there is in effect one population
# The likelihood grows without limit as one population closes in on a single failure. That spike is no fit.
_LOG_SHAPE = (-4.0, 3.5)


def _log_mixed(share: Floats, weak: Floats, rest: Floats | float) -> Floats:
    return np.logaddexp(np.log(share) + weak, np.log1p(-share) + rest)


def _log_survival(share: Floats, weak: Floats, rest: Floats | float) -> Floats:
    """From each population's log survival. While few have failed, their shares keep more digits."""
    failed = -share * np.expm1(weak) - (1 - share) * np.expm1(rest)
    return np.where(failed < 0.5, np.log1p(-failed), _log_mixed(share, weak, rest))


def _log_odds(failed_by: Floats, times: float) -> Floats:
    """Of a multiple of the share that has failed at this cumulative hazard."""
    return special.logit(np.minimum(-np.expm1(-failed_by) * times, 0.9))


def _weak_log_survival(t: Floats, share: Floats, *weak: Floats) -> Floats:
    return _log_survival(share, WEIBULL.log_survival(t, *weak), 0.0)


def _weak_log_density(t: Floats, share: Floats, *weak: Floats) -> Floats:
    return np.log(share) + WEIBULL.log_density(t, *weak)


def _weak_age_at(hazard: Floats, share: Floats, *weak: Floats) -> Floats:
    return WEIBULL.age_at(-np.log1p(np.maximum(np.expm1(-hazard) / share, -1.0)), *weak)


WEAK_SHARE = Family(
    name="weak_share",
    parameters=("share", "shape", "scale"),
    formula="P(t) = 1 − share + share·exp(−(t/scale)^shape)",
    paper=WEIBULL_PAPER,
    log_survival=_weak_log_survival,
    log_density=_weak_log_density,
    log_hazard=lambda t, *values: _weak_log_density(t, *values) - _weak_log_survival(t, *values),
    mean_residual_life=lambda age, *values: np.full(np.broadcast(age, *values).shape, np.inf) + age,
    age_at=_weak_age_at,
    from_working=lambda anchor, odds, *weak: (special.expit(odds), *WEIBULL.from_working(anchor, *weak)),
    to_working=lambda anchor, share, *weak: (special.logit(share), *WEIBULL.to_working(anchor, *weak)),
    starts=lambda level, slope: [
        (_log_odds(level, times), np.full_like(level, weak_level), np.log(slope * steeper))
        for times, weak_level, steeper in ((2.0, -0.5, 2.0), (5.0, -1.5, 1.2))
    ],
    spans=(_LOG_ODDS, LOG_LEVEL, _LOG_SHAPE),
    shares=("share",),
    like_weibull=Obstacle.ONE_POPULATION,
)


def _each(formula: str, x: Floats, values: Parameters) -> tuple[Floats, Floats]:
    return getattr(WEIBULL, formula)(x, *values[:2]), getattr(WEIBULL, formula)(x, *values[2:])


def _surviving_odds(t: Floats, share: Floats, values: Parameters) -> Floats:
    """The log odds that a unit which has reached `t` is a weak one."""
    weak, main = _each("log_survival", t, values)
    return special.logit(share) + np.nan_to_num(weak - main)


def _log_hazard(t: Floats, share: Floats, *values: Floats) -> Floats:
    odds, (weak, main) = _surviving_odds(t, share, values), _each("log_hazard", t, values)
    return np.logaddexp(special.log_expit(odds) + weak, special.log_expit(-odds) + main)


def _mean_residual_life(age: Floats, share: Floats, *values: Floats) -> Floats:
    odds, (weak, main) = _surviving_odds(age, share, values), _each("mean_residual_life", age, values)
    return special.expit(odds) * weak + special.expit(-odds) * main


def _from_working(anchor: Anchor, odds: Floats, *working: Floats) -> Parameters:
    first = WEIBULL.from_working(anchor, *working[:2])
    second = WEIBULL.from_working(Anchor(anchor.late, anchor.late), *working[2:])
    ordered = first[1] <= second[1]
    pairs = zip(first + second, second + first, strict=True)
    return special.expit(np.where(ordered, odds, -odds)), *(np.where(ordered, *pair) for pair in pairs)


def _to_working(anchor: Anchor, share: Floats, *values: Floats) -> Parameters:
    late = Anchor(anchor.late, anchor.late)
    return (
        special.logit(share),
        *WEIBULL.to_working(anchor, *values[:2]),
        *WEIBULL.to_working(late, *values[2:]),
    )


def _starts(level: Floats, slope: Floats) -> list[Parameters]:
    return [
        (_log_odds(level, times), np.full_like(level, weak), np.log(1.5 * slope), np.log(level * main),
         np.log(slope * steeper))
        for times, weak, main, steeper in ((0.4, 2.0, 2.0, 2.0), (1.2, 0.5, 1.0, 4.0))
    ]  # fmt: skip


MIXTURE = Family(
    name="mixture",
    parameters=("share", "weak_shape", "weak_scale", "main_shape", "main_scale"),
    formula="P(t) = share·exp(−(t/weak_scale)^weak_shape) + (1 − share)·exp(−(t/main_scale)^main_shape)",
    paper=WEIBULL_PAPER,
    log_survival=lambda t, share, *values: _log_survival(share, *_each("log_survival", t, values)),
    log_density=lambda t, share, *values: _log_mixed(share, *_each("log_density", t, values)),
    log_hazard=_log_hazard,
    mean_residual_life=_mean_residual_life,
    age_at=lambda hazard, share, *values: np.minimum(*_each("age_at", hazard, values)),
    age_at_is_exact=False,
    from_working=_from_working,
    to_working=_to_working,
    starts=_starts,
    spans=(_LOG_ODDS, LOG_LEVEL, _LOG_SHAPE, LOG_LEVEL, _LOG_SHAPE),
    shares=("share",),
    like_weibull=Obstacle.ONE_POPULATION,
)
