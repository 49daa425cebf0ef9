"""A workbench for the tests: as a real server, or as its application alone."""

import html
import os
import re
import subprocess
from contextlib import closing, contextmanager

import werkzeug.test

from fleetlife._workbench.bench import Bench
from fleetlife._workbench.server import application
from tests.projects import COMMAND

PORT = 8123  # nothing listens there: the application is called directly
ORIGIN = f"http://127.0.0.1:{PORT}"


@contextmanager
def server(folder, **environment):
    """Yield the address that `fleetlife open` prints."""
    command = [*COMMAND, "open", folder, "--no-browser"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | environment, cwd=folder.parent
    ) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.terminate()


class Client(werkzeug.test.Client):
    def open(self, address, **options):
        if not isinstance(address, str):  # a redirection that is being followed
            return super().open(address, **options)
        return super().open(address.removeprefix(ORIGIN), base_url=ORIGIN, **options)


class Tab:
    """As a browser that has been let in."""

    def __init__(self, guard):
        self.client = Client(guard)
        self.client.get(guard.address)

    def get(self, path):
        with self.client.get(path, follow_redirects=True) as answer:
            return html.unescape(answer.text)

    def version(self):
        return self.client.get("/version").json["version"]

    def post(self, path, version=None, **form):
        form["version"] = version or self.version()
        return self.client.post(path, data=form, headers={"Origin": ORIGIN})


@contextmanager
def guarded(folder):
    with closing(Bench(folder)) as bench:
        yield application(bench, PORT)
