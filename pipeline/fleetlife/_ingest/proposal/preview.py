"""How each sheet of a file is read, for the user to look over: its columns, its counts and its doubts."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np
import pandas as pd

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.language import _, translated
from fleetlife._base.messages import Finding
from fleetlife._fleet.tables import FAILED, RENEWED
from fleetlife._ingest.cells.columns import EXTRA, Parsed, as_text
from fleetlife._ingest.cells.dates import dated_headers
from fleetlife._ingest.findings import open_in_a_project
from fleetlife._ingest.sources.files import refusing_unreadable
from fleetlife._ingest.sources.sections import Input
from fleetlife._ingest.sources.stacking import one_of_each_stack
from fleetlife._ingest.store import Source, describe
from fleetlife._ingest.tables.kinds import read_file
from fleetlife._settings.inputs import TABLE_ROLES

_SHOWN = 3  # cells of each column
# The roles whose values go into a column of another name.
_READ_INTO = {
    "lower": "last_good_age",
    "upper": "age",
    "removal_date": "date",
    "usage": "meter",
    "time": "date",
}


@dataclass(frozen=True)
class ColumnPreview:
    header: str
    role: str  # "" for none
    typed: list[str]
    read: list[str]


@dataclass(frozen=True)
class Preview:
    source: Source
    columns: list[ColumnPreview]
    counts: dict[str, int]  # of this sheet alone, before it is checked against the others
    findings: list[Finding]
    alike: int = 0  # further files with its header


def previews(
    inputs: Sequence[Input], covariates: Collection[str] = ()
) -> tuple[list[Preview], list[FleetlifeError]]:
    """Return one section's sheets, and the refusals. One file stands for many with its header."""
    sheets, refusals = [], []
    for given, alike in one_of_each_stack(inputs):
        try:
            with refusing_unreadable(given.file):
                read = read_file(given.path, given.file, given.table, given.settings, fields=given.fields)
                sheets += [replace(_preview(parsed, given, covariates), alike=alike) for parsed in read]
        except FleetlifeError as refusal:
            refusals.append(refusal)
    return sheets, refusals


def _preview(parsed: Parsed, given: Input, covariates: Collection[str]) -> Preview:
    table = given.table
    # Readings come as a frame for each of their columns, piece by piece.
    opening = list(islice(parsed.frames, len(parsed.readings) or 1))
    of_readings = dict(zip(parsed.readings, opening, strict=False))
    roles = {header: role for role, header in parsed.roles.items()} | dict.fromkeys(parsed.readings, "value")
    if "shipped" in parsed.roles:
        roles |= dict.fromkeys(dated_headers(parsed.sheet.headers), "returns")
    columns = [
        _column(parsed, header, roles.get(header, ""), of_readings.get(header, opening[0]))
        for header in parsed.sheet.headers
    ]
    rows = faulty = 0
    units: set[tuple[str, str]] = set()
    for frame in chain(opening, parsed.frames):
        rows += len(frame)
        faulty += int((frame["problem"] != "").sum())
        if "unit" in frame:
            units.update(
                frame.loc[frame["unit"] != "", ["part", "unit"]].drop_duplicates().itertuples(index=False)
            )
    counts = {"rows": rows, "unreadable": faulty} | ({"units": len(units)} if units else {})
    if table == "operating":
        counts |= _lives(opening[0], len(units))
    elif table == "work_orders":
        counts["failures"] = int((opening[0]["event"] == FAILED).sum())
    source = describe(parsed, table, rows, {}).model_copy(update={"section": given.section})
    return Preview(source, columns, counts, open_in_a_project(source.findings, covariates))


def _column(parsed: Parsed, header: str, role: str, frame: pd.DataFrame) -> ColumnPreview:
    piece = parsed.sheet.first
    cells = pd.Series(np.asarray(as_text(piece.cells[header][:1000], ()), dtype=object), piece.rows[:1000])
    typed = cells[cells != ""].drop_duplicates()[:_SHOWN]
    if role in (*TABLE_ROLES, "returns", "fitted_unit", "quality"):
        return ColumnPreview(header, role, typed.tolist(), typed.tolist())
    name = _READ_INTO.get(role, role) if role and _READ_INTO.get(role, role) in frame else EXTRA + header
    read = frame[frame["row"].isin(typed.index)].drop_duplicates("row").set_index("row").get(name)
    shown = [] if read is None else [_as_read(value) for value in read.reindex(typed.index)]
    return ColumnPreview(header, role, typed.tolist(), shown)


def _as_read(value: object) -> str:
    if pd.isna(value) or value == "":
        return translated(_("nothing"))
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _lives(rows: pd.DataFrame, named_units: int) -> dict[str, int]:
    rows = rows[rows["problem"] == ""].sort_values(["age", "date"], kind="stable")
    named = rows[rows["unit"] != ""]
    # Snapshots list a unit again and again. Its life ends at a failure, at a renewal or with its last row.
    ends = named["event"].isin([FAILED, RENEWED]) | ~named.duplicated(["part", "unit"], keep="last")
    named = named[ends].sort_values("event", key=lambda event: event != FAILED, kind="stable")
    moment = ["age", "date"] if rows["calendar"].any() else ["age"]
    named = named.drop_duplicates(["part", "unit", *moment])
    unnamed = rows[rows["unit"] == ""]
    lives = pd.concat([named, unnamed])
    failures = lives["count"][lives["event"] == FAILED].sum()
    return {
        "units": named_units + int(unnamed["count"].sum()),
        "failures": int(failures),
        "suspensions": int(lives["count"].sum() - failures),
    }
