"""Each table that the project reads: its kind, the roles of its columns and the meaning of its words."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

from flask import Blueprint, abort, flash, redirect, request
from flask.typing import ResponseReturnValue

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_workbench
from fleetlife._base.passwords import without_password
from fleetlife._ingest.cells.events import word
from fleetlife._ingest.proposal.arrange import shapes_in
from fleetlife._ingest.proposal.outline import Outline, outline
from fleetlife._ingest.sources.sections import Input, section_inputs
from fleetlife._ingest.sources.snapshots import with_queries_run
from fleetlife._project import new_files
from fleetlife._project.params_file import Written, change_params
from fleetlife._project.questions import answers_to
from fleetlife._project.sections import CONDITION, COUNTER_ROLES, KINDS, Sections, listed
from fleetlife._settings.inputs import InputsSettings, WorkEvent
from fleetlife._settings.load import parse
from fleetlife._workbench.bench import current, page, seen
from fleetlife._workbench.pages.files import MOST_BYTES

pages = Blueprint("tables", __name__)
_MEANINGS = {
    "operating": ("running", "failed", "removed", "renewed", "adjusted", "left", "interval"),
    "work_orders": get_args(WorkEvent),
    "measurements": ("good", "bad"),
}
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


@dataclass
class Card:
    """A section of `inputs`."""

    table: str
    number: int
    section: Written
    inputs: list[Input] = field(default_factory=list)
    outline: Outline = field(default_factory=Outline)
    roles: tuple[str, ...] = ()  # that can be chosen

    @property
    def source(self) -> str:
        sql = self.section.get("sql") or {}
        address = [without_password(sql.get("url") or sql.get("url_env") or "")] if sql else []
        sheets = ", ".join(listed(self.section.get("sheets")))
        return ", ".join([*listed(self.section.get("files"))[:3], *address]) + f" [{sheets}]" * bool(sheets)

    @property
    def meanings(self) -> dict[str, str]:
        """What the settings say of each of its words."""
        if self.table != "measurements":
            given = {word(code): one for code, one in (self.section.get("events") or {}).items()}
            return {one.cell: given.get(word(one.cell), "") for one in self.outline.words}
        good = {word(one or "") for one in listed(self.section.get("good_quality"))}
        return {
            one.cell: ("good" if word(one.cell) in good else "bad") if good else ""
            for one in self.outline.words
        }


def _card(table: str, number: int, section: Written, conditions: list[str]) -> Card:
    bench, card = current(), Card(table, number, section)
    try:
        given = parse(InputsSettings, {table: section})
        (settings,) = with_queries_run(given, bench.root, bench.scratch("tables") / "queries").of(table)
        if table == "measurements":
            settings = settings.model_copy(
                update={"condition_columns": section.get("condition_columns") or tuple(conditions)}
            )
        further = [*COUNTER_ROLES.get(table, ()), *[CONDITION] * (table == "measurements")]
        card.roles = (*settings.roles, *further)
        card.inputs = section_inputs(bench.root, settings.files, table, number, settings)
        if settings.sql:
            card.inputs = [one._replace(file=one.path.name) for one in card.inputs]
        if card.inputs:
            card.outline = outline(card.inputs, conditions)
    except FleetlifeError as refusal:
        card.outline.refusals.append(refusal)
    named = {
        header: CONDITION
        for header in card.outline.headers
        if header in conditions and table == "measurements"
    }
    card.outline.roles |= named
    return card


@pages.get("/files")
def tables() -> ResponseReturnValue:
    bench = current()
    if not bench.is_project:
        return redirect("/")
    with bench.reading():
        written = bench.written()
        sections, conditions = Sections(written, bench.root), listed(written.get("conditions"))
        cards = [_card(*one, conditions) for one in sections if one[2].get("files") or one[2].get("sql")]
        unread = new_files.unread_files(bench.root, sections)
        values: dict[str, Any] = {
            "cards": cards,
            "unread": list(unread),
            "unread_sheets": _unread_sheets(cards),
        }
    values |= {"age_unit": written.get("age_unit", ""), "meanings": _MEANINGS, "answers_to": answers_to}
    return page("files.html", kinds=KINDS, most_bytes=MOST_BYTES, **values)


def _unread_sheets(cards: list[Card]) -> list[tuple[str, str, tuple[str, ...]]]:
    """Return the file, name and headers of each sheet that no section reads, in the newest workbooks."""
    newest = {card.inputs[-1].file: card.inputs[-1].path for card in cards if card.inputs}
    read = {sheet.source.label for card in cards for sheet in card.outline.sheets}
    read |= {f"{one.file} [{name}]" for card in cards for one in card.inputs for name in one.settings.sheets}
    read |= {card.outline.label for card in cards}
    return [
        (file, name, headers)
        for file, path in newest.items()
        if path.suffix.lower() in _WORKBOOKS
        for name, headers in shapes_in(path, file).items()
        if name and f"{file} [{name}]" not in read
    ]


def _editing(table: str, number: int) -> tuple[Written, Sections]:
    sections = Sections(before := seen(), current().root)
    if table not in KINDS or number >= len(sections.of[table]):
        abort(404)
    return before, sections


def _saved(before: Written, sections: Sections, anchor: str) -> ResponseReturnValue:
    change_params(current().root, before, sections.written)
    flash(str(on_workbench.saved()))
    return redirect(f"/files#{anchor}", 303)


@pages.post("/files/<table>/<int:number>/kind")
def change_kind(table: str, number: int) -> ResponseReturnValue:
    bench, kind, (before, sections) = current(), request.form["kind"], _editing(table, number)
    if kind == table:
        return redirect(f"/files#{table}-{number}", 303)
    if kind in KINDS:
        sections.move(table, number, kind)
        return _saved(before, sections, f"{kind}-{len(sections.of[kind]) - 1}")
    own: dict[str, Path] = {}
    with suppress(FleetlifeError):
        own = {
            one.file: one.path
            for one in new_files.inputs_of(bench.root, table, number, sections.of[table][number])
        }
    del sections.of[table][number]
    with bench.reading():
        saved = _saved(before, sections, "")
        still_read = {one.file for one in new_files.files_read(bench.root, sections)}
        new_files.put_aside(bench.root, {file: path for file, path in own.items() if file not in still_read})
    return saved


@pages.post("/files/<table>/<int:number>/roles")
def change_roles(table: str, number: int) -> ResponseReturnValue:
    form, (before, sections) = request.form, _editing(table, number)
    headers, words = (
        form.getlist("header"),
        dict(zip(form.getlist("word"), form.getlist("meaning"), strict=True)),
    )
    shown, chosen = (dict(zip(headers, form.getlist(name), strict=True)) for name in ("shown", "role"))
    sections.give_roles(table, number, shown, chosen)
    section = sections.of[table][number]
    if any(shown[one] != chosen[one] and shown[one] in ("event", "quality") for one in headers):
        # The words were those of another column.
        words = dict.fromkeys(words, "")
    if table == "measurements" and words:
        section["good_quality"] = [cell for cell, meaning in words.items() if meaning == "good"]
    elif words:
        others = {
            code: one
            for code, one in (section.get("events") or {}).items()
            if word(code) not in map(word, words)
        }
        section["events"] = others | {cell: meaning for cell, meaning in words.items() if meaning}
    for key in [
        key for key in ("events", "good_quality", "columns", "counters") if not section.get(key, True)
    ]:
        del section[key]
    if "age_unit" in form:
        sections.set_age_unit(form["age_unit"].strip())
    return _saved(before, sections, f"{table}-{number}")


@pages.post("/files/<table>/<int:number>/answer")
def answer(table: str, number: int) -> ResponseReturnValue:
    before, sections = _editing(table, number)
    sections.settle(table, number, json.loads(request.form["settings"]))
    return _saved(before, sections, f"{table}-{number}")


@pages.post("/files/sheet")
def read_sheet() -> ResponseReturnValue:
    form, before = request.form, seen()
    sections = Sections(before, current().root)
    if (kind := form["kind"]) not in KINDS:
        abort(404)
    sections.of[kind].append({"files": [form["file"]], "sheets": [form["sheet"]]})
    return _saved(before, sections, f"{kind}-{len(sections.of[kind]) - 1}")


@pages.post("/files/unread")
def unread() -> ResponseReturnValue:
    bench = current()
    with bench.reading():
        if request.form["choice"] == "read":
            new_files.give_sections(bench.root)
        else:
            new_files.put_aside(
                bench.root, new_files.unread_files(bench.root, Sections(bench.written(), bench.root))
            )
    return redirect("/files", 303)
