"""What an equipment's own log has beside its readings: their place, fault codes and missing values."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetlife._base.arrays import Bools
from fleetlife._base.messages import on_columns, on_logs
from fleetlife._ingest.cells.columns import Cells, as_text, renamed
from fleetlife._ingest.cells.events import word, words_meant
from fleetlife._ingest.cells.numbers import parse_numbers
from fleetlife._ingest.cells.vocabulary import (
    BLOCKS,
    FAILS,
    FAULT_HEADERS,
    NO,
    NO_VALUE,
    PASS_HEADERS,
    PASSES,
    QUALITY_HEADERS,
    SITES,
    YES,
    plain,
)
from fleetlife._ingest.layout.roles import (
    CLEAR,
    OWN_NAME,
    VAGUE,
    Roles,
    find_header,
    first_as,
    is_explained,
    join_time_of_day,
    match,
    names_a_thing,
    record_match,
    sample,
    spare_headers,
)
from fleetlife._ingest.layout.serial_evidence import ENOUGH_STEPS, reads_units, steps_within
from fleetlife._ingest.layout.values import Values
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._settings.inputs import MeasurementsInput

# An age falls only at a renewal or a slip, and the weather falls about every other day.
_OFTEN = 0.25
_MOST_CODES = 20  # a column of more numbers than this measures something


def add_log_roles(sheet: Sheet, roles: Roles, settings: MeasurementsInput) -> None:
    join_time_of_day(sheet, roles, settings)
    listed = [find_header(sheet, name) for name in (*settings.value_columns, *settings.covariate_columns)]
    free = [header for header in spare_headers(sheet, roles) if header not in listed]
    if "unit" not in roles and settings.columns_are == "parameters":
        _find_place(sheet, roles, settings, free)
    if "quality" not in settings.columns:
        _find_quality(sheet, roles, settings, [header for header in free if header not in roles.values()])
    _drop_false_age(sheet, roles, settings)


def is_keyed_by_place(roles: Roles) -> bool:
    return "host" in roles and "unit" not in roles


def _find_place(sheet: Sheet, roles: Roles, settings: MeasurementsInput, free: list[str]) -> None:
    """A host alone may as well be the unit, so headers give these two roles only together."""
    hosts = [one for one in free if plain(one) in SITES or record_match(one, "host") >= CLEAR]
    positions = [one for one in free if one not in hosts and record_match(one, "position") >= CLEAR]
    found = {
        role: headers[0]
        for role, headers in (("host", hosts), ("position", positions))
        if headers and role not in settings.columns
    }
    others = [one for one in free if one not in (*hosts, *positions) and plain(one) not in BLOCKS]
    if {"host", "position"} <= (found | roles).keys() and (
        "host" in roles or not _names_units(sheet, roles, others)
    ):
        roles |= found
    if "host" not in roles:
        if "position" in roles:
            raise on_columns.position_without_host(file=sheet.label)
        return
    if not ("part" in roles or "part" in settings.columns or settings.part):
        roles |= first_as("part", (one for one in free if plain(one) in BLOCKS and one not in roles.values()))
    # The hours in a host's log are the host's, unless their header says otherwise.
    hours = roles.get("age", "")
    if (
        hours
        and "age" not in settings.columns
        and match(hours, "age") < OWN_NAME
        and plain(hours) not in ("tsn", "csn")
    ):
        if "meter" not in settings.columns:
            roles["meter"] = roles.pop("age")
    elif not hours and "meter" not in settings.columns:
        roles |= first_as("meter", (one for one in free if record_match(one, "meter") >= CLEAR))


@np.errstate(all="ignore")  # a cell may be infinite
def _names_units(sheet: Sheet, roles: Roles, headers: list[str]) -> bool:
    values = Values(sheet)
    named = [one for one in headers if values.kind(one) == "text" or names_a_thing(one)]
    return any(reads_units(values, roles, one) for one in named if not is_explained(one))


def _find_quality(sheet: Sheet, roles: Roles, settings: MeasurementsInput, free: list[str]) -> None:
    for header in sorted(free, key=lambda header: plain(header) not in FAULT_HEADERS):
        if _holds_quality(sheet, header, settings):
            roles["quality"] = header
            if not settings.good_quality:
                sheet.questioned.add(header)
                sheet.note(on_logs.fault_column(header=header))
            return
    if settings.good_quality:
        raise on_columns.no_quality(file=sheet.label)


def _holds_quality(sheet: Sheet, header: str, settings: MeasurementsInput) -> bool:
    if plain(header) in FAULT_HEADERS:
        return True
    codes = as_text(sample(sheet, header))
    if not 0 < len(codes.categories) <= _MOST_CODES:
        return False
    words = set(map(word, codes.categories))
    if plain(header) in QUALITY_HEADERS:
        return _are_good(codes, header, settings).mean() > 0.5 and not any("." in one for one in words)
    return words <= PASSES | FAILS and not words <= {"none", "normal"}


def _are_good(codes: pd.Categorical, header: str, settings: MeasurementsInput) -> Bools:
    """A blank marks nothing as bad."""
    good = words_meant(settings.good_quality) or {*PASSES, *(YES if plain(header) in PASS_HEADERS else NO)}
    return codes.isin([code for code in codes.categories if not code or word(code) in good])


@np.errstate(all="ignore")  # a cell may be infinite
def _drop_false_age(sheet: Sheet, roles: Roles, settings: MeasurementsInput) -> None:
    """`T` may be the time or the temperature, and only its values tell."""
    role = "age" if "age" in roles else "meter"
    header = roles.get(role, "")
    if "date" not in roles or role in settings.columns or match(header, "age") != VAGUE:
        return
    values = Values(sheet)
    steps = steps_within(values, roles | {"age": header}, roles.get("unit") or roles.get("host"))
    moments = steps[["part", "parameter", "key", "date"]].assign(time=values.text(roles.get("time")))
    # Rows of one moment may be of several units, under a header that is not known yet.
    one_series = role == "meter" or moments.duplicated().mean() < _OFTEN
    if one_series and len(steps) >= ENOUGH_STEPS and (steps["gain"] < 0).mean() > _OFTEN:
        del roles[role]
        sheet.questioned.add(header)
        sheet.note(on_logs.not_an_age(header=header))


class Quality(NamedTuple):
    fault: pd.Categorical  # "" in a good row
    marked: Bools  # the row is to be set aside for it


def check_quality(sheet: Sheet, roles: Roles, settings: MeasurementsInput) -> None:
    if "quality" not in roles or "quality" not in settings.columns or settings.good_quality:
        return
    if not len(codes := as_text(sheet.first.cells[roles["quality"]], NO_VALUE)):
        return
    if not (good := _are_good(codes, roles["quality"], settings)).any():
        raise on_columns.unknown_quality(file=sheet.label, column=roles["quality"], cells=codes.categories)
    sheet.note(on_logs.usual_quality_is_good(codes=sorted(set(codes[good]) - {""})))


def quality_of(cells: Cells, header: str, settings: MeasurementsInput) -> Quality:
    codes = cells.text(header, NO_VALUE)
    good = _are_good(codes, header, settings)
    declared = bool(settings.good_quality) or "quality" in settings.columns
    return Quality(renamed(codes, dict.fromkeys(codes[good].unique(), "")), ~good & declared)


def holds_missing_value(cells: Cells, header: str | None, settings: MeasurementsInput) -> Bools:
    """-999 also stands for -999.0 and -999,00."""
    if not (header and settings.missing_values):
        return np.zeros(cells.size, dtype=bool)

    def as_numbers(texts: list[str]) -> np.ndarray:
        return parse_numbers(
            pa.array([text.replace(",", ".") for text in texts], pa.string()), lambda: "point"
        )[0]

    written, codes = cells.text(header, ()), list(settings.missing_values)
    same = written.categories.str.casefold().isin([code.casefold() for code in codes])
    return (same | np.isin(as_numbers(list(written.categories)), as_numbers(codes)))[written.codes]
