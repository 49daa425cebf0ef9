"""report.html: one file that needs no network."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import yaml
from markupsafe import Markup

from fleetlife._core.outputs import IN_LEAD_TIME
from fleetlife._core.results.fleet_result import FleetResult, due_counts
from fleetlife._findings.finding import shared
from fleetlife.report._addresses import part_anchor
from fleetlife.report._changes import Changes
from fleetlife.report._plots.chart import Plot
from fleetlife.report._plots.fleet import timeline
from fleetlife.report._plots.svg import svg
from fleetlife.report._plots.systems import system_plots
from fleetlife.report._tables import backtest_rows, part_rows
from fleetlife.report._tasks import first_visits, next_task, superseded, task_name, tasks_by_band
from fleetlife.report._templates import render

# With these limits the page opens at once for a fleet of any size; the tables beside it hold the rest.
_LISTED_ROWS, _PRINTED_ROWS, _MOST_FINDINGS = 1000, 40, 40

Drawings = list[tuple[Plot, Markup]]


def render_page(
    fleet: FleetResult,
    sections: Mapping[str, Markup],
    changes: Changes | None,
    provenance: dict[str, Any],
    has_files: bool,
) -> str:
    units, settings, findings = fleet.units, fleet.settings, shared(fleet.findings)
    rows = part_rows(fleet)
    parts = [(part, rows[part.name]) for part in fleet.by_attention]
    backtests, obstacles = backtest_rows(fleet), dict[str, list[str]]()
    for row in backtests:
        obstacles.setdefault(row["reason"], []).append(row["part"])
    plan = timeline(units, pd.Timestamp(fleet.as_of), settings.horizon_days)
    return render(
        "page.html",
        fleet=fleet,
        settings=settings,
        changes=changes,
        provenance=provenance,
        settings_text=yaml.safe_dump(
            fleet.given_settings, allow_unicode=True, default_flow_style=None, width=110
        ),
        has_files=has_files,
        due=due_counts(units),
        tasks=tasks_by_band(units),
        in_lead_time=int(units.count @ (units.overdue_state == IN_LEAD_TIME)),
        task_name=task_name,
        superseded=superseded,
        visits=first_visits(fleet.work),
        next_task=next_task,
        dated=bool(
            np.isfinite(units.days_left).any()
            or (units.usage_per_day > 0).any()
            or (units.usage_per_day == 0).all()
        ),
        inspected=not np.isnan(units.next_inspection_in[:_LISTED_ROWS]).all(),
        common_unit=units.age_unit[0] if len(set(units.age_unit)) == 1 else "",
        same_gamma=all(part.settings.gamma == settings.gamma for part in fleet.parts.values()),
        same_horizon=len(np.unique(units.horizon)) == 1,
        listed=units[:_LISTED_ROWS],
        hosts=fleet.hosts[:_LISTED_ROWS],
        printed=_PRINTED_ROWS,
        timeline=[(plan, svg(plan, 1000, 17 * len(plan.y.ticks or ())))] if plan else [],
        parts=parts,
        part_count=len(parts),
        failures=sum(row.failures or 0 for _, row in parts),
        judged=[row for _, row in parts if row.verdict],
        verdict_counts=Counter(row.verdict for _, row in parts if row.verdict).most_common(),
        anchors={name: part_anchor(name) for name in sections},
        sections=sections.values(),
        backtests=[
            row | {"counted": f"{row['outlasted']:,} : {row['fell_short']:,}"}
            for row in backtests
            if row["predictions"] is not None
        ],
        backtest_reasons=list(obstacles.items()),
        systems=[(one, _drawn(system_plots(one)) if one.flights else []) for one in fleet.systems],
        row_counts=[
            {"table": name, **vars(rows)} for name, rows in fleet.manifest.counts.items() if rows.read
        ],
        warnings=[one for one in findings if one.finding.is_open_warning],
        accepted=[one for one in findings if one.finding.accepted],
        assumptions=[one for one in findings if one.finding.level == "assumption"],
        most_findings=_MOST_FINDINGS,
    )


def _drawn(plots: Sequence[Plot]) -> Drawings:
    return [(plot, svg(plot)) for plot in plots]
