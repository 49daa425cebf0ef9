"""PartResult: everything that is known of one part. A backtest's times count from the age at the replay."""

from dataclasses import dataclass, field

from fleetlife._base.arrays import Bools, Dates, Floats, Texts
from fleetlife._base.messages import (
    NOTHING,
    Finding,
    Message,
    on_parts,
)
from fleetlife._base.table import Table
from fleetlife._results.by_age import LifeResult
from fleetlife._results.by_readings import HealthResult, MeanLives, WearResult
from fleetlife._results.by_unit import UnitViews
from fleetlife._results.outputs.of_parts import RateRows
from fleetlife._results.outputs.of_units import Units
from fleetlife._results.plan import Plan
from fleetlife._results.systems_on_hosts import PartRisks
from fleetlife._settings.project import PartSettings


@dataclass(frozen=True)
class Scores:
    """The two-point figures are for parts with limits."""

    predictions: int
    failures: int  # later failures and limit crossings
    held: float | None  # the share of units that outlast their lower bound; it should be at least gamma
    outlasted: int  # by plain count; the rest of the predictions were not followed as far as their bound
    fell_short: int
    expected_failures: float | None  # over the same service as `failures`
    gamma_held: float | None  # the same for the gamma residual life itself
    error: float | None  # mean absolute, over units that failed or were predicted to within `window`
    window: float
    before_maintenance: int  # failures before the maintenance that the last replay had set
    two_point_held: float | None
    two_point_error: float | None
    two_point_before_maintenance: int | None


@dataclass(frozen=True, eq=False)
class PastPredictions(Table):
    date: Dates  # NaT in a replay by age
    unit: Texts
    age: Floats
    predicted: Floats
    lower: Floats
    two_point: Floats
    maintenance: Floats
    actual: Floats  # unless it `failed`, only how long it was watched
    failed: Bools
    outcome: Texts


@dataclass(frozen=True)
class Replay:
    by: str  # date or age
    dates: int
    units: int
    sampled: bool
    p_value: float | None  # of so many broken bounds
    scores: Scores
    points: PastPredictions  # an even selection
    cost_as_done: float | None = None  # where costs are set
    cost_by_plan: float | None = None


@dataclass(frozen=True)
class Backtest:
    status: str  # ok, poor, off, not_possible or incomplete
    reason: Message
    replay: Replay | None = None  # under ok and poor


@dataclass(frozen=True)
class RecentFailures:
    since: str  # a date
    failures: int
    expected: float  # from the units' ages then
    p_value: float
    alert: bool = False  # set across parts, since a large fleet gives chance more room

    @property
    def in_words(self) -> Message:
        return on_parts.recent_failures(failures=self.failures, since=self.since, expected=self.expected)


@dataclass(frozen=True)
class Rates:
    by_month: RateRows  # or one row for the whole record, with the reason
    whole: RateRows  # one row, as is `year`
    year: RateRows | None  # the last twelve months
    recent: RecentFailures | None  # None where there is nothing earlier to compare with
    year_before: RateRows | None = None  # as much of the twelve months before as is on record


@dataclass(frozen=True)
class Hinge:
    """The unit or host that alone decides a figure, and what each figure would be without it."""

    name: str
    of_extension: Message = NOTHING
    of_spares: Message = NOTHING


@dataclass(frozen=True)
class Comparison:
    """Of a declared figure with service."""

    word: str
    reason: Message


@dataclass(frozen=True)
class PartResult:
    name: str
    settings: PartSettings
    status: str
    reason: Message
    findings: tuple[Finding, ...]
    on_record: int = 0  # every unit ever logged, in service or not
    units: Units = field(default_factory=Units.blank)  # all the models together, with dates and actions
    life: LifeResult | None = None
    wear: WearResult | None = None
    health: HealthResult | None = None
    plan: Plan = field(default_factory=Plan)
    backtest: Backtest | None = None  # None where the part was not among those replayed
    # Only a report needs these:
    mean_lives: MeanLives = field(default_factory=MeanLives)
    rates: Rates | None = None
    views: UnitViews | None = None
    hinge: Hinge | None = None
    risks: PartRisks | None = None  # for a part that is in a system
    declared: tuple[Comparison, ...] = ()

    @property
    def life_in_use(self) -> LifeResult | None:
        """Where readings give the figures and nothing has failed, a bound by age serves only a verdict."""
        life = self.life
        if life is None or not life.distribution.name:
            return None
        needed = life.distribution.failures or life.requests or not (self.wear and self.wear.models)
        return life if needed else None
