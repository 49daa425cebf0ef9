"""Tables in the cache, as Arrow streams. Converted a column at a time, a small one takes under 1 ms."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetlife._base.cache import read_sealed, write_sealed

_PLAIN_TEXT = {b"text": b""}  # marks a dictionary column that was not categorical
_PACKED = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
# These two trade time against space, and change no result.
_WORTH_PACKING_ROWS = 1000
_FEW_WORDS = 12  # a column with no more distinct texts shares its categories with like columns


def columns_of(frame: pd.DataFrame) -> dict[str, Any]:
    """Return each column as a NumPy array or a Categorical."""
    return {str(name): column.values for name, column in frame.items()}


def write_frame(path: Path, frame: pd.DataFrame) -> str:
    """Return a checksum of the table."""
    return write_columns(path, columns_of(frame))


def write_columns(path: Path, columns: Mapping[str, Any]) -> str:
    arrays = [as_arrow(values) for values in columns.values()]
    schema = pa.schema(
        pa.field(name, array.type, metadata=_PLAIN_TEXT if _is_plain_text(values) else None)
        for (name, values), array in zip(columns.items(), arrays, strict=True)
    )
    sink = pa.BufferOutputStream()
    options = _PACKED if len(arrays[0]) > _WORTH_PACKING_ROWS else None
    with pa.ipc.new_stream(sink, schema, options=options) as stream:
        stream.write_batch(pa.RecordBatch.from_arrays(arrays, schema=schema))
    return write_sealed(path, memoryview(sink.getvalue()))


def _is_plain_text(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.dtype == object


def as_arrow(values: Any) -> pa.Array:
    if isinstance(values, pa.Array):
        return values
    if isinstance(values, pd.Categorical):
        codes, texts = values.codes, values.categories.to_numpy(dtype=object)
    elif _is_plain_text(values):
        codes, texts = pd.factorize(values)
    else:
        return pa.array(values)
    indices = pa.array(codes.astype(np.int32), mask=codes < 0)
    return pa.DictionaryArray.from_arrays(indices, pa.array(texts, pa.string()), safe=False)


def read_table(path: Path) -> pa.Table:
    options = pa.ipc.IpcReadOptions(use_threads=False)
    return pa.ipc.open_stream(pa.py_buffer(read_sealed(path)), options=options).read_all()


def read_frame(path: Path) -> pd.DataFrame:
    return as_frame(read_table(path))


def as_frame(table: pa.Table) -> pd.DataFrame:
    columns = zip(table.schema, table.columns, strict=True)
    return pd.DataFrame({field.name: _as_array(field, column) for field, column in columns}, copy=False)


def as_numpy(array: pa.Array) -> np.ndarray:
    if not pa.types.is_dictionary(array.type):
        return array.to_numpy(zero_copy_only=False, writable=True)
    return np.append(array.dictionary.to_numpy(zero_copy_only=False), np.array([None]))[_codes(array)]


def _codes(array: pa.DictionaryArray) -> np.ndarray:
    return (array.indices.fill_null(-1) if array.null_count else array.indices).to_numpy()


def _as_array(field: pa.Field, column: pa.ChunkedArray) -> Any:
    array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    if field.metadata or not pa.types.is_dictionary(field.type):
        return as_numpy(array)
    codes, texts = _codes(array), array.dictionary.to_numpy(zero_copy_only=False)
    kind = _usual_words(tuple(texts)) if len(texts) <= _FEW_WORDS else _words(texts)
    return pd.Categorical.from_codes(codes.copy(), dtype=kind, validate=False)


def _words(texts: Sequence[str]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(list(texts), dtype=object))


# Events, hosts and blank columns are the same in part after part.
_usual_words = lru_cache(256)(_words)


def with_columns(frame: pd.DataFrame, **columns: Any) -> pd.DataFrame:
    """As `DataFrame.assign`, but the other columns are shared and not copied."""
    changed = frame.copy(deep=False)
    for name, values in columns.items():
        changed[name] = values
    return changed


def rows_of(frame: pd.DataFrame, rows: np.ndarray) -> pd.DataFrame:
    """Select rows by a mask or by rising positions. Most parts are one group, whose rows need no copy."""
    is_all = rows.all() if rows.dtype == bool else len(rows) == len(frame)
    return frame if is_all else frame.iloc[rows]
