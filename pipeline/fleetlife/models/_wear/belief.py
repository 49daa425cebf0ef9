"""What is known of each unit's true level and rate: a normal law, which a Kalman filter keeps up to date."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fleetlife.models._arrays import Bools, Floats, Ints
from fleetlife.models._wear.model import CERTAIN, Fleet


@dataclass(frozen=True)
class Belief:
    """Arrays of one shape, with an element per unit."""

    level: Floats
    rate: Floats
    level_variance: Floats
    covariance: Floats
    rate_variance: Floats
    diffusion: Floats  # variance per turn of the clock
    rate_doubt: Floats  # the standard error that the fleet's uncertain mean passes on to `rate`
    freedom: Floats  # how well the variances themselves are known

    @classmethod
    def as_new(cls, fleet: Fleet, shape: int | tuple[int, ...]) -> Self:
        start, rate = fleet.start, fleet.rate
        values = (
            *(start.mean, rate.mean, start.predictive, 0.0, rate.predictive, fleet.noise.diffusion),
            *(np.sqrt(rate.mean_variance), min(rate.freedom, CERTAIN)),
        )
        origin = cls(*(np.full(shape, value, dtype=float) for value in values))
        return origin.after(np.full(shape, fleet.curve.run_in))

    def variance_after(self, ticks: Floats) -> Floats:
        return self.level_variance + ticks * (
            2 * self.covariance + self.diffusion + ticks * self.rate_variance
        )

    def after(self, ticks: Floats) -> Self:
        return replace(
            self,
            level=self.level + self.rate * ticks,
            level_variance=self.variance_after(ticks),
            covariance=self.covariance + ticks * self.rate_variance,
        )

    def seeing(self, level: Floats, gauge: Floats | float) -> Self:
        """Updated by a reading whose variance is `gauge`."""
        total = self.level_variance + gauge
        surprise = (level - self.level) / total
        return replace(
            self,
            level=self.level + self.level_variance * surprise,
            rate=self.rate + self.covariance * surprise,
            level_variance=self.level_variance * gauge / total,
            covariance=self.covariance * gauge / total,
            rate_variance=np.maximum(self.rate_variance - self.covariance**2 / total, 0.0),
        )

    def take(self, index: Ints | Bools) -> Self:
        return type(self)(*(values[index] for values in vars(self).values()))

    def where(self, keep: Bools, other: Self) -> Self:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*(np.where(keep, own, others) for own, others in pairs))
