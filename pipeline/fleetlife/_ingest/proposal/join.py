"""Finds a register, work orders and meter readings among some sheets, and the settings that join them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Message, on_sheets
from fleetlife._ingest.cells.columns import as_text
from fleetlife._ingest.cells.events import word, words_in
from fleetlife._ingest.cells.vocabulary import WORK, WORK_IN_FILE_NAMES
from fleetlife._ingest.layout.roles import VAGUE, assign_roles, holds_numbers, record_match, words_of
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._ingest.tables.records import record_kind, work_order_roles
from fleetlife._settings.inputs import InputsSettings, WorkOrdersInput


@dataclass
class Proposal:
    sheet: Sheet
    table: str
    columns: dict[str, str] = field(default_factory=dict)
    event: str = ""
    remarks: list[Message] = field(default_factory=list)

    @property
    def settings(self) -> dict[str, Any]:
        given = {
            "sheets": self.sheet.name and [self.sheet.name],
            "columns": self.columns,
            "event": self.event,
        }
        return {key: value for key, value in given.items() if value}

    @property
    def roles(self) -> dict[str, str]:
        """Empty where the headers leave a doubt, which reading the sheet will then raise."""
        (settings,) = InputsSettings.model_validate({self.table: self.settings}).of(self.table)
        try:
            if isinstance(settings, WorkOrdersInput):
                return work_order_roles(self.sheet, settings)
            return assign_roles(self.sheet, settings)
        except FleetlifeError:
            return {}


def propose_join(sheets: Sequence[Sheet]) -> list[Proposal]:
    """Return [] unless there are work orders: without them, a list of dated units is an operating log."""
    found = [Proposal(sheet, kind) for sheet in sheets if (kind := record_kind(sheet))]
    registers, orders = ([one for one in found if one.table == kind] for kind in ("assets", "work_orders"))
    for order in orders:
        _find_part(order, orders)
        _find_event(order)
    for register in registers:
        if not _find_key(register, orders):
            found.remove(register)
    return found if orders else []


def _values(cells: pa.Array) -> set[str]:
    return {word(cell).lstrip("0") for cell in as_text(cells).categories} - {""}


def _keys(order: Proposal) -> dict[tuple[str, str], set[str]]:
    """What the orders name, by role and header."""
    roles = order.roles
    cells = order.sheet.whole().cells
    return {(role, roles[role]): _values(cells[roles[role]]) for role in ("unit", "host") if role in roles}


def _find_key(register: Proposal, orders: list[Proposal]) -> bool:
    """Join the register by its column that has most of the work orders' names. Return whether one does."""
    own = {header: _values(cells) for header, cells in register.sheet.whole().cells.items()}
    named = {key: values for one in orders for key, values in _keys(one).items()}
    shares = {
        (role, header, key): len(values & own[key]) / len(values)
        for (role, header), values in named.items()
        for key in own
        if values
    }
    if max(shares.values(), default=0) < 0.5:
        return False
    role, header, key = max(shares, key=lambda one: (shares[one], record_match(one[2], one[0])))
    if key not in register.roles.values():
        register.columns[role] = key
    register.remarks.append(on_sheets.joined_by(key=key, share=shares[role, header, key], header=header))
    return True


def _find_part(order: Proposal, orders: list[Proposal]) -> None:
    """A list of failures may name its components under any header, in the words of another list."""
    if "part" not in order.roles:
        known = [words_in(one.sheet, one.roles["part"]) for one in orders if "part" in one.roles]
        for header in order.sheet.headers:
            words = words_in(order.sheet, header)
            if words and not holds_numbers(order.sheet, header) and any(words <= parts for parts in known):
                order.columns["part"] = header


def _find_event(order: Proposal) -> None:
    header = order.roles.get("event")
    if header and words_in(order.sheet, header) & WORK.keys():
        return
    name = words_of(order.sheet.name or order.sheet.stem)
    events = {
        event for start, event in WORK_IN_FILE_NAMES.items() if any(one.startswith(start) for one in name)
    }
    # Codes under a header such as "Work type" need the user's own `events`.
    if len(events) != 1 or (
        header and record_match(header, "event") > VAGUE and "status" not in word(header)
    ):
        return
    order.event = events.pop()
    order.remarks.append(on_sheets.event_by_name(file=order.sheet.label, event=order.event))
    if header:
        cells = as_text(order.sheet.first.cells[header]).categories
        order.remarks.append(on_sheets.other_work(header=header, cells=cells))
