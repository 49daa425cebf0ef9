"""Reads tables whose columns have types already: Parquet files and DataFrames."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fleetlife._base.messages import on_files
from fleetlife._ingest.layout.grid import trimmed
from fleetlife._ingest.sources.sheet import (
    MAX_FILE_BYTES,
    Piece,
    Sheet,
    check_columns,
    check_size,
    distinct_headers,
)

_PIECE_CELLS = 2_000_000  # read at a time; a limit on memory
_AS_THEY_ARE = (pa.types.is_integer, pa.types.is_floating, pa.types.is_temporal)
_BYTES = (pa.types.is_binary, pa.types.is_large_binary, pa.types.is_fixed_size_binary)


def parquet_sheet(path: Path, file: str) -> Sheet:
    with pq.ParquetFile(path) as source:
        about, schema = source.metadata, source.schema_arrow
    unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    # A column of one repeated value takes no room until it is read.
    check_size(file, path.stat().st_size, max(unpacked, about.num_rows), MAX_FILE_BYTES)
    check_columns(file, len(schema))
    names = [field.name for field in schema if not field.name.startswith("__index_level_")]

    def read(sheet: Sheet) -> Iterator[Piece]:
        row = 1
        with pq.ParquetFile(path) as source:
            for batch in source.iter_batches(_PIECE_CELLS // (len(names) + 1), columns=names):
                yield _piece(sheet, batch.columns, row)
                row += len(batch)

    return _sheet(file, names, read)


def frame_sheet(frame: pd.DataFrame, label: str) -> Sheet:
    def read(sheet: Sheet) -> Iterator[Piece]:
        yield _piece(sheet, [_from_pandas(column) for _, column in frame.items()], 1)

    if not isinstance(frame, pd.DataFrame):
        raise on_files.not_a_frame(kind=type(frame).__name__)
    return replace(_sheet(label, [str(name) for name in frame.columns], read), in_memory=True)


def _sheet(file: str, names: list[str], read: Callable[[Sheet], Iterator[Piece]]) -> Sheet:
    if not names:
        raise on_files.no_columns(file=file)
    return Sheet(file, distinct_headers(names), read)


def _from_pandas(column: pd.Series) -> pa.Array:
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        array = pa.array(column.astype(str), mask=column.isna().to_numpy())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _piece(sheet: Sheet, columns: list[pa.Array], row: int) -> Piece:
    cells = dict(zip(sheet.headers, map(_cells, columns), strict=True))
    return Piece(row + np.arange(len(columns[0])), cells, np.zeros(len(columns[0]), dtype=bool))


def _cells(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_decimal(column.type):
        # As text, since a serial number may have more digits than a float holds.
        return pc.replace_substring_regex(column.cast(pa.string()), r"\.0+$|(\.[0-9]*[1-9])0+$", r"\1")
    if any(is_kind(column.type) for is_kind in _AS_THEY_ARE):
        return column
    if any(is_kind(column.type) for is_kind in _BYTES):
        return trimmed(pa.array(map(_from_bytes, column.to_pylist()), pa.string()))
    if pa.types.is_nested(column.type) or isinstance(column.type, pa.BaseExtensionType):
        return pa.array([None if cell is None else str(cell) for cell in column.to_pylist()], pa.string())
    return trimmed(column.cast(pa.string()))


def _from_bytes(cell: bytes | None) -> str | None:
    """Older writers store text as bytes. Other bytes, such as a checksum, are shown in hexadecimal."""
    if cell is None:
        return None
    try:
        return cell.hex() if b"\0" in cell else cell.decode()
    except UnicodeDecodeError:
        return cell.hex()
