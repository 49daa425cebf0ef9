"""Gives each column of a sheet its role, from the settings, its header and its cells."""

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pyarrow as pa

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_columns, on_logs, on_names, on_reading, on_sheets
from fleetlife._ingest.cells.dates import TIME_OF_DAY, day_texts, read_day, unix_times
from fleetlife._ingest.cells.measures import measure
from fleetlife._ingest.cells.numbers import bare, has_no_value, matching, parse_numbers
from fleetlife._ingest.cells.vocabulary import (
    AGE_UNITS,
    BLOCKS,
    DESCRIPTIONS,
    HEADERS,
    HOST_WORDS,
    ID_WORDS,
    MEASURED_THINGS,
    MONTH_HEADERS,
    NOT_AGES_ALONE,
    NOT_SINCE_NEW,
    OWN_AGES,
    RECORD_HEADERS,
    RESTARTING_AGES,
    ROW_NUMBERS,
    SITES,
    THINGS,
    TIME_WORDS,
    UNCALCULATED,
    UNIT_HEADERS,
    VAGUE_HEADERS,
    plain,
)
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._settings.inputs import START_DATES, TABLE_ROLES, MeasurementsInput, RecordInput, TableInput

Roles = dict[str, str]  # the header of each role that has a column

DATE_ROLES = ("date", "installed", "removal_date", "retired", *START_DATES)
TEXT_ROLES = (
    "part", "unit", "event", "host", "mode", "cohort", "parameter", "position", "order", "fitted_unit",
    "age_unit", "value_unit", "time", "quality", "service", "counter", "since", "task",
)  # fmt: skip
UNIT_ROLES = ("age_unit", "value_unit")
# These follow from several headers together, or from the values.
_NEVER_BY_HEADER = (*UNIT_ROLES, *TABLE_ROLES)
_SAMPLE = 1000  # cells by which a column is judged; a limit on time
_MOST_MEASURES = 50  # a judgement: a column with more distinct words holds no units of measure
_MOSTLY = 0.9  # of a column's cells, so that a few slips do not hide what it is


def sample(sheet: Sheet, header: str) -> pa.Array:
    """The first cells of a column that hold something."""
    cells = sheet.filled_cells(header)[:_SAMPLE]
    return cells.filter(~has_no_value(cells))


def holds_numbers(sheet: Sheet, header: str) -> bool:
    cells = sample(sheet, header)
    if not pa.types.is_string(cells.type):
        return len(cells) > 0 and not (pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type))
    _, unreadable = parse_numbers(cells, lambda: "point", clock=True)
    return len(cells) > 0 and unreadable.mean() <= 0.5


def holds_figures(sheet: Sheet, header: str) -> bool:
    """Numbers, also as in <0.01, 500+ and 1 250 h. A letter that touches a number makes it a code."""
    if holds_numbers(sheet, header):
        return True
    cells = sample(sheet, header).cast(pa.string())
    if not matching(cells, r"^[<>≤≥]|[0-9][\s\xa0]\D|\+$").any() and UNCALCULATED not in cells.to_pylist():
        return False
    unreadable = parse_numbers(bare(cells), lambda: "point", clock=True)[1]
    return (unreadable & ~matching(cells, UNCALCULATED)).mean() <= 0.5


def holds_dates(sheet: Sheet, header: str) -> bool:
    days = [read_day(text) for text in day_texts(sample(sheet, header))]
    return 2 * sum(bool(day.day_first or day.month_first or day.is_blank) for day in days) >= len(days)


def holds_quantities(sheet: Sheet, header: str) -> bool:
    """Numbers that measure something, unlike row numbers and the time of day beside a date."""
    if not holds_figures(sheet, header):
        return False
    cells = sample(sheet, header).cast(pa.string())
    if plain(header) in ROW_NUMBERS and len(cells) > 2:
        return not (np.diff(parse_numbers(cells, lambda: "point")[0]) == 1).mean() > 0.5
    is_dated = any(match(name, "date") > VAGUE for name in sheet.headers)
    return not (is_dated and holds_times_of_day(sheet, header))


def holds_times_of_day(sheet: Sheet, header: str) -> bool:
    cells = sample(sheet, header).cast(pa.string())
    return len(cells) > 0 and matching(cells, TIME_OF_DAY).mean() >= _MOSTLY


def _holds_unix_times(sheet: Sheet, header: str) -> bool:
    return unix_times(sample(sheet, header)) is not None


def join_time_of_day(sheet: Sheet, roles: Roles, settings: TableInput) -> None:
    """Gives the role `time` to a column of times of day beside the date."""
    if "date" in roles and "time" not in settings.columns:
        times = [header for header in spare_headers(sheet, roles) if holds_times_of_day(sheet, header)]
        # Of several, or under another name, it may as well be a duration.
        if named := [header for header in times if TIME_WORDS & {*words_of(header)}]:
            roles["time"] = named[0]
            sheet.questioned.add(named[0])
            sheet.note(on_logs.time_of_day_joined(date=roles["date"], time=named[0]))


def find_header(sheet: Sheet, name: str) -> str | None:
    """The header that the user means by `name`."""
    alike = [header for header in sheet.headers if plain(header) == plain(name)]
    return name if name in sheet.headers else alike[0] if len(alike) == 1 else None


def unknown_column(sheet: Sheet, name: str, setting: str) -> FleetlifeError:
    cure = on_names.suggestion(name, sheet.headers)
    return on_columns.unknown(file=sheet.label, setting=setting, name=name, suggestion=cure)


def assign_roles(sheet: Sheet, settings: TableInput) -> Roles:
    roles = _named_roles(sheet, settings)
    for role, header in (sheet.implied | _measure_columns(sheet, settings)).items():
        if role not in settings.columns and header not in roles.values():
            roles[role] = header
    roles |= _of_a_site(sheet, roles, settings)
    listed = (*getattr(settings, "value_columns", ()), *getattr(settings, "condition_columns", ()))
    taken = {find_header(sheet, name) for name in listed}
    skipped = (*_NEVER_BY_HEADER, *settings.roles_by_evidence)
    scores = {
        role: {header: score for header in sheet.headers if (score := _score(sheet, header, role, settings))}
        for role in settings.roles
        if role not in roles and not settings.leaves_out(role) and role not in skipped
    }
    for role in sorted(scores, key=lambda role: -max(scores[role].values(), default=0)):
        free = {name: score for name, score in scores[role].items() if name not in {*roles.values(), *taken}}
        # An empty column gives way to any that is filled.
        filled = {name: score for name, score in free.items() if len(sample(sheet, name))} or free
        best = [name for name, score in filled.items() if score == max(filled.values())]
        if len(best) > 1:
            raise on_columns.several_fit(file=sheet.label, role=role, headers=best)
        if best:
            roles[role] = best[0]
    if "unit" in roles and "unit" not in settings.columns:
        # Beside a serial number, "unit" may be a squadron, a kind of box or millivolts.
        measures = [roles.get(role) for role in UNIT_ROLES]
        rivals = [name for name, score in scores["unit"].items() if score > VAGUE and name not in measures]
        roles["unit"] = max([roles["unit"], *rivals], key=lambda name: len(sheet.first.cells[name].unique()))
    return roles


def first_as(role: str, headers: Iterable[str]) -> Roles:
    """Return the role with the first of the headers, or {} if there is none."""
    return dict(zip([role], headers, strict=False))


def _of_a_site(sheet: Sheet, roles: Roles, settings: TableInput) -> Roles:
    """In the records of stations, the station is the host and the block is the part."""
    if not isinstance(settings, RecordInput):
        return {}
    free = [header for header in sheet.headers if header not in roles.values()]
    sites = [header for header in free if plain(header) in SITES]

    def has(role: str, least: int = CLEAR) -> bool:
        others = (header for header in free if header not in sites)
        return role in settings.columns or any(record_match(header, role) >= least for header in others)

    found = {}
    if sites and not has("host") and (has("position") or not has("unit", VAGUE)):
        found["host"] = sites[0]
    on_site = plain((roles | found).get("host", "")) in SITES
    if on_site and "part" in settings.roles and not (settings.part or has("part")):
        found |= first_as("part", (header for header in free if plain(header) in BLOCKS))
    return found


def likely_roles(sheet: Sheet, settings: TableInput) -> Roles:
    """Return the roles by the settings and the headers alone, for use before a sheet is read."""
    roles = {}
    for role in settings.roles:
        named = [find_header(sheet, name or "") for name in settings.columns.get(role, ())]
        best = max(sheet.headers, key=lambda header: match(header, role))
        by_header = not named and role not in settings.roles_by_evidence
        if header := next(filter(None, named), None) or (by_header and match(best, role) and best):
            roles[role] = header
    return roles


def _measure_columns(sheet: Sheet, settings: TableInput) -> Roles:
    """The columns that say in what the ages and the readings are measured."""
    found: Roles = {}
    for header in sheet.headers if not sheet.in_memory else ():
        if not pa.types.is_string(sheet.first.cells[header].type) or not _holds_measures(sheet, header):
            continue
        of_age = {plain(cell) for cell in sample(sheet, header).unique().to_pylist()} <= AGE_UNITS.keys()
        ages_say = any(match(name, "age") and age_unit(name) for name in sheet.headers)
        if "value_unit" in settings.roles and not (of_age and not ages_say and "age_unit" in settings.roles):
            found.setdefault("value_unit", header)
        elif "age_unit" in settings.roles and (of_age or plain(header) in UNIT_HEADERS):
            found.setdefault("age_unit", header)
    return found


def _holds_measures(sheet: Sheet, header: str) -> bool:
    words = sample(sheet, header).unique().to_pylist()
    if not words or len(words) > _MOST_MEASURES or holds_numbers(sheet, header):
        return False
    if plain(header) in UNIT_HEADERS:
        return True
    # Single letters and capitals are more often statuses or names.
    known = [word for word in words if measure(word)]
    if not {"unit", "units"} & set(words_of(header)):
        return (
            len(known) == len(words)
            and any(len(word) > 1 and (not word.isupper() or plain(word) in AGE_UNITS) for word in known)
            and not is_explained(header)
            and not roles_named([header])
        )
    has_serials = any(match(name, "unit") == CLEAR for name in sheet.headers)
    if 2 * len(known) > len(words) and (has_serials or any(len(word) > 1 for word in known)):
        return True
    parameter = next((name for name in sheet.headers if match(name, "parameter") >= CLEAR), None)
    if not (parameter and (has_serials or any(map(names_a_thing, set(sheet.headers) - {header})))):
        return False
    pairs = pa.table({"parameter": sheet.first.cells[parameter], "unit": sheet.first.cells[header]})
    distinct_pairs = len(pairs.group_by(pairs.column_names).aggregate([]))
    return len(words) > 1 and distinct_pairs == len(pairs["parameter"].unique())


def _named_roles(sheet: Sheet, settings: TableInput) -> Roles:
    roles = {}
    for role, listed in settings.columns.items():
        names = [name for name in listed if name is not None]
        if header := next(filter(None, (find_header(sheet, name) for name in names)), None):
            roles[role] = header
        # Exports change their headers over the years, so one that has a clear header for the role will do.
        elif not settings.may_lack(role) and not any(match(header, role) > VAGUE for header in sheet.headers):
            raise unknown_column(sheet, names[0], f"columns.{role}")
    return roles


def _score(sheet: Sheet, header: str, role: str, settings: TableInput) -> int:
    score = record_match(header, role) if isinstance(settings, RecordInput) else match(header, role)
    if role == "unit" and isinstance(settings, MeasurementsInput) and plain(header) in MEASURED_THINGS:
        return VAGUE
    if role == "unit" and score and _holds_age_units(sheet, header):
        return NO_MATCH
    if role == "count" and plain(header) in ("weight", "weights"):
        return VAGUE if _is_tally(sheet, header) else NO_MATCH
    if role in ("installed", "retired") and score and not holds_dates(sheet, header):
        return NO_MATCH
    if role in ("event", "age") and score > VAGUE:
        # "Failed" above dates is a date, not a flag.
        return NO_MATCH if len(sample(sheet, header)) and holds_written_dates(sheet, header) else score
    if score != VAGUE:
        return score
    if role in DATE_ROLES:
        any_form = role == "removal_date" or (plain(header) in MONTH_HEADERS and len(sample(sheet, header)))
        fits = holds_dates(sheet, header) if any_form else holds_written_dates(sheet, header)
        fits = fits or _holds_unix_times(sheet, header)
    elif role in TEXT_ROLES:
        fits = len(sample(sheet, header)) > 0 and (role != "parameter" or not holds_numbers(sheet, header))
    else:
        fits = holds_quantities(sheet, header) and not (
            match(header, "date") and _holds_unix_times(sheet, header)
        )
    return VAGUE if fits else NO_MATCH


@np.errstate(all="ignore")  # a cell may be infinite
def _is_tally(sheet: Sheet, header: str) -> bool:
    """Unlike a mass, a weight is a whole number in a table of ordered ages with no serial numbers."""
    ages = [name for name in sheet.headers if match(name, "age") and holds_numbers(sheet, name)]
    if not ages or any(match(name, "unit") for name in sheet.headers):
        return False
    weights, age = (parse_numbers(sample(sheet, name), lambda: "point")[0] for name in (header, ages[0]))
    return bool((weights % 1 == 0).all() and (np.diff(age) < 0).sum() <= len(age) / 10 + 1)


def _holds_age_units(sheet: Sheet, header: str) -> bool:
    cells = {plain(str(cell)) for cell in sample(sheet, header).unique().to_pylist()}
    return len(cells) == 1 and cells <= AGE_UNITS.keys() - NOT_AGES_ALONE


def holds_written_dates(sheet: Sheet, header: str) -> bool:
    return len(sample(sheet, header)) > 0 and holds_dates(sheet, header) and not holds_numbers(sheet, header)


def spare_headers(sheet: Sheet, roles: Roles) -> list[str]:
    return [header for header in sheet.headers if header not in {*roles.values(), *sheet.unnamed}]


def kept_headers(sheet: Sheet, roles: Roles, also: tuple[str, ...] = ()) -> list[str]:
    """The columns that go on with the rows, as the user's own, and those that have the roles in `also`."""
    return spare_headers(
        sheet, {role: header for role, header in roles.items() if role not in (*UNIT_ROLES, *also)}
    )


def note_roles(sheet: Sheet, roles: Roles, settings: TableInput) -> None:
    guessed = {
        role: header
        for role, header in roles.items()
        if plain(header) not in map(plain, [role, *settings.named_headers]) and header not in sheet.questioned
    }
    for role in UNIT_ROLES:
        if header := guessed.pop(role, None):
            sheet.note(on_reading.units_of_measure_column(header=header))
    if guessed:
        guesses = [on_sheets.read_as(text=header, meaning=role) for role, header in guessed.items()]
        sheet.note(on_sheets.roles_guessed(headers=guessed, guesses=guesses))


NO_MATCH, VAGUE, CLEAR, OWN_NAME = range(4)  # how surely a header names a role
_UNIT_IN_HEADER = {
    **dict.fromkeys(("tsn", "ttsn", "tso", "tsi"), "hours"),
    **dict.fromkeys(("csn", "cso", "csi"), "cycles"),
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
    if plain(role) in names or (role == "age" and plain(header) in OWN_AGES):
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
    """Return `overhaul` or `fitting` if the header is of an age that counts from there."""
    name, attached = split_header(header)
    spelt_out = "overhaul" if {"since", "overhaul"} <= set(words_of(header)) else None
    return RESTARTING_AGES.get(name) or RESTARTING_AGES.get(name + attached) or spelt_out


def names_a_thing(header: str) -> bool:
    """Whether the header names a piece of equipment, as Truck, Pump ID and VIN do."""
    stem = re.sub(f"({'|'.join(ID_WORDS)})$", "", plain(header))
    return not THINGS.isdisjoint([plain(header), stem])


def is_of_host(header: str) -> bool:
    return not HOST_WORDS.isdisjoint([*words_of(header), plain(header)[:2]])


def is_explained(header: str) -> bool:
    """Whether the header names a condition, a group, a remark or another measure of age."""
    words = {*words_of(re.sub(r"[0-9]+", " ", header)), plain(header)}
    _, attached = split_header(header)
    measured = bool(attached and (attached in AGE_UNITS or measure(re.split(r"[,(\[]", header)[-1])))
    is_age = bool(restarts_at(header) or age_unit(header) or match(header, "age") > VAGUE)
    return (
        measured
        or is_age
        or plain(header) in ROW_NUMBERS
        or not words.isdisjoint(DESCRIPTIONS | NOT_SINCE_NEW)
    )


def roles_named(headers: list[str]) -> set[str]:
    return {role for header in headers if header for role in _roles_of(header)}


@lru_cache(maxsize=4096)
def _roles_of(header: str) -> tuple[str, ...]:
    return tuple(role for role in HEADERS if match(header, role))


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
