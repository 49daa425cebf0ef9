"""Ranks several families on one sample, and checks whether the best describes the data at all.

Age is cut into bands in which the law expects equally many failures. The data's own hazard in each band,
as in a life table, is set against the law's by a likelihood ratio. That holds under any censoring and
truncation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from scipy import special
from typing_extensions import TypedDict

from fleetlife._base.arrays import Floats
from fleetlife._models.life.families import FAMILIES
from fleetlife._models.life.family import Family
from fleetlife._models.life.fitting import Fitter
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.sample import LifeSample
from fleetlife._models.stored import Share, stored_as

_FEWEST_FAILURES = 10  # a judgement: fewer cannot fill the bands
_FALSE_ALARMS = 0.01  # strict, as every part is tested
# Large samples reject every law. A misfit counts once the hazard is typically out by this share.
_MATERIAL = 0.15


@dataclass(frozen=True)
class Adequacy:
    p_value: Share
    hazard_error: float  # root mean square of the log ratio of the data's hazard to the law's

    @property
    def poor(self) -> bool:
        return self.p_value < _FALSE_ALARMS and self.hazard_error > _MATERIAL


def _exposure(clock: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """The readings of the clock in order, and the weighted time served up to each."""
    order = np.argsort(clock, kind="stable")
    marks, weight = clock[order], weight[order]
    # Counts are whole, so those at risk come out exact, and the sum never falls.
    at_risk = weight.sum() - np.cumsum(weight[:-1])
    return marks, np.r_[0.0, np.cumsum(at_risk * np.diff(marks))]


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
    count = sample.intervals.count
    marks, total = _exposure(
        np.concatenate([[0.0], exact, low, survived, entered, high]),
        np.concatenate(
            [[0.0], sample.exact.count, count, sample.survived.count, -sample.entered.count, 0 * count]
        ),
    )
    bands = int(np.clip(np.sqrt(failures), len(law.values) + 2, 10))
    # Exposure is piecewise linear between the marks, so this splits it evenly.
    edges = np.interp(np.linspace(0, total[-1], bands + 1), total, marks)
    edges[0], edges[-1] = 0.0, marks[-1]
    band = np.searchsorted(edges[1:-1], exact)
    gain = _profile_gain(
        seen=np.bincount(band, sample.exact.count, bands).astype(float),
        exposure=np.diff(np.interp(edges, marks, total)),
        overlap=np.diff(np.clip(edges, low[:, None], high[:, None])),
        count=count,
    )
    # Each fitted parameter removes between none and one degree of freedom; counting one in all is cautious.
    return Adequacy(float(special.chdtrc(bands - 1, 2 * gain)), float(np.sqrt(2 * gain / failures)))


# A family this close to the best in AIC has an eighth of its support or more, and cannot be dismissed.
PLAUSIBLE_WITHIN = 4.0
_IN_DOUBT_BELOW = 0.3  # a p-value; above it the slow compound laws are not tried
_CLEAR_WIN = 6.0  # in AICc: twenty times the support
# AICc's small-sample term grows without limit below seven lives, and would choose a constant rate against
# any evidence. With this as the least divisor, a shape wins once its likelihood-ratio test passes at 5%.
_LEAST_DIVISOR = 4


@dataclass(frozen=True, eq=False)
class Candidate:
    """One family's fit. Without an optimum it has only a name and an obstacle."""

    name: str
    law: Law | None = None
    log_likelihood: float = math.nan
    aicc: float = math.nan
    plausible: bool = False  # it fits about as well as the best
    obstacle: str = ""


class _StoredFit(TypedDict):
    distribution: str
    params: dict[str, float]
    log_likelihood: float
    aicc: float
    plausible: bool


class _StoredObstacle(TypedDict):
    distribution: str
    obstacle: str


def _write_candidate(one: Candidate) -> dict[str, Any]:
    if one.law is None:
        return {"distribution": one.name, "obstacle": one.obstacle}
    figures = {"log_likelihood": one.log_likelihood, "aicc": one.aicc, "plausible": one.plausible}
    return {"distribution": one.name, "params": one.law.params, **figures}


def _read_candidate(fields: dict[str, Any]) -> Candidate:
    name = fields.pop("distribution")
    law = Law.named(name, fields.pop("params")) if "params" in fields else None
    return Candidate(name, law, **fields)


StoredCandidate = Annotated[
    Candidate, stored_as(_StoredFit | _StoredObstacle, write=_write_candidate, read=_read_candidate)
]


def candidate(fitter: Fitter, family: Family, least_divisor: int = 1) -> Candidate:
    fits = fitter.fit(family)
    if not fits.found[0]:
        return Candidate(family.name, obstacle=str(fits.obstacles[0]))
    size, height = len(family.parameters), float(fits.log_likelihood[0])
    # The correction is undefined for the very smallest samples; there it stays at its last finite value.
    correction = 2 * size * (size + 1) / max(float(fitter.sample.units[0]) - size - 1, least_divisor)
    return Candidate(family.name, fits.law[0], height, 2 * size - 2 * height + correction)


def rank_all(fitter: Fitter) -> tuple[tuple[Candidate, ...], Adequacy | None]:
    """The ranking of every family, and the check of the best.

    Compound laws are tried only where the best simple law is in some doubt, and each leads only if it clearly
    beats all before it. They contain the Weibull law, so they would always be plausible; and a chance cluster
    of failures gives them a narrow win with a rise as steep as a wall.
    """
    simple = [
        candidate(fitter, family, _LEAST_DIVISOR) for family in FAMILIES.values() if not family.like_weibull
    ]
    ranking = ranked(simple)
    adequacy = check_adequacy(ranking[0].law, fitter.sample) if ranking[0].law else None
    if not (adequacy and adequacy.p_value < _IN_DOUBT_BELOW):
        return ranking, adequacy
    tried, simplest = simple, ranking
    for family in (family for family in FAMILIES.values() if family.like_weibull):
        if (compound := candidate(fitter, family)).law:
            tried = [*tried, compound]
            ranking = ranked(tried) if compound.aicc < ranking[0].aicc - _CLEAR_WIN else ranking
    if ranking is not simplest and ranking[0].law:
        adequacy = check_adequacy(ranking[0].law, fitter.sample)
    return ranking, adequacy


def ranked(candidates: list[Candidate]) -> tuple[Candidate, ...]:
    """Best first by AICc, then those with no optimum."""
    fitted, others = [one for one in candidates if one.law], [one for one in candidates if not one.law]
    least = min((one.aicc for one in fitted), default=0.0)
    # Rounding keeps the order of equally good laws the same in every time unit.
    order = sorted(fitted, key=lambda one: round(one.aicc - least, 7))
    return (*(replace(one, plausible=behind(one, fitted) <= PLAUSIBLE_WITHIN) for one in order), *others)


def behind(one: Candidate, ranking: Sequence[Candidate]) -> float:
    """Return how far a fit is behind the best, in AICc or plain AIC, whichever is less.

    By AICc alone, a tiny sample's correction would rule out every ageing law.
    """
    scores = np.array(
        [(fit.aicc, 2 * len(fit.law.values) - 2 * fit.log_likelihood) for fit in (one, *ranking) if fit.law]
    )
    return float(np.min(scores[0] - scores.min(axis=0)))
