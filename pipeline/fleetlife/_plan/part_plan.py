"""A part's plan, from its units, the figures of its models and the policy."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fleetlife._assess.assessment import Assessment
from fleetlife._assess.history import History
from fleetlife._assess.outlook import Curves, Scope
from fleetlife._base.arrays import Bools
from fleetlife._base.faults import Attempts
from fleetlife._base.messages import Finding, on_fleet, on_money, on_steps
from fleetlife._base.wording import setting
from fleetlife._fit.smoothing import PartSmoothing
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.roster import Roster, roster_findings
from fleetlife._plan.checks import coming_checks
from fleetlife._plan.due import due_list
from fleetlife._plan.replacement import AgePlan, plan_by_age, replacement_age, usual_planned_age
from fleetlife._plan.rules import Causes, all_rules
from fleetlife._plan.shop import Shop
from fleetlife._plan.spares import forecast_spares
from fleetlife._plan.stock import Periods, Shelf
from fleetlife._plan.supply import Supplier
from fleetlife._plan.tasks import last_failures, list_tasks
from fleetlife._plan.wear_plan import Maintenance, WearPlan, plan_by_wear
from fleetlife._plan.wear_removals import WearRemovals, wear_removals
from fleetlife._plan.workload import Recurring, as_listed, part_workload, unit_costs
from fleetlife._results.outputs.of_units import Tasks, Units
from fleetlife._results.outputs.words import ACTIONS, DUE_BASES, PLANNED_BASES, VERDICTS
from fleetlife._results.plan import Plan
from fleetlife._results.verdict import Extension
from fleetlife._settings.life_limits import RETIRE
from fleetlife._settings.policy import MaintenanceSettings, PolicySettings


class Planned(NamedTuple):
    plan: Plan
    units: Units
    findings_by_age: list[Finding]
    other_findings: list[Finding]


def plan_part(
    part: PartData,
    roster: Roster,
    assessed: Assessment,
    history: History | None,
    smoothing: PartSmoothing | None,
    seasons_asked: int | None,
    settings: PolicySettings,
    steps: Attempts,
    scope: Scope,
) -> Planned:
    life, wear, count = assessed.life, assessed.wear, len(roster.units)
    shop = Shop.of(roster, bool(life and life.model.repairs), settings)
    given, settings = settings, shop.with_spares_in_costs(settings)
    by_wear = None
    if wear and smoothing:
        by_wear = steps.attempt(
            on_steps.maintenance(), plan_by_wear, part, roster.units, wear, smoothing, settings, seasons_asked
        )
    by_wear = by_wear or Maintenance(WearPlan.blank(count))
    by_age, of_age = steps.attempt(on_steps.replacement(), plan_by_age, life, count, settings) or (
        AgePlan(np.full(count, np.nan), np.full(count, "")),
        [],
    )
    wear_out_bound = assessed.wear_out.result.units.lower if assessed.wear_out else np.full(count, np.nan)
    causes = Causes(assessed.lives, by_age, by_wear.units, wear_out_bound)

    tasks = list_tasks(part.name, roster, all_rules(roster, causes, settings), part.adjustments, settings)
    tasks = _with_verdicts(tasks, life.result.requests if life else ())
    units = due_list(part.name, roster, tasks, causes, _is_ageless(assessed), settings)
    units = _with_chance_before_maintenance(units, None if assessed.health else assessed.curves)
    plan = Plan(tasks, coming_checks(roster, settings), smoothers=by_wear.smoothers, wear_rates=by_wear.rates)
    simulated, of_money = None, list[Finding]()
    if life and scope != "units":
        removals = _removals(part, roster, assessed, by_wear.units, settings)
        spares, simulated, of_spares = steps.attempt(
            on_steps.spares(), forecast_spares, part.name, roster, tasks, life, removals, history, given
        ) or (None, None, [])
        replacement, of_replacement = steps.attempt(
            on_steps.replacement(), replacement_age, life, settings
        ) or (None, [])
        planned_age = usual_planned_age(life, by_age) if settings.is_serviced else None
        plan = replace(plan, spares=spares, replacement=replacement, planned_age=planned_age)
        of_age = [*of_spares, *of_replacement, *of_age]
    if scope in ("plan", "part", "report") and count and (periods := Periods.of(roster, given)).edges[-1]:
        failures = life.result.distribution.failures if life else 0
        simulated = simulated or as_listed(roster, tasks, periods)
        supplier = Supplier(periods, simulated, Shelf.of(roster, given), shop, failures, given)
        plan, of_money = steps.attempt(
            on_steps.budget(), _with_money, plan, part, roster, supplier, by_wear.units
        ) or (plan, [])
    others = [*of_money, *by_wear.findings, *roster_findings(roster, settings)]
    if (units.due_basis == DUE_BASES.review).any() and not (settings.costs or settings.max_failure_rate):
        others.append(on_fleet.dates_for_review())
    return Planned(plan, units, of_age, others)


def _with_verdicts(tasks: Tasks, requests: Sequence[Extension]) -> Tasks:
    verdict = tasks.verdict.copy()
    for one in requests:
        if one.task == RETIRE and one.verdict in VERDICTS:
            is_its_limit = (tasks.counter == one.counter) & (tasks.since == one.since)
            verdict[is_its_limit & (tasks.task == ACTIONS.retire_or_extend)] = one.verdict
    return replace(tasks, verdict=verdict)


def _with_money(
    plan: Plan, part: PartData, roster: Roster, supplier: Supplier, wear: WearPlan
) -> tuple[Plan, list[Finding]]:
    settings, findings = supplier.settings, list(supplier.shop.findings)
    supply = supplier.supply(roster.as_of.to_datetime64())
    plan = replace(plan, supply=supply, last_failures=last_failures(part.name, roster.gauges.log))
    if supply.pool and plan.spares:
        # Units come back, so the stock that would last with none doing so means nothing.
        stock = replace(plan.spares.stock, to_hold=supply.pool.to_hold, runs_out="")
        plan = replace(plan, spares=replace(plan.spares, stock=stock))
    if not supplier.periods.months:
        return plan, findings
    if proposed := {key: cost for key, cost in part.recorded_costs.items() if getattr(settings, key) is None}:
        findings.append(on_money.costs_from_orders(line=setting(**proposed), costs=proposed))
    recurring = Recurring.of(roster, plan.tasks, wear, supplier.periods, settings)
    costs = unit_costs(settings, part.recorded_costs)
    return replace(
        plan, workload=part_workload(part.name, roster, plan.tasks, supplier, recurring, costs)
    ), findings


def _removals(
    part: PartData, roster: Roster, assessed: Assessment, plan: WearPlan, settings: MaintenanceSettings
) -> WearRemovals | None:
    if (wear := assessed.wear_out) is None:
        return None
    if part.adjustable and not wear.result.parameters:
        return WearRemovals.none(len(roster.units))
    return wear_removals(roster.units, wear, plan, assessed.practice, settings)


def _is_ageless(assessed: Assessment) -> Bools:
    """Units under different conditions can hide their ageing in the pooled fit."""
    model = assessed.lives.governing.basis
    if assessed.life is None or assessed.life.result.groups is not None:
        return np.zeros(len(model), dtype=bool)
    fit = assessed.life.result.distribution
    return (model == fit.name) & (
        fit.regime in ("run-in", "sudden", "weak share") or fit.name == "exponential"
    )


def _with_chance_before_maintenance(units: Units, curves: Curves | None) -> Units:
    sooner = np.isin(units.due_basis, PLANNED_BASES) & (units.next_maintenance_in < units.horizon)
    if not (curves and sooner.any()):
        return units
    chance = 1 - curves.estimate(np.where(sooner, units.next_maintenance_in.clip(0), 0)[:, None])[:, 0]
    within = units.failure_probability
    return replace(units, failure_before_maintenance=np.where(sooner, np.minimum(chance, within), within))
