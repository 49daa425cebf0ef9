"""Counts of events in operating time: the time by period, bounds on the mean between events, and alerts."""

import numpy as np
from scipy import special

from fleetlife._base.arrays import Bools, Floats
from fleetlife._models.life.law import quietly

# The share of reports on a steady fleet that may have any alert, however many parts it has.
FALSE_ALERTS = 0.05


def accrued(begin: Floats, end: Floats, gained: Floats, at: Floats) -> Floats:
    """The total by each time in `at`, of amounts that each accrue evenly from `begin` to `end`."""
    rate = gained / (end - begin)
    times = np.r_[begin, end]
    order = np.argsort(times, kind="stable")
    slope = np.maximum(np.cumsum(np.r_[rate, -rate][order]), 0)
    total = np.r_[0, np.cumsum(slope[:-1] * np.diff(times[order]))]
    return np.interp(at, times[order], total) if len(times) else np.zeros(len(at))


@quietly
def mean_between(time: Floats, events: Floats, confidence: float) -> tuple[Floats, Floats, Floats]:
    """The estimate and its one-sided chi-square bounds. With no event there is only the lower one."""
    figures = (
        time / events,
        time / special.gammaincinv(events + 1, confidence),
        time / special.gammaincinv(events, 1 - confidence),
    )
    mean, lower, upper = (np.where(np.isfinite(one) & (time > 0), one, np.nan) for one in figures)
    return mean, lower, upper


def excess_p_value(recent: float, total: float, share: float) -> float:
    """The chance of so many of all the failures being recent, when that `share` of them is expected to be.

    Taking the total as given allows for the level of the fitted law being an estimate.
    """
    return float(special.betainc(recent, total - recent + 1, share)) if recent else 1.0


def alerts(p_values: Floats) -> Bools:
    """Return which parts get an alert, by Holm's procedure. A part that could not be tested has NaN."""
    tested = np.isfinite(p_values)
    raised = np.zeros(len(p_values), dtype=bool)
    # Holm's first step is Bonferroni's. Most reports stop there, and are spared half a second of imports.
    if (p_values[tested] * tested.sum() <= FALSE_ALERTS).any():
        from statsmodels.stats.multitest import multipletests

        raised[tested] = multipletests(p_values[tested], FALSE_ALERTS, method="holm")[0]
    return raised
