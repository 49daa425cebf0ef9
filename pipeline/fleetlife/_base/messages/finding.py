"""A finding: a message that the report lists, with a level and advice."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from fleetlife._base.language import _
from fleetlife._base.messages.message import Message, about
from fleetlife._base.messages.templates import fill, phrase
from fleetlife._base.wording import some

Level = Literal["warning", "assumption", "info"]


class Answer(NamedTuple):
    """One way to settle a doubt."""

    meaning: Message
    settings: dict[str, Any]  # of the file's section under `inputs`


class Kind(NamedTuple):
    level: Level
    advice: str
    answers: Callable[..., list[Answer]] | None = None  # of the figures; only a doubt has this


CATALOGUE: dict[str, Kind] = {}


@dataclass(frozen=True)
class Finding(Message):
    part: str = ""  # none for the fleet as a whole
    subject: Message | str = ""  # the file, measured parameter or system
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
        return str(self.message)

    @property
    def message(self) -> Message:
        """As a plain message, with its subject, to stand within another."""
        return about(self.subject, Message(self.code, self.figures))

    def __str__(self) -> str:
        return self.text

    @property
    def labelled(self) -> str:
        return Shared(self, []).labelled

    def about(self, subject: Message | str) -> "Finding":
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
        label = _("Warning: {text}") if self.finding.level == "warning" else _("Note: {text}")
        return fill(label, {"text": str(self)})


def shared(findings: Iterable[Finding]) -> list[Shared]:
    """Findings that read alike, once each."""
    groups: dict[tuple[str, str, bool], Shared] = {}
    for finding in _once_for_each_part(findings):
        group = groups.setdefault((finding.code, finding.text, finding.accepted), Shared(finding, []))
        if finding.part and group.parts[-1:] != [finding.part]:
            group.parts.append(finding.part)
    return list(groups.values())


def _once_for_each_part(findings: Iterable[Finding]) -> Iterator[Finding]:
    """A warning on several of a part's parameters is given for the first, and names the others."""
    alike = defaultdict(list)
    for place, one in enumerate(findings):
        is_of_a_parameter = one.part and one.subject and one.level == "warning" and not one.is_doubt
        alike[(one.code, one.part, one.accepted) if is_of_a_parameter else place].append(one)
    for first, *others in alike.values():
        names = dict.fromkeys(one.subject for one in others if one.subject != first.subject)
        yield _Likewise(**vars(first), others=tuple(map(str, names))) if names else first
        yield from (one for one in others if one.subject == first.subject)


@dataclass(frozen=True)
class _Likewise(Finding):
    others: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return phrase("{first} The like holds for {names:some 6}.", first=self.message, names=self.others)

    __hash__ = Finding.__hash__
