"""Units of measure: which words are ones, and which of them can be converted."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from fleetlife._ingest.cells.vocabulary import AGE_UNITS, OTHER_MEASURES, SI_SYMBOLS, plain

_DAY = 86_400
_SCALES = {
    "s": {
        "seconds": 1, "minutes": 60, "hours": 3600, "kilohours": 3.6e6, "days": _DAY, "weeks": 7 * _DAY,
        "months": 365.25 / 12 * _DAY, "years": 365.25 * _DAY,
    },
    "m": {
        "km": 1e3, "thousand km": 1e6, "miles": 1609.344, "kilomiles": 1_609_344, "in": 0.0254,
        "inch": 0.0254, "inches": 0.0254, "ft": 0.3048, "micron": 1e-6, "microns": 1e-6,
    },
    "cycles": {"cycles": 1, "kilocycles": 1e3, "megacycles": 1e6},
}  # fmt: skip
_PREFIXES = {
    "": 1, "p": 1e-12, "n": 1e-9, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "c": 1e-2, "h": 1e2, "k": 1e3, "K": 1e3,
    "M": 1e6, "G": 1e9, "п": 1e-12, "н": 1e-9, "мк": 1e-6, "м": 1e-3, "с": 1e-2, "к": 1e3, "М": 1e6, "Г": 1e9,
}  # fmt: skip
CALENDAR_UNITS = ("days", "weeks", "months", "years")


class Measure(NamedTuple):
    kind: str  # the same for units that convert to each other
    scale: float


@lru_cache(maxsize=4096)
def measure(text: str) -> Measure | None:
    """Return None for a word that is no known unit. Letter case tells milli from mega."""
    text = unicodedata.normalize("NFKC", text).strip(" [().]")
    for prefix, scale in _PREFIXES.items():
        symbol = text.removeprefix(prefix)
        if text.startswith(prefix) and (
            base := SI_SYMBOLS.get(symbol if len(symbol) < 3 else symbol.lower())
        ):
            return Measure(base, scale)
    name = AGE_UNITS.get(plain(text), text.lower())
    for kind, scales in _SCALES.items():
        if name in scales:
            return Measure(kind, scales[name])
    if "/" in text:
        over, under = map(measure, text.split("/", 1))
        return Measure(f"{over.kind}/{under.kind}", over.scale / under.scale) if over and under else None
    known = name if name in AGE_UNITS.values() else OTHER_MEASURES.get(re.sub(r"\s", "", name))
    return Measure(known, 1) if known else None


def age_unit_named(unit: str) -> str:
    """h and hrs are hours. An unknown word stays as it is."""
    return AGE_UNITS.get(plain(unit), unit)


def factor(unit: str, target: str) -> float | None:
    """Return the factor from `unit` to `target`, or None if they do not convert."""
    one, other = measure(unit), measure(target)
    if unit.casefold() == target.casefold():
        # Between mV and MV, the likelier difference is a typist's.
        return 1.0 if one == other or not (one and other) else None
    return one.scale / other.scale if one and other and one.kind == other.kind else None
