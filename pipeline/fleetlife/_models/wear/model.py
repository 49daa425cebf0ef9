"""A degradation model with its parameters.

A unit's level is its start, plus its rate times the clock, plus diffusion. A reading adds gauge noise.
Starts and rates vary normally across the fleet. A start is the level at clock 0, which lies before age 0
where the curve has a run-in: that makes the units that begin more worn the faster ones.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._models.stored import NonNegative, Positive, always_stored, stored_as
from fleetlife._models.wear.families import Curve, WearFamily, family_named
from fleetlife._models.wear.learnt_curve import LearntCurve

CERTAIN = 1e9  # degrees of freedom of something that is known
# No gauge is taken to be more exact than this share of the way to the limit, which keeps the algebra sound.
FINEST_SHARE = 1e-5
# A prior this many times wider than the way to the limit says nothing.
VAGUE = 1e3


@dataclass(frozen=True)
class Spread:
    """How a quantity varies across the fleet, and how well that is known."""

    mean: float
    variance: NonNegative
    mean_variance: NonNegative = 0.0  # the squared standard error of `mean`
    freedom: Positive = CERTAIN  # of `variance`

    @property
    def predictive(self) -> float:
        """The variance for a unit of which nothing else is known."""
        return self.variance + self.mean_variance


@dataclass(frozen=True)
class Noise:
    diffusion: NonNegative  # variance of the level per turn of the clock
    gauge: NonNegative  # variance of a reading
    relative: bool = False  # gauge noise is in proportion to the value; `gauge` is that at the reference

    def of_readings(self, curve: Curve, value: Floats) -> Floats:
        """The gauge's variance in levels."""
        if curve.bends == "time":
            return np.full(np.shape(value), self.gauge)
        return self.gauge * (curve.steepness(value) * (curve.share(value) if self.relative else 1)) ** 2


@dataclass(frozen=True)
class Fleet:
    curve: Curve | Annotated[LearntCurve, always_stored("log_slopes")]
    noise: Noise
    start: Spread
    rate: Spread

    @property
    def when_new(self) -> Spread:
        """The level at age 0."""
        run_in = self.curve.run_in
        gained = run_in * (self.noise.diffusion + run_in * self.rate.variance)
        return Spread(self.start.mean + run_in * self.rate.mean, self.start.variance + gained)

    def given(self, known: Mapping[str, float], margin: float) -> Self:
        """With known parameters, in the units of the model's formula, in place of these."""
        curve, noise, start, rate = self.curve, self.noise, self.start, self.rate
        per_rate = curve.level_unit * curve.clock_unit
        if "rate" in known:
            rate = replace(rate, mean=known["rate"] * per_rate, mean_variance=0.0)
        if "rate_spread" in known:
            rate = replace(rate, variance=(known["rate_spread"] * per_rate) ** 2, freedom=CERTAIN)
        if "start" in known:
            start = replace(start, mean=float(curve.level(known["start"])), mean_variance=0.0)
        if "start_spread" in known:
            steepness = float(curve.steepness(curve.value(start.mean)))
            start = replace(start, variance=(known["start_spread"] * steepness) ** 2)
        if "diffusion" in known:
            noise = replace(noise, diffusion=(known["diffusion"] * curve.level_unit) ** 2 * curve.clock_unit)
        if "noise" in known:
            noise = Noise(noise.diffusion, max(known["noise"], FINEST_SHARE * margin) ** 2)
        return replace(self, noise=noise, start=start, rate=rate)


@dataclass(frozen=True)
class WearModel:
    family: Annotated[WearFamily, stored_as(str, write=lambda family: family.name, read=family_named)]
    fleet: Fleet
    margin: Positive  # the usual distance from new to the limit
    peers: Spread  # of rates, with outlying units left out
    steeper: Fleet | None = None  # refitted with the curve one standard error steeper
    noise_freedom: Positive = CERTAIN  # how well the fleet's noise is known
    noise_prior_weight: float = 100.0  # the fleet's noise counts as this many of a unit's own readings
    tail_freedom: Positive = CERTAIN  # of the Student law whose tails match those of the noise
    widening: Positive = 1.0  # of every forecast, where held-out readings strayed further than foretold
    clock_doubt: float = 0.0  # the relative standard error of the time ahead, where seasons weight it

    def parameters(self) -> dict[str, float]:
        """In the units of the model's formula."""
        curve, noise, new = self.fleet.curve, self.fleet.noise, self.fleet.when_new
        per_rate = curve.level_unit * curve.clock_unit
        start = curve.value(new.mean)
        values = {
            "rate": self.fleet.rate.mean / per_rate,
            "rate_spread": np.sqrt(self.fleet.rate.variance) / abs(per_rate),
            "exponent": curve.exponent,
            "start": start,
            "start_spread": np.sqrt(new.variance) / curve.steepness(start),
            "diffusion": np.sqrt(noise.diffusion / curve.clock_unit) / abs(curve.level_unit),
            "noise": np.sqrt(noise.gauge),
        }
        return {name: float(values[name]) for name in parameter_names(self.family)}


StoredWearModel = Annotated[WearModel, always_stored("steeper")]


def parameter_names(family: WearFamily) -> list[str]:
    absent = {"exponent": not family.has_exponent, "diffusion": not family.diffuses}
    names = ("rate", "rate_spread", "exponent", "start", "start_spread", "diffusion", "noise")
    return [name for name in names if not absent.get(name)]
