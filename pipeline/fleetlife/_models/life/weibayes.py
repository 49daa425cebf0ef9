"""Bounds from too few failures to fit: a Weibull law whose shape is assumed, not estimated."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats
from fleetlife._models.life.families.weibull import WEIBULL
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.sample import LifeSample

# No one shape is cautious: a low one is for units younger than most of the experience, a high one for
# anything beyond it. So by default each figure takes the least favourable shape in this range.
CAUTIOUS_SHAPES = (1.0, 4.0)
_SHAPES_TRIED = 25  # about 6% apart in that range


@dataclass(frozen=True, eq=False)
class Weibayes:
    sample: LifeSample  # one group
    shapes: tuple[float, float]  # the lowest and the highest; equal for a stated shape

    @quietly
    def _laws(self, shape: Floats, expected: Floats | float, benefit_of_doubt: bool = False) -> Law:
        """The laws under which the experience so far would bring `expected` failures.

        A failure between two inspections counts at the first, or with the benefit of doubt at the second.
        """
        sample, oldest = self.sample, self.sample.oldest_sound_age[0]
        end = -1 if benefit_of_doubt else 0
        exposure = sum(
            sign * (kind.ages[end] / oldest) ** shape[:, None] @ kind.count
            for kind, sign in sample.signed_kinds
        )
        return Law(WEIBULL, (shape, oldest * (np.maximum(exposure, 0.0) / expected) ** (1 / shape)))

    @property
    def has_experience(self) -> bool:
        return bool(self._laws(np.ones(1), 1.0).values[1][0] > 1e-12 * self.sample.oldest_sound_age[0])

    def limits(self, confidence: float) -> tuple[Law, Law]:
        """The least and the most favourable laws, from the exact Poisson bounds on the expected failures."""
        failures = self.sample.failures[0]
        shape = np.unique(np.geomspace(*self.shapes, _SHAPES_TRIED).round(12))
        fewest = special.gammainccinv(failures, confidence) if failures else 0.0
        worst = self._laws(shape, special.gammaincinv(failures + 1, confidence))
        return worst, self._laws(shape, fewest, benefit_of_doubt=True)

    def draws(self, count: int, random: np.random.Generator, harm: Callable[[Law], Floats] | None) -> Law:
        """Draws whose unfavourable quantiles are the bounds. Their mean estimates nothing."""
        worst, _ = self.limits(0.9)
        shape = worst.values[0][np.argmax(harm(worst)) if harm else -1]
        return self._laws(np.full(count, shape), random.standard_gamma(self.sample.failures[0] + 1, count))
