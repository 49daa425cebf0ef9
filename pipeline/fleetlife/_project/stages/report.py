"""Writes the report's files, archives them and makes them the latest."""

import shutil
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
from markupsafe import Markup

from fleetlife import __version__
from fleetlife._base.cache import code_fingerprint, library_versions
from fleetlife._base.files import file_hash, fingerprint, write_json
from fleetlife._base.language import COLUMN, SHEET, speaking, translated
from fleetlife._base.messages import Finding, on_fleet
from fleetlife._base.table import written_columns
from fleetlife._fit.models_file import FORMAT_VERSION, MODELS_FILE
from fleetlife._fleet.audit import ChangeRows
from fleetlife._project.archive import PROVENANCE_FILE, Archive, hashes_of
from fleetlife._project.folder import Project
from fleetlife._project.latest import publish
from fleetlife._project.stages.assess import read_fleet
from fleetlife._project.stages.sections import part_sections
from fleetlife._report.changes import Changes, changes_since
from fleetlife._report.decisions import sheet_files, sheets
from fleetlife._report.issued import check_intact, provenance_of
from fleetlife._report.page import render_page
from fleetlife._report.signed import decisions_in_force
from fleetlife._report.table_files import read_csv, typed_table, write_csv
from fleetlife._report.tables import metrics, output_tables
from fleetlife._report.trend import trend
from fleetlife._report.workbook import write_workbook
from fleetlife._results.fleet_result import FleetResult
from fleetlife._results.outputs.files import OUTPUT_TABLES
from fleetlife._results.outputs.of_units import WorkChanges

PAGE_FILE = "report.html"
_CSV_ONLY = ("history", "set_aside", "tasks")  # each can be several times as long as the due list


class Report(NamedTuple):
    folder: Path  # `latest`
    issued: Path  # its original in the archive
    fleet: FleetResult


def report(project: Project) -> Report:
    """Unchanged inputs, settings and code issue no new report."""
    with speaking(project.settings.language):
        return _report(project)


def _report(project: Project) -> Report:
    fleet, archive = read_fleet(project), Archive(project.reports)
    sections, faults = part_sections(project, fleet, sheet_files(fleet))
    # Writing the tables takes the most memory of any step, and needs no helper.
    project.runner.close()
    fleet = _with(fleet, faults)
    previous, changes, issued = archive.newest(fleet.as_of), None, None
    try:
        if previous and _is_current(previous, fleet):
            issued = previous
            damaged = on_fleet.previous_report_damaged()
            if damaged.code in read_csv(issued / "findings.csv")["code"].array:
                fleet = _with(fleet, [damaged])
        elif previous:
            check_intact(
                previous, "units.csv", "parts.csv", "forecast.csv", "findings.csv", "work.csv", MODELS_FILE
            )
            changes = changes_since(previous, fleet)
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        fleet = _with(fleet, [on_fleet.previous_report_damaged()])
    issued = issued or archive.issue(fleet.as_of, lambda to: _write(to, project, fleet, sections, changes))
    project.tell(finding for finding in fleet.findings if finding.level == "warning")
    return Report(publish(issued, project.reports), issued, fleet)


def lone_page(project: Project, fleet: FleetResult) -> str:
    """The page alone, with no tables beside it and no history."""
    sections, _ = part_sections(project, fleet, {})
    return render_page(fleet, sections, _provenance(fleet, None))


def _with(fleet: FleetResult, findings: list[Finding]) -> FleetResult:
    return replace(fleet, own_findings=(*fleet.own_findings, *fleet.settings.judged(findings)))


def _is_current(issued: Path, fleet: FleetResult) -> bool:
    """Whether that report is of the same inputs, settings and code, and is as it was written."""
    provenance = provenance_of(issued)
    return provenance["fingerprint"] == _fingerprint(fleet) and all(
        file_hash(issued / name) == digest for name, digest in provenance["outputs"].items()
    )


def _write(
    folder: Path,
    project: Project,
    fleet: FleetResult,
    sections: Mapping[str, Markup],
    changes: Changes | None,
) -> None:
    provenance = _provenance(fleet, changes)
    shutil.copyfile(project.assessed / MODELS_FILE, folder / MODELS_FILE)
    write_json(folder / "metrics.json", metrics(fleet), indent=2)
    tables = output_tables(
        fleet, *((changes.table(), changes.work) if changes else (ChangeRows.blank(), WorkChanges.blank()))
    )
    # Arrow and zlib release the interpreter, so the tables are written while the page is drawn.
    with ThreadPoolExecutor(1) as beside:
        written = beside.submit(
            copy_context().run, _write_tables, folder, tables, fleet.as_of, fleet.settings.csv_bom
        )
        moved = trend(Archive(project.reports).by_date(fleet.as_of), fleet)
        page = render_page(fleet, sections, provenance, changes=changes, trend=moved, has_files=True)
        for name, text in [(PAGE_FILE, page), *sheets(fleet, provenance)]:
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8", newline="\n")
        written.result()
    write_json(folder / PROVENANCE_FILE, provenance | {"outputs": hashes_of(folder)}, indent=2)


def _write_tables(folder: Path, frames: Mapping[str, pd.DataFrame], as_of: date, marked: bool) -> None:
    tables = {name: typed_table(frame) for name, frame in frames.items()}
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", table, marked)
    sheets = {
        name: table
        for name, table in tables.items()
        if name in ("units", "parts") or (len(table) and name not in _CSV_ONLY)
    }
    meanings = [
        {"sheet": translated(sheet, SHEET), "column": name}
        | ({"heading": heading} if (heading := translated(name, COLUMN)) != name else {})
        | {"meaning": translated(column.meaning).replace("`", "")}
        for sheet in sheets
        for name, column in written_columns(OUTPUT_TABLES[sheet]).items()
    ]
    write_workbook(folder / "report.xlsx", sheets | {"columns": pa.Table.from_pylist(meanings)}, as_of)


def _fingerprint(fleet: FleetResult) -> str:
    """A fault may pass, and the report without it is then a new one."""
    faults = [finding for finding in fleet.findings if finding.code == "internal_fault"]
    inputs = fleet.manifest.model_dump(mode="json"), fleet.given_settings, fleet.stored_models
    return fingerprint(code_fingerprint(), inputs, fleet.part_fingerprints, faults)


def _provenance(fleet: FleetResult, changes: Changes | None) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "fleetlife": __version__,
        "libraries": library_versions(),
        "as_of": fleet.as_of.isoformat(),
        "fingerprint": _fingerprint(fleet),
        "previous": changes.previous if changes else None,
        "inputs": [file.model_dump(exclude={"parts"}) for file in fleet.manifest.files],
        "stored_models_sha256": fleet.stored_models,
        "decisions": decisions_in_force(fleet),
        "settings": fleet.given_settings,
    }
