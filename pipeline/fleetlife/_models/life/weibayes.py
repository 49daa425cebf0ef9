"""Weibayes: a Weibull law whose shape is assumed, so that any service at all bounds its scale."""

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats
from fleetlife._models.life.families.weibull import WEIBULL
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.law_sample import Stream, even_scores, even_shares, expected_counts
from fleetlife._models.life.sample import LifeSample

# Stands for no stated shape. Most of the weight of the prior on shapes lies in this range.
USUAL_SHAPES = (1.0, 4.0)
_LONGEST_SCALE = 1e250  # stands for a law under which nothing fails


def has_experience(sample: LifeSample) -> bool:
    """Whether any unit was seen to run without failing."""
    return bool(_exposure(sample, np.ones(1), end=0)[0] > 1e-12)


@quietly
def weibayes_laws(sample: LifeSample, shapes: tuple[float, float]) -> Law:
    """Return draws for a range of shapes that is 90% sure. With one shape, they give the classical bounds.

    A failure between two inspections counts at the first in the harsher draws, and else at the second.
    """
    low, high = np.log(shapes)
    shape = np.exp((low + high) / 2 + (high - low) / 2 * even_scores(1)[:, 0] / special.ndtri(0.95))
    is_harsh = even_shares()[:, Stream.LEVEL] > 0.5
    exposure = np.where(is_harsh, _exposure(sample, shape, end=0), _exposure(sample, shape, end=-1))
    scale = sample.oldest_sound_age[0] * (exposure / expected_counts(sample.failures[0])) ** (1 / shape)
    return Law(WEIBULL, (shape, np.fmin(scale, _LONGEST_SCALE)))


@quietly
def _exposure(sample: LifeSample, shape: Floats, end: int) -> Floats:
    """Return Σ age^shape over the time at risk, in oldest ages."""
    oldest = sample.oldest_sound_age[0]
    terms = (
        sign * (kind.ages[end] / oldest) ** shape[:, None] @ kind.count for kind, sign in sample.signed_kinds
    )
    return np.maximum(sum(terms), 0.0)
