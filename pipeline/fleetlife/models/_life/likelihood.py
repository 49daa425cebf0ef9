"""The one likelihood: exact, censored, left-truncated and counted rows, for many groups and laws at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetlife.models._arrays import Bools, Floats, first_of_run
from fleetlife.models._life.family import Anchor, Family, Formula, Parameters
from fleetlife.models._life.law import Law, quietly
from fleetlife.models._life.sample import LifeSample, Tally

# Rows are taken a piece at a time, so that the temporaries stay in the processor's cache.
_PIECE = 1 << 14
# The cumulative hazard before entry is subtracted again; past this, rounding swamps what is left.
_LARGEST_ENTRY_HAZARD = 1e10


def _summed(term: Formula, tally: Tally, parameters: Parameters) -> Floats:
    laws, groups = parameters[0].shape
    total = np.zeros((laws, groups))
    size = max(_PIECE // laws, 16)
    for start in range(0, len(tally.count), size):
        rows = slice(start, start + size)
        if groups == 1:
            total[:, 0] += term(*tally.ages[:, rows], *parameters) @ tally.count[rows]
            continue
        group = tally.group[rows]
        firsts = np.flatnonzero(first_of_run(group))
        values = term(*tally.ages[:, rows], *(parameter.take(group, axis=1) for parameter in parameters))
        total[:, group[firsts]] += np.add.reduceat(values * tally.count[rows], firsts, axis=1)
    return total


@quietly
def log_likelihood(family: Family, parameters: Parameters, sample: LifeSample) -> Floats:
    """Parameters and result are shaped (laws, groups). It is −inf where it cannot be evaluated."""

    def between(low: Floats, high: Floats, *values: Floats) -> Floats:
        sound = np.where(low > 0, family.log_survival(low, *values), 0.0)
        return sound + np.log(-np.expm1(family.log_survival(high, *values) - sound))

    unseen = _summed(family.log_survival, sample.entered, parameters)
    total = (
        _summed(family.log_density, sample.exact, parameters)
        + _summed(between, sample.intervals, parameters)
        + _summed(family.log_survival, sample.survived, parameters)
        - unseen
    )
    return np.where(np.isfinite(total) & (unseen > -_LARGEST_ENTRY_HAZARD), total, -np.inf)


@dataclass(frozen=True, eq=False)
class Surface:
    """A family's log-likelihood at working points, which are shaped (laws, groups, coordinates)."""

    family: Family
    sample: LifeSample
    anchor: Anchor

    @quietly
    def laws(self, points: Floats) -> Law:
        coordinates = (points[..., axis] for axis in range(points.shape[-1]))
        return Law(self.family, self.family.from_working(self.anchor, *coordinates))

    def __call__(self, points: Floats) -> Floats:
        return log_likelihood(self.family, self.laws(points).values, self.sample)

    def select(self, groups: Bools) -> "Surface":
        anchor = Anchor(self.anchor.centre[groups], self.anchor.late[groups])
        return Surface(self.family, self.sample.select(groups), anchor)

    @cached_property
    def spans(self) -> Floats:
        """The lowest and the highest value of each coordinate, shaped (2, coordinates)."""
        return np.array(self.family.spans).T

    @cached_property
    def folded(self) -> Bools:
        """The coordinates whose sign does not matter."""
        return self.spans[0] > 0
