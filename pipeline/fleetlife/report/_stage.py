"""Writes the report's files, archives them and makes them the latest."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from fleetlife import __version__
from fleetlife._core.files import file_hash, fingerprint, write_json
from fleetlife._core.models_file import FORMAT_VERSION, MODELS_FILE
from fleetlife._core.project import Project, code_fingerprint
from fleetlife._core.results import VERDICTS, Findings, Note
from fleetlife._core.units import IN_30_DAYS, IN_90_DAYS, IN_HORIZON, OVERDUE
from fleetlife._wording import counted, some
from fleetlife.report._archive import PROVENANCE_FILE, Archive, provenance_of
from fleetlife.report._changes import Changes, changes_since
from fleetlife.report._page import render_page
from fleetlife.report._results import Results, column_meanings, load_results
from fleetlife.report._table_files import typed_table, write_csv
from fleetlife.report._workbook import write_workbook

PAGE_FILE = "report.html"
_MOST_WARNINGS_TOLD = 5


def report(project: Project) -> Path:
    """Returns the folder of the latest report. Unchanged inputs, settings and code issue no new one."""
    results, archive = load_results(project), Archive(project.reports)
    previous, changes = archive.newest(results.as_of), None
    try:
        if previous and _is_current(previous, results):
            _tell_warnings(project, results)
            return archive.publish(previous)
        changes = changes_since(previous, results) if previous else None
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        text = "The previous report in the archive was edited or damaged, so changes since it are not shown."
        results = replace(results, fleet=results.fleet | Findings(notes=(Note("warning", text),)))
    _tell_warnings(project, results)
    return archive.publish(archive.issue(results.as_of, lambda to: _write(to, project, results, changes)))


def _is_current(issued: Path, results: Results) -> bool:
    """Whether that report is of the same inputs, settings and code, and is as it was written."""
    provenance = provenance_of(issued)
    return provenance["fingerprint"] == _fingerprint(results) and all(
        file_hash(issued / name) == digest for name, digest in provenance["outputs"].items()
    )


def lone_page(project: Project) -> str:
    """The page alone, with no tables beside it and no history."""
    results = load_results(project)
    return render_page(project, results, None, _provenance(results, None), has_files=False)


def _write(folder: Path, project: Project, results: Results, changes: Changes | None) -> None:
    provenance = _provenance(results, changes)
    shutil.copyfile(project.assessed / MODELS_FILE, folder / MODELS_FILE)
    write_json(folder / "metrics.json", _metrics(results), indent=2)
    tables = _tables(results, changes)
    # Arrow and zlib release the interpreter, so the tables are written while the page is drawn.
    with ThreadPoolExecutor(1) as beside:
        written = beside.submit(_write_tables, folder, tables, results.as_of)
        page = render_page(project, results, changes, provenance, has_files=True)
        written.result()
    (folder / PAGE_FILE).write_text(page, encoding="utf-8", newline="\n")
    outputs = {path.name: file_hash(path) for path in sorted(folder.iterdir())}
    write_json(folder / PROVENANCE_FILE, provenance | {"outputs": outputs}, indent=2)


def _tables(results: Results, changes: Changes | None) -> dict[str, pa.Table]:
    tables = {
        "units": results.units,
        "hosts": results.fleet.tables["hosts"],
        "parts": results.parts,
        "forecast": results.forecast,
        "changes": changes.table() if changes else pd.DataFrame(columns=list(column_meanings()["changes"])),
        "rejected": results.rejected,
        "corrected": results.corrected,
    }
    return {name: typed_table(table) for name, table in tables.items()}


def _write_tables(folder: Path, tables: dict[str, pa.Table], as_of: date) -> None:
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", table)
    sheets = {name: table for name, table in tables.items() if len(table) or name in ("units", "parts")}
    meanings = [
        {"sheet": name, "column": column, "meaning": meaning.replace("`", "")}
        for name in sheets
        for column, meaning in column_meanings()[name].items()
    ]
    write_workbook(folder / "report.xlsx", sheets | {"columns": pa.Table.from_pylist(meanings)}, as_of)


def _tell_warnings(project: Project, results: Results) -> None:
    """Those of the earlier stages were told as they arose."""
    told = {note.text for note in results.index.manifest.notes}
    warnings = [(text, parts) for text, parts in results.notes("warning").items() if text not in told]
    for text, parts in warnings[:_MOST_WARNINGS_TOLD]:
        project.tell(Note("warning", f"{some(parts)}: {text}" if parts else text))
    if (more := len(warnings) - _MOST_WARNINGS_TOLD) > 0:
        project.tell(Note("warning", f"The report has {counted(more, 'more warning')}."))


def _fingerprint(results: Results) -> str:
    return fingerprint(code_fingerprint(), results.index.model_dump(mode="json"))


def _provenance(results: Results, changes: Changes | None) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "fleetlife": __version__,
        "as_of": results.as_of.isoformat(),
        "fingerprint": _fingerprint(results),
        "previous": changes.previous if changes else None,
        "inputs": [file.model_dump() for file in results.index.manifest.files],
        "stored_models_sha256": results.index.stored_models,
        "settings": results.index.settings,
    }


def _metrics(results: Results) -> dict[str, Any]:
    due, parts = results.due_counts(), results.parts
    return {
        "as_of": results.as_of.isoformat(),
        "parts": len(parts),
        "units_in_service": sum(due.values()),
        "failures": int(parts["failures"].sum()),
        "overdue": due[OVERDUE],
        "due_in_30_days": due[IN_30_DAYS],
        "due_in_90_days": due[IN_30_DAYS] + due[IN_90_DAYS],
        "due_in_horizon": due[IN_30_DAYS] + due[IN_90_DAYS] + due[IN_HORIZON],
        "verdicts": {word: int((parts["verdict"] == word).sum()) for word in VERDICTS},
        "warnings": len(results.notes("warning")),
        "rows": {table: counts.model_dump() for table, counts in results.index.manifest.counts.items()},
    }
