"""Dates whose year looks mistyped."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats
from fleetlife._base.calendar import DAY, DAYS_PER_YEAR, in_days
from fleetlife._base.messages import Finding, on_fates, on_slips
from fleetlife._ingest.store import RECENT, Source, read_shares, sound_dates
from fleetlife._validate.ledger import Ledger

# All these are judgements, set so that ordinary gaps and late entries raise no doubt.
_IN_ORDER = 0.9  # of a list's rows, for it to count as kept by date
_CLOSE_DAYS = 92  # neighbours that are further apart than a quarter say too little of a date between them
_SLACK_DAYS = 3  # by which rows may be out of order, as over a weekend
# A silence is odd if it is twice the longest of late, and so many rows were written in as long a time before.
_MANY_ROWS = 20
_LOOKING_BACK = 400 * DAY  # over a year, so that a yearly shutdown counts as usual
_UNKNOWN_PAUSE = 92 * DAY  # where all earlier rows have one date, exports may be quarterly


def years_out_of_place(rows: pd.DataFrame, ledger: Ledger) -> Iterator[Finding]:
    """`rows` are in the order of their files."""
    odd = np.zeros(len(rows), dtype=bool)
    day = in_days(rows["date"])
    for own in rows.groupby("export").indices.values():
        odd[own] = _fits_another_year(day[own]) | _fits_another_year(-day[own])
    for part, own in rows[odd].groupby("part", observed=True):
        yield on_slips.year_out_of_place(places=ledger.places(own)).of_part(part)


def _fits_another_year(day: Floats) -> Bools:
    """In a list that is kept by date, each date that would lie between its neighbours but for its year."""
    if len(day) < 3 or np.mean(np.diff(day) >= 0) < _IN_ORDER:
        return np.zeros(len(day), dtype=bool)
    before, after = np.r_[np.nan, day[:-1]], np.r_[day[1:], np.nan]
    years = np.round((day - (before + after) / 2) / DAYS_PER_YEAR)
    moved = day - years * DAYS_PER_YEAR
    between = (before - _SLACK_DAYS <= moved) & (moved <= after + _SLACK_DAYS)
    return between & (years != 0) & (after - before <= _CLOSE_DAYS)


def newest_date_alone(sources: Sequence[Source], ingested: Path) -> Iterator[Finding]:
    """Doubt a lone row that is dated long after all others, since it would set the report's date."""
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
        place = on_fates.place(file=source.label, row=rows["row"][sound_dates(rows) >= last].iat[0])
        yield on_slips.newest_date_alone(
            place=place, newest=str(newest), before=str(dates.max().astype("datetime64[D]"))
        )
