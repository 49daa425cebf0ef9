"""Reads a sheet of measurements, long or wide, as a row per reading."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetlife._base.arrays import Floats
from fleetlife._base.messages import on_cells, on_columns, on_reading, on_sheets
from fleetlife._fleet.paths.conditions import names_a_temperature
from fleetlife._ingest.cells.columns import EXTRA, Cells, Parsed, as_text, named_part, renamed, same_text
from fleetlife._ingest.cells.conventions import conventions_of
from fleetlife._ingest.cells.dates import dated_headers
from fleetlife._ingest.cells.measures import age_unit_named, measure
from fleetlife._ingest.cells.numbers import flags, rising_figures, undressed
from fleetlife._ingest.layout.roles import (
    Roles,
    assign_roles,
    find_header,
    holds_quantities,
    kept_headers,
    match,
    note_roles,
    spare_headers,
    unknown_column,
)
from fleetlife._ingest.layout.unused import account_for_readings
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._ingest.tables.service_columns import read_service, service_columns
from fleetlife._ingest.tables.test_logs import (
    add_log_roles,
    check_quality,
    holds_missing_value,
    is_keyed_by_place,
    quality_of,
)
from fleetlife._settings.inputs import MeasurementsInput


def measurement_roles(sheet: Sheet, settings: MeasurementsInput) -> tuple[Roles, list[str]]:
    """The roles, and the columns that hold readings."""
    roles = assign_roles(sheet, settings)
    if times := times_across(sheet, roles):
        return _roles_beside_times(sheet, roles, settings, list(times)), list(times)
    if not sheet.in_memory:
        add_log_roles(sheet, roles, settings)
        check_quality(sheet, roles, settings)
    if roles.keys().isdisjoint(["age", "date", "meter"]):
        raise on_columns.no_age_or_date(file=sheet.label, headers=sheet.headers)
    if not sheet.in_memory and settings.columns_are == "parameters":
        spare = [header for header in spare_headers(sheet, roles) if holds_quantities(sheet, header)]
        named = [find_header(sheet, name) or name for name in settings.value_columns]
        lone = spare if len(spare) == 1 and "value" not in roles else []
        account_for_readings(sheet, roles, settings, named or lone)
    values = _value_columns(sheet, roles, settings)
    if not values and len(sheet.first.rows):
        raise on_columns.no_readings(file=sheet.label)
    if settings.parameter and len(values) > 1 and settings.columns_are == "parameters":
        raise on_columns.several_parameters(file=sheet.label, headers=values)
    if "parameter" in roles and len(values) > 1 and settings.columns_are == "parameters":
        raise on_columns.several_values(file=sheet.label, headers=values)
    note_roles(sheet, roles, settings)
    return roles, values


def times_across(sheet: Sheet, roles: Roles) -> dict[str, float | np.datetime64]:
    """By header, the ages or the dates of a table that has a column for each inspection."""
    if not roles.keys().isdisjoint(["age", "date", "meter"]):
        return {}
    dates = dated_headers(sheet.headers)
    if len(dates) > 1:
        return dict(dates)
    ages, *otherwise = rising_figures(sheet.headers)
    if np.isfinite(ages).sum() < 2:
        return {}
    if otherwise:
        raise on_columns.ambiguous_header_ages(file=sheet.label)
    return {header: age for header, age in zip(sheet.headers, ages, strict=True) if np.isfinite(age)}


def _roles_beside_times(sheet: Sheet, roles: Roles, settings: MeasurementsInput, times: list[str]) -> Roles:
    if "unit" not in roles and sheet.headers[0] not in [*roles.values(), *times]:
        roles["unit"] = sheet.headers[0]
    sheet.note(on_reading.times_as_headers(headers=times))
    if spare := [header for header in spare_headers(sheet, roles) if header not in times]:
        sheet.note(on_sheets.columns_kept(headers=spare))
    note_roles(sheet, roles, settings)
    return roles


def _value_columns(sheet: Sheet, roles: Roles, settings: MeasurementsInput) -> list[str]:
    for name in settings.value_columns:
        if find_header(sheet, name) is None:
            raise unknown_column(sheet, name, "value_columns")
    if settings.value_columns:
        return list(dict.fromkeys(find_header(sheet, name) or name for name in settings.value_columns))
    if "value" in roles:
        return [roles["value"]]
    spare = spare_headers(sheet, roles)
    values = [header for header in spare if holds_quantities(sheet, header) and not match(header, "host")]
    if "unit" in roles and len(varying := _varying(sheet, roles["unit"], values)) == 1:
        values = varying
    # A column that is empty near the top of a long file may still hold readings.
    values += [name for name in spare if sheet.is_long and not len(sheet.first.cells[name].drop_null())]
    others = [header for header in spare if header not in values]
    if values:
        sheet.note(on_sheets.value_columns_guessed(headers=values, others=others))
    return values


def _varying(sheet: Sheet, unit: str, headers: list[str]) -> list[str]:
    """A test's conditions, unlike its readings, stay the same for each unit."""
    units = as_text(sheet.first.cells[unit]).codes
    if len(units) < 3 * len(np.unique(units)):
        return headers
    table = pa.table({"": units} | {header: sheet.first.cells[header] for header in headers})
    distinct = table.group_by("", use_threads=False).aggregate([(name, "count_distinct") for name in headers])
    return [
        name
        for name in headers
        if sheet.first.cells[name].null_count or distinct[f"{name}_count_distinct"].to_numpy().max() > 1
    ]


def parse_measurements(sheet: Sheet, settings: MeasurementsInput, with_extras: bool = False) -> Parsed:
    """Without extras, it holds one piece in memory at a time. A part of "" is for the log to tell."""
    roles, values = measurement_roles(sheet, settings)
    conventions = conventions_of(sheet, roles, settings)
    times = times_across(sheet, roles)
    if "unit" not in roles and "host" not in roles and settings.columns_are == "parameters":
        sheet.note(on_sheets.readings_of_one_unit())
    spare = [header for header in spare_headers(sheet, roles) if header not in values and not times]
    covariates = [
        name for name in settings.covariate_columns if name in spare and holds_quantities(sheet, name)
    ]

    beside = {name: find_header(sheet, name) for name in settings.condition_columns} | {
        header: header for header in spare if names_a_temperature(header) and holds_quantities(sheet, header)
    }

    service = {} if times else service_columns(sheet, roles, settings)

    def frames() -> Iterator[pd.DataFrame]:
        for piece in [sheet.whole()] if with_extras else sheet.pieces():
            cells = Cells(sheet, piece, conventions)
            cells, shared = _of_whole_rows(cells, roles, settings)
            shared |= read_service(cells, service)
            if with_extras:
                own = kept_headers(sheet, roles, also=settings.roles_by_evidence)
                shared |= cells.extras([name for name in own if name not in values])
            else:
                shared |= {
                    EXTRA + name: _condition(cells, header, settings)
                    for name, header in beside.items()
                    if header and header in spare
                }
            for header in values:
                time = _at_time(header, times[header], cells.size) if times else {}
                yield _readings(
                    cells.branch(),
                    shared | time,
                    header,
                    roles,
                    settings,
                    named=bool(times or settings.parameter),
                    alone=len(values) == 1,
                )
            for header in covariates:
                # A unit's covariate travels as one reading of a parameter of its own.
                columns = shared | {"parameter": same_text(header, cells.size)}
                rows = _readings(cells.branch(), columns, header, roles={}, settings=settings, named=True)
                sound = rows[(rows["problem"] == "") & ~rows["absent"] & ~rows["marked"]]
                yield sound if is_keyed_by_place(roles) else sound.drop_duplicates(["part", "unit"])

    if times and not isinstance(times[values[0]], np.datetime64):
        return Parsed(sheet, roles | {"age": values[0]}, frames(), values)
    return Parsed(sheet, roles, frames(), values)


def _of_whole_rows(cells: Cells, roles: Roles, settings: MeasurementsInput) -> tuple[Cells, dict[str, Any]]:
    """The columns that all the readings of a row share, and the cells with the faults found in those."""
    sheet = cells.sheet
    clocks = {}
    for role in ("age", "meter"):
        header = roles.get(role)
        cells = cells.without(header or "", holds_missing_value(cells, header, settings))
        clocks[role] = cells.measured(header, clock=True)
        cells.fault(clocks[role].marks != "", on_cells.not_a_number, header)
    clock = "meter" if "meter" in roles and "age" not in roles else "age"
    shared = {
        "row": cells.piece.rows,
        "part": cells.name(roles.get("part"), "part", named_part(sheet, settings, default="")),
        "unit": cells.serial(roles.get("unit"), "" if is_keyed_by_place(roles) else sheet.name or sheet.stem),
        "parameter": cells.name(
            roles.get("parameter"), "parameter", sheet.named(settings.parameter) or "value"
        ),
        "age": clocks["age"].values,
        "age_unit": cells.age_units(clocks[clock], roles | {"age": roles.get(clock, "")}),
        "date": cells.date(roles.get("date"), roles.get("time")),
    }
    if is_keyed_by_place(roles):
        shared |= {role: cells.name(roles.get(role), role) for role in ("host", "position")}
    elif "meter" in roles:
        shared |= {role: cells.text(roles.get(role)) for role in ("host", "position")}
    if "host" in shared:
        shared["meter"] = clocks["meter"].values
    if settings.warm_up_minutes:
        shared["warm_up"] = np.full(cells.size, settings.warm_up_minutes)
    shared["marked"] = np.zeros(cells.size, dtype=bool)
    if "quality" in roles:
        shared["fault"], shared["marked"] = quality_of(cells, roles["quality"], settings)
    return cells, shared


def _condition(cells: Cells, header: str, settings: MeasurementsInput) -> Floats:
    """One that cannot be read is only missing, and costs no reading."""
    values = cells.without(header, holds_missing_value(cells, header, settings)).measured(header).values
    return np.where(np.isfinite(values), values, np.nan)


def _at_time(header: str, time: float | np.datetime64, size: int) -> dict[str, object]:
    if isinstance(time, np.datetime64):
        return {"date": np.full(size, time)}
    unit = undressed(pa.array([header]))[2][0].as_py()
    return {"age": np.full(size, time), "age_unit": same_text(age_unit_named(unit), size)}


def _readings(
    cells: Cells,
    shared: dict[str, Any],
    header: str,
    roles: Roles,
    settings: MeasurementsInput,
    named: bool,
    alone: bool = False,
) -> pd.DataFrame:
    """The header names the parameter, unless it is `named` otherwise. `alone` is the sheet's only column."""
    absent = holds_missing_value(cells, header, settings)
    if shared["marked"].any():
        # What the equipment itself calls bad need not be a number.
        unread = np.isnan(cells.without(header, absent).measured(header).values)
        absent |= shared["marked"] & unread & (flags(cells.piece.cells[header].is_valid()) | alone)
    cells = cells.without(header, absent)
    read = cells.measured(header)
    if (read.marks != "").any():
        cells.sheet.note(on_reading.readings_out_of_range(header=header))
    attached = re.split(r"[,(\[]", header)[1:][-1:]
    own_unit = cells.sheet.units.get(header) or next(
        (one.strip(" )]") for one in attached if measure(one)), ""
    )
    units = cells.units_of(read, roles.get("value_unit"), own_unit)
    columns = shared | {"value": read.values, "value_unit": units, "absent": absent} | cells.problems()
    if settings.columns_are == "units":
        columns["unit"] = same_text(header, cells.size)
    elif "parameter" not in roles and not named:
        columns["parameter"] = same_text("value" if header.lower() == "value" else header, cells.size)
    readings = pd.DataFrame(columns, copy=False)
    if settings.parameters:
        readings["parameter"] = renamed(readings["parameter"].array, settings.parameters)
    if roles.get("value") == header:
        return readings
    # An empty cell of a wide table is no reading at all.
    return readings[readings["value"].notna() | cells.has_fault() | absent]
