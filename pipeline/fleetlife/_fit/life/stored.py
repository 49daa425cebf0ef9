"""The forms in which life estimates are stored, where those are not simply their fields."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, SerializerFunctionWrapHandler, WrapSerializer

from fleetlife._models.life.borrowing import Experience, Range, own_estimate
from fleetlife._models.life.estimate import LifeEstimate
from fleetlife._models.life.sample import LifeSample
from fleetlife._models.life.siblings import Siblings
from fleetlife._models.stored import always_stored, stored_as

_Estimate = Annotated[LifeEstimate, always_stored("ranking", "weibayes_shapes", "adequacy")]


def _listed_by(key: str) -> tuple[BeforeValidator, WrapSerializer]:
    """Return annotations that store a dict of estimates as a list, in which each holds its own `key`.

    What an estimate has borrowed is left out. `PartLife` borrows it again when it is read.
    """

    def read(stored: list[dict[str, Any]]) -> dict[Any, Any]:
        return {one[key]: {name: value for name, value in one.items() if name != key} for one in stored}

    def write(estimates: dict[Any, LifeEstimate], fields_of: SerializerFunctionWrapHandler) -> list[Any]:
        stored = fields_of({label: own_estimate(estimate) for label, estimate in estimates.items()})
        return [{key: label, **fields} for label, fields in zip(estimates, stored.values(), strict=True)]

    return BeforeValidator(read), WrapSerializer(write)


# Estimates on the scale of virtual age, by the share of age that repair keeps. The first is the best.
Ageing = Annotated[dict[float, _Estimate], *_listed_by("age_kept")]
ByMode = Annotated[dict[str, _Estimate], *_listed_by("mode")]


@dataclass(frozen=True)
class _FlatSiblings:
    shape: Range | None
    life: Range | None
    failed: float | None
    lives: LifeSample
    at_mean: bool = False  # as before format 4


StoredExperience = Annotated[Experience, always_stored("life", "failed")]
StoredSiblings = Annotated[
    Siblings,
    stored_as(
        _FlatSiblings,
        write=lambda siblings: _FlatSiblings(**vars(siblings.experience), lives=siblings.lives),
        read=lambda flat: Siblings(Experience(flat.shape, flat.life, flat.failed, flat.at_mean), flat.lives),
    ),
]
