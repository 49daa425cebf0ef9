"""Validates the sheets of one file in memory, outside any project. Here a bad row is a refusal."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import pandas as pd

from fleetlife._base.messages import Finding, on_checks, on_input, on_validation
from fleetlife._fleet.audit import CorrectedRows
from fleetlife._fleet.tables import DEFAULT_PART, MEASUREMENTS
from fleetlife._fleet.validated import RowCounts
from fleetlife._ingest.cells.columns import Parsed, same_text
from fleetlife._ingest.store import Share, Source, describe, newest_date, stacked
from fleetlife._validate.exports import calendar_unit, in_order
from fleetlife._validate.ledger import Ledger, by_place, open_ledger
from fleetlife._validate.log.operating import canonical_log, clean_operating, extra_arrays
from fleetlife._validate.names import Spellings, names_in_rows
from fleetlife._validate.one_unit import first_age_unit, with_ages_in
from fleetlife._validate.readings.measurements import canonical_readings, clean_measurements
from fleetlife._validate.rejections import first_problems, worded_columns
from fleetlife._validate.schemas import with_row_problems


@dataclass(frozen=True)
class CheckedTable:
    kind: str  # operating or measurements
    rows: pd.DataFrame
    age_unit: str | None
    aged_by_dates: bool
    as_of: date
    counts: RowCounts
    corrected: CorrectedRows
    findings: tuple[Finding, ...]


def operating_table(sheets: Iterable[Parsed], exports: str | None, as_of: date | None = None) -> CheckedTable:
    rows, ledger, sources = _gather("operating", sheets, as_of)
    day = as_of or newest_date(rows) or date.today()
    if rows["calendar"].any() and not as_of:
        ledger.note(on_input.report_date_guessed(as_of=str(day)))
    log = clean_operating(with_row_problems(rows, ledger), ledger, day, calendar_unit(sources), exports)
    # Which units have vanished is a question for one part at a time.
    vanished = log.vanished if log.rows["part"].nunique() == 1 else set()
    return _finished(canonical_log(log.rows, vanished, with_part=True), ledger, sources, as_of)


def measurements_table(sheets: Iterable[Parsed], as_of: date | None = None) -> CheckedTable:
    rows, ledger, sources = _gather("measurements", sheets, as_of)
    if (rows["part"] == "").all():
        rows["part"] = same_text(DEFAULT_PART, len(rows))
    rows = clean_measurements(with_row_problems(rows, ledger), ledger, as_of or date.max, clock="days").rows
    table = canonical_readings(rows).astype({"unit": object, "parameter": object})
    table.insert(0, "part", rows["part"].to_numpy())
    return _finished(table.assign(**extra_arrays(rows, {"part", *MEASUREMENTS})), ledger, sources, as_of)


def _gather(
    table: str, sheets: Iterable[Parsed], as_of: date | None
) -> tuple[pd.DataFrame, Ledger, list[Source]]:
    sources = []
    frames = {}
    for parsed in sheets:
        pieces = [frame for frame in parsed.frames if len(frame)]
        if pieces:
            frames[parsed.sheet.label] = rows = stacked(pieces)
            sources.append(describe(parsed, table, len(rows), {"": Share(newest=newest_date(rows))}))
    if not sources:
        refusal = on_validation.no_rows_kept if parsed.sheet.filtered else on_validation.no_rows
        raise refusal(file=parsed.sheet.file)
    exports = [(export, source.rows) for source, export in in_order(sources, table)]
    rows = stacked([frames[export.label] for export, _ in exports])
    ledger = open_ledger(table, rows, exports, date_is_given=as_of is not None)
    spellings = Spellings.of(names_in_rows(rows))
    rows = spellings.in_rows(rows)
    ledger.findings += spellings.findings
    if len(set(rows["age_unit"].unique()) - {""}) > 1:
        rows = with_ages_in(rows, first_age_unit(rows), ledger)
    sources = [source.model_copy(update={"age_unit": first_age_unit(rows) or None}) for source in sources]
    return rows, ledger, sources


def _finished(table: pd.DataFrame, ledger: Ledger, sources: list[Source], as_of: date | None) -> CheckedTable:
    if bad := {(row["file"], row["row"]) for row in ledger.rejected}:
        raise on_validation.unusable_rows(rows=len(bad), problems=first_problems(by_place(ledger.rejected)))
    units = {
        source.age_unit if {"age", "meter"} & source.columns.keys() else calendar_unit(sources)
        for source in sources
    }
    if len(units - {None}) > 1:
        raise on_validation.sheets_in_mixed_units(file=sources[0].label)
    if ledger.counts.later and table.empty:
        raise on_validation.all_after_date(as_of=as_of)
    if ledger.counts.later:
        ledger.note(on_input.rows_after_as_of(rows=ledger.counts.later, as_of=str(as_of)))
    ledger.counts.add_filtered(sum(len(source.filtered_rows) for source in sources))
    if ledger.counts.merged:
        ledger.note(on_checks.rows_merged(rows=ledger.counts.merged))
    findings = [*(finding for source in sources for finding in source.findings), *ledger.findings]
    return CheckedTable(
        kind=ledger.table,
        rows=table,
        age_unit=max(units, key=bool),
        aged_by_dates=ledger.table == "operating" and any("age" not in source.columns for source in sources),
        as_of=as_of or max(filter(None, (source.newest for source in sources)), default=date.today()),
        counts=ledger.counts,
        corrected=CorrectedRows(**worded_columns(ledger.corrected, CorrectedRows)),
        findings=tuple(dict.fromkeys(findings)),
    )
