"""Validates one part, holding only its rows, and remembers the outcome for the next run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import accumulate, chain, groupby
from pathlib import Path

import pandas as pd
from pydantic import BaseModel

from fleetlife._base.arrays import last_of_run
from fleetlife._base.cache import code_fingerprint, is_whole, recall, store
from fleetlife._base.files import fingerprint
from fleetlife._base.frames import with_columns, write_columns
from fleetlife._base.messages import on_checks
from fleetlife._fleet.audit import SetAsideRows
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.storage import store_findings, with_store_failures_apart
from fleetlife._fleet.tables import (
    FAILED,
    LIMITS,
    MEASUREMENTS,
    OPERATING,
    REMOVED,
    counter_columns,
    empty_table,
)
from fleetlife._fleet.validated import SET_ASIDE_FILE, PartEntry, RowCounts, part_folder, write_part
from fleetlife._ingest.store import Share, read_shares
from fleetlife._settings.life_limits import counter_name
from fleetlife._validate.exports import LOG_TABLES, Export
from fleetlife._validate.keys import in_sorted_order, is_any, values
from fleetlife._validate.ledger import Ledger, Listed, open_ledger
from fleetlife._validate.log.counters import aged_by
from fleetlife._validate.log.operating import (
    NO_LOG,
    CleanLog,
    canonical_log,
    clean_operating,
    extra_arrays,
    with_register_columns,
)
from fleetlife._validate.names import Spellings
from fleetlife._validate.one_unit import with_ages_in
from fleetlife._validate.readings.adjustments import LOGGED, placed_adjustments
from fleetlife._validate.readings.identify import Stays
from fleetlife._validate.readings.limits import Limit, limits_table
from fleetlife._validate.readings.measurements import canonical_readings, clean_measurements
from fleetlife._validate.schemas import with_row_problems_together

_OUTCOME = "outcome.json"  # written last: a folder without it is unfinished
# These share out the work and change no result. A part costs some time however few its rows.
_BATCH_ROWS, _OVERHEAD_ROWS = 10_000, 400

Loaded = tuple[pd.DataFrame, Ledger]
Shares = list[tuple[Export, Share]]  # earliest export first


def aged_by_dates(operating: Shares) -> bool:
    return any("age" not in export.columns for export, _ in operating)


class PartOutcome(BaseModel):
    key: str = ""
    entry: PartEntry
    counts: dict[str, RowCounts]
    rejected: Listed
    corrected: Listed
    sets_aside: bool  # its folder then has the list
    failures: int

    @property
    def cites_rows(self) -> bool:
        later = any(counts.later for counts in self.counts.values())
        return bool(self.rejected or self.corrected or self.sets_aside or later)


@dataclass(frozen=True)
class FromRecords:
    """What a part takes from the maintenance records. The rows are in the validate stage's folder."""

    history: Share | None = None  # its whole log
    columns: Share | None = None  # or the register's columns for the units of its own log
    age_unit: str | None = None
    by_calendar: bool = False
    stays: Stays | None = None  # where its readings need them
    adjustments: pd.DataFrame | None = None
    unaged: pd.DataFrame | None = None
    retirements: pd.DataFrame | None = None

    @cached_property
    def key(self) -> list[object]:
        meters = self.stays and self.stays.meters
        counters = meters and pd.DataFrame({"day": meters.day, "total": meters.total, "read": meters.read})
        tables = self.stays and self.stays.rows, counters, self.adjustments, self.unaged, self.retirements
        hashes = [rows is not None and pd.util.hash_pandas_object(rows).sum() for rows in tables]
        contents = [one and one.content for one in (self.history, self.columns)]
        return [contents, hashes, self.age_unit, self.by_calendar]


@dataclass(frozen=True)
class PartTask:
    ingested: Path
    validated: Path
    name: str
    operating: Shares
    measurements: Shares
    limits: list[Limit]
    as_of: date
    age_unit: str | None
    clock: str | None  # the unit of calendar time, if the ages of readings may be counted in it
    unnamed_exports: str | None
    dropped: bool  # later exports list the part's companions but not the part
    records: FromRecords
    ages_in: str  # the unit to which the ages in its files are converted
    date_is_given: bool
    spellings: Spellings

    def key(self, cites_rows: bool) -> str:
        """A row added to another part moves this part's rows, which matters only if they are cited."""
        shares = [*self.operating, *self.measurements]
        inputs = [(export, share.content, cites_rows and share.places) for export, share in shares]
        date_matters = (
            cites_rows
            or aged_by_dates(self.operating)
            or any(share.newest and share.newest > self.as_of for _, share in shares)
        )
        settings = self.limits, date_matters and self.as_of, self.age_unit, self.clock, self.unnamed_exports
        return fingerprint(
            code_fingerprint(),
            inputs,
            len(self.operating),
            settings,
            self.dropped,
            self.spellings.usual,
            self.date_is_given and cites_rows,
            self.ages_in,
            self.records.key,
        )


def part_outcomes(
    tasks: list[PartTask], map_tasks: Callable[..., list[list[PartOutcome]]]
) -> list[PartOutcome]:
    """Return the stored outcomes that still hold, and make the rest with `map_tasks`, which is like `map`."""
    stored = [_stored_outcome(task) for task in tasks]
    stale = [task for task, outcome in zip(tasks, stored, strict=True) if outcome is None]
    fresh = chain.from_iterable(map_tasks(_validate_together, list(_batches(stale))))
    return [outcome or next(fresh) for outcome in stored]


def _stored_outcome(task: PartTask) -> PartOutcome | None:
    folder = part_folder(task.validated, task.name)
    if not is_whole(folder / _OUTCOME):
        return None
    stored = PartOutcome(**recall(folder / _OUTCOME))
    if stored.key != task.key(stored.cites_rows):
        return None
    files = [*stored.entry.files, SET_ASIDE_FILE] if stored.sets_aside else stored.entry.files
    return stored if all(is_whole(folder / name) for name in files) else None


def _batches(tasks: list[PartTask]) -> Iterator[list[PartTask]]:
    sizes = (
        _OVERHEAD_ROWS + sum(share.rows for _, share in (*one.operating, *one.measurements)) for one in tasks
    )
    numbered = zip((total // _BATCH_ROWS for total in accumulate(sizes)), tasks, strict=True)
    return ([task for _, task in batch] for _, batch in groupby(numbered, key=lambda pair: pair[0]))


def _validate_together(tasks: list[PartTask]) -> list[PartOutcome]:
    """pandera takes as long over forty rows as over thousands, so it checks a batch of parts at once."""
    tables: list[dict[str, Loaded]] = [{} for _ in tasks]
    for table in LOG_TABLES:
        loaded = {at: _load(task, table) for at, task in enumerate(tasks) if getattr(task, table)}
        for at, rows in zip(loaded, with_row_problems_together(list(loaded.values())), strict=True):
            tables[at][table] = rows, loaded[at][1]
    return [_validate_part(task, own) for task, own in zip(tasks, tables, strict=True)]


def _validate_part(task: PartTask, tables: dict[str, Loaded]) -> PartOutcome:
    folder = part_folder(task.validated, task.name)
    (folder / _OUTCOME).unlink(missing_ok=True)
    part, ledgers = _cleaned(task, tables)
    checksums = write_part(task.validated, part)
    if set_aside := [rows for ledger in ledgers for rows in ledger.set_aside]:
        write_columns(folder / SET_ASIDE_FILE, vars(SetAsideRows.stacked(set_aside)))
    records = task.records if task.records.history else None
    findings = [finding for ledger in ledgers for finding in ledger.findings]
    findings += store_findings(part.operating)
    outcome = PartOutcome(
        entry=PartEntry(
            name=task.name,
            fingerprint=fingerprint(checksums),
            files=list(checksums),
            rows=len(part.operating) + len(part.measurements) + len(part.limits),
            aged_by_dates=records.by_calendar if records else aged_by_dates(task.operating),
            from_records=records is not None,
            age_unit=records.age_unit if records else None,
            counters=counter_columns(part.operating.columns),
            findings=[finding.of_part(task.name) for finding in dict.fromkeys(findings)],
        ),
        counts={ledger.table: ledger.counts for ledger in ledgers},
        rejected=[row for ledger in ledgers for row in ledger.rejected],
        corrected=[row for ledger in ledgers for row in ledger.corrected],
        sets_aside=bool(set_aside),
        failures=int(part.operating["count"].to_numpy() @ (part.operating["event"].to_numpy() == FAILED)),
    )
    outcome.key = task.key(outcome.cites_rows)
    store(folder / _OUTCOME, outcome.model_dump(mode="json"))
    return outcome


def _load(task: PartTask, table: str) -> Loaded:
    shares: Shares = getattr(task, table)
    rows = task.spellings.in_rows(read_shares(task.ingested, [share for _, share in shares]))
    ledger = open_ledger(
        table, rows, [(export, share.rows) for export, share in shares], date_is_given=task.date_is_given
    )
    if table == "operating":
        rows = aged_by(rows, counter_name(task.age_unit or ""))
    return (with_ages_in(rows, task.ages_in, ledger) if task.name else rows), ledger


def _cleaned(task: PartTask, tables: dict[str, Loaded]) -> tuple[PartData, list[Ledger]]:
    log = NO_LOG
    ledgers = []
    if task.operating:
        rows, ledger = tables.pop("operating")
        log = clean_operating(rows, ledger, task.as_of, task.age_unit, task.unnamed_exports)
        ledgers.append(ledger)
    elif task.records.history:
        rows = read_shares(task.validated, [task.records.history])
        rows["unit"] = in_sorted_order(rows["unit"])
        log = replace(NO_LOG, rows=rows, serials=rows["unit"].cat.categories)
    part = PartData(task.name, empty_table(OPERATING), empty_table(MEASUREMENTS), empty_table(LIMITS))
    if task.measurements:
        rows, ledger = tables.pop("measurements")
        part = _with_readings(part, task, rows, log, ledger)
        ledgers.append(ledger)

    operating = part.operating
    if task.operating:
        operating = canonical_log(log.rows, _vanished(task, log, part.measurements, ledgers[0]))
        if task.records.columns:
            operating = with_register_columns(operating, read_shares(task.validated, [task.records.columns]))
    elif len(log.rows):
        operating = canonical_log(log.rows, set(log.rows["unit"][log.rows["vanished"]]))
    operating = with_store_failures_apart(operating)
    if (own := list(operating.columns[len(OPERATING) :])) != sorted(own):
        operating = operating[[*OPERATING, *sorted(own)]]
    if task.records.unaged is not None:
        part = replace(part, unaged=task.records.unaged)
    if task.records.retirements is not None:
        part = replace(part, retirements=task.records.retirements)
    return replace(part, operating=operating), ledgers


def _with_readings(
    part: PartData, task: PartTask, rows: pd.DataFrame, log: CleanLog, ledger: Ledger
) -> PartData:
    clean = clean_measurements(
        rows, ledger, task.as_of, log=log, clock=task.clock, limits=task.limits, stays=task.records.stays
    )
    readings = canonical_readings(clean.rows)
    readings = with_columns(readings, **extra_arrays(clean.rows, set(MEASUREMENTS)))
    limits = limits_table(clean.limits, readings["parameter"].cat.categories.tolist())
    adjustments = part.adjustments
    sources = log.adjustments, task.records.adjustments
    names = dict.fromkeys(("unit", "host", "position", "parameter"), object)
    if logged := [one[LOGGED].astype(names) for one in sources if one is not None and len(one)]:
        made = pd.concat(logged, ignore_index=True)
        adjustments, limits = placed_adjustments(made, readings, limits, log.rows, task.records.stays, ledger)
    return replace(
        part,
        measurements=readings,
        limits=limits,
        adjustments=adjustments,
        faults=clean.faults,
        unconfirmed=clean.unconfirmed,
    )


def _vanished(task: PartTask, log: CleanLog, readings: pd.DataFrame, ledger: Ledger) -> set[str]:
    if not (log.vanished or task.dropped):
        return set()
    last = log.rows[last_of_run(values(log.rows["unit"]))]
    missing = is_any(last["unit"], *log.vanished) | task.dropped
    last = last[missing & ~is_any(last["event"], FAILED, REMOVED)]
    # A unit that has been read since is still there.
    read = readings.groupby("unit", observed=True)[["age", "date"]].max().reindex(last["unit"].to_numpy())
    older = read["age"].to_numpy() > last["age"].to_numpy()
    later = read["date"].to_numpy() > last["date"].to_numpy()
    units = last["unit"].array[~(older | later)].tolist()
    if units:
        ledger.note(on_checks.units_vanished(serials=units))
    return set(units)
