"""Refuses stored models that no fit could have given, before any figure is made from them.

The types and ranges of single fields are checked as they are read. The checks here concern several at once.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import NOTHING, Message, on_fits
from fleetlife._fit.models_file import StoredPart
from fleetlife._fit.part_models import PartModels
from fleetlife._models.life.borrowing import Borrowing
from fleetlife._models.life.estimate import LifeEstimate
from fleetlife._models.life.family import Family
from fleetlife._models.life.likelihood import log_likelihood_of
from fleetlife._models.life.sample import Tally
from fleetlife._models.modes import Combination

# The stored lives are condensed, so their likelihood is near the fit's, and not equal to it.
_SLACK = 2.0
_SLACK_PER_FAILURE = 0.01


def check_plausible(path: Path, parts: Mapping[str, StoredPart]) -> None:
    for name, stored in parts.items():
        try:
            with np.errstate(all="ignore"):
                flaw = next(_flaws(PartModels.from_dict(name, stored)), NOTHING)
        except (FleetlifeError, LookupError, ArithmeticError, TypeError, ValueError, AttributeError) as error:
            flaw = _bad_field(error.__cause__) or on_fits.model_unreadable()
        if flaw:
            raise on_fits.models_implausible(file=path, part=name, flaw=flaw)


def _bad_field(error: BaseException | None) -> Message:
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        if not isinstance(first["input"], dict | list):
            # The place also has indices, and the names of pydantic's own steps.
            name = [step for step in map(str, first["loc"]) if step.isidentifier() and step.islower()][-1]
            return on_fits.bad_field(name=name, value=f"{first['input']!r:.40}")
    return NOTHING


def _flaws(value: Any) -> Iterator[Message]:
    if isinstance(value, Message):
        str(value)  # raises if its code or a figure is not known
    elif is_dataclass(value) and not isinstance(value, Family):
        for field in fields(value):
            yield from _flaws(getattr(value, field.name))
        yield from _contradictions(value)
    elif isinstance(value, dict | list | tuple):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _flaws(inner)


def _contradictions(value: Any) -> Iterator[Message]:
    if isinstance(value, Tally) and not ((value.ages >= 0).all() and (value.count > 0).all()):
        yield on_fits.negative_life()
    if not isinstance(value, LifeEstimate) or isinstance(value, Borrowing | Combination):
        return
    if (value.status == "ok") != bool(value.law):
        yield on_fits.wrong_status(status=value.status)
    for law, stored in ((one.law, one.log_likelihood) for one in value.ranking if one.law):
        height = log_likelihood_of(law, value.evidence)
        if not math.isclose(height, stored, abs_tol=_SLACK + _SLACK_PER_FAILURE * value.failures):
            yield on_fits.wrong_parameters(distribution=law.name)
