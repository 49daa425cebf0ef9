"""Numbers and names as they stand in sentences."""

import json
import math
import re
from collections.abc import Sequence

from fleetlife._base.language import TERM, UNIT, _, language, translated

_BETWEEN_TERMS = re.compile(r"(, |; | and |: |–| \(|\)$)")


def term(code: object) -> str:
    """A code in words, or several in a row, as in `new failures and usage`. A name stays as it is."""
    text = str(code).replace("_", " ")
    if (whole := translated(text, TERM)) != text:
        return whole
    pieces = _BETWEEN_TERMS.split(text)
    return "".join(translated(_(" and ")) if one == " and " else translated(one, TERM) for one in pieces)


def unit_name(age_unit: str | None) -> str:
    """As it stands after a number."""
    return translated(age_unit or "", UNIT)


def count(number: float) -> str:
    return language().number(f"{number:,.0f}")


def figure(value: float, digits: int = 3) -> str:
    """`value` to a few significant digits, with thousands separators: 12,300 or 0.0456."""
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        return language().number(f"{value:.{digits}g}")
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, decimals):,.{max(decimals, 0)}f}"
    return language().number(text.rstrip("0").rstrip(".") if "." in text else text)


def rounded_down(value: float, digits: int = 3) -> float:
    """For a lower bound or a deadline, which must never be rounded up."""
    if not 0 < value < math.inf:
        return value
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return math.floor(value / step + 1e-9) * step


def digits_beside(value: float, other: float | None, down: bool = False) -> int:
    """Three, or as many more as keep a rounded figure on its own side of one that it is compared with."""

    def keeps_its_side(digits: int) -> bool:
        shown = rounded_down(value, digits) if down else float(f"{value:.{digits}g}")
        return other is None or (shown < other) == (value < other)

    return next(filter(keeps_its_side, range(3, 10)), 10)


def amount(value: float, age_unit: str | None, digits: int = 3) -> str:
    """An operating time with its unit, where the unit is known."""
    written, unit = figure(value, digits), unit_name(age_unit)
    return f"{written} {unit.removesuffix('s') if written == '1' and len(unit) > 3 else unit}".rstrip()


def percent(share: float, digits: int = 3) -> str:
    return f"{figure(100 * share, digits)}%"


def counted(number: float, noun: str, plural: str | None = None) -> str:
    return f"{number:,.0f} {noun if number == 1 else plural or noun + 's'}"


def some(names: Sequence[str], most: int = 3) -> str:
    """A list that stays short: a, b, c and 12 more."""
    return _listed(", ".join(map(str, names[:most])), len(names) - most, _("{first} and {more} more"))


def cited(places: Sequence[str], most: int = 3) -> str:
    """The same for entries that have commas in them."""
    return _listed("; ".join(places[:most]), len(places) - most, _("{first}; and {more} more"))


def _listed(first: str, more: int, template: str) -> str:
    return translated(template).format(first=first, more=count(more)) if more > 0 else first


def quoted(names: Sequence[object], most: int = 8) -> str:
    """The first few of the user's names or cells, for a sentence."""
    return some([f"'{name!s:.60}'" for name in names], most)


_MODEL_NAMES = {
    "weibull": _("Weibull"),
    "weibayes": _("Weibayes (assumed Weibull shape)"),
    "dn": _("inverse Gaussian (DN)"),
    "dm": _("Birnbaum–Saunders (DM)"),
    "bathtub": _("bathtub (two Weibull causes)"),
    "weak_share": _("Weibull with a weak share"),
    "mixture": _("two-population Weibull"),
    "random_slope": _("straight line"),
    "wiener": _("Wiener process"),
    "power": _("power law"),
    "paris": _("Paris law"),
    "level_curve": _("learnt curve by level"),
    "age_curve": _("learnt curve by age"),
    "exponential": _("exponential"),
    "lognormal": _("lognormal"),
    "gamma": _("gamma"),
    "truncated_normal": _("truncated normal"),
    "gamma_process": _("gamma process"),
    "health index": _("health index"),
}


def model_name(code: str) -> str:
    """A life distribution or a wear model, by the name that the field knows it by."""
    return translated(_MODEL_NAMES.get(code, code.replace("_", " ")))


def setting(**keys: object) -> str:
    """Settings as a line of params.yaml that can be copied as it stands."""
    return f"`{flow(keys)[1:-1]}`"


def flow(value: object) -> str:
    """As YAML on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{flow(key)}: {flow(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(flow, value))}]"
    is_plain = (
        isinstance(value, str)
        and re.fullmatch(r"\w([\w ./()%°*-]*[\w.)%*])?", value)
        and value.lower() != "null"
        and not re.match(r"\d{4}-\d\d?-\d", value)  # DVC fails on a date that is not in quotes
    )
    return str(value) if is_plain else json.dumps(value, ensure_ascii=False)
