"""A message as a value: a code and figures. It becomes a sentence only when it is shown or written."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from fleetlife._base.messages.templates import Wording, fill

# By code. Importing the package fills it.
WORDINGS: dict[str, Wording] = {
    "": "",
    "sentences": "{each}",
    "verbatim": "{text}",
    "about": "{subject}: {text}",
}

_JOINERS = ("", "sentences", "about", "on_names.one_under_another")  # these say nothing of their own


@dataclass(frozen=True)
class Message:
    """The figures are in JSON's types, so a message equals itself after it has been stored."""

    code: str
    figures: dict[str, Any]

    def __str__(self) -> str:
        return fill(WORDINGS[self.code], self.worded_figures)

    def __bool__(self) -> bool:
        return bool(self.code)

    def __hash__(self) -> int:
        return hash(self.packed)

    @property
    def worded_figures(self) -> dict[str, Any]:
        """The figures, with any message among them as its sentence."""
        return {name: _worded(figure) for name, figure in self.figures.items()}

    @property
    def packed(self) -> str:
        """One line of text, for a cell of a table. Lines that are joined are one message after another."""
        if self.code == "sentences":
            return "\n".join(Message(**one).packed for one in self.figures["each"])
        return json.dumps([self.code, self.figures], ensure_ascii=False) if self else ""

    @property
    def codes(self) -> list[str]:
        """Its code and those of the messages within it, in order."""
        inner = [code for figure in self.figures.values() for one in _within(figure) for code in one.codes]
        return inner if self.code in _JOINERS else [self.code, *inner]


NOTHING = Message("", {})


def sentences(*messages: Message) -> Message:
    """Return the messages as one paragraph, without those that are empty."""
    said = [one for one in messages if one]
    return Message("sentences", {"each": plain(said)}) if len(said) > 1 else next(iter(said), NOTHING)


def verbatim(text: str) -> Message:
    """Return a message for text that is not fleetlife's own, such as a library's error."""
    return Message("verbatim", {"text": text}) if text else NOTHING


def about(subject: Message | str, message: Message) -> Message:
    """Return the message under the name of the file, parameter or group that it concerns."""
    return Message("about", plain({"subject": subject, "text": message})) if subject else message


def unpacked(cell: str) -> Message:
    return sentences(*(Message(*json.loads(line)) for line in cell.split("\n") if line))


def worded(cells: Iterable[str]) -> list[str]:
    """Return a column of packed messages as sentences."""
    word = lru_cache(None)(lambda cell: str(unpacked(cell)))
    return [word(cell) for cell in cells]


def plain(figure: Any) -> Any:
    """Return a figure in JSON's types."""
    if isinstance(figure, Message):
        return {"code": figure.code, "figures": figure.figures}
    if isinstance(figure, dict):
        return {str(key): plain(value) for key, value in figure.items()}
    if isinstance(figure, list | tuple):
        return [plain(value) for value in figure]
    if hasattr(figure, "tolist"):
        return plain(figure.tolist())
    return figure if figure is None or isinstance(figure, str | int | float) else str(figure)


def _is_message(figure: Any) -> bool:
    return isinstance(figure, dict) and figure.keys() == {"code", "figures"} and figure["code"] in WORDINGS


def _worded(figure: Any) -> Any:
    if isinstance(figure, list):
        return [_worded(one) for one in figure]
    return str(Message(**figure)) if _is_message(figure) else figure


def _within(figure: Any) -> list[Message]:
    return [Message(**one) for one in (figure if isinstance(figure, list) else [figure]) if _is_message(one)]
