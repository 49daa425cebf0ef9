"""Tells which kind of table a sheet holds, and reads the sheets of a file that hold a given kind."""

from collections.abc import Iterator
from pathlib import Path

from fleetlife._errors import FileRefusal, FleetlifeError
from fleetlife._findings import on_input
from fleetlife._settings.inputs import LimitsInput, MeasurementsInput, OperatingInput, TableInput
from fleetlife._wording import quoted
from fleetlife.ingest._cells import Parsed
from fleetlife.ingest._events import holds_statuses
from fleetlife.ingest._files import open_sheets
from fleetlife.ingest._layout import VAGUE, find_header, holds_numbers, holds_quantities, match, sample
from fleetlife.ingest._limits import parse_limits
from fleetlife.ingest._measurements import parse_measurements
from fleetlife.ingest._operating import parse_operating
from fleetlife.ingest._sheet import Sheet
from fleetlife.ingest._vocabulary import MEASURED_THINGS, plain
from fleetlife.ingest._workbook import Opened

TABLES = ("operating", "measurements", "limits")
_LIFE_ROLES = ("event", "count", "entry_age", "last_good_age", "installed", "removal_date", "mode")


def kind_of(sheet: Sheet) -> str | None:
    """The table that a sheet looks like, or None if it has neither ages, dates nor limits."""

    def having(*roles: str, least: int = VAGUE) -> set[str]:
        return {name for name in sheet.headers if any(match(name, role) >= least for role in roles)}

    clocks = having("age", "date", "installed")
    if having("parameter", least=VAGUE + 1) and having("value") and clocks:
        return "measurements"
    if having("limit", "nominal") or (having("lower_limit", "upper_limit") and having("parameter")):
        return "limits"
    if having(*_LIFE_ROLES, "lower", least=VAGUE + 1) or any(holds_statuses(sheet, h) for h in sheet.headers):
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
    return len(cells.unique()) > min(len(cells) / 3, 12)


def read_file(
    path: Path, file: str, table: str, settings: TableInput, with_extras: bool = False
) -> Iterator[Parsed]:
    with open_sheets(path, file, settings) as opened:
        sheets = _wanted(file, opened, table, settings)
        for sheet in sheets:
            parsed = _parse(sheet, settings, with_extras)
            if len(sheets) > 1 and not ("part" in parsed.roles or settings.part) and table == "operating":
                sheet.note(on_input.sheets_as_one_part())
            yield parsed


def _wanted(file: str, opened: Opened, table: str, settings: TableInput) -> list[Sheet]:
    sheets = [sheet for sheet in opened.values() if isinstance(sheet, Sheet)]
    refusals = [refusal for refusal in opened.values() if isinstance(refusal, FleetlifeError)]
    if refusals and (settings.sheets or not sheets):
        raise refusals[0]
    if not sheets:
        raise FileRefusal(file, "is empty. Export it again, or take it away.")
    if len(opened) == 1 or settings.sheets:
        return sheets
    return _choose(file, sheets, list(opened), table, settings)


def _choose(
    file: str, sheets: list[Sheet], names: list[str], table: str, settings: TableInput
) -> list[Sheet]:
    named = [headers for headers in settings.columns.values() if None not in headers]
    chosen = [
        sheet
        for sheet in sheets
        if named and all(any(find_header(sheet, str(name)) for name in names) for names in named)
    ]
    chosen = [sheet for sheet in chosen if kind_of(sheet) in (table, None)] or chosen
    chosen = chosen or [sheet for sheet in sheets if kind_of(sheet) == table]
    # A lone column of figures beside a real table is a remark or a summary.
    chosen = [sheet for sheet in chosen if len(sheet.headers) > 1] or chosen
    if not chosen:
        raise FileRefusal(
            file, f"none of the sheets {quoted(names)} looks like {table}. Name it with `sheets`."
        )
    if skipped := [name for name in names if name not in {sheet.name for sheet in chosen}]:
        chosen[0].note(on_input.sheets_skipped(table, skipped))
    return chosen


def _parse(sheet: Sheet, settings: TableInput, with_extras: bool) -> Parsed:
    if isinstance(settings, MeasurementsInput):
        return parse_measurements(sheet, settings, with_extras)
    if isinstance(settings, OperatingInput):
        return parse_operating(sheet, settings)
    assert isinstance(settings, LimitsInput)
    return parse_limits(sheet, settings)
