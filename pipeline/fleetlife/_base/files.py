"""Writing files so that a killed run never leaves half of one, and naming things by their content."""

import hashlib
import json
import re
import shutil
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

# On Windows a virus scanner, the indexer or a sync client holds a new file open for a moment.
_PAUSES = (0.02, 0.08, 0.2, 0.4, 0.8)

Value = TypeVar("Value")


def patiently(move: Callable[[Path], Value], target: Path) -> Value:
    """Renames to `target`, trying again for 1.5 seconds while the system refuses."""
    for seconds in _PAUSES:
        with suppress(PermissionError):
            return move(target)
        time.sleep(seconds)
    return move(target)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` once the block has finished."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield scratch
        patiently(scratch.replace, path)
    except BaseException:
        scratch.unlink(missing_ok=True)
        raise


def write_json(path: Path, value: Any, indent: int | None = None) -> None:
    with replacing(path) as scratch:
        text = json.dumps(value, ensure_ascii=False, allow_nan=False, indent=indent)
        scratch.write_text(text + "\n", encoding="utf-8", newline="\n")


def read_json(path: Path) -> Any:
    """A byte-order mark, which Windows editors add, is allowed."""
    return json.loads(path.read_bytes())


def file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def fingerprint(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()[:24]


def safe_name(name: str) -> str:
    """A file name for any part name, `../x` and names that differ only in case included."""
    return f"{re.sub(r'[^A-Za-z0-9]+', '-', name).strip('-')[:32] or 'part'}-{fingerprint(name)[:10]}"


def keep_only(folder: Path, wanted: Iterable[Path]) -> None:
    """Deletes whatever in a cache folder the present run has no use for."""
    for path in set(folder.glob("*")) - set(wanted):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
