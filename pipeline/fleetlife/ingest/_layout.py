"""Gives each column of a sheet its role, from the settings, its header and its cells."""

import re
from functools import lru_cache

import numpy as np
import pyarrow as pa

from fleetlife._errors import unknown_name
from fleetlife._findings import on_input
from fleetlife._settings.inputs import MeasurementsInput, RecordInput, TableInput
from fleetlife._wording import quoted
from fleetlife.ingest._dates import day_texts, read_day
from fleetlife.ingest._numbers import has_no_value, matching, parse_numbers
from fleetlife.ingest._sheet import Sheet
from fleetlife.ingest._vocabulary import (
    AGE_UNITS,
    HEADERS,
    MEASURED_THINGS,
    MONTH_HEADERS,
    NOT_AGES_ALONE,
    NOT_SINCE_NEW,
    RECORD_HEADERS,
    RESTARTING_AGES,
    ROW_NUMBERS,
    VAGUE_HEADERS,
    plain,
)

Roles = dict[str, str]  # the header of each role that has a column

DATE_ROLES = ("date", "installed", "removal_date", "retired")
TEXT_ROLES = (
    "part",
    "unit",
    "event",
    "host",
    "mode",
    "cohort",
    "parameter",
    "position",
    "order",
    "fitted_unit",
)
_SAMPLE = 1000
_TIME_OF_DAY = r"(?i)^([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]+)?)?\s*([ap]m)?$"


def sample(sheet: Sheet, header: str) -> pa.Array:
    """The first cells of a column that hold something."""
    cells = sheet.first.cells[header].drop_null()[:_SAMPLE]
    return cells.filter(~has_no_value(cells))


def holds_numbers(sheet: Sheet, header: str) -> bool:
    cells = sample(sheet, header)
    if not pa.types.is_string(cells.type):
        return len(cells) > 0 and not (pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type))
    _, unreadable = parse_numbers(cells, lambda: "point", clock=True)
    return len(cells) > 0 and unreadable.mean() <= 0.5


def holds_dates(sheet: Sheet, header: str) -> bool:
    days = [read_day(text) for text in day_texts(sample(sheet, header))]
    return 2 * sum(bool(day.day_first or day.month_first or day.is_blank) for day in days) >= len(days)


def holds_quantities(sheet: Sheet, header: str) -> bool:
    """Numbers that measure something, unlike row numbers and the time of day beside a date."""
    if not holds_numbers(sheet, header):
        return False
    cells = sample(sheet, header).cast(pa.string())
    if plain(header) in ROW_NUMBERS and len(cells) > 2:
        return not (np.diff(parse_numbers(cells, lambda: "point")[0]) == 1).mean() > 0.5
    is_dated = any(match(name, "date") > VAGUE for name in sheet.headers)
    return not (is_dated and matching(cells, _TIME_OF_DAY).all())


def find_header(sheet: Sheet, name: str) -> str | None:
    """The header that the user means by `name`."""
    alike = [header for header in sheet.headers if plain(header) == plain(name)]
    return name if name in sheet.headers else alike[0] if len(alike) == 1 else None


def assign_roles(sheet: Sheet, settings: TableInput) -> Roles:
    roles = _named_roles(sheet, settings)
    taken = {find_header(sheet, name) for name in getattr(settings, "value_columns", ())}
    scores = {
        role: {header: score for header in sheet.headers if (score := _score(sheet, header, role, settings))}
        for role in settings.roles
        if role not in roles and not settings.leaves_out(role)
    }
    for role in sorted(scores, key=lambda role: -max(scores[role].values(), default=0)):
        free = {name: score for name, score in scores[role].items() if name not in {*roles.values(), *taken}}
        # An empty column gives way to any that is filled.
        filled = {name: score for name, score in free.items() if len(sample(sheet, name))} or free
        best = [name for name, score in filled.items() if score == max(filled.values())]
        if len(best) > 1:
            raise sheet.refusal(
                f"any of the columns {quoted(best)} could be the {role}. "
                f"Choose with `columns: {{{role}: {best[0]}}}`."
            )
        if best:
            roles[role] = best[0]
    if "unit" in roles and "unit" not in settings.columns:
        roles["unit"] = _serial_column(sheet, roles["unit"], scores["unit"])
    return roles


def _serial_column(sheet: Sheet, chosen: str, scores: dict[str, int]) -> str:
    """Beside a serial number, "unit" may be a squadron, a kind of box or millivolts."""
    rivals = [header for header, score in scores.items() if score > VAGUE]
    return max([chosen, *rivals], key=lambda header: len(sheet.first.cells[header].unique()))


def _named_roles(sheet: Sheet, settings: TableInput) -> Roles:
    roles = {}
    for role, listed in settings.columns.items():
        names = [name for name in listed if name is not None]
        if header := next(filter(None, (find_header(sheet, name) for name in names)), None):
            roles[role] = header
        # Exports change their headers over the years, so one that has a clear header for the role will do.
        elif not settings.may_lack(role) and not any(match(header, role) > VAGUE for header in sheet.headers):
            raise sheet.refusal(f"`columns.{role}`: {unknown_name('column', names[0], sheet.headers)}")
    return roles


def _score(sheet: Sheet, header: str, role: str, settings: TableInput) -> int:
    score = record_match(header, role) if isinstance(settings, RecordInput) else match(header, role)
    if role == "unit" and isinstance(settings, MeasurementsInput) and plain(header) in MEASURED_THINGS:
        return VAGUE
    if role == "unit" and score and _holds_age_units(sheet, header):
        return NO_MATCH
    if role in ("installed", "retired") and score and not holds_dates(sheet, header):
        return NO_MATCH
    if role in ("event", "age") and score > VAGUE:
        # "Failed" above dates is a date, not a flag.
        return NO_MATCH if len(sample(sheet, header)) and _holds_written_dates(sheet, header) else score
    if score != VAGUE:
        return score
    if role in DATE_ROLES:
        any_form = role == "removal_date" or (plain(header) in MONTH_HEADERS and len(sample(sheet, header)))
        fits = holds_dates(sheet, header) if any_form else _holds_written_dates(sheet, header)
    elif role in TEXT_ROLES:
        fits = len(sample(sheet, header)) > 0 and (role != "parameter" or not holds_numbers(sheet, header))
    else:
        fits = holds_quantities(sheet, header)
    return VAGUE if fits else NO_MATCH


def _holds_age_units(sheet: Sheet, header: str) -> bool:
    cells = {plain(str(cell)) for cell in sample(sheet, header).unique().to_pylist()}
    return len(cells) == 1 and cells <= AGE_UNITS.keys() - NOT_AGES_ALONE


def _holds_written_dates(sheet: Sheet, header: str) -> bool:
    return len(sample(sheet, header)) > 0 and holds_dates(sheet, header) and not holds_numbers(sheet, header)


def spare_headers(sheet: Sheet, roles: Roles) -> list[str]:
    return [header for header in sheet.headers if header not in {*roles.values(), *sheet.unnamed}]


def note_roles(sheet: Sheet, roles: Roles, settings: TableInput) -> None:
    guessed = {
        role: header
        for role, header in roles.items()
        if plain(header) not in map(plain, [role, *settings.named_headers])
    }
    if guessed:
        sheet.note(on_input.roles_guessed(guessed))


OWN_NAME, CLEAR, VAGUE, NO_MATCH = 3, 2, 1, 0
_UNIT_IN_HEADER = {
    "tsn": "hours",
    "ttsn": "hours",
    "csn": "cycles",
    "tso": "hours",
    "tsi": "hours",
    "cso": "cycles",
    "csi": "cycles",
}
_RUSSIAN_AGE = re.compile("наработка|возраст|время|налет|длительность")


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str]:
    """The name and what is attached to it, both plain: "TSN, h" gives ("tsn", "h")."""
    if attached := re.fullmatch(r"([^,(\[]+)[,(\[](.*)", header, re.DOTALL):
        return plain(attached[1]), plain(attached[2])
    last_word = re.fullmatch(r"(.+?)(?:[\s_/]+in)?[\s_/]+([^\W_]+)\.?", header, re.IGNORECASE)
    if last_word and plain(last_word[2]) in AGE_UNITS:
        return plain(last_word[1]), plain(last_word[2])
    return plain(header), ""


def words_of(header: str) -> list[str]:
    return [plain(word) for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", header) if word]


@lru_cache(maxsize=4096)
def match(header: str, role: str) -> int:
    """How surely `header` names `role`."""
    name, attached = split_header(header)
    if role == "age" and attached and attached not in AGE_UNITS and NOT_SINCE_NEW & set(words_of(header)):
        return NO_MATCH
    # "Failure hours" is an age, whatever its first word would be alone.
    bare_unit = attached in AGE_UNITS and not re.search(r"[,(\[]", header)
    aged = role in ("age", "entry_age", "last_good_age", "lower", "upper")
    names = {plain(header)} if bare_unit and not aged else {name, plain(header)}
    if plain(role) in names:
        return OWN_NAME
    if names & HEADERS.get(role, frozenset()):
        return CLEAR
    if role == "age" and name in AGE_UNITS and name not in NOT_AGES_ALONE:
        return CLEAR
    return VAGUE if names & VAGUE_HEADERS.get(role, frozenset()) else NO_MATCH


def record_match(header: str, role: str) -> int:
    """`match`, in a register, work orders or meter readings."""
    if {split_header(header)[0], plain(header)} & RECORD_HEADERS.get(role, frozenset()):
        # A work order has several dates, and that of the event itself is the one.
        return OWN_NAME if role == "date" else max(CLEAR, match(header, role))
    return match(header, "age") if role == "meter" and match(header, "age") == CLEAR else match(header, role)


def restarts_at(header: str) -> str | None:
    """`overhaul` or `fitting`, for an age that counts from there."""
    name, attached = split_header(header)
    spelt_out = "overhaul" if {"since", "overhaul"} <= set(words_of(header)) else None
    return RESTARTING_AGES.get(name) or RESTARTING_AGES.get(name + attached) or spelt_out


def roles_named(headers: list[str]) -> set[str]:
    return {role for header in headers if header for role in HEADERS if match(header, role)}


def age_unit(header: str) -> str | None:
    name, attached = split_header(header)
    # "год" is an hour in Ukrainian and a year in Russian.
    if attached == "год" and _RUSSIAN_AGE.match(name):
        return None
    if attached:
        return AGE_UNITS.get(attached)
    if name in NOT_AGES_ALONE:
        return None
    words = [AGE_UNITS[word] for word in words_of(header) if word in AGE_UNITS]
    return AGE_UNITS.get(name) or _UNIT_IN_HEADER.get(name) or next(iter(words), None)
