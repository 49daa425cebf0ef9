"""Fits a degradation model to each limited parameter of a part."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from fleetlife._core.results import Note
from fleetlife._core.wording import counted, figure, percent
from fleetlife._errors import FleetlifeError
from fleetlife._settings.wear import WearSettings
from fleetlife.fit._wear.clock import WearClock, find_onset
from fleetlife.fit._wear.paths import as_arrays, by_parameter, limits_of
from fleetlife.fit._wear.smoothing import PartSmoothing
from fleetlife.models._arrays import last_of_run
from fleetlife.models._smoothing.seasons import NO_SEASONS
from fleetlife.models._wear.choice import DEFAULT, Rank, calibrated, choose_family, is_sampled
from fleetlife.models._wear.estimate import Givens, fit_family, objection, repeat_count, sign_objection
from fleetlife.models._wear.families import Family, family_named
from fleetlife.models._wear.known import known_model, usual_life, with_unknown_start
from fleetlife.models._wear.model import WearModel, check_known
from fleetlife.models._wear.paths import Paths
from fleetlife.models._wear.screening import resolution, unconfirmed
from fleetlife.models._wear.undisturbed import undisturbed

_EVIDENT_WEAR, _ENOUGH_WEAR = 0.05, 0.5

# The default horizon: a multiple of the oldest age read, stretched to cover the usual life, within reason.
_OLDEST_AGES, _USUAL_LIVES, _MOST_OLDEST_AGES = 10, 4, 100
# Jumps on this many paths, and this share of them, are how the fleet wears rather than faults.
_COMMON_JUMPS, _COMMON_JUMP_SHARE = 3, 0.25
_ALWAYS_KEPT = 4  # readings of a path, even past the limit
_FEW_PATHS = 5
_MODELS = ("model", "undisturbed")
_NOTABLE_WIDENING = 1.2
# Steps of a month or a quarter only approximate a season, and their error is common to all units.
_SEASON_DOUBT = 0.02
_ONSET = (
    "Units lie quiet until wear sets in, at an age that the readings cannot foretell. The model counts from "
    "that onset, and a quiet unit's figures are those of an onset right after its last reading."
)


@dataclass(frozen=True)
class ParameterWear:
    """`method` says how the model came about; if there is none, `reason` says why."""

    method: Literal["chosen", "default", "named", "known", "none"]
    model: WearModel | None = None
    reason: str = ""
    ranking: tuple[Rank, ...] = ()
    paths: int = 0
    readings: int = 0
    horizon: float = 0.0
    notes: tuple[Note, ...] = ()
    clock: WearClock = field(default_factory=WearClock)
    undisturbed: WearModel | None = None  # for the flags, where a few units have sped up

    def to_dict(self) -> dict[str, Any]:
        lists = {name: [asdict(item) for item in getattr(self, name)] for name in ("ranking", "notes")}
        models = {name: getattr(self, name) and getattr(self, name).to_dict() for name in _MODELS}
        return vars(self) | lists | models | {"clock": asdict(self.clock)}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        nested = {
            **{name: WearModel.from_dict(stored[name]) for name in _MODELS if stored.get(name)},
            "ranking": tuple(Rank(**rank) for rank in stored["ranking"]),
            "notes": tuple(Note(**note) for note in stored["notes"]),
            "clock": WearClock.from_dict(stored.get("clock", {})),
        }
        return cls(**{**stored, **nested})

    def ranking_columns(self) -> dict[str, Any]:
        names = [rank.model for rank in self.ranking]
        return {
            "model": names,
            "chosen": [self.model is not None and name == self.model.family.name for name in names],
            "score": np.array([rank.score for rank in self.ranking], dtype=float),
            "error": np.array([rank.error for rank in self.ranking], dtype=float),
            "reason": [rank.reason for rank in self.ranking],
        }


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
        notes = (*wear.notes, *(_unseen_wear(rows) if wear.model and not givens.known else ()))
        if wear.model and clock.onset:
            notes += (Note("assumption", _ONSET),)
        fitted[name] = replace(wear, notes=notes, paths=len(readings), readings=len(rows), clock=clock)
    return PartWear(fitted)


def _unseen_wear(rows: pd.DataFrame) -> tuple[Note, ...]:
    """Early readings fit a straight line and a steep curve alike, and no bound can hold for both."""
    sound = rows[~rows["wild"].to_numpy()]
    wear = sound["wear"].to_numpy()
    usual, furthest = np.median(wear[last_of_run(sound["path"].to_numpy())]), wear.max()
    if usual < _EVIDENT_WEAR or furthest >= _ENOUGH_WEAR:
        return ()
    text = (
        f"No unit has gone more than {percent(furthest, 2)} of the way to the limit. The rest is forecast "
        "from the model's form alone, and wear that speeds up later would break the bounds."
    )
    return (Note("warning", text),)


def fit_parameter(paths: Paths, givens: Givens, name: str, nominal_given: bool) -> ParameterWear:
    if name == "auto" and givens.known:
        raise FleetlifeError("Known parameters belong to one model. Name it in place of `auto`.")
    family = DEFAULT if name == "auto" else family_named(name)
    check_known(family, givens.known)
    notes: list[Note] = []
    if objection(family, paths, givens) and "rate" in givens.known:
        return _from_known(family, paths, givens, nominal_given)
    if objection(family, paths, givens) and nominal_given:
        paths = _from_nominal(paths, givens.start)
        notes.append(
            Note("assumption", "With so few repeat readings, every unit is taken to start at nominal.")
        )
    if repeat_count(paths) < 2:
        raise FleetlifeError(
            "There are too few readings to tell wear from noise: one unit needs three, or two need two. "
            "Take more, or give the nominal value or a known rate."
        )
    ranking: list[Rank] = []
    if name == "auto":
        family, ranking = choose_family(paths, givens)
    model = fit_family(family, paths, givens)
    if not {"noise", "diffusion"} & set(givens.known):
        model = calibrated(model, paths, givens)
    oldest, life = float(paths.age.max()), usual_life(model, givens)
    horizon = np.clip(
        _USUAL_LIVES * np.nan_to_num(life, posinf=0), _OLDEST_AGES * oldest, _MOST_OLDEST_AGES * oldest
    )
    method: Literal["chosen", "default", "named"] = "named"
    if ranking:
        method = "default" if ranking[0].score is None else "chosen"
    if method == "chosen" and is_sampled(paths):
        notes.append(Note("info", "The models were compared on an even sample of the paths."))
    notes += _cautions(model, paths, givens, by_default=method == "default", nominal_given=nominal_given)
    return ParameterWear(
        method,
        model,
        ranking=tuple(ranking),
        horizon=float(horizon),
        notes=tuple(notes),
        undisturbed=undisturbed(model, paths, givens),
    )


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


def _from_nominal(paths: Paths, nominal: float) -> Paths:
    at = paths.first[paths.age[paths.first] > 0]
    label, stepped = np.insert(paths.label, at, paths.label[at]), np.insert(paths.stepped, at, False)
    return Paths(label, np.insert(paths.age, at, 0.0), np.insert(paths.value, at, nominal), stepped)


def _from_known(family: Family, paths: Paths, givens: Givens, nominal_given: bool) -> ParameterWear:
    if reason := sign_objection(family, paths.value, givens):
        raise FleetlifeError(f"The {family.name} model cannot be used: {reason}.")
    model = known_model(family, givens, float(paths.age.max(initial=0.0)))
    if not nominal_given and "start" not in givens.known:
        curve, first = model.fleet.curve, paths.first
        starts = curve.level(paths.value[first]) - model.fleet.rate.mean * curve.clock(paths.age[first])
        model = with_unknown_start(model, float(np.median(starts)))
    note = Note("assumption", "The model rests on the given parameters alone. Spreads not given count as 0.")
    return ParameterWear("known", model, horizon=_OLDEST_AGES * model.fleet.curve.span, notes=(note,))


def _cautions(
    model: WearModel, paths: Paths, givens: Givens, by_default: bool, nominal_given: bool
) -> list[Note]:
    notes = []
    if by_default:
        notes.append(
            Note("assumption", f"There are too few readings to compare models, so {DEFAULT.name} is used.")
        )
    if (count := paths.read_again) < _FEW_PATHS:
        text = (
            f"The wear model rests on {counted(count, 'unit')}, so how far units differ is largely assumed."
        )
        notes.append(Note("assumption", text))
    if model.fleet.curve.run_in:
        notes.append(
            Note("info", "Units that start more worn also wear faster, which the forecasts allow for.")
        )
    if model.widening > _NOTABLE_WIDENING:
        text = (
            f"Later readings strayed further than the {model.family.name} model foretold, "
            f"so its forecasts are made {figure(model.widening, 2)} times as wide."
        )
        notes.append(Note("assumption", text))
    (limit, sign), *other_sides = givens.limits.sides
    away = -sign * np.median(paths.value[paths.last] - paths.value[paths.first]) > givens.margin / 2
    if away and not (other_sides or nominal_given):
        text = (
            f"The readings move away from the limit of {figure(limit, 6)}. "
            "If they are already past it, give the nominal value."
        )
        notes.append(Note("warning", text))
    return notes
