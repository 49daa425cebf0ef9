"""Turns the cells of a piece into typed columns, and remembers what is wrong with each row."""

from collections.abc import Mapping
from copy import copy

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._errors import FleetlifeError
from fleetlife.ingest._conventions import Conventions
from fleetlife.ingest._dates import Dates, parse_dates
from fleetlife.ingest._layout import holds_numbers
from fleetlife.ingest._numbers import has_no_value, matching, parse_numbers, plain_numbers
from fleetlife.ingest._sheet import Piece, Sheet
from fleetlife.ingest._vocabulary import CELL_ERRORS, NO_NAME, NO_SERIAL
from fleetlife.models._arrays import Bools, Floats, Ints

# The user's own columns carry this mark until validation ends, so that they clash with no other.
EXTRA = "+"


def same_text(text: str, size: int) -> pd.Categorical:
    return pd.Categorical.from_codes(np.zeros(size, np.int8), [text])


def recoded(column: pd.Categorical, names: pa.Array) -> pd.Categorical:
    """`column` with a new name for each category; several may get the same one."""
    distinct = names.dictionary_encode()
    return _categorical(distinct.indices.to_numpy()[column.codes], distinct.dictionary)


def renamed(column: pd.Categorical, names: Mapping[str, str]) -> pd.Categorical:
    return recoded(column, pa.array([names.get(name, name) for name in column.categories], pa.string()))


def _categorical(codes: Ints, names: pa.Array) -> pd.Categorical:
    categories = pd.Index(names.to_numpy(zero_copy_only=False), dtype=object)
    return pd.Categorical.from_codes(codes, categories, validate=False)


def as_text(cells: pa.Array, blanks: tuple[str, ...] = NO_NAME) -> pd.Categorical:
    if pa.types.is_floating(cells.type):
        # Whole numbers with a gap among them are stored as floats, and 123.0 is serial 123.
        cells = pc.if_else(pc.is_nan(cells), None, cells)
        if pc.all(pc.and_(pc.equal(pc.floor(cells), cells), pc.less(pc.abs(cells), 1e18))).as_py():
            cells = cells.cast(pa.int64(), safe=False)
    encoded = cells.cast(pa.string()).fill_null("").dictionary_encode()
    names = encoded.dictionary
    if not pc.all(pc.string_is_ascii(names)).as_py():
        names = pc.replace_substring_regex(pc.utf8_normalize(names, "NFC"), "[\xa0\u2009\u202f]", " ")
    # ="00123" and '00123 are how exports stop a spreadsheet from dropping the zeros.
    if pc.any(pc.or_(pc.starts_with(names, '="'), pc.starts_with(names, "'"))).as_py():
        names = pc.replace_substring_regex(names, """^(?:="(.*)"|'([0-9]+))$""", r"\1\2")
    names = pc.if_else(pc.is_in(pc.utf8_lower(names), pa.array(blanks, pa.string())), "", names)
    column = _categorical(encoded.indices.to_numpy(), encoded.dictionary)
    return column if names.equals(encoded.dictionary) else recoded(column, names)


class Cells:
    """A header of None stands for a column that the sheet lacks."""

    def __init__(self, sheet: Sheet, piece: Piece, conventions: Conventions) -> None:
        self.sheet, self.piece, self._conventions = sheet, piece, conventions
        self.size = len(piece.rows)
        self._problems: dict[int, str] = {}
        self.fault(piece.misaligned, "the cells do not line up with the header; check the row's delimiters")

    def branch(self) -> "Cells":
        """A copy whose further faults are its own."""
        other = copy(self)
        other._problems = dict(self._problems)
        return other

    def fault(self, bad: Bools, cause: str, header: str | None = None) -> None:
        """Marks rows as bad. In `cause`, {cell} stands for the cell under `header`."""
        at = np.flatnonzero(bad)
        shown = self.piece.cells[header].take(at).cast(pa.string()).to_pylist() if header else [""] * len(at)
        for row, cell in zip(at.tolist(), shown, strict=True):
            text = (f"column '{header}': " if header else "") + cause.replace("{cell}", f"'{cell!s:.60}'")
            self._problems[row] = f"{self._problems[row]}; {text}" if row in self._problems else text

    def has_fault(self) -> Bools:
        faulty = np.zeros(self.size, dtype=bool)
        faulty[list(self._problems)] = True
        return faulty

    def problems(self) -> pd.Categorical:
        codes = np.zeros(self.size, np.int32)
        numbers, texts = pd.factorize(np.array(list(self._problems.values()), dtype=object))
        codes[list(self._problems)] = numbers + 1
        return pd.Categorical.from_codes(codes, ["", *texts])

    def text(self, header: str | None, blanks: tuple[str, ...] = NO_NAME) -> pd.Categorical:
        return as_text(self.piece.cells[header], blanks) if header else same_text("", self.size)

    def name(
        self, header: str | None, what: str, default: str = "", placeholders: tuple[str, ...] = ()
    ) -> pd.Categorical:
        """Text that no row may lack."""
        if header is None:
            return same_text(default, self.size)
        names = self.text(header, (*NO_NAME, *CELL_ERRORS, *placeholders))
        self.fault(names == "", f"the {what} is missing; fill it in", header)
        return names

    def serial(self, header: str | None, default: str = "") -> pd.Categorical:
        """Placeholders and rounded numbers would make one unit of several."""
        serials = self.name(header, "serial number", default, NO_SERIAL)
        rounded = matching(pa.array(serials.categories, pa.string()), r"(?i)^[0-9]([.,][0-9]+)?e\+[0-9]+$")
        if header and rounded.any():
            cause = "a spreadsheet has rounded the serial number to {cell}; export the column as text"
            self.fault(rounded[serials.codes], cause, header)
        return serials

    def parse(self, header: str, clock: bool = False) -> tuple[Floats, Bools]:
        cells = self.piece.cells[header]
        is_text = pa.types.is_string(cells.type)
        if (not is_text or self._conventions.point_is_decimal) and (
            plain := plain_numbers(cells)
        ) is not None:
            return plain, np.zeros(self.size, dtype=bool)
        return parse_numbers(cells, lambda: self._conventions.decimal(header), clock)

    def number(self, header: str | None, clock: bool = False) -> Floats:
        if header is None:
            return np.full(self.size, np.nan)
        values, unreadable = self.parse(header, clock)
        self.fault(unreadable, "{cell} is not a number; correct it", header)
        return values

    def date(self, header: str | None) -> Dates:
        if header is None:
            return np.full(self.size, np.datetime64("NaT", "ns"))
        cells = self.piece.cells[header]
        dates, unreadable, guesses = parse_dates(cells, lambda: self._conventions.date_order(header))
        self.fault(unreadable, "{cell} is not a date; write it as 2025-12-31", header)
        for guess in sorted(guesses):
            self.sheet.assume(f"In '{header}', {guess}.")
        return dates

    def extras(self, headers: list[str]) -> dict[str, Floats | pd.Categorical]:
        """The user's own columns: numbers where every cell is one, else text."""
        found: dict[str, Floats | pd.Categorical] = {}
        for header in headers:
            if not has_no_value(self.piece.cells[header]).all():
                numbers = self._extra_numbers(header)
                found[EXTRA + header] = self.text(header, blanks=()) if numbers is None else numbers
        return found

    def _extra_numbers(self, header: str) -> Floats | None:
        cells = self.piece.cells[header]
        is_code = (
            pa.types.is_string(cells.type) and pc.any(pc.match_substring_regex(cells, "^0[0-9]")).as_py()
        )
        if is_code or not holds_numbers(self.sheet, header):
            return None
        try:
            values, unreadable = self.parse(header)
        except FleetlifeError:
            # A column that may never be used is no reason to stop; as text it cannot be misread.
            return None
        return None if unreadable.any() else values
