"""Judges the columns that no header gave a role, by their values: some are settled, some left in doubt.

A header that names a condition, a group or a remark explains its column, unless the evidence is strong.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fleetlife._base.messages import on_reading
from fleetlife._fleet.tables import FAILED, RUNNING
from fleetlife._ingest.cells.events import words_in
from fleetlife._ingest.cells.vocabulary import COHORTS, NOT_SINCE_NEW, STATUSES, plain
from fleetlife._ingest.layout.roles import (
    CLEAR,
    Roles,
    age_unit,
    is_explained,
    is_of_host,
    match,
    names_a_thing,
    restarts_at,
    spare_headers,
    words_of,
)
from fleetlife._ingest.layout.serial_evidence import (
    ENOUGH_STEPS,
    FEW_STEPS,
    SMALL_COUNT,
    ages_rise,
    ended_rows,
    logs_units,
    reads_units,
    steps_within,
)
from fleetlife._ingest.layout.values import Evidence, Test, Values, open_if
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._settings.inputs import TableInput

_SHORT_TABLE = 200  # rows; a judgement: in a longer table of counts, many of them are 1


def account_for_log(sheet: Sheet, roles: Roles, settings: TableInput) -> None:
    values = Values(sheet)
    _find_serials(values, roles, settings, logs_units)
    _question_age(values, roles, settings)
    _judge(values, roles, settings, _IN_LOGS)


def account_for_readings(sheet: Sheet, roles: Roles, settings: TableInput, read: list[str]) -> None:
    """`read` are the columns that are known to hold readings."""
    values = Values(sheet)
    # In the tests a place stands for its unit, a host's counter for the age, and a lone column is the value.
    stand_ins = {"unit": roles.get("position") or roles.get("host"), "age": roles.get("meter")}
    stand_ins["value"] = read[0] if len(read) == 1 else None
    lent = {role: header for role, header in stand_ins.items() if header and role not in roles}
    judged = roles | lent
    _find_serials(values, judged, settings, reads_units, read)
    _judge(values, judged, settings, _IN_READINGS, read)
    roles |= {role: header for role, header in judged.items() if role not in lent}


def account_for_limits(sheet: Sheet, roles: Roles, settings: TableInput) -> None:
    sides = [] if "limit" in roles else ["lower_limit", "upper_limit"]
    tests: dict[str, Test] = dict.fromkeys([*sides, "nominal", "maintain_at"], _always)
    _judge(Values(sheet), roles, settings, {"number": tests, "text": {"parameter": _always}})


@np.errstate(all="ignore")  # a cell may be infinite
def _judge(
    values: Values,
    roles: Roles,
    settings: TableInput,
    tests: dict[str, dict[str, Test]],
    read: Sequence[str] = (),
) -> None:
    """Give each spare column the first role that its values fit, or note that it may have that role."""
    for header in spare_headers(values.sheet, roles):
        if header in [*read, *values.sheet.questioned]:
            continue
        for role, test in tests.get(values.kind(header), {}).items():
            judge = _DESPITE_A_HEADER.get(test) if is_explained(header) else test
            if judge and role not in roles and (evidence := judge(values, roles, header)):
                _act(values.sheet, roles, settings, role, header, evidence)
                break


def _act(
    sheet: Sheet, roles: Roles, settings: TableInput, role: str, header: str, evidence: Evidence
) -> None:
    sheet.questioned.add(header)
    if settings.leaves_out(role):
        return
    if evidence == Evidence.SETTLED:
        roles[role] = header
        sheet.note(on_reading.role_by_values(header=header, role=role))
    else:
        sheet.note(on_reading.column_in_doubt(header=header, role=role, instead=None))


def _always(values: Values, roles: Roles, header: str) -> Evidence:
    return Evidence.OPEN


# Serial numbers


@np.errstate(all="ignore")  # a cell may be infinite
def _find_serials(
    values: Values, roles: Roles, settings: TableInput, test: Test, read: Sequence[str] = ()
) -> None:
    if "unit" in roles or not values.size:
        return
    free = [*spare_headers(values.sheet, roles), *filter(None, [roles.get("host")])]
    found = [
        (test(values, roles, one), names_a_thing(one), not is_explained(one), values.distinct(one), one)
        for one in free
        if one not in read and (values.kind(one) == "text" or values.are_counts(one))
    ]
    evidence, *_, header = max(found, default=(Evidence.NONE, ""))
    if evidence:
        _act(values.sheet, roles, settings, "unit", header, evidence)


# Ages


@np.errstate(all="ignore")  # a cell may be infinite
def _question_age(values: Values, roles: Roles, settings: TableInput) -> None:
    if "age" in roles and "age" not in settings.columns:
        for header in _rival_ages(values, roles):
            values.sheet.questioned.add(header)
            values.sheet.note(on_reading.column_in_doubt(header=header, role="age", instead=roles["age"]))


def _rival_ages(values: Values, roles: Roles) -> Iterator[str]:
    """Beside a host, its hours are easily taken for the unit's own."""
    chosen = roles["age"]
    age = values.numbers(chosen)
    may_be_hosts = (
        "host" in roles and "unit" in roles and "new" not in words_of(chosen) and len(plain(chosen)) > 4
    )
    for header in spare_headers(values.sheet, roles):
        if values.kind(header) != "number" or (other := values.numbers(header)).equals(age):
            continue
        if is_explained(header):
            alike = age_unit(header) == age_unit(chosen) is not None and not is_of_host(header)
            plain_total = not restarts_at(header) and NOT_SINCE_NEW.isdisjoint(words_of(header))
            if may_be_hosts and alike and plain_total and not (other > age).any():
                yield header
        elif (match(chosen, "age") < CLEAR and restarts_at(chosen)) and not (other < age).any():
            yield header


def _is_an_age(values: Values, roles: Roles, header: str) -> Evidence:
    """Used only where the sheet has no age, so that ages would come from dates."""
    return open_if(not (values.numbers(header) < 0).any() and 2 * values.distinct(header) > values.size > 2)


def _is_earlier_age(values: Values, roles: Roles, header: str) -> bool:
    other, age = values.numbers(header), values.numbers(roles.get("age"))
    if not (other > 0).any() or age.isna().all() or ((other > age) | (other < 0)).any():
        return False
    # How many rows would have it above the age, if the two had nothing to do with each other.
    by_chance = np.searchsorted(np.sort(age.dropna()), other.dropna()).sum() / age.count()
    return by_chance >= FEW_STEPS or (
        values.distinct(header) > 2 and other.mean() > 0.1 * age[np.isfinite(age)].mean()
    )


def _is_last_good_age(values: Values, roles: Roles, header: str) -> Evidence:
    if "lower" in roles or not _is_earlier_age(values, roles, header):
        return Evidence.NONE
    other, age = values.numbers(header), values.numbers(roles["age"])
    running = ~ended_rows(values, roles) | ~np.isfinite(age)
    return open_if(running.any() and not ((other > 0) & (other < age) & np.isfinite(age))[running].any())


def _is_entry_age(values: Values, roles: Roles, header: str) -> Evidence:
    return open_if(_is_earlier_age(values, roles, header))


def _is_meter(values: Values, roles: Roles, header: str) -> Evidence:
    """Beside dated readings, a column that never falls and gains at a rate that hours or distance might."""
    steps = steps_within(values, roles | {"age": header}, roles.get("unit"))
    per_day = steps["gain"] / steps["days"]
    return open_if(len(steps) >= FEW_STEPS and (per_day >= 0).all() and 0.25 <= per_day.median() <= 1000)


# Statuses, counts and groups


def _is_status(values: Values, roles: Roles, header: str) -> Evidence:
    if "failures" in roles or "suspension_age" in roles:
        return Evidence.NONE
    small = (
        values.are_counts(header)
        and values.numbers(header).min() == 0 < values.numbers(header).max() <= SMALL_COUNT
    )
    blanks = (values.text(header) == "").any() and values.distinct(header) <= SMALL_COUNT
    return open_if(values.size > 2 and (values.distinct(header) == 2 or small or blanks))


def _stands_for_status(values: Values, roles: Roles, header: str) -> Evidence:
    all_failed = "age" in roles and roles.keys().isdisjoint(
        ["removal_date", "lower", "last_good_age", "mode"]
    )
    return _is_status(values, roles, header) if all_failed and values.distinct(header) <= 2 else Evidence.NONE


def _counts_survivors(values: Values, roles: Roles, header: str) -> Evidence:
    """In a table of counts, the survivors dwarf the failures."""
    counts = values.numbers(header)
    ended = ended_rows(values, roles)
    dwarfs = counts[~ended].max() >= 10 * counts[ended].max() > 0
    return _is_count(values, roles, header) if dwarfs and "unit" not in roles else Evidence.NONE


def _is_count(values: Values, roles: Roles, header: str) -> Evidence:
    counts = values.numbers(header)
    if "failures" in roles or not values.are_counts(header) or counts.max() <= 1 or counts.isna().any():
        return Evidence.NONE
    if "unit" in roles:
        return open_if(counts.max() <= SMALL_COUNT and (counts[ended_rows(values, roles)] == 1).mean() > 0.5)
    numbers_rows = (
        counts.is_unique and counts.max() - counts.min() < 2 * values.size and counts.is_monotonic_increasing
    )
    return open_if(not numbers_rows and (values.size <= _SHORT_TABLE or (counts == 1).mean() > 0.25))


def _is_survivors(values: Values, roles: Roles, header: str) -> Evidence:
    alone = "failures" in roles and not {"at_risk", "inspected"} & roles.keys()
    return open_if(alone and values.are_counts(header))


def _is_cohort(values: Values, roles: Roles, header: str) -> Evidence:
    found = words_in(values.sheet, header)
    return Evidence.SETTLED if found <= COHORTS.keys() and len(found) > 1 else Evidence.NONE


def _is_mode(values: Values, roles: Roles, header: str) -> Evidence:
    text = values.text(header)
    ended = ended_rows(values, roles)
    if "event" not in roles:
        says_running = any(STATUSES.get(one) == RUNNING for one in words_in(values.sheet, header))
        return open_if(says_running and FAILED not in map(STATUSES.get, words_in(values.sheet, header)))
    few = 2 <= text[ended & (text != "")].nunique() <= ended.sum() / 2
    return open_if(few and text[~ended].nunique() == 1 and not text[ended].isin(text[~ended]).all())


def _is_part(values: Values, roles: Roles, header: str) -> Evidence:
    text, units = values.text(header), values.text(roles.get("unit"))
    if (text == "").any() or not 2 <= values.distinct(header) <= values.size / 2:
        return Evidence.NONE
    # A unit keeps its part, and a serial number that has two at once belongs to two units.
    rows = pd.DataFrame({"unit": units, "date": values.text(roles.get("date")), "text": text})
    keeps_its_value = rows.groupby("unit")["text"].nunique().max() == 1
    has_two_at_once = rows.groupby(["unit", "date"])["text"].nunique().max() > 1
    return open_if("unit" not in roles or keeps_its_value or has_two_at_once)


def _is_parameter(values: Values, roles: Roles, header: str) -> Evidence:
    text, units = values.text(header), values.text(roles.get("unit"))
    if "value" not in roles or (text == "").any() or text.groupby(units).nunique().max() < 2:
        return Evidence.NONE
    moments = pd.DataFrame({role: values.text(roles.get(role)) for role in ("part", "unit", "age", "date")})
    if moments.duplicated().mean() > 0.25 and not moments.assign(text=text).duplicated().any():
        return Evidence.SETTLED
    if _splits_series(values, roles, header):
        return Evidence.OPEN
    read = values.numbers(roles["value"])
    return open_if(
        (read - read.groupby(text).transform("mean")).var() < 0.25 * read.var()
        and 2 * text.nunique() < len(text)
    )


def _splits_series(values: Values, roles: Roles, header: str) -> Evidence:
    """A unit's readings zigzag, but not those that share this column's value."""
    if "value" not in roles or not 2 <= values.distinct(header) <= SMALL_COUNT:
        return Evidence.NONE
    rows = pd.DataFrame({role: values.text(roles.get(role)) for role in ("part", "unit")})
    time = values.numbers(roles["age"]) if "age" in roles else values.dates(roles["date"])
    rows = rows.assign(key=values.text(header), value=values.numbers(roles["value"]), time=time).sort_values(
        "time"
    )
    together, apart = (rows.groupby(["part", "unit", *key])["value"].diff().abs() for key in ([], ["key"]))
    return open_if(apart.count() >= ENOUGH_STEPS and apart.median() < 0.3 * together.median())


# Dates


def _is_date(values: Values, roles: Roles, header: str) -> Evidence:
    if "age" not in roles or "removal_date" in roles:
        return Evidence.NONE
    steps = (
        steps_within(values, roles | {"date": header}, roles["unit"]) if "unit" in roles else pd.DataFrame()
    )
    if len(steps) >= FEW_STEPS and (steps["days"] > 0).mean() > 0.5 and ages_rise(steps):
        return Evidence.SETTLED
    # Where the older units have the earlier dates, those are when they were made or fitted.
    dates, age = values.dates(header), values.numbers(roles["age"])
    return open_if(not dates.rank().corr(age.rank(), min_periods=FEW_STEPS) < -0.5)


def _is_removal_date(values: Values, roles: Roles, header: str) -> Evidence:
    if "age" in roles or "date" in roles or (values.dates(header) < values.dates(roles["installed"])).any():
        return Evidence.NONE
    agrees = "event" in roles and values.dates(header).notna().equals(ended_rows(values, roles))
    return Evidence.SETTLED if agrees else Evidence.OPEN


_IN_LOGS: dict[str, dict[str, Test]] = {
    "number": {
        "suspensions": _is_survivors, "event": _is_status, "age": _is_an_age,
        "last_good_age": _is_last_good_age, "count": _is_count, "entry_age": _is_entry_age,
    },
    "date": {"removal_date": _is_removal_date, "date": _is_date},
    "text": {"cohort": _is_cohort, "event": _is_status, "mode": _is_mode, "part": _is_part},
}  # fmt: skip
_IN_READINGS: dict[str, dict[str, Test]] = {
    "number": {"age": _is_meter},
    "date": {"date": _is_date},
    "text": {"parameter": _is_parameter, "part": _is_part},
}
# The stricter tests, for a column whose header explains it.
_DESPITE_A_HEADER: dict[Test, Test] = {
    _is_status: _stands_for_status,
    _is_count: _counts_survivors,
    _is_parameter: _splits_series,
}
