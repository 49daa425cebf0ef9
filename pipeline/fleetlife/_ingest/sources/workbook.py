"""Reads the sheets of .xlsx, .xls and .ods workbooks as grids of text."""

import io
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_files, on_names
from fleetlife._ingest.cells.numbers import unambiguous
from fleetlife._ingest.cells.vocabulary import UNCALCULATED
from fleetlife._ingest.layout.grid import HEAD_ROWS, Grid, grid_piece, grid_sheet
from fleetlife._ingest.sources.gaps import Gaps, as_numbered, without_gaps
from fleetlife._ingest.sources.sheet import MAX_WORKBOOK_BYTES, Piece, Sheet, check_size
from fleetlife._ingest.sources.shown_cells import (
    Merges,
    ShownCells,
    hours_and_minutes,
    ods_merges,
    scan_archive,
)
from fleetlife._settings.inputs import TableInput

Opened = dict[str, Sheet | FleetlifeError]  # each sheet that has cells, or why it holds no table

_ISO_DURATION = re.compile(r"PT([0-9]+)H([0-9]+)M([0-9.]+)S")  # as .ods keeps one of a day or more


class _Survey(NamedTuple):
    """What the reader would leave out or choke on, by sheet."""

    copy: io.BytesIO | None  # to read in the file's place
    shown: dict[str, ShownCells]
    merges: dict[str, Merges]
    gaps: dict[str, Gaps]


def _surveyed(path: Path, file: str) -> _Survey:
    with zipfile.ZipFile(path) as archive:
        shown = scan_archive(archive, file, path.stat().st_size)
        copy, gaps = without_gaps(archive, file)
        if copy is None:
            return _Survey(copy=None, shown=shown, merges=ods_merges(archive), gaps={})
    with zipfile.ZipFile(copy) as archive:
        survey = _Survey(copy, scan_archive(archive, file, len(copy.getbuffer())), ods_merges(archive), gaps)
    copy.seek(0)
    return survey


def workbook_sheets(path: Path, file: str, settings: TableInput) -> Opened:
    check_size(file, path.stat().st_size, path.stat().st_size, MAX_WORKBOOK_BYTES)
    with _refusing_damage(file), path.open("rb") as stream:
        survey = _Survey(copy=None, shown={}, merges={}, gaps={})
        if zipfile.is_zipfile(path):
            survey = _surveyed(path, file)
        else:
            _try_in_subprocess(path, file)
        book = CalamineWorkbook.from_filelike(survey.copy or stream)
        names = _wanted(book, file, settings)
        grids = {
            name: _grid(book.get_sheet_by_name(name), survey.shown.get(name, {}), survey.merges.get(name, []))
            for name in names
        }
    sheets: Opened = {}
    for name in filter(grids.get, names):
        try:
            label = name if len(book.sheet_names) > 1 else ""
            sheets[name] = _sheet(file, label, grids[name], survey.gaps.get(name, []), settings)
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
        raise on_files.damaged_workbook(file=file, cause=str(error)) from None


def _try_in_subprocess(path: Path, file: str) -> None:
    script = Path(__file__).with_name("xls_trial.py")
    with path.open("rb") as stream:
        trial = subprocess.run([sys.executable, "-P", script], stdin=stream, capture_output=True, check=False)
    if trial.returncode:
        raise on_files.damaged_workbook(file=file, cause="")


def _wanted(book: CalamineWorkbook, file: str, settings: TableInput) -> list[str]:
    for name in settings.sheets:
        if name not in book.sheet_names:
            cure = on_names.suggestion(name, book.sheet_names)
            raise on_files.unknown_sheet(file=file, name=name, suggestion=cure)
    return list(settings.sheets) or [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _grid(sheet: CalamineSheet, shown: ShownCells, merges: Merges) -> Grid:
    grid = [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    for (line, place), text in shown.items():
        # Formulas are often copied down below the data.
        if text != UNCALCULATED or (line < len(grid) and any(grid[line])):
            grid[line] += [""] * (place + 1 - len(grid[line]))
            grid[line][place] = text
    # A cell merged downwards holds for every row that it spans.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or merges:
        for row in grid[top + 1 : bottom + 1]:
            row[left : left + 1] = grid[top][left : left + 1]
    return grid if any(map(any, grid)) else []


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return unambiguous(cell)
    if isinstance(cell, timedelta):
        return hours_and_minutes(cell)
    if isinstance(cell, str) and cell.startswith("PT") and (found := _ISO_DURATION.fullmatch(cell)):
        return hours_and_minutes(
            timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3]))
        )
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def _sheet(file: str, name: str, grid: Grid, gaps: Gaps, settings: TableInput) -> Sheet:
    def pieces(sheet: Sheet, skipped: int) -> Iterator[Piece]:
        # Cells cannot slip sideways in a workbook, so any beyond the header are remarks.
        piece = grid_piece(sheet.headers, [row[: len(sheet.headers)] for row in grid[skipped:]], skipped + 1)
        yield replace(piece, rows=as_numbered(piece.rows, gaps))

    return grid_sheet(file, grid[:HEAD_ROWS], settings, pieces, name)
