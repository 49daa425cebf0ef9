"""The wear at which units really fail, and which failures were wear at all.

Wear is 0 as new and 1 at the stated limit. A unit fails by wear at a normal level of its own, or from other
causes at a steady rate. The posterior is worked out on a grid, with half its prior on the limit as stated.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_ndtr, logsumexp

from fleetlife._base.arrays import Bools, Floats
from fleetlife._models.life.tails import log_bell
from fleetlife._models.stored import NonNegative

_MEANS, _SPREADS = np.meshgrid(np.arange(0.4, 1.61, 0.025), [0, 0.02, 0.04, 0.07, 0.1, 0.14, 0.19, 0.25])
_MEANS, _SPREADS = np.r_[1.0, _MEANS.ravel()][:, None], np.r_[0.0, _SPREADS.ravel()][:, None]
_LOG_PRIOR = -(((_MEANS[1:, 0] - 1) / 0.25) ** 2) / 2
# A judgement: within about a quarter of the limit.
_LOG_PRIOR = np.r_[0.0, _LOG_PRIOR - logsumexp(_LOG_PRIOR)]
_OTHER_SHARES = np.array([0.01, 0.05, 0.15, 0.3, 0.5, 0.75, 1.0])  # of the failures
_STEP = 0.02  # survivors' wear is rounded to this, to save time
_MOST_FAILURES = 400  # more are thinned; a limit on time


@dataclass(frozen=True)
class FailureLevel:
    mean: float = 1.0
    spread: NonNegative = 0.0  # between units, with the doubt about the mean
    failures: int = 0  # by wear, that it rests on

    @property
    def in_forecasts(self) -> tuple[float, float]:
        """How far short of the stated limit units fail, and the spread. That limit still ends a life."""
        return max(1 - self.mean, 0.0), max(self.spread - max(self.mean - 1, 0.0) / 2, 0.0)


class Learnt(NamedTuple):
    level: FailureLevel
    by_wear: Floats  # for each failure, the chance that wear caused it


def learn_level(wear: Floats, error: Floats, failed: Bools) -> Learnt:
    """From the wear at the end of each life so far, and its standard error."""
    level, doubt = wear[failed], error[failed]
    if not len(level):
        return Learnt(FailureLevel(), level)
    survived, count = np.unique(np.round(np.clip(wear[~failed], 0, 2) / _STEP) * _STEP, return_counts=True)
    lasting = log_ndtr((_MEANS - survived) / np.hypot(_SPREADS, 2 * _STEP)) @ count
    exposure = np.clip(wear, _STEP, None).sum()
    rates = (_OTHER_SHARES * len(level) / exposure)[:, None, None]

    def causes(rows: np.ndarray | slice) -> tuple[Floats, Floats]:
        """Log densities by wear and by anything else, shaped (rate, level, failure)."""
        width = np.hypot(_SPREADS, doubt[rows])
        score = (level[rows] - _MEANS) / width
        return (log_bell(score) - np.log(width))[None], np.log(rates) + log_ndtr(-score)

    some = np.argsort(level)[:: 1 + len(level) // _MOST_FAILURES]
    heights = np.logaddexp(*causes(some)).sum(axis=2) * len(level) / len(some) - rates[..., 0] * exposure
    heights += lasting + _LOG_PRIOR
    chance = np.exp(heights - logsumexp(heights))
    of_level = chance.sum(axis=0)
    rate, at = np.unravel_index(chance.argmax(), chance.shape)
    width = np.hypot(_SPREADS[at], doubt)
    score = (level - _MEANS[at]) / width
    log_odds_against = np.log(rates[rate, 0]) + log_ndtr(-score) - log_bell(score) + np.log(width)
    by_wear = expit(-log_odds_against)
    mean = float(of_level @ _MEANS[:, 0])
    variance = of_level @ (_SPREADS[:, 0] ** 2 + (_MEANS[:, 0] - mean) ** 2)
    # Doubt that no failure has borne out is left to the stated limit.
    borne_out = (1 - of_level[0]) * by_wear.sum() / (by_wear.sum() + 1)
    found = FailureLevel(
        mean=float(1 + borne_out * (mean - 1)),
        spread=float(borne_out * np.sqrt(variance)),
        failures=int(np.sum(by_wear > 0.5)),
    )
    return Learnt(found, by_wear)
