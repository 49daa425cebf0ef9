"""Reads a project, or loose files, only to show how they are read."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding, on_checks
from fleetlife._ingest.proposal.draft import recognise
from fleetlife._ingest.proposal.preview import Preview, previews
from fleetlife._project.last_run import PARAMS_FILE
from fleetlife._project.run import open_project, project_settings
from fleetlife._project.stages.ingest import ingest, project_inputs, with_snapshots
from fleetlife._project.stages.validate import validate
from fleetlife._settings.load import beyond_dvc


@dataclass(frozen=True)
class Checked:
    sheets: list[Preview] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)  # on the files together
    refusals: list[FleetlifeError] = field(default_factory=list)


def check_files(paths: Sequence[Path], settings: dict[str, Any]) -> Checked:
    checked = Checked()
    for group in recognise({path.as_posix(): path for path in paths}):
        group.settle(settings)
        sheets, refusals = group.read()
        checked.sheets.extend(sheets)
        checked.refusals.extend(refusals)
    return checked


def check_project(directory: Path) -> Checked:
    checked = Checked()
    settings = project_settings(directory)
    told = list[Finding]()
    params = directory / PARAMS_FILE
    if params.is_file() and (directory / "dvc.yaml").exists() and (cause := beyond_dvc(params)):
        checked.findings.extend(settings.judged([on_checks.params_beyond_dvc(cause=cause)]))
    with (
        TemporaryDirectory() as work,
        open_project(directory, settings, work=Path(work), listener=told.extend) as project,
    ):
        for _, section in groupby(
            project_inputs(with_snapshots(project)), key=lambda one: (one.table, one.section)
        ):
            sheets, refusals = previews(list(section), settings.named_columns)
            checked.sheets.extend(
                replace(one, findings=list(settings.judged(one.findings))) for one in sheets
            )
            checked.refusals.extend(refusals)
        if checked.refusals:
            return checked
        try:
            ingest(project)
            validate(project)
        except FleetlifeError as refusal:
            checked.refusals.append(refusal)
    shown = {replace(one, accepted=False) for sheet in checked.sheets for one in sheet.findings}
    checked.findings.extend(one for one in dict.fromkeys(told) if Finding(one.code, one.figures) not in shown)
    return checked
