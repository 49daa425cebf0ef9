"""Whether a fitted law describes the data at all.

Age is cut into bands in which the law expects equally many failures. The data's own hazard in each band,
as in a life table, is set against the law's by a likelihood ratio. That holds under any censoring and
truncation.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetlife.models._arrays import Floats
from fleetlife.models._life.law import Law, quietly
from fleetlife.models._life.sample import LifeSample

_FEWEST_FAILURES = 10
_FALSE_ALARMS = 0.01
# Large samples reject every law. A misfit counts once the hazard is typically out by this share.
_MATERIAL = 0.15


@dataclass(frozen=True)
class Adequacy:
    p_value: float
    hazard_error: float  # root mean square of the log ratio of the data's hazard to the law's

    @property
    def poor(self) -> bool:
        return self.p_value < _FALSE_ALARMS and self.hazard_error > _MATERIAL


def _exposure(clock: Floats, weight: Floats, edges: Floats) -> Floats:
    """The weighted sum of min(clock, edge) for each edge. `clock` is sorted."""
    passed = np.searchsorted(clock, edges)
    spent, gone = np.r_[0.0, np.cumsum(weight * clock)], np.r_[0.0, np.cumsum(weight)]
    return spent[passed] + edges * (gone[-1] - gone[passed])


def _profile_gain(seen: Floats, exposure: Floats, overlap: Floats, count: Floats) -> float:
    """The rise in log-likelihood when each band's hazard gets its own factor.

    Failures between inspections are shared out among the bands that they overlap by expectation–maximisation.
    """

    def height(factor: Floats) -> float:
        between = count @ np.log(-np.expm1(-overlap @ factor))
        return float(special.xlogy(seen, factor).sum() - exposure @ factor + between)

    factor = np.ones(len(seen))
    at_risk = np.maximum(exposure + count @ overlap, 1e-300)
    for _ in range(200):
        shared = factor * ((count / -np.expm1(-overlap @ factor)) @ overlap)
        previous, factor = factor, (seen + shared) / at_risk
        if np.abs(factor - previous).max() < 1e-4:
            break
    return max(height(factor) - height(np.ones(len(seen))), 0.0)


@quietly
def check_adequacy(law: Law, sample: LifeSample) -> Adequacy | None:
    """None where the failures are too few to tell."""
    failures = sample.failures[0]
    if failures < _FEWEST_FAILURES:
        return None
    # On the clock of the law's cumulative hazard, the law expects one failure per unit of exposure.
    exact, (low, high), survived, entered = (
        -law.log_survival(ages)
        for ages in (sample.exact.age, sample.intervals.ages, sample.survived.age, sample.entered.age)
    )
    clock = np.concatenate([exact, low, survived, entered])
    weight = np.concatenate(
        [sample.exact.count, sample.intervals.count, sample.survived.count, -sample.entered.count]
    )
    order = np.argsort(clock, kind="stable")
    clock, weight, count = clock[order], weight[order], sample.intervals.count
    marks = np.unique(np.r_[0.0, clock, high])
    bands = int(np.clip(np.sqrt(failures), len(law.values) + 2, 10))
    # Exposure is piecewise linear between the marks, so this splits it evenly.
    total = _exposure(clock, weight, marks)
    edges = np.interp(np.linspace(0, total[-1], bands + 1), total, marks)
    edges[0], edges[-1] = 0.0, marks[-1]
    band = np.searchsorted(edges[1:-1], exact)
    gain = _profile_gain(
        seen=np.bincount(band, sample.exact.count, bands).astype(float),
        exposure=np.diff(_exposure(clock, weight, edges)),
        overlap=np.diff(np.clip(edges, low[:, None], high[:, None])),
        count=count,
    )
    # Each fitted parameter removes between none and one degree of freedom; counting one in all is cautious.
    return Adequacy(float(special.chdtrc(bands - 1, 2 * gain)), float(np.sqrt(2 * gain / failures)))
