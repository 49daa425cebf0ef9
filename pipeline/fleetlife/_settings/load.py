"""Reads params.yaml and turns what is wrong in it into one clear refusal."""

import re
import reprlib
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError

from fleetlife._base.encodings import code_page, marked_encoding
from fleetlife._base.errors import FleetlifeError, unknown_name
from fleetlife._settings.base import AUTO_FORMS
from fleetlife._settings.inputs import FORMS
from fleetlife._settings.project import Settings

Model = TypeVar("Model", bound=BaseModel)


MAX_BYTES, MAX_DEPTH, MAX_VALUES = 5_000_000, 20, 1_000_000
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}($|[Tt ][0-9]+:)")

# The one in C is ten times as fast, where PyYAML was built with it.
_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_SafeLoader):
    """Refuses a repeated key, and keeps all but null as typed: to YAML, 0123 is 83 and NO is false."""

    yaml_implicit_resolvers = {
        start: [(tag, form) for tag, form in resolvers if tag.endswith((":null", ":merge"))]
        for start, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    } | {
        None: [("tag:yaml.org,2002:float", re.compile(r"[0-9]\.[0-9]*[eE][-+][0-9]+$"))]
    }  # 2.0e+3 may be a count

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != "tag:yaml.org,2002:merge":
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"'{key.value}' is set twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> Any:
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise FleetlifeError(f"{path}: cannot be read ({error.strerror}).") from None
    if len(raw) > MAX_BYTES:
        raise FleetlifeError(
            f"{path} is larger than {MAX_BYTES // 10**6} MB, which is the limit. "
            "Put the settings that many parts share at the top."
        )
    try:
        text = raw.decode(marked_encoding(raw) or "utf-8")
    except UnicodeDecodeError:
        text = raw.decode(code_page(raw, str(path)), "replace")
    try:
        _check_size(text)
        return yaml.load(text, Loader=_Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        if error.problem_mark and text[error.problem_mark.index :].startswith("\t"):
            raise FleetlifeError(f"{path}{line}: YAML allows no tab there. Replace it with spaces.") from None
        raise FleetlifeError(f"{path}{line}: {error.problem}. Correct the YAML there.") from None
    except (yaml.YAMLError, ValueError) as error:
        raise FleetlifeError(f"{path}: not readable as YAML ({error}). Save it as UTF-8 text.") from None


def beyond_dvc(path: Path) -> str:
    """What DVC cannot read in a file that `read_yaml` can, or nothing."""
    try:
        text = path.read_bytes().decode("utf-8-sig")
    except UnicodeDecodeError:
        return "it is not saved as UTF-8"
    for event in yaml.parse(text, Loader=_SafeLoader):
        if isinstance(event, yaml.ScalarEvent) and event.implicit[0] and _DATE.match(event.value):
            return f"the date {event.value} is not in quotes"
    return ""


def _check_size(text: str) -> None:
    """Before anything is built. A few aliases can stand for millions of values, or for themselves."""
    values, anchors = 0, dict[str | None, tuple[int, int]]()  # values and depth
    opened: list[list[Any]] = []  # for each open collection: anchor, values before it, depth
    for event in yaml.parse(text, Loader=_SafeLoader):
        size = depth = 0
        if isinstance(event, yaml.AliasEvent):
            size, depth = anchors.get(event.anchor, (1, 0))
        elif isinstance(event, yaml.NodeEvent):
            size, anchors[event.anchor] = 1, (1, 0)
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append([event.anchor, values, 0])
            anchors[event.anchor] = (1, MAX_DEPTH)
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, inner = opened.pop()
            _, depth = anchors[anchor] = values - before, inner + 1
        values += size
        if opened:
            opened[-1][2] = max(opened[-1][2], depth)
        if values > MAX_VALUES or len(opened) + depth > MAX_DEPTH:
            excess = (
                f"{MAX_VALUES:,} values, aliases included" if values > MAX_VALUES else f"{MAX_DEPTH} levels"
            )
            mark: Any = event.start_mark
            raise yaml.MarkedYAMLError(
                problem=f"the settings have more than {excess}, which is the limit",
                problem_mark=mark,
            )


def load_settings(path: Path) -> Settings:
    return parse(Settings, read_yaml(path) or {}, source=path.name)


def parse(model: type[Model], values: Any, source: str) -> Model:
    """`values` as `model`, or a refusal that lists every problem under the name `source`."""
    try:
        return model.model_validate(_without_empty_keys(values))
    except ValidationError as error:
        problems = [_explain(model, problem) for problem in error.errors()]
        raise FleetlifeError("\n".join(f"{source}: {problem}" for problem in problems)) from None


def _without_empty_keys(values: Any) -> Any:
    """A top-level key with nothing under it, such as `parts:` above commented lines, is not set."""
    if isinstance(values, Mapping):
        return {key: value for key, value in values.items() if value is not None}
    return values


def _explain(model: type[BaseModel], problem: Mapping[str, Any]) -> str:
    place = [str(step) for step in problem["loc"] if step not in (*FORMS, *AUTO_FORMS)]
    if problem["type"] == "extra_forbidden":
        within = f"{'.'.join(place[:-1])}: " if place[:-1] else ""
        return within + unknown_name("key", place[-1], _keys_at(model, place[:-1]))
    message = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if problem["type"] == "model_type":
        message = "Expected keys with values, such as `name: value`"
    if problem["type"] in ("float_parsing", "int_parsing"):
        kind = (
            "whole number, in digits alone"
            if problem["type"] == "int_parsing"
            else "number such as 1234.5, with no comma or unit"
        )
        message = f"Give a {kind}"
    if not isinstance(problem["input"], Mapping):
        found = problem["input"]
        shown = reprlib.repr(found) if isinstance(found, list) else repr(found)
        message += f" (found {found if re.fullmatch(r'-?[0-9.]+', str(found)) else shown})"
    return f"{'.'.join(place)}: {message}." if place else f"{message}."


def _keys_at(model: type[BaseModel], place: list[str]) -> list[str]:
    for step in place:
        if field := model.model_fields.get(step):
            model = next(_models_in(field.annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    for argument in get_args(annotation):
        yield from _models_in(argument)
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
