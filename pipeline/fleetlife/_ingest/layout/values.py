"""A look at a sheet's values, to judge what its columns are. Nothing here refuses a cell or notes a guess."""

from collections.abc import Callable
from enum import IntEnum
from functools import cache

import numpy as np
import pandas as pd

from fleetlife._ingest.cells.columns import as_text
from fleetlife._ingest.cells.dates import parse_dates
from fleetlife._ingest.cells.numbers import bare, parse_numbers, plain_numbers
from fleetlife._ingest.cells.vocabulary import NO_VALUE
from fleetlife._ingest.layout.roles import Roles, holds_figures, holds_written_dates
from fleetlife._ingest.sources.sheet import Sheet


class Values:
    """Of the sheet's first piece. A header of None stands for a column that the sheet lacks."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.size = len(sheet.first.rows)
        self.text, self.numbers, self.dates = cache(self._text), cache(self._numbers), cache(self._dates)

    def _text(self, header: str | None) -> pd.Series:
        if header is None:
            return pd.Series("", range(self.size))
        return pd.Series(np.asarray(as_text(self.sheet.first.cells[header], NO_VALUE), dtype=object))

    def _numbers(self, header: str | None) -> pd.Series:
        if header is None:
            return pd.Series(np.nan, range(self.size))
        cells = self.sheet.first.cells[header]
        numbers = plain_numbers(cells)
        return pd.Series(
            parse_numbers(bare(cells), lambda: "point", clock=True)[0] if numbers is None else numbers
        )

    def _dates(self, header: str | None) -> pd.Series:
        if header is None:
            return pd.Series(pd.NaT, range(self.size), "datetime64[ns]")
        cells = self.sheet.first.cells[header]
        either = parse_dates(cells, lambda: "day_first"), parse_dates(cells, lambda: "month_first")
        return pd.Series(min(either, key=lambda read: read[1].sum())[0])

    def kind(self, header: str) -> str:
        """`number`, `date` or `text`; "" for an empty column."""
        if holds_figures(self.sheet, header):
            return "number"
        if holds_written_dates(self.sheet, header):
            return "date"
        return "text" if self.distinct(header) else ""

    def distinct(self, header: str) -> int:
        return len(set(self.text(header).unique()) - {""})

    def are_counts(self, header: str) -> bool:
        given = self.numbers(header)[self.text(header) != ""]
        return len(given) > 0 and bool(((given >= 0) & (given % 1 == 0)).all())


class Evidence(IntEnum):
    """How well a column's values show that it has a role."""

    NONE, OPEN, SETTLED = range(3)


def open_if(condition: object) -> Evidence:
    return Evidence.OPEN if condition else Evidence.NONE


Test = Callable[[Values, Roles, str], Evidence]
