"""Two competing Weibull causes: early or sudden failures, and wear-out."""

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._base.obstacles import Obstacle
from fleetlife._models.life.families.weibull import WEIBULL
from fleetlife._models.life.family import LOG_LEVEL, WEIBULL_PAPER, Anchor, Family, Parameters
from fleetlife._models.life.tails import integrate_over_log_time

# The likelihood grows without limit as the wear-out closes in on the oldest failure. That spike is no fit.
_LOG_SHAPE = (-4.0, 6.0)
# Further cumulative hazard of either cause at the edges of the quadrature's panels.
_PANEL_HAZARDS = np.r_[np.geomspace(1e-11, 0.1, 11), 0.4, 1.2, 3, 7, 15, 30, 60, 120]


def _log_survival(t: Floats, *parameters: Floats) -> Floats:
    return WEIBULL.log_survival(t, *parameters[:2]) + WEIBULL.log_survival(t, *parameters[2:])


def _log_hazard(t: Floats, *parameters: Floats) -> Floats:
    return np.logaddexp(WEIBULL.log_hazard(t, *parameters[:2]), WEIBULL.log_hazard(t, *parameters[2:]))


def _age_at(hazard: Floats, *parameters: Floats) -> Floats:
    return np.minimum(WEIBULL.age_at(hazard, *parameters[:2]), WEIBULL.age_at(hazard, *parameters[2:]))


def _time_to_gain(hazard: Floats, age: Floats, shape: Floats, scale: Floats) -> Floats:
    spent = -WEIBULL.log_survival(age, shape, scale)
    old = age * np.expm1(np.log1p(hazard / spent) / shape)
    return np.where(spent > hazard, old, WEIBULL.age_at(spent + hazard, shape, scale) - age)


def _gained(time: Floats, age: Floats, shape: Floats, scale: Floats) -> Floats:
    share = -np.expm1(-shape * np.log1p(time / age))
    return -WEIBULL.log_survival(age + time, shape, scale) * share


def _mean_residual_life(age: Floats, *parameters: Floats) -> Floats:
    age, *columns = (values[..., None] for values in np.broadcast_arrays(age, *parameters))
    early, wear = columns[:2], columns[2:]
    edges = [_time_to_gain(_PANEL_HAZARDS, age, *cause) for cause in (early, wear)]
    end = np.minimum(edges[0][..., -1:], edges[1][..., -1:])
    panels = np.sort(np.clip(np.concatenate(edges, axis=-1), end * 1e-200, end), axis=-1)
    mean = integrate_over_log_time(
        lambda t: np.exp(-_gained(t, age, *early) - _gained(t, age, *wear)), panels
    )
    return np.where(end[..., 0] == 0, 0.0, mean)


def _from_working(anchor: Anchor, *working: Floats) -> Parameters:
    first = WEIBULL.from_working(anchor, *working[:2])
    second = WEIBULL.from_working(Anchor(anchor.late, anchor.late), *working[2:])
    ordered = first[0] <= second[0]
    return tuple(
        np.where(ordered, one, other) for one, other in zip(first + second, second + first, strict=True)
    )


def _to_working(anchor: Anchor, *parameters: Floats) -> Parameters:
    late = Anchor(anchor.late, anchor.late)
    return WEIBULL.to_working(anchor, *parameters[:2]) + WEIBULL.to_working(late, *parameters[2:])


def _starts(level: Floats, slope: Floats) -> list[Parameters]:
    return [
        (np.log(level * early), np.log(slope * flatter), np.log(level * wear), np.log(slope * steeper))
        for early, flatter, wear, steeper in (
            (0.6, 0.6, 1.0, 4.0),
            (0.9, 0.9, 0.5, 20.0),
            (0.2, 0.4, 2.0, 1.6),
        )
    ]


BATHTUB = Family(
    name="bathtub",
    parameters=("early_shape", "early_scale", "wear_shape", "wear_scale"),
    formula="P(t) = exp(−(t/early_scale)^early_shape − (t/wear_scale)^wear_shape)",
    paper=WEIBULL_PAPER,
    log_survival=_log_survival,
    log_density=lambda t, *parameters: _log_hazard(t, *parameters) + _log_survival(t, *parameters),
    log_hazard=_log_hazard,
    mean_residual_life=_mean_residual_life,
    age_at=_age_at,
    age_at_is_exact=False,
    from_working=_from_working,
    to_working=_to_working,
    starts=_starts,
    spans=(LOG_LEVEL, _LOG_SHAPE, LOG_LEVEL, _LOG_SHAPE),
    like_weibull=Obstacle.ONE_CAUSE,
)
