"""The start: a choice of the examples, and new files or a database."""

import re
import secrets
import shutil
from pathlib import Path, PurePosixPath

from flask import Blueprint, Response, abort, flash, redirect, request
from flask.typing import ResponseReturnValue

from fleetlife._base.language import NAMES
from fleetlife._base.messages import on_workbench
from fleetlife._project import new_files
from fleetlife._project.last_run import PARAMS_FILE
from fleetlife._project.params_file import change_params
from fleetlife._project.scaffold import EXAMPLES, create_project
from fleetlife._project.sections import KINDS, Sections
from fleetlife._report.rendering import render
from fleetlife._workbench.bench import current, page

MOST_BYTES = 500 * 10**6  # in one drop
pages = Blueprint("files", __name__)


@pages.get("/")
def start() -> ResponseReturnValue:
    bench = current()
    if not bench.is_project:
        return page("start.html", most_bytes=MOST_BYTES, kinds=KINDS)
    return redirect("/run" if bench.job.state["running"] else "/files")


@pages.get("/report.css")
def report_style() -> Response:
    return Response(render("style.css"), mimetype="text/css")


@pages.get("/version")
def version() -> dict[str, str]:
    return {"version": current().version()}


@pages.post("/language")
def choose_language() -> ResponseReturnValue:
    if not (chosen := [code for code in NAMES if code == request.form["language"]]):
        abort(404)
    current().set_language(*chosen)
    step = request.form.get("back", "")
    return redirect(step if re.fullmatch(r"/(files|check|try|decisions|settings/\w+)", step) else "/", 303)


@pages.post("/example")
def example() -> ResponseReturnValue:
    bench = current()
    if (name := request.form["name"]) not in EXAMPLES:
        abort(404)
    with bench.reading(), bench.keeping_language():
        create_project(bench.root, name)
    bench.job.start()
    return redirect("/run", 303)


@pages.post("/drop")
def drop() -> ResponseReturnValue:
    """The files wait outside the project until it is known that they replace nothing unasked."""
    bench, batch = current(), secrets.token_hex(8)
    named = [
        (new_files.safe_path(one.filename), one) for one in request.files.getlist("files") if one.filename
    ]
    if not named:
        raise on_workbench.nothing_dropped()
    for number, (name, upload) in enumerate(named):
        # Each has a folder of its own, since two may have one name.
        path = bench.scratch(f"drops/{batch}/{number}") / name
        path.parent.mkdir(parents=True, exist_ok=True)
        upload.save(path)
    with bench.reading():
        if not (clashes := new_files.clashing(moves := _moves(batch))):
            _take_in(batch, moves, replace=False)
    address = f"/drop/{batch}" if clashes else "/files"
    return (
        {"next": address} if request.accept_mimetypes.best == "application/json" else redirect(address, 303)
    )


@pages.get("/drop/<batch>")
def ask(batch: str) -> str:
    bench = current()
    with bench.reading():
        names = [one.relative_to(bench.root).as_posix() for one in new_files.clashing(_moves(batch))]
    return page("clash.html", names=names, batch=batch)


@pages.post("/drop/<batch>")
def answer(batch: str) -> ResponseReturnValue:
    bench, choice = current(), request.form["choice"]
    with bench.reading():
        moves = _moves(batch)
        if choice == "cancel":
            shutil.rmtree(bench.scratch("drops") / batch)
            return redirect("/files", 303)
        _take_in(batch, moves, replace=choice == "replace")
    if "run" in request.form:
        bench.job.start()
    return redirect("/run" if "run" in request.form else "/files", 303)


def _moves(batch: str) -> dict[Path, Path]:
    bench = current()
    if not (batch.isalnum() and (folder := bench.scratch("drops") / batch).is_dir()):
        raise on_workbench.drop_expired()
    arrived = {
        path: PurePosixPath(*path.relative_to(folder).parts[1:])
        for path in sorted(folder.rglob("*"))
        if path.is_file()
    }
    return new_files.destinations(bench.root, arrived)


def _take_in(batch: str, moves: dict[Path, Path], replace: bool) -> None:
    bench = current()
    with bench.keeping_language():
        taken = new_files.take_in(bench.root, moves, replace)
    shutil.rmtree(bench.scratch("drops") / batch)
    flash(str(on_workbench.files_taken(new=taken, same=len(moves) - taken)))


@pages.post("/database")
def database() -> ResponseReturnValue:
    bench, form = current(), request.form
    if (kind := form["kind"]) not in KINDS:
        abort(404)
    if not (bench.root / PARAMS_FILE).exists():
        with bench.keeping_language():
            create_project(bench.root)
    address, written = form["address"].strip(), bench.written()
    sections = Sections(written, bench.root)
    sections.of[kind].append(
        {"sql": {"url_env" if address.isidentifier() else "url": address, "query": form["query"]}}
    )
    change_params(bench.root, written, sections.written)
    return redirect(f"/files#{kind}-{len(sections.of[kind]) - 1}", 303)
