"""report.xlsx: the report's tables with real numbers and dates, filters and frozen headers.

XlsxWriter lays out the workbook. It would take half a minute over the cells of a large fleet, so the rows are
built a column at a time with Arrow and spliced into its sheets.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter

from fleetlife._base.language import COLUMN, SHEET, language, translated
from fleetlife._report.table_files import is_text

_ROWS_PER_SHEET = 1_048_575  # Excel's limit, less the header
_ROWS_PER_PIECE = 20_000
_ROWS_WITHOUT_ZIP64 = 400_000  # more may pass 2 GB unpacked; fewer stay readable by older programs
_LONGEST_TEXT = 32_767  # Excel's limit for a cell
_SERIAL_OF_1970 = 25_569
_NOT_IN_XML = "[\\x00-\\x08\\x0b\\x0c\\x0e-\\x1f\ufffe\uffff]"
_WIDEST_COLUMN, _WIDEST_NUMBER = 70, 12
# Lower bounds, and the time that is left. A format can only round to the nearest, so these show every digit.
_NEVER_ROUNDED_UP = re.compile(r"lower$|supported|_in$|left$|^next_stage$")

Sheet = dict[str, pa.Array]


def write_workbook(path: Path, tables: Mapping[str, pa.Table], as_of: date) -> None:
    sheets = dict(_sheets(tables))
    frame = io.BytesIO()
    with xlsxwriter.Workbook(frame, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": datetime.combine(as_of, time())})
        for name, columns in sheets.items():
            _lay_out(workbook, name, columns)
    rows = {f"xl/worksheets/sheet{number}.xml": columns for number, columns in enumerate(sheets.values(), 1)}
    with (
        zipfile.ZipFile(frame) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out,
    ):
        for member in source.namelist():
            content, columns = source.read(member), rows.get(member, {})
            huge = bool(columns) and _length(columns) > _ROWS_WITHOUT_ZIP64
            with out.open(member, "w", force_zip64=huge) as stream:
                stream.writelines(_spliced(content, columns) if columns else [content])


def _sheets(tables: Mapping[str, pa.Table]) -> Iterator[tuple[str, Sheet]]:
    for name, table in tables.items():
        for number, start in enumerate(range(0, max(len(table), 1), _ROWS_PER_SHEET), 1):
            rows = table.slice(start, _ROWS_PER_SHEET)
            columns = {column: rows[column].combine_chunks() for column in rows.column_names}
            yield translated(name, SHEET) + f" {number}" * (number > 1), columns


def _lay_out(workbook: Any, name: str, columns: Sheet) -> None:
    sheet = workbook.add_worksheet(name)
    bold = workbook.add_format({"bold": True, "bg_color": "#E8EDF2", "bottom": 1})
    for number, (column, values) in enumerate(columns.items()):
        sheet.write_string(0, number, heading := translated(column, COLUMN), bold)
        longest = pc.max(pc.utf8_length(values.cast(pa.string()))).as_py() if is_text(values) else None
        width = min(max(len(heading) + 4, (longest or _WIDEST_NUMBER) + 2), _WIDEST_COLUMN)
        shown = workbook.add_format({"num_format": _number_format(column, values)})
        sheet.set_column(number, number, width, shown)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, _length(columns), len(columns) - 1)


def _number_format(column: str, values: pa.Array) -> str:
    if values.type == pa.date32():
        return re.sub("y+", "yyyy", language().day_pattern.lower())
    if _NEVER_ROUNDED_UP.search(column):
        return "General"
    if pa.types.is_floating(values.type) and (pc.approximate_median(pc.abs(values)).as_py() or 0) >= 100:
        return "#,##0"
    return "General"


def _length(columns: Sheet) -> int:
    return len(next(iter(columns.values())))


def _spliced(sheet: bytes, columns: Sheet) -> Iterator[bytes]:
    head, tail = sheet.split(b"</sheetData>")
    styles = {
        number: style.decode()
        for first, last, style in re.findall(rb'<col min="(\d+)" max="(\d+)"[^>]*? style="(\d+)"', head)
        for number in range(int(first), int(last) + 1)
    }
    yield re.sub(rb'(<dimension ref="A1)(?::([A-Z]+)1)?"', lambda found: _dimension(found, columns), head)
    for start in range(0, _length(columns), _ROWS_PER_PIECE):
        cells = [
            _cells(values.slice(start, _ROWS_PER_PIECE), styles.get(number, "0"))
            for number, values in enumerate(columns.values(), 1)
        ]
        yield "".join(pc.binary_join_element_wise("<row>", *cells, "</row>", "").to_pylist()).encode()
    yield b"</sheetData>" + tail


def _dimension(found: re.Match[bytes], columns: Sheet) -> bytes:
    return b'%s:%s%d"' % (found[1], found[2] or b"A", _length(columns) + 1)


def _cells(values: pa.Array, style: str) -> pa.Array:
    opening, closing = f'<c s="{style}"><v>', "</v></c>"
    if is_text(values):
        # An inline string is text whatever it starts with.
        opening, closing = '<c t="inlineStr"><is><t xml:space="preserve">', "</t></is></c>"
        values = _escaped(values.cast(pa.string()))
    elif values.type == pa.bool_():
        opening, values = '<c t="b"><v>', values.cast(pa.int8())
    elif values.type == pa.date32():
        values = pc.add(values.cast(pa.int32()), _SERIAL_OF_1970)
    return pc.binary_join_element_wise(opening, values.cast(pa.string()), closing, "").fill_null("<c/>")


def _escaped(text: pa.Array) -> pa.Array:
    distinct = text.dictionary_encode()
    words = pc.utf8_slice_codeunits(distinct.dictionary, 0, _LONGEST_TEXT)
    words = pc.replace_substring_regex(words, _NOT_IN_XML, "\ufffd")
    words = pc.replace_substring_regex(words, "(_x[0-9A-Fa-f]{4}_)", r"_x005F\1")
    for sign, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")):
        words = pc.replace_substring(words, sign, entity)
    return words.take(distinct.indices)
