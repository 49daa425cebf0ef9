"""The options of commands that read one file."""

from collections.abc import Iterable
from typing import Annotated, Any

import typer

from fleetlife._cli.output import pairs
from fleetlife._errors import FleetlifeError

Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="ROLE=HEADER", help="Name a column that is not recognised: age=TSN."),
]
FileSettings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="How to read the file, as under `inputs` in params.yaml: decimal=comma, events.2=failed.",
    ),
]


def file_settings(column: Iterable[str] | None, settings: Iterable[str] | None) -> dict[str, Any]:
    """The two options as the keys of one section of `inputs`."""
    found: dict[str, Any] = {}
    named = {f"columns.{role}": header for role, header in pairs(column, "--column").items()}
    for name, text in (pairs(settings, "--set") | named).items():
        key, dot, inner = name.partition(".")
        value = {inner: None if text == "null" else text} if dot else _value(name, text)
        earlier = found.get(key)
        found[key] = earlier | value if isinstance(earlier, dict) and isinstance(value, dict) else value
    return found


def _value(name: str, text: str) -> Any:
    """A list or mapping as in YAML, with every word in it kept as typed."""
    import yaml

    if not text.startswith(("[", "{")) or name == "part":
        return text
    try:
        value = yaml.load(text, Loader=yaml.BaseLoader)
    except yaml.YAMLError:
        raise FleetlifeError(f"--set {name}: write a list as [a, b] and a mapping as {{a: b}}.") from None
    if isinstance(value, dict):
        if not all(isinstance(item, str) for item in value.values()):
            raise FleetlifeError(f"--set {name}: give one word for each key, as in {{a: b}}.")
        return {key: None if item == "null" else item for key, item in value.items()}
    return value
