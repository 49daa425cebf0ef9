"""Reads each input file that changed into typed rows, partitioned by part."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import groupby
from pathlib import Path

import pandas as pd

from fleetlife._base.cache import store
from fleetlife._base.errors import FileRefusal, FleetlifeError
from fleetlife._base.files import file_hash, fingerprint, keep_only
from fleetlife._base.frames import write_frame
from fleetlife._base.messages import Finding
from fleetlife._base.wording import counted, some
from fleetlife._fleet.validated import InputFile
from fleetlife._ingest.cells.vocabulary import plain
from fleetlife._ingest.sources.reading import Reader
from fleetlife._ingest.sources.sections import Input, find_inputs, plan_inputs, source_findings
from fleetlife._ingest.store import INDEX_FILE, PLAN_FILE, Index, Source, check_part_count, made_with
from fleetlife._ingest.tables.limits import INLINE, inline_limits
from fleetlife._ingest.tables.plan import read_plan
from fleetlife._project.folder import Project
from fleetlife._settings.inputs import LimitsInput, as_list


def ingest(project: Project) -> None:
    (project.ingested / INDEX_FILE).unlink(missing_ok=True)
    inputs, reader, done = find_inputs(project), Reader(project.ingested), 0
    for _, section in groupby(inputs, key=lambda one: (one.table, one.section)):
        for more in reader.read_section(list(section)):
            project.runner.progress("Reading", done := done + more, len(inputs))
    if reader.refusals:
        raise FleetlifeError("\n".join(together(reader.refusals)))

    if rows := tuple(row for source in as_list(project.settings.inputs.limits) for row in source.rows):
        given = Input("limits", 0, LimitsInput(), INLINE, Path(), {})
        reader.read_written(given, fingerprint([row.model_dump() for row in rows]), inline_limits(rows))
    sources = [source for file in reader.files for source in file.sources]
    check_part_count(len({part for source in sources for part in source.parts}))
    keep_only(
        project.ingested, (project.ingested / folder for folder in {file.folder for file in reader.files})
    )

    plan_files, of_plan = _ingest_plan(project)
    findings = [
        *of_plan,
        *source_findings(project, inputs),
        *file_findings(sources, project.settings.named_columns),
    ]
    index = Index(made_with=made_with(project), files=reader.files, findings=findings, plan_files=plan_files)
    store(project.ingested / INDEX_FILE, index.model_dump(mode="json"))
    project.tell(findings)


def _ingest_plan(project: Project) -> tuple[list[InputFile], list[Finding]]:
    (project.ingested / PLAN_FILE).unlink(missing_ok=True)
    tables, files, findings = [], [], []
    for one in plan_inputs(project):
        rows, guesses = read_plan(one)
        tables.append(rows)
        files.append(InputFile(file=one.file, table="plan", sha256=file_hash(one.path), rows=len(rows)))
        findings += guesses
    if tables:
        write_frame(project.ingested / PLAN_FILE, pd.concat(tables))
    return files, findings


def file_findings(sources: Collection[Source], covariates: Collection[str] = ()) -> list[Finding]:
    """Each guess once, however many files it was made for. A doubt is one of each part in those files."""
    found: dict[Finding, list[Source]] = defaultdict(list)
    labels = {source.label for source in sources}
    for source in sources:
        for finding in unexplained(source.findings, covariates):
            # Another section may read the sheet.
            file = source.label.rpartition(" [")[0]
            if not (finding.code == "sheet_left_out" and f"{file} [{finding.figures['sheet']}]" in labels):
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
