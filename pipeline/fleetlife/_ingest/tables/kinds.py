"""Tells which kind of table a sheet holds, and reads the sheets of a file that hold a given kind."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_files, on_reading, on_sheets
from fleetlife._ingest.cells.columns import Parsed, as_text
from fleetlife._ingest.cells.dates import dated_headers, month_number
from fleetlife._ingest.cells.events import holds_statuses, word, words_in, words_meant
from fleetlife._ingest.cells.numbers import FIGURE
from fleetlife._ingest.cells.vocabulary import FAULT_HEADERS, MEASURED_THINGS, TABLE_HEADERS, plain
from fleetlife._ingest.layout.roles import (
    VAGUE,
    find_header,
    holds_numbers,
    holds_quantities,
    likely_roles,
    match,
    names_a_thing,
    sample,
    unknown_column,
)
from fleetlife._ingest.layout.values import Values
from fleetlife._ingest.layout.written_once import in_full
from fleetlife._ingest.sources.files import open_sheets
from fleetlife._ingest.sources.sections import Input, with_fields
from fleetlife._ingest.sources.sheet import Piece, Sheet
from fleetlife._ingest.sources.workbook import Opened
from fleetlife._ingest.tables.costs import is_costs, parse_costs
from fleetlife._ingest.tables.life_limits import is_life_limits, parse_life_limits
from fleetlife._ingest.tables.limits import parse_limits
from fleetlife._ingest.tables.measurements import parse_measurements
from fleetlife._ingest.tables.operating import parse_operating
from fleetlife._ingest.tables.records import parse_assets, parse_meters, parse_work_orders, record_kind
from fleetlife._settings.inputs import (
    RECORDS,
    AssetsInput,
    CostsInput,
    Excluded,
    LifeLimitsInput,
    LimitsInput,
    MeasurementsInput,
    MetersInput,
    OperatingInput,
    TableInput,
    WorkOrdersInput,
)

_END_ROLES = ("removal_date", "retired")
_LIFE_ROLES = ("event", "count", "entry_age", "last_good_age", "installed", "removal_date", "mode")


def kind_of(sheet: Sheet) -> str | None:
    """The table that a sheet looks like, or None if it has neither ages, dates nor limits."""

    def having(*roles: str, least: int = VAGUE) -> set[str]:
        return {name for name in sheet.headers if any(match(name, role) >= least for role in roles)}

    if is_life_limits(sheet):
        return "life_limits"
    if is_costs(sheet):
        return "costs"
    clocks = having("age", "date", "installed")
    tallies = {plain(name) for name in sheet.headers}
    dated = len(dated_headers(sheet.headers))
    if dated > 1 and tallies & TABLE_HEADERS["shipped"]:
        return "operating"
    if not clocks and sum(bool(FIGURE.match(name)) for name in sheet.headers) + dated > 1:
        return "measurements"
    if tallies & TABLE_HEADERS["failures"] and not having("unit", "value"):
        return "operating"
    if having("parameter", least=VAGUE + 1) and having("value") and clocks:
        return "measurements"
    if having("limit", "nominal") or (having("lower_limit", "upper_limit") and having("parameter")):
        return "limits"
    # PASS and FAIL are what a test says of a reading, and not what became of a unit.
    untested = [
        name
        for name in sheet.headers
        if not (plain(name) in FAULT_HEADERS or "pass" in words_in(sheet, name))
    ]
    if having(*_LIFE_ROLES, "lower", least=VAGUE + 1) or any(holds_statuses(sheet, h) for h in untested):
        return "operating" if clocks or having("upper") or len(sheet.headers) > 1 else None
    if len(sheet.headers) == 1:
        return "operating" if holds_numbers(sheet, sheet.headers[0]) else None
    if not clocks:
        return None
    units = having("unit") | {name for name in sheet.headers if plain(name) in MEASURED_THINGS}
    spare = [name for name in sheet.headers if name not in clocks | units | having("part", "host")]
    # Readings take many values; a covariate of a life test takes a few.
    measured = [name for name in spare if holds_quantities(sheet, name) and _is_varied(sheet, name)]
    return "measurements" if measured or having("value") else "operating"


def _is_varied(sheet: Sheet, header: str) -> bool:
    cells = sample(sheet, header)
    is_flag = set(cells.cast(pa.string()).unique().to_pylist()) == {"0", "1"}
    return len(cells.unique()) > min(len(cells) / 3, 12) and not is_flag


def read_file(
    path: Path,
    file: str,
    table: str,
    settings: TableInput,
    with_extras: bool = False,
    fields: Mapping[str, str] | None = None,
) -> Iterator[Parsed]:
    """Yield the file's sheets that hold this kind of table. `fields` are the columns that its path gives."""
    with open_sheets(path, file, settings) as opened:
        sheets = _wanted(file, opened, table, settings, fields or {})
        if isinstance(settings, MeasurementsInput) and len(sheets) > 1:
            settings = _with_sheets_told_apart([with_fields(one, fields or {}) for one in sheets], settings)
        for written in sheets:
            sheet = with_fields(in_full(written, settings), fields or {})
            parsed = parse_sheet(sheet, _as_of_running_units(sheet, sheets, settings), with_extras)
            if len(sheets) > 1 and not ("part" in parsed.roles or settings.part) and table == "operating":
                parsed.sheet.note(on_sheets.sheets_as_one_part())
            if settings.where and table == "assets":
                parsed.sheet.filtered_names = _filtered_names(sheet.whole(), parsed)
            yield parsed


def _as_of_running_units(sheet: Sheet, sheets: list[Sheet], settings: TableInput) -> TableInput:
    """A workbook may keep the units that ended on one sheet, and those that still run on another."""
    for role in _END_ROLES:
        named = settings.columns.get(role, (None,))
        if None not in named and not _has(sheet, named) and any(_has(other, named) for other in sheets):
            sheet.note(on_sheets.sheet_of_running_units(header=str(named[0])))
            return settings.model_copy(update={"columns": settings.columns | {role: (*named, None)}})
    return settings


def _has(sheet: Sheet, headers: Iterable[str | None]) -> bool:
    return any(find_header(sheet, str(header)) for header in headers)


def plain_sheets(given: Input) -> Iterator[Sheet]:
    """Yield the sheets that are named, or the only one, for a table that cannot be told by its look."""
    settings = given.settings
    with open_sheets(given.path, given.file, settings) as opened:
        if len(opened) > 1 and not settings.sheets:
            raise on_files.several_sheets(file=given.file, sheets=list(opened))
        for written in _wanted(given.file, opened, "", settings, given.fields):
            sheet = with_fields(written, given.fields)
            yield _filtered(sheet, settings) if settings.where else sheet


def _wanted(
    file: str, opened: Opened, table: str, settings: TableInput, fields: Mapping[str, str]
) -> list[Sheet]:
    sheets = [sheet for sheet in opened.values() if isinstance(sheet, Sheet)]
    refusals = [refusal for refusal in opened.values() if isinstance(refusal, FleetlifeError)]
    if refusals and (settings.sheets or not sheets):
        raise refusals[0]
    if not sheets:
        raise on_files.empty(file=file)
    if len(opened) == 1 or settings.sheets:
        return sheets
    whole = [with_fields(sheet, fields) for sheet in sheets]
    chosen = {sheet.name for sheet in _choose(file, whole, list(opened), table, settings)}
    return [sheet for sheet in sheets if sheet.name in chosen]


def _choose(
    file: str, sheets: list[Sheet], names: list[str], table: str, settings: TableInput
) -> list[Sheet]:
    named = {role: headers for role, headers in settings.columns.items() if None not in headers}
    needed = [headers for role, headers in named.items() if role not in _END_ROLES] or [*named.values()]
    chosen = [sheet for sheet in sheets if needed and all(_has(sheet, headers) for headers in needed)]
    kind = record_kind if table in RECORDS else kind_of
    chosen = [sheet for sheet in chosen if kind(sheet) in (table, None)] or chosen
    chosen = chosen or [sheet for sheet in sheets if kind(sheet) == table]
    shapes = [sheet.headers for sheet in chosen]
    chosen = [sheet for sheet in sheets if sheet.headers in shapes]
    if table == "operating" and any(_lists_units(sheet, settings) == 2 for sheet in chosen):
        # What has neither beside a list of units is its summary.
        chosen = [sheet for sheet in chosen if _lists_units(sheet, settings)]
    # A lone column of figures beside a real table is a remark or a summary.
    chosen = [sheet for sheet in chosen if len(sheet.headers) > 1] or chosen
    if not chosen:
        raise on_files.no_sheet_fits(file=file, sheets=names, table=table)
    if skipped := [name for name in names if name not in {sheet.name for sheet in chosen}]:
        chosen[0].note(on_sheets.sheets_skipped(table=table, sheets=skipped))
    for sheet in sheets:
        alike = 2 * len({*sheet.headers} & {*chosen[0].headers}) >= len(sheet.headers)
        if sheet.name in skipped and alike and kind(sheet) == table and _lists_units(sheet, settings):
            chosen[0].note(
                on_sheets.sheet_left_out(table=table, sheet=sheet.name, rows=len(sheet.first.rows))
            )
    return chosen


def _lists_units(sheet: Sheet, settings: TableInput) -> int:
    """Return 2 for a sheet with serial numbers and statuses, 1 if it has either, and otherwise 0."""
    has = likely_roles(sheet, settings)
    has_serials = "unit" in has or any(map(names_a_thing, sheet.headers))
    return has_serials + ("event" in has or any(holds_statuses(sheet, name) for name in sheet.headers))


@np.errstate(all="ignore")  # a cell may be infinite
def _with_sheets_told_apart(sheets: list[Sheet], settings: MeasurementsInput) -> MeasurementsInput:
    """Sheets of one shape may be months, units or parameters."""
    roles = likely_roles(sheets[0], settings)
    others = [
        name for name in sheets[0].headers if name not in roles.values() and holds_quantities(sheets[0], name)
    ]
    header = roles.get("value") or (others[0] if len(others) == 1 else None)
    alike = all(sheet.headers == sheets[0].headers and len(sheet.first.rows) for sheet in sheets)
    if settings.parameter or settings.part or "parameter" in roles or not (header and alike):
        return settings
    read = pd.concat(
        pd.DataFrame({role: values.text(roles.get(role)) for role in ("part", "unit", "age", "date")}).assign(
            value=values.numbers(header), sheet=values.sheet.name
        )
        for values in map(Values, sheets)
    )
    differing = read.groupby(["part", "unit", "age", "date"])[["value", "sheet"]].nunique().min(axis=1) > 1
    if "unit" in roles and differing.mean() > 0.5:
        sheets[0].note(on_reading.sheets_as_parameters())
        return settings.model_copy(update={"parameter": "{sheet}"})
    # Months and units mostly have a figure in their names.
    spans = read.groupby("sheet")["value"].agg(["min", "max"]).sort_values("min")
    apart = (spans["min"].shift(-1) - spans["max"] > (spans["max"] - spans["min"]).max()).any()
    if apart and not any(re.search("[0-9]", sheet.name) or month_number(sheet.name) for sheet in sheets):
        sheets[0].note(on_reading.sheets_in_doubt(sheets=[sheet.name for sheet in sheets]))
    return settings


def _filtered(sheet: Sheet, settings: TableInput) -> Sheet:
    """The rows that `where` asks for. Values are compared as statuses are, without case or punctuation."""
    conditions = []
    for name, condition in settings.where.items():
        named = [header for header in (name, *settings.columns.get(name, ())) if header]
        if not (header := next(filter(None, (find_header(sheet, one) for one in named)), None)):
            raise unknown_column(sheet, name, "where")
        cells = condition.others if isinstance(condition, Excluded) else condition
        conditions.append((header, words_meant(cells), isinstance(condition, Excluded)))

    def read(result: Sheet) -> Iterator[Piece]:
        for piece in sheet.pieces():
            kept = np.ones(len(piece.rows), dtype=bool)
            for header, words, excluded in conditions:
                column = as_text(piece.cells[header], ())
                kept &= column.isin([cell for cell in column.categories if word(cell) in words]) != excluded
            # A row whose cells have slipped cannot be judged, and goes on to be rejected.
            kept |= piece.misaligned
            result.filtered.update(piece.rows[~kept].tolist())
            yield piece.only(kept)

    return replace(sheet, read=read, filtered=set())


def _filtered_names(whole: Piece, parsed: Parsed) -> list[str]:
    names = as_text(whole.cells[parsed.roles.get("unit") or parsed.roles["host"]])
    return sorted(set(names[np.isin(whole.rows, list(parsed.sheet.filtered))]) - {""})


def parse_sheet(sheet: Sheet, settings: TableInput, with_extras: bool = False) -> Parsed:
    if settings.where:
        sheet = _filtered(sheet, settings)
    if isinstance(settings, MeasurementsInput):
        return parse_measurements(sheet, settings, with_extras)
    if isinstance(settings, OperatingInput):
        return parse_operating(sheet, settings)
    if isinstance(settings, AssetsInput):
        return parse_assets(sheet, settings)
    if isinstance(settings, WorkOrdersInput):
        return parse_work_orders(sheet, settings)
    if isinstance(settings, MetersInput):
        return parse_meters(sheet, settings)
    if isinstance(settings, LifeLimitsInput):
        return parse_life_limits(sheet, settings)
    if isinstance(settings, CostsInput):
        return parse_costs(sheet, settings)
    assert isinstance(settings, LimitsInput)
    return parse_limits(sheet, settings)
