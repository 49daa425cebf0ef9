"""Makes a new project folder."""

import filecmp
import shutil
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from fleetlife._base.messages import on_folders
from fleetlife._ingest.proposal.draft import Review, draft_params
from fleetlife._ingest.sources.paths import find_files
from fleetlife._project.examples.airbase import write_airbase_example
from fleetlife._project.examples.depot import write_depot_example, write_records_example
from fleetlife._project.examples.fleet import write_example
from fleetlife._project.examples.stations import write_stations_example
from fleetlife._project.last_run import PARAMS_FILE

EXAMPLES = {
    "fleet": (write_example, "example.yaml"),
    "records": (write_records_example, "example_records.yaml"),
    "depot": (write_depot_example, "example_depot.yaml"),
    "airbase": (write_airbase_example, "example_airbase.yaml"),
    "stations": (write_stations_example, "example_stations.yaml"),
}


def create_project(
    directory: Path, example: str = "", sources: Sequence[Path] = (), review: Review = lambda *_: {}
) -> None:
    """Never overwrites a file. `example` is `fleet`, `records`, `depot`, `stations` or `airbase`."""
    if (directory / PARAMS_FILE).exists():
        raise on_folders.project_exists(folder=directory)
    data = directory / "data"
    if example and any(data.glob("*")):
        raise on_folders.data_not_empty(folder=data)
    try:
        data.mkdir(parents=True, exist_ok=True)
        if example:
            write_data, template = EXAMPLES[example]
            write_data(data)
            params = _template(template)
        elif sources:
            params = draft_params(
                [_bring_in(source, data) for source in sources], directory.resolve(), review
            )
        else:
            for table in ("operating", "measurements"):
                (data / table).mkdir(exist_ok=True)
            params = _template("blank.yaml")
        texts = {"dvc.yaml": _template("dvc.yaml"), ".gitignore": "/work/\n", PARAMS_FILE: params}
        for name, text in texts.items():
            if not (directory / name).exists():
                (directory / name).write_text(text, encoding="utf-8")
    except OSError as error:
        raise on_folders.project_not_made(file=error.filename, cause=error.strerror) from None


def _template(name: str) -> str:
    return (files("fleetlife._project") / "templates" / name).read_text(encoding="utf-8")


def _bring_in(source: Path, data: Path) -> Path:
    """Copies a file or a folder into `data`, where DVC watches it and next month's export can join it."""
    if not (source.is_file() or source.is_dir()):
        raise on_folders.no_such_source(file=source)
    source, data = source.resolve(), data.resolve()
    if source.is_relative_to(data):
        return source
    if data.is_relative_to(source):
        raise on_folders.project_inside_source(folder=source)
    for file in find_files(source.parent, [str(source)]).values():
        copy = data / file.relative_to(source.parent)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if not copy.exists():
            shutil.copyfile(file, copy)
        elif not filecmp.cmp(file, copy, shallow=False):
            raise on_folders.copy_differs(copy=copy, file=file)
    return data / source.name
