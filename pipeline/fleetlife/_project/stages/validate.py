"""Checks each part whose rows changed, and writes the manifest and the rejected and corrected rows."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.files import keep_only
from fleetlife._base.frames import read_frame, write_columns
from fleetlife._base.language import speaking
from fleetlife._base.messages import Finding, on_fates, on_input, on_validation
from fleetlife._fleet.audit import CorrectedRows, RejectedRows, SetAsideRows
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
from fleetlife._ingest.store import Index, Source
from fleetlife._ingest.tables.limits import INLINE
from fleetlife._project.folder import Project
from fleetlife._project.stages.ingest import read_index
from fleetlife._settings.reading import ClockSettings
from fleetlife._validate.context import Context
from fleetlife._validate.costs import with_costs
from fleetlife._validate.exports import LOG_TABLES
from fleetlife._validate.fleet_checks import (
    check_age_units,
    check_parameters,
    check_parts,
    check_roles,
    header_age_unit,
    later_exports,
    part_age_units,
)
from fleetlife._validate.host_use import checked_plan, recent_meters
from fleetlife._validate.ledger import Ledger, Listed, by_place, set_aside
from fleetlife._validate.life_limits import with_life_limits
from fleetlife._validate.names import with_names_joined
from fleetlife._validate.odd_dates import newest_date_alone
from fleetlife._validate.part_checks import PartOutcome, part_outcomes
from fleetlife._validate.part_tasks import part_tasks
from fleetlife._validate.readings.limits import read_limits
from fleetlife._validate.records.parts import read_records
from fleetlife._validate.rejections import Losses, rejected_of_no_part, too_many_rejected, write_list
from fleetlife._validate.typed_rows import all_used


def validate(project: Project) -> None:
    index = read_index(project)
    context = _context(project)
    folder = project.validated
    (folder / MANIFEST_FILE).unlink(missing_ok=True)
    sources = [source for file in index.files for source in file.sources]
    sources, spellings, of_names = with_names_joined(sources, context)
    logs = [source for source in sources if source.table in LOG_TABLES]
    as_of = context.as_of or max(filter(None, (source.newest for source in sources)), default=date.today())

    findings = [one for one in of_names if not one.part]
    if not context.as_of:
        if (as_of - date.today()).days > 1:
            findings.append(on_input.date_in_future(newest=str(as_of)))
        findings += newest_date_alone(sources, context.ingested)
    findings += check_roles(logs, context.inputs)
    records = read_records(context, sources, spellings, as_of)
    ages_in = part_age_units(logs, context)
    age_unit = header_age_unit(logs, ages_in)
    findings += [*check_age_units(ages_in, context), *check_parts(logs, set(records.parts))]
    limits, limits_ledger = read_limits(sources, context.ingested)
    ledgers = [
        ledger
        for ledger in (
            *records.ledgers,
            limits_ledger,
            all_used(sources, "life_limits"),
            all_used(sources, "costs"),
        )
        if ledger.counts.read
    ]
    findings += [finding for ledger in ledgers for finding in ledger.findings]
    findings += [*check_parameters(logs, limits), *(one for one in records.findings if not one.part)]

    tasks = part_tasks(
        context,
        logs,
        spellings,
        as_of=as_of,
        age_unit=age_unit,
        ages_in=ages_in,
        limits=limits,
        from_records=records.parts,
    )
    findings += later_exports(tasks)
    outcomes = part_outcomes(tasks, partial(project.runner.map, label="Validating"))
    keep_only(folder / "parts", (part_folder(folder, task.name) for task in tasks))
    keep_only(folder, [folder / "parts"])

    checked: list[PartOutcome | Ledger] = [*outcomes, *ledgers]
    rejected = by_place([row for one in checked for row in one.rejected])
    corrected = by_place([row for one in checked for row in one.corrected])
    counts = _counts(outcomes, ledgers, sources)
    of_files = [one.of_part(spellings.part(one.part)) for one in index.findings]
    parts = _entries(outcomes, rejected, [*of_files, *of_names, *records.findings])
    findings += rejected_of_no_part(rejected, {part.name for part in parts})
    refusal = _refusal(project, rejected, counts, parts)
    # When the run stops, no report follows to make the list safe for a spreadsheet.
    with speaking(project.settings.language):
        write_list(folder / REJECTED_FILE, rejected, RejectedRows, for_spreadsheets=bool(refusal))
        write_list(folder / CORRECTED_FILE, corrected, CorrectedRows, for_spreadsheets=bool(refusal))
    project.tell([*findings, *(finding for part in parts for finding in part.findings)])
    if refusal:
        raise refusal

    parts = with_life_limits(parts, sources, project.settings, context)
    parts, of_costs = with_costs(parts, sources, records.costs, context.ingested)
    project.tell(of_costs)
    write_columns(folder / HISTORY_FILE, vars(records.history))
    write_columns(folder / SET_ASIDE_FILE, vars(_set_aside(sources, ledgers, outcomes, folder)))
    manifest = Manifest(
        as_of=as_of,
        written_as_of=project.settings.written_as_of,
        age_unit=age_unit,
        files=_input_files(index, spellings.part),
        counts=counts,
        parts=parts,
        findings=[*(finding for finding in index.findings if not finding.part), *findings, *of_costs],
        lists=lists_fingerprint(folder),
        decisions=index.decisions.as_of(as_of),
    )
    plan = checked_plan(
        context,
        manifest,
        clock_of=partial(manifest.part_settings, project.settings),
        last_checks=[one.last_check for one in (project.settings, *project.settings.parts.values())],
    )
    manifest.plan_rows = len(plan)
    manifest.host_use = write_host_use(folder, recent_meters(records.meters), plan)
    write_manifest(folder, manifest)


def _context(project: Project) -> Context:
    settings = project.settings
    return Context(
        ingested=project.ingested,
        validated=project.validated,
        as_of=settings.as_of,
        inputs=settings.inputs,
        fleet_clock=ClockSettings.taken_from(settings),
        part_clocks={name: ClockSettings.taken_from(settings.for_part(name)) for name in settings.parts},
    )


def _input_files(index: Index, spelt: Callable[[str], str]) -> list[InputFile]:
    files = [
        InputFile(
            file=one.file,
            table=one.table,
            sha256=one.sha256,
            rows=sum(source.rows for source in one.sources),
            parts=sorted({spelt(part) for source in one.sources for part in source.parts if part}),
        )
        for one in index.files
        if one.file != INLINE
    ]
    return [*files, *index.plan_files]


def _counts(
    outcomes: Sequence[PartOutcome], ledgers: Sequence[Ledger], sources: Sequence[Source]
) -> dict[str, RowCounts]:
    """Return the fates of each table's rows, and check that they add up to the rows that were read."""
    counts = {}
    for table in LOG_TABLES:
        if of_parts := [outcome.counts[table] for outcome in outcomes if table in outcome.counts]:
            sums = {fate: sum(getattr(one, fate) for one in of_parts) for fate in RowCounts.model_fields}
            counts[table] = RowCounts(**sums)
    counts |= {ledger.table: ledger.counts for ledger in ledgers}
    read = Counter[str]()
    for source in sources:
        if filtered := len(source.filtered_rows):
            counts.setdefault(source.table, RowCounts()).add_filtered(filtered)
        read[source.table] += source.rows + filtered
    for table, rows in read.items():
        own = counts.get(table, RowCounts())
        fates = own.used + own.merged + own.rejected + own.later + own.filtered
        if not rows == own.read == fates:
            raise AssertionError(f"{rows:,} rows of {table} were read, and {fates:,} are accounted for")
    return counts


def _entries(outcomes: Sequence[PartOutcome], rejected: Listed, findings: list[Finding]) -> list[PartEntry]:
    """Return each part that has any rows, with what it lost and with those of `findings` that concern it."""
    losses = Losses(rejected, failures_used={one.entry.name: one.failures for one in outcomes})
    by_part = defaultdict(list)
    for finding in findings:
        by_part[finding.part].append(finding)
    entries = []
    for entry in (one.entry for one in outcomes):
        if (name := entry.name) and (entry.rows or losses.rows[name]):
            of_losses = [finding.of_part(name) for finding in losses.findings(name)]
            update = {
                "rejected_rows": losses.rows[name],
                "rejected_failures": losses.failures[name],
                "findings": [*of_losses, *by_part[name], *entry.findings],
            }
            entries.append(entry.model_copy(update=update))
    return entries


def _refusal(
    project: Project, rejected: Listed, counts: Mapping[str, RowCounts], parts: Sequence[PartEntry]
) -> FleetlifeError | None:
    # `fleetlife check` works in a temporary folder, whose list is of no use to the user.
    listed_in = project.validated / REJECTED_FILE if project.work.is_relative_to(project.root) else None
    refusal = too_many_rejected(rejected, counts, project.settings.max_rejected_share, listed_in)
    if refusal or parts:
        return refusal
    if any(count.later for count in counts.values()):
        return on_validation.all_after_as_of()
    return on_validation.no_usable_rows()


def _set_aside(
    sources: Sequence[Source], ledgers: Sequence[Ledger], outcomes: Sequence[PartOutcome], folder: Path
) -> SetAsideRows:
    pieces = [piece for ledger in ledgers for piece in ledger.set_aside]
    lists = (part_folder(folder, one.entry.name) / SET_ASIDE_FILE for one in outcomes if one.sets_aside)
    pieces += [SetAsideRows.of(read_frame(path)) for path in lists]
    pieces += [
        set_aside(one.label, one.filtered_rows, one.table, "filtered", on_fates.filtered()) for one in sources
    ]
    listed = SetAsideRows.stacked(pieces)
    return listed[np.lexsort([listed.row, pd.factorize(listed.file, sort=True)[0]])]
