"""A quantity's values and extremes over many laws, which may be of several families."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.models._arrays import Floats, Ints
from fleetlife.models._life.law import Law, quietly
from fleetlife.models._life.sample import evenly

# Of a law and then any arrays, such as Law.conditional_survival. It must broadcast as Law's methods do.
Quantity = Callable[..., Floats]

_PROBES = 16
_BLOCK = 4096
# A law contends if it comes within this share of the way from the least value to the median one.
_MARGIN = 0.03


@dataclass(frozen=True, eq=False)
class Ensemble:
    members: tuple[Law, ...]  # each with one-dimensional parameters

    def __len__(self) -> int:
        return sum(len(laws.values[0]) for laws in self.members)

    def each(self, quantity: Quantity, *arrays: ArrayLike) -> Floats:
        """The quantity under every law, shaped (laws, *the arrays' broadcast shape)."""
        given = [np.asarray(array, dtype=float) for array in arrays]
        shape = np.broadcast_shapes(*(array.shape for array in given))
        index = (slice(None), *[None] * len(shape))
        values = [
            np.broadcast_to(quantity(laws[index], *given), (len(laws.values[0]), *shape))
            for laws in self.members
        ]
        return np.concatenate(values) if values else np.empty((0, *shape))

    def least(self, quantity: Quantity, *arrays: ArrayLike) -> Floats:
        """NaN where there are no laws or an argument is NaN."""
        given = np.broadcast_arrays(*(np.asarray(array, dtype=float) for array in arrays))
        shape = given[0].shape if given else ()
        if not self.members or 0 in shape:
            return np.full(shape, np.nan)
        if np.prod(shape) <= 2 * _PROBES:
            return np.fmin.reduce(self.each(quantity, *given))
        cases = np.stack([array.ravel() for array in given])
        order = np.lexsort(cases[::-1])
        least = np.empty(len(order))
        for block in np.array_split(order, -(-len(order) // _BLOCK)):
            least[block] = self._least_of_contenders(quantity, cases[:, block])
        return np.where(np.isnan(cases).any(axis=0), np.nan, least).reshape(shape)

    def extremes(self, quantity: Quantity, *arrays: ArrayLike) -> tuple[Floats, Floats]:
        if not self.members or np.broadcast(0, *arrays).size > 4 * _PROBES:
            return self.least(quantity, *arrays), self.greatest(quantity, *arrays)
        values = self.each(quantity, *arrays)
        return np.fmin.reduce(values), np.fmax.reduce(values)

    def greatest(self, quantity: Quantity, *arrays: ArrayLike) -> Floats:
        return -self.least(lambda *arguments: -quantity(*arguments), *arrays)

    @quietly
    def _least_of_contenders(self, quantity: Quantity, cases: Floats) -> Floats:
        """Every law is tried on a few of the sorted cases. Only those that come close are tried on the rest."""
        varying = [argument for argument in cases if (argument != argument[0]).any()]
        probes = np.unique(np.concatenate([[0, cases.shape[1] - 1], *map(_probes, varying)]))
        values = self.each(quantity, *cases[:, probes])
        values = np.where(np.isnan(values), np.inf, values)
        best = values.min(axis=0)
        close = values < best + _MARGIN * (np.sort(values, axis=0)[len(values) // 2] - best)
        close[values.argmin(axis=0), np.arange(len(probes))] = True
        # Along a single argument the winner changes gradually, so a case needs only its two neighbours' laws.
        near = close[:, :-1] | close[:, 1:] if len(varying) < 2 else close.any(axis=1, keepdims=True)
        stretch = np.searchsorted(probes[1:-1], np.arange(cases.shape[1])).clip(max=near.shape[1] - 1)
        least, first = np.full(cases.shape[1], np.nan), 0
        for laws in self.members:
            rows, first = near[first : first + len(laws.values[0])], first + len(laws.values[0])
            kept = np.flatnonzero(rows.any(axis=1))
            if len(kept):
                law, case = np.nonzero(rows[kept][:, stretch])
                np.fmin.at(least, case, quantity(laws[kept[law]], *cases[:, case]))
        return least


def _probes(argument: Floats) -> Ints:
    """Positions spread evenly through an argument in rank, value and logarithm at once."""
    order = np.flatnonzero(np.isfinite(argument))
    order = order[np.argsort(argument[order], kind="stable")]
    values = argument[order]
    if not len(order) or values[0] == values[-1]:
        return order[:1]
    logs = np.log(values - values[0] + max(abs(values[0]), 1e-3 * (values[-1] - values[0])))
    place = evenly(np.arange(len(order), dtype=float), values, logs)
    return order[np.searchsorted(place[:-1], np.linspace(0, 1, _PROBES))]
