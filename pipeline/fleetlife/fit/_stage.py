"""Fits each part whose data or settings changed, and gathers models.json."""

from dataclasses import dataclass
from pathlib import Path

from fleetlife._core.faults import Attempts, fault_log, gather_fault_logs, is_done, with_logs
from fleetlife._core.files import fingerprint, keep_only, read_json, safe_name, write_json
from fleetlife._core.project import Project, code_fingerprint
from fleetlife._core.validated import Manifest, PartEntry, read_manifest, read_part
from fleetlife._errors import FleetlifeError
from fleetlife._settings.project import PartSettings
from fleetlife.fit._models_file import MODELS_FILE, write_models


@dataclass(frozen=True)
class _FitTask:
    validated: Path
    name: str
    settings: PartSettings
    output: Path  # named after everything that the fit depends on, so a file that exists is current
    debug: bool


def fit(project: Project) -> list[str]:
    """Returns the names of the parts that were fitted anew."""
    manifest = read_manifest(project.validated)
    tasks = [_task(project, manifest, entry) for entry in manifest.parts]
    stale = [task for task in tasks if not is_done(task.output)]
    project.runner.map(_fit_one, stale, "Fitting")
    models = {task.name: read_json(task.output) for task in tasks}
    write_models(project.fitted / MODELS_FILE, models, manifest.as_of.isoformat())
    keep_only(project.fitted / "parts", with_logs([task.output for task in tasks]))
    gather_fault_logs(project.work)
    return [task.name for task in stale]


def current_models_file(project: Project) -> Path:
    """The fit stage's models.json, provided it belongs to the validated data and the settings."""
    manifest = read_manifest(project.validated)
    path = project.fitted / MODELS_FILE
    if not (
        path.exists() and all(_task(project, manifest, entry).output.exists() for entry in manifest.parts)
    ):
        raise FleetlifeError(
            "The models are missing or out of date. Run `fleetlife fit`, or `fleetlife run`."
        )
    return path


def _task(project: Project, manifest: Manifest, entry: PartEntry) -> _FitTask:
    settings = manifest.part_settings(project.settings, entry)
    key = fingerprint(code_fingerprint(), entry.fingerprint, settings.model_dump())
    output = project.fitted / "parts" / f"{safe_name(entry.name)}-{key}.json"
    return _FitTask(project.validated, entry.name, settings, output, project.debug)


def _fit_one(task: _FitTask) -> None:
    from fleetlife.fit._part_models import PartModels, fit_part

    part, steps = read_part(task.validated, task.name), Attempts(fault_log(task.output, task.debug))
    models = steps.attempt("Every model", fit_part, part, task.settings, steps.log)
    unfitted = PartModels(task.name, task.settings.age_unit, missing=tuple(steps.missing))
    write_json(task.output, (models or unfitted).to_dict())
