"""Fits each part whose data or settings changed, and gathers models.json."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from fleetlife._base.cache import code_fingerprint, is_whole, recall, store
from fleetlife._base.faults import Attempts, fault_log, gather_fault_logs, is_done, with_logs
from fleetlife._base.files import file_hash, fingerprint, keep_only, safe_name
from fleetlife._base.messages import on_fits, on_steps
from fleetlife._fit.models_file import MODELS_FILE, write_models
from fleetlife._fleet.validated import Manifest, PartEntry, read_part
from fleetlife._project.folder import Project, current_manifest
from fleetlife._settings.fitting import FitSettings


@dataclass(frozen=True)
class _FitTask:
    validated: Path
    entry: PartEntry
    settings: FitSettings
    output: Path  # named after everything that the fit depends on, so a file that exists is current
    debug: bool


@dataclass(frozen=True)
class _FamilyTask:
    members: dict[str, Path]  # each part's own fit
    output: Path


def fit(project: Project) -> list[str]:
    """Return the names of the parts that were fitted anew."""
    manifest = current_manifest(project)
    tasks = [_task(project, manifest, entry) for entry in manifest.parts]
    stale = [task for task in tasks if not is_done(task.output)]
    project.runner.map(_fit_one, sorted(stale, key=lambda task: -task.entry.rows), "Fitting")
    models = {task.entry.name: recall(task.output) for task in tasks}
    families = _family_tasks(tasks)
    project.runner.map(_fit_family, [one for one in families if not is_whole(one.output)], "Fitting families")
    for name, lent in (each for family in families for each in recall(family.output).items()):
        models[name]["life"]["siblings"] = lent
    write_models(project.fitted / MODELS_FILE, models, manifest.as_of.isoformat())
    outputs = [task.output for task in tasks] + [family.output for family in families]
    keep_only(project.fitted / "parts", with_logs(outputs))
    gather_fault_logs(project.work)
    return [task.entry.name for task in stale]


def current_models_file(project: Project) -> Path:
    """The fit stage's models.json, provided it belongs to the validated data and the settings."""
    manifest = current_manifest(project)
    path = project.fitted / MODELS_FILE
    outputs = (_task(project, manifest, entry).output for entry in manifest.parts)
    if not (path.exists() and all(output.exists() for output in outputs)):
        raise on_fits.not_fitted()
    return path


def _task(project: Project, manifest: Manifest, entry: PartEntry) -> _FitTask:
    settings = FitSettings.taken_from(manifest.part_settings(project.settings, entry))
    key = fingerprint(code_fingerprint(), entry.fingerprint, settings.model_dump())
    output = project.fitted / "parts" / f"{safe_name(entry.name)}-{key}.json"
    return _FitTask(project.validated, entry, settings, output, project.debug)


def _family_tasks(tasks: list[_FitTask]) -> list[_FamilyTask]:
    """Lives in hours say nothing of lives in cycles, so each unit of age has a family of its own."""
    families: dict[tuple[str, str | None], dict[str, Path]] = defaultdict(dict)
    for task in tasks:
        if task.settings.family:
            families[task.settings.family, task.settings.age_unit][task.entry.name] = task.output
    return [_family_task(members, tasks[0].output.parent) for members in families.values()]


def _family_task(members: dict[str, Path], folder: Path) -> _FamilyTask:
    key = fingerprint(*map(file_hash, members.values()), *members, code_fingerprint())
    return _FamilyTask(members, folder / f"family-{key}.json")


def _fit_family(task: _FamilyTask) -> None:
    from fleetlife._fit.life.families import lent_to_each

    store(task.output, lent_to_each({name: recall(path) for name, path in task.members.items()}))


def _fit_one(task: _FitTask) -> None:
    from fleetlife._fit.part_models import PartModels, fit_part

    part = read_part(task.validated, task.entry, task.settings)
    steps = Attempts(fault_log(task.output, task.debug))
    models = steps.attempt(on_steps.every_model(), fit_part, part, task.settings, steps.log)
    unfitted = PartModels(task.entry.name, task.settings.age_unit, missing=tuple(steps.missing))
    store(task.output, (models or unfitted).to_dict())
