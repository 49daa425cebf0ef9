"""Turns cells into typed columns, by the decimal mark and date order that each column shows."""

import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._base.arrays import Bools, Dates, Floats, Ints
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Message, on_cells, on_columns, on_input, on_reading, on_sheets, unpacked
from fleetlife._fleet.tables import DEFAULT_PART
from fleetlife._ingest.cells.conventions import Conventions
from fleetlife._ingest.cells.dates import parse_dates, parse_times
from fleetlife._ingest.cells.measures import age_unit_named, factor
from fleetlife._ingest.cells.numbers import (
    has_no_value,
    like_thousands,
    matching,
    parse_numbers,
    plain_numbers,
    undressed,
)
from fleetlife._ingest.cells.vocabulary import CELL_ERRORS, NO_NAME, NO_SERIAL, NO_VALUE, UNCALCULATED
from fleetlife._ingest.layout.roles import Roles, age_unit, holds_numbers
from fleetlife._ingest.sources.sheet import Piece, Sheet
from fleetlife._settings.inputs import TableInput

_LONGEST_QUOTE = 60  # characters of a cell, so that a message about it stays readable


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
        # Before version 26, Arrow's own NFC takes й and é apart.
        names = pa.array([unicodedata.normalize("NFC", name) for name in names.to_pylist()], pa.string())
        names = pc.replace_substring_regex(names, "[\xa0\u2009\u202f]", " ")
    # ="00123" and '00123 are how exports stop a spreadsheet from dropping the zeros.
    if pc.any(pc.or_(pc.starts_with(names, '="'), pc.starts_with(names, "'"))).as_py():
        names = pc.replace_substring_regex(names, """^(?:="(.*)"|'([0-9]+))$""", r"\1\2")
    if pc.any(pc.ends_with(names, "e0")).as_py():
        # A stored number, as `unambiguous` wrote it.
        names = pc.replace_substring_regex(names, r"^(-?[0-9]+\.[0-9]{3})0e0$", r"\1")
    names = pc.if_else(pc.is_in(pc.utf8_lower(names), pa.array(blanks, pa.string())), "", names)
    column = _categorical(encoded.indices.to_numpy(), encoded.dictionary)
    return column if names.equals(encoded.dictionary) else recoded(column, names)


class Problem(NamedTuple):
    packed: str
    kind: str  # the same for every row with this fault, whatever its cell holds


def _packed(problems: Sequence[Problem]) -> str:
    return "\n".join(problem.packed for problem in problems)


class Measured(NamedTuple):
    values: Floats
    marks: pd.Categorical  # < or > where the true value lies beyond the one given
    units: pd.Categorical


class Cells:
    """Reads the columns of a piece, and notes its bad rows. A header of None is a column that it lacks."""

    def __init__(self, sheet: Sheet, piece: Piece, conventions: Conventions) -> None:
        self.sheet = sheet
        self.piece = piece
        self._conventions = conventions
        self.size = len(piece.rows)
        self._problems: dict[int, tuple[Problem, ...]] = {}
        self.fault(piece.misaligned, on_cells.misaligned)

    def branch(self) -> "Cells":
        """A copy whose further faults are its own."""
        other = copy(self)
        other._problems = dict(self._problems)
        return other

    def fault(self, bad: Bools, cause: Callable[..., Message], header: str | None = None) -> None:
        """Mark rows as bad. With a `header`, the message gets it as `column`, and the row's `cell` there."""

        @cache
        def problem(cell: str | None) -> Problem:
            own = on_cells.never_calculated if cell == UNCALCULATED else cause
            message = own(column=header, cell=(cell or "")[:_LONGEST_QUOTE]) if header else own()
            return Problem(message.packed, kind=f"{message.code} {header}")

        at = np.flatnonzero(bad)
        shown = self.piece.cells[header].take(at).cast(pa.string()).to_pylist() if header else [""] * len(at)
        for row, cell in zip(at.tolist(), shown, strict=True):
            self._problems[row] = (*self._problems.get(row, ()), problem(cell))

    def refuse_faults(self) -> None:
        """Raise an error for the first bad row, in a table that is of no use without it."""
        if self._problems:
            at = min(self._problems)
            problem = unpacked(_packed(self._problems[at]))
            column = problem.figures.get("column")
            raise on_columns.bad_row(
                file=self.sheet.label, row=self.piece.rows[at], column=column, problem=problem
            )

    def has_fault(self) -> Bools:
        faulty = np.zeros(self.size, dtype=bool)
        faulty[list(self._problems)] = True
        return faulty

    def problems(self) -> dict[str, pd.Categorical]:
        rows = self._problems.values()
        return {
            "problem": self._of_faulty_rows([_packed(row) for row in rows]),
            "problem_kind": self._of_faulty_rows([row[0].kind for row in rows]),
        }

    def _of_faulty_rows(self, texts: list[str]) -> pd.Categorical:
        codes = np.zeros(self.size, np.int32)
        numbers, distinct = pd.factorize(np.array(texts, dtype=object))
        codes[list(self._problems)] = numbers + 1
        return pd.Categorical.from_codes(codes, ["", *distinct])

    def text(self, header: str | None, blanks: tuple[str, ...] = NO_NAME) -> pd.Categorical:
        return as_text(self.piece.cells[header], blanks) if header else same_text("", self.size)

    def name(self, header: str | None, role: str, default: str = "") -> pd.Categorical:
        """Return text that no row may lack."""
        if header is None:
            return same_text(default, self.size)
        names = self.text(header, (*NO_NAME, *CELL_ERRORS))
        self.fault(names == "", partial(on_cells.no_name, role=role), header)
        return names

    def serial(self, header: str | None, default: str = "", optional: Bools | None = None) -> pd.Categorical:
        """Return the serial numbers. Placeholders and rounded numbers would make one unit of several."""
        if header is None:
            return same_text(default, self.size)
        serials = self.text(header, (*NO_NAME, *CELL_ERRORS, *NO_SERIAL))
        missing = serials == ""
        self.fault(missing if optional is None else missing & ~optional, on_cells.no_serial, header)
        names = pa.array(serials.categories, pa.string())
        rounded = matching(names, r"(?i)^[0-9]([.,][0-9]+)?e\+[0-9]+$")
        self.fault(rounded[serials.codes], on_cells.rounded_serial, header)
        dated = matching(names, r"^[0-9]{4}-[01][0-9]-[0-3][0-9]$")
        if not self.sheet.delimiter and 0 < dated.sum() < len(dated):
            self.sheet.note(on_reading.date_among_serials(header=header, cell=serials.categories[dated][0]))
        return serials

    def parse(self, header: str, clock: bool = False) -> tuple[Floats, Bools]:
        cells = self.piece.cells[header]
        may_be_plain = not pa.types.is_string(cells.type) or self._conventions.point_is_decimal
        if may_be_plain and (numbers := plain_numbers(cells)) is not None:
            if pa.types.is_duration(cells.type):
                numbers *= factor("hours", age_unit(header) or "") or 1
            return numbers, np.zeros(self.size, dtype=bool)
        return parse_numbers(cells, lambda: self._conventions.decimal(header), clock)

    def number(self, header: str | None, clock: bool = False) -> Floats:
        if header is None:
            return np.full(self.size, np.nan)
        values, unreadable = self.parse(header, clock)
        self._judge_numbers(header, values, unreadable)
        return values

    def _judge_numbers(self, header: str, values: Floats, unreadable: Bools) -> None:
        self.fault(unreadable, on_cells.not_a_number, header)
        if self._conventions.is_guessed and (cell := like_thousands(self.piece.cells[header], values)):
            self.sheet.note(
                on_sheets.decimals_or_thousands(header=header, cell=cell, whole=cell.replace(".", ""))
            )

    def measured(self, header: str | None, clock: bool = False, open_ends: bool = False) -> Measured:
        """A number that may have a mark or a unit of measure. With `open_ends`, * and -1 are no number."""
        marks = units = same_text("", self.size)
        if header is None:
            return Measured(np.full(self.size, np.nan), marks, units)
        values, unreadable = self.parse(header, clock)
        if unreadable.any():
            figures, marked, named = undressed(self.piece.cells[header])
            values, unreadable = parse_numbers(figures, lambda: self._conventions.decimal(header), clock)
            marks, units = as_text(marked, ()), as_text(named, ())
            unreadable &= ~(matching(figures, r"^\*$") & open_ends)
        self._judge_numbers(header, values, unreadable)
        return Measured(np.where(values == -1, np.nan, values) if open_ends else values, marks, units)

    def meter(self, header: str | None) -> Floats:
        """Return the readings in the header's unit of measure, or else in the one that is typed most."""
        read = self.measured(header, clock=True)
        self.fault(read.marks != "", on_cells.not_a_number, header)
        if header is None or not (typed := [unit for unit in read.units.categories if unit]):
            return read.values
        usual = age_unit(header) or age_unit_named(max(typed, key=lambda unit: (read.units == unit).sum()))
        self.sheet.units[header] = usual
        factors = np.array([factor(unit or usual, usual) for unit in read.units.categories], dtype=float)
        self.fault(
            np.isnan(factors)[read.units.codes], partial(on_cells.other_age_unit, age_unit=usual), header
        )
        return read.values * factors[read.units.codes]

    def units_of(self, figures: Measured, column: str | None, default: str) -> pd.Categorical:
        """Each row's unit of measure: the cell's own, else that in a column of them, else the header's."""
        units = self.text(column, NO_VALUE)
        if list(figures.units.categories) != [""]:
            units = pd.Categorical(np.where(figures.units != "", figures.units, units))
        return renamed(units, {"": default})

    def age_units(self, ages: Measured, roles: Roles) -> pd.Categorical:
        header = roles.get("age", "")
        named = age_unit(header) or ""
        if header and pa.types.is_duration(self.piece.cells[header].type) and not factor("hours", named):
            self.sheet.note(on_input.duration_as_hours(header=header))
            named = "hours"
        units = self.units_of(ages, roles.get("age_unit"), named)
        return renamed(units, {unit: age_unit_named(unit) for unit in units.categories})

    def date(self, header: str | None, time: str | None = None) -> Dates:
        """`time` is the header of the time of day, where that has a column of its own."""
        if header is None:
            return np.full(self.size, np.datetime64("NaT", "ns"))
        cells = self.piece.cells[header]
        dates, unreadable, guesses = parse_dates(cells, lambda: self._conventions.date_order(header))
        early = unreadable.copy()
        if unreadable.any():
            early &= matching(cells.cast(pa.string()), r"\b1[0-7][0-9][0-9]\b")
        self.fault(early, on_cells.too_early, header)
        self.fault(unreadable & ~early, on_cells.not_a_date, header)
        for guess in guesses:
            self.sheet.note(guess(header=header))
        if time is None:
            return dates
        since_midnight, unreadable = parse_times(self.piece.cells[time])
        self.fault(unreadable, on_cells.not_a_time, time)
        return (dates.astype("datetime64[D]") + since_midnight).astype(dates.dtype)

    def without(self, header: str, blanked: Bools) -> "Cells":
        """A branch in which some cells of one column are empty."""
        other = self.branch()
        if blanked.any():
            cells = self.piece.cells | {header: pc.if_else(blanked, None, self.piece.cells[header])}
            other.piece = replace(self.piece, cells=cells)
        return other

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


@dataclass(frozen=True)
class Parsed:
    """Each frame has `row`, `part`, `problem` and `problem_kind`. Text is categorical.

    A `problem` is "" in a sound row, and otherwise packed messages, one on each line.
    """

    sheet: Sheet
    roles: Roles
    frames: Iterator[pd.DataFrame]
    readings: Sequence[str] = ()  # the headers of the columns that hold them


def named_part(sheet: Sheet, settings: TableInput, default: str = DEFAULT_PART) -> str:
    """The part of a sheet that has no part column."""
    return sheet.named(settings.part) or default
