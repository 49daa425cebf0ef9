"""Tells the encoding of text that is not plain UTF-8."""

import codecs
import re

from fleetlife._base.messages import on_files

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WESTERN_ALONE = {sign.encode("cp1252") for sign in "à²³º×Ø"}
CODE_PAGES = ("cp1251", "cp1252")


def marked_encoding(opening: bytes) -> str | None:
    """Return the encoding that a byte-order mark names, if there is one."""
    return next((name for mark, name in _MARKS.items() if opening.startswith(mark)), None)


def code_page(evidence: bytes, file: str) -> str:
    """Return the one of `CODE_PAGES` that the text is in."""
    as_utf8 = evidence.decode("utf-8", "replace")
    damaged = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) > 2 * damaged:
        raise on_files.mixed_encodings(file=file)
    # Cyrillic words have no plain letters in them; accented Latin letters stand among plain ones.
    words = re.findall(rb"[A-Za-z\xb2\xb3\xb9\xba\xbf-\xff]+", evidence)
    marked = [word for word in words if not word.isascii() and word not in _WESTERN_ALONE]
    cyrillic = sum(min(word) > 0x7F for word in marked)
    return "cp1251" if 2 * cyrillic > len(marked) else "cp1252"
