"""Finds a place under `inputs` for files that no section reads yet."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from fleetlife._base.errors import FleetlifeError
from fleetlife._ingest.proposal.draft import recognise, sheets_of, without_date
from fleetlife._ingest.proposal.pattern import logs_among
from fleetlife._ingest.sources.files import refusing_unreadable
from fleetlife._ingest.sources.paths import field_names
from fleetlife._ingest.sources.sections import Input
from fleetlife._ingest.tables.kinds import kind_of

Shape = tuple[str, ...]


class NewSection(NamedTuple):
    table: str
    settings: dict[str, Any]


def shapes_in(path: Path, file: str) -> dict[str, Shape]:
    """Return the headers of each sheet, by its name. A file that cannot be opened has none."""
    with suppress(FleetlifeError), ExitStack() as stack:
        return {sheet.name: tuple(sheet.headers) for sheet in sheets_of(path, file, stack)}
    return {}


class Known:
    """The sections that there are, each known by the headers of its newest file."""

    def __init__(self, inputs: Sequence[Input]) -> None:
        newest = {(one.table, one.section): one for one in inputs}
        self._shapes = [(one, set(shapes_in(one.path, one.file).values())) for one in newest.values()]

    def alike(self, path: Path, name: str) -> list[Input]:
        """Return a file of each section that would read this one. Where several could, its name decides."""
        own = set(shapes_in(path, name).values())
        found = [one for one, shapes in self._shapes if own and own == shapes]
        if len({one.file for one in found}) > 1:
            general = without_date(PurePosixPath(name).name)
            found = [one for one in found if without_date(PurePosixPath(one.file).name) == general]
        return found


def beside(example: Input, name: PurePosixPath) -> PurePosixPath | None:
    """Return where a file like `example` belongs; None if its path lacks the roles that theirs give."""
    own, depth = PurePosixPath(example.file).parts, 1
    for pattern in filter(field_names, example.settings.files):
        segments = PurePosixPath(pattern).parts
        depth = len(segments) - next(at for at, one in enumerate(segments) if field_names(one))
    return PurePosixPath(*own[:-depth], *name.parts[-depth:]) if len(name.parts) >= depth else None


def new_sections(paths: dict[str, Path], root: Path) -> list[NewSection]:
    """Return a section for each set of headers, so that each can be put right apart from the others."""
    alone, logs = logs_among(paths, root)
    shapes = {file: own for file, path in alone.items() if (own := shapes_in(path, file))}
    sections: dict[tuple[object, ...], NewSection] = {}
    for group in recognise(
        {file: alone[file] for file in shapes}, {one: logs[one] for one in logs.keys() & shapes}
    ):
        for file, path in group.paths.items():
            by_shape = defaultdict(list)
            for name in group.settings.get("sheets") or _sheets_for(group.table, path, file):
                by_shape[shapes[file][name]].append(name)
            for shape, names in by_shape.items():
                # A workbook with a sheet for each month will gain more.
                named = {"sheets": names} if len(set(shapes[file].values())) > 1 else {}
                settings = {key: value for key, value in group.settings.items() if key != "sheets"} | named
                key = group.table, shape, str(settings)
                section = sections.setdefault(key, NewSection(group.table, {"files": [], **settings}))
                section.settings["files"].append(logs[file].pattern if file in logs else file)
    return list(sections.values())


def _sheets_for(table: str, path: Path, file: str) -> list[str]:
    with ExitStack() as stack, refusing_unreadable(file):
        kinds = {sheet.name: kind_of(sheet) for sheet in sheets_of(path, file, stack)}
    return [name for name, kind in kinds.items() if kind == table] or list(kinds)
