"""Where the fleet's evidence of wear ends. Wear is 0 as new and 1 at the limit."""

import numpy as np

from fleetlife._base.arrays import Floats

# Units are usually serviced at 0.8, so a mature fleet shows this much and little more.
NEAR_THE_LIMIT = 0.75
# Beyond the wear that has been shown, a bound lets the rate double with each twelfth of the way.
_GROWTH, _FULLY_UNSEEN_BELOW = 8.0, 0.6
_EVIDENT_WEAR, _EVIDENT_IN_ONE = 0.05, 0.25  # judgements: wear is evident in the median path, or in one


def several(paths: int) -> int:
    """The units that must have shown some wear for it to count as the fleet's."""
    return min(paths, int(np.clip(round(paths / 4), 3, 8)))


def wear_shown(reached: Floats) -> float:
    """Return the wear that several paths have reached, or 1 if that is near the limit or nothing wears."""
    shown = float(np.sort(reached)[-several(len(reached))])
    wears = np.median(reached) >= _EVIDENT_WEAR or reached.max() >= _EVIDENT_IN_ONE
    return max(shown, 0.0) if wears and shown < NEAR_THE_LIMIT else 1.0


def wear_in_doubt(shown: float, own: Floats) -> Floats:
    """Return how much nearer to put each unit's limit, to allow for a rate that grows beyond `shown`."""
    growth = _GROWTH * min((NEAR_THE_LIMIT - shown) / (NEAR_THE_LIMIT - _FULLY_UNSEEN_BELOW), 1.0)
    unseen = 1 - np.clip(np.fmax(own, shown), 0, 1)
    return unseen + np.expm1(-growth * unseen) / growth if growth > 0 else np.zeros_like(unseen)
