"""Settings for one redundant system."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fleetlife._base.messages import on_settings
from fleetlife._settings.base import AUTO, NonNegative, OrAuto, Positive, Section, Share

# The work grows with the square of the flights; these limits are far above real use.
Flights = Annotated[int, Field(ge=1, le=100_000)]
Channels = Annotated[int, Field(ge=1, le=1_000)]
_COSTS = ("overhaul_cost", "repair_cost", "failure_cost")


class BlockSettings(Section):
    name: str | None = None
    """The block's name in the report. Default: its part, else its number."""
    channels: Channels
    """How many identical channels are fitted."""
    needed: Channels
    """How many of them must work."""
    failure_rate: NonNegative | None = None
    """Failures of one channel per flight hour."""
    part: str | None = None
    """A part whose fitted failure rate is used, in place of `failure_rate`."""
    usage_per_flight: Positive | None = None
    """How much that part ages in one flight, in its own `age_unit`. Needed unless that is operating hours."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.needed > self.channels:
            raise ValueError(on_settings.too_few_channels(needed=self.needed, channels=self.channels))
        if (self.failure_rate is None) == (self.part is None):
            raise ValueError(on_settings.rate_or_part())
        if self.usage_per_flight and self.part is None:
            raise ValueError(on_settings.usage_without_part())
        return self


class SystemSettings(Section):
    blocks: tuple[BlockSettings, ...]
    """The blocks, which stand in series."""
    flight_hours: OrAuto[Positive] = AUTO
    """The length of one flight, in hours. `auto` is 2, and the report says that this is assumed."""
    miss: OrAuto[Share] = AUTO
    """The chance that the test after a flight misses a limit state. `auto` assumes 0.1."""
    flights: Flights | None = None
    """Flights between overhauls. Default: the best interval, or 200 with no costs and no ceiling on risk."""
    periods: int = Field(default=3, ge=1, le=20)
    """How many overhaul periods are shown flight by flight."""
    max_flights: Flights = 2_000
    """The longest interval that is tried."""
    max_risk: Positive | None = None
    """A ceiling on the system's failures per flight hour, averaged over the interval."""
    max_worst_risk: Positive | None = None
    """A ceiling on the system's failures per flight hour in the worst flight of the interval."""
    objective: Literal["cost", "sorties"] | None = None
    """What the best interval minimises. Default: cost. With no costs, the longest allowed is best."""
    overhaul_cost: NonNegative | None = None
    """Cost of one overhaul. The three costs are given together."""
    repair_cost: NonNegative | None = None
    """Cost of one emergency repair."""
    failure_cost: NonNegative | None = None
    """Cost of one failure of the system, on top of the overhaul that follows it."""
    overhaul_sorties: NonNegative = 0
    """Sorties lost to one overhaul."""
    repair_sorties: NonNegative = 1
    """Sorties lost to one emergency repair."""
    failure_sorties: NonNegative = 1
    """Sorties lost to one failure of the system."""

    @property
    def hours_a_flight(self) -> float:
        return 2.0 if self.flight_hours == AUTO else self.flight_hours

    @property
    def miss_chance(self) -> float:
        return 0.1 if self.miss == AUTO else self.miss

    @model_validator(mode="after")
    def _can_be_judged(self) -> Self:
        if not self.blocks:
            raise ValueError(on_settings.no_blocks())
        missing = [key for key in _COSTS if getattr(self, key) is None]
        if missing and (len(missing) < len(_COSTS) or self.objective == "cost"):
            raise ValueError(
                on_settings.costs_missing(keys=[f"`{key}`" for key in missing], first=missing[0])
            )
        if self.objective == "sorties" and not self.overhaul_sorties:
            raise ValueError(on_settings.overhaul_loses_no_sortie())
        return self
