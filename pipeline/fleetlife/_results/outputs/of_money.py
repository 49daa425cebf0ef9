"""The tables of the budget, of orders and of scenarios."""

from dataclasses import dataclass
from typing import Annotated

from fleetlife._base.arrays import Dates, Floats, Ints, Texts
from fleetlife._base.messages.columns import Messages
from fleetlife._base.table import Table

COST_COLUMNS = (
    "failure_cost", "planned_cost", "overhaul_cost", "inspection_cost", "adjustment_cost", "visit_cost",
    "repair_cost", "purchase_cost",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class BudgetRows(Table):
    """What is expected. A cost is empty where its setting is missing."""

    part: Annotated[Texts, "The part type."]
    month: Annotated[Texts, "The calendar month."]
    cost: Annotated[Floats, "All the costs that follow, together. Empty where none is known."]
    cost_lower: Annotated[Floats, "The lower end of its prediction interval. The ends of rows do not add up."]
    cost_upper: Annotated[Floats, "The upper end."]
    failure_cost: Annotated[Floats, "The cost of the failures."]
    planned_cost: Annotated[Floats, "That of the planned replacements."]
    overhaul_cost: Annotated[Floats, "That of the overhauls."]
    inspection_cost: Annotated[Floats, "That of the inspections."]
    adjustment_cost: Annotated[Floats, "That of the adjustments."]
    visit_cost: Annotated[Floats, "That of the part's share of the planned visits."]
    repair_cost: Annotated[Floats, "That of the repairs."]
    purchase_cost: Annotated[Floats, "That of the purchases, at `price`."]
    failures: Annotated[Floats, "Expected failures. Empty where there is no estimate."]
    replacements: Annotated[Floats, "Planned replacements, for a limit, for age or for wear."]
    overhauls: Annotated[Floats, "Overhauls."]
    inspections: Annotated[Floats, "Inspections, with those that follow each unit's next one."]
    adjustments: Annotated[Floats, "Adjustments, likewise."]
    visits: Annotated[Floats, "The part's share of the planned visits to hosts."]
    repairs: Annotated[Floats, "Units that are repaired: the load on the shop."]
    purchases: Annotated[Floats, "New units that are needed, beyond the stock."]
    past_limit: Floats

    @property
    def tasks(self) -> Floats:
        return self.replacements + self.overhauls + self.inspections + self.adjustments


@dataclass(frozen=True, eq=False)
class HostBudgetRows(Table):
    host: Annotated[Texts, "The aircraft or object; empty for units that have none."]
    part: Annotated[Texts, "The part type."]
    cost: Annotated[Floats, "Its share of the part's cost in `budget.csv`, over the whole horizon."]
    failures: Annotated[Floats, "Expected failures."]
    tasks: Annotated[Floats, "Expected planned tasks."]


@dataclass(frozen=True, eq=False)
class OrderRows(Table):
    part: Annotated[Texts, "The part type."]
    quantity: Annotated[Ints, "How many new units to order."]
    order_by: Annotated[
        Dates, "The last day for that: `needed_from` less `resupply_days`, or the report's date."
    ]
    needed_from: Annotated[Dates, "The start of the period that they cover. Empty where usage is unknown."]
    needed_to: Annotated[Dates, "Its end. A part's last order lasts to the end of the horizon."]
    days_late: Annotated[Floats, "How long after `needed_from` they come, if ordered on the report's date."]
    cost: Annotated[Floats, "Their cost, where `price` is set."]
    reason: Annotated[Messages, "What sets the quantity."]


@dataclass(frozen=True, eq=False)
class ScenarioRows(Table):
    scenario: Annotated[Texts, "Its name; `base` for the plan as it stands."]
    part: Annotated[Texts, "The part type."]
    month: Annotated[Texts, "The calendar month."]
    failures: Annotated[Floats, "Expected failures."]
    tasks: Annotated[Floats, "Planned replacements, overhauls, inspections and adjustments."]
    visits: Annotated[Floats, "The part's share of the planned visits."]
    spares: Annotated[Floats, "Units that are fitted, new or repaired."]
    past_limit: Annotated[
        Floats, "Today's units that reach a limit for retirement or overhaul, unless they come off sooner."
    ]
    cost: Annotated[Floats, "The whole cost, as in `budget.csv`."]
    cost_lower: Annotated[Floats, "The lower end of its prediction interval."]
    cost_upper: Annotated[Floats, "The upper end."]


@dataclass(frozen=True)
class ScenarioTotal:
    scenario: Annotated[str, "Its name; `base` for the plan as it stands."]
    cost: Annotated[float | None, "The whole cost, over all parts and months."]
    cost_lower: Annotated[float | None, "The lower end of its prediction interval."]
    cost_upper: Annotated[float | None, "The upper end."]
    cost_difference: Annotated[float | None, "The cost less that of the base."]
    failures: Annotated[float, "Expected failures, of the parts that have an estimate."]
    tasks: Annotated[float, "As in `scenarios.csv`."]
    visits: Annotated[float, "As there."]
    spares: Annotated[float, "As there."]
    past_limit: Annotated[float, "As there."]
