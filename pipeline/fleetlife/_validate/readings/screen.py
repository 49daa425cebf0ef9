"""Sets aside what is no reading of wear, by cause, and never an excursion past a limit without a word."""

from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife._base.calendar import DAY, in_days
from fleetlife._base.messages import Finding, on_fates, on_logs
from fleetlife._fleet.paths.wear_scale import limits_given
from fleetlife._fleet.tables import FAULTS, UNCONFIRMED, empty_table
from fleetlife._models.readings.codes import undeclared_codes
from fleetlife._models.readings.warm_up import warming_up
from fleetlife._validate.keys import is_any, values
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.readings.limits import Limit

# Why a reading is set aside, by the names that the messages know. The arrays hold places in this list.
_CAUSES = ("absent", "marked", "invalid", "warming_up", "undeclared_code")
_ABSENT, _MARKED, _INVALID, _WARMING, _CODED = range(len(_CAUSES))
_KEPT = -1
_BORNE_OUT = 3  # a judgement: so many marked readings in a row just past a limit are no passing glitch
_FARTHEST_FAULT = 10  # times the way to the limit; -999 for 100 watts is no fault of the unit
_MOST_CODES = 10  # of one unit's faults, to keep its view short
_RECENT_DAYS = 30  # since the last monthly report


class Screened(NamedTuple):
    rows: pd.DataFrame
    faults: pd.DataFrame
    unconfirmed: pd.DataFrame


def screened(rows: pd.DataFrame, limits: Mapping[str, Limit], ledger: Ledger) -> Screened:
    """`rows` are sorted by part, parameter, unit and age."""
    cause = np.where(rows["absent"], _ABSENT, np.where(rows["marked"], _MARKED, _KEPT))
    keys = [values(rows[name]) for name in ("part", "parameter", "unit")]
    series = np.cumsum(first_of_run(*keys), dtype=np.int64)
    doubted = list[int]()
    warm = _warming_up(rows, series)
    for begin, end in pairwise([*np.flatnonzero(first_of_run(*keys[:2])), len(rows)]):
        own = slice(begin, end)
        name = rows["parameter"].iat[begin]
        one = _Parameter(name, rows.iloc[own], series[own], cause[own], ledger)
        one.screen(limits.get(name, {}), warm[own])
        doubted += (begin + one.excursions(limits.get(name, {}))).tolist()

    faults = _faults(rows, ledger)
    unconfirmed = empty_table(UNCONFIRMED)
    if doubted:
        unconfirmed = rows.iloc[doubted][list(UNCONFIRMED)].astype(UNCONFIRMED).reset_index(drop=True)
    if (gone := cause != _KEPT).any():
        rows = _set_aside(rows, gone, np.array(_CAUSES)[cause[gone]].tolist(), ledger)
    return Screened(rows, faults, unconfirmed)


def _set_aside(rows: pd.DataFrame, gone: Bools, causes: list[str], ledger: Ledger) -> pd.DataFrame:
    by_cause = {cause: count for cause in _CAUSES if (count := causes.count(cause))}
    counts = [on_logs.count_of_cause(cause=cause, readings=count) for cause, count in by_cause.items()]
    ledger.note(on_logs.readings_screened(causes=by_cause, readings=len(causes), counts=counts))
    reason = cache(lambda parameter, cause: on_fates.screened(parameter=parameter, cause=cause).packed)
    return ledger.leave_out(rows, gone, list(map(reason, rows["parameter"].to_numpy()[gone], causes)))


class _Parameter:
    """One parameter's readings. Its methods write to `cause`, a view of all readings' causes."""

    def __init__(self, name: str, rows: pd.DataFrame, series: Ints, cause: Ints, ledger: Ledger) -> None:
        self._name, self._rows, self._series, self._cause, self._ledger = name, rows, series, cause, ledger
        self._value = rows["value"].to_numpy()

    def screen(self, limit: Limit, warm: Bools) -> None:
        cause, value = self._cause, self._value
        least, most = np.array([limit.get("valid_min"), limit.get("valid_max")], dtype=float)
        invalid = (value < least) | (value > most)
        cause[np.isin(cause, (_KEPT, _MARKED)) & invalid] = _INVALID
        left = np.flatnonzero(cause == _KEPT)
        for code, holding in undeclared_codes(self._series[left], value[left]).items():
            cause[left[holding]] = _CODED
            as_typed = int(code) if code % 1 == 0 else code
            self._note(on_logs.code_for_no_reading(value=as_typed, readings=holding.sum()))
        cause[(cause == _KEPT) & warm] = _WARMING

    def excursions(self, limit: Limit) -> Ints:
        """Keep marked readings that are really past a limit. Return the last row of each doubtful run."""
        if not (suspect := np.isin(self._cause, (_MARKED, _INVALID, _CODED))).any():
            return np.zeros(0, dtype=int)
        beyond = _beyond_limits(self._value, self._cause == _KEPT, limit)
        # Only a run that ends a unit's readings is news: any other was followed by better ones.
        told = np.flatnonzero(suspect | (self._cause == _KEPT))
        series, past = self._series[told], (suspect & (beyond >= 0))[told]
        run = np.cumsum(first_of_run(series, past)) - 1
        real, doubted = [], []
        for last in np.flatnonzero(last_of_run(series) & past):
            rows = told[np.searchsorted(run, run[last]) : last + 1]
            # A worn unit reads a little past its limit, and a little differently each time.
            plausible = (beyond[rows] < 1) & (self._cause[rows] == _MARKED)
            if plausible.all() and len(rows) >= _BORNE_OUT and np.ptp(self._value[rows]) > 0:
                self._cause[rows] = _KEPT
                real.append(rows[-1])
            elif plausible.any() or (len(rows) > 1 and self._could_be_read(rows[-1], beyond)):
                doubted.append(rows[-1])
        if real:
            self._note(on_logs.marked_readings_kept(serials=self._rows["unit"].iloc[real]))
        if doubted:
            self._note(on_logs.past_limit_or_bad_reading(serials=self._rows["unit"].iloc[doubted]))
        return np.array(doubted, dtype=int)

    def _note(self, finding: Finding) -> None:
        self._ledger.note(finding.about(self._name))

    def _could_be_read(self, row: int, beyond: Floats) -> bool:
        """A dead unit may read 0, however narrow its tolerance."""
        return bool(beyond[row] < _FARTHEST_FAULT or self._value[row] == 0)


def _beyond_limits(value: Floats, sound: Bools, limit: Limit) -> Floats:
    """How far past a limit each value is, in shares of the way to it. NaN without one."""
    names = "limit", "lower_limit", "upper_limit", "nominal"
    given = {name: np.nan if limit.get(name) is None else limit[name] for name in names}
    start = float(np.median(value[sound]) if np.isnan(given["nominal"]) and sound.any() else given["nominal"])
    if np.isnan(start) or np.isnan([given["limit"], given["lower_limit"], given["upper_limit"]]).all():
        return np.full(len(value), np.nan)
    limits = limits_given(given, start)
    return np.maximum(value - limits.upper, limits.lower - value) / limits.margin(start)


def _warming_up(rows: pd.DataFrame, series: Ints) -> Bools:
    warm = np.zeros(len(rows), dtype=bool)
    if "warm_up" not in rows:
        return warm
    minute = in_days(rows["date"]) * 1440
    at = np.flatnonzero((rows["warm_up"].to_numpy() > 0) & ~np.isnan(minute))
    if len(at := at[np.lexsort((minute[at], series[at]))]):
        minutes_run = np.where(is_any(rows["age_unit"], "hours"), rows["age"] * 60, np.nan)
        warm[at] = warming_up(
            series[at], minute[at].round(3), minutes_run[at], rows["warm_up"].to_numpy()[at]
        )
    return warm


def _faults(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    if "fault" not in rows or not (logged := ~is_any(rows["fault"], "")).any():
        return empty_table(FAULTS)
    moments = rows.loc[logged, ["unit", "fault", "age", "date"]].drop_duplicates()
    faults = moments.groupby(["unit", moments["fault"].rename("code")], observed=True).agg(
        age=("age", "max"), first=("date", "min"), last=("date", "max"), rows=("age", "size")
    )
    faults = faults.reset_index().astype(FAULTS).sort_values(["unit", "age", "code"])
    faults = faults.groupby("unit").tail(_MOST_CODES).reset_index(drop=True)
    if (recent := faults["last"] > rows["date"].max() - _RECENT_DAYS * DAY).any():
        ledger.note(on_logs.recent_faults(serials=list(faults["unit"][recent].unique()), days=_RECENT_DAYS))
    return faults
