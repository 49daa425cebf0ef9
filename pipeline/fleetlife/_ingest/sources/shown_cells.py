"""Scans the XML of a workbook for what its reader leaves out: errors, formats, formulas and .ods merges."""

import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial
from xml.etree import ElementTree

from fleetlife._base.messages import on_files
from fleetlife._ingest.cells.vocabulary import UNCALCULATED
from fleetlife._ingest.sources.sheet import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, check_size

ShownCells = dict[tuple[int, int], str]  # by row and column, from 0
Merges = list[tuple[tuple[int, int], tuple[int, int]]]  # the first and the last cell of each

_FAR_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{2,})(\d+)"[^>]*(?<!/)>')
_LAST_CELL = re.compile(rb'(?s).*<(?:\w+:)?c r="[A-Z]+(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*(?<!/)>'
    rb"(?:<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?<(?:\w+:)?v>([^<]+)<"
)
_UNCALCULATED_CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*(?<!/)>'
    rb"<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></(?:\w+:)?v>)?</(?:\w+:)?c>"
)
_FORMULA_CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>'
    rb"<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?<(?:\w+:)?v>([^<]+)<"
)
_STYLED_NUMBER = (
    rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"(?![^>]* t="[^n])[^>]* s="(%s)"[^>]*(?<!/)>'
    rb"(?:<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?<(?:\w+:)?v>([^<]+)<"
)
_HAS_FORMULA = re.compile(rb"[<:]f[ >]")
_ORNAMENTS = re.compile(r'\[\$[^]]*\]|"[^"]*"|\\.|AM/PM| ')  # of a number format
_LONGEST_CELL = 10_000  # bytes of XML; a generous allowance for a cell with a formula
_FIRST_DATE = 20_000  # as a spreadsheet counts days; that many would be 480,000 hours
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def scan_archive(archive: zipfile.ZipFile, file: str, packed: int) -> dict[str, ShownCells]:
    """Refuses a workbook past the limits. Gives each sheet's cells that the reader would get wrong."""
    check_size(file, packed, sum(member.file_size for member in archive.infolist()), MAX_WORKBOOK_BYTES)
    found: dict[str, ShownCells] = {}
    formats = _formats(archive)
    awaits_calculation = _awaits_calculation(archive)
    for member in archive.namelist():
        # A sheet of at most 26 columns cannot reach the limit, and counts as nothing.
        columns = rows = 0
        for block in blocks(archive, member):
            columns = max([columns, *map(_column, {letters for letters, _ in _FAR_CELL.findall(block)})])
            if last := _LAST_CELL.match(block):
                rows = max(rows, int(last[1]))
            for letters, row, text in _shown(block, formats):
                found.setdefault(member, {})[int(row) - 1, _column(letters) - 1] = text
        check_span(file, rows, columns)
        if awaits_calculation and (zeros := _placeholder_zeros(archive, member)):
            found.setdefault(member, {}).update(zeros)
    return {name: found.get(member, {}) for name, member in sheet_members(archive)} if found else {}


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """A program that writes formulas without their results asks for them to be worked out on opening."""
    book = "xl/workbook.xml"
    return book in archive.namelist() and bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(book)))


def _placeholder_zeros(archive: zipfile.ZipFile, member: str) -> ShownCells:
    """Such a program stores 0 for each result. Any other figure in the column shows that they are real."""
    formulas = [
        cell
        for block in blocks(archive, member)
        if _HAS_FORMULA.search(block)
        for cell in _FORMULA_CELL.findall(block)
    ]
    calculated = {letters for letters, _, result in formulas if result != b"0"}
    return {
        (int(row) - 1, _column(letters) - 1): UNCALCULATED
        for letters, row, _ in formulas
        if letters not in calculated
    }


def check_span(file: str, rows: int, columns: int) -> None:
    if columns * rows > MAX_SHEET_CELLS:
        raise on_files.too_many_cells(file=file, limit=MAX_SHEET_CELLS, rows=rows, columns=columns)


def _shown(
    block: bytes, formats: dict[bytes, Callable[[float], str | None]]
) -> Iterator[tuple[bytes, bytes, str]]:
    if b' t="e"' in block:
        yield from ((letters, row, text.decode()) for letters, row, text in _ERROR_CELL.findall(block))
    if _HAS_FORMULA.search(block):
        yield from ((letters, row, UNCALCULATED) for letters, row in _UNCALCULATED_CELL.findall(block))
    for letters, row, style, number in (
        re.findall(_STYLED_NUMBER % b"|".join(formats), block) if formats else ()
    ):
        if text := formats[style](float(number)):
            yield letters, row, text


def blocks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """Yield the member in blocks that overlap, so that each cell is whole in one of them."""
    tail = b""
    with archive.open(member) as stream:
        while block := stream.read(1 << 24):
            yield tail + block
            tail = block[-_LONGEST_CELL:]


def _column(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(letters[::-1]))


def sheet_members(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        yield sheet.attrib["name"], posixpath.join("/xl", targets[link]).lstrip("/")


def hours_and_minutes(duration: timedelta) -> str:
    minutes, seconds = divmod(round(abs(duration.total_seconds())), 60)
    sign = "-" if duration.days < 0 else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _formats(archive: zipfile.ZipFile) -> dict[bytes, Callable[[float], str | None]]:
    """By style, how a number is shown, where that says more than the number does."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = dict.fromkeys(("18", "19", "20", "21", "45", "47"), "h:mm")  # the built-in times of day
    codes |= {
        one.get("numFmtId", ""): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    found: dict[bytes, Callable[[float], str | None]] = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(style.get("numFmtId", ""), "").removesuffix(";@")
        if re.fullmatch(r"(?i)h+:?m+(:?s+)?(\.0+)?|m+:s+(\.0+)?", _ORNAMENTS.sub("", code)):
            found[b"%d" % number] = _as_duration
        elif re.fullmatch(r'("[^"0]*"|\\.|-)*0(\\?[-/ ]|0)*0', code):
            found[b"%d" % number] = partial(_padded, re.sub(r'["\\]', "", code))
    return found


def _as_duration(days: float) -> str | None:
    """Under h:mm, the reader takes more than a day for a date in 1900."""
    return hours_and_minutes(timedelta(days)) if 1 <= days < _FIRST_DATE else None


def _padded(code: str, number: float) -> str | None:
    if number < 0 or not number.is_integer():
        return None
    digits = f"{number:0{code.count('0')}.0f}"
    extra = len(digits) - code.count("0") + 1
    pieces = iter([digits[:extra], *digits[extra:]])
    return re.sub("0", lambda _: next(pieces), code)


def ods_merges(archive: zipfile.ZipFile) -> dict[str, Merges]:
    if "content.xml" not in archive.namelist() or not any(
        b"rows-spanned" in block for block in blocks(archive, "content.xml")
    ):
        return {}
    found: dict[str, Merges] = {}
    with archive.open("content.xml") as stream:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            tag = element.tag.removeprefix(_ODS)
            if event == "start" and tag == "table":
                merges = found.setdefault(element.get(f"{_ODS}name", ""), [])
                line = 0
            elif event == "end" and tag == "table-row":
                place = 0
                for cell in element:
                    if (rows := int(cell.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                        merges.append(((line, place), (line + rows - 1, place)))
                    place += int(cell.get(f"{_ODS}number-columns-repeated", 1))
                line += int(element.get(f"{_ODS}number-rows-repeated", 1))
                element.clear()
    return found
