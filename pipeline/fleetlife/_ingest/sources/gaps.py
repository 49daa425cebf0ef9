"""Closes long runs of blank rows in a workbook. Its reader would hold every cell of them in memory."""

import html
import io
import re
import zipfile
from collections.abc import Iterator

import numpy as np

from fleetlife._base.arrays import Ints
from fleetlife._ingest.sources.shown_cells import blocks, check_span, sheet_members

# A run of blank rows is cut to this many, which still sets what follows apart from the table.
_KEPT = 1000
_ROW = re.compile(rb'<(?:\w+:)?row\b[^>]*? r="(\d+)"')
_PLACES = re.compile(rb'(<(?:\w+:)?(?:row|c|mergeCell|dimension)\b[^>]*? r(?:ef)?=")([A-Z0-9:]+)')
_ODS_TABLE = re.compile(rb'(?s)<table:table [^>]*?table:name="([^"]*)".*?</table:table>')
_ODS_ROW = re.compile(rb"(?s)<table:table-row\b([^>]*?)(?:/>|>(.*?)</table:table-row>)")
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b([^>]*)>")
_ODS_LONG_RUN = re.compile(rb'rows-repeated="\d{4,}"')

Gaps = list[tuple[int, int]]  # the first row after each, as it is numbered now, and the rows taken out


def without_gaps(archive: zipfile.ZipFile, file: str) -> tuple[io.BytesIO | None, dict[str, Gaps]]:
    """A copy of the workbook, or None where it needs none; and each sheet's gaps."""
    changed = list((_ods_sheets if "content.xml" in archive.namelist() else _xlsx_sheets)(archive, file))
    if not changed:
        return None, {}
    copy = io.BytesIO()
    contents = {member: content for member, content, _ in changed}
    with zipfile.ZipFile(copy, "w") as written:
        for member in archive.namelist():
            written.writestr(member, contents.get(member) or archive.read(member))
    return copy, {name: found for _, _, gaps in changed for name, found in gaps.items()}


def as_numbered(rows: Ints, gaps: Gaps) -> Ints:
    """Return the rows' numbers from before the gaps were closed, as the user sees them."""
    starts, dropped = np.array([(0, 0), *gaps]).T
    return rows + dropped.cumsum()[np.searchsorted(starts, rows, side="right") - 1]


def _xlsx_sheets(archive: zipfile.ZipFile, file: str) -> Iterator[tuple[str, bytes, dict[str, Gaps]]]:
    if "xl/workbook.xml" not in archive.namelist():
        return
    for name, member in sheet_members(archive):
        found = [row for block in blocks(archive, member) for row in _ROW.findall(block)]
        used = np.unique(np.array([b"0", *found]).astype(np.int64))
        dropped = np.maximum(np.diff(used, prepend=0) - 1 - _KEPT, 0)
        if dropped.any():
            now = used - dropped.cumsum()
            gaps = list(zip(now[dropped > 0].tolist(), dropped[dropped > 0].tolist(), strict=True))
            yield member, _renumbered(archive.read(member), used, now), {name: gaps}


def _renumbered(sheet: bytes, before: Ints, now: Ints) -> bytes:
    numbers = {b"%d" % old: b"%d" % new for old, new in zip(before.tolist(), now.tolist(), strict=True)}

    def number(old: re.Match[bytes]) -> bytes:
        return numbers.get(old[0]) or b"%d" % np.interp(int(old[0]), before, now)

    return _PLACES.sub(lambda found: found[1] + re.sub(rb"\d+", number, found[2]), sheet)


def _ods_sheets(archive: zipfile.ZipFile, file: str) -> Iterator[tuple[str, bytes, dict[str, Gaps]]]:
    if not any(map(_ODS_LONG_RUN.search, blocks(archive, "content.xml"))):
        return
    gaps: dict[str, Gaps] = {}

    def closed(table: re.Match[bytes]) -> bytes:
        # Most sheets end in such a run, and that one costs nothing.
        if not _ODS_LONG_RUN.search(table[0], 0, max(table[0].rfind(b"value-type="), 0)):
            return table[0]
        content, gaps[html.unescape(table[1].decode())] = _ods_closed(table[0], file)
        return content

    content = _ODS_TABLE.sub(closed, archive.read("content.xml"))
    if gaps:
        yield "content.xml", content, gaps


def _ods_closed(table: bytes, file: str) -> tuple[bytes, Gaps]:
    gaps: Gaps = []
    line = 0

    def shortened(row: re.Match[bytes]) -> bytes:
        nonlocal line
        count = _repeats(row[1], b"rows")
        if b"value-type=" in (row[2] or b""):
            cells = _ODS_CELL.findall(row[2][: row[2].rfind(b"value-type=")] + b">")
            width = sum(_repeats(cell, b"columns") for cell in cells)
            check_span(file, line + count + sum(dropped for _, dropped in gaps), width)
        elif count > _KEPT:
            line += _KEPT
            gaps.append((line + 1, count - _KEPT))
            return _ODS_LONG_RUN.sub(b'rows-repeated="%d"' % _KEPT, row[0])
        line += count
        return row[0]

    return _ODS_ROW.sub(shortened, table), gaps


def _repeats(attributes: bytes, of: bytes) -> int:
    return int(found[1]) if (found := re.search(of + rb'-repeated="(\d+)"', attributes)) else 1
