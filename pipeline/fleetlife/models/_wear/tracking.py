"""Follows many units reading by reading, under known linear wear. Simulations use it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fleetlife.models._arrays import Bools, Floats
from fleetlife.models._wear.belief import Belief
from fleetlife.models._wear.families import Curve
from fleetlife.models._wear.forecast import Forecast, Track, time_to
from fleetlife.models._wear.limits import Limits
from fleetlife.models._wear.model import FINEST_SHARE, Fleet, Noise, Spread


@dataclass(frozen=True)
class Tracker:
    """Normalised wear, 0 as new and 1 at the limit, of a flat array of units. Each step gives a new tracker.

    It forecasts as the `wiener` model does, or as `gamma_process` if `monotone`.
    """

    fleet: Fleet
    monotone: bool
    belief: Belief

    @classmethod
    def as_new(
        cls,
        count: int,
        rate: float,
        diffusion: float,
        noise: float,
        rate_spread: float = 0.0,
        monotone: bool = False,
    ) -> Self:
        """`diffusion` is the standard deviation gained in unit time; `noise` is that of a reading."""
        noises = Noise(diffusion**2, max(noise, FINEST_SHARE) ** 2)
        fleet = Fleet(Curve(), noises, Spread(0.0, 0.0), Spread(rate, rate_spread**2))
        return cls(fleet, monotone, Belief.as_new(fleet, count))

    def read(self, elapsed: Floats, wear: Floats, where: Bools) -> Self:
        """After a reading of the units `where`, taken `elapsed` after their last one or their renewal."""
        updated = self.belief.after(elapsed).seeing(wear, self.fleet.noise.gauge)
        return replace(self, belief=updated.where(where, self.belief))

    def renewed(self, where: Bools) -> Self:
        return replace(self, belief=Belief.as_new(self.fleet, len(where)).where(where, self.belief))

    def time_to_risk(self, risk: float, horizon: float) -> Floats:
        """From the last reading until the chance of having crossed the limit is `risk`; inf past `horizon`."""
        column = np.arange(len(self.belief.level))[:, None]
        track = Track(self.fleet.curve, self.belief.take(column), np.zeros(column.shape))
        forecast = Forecast(track, Limits(upper=1.0), self.monotone)
        return time_to(forecast.survival, [1 - risk], np.full(column.shape, horizon))[:, 0]
