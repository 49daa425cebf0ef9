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

A translation gives as many forms of a plural as its language has. It may also add one of these to a field:

    {code:term}  in words      {unit:unit}  as after a number      {day:date}  as the language writes it

A number after the format's name changes the digits, or the most names that are listed: `{x:figure 2}`.
Whatever stands in backticks is for params.yaml, and so keeps its English numbers.
"""

from collections.abc import Callable, Iterator, Mapping, Sized
from contextlib import nullcontext
from dataclasses import dataclass
from string import Formatter
from types import SimpleNamespace
from typing import Any, TypeAlias

from fleetlife._base import wording
from fleetlife._base.language import ENGLISH, _, language, speaking, translated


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
    return with_figures(translated(words), figures)


def phrase(template: str, /, **figures: Any) -> str:
    """Word a text that is shown at once, and so needs no code."""
    return fill(template, figures)


def templates_of(words: Wording) -> Iterator[str]:
    if isinstance(words, str):
        yield words
    else:
        for one in words if isinstance(words, tuple) else words.cases.values():
            yield from templates_of(one)


_FORMATS: dict[str, Callable[..., str]] = {
    "count": wording.count,
    "term": lambda codes: ", ".join(map(wording.term, codes if isinstance(codes, list) else [codes])),
    "unit": wording.unit_name,
    "date": lambda day: language().day(str(day)),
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


_PARSER = Formatter()


def with_figures(
    template: str, figures: Mapping[str, Any], shown: Callable[[Any, str], str] = lambda _, text: text
) -> str:
    """`shown` is given each figure and its text, which it may escape."""
    if "{" not in template:
        return template
    text, is_code = "", False
    for literal, name, spec, conversion in _PARSER.parse(template):
        # An abbreviation's point also ends its sentence.
        text += literal.removeprefix(".") if text.endswith(".") and language().code != ENGLISH else literal
        is_code ^= literal.count("`") % 2 == 1
        if name is not None:
            value = _PARSER.convert_field(_PARSER.get_field(name, (), figures)[0], conversion)
            with speaking(ENGLISH) if is_code else nullcontext():
                text += shown(value, _formatted(value, spec or "", figures))
    return text


def _formatted(value: Any, spec: str, figures: Mapping[str, Any]) -> str:
    if "|" in spec:
        number, forms = len(value) if isinstance(value, Sized) else value, spec.split("|")
        form = forms[min(language().plural_form(number), len(forms) - 1)]
        return with_figures(form.replace("#", wording.count(number)), figures)
    name, *numbers = spec.split() or [""]
    if name in ("amount", "least"):
        # 2,230 must not be said to cover the 2,235 requested.
        digits = int(*numbers) or wording.digits_beside(value, figures.get("requested"), name == "least")
        value = wording.rounded_down(value, digits) if name == "least" else value
        return wording.amount(value, figures.get("age_unit"), digits)
    if name in _FORMATS:
        return _FORMATS[name](value, *map(int, numbers))
    if isinstance(value, list):
        return " ".join(map(str, value))
    return (
        language().number(format(value, spec)) if spec and not isinstance(value, str) else format(value, spec)
    )
