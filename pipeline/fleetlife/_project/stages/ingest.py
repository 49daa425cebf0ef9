"""Reads each input file that changed into typed rows, partitioned by part."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path

import pandas as pd

from fleetlife._base.cache import code_fingerprint, recall, store
from fleetlife._base.files import file_hash, fingerprint, keep_only
from fleetlife._base.frames import write_frame
from fleetlife._base.messages import Finding, on_databases, on_files
from fleetlife._base.messages.on_names import one_per_line
from fleetlife._base.passwords import without_password
from fleetlife._fleet.validated import InputFile
from fleetlife._ingest.findings import file_findings, together
from fleetlife._ingest.sources.reading import Reader
from fleetlife._ingest.sources.sections import Input, find_inputs, plan_inputs, source_findings
from fleetlife._ingest.sources.snapshots import with_queries_run
from fleetlife._ingest.store import INDEX_FILE, PLAN_FILE, Index, check_part_count
from fleetlife._ingest.tables.limits import INLINE, inline_limits
from fleetlife._ingest.tables.plan import read_plan
from fleetlife._project.decisions_file import read_decisions
from fleetlife._project.folder import QUERIES, Project
from fleetlife._project.last_run import DECISIONS_FILE
from fleetlife._settings.inputs import LimitsInput, as_list


def ingest(project: Project) -> None:
    (project.ingested / INDEX_FILE).unlink(missing_ok=True)
    made_with, project = _made_with(project), with_snapshots(project)
    # They pass through here so that DVC, which runs this stage every time, sees a new one.
    decisions = read_decisions(project.root / DECISIONS_FILE)
    inputs = project_inputs(project)
    reader = Reader(project.ingested)
    done = 0
    for _, section in groupby(inputs, key=lambda one: (one.table, one.section)):
        for more in reader.read_section(list(section)):
            done += more
            project.runner.progress("Reading", done, len(inputs))
    if reader.refusals:
        raise one_per_line(together(reader.refusals))

    if rows := tuple(row for source in as_list(project.settings.inputs.limits) for row in source.rows):
        given = Input("limits", 0, LimitsInput(), INLINE, Path(), fields={})
        reader.read_written(given, fingerprint([row.model_dump() for row in rows]), inline_limits(rows))
    sources = [source for file in reader.files for source in file.sources]
    check_part_count(len({part for source in sources for part in source.parts}))
    keep_only(
        project.ingested, (project.ingested / folder for folder in {file.folder for file in reader.files})
    )

    plan_files, of_plan = _ingest_plan(project)
    findings = [
        *of_plan,
        *_password_findings(project),
        *source_findings(project.root, project.settings.inputs, inputs),
        *file_findings(sources, project.settings.named_columns),
    ]
    index = Index(
        made_with=made_with,
        files=reader.files,
        findings=findings,
        plan_files=plan_files,
        decisions=decisions,
    )
    store(project.ingested / INDEX_FILE, index.model_dump(mode="json"))
    project.tell(findings)


def with_snapshots(project: Project) -> Project:
    inputs = with_queries_run(project.settings.inputs, project.root, project.queries)
    return replace(project, settings=project.settings.model_copy(update={"inputs": inputs}))


def _password_findings(project: Project) -> list[Finding]:
    written = [one.url for one in project.settings.inputs.queries if one.url]
    return (
        [on_databases.password_in_settings()] if any(without_password(one) != one for one in written) else []
    )


def _ingest_plan(project: Project) -> tuple[list[InputFile], list[Finding]]:
    (project.ingested / PLAN_FILE).unlink(missing_ok=True)
    tables, files, findings = [], [], []
    for one in plan_inputs(project.root, project.settings.inputs.plan):
        rows, guesses = read_plan(one)
        tables.append(rows)
        files.append(InputFile(file=one.file, table="plan", sha256=file_hash(one.path), rows=len(rows)))
        findings += guesses
    if tables:
        write_frame(project.ingested / PLAN_FILE, pd.concat(tables))
    return files, findings


def project_inputs(project: Project) -> list[Input]:
    """Of a project `with_snapshots`."""
    parts = project.settings, *project.settings.parts.values()
    inputs = find_inputs(
        project.root,
        project.settings.inputs,
        covariates=tuple(sorted({name for one in parts for name in one.covariates})),
        conditions=tuple(sorted({name for one in parts for name in one.corrected_for})),
        limits=tuple(project.settings.limit_columns),
    )
    return [
        one._replace(file=f"{QUERIES}/{one.path.name}") if one.path.parent == project.queries else one
        for one in inputs
    ]


def read_index(project: Project) -> Index:
    path = project.ingested / INDEX_FILE
    if not path.exists() or (stored := recall(path))["made_with"] != _made_with(project):
        raise on_files.not_ingested()
    return Index.model_validate(stored)


def _made_with(project: Project) -> str:
    settings = project.settings
    return fingerprint(
        code_fingerprint(), settings.inputs.model_dump(), settings.named_columns, settings.limit_columns
    )
