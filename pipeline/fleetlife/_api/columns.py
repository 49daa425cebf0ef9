"""Checks on the columns of a hand-made table."""

import numpy as np
import pandas as pd

from fleetlife._errors import FleetlifeError
from fleetlife.models._arrays import Floats


def refuse_rows(column: pd.Series, bad: np.ndarray, cure: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise FleetlifeError(
            f"Row {column.index[row]}, column {column.name}: found '{column.iloc[row]}'. {cure}"
        )


def numbers(column: pd.Series) -> Floats:
    """NaN where the cell is empty."""
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    timed = column.dtype.kind in "mM"
    refuse_rows(column, (~np.isfinite(values) | timed) & column.notna().to_numpy(), "Give a finite number.")
    return values
