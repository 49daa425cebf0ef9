"""Opens a project for one run at a time, and takes it through the stages."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from filelock import FileLock, Timeout

from fleetlife._base.errors import DEBUG_VARIABLE
from fleetlife._base.language import ENGLISH, speaking
from fleetlife._base.libraries import steady_libraries
from fleetlife._base.messages import Finding, on_folders
from fleetlife._fit.models_file import read_models
from fleetlife._fleet.validated import read_manifest
from fleetlife._project.cluster import cluster_runner
from fleetlife._project.folder import Project
from fleetlife._project.last_run import LOCK_FILE, PARAMS_FILE
from fleetlife._project.runner import Runner
from fleetlife._project.stages.assess import assess, read_fleet
from fleetlife._project.stages.fit import current_models_file, fit
from fleetlife._project.stages.ingest import ingest
from fleetlife._project.stages.report import Report, report
from fleetlife._project.stages.validate import validate
from fleetlife._results.fleet_result import FleetResult
from fleetlife._results.systems_on_hosts import PartRisks
from fleetlife._settings.load import load_settings
from fleetlife._settings.project import Settings

if TYPE_CHECKING:
    from fleetlife._fit.part_models import PartModels


def project_settings(directory: Path, as_of: date | None = None) -> Settings:
    if (directory / PARAMS_FILE).is_file():
        settings = load_settings(directory / PARAMS_FILE)
    elif (directory / "data").is_dir():
        settings = Settings()
    else:
        raise on_folders.not_a_project(folder=directory.absolute())
    return settings.as_if_on(as_of) if as_of else settings


@contextmanager
def open_project(
    directory: Path,
    settings: Settings,
    *,
    work: Path | None = None,
    runner: Runner | None = None,
    scheduler: str | None = None,
    listener: Callable[[Sequence[Finding]], None] = lambda findings: None,
    debug: bool = False,
) -> Iterator[Project]:
    root = directory.resolve()
    work = work or root / "work"
    try:
        with ExitStack() as stack:
            work.mkdir(exist_ok=True)
            # The system frees this lock when its process dies, so a killed run blocks nobody.
            stack.enter_context(FileLock(work / LOCK_FILE, timeout=0))
            stack.enter_context(steady_libraries())
            # What the stages store has the same names in any language. They word only what they show.
            stack.enter_context(speaking(ENGLISH))
            runner = stack.enter_context(closing(runner or Runner()))
            if scheduler:
                runner = stack.enter_context(cluster_runner(scheduler, work, runner.progress))
            debug = debug or bool(os.environ.get(DEBUG_VARIABLE))
            yield Project(root, work, settings, runner, listener, debug)
    except Timeout:
        raise on_folders.locked(folder=root) from None
    except OSError as error:
        raise on_folders.system_refused(file=error.filename or root, cause=error.strerror or error) from error


def run_up_to_assess(project: Project, models_file: Path | None = None) -> list[str]:
    """Returns the names of the parts that were fitted anew."""
    ingest(project)
    validate(project)
    refitted = [] if models_file else fit(project)
    assess(project, models_file)
    return refitted


def run_all(project: Project, models_file: Path | None = None) -> tuple[Report, list[str]]:
    """Also returns the names of the parts that were fitted anew."""
    refitted = run_up_to_assess(project, models_file)
    return report(project), refitted


def backtest_all(project: Project) -> FleetResult:
    """Return the result with every part replayed, however large the fleet."""
    unlimited = project.settings.model_copy(update={"backtested_parts": sys.maxsize})
    run_up_to_assess(replace(project, settings=unlimited))
    return read_fleet(project)


class FittedProject(NamedTuple):
    settings: Settings
    models: dict[str, "PartModels"]
    risks: dict[str, PartRisks | None]  # of the parts that are in systems, if those were asked for


def fitted_project(directory: Path, with_risks: bool = False) -> FittedProject:
    """Bring a project's models up to date."""
    from fleetlife._fit.part_models import PartModels

    with open_project(directory, project_settings(directory)) as project:
        ingest(project)
        validate(project)
        fit(project)
        stored, _ = read_models(current_models_file(project))
        settings = read_manifest(project.validated).with_clocks(project.settings)
        risks = {}
        if with_risks:
            assess(project)
            risks = {name: part.risks for name, part in read_fleet(project).parts.items()}
    models = {name: PartModels.from_dict(name, part) for name, part in stored.items()}
    return FittedProject(settings, models, risks)
