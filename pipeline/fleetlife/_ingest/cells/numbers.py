"""Numbers as people write them: 1234.5, 1 234,5, 1.234,5, 1,234.5 and 1234:30."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._base.arrays import Bools, Floats
from fleetlife._ingest.cells.measures import measure
from fleetlife._ingest.cells.vocabulary import NO_VALUE

# A number, date or time, by its look alone.
FIGURE = re.compile(r"(?:[<>≤≥]=? ?)?[-+−]?[.,]?\d[\d\s.,:/'eE+TZ-]*")
_GAP = "[ '’\xa0\u2009\u202f]"
_MARKS = {"point": (".", ","), "comma": (",", ".")}  # the decimal mark, and the one between thousands
# Read with either mark, and a thousand times apart.
AMBIGUOUS = r"^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_CLOCK = (
    rf"^(?P<hours>[0-9]+|[1-9][0-9]{{0,2}}(?:(?:{_GAP}|[.,])[0-9]{{3}})+)"
    r":(?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9]))?$"
)


def _form(decimal: str) -> str:
    mark, thousands = map(re.escape, _MARKS[decimal])
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(({thousands}[0-9]{{3}})+|({_GAP}[0-9]{{3}})+)"
    return rf"^[-+−]?(({whole})({mark}[0-9]*)?|{mark}[0-9]+)([eE][-+]?[0-9]+)?$"


def flags(condition: pa.Array) -> Bools:
    return condition.fill_null(False).to_numpy(zero_copy_only=False)


def matching(cells: pa.Array, pattern: str) -> Bools:
    return flags(pc.match_substring_regex(cells, pattern))


def _floats(cells: pa.Array) -> Floats:
    return cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False, writable=True)


def unambiguous(number: float) -> str:
    """A stored number as text that reads the same under either decimal mark."""
    text = f"{number:.0f}" if number.is_integer() and abs(number) < 1e16 else repr(number)
    return text + "0e0" if re.match(AMBIGUOUS, text) else text


def has_no_value(cells: pa.Array) -> Bools:
    if not pa.types.is_string(cells.type):
        return cells.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)
    marked = pc.is_in(pc.utf8_lower(cells), pa.array(NO_VALUE))
    return pc.or_(marked, cells.is_null()).to_numpy(zero_copy_only=False)


def plain_numbers(cells: pa.Array) -> Floats | None:
    """The column as numbers, if every cell is one as a program writes it."""
    if pa.types.is_duration(cells.type):
        return cells.to_numpy(zero_copy_only=False) / np.timedelta64(1, "h")
    try:
        # Failing costs far more than succeeding, so a few cells go first.
        _floats(cells[:100])
        return _floats(cells)
    except pa.ArrowException:
        return None


def parse_numbers(cells: pa.Array, decimal: Callable[[], str], clock: bool = False) -> tuple[Floats, Bools]:
    """The values, and which cells are unreadable. `decimal` is asked only if a cell is ambiguous."""
    encoded = cells.cast(pa.string()).fill_null("-").dictionary_encode()
    texts = encoded.dictionary
    values = np.full(len(texts), np.nan)
    fits = {name: matching(texts, _form(name)) for name in _MARKS}
    if (ambiguous := matching(texts, AMBIGUOUS)).any():
        fits["comma" if decimal() == "point" else "point"] &= ~ambiguous
    for name, (mark, thousands) in _MARKS.items():
        digits = pc.replace_substring_regex(texts.filter(fits[name]), f"{_GAP}|[{thousands}]", "")
        values[fits[name]] = _floats(pc.replace_substring(pc.replace_substring(digits, mark, "."), "−", "-"))
    values[matching(texts, r"(?i)^\+?(inf|infinity|∞)$")] = np.inf
    if clock and (timed := matching(texts, _CLOCK)).any():
        digits = pc.replace_substring_regex(texts.filter(timed), "[^0-9:]", "")
        fields = pc.extract_regex(digits, _CLOCK).flatten()
        hours, minutes, seconds = (_floats(pc.utf8_lpad(field, 1, "0")) for field in fields)
        values[timed] = hours + (minutes * 60 + seconds) / 3600
    codes = encoded.indices.to_numpy()
    return values[codes], (np.isnan(values) & ~has_no_value(texts))[codes]


_DRESSED = (
    rf"^(?P<before>[<>≤≥]?)=?{_GAP}*(?P<figure>[-+−]?[.,]?[0-9](?:(?:[0-9.,:]|{_GAP})*[0-9])?(?:[eE][-+]?[0-9]+)?)"
    rf"{_GAP}*(?P<unit>[^0-9+]*?){_GAP}*(?P<after>\+?)$"
)


def undressed(cells: pa.Array) -> tuple[pa.Array, pa.Array, pa.Array]:
    """Cells such as <0.01, 500+ and 1 250 h as three columns: figures, < or >, and units of measure."""
    encoded = cells.cast(pa.string()).fill_null("").dictionary_encode()
    found = pc.extract_regex(encoded.dictionary, _DRESSED)
    before, figure, unit, after = (field.fill_null("") for field in found.flatten())
    known = pa.array([one for one in unit.unique().to_pylist() if not one or measure(one)], pa.string())
    fits = pc.and_(found.is_valid(), pc.is_in(unit, known))
    below, above = matching(before, "[<≤]"), matching(before, "[>≥]") | matching(after, r"\+")
    marks = pa.array(np.select([below, above], ["<", ">"], ""), pa.string())
    figures = pc.if_else(fits, figure, pc.if_else(pc.equal(encoded.dictionary, ""), None, encoded.dictionary))
    marks, units = (pc.if_else(fits, column, "").take(encoded.indices) for column in (marks, unit))
    return figures.take(encoded.indices), marks, units


def bare(cells: pa.Array) -> pa.Array:
    return undressed(cells)[0] if pa.types.is_string(cells.type) else cells


def rising_figures(cells: list[str]) -> list[Floats]:
    """Return the cells as numbers or NaN, once for each decimal mark. Prefer the readings that rise."""
    figures = bare(pa.array(cells, pa.string()))
    point, comma = (
        parse_numbers(figures, mark, clock=True)[0] for mark in (lambda: "point", lambda: "comma")
    )
    either = [point] if np.array_equal(point, comma, equal_nan=True) else [point, comma]
    return [one for one in either if (np.diff(one[np.isfinite(one)]) > 0).all()] or either


def decimal_evidence(cells: pa.Array) -> set[str]:
    """The decimal marks that some cell of a column can only be read with."""
    if not pa.types.is_string(cells.type):
        return set()
    texts = bare(cells.unique())
    point, comma = matching(texts, _form("point")), matching(texts, _form("comma"))
    return {name for name, only in (("point", point & ~comma), ("comma", comma & ~point)) if only.any()}


def thousands_evidence(cells: pa.Array) -> set[str]:
    """Return the decimal marks that 950 beside 1,200 suggests: with decimals, it would be 950,000 or 1,2."""
    if not matching(cells, r"^[1-9][0-9]{0,2}$").any() or matching(cells, r"^[0-9]{4,}$").any():
        return set()
    return {name for name, (_, mark) in _MARKS.items() if matching(cells, rf"[{mark}][0-9]{{2}}0$").any()}


def like_thousands(cells: pa.Array, values: Floats) -> str | None:
    """A cell such as 1.573 that is read as a decimal, if the column is of whole hundreds otherwise."""
    if not pa.types.is_string(cells.type) or not 100 <= np.fmax.reduce(values, initial=0) < 1000:
        return None
    pointed = flags(pc.match_substring(cells, "."))
    whole = values[~pointed & (values > 0)]
    if not (pointed.any() and len(whole)) or not np.median(whole) > 10 * np.median(values[pointed]):
        return None
    return cells.filter(pointed)[0].as_py() if matching(cells.filter(pointed), AMBIGUOUS).all() else None
