"""Gathers the parts' results into the fleet's: the order of urgency, hosts, systems and strategies."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from fleetlife._base.faults import Attempts
from fleetlife._base.messages import Finding, on_decisions, on_fleet, on_money, on_steps
from fleetlife._base.messages.columns import (
    where,
)
from fleetlife._base.messages.on_names import suggestion
from fleetlife._fit.models_file import StoredPart
from fleetlife._fleet.audit import CorrectedRows, HistoryRows, RejectedRows, SetAsideRows
from fleetlife._fleet.validated import Manifest
from fleetlife._models.rates import alerts
from fleetlife._plan.hosts import hosts, most_urgent_first
from fleetlife._plan.scenarios import fleet_plan
from fleetlife._project.runner import no_progress
from fleetlife._results.budget import ScenarioResult
from fleetlife._results.by_unit import UnitViews
from fleetlife._results.fleet_result import FleetResult, StrategyResult, SystemResult
from fleetlife._results.outputs.of_units import Tasks, Units
from fleetlife._results.part_result import PartResult
from fleetlife._results.systems_on_hosts import SystemOnHosts
from fleetlife._settings.project import BASE, Settings


@dataclass(frozen=True)
class AcrossParts:
    systems: tuple[SystemResult, ...] = ()
    strategies: StrategyResult | None = None
    findings: tuple[Finding, ...] = ()
    on_hosts: tuple[SystemOnHosts, ...] = ()


def assess_across_parts(
    settings: Settings,
    stored: Mapping[str, StoredPart],
    results: Mapping[str, PartResult],
    manifest: Manifest,
    fault_log: Path | None,
) -> AcrossParts:
    """`results` are those of the parts that are in systems."""
    unused = [
        on_fleet.part_settings_unused(part=name, known=list(stored), cure=suggestion(name, stored))
        for name in settings.parts
        if name not in stored
    ]
    if not (settings.systems or settings.strategies):
        return AcrossParts(findings=tuple(unused))
    from fleetlife._assess.strategies.strategy_result import assess_strategies
    from fleetlife._assess.systems.on_hosts import systems_on_hosts
    from fleetlife._assess.systems.system_result import assess_systems
    from fleetlife._fit.part_models import PartModels

    models, steps = (
        {name: PartModels.from_dict(name, part) for name, part in stored.items()},
        Attempts(fault_log),
    )
    risks = {name: one.risks for name, one in results.items()}
    systems, of_systems = steps.attempt(on_steps.systems(), assess_systems, settings, models, risks) or (
        (),
        [],
    )
    on_hosts, of_hosts = steps.attempt(
        on_steps.systems(), systems_on_hosts, settings, results, manifest.decisions, manifest.as_of
    ) or ((), [])
    compared = None
    if settings.strategies:
        compared = steps.attempt(on_steps.strategies(), assess_strategies, settings, models, no_progress)
    strategies, of_strategies = compared or (None, [])
    return AcrossParts(
        systems, strategies, (*unused, *steps.missing, *of_systems, *of_hosts, *of_strategies), on_hosts
    )


def with_positions(results: Mapping[str, PartResult], history: pd.DataFrame) -> dict[str, PartResult]:
    """A log that was built from records has no positions. The history has them."""
    last = history.drop_duplicates(["part", "unit"], keep="last").set_index(["part", "unit"])["position"]
    placed = dict(results)
    for name, result in results.items():
        if risks := result.risks:
            logged = (
                last.reindex(pd.MultiIndex.from_product([[name], risks.units.unit])).astype(object).to_numpy()
            )
            units = replace(risks.units, position=np.where(pd.isna(logged), risks.units.position, logged))
            placed[name] = replace(result, risks=replace(risks, units=units))
    return placed


def fleet_result(
    manifest: Manifest,
    settings: Settings,
    results: Sequence[PartResult],
    across: AcrossParts,
    rejected: RejectedRows,
    corrected: CorrectedRows,
    *,
    part_fingerprints: dict[str, str],
    views_of: Callable[[str], UnitViews | None] | None = None,
    history: HistoryRows | None = None,
    set_aside: SetAsideRows | None = None,
    stored_models: str | None = None,
    changed: Mapping[str, Mapping[str, PartResult]] | None = None,
) -> FleetResult:
    """`results` are in the order of the manifest's parts. `changed` has those that each scenario alters."""
    work, budget, orders = fleet_plan(results, settings, manifest.as_of)
    scenarios = [ScenarioResult(BASE, budget, orders, {})]
    findings = [
        *manifest.findings,
        *across.findings,
        *_unwatched(manifest, results, across),
        *budget.findings,
    ]
    for name, altered in (changed or {}).items():
        own = settings.under(settings.scenarios[name])
        _, its_budget, its_orders = fleet_plan(
            [altered.get(one.name, one) for one in results], own, manifest.as_of
        )
        remarks = tuple(_of_scenario(name, results, altered, own.visit_cost != settings.visit_cost))
        scenarios.append(ScenarioResult(name, its_budget, its_orders, dict(altered), remarks))
        findings += remarks
    parts = {
        entry.name: replace(result, findings=settings.judged([*entry.findings, *result.findings]))
        for entry, result in zip(manifest.parts, _with_alerts(results), strict=True)
    }
    units = most_urgent_first(Units.stacked([result.units for result in results]))
    return FleetResult(
        manifest=manifest,
        settings=settings,
        stored_models=stored_models,
        part_fingerprints=part_fingerprints,
        parts=parts,
        units=units,
        tasks=Tasks.stacked([result.plan.tasks for result in results]),
        hosts=hosts(units, [result.name for result in results if result.settings.is_serviced]),
        work=work,
        scenarios=tuple(scenarios),
        systems=across.systems,
        on_hosts=across.on_hosts,
        strategies=across.strategies,
        own_findings=settings.judged(findings),
        rejected=rejected,
        corrected=corrected,
        history=history or HistoryRows.blank(),
        set_aside=set_aside or SetAsideRows.blank(),
        views_of=views_of or (lambda name: parts[name].views),
    )


def _of_scenario(
    name: str, results: Sequence[PartResult], altered: Mapping[str, PartResult], changes_visits: bool
) -> Iterator[Finding]:
    if not (altered or changes_visits):
        yield on_money.scenario_changes_nothing(scenario=name)
    for base, part in ((one, altered[one.name]) for one in results if one.name in altered):
        if part.status == "incomplete":
            yield on_money.scenario_incomplete(scenario=name, name=part.name, cause=part.reason)
        if not (base.life and part.life):
            continue
        raised = {one.key: one.assigned_life for one in (part.life.extension, *part.life.requests)}
        for one in {one.key: one for one in (base.life.extension, *base.life.requests)}.values():
            more = (raised.get(one.key) or 0) - (one.assigned_life or np.inf)
            if more > (one.supported or 0):
                figures = {"extension": more, "supported": one.supported or 0, "age_unit": one.unit}
                yield on_money.scenario_beyond_support(scenario=name, name=part.name, **figures)


def _unwatched(manifest: Manifest, results: Sequence[PartResult], across: AcrossParts) -> Iterator[Finding]:
    """A decision on a part that has left the data, or has no life, is not passed over."""
    watched = {one.number for result in results if result.life for one in result.life.watched}
    watched |= {one.number for system in across.on_hosts for one in system.watched}
    for one in manifest.decisions.signed:
        if one.number not in watched and not manifest.decisions.withdrawal_of(one):
            figures = {"number": one.number, "limit": one.new_limit, "age_unit": one.counter}
            yield on_decisions.decision_in_doubt(state=on_decisions.no_lives(), **figures).about(one.subject)


def _with_alerts(results: Sequence[PartResult]) -> Iterator[PartResult]:
    p_values = [one.rates.recent.p_value if one.rates and one.rates.recent else np.nan for one in results]
    for result, alert in zip(results, alerts(np.array(p_values)), strict=True):
        if not (alert and (rates := result.rates) and (recent := rates.recent)):
            yield result
            continue
        raised = rates.by_month.month >= recent.since[:7]
        by_month = replace(rates.by_month, alert=raised, reason=where(raised, recent.in_words))
        yield replace(result, rates=replace(rates, by_month=by_month, recent=replace(recent, alert=True)))
