"""What reading a sheet gives: typed rows, and what is known of the sheet as a whole."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from fleetlife._core.tables import DEFAULT_PART
from fleetlife._settings.inputs import TableInput
from fleetlife.ingest._conventions import Conventions
from fleetlife.ingest._layout import DATE_ROLES, TEXT_ROLES, Roles
from fleetlife.ingest._sheet import Sheet


@dataclass(frozen=True)
class Parsed:
    """Each frame has `row`, `part` and `problem` ("" for a sound row); all its text is categorical."""

    sheet: Sheet
    roles: Roles
    frames: Iterator[pd.DataFrame]


def conventions_of(sheet: Sheet, roles: Roles, settings: TableInput) -> Conventions:
    dated = [header for role, header in roles.items() if role in DATE_ROLES]
    other = {header for role, header in roles.items() if role in TEXT_ROLES}
    numeric = [header for header in sheet.headers if header not in {*dated, *other}]
    return Conventions(sheet, settings, numeric, dated)


def named_part(sheet: Sheet, settings: TableInput, default: str = DEFAULT_PART) -> str:
    """The part of a sheet that has no part column."""
    name = (settings.part or "").replace("{file}", sheet.stem).replace("{sheet}", sheet.name or sheet.stem)
    return name.strip() or default
