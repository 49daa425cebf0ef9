"""What became of every row, and the questions that the data raise."""

import json

from flask import Blueprint, flash, redirect, request
from flask.typing import ResponseReturnValue

from fleetlife._base.messages import on_workbench
from fleetlife._base.messages.finding import CATALOGUE, shared
from fleetlife._ingest.findings import together
from fleetlife._project import questions
from fleetlife._project.check import check_project
from fleetlife._project.params_file import change_params
from fleetlife._project.sections import Sections, listed
from fleetlife._workbench.bench import current, page, seen

pages = Blueprint("check", __name__)


@pages.get("/check")
def check() -> str:
    bench = current()
    with bench.reading():
        checked = check_project(bench.root, bench.scratch("check"))
    bench.parts_checked = [one.part for one in checked.parts]
    findings = [*(one for sheet in checked.sheets for one in sheet.findings), *checked.findings]
    return page(
        "check.html",
        checked=checked,
        refusals=together(checked.refusals),
        questions=questions.questions(checked),
        causes=questions.by_cause(checked.rejected),
        keys=list(questions.keys_of_tables(checked)),
        start=questions.proposed_start(checked),
        notes=[one for one in shared(findings) if not one.finding.is_open_warning],
        catalogue=CATALOGUE,
    )


@pages.post("/check/answer")
def answer() -> ResponseReturnValue:
    """With no section named, the settings are for all of the table's."""
    bench, form, before = current(), request.form, seen()
    sections = Sections(before, bench.root)
    settings = json.loads(form["settings"]) if "settings" in form else {"records_from": form["records_from"]}
    for number in form.getlist("section", int) or range(len(sections.of[form["table"]])):
        sections.settle(form["table"], number, settings)
    change_params(bench.root, before, sections.written)
    flash(str(on_workbench.saved()))
    return redirect("/check", 303)


@pages.post("/check/accept")
def accept() -> ResponseReturnValue:
    before, after = seen(), seen()
    owners = [after.setdefault("parts", {}).setdefault(part, {}) for part in request.form.getlist("part")]
    for owner in owners or [after]:
        owner["accept"] = list(dict.fromkeys([*listed(owner.get("accept")), request.form["code"]]))
    change_params(current().root, before, after)
    flash(str(on_workbench.saved()))
    return redirect("/check", 303)
