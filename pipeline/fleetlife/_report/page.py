"""report.html: one file that needs no network."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import yaml
from markupsafe import Markup

from fleetlife._base.calendar import DAY
from fleetlife._base.messages.finding import shared
from fleetlife._report.addresses import part_anchor
from fleetlife._report.changes import Changes
from fleetlife._report.decisions import in_brief, judged_parts, open_warnings, sheet_files, trials
from fleetlife._report.formats import whole
from fleetlife._report.money import budget_view
from fleetlife._report.plots.chart import Plot
from fleetlife._report.plots.fleet import timeline
from fleetlife._report.plots.svg import svg
from fleetlife._report.plots.systems import system_plots
from fleetlife._report.rendering import render
from fleetlife._report.signed import decision_rows
from fleetlife._report.tables import backtest_rows, part_rows
from fleetlife._report.tasks import first_task, next_task, planned_soon, tasks_by_band, work_task
from fleetlife._report.trend import Trend
from fleetlife._report.views import as_script, viewed_rows, views
from fleetlife._report.work import first_visits, spares_to_order, work_by_month
from fleetlife._results.fleet_result import FleetResult, due_counts
from fleetlife._results.outputs.words import IN_LEAD_TIME, OVERDUE
from fleetlife._results.verdict import deciding

# With these limits the page opens at once for a fleet of any size; the tables beside it hold the rest.
_LISTED_ROWS, _PRINTED_ROWS, _MOST_FINDINGS = 1000, 15, 40
_MOST_PRINTED_UNITS = 40
_LONGEST_SETTINGS = 20_000


def render_page(
    fleet: FleetResult,
    sections: Mapping[str, Markup],
    provenance: dict[str, Any],
    *,
    changes: Changes | None = None,
    trend: Trend | None = None,
    has_files: bool = False,
) -> str:
    settings_text = yaml.dump(
        fleet.given_settings,
        Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper),
        allow_unicode=True,
        default_flow_style=None,
        width=110,
    )
    return render(
        "page.html",
        fleet=fleet,
        settings=fleet.settings,
        changes=changes,
        trend=trend,
        provenance=provenance,
        settings_text=settings_text if len(settings_text) <= _LONGEST_SETTINGS or not has_files else "",
        has_files=has_files,
        printed=_PRINTED_ROWS,
        most_rows=_LISTED_ROWS,
        anchors={name: part_anchor(name) for name in sections},
        sections=sections.values(),
        systems=[(one, _drawn(system_plots(one)) if one.flights else []) for one in fleet.systems],
        money=budget_view(fleet) if fleet.budget.total is not None or fleet.scenarios[1:] else None,
        **_of_units(fleet, sections, changes),
        **_of_parts(fleet, has_files),
        **_of_checks(fleet),
    )


def _drawn(plots: Sequence[Plot]) -> list[tuple[Plot, Markup]]:
    return [(plot, svg(plot)) for plot in plots]


def _of_units(fleet: FleetResult, sections: Mapping[str, Markup], changes: Changes | None) -> dict[str, Any]:
    units, hosts, visits = fleet.units, fleet.hosts[:_LISTED_ROWS], first_visits(fleet.work)
    plan, marked = timeline(units, pd.Timestamp(fleet.as_of), fleet.settings.horizon_days)
    by_month = work_by_month(fleet.work)

    def named() -> Iterator[tuple[str, str]]:
        yield from zip([*marked.part, *hosts.part], [*marked.unit, *hosts.unit], strict=True)
        yield from ((task.part, task.unit) for visit in visits for task in visit["tasks"])
        yield from changes.notably_earlier[:20][["part", "unit"]].itertuples(index=False) if changes else ()

    named_hosts = {*hosts.host, *units.host[:_LISTED_ROWS], *(by_month.rows if by_month else ())}
    named_hosts |= {visit["host"] for visit in visits}
    viewed_hosts = fleet.hosts[pd.Index(fleet.hosts.host).isin(named_hosts)]
    return {
        "due": due_counts(units),
        "tasks": tasks_by_band(units),
        "planned_soon": planned_soon(fleet.tasks, np.datetime64(fleet.as_of) + 90 * DAY),
        "in_lead_time": int(units.count @ (units.overdue_state == IN_LEAD_TIME)),
        "listed_tasks": list(map(first_task, units[:_LISTED_ROWS])),
        "work_task": work_task,
        "next_task": next_task,
        "dated": bool(
            np.isfinite(units.days_left).any()
            or (units.usage_per_day > 0).any()
            or (units.usage_per_day == 0).all()
        ),
        "inspected": not np.isnan(units.next_inspection_in[:_LISTED_ROWS]).all(),
        "common_unit": units.age_unit[0] if len(set(units.age_unit)) == 1 else "",
        "same_gamma": all(part.settings.gamma == fleet.settings.gamma for part in fleet.parts.values()),
        "same_horizon": len(np.unique(units.horizon)) == 1,
        "printed_units": int(np.clip(np.sum(units.due == OVERDUE), _PRINTED_ROWS, _MOST_PRINTED_UNITS)),
        "listed": units[:_LISTED_ROWS],
        "hosts": hosts,
        "timeline": [(plan, svg(plan, 1000, 21 * len(plan.y.ticks or ())))] if plan else [],
        "visits": visits,
        "by_month": by_month,
        "orders": spares_to_order(fleet),
        "views": as_script(views(fleet, viewed_rows(units, named(), _LISTED_ROWS), viewed_hosts, sections)),
    }


def _of_parts(fleet: FleetResult, has_files: bool) -> dict[str, Any]:
    rows, judged = part_rows(fleet), judged_parts(fleet)
    rated = [(part, part.rates) for part in fleet.by_attention if part.rates]
    return {
        "parts": [(part, rows[part.name]) for part in fleet.by_attention],
        "part_count": len(rows),
        "failures": sum(row.failures or 0 for row in rows.values()),
        "judged": list(judged.values()),
        "verdict_counts": Counter(life.decision.verdict for _, life in judged.values()).most_common(),
        "in_brief": in_brief,
        "deciding": deciding,
        "signed": decision_rows(fleet),
        "sheets": sheet_files(fleet) if has_files else {},
        "trials": as_script(trials(fleet)),
        "warnings_on": partial(open_warnings, fleet),
        "alerts": fleet.alerts,
        "rated": sorted(rated, key=lambda pair: not (pair[1].recent and pair[1].recent.alert)),
    }


def _of_checks(fleet: FleetResult) -> dict[str, Any]:
    findings, backtests, obstacles = shared(fleet.findings), backtest_rows(fleet), dict[str, list[str]]()
    for row in backtests:
        obstacles.setdefault(row["reason"], []).append(row["part"])
    return {
        "backtests": [
            row | {"counted": f"{whole(row['outlasted'])} : {whole(row['fell_short'])}"}
            for row in backtests
            if row["predictions"] is not None
        ],
        "backtest_reasons": list(obstacles.items()),
        "row_counts": [
            {"table": name, **vars(rows)} for name, rows in fleet.manifest.counts.items() if rows.read
        ],
        "warnings": [one for one in findings if one.finding.is_open_warning],
        "accepted": [one for one in findings if one.finding.accepted],
        "assumptions": [one for one in findings if one.finding.level == "assumption"],
        "most_findings": _MOST_FINDINGS,
    }
