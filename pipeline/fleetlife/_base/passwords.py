"""Keeps the password of a database's address out of all that is shown or written."""

import re
from urllib.parse import unquote

HIDDEN = "***"
# A password may itself hold an @, so it runs to the last one.
_AFTER_USER = re.compile(r"(?s)(:/+[^:/@]*:)(.*)(?=@)")
_AS_OPTION = re.compile(r"(?i)((?:password|passwd|pwd|secret|token|odbc_connect)\s*(?:=|%3D)\s*)([^&]*)")


def without_password(text: str) -> str:
    for place in (_AS_OPTION, _AFTER_USER):
        text = place.sub(rf"\1{HIDDEN}", text)
    return text


def without_password_of(address: str, text: str) -> str:
    """For a driver's message. It may quote a piece of a password that it took for the host or the port."""
    passwords = [found[2] for place in (_AS_OPTION, _AFTER_USER) for found in place.finditer(address)]
    forms = {form for one in passwords for form in (one, unquote(one))}
    pieces = {piece for form in forms for piece in re.split(r"[@:/?#;=\s]", form)}
    for secret in sorted((forms | pieces) - {""}, key=len, reverse=True):
        text = re.sub(rf"(?i)(?<!\w){re.escape(secret)}(?!\w)", HIDDEN, text)
    return text
