"""A part's lives as its life models see them: with repairs, lead severity and each unit's attributes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._base.arrays import Bools, Floats, Texts, first_of_run, paired
from fleetlife._base.frames import with_columns
from fleetlife._fit.life.attributes import FITTED, fitting_days
from fleetlife._fleet.lives import life_columns
from fleetlife._fleet.tables import FAILED, LEAD, RENEWED, RUNNING
from fleetlife._models.life.law import Law
from fleetlife._models.life.sample import LifeSample
from fleetlife._models.recurrence import Recurrences
from fleetlife._settings.fitting import FitSettings

_AGES = ["age", "entry_age", "last_good_age", "repaired_at", "first_seen"]
_EARLY_SHARE = 0.1  # a judgement: so many of the failures may be misdated before the log began
_MISSING_FAILURES_P = 0.01  # the p-value at which they are as likely as not; strict, as it lowers every bound
# The other columns of a life table are attributes of its units.
LIFE_COLUMNS = (*_AGES, "unit", "start", "failed", "count", "mode", "tied", "from_opening")


def part_lives(
    operating: pd.DataFrame, settings: FitSettings, attributes: Sequence[str] = ()
) -> pd.DataFrame:
    """`part_data.lives`, in line-service time, with its `attributes` filled in and four more columns.

    `repaired_at` is the time from the unit's last renewal, or from new, to the repair that began the life: 0
    for a life that began as new. `tied` marks a failure logged at the age of the one before it.
    `first_seen` is the age in a unit's first row where that is a snapshot, else NaN, and `from_opening` marks
    such a row at the log's start.
    """
    if FITTED in attributes and len(operating):
        operating = with_columns(operating, **{FITTED: fitting_days(operating, settings)})
    log = _without_redundant_snapshots(operating, ["cohort", *settings.covariates, *attributes])
    life = life_columns(log)
    snapshot = first_of_run(operating["unit"].to_numpy()) & (operating["event"].to_numpy() == RUNNING)
    at = pd.Index(operating["unit"].to_numpy()[snapshot]).get_indexer(life["unit"])
    at[life["start"] != 0] = -1
    life["first_seen"] = np.append(operating["age"].to_numpy()[snapshot], np.nan)[at]
    life["from_opening"] = np.append(_before_the_failures(operating)[snapshot], False)[at]
    if "host" in settings.covariates:
        life["host"] = log.groupby("unit")["host"].last().reindex(life["unit"]).to_numpy()
    life["repaired_at"] = life["start"] - _last_renewal(log, life["unit"], life["start"])
    life["tied"] = tied = life["failed"] & (life["age"] == 0) & (life["repaired_at"] > 0)
    if tied.any():
        # The gap was shorter than the log can show, which is not the same as 0.
        life["last_good_age"][tied] = 0.0
        life["age"][tied] = np.diff(np.unique(np.append(operating["age"], 0))).min()
    table = pd.DataFrame(life, copy=False)
    if settings.lead_severity != 1:
        table = scaled(table, severity(table, settings.lead_severity))
    return from_first_rows(table) if settings.watched_from == "first_row" else table


def from_first_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Late entry: each unit as watched only from its first row."""
    late = table.assign(entry_age=np.fmax(table["entry_age"], table["first_seen"]))
    return late[late["failed"] | (late["age"] > late["entry_age"])].reset_index(drop=True)


def chance_of_missing_failures(table: pd.DataFrame, law: Law | None) -> float:
    """It is high if far fewer units begin with a failure than the law expects by their first ages."""
    if law is None or not table["from_opening"].any():
        return 0.0
    first = table[table["start"].to_numpy() == 0]
    opening_age = first["first_seen"].where(first["from_opening"])
    if not (opening_age < first["age"]).any():
        return 0.0
    entry, seen = first["entry_age"].to_numpy(), opening_age.fillna(first["age"]).to_numpy()
    expected = first["count"] @ (law.log_survival(entry) - law.log_survival(np.maximum(seen, entry)))
    observed = first["count"] @ (first["failed"] & ~first["from_opening"])
    return float(1 / (1 + (special.pdtr(observed, expected) / _MISSING_FAILURES_P) ** 2))


def severity(table: pd.DataFrame, lead_severity: float) -> Floats:
    """Return what an hour of each row counts for in line service."""
    return (
        np.where(table["cohort"] == LEAD, lead_severity, 1.0) if lead_severity != 1 else np.ones(len(table))
    )


def scaled(table: pd.DataFrame, pace: Floats) -> pd.DataFrame:
    return with_columns(table, **{name: table[name].to_numpy() * pace for name in _AGES})


def at_virtual_age(table: pd.DataFrame, kept: float) -> pd.DataFrame:
    """Each life as one watched from the virtual age that its repair left, the share `kept` of its age."""
    if not kept:
        return table
    left = kept * table["repaired_at"].to_numpy()
    ages = ("age", "entry_age", "last_good_age")
    return with_columns(table, **{name: table[name].to_numpy() + left for name in ages})


def virtual_sample(table: pd.DataFrame, kept: float) -> LifeSample:
    return LifeSample.from_table(at_virtual_age(table, kept))


def recurrences(table: pd.DataFrame) -> Recurrences:
    offset = table["repaired_at"].to_numpy()
    history = np.cumsum(first_of_run(table["unit"].to_numpy()) | (offset == 0))
    # A tied failure belongs at the logged age here, and so does the end of the one before it.
    end = offset + table["age"].where(~table["tied"], 0.0).to_numpy()
    begin = offset + table["entry_age"].to_numpy()
    return Recurrences(history, begin, end, table["failed"].to_numpy(), table["count"].to_numpy(dtype=float))


def _before_the_failures(operating: pd.DataFrame) -> Bools:
    """Mark the rows that are dated before nearly all the failures, and so may be the start of the log."""
    dates = operating["date"].to_numpy()
    failures = np.sort(dates[(operating["event"].to_numpy() == FAILED) & ~np.isnat(dates)])
    if not len(failures):
        return np.zeros(len(dates), dtype=bool)
    return dates <= failures[int(_EARLY_SHARE * len(failures))]


def _without_redundant_snapshots(operating: pd.DataFrame, attributes: list[str]) -> pd.DataFrame:
    """The log without the snapshots that later rows make redundant, which may be nearly all of it.

    Rows often leave a unit's `attributes` out; the value logged last before, or else next, holds.
    """
    first, entry = first_of_run(operating["unit"].to_numpy()), operating["entry_age"].to_numpy()
    if first.all():
        return operating
    rows = np.flatnonzero(
        np.roll(first, -1) | (operating["event"].to_numpy() != RUNNING) | (entry != np.roll(entry, -1))
    )
    number, filled = np.cumsum(first), {}
    for name in set(attributes) & set(operating.columns):
        values = operating[name].to_numpy(dtype=object, na_value="")
        if len(given := np.flatnonzero(values != "")):
            after = np.searchsorted(given, rows, side="right")
            source = rows
            for nearest in given[np.clip([after, after - 1], 0, len(given) - 1)]:
                source = np.where(number[nearest] == number[rows], nearest, source)
            filled[name] = operating[name].to_numpy()[source]
    return with_columns(operating.take(rows), **filled)


def _last_renewal(operating: pd.DataFrame, unit: Texts, start: Floats) -> Floats:
    """The total age of the unit's last renewal at or before each start; 0 if there was none."""
    renewed = operating["event"].to_numpy() == RENEWED
    if not renewed.any():
        return np.zeros(len(unit))
    code, units = pd.factorize(operating["unit"].to_numpy()[renewed])
    keys, own = paired(code, operating["age"].to_numpy()[renewed]), pd.Index(units).get_indexer(unit)
    at = np.searchsorted(keys, paired(own, start), side="right") - 1
    return np.where((at >= 0) & (keys.real[at] == own), keys.imag[at], 0.0)
