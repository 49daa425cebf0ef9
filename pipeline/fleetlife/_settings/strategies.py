"""Settings for the comparison of maintenance strategies."""

from typing import Literal, Self

from pydantic import Field, model_validator

from fleetlife._base.messages import on_settings
from fleetlife._settings.base import NonNegative, Positive, Section

_OF_A_GIVEN_ELEMENT = ("distribution", "shape", "trend", "season_swing", "rate_spread")


class ElementSettings(Section):
    """With `scale` and `shape` the element is given. Without them it is the fitted part of the same name."""

    distribution: Literal["dn", "dm"] | None = None
    """`dn` for wear that wanders up and down, `dm` for wear that only rises. Default: `dn`."""
    scale: Positive | None = None
    """The operating time in which wear at the mean rate reaches the limit."""
    shape: float | None = Field(default=None, ge=0.01, le=2)
    """About the coefficient of variation of life. It is needed with `scale`."""
    trend: float | None = Field(default=None, ge=-0.8, le=5)
    """Wear grows as age to the power 1 + trend: at 1 the rate is in proportion to age. Default: 0."""
    season_swing: float | None = Field(default=None, ge=0, lt=1)
    """The share by which the rate in July lies above the year's mean, and in January below. Default: 0."""
    rate_spread: float | None = Field(default=None, ge=0, le=1)
    """The coefficient of variation of the rate from unit to unit. Default: 0."""
    gauge_noise: float | None = Field(default=None, ge=0, le=1)
    """A reading's standard deviation, as a share of the way to the limit. Default: as fitted, else 0.02."""
    planned_cost: Positive | None = None
    """Cost of one planned service. Default: the part's, else the section's, else the fleet's."""
    failure_cost: Positive | None = None
    """Cost of one failure, the replacement included. Its default is found likewise."""

    @model_validator(mode="after")
    def _given_or_fitted(self) -> Self:
        if self.scale is None:
            if stray := [name for name in _OF_A_GIVEN_ELEMENT if getattr(self, name) is not None]:
                raise ValueError(on_settings.element_needs_scale(key=stray[0]))
        elif self.shape is None:
            raise ValueError(on_settings.element_needs_shape())
        return self


class StrategySettings(Section):
    """Every time is in the unit of `age`."""

    elements: dict[str, ElementSettings | None] = Field(default_factory=dict)
    """The object's elements in series, by name. Default: every part that has a wear model or a life law."""
    inspection_cost: NonNegative
    """Cost of one inspection of the whole object."""
    planned_cost: Positive | None = None
    """Cost of a planned service, for elements with none of their own or of their part's."""
    failure_cost: Positive | None = None
    """Cost of a failure, for elements with none of their own or of their part's."""
    downtime_cost: NonNegative = 0
    """Cost per unit of time that the object stands."""
    inspection_time: NonNegative = 0
    """How long the object stands for an inspection."""
    planned_time: NonNegative = 0
    """How long the object stands for a planned service."""
    failure_time: NonNegative = 0
    """How long the repair of a failure takes."""
    admin_time: NonNegative = 0
    """The wait for work once it is called for. The object runs on meanwhile, unless it has failed."""
    replications: int = Field(default=400, ge=20, le=100_000)
    """How many objects are simulated. Four times as many halve the simulation errors."""
    seed: int = Field(default=0, ge=0)
    """Another seed gives other random draws."""
