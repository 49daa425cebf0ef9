"""The settings that say how a part is used, limited, maintained and stocked."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, Self

from pydantic import Field, model_validator

from fleetlife._base.calendar import calendar_usage
from fleetlife._base.messages import on_settings
from fleetlife._settings.base import AUTO, Day, OrAuto, Positive, Probability, Section
from fleetlife._settings.costs import CostSettings, StockSettings
from fleetlife._settings.decisions import Signed
from fleetlife._settings.fitting import ConfidenceSettings, RepairSettings
from fleetlife._settings.life_limits import (
    AGE,
    DAYS_IN,
    INSTALLATION,
    RETIRE,
    YEARS,
    LifeLimit,
    Limit,
    merged,
)
from fleetlife._settings.reading import ClockSettings

USUAL_THRESHOLD = 0.8  # leaves a fifth of the margin for the time that it takes to act


class GammaSettings(ConfidenceSettings, ClockSettings):
    gamma: Probability = 0.9
    """The share of units that outlast the gamma residual life."""


class LimitSettings(ClockSettings):
    assigned_life: Positive | None = None
    """The life that a unit is cleared for, in operating time since new."""
    lead_assigned_life: Positive | None = None
    """The life that lead units are cleared for, where they may run past `assigned_life`."""
    assigned_years: float | None = Field(default=None, gt=0, le=150)
    """The assigned life in years since installation. The first of the two to run out governs."""
    extension: Positive | None = None
    """The requested extension of `assigned_life`, in operating time."""
    extension_years: Positive | None = None
    """The requested extension of `assigned_years`."""
    life_limits: tuple[LifeLimit, ...] = ()
    """Limits on any counter, each with its task. A part's list adds to the fleet's."""

    _signed: tuple[Signed, ...] = ()

    def with_signed(self, decisions: Sequence[Signed]) -> Self:
        settings = self.model_copy()
        settings._signed = tuple(decisions)
        return settings

    @property
    def signed(self) -> tuple[Signed, ...]:
        """The part's decisions that are in force. They come from decisions.yaml, and are no setting."""
        return self._signed

    def in_age(self, limit: Limit) -> float | None:
        """Return the age in a unit of the limit, if it is an assigned life on the part's own clock."""
        if limit.is_assigned_life:
            return 1.0
        if self.clock == "calendar" and (limit.task, limit.counter.since) == (RETIRE, INSTALLATION):
            return DAYS_IN[limit.counter.name] * calendar_usage(self.age_unit)
        return None

    @property
    def short_limits(self) -> list[LifeLimit]:
        """`assigned_life` and its like, as entries of `life_limits`."""
        entries = []
        if self.assigned_life or self.lead_assigned_life or self.extension:
            life, lead = self.assigned_life, self.lead_assigned_life
            entries.append(LifeLimit(counter=AGE, limit=life, lead_limit=lead, extension=self.extension))
        if self.assigned_years or self.extension_years:
            years, more = self.assigned_years, self.extension_years
            entries.append(LifeLimit(counter=YEARS, since="installation", limit=years, extension=more))
        return entries

    @property
    def limits(self) -> list[Limit]:
        limits = merged([*self.short_limits, *self.life_limits], self)
        for decision in self._signed:
            limits = self._raised(limits, decision)
        return limits

    def _raised(self, limits: list[Limit], decision: Signed) -> list[Limit]:
        """A signed limit stays in force even if the settings no longer have it."""
        signed = Limit(decision.of(self), decision.task)
        if signed.is_assigned_life:
            scales = [self.in_age(one) for one in limits]
        else:
            scales = [1.0 if one.name == signed.name else None for one in limits]
        if not any(scales):
            limits, scales = [*limits, signed], [*scales, 1.0]
        return [
            replace(one, signed=(*one.signed, (decision.old_limit / scale, decision.new_limit / scale)))
            if scale
            else one
            for one, scale in zip(limits, scales, strict=True)
        ]

    @property
    def retirement_age(self) -> float | None:
        """The part's limit on `age` since new."""
        return next((one.in_force for one in self.limits if one.is_assigned_life), None)


class RosterSettings(RepairSettings, LimitSettings):
    horizon_days: int = Field(default=365, gt=0, le=36_500)
    """The planning horizon, in days from the report's date."""
    horizon: Positive | None = None
    """The planning horizon in operating time. It replaces `horizon_days` for the chance of failing."""
    usage_per_day: Positive | None = None
    """Operating time per day, where neither a unit's nor its part's dated rows give it."""
    check_interval: Positive | None = None
    """Operating time between a host's scheduled checks. Work is done at the last before it falls due."""
    last_check: dict[str, Day] = Field(default_factory=dict)
    """The date of each host's last check. Default: checks count from when its oldest unit was new."""


class ServiceSettings(Section):
    serviced: OrAuto[bool] = AUTO
    """`false` runs the part to failure. `auto` plans for service, and `true` lets verdicts rely on it too."""
    maintenance_threshold: OrAuto[Probability] = AUTO
    """The wear (0 new, 1 at the limit) at which to service, if no `maintain_at`. `auto`: by costs, or 0.8."""

    @property
    def is_serviced(self) -> bool:
        return self.serviced is not False

    @property
    def threshold(self) -> float:
        return USUAL_THRESHOLD if self.maintenance_threshold == AUTO else self.maintenance_threshold

    @property
    def states_service(self) -> bool:
        """Whether the user has given their word that worn units are serviced."""
        return self.is_serviced and (self.serviced != AUTO or self.maintenance_threshold != AUTO)


class MaintenanceSettings(ServiceSettings, GammaSettings):
    planned_cost: Positive | None = None
    """Cost of one planned replacement or service."""
    failure_cost: Positive | None = None
    """Cost of one failure in service. It includes the replacement, unless `price` or `repair_cost` is set."""
    max_failure_rate: Positive | None = None
    """A ceiling on a unit's failures per unit of age. It is replaced at the age at which it may pass this."""
    lead_time_days: float = Field(default=0, ge=0, le=36_500)
    """Administrative time: maintenance falls due this many days earlier."""
    rule: Literal["from_level", "from_renewal"] = "from_level"
    """`from_level` starts at the wear so far. `from_renewal` is threshold ÷ rate, from the last renewal."""
    min_inspection_interval: Positive | None = None
    """The least operating time between inspections. Default: a quarter of the usual gap between readings."""
    max_inspection_interval: Positive | None = None
    """The most time between inspections. Default: four usual gaps, or a quarter of the longest life."""

    @property
    def costs(self) -> tuple[float, float] | None:
        """The costs of a planned replacement and of a failure, if both are set."""
        return (self.planned_cost, self.failure_cost) if self.planned_cost and self.failure_cost else None

    @model_validator(mode="after")
    def _intervals_in_order(self) -> Self:
        least, most = self.min_inspection_interval, self.max_inspection_interval
        if least and most and least > most:
            raise ValueError(on_settings.intervals_reversed())
        return self


class PolicySettings(StockSettings, CostSettings, MaintenanceSettings, RosterSettings):
    """All that a plan depends on."""
