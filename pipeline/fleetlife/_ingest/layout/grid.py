"""Finds the table in a grid of text: its header, which may have titles above it and several tiers."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, pairwise, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._base.messages import on_files, on_sheets
from fleetlife._ingest.cells.dates import header_day
from fleetlife._ingest.cells.measures import measure
from fleetlife._ingest.cells.numbers import FIGURE, rising_figures
from fleetlife._ingest.cells.vocabulary import AGE_UNITS, KINDS_OF_CELL, NO_VALUE, plain
from fleetlife._ingest.layout.roles import match, names_a_thing, roles_named
from fleetlife._ingest.layout.summary_rows import data_rows
from fleetlife._ingest.sources.sheet import Piece, Sheet, check_columns, distinct_headers
from fleetlife._settings.inputs import TableInput

# How far to look for the header. These are judgements of how long titles get, and they limit the time.
HEAD_ROWS = 200  # the rows that show what the data looks like
_TITLE_ROWS = 50  # the rows that may be the header
_FIGURES_IN_TITLES = 5  # the rows of a title that may look like data
_UNIT = re.compile(r"\[.+\]|\(.+\)|%|-+")
_BLANKS = " \t\r\n\x1a\xa0\u2009\u200b\u202f\ufeff"

Grid = list[list[str]]


@dataclass(frozen=True)
class Top:
    """How a table begins."""

    skipped: int = 0  # rows down to and including the header, and any row of units below it
    cells: Sequence[str] = ()  # of the header; empty where there is none
    width: int = 0  # of a usual row
    recognised: int = 0  # a score: how many of the header's cells are known
    units: tuple[str, ...] = ()  # of measure, from a row below the header


def find_top(head: Grid, settings: TableInput) -> Top:
    rows = {number: cells for number, row in enumerate(head) if (cells := _without_blank_end(row))}
    if not rows:
        return Top()
    shapes = {number: _figures_at(cells) for number, cells in rows.items()}
    usual = Counter(shape for shape in reversed(shapes.values()) if shape).most_common(1)
    width = Counter(len(cells) for cells in reversed(rows.values())).most_common(1)[0][0]
    named = set(map(plain, settings.named_headers))

    @cache
    def recognised(number: int) -> int:
        return len(roles_named(rows[number])) + sum(plain(cell) in named for cell in rows[number])

    def header_rank(number: int) -> tuple[int, int, int]:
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
    if top := _times_as_headers(rows, shapes, width):
        return top
    if not above:
        return Top(width=max(map(len, rows.values())))
    best = max(above, key=header_rank)
    below = rows[best + 1] if best + 1 in above else []
    if usual and (cells := _repeating_tiers(rows, shapes, above[-1])):
        return Top(above[-1] + 1, cells, width, len(roles_named(cells)))
    if usual and _is_row_of_units(below, usual[0][0]):
        pairs = zip_longest(rows[best], below, fillvalue="")
        cells = [
            f"{name}, {unit.strip('[()]')}" if plain(unit) in AGE_UNITS else name for name, unit in pairs
        ]
        units = tuple(unit.strip("[()]") if unit.strip("-") else "" for unit in below)
        return Top(best + 2, cells, width, recognised(best), units)
    if below and not shapes[best + 1] and (cells := _two_tiers(rows[best], below)):
        return Top(best + 2, cells, width, len(roles_named(cells)))
    # Cells that are merged downwards can make the lower tier the better header.
    upper = rows[best - 1] if best - 1 in above and rows[best - 1][0] == rows[best][0] else []
    if upper and len(roles_named(cells := _two_tiers(upper, rows[best]))) >= max(recognised(best), 1):
        return Top(best + 1, cells, width, len(roles_named(cells)))
    return Top(best + 1, rows[best], width, recognised(best))


def _times_as_headers(
    rows: dict[int, list[str]], shapes: dict[int, tuple[int, ...]], width: int
) -> Top | None:
    """Return the first row with figures as the header, if they are ages or dates that rise along it."""
    number = next((number for number in rows if len(shapes[number]) > 1), None)
    if number is None or not (below := [rows[later] for later in rows if later > number]):
        return None
    cells = rows[number]
    start = shapes[number][0]
    if not start or shapes[number] != tuple(range(start, len(cells))) or len(cells) < width:
        return None
    days = [header_day(cell) for cell in cells[start:]]
    dated = None not in days and not any(
        header_day(cell) for row in below[:3] for cell in row[start:] if cell
    )
    times = np.array(days) if dated else rising_figures(cells[start:])[0]
    over = rows.get(number - 1, [])
    labels = [own or other for own, other in zip_longest(cells[:start], over[:start], fillvalue="")]
    stands_out = not over and len(below) > 1 and all(re.search("[0-9]", row[0]) for row in below[:5])
    names_units = (
        match(labels[0], "unit")
        or names_a_thing(labels[0])
        or (stands_out and not dated and (times % 1 == 0).all())
    )
    is_header = dated or (names_units and not re.search("[0-9]", labels[0]) and len(over) < width)
    if not (is_header and (times[1:] > times[:-1]).all()):
        return None
    # "Hours" above the ages is their unit.
    unit = "".join(f" {cell}" for cell in over[start : start + 1] if plain(cell) in AGE_UNITS and not dated)
    return Top(number + 1, [*labels, *(cell + unit for cell in cells[start:])], width, recognised=2)


def _repeating_tiers(rows: dict[int, list[str]], shapes: dict[int, tuple[int, ...]], last: int) -> list[str]:
    """Return the joined headers if the rows above tell apart names that the lowest repeats, or else []."""
    cells = rows[last]
    joined = False
    for number in range(last - 1, last - 3, -1):
        upper = rows.get(number, [])
        twice = {cell for cell, times in Counter(cells).items() if cell and times > 1}
        if not any(upper[1:]) or shapes[number] or not (twice or (joined and not all(cells[:1]))):
            break
        pairs = list(zip_longest(upper, cells, fillvalue=""))
        groups = [next(filter(None, upper[place::-1]), "") for place in range(len(pairs))]
        spans = [
            (place + 1 < len(pairs) and not pairs[place + 1][0]) or not over
            for place, (over, _) in enumerate(pairs)
        ]
        if not joined and not any(
            span and under in twice for span, (_, under) in zip(spans, pairs, strict=True)
        ):
            break
        cells = [
            f"{group} {under}".strip() if under in twice and under != over else under or over
            for (over, under), group in zip(pairs, groups, strict=True)
        ]
        joined = True
    return cells if joined else []


def _is_row_of_units(cells: list[str], figures: tuple[int, ...]) -> bool:
    """Whether the row has units above the columns of figures. With any name in it, it is bad data."""
    filled = {place: cell for place, cell in enumerate(cells) if cell}
    units = {place for place, cell in filled.items() if measure(cell) or _UNIT.fullmatch(cell)}
    kinds = {place for place, cell in filled.items() if plain(cell) in KINDS_OF_CELL}
    return bool(units & set(figures)) and filled.keys() <= units | kinds | set(figures)


def _two_tiers(upper: list[str], lower: list[str]) -> list[str]:
    """Return the joined headers if some cells of the upper row span several of the lower, or else []."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    continued = [bool(under and not over) for over, under in pairs]
    if continued[0] or not any(continued):
        return []
    cells = []
    group = ""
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
        top = Top(width=top.width)
        cells = [*settings.header, *[""] * (top.width - len(settings.header))]
    elif not cells and top.width == 1:
        cells = ["column_1"]
    elif not top.width:
        raise on_files.empty(file=file)
    elif not cells and roles_named(opening := next(filter(any, head))) and _figures_at(opening)[1:]:
        raise on_files.figures_in_header(file=file, headers=opening)
    elif not cells:
        raise on_files.no_header(file=file)
    # What pandas calls a row index that had no header.
    cells = ["" if re.fullmatch(r"Unnamed: \d+", cell) else cell for cell in cells]
    headers = distinct_headers(cells)
    unnamed = [header for header, cell in zip(headers, cells, strict=True) if not (cell or settings.header)]

    def read(sheet: Sheet) -> Iterator[Piece]:
        for piece, following in pairwise(chain(pieces(sheet, top.skipped), [None])):
            if piece:
                yield data_rows(sheet, piece, ends_sheet=following is None)

    sheet = Sheet(
        file,
        headers,
        read,
        name=name,
        delimiter=delimiter,
        unnamed=frozenset(unnamed),
        units=dict(zip(headers, top.units, strict=False)),
        top_rows=top.skipped,
    )
    if any(map(_without_blank_end, head[: max(top.skipped - 1, 0)])):
        sheet.note(on_sheets.titles_skipped(rows=top.skipped))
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
