"""Takes new files into a project's `data` folder, and gives each a section of `inputs`."""

import filecmp
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path, PurePosixPath

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_workbench
from fleetlife._ingest.proposal.arrange import Known, beside, new_sections
from fleetlife._ingest.sources.paths import find_files
from fleetlife._ingest.sources.sections import Input, is_database, section_inputs
from fleetlife._project.last_run import PARAMS_FILE
from fleetlife._project.params_file import as_written, change_params, params_text
from fleetlife._project.scaffold import create_project
from fleetlife._project.sections import Sections, listed
from fleetlife._settings.inputs import InputsSettings
from fleetlife._settings.load import parse

UNUSED = "unused"  # beside `data`, for files that are not to be read
_NOT_IN_NAMES = re.compile(r'[\x00-\x1f\x7f<>:"|?*{}\u202a-\u202e\u2066-\u2069]')
_RESERVED = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")
_LONGEST_NAME, _DEEPEST = 200, 12  # in bytes, and in folders


def safe_path(name: str) -> PurePosixPath:
    """Return a relative path that any system can store, whatever the browser called the file."""
    segments = [_NOT_IN_NAMES.sub("_", one).strip().rstrip(". ") for one in re.split(r"[/\\]", name)]
    segments = [f"_{one}" if _RESERVED.match(one) else one for one in segments if one]
    if not 0 < len(segments) <= _DEEPEST or any(len(one.encode()) > _LONGEST_NAME for one in segments):
        raise on_workbench.bad_file_name(name=name[:_LONGEST_NAME])
    return PurePosixPath(*segments[segments[0] == "data" and len(segments) > 1 :])


def inputs_of(root: Path, table: str, number: int, section: Mapping[str, object]) -> list[Input]:
    """Return the files of one section, as it is written."""
    (settings,) = parse(InputsSettings, {table: section}, PARAMS_FILE).of(table)
    return section_inputs(root, settings.files, table, number, settings)


def files_read(root: Path, sections: Sections) -> list[Input]:
    """A section that names a missing file reads none."""
    found = []
    for table, number, section in sections:
        with suppress(FleetlifeError):
            found += inputs_of(root, table, number, section)
    return found


def unread_files(root: Path, sections: Sections) -> dict[str, Path]:
    read = {one.file for one in files_read(root, sections)}
    return {
        file: path
        for file, path in find_files(root, ["data/*"]).items()
        if file not in read and not is_database(file)
    }


def destinations(root: Path, arrived: Mapping[Path, PurePosixPath]) -> dict[Path, Path]:
    """Return where each file is to go. One that is like those of a section joins them in their folder."""
    known = Known(files_read(root, Sections(as_written(params_text(root)), root)))
    data, found = root / "data", {}
    for path, name in arrived.items():
        places = (beside(one, name) for one in known.alike(path, str(name)) if one.file.startswith("data/"))
        target = root / (next(filter(None, places), None) or "data" / name)
        in_the_way = target.is_dir() or any(one.is_file() for one in target.parents)
        if in_the_way or not target.resolve().is_relative_to(data.resolve()):
            raise on_workbench.bad_file_name(name=str(name))
        found[path] = target
    return found


def clashing(moves: Mapping[Path, Path]) -> list[Path]:
    """Return the project's files that have the name of a new one, and other contents."""
    return [old for new, old in moves.items() if old.exists() and not filecmp.cmp(new, old, shallow=False)]


def take_in(root: Path, moves: Mapping[Path, Path], replace: bool = False) -> int:
    """Return how many files were new. Unless it is to `replace` another, a file gets a name of its own."""
    if not (root / PARAMS_FILE).exists():
        create_project(root)
    known = Known(files_read(root, Sections(as_written(params_text(root)), root)))
    taken, stored = 0, set[Path]()
    for path, target in moves.items():
        if target.exists() and filecmp.cmp(path, target, shallow=False):
            continue
        target = target if replace and target not in stored else _free(target)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(path, target)
        taken, stored = taken + 1, stored | {target}
    give_sections(root, known)
    return taken


def give_sections(root: Path, known: Known | None = None) -> None:
    """Have every file in `data` read: by the section of files like it, or else by a new one."""
    written = as_written(params_text(root))
    sections, strangers = Sections(written, root), {}
    known = known or Known(files_read(root, sections))
    if not (unread := unread_files(root, sections)):
        return
    for file, path in unread.items():
        if not (alike := [one for one in known.alike(path, file) if not one.fields]):
            strangers[file] = path
        for one in alike:
            section = sections.of[one.table][one.section]
            section["files"] = [*listed(section["files"]), file]
    for table, settings in new_sections(strangers, root):
        sections.of[table].append(settings)
    change_params(root, written, sections.written)


def put_aside(root: Path, files: Mapping[str, Path]) -> None:
    """Move files from `data` to `unused`. Nothing is deleted."""
    for file, path in files.items():
        if file.startswith("data/"):
            target = _free(root / UNUSED / file.removeprefix("data/"))
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(path, target)


def _free(path: Path) -> Path:
    def names() -> Iterator[Path]:
        yield path
        yield from (path.with_stem(f"{path.stem} ({number})") for number in count(2))

    return next(one for one in names() if not one.exists())
