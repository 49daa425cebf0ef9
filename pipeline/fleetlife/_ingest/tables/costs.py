"""Reads costs: a table with a row for each part, and the column that work orders may have."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._base.arrays import Floats
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_columns, on_money, on_sheets
from fleetlife._ingest.cells.columns import Cells, Parsed
from fleetlife._ingest.cells.conventions import conventions_of
from fleetlife._ingest.cells.vocabulary import meanings, plain
from fleetlife._ingest.layout.roles import (
    Roles,
    assign_roles,
    first_as,
    match,
    note_roles,
    spare_headers,
    split_header,
)
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._settings.inputs import CostsInput, TableInput

FIGURES = CostsInput.roles[1:]
_HEADERS = {plain(role): role for role in FIGURES} | meanings({
    "planned_cost": "planned replacement cost, replacement cost, preventive cost, вартість планової заміни",
    "failure_cost": "breakdown cost, corrective cost, unplanned cost, вартість відмови",
    "repair_cost": "shop cost, вартість ремонту, стоимость ремонта",
    "price": "unit price, purchase price, new price, ціна, цена",
    "repair_days": "turnaround, turnaround days, shop days",
    "scrap_share": "scrap rate, scrapped share",
    "resupply_days": "delivery days",
    "stock": "on hand, stock on hand, in stock, запас",
    "cost": """cost, costs, total cost, actual cost, order cost, вартість, стоимость, kosten, coût, coste,
        koszt""",
})  # fmt: skip
_CURRENCY = r"(?i)[$€£₴¥]|(usd|eur|gbp|uah|pln|грн|zł)\.?"


def _role_of(header: str) -> str:
    """A currency may follow in brackets."""
    return _HEADERS.get(plain(header)) or _HEADERS.get(split_header(header)[0], "")


def is_costs(sheet: Sheet) -> bool:
    def has(*roles: str) -> bool:
        return any(match(header, role) for header in sheet.headers for role in roles)

    return (
        has("part")
        and not has("date", "age", "unit")
        and any(_role_of(one) in FIGURES for one in sheet.headers)
    )


def parse_costs(sheet: Sheet, settings: CostsInput) -> Parsed:
    """It is short and written by hand, so any bad row stops the run."""
    for header in sheet.headers:
        if (role := _role_of(header)) in FIGURES:
            sheet.implied.setdefault(role, header)
    roles = assign_roles(sheet, settings)
    if "part" not in roles and not settings.part:
        raise on_columns.role_not_found(file=sheet.label, role="part", headers=sheet.headers)
    if not roles.keys() & FIGURES:
        raise on_money.no_cost_columns(file=sheet.label, roles=FIGURES)
    note_roles(sheet, roles, settings)
    if spare := spare_headers(sheet, roles):
        sheet.note(on_sheets.columns_unused(headers=spare))
    cells = _without_signs(sheet, roles, settings, FIGURES)
    rows = {
        "row": cells.piece.rows,
        "part": cells.name(roles.get("part"), "part", sheet.named(settings.part)),
    }
    rows |= {role: cells.number(roles.get(role)) for role in FIGURES}
    if scrapped := roles.get("scrap_share"):
        typed = pc.match_substring(sheet.whole().cells[scrapped].cast(pa.string()).fill_null(""), "%")
        rows["scrap_share"] /= np.where(np.asarray(typed) | ("%" in scrapped), 100, 1)
    cells.refuse_faults()
    return Parsed(sheet, roles, iter([pd.DataFrame(rows).assign(**cells.problems())]))


def cost_role(sheet: Sheet, roles: Roles, settings: TableInput) -> Roles:
    named = (header for header in spare_headers(sheet, roles) if _role_of(header) == "cost")
    return {} if "cost" in settings.columns else first_as("cost", named)


def order_costs(sheet: Sheet, roles: Roles, settings: TableInput) -> Floats | float:
    """A cost that cannot be read must not lose its order's failure, so it is no fault of the row."""
    if not (header := roles.get("cost")):
        return np.nan
    cells = _without_signs(sheet, roles, settings, ("cost",))
    try:
        values, unreadable = cells.parse(header)
    except FleetlifeError:
        values, unreadable = np.full(cells.size, np.nan), np.ones(cells.size, dtype=bool)
    if (unreadable := unreadable | np.isinf(values)).any():
        sheet.note(on_money.costs_unreadable(header=header, rows=unreadable.sum()))
    return np.where(unreadable, np.nan, values)


def _without_signs(sheet: Sheet, roles: Roles, settings: TableInput, of_roles: tuple[str, ...]) -> Cells:
    piece = sheet.whole()
    bare = {
        header: pc.utf8_trim_whitespace(pc.replace_substring_regex(piece.cells[header], f"{_CURRENCY}|%", ""))
        for role, header in roles.items()
        if role in of_roles and pa.types.is_string(piece.cells[header].type)
    }
    piece = replace(piece, cells=piece.cells | bare)
    conventions = conventions_of(replace(sheet, read=lambda _: iter([piece])), roles, settings)
    return Cells(sheet, piece, conventions)
