"""What the pages share: the project's folder, the versions of its settings, and the drawing of a page."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from flask import current_app, get_flashed_messages, request

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.files import fingerprint
from fleetlife._base.language import ENGLISH, NAMES, Code
from fleetlife._base.libraries import steady_libraries
from fleetlife._project.archive import Archive
from fleetlife._project.last_run import PARAMS_FILE
from fleetlife._project.params_file import Written, as_written, change_params, params_text
from fleetlife._report.rendering import render
from fleetlife._report.table_files import read_csv
from fleetlife._workbench.run_job import RunJob


class Bench:
    def __init__(self, root: Path) -> None:
        self.root, self.archive, self.job = root, Archive(root / "reports"), RunJob(root)
        self._scratch, self._texts = TemporaryDirectory(prefix="fleetlife-"), dict[str, str]()
        self._lock = threading.Lock()
        self.parts_checked: list[str] = []
        self._language = ENGLISH  # until there is a project to hold it

    def close(self) -> None:
        self.job.cancel()
        self._scratch.cleanup()

    def scratch(self, name: str) -> Path:
        """A folder that lasts as long as the workbench, and is no part of the project."""
        folder = Path(self._scratch.name, name)
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    @property
    def is_project(self) -> bool:
        return (self.root / PARAMS_FILE).exists() or any((self.root / "data").glob("*"))

    def version(self) -> str:
        """Of params.yaml as it stands. A form sends it back, which tells what the user saw."""
        text = params_text(self.root)
        self._texts[version := fingerprint(text)] = text
        return version

    def written(self, version: str | None = None) -> Written:
        return as_written(
            self._texts[version] if version and version in self._texts else params_text(self.root)
        )

    @property
    def language(self) -> Code:
        with suppress(FleetlifeError):
            if (self.root / PARAMS_FILE).exists():
                self._language = next(
                    (one for one in NAMES if one == self.written().get("language")), ENGLISH
                )
        return self._language

    def set_language(self, code: Code) -> None:
        self._language = code
        if self.is_project and (before := self.written()).get("language", ENGLISH) != code:
            change_params(self.root, before, before | {"language": code})

    @contextmanager
    def keeping_language(self) -> Iterator[None]:
        """A project that is made meanwhile takes the language that was chosen before it."""
        chosen = self.language
        yield
        self.set_language(chosen)

    def latest(self, table: str) -> list[dict[str, Any]]:
        """Return the rows of a table of the newest report; none if that has no such table."""
        newest = self.archive.newest(date.max)
        with suppress(OSError, ValueError):
            return [] if newest is None else read_csv(newest / f"{table}.csv").to_dict("records")
        return []

    @property
    def parts(self) -> list[str]:
        return self.parts_checked or [row["part"] for row in self.latest("parts")]

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Pages that read or move the data take turns, as they share the scratch folders."""
        with self._lock, steady_libraries():
            yield


def current() -> Bench:
    bench: Bench = current_app.extensions["bench"]
    return bench


def seen() -> Written:
    """Return the settings as the form that was sent showed them."""
    return current().written(request.form.get("version"))


def page(template: str, **values: Any) -> str:
    bench, version = current(), ""
    with suppress(FleetlifeError):
        version = bench.version()
    shared = {
        "root": bench.root,
        "is_project": bench.is_project,
        "has_report": bool(bench.archive.issued()),
        "is_running": bench.job.state["running"],
        "languages": NAMES,
        "here": request.path,
        "version": version,
        "file_version": version,
        "notices": get_flashed_messages(),
    }
    return render(f"workbench/{template}", **shared | values)
