"""Figures as the page shows them: three digits at most, and a dash for what cannot be had."""

import math
import re
from collections.abc import Callable
from datetime import date
from typing import Any

import pandas as pd
from jinja2 import Undefined
from markupsafe import Markup, escape

from fleetlife._base.language import language
from fleetlife._base.messages import Message
from fleetlife._base.messages.templates import phrase
from fleetlife._base.wording import (
    count,
    digits_beside,
    figure,
    model_name,
    percent,
    rounded_down,
    term,
    unit_name,
)

MISSING = "–"
_MOST_OLDEST_AGES = 30  # a judgement of when a life says more of the formula than of the part


def known(value: Any) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    # Asking an undefined name for its truth raises.
    return not (
        value is None or value is pd.NaT or (isinstance(value, str | Message | Undefined) and not value)
    )


def far_beyond(life: Any, oldest_age: Any) -> bool:
    """Whether a life figure is so many times the oldest observed age that to print it would mislead."""
    return known(life) and known(oldest_age) and life > _MOST_OLDEST_AGES * oldest_age


def number(value: Any, digits: int = 3) -> str:
    return figure(value, digits) if known(value) else MISSING


def signed(value: Any) -> str:
    """A difference."""
    return ("+" if known(value) and value > 0 else "") + number(value).replace("-", "−")


def bound(value: Any) -> str:
    """The end of an interval, which the data may leave open."""
    return number(value) if known(value) else phrase("open")


def at_least(value: Any, beside: float | None = None) -> str:
    """`beside` is a request, which it must not seem to fall short of if it does not."""
    if not known(value):
        return MISSING
    digits = digits_beside(value, beside, down=True)
    return figure(rounded_down(value, digits), digits)


def at_most(value: Any, beside: float | None = None) -> str:
    return figure(value, digits_beside(value, beside)) if known(value) else MISSING


def whole(value: Any) -> str:
    return count(value) if known(value) else MISSING


def with_unit(figure: str, age_unit: str | None) -> str:
    return figure if figure == MISSING else f"{figure} {unit_name(age_unit)}".rstrip()


def in_unit(heading: str, age_unit: str | None) -> str:
    return f"{heading} ({unit_name(age_unit)})" if age_unit else heading


def age(value: Any) -> str:
    """A logged age is a fact, not an estimate, so it keeps its whole hours."""
    return whole(value) if known(value) and 1000 <= abs(value) < 1e9 else number(value, 4)


def chance(value: Any) -> str:
    if not known(value):
        return MISSING
    if 0 < value < 0.001:
        return f"<{percent(0.001)}"
    return ">99%" if 0.99 < value < 1 else percent(value, 2)


def day(value: Any) -> str:
    """Of a date, or of a day or a month in ISO's form."""
    return (
        language().day(value if isinstance(value, str) else f"{value:%Y-%m-%d}") if known(value) else MISSING
    )


def month_name(value: date) -> str:
    return language().month(value)


def words(code: Any) -> str:
    return term(code) if known(code) else MISSING


def sentence_case(text: Any) -> str:
    return str(text)[:1].upper() + str(text)[1:]


def model(code: Any) -> str:
    return model_name(code) if known(code) else MISSING


def basis(text: Any) -> str:
    """A model, or a parameter with its model, as in `leakage (wiener)` or `dn wear`."""
    if found := re.fullmatch(r"(?s)(.*) \((\w+)\)", text or ""):
        readings = phrase("readings of {parameter}", parameter=found[1])
        return readings if found[2] == "limit" else f"{readings}, {model_name(found[2])}"
    if found := re.fullmatch(r"(\w+) (wear|life)", text or ""):
        is_wear = found[2] == "wear"
        return (
            phrase("{law:model} wear", law=found[1]) if is_wear else phrase("{law:model} life", law=found[1])
        )
    return model(text)


def wear_models(wear: Any) -> str:
    return (
        "; ".join(f"{one.name}: {model_name(one.model)}" for one in wear.parameters if one.model)
        if wear
        else ""
    )


def sort_key(value: Any) -> str:
    """What the page's script sorts a cell by; empty sorts last."""
    if not known(value):
        return ""
    return f"{value:%Y%m%d}" if isinstance(value, pd.Timestamp) else f"{value:.7g}"


def text(value: Any) -> str:
    return str(value) if known(value) else MISSING


def plain(value: Any) -> str:
    """A number that is a name, such as a row's."""
    return str(value)


def tenths(value: Any) -> str:
    return language().number(f"{abs(value):,.1f}") if known(value) else MISSING


def p_value(value: Any) -> str:
    return f"<{figure(0.001)}" if known(value) and value < 0.001 else number(value, 2)


def risk(value: Any) -> str:
    """A small rate or probability, which must not round to nothing."""
    if not known(value) or not 0 < value < 0.001:
        return number(value, 2)
    return language().number(f"{value:.1e}".replace(".0e", "e").replace("e-0", "e-"))


def _percent_down(share: Any, decimals: int) -> str:
    if not known(share):
        return MISSING
    steps = 10 ** (decimals + 2)
    return language().number(f"{math.floor(share * steps) / steps:.{decimals}%}")


def availability(value: Any) -> str:
    return _percent_down(value, 2)


def lasting(share: Any) -> str:
    """Rounded down, so that no figure below gamma is shown as gamma."""
    return _percent_down(share, 1)


def yes_no(value: Any) -> str:
    return phrase("yes") if value else phrase("no")


def prose(sentence: Any) -> Markup:
    """A sentence in which `settings` are set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(sentence or ""))))


FORMATS: dict[str, Callable[..., str]] = {
    each.__name__: each
    for each in (
        age, at_least, at_most, availability, basis, bound, chance, day, in_unit, lasting, model, month_name,
        number, p_value, percent, plain, prose, risk, sentence_case, signed, sort_key, wear_models, tenths,
        text, unit_name, whole, with_unit, words, yes_no,
    )
}  # fmt: skip
