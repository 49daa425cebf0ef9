"""Refuses stored models that no fit could have given, before any figure is made from them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, get_args, get_type_hints

import numpy as np

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding
from fleetlife._fit.models_file import StoredPart
from fleetlife._fit.part_models import PartModels
from fleetlife._models.life.borrowing import Borrowing
from fleetlife._models.life.estimate import LifeEstimate
from fleetlife._models.life.family import Family
from fleetlife._models.life.likelihood import log_likelihood
from fleetlife._models.life.sample import Tally
from fleetlife._models.modes import Combination

_PLAIN = {
    float: (int, float, np.number),
    int: (int, float, np.number),
    str: str,
    bool: bool,
    NoneType: NoneType,
}
_LARGEST = 1e150  # its square is still a number
# By the name of the field, in whichever model it stands.
_RANGES = {
    **dict.fromkeys(("p_value", "kept", "weight", "shown", "level_weight", "trend_weight"), (0, 1 + 1e-9)),
    **dict.fromkeys(
        ("variance", "mean_variance", "diffusion", "gauge", "oldest_age", "spread", "rate_variance"),
        (0, _LARGEST),
    ),
    **dict.fromkeys(
        (
            "lead_severity",
            "operating_year",
            "freedom",
            "noise_freedom",
            "tail_freedom",
            "widening",
            "margin",
            "chances",
            "averaged",
        ),
        (1e-300, _LARGEST),
    ),
    **dict.fromkeys(("horizon", "exponent", "sigma", "indices", "seasons", "weibayes_shapes"), (0, _LARGEST)),
}
# The stored lives are condensed, so their likelihood is near the fit's, and not equal to it.
_SLACK, _RELATIVE_SLACK = 2.0, 0.01


def check_plausible(path: Path, parts: Mapping[str, StoredPart]) -> None:
    for name, stored in parts.items():
        try:
            with np.errstate(all="ignore"):
                flaw = next(_flaws(PartModels.from_dict(name, stored)), "")
        except (FleetlifeError, LookupError, ArithmeticError, TypeError, ValueError, AttributeError):
            flaw = "a model cannot be read"
        if flaw:
            raise FleetlifeError(
                f"{path} is damaged: for {name}, {flaw}. Use the copy in reports/archive, or fit again."
            )


@cache
def _plain_types(kind: type) -> dict[str, tuple[Any, ...]]:
    """Of the fields that hold one number, text or flag."""
    hints = {
        name: get_args(hint) if isinstance(hint, UnionType) else (hint,)
        for name, hint in get_type_hints(kind).items()
    }
    return {name: tuple(map(_PLAIN.get, each)) for name, each in hints.items() if set(each) <= set(_PLAIN)}


def _flaws(value: Any, name: str = "") -> Iterator[str]:
    if isinstance(value, Finding):
        yield from [] if value.text else ["a finding is empty"]
    elif is_dataclass(value) and not isinstance(value, Family):
        kind: Any = type(value)
        for field in fields(value):
            inner = getattr(value, field.name)
            if not isinstance(inner, _plain_types(kind).get(field.name, object)):
                yield f"`{field.name}` is {inner!r:.40}"
            yield from _flaws(inner, field.name)
        yield from _contradictions(value)
    elif isinstance(value, dict | list | tuple):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _flaws(inner, name)
    elif name in _RANGES and value is not None and not isinstance(value, np.ndarray):
        low, high = _RANGES[name]
        yield from [] if low <= value <= high else [f"`{name}` is {value!r:.40}"]


def _contradictions(value: Any) -> Iterator[str]:
    if isinstance(value, Tally) and not ((value.ages >= 0).all() and (value.count > 0).all()):
        yield "a stored life has a negative age or count"
    if not isinstance(value, LifeEstimate) or isinstance(value, Borrowing | Combination):
        return
    if value.status not in ("ok", "weibayes", "no_optimum", "no_data") or (value.status == "ok") != bool(
        value.law
    ):
        yield f"the status {value.status!r:.40} does not go with its fit"
    for law, stored in ((one.law, one.log_likelihood) for one in value.ranking if one.law):
        height = log_likelihood(
            law.family, tuple(each.reshape(1, 1) for each in law.values), value.evidence
        ).item()
        if not math.isclose(height, stored, abs_tol=_SLACK + _RELATIVE_SLACK * value.failures):
            yield f"the {law.name} parameters are not those that fit its stored lives"
