"""The Jinja environment: everything that a user wrote is escaped, and a misspelt name is an error."""

import html
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from jinja2 import (
    ChoiceLoader,
    Environment,
    FileSystemBytecodeCache,
    PackageLoader,
    PrefixLoader,
    StrictUndefined,
    pass_context,
)
from jinja2.bccache import Bucket
from markupsafe import Markup, escape

from fleetlife import __version__
from fleetlife._base.cache import library_versions
from fleetlife._base.language import language, translated
from fleetlife._base.messages import on_limits
from fleetlife._base.messages.templates import with_figures
from fleetlife._base.wording import some
from fleetlife._report.addresses import host_address, unit_address
from fleetlife._report.formats import FORMATS, MISSING, far_beyond, known

# A character that overrides the direction of writing would reverse the figures after a name, so it is shown
# as the replacement character: in text, in the page's data and in its links alike.
_OVERRIDES = (
    (re.compile(r"[\u202a-\u202e\u2066-\u2069]"), "\ufffd"),
    (re.compile(r"\\u20(?:2[a-e]|6[6-9])"), r"\\ufffd"),
    (re.compile(r"%E2%(?:80%A[A-E]|81%A[6-9])"), "%EF%BF%BD"),
)


_MARKUP = (
    (re.compile(r"`([^`]+)`"), r"<code>\1</code>"),
    (re.compile(r"\*\*(.+?)\*\*"), r"<b>\1</b>"),
    (re.compile(r"\[([^]]+)\]\(([^)]+)\)"), r'<a href="\2">\1</a>'),
)
_IN_A_SCRIPT = re.compile(r'\b_\("([^"]+)"')


def _worded(template: str, /, **figures: Any) -> Markup:
    """A template's `_`. Its sentence may have `code`, **bold** and [links](#address); its figures may not."""
    text = html.escape(translated(template), quote=False)
    for mark, element in _MARKUP:
        text = mark.sub(element, text)
    return Markup(
        with_figures(
            text, figures, lambda value, shown: shown if isinstance(value, Markup) else str(escape(shown))
        )
    )


def words_of_script(script: str) -> dict[str, str]:
    """Return the translations of what a script marks with its own `_`."""
    return {text: words for text in _IN_A_SCRIPT.findall(script) if (words := translated(text)) != text}


class _Compiled(FileSystemBytecodeCache):
    """Compiling the templates takes a second, so they are kept in the user's own temporary folder."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def _compiled() -> _Compiled | None:
    try:
        return _Compiled(pattern=f"fleetlife-{__version__}-jinja{library_versions()['jinja2']}-%s.cache")
    except (OSError, RuntimeError):
        return None


def _at_each_use(format_: Callable[..., str]) -> Callable[..., str]:
    """Jinja would work out a plain filter of a constant once, in the language that it compiled it under."""
    return pass_context(lambda _, *given, **named: format_(*given, **named))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=ChoiceLoader(
            [
                PackageLoader("fleetlife._report"),
                PrefixLoader({"workbench": PackageLoader("fleetlife", "_workbench/templates")}),
            ]
        ),
        bytecode_cache=_compiled(),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"_": _worded, "language": language, "words_of_script": words_of_script}
    wording = FORMATS | {"translated": translated}
    environment.filters |= {name: _at_each_use(one) for name, one in wording.items()}
    environment.filters["rows"] = lambda frame: frame.to_dict("records")
    environment.tests |= {"known": known, "far_beyond": far_beyond}
    environment.globals |= {"formats": FORMATS, "missing": MISSING, "some": some}
    environment.globals |= {"unit_address": unit_address, "host_address": host_address}
    environment.globals["limit_named"] = lambda counter, since: on_limits.counter(name=counter, since=since)
    environment.globals["worded_formats"] = ("text", "words", "model", "basis", "unit", "formula")
    return environment


def render(template: str, **values: Any) -> str:
    text = _environment().get_template(template).render(values)
    for override, shown in _OVERRIDES:
        text = override.sub(shown, text)
    return text
