"""Reads params.yaml and turns what is wrong in it into one clear refusal."""

import re
import reprlib
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError

from fleetlife._base.encodings import code_page, marked_encoding
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import NOTHING, Message, on_checks, on_names, on_settings
from fleetlife._base.messages.on_names import one_per_line
from fleetlife._base.passwords import HIDDEN, without_password
from fleetlife._settings.base import AUTO_FORMS
from fleetlife._settings.inputs import FORMS
from fleetlife._settings.project import Settings

Model = TypeVar("Model", bound=BaseModel)


# These limit the time and memory that a file can take. They are far above real use.
MAX_BYTES, MAX_DEPTH, MAX_VALUES = 5_000_000, 20, 1_000_000
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}($|[Tt ][0-9]+:)")

# The one in C is ten times as fast, where PyYAML was built with it.
_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _RepeatedKey(yaml.MarkedYAMLError):
    """Its `problem` is the key."""


class _TextLoader(_SafeLoader):
    """Refuses a repeated key, and keeps all but null as typed: to YAML, 0123 is 83 and NO is false."""

    yaml_implicit_resolvers: ClassVar = {
        start: [(tag, form) for tag, form in resolvers if tag.endswith((":null", ":merge"))]
        for start, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != "tag:yaml.org,2002:merge":
                if key.value in seen:
                    raise _RepeatedKey(problem=key.value, problem_mark=key.start_mark)
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


class _Loader(_TextLoader):
    """2.0e+3 may be a count, which as text it could not."""

    yaml_implicit_resolvers = _TextLoader.yaml_implicit_resolvers | {
        None: [("tag:yaml.org,2002:float", re.compile(r"[0-9]\.[0-9]*[eE][-+][0-9]+$"))]
    }


def read_yaml(path: Path) -> Any:
    return parse_yaml(yaml_text(path), path)


def yaml_text(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise on_settings.unreadable(file=path, cause=error.strerror) from None
    if len(raw) > MAX_BYTES:
        raise on_settings.too_large(file=path, megabytes=MAX_BYTES // 10**6)
    try:
        return raw.decode(marked_encoding(raw) or "utf-8")
    except UnicodeDecodeError:
        return raw.decode(code_page(raw, str(path)), "replace")


def parse_yaml(text: str, path: Path, all_text: bool = False) -> Any:
    try:
        _check_size(text, path)
        return yaml.load(text, Loader=_TextLoader if all_text else _Loader)
    except (yaml.YAMLError, ValueError) as error:
        raise _yaml_refusal(error, text, path) from None


def _yaml_refusal(error: Exception, text: str, path: Path) -> FleetlifeError:
    if not (isinstance(error, yaml.MarkedYAMLError) and (mark := error.problem_mark)):
        return on_settings.not_yaml(file=path, cause=error)
    if isinstance(error, _RepeatedKey):
        return on_settings.repeated_key(file=path, row=mark.line + 1, key=error.problem)
    if text[mark.index :].startswith("\t"):
        return on_settings.tab(file=path, row=mark.line + 1)
    return on_settings.bad_yaml(file=path, row=mark.line + 1, cause=error.problem)


def beyond_dvc(path: Path) -> Message:
    """Return why DVC cannot read a file that `read_yaml` can, or nothing."""
    try:
        text = path.read_bytes().decode("utf-8-sig")
    except UnicodeDecodeError:
        return on_checks.not_utf8()
    for event in yaml.parse(text, Loader=_SafeLoader):
        if isinstance(event, yaml.ScalarEvent) and event.implicit[0] and _DATE.match(event.value):
            return on_checks.date_unquoted(date=event.value)
    return NOTHING


def _check_size(text: str, path: Path) -> None:
    """Refuse before anything is built: a few aliases can stand for millions of values, or for themselves."""
    values = 0
    anchors: dict[str | None, tuple[int, int]] = {}  # the values and the depth that each stands for
    opened: list[list[Any]] = []  # for each open collection: anchor, values before it, depth
    for event in yaml.parse(text, Loader=_SafeLoader):
        size = depth = 0
        if isinstance(event, yaml.AliasEvent):
            size, depth = anchors.get(event.anchor, (1, 0))
        elif isinstance(event, yaml.NodeEvent):
            size = 1
            anchors[event.anchor] = (1, 0)
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append([event.anchor, values, 0])
            anchors[event.anchor] = (1, MAX_DEPTH)
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, inner = opened.pop()
            depth = inner + 1
            anchors[anchor] = (values - before, depth)
        values += size
        if opened:
            opened[-1][2] = max(opened[-1][2], depth)
        mark: Any = event.start_mark
        if values > MAX_VALUES:
            raise on_settings.too_many_values(file=path, row=mark.line + 1, most=MAX_VALUES)
        if len(opened) + depth > MAX_DEPTH:
            raise on_settings.too_deep(file=path, row=mark.line + 1, most=MAX_DEPTH)


def load_settings(path: Path) -> Settings:
    return parse(Settings, read_yaml(path) or {}, source=path.name)


def parse(model: type[Model], values: Any, source: str = "") -> Model:
    """Return `values` as `model`, or refuse with every problem. `source` is their file or function."""
    try:
        return model.model_validate(_without_empty_keys(values))
    except ValidationError as error:
        raise one_per_line([_refusal(model, problem, source) for problem in error.errors()]) from None


def _without_empty_keys(values: Any) -> Any:
    """A top-level key with nothing under it, such as `parts:` above commented lines, is not set."""
    if isinstance(values, Mapping):
        return {key: value for key, value in values.items() if value is not None}
    return values


def _refusal(model: type[BaseModel], problem: Mapping[str, Any], source: str) -> FleetlifeError:
    place = [str(step) for step in problem["loc"] if not _names_an_alternative(step)]
    if problem["type"] == "extra_forbidden":
        key = place.pop()
        cause = on_settings.unknown_key(
            key=without_password(key), cure=on_names.suggestion(key, _keys_at(model, place))
        )
        found = ""
    else:
        cause = _cause(problem["type"], problem.get("ctx", {})) or FleetlifeError(
            problem["msg"].rstrip(".") + "."
        )
        found = _shown(problem["input"])
    return on_settings.invalid(
        source=source,
        place=".".join(place),
        setting=".".join(filter(None, [*place, cause.setting])),
        problem=cause.message,
        found=found,
    )


def _names_an_alternative(step: str | int) -> bool:
    """Whether a step of pydantic's place is one of the forms that a setting may take, and not a key."""
    return step in (*FORMS, *AUTO_FORMS) or str(step).startswith(("literal[", "dict[", "tuple[", "function-"))


def _cause(kind: str, context: Mapping[str, Any]) -> FleetlifeError | None:
    """Return fleetlife's own error for one of pydantic's kinds of error, if it has one."""
    expected = kind.partition("_")[0]
    if kind == "value_error" and isinstance(own := context["error"].args[0], FleetlifeError):
        return own
    if kind.startswith(("greater_than", "less_than")):
        ((bound, limit),) = context.items()
        return on_settings.out_of_range(bound=bound, limit=limit)
    if expected in ("model", "dict", "tuple", "string", "bool", "int", "float", "finite"):
        return on_settings.wrong_type(expected=expected)
    if kind == "literal_error":
        return on_settings.not_a_choice(choices=re.split(", | or ", context["expected"].replace("'", "")))
    if kind == "too_short":
        return on_settings.too_few_items(least=context["min_length"])
    if kind == "too_long":
        return on_settings.too_many_items(most=context["max_length"])
    return on_settings.missing() if kind == "missing" else None


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return ""
    if re.fullmatch(r"-?[0-9.]+", str(value)):
        return str(value)
    if without_password(str(value)) != str(value):
        return HIDDEN
    return reprlib.repr(value) if isinstance(value, list) else repr(value)


def _keys_at(model: type[BaseModel], place: list[str]) -> list[str]:
    for step in place:
        if field := model.model_fields.get(step):
            model = next(models_in(field.annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    for argument in get_args(annotation):
        yield from models_in(argument)
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
