"""Checks each part whose rows changed, and writes the manifest and the rejected and corrected rows."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from fleetlife._core.files import keep_only, replacing
from fleetlife._core.outputs import CorrectedRows, RejectedRows
from fleetlife._core.project import Project
from fleetlife._core.schemas import declared_columns
from fleetlife._core.validated import (
    CORRECTED_FILE,
    REJECTED_FILE,
    InputFile,
    Manifest,
    PartEntry,
    RowCounts,
    part_folder,
    write_manifest,
)
from fleetlife._errors import FleetlifeError
from fleetlife._findings import Finding
from fleetlife._wording import percent
from fleetlife.ingest._limits import INLINE
from fleetlife.ingest._store import Source, read_index, read_shares
from fleetlife.validate._exports import in_order
from fleetlife.validate._fleet_checks import (
    check_parameters,
    check_parts,
    check_roles,
    header_age_unit,
    note_plan,
    part_tasks,
    report_date,
)
from fleetlife.validate._ledger import Ledger, Listed, by_place, first_problems, open_ledger
from fleetlife.validate._limits import Limit, clean_limits, match_limits
from fleetlife.validate._part_checks import PartOutcome, stored_outcome, validate_part


def validate(project: Project) -> None:
    index = read_index(project)
    (project.validated / "manifest.json").unlink(missing_ok=True)
    sources = [source for file in index.files for source in file.sources]
    logs = [source for source in sources if source.table != "limits"]
    findings: list[Finding] = []
    as_of = report_date(project.settings.as_of, [log.newest for log in logs], findings)
    for table in ("operating", "measurements"):
        findings += check_roles(table, logs, getattr(project.settings.inputs, table))
    age_unit = header_age_unit(logs, project, findings)
    check_parts(logs, findings)
    limits, limits_ledger = _limits(project, sources)
    findings += [*limits_ledger.findings, *check_parameters(logs, limits)]

    tasks = part_tasks(project, logs, limits, as_of, age_unit)
    note_plan(tasks, findings)
    stored = [stored_outcome(task) for task in tasks]
    stale = [task for task, outcome in zip(tasks, stored, strict=True) if outcome is None]
    fresh = iter(project.runner.map(validate_part, stale, "Validating"))
    outcomes = [outcome or next(fresh) for outcome in stored]
    keep_only(project.validated / "parts", (part_folder(project.validated, task.name) for task in tasks))
    keep_only(project.validated, [project.validated / "parts"])

    rejected = by_place([row for one in outcomes for row in one.rejected] + limits_ledger.rejected)
    corrected = by_place([row for one in outcomes for row in one.corrected] + limits_ledger.corrected)
    counts = _totals(outcomes) | ({"limits": limits_ledger.counts} if limits_ledger.counts.read else {})
    parts = [one.entry for one in outcomes if one.entry.name and (one.entry.rows or one.entry.rejected_rows)]
    refusal = _too_many_rejected(project, counts, rejected) or _nothing_left(parts, counts)
    # When the run stops, no report follows to make the list safe for a spreadsheet.
    _write_list(
        project.validated / REJECTED_FILE,
        declared_columns(RejectedRows),
        rejected,
        for_spreadsheets=bool(refusal),
    )
    _write_list(
        project.validated / CORRECTED_FILE,
        declared_columns(CorrectedRows),
        corrected,
        for_spreadsheets=bool(refusal),
    )
    project.tell([*findings, *(finding for part in parts for finding in part.findings)])
    if refusal:
        raise FleetlifeError(refusal)
    files = [
        InputFile(
            file=file.file, table=file.table, sha256=file.sha256, rows=sum(s.rows for s in file.sources)
        )
        for file in index.files
        if file.file != INLINE
    ]
    findings = [*index.findings, *findings]
    write_manifest(
        project.validated,
        Manifest(as_of=as_of, age_unit=age_unit, files=files, counts=counts, parts=parts, findings=findings),
    )


def _limits(project: Project, sources: Sequence[Source]) -> tuple[dict[str, list[Limit]], Ledger]:
    tables = in_order([source for source in sources if source.table == "limits" and source.rows], None)
    tables.sort(key=lambda table: table[0].label == INLINE)
    if not tables:
        return {}, Ledger("limits", [], 0)
    rows = read_shares(project.ingested, [share for table, _ in tables for share in table.parts.values()])
    ledger = open_ledger("limits", rows, [(export, table.rows) for table, export in tables])
    parameters: dict[str, set[str]] = defaultdict(set)
    for source in sources:
        for part, share in source.parts.items():
            if source.table == "measurements" and part:
                parameters[part].update(share.parameters)
    known = {part: sorted(names) for part, names in parameters.items()}
    return match_limits(clean_limits(rows, ledger), known, ledger), ledger


def _totals(outcomes: Sequence[PartOutcome]) -> dict[str, RowCounts]:
    totals = {}
    for table in ("operating", "measurements"):
        if counts := [outcome.counts[table] for outcome in outcomes if table in outcome.counts]:
            sums = {fate: sum(getattr(one, fate) for one in counts) for fate in RowCounts.model_fields}
            totals[table] = RowCounts(**sums)
    return totals


def _too_many_rejected(project: Project, counts: dict[str, RowCounts], rejected: Listed) -> str:
    allowed = project.settings.max_rejected_share
    over = [
        f"{count.rejected:,} of {count.read - count.later:,} {table} rows"
        for table, count in counts.items()
        if count.rejected > allowed * (count.read - count.later)
    ]
    if not over:
        return ""
    return (
        f"{' and '.join(over)} are rejected, which is more than {percent(allowed)}.\n"
        f"{first_problems(rejected)}\n"
        f"All are listed in {project.validated / REJECTED_FILE}. Correct them, or raise `max_rejected_share`."
    )


def _nothing_left(parts: Sequence[PartEntry], counts: dict[str, RowCounts]) -> str:
    if parts:
        return ""
    if any(count.later for count in counts.values()):
        return "Every row is dated after `as_of`. Give a later date."
    return "The input files have no usable rows. Export them again."


def _write_list(path: Path, columns: Iterable[str], rows: Listed, for_spreadsheets: bool) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\r\n")
        writer.writerow(columns)
        for row in rows:
            cells = (str(row[name]) for name in columns)
            writer.writerow(
                re.sub(r"^(?=[=+\-@\t\r])", "'", cell) if for_spreadsheets else cell for cell in cells
            )
