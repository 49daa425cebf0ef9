"""The record that defines a life distribution."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats

Formula = Callable[..., Floats]  # of an array and then the parameters, all broadcast together
Parameters = tuple[Floats, ...]

# Spans of working coordinates. A fit that leaves one has no optimum; a contour that meets its end is open.
LEVEL = (-1e6, 1e6)
LOG_LEVEL = (-200.0, 40.0)
LOG_STEEPNESS = (-6.0, 16.0)
# A steepness that enters as its square: the limiting law at 0 is then an ordinary stationary point.
FOLDED_STEEPNESS = (1e-6, 1e7)


class Anchor(NamedTuple):
    """Two ages taken from the failures. Working coordinates refer to them, which removes the time unit."""

    centre: Floats
    late: Floats


@dataclass(frozen=True)
class Paper:
    """Axes on which a family's laws are straight, or nearly so."""

    name: str
    log_age: bool
    height: Callable[[Floats], Floats]  # of the share that has failed


WEIBULL_PAPER = Paper("Weibull", True, lambda failed: np.log(-np.log1p(-failed)))
LOGNORMAL_PAPER = Paper("lognormal", True, special.ndtri)
NORMAL_PAPER = Paper("normal", False, special.ndtri)


@dataclass(frozen=True)
class Family:
    """Formulas run with floating-point warnings off, and must stay accurate far into the tail.

    Fits and contours move in working coordinates: a level at the anchor and a steepness. The two are nearly
    independent under any censoring, which the parameters themselves are not.
    """

    name: str
    parameters: tuple[str, ...]
    formula: str
    paper: Paper
    log_survival: Formula
    log_density: Formula
    log_hazard: Formula  # their difference, which cancels in the tail
    mean_residual_life: Formula
    age_at: Formula  # the age at which the cumulative hazard reaches the first argument
    from_working: Callable[..., Parameters]  # of an Anchor and then the coordinates
    to_working: Callable[..., Parameters]  # its inverse
    # Coordinates to search from, given the cumulative hazard at the centre and the slope on Weibull paper.
    starts: Callable[[Floats, Floats], list[Parameters]]
    spans: tuple[tuple[float, float], ...]
    # The obstacle where the steepness falls to its limit.
    flat_limit: str = ""
    age_at_is_exact: bool = True  # else it only starts a search
    signed: tuple[str, ...] = ()  # parameters that may be negative
    shares: tuple[str, ...] = ()  # parameters that lie below 1
    # Only a compound law, which contains the Weibull, has this: the obstacle where it fits no better.
    like_weibull: str = ""

    def allows(self, parameter: str, value: Floats) -> bool:
        least, most = -np.inf if parameter in self.signed else 0, 1 if parameter in self.shares else np.inf
        return bool(np.all((value > least) & (value < most)))


def normal_score(cumulative_hazard: Floats) -> Floats:
    """The z at which a standard normal law has this cumulative hazard."""
    return -special.ndtri_exp(-cumulative_hazard)


def unfolded(steepness: Floats) -> Floats:
    return np.maximum(np.abs(steepness), FOLDED_STEEPNESS[0])
