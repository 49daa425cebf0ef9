"""Dates whose year looks mistyped."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats
from fleetlife._base.calendar import DAY, in_days
from fleetlife._base.messages import Finding, on_slips
from fleetlife._ingest.store import RECENT, Source, read_shares, sound_dates
from fleetlife._validate.ledger import Ledger

_YEAR = 365.25
_IN_ORDER = 0.9  # of a list's rows, for it to count as kept by date
_CLOSE_DAYS, _SLACK_DAYS = 92, 3
# A silence is odd if it is twice the longest of late, and so many rows were written in as long a time before.
_MANY_ROWS = 20
_LOOKING_BACK, _UNKNOWN_PAUSE = 400 * DAY, 92 * DAY


def years_out_of_place(rows: pd.DataFrame, ledger: Ledger) -> Iterator[Finding]:
    """`rows` are in the order of their files."""
    odd, day = np.zeros(len(rows), dtype=bool), in_days(rows["date"])
    for own in rows.groupby("export").indices.values():
        odd[own] = _fits_another_year(day[own]) | _fits_another_year(-day[own])
    for part, own in rows[odd].groupby("part", observed=True):
        yield on_slips.year_out_of_place(places=ledger.places(own)).of_part(part)


def _fits_another_year(day: Floats) -> Bools:
    """In a list that is kept by date, each date that would lie between its neighbours but for its year."""
    if len(day) < 3 or np.mean(np.diff(day) >= 0) < _IN_ORDER:
        return np.zeros(len(day), dtype=bool)
    before, after = np.r_[np.nan, day[:-1]], np.r_[day[1:], np.nan]
    years = np.round((day - (before + after) / 2) / _YEAR)
    moved = day - years * _YEAR
    between = (before - _SLACK_DAYS <= moved) & (moved <= after + _SLACK_DAYS)
    return between & (years != 0) & (after - before <= _CLOSE_DAYS)


def newest_date_alone(sources: Sequence[Source], ingested: Path) -> Iterator[Finding]:
    """For a report that takes its date from the data, where one row could move every date by a year."""
    dated = [
        (source, share, share.newest) for source in sources for share in source.parts.values() if share.newest
    ]
    if not dated:
        return
    source, share, newest = max(dated, key=lambda one: one[2])
    if sum(one.recent_rows for _, one, day in dated if (newest - day).days <= RECENT / DAY) > 1:
        return
    dates = np.concatenate([sound_dates(read_shares(ingested, [one])) for _, one, _ in dated])
    last = np.datetime64(newest, "ns")
    if not len(dates := dates[dates < last]):
        return
    silence = last - dates.max()
    pauses = np.diff(np.unique(dates[dates >= dates.max() - _LOOKING_BACK]))
    usual = pauses.max() if len(pauses) else _UNKNOWN_PAUSE
    if silence > 2 * usual and np.sum(dates >= dates.max() - silence) >= _MANY_ROWS:
        rows = read_shares(ingested, [share])
        place = f"{source.label}, row {rows['row'][sound_dates(rows) >= last].iat[0]}"
        yield on_slips.newest_date_alone(
            place=place, newest=str(newest), before=str(dates.max().astype("datetime64[D]"))
        )
