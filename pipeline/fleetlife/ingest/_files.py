"""Finds the input files, and opens each by what it holds, whatever it is called."""

import glob
import os
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import pyarrow as pa

from fleetlife._errors import FileRefusal, FleetlifeError
from fleetlife._settings.inputs import TableInput
from fleetlife.ingest._sheet import MAX_FILE_BYTES, check_size
from fleetlife.ingest._text import text_sheet
from fleetlife.ingest._typed import parquet_sheet
from fleetlife.ingest._workbook import Opened, workbook_sheets

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Hidden files, editors' locks and backups, and what lies beside the data in a folder.
_SKIPPED_STARTS = (".", "~$", "readme", "thumbs.db", "desktop.ini")
_SKIPPED_ENDS = ("~", ".bak", ".tmp", ".swp", ".md", ".dvc", ".pdf")


def find_files(root: Path, patterns: Sequence[str]) -> dict[str, Path]:
    """The files, by the name that the user is shown."""
    found: list[Path] = []
    for pattern in patterns:
        named = root / os.path.expanduser(pattern)  # noqa: PTH111 - Path.expanduser raises on "~$lock"
        if named.is_file():
            found.append(named)
            continue
        is_pattern = not named.exists() and any(mark in pattern for mark in "*?[")
        if not (is_pattern or named.is_dir()):
            raise FleetlifeError(
                f"{pattern}: no such file. Correct its name, or `files` under `inputs` in params.yaml."
            )
        matches = glob.glob(pattern, root_dir=root, recursive=True) if is_pattern else [str(named)]  # noqa: PTH207
        found += [path for match in matches for path in _files_in(root / match)]
    distinct = {path.resolve(): path for path in sorted(found, reverse=True)}
    return dict(sorted((shown_name(path, root), path) for path in distinct.values()))


def _files_in(path: Path) -> Iterator[Path]:
    name = path.name.lower()
    if name.startswith(_SKIPPED_STARTS) or name.endswith(_SKIPPED_ENDS):
        return
    if not path.is_dir():
        yield path
        return
    for inner in path.iterdir():
        if not (inner.is_symlink() and inner.is_dir()):
            yield from _files_in(inner)


def shown_name(path: Path, root: Path) -> str:
    name = Path(os.path.relpath(path, root)).as_posix() if path.drive == root.drive else path.name
    return name.encode(errors="replace").decode()


@contextmanager
def refusing_unreadable(file: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error, pa.ArrowException, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or str(error).strip()
        raise FileRefusal(
            file, f"cannot be read ({cause}). Check its name and permissions, or export it again."
        ) from None


def check_file(path: Path, file: str) -> None:
    size = path.stat().st_size
    if not path.is_file():
        raise FileRefusal(file, "is not a file. Name a CSV, Excel or Parquet file.")
    check_size(file, size, size, MAX_FILE_BYTES)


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
