"""One parameter's degradation model: chosen or named, fitted or known."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self

import numpy as np

from fleetlife._core.results import Note
from fleetlife._errors import FleetlifeError
from fleetlife.fit._wear.cautions import cautions
from fleetlife.fit._wear.clock import WearClock
from fleetlife.models._wear.choice import DEFAULT, Rank, calibrated, choose_family, is_sampled
from fleetlife.models._wear.estimate import Givens, fit_family, objection, repeat_count, sign_objection
from fleetlife.models._wear.families import WearFamily, family_named
from fleetlife.models._wear.flags import undisturbed
from fleetlife.models._wear.known import known_model, usual_life, with_unknown_start
from fleetlife.models._wear.model import WearModel, check_known
from fleetlife.models._wear.paths import Paths

# The default horizon: a multiple of the oldest age read, stretched to cover the usual life, within reason.
_OLDEST_AGES, _USUAL_LIVES, _MOST_OLDEST_AGES = 10, 4, 100
_MODELS = ("model", "undisturbed")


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
    notes += cautions(model, paths, givens, by_default=method == "default", nominal_given=nominal_given)
    return ParameterWear(
        method,
        model,
        ranking=tuple(ranking),
        horizon=float(horizon),
        notes=tuple(notes),
        undisturbed=undisturbed(model, paths, givens),
    )


def _from_nominal(paths: Paths, nominal: float) -> Paths:
    at = paths.first[paths.age[paths.first] > 0]
    label, stepped = np.insert(paths.label, at, paths.label[at]), np.insert(paths.stepped, at, False)
    return Paths(label, np.insert(paths.age, at, 0.0), np.insert(paths.value, at, nominal), stepped)


def _from_known(family: WearFamily, paths: Paths, givens: Givens, nominal_given: bool) -> ParameterWear:
    if reason := sign_objection(family, paths.value, givens):
        raise FleetlifeError(f"The {family.name} model cannot be used: {reason}.")
    model = known_model(family, givens, float(paths.age.max(initial=0.0)))
    if not nominal_given and "start" not in givens.known:
        curve, first = model.fleet.curve, paths.first
        starts = curve.level(paths.value[first]) - model.fleet.rate.mean * curve.clock(paths.age[first])
        model = with_unknown_start(model, float(np.median(starts)))
    note = Note("assumption", "The model rests on the given parameters alone. Spreads not given count as 0.")
    return ParameterWear("known", model, horizon=_OLDEST_AGES * model.fleet.curve.span, notes=(note,))
