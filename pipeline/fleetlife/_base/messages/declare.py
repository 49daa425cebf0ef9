"""How the modules of this package declare a message. The name that it is bound to gives its code."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.language import _
from fleetlife._base.messages.finding import CATALOGUE, Answer, Finding, Kind
from fleetlife._base.messages.message import WORDINGS, Message, plain
from fleetlife._base.messages.templates import Wording, by, when

__all__ = ["Answer", "_", "assumption", "by", "doubt", "error", "info", "reason", "warning", "when"]


@dataclass
class _Declared:
    wording: Wording
    code: str = ""


class _Reason(_Declared):
    def __call__(self, **figures: Any) -> Message:
        return Message(self.code, plain(figures))


@dataclass
class _Error(_Declared):
    setting: str = ""

    def __call__(self, **figures: Any) -> FleetlifeError:
        message = Message(self.code, plain(figures))
        return FleetlifeError(message, setting=self.setting.format_map(message.figures))


@dataclass(kw_only=True)
class _Finding(_Declared):
    kind: Kind

    def __call__(self, **figures: Any) -> Finding:
        return Finding(self.code, plain(figures))


def reason(*wording: Wording) -> _Reason:
    """Why a figure, a date or a row's fate is as it is."""
    return _Reason(wording)


def error(*wording: Wording, setting: str = "") -> _Error:
    """A refusal, with its cause and its cure. `setting` is the one that it concerns, and may have fields."""
    return _Error(wording, setting=setting)


def warning(*wording: Wording, advice: str) -> _Finding:
    """A reason to distrust a figure."""
    return _Finding(wording, kind=Kind("warning", advice))


def doubt(*wording: Wording, advice: str, answers: Callable[..., list[Answer]] = lambda **_: []) -> _Finding:
    """A warning that the data may have been misread. `answers` takes the figures, and `init` offers them."""
    return _Finding(wording, kind=Kind("warning", advice, answers))


def assumption(*wording: Wording, advice: str) -> _Finding:
    """A guess, default or fallback that a figure rests on."""
    return _Finding(wording, kind=Kind("assumption", advice))


def info(*wording: Wording, advice: str) -> _Finding:
    """Anything else worth knowing."""
    return _Finding(wording, kind=Kind("info", advice))


def register(module: ModuleType) -> None:
    """A finding's code is public, and is its bare name. Any other code starts with that of its module."""
    for name, declared in vars(module).items():
        if isinstance(declared, _Declared) and not declared.code:
            declared.code = f"{module.__name__.rpartition('.')[2]}.{name}"
            if isinstance(declared, _Finding):
                declared.code, CATALOGUE[name] = name, declared.kind
            assert declared.code not in WORDINGS, declared.code
            WORDINGS[declared.code] = declared.wording
