"""A finding as a value, and how the catalogue declares one."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, ParamSpec

from fleetlife._base.wording import some

# A `warning` is a reason to distrust a figure. An `assumption` is a guess, default or fallback that a figure
# rests on. `info` is anything else worth knowing.
Level = Literal["warning", "assumption", "info"]
Figures = ParamSpec("Figures")


class Answer(NamedTuple):
    """One way to settle a doubt."""

    meaning: str
    settings: dict[str, Any]  # of the file's section under `inputs`


class Kind(NamedTuple):
    level: Level
    wording: Callable[..., str]  # of the finding's figures
    advice: str
    answers: Callable[..., list[Answer]] | None = None  # of the figures; only a doubt has this


CATALOGUE: dict[str, Kind] = {}


@dataclass(frozen=True)
class Finding:
    code: str
    figures: dict[str, Any]
    part: str = ""  # none for the fleet as a whole
    subject: str = ""  # the file, measured parameter or system
    accepted: bool = False

    @property
    def level(self) -> Level:
        return CATALOGUE[self.code].level

    @property
    def units(self) -> list[str]:
        """The serial numbers, where it concerns particular units."""
        return list(self.figures.get("serials", ()))

    @property
    def is_open_warning(self) -> bool:
        return self.level == "warning" and not self.accepted

    @property
    def is_doubt(self) -> bool:
        """A warning that the data may have been misread. While it is open, no extension is granted."""
        return CATALOGUE[self.code].answers is not None

    @property
    def answers(self) -> list[Answer]:
        answers = CATALOGUE[self.code].answers
        return answers(**self.figures) if answers else []

    @property
    def text(self) -> str:
        """Without the part's name, so that the same sentence can be shown once for many parts."""
        sentence = CATALOGUE[self.code].wording(**self.figures)
        return f"{self.subject}: {sentence}" if self.subject else sentence

    @property
    def labelled(self) -> str:
        return Shared(self, []).labelled

    def about(self, subject: str) -> "Finding":
        return replace(self, subject=subject)

    def of_part(self, part: str) -> "Finding":
        return replace(self, part=part)

    def __hash__(self) -> int:
        return hash((self.code, self.part, self.subject))


class Shared(NamedTuple):
    """A finding, and every part of which it was made."""

    finding: Finding
    parts: list[str]

    def __str__(self) -> str:
        """A warning carries its code, by which it can be looked up and accepted."""
        code = f" [{self.finding.code}]" if self.finding.level == "warning" else ""
        return (
            f"{some(self.parts)}: {self.finding.text}{code}" if self.parts else f"{self.finding.text}{code}"
        )

    @property
    def labelled(self) -> str:
        return f"{'Warning' if self.finding.level == 'warning' else 'Note'}: {self}"


def shared(findings: Iterable[Finding]) -> list[Shared]:
    """Findings that read alike, once each."""
    groups: dict[tuple[str, str, bool], Shared] = {}
    for finding in findings:
        group = groups.setdefault((finding.code, finding.text, finding.accepted), Shared(finding, []))
        if finding.part and group.parts[-1:] != [finding.part]:
            group.parts.append(finding.part)
    return list(groups.values())


def _declared(level: Level, wording: Callable[Figures, str]) -> Callable[Figures, Finding]:
    """The function's name is the code, its arguments the figures, and its docstring says what to do."""
    code, signature = wording.__name__, inspect.signature(wording)
    assert code not in CATALOGUE, code
    CATALOGUE[code] = Kind(level, wording, " ".join((wording.__doc__ or "").split()))

    def make(*args: Figures.args, **kwargs: Figures.kwargs) -> Finding:
        return Finding(code, _plain(signature.bind(*args, **kwargs).arguments))

    return make


def warning(wording: Callable[Figures, str]) -> Callable[Figures, Finding]:
    return _declared("warning", wording)


def doubt(
    answers: Callable[..., list[Answer]] = lambda **figures: [],
) -> Callable[[Callable[Figures, str]], Callable[Figures, Finding]]:
    def declare(wording: Callable[Figures, str]) -> Callable[Figures, Finding]:
        make = warning(wording)
        CATALOGUE[wording.__name__] = CATALOGUE[wording.__name__]._replace(answers=answers)
        return make

    return declare


def assumption(wording: Callable[Figures, str]) -> Callable[Figures, Finding]:
    return _declared("assumption", wording)


def info(wording: Callable[Figures, str]) -> Callable[Figures, Finding]:
    return _declared("info", wording)


def _plain(figure: Any) -> Any:
    """In JSON's types, so that a finding equals itself after it has been stored."""
    if isinstance(figure, dict):
        return {str(key): _plain(value) for key, value in figure.items()}
    if isinstance(figure, list | tuple):
        return [_plain(value) for value in figure]
    return figure.tolist() if hasattr(figure, "tolist") else figure
