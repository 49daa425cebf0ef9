"""Which files each section of `inputs` reads, and the roles that their paths give."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from fleetlife._base.errors import FileRefusal, FleetlifeError, unknown_name
from fleetlife._base.messages import Finding, on_input, on_logs
from fleetlife._ingest.sources.paths import (
    field_names,
    files_with_fields,
    find_files,
    look_of,
    neighbourhood,
    partition_columns,
)
from fleetlife._ingest.sources.sheet import Piece, Sheet
from fleetlife._project.folder import Project
from fleetlife._settings.inputs import LOGS, RECORDS, MeasurementsInput, TableInput
from fleetlife._settings.project import Settings

# In order of reading: readings that name no part take it from the tables before them.
TABLES = ("operating", *RECORDS, "measurements", "limits")
_NEAR_A_ROLE = 0.75  # difflib's ratio for two letters swapped in a word of four
_OWN = ("params.yaml", "dvc.yaml", "dvc.lock")


class Input(NamedTuple):
    table: str
    section: int  # the place of its settings in the list under `inputs`
    settings: TableInput
    file: str  # the name that the user is shown
    path: Path
    fields: dict[str, str]  # the columns that its path gives, by header


def find_inputs(project: Project) -> list[Input]:
    sections = [(table, *one) for table in TABLES for one in enumerate(project.settings.inputs.of(table))]
    named = any(settings.files for _, _, settings in sections)
    # Without work orders, a file called assets or meters is as likely to be something else.
    by_default = TABLES if find_files(project.root, ["data/work_orders*"]) else LOGS
    inputs = []
    for table, section, settings in sections:
        patterns = settings.files if named else [f"data/{table}*"] * (table in by_default)
        own = _with_columns_named(settings, project.settings)
        inputs += section_inputs(project.root, patterns, table, section, own)
    _refuse_misfits(project, inputs)
    if all(one.table in ("limits", "meters") for one in inputs):
        raise FleetlifeError(
            "No operating log or measurements were found, and no work orders. Put them in data/operating, "
            "data/measurements or data/work_orders, or name their `files` under `inputs` in params.yaml."
        )
    return inputs


def section_inputs(
    root: Path, patterns: Sequence[str], table: str, section: int, settings: TableInput
) -> list[Input]:
    headers = _path_headers(patterns, settings)
    found = files_with_fields(root, patterns)
    by_fields = {tuple(fields): settings for _, fields in found.values()}
    for names in by_fields:
        roles = {name: (headers[name],) for name in names if headers.get(name, name) != name}
        by_fields[names] = settings.model_copy(update={"columns": settings.columns | roles})
    return [
        Input(
            table,
            section,
            by_fields[tuple(fields)],
            file,
            path,
            _path_columns(file, {headers[name]: value for name, value in fields.items() if name in headers}),
        )
        for file, (path, fields) in found.items()
    ]


def _path_columns(file: str, in_braces: dict[str, str]) -> dict[str, str]:
    partitions = partition_columns(file).items()
    return {name: value for name, value in partitions if f"{{{name}}}" not in in_braces} | in_braces


def _path_headers(patterns: Sequence[str], settings: TableInput) -> dict[str, str]:
    """The header for each name in braces that is a role, or that the settings use. Others only match."""
    headers = {}
    for pattern in patterns:
        for name in field_names(pattern):
            if name in (*settings.named_headers, *settings.where) and name not in settings.roles:
                headers[name] = name
            elif name in settings.roles:
                headers[name] = f"{{{name}}}"
            elif name not in ("day", "month", "year") and get_close_matches(
                name.lower(), settings.roles, 1, _NEAR_A_ROLE
            ):
                raise FleetlifeError(f"{pattern}: {unknown_name('role', name.lower(), settings.roles)}")
    return headers


def with_fields(sheet: Sheet, fields: Mapping[str, str]) -> Sheet:
    if not fields:
        return sheet

    def read(result: Sheet) -> Iterator[Piece]:
        for piece in sheet.pieces():
            columns = {header: pa.repeat(value, len(piece.rows)) for header, value in fields.items()}
            yield replace(piece, cells=piece.cells | columns)

    return replace(sheet, headers=list(dict.fromkeys([*sheet.headers, *fields])), read=read, _rest=None)


def _with_columns_named(given: TableInput, settings: Settings) -> TableInput:
    """The parts' settings name columns that the readings must bring along."""
    if not isinstance(given, MeasurementsInput):
        return given
    parts = settings, *settings.parts.values()
    covariates = sorted({name for one in parts for name in one.covariates})
    conditions = sorted({name for one in parts for name in one.corrected_for})
    return given.model_copy(
        update={
            "covariate_columns": given.covariate_columns or tuple(covariates),
            "condition_columns": given.condition_columns or tuple(conditions),
        }
    )


def _refuse_misfits(project: Project, inputs: Sequence[Input]) -> None:
    """A log that is misnamed or in the wrong folder would take its station's month out of the report."""
    read = {one.file for one in inputs} | {*plan_paths(project), *_OWN}
    for pattern in filter(field_names, dict.fromkeys(project.settings.inputs.patterns)):
        near = find_files(project.root, [neighbourhood(pattern)])
        if not (strays := {file: path for file, path in near.items() if file not in read}):
            continue
        fitting = set(map(look_of, find_files(project.root, [pattern]).values()))
        if misfits := [file for file, path in strays.items() if look_of(path) in fitting or not fitting]:
            others = f" So it is with {len(misfits) - 1:,} more." if misfits[1:] else ""
            raise FileRefusal(
                misfits[0],
                f"its path does not fit the pattern {pattern}. Rename or move it, or add a pattern for it "
                f"to `files`.{others}",
            )


def plan_paths(project: Project) -> dict[str, Path]:
    return {one.file: one.path for one in plan_inputs(project)}


def plan_inputs(project: Project) -> list[Input]:
    if not (plan := project.settings.inputs.plan):
        return []
    if not (inputs := section_inputs(project.root, plan.files or ["data/plan*"], "plan", 0, plan)):
        raise FleetlifeError("No file matches `inputs.plan`. Name it with `files`, or take the section out.")
    return inputs


def source_findings(project: Project, inputs: Sequence[Input]) -> Iterator[Finding]:
    """An export that was dropped in the wrong place, or a mistyped pattern, must not go unnoticed."""
    for table in TABLES:
        own = [one for one in inputs if one.table == table]
        matched, sections = {one.section for one in own}, enumerate(project.settings.inputs.of(table))
        if any(settings.files and section not in matched for section, settings in sections):
            yield on_input.no_file_matches(table=table)
        if headers := dict.fromkeys(header for one in own for header in one.fields):
            values = {
                header.strip("{}"): sorted({one.fields.get(header, "") for one in own} - {""})
                for header in headers
            }
            yield on_logs.roles_from_path(values=values).about(table.replace("_", " "))
    read = {one.file: one.path for one in inputs} | plan_paths(project)
    near = ["data/*", *(neighbourhood(one) for one in project.settings.inputs.patterns if field_names(one))]
    if unread := {file: path for file, path in find_files(project.root, near).items() if file not in read}:
        linked = {path.resolve() for path in read.values()}
        if files := [
            file for file, path in unread.items() if path.resolve() not in linked and file not in _OWN
        ]:
            yield on_input.files_not_read(files=files)
