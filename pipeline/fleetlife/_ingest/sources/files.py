"""Opens an input file by what it holds, whatever it is called."""

import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pyarrow as pa

from fleetlife._base.messages import on_files
from fleetlife._ingest.sources.sheet import MAX_FILE_BYTES, check_size
from fleetlife._ingest.sources.text import text_sheet
from fleetlife._ingest.sources.typed import parquet_sheet
from fleetlife._ingest.sources.workbook import Opened, workbook_sheets
from fleetlife._settings.inputs import TableInput

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@contextmanager
def refusing_unreadable(file: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error, pa.ArrowException, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or str(error).strip()
        raise on_files.unreadable(file=file, cause=cause) from None


def check_file(path: Path, file: str) -> int:
    """Return its size, or refuse it."""
    size = path.stat().st_size
    if not path.is_file():
        raise on_files.not_a_file(file=file)
    check_size(file, size, size, MAX_FILE_BYTES)
    return size


@contextmanager
def open_sheets(path: Path, file: str, settings: TableInput) -> Iterator[Opened]:
    check_file(path, file)
    with path.open("rb") as stream:
        mark = stream.read(4)
    if mark in _WORKBOOK_MARKS:
        yield workbook_sheets(path, file, settings)
        return
    with closing(parquet_sheet(path, file) if mark == b"PAR1" else text_sheet(path, file, settings)) as sheet:
        yield {"": sheet}
