"""Works out the decimal mark and the date order of each column, but only when a cell needs them."""

import re
from collections.abc import Callable, Iterator
from functools import cache

import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._base.messages import on_columns, on_sheets
from fleetlife._ingest.cells.dates import day_texts, read_day
from fleetlife._ingest.cells.numbers import (
    AMBIGUOUS,
    bare,
    decimal_evidence,
    thousands_evidence,
)
from fleetlife._ingest.layout.roles import DATE_ROLES, TEXT_ROLES, Roles
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._settings.inputs import TableInput

# What a number such as 1,234 usually means beside each delimiter. Anything else is asked about.
_USUAL_DECIMAL = {(",", ","): "point", (";", ","): "comma"}

_ORDERS = ("day_first", "month_first")


class Conventions:
    def __init__(self, sheet: Sheet, settings: TableInput, numeric: list[str], dated: list[str]) -> None:
        self._sheet = sheet
        self._settings = settings
        self._numeric = numeric
        self._dated = dated
        self.decimal = cache(self._decimal)
        self.date_order = cache(self._date_order)
        self._marks = cache(self._marks_of)

    @property
    def point_is_decimal(self) -> bool:
        """Whether 1.234, in a column of nothing but plain numbers, needs no second thought."""
        if self._settings.decimal:
            return self._settings.decimal == "point"
        return self._sheet.delimiter not in (";", "\t")

    @property
    def is_guessed(self) -> bool:
        return not self._settings.decimal

    def _cells(self, header: str) -> Iterator[pa.Array]:
        return (piece.cells[header].cast(pa.string()) for piece in self._sheet.pieces())

    def _marks_of(self, header: str) -> set[str]:
        marks = set().union(*map(decimal_evidence, self._cells(header)))
        # A workbook's stored numbers say nothing of how its text cells were typed.
        return marks if self._sheet.delimiter else marks - {"point"}

    def _decimal(self, header: str) -> str:
        if self._settings.decimal:
            return self._settings.decimal
        own = self._marks(header)
        if len(own) == 1:
            return min(own)
        row, cell = self._first_match(header, AMBIGUOUS, bare)
        mark = "," if "," in cell else "."
        if not own and mark == "." and self.point_is_decimal:
            return "point"
        hints = own or thousands_evidence(
            pa.concat_arrays([bare(cells.unique()) for cells in self._cells(header)])
        )
        hints = hints or set().union(*map(self._marks, self._numeric))
        decimal = min(hints) if len(hints) == 1 else None
        if not hints:
            decimal = _USUAL_DECIMAL.get((self._sheet.delimiter, mark))
        if decimal is None:
            raise on_columns.decimals_or_thousands(file=self._sheet.label, row=row, column=header, cell=cell)
        self._sheet.note(
            on_sheets.decimal_mark_guessed(
                header=header, mark=mark, is_decimal=(decimal == "comma") == (mark == ",")
            )
        )
        return decimal

    def _first_match(
        self, header: str, pattern: str, read: Callable[[pa.Array], pa.Array] = lambda cells: cells
    ) -> tuple[int, str]:
        for piece in self._sheet.pieces():
            cells = read(piece.cells[header].cast(pa.string()))
            if (at := pc.index(pc.match_substring_regex(cells, pattern), True).as_py()) >= 0:
                return int(piece.rows[at]), cells[at].as_py()
        return 0, ""

    def _days(self, header: str) -> dict[str, list[str]]:
        """Return a column's dates by the only order that can read them, or under "" where both can."""
        found: dict[str, list[str]] = {}
        for text in dict.fromkeys(text for cells in self._cells(header) for text in day_texts(cells)):
            day = read_day(text)
            if day.day_first != day.month_first:
                possible = [order for order in _ORDERS if getattr(day, order)]
                found.setdefault(possible[0] if len(possible) == 1 else "", []).append(text)
        return found

    def _date_order(self, header: str) -> str:
        if self._settings.date_order:
            return self._settings.date_order
        days = self._days(header)
        orders = days.keys() - {""}
        examples = [days[order][0] for order in sorted(orders)] or days[""][:1]
        if not orders:
            orders = {order for other in self._dated for order in self._days(other)} - {""}
        if not orders and all("." in text for text in days[""]):
            orders = {"day_first"}
        if len(orders) != 1:
            row, _ = self._first_match(header, f"^{re.escape(examples[-1])}")
            raise on_columns.date_order(file=self._sheet.label, row=row, column=header, cells=examples)
        order = min(orders)
        self._sheet.note(on_sheets.date_order_guessed(header=header, order=order))
        return order


def conventions_of(sheet: Sheet, roles: Roles, settings: TableInput) -> Conventions:
    dated = [header for role, header in roles.items() if role in DATE_ROLES]
    other = {header for role, header in roles.items() if role in TEXT_ROLES}
    numeric = [header for header in sheet.headers if header not in {*dated, *other}]
    return Conventions(sheet, settings, numeric, dated)
