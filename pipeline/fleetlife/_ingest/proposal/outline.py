"""A section of `inputs` as the user must see it to put it right, whether or not it can be read yet."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fleetlife._base.errors import FleetlifeError
from fleetlife._ingest.cells.columns import as_text
from fleetlife._ingest.cells.events import word
from fleetlife._ingest.cells.vocabulary import STATUSES, WORK
from fleetlife._ingest.findings import together
from fleetlife._ingest.layout.roles import Roles, assign_roles, find_header
from fleetlife._ingest.proposal.preview import Preview, previews
from fleetlife._ingest.sources.files import open_sheets, refusing_unreadable
from fleetlife._ingest.sources.sections import Input, with_fields
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._ingest.tables.records import work_order_roles
from fleetlife._settings.inputs import MeasurementsInput, OperatingInput, TableInput, WorkOrdersInput

UNNAMED_FOLDER = "{}"  # stands among the headers
_FIRST_ROWS = 4
MOST_WORDS = 60  # a column with more holds no statuses


class Word(NamedTuple):
    cell: str
    rows: int
    recognised: str  # its meaning without any setting; empty if it has none


@dataclass
class Outline:
    label: str = ""
    headers: list[str] = field(default_factory=list)
    first_rows: list[tuple[str, ...]] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)  # by header
    words: list[Word] = field(default_factory=list)  # of the status, the kind of work or the quality
    sheets: list[Preview] = field(default_factory=list)
    refusals: list[FleetlifeError] = field(default_factory=list)


def outline(inputs: Sequence[Input], covariates: Sequence[str] = ()) -> Outline:
    """Its columns are those of the first sheet."""
    read, refusals = previews(inputs, covariates) if inputs[0].table != "plan" else ([], [])
    found = Outline(inputs[0].file, sheets=read, refusals=together(refusals))
    labels, settings = [one.source.label for one in read], inputs[0].settings
    with suppress(FleetlifeError):
        for sheet in _sheets(inputs[0]):
            if found.headers and sheet.label not in labels[:1]:
                continue
            cells = (np.asarray(as_text(sheet.first.cells[one][:_FIRST_ROWS], ())) for one in sheet.headers)
            found.label, found.headers, found.first_rows = (
                sheet.label,
                sheet.headers,
                list(zip(*cells, strict=True)),
            )
            found.roles = {header: role for role, header in _roles_so_far(sheet, settings).items()}
        if found.label in labels:
            found.roles = {
                one.header: one.role for one in read[labels.index(found.label)].columns if one.role
            }
        role = "quality" if isinstance(settings, MeasurementsInput) else "event"
        if header := next((one for one, own in found.roles.items() if own == role), None):
            found.words = _words(inputs, header)
    if found.headers and (folder := _unnamed_folder(inputs[0])):
        found.headers = [*found.headers, UNNAMED_FOLDER]
        found.first_rows = [(*row, folder) for row in found.first_rows]
    return found


def _unnamed_folder(given: Input) -> str | None:
    """Return the name of a folder that stands as `*` in the pattern, and so might be given a role."""
    for pattern in given.settings.files:
        folders = pattern.split("/")[:-1]
        if "*" in folders and pattern.count("/") == given.file.count("/"):
            return given.file.split("/")[folders.index("*")]
    return None


def _sheets(given: Input) -> Iterator[Sheet]:
    with refusing_unreadable(given.file), open_sheets(given.path, given.file, given.settings) as opened:
        yield from (with_fields(one, given.fields) for one in opened.values() if isinstance(one, Sheet))


def _roles_so_far(sheet: Sheet, settings: TableInput) -> Roles:
    with suppress(FleetlifeError):
        return (
            work_order_roles(sheet, settings)
            if isinstance(settings, WorkOrdersInput)
            else assign_roles(sheet, settings)
        )
    named = {role: find_header(sheet, headers[0] or "") for role, headers in settings.columns.items()}
    return {role: header for role, header in named.items() if header}


def _words(inputs: Sequence[Input], header: str) -> list[Word]:
    counts, settings = Counter[str](), inputs[0].settings
    for sheet in (sheet for given in inputs for sheet in _sheets(given) if header in sheet.headers):
        for piece in sheet.pieces():
            counts.update(as_text(piece.cells[header], ()).value_counts().to_dict())
        if len(counts) > MOST_WORDS:
            break
    known = (
        STATUSES
        if isinstance(settings, OperatingInput)
        else WORK
        if isinstance(settings, WorkOrdersInput)
        else {}
    )
    return [
        Word(cell, rows, known.get(word(cell), "")) for cell, rows in counts.most_common(MOST_WORDS) if rows
    ]
