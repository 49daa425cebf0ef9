"""The settings of a part, by topic."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from fleetlife._base.errors import unknown_name
from fleetlife._base.messages import CATALOGUE
from fleetlife._settings.base import (
    Day,
    Names,
    NonNegative,
    Positive,
    Probability,
    Section,
    Share,
    whole_number,
)


class CommonSettings(Section):
    age_unit: str | None = None
    """What `age` counts: hours, cycles, days and so on. Default: read from the age column's header."""
    clock: Literal["operating", "calendar"] = "operating"
    """`calendar` for time in service or storage, in hours to years. Ages derived from dates always use it."""
    gamma: Probability = 0.9
    """The share of units that outlast the gamma residual life."""
    confidence: float = Field(default=0.9, ge=0.5, lt=1)
    """One-sided confidence of lower bounds."""
    horizon_days: int = Field(default=365, gt=0, le=36_500)
    """The planning horizon, in days from the report's date."""
    horizon: Positive | None = None
    """The planning horizon in operating time. It replaces `horizon_days` for the chance of failing."""
    usage_per_day: Positive | None = None
    """Operating time per day, where neither a unit's nor its part's dated rows give it."""
    lead_time_days: float = Field(default=0, ge=0, le=36_500)
    """Administrative time: maintenance falls due this many days earlier."""
    assigned_life: Positive | None = None
    """The life that a unit is cleared for, in operating time since new."""
    lead_assigned_life: Positive | None = None
    """The life that lead units are cleared for, where they may run past `assigned_life`."""
    assigned_years: float | None = Field(default=None, gt=0, le=150)
    """The assigned life in years since installation. The first of the two to run out governs."""
    repair: Literal["auto", "renewal", "minimal", "imperfect"] = "auto"
    """What repair after a failure does. Naming a kind also keeps a unit in service after its last failure."""
    wear_modes: tuple[str, ...] = ()
    """Failure modes that the readings already predict. A mode named like a limited parameter counts too."""
    planned_cost: Positive | None = None
    """Cost of one planned replacement or service."""
    failure_cost: Positive | None = None
    """Cost of one failure in service, the replacement included."""
    max_failure_rate: Positive | None = None
    """A ceiling on a unit's failures per unit of age. It is replaced at the age at which it may pass this."""
    check_interval: Positive | None = None
    """Operating time between a host's scheduled checks. Work is done at the last before it falls due."""
    last_check: dict[str, Day] = Field(default_factory=dict)
    """The date of each host's last check. Default: checks count from when its oldest unit was new."""
    resupply_days: Positive | None = None
    """Days to get a spare, by order or by repair. It gives the stock to hold."""
    service_level: float = Field(default=0.95, ge=0.5, le=0.995)
    """The chance with which the stock must meet demand."""
    stock: int | None = Field(default=None, ge=0)
    """Spares on hand. Default: the units on the shelf, if any are on record."""
    accept: Names = ()
    """Codes of warnings that you have looked into. A part's list adds to the fleet's."""

    @property
    def costs(self) -> tuple[float, float] | None:
        """Of a planned replacement and of a failure, if both are set."""
        return (self.planned_cost, self.failure_cost) if self.planned_cost and self.failure_cost else None

    @field_validator("accept")
    @classmethod
    def _known_warnings(cls, codes: tuple[str, ...]) -> tuple[str, ...]:
        codes = tuple(code.strip().lower() for code in codes)
        for code in codes:
            if code not in CATALOGUE:
                raise ValueError(unknown_name("finding", code, CATALOGUE))
            if CATALOGUE[code].level != "warning":
                raise ValueError(f"'{code}' is no warning, so there is nothing to accept. Take it out")
            if code == "internal_fault":
                raise ValueError("A fault in fleetlife cannot be accepted. Please report it")
        return codes


Distribution = Literal[
    "auto", "exponential", "weibull", "truncated_normal", "dn", "dm", "lognormal", "gamma", "bathtub",
    "weak_share", "mixture",
]  # fmt: skip
CovariateKind = Literal["linear", "log", "arrhenius", "category"]


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if not ends[0] < ends[1]:
        raise ValueError("Give a range with the lower end first, as in [2, 4]")
    return ends


def _groups(given: object) -> object:
    """One word that is neither of the two is a column."""
    word = given.lower() if isinstance(given, str) else given
    return word if word in ("auto", "none") else [given] if isinstance(given, str | int) else given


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
            raise ValueError("Give `b10` or `mean_life`, not both")
        if not (self.shape or self.b10 or self.mean_life):
            raise ValueError("Give a range for `shape`, `b10` or `mean_life`, as in {shape: [2, 4]}")
        if self.shape and not (self.shape[0] >= 0.1 and self.shape[1] <= 50):
            raise ValueError("The range of `shape` must lie within 0.1 to 50")
        return self


class LifeSettings(Section):
    distribution: Distribution = "auto"
    """The life distribution. `auto` takes the best by AICc, and bounds hold under each that fits as well."""
    weibayes_shape: Positive | None = None
    """The Weibull shape to assume where failures are too few for a fit. Default: a cautious one, named."""
    watched_from: Literal["new", "first_row"] | None = None
    """`first_row` for snapshots that lack the failures before them. Default: as `new`, with a check."""
    extension: Positive | None = None
    """The requested extension of `assigned_life`, in operating time."""
    extension_years: Positive | None = None
    """The requested extension of `assigned_years`. It can be judged only with `clock: calendar`."""
    max_reach: float = Field(default=1.5, ge=1)
    """No extension is supported past this multiple of the oldest observed age."""
    lead_severity: Positive = 1
    """How many hours of line service one hour of lead service is worth."""
    covariates: dict[str, CovariateKind] = Field(default_factory=dict)
    """Columns that speed up ageing, each as `linear`, `log`, `arrhenius` (degrees Celsius) or `category`."""
    conditions_of_use: dict[str, str] = Field(default_factory=dict)
    """A value for each covariate. The part's own figures and plots are then those at these conditions."""
    groups: Annotated[Literal["auto", "none"] | tuple[str, ...], BeforeValidator(_groups)] = "auto"
    """`auto` tests whether units fail alike. `none` takes them as alike; a list names the group columns."""
    family: str | None = None
    """Parts with the same name here learn from each other's failures. At the top, it joins all parts."""
    prior: Prior | None = None
    """What experience of a like design says of the life."""
    max_repairs: int | None = Field(default=None, ge=0, le=200)
    """The repairs that a unit may have. The failure after the last of them ends its life."""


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


class MaintenanceSettings(Section):
    serviced: bool = True
    """`false` for a part that runs to failure: wear sets no maintenance, and its host does not wait on it."""
    maintenance_threshold: Probability = 0.8
    """The wear (0 new, 1 at the limit) at which to service, if no `maintain_at`. Costs replace 0.8."""
    rule: Literal["from_level", "from_renewal"] = "from_level"
    """`from_level` starts at the wear so far. `from_renewal` is threshold ÷ rate, from the last renewal."""
    inspection_risk: Probability = 0.01
    """The accepted chance that a unit crosses a limit unseen before its next inspection."""
    min_inspection_interval: Positive | None = None
    """The least operating time between inspections. Default: a quarter of the usual gap between readings."""
    max_inspection_interval: Positive | None = None
    """The most time between inspections. Default: four usual gaps, or a quarter of the longest life."""
    season: Annotated[Literal[1, 2, 4, 12] | None, BeforeValidator(whole_number)] = None
    """Seasons a year in the wear rate; 1 for none. Default: the best of them. A test must support it."""
    level_weight: Share | None = None
    """The smoothing weight α of the wear rate's level, at the usual gap between readings. Default: fitted."""
    trend_weight: Share | None = None
    """The smoothing weight β of the wear rate's trend. Default: fitted."""
    season_weight: Share | None = None
    """The smoothing weight γ of the seasonal indices. Default: fitted."""

    @model_validator(mode="after")
    def _intervals_in_order(self) -> Self:
        least, most = self.min_inspection_interval, self.max_inspection_interval
        if least and most and least > most:
            raise ValueError("`min_inspection_interval` must not exceed `max_inspection_interval`")
        return self


class HealthSettings(Section):
    health_horizon: Positive | None = None
    """The most residual life that a health index reports. Default: 60% of the median life that failed."""
    conditions: Names = ()
    """Measured parameters that describe the duty, not the unit's health. Readings are corrected for them."""
    reference_conditions: dict[str, float] = Field(default_factory=dict)
    """The value of each of the `conditions` at which the limits apply. Default: the fleet's mean."""

    @property
    def corrected_for(self) -> dict[str, float | None]:
        return dict.fromkeys(self.conditions) | self.reference_conditions


class BacktestSettings(Section):
    backtest_dates: int | None = Field(default=None, ge=0, le=100)
    """How many past dates to replay; 0 for no backtest. Default: 3, or 1 for a part of over 20,000 rows."""
    backtest_units: int = Field(default=100, gt=0)
    """A part with limits and more units than this is replayed on the readings of a fixed sample of them."""
