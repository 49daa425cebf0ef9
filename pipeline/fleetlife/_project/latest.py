"""Makes `reports/latest` a copy of an issued report in one step, and keeps what the user has saved there."""

import ctypes
import errno
import os
import shutil
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path

from fleetlife._base.files import file_hash, patiently, read_json
from fleetlife._base.messages import on_folders
from fleetlife._project.archive import DRAFT, Archive, clear, files_of, flush, hashes_of
from fleetlife._report.issued import PROVENANCE_FILE

_AT_FDCWD = -100  # from Linux's fcntl.h
_EXCHANGE = 2  # RENAME_EXCHANGE on Linux, and RENAME_SWAP on macOS
_DISPLACED = ".displaced"


def publish(issued: Path, reports: Path) -> Path:
    latest, draft, displaced = reports / "latest", reports / DRAFT, reports / _DISPLACED
    try:
        _recover(latest, displaced)
        if not _holds(latest, issued):
            clear(draft)
            _fill(draft, issued, latest, Archive(reports))
            if not (latest.exists() and _exchange(draft, latest)):
                _replace_in_two_steps(draft, latest, displaced)
    except OSError as error:
        raise on_folders.latest_not_replaced(
            issued=issued,
            latest=latest,
            cause=error.strerror or error,
            holds_previous=latest.exists(),
            moved_to=displaced if displaced.exists() else None,
            disk_full=error.errno in (errno.ENOSPC, errno.EDQUOT),
        ) from error
    finally:
        clear(draft)
    return latest


def _recover(latest: Path, displaced: Path) -> None:
    """Put back the folder that an interrupted `_replace_in_two_steps` had moved aside."""
    if displaced.exists() and not latest.exists():
        patiently(displaced.rename, latest)
    clear(displaced)


def _holds(latest: Path, issued: Path) -> bool:
    try:
        return all(_is_same(latest / name, path) for name, path in files_of(issued).items())
    except FileNotFoundError:
        return False


def _is_same(copy: Path, original: Path) -> bool:
    try:
        return file_hash(copy) == file_hash(original)
    except PermissionError:
        # A program may hold a file so that nobody else can read it.
        return copy.stat().st_size == original.stat().st_size


def _fill(draft: Path, issued: Path, latest: Path, archive: Archive) -> None:
    for name, path in files_of(issued).items():
        (draft / name).parent.mkdir(parents=True, exist_ok=True)
        # Contents alone: an archive that its owner made read-only must not make the copy so.
        shutil.copyfile(path, draft / name)
    flush(draft)
    if latest.exists():
        _keep_users_files(latest, draft, _written_by_runs(archive))


def _written_by_runs(archive: Archive) -> set[tuple[str, str]]:
    """The name and hash of every file that was ever issued."""
    known = set()
    for folder in archive.issued():
        known.add((PROVENANCE_FILE, file_hash(folder / PROVENANCE_FILE)))
        try:
            known.update(read_json(folder / PROVENANCE_FILE)["outputs"].items())
        except (ValueError, LookupError, TypeError, AttributeError):
            known.update(hashes_of(folder).items())
    return known


def _keep_users_files(latest: Path, draft: Path, issued: set[tuple[str, str]]) -> None:
    """Copy over what the user added or edited. An edited file gets a new name if the draft has its name."""
    names = {name for name, _ in issued}
    folders = {Path(name).parent for name, _ in issued}
    for path in sorted(latest.rglob("*")):
        name = path.relative_to(latest)
        copy = draft / name
        if path.is_dir() and not path.is_symlink():
            if name not in folders:
                copy.mkdir(parents=True, exist_ok=True)
        elif name.as_posix() not in names or (name.as_posix(), file_hash(path)) not in issued:
            others = (copy.with_stem(f"{copy.stem} (edited {number})") for number in count(1))
            if copy.exists():
                copy = next(one for one in others if not (one.exists() or path.with_name(one.name).exists()))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, copy, follow_symlinks=False)


def _replace_in_two_steps(draft: Path, latest: Path, displaced: Path) -> None:
    if latest.exists():
        patiently(latest.rename, displaced)
    try:
        patiently(draft.rename, latest)
    except OSError:
        with suppress(OSError):
            _put_back(displaced, latest)
        raise
    clear(displaced)


def _put_back(displaced: Path, latest: Path) -> None:
    try:
        patiently(displaced.rename, latest)
    except PermissionError:
        try:
            shutil.copytree(displaced, latest, symlinks=True)
        except OSError:
            shutil.rmtree(latest, ignore_errors=True)
            raise


def _exchange(first: Path, second: Path) -> bool:
    """Swaps two folders atomically, where the system and the file system can."""
    if sys.platform == "win32":
        return False
    libc = ctypes.CDLL(None)
    one, other = os.fsencode(first), os.fsencode(second)
    if hasattr(libc, "renameat2"):
        return bool(libc.renameat2(_AT_FDCWD, one, _AT_FDCWD, other, _EXCHANGE) == 0)
    return hasattr(libc, "renamex_np") and libc.renamex_np(one, other, _EXCHANGE) == 0
