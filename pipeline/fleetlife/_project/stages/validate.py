"""Checks each part whose rows changed, and writes the manifest and the rejected and corrected rows."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.files import keep_only, replacing
from fleetlife._base.frames import read_frame, write_columns
from fleetlife._base.messages import Finding, on_checks, on_logs, on_records, on_slips
from fleetlife._base.table import declared_columns
from fleetlife._base.wording import percent
from fleetlife._fleet.audit import CorrectedRows, HistoryRows, RejectedRows, SetAsideRows
from fleetlife._fleet.validated import (
    CORRECTED_FILE,
    HISTORY_FILE,
    MANIFEST_FILE,
    REJECTED_FILE,
    SET_ASIDE_FILE,
    InputFile,
    Manifest,
    PartEntry,
    RowCounts,
    lists_fingerprint,
    part_folder,
    write_host_use,
    write_manifest,
)
from fleetlife._ingest.cells.columns import renamed
from fleetlife._ingest.store import Index, Source, read_shares
from fleetlife._ingest.tables.limits import INLINE
from fleetlife._project.folder import Project
from fleetlife._project.stages.ingest import read_index
from fleetlife._settings.inputs import RECORDS
from fleetlife._validate.exports import in_order
from fleetlife._validate.fleet_checks import (
    check_parameters,
    check_parts,
    check_roles,
    header_age_unit,
    note_plan,
    part_age_units,
    part_tasks,
    report_date,
)
from fleetlife._validate.host_use import checked_plan, recent_meters
from fleetlife._validate.ledger import Ledger, Listed, by_place, first_problems, open_ledger, set_aside
from fleetlife._validate.names import Spellings, doubts_of_names, name_key, names_in_sources, near_misses
from fleetlife._validate.odd_dates import newest_date_alone
from fleetlife._validate.part_checks import FromRecords, PartOutcome, part_outcomes
from fleetlife._validate.readings.limits import Limit, clean_limits, match_limits
from fleetlife._validate.records.history import build_histories
from fleetlife._validate.records.join import NOT_IN_REGISTER
from fleetlife._validate.records.meter_readings import OUT_OF_LINE
from fleetlife._validate.records.meters import Meters
from fleetlife._validate.records.parts import history_rows, share_out

# Losing a tenth of the failures overstates a life by a tenth at a constant rate, and by less as it rises.
_MANY_FAILURES = 0.1


def validate(project: Project) -> None:
    index, folder = read_index(project), project.validated
    (folder / MANIFEST_FILE).unlink(missing_ok=True)
    sources, spellings, of_names = _with_names_joined(index, project)
    of_files = [one.of_part(spellings.part(one.part)) for one in index.findings] + of_names
    logs = [source for source in sources if source.table in ("operating", "measurements")]
    findings = [one for one in of_names if not one.part]
    as_of = report_date(project.settings.as_of, [source.newest for source in sources], findings)
    if not project.settings.as_of:
        findings += newest_date_alone(sources, project.ingested)
    for table in ("operating", "measurements"):
        for section, settings in enumerate(project.settings.inputs.of(table)):
            findings += check_roles(table, [log for log in logs if log.section == section], settings)
    records = _records(project, sources, spellings, as_of)
    ages_in = part_age_units(logs, project)
    age_unit = header_age_unit(logs, ages_in, project, findings)
    check_parts(logs, set(records.parts), findings)
    limits, limits_ledger = _limits(project, sources)
    ledgers = [*records.ledgers, *([limits_ledger] if limits_ledger.counts.read else [])]
    findings += [finding for ledger in ledgers for finding in ledger.findings]
    findings += [*check_parameters(logs, limits), *(one for one in records.findings if not one.part)]

    tasks = part_tasks(project, logs, limits, as_of, age_unit, ages_in, records.parts, spellings)
    note_plan(tasks, findings)
    outcomes = part_outcomes(tasks, project.runner)
    keep_only(folder / "parts", (part_folder(folder, task.name) for task in tasks))
    keep_only(folder, [folder / "parts"])

    rejected = by_place(
        [row for one in outcomes for row in one.rejected] + [row for one in ledgers for row in one.rejected]
    )
    corrected = by_place(
        [row for one in outcomes for row in one.corrected] + [row for one in ledgers for row in one.corrected]
    )
    counts = _with_filtered(_totals(outcomes) | {ledger.table: ledger.counts for ledger in ledgers}, sources)
    _check_balance(counts, sources)
    parts = _entries(outcomes, rejected, [*of_files, *records.findings])
    findings += _of_no_part(rejected, {part.name for part in parts})
    refusal = _too_many_rejected(project, counts, rejected) or _nothing_left(parts, counts)
    # When the run stops, no report follows to make the list safe for a spreadsheet.
    _write_list(
        folder / REJECTED_FILE, declared_columns(RejectedRows), rejected, for_spreadsheets=bool(refusal)
    )
    _write_list(
        folder / CORRECTED_FILE, declared_columns(CorrectedRows), corrected, for_spreadsheets=bool(refusal)
    )
    project.tell([*findings, *(finding for part in parts for finding in part.findings)])
    if refusal:
        raise FleetlifeError(refusal)
    for name, rows in (
        (HISTORY_FILE, records.history),
        (SET_ASIDE_FILE, _set_aside(sources, ledgers, outcomes, folder)),
    ):
        write_columns(folder / name, vars(rows))
    files = [
        InputFile(
            file=file.file, table=file.table, sha256=file.sha256, rows=sum(s.rows for s in file.sources)
        )
        for file in index.files
        if file.file != INLINE
    ]
    findings = [*(finding for finding in index.findings if not finding.part), *findings]
    files += index.plan_files
    manifest = Manifest(
        as_of=as_of,
        written_as_of=project.settings.written_as_of,
        age_unit=age_unit,
        files=files,
        counts=counts,
        parts=parts,
        findings=findings,
    )
    plan = checked_plan(project, manifest)
    manifest.lists, manifest.plan_rows = lists_fingerprint(folder), len(plan)
    manifest.host_use = write_host_use(folder, recent_meters(records.meters), plan)
    write_manifest(folder, manifest)


def _with_names_joined(index: Index, project: Project) -> tuple[list[Source], Spellings, list[Finding]]:
    sources = [source for file in index.files for source in file.sources]
    counts = names_in_sources(sources, project.ingested)
    spellings = Spellings.of(counts, project.settings.parts)
    misses = near_misses(counts, spellings)
    misses["part"] = {rare: one for rare, one in misses["part"].items() if rare not in project.settings.parts}
    doubts = [
        one.of_part(spellings.part(one.part)) for one in doubts_of_names(misses, sources, project.ingested)
    ]
    return list(map(spellings.in_source, sources)), spellings, [*spellings.findings, *doubts]


def _check_balance(counts: dict[str, RowCounts], sources: Sequence[Source]) -> None:
    read = Counter[str]()
    for source in sources:
        read[source.table] += source.rows + len(source.filtered_rows)
    for table, rows in read.items():
        own = counts.get(table, RowCounts())
        fates = own.used + own.merged + own.rejected + own.later + own.filtered
        if not rows == own.read == fates:
            raise AssertionError(f"{rows:,} rows of {table} were read, and {fates:,} are accounted for")


def _place(row: dict[str, Any]) -> str:
    return f"{row['file']}, row {row['row']}"


def _of_no_part(rejected: Listed, parts: set[str]) -> list[Finding]:
    """Rejected rows that no part's own warning counts. Meters that are out of line have their own."""
    rows = [row for row in rejected if row["part"] not in parts and row["kind"] != OUT_OF_LINE]
    if not rows:
        return []
    places = list(dict.fromkeys(map(_place, rows)))
    return [on_slips.rows_of_no_part_rejected(failures=sum(row["failures"] for row in rows), places=places)]


class _Records(NamedTuple):
    parts: dict[str, FromRecords]
    history: HistoryRows
    findings: list[Finding]
    ledgers: list[Ledger]
    meters: Meters | None = None


def _records(project: Project, sources: Sequence[Source], spellings: Spellings, as_of: date) -> _Records:
    if not any(source.table in RECORDS for source in sources):
        return _Records({}, HistoryRows.blank(), [], [])
    logged = sorted(
        {part for source in sources if source.table == "operating" for part in source.parts} - {""}
    )
    histories = build_histories(project, sources, spellings, as_of, set(logged))
    readings = [source for source in sources if source.table == "measurements"]
    tested = {
        part for source in readings if {"host", "meter"} & source.columns.keys() for part in source.parts
    }
    parts = share_out(histories, logged, tested | set(histories.adjustments["part"]), project.validated)
    joined = [
        on_records.register_gives_columns_only().of_part(part)
        for part in logged
        if part in parts and parts[part].columns
    ]
    findings = [*histories.findings, *joined]
    read = {part for source in readings for part in source.parts}
    for part, own in parts.items():
        if own.adjustments is not None and part not in read:
            findings.append(
                on_logs.adjustments_unmatched(
                    adjustments=len(own.adjustments), first=own.adjustments["place"].iat[0]
                )
            )
    return _Records(parts, history_rows(histories), findings, histories.ledgers, histories.clocks.meters)


def _entries(outcomes: Sequence[PartOutcome], rejected: Listed, of_files: list[Finding]) -> list[PartEntry]:
    """Each part with what it lost. Failures of no known part are taken to be spread over all of them."""
    rows, lost, findings = Counter[str](), Counter[str](), defaultdict(list)
    first: dict[str, str] = {}
    for row in sorted(rejected, key=lambda row: not row["failures"]):
        if row["table"] != "limits":
            first.setdefault(row["part"], _place(row))
            rows[row["part"]] += 1
            lost[row["part"]] += row["failures"]
    for finding in of_files:
        findings[finding.part].append(finding)
    all_used, entries = sum(one.failures for one in outcomes), []
    for one in outcomes:
        name, own = one.entry.name, []
        if rows[name]:
            own.append(
                on_checks.rows_rejected(rows=rows[name], failures=lost[name], first=first[name]).of_part(name)
            )
        share, failures = max(
            (lost[whose] / max(lost[whose] + used, 1), lost[whose])
            for whose, used in ((name, one.failures), ("", all_used))
        )
        if share > _MANY_FAILURES:
            own.append(on_records.many_failures_rejected(failures=failures, share=share).of_part(name))
        if name and (one.entry.rows or rows[name]):
            own += [*findings[name], *one.entry.findings]
            counts = {"rejected_rows": rows[name], "rejected_failures": lost[name], "findings": own}
            entries.append(one.entry.model_copy(update=counts))
    return entries


def _with_filtered(counts: dict[str, RowCounts], sources: Sequence[Source]) -> dict[str, RowCounts]:
    for source in sources:
        if filtered := len(source.filtered_rows):
            own = counts.setdefault(source.table, RowCounts())
            own.read, own.filtered = own.read + filtered, own.filtered + filtered
    return counts


def _set_aside(
    sources: Sequence[Source], ledgers: Sequence[Ledger], outcomes: Sequence[PartOutcome], folder: Path
) -> SetAsideRows:
    pieces = [piece for ledger in ledgers for piece in ledger.set_aside]
    lists = (part_folder(folder, one.entry.name) / SET_ASIDE_FILE for one in outcomes if one.sets_aside)
    pieces += [SetAsideRows.of(read_frame(path)) for path in lists]
    for source in sources:
        files = np.full(len(rows := source.filtered_rows), source.label, dtype=object)
        pieces.append(set_aside(files, rows, source.table, "filtered", "`where` leaves it out"))
    listed = SetAsideRows.stacked(pieces)
    return listed[np.lexsort([listed.row, pd.factorize(listed.file, sort=True)[0]])]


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
    by_key = {name_key(part): part for part in known}
    spelt = {
        name: by_key.get(name_key(name), name) for name in rows["part"].cat.categories if name not in known
    }
    rows["part"] = renamed(rows["part"].array, spelt)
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
    rejected = [row for row in rejected if row["kind"] != NOT_IN_REGISTER]
    faulty = Counter(row["table"] for row in rejected)
    over = [
        f"{faulty[table]:,} of {checked:,} {table.replace('work_orders', 'work order')} rows"
        for table, count in counts.items()
        if faulty[table] > allowed * (checked := count.read - count.later - count.filtered)
    ]
    if not over:
        return ""
    is_kept = project.work.is_relative_to(project.root)
    listed = (
        f"All are listed in {project.validated / REJECTED_FILE}."
        if is_kept
        else "`fleetlife validate` lists all."
    )
    return (
        f"{' and '.join(over)} are rejected, which is more than {percent(allowed)}.\n"
        f"{first_problems(rejected)}\n"
        f"{listed} Correct them, or raise `max_rejected_share`."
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
