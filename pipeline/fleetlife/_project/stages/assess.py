"""Assesses each part whose data, models or settings changed, and reads the results back as the fleet's."""

import operator
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd
from pydantic import BaseModel

from fleetlife._base.cache import DamagedCache, code_fingerprint, is_whole, recall, store
from fleetlife._base.faults import Attempts, fault_log, gather_fault_logs, is_done, with_logs
from fleetlife._base.files import (
    file_hash,
    fingerprint,
    keep_only,
    safe_name,
)
from fleetlife._base.frames import read_frame
from fleetlife._base.messages import Finding, on_fits, on_fleet, on_money, on_names, on_steps
from fleetlife._base.results_file import read_result, write_result
from fleetlife._fit.models_file import MODELS_FILE, StoredPart, read_models, write_models
from fleetlife._fleet.audit import CorrectedRows, HistoryRows, RejectedRows
from fleetlife._fleet.validated import (
    CORRECTED_FILE,
    HISTORY_FILE,
    REJECTED_FILE,
    Manifest,
    PartEntry,
    lists_fingerprint,
    read_part,
    read_set_aside,
    with_host_use,
)
from fleetlife._plan.scenarios import under
from fleetlife._project.fleet_result import AcrossParts, assess_across_parts, fleet_result, with_positions
from fleetlife._project.folder import Project, current_manifest
from fleetlife._project.stages.fit import current_models_file
from fleetlife._results.by_unit import UnitViews
from fleetlife._results.fleet_result import FleetResult
from fleetlife._results.part_result import PartResult
from fleetlife._settings.project import PartSettings, Scenario, Settings

_INDEX_FILE = "index.json"


class _Index(BaseModel):
    """Written last: without it, the stage is unfinished."""

    manifest: Manifest
    settings: Settings
    stored_models: str | None
    fitted_as_of: str  # the date of the data that the models were fitted to
    models_sha256: str
    across_parts: str  # a file in the `parts` folder
    results: dict[str, str]  # by part, a file in the `parts` folder
    scenarios: dict[str, dict[str, str]]  # the same, of the parts that each scenario changes


@dataclass(frozen=True)
class _AssessTask:
    validated: Path
    entry: PartEntry
    settings: PartSettings
    as_of: date
    models: StoredPart
    doubts: tuple[Finding, ...]
    replayed: bool
    planned: bool
    in_systems: list[float] | None
    output: Path  # named after everything that the result depends on
    debug: bool
    scenario: Scenario | None = None


@dataclass(frozen=True)
class _AcrossTask:
    settings: Settings
    models: dict[str, StoredPart]
    results: dict[str, Path]  # of the parts that are in systems
    manifest: Manifest
    history: Path
    output: Path
    debug: bool


def assess(project: Project, models_file: Path | None = None) -> None:
    """`models_file` is a stored models.json to use in place of the fit stage's."""
    manifest, folder = current_manifest(project), project.assessed
    models, fitted_as_of = read_models(models_file or current_models_file(project))
    if models_file:
        from fleetlife._fit.plausible import check_plausible

        check_plausible(models_file, models)
    replayed = replayed_parts(manifest, project.settings)
    in_systems = _in_systems(project.settings, manifest)
    tasks = [
        _task(
            project,
            manifest,
            entry,
            models.get(entry.name),
            entry.name in replayed,
            in_systems.get(entry.name),
        )
        for entry in manifest.parts
    ]
    across = _across_task(project, manifest, tasks)
    scenarios = {
        name: _scenario_tasks(name, project.settings, manifest, tasks) for name in project.settings.scenarios
    }
    # Two scenarios may change a part in the same way.
    of_scenarios = {task.output: task for own in scenarios.values() for task in own}
    (folder / _INDEX_FILE).unlink(missing_ok=True)
    # The longest go first, so that the processes finish together.
    longest_first = sorted(tasks, key=lambda task: (not task.replayed, -task.entry.rows))
    whole = [] if is_done(across.output) else [partial(_assess_across, across)]
    steps = [] if across.results else whole
    steps += [
        partial(_assess_one, task)
        for task in longest_first
        if not (is_done(task.output) and is_whole(_views_file(task.output)))
    ]
    steps += [partial(_assess_one, task) for output, task in of_scenarios.items() if not is_done(output)]
    project.runner.map(operator.call, steps, "Assessing")
    if across.results:
        project.runner.map(operator.call, whole, "Assessing systems")
    write_models(folder / MODELS_FILE, models, fitted_as_of)
    outputs = [task.output for task in tasks]
    keep_only(
        folder / "parts", [*with_logs([across.output, *outputs, *of_scenarios]), *map(_views_file, outputs)]
    )
    gather_fault_logs(project.work)
    index = _Index(
        manifest=manifest,
        settings=project.settings,
        stored_models=file_hash(models_file) if models_file else None,
        fitted_as_of=fitted_as_of,
        models_sha256=file_hash(folder / MODELS_FILE),
        across_parts=across.output.name,
        results={task.entry.name: task.output.name for task in tasks},
        scenarios={
            name: {task.entry.name: task.output.name for task in own} for name, own in scenarios.items()
        },
    )
    store(folder / _INDEX_FILE, index.model_dump(mode="json", exclude_unset=True))


def _in_systems(settings: Settings, manifest: Manifest) -> dict[str, list[float]]:
    if not settings.systems:
        return {}
    from fleetlife._assess.systems.system_result import extensions_by_part

    return extensions_by_part(
        settings, {one.name: manifest.part_settings(settings, one) for one in manifest.parts}
    )


def replayed_parts(manifest: Manifest, settings: Settings) -> set[str]:
    """A replay costs as much as the rest of a part's run, so a large fleet gets it for its largest parts."""
    largest = sorted(manifest.parts, key=lambda entry: -entry.rows)
    return {entry.name for entry in largest[: settings.backtested_parts]}


def read_fleet(project: Project) -> FleetResult:
    """With the settings as they were when the fleet was assessed."""
    folder = project.assessed
    if not (folder / _INDEX_FILE).exists():
        raise on_fits.not_assessed()
    index = _Index.model_validate(recall(folder / _INDEX_FILE))
    if index.manifest != current_manifest(project):
        raise on_fits.assessment_stale()
    if index.manifest.lists != lists_fingerprint(project.validated):
        raise DamagedCache(project.validated / REJECTED_FILE)
    if not (folder / MODELS_FILE).exists() or index.models_sha256 != file_hash(folder / MODELS_FILE):
        raise DamagedCache(folder / MODELS_FILE)
    rejected, corrected = (
        pd.read_csv(project.validated / name, dtype=str, keep_default_na=False)
        for name in (REJECTED_FILE, CORRECTED_FILE)
    )
    across = read_result(folder / "parts" / index.across_parts, AcrossParts)
    if index.stored_models:
        across = replace(
            across, findings=(*across.findings, on_fleet.stored_models_used(fitted_as_of=index.fitted_as_of))
        )
    return fleet_result(
        index.manifest,
        index.settings,
        [read_result(folder / "parts" / name, PartResult) for name in index.results.values()],
        across,
        RejectedRows.of(rejected),
        CorrectedRows.of(corrected),
        part_fingerprints=index.results,
        views_of=partial(_read_views, folder / "parts", index.results),
        history=HistoryRows.of(read_frame(project.validated / HISTORY_FILE)),
        set_aside=read_set_aside(project.validated),
        stored_models=index.stored_models,
        changed={
            name: {part: read_result(folder / "parts" / file, PartResult) for part, file in files.items()}
            for name, files in index.scenarios.items()
        },
    )


def _task(
    project: Project,
    manifest: Manifest,
    entry: PartEntry,
    models: StoredPart | None,
    replayed: bool,
    in_systems: list[float] | None,
) -> _AssessTask:
    settings = manifest.part_settings(project.settings, entry)
    if models is None:
        models = {"age_unit": settings.age_unit, "missing": [vars(on_fleet.part_not_in_stored_models())]}
    if len({models.get("age_unit"), settings.age_unit} - {None}) > 1:
        raise on_fits.models_in_other_unit(
            part=entry.name, stored=models["age_unit"], age_unit=settings.age_unit
        )
    doubts = project.settings.open_doubts([*entry.findings, *manifest.findings])
    key = fingerprint(
        code_fingerprint(),
        entry.fingerprint,
        entry.recorded_costs and entry.recorded_costs.means,
        settings.model_dump(),
        settings.signed,
        manifest.as_of,
        manifest.host_use,
        models,
        replayed,
        in_systems,
        doubts,
    )
    output = project.assessed / "parts" / f"{safe_name(entry.name)}-{key}.arrow"
    return _AssessTask(
        project.validated,
        entry,
        settings,
        manifest.as_of,
        models,
        doubts,
        replayed,
        bool(manifest.plan_rows),
        in_systems,
        output,
        project.debug,
    )


def _scenario_tasks(
    name: str, settings: Settings, manifest: Manifest, tasks: list[_AssessTask]
) -> list[_AssessTask]:
    """Return a task for each part that the scenario changes. The others share the results of the base."""
    scenario, parts = settings.scenarios[name], [entry.name for entry in manifest.parts]
    _check_known(name, "part", scenario.parts, parts)
    if hosts := scenario.hosts:
        logs = (read_part(task.validated, task.entry).operating for task in tasks)
        _check_known(name, "host", hosts, {host for log in logs for host in log["host"].unique()} - {""})
    of_fleet, changed = scenario.model_dump(include={"usage", "retire"}, exclude_defaults=True), []
    for task in tasks:
        own = manifest.part_settings(settings.under(scenario), task.entry)
        if of_fleet or own.model_dump() != task.settings.model_dump():
            key = fingerprint(task.output.name, own.model_dump(), of_fleet)
            output = task.output.with_name(f"{safe_name(task.entry.name)}-{key}.arrow")
            changed.append(
                replace(task, settings=own, output=output, scenario=scenario, replayed=False, in_systems=None)
            )
    return changed


def _check_known(scenario: str, kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            cure = on_names.suggestion(name, known)
            raise on_money.unknown_in_scenario(scenario=scenario, kind=kind, name=name, suggestion=cure)


def _across_task(project: Project, manifest: Manifest, tasks: list[_AssessTask]) -> _AcrossTask:
    settings = manifest.with_clocks(project.settings)
    models = {
        task.entry.name: task.models if settings.systems or settings.strategies else {} for task in tasks
    }
    results = {task.entry.name: task.output for task in tasks if task.in_systems is not None}
    of_hosts = [path.name for path in results.values()], manifest.decisions
    key = fingerprint(
        code_fingerprint(), settings.model_dump_json(exclude={"scenarios", "language"}), models, of_hosts
    )
    output = project.assessed / "parts" / f"across-parts-{key}.arrow"
    return _AcrossTask(
        settings, models, results, manifest, project.validated / HISTORY_FILE, output, project.debug
    )


def _assess_across(task: _AcrossTask) -> None:
    results = {name: read_result(path, PartResult) for name, path in task.results.items()}
    if any(entry.from_records for entry in task.manifest.parts):
        results = with_positions(results, read_frame(task.history))
    log = fault_log(task.output, task.debug)
    write_result(task.output, assess_across_parts(task.settings, task.models, results, task.manifest, log))


def _assess_one(task: _AssessTask) -> None:
    from fleetlife._backtest.replay import with_backtest
    from fleetlife._fit.part_models import PartModels
    from fleetlife._plan.part_result import assess_part, no_result

    part = read_part(task.validated, task.entry, task.settings)
    models = PartModels.from_dict(task.entry.name, task.models)
    part = with_host_use(task.validated, part, task.entry.from_records, task.planned)
    if task.scenario:
        part = under(task.scenario, part, task.as_of)
    steps = Attempts(fault_log(task.output, task.debug))
    result = steps.attempt(
        on_steps.every_figure(),
        assess_part,
        part,
        models,
        task.settings,
        task.as_of,
        steps.log,
        "plan" if task.scenario else "report",
        task.doubts,
        task.in_systems,
    )
    if result and task.replayed:
        result = with_backtest(result, part, task.as_of, steps.log)
    result = result or no_result(task.entry.name, task.settings, steps.missing)
    if not task.scenario:
        write_result(_views_file(task.output), result.views)
    write_result(task.output, replace(result, views=None))


def _views_file(output: Path) -> Path:
    """They are most of a result's size, and a large fleet's page needs only some."""
    return output.with_suffix(".views")


def _read_views(folder: Path, results: dict[str, str], part: str) -> UnitViews | None:
    return read_result(_views_file(folder / results[part]), UnitViews | None)
