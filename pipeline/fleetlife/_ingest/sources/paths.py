"""Finds the input files that patterns name, and what the names in a pattern's braces stand for in each."""

import glob
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote

from fleetlife._base.messages import on_files

# Hidden files, editors' locks and backups, and what lies beside the data in a folder.
_SKIPPED_STARTS = (".", "~$", "readme", "thumbs.db", "desktop.ini")
_SKIPPED_NAMES = ("_success", "_metadata", "_common_metadata")  # beside a partitioned table
_SKIPPED_ENDS = ("~", ".bak", ".tmp", ".swp", ".md", ".dvc", ".pdf")
_TEXT = (".csv", ".txt", ".tsv", ".log", ".dat")
_FIELD = re.compile(r"\{([^\W\d]\w*)\}")
_WILDCARD = re.compile(r"(\{\w+\}|\*\*/?|\*|\?|\[[^]]+\])")
# Where a name has the form of a date, that tells where the name before it ends.
_DATED_FIELDS = ("date", "day", "month", "year")
_DATE = r"[0-9]{4}(?:[-_.]?[0-9]{2}){0,2}|(?:[0-9]{2}[-_.]){1,2}[0-9]{4}"


def find_files(root: Path, patterns: Sequence[str]) -> dict[str, Path]:
    """The files, by the name that the user is shown."""
    return {name: path for name, (path, _) in files_with_fields(root, patterns).items()}


def files_with_fields(root: Path, patterns: Sequence[str]) -> dict[str, tuple[Path, dict[str, str]]]:
    """The same, each with what its path has in place of the names in braces."""
    found = [one for pattern in patterns for one in _matches(root, pattern)]
    found.sort(key=lambda one: (one[0], not one[1]), reverse=True)
    distinct = {os.path.realpath(path): (path, fields) for path, fields in found}
    return dict(sorted((shown_name(one[0], root), one) for one in distinct.values()))


def partition_columns(file: str) -> dict[str, str]:
    """pandas, Spark and DuckDB move a column of a table into folders named as `part=FAN` is."""
    pairs = (folder.partition("=") for folder in file.split("/")[:-1])
    return {
        unquote(name): "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
        for name, equals, value in pairs
        if name and equals
    }


def field_names(pattern: str) -> list[str]:
    return _FIELD.findall(pattern)


def neighbourhood(pattern: str) -> str:
    """Where a file might lie that was meant to fit a pattern with braces. Other patterns stay as they are."""
    if not field_names(pattern):
        return pattern
    folder, slash, _ = _WILDCARD.split(pattern)[0].rpartition("/")
    # The project's own folder also holds its reports, so it is not searched as a whole.
    return f"{folder}/*" if slash else _FIELD.sub("*", pattern)


def _matches(root: Path, written: str) -> Iterator[tuple[Path, dict[str, str]]]:
    pattern = os.path.expanduser(written)  # noqa: PTH111 - Path.expanduser raises on "~$lock"
    if (named := root / pattern).exists():
        yield from ((path, {}) for path in (_files_in(named) if named.is_dir() else [named]))
        return
    if not (field_names(pattern) or any(mark in pattern for mark in "*?[")):
        raise on_files.no_such_file(file=written)
    forms = [_as_regex(pattern, dated) for dated in (True, False)] if field_names(pattern) else []
    wild = re.sub(rf"(?:\*?{_FIELD.pattern}\*?)+", "*", pattern)
    for match in glob.glob(wild, root_dir=root, recursive=True):  # noqa: PTH207
        fit = next(filter(None, (form.fullmatch(Path(match).as_posix()) for form in forms)), None)
        if fit or not forms:
            yield from ((path, fit.groupdict() if fit else {}) for path in _files_in(root / match))


def _as_regex(pattern: str, dated: bool) -> re.Pattern[str]:
    """Each name takes as little of the path as it can. One that stands twice is the same both times."""
    pieces = []
    seen = set()
    for piece in _WILDCARD.split(Path(pattern).as_posix()):
        if field := _FIELD.fullmatch(piece):
            form = _DATE if dated and field[1] in _DATED_FIELDS else "[^/]+?"
            pieces.append(f"(?P={field[1]})" if field[1] in seen else f"(?P<{field[1]}>{form})")
            seen.add(field[1])
        elif piece.startswith("["):
            pieces.append(piece.replace("[!", "[^"))
        else:
            pieces.append(
                {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}.get(piece, re.escape(piece))
            )
    return re.compile("".join(pieces), re.IGNORECASE if os.name == "nt" else 0)


def _files_in(path: Path) -> Iterator[Path]:
    name = path.name.lower()
    if name.startswith(_SKIPPED_STARTS) or name.endswith(_SKIPPED_ENDS) or name in _SKIPPED_NAMES:
        return
    if not path.is_dir():
        yield path
        return
    for inner in path.iterdir():
        if not (inner.is_symlink() and inner.is_dir()):
            yield from _files_in(inner)


def shown_name(path: Path, root: Path) -> str:
    # No relative path leads to another drive.
    name = (Path(os.path.relpath(path, root)) if path.drive == root.drive else path).as_posix()
    return name.encode(errors="replace").decode()


def look_of(path: Path) -> bytes | str:
    """What files of one log have in common: the first line of a text file, or else the kind of file."""
    if path.suffix.lower() not in _TEXT or not path.is_file():
        return path.suffix.lower()
    with path.open("rb") as stream:
        return re.sub(rb"[0-9]+", b"", stream.readline(10_000).strip())
