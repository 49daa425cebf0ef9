"""The report's tables as CSV files: UTF-8, ISO dates, and text that no spreadsheet takes for a formula."""

import codecs
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fleetlife._base.arrays import Floats

# More than any input carries, and few enough to hide the last bits of floating-point arithmetic.
_DIGITS = 10


def typed_table(table: pd.DataFrame) -> pa.Table:
    return pa.table({str(name): _typed(column.infer_objects()) for name, column in table.items()})


def _typed(column: pd.Series) -> pa.Array:
    if column.dtype.kind == "f":
        return pa.array(rounded(column.to_numpy(), _DIGITS), from_pandas=True)
    values = pa.array(column, from_pandas=True)
    if pa.types.is_temporal(values.type):
        return values.cast(pa.date32(), safe=False)
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if is_text(values):
        values = values.cast(pa.string())
        return pc.if_else(pc.equal(values, ""), None, values)
    return values


def is_text(values: pa.Array | pa.ChunkedArray) -> bool:
    """Arrow has three types of text, and which one pandas gives depends on its version."""
    return values.type in (pa.string(), pa.large_string(), pa.string_view())


def rounded(values: Floats, digits: int) -> Floats:
    with np.errstate(all="ignore"):
        places = digits - 1 - np.floor(np.log10(np.abs(values)))
        up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
        short = np.round(values * up / down) * down / up
    return np.where(np.isfinite(short), short, np.where(np.isfinite(values), values, np.nan))


# Such text gets a leading apostrophe. So does text that already looks guarded, which keeps this reversible.
_FORMULA = r"'*[=+\-@\t\r]"
_NAMES = ("part", "unit", "host", "subject", "system", "scenario")
_DATES = (
    "date",
    "due_date",
    "next_inspection",
    "next_maintenance",
    "planned_date",
    "expiry_date",
    "latest_date",
    "date_before",
    "order_by",
    "needed_from",
    "needed_to",
)


def write_csv(path: Path, table: pa.Table, marked: bool = False) -> None:
    """`marked` starts the file with a byte-order mark."""
    columns = {
        name: pc.replace_substring_regex(column.cast(pa.string()), f"^({_FORMULA})", r"'\1")
        if is_text(column)
        else column
        for name, column in zip(table.column_names, table.columns, strict=True)
    }
    with path.open("wb") as stream:
        stream.write(codecs.BOM_UTF8 * marked + ",".join(columns).encode() + b"\n")
        pyarrow.csv.write_csv(pa.table(columns), stream, pyarrow.csv.WriteOptions(include_header=False))


def read_csv(path: Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """A table that `write_csv` wrote, with its text as it was."""
    table = pd.read_csv(
        path,
        usecols=columns,
        dtype=dict.fromkeys(_NAMES, str),
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
    )
    for name, column in table.items():
        if name in _DATES:
            table[name] = pd.to_datetime(column, format="%Y-%m-%d")
        elif column.dtype.kind == "O" and pd.api.types.infer_dtype(column) == "string":
            guarded = column[column.str[:1] == "'"]
            table.loc[guarded.index, name] = guarded.str.replace(f"^'(?={_FORMULA})", "", regex=True)
    return table
