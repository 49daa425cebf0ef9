"""Expects an error by its code and figures, at whatever depth of its message they stand."""

from contextlib import contextmanager
from unittest import mock

from fleetlife._base.messages import Message
from fleetlife._cli import app
from tests.command import fleetlife
from tests.support import refused


def all_figures(message):
    """Return the figures of a message and of those within it. Of two with one name, the outer counts."""
    found = {}
    for figure in message.figures.values():
        for one in figure if isinstance(figure, list) else [figure]:
            if isinstance(one, dict) and one.keys() == {"code", "figures"}:
                found = all_figures(Message(**one)) | found
    return found | message.figures


@contextmanager
def refused_with(code, figures):
    with refused(code) as caught:
        yield caught
    found = {"setting": caught.value.setting} | all_figures(caught.value.message)
    assert {name: found.get(name) for name in figures} == figures


def command_refused(arguments, code, **figures):
    """Run a command that must print this error and exit with 2."""
    with mock.patch.object(app, "app", _Recording(app.app)) as recording:
        outcome = fleetlife(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    with refused_with(code, figures):
        raise recording.error
    assert f"Error: {recording.error}" in outcome.err
    return outcome


class _Recording:
    def __init__(self, command):
        self.command = command
        self.error = None

    def __call__(self, **options):
        try:
            self.command(**options)
        except Exception as error:
            self.error = error
            raise
