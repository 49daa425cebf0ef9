"""The files under `work/`. Each ends in a checksum, so that one that is damaged counts as missing."""

import hashlib
import json
import platform
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.files import file_hash, fingerprint, replacing
from fleetlife._base.messages import on_folders

# The libraries that read the data, work out a figure or write the report.
_LIBRARIES = (
    "babel", "jinja2", "lifelines", "numpy", "pandas", "pandera", "pyarrow", "pydantic", "python-calamine",
    "pyyaml", "scikit-learn", "scipy", "statsmodels", "xlsxwriter",
)  # fmt: skip
_CHECKSUM_BYTES = 65  # a line break, and SHA-256 in hexadecimal


class DamagedCache(FleetlifeError):
    """For a stage that is run alone, and so cannot redo the one before it."""

    def __init__(self, path: Path) -> None:
        super().__init__(on_folders.damaged_cache(file=path).message)

    def __reduce__(self) -> tuple[Any, ...]:
        return DamagedCache, (self.file,)


@cache
def library_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


@cache
def code_fingerprint() -> str:
    """Part of every cache key, so that nothing computed by other code or other libraries is ever reused."""
    sources = (path for path in Path(__file__).parents[1].rglob("*.*") if "__pycache__" not in path.parts)
    return fingerprint([file_hash(path) for path in sorted(sources)], library_versions())


def _checksum(content: bytes | memoryview) -> bytes:
    return b"\n" + hashlib.sha256(content).hexdigest().encode()


def write_sealed(path: Path, content: bytes | memoryview) -> str:
    """Write the content with its checksum after it, and return the checksum."""
    checksum = _checksum(content)
    with replacing(path) as scratch, scratch.open("wb") as stream:
        stream.writelines((content, checksum))
    return checksum.decode().strip()


def read_sealed(path: Path) -> memoryview:
    try:
        whole = memoryview(path.read_bytes())
    except FileNotFoundError:
        raise DamagedCache(path) from None
    if _checksum(content := whole[:-_CHECKSUM_BYTES]) != whole[-_CHECKSUM_BYTES:]:
        raise DamagedCache(path)
    return content


def is_whole(path: Path) -> bool:
    try:
        read_sealed(path)
    except DamagedCache:
        return False
    return True


def store(path: Path, value: Any, plain: Callable[[Any], Any] | None = None) -> None:
    """Write JSON, never a pickle: a project folder from someone else must not be able to run code."""
    write_sealed(path, json.dumps(value, default=plain).encode())


def recall(path: Path) -> Any:
    return json.loads(bytes(read_sealed(path)))
