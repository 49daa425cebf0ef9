"""The model of a fleet's ordinary units, against which the others are tested for speeding up.

A few units that have sped up pass for long-tailed noise in a fit of all, and so hide each other.
"""

from dataclasses import replace

import numpy as np

from fleetlife.models._wear.estimate import Givens, fit_family, objection
from fleetlife.models._wear.flags import WILD, review
from fleetlife.models._wear.model import CERTAIN, WearModel
from fleetlife.models._wear.paths import Paths

_LONG_TAILS = 25.0  # degrees of freedom
_MOST_SUSPECTS, _FALSE_SHARE = 0.25, 0.05


def undisturbed(model: WearModel, paths: Paths, givens: Givens) -> WearModel | None:
    """None unless leaving out a few suspects makes the long tails go."""
    if model.tail_freedom > _LONG_TAILS:
        return None
    none_wild = np.zeros(len(paths.age), dtype=bool)
    strict = replace(model, tail_freedom=CERTAIN, noise_freedom=CERTAIN)
    suspect = none_wild.copy()
    for flag in review(strict, givens.limits, paths, none_wild, _FALSE_SHARE).flags:
        suspect[flag.rows] |= (flag.kind != WILD) | np.isin(flag.rows, paths.last)
    by_path = paths.total(suspect.astype(float)) > 0
    if not 0 < by_path.mean() <= _MOST_SUSPECTS:
        return None
    others = paths.select(paths.each(~by_path))
    if objection(model.family, others, givens):
        return None
    refitted = fit_family(model.family, others, givens)
    return refitted if refitted.tail_freedom > _LONG_TAILS else None
