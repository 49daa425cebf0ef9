"""A part's results by readings. Values are in the parameter's own units, and `age` is total age."""

from dataclasses import dataclass

from fleetlife._base.arrays import Bools, Floats, Ints, Texts
from fleetlife._base.messages import (
    Message,
)
from fleetlife._base.table import Table
from fleetlife._results.residual_lives import ResidualLives


@dataclass(frozen=True, eq=False)
class LivesByWear(ResidualLives):
    median: Floats
    horizon: Floats  # how far ahead is searched; the mean is restricted to it, and a figure beyond it is NaN
    time_to_risk: Floats  # until `inspection_risk` is reached; infinite if beyond the horizon
    unread: Floats  # since its last reading
    pace: Floats  # of its wear, by its conditions
    unseen: Bools  # the fleet has yet to show how its wear goes on
    group: Texts
    past_limit: Bools
    adjusts: Bools  # an adjustment mends what governs it, and all that is past a limit
    recheck: Bools  # a repeat reading is called for
    flags: Texts


@dataclass(frozen=True)
class RankedWearModel:
    model: str
    chosen: bool
    score: float | None  # the held-out log density, less the best model's
    error: float | None  # the mean distance of held-out readings from their forecast
    reason: Message  # why it has no score
    weight: float  # in the forecasts; the `chosen` one has most


@dataclass(frozen=True, eq=False)
class WearEffects(Table):
    """On the log of the pace at which a unit wears."""

    term: Texts
    coefficient: Floats
    lower: Floats
    upper: Floats
    reference: Floats


@dataclass(frozen=True)
class LifeInUse:
    """Of a new unit. A life beyond the wear horizon is None."""

    conditions: str
    median_life: float | None
    gamma_life: float | None
    gamma_life_lower: float | None


@dataclass(frozen=True, eq=False)
class FleetPaths(Table):
    """A thinned view of the fleet, without wild readings."""

    path: Ints
    life_age: Floats
    value: Floats
    lead: Bools


@dataclass(frozen=True, eq=False)
class ConditionEffects(Table):
    """What readings are corrected for."""

    condition: Texts
    slope: Floats  # of the reading, for each unit of the condition
    error: Floats
    reference: Floats


@dataclass(frozen=True)
class Leaders:
    """What the lead units' readings of one parameter say of the line's. Ages count from a path's start."""

    parameter: str
    lead_units: int
    line_units: int
    # The leaders' rate of wear over the line's, at the ages that both have seen, with a central interval.
    rate_ratio: float | None
    rate_ratio_lower: float | None
    rate_ratio_upper: float | None
    lead_reach: float  # the age to which several leaders have been read
    line_reach: float
    lead_wear: float  # at their reach
    # For the line's usual unit at the leaders' reach, where that lies beyond its own:
    foretold_wear: float | None
    later_rate_ratio: float | None  # the leaders' rate beyond the line's reach, over their rate before it
    reason: Message


@dataclass(frozen=True)
class ParameterResult:
    name: str
    model: str  # "" where there is none, and `reason` says why
    method: str  # chosen, default, named, known, line or none
    reason: Message
    formula: str
    params: dict[str, float]  # of the formula's parameters
    ranking: tuple[RankedWearModel, ...]
    lower_limit: float | None
    upper_limit: float | None
    maintain_at: float | None
    fleet: FleetPaths
    effects: WearEffects
    in_use: LifeInUse | None
    corrections: ConditionEffects
    step: float | None  # over which dense readings are averaged


@dataclass(frozen=True, eq=False)
class FlaggedReadings(Table):
    unit: Texts
    parameter: Texts
    flag: Texts
    age: Floats
    value: Floats
    size: Floats  # of a wild reading or a step; else times the usual or the earlier rate
    p_value: Floats


@dataclass(frozen=True, eq=False)
class UnitReadings(Table):
    age: Floats
    value: Floats
    wild: Bools


@dataclass(frozen=True, eq=False)
class WearBand(Table):
    """The true value is above `low`, and below `high`, each with the chance `gamma`."""

    age: Floats
    low: Floats
    median: Floats
    high: Floats


@dataclass(frozen=True)
class UnitForecast:
    """The present life of one unit, in the parameter that governs it."""

    unit: str
    parameter: str
    life_start: float
    past_limit: bool
    readings: UnitReadings
    band: WearBand | None


@dataclass(frozen=True)
class WearResult:
    units: LivesByWear
    readings: int
    parameters: tuple[ParameterResult, ...]
    flagged: FlaggedReadings
    most_urgent: tuple[UnitForecast, ...]
    leaders: tuple[Leaders, ...]

    @property
    def models(self) -> str:
        return "; ".join(f"{one.name}: {one.model}" for one in self.parameters if one.model)

    def parameter(self, name: str) -> ParameterResult:
        return next(one for one in self.parameters if one.name == name)


@dataclass(frozen=True)
class MeanLives:
    """Of a new unit. One is None where its cause is not known to end a life."""

    by_wear: float | None = None  # until a parameter that is not adjusted reaches its limit
    with_wear: float | None = None  # until that or a failure, whichever is first


@dataclass(frozen=True, eq=False)
class LivesByHealth(ResidualLives):
    horizon: Floats  # to which the mean and the bounds are restricted
    no_wear_seen: Bools  # the figures end at the horizon, for want of any sign of wear


@dataclass(frozen=True, eq=False)
class SensorShares(Table):
    sensor: Texts
    share: Floats  # of the index's rise over a life
    direction: Texts  # rises, falls or constant


@dataclass(frozen=True, eq=False)
class HeldOutLives(Table):
    """Residual lives up to the horizon, of units that were left out of the fit."""

    predicted: Floats
    actual: Floats
    bound: Floats  # that 90% of such units outlast


@dataclass(frozen=True)
class HealthResult:
    units: LivesByHealth
    status: str  # ok, too_few_failures or no_signal
    reason: Message
    sensors: SensorShares | None
    held_out: HeldOutLives | None
