"""A quantity's values and extremes over many laws, which may be of several families."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.models._arrays import Floats
from fleetlife.models._life.law import Law, quietly

# Of a law and then any arrays, such as Law.conditional_survival. It must broadcast as Law's methods do.
Quantity = Callable[..., Floats]

_PROBES = 10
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
        if np.prod(shape) <= 3 * _PROBES:
            return np.fmin.reduce(self.each(quantity, *given))
        cases = np.stack([array.ravel() for array in given])
        order = np.lexsort(cases[::-1])
        least = np.empty(len(order))
        for block in np.array_split(order, -(-len(order) // _BLOCK)):
            contenders = self._contenders(quantity, cases[:, block])
            least[block] = np.fmin.reduce(contenders.each(quantity, *cases[:, block]))
        return least.reshape(shape)

    def greatest(self, quantity: Quantity, *arrays: ArrayLike) -> Floats:
        return -self.least(lambda *arguments: -quantity(*arguments), *arrays)

    @quietly
    def _contenders(self, quantity: Quantity, cases: Floats) -> "Ensemble":
        """The few laws that are least at or between some probing cases. Only they are tried on all cases."""
        values = self.each(quantity, *_probes(cases))
        values = np.where(np.isnan(values), np.inf, values)
        least = values.min(axis=0)
        close = (values < least + _MARGIN * (np.median(values, axis=0) - least)).any(axis=1)
        close[values.argmin(axis=0)] = True
        kept = np.split(close, np.cumsum([len(laws.values[0]) for laws in self.members])[:-1])
        return Ensemble(
            tuple(laws[keep] for laws, keep in zip(self.members, kept, strict=True) if keep.any())
        )


def _probes(cases: Floats) -> Floats:
    """Cases spread evenly through each argument, both by rank and by value."""
    picked = []
    for argument in cases:
        finite = np.flatnonzero(np.isfinite(argument))
        order = finite[np.argsort(argument[finite], kind="stable")]
        if len(order) and argument[order[0]] < argument[order[-1]]:
            values = argument[order]
            picked.append(order[np.linspace(0, len(order) - 1, _PROBES).astype(int)])
            picked.append(order[np.searchsorted(values, np.linspace(values[0], values[-1], _PROBES)[1:-1])])
    return cases[:, np.unique(np.concatenate([[0, cases.shape[1] - 1], *picked]))]
