"""Which files each section of `inputs` reads, and the roles that their paths give."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from fleetlife._base.messages import Finding, on_files, on_logs, on_names, on_sheets
from fleetlife._ingest.sources.paths import (
    field_names,
    files_with_fields,
    find_files,
    look_of,
    neighbourhood,
    partition_columns,
)
from fleetlife._ingest.sources.sheet import Piece, Sheet
from fleetlife._settings.inputs import (
    LOGS,
    RECORDS,
    InputsSettings,
    MeasurementsInput,
    OperatingInput,
    PlanInput,
    TableInput,
)

# In order of reading: readings that name no part take it from the tables before them.
TABLES = ("operating", *RECORDS, "measurements", "limits", "life_limits", "costs")
_DATABASE = re.compile(r"(?i)\.(db|sqlite3?)(-\w+)?$")
_NEAR_A_ROLE = 0.75  # difflib's ratio for two letters swapped in a word of four
_OWN = ("params.yaml", "dvc.yaml", "dvc.lock")


class Input(NamedTuple):
    table: str
    section: int  # the place of its settings in the list under `inputs`
    settings: TableInput
    file: str  # the name that the user is shown
    path: Path
    fields: dict[str, str]  # the columns that its path gives, by header


def find_inputs(
    root: Path,
    settings: InputsSettings,
    covariates: tuple[str, ...],
    conditions: tuple[str, ...],
    limits: tuple[str, ...] = (),
) -> list[Input]:
    """Return the files of all sections but the plan.

    Readings bring their `covariates` and `conditions`, and operating logs the columns of `limits`.
    """
    sections = [(table, *one) for table in TABLES for one in enumerate(settings.of(table))]
    named = any(own.files for _, _, own in sections)
    by_default = {} if named else default_patterns(root)
    inputs = []
    for table, section, own in sections:
        patterns = [by_default[table]] if table in by_default else own.files
        if isinstance(own, MeasurementsInput):
            columns = {
                "covariate_columns": own.covariate_columns or covariates,
                "condition_columns": own.condition_columns or conditions,
            }
            own = own.model_copy(update=columns)
        if isinstance(own, OperatingInput) and limits:
            own = own.model_copy(update={"limit_columns": own.limit_columns or limits})
        inputs += section_inputs(root, patterns, table, section, own)
    _refuse_misfits(root, settings, inputs)
    if all(one.table in ("limits", "life_limits", "costs", "meters") for one in inputs):
        raise on_files.no_inputs()
    return inputs


def default_patterns(root: Path) -> dict[str, str]:
    """By table, where no section names any file."""
    # Without work orders, a file called assets or meters is as likely to be something else.
    records = RECORDS if find_files(root, ["data/work_orders*"]) else ()
    return {table: f"data/{table}*" for table in (*LOGS, "life_limits", *records)}


def section_inputs(
    root: Path, patterns: Sequence[str], table: str, section: int, settings: TableInput
) -> list[Input]:
    headers = _path_headers(patterns, settings)
    found = files_with_fields(root, patterns)
    by_fields = {tuple(fields): settings for _, fields in found.values()}
    for names in by_fields:
        roles = {name: (headers[name],) for name in names if headers.get(name, name) != name}
        by_fields[names] = settings.model_copy(update={"columns": settings.columns | roles})
    inputs = []
    for file, (path, fields) in found.items():
        in_braces = {headers[name]: value for name, value in fields.items() if name in headers}
        inputs.append(
            Input(table, section, by_fields[tuple(fields)], file, path, _path_columns(file, in_braces))
        )
    return inputs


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
                cure = on_names.suggestion(name.lower(), settings.roles)
                raise on_files.unknown_role(pattern=pattern, name=name.lower(), suggestion=cure)
    return headers


def with_fields(sheet: Sheet, fields: Mapping[str, str]) -> Sheet:
    if not fields:
        return sheet

    def read(result: Sheet) -> Iterator[Piece]:
        for piece in sheet.pieces():
            columns = {header: pa.repeat(value, len(piece.rows)) for header, value in fields.items()}
            yield replace(piece, cells=piece.cells | columns)

    return replace(sheet, headers=list(dict.fromkeys([*sheet.headers, *fields])), read=read)


def _refuse_misfits(root: Path, settings: InputsSettings, inputs: Sequence[Input]) -> None:
    """A log that is misnamed or in the wrong folder would take its station's month out of the report."""
    read = {one.file for one in (*inputs, *plan_inputs(root, settings.plan))} | set(_OWN)
    for pattern in filter(field_names, dict.fromkeys(settings.patterns)):
        near = find_files(root, [neighbourhood(pattern)])
        if not (strays := {file: path for file, path in near.items() if file not in read}):
            continue
        fitting = set(map(look_of, find_files(root, [pattern]).values()))
        if misfits := [file for file, path in strays.items() if look_of(path) in fitting or not fitting]:
            raise on_files.misfit(file=misfits[0], pattern=pattern, others=len(misfits) - 1)


def is_database(file: str) -> bool:
    return bool(_DATABASE.search(file))


def plan_inputs(root: Path, plan: PlanInput | None) -> list[Input]:
    if not plan:
        return []
    if not (inputs := section_inputs(root, plan.files or ["data/plan*"], "plan", 0, plan)):
        raise on_files.no_plan()
    return inputs


def source_findings(root: Path, settings: InputsSettings, inputs: Sequence[Input]) -> Iterator[Finding]:
    """An export that was dropped in the wrong place, or a mistyped pattern, must not go unnoticed."""
    for table in TABLES:
        own = [one for one in inputs if one.table == table]
        matched = {one.section for one in own}
        if any(one.files and section not in matched for section, one in enumerate(settings.of(table))):
            yield on_sheets.no_file_matches(table=table)
        if headers := dict.fromkeys(header for one in own for header in one.fields):
            values = {
                header.strip("{}"): sorted({one.fields.get(header, "") for one in own} - {""})
                for header in headers
            }
            yield on_logs.roles_from_path(values=values).about(table)
    read = {one.file: one.path for one in (*inputs, *plan_inputs(root, settings.plan))}
    near = ["data/*", *(neighbourhood(one) for one in settings.patterns if field_names(one))]
    if unread := {file: path for file, path in find_files(root, near).items() if file not in read}:
        linked = {path.resolve() for path in read.values()}
        if files := [
            file
            for file, path in unread.items()
            if path.resolve() not in linked
            and file not in _OWN
            and not (settings.queries and is_database(file))
        ]:
            yield on_sheets.files_not_read(files=files)
