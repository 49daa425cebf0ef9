"""Keeps every issued report."""

import os
import re
import shutil
import stat
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from itertools import chain
from pathlib import Path

from fleetlife._base.files import file_hash, patiently
from fleetlife._base.messages import on_folders
from fleetlife._report.issued import PROVENANCE_FILE

DRAFT = ".draft"
_ISSUED = re.compile(r"[0-9]{4,}_[0-9]{4}-[0-9]{2}-[0-9]{2}")


class Archive:
    """Reports stand in `archive/NNNN_AS-OF/`, numbered in order of issue, and are never rewritten."""

    def __init__(self, reports: Path) -> None:
        self._folder = reports / "archive"
        self._draft = reports / DRAFT

    def issued(self) -> list[Path]:
        return sorted((one for one in self._numbered() if (one / PROVENANCE_FILE).exists()), key=_number)

    def _numbered(self) -> list[Path]:
        """The user may keep other folders here, and may add a remark to a report's name."""
        return [path for path in self._folder.glob("*") if _ISSUED.match(path.name)]

    def by_date(self, up_to: date) -> list[Path]:
        """The last report issued for each date that is not after `up_to`, oldest first."""
        last = {_as_of(folder): folder for folder in self.issued()}
        return [last[day] for day in sorted(last) if day <= up_to.isoformat()]

    def newest(self, up_to: date) -> Path | None:
        return next(reversed(self.by_date(up_to)), None)

    def issue(self, as_of: date, write: Callable[[Path], None]) -> Path:
        """Has `write` fill a folder, which enters the archive only when it is whole."""
        self._folder.mkdir(parents=True, exist_ok=True)
        number = max(map(_number, self._numbered()), default=0) + 1
        clear(self._draft)
        try:
            if self._draft.exists():
                raise on_folders.draft_left(folder=self._draft)
            self._draft.mkdir()
            write(self._draft)
            flush(self._draft)
            return patiently(self._draft.rename, self._folder / f"{number:04}_{as_of.isoformat()}")
        finally:
            clear(self._draft)


def clear(folder: Path) -> None:
    """Deletes a folder of the run's own as far as it can, though it may have been made read-only."""
    shutil.rmtree(folder, ignore_errors=True)
    if folder.is_dir() and not folder.is_symlink():
        for path in chain([folder], folder.rglob("*")):
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(stat.S_IRWXU)
        shutil.rmtree(folder, ignore_errors=True)


def files_of(folder: Path) -> dict[str, Path]:
    """Return every file under a folder, by its path within it."""
    return {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*")) if path.is_file()}


def hashes_of(folder: Path) -> dict[str, str]:
    return {name: file_hash(path) for name, path in files_of(folder).items()}


def _number(folder: Path) -> int:
    return int(folder.name.partition("_")[0])


def _as_of(folder: Path) -> str:
    return folder.name.partition("_")[2][:10]


def flush(folder: Path) -> None:
    """A power cut after the rename must not leave empty files under a good name."""
    for path in files_of(folder).values():
        with path.open("rb+") as stream:
            os.fsync(stream.fileno())
