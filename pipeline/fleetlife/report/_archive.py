"""Keeps every issued report, and puts the newest in `latest` in one step."""

import ctypes
import os
import shutil
import sys
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

from fleetlife._core.files import read_json
from fleetlife.fit._models_file import check_format

PROVENANCE_FILE = "provenance.json"
_AT_FDCWD, _EXCHANGE = -100, 2


class Archive:
    """Reports stand in `archive/NNNN_AS-OF/`, numbered in order of issue, and are never rewritten."""

    def __init__(self, reports: Path) -> None:
        self._folder = reports / "archive"
        self._latest = reports / "latest"
        self._draft = reports / ".draft"
        self._displaced = reports / ".displaced"

    def _issued(self) -> list[Path]:
        found = (path.parent for path in self._folder.glob(f"[0-9]*_*/{PROVENANCE_FILE}"))
        return sorted(found, key=_number)

    def newest(self, up_to: date) -> Path | None:
        """The last report issued for the newest date that is not after `up_to`."""
        earlier = [folder for folder in self._issued() if _as_of(folder) <= up_to.isoformat()]
        return max(earlier, key=lambda folder: (_as_of(folder), _number(folder)), default=None)

    def issue(self, as_of: date, write: Callable[[Path], None]) -> Path:
        """Has `write` fill a folder, which enters the archive only when it is whole."""
        self._folder.mkdir(parents=True, exist_ok=True)
        number = max(map(_number, self._folder.glob("[0-9]*_*")), default=0) + 1
        self._clear_draft()
        try:
            self._draft.mkdir()
            write(self._draft)
            _flush(self._draft)
            return self._draft.rename(self._folder / f"{number:04}_{as_of.isoformat()}")
        finally:
            self._clear_draft()

    def publish(self, issued: Path) -> Path:
        """Makes `latest` a copy of an issued report."""
        self._clear_draft()
        try:
            self._draft.mkdir()
            # Contents alone: an archive that its owner made read-only must not make the copy so.
            for path in filter(Path.is_file, issued.iterdir()):
                shutil.copyfile(path, self._draft / path.name)
            _flush(self._draft)
            if not (self._latest.exists() and _exchange(self._draft, self._latest)):
                self._replace_in_two_steps()
        finally:
            self._clear_draft()
        return self._latest

    def _replace_in_two_steps(self) -> None:
        # A kill between the steps leaves no `latest`, but the archive is whole and the next run mends it.
        shutil.rmtree(self._displaced, ignore_errors=True)
        if self._latest.exists():
            self._latest.rename(self._displaced)
        self._draft.rename(self._latest)
        shutil.rmtree(self._displaced, ignore_errors=True)

    def _clear_draft(self) -> None:
        shutil.rmtree(self._draft, ignore_errors=True)


def provenance_of(folder: Path) -> dict[str, Any]:
    provenance = read_json(folder / PROVENANCE_FILE)
    check_format(provenance["format_version"], folder)
    return dict(provenance)


def _number(folder: Path) -> int:
    digits = folder.name.partition("_")[0]
    return int(digits) if digits.isdigit() else 0


def _as_of(folder: Path) -> str:
    return folder.name.partition("_")[2][:10]


def _flush(folder: Path) -> None:
    """A power cut after the rename must not leave empty files under a good name."""
    for path in folder.iterdir():
        with path.open("rb+") as stream:
            os.fsync(stream.fileno())


def _exchange(first: Path, second: Path) -> bool:
    """Swaps two folders atomically, where the system and the file system can."""
    if sys.platform == "win32":
        return False
    libc, one, other = ctypes.CDLL(None), os.fsencode(first), os.fsencode(second)
    if hasattr(libc, "renameat2"):
        return bool(libc.renameat2(_AT_FDCWD, one, _AT_FDCWD, other, _EXCHANGE) == 0)
    return hasattr(libc, "renamex_np") and libc.renamex_np(one, other, _EXCHANGE) == 0
