"""Dates as people write them: ISO, 31.12.2025, 12/31/2025, 31 Dec 2025, Dec 2025 and Excel's day numbers."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._base.arrays import Bools, Dates
from fleetlife._base.messages import Finding, on_logs, on_sheets
from fleetlife._ingest.cells.numbers import has_no_value, matching
from fleetlife._ingest.cells.vocabulary import MONTHS

# pandas cannot hold a difference of much more than 290 years.
_YEARS = range(1800, 2200)
_EXCEL_EPOCH = date(1899, 12, 30)
_EXCEL_DAYS = range(10_000, 80_000)  # 1927 to 2119; a smaller number could be a year
# The time of day is kept as the clock showed it; a time zone is dropped.
_DAY_AND_TIME = (
    r"(?is)^(?P<day>.*?)(?:(?:T|,?\s+)(?P<hour>[01]?[0-9]|2[0-3]):(?P<minute>[0-5][0-9])"
    r"(?::(?P<second>[0-5][0-9])(?:[.,][0-9]+)?)?\s*(?P<half>[ap]m)?\s*(?:Z|UTC|GMT|[-+][0-9:]{2,5})?)?$"
)
TIME_OF_DAY = (
    r"(?i)^(?P<hour>[01]?[0-9]|2[0-3])(?::(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9])(?:[.,][0-9]+)?)?"
    r"|\.(?P<dotted_minute>[0-5][0-9])\.(?P<dotted_second>[0-5][0-9]))\s*(?P<half>[ap]m)?\s*(?:Z|UTC)?$"
)
# Seconds since 1970, from 2001 to 2039, and their thousandths, millionths and billionths.
_UNIX_TIME = r"^(1[0-9]|2[01])[0-9]{8}([0-9]{3}){0,3}(\.[0-9]+)?$"
# What databases and spreadsheets write where there is no date yet.
_PLACEHOLDER = re.compile(
    r"[0 ]*[-./][0 ]*[-./][0 ]*|0{8}|9999-?12-?31|(31.12|12.31).9999|(0001|1900)-01-0[01]"
    r"|0?[01].0?[01].(0001|1900)|1899-12-3[01]|(30.12|12.30).1899"
)
_MONTH_ALONE = [
    re.compile(form)
    for form in (
        r"(?P<year>[0-9]{4})[-./ ](?P<month>[0-9]{2}|(?<=[-/])[0-9]|[^\W\d_]{3,})",
        r"(?P<month>[0-9]{1,2}(?=[-./])|[^\W\d_]{3,})[-./, ]*(?P<year>[0-9]{4})",
        r"(?P<month>[^\W\d_]{3,})[-.](?P<year>[0-9]{2})",  # as Excel shows a month
    )
]
Guess = Callable[..., Finding]  # takes the column's `header`


class Day(NamedTuple):
    """One cell's date under each order of day and month."""

    day_first: date | None
    month_first: date | None
    guess: Guess | None = None
    seconds: int = 0  # the fraction of an Excel day
    is_blank: bool = False


def _date(year: str, month: int | str, day: int | str) -> date | None:
    # Two-digit years follow the POSIX rule.
    number = int(year) + (0 if len(year) != 2 else 1900 if int(year) >= 69 else 2000)
    try:
        return date(number, int(month), int(day)) if number in _YEARS else None
    except ValueError:
        return None


def month_number(word: str) -> int:
    """0 if the word names no month."""
    numbers = (number for number, names in enumerate(MONTHS, 1) if f" {word.lower()}" in f" {names}")
    return next(numbers, 0) if len(word) > 2 else 0


@lru_cache(maxsize=1 << 16)
def read_day(text: str) -> Day:
    if _PLACEHOLDER.fullmatch(text):
        return Day(None, None, on_sheets.placeholder_dates, is_blank=True)
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|(?<=\d)\s*(р|г|року|года)?\.?$", "", text.lower())
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+", "", text)
    if (serial := re.fullmatch(r"([0-9]{5})([.,][0-9]+)?", text)) and int(serial[1]) in _EXCEL_DAYS:
        day = _EXCEL_EPOCH + timedelta(int(serial[1]))
        fraction = float("0." + (serial[2] or ".")[1:])
        return Day(day, day, on_sheets.excel_dates, seconds=round(fraction * 86_400))
    if (whole := re.fullmatch(r"([0-9]{4})([.,]0+)?", text)) and (first_day := _date(whole[1], 1, 1)):
        return Day(first_day, first_day, on_sheets.bare_years)
    if re.fullmatch(r"[0-9]{8}(\.0)?", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:8]}"
    if alone := next(filter(None, (form.fullmatch(text) for form in _MONTH_ALONE)), None):
        # The first, as a spreadsheet takes it, and so that due dates err early.
        same = _date(alone["year"], month_number(alone["month"]) or alone["month"], 1)
        return Day(same, same, on_sheets.months_as_first_day if same else None)
    fields = re.findall(r"[0-9]+|[^\W\d_]+", text)
    shape = "".join(str(min(len(field), 5)) if field[0] in "0123456789" else "m" for field in fields)
    if re.fullmatch("4[12m][12]", shape):
        same = _date(fields[0], month_number(fields[1]) if "m" in shape else fields[1], fields[2])
        return Day(same, same)
    if not re.fullmatch("([12][12m]|m[12])[24]", shape):
        return Day(None, None)
    first, second, year = fields
    guess = on_sheets.two_digit_years if len(year) == 2 else None
    if "m" in shape:
        same = (
            _date(year, month_number(first), second)
            if shape[0] == "m"
            else _date(year, month_number(second), first)
        )
        return Day(same, same, guess)
    return Day(_date(year, second, first), _date(year, first, second), guess)


def header_day(header: str) -> np.datetime64 | None:
    """The date that a header is, if it leaves no doubt of day and month."""
    day = read_day(header.removesuffix("T00:00:00"))
    if re.fullmatch(r"[0-9]+([.,][0-9]*)?", header):
        return None
    possible = ({day.day_first} if "." in header else {day.day_first, day.month_first}) - {None}
    return np.datetime64(possible.pop(), "ns") if len(possible) == 1 else None


def dated_headers(headers: list[str]) -> dict[str, np.datetime64]:
    return {header: day for header in headers if (day := header_day(header)) is not None}


def day_texts(cells: pa.Array) -> list[str]:
    """A column's distinct days, as written."""
    texts = cells.cast(pa.string()).unique().drop_null()
    return pc.extract_regex(texts, _DAY_AND_TIME).field("day").unique().to_pylist()


def _stored_dates(cells: pa.Array) -> Dates | None:
    """The column as dates, if it is stored as such or every cell is plain ISO."""
    if pa.types.is_timestamp(cells.type) and cells.type.tz:
        cells = pc.local_timestamp(cells)
    if not (
        pa.types.is_string(cells.type) or pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type)
    ):
        return None
    try:
        cells[:100].cast(pa.timestamp("s"), safe=False)
        return cells.cast(pa.timestamp("s"), safe=False).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


def parse_dates(cells: pa.Array, order: Callable[[], str]) -> tuple[Dates, Bools, list[Guess]]:
    """The dates, which cells are unreadable, and the guesses made. `order` is asked only if it matters."""
    if (stamps := unix_times(cells)) is not None:
        return stamps, np.isnat(stamps) & ~has_no_value(cells), [on_logs.unix_time]
    if (stored := _stored_dates(cells)) is not None:
        # Earlier dates may be placeholders.
        first, last = np.datetime64("1900-01-02"), np.datetime64(f"{_YEARS.stop}")
        if not ((stored < first) | (stored >= last)).any():
            return stored.astype("datetime64[ns]"), np.zeros(len(stored), dtype=bool), []
    encoded = cells.cast(pa.string()).fill_null("-").dictionary_encode()
    day_text, hour, minute, second, half = pc.extract_regex(encoded.dictionary, _DAY_AND_TIME).flatten()
    day_text = day_text.dictionary_encode()
    days = [read_day(text) for text in day_text.dictionary.to_pylist()]
    chosen = order() if any(day.day_first != day.month_first for day in days) else "day_first"
    dates = np.array([getattr(day, chosen) for day in days], dtype="datetime64[s]")
    dates = (dates + np.array([day.seconds for day in days], "timedelta64[s]"))[day_text.indices.to_numpy()]
    dates = (dates + _since_midnight(hour, minute, second, half)).astype("datetime64[ns]")
    blank = np.array([day.is_blank for day in days], dtype=bool)[day_text.indices.to_numpy()]
    unreadable = np.isnat(dates) & ~has_no_value(encoded.dictionary) & ~blank
    codes = encoded.indices.to_numpy()
    guesses = {id(day.guess): day.guess for day in days if day.guess}
    return dates[codes], unreadable[codes], list(guesses.values())


def _since_midnight(hour: pa.Array, minute: pa.Array, second: pa.Array, half: pa.Array) -> np.ndarray:
    hours, minutes, seconds = (
        pc.utf8_lpad(field, 1, "0").cast(pa.int64()).to_numpy() for field in (hour, minute, second)
    )
    halves = pc.utf8_lower(half).to_numpy(zero_copy_only=False)
    hours = np.where(halves == "", hours, hours % 12 + 12 * (halves == "pm"))
    return ((hours * 60 + minutes) * 60 + seconds).astype("timedelta64[s]")


def parse_times(cells: pa.Array) -> tuple[np.ndarray, Bools]:
    """Times of day, and which cells are unreadable. A blank is midnight."""
    encoded = cells.cast(pa.string()).fill_null("-").dictionary_encode()
    texts = encoded.dictionary
    # Bare figures are 6, 063000 or 0630.
    for bare, written in (
        (r"^([0-9]{1,2})$", r"\1:00"),
        (r"^([0-9]{1,2}?)([0-9]{2})([0-9]{2})$", r"\1:\2:\3"),
        (r"^([0-9]{1,2})([0-9]{2})$", r"\1:\2"),
    ):
        texts = pc.replace_substring_regex(texts, bare, written)
    readable = matching(texts, TIME_OF_DAY)
    hour, minute, second, dotted_minute, dotted_second, half = pc.extract_regex(
        pc.if_else(readable, texts, "0:00"), TIME_OF_DAY
    ).flatten()
    minute, second = (
        pc.binary_join_element_wise(*either, "")
        for either in ((minute, dotted_minute), (second, dotted_second))
    )
    codes = encoded.indices.to_numpy()
    return _since_midnight(hour, minute, second, half)[codes], (~readable & ~has_no_value(texts))[codes]


def unix_times(cells: pa.Array) -> Dates | None:
    """Return a column of Unix times as dates, or None if most of its first cells are something else."""
    if pa.types.is_floating(cells.type):
        cells = pc.if_else(pc.is_finite(cells), cells, None).cast(pa.int64(), safe=False)
    if not (pa.types.is_string(cells.type) or pa.types.is_integer(cells.type)):
        return None
    opening = cells[:1000].drop_null().cast(pa.string())
    if 2 * matching(opening, _UNIX_TIME).sum() <= len(opening):
        return None
    texts = cells.cast(pa.string()).fill_null("")
    readable = matching(texts, _UNIX_TIME)
    seconds = pc.utf8_slice_codeunits(pc.if_else(readable, texts, "0"), 0, 10).cast(pa.int64()).to_numpy()
    return np.where(
        readable, seconds.astype("datetime64[s]").astype("datetime64[ns]"), np.datetime64("NaT", "ns")
    )
