"""The validate stage's output: a manifest, the rejected rows, and a folder of tables for each part."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd
from pydantic import BaseModel

from fleetlife._base.cache import recall, store
from fleetlife._base.files import file_hash, fingerprint, keep_only, safe_name
from fleetlife._base.frames import read_frame, write_frame
from fleetlife._base.messages import Finding, on_fates, on_validation, worded
from fleetlife._fleet.audit import SetAsideRows
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.tables import (
    ADJUSTMENTS,
    FAULTS,
    LIMITS,
    MEASUREMENTS,
    OPERATING,
    RETIREMENTS,
    UNCONFIRMED,
    empty_table,
)
from fleetlife._settings.assessing import Declared
from fleetlife._settings.decisions import Decisions
from fleetlife._settings.life_limits import LifeLimit
from fleetlife._settings.project import PartSettings, Settings
from fleetlife._settings.reading import ReadingSettings

_TABLES = {
    "operating": OPERATING,
    "measurements": MEASUREMENTS,
    "limits": LIMITS,
    "adjustments": ADJUSTMENTS,
    "faults": FAULTS,
    "unconfirmed": UNCONFIRMED,
    "unaged": OPERATING,
    "retirements": RETIREMENTS,
}
REJECTED_FILE = "rejected.csv"
CORRECTED_FILE = "corrected.csv"  # rows that a later export replaced
HISTORY_FILE = "history.arrow"
SET_ASIDE_FILE = "set_aside.arrow"  # its reasons are packed messages
MANIFEST_FILE = "manifest.json"


class InputFile(BaseModel):
    file: str  # relative to the project, with forward slashes
    table: str
    sha256: str
    rows: int
    parts: list[str] = []  # that it names


class RowCounts(BaseModel):
    """read = used + merged + rejected + later + filtered."""

    read: int = 0
    used: int = 0
    merged: int = 0
    rejected: int = 0
    later: int = 0  # dated after as_of
    filtered: int = 0

    def add_filtered(self, rows: int) -> None:
        self.read += rows
        self.filtered += rows

    def sentence(self) -> str:
        fates = [
            on_fates.rows_of_fate(fate=fate, rows=rows)
            for fate, rows in self.model_dump(exclude={"read"}).items()
            if rows or fate in ("used", "merged", "rejected")
        ]
        return str(on_fates.row_counts(read=self.read, fates=fates))


class RecordedCosts(BaseModel):
    """What a part's work orders have cost."""

    last_year: float  # up to the report's date
    orders_uncosted: int  # in that year
    means: dict[str, int | float]  # by the setting that each may stand in for


class PartEntry(BaseModel):
    name: str
    fingerprint: str  # of the clean rows alone, whatever file or order they came in
    files: list[str] = []  # in its folder
    rows: int  # clean rows of all tables: a measure of the work that the part takes
    aged_by_dates: bool
    from_records: bool = False
    age_unit: str | None = None  # of a history built from records
    counters: list[str] = []  # the columns of its log that hold counts, their starts and limits
    life_limits: list[LifeLimit] = []  # from those columns, and from the table of limits
    declared: Declared | None = None  # in that table
    stated: dict[str, int | float] = {}  # settings, from the table of costs
    recorded_costs: RecordedCosts | None = None
    rejected_rows: int = 0
    rejected_failures: int = 0
    findings: list[Finding]


class Manifest(BaseModel):
    written_as_of: date | None = None  # in the settings, when the rows were validated
    as_of: date
    age_unit: str | None  # as the headers name it
    files: list[InputFile]
    counts: dict[str, RowCounts]  # by table
    parts: list[PartEntry]  # sorted by name; a part whose rows were all rejected is listed too
    findings: list[Finding]
    lists: str = ""  # a fingerprint of the files of rejected and corrected rows
    plan_rows: int = 0
    host_use: str = ""  # a fingerprint of the hosts' meters and plan
    decisions: Decisions = Decisions()  # those made by `as_of`

    def with_clocks(self, settings: Settings) -> Settings:
        """Return the settings with what the data says of each part's clock and limits stated in them."""
        clocks = {}
        for entry in self.parts:
            own = self.part_settings(settings, entry)
            stated: dict[str, object] = {"life_limits": own.life_limits} if entry.life_limits else {}
            stated |= {key: getattr(own, key) for key in entry.stated}
            if own.clock == "calendar":
                stated |= {"clock": own.clock, "age_unit": own.age_unit}
            if stated:
                clocks[entry.name] = settings.parts.get(entry.name, PartSettings()).model_copy(update=stated)
        return settings.model_copy(update={"parts": settings.parts | clocks}) if clocks else settings

    def part_settings(self, settings: Settings, part: PartEntry) -> PartSettings:
        """Return the part's settings, completed with what its data says of its clock."""
        own = settings.for_part(
            part.name, part.age_unit if part.from_records else self.age_unit, part.life_limits
        )
        if part.stated:
            written = settings.parts[part.name].model_fields_set if part.name in settings.parts else ()
            own = own.model_copy(update={key: one for key, one in part.stated.items() if key not in written})
        if part.declared and not own.declared:
            own = own.model_copy(update={"declared": part.declared})
        if signed := [one for one in self.decisions.in_force(part.name) if not one.is_of_system]:
            own = own.with_signed(signed)
        if part.from_records:
            # Such a history says itself from which age each unit was watched.
            own = own.model_copy(update={"watched_from": "new"})
        if part.aged_by_dates:
            return own.model_copy(update={"clock": "calendar", "age_unit": own.age_unit or "days"})
        return own


def part_folder(validated: Path, name: str) -> Path:
    return validated / "parts" / safe_name(name)


def write_part(validated: Path, part: PartData) -> dict[str, str]:
    """Return each file's checksum. An empty table has no file."""
    folder = part_folder(validated, part.name)
    files = {f"{name}.arrow": rows for name in _TABLES if len(rows := getattr(part, name))}
    written = {name: write_frame(folder / name, rows) for name, rows in files.items()}
    keep_only(folder, [folder / name for name in written])
    return written


def read_part(validated: Path, entry: PartEntry, settings: ReadingSettings | None = None) -> PartData:
    folder = part_folder(validated, entry.name)
    tables = {name.removesuffix(".arrow"): read_frame(folder / name) for name in entry.files}
    tables = {name: empty_table(kinds) for name, kinds in _TABLES.items()} | tables
    return PartData(
        entry.name,
        **tables,
        conditions=settings.corrected_for if settings else {},
        recorded_costs=entry.recorded_costs.means if entry.recorded_costs else {},
    )


def read_set_aside(validated: Path) -> SetAsideRows:
    """Return the rows that were set aside, with their reasons as sentences."""
    rows = read_frame(validated / SET_ASIDE_FILE)
    return SetAsideRows.of(rows.assign(reason=worded(rows["reason"])))


def lists_fingerprint(validated: Path) -> str:
    """These are plain CSV for the user to open, so the manifest holds their checksum."""
    paths = (validated / name for name in (REJECTED_FILE, CORRECTED_FILE))
    return fingerprint([path.exists() and file_hash(path) for path in paths])


def write_host_use(validated: Path, meters: pd.DataFrame, plan: pd.DataFrame) -> str:
    """Return a fingerprint of the two tables."""
    tables = {"meters": meters, "plan": plan}
    return fingerprint([write_frame(validated / f"{name}.arrow", rows) for name, rows in tables.items()])


def with_host_use(validated: Path, part: PartData, metered: bool, planned: bool) -> PartData:
    if metered:
        part = replace(part, meters=read_frame(validated / "meters.arrow"))
    if planned:
        plan = read_frame(validated / "plan.arrow")
        part = replace(part, plan=plan[plan["part"] == part.name].reset_index(drop=True))
    return part


def write_manifest(validated: Path, manifest: Manifest) -> None:
    store(validated / MANIFEST_FILE, manifest.model_dump(mode="json"))


def read_manifest(validated: Path) -> Manifest:
    if not (validated / MANIFEST_FILE).exists():
        raise on_validation.not_validated()
    return Manifest.model_validate(recall(validated / MANIFEST_FILE))
