"""What each model hands on, before the models are merged into one life for each unit."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from fleetlife._findings import Finding
from fleetlife.models._arrays import Bools, Floats, Texts

Result = TypeVar("Result")
# From further operating time, shaped (units, k), to the chance that each unit lasts that long.
Survival = Callable[[Floats], Floats]


class Curves(NamedTuple):
    """Each gives 1 for a unit of which the model has no figure."""

    estimate: Survival
    lower: Survival
    upper: Survival


@dataclass(frozen=True)
class Outlook(Generic[Result]):
    result: Result
    findings: tuple[Finding, ...]
    curves: Curves | None = None
    distinct: bool = False  # its causes of failure are not those that the readings predict


def explained(units: int, sentences: Iterable[tuple[str, Bools | bool]]) -> Texts:
    """For each unit, the sentences that hold of it."""
    reasons = np.full(units, "", dtype=object)
    for sentence, holds in sentences:
        if sentence and np.any(holds):
            reasons[np.broadcast_to(holds, units)] += " " + sentence
    return np.array([reason[1:] for reason in reasons], dtype=object)


def joined(*reasons: Texts) -> Texts:
    return np.array([" ".join(filter(None, row)) for row in zip(*reasons, strict=True)], dtype=object)
