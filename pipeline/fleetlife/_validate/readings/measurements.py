"""Turns ingested readings into one series for each parameter of each unit."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Ints, first_of_run
from fleetlife._base.calendar import end_of
from fleetlife._base.frames import with_columns
from fleetlife._base.messages import on_fates, on_reading
from fleetlife._fleet.tables import FAILED, MEASUREMENTS, RENEWED
from fleetlife._ingest.tables.owners import UNKNOWN_UNIT
from fleetlife._validate.keys import group_ids, in_sorted_order, is_any, repeats, values
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.log.conflicts import reject_backward_meters, reject_conflicts
from fleetlife._validate.log.operating import NO_LOG, CleanLog
from fleetlife._validate.one_unit import limits_as_read, with_readings_in_one_unit
from fleetlife._validate.overlap import replace_older, unknown_then
from fleetlife._validate.readings.identify import Stays, identified
from fleetlife._validate.readings.limits import Limit, limits_of_parameters
from fleetlife._validate.readings.placing import taken_later, with_ages_and_dates
from fleetlife._validate.readings.screen import screened
from fleetlife._validate.schemas import reject_problems
from fleetlife._validate.spelling import as_logged, join_parameters

_MANY_READINGS = 6  # a judgement: fewer changed readings may well be real corrections


class CleanReadings(NamedTuple):
    rows: pd.DataFrame
    limits: list[Limit]  # in the readings' units of measure
    faults: pd.DataFrame
    unconfirmed: pd.DataFrame


def clean_measurements(
    rows: pd.DataFrame,
    ledger: Ledger,
    as_of: date,
    *,
    clock: str | None,
    log: CleanLog = NO_LOG,
    limits: Sequence[Limit] = (),
    stays: Stays | None = None,
) -> CleanReadings:
    """`rows` are from `with_row_problems`. `clock` is as for `with_ages_and_dates`."""
    rows = with_readings_in_one_unit(join_parameters(rows, ledger), ledger)
    rows = ledger.postpone(rows, ledger.after(rows, rows["date"].to_numpy(), as_of))
    rows = as_logged(identified(rows, stays, ledger), log.serials, ledger)
    rows = ledger.postpone(rows, taken_later(rows, log.rows, log.later, end_of(as_of)))
    if len(ledger.exports) > 1:
        rows = ledger.postpone(rows, unknown_then(rows, _slots(rows), ledger))
        rows = replace_older(rows, _slots(rows), ledger, ("parameter", "age", "date", "value"))
        _question_rewriting(ledger)
    rows = _of_known_units(reject_problems(rows, ledger), log, ledger)
    rows = _in_order(with_ages_and_dates(rows, log.rows, ledger, clock))
    limits = limits_as_read(limits, rows, ledger)
    rows, faults, unconfirmed = screened(
        rows, limits_of_parameters(limits, rows["parameter"].cat.categories), ledger
    )
    rows = _settle_duplicates(rows, log, ledger)
    rows = reject_backward_meters(rows, _series(rows), ledger)
    ledger.check_left(rows)
    return CleanReadings(rows, limits, faults, unconfirmed)


def _question_rewriting(ledger: Ledger) -> None:
    """Files of one shape that hold different parameters look like corrections of each other."""
    replaced = Counter((row["file"], row["by_file"]) for row in ledger.corrected)
    for (earlier, later), rows in replaced.items():
        if rows >= _MANY_READINGS and 2 * rows * len(ledger.exports) > ledger.counts.read:
            ledger.note(on_reading.export_rewrites_another(earlier=earlier, rows=rows).about(later))


def _slots(rows: pd.DataFrame) -> Ints:
    """A parameter of a unit on a date, or without a date at an age."""
    age = np.where(rows["date"].isna(), rows["age"], 0.0)
    return group_ids(rows["part"], rows["parameter"], rows["unit"], rows["date"], age)


def _series(rows: pd.DataFrame) -> Ints:
    return np.cumsum(first_of_run(*(values(rows[name]) for name in ("part", "parameter", "unit"))))


def _of_known_units(rows: pd.DataFrame, log: CleanLog, ledger: Ledger) -> pd.DataFrame:
    if log.serials.empty:
        return rows
    units, code = rows["unit"].cat.categories, rows["unit"].array.codes
    unknown = ~units.isin(log.rows["unit"].unique())
    # A new unit may be read before the next export of hours lists it.
    unknown &= ~units.isin(log.later["unit"].unique())
    reasons = np.where(units.isin(log.serials), on_fates.log_rows_rejected().packed, UNKNOWN_UNIT).astype(
        object
    )
    return ledger.reject(rows, unknown[code], reasons[code[unknown[code]]].tolist())


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    names = {name: in_sorted_order(rows[name]) for name in ("part", "parameter", "unit")}
    series = np.zeros(len(rows), np.int64)
    for column in names.values():
        series = series * len(column.categories) + column.codes
    age, dates = rows["age"].to_numpy(), values(rows["date"])
    # Logs mostly come in order of time, and then the cheap sort is enough.
    order = np.argsort(series, kind="stable")
    if not (first_of_run(series[order])[1:] | (np.diff(age[order]) > 0)).all():
        order = np.lexsort((dates, age, series))
    return with_columns(rows, **names).take(order)


def _settle_duplicates(rows: pd.DataFrame, log: CleanLog, ledger: Ledger) -> pd.DataFrame:
    def moments() -> Ints:
        return np.cumsum(first_of_run(_series(rows), rows["age"].to_numpy(), values(rows["date"]))) - 1

    if moments().max(initial=-1) + 1 == len(rows):
        return rows
    rows = ledger.merge(rows, repeats(group_ids(moments(), rows["value"])))
    moment = moments()
    size = np.bincount(moment)[moment]
    # One value as found and one as left, at a service.
    services = log.rows[is_any(log.rows["event"], FAILED, RENEWED)]
    pairs = np.flatnonzero(size == 2)
    keys = [
        pd.MultiIndex.from_frame(table[["unit", "age"]].astype({"unit": object}))
        for table in (rows.iloc[pairs], services)
    ]
    size[pairs[keys[0].isin(keys[1])]] = 1
    return reject_conflicts(rows, moment, size > 1, ledger, kind="two_values")


def canonical_readings(rows: pd.DataFrame) -> pd.DataFrame:
    columns = {
        name: in_sorted_order(rows[name]) if kind == "category" else rows[name].to_numpy()
        for name, kind in MEASUREMENTS.items()
    }
    return pd.DataFrame(columns, copy=False)
