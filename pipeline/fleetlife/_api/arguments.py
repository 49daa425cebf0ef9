"""Checks on the numbers and tables that callers and the command line pass."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife._base.arrays import Dates, Floats
from fleetlife._base.messages import on_arguments, on_names


def check_known_name(kind: str, name: object, known: Iterable[str]) -> None:
    """`kind` chooses the wording of `on_arguments.unknown`."""
    if name not in (known := list(known)):
        raise on_arguments.unknown(kind=kind, name=name, cure=on_names.suggestion(name, map(str, known)))


def _numbers(given: Any, name: str) -> Floats:
    try:
        if np.asarray(given).dtype.kind in "mM":
            raise TypeError
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise on_arguments.not_numbers(name=name, found=repr(given)) from None


def checked_ages(given: ArrayLike, name: str = "age", endless: bool = False) -> Floats:
    ages = _numbers(given, name)
    bad = ~(ages >= 0) | (np.isinf(ages) & (not endless))
    if bad.any():
        raise on_arguments.not_an_age(name=name, found=ages[bad][0])
    return ages


def checked_shares(given: ArrayLike, name: str) -> Floats:
    shares = _numbers(given, name)
    bad = ~((shares > 0) & (shares < 1))
    if bad.any():
        raise on_arguments.not_a_share(name=name, found=shares[bad][0])
    return shares


def checked_share(given: float, name: str) -> float:
    share = checked_shares(given, name)
    if share.ndim:
        raise on_arguments.not_one_number(name=name)
    return float(share)


def checked_confidence(given: float) -> float:
    confidence = checked_share(given, "confidence")
    if confidence < 0.5:
        raise on_arguments.low_confidence(found=confidence)
    return confidence


def checked_levels(gamma: float, confidence: float, gamma_name: str = "gamma") -> dict[str, float]:
    """Return the two as settings."""
    return {"gamma": checked_share(gamma, gamma_name), "confidence": checked_confidence(confidence)}


def checked_limits(**given: float | None) -> dict[str, float]:
    """Return limit, lower_limit, upper_limit and nominal, with NaN for those not given."""
    for name, value in given.items():
        if value is not None and not (isinstance(value, Real) and np.isfinite(value)):
            raise on_arguments.not_finite(name=name, found=repr(value))
    values = {name: np.nan if value is None else float(value) for name, value in given.items()}
    limit, lower, upper, nominal = (
        values[name] for name in ("limit", "lower_limit", "upper_limit", "nominal")
    )
    if np.isnan(limit) == np.isnan([lower, upper]).all():
        raise on_arguments.no_limit()
    if lower >= upper:
        raise on_arguments.limits_reversed(lower=lower, upper=upper)
    if nominal == limit or nominal <= lower or nominal >= upper:
        raise on_arguments.nominal_past_limit(nominal=nominal)
    return values


def check_table(table: pd.DataFrame, needed: Sequence[str] = (), argument: str = "") -> None:
    """`argument` names the table, where a function takes several."""
    if not isinstance(table, pd.DataFrame):
        raise on_arguments.not_a_table(argument=argument, found=type(table).__name__)
    if not table.columns.astype(str).is_unique:
        raise on_arguments.repeated_column(argument=argument)
    if missing := [column for column in needed if column not in table]:
        raise on_arguments.missing_columns(
            argument=argument, missing=missing, present=list(table), needed=needed
        )
    if "unit" in needed:
        refuse_rows(table["unit"], table["unit"].isna().to_numpy(), expected="unit")


def checked_age_column(table: pd.DataFrame) -> Floats:
    age = numbers(table["age"])
    refuse_rows(table["age"], ~(age >= 0), expected="age")
    return age


def refuse_rows(column: pd.Series, bad: np.ndarray, expected: str) -> None:
    """`expected` chooses the wording of `on_arguments.bad_cell`."""
    if bad.any():
        at = int(bad.argmax())
        raise on_arguments.bad_cell(
            row=column.index[at], column=column.name, found=str(column.iloc[at]), expected=expected
        )


def numbers(column: pd.Series, expected: str = "number") -> Floats:
    """Return the column as numbers, with NaN where a cell is empty."""
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    timed = column.dtype.kind in "mM"
    refuse_rows(column, (~np.isfinite(values) | timed) & column.notna().to_numpy(), expected)
    return values


def serial_number(unit: object) -> str:
    """One name for 7, 7.0 and "7"."""
    return (
        str(int(unit)) if isinstance(unit, float | np.floating) and unit.is_integer() else str(unit).strip()
    )


def serial_numbers(ids: Iterable[object]) -> pd.Index:
    serials = pd.Index([serial_number(unit) for unit in ids], dtype=object)
    if not serials.is_unique:
        raise on_arguments.mixed_ids()
    return serials


def dates_of(table: pd.DataFrame) -> Dates:
    """Return the table's `date` column if it holds dates, or else NaT for every row."""
    if "date" in table and table["date"].dtype.kind == "M":
        return table["date"].dt.tz_localize(None).to_numpy(dtype="datetime64[ns]")
    return np.full(len(table), "NaT", dtype="datetime64[ns]")
