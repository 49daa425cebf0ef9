"""A quantity's values and extremes over many laws, which may be of several families."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetlife._base.arrays import Bools, Floats, Ints
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.sample import evenly

# Of a law and then any arrays, such as Law.conditional_survival. It must broadcast as Law's methods do.
Quantity = Callable[..., Floats]

_PROBES = 16  # the cases on which every law is tried; a limit on time
_BLOCK = 4096  # cases at a time; a limit on memory
# A law contends if it comes within this share of the way from the least value to the median one.
_MARGIN = 0.08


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
        least = np.full(cases.shape[1], np.nan)
        if (endless := np.isinf(cases).any(axis=0)).any():
            least[endless] = np.fmin.reduce(self.each(quantity, *cases[:, endless]))
        order = np.lexsort(cases[::-1])
        order = order[np.isfinite(cases).all(axis=0)[order]]
        for block in np.array_split(order, 1 + len(order) // _BLOCK):
            few = len(block) <= 2 * _PROBES
            least[block] = (self.least if few else self._least_of_contenders)(quantity, *cases[:, block])
        return least.reshape(shape)

    def extremes(self, quantity: Quantity, *arrays: ArrayLike) -> tuple[Floats, Floats]:
        if not self.members or np.broadcast(0, *arrays).size > 4 * _PROBES:
            return self.least(quantity, *arrays), self.greatest(quantity, *arrays)
        values = self.each(quantity, *arrays)
        return np.fmin.reduce(values), np.fmax.reduce(values)

    def greatest(self, quantity: Quantity, *arrays: ArrayLike) -> Floats:
        return -self.least(lambda *arguments: -quantity(*arguments), *arrays)

    @quietly
    def _least_of_contenders(self, quantity: Quantity, *arrays: Floats) -> Floats:
        """Every law is tried on a few of the sorted cases, and only those that come close on the rest."""
        cases = np.array(arrays)
        varying = [argument for argument in cases if (argument != argument[0]).any()]
        probes = _probes(varying or [cases[0]])
        values = self.each(quantity, *cases[:, probes])
        close = _close_to_least(values)
        if len(varying) < 2:
            # Along one argument the winner changes gradually, so a case needs only the laws of its stretch.
            near = close[:, :-1] | close[:, 1:] | _close_to_least((values[:, :-1] + values[:, 1:]) / 2)
        else:
            near = np.logical_or.reduce(close, axis=1, keepdims=True)
        stretch = np.searchsorted(probes[1:-1], np.arange(cases.shape[1])).clip(max=near.shape[1] - 1)
        least, first = np.full(cases.shape[1], np.nan), 0
        for laws in self.members:
            rows, first = near[first : first + len(laws.values[0])], first + len(laws.values[0])
            contenders = np.flatnonzero(rows.any(axis=1))
            if len(contenders):
                law, case = np.nonzero(rows[contenders][:, stretch])
                np.fmin.at(least, case, quantity(laws[contenders[law]], *cases[:, case]))
        return least


def _close_to_least(values: Floats) -> Bools:
    values = np.where(np.isnan(values), np.inf, values)
    least = values.min(axis=0)
    close = values < least + _MARGIN * (np.sort(values, axis=0)[len(values) // 2] - least)
    close[values.argmin(axis=0), np.arange(len(least))] = True
    return close


def _places(argument: Floats) -> Floats:
    """Each value's position from 0 to 1, by rank, size and logarithm at once."""
    values, place = np.unique(argument, return_inverse=True)
    excess = values - values[0]
    logs = np.log(excess + (abs(values[0]) or excess[min(1, len(values) - 1)] or 1))
    return evenly(np.arange(len(values), dtype=float), values, logs)[place]


def _probes(arguments: list[Floats]) -> Ints:
    """Cases that lie as far apart as possible, the corners among them."""
    places = np.array([_places(argument) for argument in arguments])
    last = places.shape[1] - 1
    if len(places) == 1:
        return np.unique(np.r_[np.searchsorted(places[0, :-1], np.linspace(0, 1, _PROBES)), last])
    picked, distance = [0, last], np.full(last + 1, np.inf)
    for probe in range(3 * _PROBES):
        distance = np.minimum(distance, np.abs(places - places[:, picked[probe], None]).sum(axis=0))
        if probe:
            picked.append(int(distance.argmax()))
    return np.unique(picked)
