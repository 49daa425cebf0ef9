"""Gathers what the earlier stages found into the report's tables."""

from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from fleetlife._core.assessed import FLEET_FILE, UNITS_FILE, AssessedIndex, read_findings, read_index
from fleetlife._core.project import Project
from fleetlife._core.results import Findings, Note
from fleetlife._core.units import DUE_BANDS, IN_30_DAYS, IN_90_DAYS, OVERDUE
from fleetlife._core.validated import CORRECTED_FILE, REJECTED_FILE, Manifest, PartEntry, read_manifest
from fleetlife._errors import FleetlifeError
from fleetlife._settings.project import PartSettings, Settings
from fleetlife._wording import counted


@cache
def column_meanings() -> dict[str, dict[str, str]]:
    """By table and column."""
    return dict(yaml.safe_load((files("fleetlife.report") / "columns.yaml").read_text(encoding="utf-8")))


@dataclass(frozen=True)
class Results:
    index: AssessedIndex
    settings: Settings  # as they were when the fleet was assessed
    units: pd.DataFrame
    parts: pd.DataFrame
    forecast: pd.DataFrame
    rejected: pd.DataFrame
    corrected: pd.DataFrame
    fleet: Findings
    by_part: dict[str, Findings]  # summaries and notes only, the part that most needs attention first
    folder: Path  # holds each part's findings in full

    @property
    def as_of(self) -> date:
        return self.index.manifest.as_of

    def part_settings(self, name: str) -> PartSettings:
        return self.index.manifest.part_settings(self.settings, name)

    def findings_file(self, name: str) -> Path:
        return self.folder / self.index.findings[name]

    def backtests(self) -> pd.DataFrame:
        """A row per part: part, gamma, status, reason and the scores. Poor calibration comes first."""
        rows = [
            {
                "part": name,
                "gamma": self.part_settings(name).gamma,
                "status": "incomplete",
                "reason": "See the warnings.",
            }
            | {
                key.removeprefix("backtest_"): value
                for key, value in found.summary.items()
                if key.startswith("backtest_")
            }
            for name, found in self.by_part.items()
        ]
        return pd.DataFrame(sorted(rows, key=lambda row: row["status"] != "poor"))

    def due_counts(self) -> dict[str, int]:
        counts = self.units.groupby("due")["count"].sum()
        return {band: int(counts.get(band, 0)) for band in DUE_BANDS}

    def notes(self, level: str) -> dict[str, list[str]]:
        """Each sentence of that level once, with the parts that it is said of; none for the whole fleet."""
        said: dict[str, list[str]] = {
            note.text: [] for note in (*self.index.manifest.notes, *self.fleet.notes) if note.level == level
        }
        for name, findings in self.by_part.items():
            for text in dict.fromkeys(note.text for note in findings.notes if note.level == level):
                said.setdefault(text, []).append(name)
        return said


def load_results(project: Project) -> Results:
    index = read_index(project.assessed)
    if index.manifest != read_manifest(project.validated):
        raise FleetlifeError(
            "The data changed after it was assessed. Run `fleetlife assess`, or `fleetlife run`."
        )
    settings, folder = Settings.model_validate(index.settings), project.assessed / "parts"
    units = pd.read_parquet(project.assessed / UNITS_FILE)
    found = {
        entry.name: _of_validation(entry) | read_findings(folder / index.findings[entry.name], {"forecast"})
        for entry in index.manifest.parts
    }
    parts = _parts_table(found, units, settings, index.manifest)
    forecasts = [one.tables["forecast"].assign(part=name) for name, one in found.items() if one.tables]
    forecast = pd.concat(forecasts, ignore_index=True) if forecasts else pd.DataFrame()
    return Results(
        index=index,
        settings=settings,
        units=units,
        parts=parts,
        forecast=forecast.reindex(columns=list(column_meanings()["forecast"])),
        rejected=_listed_rows(project.validated / REJECTED_FILE),
        corrected=_listed_rows(project.validated / CORRECTED_FILE),
        fleet=read_findings(project.assessed / FLEET_FILE),
        by_part={name: found[name] for name in _by_attention(parts)},
        folder=folder,
    )


def _of_validation(entry: PartEntry) -> Findings:
    summary: dict[str, Any] = {
        "rejected_rows": entry.rejected_rows,
        "rejected_failures": entry.rejected_failures,
    }
    notes = list(entry.notes)
    if entry.rejected_rows:
        text = f"Its figures leave out {counted(entry.rejected_rows, 'rejected row')}."
        if entry.rejected_failures:
            text += f" That drops {counted(entry.rejected_failures, 'failure')}, which flatters the fit."
        notes.insert(0, Note("warning", text))
    return Findings(summary, notes=tuple(notes))


def _parts_table(
    found: dict[str, Findings], units: pd.DataFrame, settings: Settings, manifest: Manifest
) -> pd.DataFrame:
    due = units.groupby(["part", "due"])["count"].sum().to_dict()
    rows = [
        findings.summary
        | {
            "part": name,
            "age_unit": manifest.part_settings(settings, name).age_unit,
            "overdue": due.get((name, OVERDUE), 0),
            "due_in_90_days": due.get((name, IN_30_DAYS), 0) + due.get((name, IN_90_DAYS), 0),
            "warnings": " ".join(note.text for note in findings.notes if note.level == "warning"),
        }
        for name, findings in found.items()
    ]
    return pd.DataFrame(rows, columns=list(column_meanings()["parts"]))


def _by_attention(parts: pd.DataFrame) -> list[str]:
    """Parts with a decision to sign come first, then those with most overdue, due soon and failed."""
    keys = parts.assign(judged=parts["verdict"].notna() & (parts["verdict"] != ""))
    order = ["judged", "overdue", "due_in_90_days", "failures"]
    return list(keys.sort_values(order, ascending=False, kind="stable")["part"])


def _listed_rows(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    return table.astype({name: "int64" for name in table if name.endswith("row")})
