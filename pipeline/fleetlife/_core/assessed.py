"""The assess stage's output: the fleet's tables, and findings for the fleet and for each part."""

import json
from collections.abc import Container
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from fleetlife._core.files import replacing
from fleetlife._core.results import Findings, Note
from fleetlife._core.validated import Manifest
from fleetlife._errors import FleetlifeError

UNITS_FILE = "units.parquet"
FLEET_FILE = "fleet.jsonl"
INDEX_FILE = "index.json"


class AssessedIndex(BaseModel):
    manifest: Manifest
    settings: dict[str, Any]  # what the user set, as in params.yaml
    stored_models: str | None  # the hash of the models.json that was given in place of a fit
    findings: dict[str, str]  # by part, a file in the `parts` folder whose name changes with its content


def read_index(assessed: Path) -> AssessedIndex:
    if not (assessed / INDEX_FILE).exists():
        raise FleetlifeError("Nothing has been assessed yet. Run `fleetlife assess`, or `fleetlife run`.")
    return AssessedIndex.model_validate_json((assessed / INDEX_FILE).read_bytes())


def write_findings(path: Path, findings: Findings) -> None:
    """A line of JSON for the summary and notes, then one for each table, so that a reader can skip tables."""
    head = {
        "summary": findings.summary,
        "notes": [asdict(note) for note in findings.notes],
        "tables": list(findings.tables),
    }
    lines = [json.dumps(line, default=_native) for line in (head, *map(_columns, findings.tables.values()))]
    with replacing(path) as scratch:
        scratch.write_text("\n".join(lines), encoding="utf-8")


def read_findings(path: Path, only_tables: Container[str] | None = None) -> Findings:
    first, *lines = path.read_bytes().splitlines()
    head = json.loads(first)
    tables = {
        name: pd.DataFrame({key: np.array(values, kind) for key, (kind, values) in json.loads(line).items()})
        for name, line in zip(head["tables"], lines, strict=True)
        if only_tables is None or name in only_tables
    }
    return Findings(head["summary"], tables, tuple(Note(**note) for note in head["notes"]))


def _columns(table: pd.DataFrame) -> dict[str, tuple[str, list[Any]]]:
    arrays = {name: column.to_numpy() for name, column in table.items()}
    return {name: (str(array.dtype), array.tolist()) for name, array in arrays.items()}


def _native(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    return None if pd.isna(value) else str(value)
