"""The settings, as forms and tables. An error stands beside its field."""

import json
from collections.abc import Sequence
from copy import deepcopy
from typing import Any

from flask import Blueprint, abort, flash, redirect, request
from flask.typing import ResponseReturnValue

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_workbench
from fleetlife._project.params_file import Conflict, Written, change_params
from fleetlife._project.sections import KINDS, Sections
from fleetlife._workbench import setting_pages
from fleetlife._workbench.bench import current, page, seen
from fleetlife._workbench.fields import problems
from fleetlife._workbench.grids import Grid, Row, prune

pages = Blueprint("settings", __name__)
_BOTH = ["GET", "POST"]


@pages.route("/settings/<name>", methods=_BOTH)
def settings(name: str) -> ResponseReturnValue:
    bench, part = current(), request.args.get("part", "")
    if name not in setting_pages.TITLES:
        abort(404)
    grids = (
        setting_pages.grids_of(name, bench.parts)
        if name != "part"
        else setting_pages.of_part(part)
        if part
        else []
    )
    return _edit(grids, tab=name, part=part, proposed=_proposed_costs() if name == "costs" else {})


@pages.route("/files/<table>/<int:number>/settings", methods=_BOTH)
def of_table(table: str, number: int) -> ResponseReturnValue:
    bench = current()
    if table not in KINDS or number >= len(Sections(bench.written(), bench.root).of[table]):
        abort(404)
    return _edit(setting_pages.of_table(table, number), tab="", back=f"/files#{table}-{number}")


@pages.post("/settings/costs/proposed")
def take_proposed_costs() -> ResponseReturnValue:
    before, after = seen(), seen()
    for part, costs in _proposed_costs().items():
        parts = after.setdefault("parts", {})
        parts[part] = {key: str(cost) for key, cost in costs.items()} | (parts.get(part) or {})
    change_params(current().root, before, after)
    flash(str(on_workbench.saved()))
    return redirect("/settings/costs", 303)


def _proposed_costs() -> dict[str, dict[str, float]]:
    found = (row for row in current().latest("findings") if row["code"] == "costs_from_orders")
    return {row["part"]: json.loads(row["figures"])["costs"] for row in found}


def _edit(grids: Sequence[Grid], back: str = "", **values: Any) -> ResponseReturnValue:
    bench = current()

    def shown(rows: list[list[Row]], errors: Sequence[str] = (), **more: Any) -> str:
        given = {"tabs": setting_pages.TITLES, "parts": bench.parts, "back": back, "part": "", "proposed": {}}
        return page(
            "settings.html", grids=list(zip(grids, rows, strict=True)), errors=errors, **given | values | more
        )

    def as_edited(written: Written) -> Written:
        # Files that are read by default have no section until one is written for them.
        return Sections(written, bench.root).written if back else deepcopy(written)

    if request.method == "GET":
        return shown([grid.rows(as_edited(bench.written())) for grid in grids])
    before, typed = seen(), [_typed(grid) for grid in grids]
    after, errors = as_edited(before), list[str]()
    for grid, rows in zip(grids, typed, strict=True):
        grid.write(after, rows)
    prune(after)
    if not any(row.errors for rows in typed for row in rows):
        try:
            change_params(bench.root, before, after)
            flash(str(on_workbench.saved()))
            return redirect(back or request.full_path.rstrip("?"), 303)
        except Conflict as conflict:
            return shown([grid.rows(conflict.proposed) for grid in grids], [str(conflict)]), 409
        except FleetlifeError as refusal:
            errors = _placed(problems(refusal), grids, typed)
    return shown(typed, errors, version=request.form["version"], has_failed=True), 422


def _typed(grid: Grid) -> list[Row]:
    cells, width = request.form.getlist(grid.name), len(grid.fields)
    if len(cells) % width or (grid.is_form and len(cells) != width):
        abort(400)
    rows = [Row(cells[start : start + width]) for start in range(0, len(cells), width)]
    return [row for row in rows if grid.is_form or any(map(str.strip, row.cells))]


def _placed(found: dict[str, str], grids: Sequence[Grid], typed: list[list[Row]]) -> list[str]:
    """Put each problem beside its cell, or else its row. Return those that have neither."""
    rows = [(grid, row) for grid, own in zip(grids, typed, strict=True) for row in own]
    cells = [
        (".".join(filter(None, (row.place, field.key))), row, column)
        for grid, row in rows
        for column, field in enumerate(grid.fields)
        if column >= grid.names
    ]
    cells += [(row.place, row, -1) for grid, row in rows if not grid.is_form]
    others = []
    for place, text in found.items():
        near = [cell for cell in cells if f"{place}.".startswith(f"{cell[0]}.")]
        if near:
            _, row, column = max(near, key=lambda cell: len(cell[0]))
            row.errors.setdefault(column, text)
        else:
            others.append(f"`{place}`: {text}" if place else text)
    return others
