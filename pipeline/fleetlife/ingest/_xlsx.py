"""What the workbook reader does not tell of an .xlsx file: how far its sheets span, and its error cells."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from fleetlife._errors import FleetlifeError
from fleetlife.ingest._size import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, check_size

Errors = dict[tuple[int, int], str]  # by row and column, from 0

_FAR_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{2,})(\d+)"[^>]*(?<!/)>')
_LAST_CELL = re.compile(rb'(?s).*<(?:\w+:)?c r="[A-Z]+(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*(?<!/)>'
    rb"(?:<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?<(?:\w+:)?v>([^<]+)<"
)
_LONGEST_CELL = 10_000


def scan_archive(archive: zipfile.ZipFile, file: str, packed: int) -> dict[str, Errors]:
    """Refuses a workbook past the limits. Gives each sheet's errors, which the reader takes for blanks."""
    check_size(file, packed, sum(member.file_size for member in archive.infolist()), MAX_WORKBOOK_BYTES)
    found: dict[str, Errors] = {}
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
            raise FleetlifeError(
                f"{file}: a sheet spans more than {MAX_SHEET_CELLS:,} cells, which is the limit. "
                "Delete stray cells far from the table, or save it as CSV."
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
