"""Puts a table's exports in order of time, from their contents and names alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from fleetlife._ingest.cells.dates import read_day
from fleetlife._ingest.store import Source

LOG_TABLES = ("operating", "measurements")  # those that are checked part by part
_DAY_IN_NAME = re.compile(r"(?<!\d)(\d{4}[-_.]?\d\d[-_.]?\d\d|\d\d\.\d\d\.\d{4})(?!\d)")
_MONTH_IN_NAME = re.compile(r"(?<![^\W_])(\d{4})[-_. ]?(\d\d|(?<=[-_.])\d|[^\W\d_]{3,})(?!\d)")
_MONTH_BEFORE_YEAR = re.compile(r"(?<!\d)(\d\d?[-_.]|[^\W\d_]{3,}[-_. ]?)(\d{4})(?!\d)")


@dataclass(frozen=True)
class Export:
    """What the checks need to know of the sheet that a row came from."""

    label: str
    columns: dict[str, str]
    is_later: bool = False  # made after the report's date
    in_years: bool = False  # its dates of installation are years alone

    @property
    def has_dated_name(self) -> bool:
        return date_in_name(self.label) is not None


def date_in_name(label: str) -> date | None:
    """The day that a file's name gives, or the first of the month that it gives."""
    texts = _DAY_IN_NAME.findall(label)
    texts += [f"{year}-{month}-1" for year, month in _MONTH_IN_NAME.findall(label)]
    texts += [f"{year}-{month}-1" for month, year in _MONTH_BEFORE_YEAR.findall(label)]
    return next(filter(None, (read_day(text).day_first for text in texts)), None)


def _natural(label: str) -> list[str]:
    """Sorts export_9 before export_10, and `june` before `june_v2`."""
    stem = re.sub(r"(\.[A-Za-z]+)+( \[.*)?$", r"\2", label)
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), stem.casefold()), label]


def in_order(sources: Sequence[Source], table: str, as_of: date | None = None) -> list[tuple[Source, Export]]:
    """Return a table's exports, earliest first: by the newest date in their rows or name, then by name."""

    def when(source: Source) -> date:
        return max(source.newest or date.min, date_in_name(source.label) or date.min)

    own = (source for source in sources if source.table == table)
    ordered = sorted(own, key=lambda source: (when(source), _natural(source.label)))
    exports = []
    reached = date.min
    for source in ordered:
        made = source.newest or date.min
        # An export may be named after the day it was saved, so its name counts only where no row is new.
        if made <= reached and when(source) > when(ordered[0]):
            made = when(source)
        is_later = as_of is not None and made > as_of
        exports.append((source, Export(source.label, source.columns, is_later, source.in_years)))
        reached = max(reached, source.newest or date.min)
    return exports


def calendar_unit(sources: Sequence[Source]) -> str:
    """Return the unit of ages that come from dates, unless `age_unit` is set."""
    logs = [source for source in sources if source.table == "operating"]
    return "years" if logs and all(log.in_years for log in logs) else "days"


def parts_in(sources: Sequence[Source], table: str) -> set[str]:
    return {part for source in sources if source.table == table for part in source.parts if part}
