"""Reads the plan of future usage. It is short and written by hand, so any bad row stops the run."""

import re

import numpy as np
import pandas as pd

from fleetlife._base.calendar import in_days
from fleetlife._base.messages import Finding, on_cells, on_columns
from fleetlife._ingest.cells.columns import Cells
from fleetlife._ingest.cells.conventions import Conventions
from fleetlife._ingest.cells.measures import age_unit_named
from fleetlife._ingest.cells.vocabulary import plain
from fleetlife._ingest.layout.roles import VAGUE, find_header, match, unknown_column
from fleetlife._ingest.sources.files import refusing_unreadable
from fleetlife._ingest.sources.sections import Input
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._ingest.tables.counters import counter_named
from fleetlife._ingest.tables.kinds import plain_sheets
from fleetlife._settings.inputs import PlanInput
from fleetlife._settings.life_limits import counter_name

_HEADERS = {
    "from": "from, start, begin, start date, from date, date from, з, с, von, du, desde, od",
    "to": "to, until, end, end date, to date, date to, по, до, bis, au, hasta, do",
    "usage_per_day": "usage per day, usage, per day, hours per day, cycles per day, km per day, daily usage",
}


def read_plan(given: Input) -> tuple[pd.DataFrame, list[Finding]]:
    """Columns: file, row, host, part ("" for all), counter, usage, and `begin` and `end` in days.

    `counter` is "" where nothing names one. `is_sole` marks the rows of a plan with one column of usage.
    """
    tables = []
    findings: list[Finding] = []
    assert isinstance(given.settings, PlanInput)
    with refusing_unreadable(given.file):
        for sheet in plain_sheets(given):
            tables.append(_rows(sheet, given.settings))
            findings += [finding.about(sheet.label) for finding in sheet.findings]
    return pd.concat(tables), findings


def _rows(sheet: Sheet, settings: PlanInput) -> pd.DataFrame:
    host, begin, end, part, counter = (
        _header(sheet, role, settings) for role in ("host", "from", "to", "part", "counter")
    )
    # Each counter may have a column of its own.
    daily = [
        one for one in sheet.headers if plain(one).endswith("perday") and counter_named(_before_per(one))
    ]
    usage = _header(sheet, "usage_per_day", settings) or next(iter(daily), None)
    for role, header in (("host", host), ("from", begin), ("usage_per_day", usage)):
        if header is None:
            raise on_columns.plan_role_not_found(file=sheet.label, role=role, headers=sheet.headers)
    usages = list(filter(None, dict.fromkeys([usage, *daily])))
    if (
        end is None
        and not settings.leaves_out("to")
        and len(sheet.headers) > 2 + len(usages) + bool(part) + bool(counter)
    ):
        raise on_columns.no_last_day(file=sheet.label)
    numeric, dated = usages, list(filter(None, [begin, end]))
    cells = Cells(sheet, sheet.whole(), Conventions(sheet, settings, numeric, dated))
    first, last = (np.floor(in_days(cells.date(header))) for header in (begin, end))
    rows = {
        "file": sheet.label,
        "row": cells.piece.rows,
        "host": np.asarray(cells.name(host, "host"), dtype=object),
        "part": np.asarray(cells.text(part), dtype=object) if part else sheet.named(settings.part),
        "begin": first,
        # A period runs through its last day, and one with none runs on.
        "end": np.where(np.isnan(last), np.inf, last + 1),
        "is_sole": len(usages) == 1 and not counter,
    }
    cells.fault(np.isnan(first) & ~cells.has_fault(), on_cells.no_first_day, begin)
    cells.fault(last < first, on_cells.ends_before_start)
    named = [counter_name(age_unit_named(cell)) for cell in cells.text(counter)]
    per_day = {header: cells.number(header, clock=True) for header in usages}
    blank = np.isnan(list(per_day.values())).all(axis=0)
    tables = []
    for header, values in per_day.items():
        impossible = (blank | np.isinf(values) | (values < 0)) & ~cells.has_fault()
        cells.fault(impossible, on_cells.impossible_usage, header)
        counters = [name or counter_named(_before_per(header)) or "" for name in named]
        tables.append(pd.DataFrame(rows | {"counter": counters, "usage": values}).dropna(subset="usage"))
    cells.refuse_faults()
    return pd.concat(tables, ignore_index=True)


def _before_per(header: str) -> str:
    return re.sub(r"(?i)(per[\W_]*day|daily).*", "", header) or "usage"


def _header(sheet: Sheet, role: str, settings: PlanInput) -> str | None:
    if role in settings.columns:
        names = [name for name in settings.columns[role] if name]
        found = next(filter(None, (find_header(sheet, name) for name in names)), None)
        if names and not found:
            raise unknown_column(sheet, names[0], "columns")
        return found
    if role in _HEADERS:
        known = set(map(plain, _HEADERS[role].split(", ")))
        return next((name for name in sheet.headers if plain(name) in known), None)
    return next((name for name in sheet.headers if match(name, role) > VAGUE), None)
