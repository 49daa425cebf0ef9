"""The language in which things are worded: its catalogue, its plurals, and its numbers and dates."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path
from typing import Literal

Code = Literal["en", "uk"]
ENGLISH: Code = "en"
NAMES: dict[Code, str] = {"en": "English", "uk": "Українська"}
CATALOGUES = Path(__file__).with_name("catalogues")  # a gettext file for each other language
# What a short message is. The same English word may need another translation as each.
TERM, UNIT, SETTING, COLUMN, SHEET = "term", "unit", "setting", "column", "sheet"

_ISO = re.compile(r"(\d{4})-(\d\d)(?:-(\d\d))?")


class Language:
    """English, as the source has it, with ISO dates."""

    code: str = ENGLISH
    texts = NullTranslations()
    day_pattern = "y-MM-dd"

    def plural_form(self, number: float) -> int:
        return int(number != 1)

    def number(self, written: str) -> str:
        """Return a number that is written as 1,234.5 with the language's own marks."""
        return written

    def day(self, iso: str) -> str:
        """Of a day or a month. Any other text stays as it is."""
        return iso

    def month(self, day: date) -> str:
        return f"{day:%b}"


class _Translated(Language):
    def __init__(self, code: str) -> None:
        from babel import Locale, numbers
        from babel.messages import mofile, pofile

        self.code, self._locale, compiled = code, Locale.parse(code), io.BytesIO()
        with (CATALOGUES / f"{code}.po").open("rb") as source:
            mofile.write_mo(compiled, pofile.read_po(source))
        self.texts = GNUTranslations(io.BytesIO(compiled.getvalue()))
        self._marks = {ord(","): numbers.get_group_symbol(code), ord("."): numbers.get_decimal_symbol(code)}
        self.day_pattern = self._locale.datetime_skeletons["yMd"].pattern

    def plural_form(self, number: float) -> int:
        return int(self.texts.plural(round(number)))  # type: ignore[attr-defined]

    def number(self, written: str) -> str:
        return written.translate(self._marks)

    def day(self, iso: str) -> str:
        if not (found := _ISO.fullmatch(iso)):
            return iso
        pattern = self._locale.datetime_skeletons["yMd" if found[3] else "yM"]
        return str(pattern.apply(date(*(int(one or 1) for one in found.groups())), self._locale))

    def month(self, day: date) -> str:
        return str(self._locale.months["stand-alone"]["abbreviated"][day.month])


_SPOKEN = ContextVar("language", default=ENGLISH)


@cache
def _loaded(code: str) -> Language:
    return Language() if code == ENGLISH else _Translated(code)


def language() -> Language:
    return _loaded(_SPOKEN.get())


@contextmanager
def speaking(code: Code) -> Iterator[None]:
    before = _SPOKEN.set(code)
    try:
        yield
    finally:
        _SPOKEN.reset(before)


def _(template: str) -> str:
    """Mark a template for gettext. It is translated when it is filled in."""
    return template


def translated(text: str, kind: str = "") -> str:
    texts = language().texts
    return text and (texts.pgettext(kind, text) if kind else texts.gettext(text))
