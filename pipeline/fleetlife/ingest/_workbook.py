"""Reads the sheets of .xlsx, .xls and .ods workbooks as grids of text."""

import posixpath
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fleetlife._errors import FileRefusal, FleetlifeError, unknown_name
from fleetlife._settings.inputs import TableInput
from fleetlife.ingest._grid import HEAD_ROWS, Grid, grid_piece, grid_sheet
from fleetlife.ingest._numbers import unambiguous
from fleetlife.ingest._sheet import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, Piece, Sheet, check_size

Opened = dict[str, Sheet | FleetlifeError]  # each sheet that has cells, or why it holds no table

ErrorCells = dict[tuple[int, int], str]  # by row and column, from 0


def workbook_sheets(path: Path, file: str, settings: TableInput) -> Opened:
    check_size(file, path.stat().st_size, path.stat().st_size, MAX_WORKBOOK_BYTES)
    with _refusing_damage(file), path.open("rb") as stream:
        errors: dict[str, ErrorCells] = {}
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                errors = scan_archive(archive, file, path.stat().st_size)
        else:
            _try_apart(path)
        book = CalamineWorkbook.from_filelike(stream)
        names = _wanted(book, file, settings)
        grids = {name: _grid(book.get_sheet_by_name(name), errors.get(name, {})) for name in names}
    sheets: Opened = {}
    for name in filter(grids.get, names):
        try:
            sheets[name] = _sheet(file, name if len(book.sheet_names) > 1 else "", grids[name], settings)
        except FleetlifeError as refusal:
            sheets[name] = refusal
    return sheets


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        yield
    except (FleetlifeError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    # On some damage the reader panics, and a Rust panic is not an Exception.
    except BaseException as error:
        raise FileRefusal(
            file,
            f"cannot be read as a workbook ({error}). If it is damaged, protected by a password or "
            "an archive of other files, save the table again as .xlsx or CSV.",
        ) from None


def _try_apart(path: Path) -> None:
    script = Path(__file__).with_name("_trial.py")
    with path.open("rb") as stream:
        trial = subprocess.run([sys.executable, "-P", script], stdin=stream, capture_output=True, check=False)
    if trial.returncode:
        raise ValueError("its structure is not understood")


def _wanted(book: CalamineWorkbook, file: str, settings: TableInput) -> list[str]:
    for name in settings.sheets:
        if name not in book.sheet_names:
            raise FileRefusal(file, f"{unknown_name('sheet', name, book.sheet_names)}")
    return list(settings.sheets) or [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _grid(sheet: CalamineSheet, errors: ErrorCells) -> Grid:
    grid = [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    for (line, place), text in errors.items():
        grid[line][place] = text
    # A cell merged downwards holds for every row that it spans.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in grid[top + 1 : bottom + 1]:
            row[left : left + 1] = grid[top][left : left + 1]
    return grid if any(map(any, grid)) else []


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return unambiguous(cell)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def _sheet(file: str, name: str, grid: Grid, settings: TableInput) -> Sheet:
    def pieces(sheet: Sheet, skipped: int) -> Iterator[Piece]:
        # Cells cannot slip sideways in a workbook, so any beyond the header are remarks.
        yield grid_piece(sheet.headers, [row[: len(sheet.headers)] for row in grid[skipped:]], skipped + 1)

    return grid_sheet(file, grid[:HEAD_ROWS], settings, pieces, name)


_FAR_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{2,})(\d+)"[^>]*(?<!/)>')
_LAST_CELL = re.compile(rb'(?s).*<(?:\w+:)?c r="[A-Z]+(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*(?<!/)>'
    rb"(?:<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?<(?:\w+:)?v>([^<]+)<"
)
_LONGEST_CELL = 10_000


def scan_archive(archive: zipfile.ZipFile, file: str, packed: int) -> dict[str, ErrorCells]:
    """Refuses a workbook past the limits. Gives each sheet's errors, which the reader takes for blanks."""
    check_size(file, packed, sum(member.file_size for member in archive.infolist()), MAX_WORKBOOK_BYTES)
    found: dict[str, ErrorCells] = {}
    for member in archive.namelist():
        # A sheet of at most 26 columns cannot reach the limit, and counts as nothing.
        columns = rows = 0
        for block in _blocks(archive, member):
            columns = max([columns, *map(_column, {letters for letters, _ in _FAR_CELL.findall(block)})])
            if last := _LAST_CELL.match(block):
                rows = max(rows, int(last[1]))
            for letters, row, text in _ERROR_CELL.findall(block) if b' t="e"' in block else ():
                found.setdefault(member, {})[int(row) - 1, _column(letters) - 1] = text.decode()
        if columns * rows > MAX_SHEET_CELLS:
            raise FileRefusal(
                file,
                f"a sheet spans more than {MAX_SHEET_CELLS:,} cells, which is the limit. "
                "Delete stray cells far from the table, or save it as CSV.",
            )
    return {name: found.get(member, {}) for name, member in _sheet_members(archive)} if found else {}


def _blocks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """They overlap, so that each cell is whole in one of them."""
    tail = b""
    with archive.open(member) as stream:
        while block := stream.read(1 << 24):
            yield tail + block
            tail = block[-_LONGEST_CELL:]


def _column(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(letters[::-1]))


def _sheet_members(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        yield sheet.attrib["name"], posixpath.join("/xl", targets[link]).lstrip("/")
