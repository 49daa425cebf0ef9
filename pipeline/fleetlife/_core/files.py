"""Writing files so that a killed run never leaves half of one, and naming things by their content."""

import hashlib
import json
import re
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` once the block has finished."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_json(path: Path, value: Any, indent: int | None = None) -> None:
    with replacing(path) as scratch:
        text = json.dumps(value, ensure_ascii=False, allow_nan=False, indent=indent)
        scratch.write_text(text + "\n", encoding="utf-8", newline="\n")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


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
