"""Joins the parts' workloads into the fleet's budget, with the visits that they share."""

from collections.abc import Sequence
from dataclasses import replace
from zlib import crc32

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats
from fleetlife._base.messages import NOTHING, on_money, sentences
from fleetlife._plan.stock import FUTURES
from fleetlife._results.budget import Budget
from fleetlife._results.outputs.of_money import COST_COLUMNS, BudgetRows, HostBudgetRows
from fleetlife._results.outputs.of_units import Work
from fleetlife._results.part_result import PartResult
from fleetlife._results.plan import Workload
from fleetlife._results.residual_lives import finite

_COSTED_BY_THEIR_VISIT = ("inspection_cost", "adjustment_cost")


def fleet_budget(
    parts: Sequence[PartResult], work: Work, visit_cost: float | None, confidence: float
) -> Budget:
    workloads = {part.name: part.plan.workload for part in parts if part.plan.workload}
    visits_a_task, tail = _visits_a_task(parts, work), (1 - confidence) / 2
    pieces, of_hosts, totals = [], [], np.zeros(FUTURES)
    for name, workload in workloads.items():
        rows, hosts, futures = _with_visits(workload, visits_a_task.get(name, 1.0), visit_cost, tail)
        pieces.append(rows)
        of_hosts.append(hosts)
        # Every part's futures run through its doubts in the same order, but parts are independent.
        totals += np.random.default_rng(crc32(name.encode())).permutation(futures.sum(axis=1))
    rows, by_host = BudgetRows.stacked(pieces), HostBudgetRows.stacked(of_hosts)
    uncosted = {
        name: {
            key: count
            for key, count in one.uncosted.items()
            if not (visit_cost and key in _COSTED_BY_THEIR_VISIT)
        }
        for name, one in workloads.items()
    }
    missing = {name: list(keys) for name, keys in uncosted.items() if keys}
    events = np.nansum(rows.failures) + rows.tasks.sum()
    share = sum(sum(counts.values()) for counts in uncosted.values()) / (events or 1)
    by_host = by_host[np.argsort(by_host.host, kind="stable")]
    if np.isnan(rows.cost).all():
        return Budget(rows, by_host, None, None, None, missing, share, on_money.no_costs(), ())
    total = float(np.nansum(rows.cost))
    lower, upper = map(finite, _interval(totals, np.array(total), tail))
    findings = (on_money.budget_incomplete(parts=list(missing), share=share),) if missing else ()
    unknown = list(dict.fromkeys(rows.part[np.isnan(rows.failures)]))
    undated = [part.name for part in parts if part.name not in workloads and len(part.units)]
    reason = sentences(
        on_money.budget(total=total, lower=lower, upper=upper, confidence=confidence),
        *(one.message for one in findings),
        on_money.failures_not_forecast(parts=unknown) if unknown else NOTHING,
        on_money.parts_undated(parts=undated) if undated else NOTHING,
        on_money.visits_uncosted(visits=rows.visits.sum()) if len(work) and not visit_cost else NOTHING,
    )
    return Budget(rows, by_host, total, lower, upper, missing, share, reason, findings)


def _visits_a_task(parts: Sequence[PartResult], work: Work) -> dict[str, float]:
    """Return the share of a visit that each part's tasks take, as the work list gathers them.

    A failure may forestall a replacement. The visit is then made for the others, if there are any.
    """
    if not len(work):
        return {}
    tasks = pd.DataFrame({"visit": work.visit, "part": work.part, "unit": work.unit})
    done, count = np.ones(len(work)), np.ones(len(work))
    units_of = {part.name: part.units for part in parts}
    for name, rows in tasks.groupby("part").indices.items():
        units = units_of[name]
        at = pd.Index(units.unit).get_indexer(work.unit[rows])
        forestalled = np.nan_to_num(units.failure_before_maintenance[at]) * (work.parts_needed[rows] > 0)
        done[rows], count[rows] = (1 - forestalled).clip(1e-6, 1), units.count[at]
    tasks = tasks.assign(done=done * count, spared=(1 - done) ** count)
    visits = tasks.groupby("visit")
    tasks["share"] = (
        (1 - visits["spared"].transform("prod")) * tasks["done"] / visits["done"].transform("sum")
    )
    by_part = tasks.groupby("part")[["share", "done"]].sum()
    return dict((by_part["share"] / by_part["done"]).items())


def _with_visits(
    workload: Workload, visits_a_task: float, visit_cost: float | None, tail: float
) -> tuple[BudgetRows, HostBudgetRows, Floats]:
    """Return the part's rows and hosts in full, and the cost of each future by month."""
    rows, hosts, a_task = workload.by_month, workload.by_host, visits_a_task * (visit_cost or 0.0)
    visits = rows.tasks * visits_a_task
    rows = replace(rows, visits=visits, visit_cost=visits * (visit_cost or np.nan))
    costs = np.array([getattr(rows, name) for name in COST_COLUMNS])
    blank = np.nan if np.isnan(costs).all() else 0.0
    cost = np.nansum(costs, axis=0) + blank
    futures = (workload.futures.cost + a_task * workload.futures.tasks).reshape(FUTURES, -1)
    lower, upper = _interval(futures, cost, tail)
    rows = replace(rows, cost=cost, cost_lower=lower, cost_upper=np.where(np.isfinite(upper), upper, np.nan))
    return rows, replace(hosts, cost=hosts.cost + a_task * hosts.tasks + blank), futures


def _interval(futures: Floats, mean: Floats, tail: float) -> tuple[Floats, Floats]:
    """A very narrow one could miss the mean by simulation error alone."""
    lower = np.quantile(futures, tail, axis=0, method="lower")
    upper = np.quantile(futures, 1 - tail, axis=0, method="higher")
    return np.minimum(lower, mean), np.maximum(upper, mean)
