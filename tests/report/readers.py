"""A reader of the report in Chromium or in Firefox, with the same few actions.

Playwright drives only its own build of Firefox, so the system's is driven over WebDriver BiDi.
"""

import base64
import io
import json
import re
import shutil
import subprocess
import time
import unicodedata
from contextlib import contextmanager, suppress
from itertools import count
from tempfile import TemporaryDirectory

import pytest
from pypdf import PdfReader
from websockets.sync.client import connect

from tests.browser import chromium

_SETTLED = "new Promise(done => setTimeout(() => requestAnimationFrame(() => done()), 50))"


class Reader:
    def open(self, file, view=""):
        self.goto("about:blank")
        self.goto(file.as_uri() + view)
        return self.settled()

    def settled(self):
        self.value(_SETTLED)
        return self

    def view(self, address):
        self.value(f"void (location.hash = {address!r})")
        return self.settled()

    def texts(self, selector):
        """Of the elements that are shown."""
        found = f"[...document.querySelectorAll({selector!r})].filter(one => one.checkVisibility())"
        return self.value(f"{found}.map(one => one.innerText ?? one.textContent)")

    def text(self, selector="main"):
        return " ".join(" ".join(self.texts(selector)).split())

    def printed(self):
        """The text of each page."""
        pages = (page.extract_text() for page in PdfReader(io.BytesIO(self.pdf())).pages)
        return [" ".join(unicodedata.normalize("NFKC", text).split()) for text in pages]


class _InChromium(Reader):
    def __init__(self, tab):
        self._tab = tab
        self.goto, self.value, self.back = tab.goto, tab.evaluate, tab.go_back

    def type(self, selector, text):
        self._tab.locator(selector).first.fill(text)

    def choose(self, selector, value):
        self._tab.focus(selector)
        self._tab.keyboard.type(self._tab.locator(f"{selector} option[value='{value}']").first.text_content())

    def follow(self, selector):
        with self._tab.expect_navigation():
            self._tab.locator(selector).first.click()

    def tab_back(self):
        self._tab.keyboard.press("Shift+Tab")

    def pdf(self):
        return self._tab.pdf(prefer_css_page_size=True)


class _InFirefox(Reader):
    _SHIFT, _TAB = "\ue008", "\ue004"

    def __init__(self, connection):
        self._connection, self._numbers = connection, count()
        self._send("session.new", capabilities={})
        self._tab = self._send("browsingContext.create", type="tab")["context"]
        self._in_tab("browsingContext.setViewport", viewport={"width": 1366, "height": 768})

    def _send(self, method, **params):
        self._connection.send(json.dumps({"id": next(self._numbers), "method": method, "params": params}))
        answer = json.loads(self._connection.recv(timeout=60))
        assert answer["type"] == "success", answer
        return answer["result"]

    def _in_tab(self, method, **params):
        return self._send(method, context=self._tab, **params)

    def _keys(self, text, held=""):
        keys = [(kind, key) for key in text for kind in ("keyDown", "keyUp")]
        keys = [*(("keyDown", key) for key in held), *keys, *(("keyUp", key) for key in held)]
        actions = [{"type": kind, "value": key} for kind, key in keys]
        self._in_tab("input.performActions", actions=[{"type": "key", "id": "keys", "actions": actions}])

    def goto(self, address):
        self._in_tab("browsingContext.navigate", url=address, wait="complete")

    def _leaving(self, move):
        """Wait until another document has loaded."""
        before = self.value("location.pathname")
        move()
        for _ in range(200):
            with suppress(AssertionError):
                if self.value("document.readyState == 'complete' && location.pathname") not in (
                    False,
                    before,
                ):
                    return
            time.sleep(0.05)
        raise TimeoutError(before)

    def back(self):
        self._leaving(lambda: self.value("history.back()"))

    def follow(self, selector):
        self._leaving(lambda: self.value(f"document.querySelector({selector!r}).click()"))

    def value(self, expression):
        script = f"Promise.resolve({expression}).then(value => JSON.stringify(value ?? null))"
        answer = self._send(
            "script.evaluate", expression=script, target={"context": self._tab}, awaitPromise=True
        )
        assert answer["type"] == "success", answer
        return json.loads(answer["result"]["value"])

    def type(self, selector, text):
        self.value(f"(field => (field.focus(), field.select()))(document.querySelector({selector!r}))")
        self._keys(text)

    def choose(self, selector, value):
        self.value(f"document.querySelector({selector!r}).focus()")
        self._keys(self.value(f"""document.querySelector("{selector} option[value='{value}']").text"""))

    def tab_back(self):
        self._keys(self._TAB, held=self._SHIFT)

    def pdf(self):
        return base64.b64decode(
            self._in_tab("browsingContext.print", page={"width": 21, "height": 29.7})["data"]
        )


@contextmanager
def in_chromium():
    with chromium() as browser:
        yield _InChromium(browser.new_page(viewport={"width": 1366, "height": 768}))


@contextmanager
def in_firefox():
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("Firefox is not on PATH")
    with TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [program, "--headless", "--offline", "--profile", profile, "--remote-debugging-port", "0"]
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        ) as process:
            try:
                address = next(found[0] for line in process.stderr if (found := re.search(r"ws://\S+", line)))
                with connect(f"{address}/session", max_size=None, proxy=None) as connection:
                    yield _InFirefox(connection)
            finally:
                process.terminate()
