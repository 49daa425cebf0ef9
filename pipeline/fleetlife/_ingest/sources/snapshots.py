"""Keeps what each query gave as a Parquet file, which is then read and hashed as any export is."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from fleetlife._base.files import file_hash, patiently
from fleetlife._ingest.sources.sheet import distinct_headers
from fleetlife._settings.inputs import InputsSettings, TableInput, as_list

# An export's name may give its date, so a snapshot's has no digits.
_IN_LETTERS = str.maketrans("0123456789", "ghjkmnpqrs")
_NAME_LENGTH = 14


def with_queries_run(settings: InputsSettings, root: Path, folder: Path) -> InputsSettings:
    """Return the settings with each query's rows as one more of its section's files, in `folder`."""
    if not settings.queries:
        return settings
    from fleetlife._ingest.sources.database import batches

    def with_snapshot(table: str, section: TableInput) -> TableInput:
        if not section.sql:
            return section
        path = _snapshot(batches(section.sql, root, f"inputs.{table}.sql"), folder, table)
        return section.model_copy(update={"files": (*section.files, str(path))})

    sections = {
        table: tuple(with_snapshot(table, one) for one in as_list(given))
        for table, given in settings
        if given
    }
    return settings.model_copy(update={table: own if own[1:] else own[0] for table, own in sections.items()})


def _snapshot(batches: Iterable[tuple[list[str], Sequence[Any]]], folder: Path, table: str) -> Path:
    """It is named after its content, so the same rows make no second file."""
    with TemporaryDirectory(prefix=".query-", dir=folder.parent) as scratch:
        # A column of SQLite may hold any types, so they are settled only when all rows have been seen.
        pieces, schemas = list[Path](), []
        for headers, rows in batches:
            columns = zip(*rows, strict=True) if rows else [()] * len(headers)
            batch = pa.table(list(map(_column, columns)), distinct_headers(headers))
            pieces.append(Path(scratch, str(len(pieces))))
            schemas.append(batch.schema)
            with pa.ipc.new_file(pieces[-1], batch.schema) as writer:
                writer.write_table(batch)
        schema = pa.schema(
            (name, _common(one.field(name).type for one in schemas)) for name in schemas[0].names
        )
        whole = Path(scratch, "whole")
        with pq.ParquetWriter(whole, schema) as writer:
            for piece in pieces:
                with pa.OSFile(str(piece)) as stream:
                    writer.write_table(pa.ipc.open_file(stream).read_all().cast(schema, safe=False))
        digest = file_hash(whole)
        path = folder / f"{table}-{digest[:_NAME_LENGTH].translate(_IN_LETTERS)}.parquet"
        if not (path.is_file() and file_hash(path) == digest):
            folder.mkdir(exist_ok=True)
            patiently(whole.replace, path)
    return path


def _column(cells: Sequence[Any]) -> pa.Array:
    """Numbers, times and plain text keep their types. Anything else, and any mixture, becomes text."""
    try:
        column = pa.array(cells)
    except (pa.ArrowException, OverflowError):
        column = None
    if column is not None and pa.types.is_decimal(column.type) and column.type.scale:
        return column.cast(pa.string()).cast(pa.float64())
    if column is not None and (pa.types.is_primitive(column.type) or column.type in (pa.string(), pa.null())):
        return column
    return pa.array([None if cell is None else _as_text(cell) for cell in cells], pa.string())


def _as_text(cell: Any) -> str:
    if isinstance(cell, bytes | memoryview):
        return bytes(cell).hex()
    return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)


def _common(types: Iterable[pa.DataType]) -> pa.DataType:
    filled = set(types) - {pa.null()}
    if filled == {pa.int64(), pa.float64()}:
        return pa.float64()
    return filled.pop() if len(filled) == 1 else pa.string()
