"""The workbench's application, and the server that offers it on this machine alone."""

import secrets
import socket
import traceback
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask, Response, request
from waitress.server import create_server
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from fleetlife._base.errors import DEBUG_VARIABLE, FleetlifeError
from fleetlife._base.language import speaking
from fleetlife._base.messages import on_commands, on_folders, on_workbench
from fleetlife._workbench.bench import Bench, page
from fleetlife._workbench.guard import LOOPBACK, Guard
from fleetlife._workbench.pages import check, decisions, files, reports, settings, tables, trials

_MOST_PARTS = 100_000  # files in one drop, or cells in one table
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'self'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def application(bench: Bench, port: int) -> Guard:
    app = Flask(__name__)
    app.extensions["bench"] = bench
    app.config.update(
        SECRET_KEY=secrets.token_bytes(32),
        SESSION_COOKIE_NAME=f"fleetlife-notices-{port}",
        SESSION_COOKIE_SAMESITE="Strict",
        MAX_CONTENT_LENGTH=files.MOST_BYTES,
        MAX_FORM_MEMORY_SIZE=files.MOST_BYTES,
        MAX_FORM_PARTS=_MOST_PARTS,
    )
    for module in (files, tables, check, settings, reports, trials, decisions):
        app.register_blueprint(module.pages)
    app.register_error_handler(Exception, _error_page)
    app.after_request(_with_headers)

    def in_its_language(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with speaking(bench.language):
            return app(environ, start_response)

    return Guard(in_its_language, port)


def _with_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response


def _error_page(error: Exception) -> tuple[str, int]:
    """Nothing ends in a bare page of the server's."""
    status = 400
    if isinstance(error, RequestEntityTooLarge):
        error, status = on_workbench.too_large(megabytes=files.MOST_BYTES // 10**6), 413
    elif isinstance(error, HTTPException):
        error, status = on_workbench.no_such_page(), int(error.code or 404)
    elif isinstance(error, OSError):
        error = on_folders.system_refused(file=error.filename or request.path, cause=error.strerror or error)
    elif not isinstance(error, FleetlifeError):
        traceback.print_exception(error)
        fault = on_commands.fault(error=f"{type(error).__name__}: {error}", variable=DEBUG_VARIABLE)
        error, status = FleetlifeError(str(fault)), 500
    return page("error.html", error=error), status


def serve(root: Path, port: int, announce: Callable[[str], None]) -> None:
    """Runs until it is interrupted. `announce` is given the address, with its token."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise on_workbench.port_taken(port=port, cause=error.strerror) from None
    with listener, closing(Bench(root.resolve())) as bench:
        guard = application(bench, listener.getsockname()[1])
        # A little over the application's own limit, whose message says what to do.
        server = create_server(
            guard, sockets=[listener], threads=8, max_request_body_size=2 * files.MOST_BYTES
        )
        announce(guard.address)
        server.run()
