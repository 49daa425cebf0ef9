"""Which table each of a report's CSV files holds."""

from fleetlife._fleet.audit import (
    ChangeRows,
    CorrectedRows,
    FindingRow,
    HistoryRows,
    RejectedRows,
    SetAsideRows,
)
from fleetlife._results.outputs.of_decisions import DecisionRow, SystemRows, VerdictRow
from fleetlife._results.outputs.of_money import (
    BudgetRows,
    HostBudgetRows,
    OrderRows,
    ScenarioRows,
    ScenarioTotal,
)
from fleetlife._results.outputs.of_parts import GroupRows, PartRow, RateRows, SparesByPeriod
from fleetlife._results.outputs.of_units import Hosts, Tasks, Units, Work, WorkChanges

# By the name of the CSV file.
OUTPUT_TABLES: dict[str, type] = {
    "units": Units,
    "tasks": Tasks,
    "hosts": Hosts,
    "work": Work,
    "work_changes": WorkChanges,
    "orders": OrderRows,
    "budget": BudgetRows,
    "host_budget": HostBudgetRows,
    "scenarios": ScenarioRows,
    "scenario_totals": ScenarioTotal,
    "parts": PartRow,
    "verdicts": VerdictRow,
    "decisions": DecisionRow,
    "systems": SystemRows,
    "groups": GroupRows,
    "forecast": SparesByPeriod,
    "rates": RateRows,
    "findings": FindingRow,
    "changes": ChangeRows,
    "rejected": RejectedRows,
    "corrected": CorrectedRows,
    "history": HistoryRows,
    "set_aside": SetAsideRows,
}
