"""Finds the table in a grid of text: the header below any titles, and the data among totals and footers."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._errors import FileRefusal, FleetlifeError
from fleetlife._findings import on_input
from fleetlife._settings.inputs import TableInput
from fleetlife._wording import quoted
from fleetlife.ingest._layout import roles_named
from fleetlife.ingest._numbers import FIGURE, flags, matching, parse_numbers
from fleetlife.ingest._sheet import Piece, Sheet, check_columns, distinct_headers
from fleetlife.ingest._vocabulary import AGE_UNITS, AVERAGES, NO_VALUE, TOTALS, TOTALS_IN_NAMES, plain
from fleetlife.models._arrays import Bools, Ints

HEAD_ROWS, _TITLE_ROWS = 200, 50
_FIGURES_IN_TITLES = 5
_UNIT = re.compile(r"\[.+\]|\(.+\)|%|-+")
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
    named = set(map(plain, settings.named_headers))

    def recognised(number: int) -> int:
        return len(roles_named(rows[number])) + sum(plain(cell) in named for cell in rows[number])

    def likeness(number: int) -> tuple[int, int, int]:
        words = sum(cell.lower() not in NO_VALUE for cell in rows[number] if cell) - len(shapes[number])
        return recognised(number), words, number if usual else -number

    like_data = [number for number in rows if usual and shapes[number] == usual[0][0]]
    data_start = next(iter(like_data), len(head))
    # "Report date:, 30.06.2026" looks like a row of data, but a better header follows it.
    so_far = max((recognised(number) for number in rows if number < data_start), default=0)
    for before, after in pairwise(like_data[: _FIGURES_IN_TITLES + 1]):
        between = [number for number in range(before, after) if number in rows and not shapes[number]]
        if (score := max(map(recognised, between), default=0)) > max(so_far, 1):
            data_start, so_far = after, score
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
    if below and not shapes[best + 1] and (cells := _two_tiers(rows[best], below)):
        return Top(best + 2, cells, width, len(roles_named(cells)))
    return Top(best + 1, rows[best], width, recognised(best))


def _is_row_of_units(cells: list[str], figures: tuple[int, ...]) -> bool:
    """Units above the columns of figures, and no names: a bad first row of data has those."""
    filled = {place: cell for place, cell in enumerate(cells) if cell}
    units = {place for place, cell in filled.items() if plain(cell) in AGE_UNITS or _UNIT.fullmatch(cell)}
    return bool(units & set(figures)) and filled.keys() <= units | set(figures)


def _two_tiers(upper: list[str], lower: list[str]) -> list[str]:
    """The headers, if some of the upper row span several of the lower; else nothing."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    continued = [bool(under and not over) for over, under in pairs]
    if continued[0] or not any(continued):
        return []
    cells, group = [], ""
    for (over, under), continues, spans in zip(pairs, continued, [*continued[1:], False], strict=True):
        group = over or group
        if under and (continues or spans):
            # Any unit stays last: "Hours, h" above "total" is "Hours total, h".
            name = re.split(r"\s*[,(\[]", group)[0]
            joined = f"{name} {under}{group[len(name) :]}"
            stands_alone = roles_named([under]) and not roles_named([joined])
            cells.append(under if stands_alone else joined)
        elif under in ("", over):
            cells.append(over)
        else:
            return []
    return cells


def _without_blank_end(row: list[str]) -> list[str]:
    cells = [cell.strip(_BLANKS) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _figures_at(cells: list[str]) -> tuple[int, ...]:
    return tuple(place for place, cell in enumerate(cells) if FIGURE.fullmatch(cell))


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
        raise FileRefusal(file, "is empty. Export it again, or take it away.")
    elif not cells and roles_named(opening := next(filter(any, head))) and _figures_at(opening)[1:]:
        raise NoHeaderError(
            f"{file}: the headers {quoted(opening, 4)} are partly figures. If they are ages or dates, give "
            "each reading a row of unit, age and value. If this row is data, set `header: [unit, age]`."
        )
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
                yield data_rows(sheet, piece, ends_sheet=following is None)

    sheet = Sheet(file, headers, read, name, delimiter, frozenset(unnamed))
    if any(map(_without_blank_end, head[: max(top.skipped - 1, 0)])):
        sheet.note(on_input.titles_skipped(top.skipped))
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


_TOTAL = rf"(?i)^(({TOTALS})([\s:(].*)?|({TOTALS_IN_NAMES})(\s*[:(]|\s+for\s).*)$"
_LONE_SUMMARY = rf"(?i)^({TOTALS_IN_NAMES}|{AVERAGES}):?$"  # on several rows, it may be a parameter
# "Pump Total" is a subtotal and "Total air temperature probe" a part, which only the figures can show.
_TOTAL_OR_NAME = rf"(?i)^({TOTALS_IN_NAMES})(\s|$)|\s({TOTALS}|{TOTALS_IN_NAMES}):?$"
_SUM_ROUNDING = 1e-3

TextColumns = list[pa.Array]


def data_rows(sheet: Sheet, piece: Piece, ends_sheet: bool) -> Piece:
    columns = list(piece.cells.values())
    filled = np.full(len(piece.rows), len(columns))
    for column in columns:
        if column.null_count:
            filled -= flags(column.is_null())
    headings = _headings(sheet, piece)
    kept = ((filled > 0) | piece.misaligned) & ~headings
    filled[headings] = 0
    skipped = _closing_rows(columns, filled) if ends_sheet else np.zeros_like(kept)
    # Full rows are looked at only in a table that ends like a report, so plain exports pay nothing.
    is_report = skipped.any() or matching(_labels(columns, np.flatnonzero(kept)[-1:]), _TOTAL_OR_NAME).any()
    suspects = np.flatnonzero(kept & ((filled < len(columns)) | is_report))
    skipped[_totals(columns, suspects)] = True
    if skipped.any():
        labels = _labels(columns, np.flatnonzero(skipped)).unique().to_pylist()
        sheet.note(on_input.totals_skipped(labels))
    return piece.only(kept & ~skipped)


def _cells_at(columns: TextColumns, at: int) -> list[str]:
    return [column[at].as_py() or "" for column in columns]


def _labels(columns: TextColumns, at: Ints) -> pa.Array:
    return pc.coalesce(*(column.take(at) for column in columns))


def _headings(sheet: Sheet, piece: Piece) -> Bools:
    """The header as each page repeats it, and the row of column numbers that forms put below it."""
    columns, headers = list(piece.cells.values()), pa.array(sheet.headers)
    found = flags(pc.is_in(columns[0], headers)).copy()
    if found.any():
        cells = {header: column.filter(found) for header, column in piece.cells.items()}
        named = np.sum([flags(pc.is_in(column, headers)) for column in cells.values()], axis=0)
        in_place = np.sum([flags(pc.equal(column, header)) for header, column in cells.items()], axis=0)
        is_header = 2 * named > len(headers) - len(sheet.unnamed)
        if len(reordered := piece.rows[found][is_header & (in_place < named)]):
            raise sheet.refusal(
                "a second table begins here, with its columns in another order. Give it a file of its own.",
                reordered[0],
            )
        found[found] = is_header
    for at in [0, *(np.flatnonzero(found) + 1).tolist()]:
        if at < len(found) and _numbers_columns(columns, at):
            found[at] = True
            sheet.note(on_input.column_numbers_skipped())
    return found


def _numbers_columns(columns: TextColumns, at: int) -> bool:
    cells = [cell for cell in _cells_at(columns, at) if cell]
    if len(cells) < 3 or cells != [str(number + 1) for number in range(len(cells))]:
        return False
    # In a narrow table of nothing but figures, 1, 2, 3 may well be data.
    return len(cells) > 3 or (at + 1 < len(columns[0]) and not _all_figures(_cells_at(columns, at + 1)))


def _all_figures(cells: list[str]) -> bool:
    return all(FIGURE.fullmatch(cell) for cell in cells if cell)


def _totals(columns: TextColumns, suspects: Ints) -> Ints:
    labels = _labels(columns, suspects).dictionary_encode()
    label = labels.indices.fill_null(-1).to_numpy()
    sure, possible = (
        np.append(matching(labels.dictionary, pattern), False)[label] for pattern in (_TOTAL, _TOTAL_OR_NAME)
    )
    if (possible & ~sure).any():
        possible |= sure
        names = label[possible][~_sum_up(columns, suspects[possible], labelled=True)]
        sure |= possible & ~np.isin(label, names)
    return suspects[sure]


def _sum_up(columns: TextColumns, at: Ints, labelled: bool) -> Bools:
    """Whether each of these rows holds only sums or counts of the other rows: all above it, or its group."""
    is_data = np.ones(len(columns[0]), dtype=bool)
    is_data[at] = False
    adds_up, figures = np.ones(len(at), dtype=bool), np.zeros(len(at), int)
    label_ahead = np.full(len(at), labelled)
    for column in columns:
        given = flags(column.take(at).is_valid())
        given, label_ahead = given & ~label_ahead, label_ahead & ~given
        if (given & adds_up).any():
            adds_up &= ~given | _is_sum(column, at, is_data, labelled)
        figures += given
    return adds_up & (figures > 0)


def _is_sum(column: pa.Array, at: Ints, is_data: Bools, labelled: bool) -> Bools:
    found = np.zeros(len(at), dtype=bool)
    counts = np.cumsum(is_data & flags(column.is_valid()))[at]
    for decimal in (lambda: "point", lambda: "comma"):
        values, _ = parse_numbers(column, decimal, clock=True)
        with np.errstate(all="ignore"):
            sums = np.nancumsum(np.where(is_data, values, 0))[at]
            if not labelled:
                found |= np.isclose(sums, values[at], atol=0) & (np.cumsum(values > 0)[at] > 3)
                continue
            for total in (sums, counts, np.diff(sums, prepend=0), np.diff(counts, prepend=0)):
                found |= np.isclose(total, values[at], rtol=_SUM_ROUNDING, atol=0) & (counts > 0)
    return found


def _closing_rows(columns: TextColumns, filled: Ints) -> Bools:
    """The totals, averages, prose and signatures below the table."""
    closing = np.zeros(len(filled), dtype=bool)
    for at in np.flatnonzero(filled)[::-1]:
        cells = _cells_at(columns, at)
        label = next(filter(None, cells))
        if FIGURE.fullmatch(label):
            is_sum = filled[at] < len(cells) and _all_figures(cells)
            closing[at] = is_sum and _sum_up(columns, np.array([at]), labelled=False)[0]
        else:
            closing[at] = _is_summary(columns, at, label) or _is_footer(cells, after_gap=filled[at - 1] == 0)
        if not closing[at]:
            break
    return closing


def _is_summary(columns: TextColumns, at: int, label: str) -> bool:
    if re.match(_LONE_SUMMARY, label):
        return all(pc.index(column[:at], label).as_py() < 0 for column in columns)
    return bool(re.match(_TOTAL, label))


def _is_footer(cells: list[str], after_gap: bool) -> bool:
    if not any(cells[1:]):
        return after_gap or len(cells[0].split()) > 2 or bool(re.search("[#:(]", cells[0]))
    is_signed = any("___" in cell for cell in cells) and not any(map(FIGURE.fullmatch, cells))
    return is_signed or cells[0].endswith(":")
