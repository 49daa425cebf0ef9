"""From a reliability requirement to the figure to design for, under P(t) = exp(−θ·t^shape)."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class DesignFigures:
    theta_max: float
    inverse_theta: float  # often quoted as the mean time to failure, which it is only at shape 1
    scale: float
    mean_life: float


def design_figures(survival: float, duration: float, shape: float, age: float = 0.0) -> DesignFigures:
    """The weakest law under which a unit of this `age` lasts `duration` more with probability `survival`."""
    # (age + duration)^shape − age^shape, which cancels as written for an old unit on a short mission.
    share = -math.expm1(-shape * math.log1p(duration / age)) if age else 1.0
    log_inverse = shape * math.log(age + duration) + math.log(share / -math.log(survival))
    log_scale = log_inverse / shape
    logs = -log_inverse, log_inverse, log_scale, log_scale + math.lgamma(1 + 1 / shape)
    return DesignFigures(*map(math.exp, logs))
