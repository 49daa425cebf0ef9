"""The roles of an operating log's columns, and what follows from those that it lacks."""

import numpy as np

from fleetlife._core.tables import FAILED, REMOVED, RUNNING
from fleetlife._settings.inputs import OperatingInput
from fleetlife.ingest._cells import as_text
from fleetlife.ingest._events import holds_statuses, word, words_in
from fleetlife.ingest._headers import VAGUE, match
from fleetlife.ingest._layout import Roles, assign_roles, holds_numbers, note_roles, spare_headers
from fleetlife.ingest._sheet import Sheet, quoted
from fleetlife.ingest._vocabulary import COHORTS, END, MEASURED_THINGS, NO, STATUSES, YES, plain


def operating_roles(sheet: Sheet, settings: OperatingInput) -> Roles:
    roles = assign_roles(sheet, settings)
    if len(sheet.headers) == 1 and not roles and holds_numbers(sheet, sheet.headers[0]):
        roles["age"] = sheet.headers[0]
    if "upper" in roles and "age" not in roles:
        roles["age"] = roles["upper"]
    if "age" not in roles and "installed" not in roles:
        raise sheet.refusal(
            f"no column is recognised as the age among {quoted(sheet.headers)}. Name it with "
            "`columns: {age: HEADER}`, or for calendar life with `columns: {installed: HEADER}`."
        )
    if "cohort" in roles and "cohort" not in settings.columns:
        words = words_in(sheet, roles["cohort"])
        if words and not words & COHORTS.keys():
            del roles["cohort"]
    if "event" not in roles and not settings.leaves_out("event"):
        _find_status(sheet, roles, settings)
    if "unit" not in roles and not settings.leaves_out("unit"):
        _find_repaired_unit(sheet, roles)
    note_roles(sheet, {role: header for role, header in roles.items() if role != "upper"}, settings)
    if spare := spare_headers(sheet, roles):
        sheet.assume(f"Kept with no role: {quoted(spare)}.")
    return roles


def _find_status(sheet: Sheet, roles: Roles, settings: OperatingInput) -> None:
    candidates = spare_headers(sheet, roles)
    # A column called "type" is as often the status as the part.
    if "part" in roles and "part" not in settings.columns and match(roles["part"], "part") == VAGUE:
        candidates.append(roles["part"])
    if header := next((header for header in candidates if holds_statuses(sheet, header)), None):
        if roles.get("part") == header:
            del roles["part"]
        roles["event"] = header


def _find_repaired_unit(sheet: Sheet, roles: Roles) -> None:
    """Rows that mark the end of observation belong to something that is followed through its repairs."""
    if "event" not in roles or END not in map(STATUSES.get, words_in(sheet, roles["event"])):
        return
    things = [header for header in spare_headers(sheet, roles) if plain(header) in MEASURED_THINGS]
    if things or "host" in roles:
        roles["unit"] = things[0] if things else roles.pop("host")


def mode_carries_status(sheet: Sheet, roles: Roles) -> bool:
    if "mode" not in roles:
        return False
    words = words_in(sheet, roles["mode"])
    has_blanks = sheet.first.cells[roles["mode"]].null_count > 0
    return bool(words) and (has_blanks or any(map(is_no_mode, words)))


def is_no_mode(word: str) -> bool:
    """Modes are often lettered, so C and S alone do not count."""
    return len(word) > 1 and STATUSES.get(word) == RUNNING and word not in ("right", "start")


def warn_all_failed(sheet: Sheet, roles: Roles) -> None:
    flags = [header for header in spare_headers(sheet, roles) if set() < words_in(sheet, header) <= YES | NO]
    cure = f"`columns: {{event: {flags[0] if flags else 'HEADER'}}}`"
    sheet.warn(
        f"There is no event column, so all rows are read as failed. If some units still run, name the status "
        f'column with {cure}; if all do, set `events: {{"": running}}`.'
    )


def question_removals(sheet: Sheet, roles: Roles) -> None:
    """Many systems call every unit that came off "removed", and tell in another column which had failed."""
    header = roles["event"]
    if FAILED in map(STATUSES.get, words_in(sheet, header)):
        return
    removed = as_text(sheet.first.cells[header]).map(lambda cell: STATUSES.get(word(cell)), None) == REMOVED
    for other in [*spare_headers(sheet, roles), *filter(None, [roles.get("mode")])]:
        reasons = as_text(sheet.first.cells[other].filter(np.asarray(removed))).categories
        if failures := [cell for cell in reasons if len(cell) > 1 and STATUSES.get(word(cell)) == FAILED]:
            raise sheet.refusal(
                f"'{header}' has units removed, which means without failure, but '{other}' says "
                f"'{failures[0]}'. Set `columns: {{event: {other}}}`, and map its words under `events`."
            )
    sheet.warn(
        f"'{header}' has removals and no failure. If units were removed because they failed, map that status "
        "under `events`, or name the column of reasons as the `event`."
    )
