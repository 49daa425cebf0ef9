"""Advice names settings in backticks, as params.yaml has them. A command with no project shows options."""

import re
import shlex
from contextvars import ContextVar

from fleetlife._base.wording import flow

_IN_OPTIONS = ContextVar("in_options", default=False)


def advise_in_options() -> None:
    _IN_OPTIONS.set(True)


def advised(text: str) -> str:
    return re.sub(r"`([^`]+)`", _as_options, text) if _IN_OPTIONS.get() else text


def _as_options(quoted: re.Match[str]) -> str:
    import yaml

    from fleetlife._settings.inputs import MeasurementsInput, OperatingInput

    keys = {*OperatingInput.model_fields, *MeasurementsInput.model_fields} - {"files", "part", "parameter"}
    key, dot, inner = quoted[1].partition(".")
    if key in keys:
        return f"`--column {inner}`".replace(" `", "`") if key == "columns" else f"`--set {key}{dot}{inner}`"
    try:
        settings = yaml.load(f"{{{quoted[1]}}}", Loader=yaml.BaseLoader)
    except yaml.YAMLError:
        return quoted[0]
    if list(settings) == ["conditions"] and ":" in quoted[1]:
        return f"`--condition {_quoted(settings['conditions'][0])}`"
    if ":" not in quoted[1] or not settings.keys() <= {*keys, "part", "parameter"}:
        return quoted[0]
    options = []
    for key, value in settings.items():
        if key == "columns":
            options += [("--column", f"{role}={header}") for role, header in value.items()]
        elif isinstance(value, dict) and "" not in value:
            options += [("--set", f"{key}.{code}={meaning}") for code, meaning in value.items()]
        else:
            options.append(("--set", f"{key}={value if isinstance(value, str) else flow(value)}"))
    return f"`{' '.join(f'{flag} {_quoted(value)}' for flag, value in options)}`"


def _quoted(value: str) -> str:
    """Double quotes suit every shell, Windows's too, unless the text has a sign that one would act on."""
    if re.fullmatch(r"[\w=./-]+", value):
        return value
    return shlex.quote(value) if re.search(r'["$!\\]', value) else f'"{value}"'
