"""All the models of one part."""

from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from fleetlife._core.tables import PartData
from fleetlife._core.trouble import Troubles
from fleetlife._errors import FleetlifeError
from fleetlife._settings.project import PartSettings
from fleetlife.fit._health.part import PartHealth, fit_part_health
from fleetlife.fit._life.model import PartLife
from fleetlife.fit._life.part import fit_part_life
from fleetlife.fit._wear.part import PartWear, fit_part_wear
from fleetlife.fit._wear.smoothing import PartSmoothing, fit_part_smoothing

_KINDS: dict[str, Any] = {
    "life": PartLife,
    "wear": PartWear,
    "smoothing": PartSmoothing,
    "health": PartHealth,
}


@dataclass(frozen=True)
class PartModels:
    """A model is None where the part has no data for it, or where `troubles` says why."""

    name: str
    age_unit: str | None = None
    life: PartLife | None = None
    wear: PartWear | None = None
    smoothing: PartSmoothing | None = None
    health: PartHealth | None = None
    troubles: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        models = {kind: model.to_dict() for kind in _KINDS if (model := getattr(self, kind)) is not None}
        return {"age_unit": self.age_unit, **models, "troubles": list(self.troubles)}

    @classmethod
    def from_dict(cls, name: str, stored: dict[str, Any]) -> Self:
        try:
            models = {kind: model.from_dict(stored[kind]) for kind, model in _KINDS.items() if kind in stored}
            return cls(name, stored["age_unit"], troubles=tuple(stored["troubles"]), **models)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise FleetlifeError(
                f"The stored models of {name} are damaged ({error!r}). Fit them again."
            ) from error


def fit_part(part: PartData, paths: pd.DataFrame, settings: PartSettings) -> PartModels:
    troubles = Troubles()
    life = troubles.attempt("The life distribution", fit_part_life, part, settings, paths)
    wear = smoothing = None
    if not paths.empty:
        smoothing = troubles.attempt("The wear-rate smoother", fit_part_smoothing, paths, settings)
        wear = troubles.attempt("The degradation model", fit_part_wear, paths, settings, smoothing)
    health = troubles.attempt("The health index", fit_part_health, part, settings)
    return PartModels(part.name, settings.age_unit, life, wear, smoothing, health, tuple(troubles.sentences))
