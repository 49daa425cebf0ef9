"""What a header says of its column: which roles it may have, and the unit attached to it."""

import re
from functools import lru_cache

from fleetlife.ingest._vocabulary import (
    AGE_UNITS,
    HEADERS,
    NOT_AGES_ALONE,
    NOT_SINCE_NEW,
    VAGUE_HEADERS,
    plain,
)

OWN_NAME, CLEAR, VAGUE, NO_MATCH = 3, 2, 1, 0
_UNIT_IN_HEADER = {"tsn": "hours", "ttsn": "hours", "csn": "cycles"}
_RUSSIAN_AGE = re.compile("наработка|возраст|время|налет|длительность")


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str]:
    """The name and what is attached to it, both plain: "TSN, h" gives ("tsn", "h")."""
    if attached := re.fullmatch(r"([^,(\[]+)[,(\[](.*)", header, re.DOTALL):
        return plain(attached[1]), plain(attached[2])
    last_word = re.fullmatch(r"(.+?)(?:[\s_/]+in)?[\s_/]+([^\W_]+)\.?", header, re.IGNORECASE)
    if last_word and plain(last_word[2]) in AGE_UNITS:
        return plain(last_word[1]), plain(last_word[2])
    return plain(header), ""


def words_of(header: str) -> list[str]:
    return [plain(word) for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", header) if word]


@lru_cache(maxsize=4096)
def match(header: str, role: str) -> int:
    """How surely `header` names `role`."""
    name, attached = split_header(header)
    if role == "age" and attached and attached not in AGE_UNITS and NOT_SINCE_NEW & set(words_of(header)):
        return NO_MATCH
    # "Failure hours" is an age, whatever its first word would be alone.
    bare_unit = attached in AGE_UNITS and not re.search(r"[,(\[]", header)
    aged = role in ("age", "entry_age", "last_good_age", "lower", "upper")
    names = {plain(header)} if bare_unit and not aged else {name, plain(header)}
    if plain(role) in names:
        return OWN_NAME
    if names & HEADERS[role]:
        return CLEAR
    if role == "age" and name in AGE_UNITS and name not in NOT_AGES_ALONE:
        return CLEAR
    return VAGUE if names & VAGUE_HEADERS.get(role, frozenset()) else NO_MATCH


def roles_named(headers: list[str]) -> set[str]:
    return {role for header in headers if header for role in HEADERS if match(header, role)}


def age_unit(header: str) -> str | None:
    name, attached = split_header(header)
    # "год" is an hour in Ukrainian and a year in Russian.
    if attached == "год" and _RUSSIAN_AGE.match(name):
        return None
    if attached:
        return AGE_UNITS.get(attached)
    if name in NOT_AGES_ALONE:
        return None
    words = [AGE_UNITS[word] for word in words_of(header) if word in AGE_UNITS]
    return AGE_UNITS.get(name) or _UNIT_IN_HEADER.get(name) or next(iter(words), None)
