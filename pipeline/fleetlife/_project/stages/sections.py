"""Each part's section of the page. Sections are shared among workers, and kept."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from markupsafe import Markup

from fleetlife._base.cache import recall, store
from fleetlife._base.faults import Attempts, fault_log, gather_fault_logs, is_done, with_logs
from fleetlife._base.files import fingerprint, keep_only, safe_name
from fleetlife._base.language import Code, speaking
from fleetlife._base.messages import Finding, on_steps
from fleetlife._base.messages.finding import shared
from fleetlife._base.messages.templates import phrase
from fleetlife._fleet.tables import DEFAULT_PART
from fleetlife._project.folder import Project
from fleetlife._report.addresses import part_anchor
from fleetlife._report.decisions import in_brief
from fleetlife._report.plots import wear
from fleetlife._report.plots.chart import Plot
from fleetlife._report.plots.life import life_plots, spares_plot
from fleetlife._report.plots.rates import rates_plot
from fleetlife._report.plots.svg import svg
from fleetlife._report.rendering import render
from fleetlife._results.fleet_result import FleetResult
from fleetlife._results.part_result import PartResult

_MOST_SECTIONS, _MOST_PARAMETERS = 200, 4  # to keep the page's size down


@dataclass(frozen=True)
class _SectionTask:
    part: PartResult
    rejected_rows: int
    plotted: bool
    sheet: str | None
    language: Code
    output: Path
    debug: bool


def part_plots(part: PartResult) -> dict[str, Plot]:
    """By the name that Python knows each by."""
    settings, life = part.settings, part.life_in_use
    plots = dict(life_plots(life, part.plan, settings)) if life else {}
    if part.plan.spares and not life:
        plots["spares"] = spares_plot(part.plan.spares.by_period, settings)
    if part.wear:
        for parameter in part.wear.parameters:
            plots[f"wear of {parameter.name}"] = wear.fleet_wear(parameter, part.wear.most_urgent, settings)
    if part.health and part.health.held_out:
        plots["health"] = wear.health(part.health.held_out, settings.age_unit)
    if part.wear and part.backtest and part.backtest.replay:
        plots["backtest"] = wear.backtest(part.backtest.replay.points, settings.age_unit)
    if part.rates and part.rates.year:
        plots["rates"] = rates_plot(part.rates.by_month)
    if len(part.plan.wear_rates):
        plots["wear_rates"] = wear.wear_rates(part.plan.wear_rates, settings.age_unit)
    return plots


def part_sections(
    project: Project, fleet: FleetResult, sheets: Mapping[str, str]
) -> tuple[dict[str, Markup], list[Finding]]:
    """Also gives a finding for each part whose section could not be drawn."""
    folder, tasks = project.work / "sections" / "parts", []
    rejected = {entry.name: entry.rejected_rows for entry in fleet.manifest.parts}
    for place, part in enumerate(fleet.by_attention[:_MOST_SECTIONS]):
        plotted = place < fleet.settings.plotted_parts
        of_fleet = part.findings, part.rates and part.rates.recent
        shown = rejected[part.name], plotted, sheets.get(part.name), fleet.settings.language
        key = fingerprint(fleet.part_fingerprints[part.name], of_fleet, shown)
        tasks.append(_SectionTask(part, *shown, folder / f"{safe_name(part.name)}-{key}.html", project.debug))
    faults = project.runner.map(
        _write_section, [task for task in tasks if not is_done(task.output)], "Drawing"
    )
    keep_only(folder, with_logs([task.output for task in tasks]))
    gather_fault_logs(project.work)
    sections = {task.part.name: Markup(recall(task.output)) for task in tasks}
    return sections, [finding for found in faults for finding in found]


def _write_section(task: _SectionTask) -> list[Finding]:
    steps = Attempts(fault_log(task.output, task.debug))
    with speaking(task.language):
        html = steps.attempt(on_steps.section(), _section, task)
    store(task.output, html or "")
    return [finding.of_part(task.part.name) for finding in steps.missing]


def _section(task: _SectionTask) -> str:
    part = task.part
    parameters = part.wear.parameters if part.wear else ()
    left_out = {f"wear of {parameter.name}" for parameter in parameters[_MOST_PARAMETERS:]}
    plots = [plot for name, plot in part_plots(part).items() if task.plotted and name not in left_out]
    return render(
        "part.html",
        part=part,
        heading=phrase("All units") if part.name == DEFAULT_PART else part.name,
        anchor=part_anchor(part.name),
        rejected_rows=task.rejected_rows,
        sheet=task.sheet,
        warnings=[one.finding for one in shared(part.findings) if one.finding.is_open_warning],
        in_brief=in_brief,
        parameters=parameters[:_MOST_PARAMETERS],
        plots=[(plot, svg(plot)) for plot in plots],
    )
