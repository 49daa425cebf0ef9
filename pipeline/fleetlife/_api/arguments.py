"""Checks on the numbers and tables that callers and the command line pass."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife._base.arrays import Dates, Floats
from fleetlife._base.errors import FleetlifeError


def _numbers(given: Any, name: str) -> Floats:
    try:
        if np.asarray(given).dtype.kind in "mM":
            raise TypeError
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise FleetlifeError(f"{name} must be a number or an array of numbers, not {given!r:.60}.") from None


def checked_ages(given: ArrayLike, name: str = "age", endless: bool = False) -> Floats:
    ages = _numbers(given, name)
    bad = ~(ages >= 0) | (np.isinf(ages) & (not endless))
    if bad.any():
        raise FleetlifeError(f"{name} must be a finite number of 0 or more, not {ages[bad][0]:g}.")
    return ages


def checked_shares(given: ArrayLike, name: str) -> Floats:
    shares = _numbers(given, name)
    bad = ~((shares > 0) & (shares < 1))
    if bad.any():
        raise FleetlifeError(f"{name} must lie between 0 and 1, such as 0.9 for 90%, not {shares[bad][0]:g}.")
    return shares


def checked_share(given: float, name: str) -> float:
    share = checked_shares(given, name)
    if share.ndim:
        raise FleetlifeError(f"{name} must be a single number.")
    return float(share)


def checked_confidence(given: float) -> float:
    confidence = checked_share(given, "confidence")
    if confidence < 0.5:
        raise FleetlifeError(f"confidence must be at least 0.5, such as 0.9 for 90%, not {confidence:g}.")
    return confidence


def checked_limits(**given: float | None) -> dict[str, float]:
    """limit, lower_limit, upper_limit and nominal, with NaN for those not given."""
    for name, value in given.items():
        if value is not None and not (isinstance(value, Real) and np.isfinite(value)):
            raise FleetlifeError(f"`{name}` must be a finite number, not {value!r}.")
    values = {name: np.nan if value is None else float(value) for name, value in given.items()}
    limit, lower, upper, nominal = (
        values[name] for name in ("limit", "lower_limit", "upper_limit", "nominal")
    )
    if np.isnan(limit) == np.isnan([lower, upper]).all():
        raise FleetlifeError(
            "Give the value at which a unit has failed: either a limit, or a lower and an upper one."
        )
    if lower >= upper:
        raise FleetlifeError(f"The lower limit, {lower:g}, must be below the upper one, {upper:g}.")
    if nominal == limit or nominal <= lower or nominal >= upper:
        raise FleetlifeError(
            f"The nominal value, {nominal:g}, is at or past a limit. It is the value when new."
        )
    return values


def check_table(table: pd.DataFrame, needed: Sequence[str] = (), name: str = "table") -> None:
    if not isinstance(table, pd.DataFrame):
        raise FleetlifeError(f"The {name} must be a pandas DataFrame, not {type(table).__name__}.")
    if not table.columns.astype(str).is_unique:
        raise FleetlifeError(f"Two columns of the {name} have the same name. Rename or drop one.")
    if missing := [column for column in needed if column not in table]:
        raise FleetlifeError(
            f"There is no column {' or '.join(missing)} in the {name}, which has "
            f"{', '.join(map(str, table.columns)) or 'none'}. It needs {', '.join(needed)}."
        )
    if "unit" in needed:
        refuse_rows(table["unit"], table["unit"].isna().to_numpy(), "Give every row a unit.")


def checked_age_column(table: pd.DataFrame) -> Floats:
    age = numbers(table["age"])
    refuse_rows(table["age"], ~(age >= 0), "Give an age of 0 or more.")
    return age


def refuse_rows(column: pd.Series, bad: np.ndarray, cure: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise FleetlifeError(
            f"Row {column.index[row]}, column {column.name}: found '{column.iloc[row]}'. {cure}"
        )


def numbers(column: pd.Series, cure: str = "Give a finite number.") -> Floats:
    """NaN where the cell is empty."""
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    timed = column.dtype.kind in "mM"
    refuse_rows(column, (~np.isfinite(values) | timed) & column.notna().to_numpy(), cure)
    return values


def serial_number(unit: object) -> str:
    """One name for 7, 7.0 and "7"."""
    return (
        str(int(unit)) if isinstance(unit, float | np.floating) and unit.is_integer() else str(unit).strip()
    )


def serial_numbers(ids: Iterable[object]) -> pd.Index:
    serials = pd.Index([serial_number(unit) for unit in ids], dtype=object)
    if not serials.is_unique:
        raise FleetlifeError("The column `unit` has the same id as text and as a number. Use one kind.")
    return serials


def dates_of(table: pd.DataFrame) -> Dates:
    """NaT unless the table has a `date` column of dates."""
    if "date" in table and table["date"].dtype.kind == "M":
        return table["date"].dt.tz_localize(None).to_numpy(dtype="datetime64[ns]")
    return np.full(len(table), "NaT", dtype="datetime64[ns]")
