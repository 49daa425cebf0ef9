"""Numbers and names as they stand in sentences."""

import json
import math
import re
from collections.abc import Sequence


def figure(value: float, digits: int = 3) -> str:
    """`value` to a few significant digits, with thousands separators: 12,300 or 0.0456."""
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, decimals):,.{max(decimals, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def rounded_down(value: float, digits: int = 3) -> float:
    """For a lower bound or a deadline, which must never be rounded up."""
    if not 0 < value < math.inf:
        return value
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return math.floor(value / step + 1e-9) * step


def amount(value: float, age_unit: str | None, digits: int = 3) -> str:
    """An operating time with its unit, where the unit is known."""
    return f"{figure(value, digits)} {age_unit or ''}".rstrip()


def percent(share: float, digits: int = 3) -> str:
    return f"{figure(100 * share, digits)}%"


def counted(number: float, noun: str, plural: str | None = None) -> str:
    return f"{number:,.0f} {noun if number == 1 else plural or noun + 's'}"


def some(names: Sequence[str], most: int = 3) -> str:
    """A list that stays short: a, b, c and 12 more."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def quoted(names: Sequence[object], most: int = 8) -> str:
    """The first few of the user's names or cells, for a sentence."""
    return some([f"'{name!s:.60}'" for name in names], most)


_MODEL_NAMES = {
    "weibull": "Weibull",
    "weibayes": "Weibayes (assumed Weibull shape)",
    "dn": "inverse Gaussian (DN)",
    "dm": "Birnbaum–Saunders (DM)",
    "bathtub": "bathtub (two Weibull causes)",
    "weak_share": "Weibull with a weak share",
    "mixture": "two-population Weibull",
    "random_slope": "straight line",
    "wiener": "Wiener process",
    "power": "power law",
    "paris": "Paris law",
    "level_curve": "learnt curve by level",
    "age_curve": "learnt curve by age",
}


def model_name(code: str) -> str:
    """A life distribution or a wear model, by the name that the field knows it by."""
    return _MODEL_NAMES.get(code, code.replace("_", " "))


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
