"""Reads a sheet, or the rows written in the settings, as limits."""

import pandas as pd

from fleetlife._base.messages import on_cells, on_columns, on_sheets
from fleetlife._fleet.tables import ADJUST, ADJUSTED, RENEWED, REPLACE
from fleetlife._ingest.cells.columns import Cells, Parsed, renamed, same_text
from fleetlife._ingest.cells.conventions import conventions_of
from fleetlife._ingest.cells.events import words_in
from fleetlife._ingest.cells.vocabulary import TOLERANCES, WORK, plain
from fleetlife._ingest.layout.roles import (
    Roles,
    assign_roles,
    first_as,
    note_roles,
    spare_headers,
    split_header,
)
from fleetlife._ingest.layout.unused import account_for_limits
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._ingest.sources.typed import frame_sheet
from fleetlife._settings.inputs import LimitRow, LimitsInput

LIMIT_NUMBERS = ("nominal", "limit", "lower_limit", "upper_limit", "maintain_at", "valid_min", "valid_max")
_SERVICES = {
    word: ADJUST if event == ADJUSTED else REPLACE
    for word, event in WORK.items()
    if event in (ADJUSTED, RENEWED)
}
INLINE = "inputs.limits.rows"


def limit_roles(sheet: Sheet, settings: LimitsInput) -> Roles:
    roles = assign_roles(sheet, settings)
    if {"limit", "lower_limit", "upper_limit", "valid_min", "valid_max"}.isdisjoint(roles):
        raise on_columns.role_not_found(file=sheet.label, role="limit", headers=sheet.headers)
    if "service" not in settings.columns:
        roles |= first_as(
            "service", (one for one in spare_headers(sheet, roles) if _holds_services(sheet, one))
        )
    if not sheet.in_memory:
        account_for_limits(sheet, roles, settings)
    note_roles(sheet, roles, settings)
    for role in ("limit", "lower_limit", "upper_limit"):
        header = roles.get(role, "")
        if "nominal" in roles and role not in settings.columns and split_header(header)[0] in TOLERANCES:
            sheet.note(on_sheets.tolerance_as_limit(header=header))
    if spare := spare_headers(sheet, roles):
        sheet.note(on_sheets.columns_unused(headers=spare))
    return roles


def _holds_services(sheet: Sheet, header: str) -> bool:
    meant = [one in _SERVICES for one in words_in(sheet, header)]
    return any(meant) and (all(meant) or plain(header) == "service")


def _services(cells: Cells, header: str | None) -> pd.Categorical:
    written = cells.text(header)
    services = renamed(written, {cell: _SERVICES.get(plain(cell), "") for cell in written.categories})
    cells.fault((written != "") & (services == ""), on_cells.not_a_service, header)
    return services


def parse_limits(sheet: Sheet, settings: LimitsInput) -> Parsed:
    """A part or parameter of "" stands for any."""
    roles = limit_roles(sheet, settings)
    cells = Cells(sheet, sheet.whole(), conventions_of(sheet, roles, settings))
    part = cells.text(roles["part"]) if "part" in roles else same_text(sheet.named(settings.part), cells.size)
    rows = pd.DataFrame({
        "row": cells.piece.rows,
        "part": part,
        "parameter": cells.text(roles.get("parameter")),
        "value_unit": cells.text(roles.get("value_unit")),
        "service": _services(cells, roles.get("service")),
        **{role: cells.number(roles.get(role)) for role in LIMIT_NUMBERS},
    })  # fmt: skip
    return Parsed(sheet, roles, iter([rows.assign(**cells.problems())]))


def inline_limits(rows: tuple[LimitRow, ...]) -> Parsed:
    return parse_limits(frame_sheet(pd.DataFrame([row.model_dump() for row in rows]), INLINE), LimitsInput())
