"""Reads delimited text, packed or not, in the encoding that it was saved in."""

import codecs
import csv
import gzip
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import IO, TextIO, cast

import numpy as np
import pyarrow as pa
import pyarrow.csv

from fleetlife._base.encodings import CODE_PAGES, code_page, marked_encoding
from fleetlife._base.messages import on_files, on_sheets
from fleetlife._ingest.cells.vocabulary import AGE_UNITS
from fleetlife._ingest.layout.grid import HEAD_ROWS, Grid, find_top, grid_piece, grid_sheet, trimmed
from fleetlife._ingest.layout.roles import split_header
from fleetlife._ingest.sources.sheet import MAX_FILE_BYTES, MAX_LINE_CHARACTERS, Piece, Sheet, check_size
from fleetlife._settings.inputs import TableInput

PIECE_CHARACTERS = 1 << 25  # read at a time; a limit on memory
_BLOCK = 1 << 22  # the same in bytes, while the encoding is found
ONE_COLUMN, SPACE, ALIGNED = "\x1f", " ", "  "
# In the order that settles a tie.
_DELIMITERS = ("\t", ";", "|", ",", SPACE, ALIGNED, ONE_COLUMN)
_SPACED_CELL = {SPACE: re.compile(r'"[^"]*"|\S+'), ALIGNED: re.compile(r"\S+(?: \S+)*")}


def text_sheet(path: Path, file: str, settings: TableInput) -> Sheet:
    encoding = detect_encoding(path, file, settings.encoding)
    with _opened(path, file, encoding) as stream:
        lines = list(islice(_lines(stream, file), HEAD_ROWS))
    _check_is_text("".join(lines), file)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", "".join(lines[:5]), re.IGNORECASE):
        raise on_files.web_page(file=file)
    if re.match(r'\s*(\[\s*)?\{\s*"[^"]*"\s*:', "".join(lines[:5])):
        raise on_files.json(file=file)
    delimiter = _delimiter(lines, settings)

    def pieces(sheet: Sheet, skipped: int) -> Iterator[Piece]:
        with _opened(path, file, encoding) as stream:
            list(islice(_records(_lines(stream, file), delimiter), skipped))
            yield from _pieces(sheet, stream, skipped + 1)

    sheet = grid_sheet(file, _head(lines, delimiter), settings, pieces, delimiter=delimiter)
    if encoding in CODE_PAGES and not settings.encoding:
        sheet.note(on_sheets.encoding_guessed(encoding=encoding))
    return sheet


@contextmanager
def _opened(path: Path, file: str, encoding: str) -> Iterator[TextIO]:
    try:
        with io.TextIOWrapper(open_bytes(path), encoding) as stream:
            yield stream
    except UnicodeError:
        raise on_files.wrong_encoding(file=file, encoding=encoding) from None
    except csv.Error:
        raise on_files.open_quote(file=file) from None


def _lines(stream: TextIO, file: str) -> Iterator[str]:
    while line := stream.readline(MAX_LINE_CHARACTERS):
        if len(line) == MAX_LINE_CHARACTERS:
            raise on_files.line_too_long(file=file, limit=MAX_LINE_CHARACTERS)
        yield line


def _check_is_text(text: str, file: str) -> None:
    if "\0" in text:
        raise on_files.not_text(file=file)


def _records(lines: Iterable[str], delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    if cell := _SPACED_CELL.get(delimiter):
        return ([text.strip('"') for text in cell.findall(line)] for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _head(lines: list[str], delimiter: str) -> Grid:
    try:
        return list(_records(lines, delimiter))
    except csv.Error:
        return []


def _delimiter(lines: list[str], settings: TableInput) -> str:
    """The one under which the header is best recognised and as wide as the rows."""

    def fitness(delimiter: str) -> tuple[bool, int, bool]:
        head = _head(lines, delimiter)
        top = find_top(head, settings)
        if delimiter == ONE_COLUMN:
            return _is_one_header(top.cells), top.recognised, True
        # A header of several words is known to be several headers only if some row below splits too.
        known = top.recognised > 1 and (delimiter not in _SPACED_CELL or top.width > 1)
        splits = 2 * sum(len(row) > 1 for row in head) >= sum(map(any, head)) or known
        if delimiter in _SPACED_CELL and any(re.search(r"[;|\t]|,\S", cell) for cell in top.cells):
            splits = False
        is_table = splits and (len(top.cells) or top.width) > 1
        return is_table, top.recognised, len(top.cells) in (0, top.width)

    text = "".join(lines)
    scores = {mark: fitness(mark) for mark in _DELIMITERS if mark in text or mark == ONE_COLUMN}
    best = max(scores, key=scores.__getitem__)
    # "TSN, h" above "1234,5" is one column, though commas would split both evenly.
    if best in (",", SPACE) and scores[ONE_COLUMN][0] and scores[ONE_COLUMN][1] >= max(scores[best][1], 1):
        return ONE_COLUMN
    return best if scores[best][0] else ONE_COLUMN


def _is_one_header(cells: Sequence[str]) -> bool:
    if not cells or re.search(r"[\t;|]|,\S", cells[0]):
        return False
    return "," not in cells[0] or split_header(cells[0])[1] in AGE_UNITS


def _pieces(sheet: Sheet, stream: TextIO, row: int) -> Iterator[Piece]:
    while block := stream.read(PIECE_CHARACTERS):
        block += next(_lines(stream, sheet.file), "")
        _check_is_text(block, sheet.file)
        piece = tidy_piece(sheet, block, row) or _untidy_piece(sheet, block, stream, row)
        row += len(piece.rows)
        yield piece


def tidy_piece(sheet: Sheet, block: str, row: int) -> Piece | None:
    """Return None unless every line is one row with a cell for each header."""
    delimiter = sheet.delimiter
    has_quotes = '"' in block
    if delimiter == ALIGNED or (has_quotes and delimiter == SPACE):
        return None
    if delimiter == SPACE:
        delimiter = "\t"
        block = "\n".join("\t".join(line.split()) for line in block.split("\n"))
    if has_quotes and (f'{delimiter} "' in block or block.count('"') % 2 or re.search(r'(?m)^ +"', block)):
        return None
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(block.encode()),
            pyarrow.csv.ReadOptions(column_names=sheet.headers, use_threads=False, block_size=1 << 30),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(sheet.headers, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != block.count("\n") + (not block.endswith("\n")):
        return None
    cells = {header: table[header].combine_chunks() for header in sheet.headers}
    if not block.isascii() or any(blank in block for blank in " \t\x1a" if blank != delimiter):
        cells = {header: trimmed(column) for header, column in cells.items()}
    return Piece(row + np.arange(len(table)), cells, np.zeros(len(table), dtype=bool))


def _untidy_piece(sheet: Sheet, block: str, stream: TextIO, row: int) -> Piece:
    waiting = io.StringIO(block, newline="\n")
    taken: list[str] = []

    def lines() -> Iterator[str]:
        # A quoted cell may run on past the end of the block.
        for line in chain(waiting, _lines(stream, sheet.file)):
            taken.append(line)
            yield line

    records: Grid = []
    try:
        for record in _records(lines(), sheet.delimiter):
            if len(taken) > 1:
                list(_records(taken, sheet.delimiter, strict=True))
            taken.clear()
            records.append(record)
            if waiting.tell() == len(block):
                break
    except csv.Error:
        raise on_files.open_quote_in_row(file=sheet.label, row=row + len(records)) from None
    piece = grid_piece(sheet.headers, records, row)
    if sheet.delimiter in _SPACED_CELL:
        # Nothing marks an empty cell here, so in a short row any cell may be out of place.
        short = np.array([0 < len(record) < len(sheet.headers) for record in records], dtype=bool)
        return Piece(piece.rows, piece.cells, piece.misaligned | short)
    return piece


def open_bytes(path: Path) -> IO[bytes]:
    with path.open("rb") as stream:
        packed = stream.read(2) == b"\x1f\x8b"
    return cast("IO[bytes]", gzip.open(path)) if packed else path.open("rb")


def _blocks(path: Path, file: str) -> Iterator[bytes]:
    packed, unpacked = path.stat().st_size, 0
    with open_bytes(path) as stream:
        while block := stream.read(_BLOCK):
            unpacked += len(block)
            check_size(file, packed, unpacked, MAX_FILE_BYTES)
            yield block


def detect_encoding(path: Path, file: str, named: str | None) -> str:
    """Reads the whole file, since the one name that is not ASCII may be on its last line."""
    opening = evidence = b""
    is_utf8 = True
    decoder = codecs.getincrementaldecoder("utf-8")()
    for block in _blocks(path, file):
        opening = opening or block[:4096]
        if not block.isascii():
            evidence = evidence if len(evidence) > _BLOCK else evidence + block
            try:
                decoder.decode(block)
            except UnicodeDecodeError:
                is_utf8 = False
    if marked := marked_encoding(opening) or named:
        return marked
    if opening.count(0) > len(opening) / 10:
        return "utf-16-le" if opening[1::2].count(0) > opening[::2].count(0) else "utf-16-be"
    if is_utf8 and not decoder.getstate()[0]:
        return "utf-8"
    return code_page(evidence, file)
