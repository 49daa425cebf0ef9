"""Gives every row a value that is written once: above blanks, above ditto marks, or as a heading."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._base.arrays import Bools
from fleetlife._base.messages import on_reading
from fleetlife._ingest.cells.numbers import flags
from fleetlife._ingest.cells.vocabulary import DITTOS, STATUSES, plain
from fleetlife._ingest.layout.roles import CLEAR, Roles, likely_roles, match
from fleetlife._ingest.sources.sheet import Piece, Sheet
from fleetlife._settings.inputs import MeasurementsInput, OperatingInput, TableInput

HEADING = "Heading"
_DITTOS = pa.array(DITTOS)


def in_full(sheet: Sheet, settings: TableInput) -> Sheet:
    # In the other tables a blank has a meaning of its own: every part, or no host.
    if not isinstance(settings, OperatingInput | MeasurementsInput):
        return _filled_down(sheet, {})
    sheet = _with_headings(sheet, settings)
    return _filled_down(sheet, likely_roles(sheet, settings))


def _with_headings(sheet: Sheet, settings: TableInput) -> Sheet:
    """Rows that have only a name become a column of their own."""
    if HEADING in sheet.headers or len(sheet.headers) < 3 or not len(sheet.first.rows):
        return sheet
    first = sheet.headers[0]
    headings = _headings(sheet.first)
    if not headings[0] or headings[-1] or (headings[1:] & headings[:-1]).any():
        return sheet

    def read(result: Sheet) -> Iterator[Piece]:
        fill = _filler()
        for piece in sheet.pieces():
            names = pc.if_else(own := _headings(piece), piece.cells[first], None)
            yield replace(piece, cells=piece.cells | {HEADING: fill(names)}).only(~own)

    role = "host" if any(match(header, "part") >= CLEAR for header in sheet.headers) else "part"
    names = sheet.first.cells[first].filter(headings).to_pylist()
    if all(len(name) > 1 and plain(name) in STATUSES for name in names):
        role = "event"
    elif HEADING not in settings.named_headers:
        sheet.note(on_reading.headings_as_column(header=HEADING, role=role, names=names[:20]))
    implied = {} if HEADING in settings.named_headers else {role: HEADING}
    return replace(sheet, headers=[*sheet.headers, HEADING], read=read, implied=implied)


def _headings(piece: Piece) -> Bools:
    first, *others = piece.cells.values()
    if not pa.types.is_string(first.type) or not all(column.null_count for column in others):
        return np.zeros(len(piece.rows), dtype=bool)
    return flags(first.is_valid()) & np.all([flags(column.is_null()) for column in others], axis=0)


def _filled_down(sheet: Sheet, roles: Roles) -> Sheet:
    # Beside a date of installation, a blank date is a unit that is still running.
    fillable = ["part", "host", "unit", "parameter"]
    if "installed" not in roles:
        fillable.append("date")
    text = [header for header, column in sheet.first.cells.items() if pa.types.is_string(column.type)]
    dittoed = [header for header in text if ditto_marks(sheet.first.cells[header]).any()]
    blank = [
        roles[role] for role in fillable if roles.get(role) in text and _is_written_once(sheet, roles, role)
    ]
    if not (headers := [*dittoed, *blank]):
        return sheet

    def read(result: Sheet) -> Iterator[Piece]:
        fills = {header: _filler() for header in headers}
        for piece in sheet.pieces():
            cells = dict(piece.cells)
            for header, fill in fills.items():
                dittos = ditto_marks(cells[header])
                filled = fill(pc.if_else(dittos, None, cells[header]))
                cells[header] = filled if header in blank else pc.if_else(dittos, filled, cells[header])
            yield replace(piece, cells=cells)

    for header in headers:
        sheet.note(on_reading.filled_down(header=header))
    return replace(sheet, read=read)


def ditto_marks(cells: pa.Array) -> Bools:
    return flags(pc.is_in(cells, _DITTOS))


def _is_written_once(sheet: Sheet, roles: Roles, role: str) -> bool:
    """Whether no value in the column repeats the one before it, and most have blanks below them."""
    cells = sheet.first.cells[roles[role]]
    if not cells.null_count or not (given := flags(cells.is_valid()))[0]:
        return False
    written = cells.drop_null()
    above_blanks = (given[:-1] & ~given[1:]).sum()
    if pc.any(pc.equal(written[1:], written[:-1])).as_py() or 2 * above_blanks <= len(written):
        return False
    if len(written) == 1 and len(cells) < 3:
        return False
    if role == "date" and "age" in roles and sheet.first.cells[roles["age"]].null_count:
        return False  # the rows have an age or a date
    if "event" not in roles:
        return True
    # A date or a host that only the failed units have is not written once.
    status = sheet.first.cells[roles["event"]]
    return pc.any(pc.is_in(status.filter(~given), status.filter(given).unique())).as_py()


def _filler() -> Callable[[pa.Array], pa.Array]:
    """Return a function that fills the blanks of a column downwards, in one piece after another."""
    above = pa.nulls(1, pa.string())

    def fill(cells: pa.Array) -> pa.Array:
        nonlocal above
        whole = pc.fill_null_forward(pa.concat_arrays([above, cells]))
        above = whole[-1:]
        return whole[1:]

    return fill
