"""Settles a column's decimal mark and order of day and month, from all its cells and then its neighbours'."""

import re
from collections.abc import Iterator
from functools import cache

import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._settings.inputs import TableInput
from fleetlife.ingest._dates import day_texts, read_day
from fleetlife.ingest._numbers import AMBIGUOUS, decimal_evidence, thousands_evidence
from fleetlife.ingest._sheet import Sheet, quoted

# What a number such as 1,234 usually means beside each delimiter. Anything else is asked about.
_USUAL_DECIMAL = {(",", ","): "point", (";", ","): "comma"}
_ORDERS = ("day_first", "month_first")


class Conventions:
    def __init__(self, sheet: Sheet, settings: TableInput, numeric: list[str], dated: list[str]) -> None:
        self._sheet, self._settings, self._numeric, self._dated = sheet, settings, numeric, dated
        self.decimal = cache(self._decimal)
        self.date_order = cache(self._date_order)
        self._marks = cache(self._marks_of)

    @property
    def point_is_decimal(self) -> bool:
        """Whether 1.234, in a column of nothing but plain numbers, needs no second thought."""
        if self._settings.decimal:
            return self._settings.decimal == "point"
        return self._sheet.delimiter not in (";", "\t")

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
        row, cell = self._first_match(header, AMBIGUOUS)
        mark = "," if "," in cell else "."
        if not own and mark == "." and self.point_is_decimal:
            return "point"
        hints = own or thousands_evidence(pa.concat_arrays([cells.unique() for cells in self._cells(header)]))
        hints = hints or set().union(*map(self._marks, self._numeric))
        decimal = min(hints) if len(hints) == 1 else None
        if not hints:
            decimal = _USUAL_DECIMAL.get((self._sheet.delimiter, mark))
        if decimal is None:
            raise self._sheet.refusal(
                f"'{cell}' may have decimals or thousands. Set `decimal: point` or `decimal: comma`.",
                row,
                header,
            )
        meaning = "the decimal mark" if (decimal == "comma") == (mark == ",") else "a thousands separator"
        self._sheet.assume(f"In '{header}', '{mark}' is read as {meaning}; if it is not, set `decimal`.")
        return decimal

    def _first_match(self, header: str, pattern: str) -> tuple[int, str]:
        for piece in self._sheet.pieces():
            cells = piece.cells[header].cast(pa.string())
            if (at := pc.index(pc.match_substring_regex(cells, pattern), True).as_py()) >= 0:
                return int(piece.rows[at]), cells[at].as_py()
        return 0, ""

    def _days(self, header: str) -> dict[str, list[str]]:
        """A column's dates that only one order can read, by that order, and under "" those that both can."""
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
            cause = "put day and month in opposite orders" if examples[1:] else "may be day or month first"
            raise self._sheet.refusal(
                f"{quoted(examples)} {cause}. Set `date_order: day_first` or `date_order: month_first`.",
                self._first_match(header, f"^{re.escape(examples[-1])}")[0],
                header,
            )
        order = min(orders)
        self._sheet.assume(f"Dates in '{header}' are read {order.replace('_', ' ')}.")
        return order
