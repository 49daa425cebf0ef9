"""models.json: every part's fitted models as plain JSON, under a format version."""

from pathlib import Path
from typing import Any

from fleetlife import __version__
from fleetlife._core.files import read_json, write_json
from fleetlife._errors import FleetlifeError
from fleetlife.fit._format_1 import upgraded

MODELS_FILE = "models.json"
FORMAT_VERSION = 3

StoredPart = dict[str, Any]  # as `PartModels.to_dict` gives it


def write_models(path: Path, parts: dict[str, StoredPart], as_of: str) -> None:
    write_json(
        path, {"format_version": FORMAT_VERSION, "fleetlife": __version__, "as_of": as_of, "parts": parts}
    )


def read_models(path: Path) -> tuple[dict[str, StoredPart], str]:
    """The parts' models in the present format, and the date of the data that they were fitted to."""
    try:
        stored = read_json(path)
        check_format(stored["format_version"], path)
        parts = dict(stored["parts"])
        if stored["format_version"] == 1:
            parts = {name: upgraded(part) for name, part in parts.items()}
        return parts, str(stored["as_of"])
    except OSError as error:
        raise FleetlifeError(f"{path}: cannot be read ({error.strerror}).") from None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise FleetlifeError(
            f"{path} is not a {MODELS_FILE} that fleetlife wrote, or it is damaged."
        ) from None


def check_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise FleetlifeError(
            f"{path} has format version {version}, and fleetlife {__version__} reads up to {FORMAT_VERSION}. "
            "Upgrade fleetlife to open it."
        )
