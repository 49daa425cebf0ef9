"""Fits a degradation model to each limited parameter of a part: chosen or named, fitted or known."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from fleetlife._core.calendar import in_years
from fleetlife._core.part_data import as_arrays, by_parameter, limits_of
from fleetlife._errors import FleetlifeError
from fleetlife._findings import Finding, on_wear
from fleetlife._findings.obstacles import in_words
from fleetlife._settings.part import WearSettings
from fleetlife.fit._smoothing import PartSmoothing, operating_year
from fleetlife.models._arrays import Bools, Floats, last_of_run
from fleetlife.models._smoothing.seasons import NO_SEASONS, Intervals, mean_index
from fleetlife.models._wear.choice import DEFAULT, Rank, calibrated, choose_family, is_sampled
from fleetlife.models._wear.estimate import Givens, fit_family, objection, repeat_count, sign_objection
from fleetlife.models._wear.families import WearFamily, family_named
from fleetlife.models._wear.flags import undisturbed
from fleetlife.models._wear.known import known_model, usual_life, with_unknown_start
from fleetlife.models._wear.model import WearModel, parameter_names
from fleetlife.models._wear.onset import Onset, fleet_onset
from fleetlife.models._wear.paths import Paths
from fleetlife.models._wear.screening import resolution, unconfirmed


@dataclass(frozen=True)
class WearClock:
    seasons: tuple[float, ...] = NO_SEASONS  # the indices by which operating time is weighted
    onset: Onset | None = None  # time starts only when a unit's wear sets in

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        onset = stored.get("onset")
        return cls(tuple(stored.get("seasons", NO_SEASONS)), Onset(**onset) if onset else None)

    def paths(self, rows: pd.DataFrame) -> tuple[Paths, Bools]:
        """One parameter's readings on this clock, and which of `rows` they are."""
        paths, kept = as_arrays(rows), np.ones(len(rows), dtype=bool)
        if self.seasons != NO_SEASONS and len(rows):
            paths = replace(paths, age=_seasonal_ages(paths, in_years(rows["date"].to_numpy()), self.seasons))
        if self.onset is None or rows.empty:
            return paths, kept
        age, sound = np.full(len(rows), np.nan), ~rows["wild"].to_numpy()
        age[sound] = self.onset.ages(_sound_wear(paths, rows))
        kept = ~np.isnan(age)
        return replace(paths, age=age).select(kept), kept


def find_onset(rows: pd.DataFrame) -> Onset | None:
    return fleet_onset(_sound_wear(as_arrays(rows), rows))


def _sound_wear(paths: Paths, rows: pd.DataFrame) -> Paths:
    return replace(paths, value=rows["wear"].to_numpy()).select(~rows["wild"].to_numpy())


def _seasonal_ages(paths: Paths, end: Floats, indices: tuple[float, ...]) -> Floats:
    duration, begin = paths.changes(paths.age), np.where(paths.is_first, np.nan, np.roll(end, 1))
    year = operating_year(Intervals(paths.label, paths.value, duration, begin, end)) or np.nan
    begin = np.where(np.isnan(begin), end - duration / year, begin)
    return pd.Series(duration * mean_index(indices, begin, end)).groupby(paths.label).cumsum().to_numpy()


# The default horizon: a multiple of the oldest age read, stretched to cover the usual life, within reason.
_OLDEST_AGES, _USUAL_LIVES, _MOST_OLDEST_AGES = 10, 4, 100
_FEW_PATHS, _NOTABLE_WIDENING = 5, 1.2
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
    findings: tuple[Finding, ...] = ()
    clock: WearClock = field(default_factory=WearClock)
    undisturbed: WearModel | None = None  # for the flags, where a few units have sped up

    def to_dict(self) -> dict[str, Any]:
        lists = {name: [asdict(item) for item in getattr(self, name)] for name in ("ranking", "findings")}
        models = {name: getattr(self, name) and getattr(self, name).to_dict() for name in _MODELS}
        return vars(self) | lists | models | {"clock": asdict(self.clock)}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        nested = {
            **{name: WearModel.from_dict(stored[name]) for name in _MODELS if stored.get(name)},
            "ranking": tuple(Rank(**rank) for rank in stored["ranking"]),
            "findings": tuple(Finding(**finding) for finding in stored["findings"]),
            "clock": WearClock.from_dict(stored.get("clock", {})),
        }
        return cls(**{**stored, **nested})


def fit_parameter(paths: Paths, givens: Givens, name: str, nominal_given: bool) -> ParameterWear:
    if name == "auto" and givens.known:
        raise FleetlifeError("Known parameters belong to one model. Name it in place of `auto`.")
    family = DEFAULT if name == "auto" else family_named(name)
    check_known(family, givens.known)
    findings: list[Finding] = []
    if objection(family, paths, givens) and "rate" in givens.known:
        return _from_known(family, paths, givens, nominal_given)
    if objection(family, paths, givens) and nominal_given:
        paths = _from_nominal(paths, givens.start)
        findings.append(on_wear.start_at_nominal())
    if repeat_count(paths) < 2:
        raise FleetlifeError(
            "There are too few readings to tell wear from noise: one unit needs three, or two need two. "
            "Take more, or give the nominal value or a known rate."
        )
    ranking: list[Rank] = []
    if name == "auto":
        family, ranking = choose_family(paths, givens)
    if obstacle := objection(family, paths, givens):
        raise FleetlifeError(f"The {family.name} model cannot be fitted: {in_words(obstacle)}.")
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
        findings.append(on_wear.models_compared_on_sample())
    findings += _cautions(model, paths, givens, by_default=method == "default", nominal_given=nominal_given)
    return ParameterWear(
        method,
        model,
        ranking=tuple(ranking),
        horizon=float(horizon),
        findings=tuple(findings),
        undisturbed=undisturbed(model, paths, givens),
    )


def check_known(family: WearFamily, known: Mapping[str, float]) -> None:
    names = parameter_names(family)
    if foreign := [name for name in known if name not in names]:
        raise FleetlifeError(f"The {family.name} model has no {foreign[0]}. It takes {', '.join(names)}.")
    if family.learnt and set(known) - {"noise"}:
        raise FleetlifeError(f"The {family.name} model is learnt from a fleet. Only its noise can be given.")
    if family.has_exponent and "exponent" not in known and {"rate", "rate_spread", "diffusion"} & set(known):
        raise FleetlifeError(f"The units of a {family.name} rate depend on the exponent. Give that too.")


def check_signs(family: WearFamily, readings: Floats, givens: Givens) -> None:
    if obstacle := sign_objection(family, readings, givens):
        raise FleetlifeError(f"The {family.name} model cannot be used: {in_words(obstacle)}.")


def _cautions(
    model: WearModel, paths: Paths, givens: Givens, by_default: bool, nominal_given: bool
) -> Iterator[Finding]:
    if by_default:
        yield on_wear.default_wear_model(DEFAULT.name)
    if paths.read_again < _FEW_PATHS:
        yield on_wear.few_wear_paths(paths.read_again)
    if model.fleet.curve.run_in:
        yield on_wear.worn_units_wear_faster()
    if model.widening > _NOTABLE_WIDENING:
        yield on_wear.forecasts_widened(model.family.name, model.widening)
    (limit, sign), *other_sides = givens.limits.sides
    away = -sign * np.median(paths.value[paths.last] - paths.value[paths.first]) > givens.margin / 2
    if away and not (other_sides or nominal_given):
        yield on_wear.moving_away_from_limit(limit)


def _from_nominal(paths: Paths, nominal: float) -> Paths:
    at = paths.first[paths.age[paths.first] > 0]
    label, stepped = np.insert(paths.label, at, paths.label[at]), np.insert(paths.stepped, at, False)
    return Paths(label, np.insert(paths.age, at, 0.0), np.insert(paths.value, at, nominal), stepped)


def _from_known(family: WearFamily, paths: Paths, givens: Givens, nominal_given: bool) -> ParameterWear:
    check_signs(family, paths.value, givens)
    model = known_model(family, givens, float(paths.age.max(initial=0.0)))
    if not nominal_given and "start" not in givens.known:
        curve, first = model.fleet.curve, paths.first
        starts = curve.level(paths.value[first]) - model.fleet.rate.mean * curve.clock(paths.age[first])
        model = with_unknown_start(model, float(np.median(starts)))
    return ParameterWear(
        "known",
        model,
        horizon=_OLDEST_AGES * model.fleet.curve.span,
        findings=(on_wear.known_parameters_only(),),
    )


# Jumps on this many paths, and this share of them, are how the fleet wears rather than faults.
_COMMON_JUMPS, _COMMON_JUMP_SHARE = 3, 0.25
_ALWAYS_KEPT = 4  # readings of a path, even past the limit
# Steps of a month or a quarter only approximate a season, and their error is common to all units.
_SEASON_DOUBT = 0.02
# Shares of the way to the limit: that the usual unit has worn, and that some unit must have reached.
_EVIDENT_WEAR, _ENOUGH_WEAR = 0.05, 0.5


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
        findings = (*wear.findings, *(_unseen_wear(rows) if wear.model and not givens.known else ()))
        if wear.model and clock.onset:
            findings += (on_wear.wear_from_onset(),)
        fitted[name] = replace(wear, findings=findings, paths=len(readings), readings=len(rows), clock=clock)
    return PartWear(fitted)


def _unseen_wear(rows: pd.DataFrame) -> tuple[Finding, ...]:
    """Early readings fit a straight line and a steep curve alike, and no bound can hold for both."""
    sound = rows[~rows["wild"].to_numpy()]
    wear = sound["wear"].to_numpy()
    usual, furthest = np.median(wear[last_of_run(sound["path"].to_numpy())]), wear.max()
    return () if usual < _EVIDENT_WEAR or furthest >= _ENOUGH_WEAR else (on_wear.wear_unseen(furthest),)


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
