"""Assesses each part whose data, models or settings changed, then the fleet as a whole."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fleetlife._core.assessed import FLEET_FILE, INDEX_FILE, UNITS_FILE, AssessedIndex, write_findings
from fleetlife._core.files import file_hash, fingerprint, keep_only, replacing, safe_name, write_json
from fleetlife._core.models_file import MODELS_FILE, read_models, write_models
from fleetlife._core.project import Project, code_fingerprint
from fleetlife._core.results import Findings, Note
from fleetlife._core.trouble import findings_or_warning
from fleetlife._core.units import UNIT_SCHEMA
from fleetlife._core.validated import Manifest, PartEntry, read_manifest, read_part
from fleetlife._errors import FleetlifeError
from fleetlife._settings.project import PartSettings
from fleetlife.assess._fleet import assess_fleet, most_urgent_first
from fleetlife.fit._stage import current_models_file


@dataclass(frozen=True)
class _AssessTask:
    validated: Path
    name: str
    settings: PartSettings
    as_of: date
    models: dict[str, Any]
    replayed: bool
    findings: Path  # named after everything that the result depends on, and written last

    @property
    def units(self) -> Path:
        return self.findings.with_suffix(".parquet")


def assess(project: Project, models_file: Path | None = None) -> None:
    """`models_file` is a stored models.json to use in place of the fit stage's."""
    manifest = read_manifest(project.validated)
    models, fitted_as_of = read_models(models_file or current_models_file(project))
    # A replay costs as much as the rest of a part's run, so a large fleet gets it for its largest parts.
    largest = sorted(manifest.parts, key=lambda entry: -entry.rows)[: project.settings.backtested_parts]
    replayed = {entry.name for entry in largest}
    tasks = [
        _task(project, manifest, entry, models.get(entry.name), entry.name in replayed)
        for entry in manifest.parts
    ]
    (project.assessed / INDEX_FILE).unlink(missing_ok=True)
    project.runner.map(_assess_one, [task for task in tasks if not task.findings.exists()], "Assessing")

    tables = [UNIT_SCHEMA.empty_table(), *(pq.read_table(task.units) for task in tasks)]
    units = most_urgent_first(pa.concat_tables(tables).to_pandas())
    fleet = assess_fleet(units, {task.name: task.models for task in tasks}, project)
    if models_file:
        text = f"Nothing was refitted: the models are stored ones, fitted to data up to {fitted_as_of}."
        fleet |= Findings(notes=(Note("warning", text),))
    _write_units(project.assessed / UNITS_FILE, units)
    write_findings(project.assessed / FLEET_FILE, fleet)
    write_models(project.assessed / MODELS_FILE, models, fitted_as_of)
    keep_only(project.assessed / "parts", (path for task in tasks for path in (task.findings, task.units)))
    index = AssessedIndex(
        manifest=manifest,
        settings=project.settings.model_dump(mode="json", exclude_unset=True),
        stored_models=file_hash(models_file) if models_file else None,
        findings={task.name: task.findings.name for task in tasks},
    )
    write_json(project.assessed / INDEX_FILE, index.model_dump(mode="json"))


def _task(
    project: Project, manifest: Manifest, entry: PartEntry, models: dict[str, Any] | None, replayed: bool
) -> _AssessTask:
    settings = manifest.part_settings(project.settings, entry.name)
    if models is None:
        trouble = "The stored models do not include this part. Run without them to fit it."
        models = {"age_unit": settings.age_unit, "troubles": [trouble]}
    units = {models.get("age_unit"), settings.age_unit} - {None}
    if len(units) > 1:
        raise FleetlifeError(
            f"The stored models of {entry.name} are in {models['age_unit']}, but its ages are in "
            f"{settings.age_unit}. Refit, or correct `age_unit`."
        )
    key = fingerprint(
        code_fingerprint(), entry.fingerprint, settings.model_dump(), manifest.as_of, models, replayed
    )
    findings = project.assessed / "parts" / f"{safe_name(entry.name)}-{key}.jsonl"
    return _AssessTask(project.validated, entry.name, settings, manifest.as_of, models, replayed, findings)


def _assess_one(task: _AssessTask) -> None:
    from fleetlife.assess._backtest.findings import not_replayed
    from fleetlife.assess._backtest.replay import backtest_part
    from fleetlife.assess._part import assess_units
    from fleetlife.fit._part import PartModels
    from fleetlife.fit._wear.paths import wear_paths

    part = read_part(task.validated, task.name)
    models = PartModels.from_dict(task.name, task.models)
    units, findings = assess_units(part, wear_paths(part), models, task.settings, task.as_of)
    if task.replayed:
        findings |= findings_or_warning("The backtest", backtest_part, part, task.settings, task.as_of)
    else:
        findings |= not_replayed(
            "off", "Not among the largest `backtested_parts`. `fleetlife backtest` replays all."
        )
    named = units.reset_index(names="unit").assign(part=task.name, age_unit=task.settings.age_unit or "")
    _write_units(task.units, named)
    write_findings(task.findings, findings)


def _write_units(path: Path, units: pd.DataFrame) -> None:
    columns = [
        pa.array(units[field.name], field.type, from_pandas=True)
        if field.name in units
        else pa.nulls(len(units), field.type)
        for field in UNIT_SCHEMA
    ]
    columns = [column.fill_null("") if column.type == pa.string() else column for column in columns]
    with replacing(path) as scratch:
        pq.write_table(pa.table(columns, schema=UNIT_SCHEMA), scratch)
