"""Finds the input files that patterns name."""

import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from fleetlife._errors import FleetlifeError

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
