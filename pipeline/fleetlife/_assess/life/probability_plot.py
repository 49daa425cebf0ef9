"""Everything that a probability plot shows, as numbers."""

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._models.life.estimate import LifeEstimate
from fleetlife._models.life.family import WEIBULL_PAPER, Paper
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.nonparametric import survival_steps
from fleetlife._models.life.sample import LifeSample
from fleetlife._results.by_age import PaperLine, PaperPoints, PaperTicks, ProbabilityPlot

_MOST_POINTS = 150  # as many as the plot can show
_LINE_POINTS = 20  # enough for a curve to look smooth
# Shares of 0 and 1 have no place on the paper; held this far in, they fall well outside the ticks.
_NEVER = 1e-15
_TICKS = np.array(
    [1e-7, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99, 0.9999]
)


@quietly
def probability_plot(
    estimate: LifeEstimate, sample: LifeSample, confidence: float, on: Paper | None = None
) -> ProbabilityPlot:
    """Each edge of the band is a one-sided bound. Weibayes has a band and no line."""
    paper = on or (estimate.law.family.paper if estimate.law else WEIBULL_PAPER)

    def height(failed: Floats) -> Floats:
        return paper.height(np.clip(failed, _NEVER, 1 - _NEVER))

    age, failed = _points(sample, estimate.law, paper)
    line = _line_ages(age, estimate.oldest_age, paper)
    fitted = _failed(estimate.law, line) if estimate.law else np.full(len(line), np.nan)
    hazards = estimate.bounds(lambda law, age: -law.log_survival(age), line, confidence=confidence)
    lower, upper = -np.expm1(np.negative(hazards))
    shown = np.r_[failed, fitted[-1:]] if estimate.law else np.r_[failed, upper]
    ticks = _ticks_around(shown[shown > 0])
    return ProbabilityPlot(
        paper=paper.name,
        log_age=paper.log_age,
        distribution=estimate.method,
        confidence=confidence,
        points=PaperPoints(age, failed, height(failed)),
        line=PaperLine(line, fitted, height(fitted), height(lower), height(upper)),
        ticks=PaperTicks(ticks, height(ticks)),
    )


def _failed(law: Law, age: Floats) -> Floats:
    return -np.expm1(law.log_survival(age))


def _points(sample: LifeSample, law: Law | None, paper: Paper) -> tuple[Floats, Floats]:
    steps = survival_steps(sample)
    # The data say nothing of failures before the first entry; the law fills them in.
    before = _failed(law, np.array(steps.given_age)) if law else 0.0
    failed = before + (1 - before) * steps.plotting_positions()
    bounded = (failed > 0) & (failed < 1 - 1e-6)
    age, failed = steps.age[bounded], failed[bounded]
    if len(age) <= _MOST_POINTS:
        return age, failed
    heights = paper.height(failed)
    kept = np.unique(np.searchsorted(heights[:-1], np.linspace(heights[0], heights[-1], _MOST_POINTS)))
    return age[kept], failed[kept]


def _line_ages(ages: Floats, oldest: float, paper: Paper) -> Floats:
    if not oldest:
        return np.empty(0)
    first, last = (ages[0], max(ages[-1], oldest)) if len(ages) else (oldest / 10, oldest)
    margin = np.clip((last / first) ** 0.1, 1.02, 1.5) if last > first else 1.5
    even = (np.geomspace if paper.log_age else np.linspace)(first / margin, last * margin, _LINE_POINTS)
    # A law bends most where the failures crowd.
    return np.unique(np.r_[even, ages[:: -(1 + len(ages) // 12)]])


def _ticks_around(failed: Floats) -> Floats:
    if not len(failed):
        return np.empty(0)
    first = max(int(np.searchsorted(_TICKS, failed.min())) - 2, 0)
    return _TICKS[first : np.searchsorted(_TICKS, failed.max()) + 2]
