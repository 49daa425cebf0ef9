"""A part as a scenario would have it, and the fleet's budget under that."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from fleetlife._fleet.part_data import ALL_HOSTS, PartData
from fleetlife._fleet.tables import RETIREMENTS
from fleetlife._plan.budget import fleet_budget
from fleetlife._plan.orders import order_list
from fleetlife._plan.visits import plan_work
from fleetlife._results.budget import Budget
from fleetlife._results.outputs.of_money import OrderRows
from fleetlife._results.outputs.of_units import Work
from fleetlife._results.part_result import PartResult
from fleetlife._settings.project import Scenario, Settings


def under(scenario: Scenario, part: PartData, as_of: date) -> PartData:
    if scenario.usage != 1:
        factors = scenario.usage if isinstance(scenario.usage, dict) else {ALL_HOSTS: scenario.usage}
        part = replace(part, usage_factors=factors)
    if leaving := scenario.retire:
        day = pd.Timestamp(max(leaving.date or as_of, as_of))
        rows = pd.DataFrame({"host": leaving.hosts, "unit": "", "date": day}).astype(RETIREMENTS)
        part = replace(
            part, retirements=pd.concat([part.retirements, rows]) if len(part.retirements) else rows
        )
    return part


def fleet_plan(
    parts: Sequence[PartResult], settings: Settings, as_of: date
) -> tuple[Work, Budget, OrderRows]:
    today = pd.Timestamp(as_of)
    work = plan_work(parts, today, settings.visit_cost)
    budget = fleet_budget(parts, work, settings.visit_cost, settings.confidence)
    return work, budget, order_list(parts, work, today.to_datetime64())
