"""Stores a result in one Arrow file: its records as JSON, and its tables' cells in a column for each type.

A result has dozens of small tables, and an Arrow stream for each would take longer than the result itself.
"""

import json
from collections import Counter, defaultdict
from dataclasses import is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pydantic import BaseModel, TypeAdapter

from fleetlife._base.frames import as_arrow, as_numpy, read_table, write_columns
from fleetlife._base.table import Table, declared_columns


def write_result(path: Path, result: object) -> None:
    cells, used = defaultdict[str, list[np.ndarray]](list), Counter[str]()

    def plain(value: Any) -> Any:
        if isinstance(value, Table):
            stored = {"rows": len(value), "starts": dict(used)}
            for column in vars(value).values():
                cells[str(column.dtype)].append(column)
                used[str(column.dtype)] += len(column)
            return stored
        if isinstance(value, BaseModel):
            return value.model_dump(mode="json")
        if isinstance(value, np.generic):
            return value.item()
        return vars(value) if is_dataclass(value) else value.isoformat()

    columns = {"records": pa.array([json.dumps(result, default=plain)], pa.large_string())}
    for dtype, pieces in cells.items():
        columns[dtype] = pa.LargeListArray.from_arrays([0, used[dtype]], as_arrow(np.concatenate(pieces)))
    write_columns(path, columns)


def read_result(path: Path, kind: Any) -> Any:
    file = read_table(path)
    cells = {dtype: as_numpy(file[dtype].chunk(0).values) for dtype in file.column_names[1:]}

    def table(of_kind: type, stored: dict[str, Any]) -> Table:
        columns, starts, rows = {}, Counter(stored["starts"]), stored["rows"]
        for name, column in declared_columns(of_kind).items():
            columns[name] = cells[column.dtype][starts[column.dtype] :][:rows]
            starts[column.dtype] += rows
        return of_kind(**columns)

    return _reader(kind).validate_python(json.loads(file["records"][0].as_py()), context=table)


@cache
def _reader(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
