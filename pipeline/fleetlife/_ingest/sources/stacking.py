"""Reads many small text files with one header as one sheet, so that they cost about what one file does.

Their columns are recognised on one of them, the model, whichever others are being read. A file that is not
a plain table under that header is left to be read alone. A row's number tells its file: see `FILE_STRIDE`.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fleetlife._base.arrays import Bools
from fleetlife._base.errors import FleetlifeError
from fleetlife._ingest.cells.columns import Parsed
from fleetlife._ingest.cells.numbers import flags
from fleetlife._ingest.cells.vocabulary import GAP_HEADERS
from fleetlife._ingest.layout.roles import likely_roles, split_header
from fleetlife._ingest.layout.summary_rows import data_rows, may_be_totals
from fleetlife._ingest.layout.written_once import ditto_marks
from fleetlife._ingest.sources.sections import Input
from fleetlife._ingest.sources.sheet import FILE_STRIDE, Piece, Sheet
from fleetlife._ingest.sources.text import text_sheet, tidy_piece
from fleetlife._ingest.tables.kinds import parse_sheet

SMALL_BYTES = 1_000_000  # a larger file takes longer to read than to recognise
FEWEST_FILES = 8  # a judgement: with fewer, stacking saves too little time
_STACK_BYTES = 30_000_000  # read at a time; a limit on memory
# The model is the largest of the first few, so that later months do not change it.
_CANDIDATES = 10
_DELIMITERS = (",", ";", "\t", "|")
_KEYS = ("part", "unit", "host", "position", "parameter", "date", "age", "meter")
_OFTEN_BLANK = 0.25  # of a file's rows: its values may be written once, above blanks
# In an operating log, any other role ties a row to the other rows of its file.
_ROW_BY_ROW = {"part", "unit", "age", "event", "date", "time", "host", "mode", "cohort", "parameter"}


class Member(NamedTuple):
    given: Input
    size: int


@dataclass
class Stack:
    sheet: Sheet  # of the first file, for its headers and notes
    header_lines: list[str]
    members: list[Member] = field(default_factory=list)

    @property
    def model(self) -> Input:
        return max(self.members[:_CANDIDATES], key=lambda member: member.size).given


class Stacks:
    """Sorts one section's files by their headers. Each header is recognised once."""

    def __init__(self) -> None:
        self._stacks: list[Stack] = []

    def add(self, given: Input, content: bytes) -> None:
        if (text := _decoded(content, given)) is None:
            return
        alike = (one for one in self._stacks if one.members[0].given.fields.keys() == given.fields.keys())
        stack = next((one for one in alike if _has_header(text, one)), None) or self._begun(given, text)
        if stack:
            stack.members.append(Member(given, len(content)))

    def _begun(self, given: Input, text: str) -> Stack | None:
        try:
            sheet = text_sheet(given.path, given.file, given.settings)
        except FleetlifeError:
            return None
        if sheet.delimiter not in _DELIMITERS:
            return None
        self._stacks.append(Stack(sheet, _header_lines(text, sheet)))
        return self._stacks[-1]

    @property
    def large(self) -> list[Stack]:
        return [one for one in self._stacks if len(one.members) >= FEWEST_FILES]


def one_of_each_stack(inputs: Sequence[Input]) -> list[tuple[Input, int]]:
    """Return the files with one in place of each stack, and how many others each stands for."""
    stacks = Stacks()
    for one in inputs if len(inputs) >= FEWEST_FILES else ():
        with suppress(OSError):
            if one.path.is_file() and one.path.stat().st_size <= SMALL_BYTES:
                stacks.add(one, one.path.read_bytes())
    others = {stack.model.file: len(stack.members) - 1 for stack in stacks.large}
    stacked = {member.given.file for stack in stacks.large for member in stack.members}
    return [(one, others.get(one.file, 0)) for one in inputs if one.file in others or one.file not in stacked]


def _decoded(content: bytes, given: Input) -> str | None:
    try:
        text = content.decode(given.settings.encoding or "utf-8")
    except UnicodeError:
        return None
    is_text = "\0" not in text and not content.startswith((b"PK", b"PAR1"))
    return text.removeprefix("\ufeff").replace("\r\n", "\n") if is_text else None


def _header_lines(text: str, sheet: Sheet) -> list[str]:
    """Titles above the header may differ from file to file, and count as blank."""
    lines = text.split("\n", sheet.top_rows)[: sheet.top_rows]
    wide = len(sheet.headers) - 1
    return [
        line if number == sheet.top_rows or line.count(sheet.delimiter) >= wide else ""
        for number, line in enumerate(lines, 1)
    ]


def _has_header(text: str, stack: Stack) -> bool:
    return _header_lines(text, stack.sheet) == stack.header_lines


def in_portions(stack: Stack, wanted: set[str]) -> Iterator[list[Input]]:
    """The files `wanted`, as many at a time as fit in memory. Each portion begins with the model."""
    model = stack.model
    portion = []
    size = 0
    for given, own_size in stack.members:
        if given.file in wanted and given is not model:
            portion.append(given)
            size += own_size
        if size > _STACK_BYTES:
            yield [model, *portion]
            portion = []
            size = 0
    if portion or model.file in wanted:
        yield [model, *portion]


def parse_stacked(stack: Stack, files: Sequence[Input]) -> tuple[Parsed, Bools] | None:
    """Return the files as one sheet, and which of them are in it; or None if all must be read alone."""
    sheet = replace(stack.sheet, findings=dict(stack.sheet.findings), stacked=True)
    bodies = [_body(one, sheet) for one in files]
    sizes = np.array([body.count("\n") for body in bodies])
    if not sizes[0] or not (piece := tidy_piece(sheet, "".join(bodies), 0)):
        return None
    member = np.arange(len(files)).repeat(sizes)
    rows = member * FILE_STRIDE + piece.rows - (np.cumsum(sizes) - sizes)[member] + sheet.top_rows + 1
    piece = replace(piece, rows=rows)
    plain = _are_plain(replace(sheet, findings={}), piece, sizes, files[0])
    if not plain[0]:
        return None

    columns = {
        header: pa.array([one.fields[header] for one in files]).take(member) for header in files[0].fields
    }
    piece = replace(piece, cells=piece.cells | columns)
    pieces = [piece.only(member == 0), piece.only(plain[member] & (member > 0))]
    parsed = parse_sheet(
        replace(sheet, headers=list(piece.cells), read=lambda _: iter(pieces)), files[0].settings
    )
    return (parsed, plain) if files[0].table != "operating" or _is_row_by_row(parsed, files[0]) else None


def _body(given: Input, sheet: Sheet) -> str:
    """Return the file's rows, each with a line end, or "" unless each has a cell for every header."""
    text = _decoded(given.path.read_bytes(), given) or ""
    body = "".join(text.split("\n", sheet.top_rows)[sheet.top_rows :]).rstrip("\n") + "\n"
    is_even = body.count(sheet.delimiter) == body.count("\n") * (len(sheet.headers) - 1)
    return body if is_even and "\r" not in body and not body.count('"') % 2 else ""


def _are_plain(sheet: Sheet, piece: Piece, sizes: np.ndarray, model: Input) -> Bools:
    """Whether each file is without totals, repeated headers, ditto marks and values that are written once."""
    member = piece.rows // FILE_STRIDE
    last = (np.cumsum(sizes) - 1).clip(0)

    def count(marked: Bools) -> np.ndarray:
        return np.bincount(member[marked], minlength=len(sizes))

    kept = data_rows(sheet, piece, ends_sheet=False).rows // FILE_STRIDE
    plain = (sizes > 0) & (np.bincount(kept, minlength=len(sizes)) == sizes) & ~may_be_totals(piece, last)
    keys = [header for role, header in likely_roles(sheet, model.settings).items() if role in _KEYS]
    for header, cells in piece.cells.items():
        plain &= count(ditto_marks(cells)) == 0
        if header in keys and cells.null_count:
            blank = flags(cells.is_null())
            plain &= (count(blank) == sizes) | ((count(blank) <= _OFTEN_BLANK * sizes) & ~blank[last])
    return plain


def _is_row_by_row(parsed: Parsed, model: Input) -> bool:
    roles = parsed.roles
    if not {"unit", "age", "date"} <= roles.keys() <= _ROW_BY_ROW:
        return False
    whole_file = getattr(model.settings, "ages", None) or getattr(model.settings, "inspected_units", None)
    return not whole_file and split_header(roles["age"])[0] not in GAP_HEADERS
