"""What planning gives for one part."""

from dataclasses import dataclass, field

from fleetlife._base.arrays import Dates, Floats, Texts
from fleetlife._base.messages import Message
from fleetlife._base.table import Table
from fleetlife._results.outputs.of_money import BudgetRows, HostBudgetRows
from fleetlife._results.outputs.of_parts import SparesByPeriod
from fleetlife._results.outputs.of_units import Tasks


@dataclass(frozen=True)
class Stock:
    to_hold: float | None
    on_hand: float | None
    expiring: int  # of those on hand, within the horizon
    runs_out: str  # a month; empty if it lasts out the horizon


@dataclass(frozen=True, eq=False)
class PastCounts(Table):
    first_day: Texts
    last_day: Texts
    failures: Floats
    forecast: Floats  # by today's law of age, with the level and season known on the first day
    as_last_time: Floats  # the failures in the span before, for the same number of days


@dataclass(frozen=True)
class CountReplay:
    past: PastCounts
    level: float  # the factor that the record puts on the fitted failure rate over the horizon
    # The chance of each:
    drift: float
    scatter: float
    season: float


@dataclass(frozen=True)
class Spares:
    """Over the whole horizon. The interval is central and holds the share `confidence`."""

    expected: float | None
    lower: float | None
    upper: float | None
    by_period: SparesByPeriod
    stock: Stock
    budget: float | None
    replay: CountReplay | None = None  # None where the record cannot be replayed


@dataclass(frozen=True, eq=False)
class CostCurve(Table):
    age: Floats
    cost_rate: Floats


@dataclass(frozen=True)
class Replacement:
    reason: Message
    age: float | None = None  # None where running to failure costs least
    cost_rate: float | None = None
    run_to_failure_cost_rate: float | None = None
    costs: CostCurve = field(default_factory=CostCurve.blank)

    @property
    def policy(self) -> str:
        return "replace_at_age" if self.age else "run_to_failure"


@dataclass(frozen=True, eq=False)
class WearRates(Table):
    """Between the readings of the most urgent units."""

    unit: Texts
    parameter: Texts
    age: Floats  # at the interval's end
    observed: Floats
    smoothed: Floats


@dataclass(frozen=True)
class SmootherUsed:
    """For one parameter. A unit may fall back on a plainer method, as its `rate_method` says."""

    parameter: str
    method: str
    seasons: int
    season: Message
    season_p_value: float | None
    level_weight: float
    trend_weight: float
    season_weight: float
    usual_gap: float
    reason: Message


@dataclass(frozen=True, eq=False)
class HostChecks(Table):
    host: Texts
    host_time: Floats  # on record so far
    date: Dates


@dataclass(frozen=True)
class Pool:
    """Of repairable spares. Its size counts those in the shop."""

    to_hold: int
    on_hand: int
    repair_days: float
    scrap_share: float
    shop_load: float  # the mean number in the shop
    reason: Message


@dataclass(frozen=True, eq=False)
class Needs(Table):
    """New units, by period. Where usage is unknown there is one period, with no dates."""

    first_day: Dates
    last_day: Dates
    wanted: Floats  # up to the period's end, at the service level and before any stock is taken off
    usable: Floats  # the stock that will last until then


@dataclass(frozen=True)
class Supply:
    needs: Needs
    basis: str
    replacements_return: bool  # a unit that comes off before its limit is used again
    pool: Pool | None = None


@dataclass(frozen=True, eq=False)
class CostFutures(Table):
    """A run of months for each simulated future. Visits are priced across parts, by way of the tasks."""

    cost: Floats
    tasks: Floats


@dataclass(frozen=True)
class Workload:
    """A part's budget, as yet without visits and intervals."""

    by_month: BudgetRows
    by_host: HostBudgetRows
    futures: CostFutures
    uncosted: dict[str, float]  # the failures or tasks that lack a cost, by its setting


@dataclass(frozen=True, eq=False)
class LastFailures(Table):
    """Of each unit that has had one, by the name that starts its `task_id`."""

    name: Texts
    age: Floats


@dataclass(frozen=True)
class Plan:
    tasks: Tasks = field(default_factory=Tasks.blank)
    checks: HostChecks = field(default_factory=HostChecks.blank)  # within the horizon
    spares: Spares | None = None
    replacement: Replacement | None = None
    planned_age: float | None = None  # at which the due list replaces the usual unit
    smoothers: tuple[SmootherUsed, ...] = ()
    wear_rates: WearRates = field(default_factory=WearRates.blank)
    supply: Supply | None = None
    workload: Workload | None = None  # None where usage is unknown
    last_failures: LastFailures = field(default_factory=LastFailures.blank)
