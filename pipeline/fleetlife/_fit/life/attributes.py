"""What may set one unit's life apart from another's: its host, the log's other columns, and the calendar."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife._base.calendar import calendar_usage, in_days
from fleetlife._base.frames import with_columns
from fleetlife._fleet.lives import ends_life
from fleetlife._fleet.tables import (
    FAILED,
    MANUFACTURED,
    RENEWED,
    RUNNING,
    STATE,
    STORED,
    counter_columns,
    extra_columns,
)
from fleetlife._settings.fitting import FitSettings

FITTED = "(fitted)"  # a further column: the day on which the unit was new
# Recent service is compared with earlier service from so many days back. Each has a column of the lives.
PERIODS = {f"(served by -{days})": days for days in (730, 365, 182, 91, 0)}

_DATED_SHARE = 0.9  # a judgement: with fewer dates, the dated rows may be unlike the rest
_PILED_BY_CHANCE = 1e-3  # a judgement: less likely than this, failures on one day are an export's stamp
_FEW_VALUES = 12  # a judgement: a column with no more values is a code, not a meter
_MOSTLY = 0.8  # a judgement: the share of failures whose value no other row has
_RISES_WITH_AGE = 0.3  # a judgement: the rank correlation with age that marks a meter


class Screening(NamedTuple):
    columns: list[str]
    passed_over: dict[str, str]  # by column: at_failure, changing, identifier, meter or absent


def columns_to_screen(operating: pd.DataFrame, settings: FitSettings) -> Screening:
    """Columns that the settings name are taken on trust."""
    reserved = counter_columns(operating.columns)
    own = ["host", *(name for name in extra_columns(operating) if name not in (STATE, STORED, *reserved))]
    if settings.groups == "none" or operating.empty:
        return Screening([], {})
    if settings.groups != "auto":
        known = {name.casefold(): name for name in own} | {"installed": FITTED}
        named = {name: known.get(name.casefold(), "") for name in settings.groups}
        absent = [name for name, found in named.items() if not found]
        return Screening(list(filter(None, named.values())), dict.fromkeys(absent, "absent"))
    flaws = {}
    for name in (name for name in own if name not in settings.covariates):
        code = _numbered(operating[name].to_numpy())[0]
        if code.max() > 0 and not _is_counter(operating, name, reserved):
            flaws[name] = _flaw(operating, name, code)
    passed_over = {name: flaw for name, flaw in flaws.items() if flaw}
    return Screening([*(name for name in flaws if name not in passed_over), FITTED], passed_over)


def _is_counter(log: pd.DataFrame, name: str, counters: list[str]) -> bool:
    """A count, its start or a limit goes on under its own header too.

    A date of manufacture may mark a batch.
    """
    others = [one for one in counters if one != MANUFACTURED]
    if not others or (values := ordered_values(log[name])) is None:
        return False
    return any(2 * np.sum(values == log[one].to_numpy()) > np.isfinite(values).sum() for one in others)


def _numbered(values: np.ndarray) -> tuple[Ints, np.ndarray]:
    """Codes, −1 for a blank, and what they stand for. Numbers are in order."""
    is_text = values.dtype == object
    return pd.factorize(
        np.where(values == "", np.array(None), values) if is_text else values, sort=not is_text
    )


def _flaw(log: pd.DataFrame, name: str, code: Ints) -> str:
    """Why a column cannot be a cause: it was written because of a failure, or it follows the age."""
    event, count = log["event"].to_numpy(), log["count"].to_numpy()
    life = np.cumsum(first_of_run(log["unit"].to_numpy()) | np.roll(ends_life(log), 1)) - 1
    closing, given = last_of_run(life), code >= 0
    failed = event[closing] == FAILED
    known = np.bincount(life, given) > 0
    if (~failed).any() and known[~failed].mean() < known[failed].sum() / max(failed.sum(), 1) - 0.3:
        return "at_failure"
    changed = (np.diff(code[given]) != 0) & (np.diff(life[given]) == 0)
    changes = np.bincount(life[given][1:], changed, len(known))
    followed = np.bincount(life, given) > 1
    if any(2 * np.sum(changes[rows] > 0) > rows.sum() for rows in (followed, followed & failed)):
        return "changing"
    values = ordered_values(log[name])
    distinct = code.max() + 1
    if 2 * distinct > count[closing].sum() and (values is None or _numbers_rows(values[closing])):
        return "identifier"
    if values is not None and distinct > _FEW_VALUES:
        ages = pd.DataFrame({"value": values, "age": log["age"]})[closing]
        sides = [ages[rows].corr("spearman", min_periods=4).iat[0, 1] for rows in (failed, ~failed)]
        if np.fmin(*sides) > _RISES_WITH_AGE:
            return "meter"
    return "at_failure" if _tells_the_outcome(code, values, event == FAILED, count) else ""


def _numbers_rows(values: Floats) -> bool:
    return bool(len(np.unique(values)) == len(values) > np.ptp(values) / 2 and (values % 1 == 0).all())


def _tells_the_outcome(code: Ints, values: Floats | None, failed: Bools, count: Ints) -> bool:
    """Whether rows that are not failures all read alike, or hardly ever as the failures do."""
    if failed.all() or not failed.any():
        return False
    others = code[~failed]
    if values is None or not np.isfinite(values[~failed]).any():
        unlike = ~np.isin(code[failed], others)
    else:
        unlike = (values[failed] < np.nanmin(values[~failed])) | (values[failed] > np.nanmax(values[~failed]))
    alike = len(np.unique(others[others >= 0])) < 2 and count[~failed].sum() > _FEW_VALUES
    return bool(alike or np.average(unlike, weights=count[failed]) > _MOSTLY)


def ordered_values(column: pd.Series) -> Floats | None:
    """Numbers as they are, and written dates as days; None for names."""
    if column.dtype != object:
        return column.to_numpy(dtype=float)
    from fleetlife._ingest.cells.dates import read_day

    code, texts = _numbered(column.to_numpy())
    if not len(texts) or any(len(str(text)) < 8 for text in texts[:3]):
        return None
    days = (read_day(str(text).partition("T00:")[0]) for text in texts)
    for order in zip(*(day[:2] for day in days), strict=True):
        if all(order):
            return np.append(in_days(np.array(order, dtype="datetime64[D]")), np.nan)[code]
    return None


def dates_its_failures(log: pd.DataFrame) -> bool:
    """Many exports stamp every row with their own date, so that years of failures stand on one day."""
    event, day = log["event"].to_numpy(), in_days(log["date"].to_numpy())
    days, failures = np.unique(day[(event == FAILED) & np.isfinite(day)], return_counts=True)
    opening = days == np.fmin.reduce(day[event == RUNNING], initial=np.inf)
    # A large fleet has several failures on any day.
    usual = failures.sum() / max(np.ptp(days) if len(days) else 0, 1)
    piled = opening & (special.pdtrc(failures - 1, usual) < _PILED_BY_CHANCE)
    return not np.any((failures > 2) & (piled | (4 * failures > failures.sum())))


def fitting_days(log: pd.DataFrame, settings: FitSettings, following: bool = False) -> Floats:
    """For each row, the day on which its life began as new; with `following`, the life that follows it."""
    first = first_of_run(log["unit"].to_numpy())
    renewed = log["event"].to_numpy() == RENEWED
    day, rows = in_days(log["date"].to_numpy()), np.arange(len(log))
    if not following:
        renewed, day = np.roll(renewed, 1) & ~first, np.roll(day, 1)
    began = np.where(renewed, day, _days_when_new(log, settings)[np.cumsum(first) - 1])
    return np.floor(began[np.maximum.accumulate(np.where(first | renewed, rows, 0))])


def _days_when_new(log: pd.DataFrame, settings: FitSettings) -> Floats:
    """For each unit: as logged, or back from its first row at its own early usage, or else its host's.

    One usage for all would not do: a hard-worked unit's date would then depend on how long it had lasted.
    """
    unit, age, day = log["unit"].to_numpy(), log["age"].to_numpy(), in_days(log["date"].to_numpy())
    first, last = (np.flatnonzero(end(unit)) for end in (first_of_run, last_of_run))
    logged = np.fmin.reduceat(in_days(log["installed"].to_numpy()), first)
    if np.isfinite(logged).mean() >= _DATED_SHARE:
        return logged
    if not dates_its_failures(log):
        return np.full(len(first), np.nan)
    second = np.minimum(first + 1, last)
    gained, took = age[second] - age[first], day[second] - day[first]
    usage = gained / np.where((took > 0) & (gained > 0), took, np.nan)
    if settings.clock == "calendar":
        usage[:] = calendar_usage(settings.age_unit or "days")
    elif 0 < np.isnan(usage).mean() <= 0.5:
        own = pd.Series(usage)
        own = own.fillna(own.groupby(log["host"].to_numpy()[first]).transform("median"))
        usage = own.fillna(own.median()).to_numpy()
    found = day[first] - np.where(age[first] > 0, age[first] / usage, 0.0)
    return found if np.isfinite(found).mean() >= _DATED_SHARE else np.full(len(first), np.nan)


def with_periods(lives: pd.DataFrame, log: pd.DataFrame, settings: FitSettings, pace: Floats) -> pd.DataFrame:
    """Adds the share of each life that had been served by each of `PERIODS`, where the log's dates tell it.

    The periods end when the survivors were last logged: after that, only failures are on record.
    `pace` is that at which the lives' ages count the log's.
    """
    unit, day = log["unit"].to_numpy(), in_days(log["date"].to_numpy())
    first, last = first_of_run(unit), last_of_run(unit)
    running = day[last & (log["event"].to_numpy() == RUNNING)]
    new = _days_when_new(log, settings)
    dated = np.isfinite(running).any() and np.isfinite(new).any() and np.isfinite(day).mean() >= _DATED_SHARE
    if not (dated and dates_its_failures(log)):
        return lives
    # Each unit gets a stretch of one long axis to itself.
    today, number = np.nanmedian(running), np.cumsum(first) - 1
    apart = 4 * np.nanmax(np.abs(np.r_[new, day] - today)) + 4 * max(PERIODS.values())
    marks = np.r_[np.arange(len(new)), number] * apart + np.r_[np.fmin(new, day[first]) - 1e-3, day] - today
    ages = np.r_[np.zeros(len(new)), log["age"].to_numpy()]
    order = np.lexsort((ages, marks))[: np.isfinite(marks).sum()]
    own = pd.Index(unit[first]).get_indexer(lives["unit"])
    ends = np.fmin(new, day[first])[own] - 1e-3, np.fmax.reduceat(day, np.flatnonzero(first))[own]
    length = np.maximum(lives["age"].to_numpy() / pace, 1e-300)
    shares = {}
    for name, days in PERIODS.items():
        reached = np.interp(own * apart + np.clip(today - days, *ends) - today, marks[order], ages[order])
        shares[name] = np.clip((reached - lives["start"].to_numpy()) / length + 1e-9, 0, 1).round(8)
    return with_columns(lives, **shares)
