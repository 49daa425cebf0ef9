"""Reads a table of life limits. It is short and written by hand, so any bad row stops the run."""

import re
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from fleetlife._base.messages import Message, on_columns, on_limits, on_sheets
from fleetlife._ingest.cells.columns import Cells, Parsed, renamed, same_text
from fleetlife._ingest.cells.conventions import conventions_of
from fleetlife._ingest.cells.events import words_in
from fleetlife._ingest.cells.limit_words import STARTS, TABLE_HEADERS, TASKS
from fleetlife._ingest.cells.measures import age_unit_named
from fleetlife._ingest.cells.vocabulary import AGE_UNITS, plain
from fleetlife._ingest.layout.roles import assign_roles, match, note_roles, spare_headers
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._ingest.tables.counters import count_in
from fleetlife._settings.inputs import LifeLimitsInput
from fleetlife._settings.life_limits import NEW

LIMIT_FIGURES = ("limit", "lead_limit", "extension", "mtbf", "gamma_life")


def is_life_limits(sheet: Sheet) -> bool:
    def has(role: str) -> bool:
        return any(plain(one) == role or TABLE_HEADERS.get(plain(one)) == role for one in sheet.headers)

    counts = any(_names_counters(sheet, one) for one in sheet.headers)
    return (
        has("limit")
        and counts
        and not any(match(one, "date") for one in sheet.headers)
        and (has("since") or has("task") or "counter" in map(plain, sheet.headers))
    )


def _names_counters(sheet: Sheet, header: str) -> bool:
    words = words_in(sheet, header)
    return plain(header) == "counter" or (bool(words) and words <= AGE_UNITS.keys())


def parse_life_limits(sheet: Sheet, settings: LifeLimitsInput) -> Parsed:
    """A part of "" stands for any."""
    own = set(map(plain, sheet.headers))
    for header in sheet.headers:
        role = "counter" if _names_counters(sheet, header) else TABLE_HEADERS.get(plain(header))
        if role and role not in own:
            sheet.implied.setdefault(role, header)
    roles = assign_roles(sheet, settings)
    for role in ("counter", "limit"):
        if role not in roles:
            raise on_columns.role_not_found(file=sheet.label, role=role, headers=sheet.headers)
    note_roles(sheet, roles, settings)
    if spare := spare_headers(sheet, roles):
        sheet.note(on_sheets.columns_unused(headers=spare))
    cells = Cells(sheet, sheet.whole(), conventions_of(sheet, roles, settings))
    written = cells.name(roles["counter"], "counter")
    # TSO and CSN name both the counter and its start.
    counts = {cell: count_in(cell) or (None, NEW) for cell in written.categories}
    since = _meant(cells, roles.get("since"), STARTS, on_limits.not_a_start)
    implied = renamed(written, {cell: start for cell, (_, start) in counts.items()})
    names = {cell: name or age_unit_named(cell) for cell, (name, _) in counts.items()}
    tolerance = cells.text(roles.get("tolerance"))
    unsigned = {cell: re.sub("^[+±]|0e0$", "", cell).replace(",", ".") for cell in tolerance.categories}
    part = cells.text(roles["part"]) if "part" in roles else same_text(sheet.named(settings.part), cells.size)
    rows = pd.DataFrame({
        "row": cells.piece.rows,
        "part": part,
        "unit": cells.text(roles.get("unit")),
        "counter": renamed(written, names),
        "since": pd.Categorical(np.where(since != "", since, implied)),
        "task": _meant(cells, roles.get("task"), TASKS, on_limits.not_a_task),
        "tolerance": renamed(tolerance, unsigned),
        **{role: cells.number(roles.get(role), clock=True) for role in LIMIT_FIGURES},
    })  # fmt: skip
    cells.refuse_faults()
    return Parsed(sheet, roles, iter([rows.assign(**cells.problems())]))


def _meant(
    cells: Cells, header: str | None, meanings: Mapping[str, str], fault: Callable[..., Message]
) -> pd.Categorical:
    written = cells.text(header)
    meant = renamed(written, {cell: meanings.get(plain(cell), "") for cell in written.categories})
    cells.fault((written != "") & (meant == ""), fault, header)
    return meant
