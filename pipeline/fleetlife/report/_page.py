"""report.html: one file that needs no network."""

from typing import Any

import pandas as pd
import yaml

from fleetlife._core.project import Project
from fleetlife._core.units import ACTIONS, BEYOND_HORIZON, DUE_BANDS, NO_USAGE_SENTENCE, OVERDUE, UNKNOWN
from fleetlife.report._changes import Changes
from fleetlife.report._figures.fleet import timeline
from fleetlife.report._figures.systems import system_plots
from fleetlife.report._formats import at_least, day, known, words
from fleetlife.report._part_sections import anchor, part_sections, shown_by_age
from fleetlife.report._results import Results
from fleetlife.report._templates import render
from fleetlife.report._urgent_units import urgent_plots

# With these limits the page opens at once for a fleet of any size; the tables beside it hold the rest.
_LISTED_ROWS, _PRINTED_ROWS, _MOST_NOTES = 1000, 40, 40


def render_page(
    project: Project, results: Results, changes: Changes | None, provenance: dict[str, Any], has_files: bool
) -> str:
    units, settings, fleet = results.units, results.settings, results.fleet
    sections, backtests = part_sections(project, results), results.backtests()
    parts = results.parts.set_index("part").loc[list(results.by_part)].reset_index()
    systems = fleet.tables.get("systems", pd.DataFrame()).to_dict("records")
    counts = results.index.manifest.counts
    return render(
        "page.html",
        results=results,
        settings=settings,
        as_of=results.as_of,
        fleet=fleet,
        changes=changes,
        provenance=provenance,
        settings_text=yaml.safe_dump(
            provenance["settings"], allow_unicode=True, default_flow_style=None, width=110
        ),
        has_files=has_files,
        due=results.due_counts(),
        tasks=_tasks_by_band(units),
        next_task=next_task,
        dated=units["days_left"].notna().any() or units["usage_per_day"].notna().any(),
        common_unit=units["age_unit"].iloc[0] if units["age_unit"].nunique() == 1 else "",
        same_gamma=all(settings.for_part(name).gamma == settings.gamma for name in settings.parts),
        no_usage_sentence=NO_USAGE_SENTENCE,
        listed=units[:_LISTED_ROWS],
        hosts=fleet.tables["hosts"][:_LISTED_ROWS],
        printed=_PRINTED_ROWS,
        timeline=timeline(units, pd.Timestamp(results.as_of), settings.horizon_days),
        urgent_plots=urgent_plots(results),
        parts=parts,
        shown_by_age=shown_by_age,
        part_count=len(parts),
        judged=parts[parts["verdict"].map(known).astype(bool)],
        anchors={name: anchor(name) for name in sections},
        sections=sections.values(),
        backtests=backtests[backtests["status"].isin(["ok", "poor"])],
        backtest_reasons=backtests.groupby("reason", sort=False)["part"].agg(list).to_dict(),
        most_parts=len(sections),
        system_plots={
            one["system"]: system_plots(fleet, one) for one in systems if one["status"] != "no_rates"
        },
        row_counts=pd.DataFrame(
            [{"table": name, **rows.model_dump()} for name, rows in counts.items() if rows.read]
        ),
        warnings=results.notes("warning"),
        assumptions=results.notes("assumption"),
        most_notes=_MOST_NOTES,
    )


def _tasks_by_band(units: pd.DataFrame) -> dict[str, str]:
    counts = units[units["action"] != ACTIONS.none].groupby(["due", "action"])["count"].sum().to_dict()
    return {
        band: ", ".join(f"{counts[band, task]:,} {words(task)}" for task in ACTIONS if (band, task) in counts)
        for band in DUE_BANDS
    }


def next_task(unit: dict[str, Any]) -> str:
    """A row of units.csv in a few words."""
    action = unit["action"]
    if action in (ACTIONS.remove, ACTIONS.repeat_reading):
        return "past its limit, remove" if action == ACTIONS.remove else "repeat the last reading"
    if action == ACTIONS.none or unit["due"] in (UNKNOWN, BEYOND_HORIZON):
        return "nothing due within the horizon" if action == ACTIONS.none else words(action)
    column = "next_inspection" if action == ACTIONS.inspect else "next_maintenance"
    if unit["due"] == OVERDUE:
        return f"{words(action)} now" + (f" (due {day(unit[column])})" if known(unit[column]) else "")
    if known(unit[column]):
        return f"{words(action)} by {day(unit[column])}"
    return f"{words(action)} within {at_least(unit[f'{column}_in'])} {unit['age_unit']}".rstrip()
