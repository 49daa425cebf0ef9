"""A pool of repairable spares: how long the shop takes, and how many spares meet the demand meanwhile."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife._base.arrays import Bools, Floats


def fill_rate(spares: int, away: Floats, demand: Floats, failures_seen: float = np.inf) -> float:
    """Return the share of demands that find a spare on the shelf. The arrays have a value for each period.

    By Palm's theorem the number `away` is Poisson about its mean, whatever the law of the time in the shop.
    A mean that rests on so many `failures_seen` is itself in doubt, which makes that a negative binomial.
    """
    if not spares:
        return 0.0
    if np.isinf(failures_seen):
        fewer = special.gammaincc(spares, away)
    else:
        fewer = special.betainc(failures_seen, spares, failures_seen / (failures_seen + away))
    return float(np.average(fewer, weights=demand))


def least_pool(away: Floats, demand: Floats, service_level: float, failures_seen: float = np.inf) -> int:
    if not demand.any():
        return 0
    enough = 1
    while fill_rate(enough, away, demand, failures_seen) < service_level:
        enough *= 2
    too_few = enough // 2
    while enough - too_few > 1:
        middle = (enough + too_few) // 2
        meets = fill_rate(middle, away, demand, failures_seen) >= service_level
        too_few, enough = (too_few, middle) if meets else (middle, enough)
    return enough


class Turnaround(NamedTuple):
    days: float  # the mean, of those that come back
    lost_share: float


def turnaround(days: Floats, returned: Bools, is_open: Bools) -> Turnaround:
    """From stays that ended in a return, ended in scrapping, or are still open (Aalen and Johansen).

    A stay that has outlasted every return counts as lost.
    """
    order = np.lexsort([is_open, days])
    days, returned, ended = days[order], returned[order], ~is_open[order]
    at_risk = np.arange(len(days), 0, -1)
    staying = np.cumprod(np.r_[1, 1 - ended / at_risk])[:-1]
    back = staying * returned / at_risk
    return Turnaround(float(back @ days / back.sum()), float(np.clip(1 - back.sum(), 0, 1).round(9)))
