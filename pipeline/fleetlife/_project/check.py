"""Reads a project, or loose files, only to show how they are read."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import pandas as pd

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.frames import read_frame
from fleetlife._base.messages import Finding, on_checks
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.tables import FAILED
from fleetlife._fleet.validated import (
    HISTORY_FILE,
    REJECTED_FILE,
    PartEntry,
    RowCounts,
    read_manifest,
    read_part,
)
from fleetlife._ingest.proposal.draft import recognise
from fleetlife._ingest.proposal.preview import Preview, previews
from fleetlife._project.folder import Project
from fleetlife._project.last_run import PARAMS_FILE
from fleetlife._project.run import open_project, project_settings
from fleetlife._project.stages.ingest import ingest, project_inputs, with_snapshots
from fleetlife._project.stages.validate import validate
from fleetlife._settings.load import beyond_dvc


class PartCounts(NamedTuple):
    part: str
    units: int
    failures: int
    readings: int
    rejected_rows: int


@dataclass(frozen=True)
class Checked:
    sheets: list[Preview] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)  # on the files together
    refusals: list[FleetlifeError] = field(default_factory=list)
    # Of a project, as far as it could be validated:
    rejected: pd.DataFrame | None = None
    counts: dict[str, RowCounts] = field(default_factory=dict)
    parts: list[PartCounts] = field(default_factory=list)
    failures_by_year: dict[int, int] = field(default_factory=dict)  # in the records, the earliest first


def check_files(paths: Sequence[Path], settings: dict[str, Any]) -> Checked:
    checked = Checked()
    for group in recognise({path.as_posix(): path for path in paths}):
        group.settle(settings)
        sheets, refusals = group.read()
        checked.sheets.extend(sheets)
        checked.refusals.extend(refusals)
    return checked


def check_project(directory: Path, work: Path | None = None) -> Checked:
    """`work` is a folder outside the project, which makes a second check quicker."""
    if work is None:
        with TemporaryDirectory() as scratch:
            return check_project(directory, Path(scratch))
    checked = Checked()
    settings = project_settings(directory)
    told = list[Finding]()
    params = directory / PARAMS_FILE
    if params.is_file() and (directory / "dvc.yaml").exists() and (cause := beyond_dvc(params)):
        checked.findings.extend(settings.judged([on_checks.params_beyond_dvc(cause=cause)]))
    with open_project(directory, settings, work=work, listener=told.extend) as project:
        inputs = project_inputs(with_snapshots(project))
        for _, section in groupby(inputs, key=lambda one: (one.table, one.section)):
            sheets, refusals = previews(list(section), settings.named_columns)
            checked.sheets.extend(
                replace(one, findings=list(settings.judged(one.findings))) for one in sheets
            )
            checked.refusals.extend(refusals)
        if checked.refusals:
            return checked
        checked = _validated(project, checked)
    shown = {replace(one, accepted=False) for sheet in checked.sheets for one in sheet.findings}
    checked.findings.extend(one for one in dict.fromkeys(told) if Finding(one.code, one.figures) not in shown)
    return checked


def _validated(project: Project, checked: Checked) -> Checked:
    (listed := project.validated / REJECTED_FILE).unlink(missing_ok=True)
    try:
        ingest(project)
        validate(project)
        manifest = read_manifest(project.validated)
        checked.counts.update(manifest.counts)
        checked.parts.extend(_counted(read_part(project.validated, one), one) for one in manifest.parts)
        history = read_frame(project.validated / HISTORY_FILE)
        years = history["date"][history["event"] == FAILED].dropna().dt.year
        checked.failures_by_year.update(years.value_counts().sort_index().to_dict())
    except FleetlifeError as refusal:
        checked.refusals.append(refusal)
    return replace(
        checked, rejected=pd.read_csv(listed, dtype=str, keep_default_na=False) if listed.exists() else None
    )


def _counted(part: PartData, entry: PartEntry) -> PartCounts:
    log, read = part.operating, part.measurements["unit"].unique()
    units = log.groupby("unit")["count"].min().sum() + len({*read} - {*log["unit"]})
    failures = log["count"][log["event"] == FAILED].sum()
    return PartCounts(part.name, int(units), int(failures), len(part.measurements), entry.rejected_rows)
