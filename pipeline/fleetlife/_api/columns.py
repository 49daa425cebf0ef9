"""Checks on the columns of a hand-made table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetlife._errors import FleetlifeError
from fleetlife.models._arrays import Floats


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
