"""Lets in only the browser that was given the token. Every request passes here before it is routed."""

import secrets
import threading
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug import Request, Response
from werkzeug.utils import redirect

from fleetlife._base.messages import on_workbench

LOOPBACK = "127.0.0.1"
_READING = ("GET", "HEAD")


class Guard:
    def __init__(self, app: WSGIApplication, port: int) -> None:
        self._app, self._host = app, f"{LOOPBACK}:{port}"
        self._token: str | None = secrets.token_urlsafe(32)
        self.address = f"http://{self._host}/?token={self._token}"
        # Cookies are shared between the ports of a host, so each workbench names its own.
        self._cookie, self._key = f"fleetlife-{port}", secrets.token_urlsafe(32)
        self._lock = threading.Lock()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        return self._answer(Request(environ, populate_request=False, shallow=True))(environ, start_response)

    def _answer(self, request: Request) -> WSGIApplication:
        # Another name for this address would be another site's, which a browser lets read the answer.
        if request.headers.get("Host") == self._host:
            is_known = _same(request.cookies.get(self._cookie), self._key)
            if request.method == "GET" and "token" in request.args:
                if self._spend(request.args["token"]) or is_known:
                    welcome = redirect("/", 303)
                    welcome.set_cookie(self._cookie, self._key, httponly=True, samesite="Strict")
                    return welcome
            elif is_known and (request.method in _READING or self._is_same_origin(request)):
                return self._app
        return Response(str(on_workbench.not_let_in()), 403, mimetype="text/plain")

    def _spend(self, token: str) -> bool:
        with self._lock:
            is_right = _same(token, self._token)
            self._token = None if is_right else self._token
        return is_right

    def _is_same_origin(self, request: Request) -> bool:
        site = request.headers.get("Sec-Fetch-Site", "same-origin")
        return request.headers.get("Origin") == f"http://{self._host}" and site == "same-origin"


def _same(given: str | None, secret: str | None) -> bool:
    return bool(given and secret and secrets.compare_digest(given.encode(), secret.encode()))
