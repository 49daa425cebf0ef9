"""Reads each input file that changed into typed rows, partitioned by part."""

import shutil
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fleetlife._core.cache import code_fingerprint, is_whole, recall, store
from fleetlife._core.files import file_hash, fingerprint, keep_only, safe_name
from fleetlife._core.frames import write_frame
from fleetlife._core.project import Project
from fleetlife._core.validated import InputFile
from fleetlife._errors import FileRefusal, FleetlifeError
from fleetlife._findings import Finding, on_input
from fleetlife._settings.inputs import LOGS, LimitsInput, MeasurementsInput, TableInput, as_list
from fleetlife._settings.project import Settings
from fleetlife._wording import counted, some
from fleetlife.ingest._cells import Parsed
from fleetlife.ingest._files import check_file, refusing_unreadable
from fleetlife.ingest._limits import INLINE, inline_limits
from fleetlife.ingest._owners import Owners
from fleetlife.ingest._paths import find_files
from fleetlife.ingest._plan import read_plan
from fleetlife.ingest._store import (
    INDEX_FILE,
    PLAN_FILE,
    Index,
    IngestedFile,
    Source,
    check_part_count,
    describe,
    made_with,
    write_parts,
)
from fleetlife.ingest._tables import TABLES, read_file
from fleetlife.ingest._vocabulary import plain

_RECORD = "file.json"  # written last: a folder without it is unfinished
_NAMING_PARTS = ("operating", "assets", "work_orders")


class _Input(NamedTuple):
    table: str
    section: int  # the place of its settings in the list under `inputs`
    settings: TableInput
    file: str  # the name that the user is shown
    path: Path


def ingest(project: Project) -> None:
    (project.ingested / INDEX_FILE).unlink(missing_ok=True)
    inputs = find_inputs(project)
    files: list[IngestedFile] = []
    refusals: list[FleetlifeError] = []
    for done, one in enumerate(inputs):
        project.runner.progress("Reading", done, len(inputs))
        try:
            files.append(_ingest_file(project, one, files))
        except FleetlifeError as refusal:
            refusals.append(refusal)
    if refusals:
        raise FleetlifeError("\n".join(together(refusals)))
    if rows := tuple(row for source in as_list(project.settings.inputs.limits) for row in source.rows):
        written = fingerprint([row.model_dump() for row in rows])
        files.append(
            _ingested(
                project,
                _Input("limits", 0, LimitsInput(), INLINE, Path()),
                written,
                [],
                [inline_limits(rows)],
            )
        )
    check_part_count(len({part for file in files for source in file.sources for part in source.parts}))
    keep_only(project.ingested, (project.ingested / file.folder for file in files))
    plan_files, of_plan = _ingest_plan(project)
    findings = [
        *of_plan,
        *_unread(project, inputs),
        *file_findings((source for file in files for source in file.sources), project.settings.named_columns),
    ]
    index = Index(made_with=made_with(project), files=files, findings=findings, plan_files=plan_files)
    store(project.ingested / INDEX_FILE, index.model_dump(mode="json"))
    project.tell(findings)


def find_inputs(project: Project) -> list[_Input]:
    sections = [(table, *one) for table in TABLES for one in enumerate(project.settings.inputs.of(table))]
    named = any(settings.files for _, _, settings in sections)
    # Without work orders, a file called assets or meters is as likely to be something else.
    by_default = TABLES if find_files(project.root, ["data/work_orders*"]) else LOGS
    inputs = [
        _Input(table, section, _with_covariates(settings, project.settings), file, path)
        for table, section, settings in sections
        for file, path in find_files(
            project.root, settings.files if named else [f"data/{table}*"] * (table in by_default)
        ).items()
    ]
    if all(one.table in ("limits", "meters") for one in inputs):
        raise FleetlifeError(
            "No operating log or measurements were found, and no work orders. Put them in data/operating, "
            "data/measurements or data/work_orders, or name their `files` under `inputs` in params.yaml."
        )
    return inputs


def _plan_paths(project: Project) -> dict[str, Path]:
    plan = project.settings.inputs.plan
    paths = find_files(project.root, plan.files or ["data/plan*"]) if plan else {}
    if plan and not paths:
        raise FleetlifeError("No file matches `inputs.plan`. Name it with `files`, or take the section out.")
    return paths


def _ingest_plan(project: Project) -> tuple[list[InputFile], list[Finding]]:
    (project.ingested / PLAN_FILE).unlink(missing_ok=True)
    if not (settings := project.settings.inputs.plan):
        return [], []
    tables, files, findings = [], [], []
    for file, path in _plan_paths(project).items():
        rows, guesses = read_plan(path, file, settings)
        tables.append(rows)
        files.append(InputFile(file=file, table="plan", sha256=file_hash(path), rows=len(rows)))
        findings += guesses
    write_frame(project.ingested / PLAN_FILE, pd.concat(tables))
    return files, findings


def _with_covariates(given: TableInput, settings: Settings) -> TableInput:
    names = sorted({name for one in (settings, *settings.parts.values()) for name in one.covariates})
    wanted = names and isinstance(given, MeasurementsInput) and not given.covariate_columns
    return given.model_copy(update={"covariate_columns": tuple(names)}) if wanted else given


def _unread(project: Project, inputs: list[_Input]) -> Iterator[Finding]:
    """An export that was dropped in the wrong place, or a mistyped pattern, must not go unnoticed."""
    matched = {(one.table, one.section) for one in inputs}
    for table in TABLES:
        sections = enumerate(project.settings.inputs.of(table))
        if any(settings.files and (table, section) not in matched for section, settings in sections):
            yield on_input.no_file_matches(table)
    read = {path.resolve() for path in (*(one.path for one in inputs), *_plan_paths(project).values())}
    found = find_files(project.root, ["data/*"])
    if unread := [file for file, path in found.items() if path.resolve() not in read]:
        yield on_input.files_not_read(unread)


def _ingest_file(project: Project, given: _Input, earlier: list[IngestedFile]) -> IngestedFile:
    with refusing_unreadable(given.file):
        check_file(given.path, given.file)
        sha256 = file_hash(given.path)
    logs = [log for log in earlier if log.table in _NAMING_PARTS and given.table == "measurements"]
    return _ingested(project, given, sha256, logs, _sheets(given))


def _sheets(given: _Input) -> Iterator[Parsed]:
    with refusing_unreadable(given.file):
        yield from read_file(given.path, given.file, given.table, given.settings)


def _frames(parsed: Parsed, owners: Owners | None) -> Iterator[pd.DataFrame]:
    # As a generator this catches trouble in reading only, and not a full disk while the rows are written.
    with refusing_unreadable(parsed.sheet.file):
        for frame in parsed.frames:
            yield owners.with_parts(frame) if owners else frame


def _ingested(
    project: Project, given: _Input, sha256: str, logs: list[IngestedFile], sheets: Iterable[Parsed]
) -> IngestedFile:
    """Reads `sheets` only if the file, the settings or the code differ from what is stored."""
    table, section, settings, file, _ = given
    key = fingerprint(
        code_fingerprint(), table, section, sha256, settings.model_dump(exclude={"files", "rows"})
    )
    folder = project.ingested / f"{safe_name(file)}-{key}"
    log_key = fingerprint([log.folder for log in logs])
    if is_whole(folder / _RECORD):
        stored = IngestedFile.model_validate(recall(folder / _RECORD))
        names = (name for source in stored.sources for share in source.parts.values() for name in share.files)
        if stored.parts_from in ("", log_key) and all(is_whole(project.ingested / name) for name in names):
            return stored
        (folder / _RECORD).unlink()
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    record = IngestedFile(file=file, table=table, sha256=sha256, folder=folder.name, sources=[])
    for number, parsed in enumerate(sheets):
        owners = None
        if table == "measurements" and "part" not in parsed.roles and not settings.part:
            owners = Owners(project.ingested, [source for log in logs for source in log.sources])
            record.parts_from = log_key
        rows, parts = write_parts(_frames(parsed, owners), project.ingested, f"{folder.name}/{number}")
        record.sources.append(describe(parsed, table, rows, parts).model_copy(update={"section": section}))
    store(folder / _RECORD, record.model_dump(mode="json"))
    return record


def file_findings(sources: Iterable[Source], covariates: Collection[str] = ()) -> list[Finding]:
    """Each guess once, however many files it was made for. A doubt is one of each part in those files."""
    found: dict[Finding, list[Source]] = defaultdict(list)
    for source in sources:
        for finding in unexplained(source.findings, covariates):
            found[finding].append(source)
    return [
        finding.about(some([source.label for source in own], 1)).of_part(part)
        for finding, own in found.items()
        for part in (_parts_of(own) if finding.is_doubt else [""])
    ]


def unexplained(findings: Iterable[Finding], covariates: Collection[str]) -> list[Finding]:
    """A column that the user has named as a covariate or a group is in no doubt."""
    named = set(map(plain, covariates))
    return [
        one
        for one in findings
        if not (one.code == "column_in_doubt" and plain(one.figures["header"]) in named)
    ]


def _parts_of(sources: list[Source]) -> list[str]:
    return sorted(
        {part for source in sources if source.table != "limits" for part in source.parts} - {""}
    ) or [""]


def together(refusals: Iterable[FleetlifeError]) -> list[str]:
    """Twenty-four monthly files with one fault make one message."""
    alike: dict[str, list[FleetlifeError]] = defaultdict(list)
    for refusal in refusals:
        alike[refusal.cause if isinstance(refusal, FileRefusal) else str(refusal)].append(refusal)
    return [
        f"{same[0]} The same holds for {counted(len(same) - 1, 'other file')}." if same[1:] else str(same[0])
        for same in alike.values()
    ]
