"""How a sentence is written down, and how its figures are filled in.

A template is a whole sentence, marked with `_` for gettext. A field may have one of Python's formats, or:

    {n:count}                 12,300                {names:some}      a, b, c and 12 more
    {x:figure}                3 significant digits  {names:quoted}    'a', 'b' and so on, up to eight
    {x:percent}               90%                   {places:cited}    a; b; c; and 12 more
    {x:amount}                with the `age_unit`   {names:all}       a, b, c, d
    {x:least}                 that, rounded down    {names:both}      a and b
    {code:model}              inverse Gaussian (DN) {value:yaml}      as in params.yaml
    {names:settings}          `a` and `b`           {messages:lines}  one under another
    {n:# unit|# units}        by number, or by the length of a list. `#` is the number

A number after the format's name changes the digits, or the most names that are listed: `{x:figure 2}`.
"""

from collections.abc import Callable, Iterator, Mapping, Sized
from dataclasses import dataclass
from string import Formatter
from types import SimpleNamespace
from typing import Any, TypeAlias

from fleetlife._base import wording
from fleetlife._base.wording import _, translated


@dataclass(frozen=True)
class Choice:
    key: str | Callable[[Any], object]  # a figure's name, or a function of all figures as attributes
    cases: "Mapping[Any, Wording]"


# A template, several that follow one another, or a choice between them.
Wording: TypeAlias = "str | Choice | tuple[Wording, ...]"


def by(figure: str, **cases: Wording) -> Choice:
    """Choose the wording that a figure's value names."""
    return Choice(figure, cases)


def when(test: str | Callable[[Any], object], then: Wording, otherwise: Wording = "") -> Choice:
    """Choose by whether a figure, or a function of the figures, is true."""
    return Choice(test, {True: then, False: otherwise})


def fill(words: Wording, figures: Mapping[str, Any]) -> str:
    if isinstance(words, tuple):
        return " ".join(filter(None, (fill(one, figures) for one in words)))
    if isinstance(words, Choice):
        value = figures[words.key] if isinstance(words.key, str) else words.key(SimpleNamespace(**figures))
        return fill(words.cases[bool(value) if True in words.cases else value], figures)
    return _Fields(figures.get("age_unit")).vformat(translated(words), (), figures) if words else ""


def templates_of(words: Wording) -> Iterator[str]:
    if isinstance(words, str):
        yield words
    else:
        for one in words if isinstance(words, tuple) else words.cases.values():
            yield from templates_of(one)


_FORMATS: dict[str, Callable[..., str]] = {
    "count": lambda number: f"{number:,.0f}",
    "figure": wording.figure,
    "percent": wording.percent,
    "model": wording.model_name,
    "yaml": wording.flow,
    "some": wording.some,
    "quoted": wording.quoted,
    "cited": wording.cited,
    "all": lambda names: ", ".join(map(str, names)),
    "lines": lambda messages: "\n".join(messages),
    "settings": lambda names: translated(_(" and ")).join(f"`{name}`" for name in names),
    "both": lambda names: translated(_(" and ")).join(map(str, names)),
}


class _Fields(Formatter):
    def __init__(self, age_unit: str | None) -> None:
        self.age_unit = age_unit

    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" in format_spec:
            number = len(value) if isinstance(value, Sized) else value
            one, several = format_spec.split("|")
            return (one if number == 1 else several).replace("#", f"{number:,.0f}")
        name, *numbers = format_spec.split() or [""]
        if name in ("amount", "least"):
            value = wording.rounded_down(value) if name == "least" else value
            return wording.amount(value, self.age_unit, *map(int, numbers))
        if name in _FORMATS:
            return _FORMATS[name](value, *map(int, numbers))
        return " ".join(map(str, value)) if isinstance(value, list) else format(value, format_spec)
