"""What the other parts of a family say of each: a hierarchical Weibull model, worked out on a grid.

Parts' log shapes and log lives are normal about the family's. The family's means and spreads are unknown too,
so the ranges that a part is given take in the doubt about them.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._models.life.borrowing import Experience, Range
from fleetlife._models.life.families.weibull import WEIBULL
from fleetlife._models.life.fitting import FEWEST_FAILURES
from fleetlife._models.life.law import quietly
from fleetlife._models.life.likelihood import log_likelihood
from fleetlife._models.life.sample import LifeSample

_LOG_SHAPES = np.linspace(np.log(0.15), np.log(20), 40)  # the grid; its size is a limit on time
_LIVES = 160  # the same for lives
# Standard deviations between parts, each as likely as another: from near twins to little in common.
_SHAPE_SPREADS = (0.1, 0.2, 0.35, 0.6)
_LIFE_SPREADS = (0.12, 0.2, 0.35, 0.6, 1.0, 1.7)
# The family's own shape lies between 0.5 and 6.7, nine times in ten.
_USUAL_LOG_SHAPE, _USUAL_SPREAD = np.log(1.8), 0.8
# No part counts for more: the grid could not resolve it, and a large sample is never exactly Weibull.
_MOST_FAILURES = 40


class Siblings(NamedTuple):
    experience: Experience
    lives: LifeSample  # all of theirs, each stretched to this part's length of life


@quietly
def siblings_of(samples: Sequence[LifeSample]) -> list[Siblings | None]:
    """For each part, from the others alone. None where they have too few failures to tell anything."""
    failures = np.array([sample.failures[0] for sample in samples])
    if failures.sum() < FEWEST_FAILURES:
        return [None] * len(samples)
    # The life by which the usual share has failed is the one that the shape has least bearing on.
    failed = float(np.clip(failures.sum() / sum(sample.units[0] for sample in samples), 0.001, 0.5))
    oldest = np.log([sample.oldest_sound_age[0] for sample in samples])
    log_lives = np.linspace(oldest.min() - 4, oldest.max() + 5, _LIVES)
    likelihoods = [_likelihood(sample, log_lives, failed) for sample in samples]
    of_shape, mean_shapes = _kernels(_LOG_SHAPES, _SHAPE_SPREADS)
    of_life, _ = _kernels(log_lives, _LIFE_SPREADS)

    def log_support(likelihood: Floats) -> Floats:
        """For each pair of a family's shapes and lives."""
        return np.log(of_shape @ likelihood @ of_life.T + 1e-200)

    usual = -(((mean_shapes - _USUAL_LOG_SHAPE) / _USUAL_SPREAD) ** 2) / 2
    of_all = sum(map(log_support, likelihoods), usual[:, None])
    experiences, own_lives = [], []
    for likelihood in likelihoods:
        of_others = of_all - log_support(likelihood)
        foretold = of_shape.T @ np.exp(of_others - of_others.max()) @ of_life
        ranges = _range(_LOG_SHAPES, foretold.sum(axis=1)), _range(log_lives, foretold.sum(axis=0))
        experiences.append(Experience(*ranges, failed, at_mean=True))
        own_lives.append(np.exp(np.average(log_lives, weights=(foretold * likelihood).sum(axis=0) + 1e-300)))
    others = _of_the_others([one.stretched(1 / life) for one, life in zip(samples, own_lives, strict=True)])
    return [
        Siblings(experience, lives.stretched(life)) if failures.sum() - own >= FEWEST_FAILURES else None
        for experience, lives, life, own in zip(experiences, others, own_lives, failures, strict=True)
    ]


def _likelihood(sample: LifeSample, log_lives: Floats, failed: float) -> Floats:
    """A row for each shape, a column for each life."""
    shape = np.repeat(np.exp(_LOG_SHAPES), len(log_lives))[:, None]
    scale = np.tile(np.exp(log_lives), len(_LOG_SHAPES))[:, None] / (-np.log1p(-failed)) ** (1 / shape)
    heights = log_likelihood(WEIBULL, (shape, scale), sample).reshape(len(_LOG_SHAPES), -1)
    return np.exp((heights - heights.max()) * _MOST_FAILURES / max(sample.failures[0], _MOST_FAILURES))


def _kernels(grid: Floats, spreads: Sequence[float]) -> tuple[Floats, Floats]:
    """A row of chances along `grid` for each mean and spread that the family may have; and those means."""
    means = np.tile(grid[::2], len(spreads))
    spread = np.repeat(np.maximum(spreads, grid[1] - grid[0]), len(grid[::2]))
    chances = np.exp(-(((grid - means[:, None]) / spread[:, None]) ** 2) / 2)
    return chances / chances.sum(axis=1, keepdims=True), means


def _range(logs: Floats, weights: Floats) -> Range:
    reached = np.cumsum(weights) / weights.sum()
    low, high = np.exp(
        np.interp([0.05, 0.95], np.r_[0, reached], np.r_[logs[0], logs + np.diff(logs)[0] / 2])
    )
    return float(low), float(high)


def _of_the_others(samples: list[LifeSample]) -> list[LifeSample]:
    """Running totals from both ends keep the work in proportion to the number of parts."""
    nothing = LifeSample.from_table({"age": [], "failed": []})
    before = accumulate(samples[:-1], LifeSample.joined, initial=nothing)
    after = list(accumulate(samples[:0:-1], LifeSample.joined, initial=nothing))[::-1]
    return [first.joined(second) for first, second in zip(before, after, strict=True)]
