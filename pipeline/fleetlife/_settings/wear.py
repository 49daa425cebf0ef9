"""Settings for a part's degradation models."""

from typing import Literal

from pydantic import Field

from fleetlife._settings.base import NonNegative, Positive, Probability, Section

ModelName = Literal[
    "auto",
    "random_slope",
    "wiener",
    "gamma_process",
    "exponential",
    "power",
    "paris",
    "level_curve",
    "age_curve",
]


class KnownWear(Section):
    """Parameters that are known, in the units of the model's formula. Those left out are fitted."""

    rate: float | None = None
    """The fleet's mean rate; negative for a falling parameter."""
    rate_spread: NonNegative | None = None
    """The standard deviation of the rate from unit to unit."""
    exponent: float | None = Field(default=None, gt=0, le=10)
    """The exponent of `power` or `paris`."""
    start: float | None = None
    """The fleet's mean value when new, after any run-in shift."""
    start_spread: NonNegative | None = None
    """The standard deviation of that value from unit to unit."""
    diffusion: NonNegative | None = None
    """The standard deviation that a path gains about its trend in unit time."""
    noise: NonNegative | None = None
    """The standard deviation of a reading about the true value."""


class WearSettings(Section):
    wear_model: ModelName | dict[str, ModelName] = "auto"
    """The degradation model, or one for each measured parameter. `auto` chooses by held-out readings."""
    wear_known: dict[str, KnownWear] = Field(default_factory=dict)
    """Known parameters in place of fitted ones, by measured parameter. `wear_model` must name its model."""
    wear_horizon: Positive | None = None
    """How far ahead wear is forecast. Default: ten times the oldest age read, or more if wear is slow."""
    false_flag_share: Probability = 0.05
    """The accepted share of false alarms among the units flagged for a step or for fast wear."""

    def wear_model_of(self, parameter: str) -> str:
        return self.wear_model if isinstance(self.wear_model, str) else self.wear_model.get(parameter, "auto")

    def wear_known_of(self, parameter: str) -> dict[str, float]:
        return self.wear_known.get(parameter, KnownWear()).model_dump(exclude_none=True)
