"""Takes one file, with no project folder, by the same route as a project's parts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import first_of_run, last_of_run
from fleetlife._base.files import file_hash, replacing
from fleetlife._base.messages import Finding, on_commands
from fleetlife._fit.part_models import PartModels, fit_part
from fleetlife._fleet.audit import RejectedRows
from fleetlife._fleet.lives import ends_life, life_start
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.storage import store_findings, with_store_failures_apart
from fleetlife._fleet.tables import LIMITS, MEASUREMENTS, REMOVED, RENEWED, empty_table
from fleetlife._fleet.validated import InputFile, Manifest, PartEntry
from fleetlife._plan.part_result import assess_part
from fleetlife._results.part_result import PartResult
from fleetlife._settings.life_limits import AGE, Counted
from fleetlife._settings.project import Settings
from fleetlife._validate.life_limits import limits_in_columns
from fleetlife._validate.one_file import CheckedTable


class Assessed(NamedTuple):
    data: PartData
    models: PartModels
    result: PartResult


@dataclass(frozen=True)
class LoneFleet:
    manifest: Manifest
    settings: Settings
    checked: CheckedTable
    parts: list[Assessed]


def assess_file(
    checked: CheckedTable, parts: Sequence[PartData], settings: Settings, findings: Sequence[Finding] = ()
) -> LoneFleet:
    """`findings` are any further ones on how the file was split into `parts`."""
    entries = [
        PartEntry(
            name=part.name,
            fingerprint="",
            rows=len(part.operating) + len(part.measurements),
            aged_by_dates=checked.aged_by_dates,
            rejected_rows=0,
            rejected_failures=0,
            life_limits=limits_in_columns(part.operating.columns),
            findings=[one.of_part(part.name) for one in store_findings(part.operating)],
        )
        for part in parts
    ]
    manifest = Manifest(
        as_of=checked.as_of,
        age_unit=checked.age_unit,
        files=[],
        counts={checked.kind: checked.counts},
        parts=entries,
        findings=[*checked.findings, *findings],
    )
    assessed = []
    for part, entry in zip(parts, entries, strict=True):
        own = manifest.part_settings(settings, entry)
        # These commands answer in the ages that the file gives, so no other counter is tried as the clock.
        own = own.model_copy(update={"ages_by": Counted(counter=AGE)})
        part = replace(part, conditions=own.corrected_for)
        models = fit_part(part, own)
        doubts = settings.open_doubts(manifest.findings)
        result = assess_part(part, models, own, manifest.as_of, scope="report", doubts=doubts)
        assessed.append(Assessed(part, models, result))
    return LoneFleet(manifest, settings, checked, assessed)


def check_page_name(page: Path | None) -> None:
    """Refuse a name that is not that of a page. This also keeps a slip from overwriting an input."""
    if page and page.suffix.lower() not in {".html", ".htm"}:
        raise on_commands.bad_page_name(file=page)


def write_page(lone: LoneFleet, file: Path, page: Path) -> list[Finding]:
    """Returns the findings of the backtest, which is made only for the page."""
    from fleetlife._backtest.replay import with_backtest
    from fleetlife._project.fleet_result import AcrossParts, fleet_result
    from fleetlife._project.run import open_project
    from fleetlife._project.stages.assess import replayed_parts
    from fleetlife._project.stages.report import lone_page

    checked = lone.checked
    replayed = replayed_parts(lone.manifest, lone.settings)
    source = InputFile(
        file=file.as_posix(), table=checked.kind, sha256=file_hash(file), rows=checked.counts.read
    )
    manifest = lone.manifest.model_copy(update={"files": [source]})
    results = [
        with_backtest(part.result, part.data, manifest.as_of) if part.data.name in replayed else part.result
        for part in lone.parts
    ]
    fleet = fleet_result(
        manifest,
        lone.settings,
        results,
        AcrossParts(),
        RejectedRows.blank(),
        checked.corrected,
        part_fingerprints={result.name: result.name for result in results},
    )
    with (
        TemporaryDirectory() as work,
        open_project(Path.cwd(), lone.settings, work=Path(work), debug=True) as project,
        replacing(page) as scratch,
    ):
        scratch.write_text(lone_page(project, fleet), encoding="utf-8")
    return fleet.findings


def log_parts(log: pd.DataFrame, names: np.ndarray) -> Iterator[PartData]:
    """A checked log, split by a name for each row. A life belongs to the name in its last row."""
    first = first_of_run(log["part"].to_numpy(), log["unit"].to_numpy())
    life = np.cumsum(first | np.roll(ends_life(log), 1)) - 1
    names = names[last_of_run(life)][life]
    log = _apart_where_moved(log, first, first_of_run(np.cumsum(first), names))
    for name, rows in log.groupby(names):
        if rows["part"].nunique() > 1 and rows.groupby("unit")["part"].nunique().max() > 1:
            # A serial number is unique only within its part.
            rows = rows.assign(unit=rows["part"] + " " + rows["unit"])
        rows = rows.drop(columns="part").sort_values("unit", kind="stable", ignore_index=True)
        yield PartData(name, with_store_failures_apart(rows), empty_table(MEASUREMENTS), empty_table(LIMITS))


def _apart_where_moved(log: pd.DataFrame, first: np.ndarray, begins: np.ndarray) -> pd.DataFrame:
    """A unit whose next life belongs to another name leaves service, and begins there as a new unit."""
    if not (moved := begins & ~first).any():
        return log
    stretch = np.cumsum(begins) - 1
    unit = np.cumsum(first)
    start = life_start(log.assign(unit=unit))[begins][stretch]
    number = pd.Series(moved).groupby(unit).cumsum().to_numpy()
    return log.assign(
        unit=log["unit"] + np.where(number > 0, [f" ({count + 1})" for count in number], ""),
        age=log["age"] - start,
        entry_age=(log["entry_age"].groupby(unit).transform("max") - start).clip(lower=0),
        last_good_age=(log["last_good_age"] - start).clip(lower=0),
        event=log["event"].mask(np.roll(moved, -1) & (log["event"] == RENEWED), REMOVED),
    )
