"""Settings for one redundant system."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fleetlife._base.messages import on_names, on_settings, on_systems
from fleetlife._settings.base import AUTO, Names, NonNegative, OrAuto, Positive, Section, Share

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
    system: str | None = None
    """Another system, in place of a part. `channels` and `needed` are then 1 unless they are given."""
    positions: Names = ()
    """The positions on a host that its part fills. Needed where a part occurs twice in a tree."""
    usage_per_flight: Positive | None = None
    """How much that part ages in one flight, in its own `age_unit`. Needed unless that is operating hours."""

    @model_validator(mode="before")
    @classmethod
    def _one_of_one(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("system"):
            return {"channels": 1, "needed": given.get("channels", 1)} | given
        return given

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.needed > self.channels:
            raise ValueError(on_settings.too_few_channels(needed=self.needed, channels=self.channels))
        if sum(one is not None for one in (self.failure_rate, self.part, self.system)) != 1:
            raise ValueError(on_settings.rate_or_part())
        if self.positions and (self.part is None or len(set(self.positions)) % self.channels):
            raise ValueError(on_systems.bad_positions())
        if self.usage_per_flight and self.part is None:
            raise ValueError(on_settings.usage_without_part())
        return self


class SystemSettings(Section):
    blocks: tuple[BlockSettings, ...]
    """The blocks, which stand in series."""
    extension: Positive | None = None
    """The further operating time that is requested for the system on each host, from the report's date."""
    extension_years: Positive | None = None
    """The same in years. With both, each host is judged on whichever means more running for it."""
    max_failure_rate: Positive | None = None
    """A ceiling on its units' failures per unit of operating time. It takes the place of `gamma`."""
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
    def is_requested(self) -> bool:
        return bool(self.extension or self.extension_years)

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


def leaves(
    name: str, systems: Mapping[str, SystemSettings], within: tuple[str, ...] = ()
) -> list[BlockSettings]:
    """Return the blocks of a tree that are no systems."""
    if name in within:
        raise on_systems.contains_itself(chain=" → ".join((*within[within.index(name) :], name)))
    if name not in systems:
        raise on_systems.unknown_system(system=within[-1], name=name, cure=on_names.suggestion(name, systems))
    return [
        leaf
        for block in systems[name].blocks
        for leaf in (leaves(block.system, systems, (*within, name)) if block.system else [block])
    ]


def part_in_two_places(blocks: Sequence[BlockSettings]) -> str | None:
    """Return a part whose blocks do not tell its units apart."""
    for one, other in combinations((block for block in blocks if block.part), 2):
        is_apart = one.positions and other.positions and set(one.positions).isdisjoint(other.positions)
        if one.part == other.part and not is_apart:
            return one.part
    return None


def check_trees(systems: Mapping[str, SystemSettings]) -> None:
    for name, system in systems.items():
        blocks = leaves(name, systems)
        # A flat system that asks for nothing needs no more than its parts' rates.
        is_tree = system.is_requested or any(block.system for block in system.blocks)
        if is_tree and (part := part_in_two_places(blocks)):
            raise on_systems.positions_needed(system=name, part=part)
        if system.is_requested and not any(block.part for block in blocks):
            raise on_systems.request_needs_parts(system=name)
