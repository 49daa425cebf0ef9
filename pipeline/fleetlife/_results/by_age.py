"""A part's result by age. Its ages are in line service, and are virtual ages where it is repaired."""

from dataclasses import dataclass
from datetime import date

from fleetlife._base.arrays import Bools, Floats, Texts
from fleetlife._base.messages import (
    NOTHING,
    Message,
    on_limits,
    sentences,
)
from fleetlife._base.table import Table
from fleetlife._results.outputs.of_parts import GroupRows
from fleetlife._results.residual_lives import ResidualLives
from fleetlife._results.verdict import Extension, Watched, deciding


@dataclass(frozen=True, eq=False)
class LivesByAge(ResidualLives):
    reach: Floats  # the age at the end of the gamma life, as a multiple of the oldest observed
    next_failure_lower: Floats
    group: Texts
    unproven: Bools  # its bound is where the evidence ends, and not where failures begin
    # Only for a repaired part:
    next_failure_mean: Floats
    next_failure_gamma: Floats
    virtual_age: Floats
    repairs_left: Floats
    storage_lower: Floats  # in years, for a unit in store


@dataclass(frozen=True)
class RankedLaw:
    distribution: str
    parameters: str
    log_likelihood: float
    aicc: float
    behind: float
    plausible: bool
    reason: Message  # why it has no optimum
    weight: float  # in the sample of laws


@dataclass(frozen=True)
class ParameterBounds:
    parameter: str
    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class BLives(Table):
    failed: Floats  # a share
    life: Floats
    life_lower: Floats
    life_upper: Floats


@dataclass(frozen=True, eq=False)
class LifeCurves(Table):
    """Weibayes has only the bounds."""

    age: Floats
    survival: Floats
    survival_lower: Floats
    survival_upper: Floats
    hazard: Floats
    mean_residual_life: Floats
    gamma_residual_life: Floats
    gamma_residual_life_lower: Floats


@dataclass(frozen=True, eq=False)
class SurvivalSteps(Table):
    age: Floats
    survival: Floats  # from that age on


@dataclass(frozen=True, eq=False)
class PaperPoints(Table):
    age: Floats
    failed: Floats  # a share of the units
    height: Floats  # that share on the probability paper


@dataclass(frozen=True, eq=False)
class PaperLine(PaperPoints):
    lower_height: Floats
    upper_height: Floats


@dataclass(frozen=True, eq=False)
class PaperTicks(Table):
    failed: Floats
    height: Floats  # the first and last span the axis


@dataclass(frozen=True)
class ProbabilityPlot:
    paper: str
    log_age: bool
    distribution: str
    confidence: float
    points: PaperPoints
    line: PaperLine
    ticks: PaperTicks


@dataclass(frozen=True)
class LifeDistribution:
    """The fit to all of a part's lives together, or at its conditions of use."""

    name: str  # "weibayes" where there are only bounds, and "" where there is nothing
    status: str
    reason: Message
    failures: int
    suspensions: int
    conditions: str = ""  # those, in words
    from_age: float = 0.0  # above 0 where no young unit was watched; survival is then that of units so old
    oldest_age: float | None = None
    parameters: str = ""
    formula: str = ""
    rivals: tuple[str, ...] = ()
    unseen_wear_out: float = 0.0  # its prior chance; 0 where the user's law or shape rules it out
    poor_fit: bool = False
    regime: str = ""
    regime_reason: Message = NOTHING
    b10: float | None = None
    b10_lower: float | None = None
    mean_life: float | None = None
    ranking: tuple[RankedLaw, ...] = ()
    parameter_bounds: tuple[ParameterBounds, ...] = ()
    b_lives: BLives | None = None
    curves: LifeCurves | None = None
    probability_plot: ProbabilityPlot | None = None
    observed: SurvivalSteps | None = None
    observed_method: str = ""  # Kaplan–Meier or Turnbull


@dataclass(frozen=True)
class Cohort:
    cohort: str
    in_service: int
    failures: int
    operating_time: float
    oldest_age: float
    usage_per_day: float


@dataclass(frozen=True)
class LeadOperation:
    ahead: float | None  # of the oldest line unit
    caught_up: date | None
    log_rank_p: float | None
    reason: Message
    cohorts: tuple[Cohort, ...]


@dataclass(frozen=True)
class Mode:
    mode: str
    distribution: str
    parameters: str
    regime: str
    failures: int
    b10: float
    b10_lower: float
    mean_life: float
    by_readings: bool
    reason: Message


@dataclass(frozen=True, eq=False)
class ModeCurves(Table):
    mode: Texts  # the last is the combination of all
    age: Floats
    survival: Floats


@dataclass(frozen=True)
class FailureModes:
    fits: tuple[Mode, ...]
    curves: ModeCurves


@dataclass(frozen=True)
class TrendTest:
    test: str
    against: Message
    statistic: float
    p_value: float


@dataclass(frozen=True)
class RepairModel:
    repair: str
    age_kept: float
    log_likelihood: float
    aic: float
    chosen: bool


@dataclass(frozen=True, eq=False)
class MeanCumulativeFailures(Table):
    """For one unit, since new or renewal."""

    age: Floats
    observed: Floats
    lower: Floats
    upper: Floats
    fitted: Floats


@dataclass(frozen=True)
class RepairEffect:
    kind: str
    age_kept: float
    age_kept_span: tuple[float, float]
    trend: str  # worsening, improving, none, or "" where it cannot be tested
    reason: Message
    trend_tests: tuple[TrendTest, ...]
    models: tuple[RepairModel, ...]
    cumulative: MeanCumulativeFailures | None


@dataclass(frozen=True, eq=False)
class CovariateTerms(Table):
    term: Texts
    baseline: Texts
    coefficient: Floats
    lower: Floats
    upper: Floats
    life_ratio: Floats  # for one unit of the term
    p_value: Floats
    reference: Floats


@dataclass(frozen=True)
class CovariateEffects:
    formula: str
    terms: CovariateTerms


@dataclass(frozen=True)
class LifeSource:
    source: Message
    distribution: str
    b10: float
    b10_lower: float


@dataclass(frozen=True)
class Borrowed:
    reason: Message
    sources: tuple[LifeSource, ...]  # without what is borrowed, and with it


@dataclass(frozen=True)
class ClockUsed:
    counter: str  # as it is shown
    since: str
    chance: float | None  # where counters were compared
    is_age: bool
    reason: Message


@dataclass(frozen=True)
class StorageLife:
    """In years, from the spells in store that were checked."""

    sound: int
    failures: int
    distribution: str
    gamma_life: float | None
    gamma_life_lower: float | None


@dataclass(frozen=True)
class LifeResult:
    units: LivesByAge
    distribution: LifeDistribution
    extension: Extension  # of the assigned life in `age_unit`, whether or not any is requested
    requests: tuple[Extension, ...] = ()  # each that has a verdict, on any counter
    watched: tuple[Watched, ...] = ()
    clock: ClockUsed | None = None
    storage: StorageLife | None = None
    lead: LeadOperation | None = None
    modes: FailureModes | None = None
    repairs: RepairEffect | None = None
    covariates: CovariateEffects | None = None
    groups: GroupRows | None = None
    borrowed: Borrowed | None = None

    @property
    def decision(self) -> Extension:
        """The request whose verdict is that on them all."""
        return deciding(self.requests) if self.requests else self.extension

    @property
    def reason(self) -> Message:
        """For that verdict. It names its limit, unless that is the assigned life and the only one."""
        one = self.decision
        if len(self.requests) < 2 and one.key == self.extension.key:
            return one.reason
        return sentences(on_limits.of_request(counter=one.limit_in_words), one.reason)
