"""A weighted sample of laws. Every bound is a quantile of some figure over it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fleetlife._base.arrays import Floats, Ints
from fleetlife._models.life.law import Law, quietly

# Of a law and then any arrays, such as Law.conditional_survival. It must broadcast as Law's methods do.
Quantity = Callable[..., Floats]

DRAWS = 512  # in each member. Fifty lie beyond a 90% bound; more would cost time and change little.
NEGLIGIBLE = 0.005  # so little weight moves no bound that anyone would read
_CELLS = 200_000  # figures worked out at a time, which keeps them in the processor's cache
_PRIMES = (2, 3, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73)


class Stream(IntEnum):
    """What a column of `even_shares` is used for. Doubts that are independent need different columns."""

    SHAPE = 0
    LEVEL = 1
    COVARIATES = 6  # those before are left to a law's further parameters
    GROUPS = 7  # and those after, one for each cause of differences


@cache
def even_shares(count: int = DRAWS) -> Floats:
    """Return what stands in for random numbers, so that the same data always give the same figures.

    Each column holds the middles of `count` equal steps from 0 to 1, and together they fill the cube evenly.
    """
    steps = np.r_[1 / (count + 1), (5**0.5 - 1) / 2, np.sqrt(_PRIMES)]
    ranks = (np.arange(1, count + 1)[:, None] * steps % 1).argsort(axis=0).argsort(axis=0)
    return (ranks + 0.5) / count


def even_scores(columns: int, count: int = DRAWS) -> Floats:
    """Return standard normal scores, shaped (count, columns)."""
    return special.ndtri(even_shares(count)[:, :columns])


@cache
def expected_counts(failures: float) -> Floats:
    """Return draws of the mean of a Poisson count. Their quantiles are the classical chi-square bounds."""
    share = even_shares()[:, Stream.LEVEL]
    fewest = special.gammaincinv(failures, share) if failures else 0.0
    return np.where(share > 0.5, special.gammaincinv(failures + 1, share), fewest)


@dataclass(frozen=True, eq=False)
class LawSample:
    """Each member is an array of `DRAWS` laws, which divide its share equally. With none, all is NaN."""

    members: tuple[Law, ...] = ()
    shares: tuple[float, ...] = ()

    @classmethod
    def of(cls, laws: Law) -> Self:
        return cls((laws,), (1.0,))

    @classmethod
    def mixed(cls, weighted: Iterable[tuple[float, Callable[[], "LawSample"]]]) -> Self:
        """Weigh several samples together. One of negligible weight fades out, and is then never made."""
        made = [(weight - NEGLIGIBLE, make()) for weight, make in weighted if weight > NEGLIGIBLE]
        shares = [weight * share for weight, sample in made for share in sample.shares]
        members = tuple(laws for _, sample in made for laws in sample.members)
        return cls(members, tuple(share / sum(shares) for share in shares))

    @property
    def weights(self) -> Floats:
        return np.repeat(self.shares, DRAWS) / DRAWS

    def times(self, factors: Floats | None) -> Self:
        """Return the sample with its hazards multiplied. The last axis of `factors` is the draws."""
        if factors is None:
            return self
        return type(self)(tuple(laws.times(factors) for laws in self.members), self.shares)

    def each(self, quantity: Quantity, *arrays: Floats) -> Floats:
        """Return the quantity under every law, along the last axis. That of `arrays` is 1 or `DRAWS` long."""
        shape = np.broadcast_shapes((DRAWS,), *(array.shape for array in arrays))
        values = [np.broadcast_to(quantity(laws, *arrays), shape) for laws in self.members]
        return np.concatenate(values, axis=-1) if values else np.empty((*shape[:-1], 0))

    def quantiles(self, chances: Sequence[float], quantity: Quantity, *arrays: ArrayLike) -> Floats:
        """Return a row for each of `chances`, shaped as `arrays` are when broadcast together."""
        given = np.broadcast_arrays(*(np.asarray(array, dtype=float) for array in arrays))
        cases = [array.reshape(-1, 1) for array in given]
        found = [
            weighted_quantiles(self.each(quantity, *(case[rows] for case in cases)), self.weights, chances)
            for rows in blocks(given[0].size, 1)
        ]
        return np.concatenate(found, axis=1).reshape(len(chances), *given[0].shape)

    def picked(self, count: int) -> list[tuple[Law, Ints]]:
        """Return `count` laws of equal weight, as arrays of them with their numbers among the draws."""
        counts = np.diff(np.round(count * np.cumsum(self.shares)), prepend=0).astype(int)
        numbers = [((np.arange(own) + 0.5) * DRAWS / max(own, 1)).astype(int) for own in counts]
        return [(laws[at], at) for laws, at in zip(self.members, numbers, strict=True) if len(at)]


def blocks(rows: int, columns: int) -> list[slice]:
    """Cut a table of figures into pieces that are small enough to work out under every law."""
    size = max(_CELLS // (DRAWS * max(columns, 1)), 1)
    return [slice(first, first + size) for first in range(0, max(rows, 1), size)]


@quietly
def weighted_quantiles(values: Floats, weights: Floats, chances: Sequence[float]) -> Floats:
    """Return quantiles along the last axis, with a first axis for `chances`. The values are never negative.

    They are interpolated on lognormal paper, which also carries a very high confidence past the last draw.
    """
    if not len(weights):
        return np.full((len(chances), *values.shape[:-1]), np.nan)
    if (weights == weights[0]).all():
        ordered, reached = np.sort(values, axis=-1), (np.arange(len(weights)) + 0.5) / len(weights)
    else:
        order = np.argsort(values, axis=-1)
        ordered, own = np.take_along_axis(values, order, axis=-1), weights[order] / weights.sum()
        reached = np.cumsum(own, axis=-1) - own / 2
    found = []
    for chance in chances:
        above = np.clip(np.sum(reached < chance, axis=-1, keepdims=True), 1, len(weights) - 1)
        pair = above + np.array([-1, 0])
        scores = special.ndtri(np.take_along_axis(reached, pair, axis=-1))
        pair = np.broadcast_to(pair, (*ordered.shape[:-1], 2))
        low, high = np.moveaxis(np.take_along_axis(ordered, pair, axis=-1), -1, 0)
        part = (special.ndtri(chance) - scores[..., 0]) / (scores[..., 1] - scores[..., 0])
        between = low * (high / low) ** part
        found.append(np.where(np.isfinite(high / low), between, np.where(part < 0.5, low, high)))
    return np.array(found)
