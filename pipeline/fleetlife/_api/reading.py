"""Reads one file, as it was saved, into a checked table."""

import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from fleetlife._api.findings import warn_of
from fleetlife._base.messages import on_arguments
from fleetlife._fleet.tables import counter_columns
from fleetlife._ingest.sources.files import refusing_unreadable
from fleetlife._ingest.sources.typed import frame_sheet
from fleetlife._ingest.tables.kinds import read_file
from fleetlife._ingest.tables.operating import parse_operating
from fleetlife._settings.inputs import MeasurementsInput, OperatingInput
from fleetlife._settings.load import parse
from fleetlife._settings.project import Settings
from fleetlife._validate.one_file import CheckedTable, measurements_table, operating_table

FilePath = str | os.PathLike[str]


def read_operating(
    path: FilePath,
    columns: Mapping[str, str | None] | None = None,
    *,
    as_of: date | str | None = None,
    **file_settings: Any,
) -> pd.DataFrame:
    """An operating log or life table from a CSV, Excel or Parquet file.

    `columns` gives the header of each role that is not recognised, such as ``{"age": "TSN"}``. The other
    keywords are those under `inputs.operating` in params.yaml. Rows after `as_of` are left out, and units
    with no removal date run to it.

    The result has part, unit, age, event, count, entry_age, last_good_age, date, installed, host, mode,
    cohort and vanished, then the file's other columns. ``attrs["notes"]`` lists every guess, and
    ``attrs["age_unit"]`` is the unit in the age's header. A file with bad rows is refused, naming them.
    """
    return _with_attrs(checked_operating(path, file_settings | {"columns": columns}, as_of))


def read_measurements(
    path: FilePath,
    columns: Mapping[str, str | None] | None = None,
    *,
    as_of: date | str | None = None,
    **file_settings: Any,
) -> pd.DataFrame:
    """Readings, long or wide, from a CSV, Excel or Parquet file.

    The arguments and `attrs` are as for `read_operating`, with the keywords under `inputs.measurements`. The
    result has a row per reading: part, unit, parameter, age, date and value, then the file's other columns.
    """
    return _with_attrs(checked_measurements(path, file_settings | {"columns": columns}, as_of))


def checked_operating(
    path: FilePath, file_settings: dict[str, Any], as_of: date | str | None
) -> CheckedTable:
    settings = parse(OperatingInput, _of_one_file(file_settings))
    file = _name(path)
    with refusing_unreadable(file):
        return operating_table(
            read_file(Path(path), file, "operating", settings), settings.exports, _day(as_of)
        )


def checked_measurements(
    path: FilePath, file_settings: dict[str, Any], as_of: date | str | None
) -> CheckedTable:
    settings = parse(MeasurementsInput, _of_one_file(file_settings))
    file = _name(path)
    with refusing_unreadable(file):
        return measurements_table(
            read_file(Path(path), file, "measurements", settings, with_extras=True), _day(as_of)
        )


def _with_attrs(checked: CheckedTable) -> pd.DataFrame:
    warn_of(checked.findings)
    rows = checked.rows.drop(columns=counter_columns(checked.rows.columns))
    rows.attrs = {"notes": [finding.text for finding in checked.findings], "age_unit": checked.age_unit}
    return rows


def canonical_operating(frame: pd.DataFrame) -> CheckedTable:
    """What `read_operating` gives, from a hand-made table. Its rows are numbered from 1."""
    sheet = frame_sheet(frame, "The table")
    # A table in memory has the roles' own names; a column called "model" or "id" is the user's own.
    named = {role: (role if role in sheet.headers else None,) for role in ("part", "unit", "count", "host")}
    return operating_table([parse_operating(sheet, OperatingInput(columns=named))], None)


def _day(as_of: date | str | None) -> date | None:
    return parse(Settings, {"as_of": as_of}).as_of if as_of else None


def _of_one_file(file_settings: dict[str, Any]) -> dict[str, Any]:
    if "files" in file_settings:
        raise on_arguments.files_in_arguments()
    return file_settings


def _name(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise on_arguments.not_a_path(found=type(path).__name__)
    return os.fspath(path)
