"""A setting as a field of a form: its name, documentation and choices, and its value as text and back."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args, get_origin

import yaml
from pydantic import BaseModel

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.language import SETTING, translated
from fleetlife._base.messages import Message, on_workbench
from fleetlife._base.wording import flow
from fleetlife._settings.load import models_in

Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Field:
    key: str  # with a dot for each level, as in `retire.hosts`
    about: str = ""
    default: str = ""
    choices: tuple[str, ...] = ()
    is_closed: bool = False  # nothing but the choices will do
    is_list: bool = False  # of names, which are typed with commas between them

    @classmethod
    def of(cls, model: type[BaseModel], key: str) -> "Field":
        *path, last = key.split(".")
        for step in path:
            model = next(models_in(model.model_fields[step].annotation))
        info = model.model_fields[last]
        kinds = [kind for kind in _alternatives(info.annotation) if kind is not type(None)]
        choices = [choice for kind in kinds for choice in _choices(kind)]
        has_default = isinstance(info.default, str | int | float)
        return cls(
            key,
            about=translated(" ".join((info.description or "").split())),
            default=str(info.default).lower()
            if isinstance(info.default, bool)
            else str(info.default) * has_default,
            choices=tuple(choices),
            is_closed=all(map(_choices, kinds)),
            is_list=all(get_origin(kind) is tuple and not any(models_in(kind)) for kind in kinds),
        )

    @property
    def label(self) -> str:
        return label_of(self.key)

    def shown(self, settings: dict[str, Any]) -> str:
        value: Any = settings
        for step in self.key.split("."):
            if not isinstance(value, dict) or step not in value:
                return ""
            value = value[step]
        if (
            self.is_list
            and isinstance(value, list)
            and all(isinstance(one, str) and "," not in one for one in value)
        ):
            return ", ".join(value) or "[]"
        return value if isinstance(value, str) else flow(value)

    def write(self, settings: dict[str, Any], text: str) -> None:
        """An empty field leaves the setting out. One that is as it was shown stays as it is written."""
        if (text := text.strip()) != self.shown(settings):
            _put(settings, self.key.split("."), [self._value(text)] if text else [])

    def _value(self, text: str) -> Any:
        if text == "null":
            return None
        if text[0] in "[{" and text not in ("{file}", "{sheet}"):
            try:
                return yaml.load(text, Loader=yaml.BaseLoader)
            except yaml.YAMLError:
                raise FleetlifeError(on_workbench.bad_brackets(text=text).message, setting=self.key) from None
        return [one.strip() for one in text.split(",") if one.strip()] if self.is_list else text


def label_of(key: str) -> str:
    return " ".join(translated(step, SETTING) for step in key.split(".")).replace("_", " ")


def _put(settings: dict[str, Any], steps: list[str], value: list[Any]) -> None:
    first, *rest = steps
    if rest:
        _put(inner := dict(settings.get(first) or {}), rest, value)
        value = [inner] if inner else []
    if value:
        settings[first] = value[0]
    else:
        settings.pop(first, None)


def _alternatives(annotation: Any) -> Iterator[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _alternatives(arguments[0])
    elif arguments and origin not in (Literal, tuple, dict):
        yield from (kind for one in arguments for kind in _alternatives(one))
    else:
        yield annotation


def _choices(kind: Any) -> list[str]:
    return (
        ["true", "false"]
        if kind is bool
        else list(map(str, get_args(kind)))
        if get_origin(kind) is Literal
        else []
    )


def problems(refusal: FleetlifeError) -> dict[str, str]:
    """Return what is wrong, by the dotted place of each setting; "" for what has none."""
    message = refusal.message
    each = (
        [Message(**one) for one in message.figures["each"]]
        if message.code == "on_names.one_under_another"
        else [message]
    )
    found: dict[str, str] = {}
    for one in each:
        is_placed = one.code == "on_settings.invalid"
        place, text = (
            (one.figures["setting"], one.worded_figures["problem"])
            if is_placed
            else (refusal.setting, str(one))
        )
        found.setdefault(place, text)
    return found
