"""Starts a run and shows its progress, and then the reports."""

from datetime import date
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, abort, redirect, send_from_directory
from flask.typing import ResponseReturnValue

from fleetlife._workbench.bench import current, page

pages = Blueprint("reports", __name__)
# A report carries its own styles and script, and needs nothing else.
_OF_A_REPORT = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:; "
    "form-action 'none'; frame-ancestors 'self'"
)


@pages.post("/run")
def start() -> ResponseReturnValue:
    current().job.start()
    return redirect("/run", 303)


@pages.post("/run/cancel")
def cancel() -> ResponseReturnValue:
    current().job.cancel()
    return redirect("/run", 303)


@pages.get("/run")
def progress() -> ResponseReturnValue:
    state = current().job.state
    if not state["running"] and "issued" in state:
        return redirect(f"/reports/{state['issued']}")
    return page("run.html", state=dict(state))


@pages.get("/run/state")
def state() -> dict[str, Any]:
    return {key: value for key, value in current().job.state.copy().items() if key != "error"}


@pages.get("/reports")
def newest() -> ResponseReturnValue:
    folder = current().archive.newest(date.max)
    return redirect(f"/reports/{folder.name}") if folder else page("report.html", name=None, names=[])


@pages.get("/reports/<name>")
def report(name: str) -> str:
    names = [one.name for one in reversed(current().archive.issued())]
    return page("report.html", name=_issued(name).name, names=names)


@pages.get("/reports/<name>/<path:file>")
def report_file(name: str, file: str) -> Response:
    response = send_from_directory(_issued(name), file, as_attachment=not file.endswith(".html"))
    response.headers["Content-Security-Policy"] = _OF_A_REPORT
    return response


def _issued(name: str) -> Path:
    return next((one for one in current().archive.issued() if one.name == name), None) or abort(404)
