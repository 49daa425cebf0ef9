"""The survival of a tree of blocks, each of which needs so many of its members."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from fleetlife._base.arrays import Floats


class Tree(NamedTuple):
    needed: int
    members: Sequence["Tree | int"]  # a number is that of a unit

    def survival(self, units: Sequence[Floats]) -> Floats:
        """`units` are their own chances of lasting, which are independent and broadcast together."""
        lasting = [one.survival(units) if isinstance(one, Tree) else units[one] for one in self.members]
        spare = len(lasting) - self.needed
        # The chances that exactly so many of the members so far have failed, up to the number that may.
        failed: list[Any] = [lasting[0], 1 - lasting[0]][: spare + 1]
        for one in lasting[1:]:
            still, more = (
                [chance * one for chance in failed],
                [chance * (1 - one) for chance in failed[:spare]],
            )
            failed = [still[0], *(sum(pair) for pair in zip_longest(still[1:], more, fillvalue=0.0))]
        return np.asarray(sum(failed[1:], failed[0]))
