"""The fleet's result as the report's tables."""

import math
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import pandas as pd

from fleetlife._base.messages import NOTHING, on_backtest
from fleetlife._base.messages.finding import shared
from fleetlife._base.table import conforming, frame_of
from fleetlife._fleet.audit import ChangeRows, FindingRow, finding_row
from fleetlife._fleet.validated import PartEntry, RowCounts
from fleetlife._report.money import scenario_rows, scenario_totals
from fleetlife._report.signed import decision_rows
from fleetlife._results.fleet_result import FleetResult, due_counts
from fleetlife._results.outputs.files import OUTPUT_TABLES
from fleetlife._results.outputs.of_decisions import DecisionRow, SystemRows, VerdictRow
from fleetlife._results.outputs.of_money import HostBudgetRows, ScenarioTotal
from fleetlife._results.outputs.of_parts import GroupRows, PartRow, RateRows, SparesByPeriod
from fleetlife._results.outputs.of_units import WorkChanges
from fleetlife._results.outputs.words import (
    COMPARISONS,
    DECISION_STATES,
    IN_30_DAYS,
    IN_90_DAYS,
    IN_HORIZON,
    OVERDUE,
    VERDICTS,
)
from fleetlife._results.part_result import Backtest, PartResult, Replay, Scores
from fleetlife._results.verdict import LeadTest
from fleetlife._settings.inputs import RECORDS

_NOT_REPLAYED = Backtest("off", on_backtest.not_among_largest())


def output_tables(fleet: FleetResult, changes: ChangeRows, of_work: WorkChanges) -> dict[str, pd.DataFrame]:
    """The long ones share their columns with `fleet`, so they are not to be changed."""
    spares = [part.plan.spares.by_period for part in fleet.parts.values() if part.plan.spares]
    groups = [part.life.groups for part in fleet.parts.values() if part.life and part.life.groups]
    tables = {
        "units": fleet.units.frame(copy=False),
        "tasks": fleet.tasks.frame(copy=False),
        "hosts": fleet.hosts.frame(),
        "work": fleet.work.frame(copy=False),
        "work_changes": of_work.frame(),
        "orders": fleet.orders.frame(),
        "budget": fleet.budget.rows.frame(),
        "host_budget": fleet.budget.by_host.frame() if fleet.budget.total else HostBudgetRows.blank().frame(),
        "scenarios": scenario_rows(fleet).frame(),
        "scenario_totals": frame_of(ScenarioTotal, scenario_totals(fleet)),
        "parts": frame_of(PartRow, list(part_rows(fleet).values())),
        "verdicts": frame_of(VerdictRow, list(_verdict_rows(fleet))),
        "decisions": frame_of(DecisionRow, decision_rows(fleet)),
        "systems": SystemRows.stacked([one.hosts for one in fleet.on_hosts]).frame(),
        "groups": GroupRows.stacked(groups).frame(),
        "forecast": SparesByPeriod.stacked(spares).frame(),
        "rates": RateRows.stacked(
            [part.rates.by_month for part in fleet.parts.values() if part.rates]
        ).frame(),
        "findings": frame_of(FindingRow, list(map(finding_row, fleet.findings))),
        "changes": changes.frame(),
        "rejected": fleet.rejected.frame(),
        "corrected": fleet.corrected.frame(),
        "history": fleet.history.frame(copy=False),
        "set_aside": fleet.set_aside.frame(),
    }
    return {name: conforming(kind, tables[name]) for name, kind in OUTPUT_TABLES.items()}


def _verdict_rows(fleet: FleetResult) -> Iterator[VerdictRow]:
    subjects = [(part.name, part.life.requests) for part in fleet.parts.values() if part.life]
    for name, requests in [*subjects, *((one.system, one.requests) for one in fleet.on_hosts)]:
        for one in requests:
            lead_test = one.lead_test or LeadTest(NOTHING)
            yield VerdictRow(
                subject=name,
                counter=one.counter,
                since=one.since,
                limit=one.assigned_life,
                extension=one.requested,
                verdict=one.verdict,
                supported_extension=one.supported,
                refused_extension=one.refused_beyond,
                task=one.task,
                failures=one.failures,
                rests_on=str(one.binding.label) if one.binding else "",
                reason=str(one.reason),
                condition=str(one.condition),
                lead_test=str(lead_test.reason),
                lead_test_further=lead_test.further,
                lead_test_date=lead_test.date,
            )


def part_rows(fleet: FleetResult) -> dict[str, PartRow]:
    rows, orders = fleet.budget.rows, fleet.orders
    costs = pd.Series(rows.cost).groupby(rows.part).sum(min_count=1).dropna().to_dict()
    ordered = pd.Series(orders.quantity).groupby(orders.part).sum().to_dict()
    return {
        entry.name: _part_row(
            fleet.parts[entry.name],
            entry,
            whole_budget=costs.get(entry.name),
            costs_missing=", ".join(fleet.budget.costs_missing.get(entry.name, ())),
            to_order=ordered.get(entry.name, 0),
        )
        for entry in fleet.manifest.parts
    }


def _part_row(part: PartResult, entry: PartEntry, **of_fleet: Any) -> PartRow:
    pool = part.plan.supply.pool if part.plan.supply else None
    life, wear, due = part.life, part.wear, due_counts(part.units)
    fit, extension = (life.distribution, life.extension) if life else (None, None)
    requests, clock = (life.requests, life.clock) if life else ((), None)
    spares, replacement = part.plan.spares, part.plan.replacement
    lead_test = (extension and extension.lead_test) or LeadTest(NOTHING)
    lives_in_use = [one.in_use for one in wear.parameters if one.in_use] if wear else []
    in_use = min(lives_in_use, key=lambda one: one.gamma_life_lower or math.inf, default=None)
    return PartRow(
        part=part.name,
        units=part.on_record,
        in_service=sum(due.values()),
        failures=fit.failures if fit else None,
        suspensions=fit.suspensions if fit else None,
        rejected_rows=entry.rejected_rows,
        rejected_failures=entry.rejected_failures,
        age_unit=part.settings.age_unit or "",
        distribution=fit.name if fit else "",
        status=part.status,
        reason=str(part.reason),
        verdict=life.decision.verdict if life else "",
        verdict_reason=str(life.reason) if life else "",
        assigned_life=extension.assigned_life if extension else None,
        extension=extension.requested if extension else None,
        supported_extension=extension.supported if extension else None,
        lead_test=str(lead_test.reason),
        lead_test_units=lead_test.units,
        lead_test_further=lead_test.further,
        parameters=fit.parameters if fit else "",
        rivals=", ".join(fit.rivals) if fit else "",
        poor_fit=fit.poor_fit if fit else None,
        regime=fit.regime if fit else "",
        b10=fit.b10 if fit else None,
        b10_lower=fit.b10_lower if fit else None,
        mean_life=fit.mean_life if fit else None,
        oldest_age=fit.oldest_age if fit else None,
        overdue=due[OVERDUE],
        due_in_90_days=due[IN_30_DAYS] + due[IN_90_DAYS],
        spares_expected=spares.expected if spares else None,
        spares_lower=spares.lower if spares else None,
        spares_upper=spares.upper if spares else None,
        replacement=replacement.policy if replacement else "",
        replacement_age=replacement.age if replacement else None,
        repair=life.repairs.kind if life and life.repairs else "",
        wear_model=wear.models if wear else "",
        units_past_limit=int(wear.units.past_limit.sum()) if wear else None,
        units_flagged=int((wear.units.flags != "").sum()) if wear else None,
        warnings=" ".join(finding.text for finding in part.findings if finding.is_open_warning),
        conditions_of_use=(fit.conditions if fit else "") or (in_use.conditions if in_use else ""),
        verdict_condition=next((str(one.condition) for one in requests if one.condition), ""),
        wear_life_in_use=in_use.median_life if in_use else None,
        wear_life_in_use_lower=in_use.gamma_life_lower if in_use else None,
        own_b10_lower=life.borrowed.sources[0].b10_lower if life and life.borrowed else None,
        planned_age=part.plan.planned_age,
        stock_to_hold=spares.stock.to_hold if spares else None,
        stock=spares.stock.on_hand if spares else None,
        stock_runs_out=spares.stock.runs_out if spares else "",
        budget=spares.budget if spares else None,
        refused_extension=extension.refused_beyond if extension else None,
        mean_life_by_wear=part.mean_lives.by_wear,
        mean_life_with_wear=part.mean_lives.with_wear,
        hinges_on=part.hinge.name if part.hinge else "",
        lead_test_chance=lead_test.chance,
        lead_test_date=lead_test.date,
        lead_test_in_time=lead_test.in_time,
        lead_test_more_units=lead_test.more_units,
        next_stage=lead_test.next_stage,
        next_stage_date=lead_test.next_stage_date,
        declared=min((one.word for one in part.declared), key=COMPARISONS.index, default=""),
        declared_reason=" ".join(str(one.reason) for one in part.declared),
        ages_by=clock.counter if clock else "",
        ages_since=clock.since if clock else "",
        ages_by_chance=clock.chance if clock else None,
        storage_life_lower=life.storage.gamma_life_lower if life and life.storage else None,
        last_year_cost=entry.recorded_costs.last_year if entry.recorded_costs else None,
        pool_to_hold=pool.to_hold if pool else None,
        pool_on_hand=pool.on_hand if pool else None,
        repair_days=pool.repair_days if pool else None,
        scrap_share=pool.scrap_share if pool else None,
        shop_load=pool.shop_load if pool else None,
        **of_fleet,
    )


def backtest_rows(fleet: FleetResult) -> list[dict[str, Any]]:
    """A row for each part, with None for the scores of one that was not replayed. Poor calibration first."""
    unscored = dict.fromkeys(field.name for kind in (Scores, Replay) for field in fields(kind))
    rows = []
    for part in fleet.by_attention:
        backtest = part.backtest or _NOT_REPLAYED
        figures = vars(backtest.replay.scores) | vars(backtest.replay) if backtest.replay else unscored
        row = {
            "part": part.name,
            "gamma": part.settings.gamma,
            "status": backtest.status,
            "reason": str(backtest.reason),
        }
        rows.append(
            row | {name: value for name, value in figures.items() if name not in ("scores", "points")}
        )
    return sorted(rows, key=lambda row: row["status"] != "poor")


def metrics(fleet: FleetResult) -> dict[str, Any]:
    """metrics.json. A warning that reads alike for several parts counts once."""
    due, findings = due_counts(fleet.units), [one.finding for one in shared(fleet.findings)]
    decisions = decision_rows(fleet)
    lives = [part.life for part in fleet.parts.values() if part.life]
    return {
        "as_of": fleet.as_of.isoformat(),
        "parts": len(fleet.parts),
        "units_in_service": sum(due.values()),
        "failures": sum(life.distribution.failures for life in lives),
        "overdue": due[OVERDUE],
        "due_in_30_days": due[IN_30_DAYS],
        "due_in_90_days": due[IN_30_DAYS] + due[IN_90_DAYS],
        "due_in_horizon": due[IN_30_DAYS] + due[IN_90_DAYS] + due[IN_HORIZON],
        "verdicts": {word: sum(life.decision.verdict == word for life in lives) for word in VERDICTS},
        "decisions": {state: sum(row.state == state for row in decisions) for state in DECISION_STATES},
        "warnings": sum(finding.is_open_warning for finding in findings),
        "accepted_warnings": sum(finding.accepted for finding in findings),
        "rate_alerts": len(fleet.alerts),
        "budget": {
            name: getattr(fleet.budget, name) for name in ("total", "lower", "upper", "uncosted_share")
        },
        "rows": {table: _row_counts(table, counts) for table, counts in fleet.manifest.counts.items()},
    }


def _row_counts(table: str, counts: RowCounts) -> dict[str, int]:
    """Programs add up the fates of a log that has no filter, so it keeps to the released four."""
    return counts.model_dump(exclude=None if counts.filtered or table in RECORDS else {"filtered"})
