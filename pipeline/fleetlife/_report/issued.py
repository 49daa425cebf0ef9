"""Reads the provenance of a report that was issued earlier."""

from pathlib import Path
from typing import Any

from fleetlife._base.files import file_hash, read_json
from fleetlife._fit.models_file import check_format

PROVENANCE_FILE = "provenance.json"


def provenance_of(folder: Path) -> dict[str, Any]:
    provenance = read_json(folder / PROVENANCE_FILE)
    check_format(provenance["format_version"], folder)
    return dict(provenance)


def check_intact(folder: Path, *names: str) -> None:
    """Raises ValueError if any of these files of an issued report is no longer as it was written."""
    written = provenance_of(folder).get("outputs", {})  # format 1 has no hashes
    if changed := [name for name in names if name in written and file_hash(folder / name) != written[name]]:
        raise ValueError(folder / changed[0])
