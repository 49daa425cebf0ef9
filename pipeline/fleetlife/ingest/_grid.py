"""Finds the table in a grid of text: the header below any titles, and the rows that are not data."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._errors import FleetlifeError
from fleetlife._settings.inputs import TableInput
from fleetlife.ingest._headers import roles_named
from fleetlife.ingest._numbers import parse_numbers
from fleetlife.ingest._sheet import Piece, Sheet, distinct_headers
from fleetlife.ingest._size import check_columns
from fleetlife.ingest._vocabulary import AGE_UNITS, NO_VALUE, TOTALS, plain
from fleetlife.models._arrays import Bools

HEAD_ROWS, _TITLE_ROWS = 200, 50
_FIGURE = re.compile(r"[-+−]?[.,]?\d[\d\s.,:/'eE+TZ-]*")
_UNIT = re.compile(r"\[.+\]|\(.+\)|%|-+")
_TOTALS = rf"(?i)^({TOTALS})([\s:(].*)?$"
_BLANKS = " \t\r\n\x1a\xa0\u2009\u200b\u202f\ufeff"

Grid = list[list[str]]


class NoHeaderError(FleetlifeError):
    """The file is a table, and a setting would make it readable."""


@dataclass(frozen=True)
class Top:
    """How a table begins."""

    skipped: int  # rows down to and including the header, and any row of units below it
    cells: list[str]  # of the header; empty where there is none
    width: int  # of a usual row
    recognised: int  # a score: how many of the header's cells are known


def find_top(head: Grid, settings: TableInput) -> Top:
    rows = {number: cells for number, row in enumerate(head) if (cells := _without_blank_end(row))}
    if not rows:
        return Top(0, [], 0, 0)
    shapes = {number: _figures_at(cells) for number, cells in rows.items()}
    usual = Counter(shape for shape in reversed(shapes.values()) if shape).most_common(1)
    width = Counter(len(cells) for cells in reversed(rows.values())).most_common(1)[0][0]
    data_start = next((number for number in rows if usual and shapes[number] == usual[0][0]), len(head))
    named = {plain(header) for header in settings.columns.values() if header}

    def recognised(number: int) -> int:
        return len(roles_named(rows[number])) + sum(plain(cell) in named for cell in rows[number])

    def likeness(number: int) -> tuple[int, int, int]:
        words = sum(cell.lower() not in NO_VALUE for cell in rows[number] if cell) - len(shapes[number])
        return recognised(number), words, number if usual else -number

    above = [number for number in rows if number < data_start][:_TITLE_ROWS]
    if not above:
        return Top(0, [], max(map(len, rows.values())), 0)
    best = max(above, key=likeness)
    below = rows[best + 1] if best + 1 in above else []
    if usual and _is_row_of_units(below, usual[0][0]):
        pairs = zip_longest(rows[best], below, fillvalue="")
        cells = [
            f"{name}, {unit.strip('[()]')}" if plain(unit) in AGE_UNITS else name for name, unit in pairs
        ]
        return Top(best + 2, cells, width, recognised(best))
    return Top(best + 1, rows[best], width, recognised(best))


def _is_row_of_units(cells: list[str], figures: tuple[int, ...]) -> bool:
    """Units above the columns of figures, and no names: a bad first row of data has those."""
    filled = {place: cell for place, cell in enumerate(cells) if cell}
    units = {place for place, cell in filled.items() if plain(cell) in AGE_UNITS or _UNIT.fullmatch(cell)}
    return bool(units & set(figures)) and filled.keys() <= units | set(figures)


def _without_blank_end(row: list[str]) -> list[str]:
    cells = [cell.strip(_BLANKS) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _figures_at(cells: list[str]) -> tuple[int, ...]:
    return tuple(place for place, cell in enumerate(cells) if _FIGURE.fullmatch(cell))


def grid_sheet(
    file: str,
    head: Grid,
    settings: TableInput,
    pieces: Callable[[Sheet, int], Iterator[Piece]],
    name: str = "",
    delimiter: str = "",
) -> Sheet:
    """`pieces` reads the rows that follow a given number of rows."""
    check_columns(file, max((len(_without_blank_end(row)) for row in head), default=0))
    top = find_top(head, settings)
    cells = top.cells
    if settings.header:
        top = Top(0, [], top.width, 0)
        cells = [*settings.header, *[""] * (top.width - len(settings.header))]
    elif not cells and top.width == 1:
        cells = ["column_1"]
    elif not top.width:
        raise FleetlifeError(f"{file}: is empty. Export it again, or take it away.")
    elif not cells:
        raise NoHeaderError(
            f"{file}: has no header row. Add one, or name the columns in order with `header: [unit, age]`."
        )
    # What pandas calls a row index that had no header.
    cells = ["" if re.fullmatch(r"Unnamed: \d+", cell) else cell for cell in cells]
    headers = distinct_headers(cells)
    unnamed = [header for header, cell in zip(headers, cells, strict=True) if not (cell or settings.header)]

    def read(sheet: Sheet) -> Iterator[Piece]:
        for piece, following in pairwise(chain(pieces(sheet, top.skipped), [None])):
            if piece:
                yield _data_rows(sheet, piece, ends_sheet=following is None)

    sheet = Sheet(file, headers, read, name, delimiter, frozenset(unnamed))
    if any(map(_without_blank_end, head[: max(top.skipped - 1, 0)])):
        sheet.assume(f"The data is taken to begin below row {top.skipped}; titles above it are skipped.")
    return sheet


def trimmed(column: pa.Array) -> pa.Array:
    column = pc.utf8_trim(column, _BLANKS)
    return pc.if_else(pc.equal(column, ""), None, column)


def grid_piece(headers: list[str], records: Grid, first_row: int) -> Piece:
    width = len(headers)
    padded = [record if len(record) >= width else record + [""] * (width - len(record)) for record in records]
    cells = {
        header: trimmed(pa.array([record[place] for record in padded], pa.string()))
        for place, header in enumerate(headers)
    }
    overlong = [len(record) > width and bool(_without_blank_end(record[width:])) for record in records]
    return Piece(first_row + np.arange(len(records)), cells, np.array(overlong, dtype=bool))


def flags(condition: pa.Array) -> Bools:
    return condition.fill_null(False).to_numpy(zero_copy_only=False)


def _data_rows(sheet: Sheet, piece: Piece, ends_sheet: bool) -> Piece:
    """Without blank rows, totals, footers and repeats of the header."""
    columns = list(piece.cells.values())
    filled = np.full(len(piece.rows), len(columns))
    for column in columns:
        if column.null_count:
            filled -= flags(column.is_null())
    kept = (filled > 0) | piece.misaligned
    repeats = flags(pc.equal(columns[0], sheet.headers[0]))
    if repeats.any():
        repeats = repeats & flags(pc.equal(columns[-1], sheet.headers[-1]))
    suspect = kept & (filled < len(columns))
    last = np.flatnonzero(kept)[-1:] if ends_sheet else np.zeros(0, int)
    suspect[last] = True
    at = np.flatnonzero(suspect)
    opening = pc.coalesce(*(column.take(at) for column in columns))
    skipped = np.zeros_like(kept)
    skipped[at] = flags(pc.match_substring_regex(opening, _TOTALS))
    if ends_sheet:
        skipped |= _closing_rows(columns, np.where(skipped, 0, filled))
    if skipped.any():
        sheet.assume("Totals and footer rows are skipped.")
    return piece.only(kept & ~skipped & ~repeats)


def _closing_rows(columns: list[pa.Array], filled: np.ndarray) -> Bools:
    """Lines of prose below the table, and sums that have no label."""
    closing = np.zeros(len(filled), dtype=bool)
    for at in np.flatnonzero(filled)[::-1]:
        cells = [column[at].as_py() or "" for column in columns]
        alone = filled[at] == 1 and cells[0] and not _FIGURE.fullmatch(cells[0])
        prose = alone and (filled[at - 1] == 0 or len(cells[0].split()) > 2 or re.search("[#:(]", cells[0]))
        if not (prose or (filled[at] < len(columns) and _sums_rows_above(columns, at))):
            break
        closing[at] = True
    return closing


def _sums_rows_above(columns: list[pa.Array], at: int) -> bool:
    given = [column for column in columns if column[at].is_valid]
    if not all(_FIGURE.fullmatch(column[at].as_py()) for column in given):
        return False
    numbers = [parse_numbers(column[: at + 1], lambda: "point")[0] for column in given]
    with np.errstate(all="ignore"):
        return all(
            (values[:-1] > 0).sum() > 2 and np.isclose(np.nansum(values[:-1]), values[-1], atol=0)
            for values in numbers
        )
