"""Each unit's residual life from its own age, repairs and covariates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetlife._core.results import GAMMA, LIFE_FIGURES, LOWER, MEAN, Findings, Note, Outlook, Survival
from fleetlife._core.tables import RENEWED, PartData
from fleetlife._settings.project import PartSettings
from fleetlife._wording import figure
from fleetlife.assess._life.limit_state import limit_state
from fleetlife.assess._life.prognosis import Prognosis, gamma_life, hazard_within, mean_life, prognoses
from fleetlife.assess._roster import Roster
from fleetlife.fit._life.model import Causes, PartLife
from fleetlife.models._arrays import Bools, Floats, Ints

_NEXT_FAILURE = {MEAN: "next_failure_mean", GAMMA: "next_failure_gamma", LOWER: "next_failure_lower"}
_NUMBERS = (*LIFE_FIGURES, "failure_probability", "life_reach", _NEXT_FAILURE[LOWER])
_REPAIR_NUMBERS = (_NEXT_FAILURE[MEAN], _NEXT_FAILURE[GAMMA], "virtual_age", "repairs_left")
_REACH_WORTH_SAYING = 1.05
_BOUND_ALONE = "Only its lower bound allows for the early failures that the log seems to lack."


def unit_states(part: PartData, roster: Roster, model: PartLife, settings: PartSettings) -> pd.DataFrame:
    """The roster with `repaired_at`, and `repairs_left`: 0 where there is no repair, inf with no limit."""
    units, log = roster.units, part.operating
    if model.repairs is None:
        return units.assign(repaired_at=0.0, repairs_left=0.0)
    renewed = log[log["event"] == RENEWED].groupby("unit")["age"].max().reindex(units.index, fill_value=0.0)
    return units.assign(
        repaired_at=np.maximum(units["age"] - units["life_age"] - renewed, 0.0),
        repairs_left=repairs_allowed(model, settings) - units["repairs"],
    )


def repairs_allowed(model: PartLife, settings: PartSettings) -> float:
    if model.repairs is None:
        return 0.0
    return np.inf if settings.max_repairs is None else float(settings.max_repairs)


@dataclass(frozen=True, eq=False)
class _Group:
    """The units that one model speaks for."""

    rows: Ints
    prognosis: Prognosis
    causes: Causes


def unit_outlook(part: PartData, states: pd.DataFrame, model: PartLife, settings: PartSettings) -> Outlook:
    # A chain of repairs cannot be multiplied with a wear curve, and a unit without readings has none.
    distinct = model.other_causes is not None and not settings.max_repairs
    read = states.index.isin(_units_with_readings(part)) if distinct else np.zeros(len(states), dtype=bool)
    groups = _groups(model.governing(settings.distribution), states, ~read, settings)
    if model.other_causes:
        groups += _groups(model.other_causes, states, read, settings)

    names = (*_NUMBERS, *(_REPAIR_NUMBERS if model.repairs else ()))
    columns = {name: np.full(len(states), np.nan) for name in names}
    columns |= {name: np.full(len(states), "", dtype=object) for name in ("basis", "reason")}
    speaking = []
    for group in groups:
        if silence := _silence(group, model, part):
            columns["reason"][group.rows] = silence
            continue
        speaking.append(group)
        units = states.iloc[group.rows]
        figures = _figures(group.prognosis, units, model, settings)
        columns["basis"][group.rows] = group.prognosis.estimate.method
        columns["reason"][group.rows] = _reasons(group, units, figures["life_reach"][:, 0], model, settings)
        for name in names:
            columns[name][group.rows] = np.where(np.isfinite(figures[name]), figures[name], np.nan)[:, 0]
    if model.from_first_rows:
        for group in _groups(model.from_first_rows, states, ~read, settings):
            figures = _figures(group.prognosis, states.iloc[group.rows], model, settings)
            for name in (LOWER, _NEXT_FAILURE[LOWER]):
                columns[name][group.rows] = np.fmin(columns[name][group.rows], figures[name][:, 0])
        columns["reason"][~read] = [
            f"{reason} {_BOUND_ALONE}".lstrip() for reason in columns["reason"][~read]
        ]
    return Outlook(
        pd.DataFrame(columns, index=states.index),
        Findings(
            {"distinct_from_wear": distinct}, notes=_unmatched_modes(part, settings) if distinct else ()
        ),
        _survival(speaking, lambda prognosis, further: prognosis.value(hazard_within, further)),
        _survival(speaking, lambda prognosis, further: prognosis.bound("upper", hazard_within, further)),
    )


def _unmatched_modes(part: PartData, settings: PartSettings) -> tuple[Note, ...]:
    logged = {mode.casefold() for mode in part.operating["mode"].unique()}
    return tuple(
        Note(
            "assumption",
            f"No failure has the mode '{mode}' of `wear_modes`, so it takes nothing out of the fit.",
        )
        for mode in settings.wear_modes
        if mode.casefold() not in logged
    )


def _units_with_readings(part: PartData) -> pd.Index:
    readings = part.measurements
    return readings.loc[readings["parameter"].isin(part.limits["parameter"]), "unit"].unique()


def _groups(causes: Causes, states: pd.DataFrame, wanted: Bools, settings: PartSettings) -> list[_Group]:
    at = np.flatnonzero(wanted)
    found = prognoses(causes, states if wanted.all() else states.iloc[at], settings)
    return [_Group(at[rows], prognosis, causes) for rows, prognosis in found]


def _silence(group: _Group, model: PartLife, part: PartData) -> str:
    """Why the model has nothing to say of these units, if so."""
    estimate = group.prognosis.estimate
    if group.causes is model.other_causes and not estimate.failures:
        return "Every failure so far is wear that the readings predict."
    if estimate.has_bounds:
        return ""
    return "The part has no operating log." if part.operating.empty else estimate.reason


def _figures(
    prognosis: Prognosis, units: pd.DataFrame, model: PartLife, settings: PartSettings
) -> dict[str, Floats]:
    lives = {
        MEAN: prognosis.value(mean_life),
        GAMMA: prognosis.value(gamma_life, settings.gamma),
        LOWER: prognosis.bound("lower", gamma_life, settings.gamma),
    }
    left = units["repairs_left"].to_numpy()[:, None]
    figures = {_NEXT_FAILURE[name]: life for name, life in lives.items()}
    if model.repairs and settings.max_repairs:
        chains = limit_state(prognosis, np.maximum(left[:, 0], 0).astype(int), settings.gamma)
        lives = {
            name: np.where(left > 0, np.maximum(chain, life), life)
            for (name, life), chain in zip(lives.items(), chains, strict=True)
        }
    lives = {name: np.where(left < 0, 0.0, life) for name, life in lives.items()}
    horizon = units["horizon"].to_numpy()[:, None]
    # Past the first failure a renewed unit covers old ground again, and any other goes on ageing.
    furthest = lives if prognosis.kept else {name: figures[_NEXT_FAILURE[name]] for name in lives}
    return (lives | figures) | {
        "failure_probability": -np.expm1(-prognosis.value(hazard_within, horizon)),
        "life_reach": prognosis.reach(np.fmax(furthest[GAMMA], furthest[LOWER])),
        "virtual_age": prognosis.virtual_age,
        "repairs_left": np.maximum(left, 0),
    }


def _reasons(
    group: _Group, units: pd.DataFrame, reach: Floats, model: PartLife, settings: PartSettings
) -> np.ndarray:
    estimate, effects = group.prognosis.estimate, group.causes.effects
    adjusted, left = group.prognosis.margin is not None, units["repairs_left"].to_numpy()
    outside = [covariate.outside(units) for covariate in effects.covariates] if effects and adjusted else []
    cases = {
        estimate.reason: True,
        "The distribution does not describe this part's lives well.": estimate.poor_fit,
        "Its age accounts only for the failure modes that readings do not predict.": group.causes
        is model.other_causes,
        "Its cohort fails earlier than the other, and is fitted alone.": group.prognosis.ageing
        is group.causes.harsher,
        "Its covariates are missing, or of a level with no failure, so all units' fit is used.": effects
        is not None
        and not adjusted,
        "Its covariates lie outside the range on record.": np.any(outside, axis=0),
        "With no limit on repairs, its residual life is the time to its next failure.": np.isinf(left),
        "Its residual life runs through its remaining repairs.": np.isfinite(left) & (left > 0),
        "It has failed more often than repairs are allowed.": left < 0,
    }
    reasons = np.full(len(units), "", dtype=object)
    for sentence, applies in cases.items():
        if sentence and np.any(applies):
            reasons[np.broadcast_to(applies, len(units))] += " " + sentence
    multiples, at = np.unique(np.where(reach > _REACH_WORTH_SAYING, reach, 0).round(1), return_inverse=True)
    sentences = [
        f" The figure reaches {figure(multiple, 2)} times the oldest observed age."
        if 0 < multiple < np.inf
        else ""
        for multiple in multiples
    ]
    codes, distinct = pd.factorize(reasons + np.array(sentences, dtype=object)[at])
    return np.array([reason.strip() for reason in distinct], dtype=object)[codes]


def _survival(groups: list[_Group], hazard: Callable[[Prognosis, Floats], Floats]) -> Survival:
    def survival(further: Floats) -> Floats:
        lasts = np.ones(further.shape)
        for group in groups:
            lasts[group.rows] = np.exp(-hazard(group.prognosis, further[group.rows]))
        return lasts

    return survival
