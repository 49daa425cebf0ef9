"""Gives the columns of an operating log their roles: by the layout, the headers and then the values."""

from fleetlife._base.messages import on_columns, on_input, on_sheets
from fleetlife._fleet.tables import FAILED, REMOVED
from fleetlife._ingest.cells.events import holds_statuses, words_in
from fleetlife._ingest.cells.numbers import FIGURE
from fleetlife._ingest.cells.vocabulary import (
    COHORTS,
    END,
    FAILURE_YEAR_HEADERS,
    MEASURED_THINGS,
    RECORD_HEADERS,
    STATUSES,
    plain,
)
from fleetlife._ingest.layout.roles import (
    VAGUE,
    Roles,
    assign_roles,
    holds_dates,
    holds_figures,
    holds_numbers,
    match,
    note_roles,
    restarts_at,
    spare_headers,
)
from fleetlife._ingest.layout.unused import account_for_log
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._ingest.tables.counters import counter_roles, hours_among
from fleetlife._ingest.tables.life_tables import table_roles
from fleetlife._settings.inputs import TABLE_ROLES, OperatingInput


def operating_roles(sheet: Sheet, settings: OperatingInput) -> Roles:
    of_table = {} if sheet.in_memory else table_roles(sheet, settings)
    sheet.implied |= of_table
    if not of_table.keys().isdisjoint(TABLE_ROLES):
        settings = settings.model_copy(
            update={"columns": {"event": (None,), "count": (None,)} | settings.columns}
        )
    _prefer_hours(sheet, settings)
    roles = assign_roles(sheet, settings)
    if len(sheet.headers) == 1 and not roles and holds_figures(sheet, sheet.headers[0]):
        roles["age"] = sheet.headers[0]
    if "upper" in roles and "age" not in roles:
        roles["age"] = roles["upper"]
    _find_age(sheet, roles, settings)
    if "age" not in roles and "installed" not in roles:
        if sum(bool(FIGURE.fullmatch(header)) for header in sheet.headers) > 1:
            raise on_columns.times_as_headers(file=sheet.label, headers=sheet.headers)
        raise on_columns.no_age(file=sheet.label, headers=sheet.headers)
    if "cohort" in roles and "cohort" not in settings.columns and _names_no_cohort(sheet, roles["cohort"]):
        del roles["cohort"]
    if "event" not in roles and not settings.leaves_out("event"):
        _find_status(sheet, roles, settings)
    if "unit" not in roles and not settings.leaves_out("unit"):
        _find_repaired_unit(sheet, roles)
    if not sheet.in_memory and roles.keys().isdisjoint(TABLE_ROLES):
        roles |= counter_roles(sheet, roles, settings)
    if not sheet.in_memory and "shipped" not in roles:
        account_for_log(sheet, roles, settings)
    note_roles(sheet, {role: header for role, header in roles.items() if role != "upper"}, settings)
    if (spare := spare_headers(sheet, roles)) and "shipped" not in roles:
        sheet.note(on_sheets.columns_kept(headers=spare))
    return roles


def _prefer_hours(sheet: Sheet, settings: OperatingInput) -> None:
    """Of several counters that could each be the age, it is the hours."""
    if sheet.in_memory or "age" in settings.columns | sheet.implied:
        return
    ages = {name: score for name in sheet.headers if (score := match(name, "age")) > VAGUE}
    if hours := hours_among([name for name, score in ages.items() if score == max(ages.values())]):
        sheet.implied["age"] = hours


def _names_no_cohort(sheet: Sheet, header: str) -> bool:
    words = words_in(sheet, header)
    return bool(words) and not words & COHORTS.keys()


def _find_age(sheet: Sheet, roles: Roles, settings: OperatingInput) -> None:
    """Says which age the fit uses. Lacking the time since new, it takes the next best."""
    spare = spare_headers(sheet, roles)
    restarting = {
        name: since for name in spare if (since := restarts_at(name)) and holds_numbers(sheet, name)
    }
    if "age" not in roles and "installed" not in roles and not settings.leaves_out("age"):
        years = {"installed": RECORD_HEADERS["installed"], "removal_date": FAILURE_YEAR_HEADERS}
        dated = [name for name in spare if holds_dates(sheet, name)]
        in_years = {role: name for role, known in years.items() for name in dated if plain(name) in known}
        roles |= {"age": next(iter(restarting))} if restarting else in_years
    if "age" in roles and (since := restarts_at(roles["age"])):
        sheet.note(on_input.age_since_overhaul(header=roles["age"], since=since))
    elif "age" in roles and "age" not in settings.columns:
        cells = sheet.first.cells
        for name, since in restarting.items():
            if since == "overhaul" and not cells[name].equals(cells[roles["age"]]):
                sheet.note(on_input.age_since_new(header=roles["age"], other=name, since=since))


def _find_status(sheet: Sheet, roles: Roles, settings: OperatingInput) -> None:
    candidates = spare_headers(sheet, roles)
    # A column called "type" is as often the status as the part.
    if "part" in roles and "part" not in settings.columns and match(roles["part"], "part") == VAGUE:
        candidates.append(roles["part"])
    # Under "cause", scheduled and unscheduled are no failure modes.
    if "mode" in roles and "mode" not in settings.columns:
        meanings = set(map(STATUSES.get, words_in(sheet, roles["mode"])))
        if meanings == {FAILED, REMOVED}:
            candidates.append(roles["mode"])
    if header := next((header for header in candidates if holds_statuses(sheet, header)), None):
        for role in [role for role in ("part", "mode") if roles.get(role) == header]:
            del roles[role]
        roles["event"] = header


def _find_repaired_unit(sheet: Sheet, roles: Roles) -> None:
    """Rows that mark the end of observation belong to something that is followed through its repairs."""
    if "event" not in roles or END not in map(STATUSES.get, words_in(sheet, roles["event"])):
        return
    things = [header for header in spare_headers(sheet, roles) if plain(header) in MEASURED_THINGS]
    if things or "host" in roles:
        roles["unit"] = things[0] if things else roles.pop("host")
