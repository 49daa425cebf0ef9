"""The further columns of a status list: other counters, the dates from which they run, and units' limits.

Their roles are `landings since new` and the like, and `limit` with the column's name.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._base.arrays import Floats
from fleetlife._base.calendar import in_days
from fleetlife._base.messages import on_limits
from fleetlife._fleet.tables import count_column, counts_in, limit_column
from fleetlife._ingest.cells.columns import EXTRA, Cells, as_text
from fleetlife._ingest.cells.limit_words import (
    COUNTERS_IN_HEADERS,
    LIMIT_HEADERS,
    NEVER_OVERHAULED,
    NO_LIMIT,
    NOT_USED_UP,
    START_HEADERS,
    STARTS_IN_HEADERS,
)
from fleetlife._ingest.cells.measures import factor
from fleetlife._ingest.cells.numbers import flags, parse_numbers
from fleetlife._ingest.cells.vocabulary import AGE_UNITS, NO_SERIAL, plain
from fleetlife._ingest.layout.roles import (
    CLEAR,
    Roles,
    age_unit,
    find_header,
    holds_dates,
    holds_figures,
    holds_written_dates,
    is_of_host,
    match,
    restarts_at,
    sample,
    spare_headers,
    split_header,
    unknown_column,
    words_of,
)
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._settings.inputs import START_DATES, OperatingInput, TableInput
from fleetlife._settings.life_limits import (
    AGE,
    DAYS_IN,
    NEW,
    OVERHAUL,
    FromColumn,
    LifeLimit,
    counter_name,
)

_LIMIT_ROLE = "limit "


def count_role(name: str, since: str) -> str:
    return f"age_since_{since}" if name == AGE else f"{name} since {since}"


def limits_read(roles: Roles) -> list[str]:
    return [role.removeprefix(_LIMIT_ROLE) for role in roles if role.startswith(_LIMIT_ROLE)]


def counts_read(roles: Roles) -> dict[tuple[str, str], str]:
    """Return the header of each count, by its name and start."""
    named = {f"({role.replace('age_since_', 'age since ')})": header for role, header in roles.items()}
    return {count: header for column, header in named.items() for count in counts_in([column])}


def counter_named(header: str) -> str | None:
    words = words_of(header)
    named = (
        COUNTERS_IN_HEADERS.get(word) or (AGE_UNITS.get(word) if len(word) > 3 else None) for word in words
    )
    return age_unit(header) or next(filter(None, named), None)


def count_in(header: str) -> tuple[str | None, str] | None:
    """Return the counter that a header names, if any, and its start. None for a column that is no count."""
    words = words_of(header)
    if is_of_host(header) or limit_in(header) or not NOT_USED_UP.keys().isdisjoint(words):
        return None
    starts = [
        STARTS_IN_HEADERS[one] for one in (*map("".join, pairwise(words)), *words) if one in STARTS_IN_HEADERS
    ]
    is_age = match(header, "age") >= CLEAR or plain(header) in COUNTERS_IN_HEADERS
    since = restarts_at(header) or next(iter(starts), NEW if is_age else None)
    return (counter_named(header), since) if since else None


def limit_in(header: str) -> LifeLimit | None:
    """Return the limit that a column with one of the usual headers holds."""
    name, _ = split_header(header)
    if not (task := LIMIT_HEADERS.get(name) or LIMIT_HEADERS.get(plain(header))):
        return None
    counter = counter_named(header) or ("years" if "calendar" in name else AGE)
    since = OVERHAUL if task == OVERHAUL else NEW
    return LifeLimit.model_validate(
        {"counter": counter, "since": since, "task": task, "limit": FromColumn(column=header)}
    )


def hours_among(headers: list[str]) -> str | None:
    """Of several columns that could each be the age, return that of hours if the rest count other things."""
    hours = [one for one in headers if age_unit(one) == "hours"]
    others = [age_unit(one) for one in headers if one not in hours]
    are_counters = all(unit and not factor(unit, "hours") for unit in others)
    return hours[0] if len(hours) == 1 and others and are_counters else None


def start_date_roles(sheet: Sheet, roles: Roles, settings: TableInput) -> Roles:
    found: Roles = {}
    for header in spare_headers(sheet, roles):
        role = START_HEADERS.get(plain(header), "")
        if role not in settings.roles or role in roles or settings.leaves_out(role):
            continue
        # Elsewhere a number is more likely to be an age than a year.
        dated = holds_dates if role == "manufactured" else holds_written_dates
        if dated(sheet, header) or not len(sample(sheet, header)):
            found.setdefault(role, header)
    if "stored" not in roles | found:
        found.pop("checked", None)
    return found


def counter_roles(sheet: Sheet, roles: Roles, settings: OperatingInput) -> Roles:
    """Return the roles of the columns that the settings name, and then of those with the usual headers."""
    found = dict(_as_named(sheet, settings))
    found |= start_date_roles(sheet, roles | found, settings)
    of_age = age_unit(roles.get("age", ""))
    for header in spare_headers(sheet, roles | found):
        if limit_in(header) and settings.usual_limits:
            if _holds_limits(sheet, header):
                found[_LIMIT_ROLE + header] = header
            else:
                sheet.questioned.add(header)
                sheet.note(on_limits.limits_not_applied(header=header))
        elif "age" in roles and (count := count_in(header)) and _holds_counts(sheet, header):
            name, since = count
            if name in (None, of_age or "hours"):
                name = AGE
            role = count_role(name, since)
            is_another = (
                name not in DAYS_IN and not factor(name, of_age or "hours") and role != count_role(AGE, NEW)
            )
            if is_another and role not in roles | found and not settings.leaves_out(role):
                found[role] = header
    usual = [name for name in limits_read(found) if name not in settings.limit_columns]
    if usual:
        sheet.questioned.update(usual)
        sheet.note(on_limits.limits_in_columns(headers=usual))
    return found


def _as_named(sheet: Sheet, settings: OperatingInput) -> Iterator[tuple[str, str]]:
    for name, columns in settings.counters.items():
        for since, listed in columns:
            header = next(filter(None, (find_header(sheet, one) for one in listed)), None)
            if header:
                sheet.questioned.add(header)
                yield count_role(counter_name(name), since), header
            elif listed:
                raise unknown_column(sheet, listed[0], f"counters.{name}.{since}")
    for name in settings.limit_columns:
        if header := find_header(sheet, name):
            sheet.questioned.add(header)
            yield _LIMIT_ROLE + name, header


def _holds_counts(sheet: Sheet, header: str) -> bool:
    cells = as_text(sample(sheet, header)).categories
    return holds_figures(sheet, header) or all(cell.lower() in NEVER_OVERHAULED for cell in cells)


def _holds_limits(sheet: Sheet, header: str) -> bool:
    cells = sample(sheet, header)
    _, unreadable = parse_numbers(cells, lambda: "point", clock=True)
    return all(cell.lower() in NO_LIMIT for cell in as_text(cells.filter(unreadable)).categories)


def counter_cells(cells: Cells, roles: Roles, age: Floats) -> dict[str, Floats]:
    """Return the further columns of the log. A cell that cannot be read costs its row nothing."""
    found = {f"({role})": start_days(cells, roles[role]) for role in START_DATES if role in roles}
    counts = counts_read(roles)
    for (name, since), header in sorted(counts.items(), key=lambda count: count[0][1] != NEW):
        total = age if name == AGE else found.get(count_column(name, NEW), np.nan)
        is_new = _holds(cells, header, NEVER_OVERHAULED)
        count = np.where(is_new, total, _figures(cells.without(header, is_new), header))
        # It also goes on under its own header, for use as a covariate.
        found[count_column(name, since)] = found[header] = count
    if restart := restarts_at(roles.get("age", "")):
        found[count_column(AGE, restart)] = age
    for name in limits_read(roles):
        header = roles[_LIMIT_ROLE + name]
        limit = _figures(cells.without(header, _holds(cells, header, NO_LIMIT)), header)
        found[limit_column(name)] = np.where(limit > 0, limit, np.nan)
    return {EXTRA + name: values for name, values in found.items()}


def _holds(cells: Cells, header: str, words: tuple[str, ...]) -> np.ndarray:
    column = cells.piece.cells[header]
    if not pa.types.is_string(column.type):
        return np.zeros(cells.size, dtype=bool)
    return flags(pc.is_in(pc.utf8_lower(column), pa.array(words)))


def _figures(cells: Cells, header: str) -> Floats:
    own = cells.without(header, _holds(cells, header, NO_SERIAL))
    values = own.meter(header)
    return np.where(_unreadable(cells, own, header) | np.isinf(values), np.nan, values)


def start_days(cells: Cells, header: str) -> Floats:
    own = cells.without(header, _holds(cells, header, (*NO_SERIAL, *NEVER_OVERHAULED)))
    days = np.floor(in_days(own.date(header)))
    return np.where(_unreadable(cells, own, header), np.nan, days)


def _unreadable(cells: Cells, branch: Cells, header: str) -> np.ndarray:
    bad = branch.has_fault() & ~cells.has_fault()
    if bad.any():
        cells.sheet.note(
            on_limits.counter_unreadable(header=header, rows=bad.sum(), row=cells.piece.rows[bad][0])
        )
    return bad
