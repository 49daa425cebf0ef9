"""Table columns as the CSV and Excel writers take them: text, number, truth value or date, else empty."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife.models._arrays import Floats

# More than any input carries, and few enough to hide the last bits of floating-point arithmetic.
_DIGITS = 10


def typed_table(table: pd.DataFrame) -> pa.Table:
    return pa.table({str(name): _typed(column.infer_objects()) for name, column in table.items()})


def _typed(column: pd.Series) -> pa.Array:
    if column.dtype.kind == "f":
        return pa.array(_rounded(column.to_numpy()), from_pandas=True)
    values = pa.array(column, from_pandas=True)
    if pa.types.is_temporal(values.type):
        return values.cast(pa.date32(), safe=False)
    if pa.types.is_string(values.type):
        return pc.if_else(pc.equal(values, ""), None, values)
    return values


def _rounded(values: Floats) -> Floats:
    with np.errstate(all="ignore"):
        places = _DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
        rounded = np.round(values * up / down) * down / up
    return np.where(np.isfinite(rounded), rounded, np.where(np.isfinite(values), values, np.nan))
