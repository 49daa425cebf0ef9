"""The settings that a part's models depend on. Only a change to one of these refits it."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from fleetlife._base.messages import on_settings
from fleetlife._settings.base import NonNegative, Positive, Section, Share, whole_number
from fleetlife._settings.life_limits import AgesBy
from fleetlife._settings.reading import ReadingSettings

Distribution = Literal[
    "auto", "exponential", "weibull", "truncated_normal", "dn", "dm", "lognormal", "gamma", "bathtub",
    "weak_share", "mixture",
]  # fmt: skip
CovariateKind = Literal["linear", "log", "arrhenius", "category"]


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if not ends[0] < ends[1]:
        raise ValueError(on_settings.range_reversed())
    return ends


def _groups(given: object) -> object:
    """A single word other than `auto` or `none` names a column."""
    if isinstance(given, str) and given.lower() in ("auto", "none"):
        return given.lower()
    return [given] if isinstance(given, str | int) else given


Range = Annotated[tuple[Positive, Positive], AfterValidator(_rising)]


class Prior(Section):
    """Experience of a like design, as ranges that you are 90% sure of. It takes the life to be Weibull."""

    shape: Range | None = None
    """The Weibull shape. Default: 0.5 to 6."""
    b10: Range | None = None
    """The age by which 10% of new units fail."""
    mean_life: Range | None = None
    """The mean life, in place of `b10`."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.b10 and self.mean_life:
            raise ValueError(on_settings.prior_has_two_lives())
        if not (self.shape or self.b10 or self.mean_life):
            raise ValueError(on_settings.prior_is_empty())
        if self.shape and not (self.shape[0] >= 0.1 and self.shape[1] <= 50):
            raise ValueError(on_settings.prior_shape_out_of_range(least=0.1, most=50))
        return self


ModelName = Literal[
    "auto", "random_slope", "wiener", "gamma_process", "exponential", "power", "paris", "level_curve",
    "age_curve",
]  # fmt: skip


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


class ConfidenceSettings(Section):
    confidence: float = Field(default=0.9, ge=0.5, lt=1)
    """One-sided confidence of lower bounds."""


class RepairSettings(Section):
    repair: Literal["auto", "renewal", "minimal", "imperfect"] = "auto"
    """What repair after a failure does. Naming a kind also keeps a unit in service after its last failure."""
    max_repairs: int | None = Field(default=None, ge=0, le=200)
    """The repairs that a unit may have. The failure after the last of them ends its life."""


class LifeFitSettings(ConfidenceSettings, RepairSettings, ReadingSettings):
    distribution: Distribution = "auto"
    """The life distribution. `auto` estimates by the best in AICc, and its bounds weigh all the laws."""
    ages_by: AgesBy = None
    """The counter that failures follow, as in `{counter: landings, since: overhaul}`. Default: `auto`."""
    weibayes_shape: Positive | None = None
    """The Weibull shape to assume where failures are too few for a fit. Default: any usual one."""
    unseen_wear_out: float = Field(default=0.5, ge=0, lt=1)
    """The prior chance of wear-out that begins near the oldest age seen. More gives lower bounds."""
    watched_from: Literal["new", "first_row"] | None = None
    """`first_row` for snapshots that lack the failures before them. Default: as `new`, with a check."""
    lead_severity: Positive = 1
    """How many hours of line service one hour of lead service is worth."""
    covariates: dict[str, CovariateKind] = Field(default_factory=dict)
    """Columns that speed up ageing, each as `linear`, `log`, `arrhenius` (degrees Celsius) or `category`."""
    groups: Annotated[Literal["auto", "none"] | tuple[str, ...], BeforeValidator(_groups)] = "auto"
    """`auto` tests whether units fail alike. `none` takes them as alike; a list names the group columns."""
    family: str | None = None
    """Parts with the same name here learn from each other's failures. At the top, it joins all parts."""
    prior: Prior | None = None
    """What experience of a like design says of the life."""
    wear_modes: tuple[str, ...] = ()
    """Failure modes that the readings already predict. A mode named like a limited parameter counts too."""


class WearFitSettings(Section):
    wear_model: ModelName | dict[str, ModelName] = "auto"
    """The degradation model, or one for each measured parameter. `auto` chooses by held-out readings."""
    wear_known: dict[str, KnownWear] = Field(default_factory=dict)
    """Known parameters in place of fitted ones, by measured parameter. `wear_model` must name its model."""

    def wear_model_of(self, parameter: str) -> str:
        return self.wear_model if isinstance(self.wear_model, str) else self.wear_model.get(parameter, "auto")

    def wear_known_of(self, parameter: str) -> dict[str, float]:
        return self.wear_known.get(parameter, KnownWear()).model_dump(exclude_none=True)


class SmoothingSettings(Section):
    season: Annotated[Literal[1, 2, 4, 12] | None, BeforeValidator(whole_number)] = None
    """Seasons a year in the wear rate; 1 for none. Default: the best of them. A test must support it."""
    level_weight: Share | None = None
    """The smoothing weight α of the wear rate's level, at the usual gap between readings. Default: fitted."""
    trend_weight: Share | None = None
    """The smoothing weight β of the wear rate's trend. Default: fitted."""
    season_weight: Share | None = None
    """The smoothing weight γ of the seasonal indices. Default: fitted."""


class HealthSettings(ReadingSettings):
    health_horizon: Positive | None = None
    """The most residual life that a health index reports. Default: 60% of the median life that failed."""


class FitSettings(SmoothingSettings, WearFitSettings, LifeFitSettings, HealthSettings):
    """All that a fit is given."""
