"""Reads a sheet of measurements, long or wide, as a row per reading."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetlife._errors import unknown_name
from fleetlife._findings import on_input
from fleetlife._settings.inputs import MeasurementsInput
from fleetlife._wording import quoted
from fleetlife.ingest._cells import Cells, Parsed, as_text, conventions_of, named_part, renamed, same_text
from fleetlife.ingest._layout import (
    Roles,
    assign_roles,
    find_header,
    holds_quantities,
    match,
    note_roles,
    spare_headers,
)
from fleetlife.ingest._sheet import Sheet


def measurement_roles(sheet: Sheet, settings: MeasurementsInput) -> tuple[Roles, list[str]]:
    """The roles, and the columns that hold readings."""
    roles = assign_roles(sheet, settings)
    if "age" not in roles and "date" not in roles:
        raise sheet.refusal(
            f"no column is recognised as the age or the date among {quoted(sheet.headers)}. "
            "Name one with `columns: {age: HEADER}` or `columns: {date: HEADER}`."
        )
    values = _value_columns(sheet, roles, settings)
    if not values and len(sheet.first.rows):
        raise sheet.refusal("no column holds readings. Name it with `columns: {value: HEADER}`.")
    if "parameter" in roles and len(values) > 1 and settings.columns_are == "parameters":
        raise sheet.refusal(
            f"any of {quoted(values)} could be the value. Choose with `columns: {{value: HEADER}}`."
        )
    note_roles(sheet, roles, settings)
    return roles, values


def _value_columns(sheet: Sheet, roles: Roles, settings: MeasurementsInput) -> list[str]:
    for name in settings.value_columns:
        if find_header(sheet, name) is None:
            raise sheet.refusal(f"`value_columns`: {unknown_name('column', name, sheet.headers)}")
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
        sheet.note(on_input.value_columns_guessed(values, others))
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
    if "unit" not in roles and settings.columns_are == "parameters":
        sheet.note(on_input.readings_of_one_unit())

    def frames() -> Iterator[pd.DataFrame]:
        for piece in [sheet.whole()] if with_extras else sheet.pieces():
            cells = Cells(sheet, piece, conventions)
            shared = {
                "row": piece.rows,
                "part": cells.name(roles.get("part"), "part", named_part(sheet, settings, default="")),
                "unit": cells.serial(roles.get("unit"), sheet.name or sheet.stem),
                "parameter": cells.name(roles.get("parameter"), "parameter", "value"),
                "age": cells.number(roles.get("age"), clock=True),
                "date": cells.date(roles.get("date")),
            }
            if with_extras:
                shared |= cells.extras([name for name in spare_headers(sheet, roles) if name not in values])
            for header in values:
                yield _readings(cells.branch(), shared, header, roles, settings)

    return Parsed(sheet, roles, frames())


def _readings(
    cells: Cells, shared: dict[str, object], header: str, roles: Roles, settings: MeasurementsInput
) -> pd.DataFrame:
    columns = shared | {"value": cells.number(header)} | cells.problems()
    if settings.columns_are == "units":
        columns["unit"] = same_text(header, cells.size)
    elif "parameter" not in roles:
        columns["parameter"] = same_text("value" if header.lower() == "value" else header, cells.size)
    readings = pd.DataFrame(columns, copy=False)
    if settings.parameters:
        readings["parameter"] = renamed(readings["parameter"].array, settings.parameters)
    if roles.get("value") == header:
        return readings
    # An empty cell of a wide table is no reading at all.
    return readings[readings["value"].notna() | cells.has_fault()]
