"""Tells the rows of data from repeated headers, totals, averages and footers."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._base.arrays import Bools, Ints
from fleetlife._base.messages import on_files, on_sheets
from fleetlife._ingest.cells.numbers import FIGURE, flags, has_no_value, matching, parse_numbers
from fleetlife._ingest.cells.vocabulary import AVERAGES, STATUSES, TOTALS, TOTALS_IN_NAMES, plain
from fleetlife._ingest.sources.sheet import Piece, Sheet

_TOTAL = rf"(?i)^(({TOTALS})([\s:(].*)?|({TOTALS_IN_NAMES})(\s*[:(]|\s+for\s).*)$"
_LONE_SUMMARY = rf"(?i)^({TOTALS_IN_NAMES}|{AVERAGES}):?$"  # on several rows, it may be a parameter
# "Pump Total" is a subtotal and "Total air temperature probe" a part, which only the figures can show.
_TOTAL_OR_NAME = rf"(?i)^({TOTALS_IN_NAMES})(\s|$)|\s({TOTALS}|{TOTALS_IN_NAMES}):?$"
_SUM_ROUNDING = 1e-3  # relative; a judgement of how far a total of rounded figures may be out
_FEW_ROWS = 4  # a judgement: with fewer values, a row equals some statistic of them by chance
_MOST_STATISTICS = 8  # the closing rows that are not taken to show what a usual row is like
_LARGEST_REPORT = 100_000  # rows; a longer table is not searched for statistics, to save time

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
        sheet.note(on_sheets.totals_skipped(labels=labels))
    return piece.only(kept & ~skipped)


def may_be_totals(piece: Piece, at: Ints) -> Bools:
    """Whether the first filled cell of each of these rows reads like the label of a total."""
    labels = _labels(list(piece.cells.values()), at)
    return matching(labels, _TOTAL) | matching(labels, _TOTAL_OR_NAME)


def _cells_at(columns: TextColumns, at: int) -> list[str]:
    return [column[at].as_py() or "" for column in columns]


def _labels(columns: TextColumns, at: Ints) -> pa.Array:
    return pc.coalesce(*(column.take(at) for column in columns))


def _headings(sheet: Sheet, piece: Piece) -> Bools:
    """The header as each page repeats it, and the row of column numbers that forms put below it."""
    columns = list(piece.cells.values())
    headers = pa.array(sheet.headers)
    found = flags(pc.is_in(columns[0], headers)).copy()
    if found.any():
        cells = {header: column.filter(found) for header, column in piece.cells.items()}
        named = np.sum([flags(pc.is_in(column, headers)) for column in cells.values()], axis=0)
        in_place = np.sum([flags(pc.equal(column, header)) for header, column in cells.items()], axis=0)
        is_header = 2 * named > len(headers) - len(sheet.unnamed)
        if len(reordered := piece.rows[found][is_header & (in_place < named)]):
            raise on_files.second_table(file=sheet.label, row=reordered[0])
        found[found] = is_header
    for at in [0, *(np.flatnonzero(found) + 1).tolist()]:
        if at < len(found) and _numbers_columns(columns, at):
            found[at] = True
            sheet.note(on_sheets.column_numbers_skipped())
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
    adds_up = np.ones(len(at), dtype=bool)
    figures = np.zeros(len(at), int)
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
    statistics = _statistics(columns, np.flatnonzero(filled))
    for at in np.flatnonzero(filled)[::-1]:
        cells = _cells_at(columns, at)
        label = next(filter(None, cells))
        if FIGURE.fullmatch(label):
            is_sum = filled[at] < len(cells) and _all_figures(cells)
            closing[at] = is_sum and _sum_up(columns, np.array([at]), labelled=False)[0]
        else:
            closing[at] = _is_summary(columns, at, label) or _is_footer(cells, after_gap=filled[at - 1] == 0)
        closing[at] |= at in statistics
        if not closing[at]:
            break
    return closing


@np.errstate(all="ignore")  # a cell may be infinite
def _statistics(columns: TextColumns, rows: Ints) -> set[int]:
    """Closing rows that are unlike the others and hold their sum, mean or the like, under any label."""
    if not _FEW_ROWS < len(rows) <= _LARGEST_REPORT:
        return set()
    usual = rows[: max(len(rows) - _MOST_STATISTICS, _FEW_ROWS)]
    blank, nameless = np.zeros((2, len(columns[0])), dtype=bool)
    for column in columns:
        has_digit = matching(column, "[0-9]")
        if column.take(usual).null_count == 0:
            blank |= flags(column.is_null())
        if has_digit[usual].all():
            nameless |= flags(column.is_valid()) & ~has_digit & ~has_no_value(column)
    blank &= ~matching(columns[0], "[0-9]")
    last_unit = np.flatnonzero(~(blank | nameless)[rows]).max(initial=-1)
    data, closing = rows[: last_unit + 1], rows[last_unit + 1 :]
    found: set[int] = set()
    for column in columns if len(closing) and len(data) >= _FEW_ROWS else ():
        values = parse_numbers(column, lambda: "point", clock=True)[0]
        if len(np.unique(own := values[data][np.isfinite(values[data])])) < _FEW_ROWS:
            continue
        for at in closing[np.isfinite(values[closing])]:
            is_labelled = nameless[at] and STATUSES.keys().isdisjoint(map(plain, _cells_at(columns, at)))
            rounding = 0.5 * 10.0 ** -len("".join(re.findall(r"[.,]([0-9]+)$", column[at].as_py())))
            # A unit's own figure may well equal another's, or lie near the mean of a narrow spread.
            figures = [own.sum()]
            if is_labelled or own.std() > 100 * rounding:
                figures.append(own.mean())
            if is_labelled:
                figures += [own.min(), own.max(), np.median(own), own.std(), own.std(ddof=1), len(own)]
            if np.isclose(figures, values[at], rtol=1e-9, atol=rounding).any():
                found.add(at)
    return found


def _is_summary(columns: TextColumns, at: int, label: str) -> bool:
    if re.match(_LONE_SUMMARY, label):
        return all(pc.index(column[:at], label).as_py() < 0 for column in columns)
    return bool(re.match(_TOTAL, label))


def _is_footer(cells: list[str], after_gap: bool) -> bool:
    if not any(cells[1:]):
        return (
            after_gap
            or (len(cells[0].split()) > 2 and not cells[0][0].isdigit())
            or bool(re.search("[#:(]", cells[0]))
        )
    is_signed = any("___" in cell for cell in cells) and not any(map(FIGURE.fullmatch, cells))
    return is_signed or cells[0].endswith(":")
