"""Finds the logs in a folder: many files with one header, and the pattern that says what their paths mean."""

import re
from collections import defaultdict
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_files
from fleetlife._ingest.cells.vocabulary import MONTHS, SITES, plain
from fleetlife._ingest.layout.roles import CLEAR, match, names_a_thing, record_match
from fleetlife._ingest.sources.files import open_sheets, refusing_unreadable
from fleetlife._ingest.sources.paths import files_with_fields, find_files, look_of
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._settings.inputs import MeasurementsInput

_YEAR = "(?:19|20)[0-9]{2}"
_MONTH = "|".join(["0[1-9]", "1[0-2]", *(f"{one[:3]}[a-z]*" for one in MONTHS)])
_YEAR_FIRST = rf"{_YEAR}(?:[-_. ]?(?:{_MONTH})(?:[-_.]?[0-3][0-9])?)?"
_DATE = re.compile(rf"(?<![0-9])(?:{_YEAR_FIRST}|(?:[0-3][0-9]\.){{1,2}}{_YEAR})(?![0-9])", re.IGNORECASE)
_DATED, _NAMED = "{month}", "{}"


class Log(NamedTuple):
    root: Path
    pattern: str
    fields: dict[str, str]  # by role, from the path of the file that stands for the rest


def logs_in(folder: Path, root: Path) -> tuple[dict[str, Path], dict[str, Log]]:
    """Return the files to recognise. One file stands for each log, and the logs are returned by that file."""
    paths = find_files(root, [str(folder)])
    if not paths:
        raise on_files.empty_folder(folder=folder)
    return logs_among(paths, root)


def logs_among(paths: dict[str, Path], root: Path) -> tuple[dict[str, Path], dict[str, Log]]:
    alike = defaultdict(list)
    for file, path in paths.items():
        look = look_of(path)
        alike[look if isinstance(look, bytes) else tuple(_headers(path, file)), file.count("/")].append(file)
    logs = {}
    for files in (files for files in alike.values() if files[1:]):
        pattern = _with_roles(_common_form(files), _headers(paths[files[0]], files[0]))
        matched = files_with_fields(root, [pattern])
        if list(matched) == files:
            fields = {role: value for role, value in matched[files[0]][1].items() if role != "month"}
            logs[files[0]] = Log(root, pattern, fields)
            paths = {file: path for file, path in paths.items() if file not in files[1:]}
    return paths, logs


def _headers(path: Path, file: str) -> list[str]:
    with (
        suppress(FleetlifeError),
        refusing_unreadable(file),
        open_sheets(path, file, MeasurementsInput()) as opened,
    ):
        return next((sheet.headers for sheet in opened.values() if isinstance(sheet, Sheet)), [])
    return []


def _common_form(files: list[str]) -> str:
    """The paths with a mark for each date, and for each name that differs among them."""
    segments: list[str] = []
    names: list[list[str]] = []
    for written in zip(*(file.split("/") for file in files), strict=True):
        undated = [_DATE.sub("*", one) for one in written] if len(set(written)) > 1 else list(written)
        # Below a folder for the year, one for the month is a bare number.
        if segments[-1:] == ["*"] and all(re.fullmatch(rf"(?i)(?:{_MONTH})(\.\w+)?", one) for one in undated):
            undated = [re.sub(r"^[^.]+", "*", one) for one in undated]
        if len(set(undated)) == 1:
            segments.append(undated[0])
            continue
        before, after = _common_ends(undated)
        own = [one[len(before) : len(one) - len(after)] for one in undated]
        mark = "*" if own in names or any("*" in one for one in own) else _NAMED
        names.append(own)
        segments.append(
            (before + _NAMED + after).replace("*", _DATED, 1) if mark == _NAMED else f"{before}*{after}"
        )
    return re.sub(r"\*+", "*", "/".join(segments))


def _common_ends(names: list[str]) -> tuple[str, str]:
    """Return the start and end that the names share, cut at a separator. RS-01 keeps its RS."""
    start = _common_start(names)
    end = _common_start([name[len(start) :][::-1] for name in names])[::-1]
    after = re.sub(r"^.*?(?=[-_ ]?\*|[_. ]|$)", "", end, count=1)
    before = re.sub(r"[^_ *]*$", "", start)
    if all(name[len(before) : len(name) - len(after)].isdigit() for name in names):
        before = re.sub(r"[^_ *]+[_ ]$", "", before)
    return before, after


def _common_start(names: list[str]) -> str:
    columns = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in columns)


def _with_roles(form: str, headers: list[str]) -> str:
    """Return the pattern, in which the names of the path take the roles that the columns lack."""
    has_unit = any(match(header, "unit") or names_a_thing(header) for header in headers)
    has_host = any(match(header, "host") or plain(header) in SITES for header in headers)
    has_position = any(
        record_match(header, "position") >= CLEAR and plain(header) not in SITES for header in headers
    )
    if has_position:
        roles = [] if has_host else ["host"]
    elif has_unit or has_host:
        roles = []
    else:
        roles = ["host", "position"] if form.count(_NAMED) > 1 else ["unit"]
    for role in roles:
        form = form.replace(_NAMED, f"{{{role}}}", 1)
    form = form.replace(_NAMED, "*")
    return form if roles else form.replace(_DATED, "*")
