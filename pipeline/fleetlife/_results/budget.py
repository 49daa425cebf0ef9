"""The fleet's budget, as it stands and under each scenario."""

from dataclasses import dataclass

from fleetlife._base.messages import Finding, Message
from fleetlife._results.outputs.of_money import BudgetRows, HostBudgetRows, OrderRows
from fleetlife._results.part_result import PartResult


@dataclass(frozen=True)
class Budget:
    """Over each part's horizon. The interval is central, and holds the share `confidence`."""

    rows: BudgetRows
    by_host: HostBudgetRows
    total: float | None  # None where no cost is known
    lower: float | None
    upper: float | None
    costs_missing: dict[str, list[str]]  # the settings that each part lacks
    uncosted_share: float  # of all failures and tasks
    reason: Message
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class ScenarioResult:
    name: str
    budget: Budget
    orders: OrderRows
    parts: dict[str, PartResult]  # those that it changes
    findings: tuple[Finding, ...] = ()
