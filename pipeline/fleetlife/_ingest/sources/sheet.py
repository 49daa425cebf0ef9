"""One table of a file, whatever its format: headers, and cells that come in pieces."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from pathlib import PurePosixPath

import numpy as np
import pyarrow as pa

from fleetlife._base.arrays import Bools, Ints
from fleetlife._base.messages import Finding, on_files

FILE_STRIDE = 1 << 32  # in stacked files, a row's number is its file's place times this, plus its own row
EACH_FILE = "\x02"  # stands for the name of each row's own file, until stacked files are taken apart


@dataclass(frozen=True)
class Piece:
    """Consecutive rows. Text cells are trimmed and null where blank; other cells keep their type."""

    rows: Ints  # as a spreadsheet numbers them
    cells: dict[str, pa.Array]
    misaligned: Bools  # the row's cells do not line up with the header

    def only(self, kept: Bools) -> "Piece":
        if kept.all():
            return self
        cells = {header: column.filter(kept) for header, column in self.cells.items()}
        return Piece(self.rows[kept], cells, self.misaligned[kept])


@dataclass
class Sheet:
    file: str
    headers: list[str]
    read: Callable[["Sheet"], Iterator[Piece]]
    name: str = ""  # only where the file has several
    delimiter: str = ""  # "" where numbers are stored as numbers
    unnamed: frozenset[str] = frozenset()  # headers made up for columns that have none
    findings: dict[Finding, None] = field(default_factory=dict)
    filtered: set[int] = field(default_factory=set)  # the rows that `where` left out
    filtered_names: list[str] = field(default_factory=list)  # in a register, their units or hosts
    units: dict[str, str] = field(default_factory=dict)  # by header, from a row of units of measure
    implied: dict[str, str] = field(default_factory=dict)  # the layout's roles; the settings outrank them
    questioned: set[str] = field(default_factory=set)  # the headers whose values have been judged
    top_rows: int = 0  # down to and including the header
    stacked: bool = False  # it holds the rows of many files
    in_memory: bool = False  # a program's own table, whose columns are taken as they are named
    # The reading that gave the opening, until someone continues it. A copy of the sheet starts without one.
    _rest: Iterator[Piece] | None = field(default=None, init=False)

    @property
    def label(self) -> str:
        return f"{self.file} [{self.name}]" if self.name else self.file

    @property
    def stem(self) -> str:
        return EACH_FILE if self.stacked else stem_of(self.file)

    def named(self, pattern: str | None) -> str:
        """A part's or a parameter's name, from the setting for sheets with no such column."""
        return (pattern or "").replace("{file}", self.stem).replace("{sheet}", self.name or self.stem).strip()

    @cached_property
    def _opening(self) -> list[Piece]:
        """The first piece, and the second if there is one."""
        self._rest = self._filled_pieces()
        nothing = {header: pa.array([], pa.string()) for header in self.headers}
        return list(islice(self._rest, 2)) or [Piece(np.zeros(0, np.int64), nothing, np.zeros(0, bool))]

    @property
    def first(self) -> Piece:
        return self._opening[0]

    def filled_cells(self, header: str) -> pa.Array:
        """Of the first piece, or of the second if the column is empty in the first."""
        columns = [piece.cells[header].drop_null() for piece in self._opening]
        return next(filter(len, columns), columns[0])

    @property
    def is_long(self) -> bool:
        return len(self._opening) > 1

    def pieces(self) -> Iterator[Piece]:
        """At least one piece. Each call starts again from the top."""
        if not self.is_long:
            return iter(self._opening)
        rest, self._rest = self._rest, None
        return chain(self._opening, rest) if rest else self._filled_pieces()

    def close(self) -> None:
        """Lets go of a file that was not read to its end."""
        self._rest = None

    def _filled_pieces(self) -> Iterator[Piece]:
        return (piece for piece in self.read(self) if len(piece.rows))

    def whole(self) -> Piece:
        pieces = list(self.pieces())
        if len(pieces) == 1:
            return pieces[0]
        return Piece(
            np.concatenate([piece.rows for piece in pieces]),
            {name: pa.concat_arrays([piece.cells[name] for piece in pieces]) for name in self.headers},
            np.concatenate([piece.misaligned for piece in pieces]),
        )

    def note(self, finding: Finding) -> None:
        self.findings[finding] = None


def stem_of(file: str) -> str:
    return PurePosixPath(file.removesuffix(".gz")).stem


def distinct_headers(cells: Sequence[str]) -> list[str]:
    headers: dict[str, None] = {}
    for number, cell in enumerate(cells, start=1):
        header = " ".join(cell.split()) or f"column_{number}"
        while header in headers:
            header = f"{header} ({number})"
        headers[header] = None
    return list(headers)


# Limits on time and memory. Each is a judgement, set well above any ordinary export.
MB = 10**6
MAX_FILE_BYTES = 50_000 * MB  # text and Parquet, which are read in pieces; packed or unpacked
MAX_WORKBOOK_BYTES = 2_000 * MB  # packed or unpacked
MAX_SHEET_CELLS = 50_000_000  # the rectangle around a sheet's cells is held in memory
MAX_COLUMNS = 2_000
MAX_LINE_CHARACTERS = 1_000_000
# Real tables pack to between a half and a fiftieth of their size.
MAX_PACKING = 200
_ANY_PACKING_BYTES = 100 * MB  # so little does no harm, however well it was packed


def check_size(file: str, packed: int, unpacked: int, limit: int) -> None:
    if unpacked > limit:
        raise on_files.too_large(file=file, megabytes=limit // MB)
    if unpacked > max(_ANY_PACKING_BYTES, MAX_PACKING * packed):
        raise on_files.unpacks_too_far(file=file, limit=MAX_PACKING)


def check_columns(file: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise on_files.too_many_columns(file=file, columns=columns, limit=MAX_COLUMNS)
