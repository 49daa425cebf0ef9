"""Array types and the few helpers that every kernel needs."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Texts = NDArray[np.object_]
Dates = NDArray[np.datetime64]
Bools = NDArray[np.bool_]

NORMAL_90 = 1.2816  # the 90% point of the standard normal law
NORMAL_MAD = 1.4826  # its standard deviation over its median absolute deviation


def first_of_run(*keys: NDArray[Any]) -> Bools:
    """True on each row that starts a new run of equal keys; the rows must be sorted by them."""
    first = np.zeros(len(keys[0]), dtype=bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first


def last_of_run(*keys: NDArray[Any]) -> Bools:
    """True on each row that ends a run of equal keys; the rows must be sorted by them."""
    return np.roll(first_of_run(*keys), -1)


def paired(group: Ints, value: Floats) -> NDArray[Any]:
    """(group, value) as one key to sort or search by: complex numbers sort by their real part first."""
    return group + 1j * value


def divided(top: Floats | float, bottom: Floats, otherwise: float = 0.0) -> Floats:
    """Return top / bottom where `bottom` is above 0, and `otherwise` elsewhere."""
    return np.divide(top, bottom, out=np.full(np.broadcast(top, bottom).shape, otherwise), where=bottom > 0)


def root_of_rising(function: Callable[..., Floats], low: ArrayLike, high: ArrayLike, *args: Floats) -> Floats:
    """Return where a rising function of arrays passes 0, or the end of the bracket that is nearer to that.

    The function is called with `args`, cut down to the elements that are still being searched.
    """
    from scipy.optimize.elementwise import find_root

    found = find_root(function, (low, high), args=args)
    at_low, at_high = found.f_bracket
    no_root = found.status == -1
    return np.select([no_root & (at_low > 0), no_root & (at_high < 0)], found.bracket, found.x)


def interpolated_by_row(at: Floats, known: Floats, values: Floats) -> Floats:
    """`np.interp` for each row of `known`, which rises. The other two have such rows too, or one for all."""
    offsets = (np.ptp(known) + 1) * np.arange(len(known))[:, None]
    inside = np.clip(at, known[:, :1], known[:, -1:])
    return np.interp(
        inside + offsets, (known + offsets).ravel(), np.broadcast_to(values, known.shape).ravel()
    )


def interpolated_by_group(
    group: Ints, at: Floats, known: tuple[Ints, Floats, Floats], slope: Floats
) -> Floats:
    """`np.interp` within each group. Beyond its points a group goes on at its `slope`; with none it is NaN.

    `known` has the groups, the places and the values, sorted by the first two. At a step, the last holds.
    """
    groups, places, values = known
    if not len(groups):
        return np.full(np.broadcast(group, at).shape, np.nan)
    first, last = np.searchsorted(groups, group), np.searchsorted(groups, group, side="right") - 1
    after = np.searchsorted(paired(groups, places), paired(group, np.nan_to_num(at)), side="right")
    low, high = (np.minimum(np.maximum(one, first), last) for one in (after - 1, after))
    rise = np.where(high > low, divided(values[high] - values[low], places[high] - places[low]), slope[group])
    return np.where(first <= last, values[low] + rise * (at - places[low]), np.nan)
