"""Tries one scenario on a copy of a project's cache, which leaves the project as it is."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fleetlife._base.messages import Finding, on_money
from fleetlife._project.last_run import LOCK_FILE
from fleetlife._project.run import open_project, run_up_to_assess
from fleetlife._project.runner import Runner
from fleetlife._project.stages.assess import read_fleet
from fleetlife._results.fleet_result import FleetResult
from fleetlife._settings.load import parse
from fleetlife._settings.project import Scenario, Settings
from fleetlife._settings.systems import SystemSettings

WHAT_IF = "what if"


def what_if(
    directory: Path,
    settings: Settings,
    changes: Mapping[str, Any],
    runner: Runner | None = None,
    listener: Callable[[Sequence[Finding]], None] = lambda findings: None,
    debug: bool = False,
) -> FleetResult:
    """`changes` are a scenario's keys, and perhaps `systems`, which are then judged as changed.

    The result's scenarios are the base and that one.
    """
    if not changes:
        raise on_money.nothing_to_try()
    scenario = parse(Scenario, {key: value for key, value in changes.items() if key != "systems"}, "--set")
    systems = _changed_systems(settings.systems, changes.get("systems", {}))
    settings = settings.model_copy(update={"scenarios": {WHAT_IF: scenario}, "systems": systems})
    with TemporaryDirectory() as scratch:
        work = Path(scratch, "work")
        # A run may be replacing these files. Whatever is then missing or stale is worked out again.
        with suppress(OSError):
            shutil.copytree(directory / "work", work, ignore=shutil.ignore_patterns(LOCK_FILE, "sections"))
        with open_project(
            directory, settings, work=work, runner=runner, listener=listener, debug=debug
        ) as project:
            run_up_to_assess(project)
            fleet = read_fleet(project)
    if changes.keys() == {"systems"}:
        # It is no surprise that no part changes.
        return replace(fleet, scenarios=(fleet.scenarios[0], replace(fleet.scenarios[1], findings=())))
    return fleet


def _changed_systems(systems: dict[str, SystemSettings], changes: Any) -> dict[str, SystemSettings]:
    if isinstance(changes, Mapping):
        written = {name: one.model_dump(exclude_unset=True) for name, one in systems.items()}
        changes = written | {
            name: written.get(name, {}) | own if isinstance(own, dict) else own
            for name, own in changes.items()
        }
    return parse(Settings, {"systems": changes}, "--set").systems
