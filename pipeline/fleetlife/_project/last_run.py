"""Tells, without loading the numerical libraries, that a run would find nothing to do."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from fleetlife._base.cache import code_fingerprint, recall, store
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.files import file_hash, fingerprint
from fleetlife._ingest.sources.paths import find_files, neighbourhood

PARAMS_FILE, DECISIONS_FILE, LOCK_FILE = "params.yaml", "decisions.yaml", ".lock"
_RECORD = "last_run.json"


@dataclass(frozen=True)
class LastRun:
    """What a run was given, left behind and said. Any change sends the next one the whole way."""

    root: Path
    as_of: date | None
    models: Path | None

    def given(self) -> str:
        """Return a fingerprint of the code, the settings, the decisions, the stored models and today's date.

        Today counts, because a date in the future is a warning and an undated log is as of today.
        """
        files = [
            path and path.is_file() and file_hash(path)
            for path in (self.root / PARAMS_FILE, self.root / DECISIONS_FILE, self.models)
        ]
        return fingerprint(code_fingerprint(), self.root, self.as_of, date.today(), files)

    def inputs(self, patterns: Sequence[str]) -> str:
        found = find_files(self.root, ["data/*", *patterns, *map(neighbourhood, patterns)])
        return fingerprint([(name, _stamp(path.stat())) for name, path in found.items()])

    def remember(
        self, before: Sequence[str], patterns: Sequence[str], read: dict[str, str], said: Any
    ) -> None:
        """`before` is `given` and `inputs` from before the files were read, and `read` has their hashes."""
        record = {"before": before, "patterns": patterns, "read": read, "left": self._left(), "said": said}
        store(self.root / "work" / _RECORD, record)

    def said(self) -> Any:
        """Return what the last run printed, or None if anything has changed or cannot be read."""
        with suppress(OSError, FleetlifeError, Timeout):
            record = recall(self.root / "work" / _RECORD)
            with FileLock(self.root / "work" / LOCK_FILE, timeout=0):
                if (
                    record["before"][0] == self.given()
                    and record["before"][1] == self.inputs(record["patterns"])
                    and record["left"] == self._left()
                    # A copy can keep a file's size and time.
                    and all(file_hash(self.root / name) == digest for name, digest in record["read"].items())
                ):
                    return record["said"]
        return None

    def _left(self) -> str:
        return fingerprint([sorted(_stamps(self.root / folder)) for folder in ("work", "reports")])


def _stamp(status: os.stat_result) -> tuple[int, int, int]:
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _stamps(folder: Path | str) -> Iterator[tuple[str, tuple[int, int, int]]]:
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                yield from _stamps(entry.path)
            elif entry.name not in (_RECORD, LOCK_FILE):
                yield entry.path, _stamp(entry.stat(follow_symlinks=False))
