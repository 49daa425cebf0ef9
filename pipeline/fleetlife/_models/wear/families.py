"""The degradation models. Each is a straight line in a suitable clock and on a suitable scale."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._base.messages import on_fits
from fleetlife._base.messages.on_names import suggestion
from fleetlife._models.stored import NonNegative

Bend = Literal["time", "value"]
# Under a bent scale, a reading of zero or of the wrong sign counts as this share of the reference value.
_LEAST_SHARE = 1e-6


@dataclass(frozen=True)
class WearFamily:
    name: str
    formula: str
    bends: Bend = "time"  # what the exponent applies to
    has_exponent: bool = False  # if not, it is 1
    diffuses: bool = True
    monotone: bool = False
    learnt: bool = False  # its curve comes from the fleet's paths, not from a formula

    @property
    def is_proportional(self) -> bool:
        """Whether it bends the value about zero, and so needs values of one sign."""
        return self.bends == "value" and not self.learnt


# Simplest first: the earlier of two that predict equally well is chosen.
FAMILIES = {
    family.name: family
    for family in (
        WearFamily("random_slope", "x = start + rate·t", diffuses=False),
        WearFamily("wiener", "x = start + rate·t + diffusion·B(t)"),
        WearFamily(
            "gamma_process", "x = start + gamma steps of mean rate·t, variance diffusion²·t", monotone=True
        ),
        WearFamily("exponential", "dx/dt = rate·x", bends="value"),
        WearFamily("power", "x = start + rate·t^exponent", has_exponent=True),
        WearFamily("paris", "dx/dt = rate·x^exponent", bends="value", has_exponent=True),
        WearFamily(
            "level_curve", "dx/dt = rate·g(x), with g learnt from the fleet", bends="value", learnt=True
        ),
        WearFamily("age_curve", "dx/dt = rate·g(t), with g learnt from the fleet", learnt=True),
    )
}


def family_named(name: str) -> WearFamily:
    if name not in FAMILIES:
        raise on_fits.unknown_wear_model(name=name, cure=suggestion(name, FAMILIES))
    return FAMILIES[name]


@dataclass(frozen=True)
class Curve:
    """Turns ages into a clock, and values into levels, such that level rises evenly with the clock."""

    bends: Bend = "time"
    exponent: NonNegative = 1.0
    span: float = 1.0  # the age by which the clock has made one turn
    reference: float = 0.0  # the value at level 0, near which a step in level equals a step in value
    run_in: float = 0.0  # what the clock reads at age 0: a unit starts as if it had worn for so long

    def clock(self, age: Floats) -> Floats:
        share = age / self.span
        return self.run_in + (share**self.exponent if self.bends == "time" and self.exponent != 1 else share)

    def age_at(self, clock: float) -> float:
        run = max(clock - self.run_in, 0.0)
        return self.span * (min(run, 1e30) ** (1 / self.exponent) if self.bends == "time" else run)

    def share(self, value: Floats | float) -> Floats:
        return np.maximum(value / self.reference, _LEAST_SHARE)

    def level(self, value: Floats | float) -> Floats:
        if self.bends == "time":
            return np.subtract(value, self.reference)
        logged, power = np.log(self.share(value)), 1 - self.exponent
        return self.reference * (np.expm1(power * logged) / power if power else logged)

    def value(self, level: Floats | float) -> Floats:
        if self.bends == "time":
            return np.add(level, self.reference)
        share, power = level / self.reference, 1 - self.exponent
        logged = np.log1p(np.maximum(power * share, 1e-12 - 1)) / power if power else share
        return self.reference * np.exp(np.minimum(logged, 50))

    def steepness(self, value: Floats | float) -> Floats:
        """Level gained per unit of value."""
        return np.ones_like(value) if self.bends == "time" else self.share(value) ** -self.exponent

    @property
    def clock_unit(self) -> float:
        """One turn of the clock in the units of the model's formula."""
        return self.span**self.exponent if self.bends == "time" else self.span

    @property
    def level_unit(self) -> float:
        """Levels per unit of the model's formula."""
        if self.bends == "time":
            return 1.0
        return float(np.sign(self.reference) * abs(self.reference) ** self.exponent)
