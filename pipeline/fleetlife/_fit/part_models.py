"""All the models of one part."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Self

import numpy as np
import pandas as pd

from fleetlife._base.arrays import first_of_run, last_of_run
from fleetlife._base.calendar import in_years
from fleetlife._base.faults import Attempts
from fleetlife._base.messages import Finding, on_fits, on_steps
from fleetlife._fit.health import PartHealth, fit_part_health
from fleetlife._fit.life.fitting import fit_part_life
from fleetlife._fit.life.part_life import StoredPartLife
from fleetlife._fit.models_file import StoredPart
from fleetlife._fit.smoothing import PartSmoothing, fit_part_smoothing
from fleetlife._fit.wear.failures import failure_levels
from fleetlife._fit.wear.part_wear import StoredPartWear, fit_part_wear
from fleetlife._fleet.part_data import PartData
from fleetlife._models.stored import Positive, always_stored, from_stored, to_stored
from fleetlife._settings.fitting import FitSettings


@dataclass(frozen=True)
class PartModels:
    """A model is None where the part has no data for it, or where `missing` says why."""

    name: str
    age_unit: str | None = None
    life: StoredPartLife | None = None
    wear: StoredPartWear | None = None
    smoothing: Annotated[PartSmoothing, always_stored("operating_year")] | None = None
    health: Annotated[PartHealth, always_stored("sensors", "conditions", "model")] | None = None
    missing: tuple[Finding, ...] = ()
    operating_year: Positive | None = None  # the usual operating time in a year of the log

    def to_dict(self) -> StoredPart:
        stored = to_stored(_StoredModels, self)
        del stored["name"]  # models.json has it as the part's key
        return stored

    @classmethod
    def from_dict(cls, name: str, stored: StoredPart) -> Self:
        try:
            return from_stored(_StoredModels, {**stored, "name": name})
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise on_fits.models_damaged(part=name, cause=repr(error)) from error


_StoredModels = Annotated[PartModels, always_stored("age_unit", "missing")]


def fit_part(
    part: PartData, settings: FitSettings, fault_log: Path | None = None, read: PartData | None = None
) -> PartModels:
    """`read` has the failed units' readings, if `part` does not."""
    steps = Attempts(fault_log)
    levels = (
        steps.attempt(on_steps.failure_level(), lambda: list(failure_levels(read or part, settings))) or []
    )
    life = steps.attempt(on_steps.life_fit(), fit_part_life, part, settings, levels)
    wear = smoothing = None
    if not part.paths.empty:
        smoothing = steps.attempt(on_steps.smoother(), fit_part_smoothing, part.paths, settings)
        learnt = {name: found.level for name, _, found in levels}
        wear = steps.attempt(on_steps.wear_fit(), fit_part_wear, part, settings, smoothing, learnt)
    health = steps.attempt(on_steps.health_fit(), fit_part_health, part, settings)
    return PartModels(
        name=part.name,
        age_unit=settings.age_unit,
        life=life,
        wear=wear,
        smoothing=smoothing,
        health=health,
        missing=tuple(steps.missing),
        operating_year=_logged_year(part.operating),
    )


def _logged_year(log: pd.DataFrame) -> float | None:
    log = log.loc[log["date"].notna(), ["unit", "age", "date"]]
    unit, age, year = log["unit"].to_numpy(), log["age"].to_numpy(), in_years(log["date"].to_numpy())
    gained, took = (values[last_of_run(unit)] - values[first_of_run(unit)] for values in (age, year))
    moved = (gained > 0) & (took > 0)
    return float(np.median(gained[moved] / took[moved])) if moved.any() else None
