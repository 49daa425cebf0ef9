"""Signs the newest report's requests, and withdraws what was signed."""

from collections import defaultdict
from datetime import date
from typing import Any

from flask import Blueprint, flash, redirect, request
from flask.typing import ResponseReturnValue

from fleetlife._assess.verdict.watch import in_words
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_settings, on_workbench
from fleetlife._project import signing
from fleetlife._project.decisions_file import read_decisions
from fleetlife._project.last_run import DECISIONS_FILE
from fleetlife._project.run import open_project, project_settings
from fleetlife._report.decisions import sheet_in
from fleetlife._report.issued import provenance_of
from fleetlife._results.outputs.words import SIGNED
from fleetlife._workbench.bench import current, page

pages = Blueprint("decisions", __name__)


@pages.get("/decisions")
def decisions(**values: Any) -> str:
    bench, requests = current(), defaultdict(list)
    newest, kept = bench.archive.newest(date.max), read_decisions(bench.root / DECISIONS_FILE)
    for row in bench.latest("verdicts"):
        if row["verdict"] != SIGNED:
            requests[row["subject"]].append(row)
    return page(
        "decisions.html",
        report=newest and newest.name,
        is_outdated=bool(newest) and _is_outdated(),
        requests=requests,
        sheets={name: sheet_in(newest, name) for name in requests if newest},
        kept=kept,
        states={row["number"]: row for row in bench.latest("decisions")},
        in_words=in_words,
        typed=request.form,
        **{"error": None} | values,
    )


def _is_outdated() -> bool:
    bench = current()
    newest, settings = bench.archive.newest(date.max), project_settings(bench.root)
    return bool(
        newest and provenance_of(newest)["settings"] != settings.model_dump(mode="json", exclude_unset=True)
    )


@pages.post("/decisions")
def decide() -> ResponseReturnValue:
    bench, form = current(), request.form
    try:
        signature = signing.Signature(
            form["by"],
            _day(form.get("date", "")),
            *(form.get(key, "") for key in ("reference", "conditions", "reason")),
        )
        with open_project(bench.root, project_settings(bench.root)) as project:
            if "number" in form:
                ended = signing.withdraw(project, form["subject"], signature, int(form["number"]))
                flash(str(on_workbench.withdrawn(numbers=[one.withdraws for one in ended])))
            else:
                stage = form.get("extent") == "stage"
                for entry in signing.sign(project, form["subject"], signature, stage, form["report"]):
                    flash(f"{entry.subject}: {in_words(entry)}")
    except FleetlifeError as refusal:
        return decisions(error=refusal), 422
    bench.job.start()
    return redirect("/run", 303)


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise on_settings.not_a_date() from None
