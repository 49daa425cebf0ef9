"""The budget and its scenarios as tables: by month, by part and in all."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._report.formats import number, with_unit
from fleetlife._results.budget import ScenarioResult
from fleetlife._results.fleet_result import FleetResult
from fleetlife._results.outputs.of_money import COST_COLUMNS, ScenarioRows, ScenarioTotal

_COUNTS = ("failures", "tasks", "visits", "spares", "past_limit")
_MOST_HOSTS = 12  # on the page


def _rows_of(scenario: ScenarioResult) -> ScenarioRows:
    rows = scenario.budget.rows
    same = ("part", "month", "failures", "tasks", "visits", "past_limit", "cost", "cost_lower", "cost_upper")
    spares = np.nan_to_num(rows.failures) + rows.replacements + rows.overhauls
    return ScenarioRows.filled(
        len(rows), scenario=scenario.name, spares=spares, **{name: getattr(rows, name) for name in same}
    )


def scenario_rows(fleet: FleetResult) -> ScenarioRows:
    return ScenarioRows.stacked([_rows_of(one) for one in fleet.scenarios])


def scenario_totals(fleet: FleetResult) -> list[ScenarioTotal]:
    base = fleet.budget.total
    return [
        ScenarioTotal(
            scenario=one.name,
            cost=one.budget.total,
            cost_lower=one.budget.lower,
            cost_upper=one.budget.upper,
            cost_difference=None if base is None or one.budget.total is None else one.budget.total - base,
            **{name: float(np.nansum(getattr(_rows_of(one), name))) for name in _COUNTS},
        )
        for one in fleet.scenarios
    ]


def changed_parts(fleet: FleetResult, scenario: ScenarioResult) -> pd.DataFrame:
    """Return each part's figures in the base and in the scenario, the greatest change in cost first."""

    def by_part(one: ScenarioResult) -> pd.DataFrame:
        table = _rows_of(one).frame().groupby("part")[["failures", "spares", "cost"]].sum(min_count=1)
        ordered = pd.Series(one.orders.quantity).groupby(one.orders.part).sum()
        return table.assign(to_order=ordered.reindex(table.index, fill_value=0))

    base, tried = by_part(fleet.scenarios[0]), by_part(scenario)
    both = base.add_prefix("base_").join(tried, how="outer")
    both = both.loc[both.index.isin(scenario.parts), [one for name in base for one in (f"base_{name}", name)]]
    change = (both["cost"] - both["base_cost"]).abs()
    return both.loc[change.sort_values(ascending=False, kind="stable").index].reset_index()


def verdicts_tried(
    fleet: FleetResult, scenario: ScenarioResult, systems: Collection[str] = ()
) -> list[dict[str, Any]]:
    """Return the requests that the scenario makes, or judges otherwise; and those of some `systems`."""
    requests = [
        (one.system, asked) for one in fleet.on_hosts if one.system in systems for asked in one.requests
    ]
    for name, part in scenario.parts.items():
        base = fleet.parts[name].life
        known = (
            {(one.key, one.assigned_life, one.requested, one.verdict) for one in base.requests}
            if base
            else ()
        )
        own = part.life.requests if part.life else ()
        requests += [
            (name, one)
            for one in own
            if (one.key, one.assigned_life, one.requested, one.verdict) not in known
        ]
    return [
        {
            "subject": subject,
            "request": with_unit(number(one.requested, 10), one.unit),
            "verdict": one.verdict,
            "supported": one.supported,
            "reason": str(one.reason),
        }
        for subject, one in requests
    ]


def budget_view(fleet: FleetResult) -> dict[str, Any]:
    """Return the page's tables."""
    budget, rows = fleet.budget, fleet.budget.rows.frame()
    kinds = [name for name in COST_COLUMNS if rows[name].sum() > 0]

    def summed(by: str) -> pd.DataFrame:
        return rows.groupby(by)[["cost", *kinds]].sum(min_count=1)

    recorded = {one.name: one.recorded_costs for one in fleet.manifest.parts if one.recorded_costs}
    by_part = summed("part").sort_values("cost", ascending=False, kind="stable")
    by_part["last_year"] = pd.Series({name: one.last_year for name, one in recorded.items()}, dtype=float)
    by_part["missing"] = [", ".join(budget.costs_missing.get(name, ())) for name in by_part.index]
    hosts = budget.by_host.frame().query("host != ''").groupby("host")[["cost", "failures", "tasks"]].sum()
    return {
        "kinds": kinds,
        "by_part": by_part.reset_index().to_dict("records"),
        "by_month": summed("month").reset_index().to_dict("records"),
        "by_kind": rows[["cost", *kinds]].sum().to_dict(),
        "dearest_hosts": hosts.nlargest(_MOST_HOSTS, "cost").reset_index().to_dict("records"),
        "hosts": len(hosts),
        "last_year": sum(one.last_year for one in recorded.values()) if recorded else None,
        "orders_uncosted": sum(one.orders_uncosted for one in recorded.values()),
        "totals": [vars(one) for one in scenario_totals(fleet)],
        "scenarios": [
            (one, changed_parts(fleet, one).to_dict("records"), verdicts_tried(fleet, one))
            for one in fleet.scenarios[1:]
        ],
    }
