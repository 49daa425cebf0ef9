"""Fits each limited parameter of a part, on its own clock."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pandas as pd

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding, on_wear
from fleetlife._fit.smoothing import PartSmoothing
from fleetlife._fit.wear.clock import WearClock, find_onset
from fleetlife._fit.wear.fitting import ParameterWear, fit_parameter
from fleetlife._fit.wear.pace import WearPace, by_covariates, group_columns, unit_attributes, with_groups
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.paths.wear_paths import as_arrays, by_parameter, limits_of
from fleetlife._models.smoothing.seasons import NO_SEASONS
from fleetlife._models.stored import always_stored, stored_as
from fleetlife._models.wear.estimate import Givens
from fleetlife._models.wear.failure_level import FailureLevel
from fleetlife._models.wear.paths import Paths
from fleetlife._models.wear.screening import resolution, unconfirmed
from fleetlife._models.wear.unseen import wear_shown
from fleetlife._settings.fitting import FitSettings

# Jumps on this many paths, and this share of them, are how the fleet wears rather than faults.
_COMMON_JUMPS, _COMMON_JUMP_SHARE = 3, 0.25
_ALWAYS_KEPT = 4  # readings of a path, even past the limit
# Steps of a month or a quarter only approximate a season, and their error is common to all units.
_SEASON_DOUBT = 0.02


@dataclass(frozen=True)
class PartWear:
    parameters: Mapping[str, ParameterWear]


StoredPartWear = Annotated[
    PartWear,
    stored_as(
        dict[str, Annotated[ParameterWear, always_stored("ranking", "findings")]],
        write=lambda wear: wear.parameters,
        read=PartWear,
    ),
]


def fit_part_wear(
    part: PartData,
    settings: FitSettings,
    smoothing: PartSmoothing | None,
    levels: Mapping[str, FailureLevel],
) -> PartWear:
    units = unit_attributes(part, [*settings.covariates, *group_columns(part, settings)])
    fitted = {}
    for name, rows in by_parameter(part.paths).items():
        seasons = smoothing.seasons_of(name) if smoothing else NO_SEASONS
        # A named model or a known parameter speaks of age itself.
        clock = WearClock(seasons, find_onset(rows) if settings.wear_model_of(name) == "auto" else None)
        try:
            wear = _at_own_paces(name, rows, clock, units, settings)
        except FleetlifeError as refusal:
            wear = ParameterWear("none", reason=refusal.message, clock=clock, paths=rows["path"].nunique())
        if wear.model:
            level = levels.get(name, FailureLevel())
            wear = _qualified(wear, rows, level, known=bool(settings.wear_known_of(name)))
        fitted[name] = replace(wear, readings=len(rows))
    return PartWear(fitted)


def _at_own_paces(
    name: str, rows: pd.DataFrame, clock: WearClock, units: pd.DataFrame, settings: FitSettings
) -> ParameterWear:
    first = as_arrays(rows).first
    model = settings.wear_model_of(name)
    start = float(np.median(rows["nominal"].to_numpy()[first]))
    paths = _sound_readings(rows, clock, limits_of(rows).margin(start))
    givens = Givens(limits_of(rows), start, resolution(paths.value), settings.wear_known_of(name))
    of_path = first[np.searchsorted(rows["path"].to_numpy()[first], paths.label[paths.first])]
    units = units.reindex(rows["unit"].array[of_path].astype(object)).reset_index(drop=True)
    pace, findings = WearPace(), []

    def fitted(pace: WearPace) -> tuple[ParameterWear, Paths]:
        paced = paths.faster(pace.of(units)[0]) if pace.columns else paths
        return fit_parameter(paced, givens, model, rows["nominal_given"].iat[0]), paced

    if settings.covariates:
        try:
            pace = by_covariates(paths, units, settings.covariates, givens, model)
        except FleetlifeError as refusal:
            findings.append(on_wear.wear_covariates_unused(cause=refusal.message))
    wear, paced = fitted(pace)
    if wear.model and wear.method != "line" and not givens.known:
        others = units.drop(columns=list(settings.covariates), errors="ignore")
        if (grouped := with_groups(pace, wear.model, paced, others, settings.groups != "auto")) is not pace:
            pace = grouped
            wear, _ = fitted(pace)
            findings.append(_of_groups(pace, named=settings.groups != "auto"))
    return replace(
        wear, clock=replace(clock, pace=pace), paths=len(paths), findings=(*wear.findings, *findings)
    )


def _of_groups(pace: WearPace, named: bool) -> Finding:
    logs = pd.Series(pace.log_paces[:-1], pace.levels)
    finding = on_wear.wear_groups_used if named else on_wear.wear_differs
    ratio = np.exp(logs.max() - logs.min())
    return finding(column=pace.group_column, fastest=logs.idxmax(), slowest=logs.idxmin(), ratio=ratio)


def _qualified(wear: ParameterWear, rows: pd.DataFrame, level: FailureLevel, known: bool) -> ParameterWear:
    """Return `wear` with the share of the way to the limit that units have shown, and their failure level."""
    if wear.model and wear.clock.seasons != NO_SEASONS:
        model, *rivals = (replace(one, clock_doubt=_SEASON_DOUBT) for one in (wear.model, *wear.rivals))
        wear = replace(wear, model=model, rivals=tuple(rivals))
    sound = rows[~rows["wild"].to_numpy()]
    reached = sound["wear"].to_numpy()[as_arrays(sound).last]
    shown = 1.0 if known or wear.method == "line" else wear_shown(reached / min(level.mean, 1.0))
    findings = list(wear.findings)
    if shown < 1:
        findings.append(on_wear.wear_unseen(furthest=shown))
    if wear.clock.onset:
        findings.append(on_wear.wear_from_onset())
    return replace(wear, shown=shown, failure_level=level, findings=tuple(findings))


def _sound_readings(rows: pd.DataFrame, clock: WearClock, margin: float) -> Paths:
    paths, on_clock = clock.paths(rows)
    jump, wild = (rows[name].to_numpy()[on_clock] for name in ("jump", "wild"))
    jumping = np.count_nonzero(paths.total(jump.astype(float)))
    if jump.sum() < _COMMON_JUMPS or jumping <= _COMMON_JUMP_SHARE * len(paths):
        paths = paths.with_steps(jump)
    else:
        # No fleet wears by the whole way to its limit at once.
        paths = paths.with_steps(jump & (np.abs(paths.changes(paths.value)) > margin))
    # Wear beyond the limit need not keep to the same curve, and no forecast goes there.
    beyond = paths.after_any(limits_of(rows).reached_by(paths.value) & ~wild)
    beyond &= paths.position >= _ALWAYS_KEPT
    paths = paths.select(~wild & ~beyond)
    return paths.with_steps(paths.stepped | unconfirmed(paths, margin))
