"""Fits a degradation model to each limited parameter of a part."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from fleetlife._errors import FleetlifeError
from fleetlife._settings.part import WearSettings
from fleetlife.fit._wear.cautions import ONSET, unseen_wear
from fleetlife.fit._wear.clock import WearClock, find_onset
from fleetlife.fit._wear.parameter import ParameterWear, fit_parameter
from fleetlife.fit._wear.paths import as_arrays, by_parameter, limits_of
from fleetlife.fit._wear.smoothing import PartSmoothing
from fleetlife.models._smoothing.seasons import NO_SEASONS
from fleetlife.models._wear.estimate import Givens
from fleetlife.models._wear.paths import Paths
from fleetlife.models._wear.screening import resolution, unconfirmed

# Jumps on this many paths, and this share of them, are how the fleet wears rather than faults.
_COMMON_JUMPS, _COMMON_JUMP_SHARE = 3, 0.25
_ALWAYS_KEPT = 4  # readings of a path, even past the limit
# Steps of a month or a quarter only approximate a season, and their error is common to all units.
_SEASON_DOUBT = 0.02


@dataclass(frozen=True)
class PartWear:
    parameters: Mapping[str, ParameterWear]

    def to_dict(self) -> dict[str, Any]:
        return {name: wear.to_dict() for name, wear in self.parameters.items()}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        return cls({name: ParameterWear.from_dict(wear) for name, wear in stored.items()})


def fit_part_wear(
    paths: pd.DataFrame, settings: WearSettings, smoothing: PartSmoothing | None = None
) -> PartWear:
    fitted = {}
    for name, rows in by_parameter(paths).items():
        seasons = smoothing.seasons_of(name) if smoothing else NO_SEASONS
        # A named model or a known parameter speaks of age itself.
        clock = WearClock(seasons, find_onset(rows) if settings.wear_model_of(name) == "auto" else None)
        start = float(np.median(rows["nominal"].to_numpy()[as_arrays(rows).first]))
        readings = _sound_readings(rows, clock, limits_of(rows).margin(start))
        givens = Givens(limits_of(rows), start, resolution(readings.value), settings.wear_known_of(name))
        try:
            wear = fit_parameter(readings, givens, settings.wear_model_of(name), rows["nominal_given"].iat[0])
        except FleetlifeError as refusal:
            wear = ParameterWear("none", reason=str(refusal))
        if wear.model and seasons != NO_SEASONS:
            wear = replace(wear, model=replace(wear.model, clock_doubt=_SEASON_DOUBT))
        notes = (*wear.notes, *(unseen_wear(rows) if wear.model and not givens.known else ()))
        if wear.model and clock.onset:
            notes += (ONSET,)
        fitted[name] = replace(wear, notes=notes, paths=len(readings), readings=len(rows), clock=clock)
    return PartWear(fitted)


def _sound_readings(rows: pd.DataFrame, clock: WearClock, margin: float) -> Paths:
    paths, kept = clock.paths(rows)
    jump, wild = (rows[name].to_numpy()[kept] for name in ("jump", "wild"))
    jumping = np.count_nonzero(paths.total(jump.astype(float)))
    if jump.sum() < _COMMON_JUMPS or jumping <= _COMMON_JUMP_SHARE * len(paths):
        paths = paths.with_steps(jump)
    # Wear beyond the limit need not keep to the same curve, and no forecast goes there.
    beyond = paths.after_any(limits_of(rows).reached_by(paths.value) & ~wild) & (
        paths.position >= _ALWAYS_KEPT
    )
    paths = paths.select(~wild & ~beyond)
    return paths.with_steps(paths.stepped | unconfirmed(paths, margin))
