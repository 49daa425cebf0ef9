"""Each part's section of the page. Drawing is slow, so sections are shared among workers and kept."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from markupsafe import Markup
from matplotlib.axes import Axes

from fleetlife._core.assessed import read_findings
from fleetlife._core.files import fingerprint, keep_only, replacing, safe_name
from fleetlife._core.project import Project
from fleetlife._core.results import Findings, Scalar
from fleetlife._core.tables import DEFAULT_PART
from fleetlife._settings.project import PartSettings
from fleetlife._wording import percent
from fleetlife.report._figures.canvas import svg
from fleetlife.report._figures.life import LifePlots
from fleetlife.report._figures.wear import WearPlots
from fleetlife.report._formats import known, words
from fleetlife.report._results import Results
from fleetlife.report._templates import render

_MOST_SECTIONS, _MOST_PARAMETERS = 200, 4

Plot = tuple[str, str, Callable[[Axes], None]]  # title, caption, how to draw it


@dataclass(frozen=True)
class _SectionTask:
    name: str
    settings: PartSettings
    brief: Findings
    findings: Path
    plotted: bool
    output: Path


def anchor(part: str) -> str:
    return f"part-{safe_name(part)}"


def shown_by_age(says: Mapping[str, Scalar]) -> bool:
    """Where readings speak and nothing has failed, a bound from age alone serves only a verdict."""
    if not known(says.get("distribution")):
        return False
    return bool(says["failures"]) or known(says["verdict"]) or not known(says.get("wear_model"))


def part_sections(project: Project, results: Results) -> dict[str, Markup]:
    folder, tasks = project.work / "sections", []
    for place, (name, found) in enumerate(list(results.by_part.items())[:_MOST_SECTIONS]):
        brief, plotted = Findings(found.summary, notes=found.notes), place < results.settings.plotted_parts
        findings = results.findings_file(name)
        output = folder / f"{fingerprint(findings.name, brief, plotted)}.html"
        tasks.append(_SectionTask(name, results.part_settings(name), brief, findings, plotted, output))
    project.runner.map(_write_section, [task for task in tasks if not task.output.exists()], "Drawing")
    keep_only(folder, (task.output for task in tasks))
    return {task.name: Markup(task.output.read_text(encoding="utf-8")) for task in tasks}


def _write_section(task: _SectionTask) -> None:
    findings = Findings(task.brief.summary, read_findings(task.findings).tables, task.brief.notes)
    says, tables = findings.summary, findings.tables
    by_age = shown_by_age(says)
    plots = [*(_life_plots(findings, task.settings) if by_age else ()), *_wear_plots(findings, task.settings)]
    ranking = tables["ranking"].to_dict("records") if "ranking" in tables else []
    html = render(
        "part.html",
        heading="All units" if task.name == DEFAULT_PART else task.name,
        anchor=anchor(task.name),
        settings=task.settings,
        says=says,
        tables=tables,
        by_age=by_age,
        notes=lambda level: list(dict.fromkeys(note.text for note in findings.notes if note.level == level)),
        unfitted=" ".join(
            f"No {words(row['distribution'])} fit: {row['reason']}." for row in ranking if row["reason"]
        ),
        plots=[(title, caption, svg(draw)) for title, caption, draw in plots] if task.plotted else [],
        most_parameters=_MOST_PARAMETERS,
    )
    with replacing(task.output) as scratch:
        scratch.write_text(html, encoding="utf-8")


def _life_plots(findings: Findings, settings: PartSettings) -> Iterator[Plot]:
    plots, says, share = LifePlots(findings, settings), findings.summary, percent(settings.gamma)
    by_table: dict[str, list[Plot]] = {
        "probability_line": [
            (
                f"Probability plot, {says.get('paper')} paper",
                "Failures near the line mean a good fit.",
                plots.probability,
            )
        ],
        "life_curves": [
            ("Survival", "The share of new units that reach each age.", plots.survival),
            (
                "Residual life against age",
                f"{share} of the units of each age outlast the {share} life.",
                plots.residual_life,
            ),
        ],
        "parameters": [("Hazard", "The failure rate of the units that have reached each age.", plots.hazard)],
        "forecast": [("Spares", "Failures and life expiries from the report's date on.", plots.spares)],
        "mode_curves": [("Failure modes", "Survival if each mode acted alone, and under all.", plots.modes)],
        "mcf": [
            ("Repeated failures", "A curve that bends upward means that failures come faster.", plots.repairs)
        ],
        "replacement_costs": [
            ("Cost against replacement age", "Long-run cost of each policy.", plots.replacement)
        ],
    }
    for table, of_table in by_table.items():
        if table in findings.tables:
            yield from of_table


def _wear_plots(findings: Findings, settings: PartSettings) -> Iterator[Plot]:
    plots, tables = WearPlots(findings, settings), findings.tables
    if "wear_paths" in tables:
        for parameter in tables["wear_paths"]["parameter"].unique()[:_MOST_PARAMETERS]:
            yield (
                f"Wear of {parameter}",
                "A line for each life of a unit, up to 40.",
                partial(plots.fleet_paths, parameter),
            )
    if "health_held_out" in tables:
        yield "Health index", "Predictions for units that were left out of the fit.", plots.health
    if "backtest_points" in tables and findings.summary.get("readings"):
        caption = "Past predictions against what followed. A failure below the line broke its bound."
        yield "Backtest", caption, plots.backtest
