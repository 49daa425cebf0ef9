"""The report's CSV files: UTF-8, ISO dates, and text that no spreadsheet takes for a formula."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

# Such text gets a leading apostrophe. So does text that already looks guarded, which keeps this reversible.
_FORMULA = r"'*[=+\-@\t\r]"
_NAMES = ("part", "unit", "host")
_DATES = ("date", "next_inspection", "next_maintenance", "expiry_date")


def write_csv(path: Path, table: pa.Table) -> None:
    columns = {
        name: pc.replace_substring_regex(column, f"^({_FORMULA})", r"'\1")
        if column.type == pa.string()
        else column
        for name, column in zip(table.column_names, table.columns, strict=True)
    }
    with path.open("wb") as stream:
        stream.write(",".join(columns).encode() + b"\n")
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
        elif column.dtype == np.dtype(object) and pd.api.types.infer_dtype(column) == "string":
            guarded = column[column.str[:1] == "'"]
            table.loc[guarded.index, name] = guarded.str.replace(f"^'(?={_FORMULA})", "", regex=True)
    return table
