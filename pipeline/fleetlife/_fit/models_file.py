"""models.json: every part's fitted models as plain JSON, under a format version."""

import json
import math
from datetime import date
from pathlib import Path
from typing import Any

from fleetlife import __version__
from fleetlife._base.files import write_json
from fleetlife._base.messages import on_fits
from fleetlife._fit.format_1 import upgraded

MODELS_FILE = "models.json"
FORMAT_VERSION = 5

StoredPart = dict[str, Any]  # as `PartModels.to_dict` gives it


def write_models(path: Path, parts: dict[str, StoredPart], as_of: str) -> None:
    write_json(
        path, {"format_version": FORMAT_VERSION, "fleetlife": __version__, "as_of": as_of, "parts": parts}
    )


def read_models(path: Path) -> tuple[dict[str, StoredPart], str]:
    """The parts' models in the present format, and the date of the data that they were fitted to."""
    try:
        stored = json.loads(path.read_bytes(), parse_float=_finite, parse_constant=_finite)
        check_format(stored["format_version"], path)
        parts = {name: {**part} for name, part in stored["parts"].items()}
        if stored["format_version"] == 1:
            parts = {name: upgraded(part) for name, part in parts.items()}
        if stored["format_version"] < 4:
            from fleetlife._fit.format_3 import with_weights

            parts = {name: with_weights(part) for name, part in parts.items()}
        return parts, date.fromisoformat(stored["as_of"]).isoformat()
    except OSError as error:
        raise on_fits.models_unreadable(file=path, cause=error.strerror) from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise on_fits.not_models(file=path) from None


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def check_format(version: int, path: Path) -> None:
    if type(version) is not int or version < 1:
        raise ValueError(version)
    if version > FORMAT_VERSION:
        raise on_fits.format_too_new(file=path, version=version, release=__version__, newest=FORMAT_VERSION)
