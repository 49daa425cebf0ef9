"""Keeps every issued report."""

import os
import shutil
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

from fleetlife._core.files import file_hash, patiently, read_json
from fleetlife.fit._models_file import check_format

PROVENANCE_FILE = "provenance.json"
DRAFT = ".draft"


class Archive:
    """Reports stand in `archive/NNNN_AS-OF/`, numbered in order of issue, and are never rewritten."""

    def __init__(self, reports: Path) -> None:
        self._folder = reports / "archive"
        self._draft = reports / DRAFT

    def issued(self) -> list[Path]:
        found = (path.parent for path in self._folder.glob(f"[0-9]*_*/{PROVENANCE_FILE}"))
        return sorted(found, key=_number)

    def by_date(self, up_to: date) -> list[Path]:
        """The last report issued for each date that is not after `up_to`, oldest first."""
        last = {_as_of(folder): folder for folder in self.issued()}
        return [last[day] for day in sorted(last) if day <= up_to.isoformat()]

    def newest(self, up_to: date) -> Path | None:
        return next(reversed(self.by_date(up_to)), None)

    def issue(self, as_of: date, write: Callable[[Path], None]) -> Path:
        """Has `write` fill a folder, which enters the archive only when it is whole."""
        self._folder.mkdir(parents=True, exist_ok=True)
        number = max(map(_number, self._folder.glob("[0-9]*_*")), default=0) + 1
        shutil.rmtree(self._draft, ignore_errors=True)
        try:
            self._draft.mkdir()
            write(self._draft)
            flush(self._draft)
            return patiently(self._draft.rename, self._folder / f"{number:04}_{as_of.isoformat()}")
        finally:
            shutil.rmtree(self._draft, ignore_errors=True)


def provenance_of(folder: Path) -> dict[str, Any]:
    provenance = read_json(folder / PROVENANCE_FILE)
    check_format(provenance["format_version"], folder)
    return dict(provenance)


def files_of(folder: Path) -> dict[str, Path]:
    """By their names within it."""
    return {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*")) if path.is_file()}


def hashes_of(folder: Path) -> dict[str, str]:
    return {name: file_hash(path) for name, path in files_of(folder).items()}


def _number(folder: Path) -> int:
    digits = folder.name.partition("_")[0]
    return int(digits) if digits.isdigit() else 0


def _as_of(folder: Path) -> str:
    return folder.name.partition("_")[2][:10]


def flush(folder: Path) -> None:
    """A power cut after the rename must not leave empty files under a good name."""
    for path in files_of(folder).values():
        with path.open("rb+") as stream:
            os.fsync(stream.fileno())
