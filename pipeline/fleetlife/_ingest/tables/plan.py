"""Reads the plan of future usage. It is short and written by hand, so any bad row stops the run."""

import numpy as np
import pandas as pd

from fleetlife._base.calendar import in_days
from fleetlife._base.errors import unknown_name
from fleetlife._base.messages import Finding
from fleetlife._base.wording import quoted
from fleetlife._ingest.cells.columns import Cells, Conventions
from fleetlife._ingest.cells.vocabulary import plain
from fleetlife._ingest.layout.roles import VAGUE, find_header, match
from fleetlife._ingest.sources.files import refusing_unreadable
from fleetlife._ingest.sources.sections import Input
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._ingest.tables.kinds import plain_sheets
from fleetlife._settings.inputs import PlanInput

_HEADERS = {
    "from": "from, start, begin, start date, from date, date from, з, с, von, du, desde, od",
    "to": "to, until, end, end date, to date, date to, по, до, bis, au, hasta, do",
    "usage_per_day": "usage per day, usage, per day, hours per day, cycles per day, km per day, daily usage",
}


def read_plan(given: Input) -> tuple[pd.DataFrame, list[Finding]]:
    """Columns: file, row, host, part ("" for all), usage, and `begin` and `end` in days."""
    tables, findings = [], list[Finding]()
    assert isinstance(given.settings, PlanInput)
    with refusing_unreadable(given.file):
        for sheet in plain_sheets(given):
            tables.append(_rows(sheet, given.settings))
            findings += [finding.about(sheet.label) for finding in sheet.findings]
    return pd.concat(tables), findings


def _rows(sheet: Sheet, settings: PlanInput) -> pd.DataFrame:
    host, begin, end, usage, part = (_header(sheet, role, settings) for role in settings.roles)
    for role, header in (("host", host), ("from", begin), ("usage_per_day", usage)):
        if header is None:
            raise sheet.refusal(
                f"no column is recognised as `{role}` among {quoted(sheet.headers)}. "
                f"Name it with `columns: {{{role}: HEADER}}`."
            )
    if end is None and not settings.leaves_out("to") and len(sheet.headers) > 3 + bool(part):
        raise sheet.refusal("no column is recognised as `to`. Name it, or set `columns: {to: null}`.")
    numeric, dated = (list(filter(None, headers)) for headers in ([usage], [begin, end]))
    cells = Cells(sheet, sheet.whole(), Conventions(sheet, settings, numeric, dated))
    first, last = (np.floor(in_days(cells.date(header))) for header in (begin, end))
    per_day = cells.number(usage, clock=True)
    rows = {
        "file": sheet.label,
        "row": cells.piece.rows,
        "host": np.asarray(cells.name(host, "host"), dtype=object),
        "part": np.asarray(cells.text(part), dtype=object) if part else sheet.named(settings.part),
        "begin": first,
        # A period runs through its last day, and one with none runs on.
        "end": np.where(np.isnan(last), np.inf, last + 1),
        "usage": per_day,
    }
    cells.fault(np.isnan(first) & ~cells.has_fault(), "the first day is missing; fill it in", begin)
    cells.fault(last < first, "the period ends before it begins; correct its dates")
    impossible = ~(np.isfinite(per_day) & (per_day >= 0)) & ~cells.has_fault()
    cells.fault(impossible, "the usage must be a number of 0 or more; correct it", usage)
    if (faulty := cells.has_fault()).any():
        at = int(faulty.argmax())
        raise sheet.refusal(f"{cells.problems()['problem'][at]}.", cells.piece.rows[at])
    return pd.DataFrame(rows)


def _header(sheet: Sheet, role: str, settings: PlanInput) -> str | None:
    if role in settings.columns:
        names = [name for name in settings.columns[role] if name]
        found = next(filter(None, (find_header(sheet, name) for name in names)), None)
        if names and not found:
            raise sheet.refusal(f"`columns`: {unknown_name('column', names[0], sheet.headers)}")
        return found
    if role in _HEADERS:
        known = set(map(plain, _HEADERS[role].split(", ")))
        return next((name for name in sheet.headers if plain(name) in known), None)
    return next((name for name in sheet.headers if match(name, role) > VAGUE), None)
