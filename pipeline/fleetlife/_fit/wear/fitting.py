"""Fits the degradation models of one parameter: weighed or named, fitted or known."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._base.messages import NOTHING, Finding, on_fits, on_wear
from fleetlife._base.messages.on_obstacles import explain
from fleetlife._fit.wear.clock import WearClock
from fleetlife._models.stored import NonNegative, Share, StoredMessage
from fleetlife._models.wear.choice import (
    DEFAULT,
    Rank,
    calibrated,
    is_sampled,
    outruns_its_replay,
    weigh_families,
)
from fleetlife._models.wear.estimate import Givens, fit_family, objection, repeat_count, sign_objection
from fleetlife._models.wear.failure_level import FailureLevel
from fleetlife._models.wear.families import WearFamily, family_named
from fleetlife._models.wear.flags import undisturbed
from fleetlife._models.wear.known import known_model, usual_life, with_unknown_start
from fleetlife._models.wear.model import StoredWearModel, WearModel, parameter_names
from fleetlife._models.wear.paths import Paths

# The default horizon: a multiple of the oldest age read, stretched to cover the usual life, within reason.
_OLDEST_AGES, _USUAL_LIVES, _MOST_OLDEST_AGES = 10, 4, 100
_FEW_PATHS = 5  # a judgement: a model that rests on fewer gets a finding
_NOTABLE_WIDENING = 1.2  # a judgement: so does one that is widened by more


@dataclass(frozen=True)
class ParameterWear:
    """`method` says how the model came about; if there is none, `reason` says why."""

    method: Literal["chosen", "default", "named", "known", "line", "none"]
    model: StoredWearModel | None = None
    reason: StoredMessage = NOTHING
    ranking: tuple[Rank, ...] = ()
    paths: int = 0
    readings: int = 0
    horizon: NonNegative = 0.0
    findings: tuple[Finding, ...] = ()
    clock: WearClock = field(default_factory=WearClock)
    undisturbed: StoredWearModel | None = None  # for the flags, where a few units have sped up
    rivals: tuple[StoredWearModel, ...] = ()  # the others that have weight in `ranking`
    shown: Share = 1.0  # the wear that several units have reached, if that is not near the limit
    failure_level: FailureLevel = field(default_factory=FailureLevel)

    @property
    def weighted(self) -> list[tuple[WearModel, float]]:
        """The heaviest first."""
        weights = {rank.model: rank.weight for rank in self.ranking}
        models = filter(None, (self.model, *self.rivals))
        return [(model, weights[model.family.name] if self.rivals else 1.0) for model in models]


def fit_parameter(paths: Paths, givens: Givens, name: str, nominal_given: bool) -> ParameterWear:
    if name == "auto" and givens.known:
        raise on_fits.known_needs_model()
    family = DEFAULT if name == "auto" else family_named(name)
    check_known(family, givens.known)
    findings: list[Finding] = []
    if objection(family, paths, givens) and "rate" in givens.known:
        return _from_known(family, paths, givens, nominal_given)
    if objection(family, paths, givens) and nominal_given:
        paths, read = _from_nominal(paths, givens.start), len(paths.age)
        if len(paths.age) > read:
            findings.append(on_wear.start_at_nominal())
    if repeat_count(paths) == 1:
        return _straight_line(paths, givens, findings)
    if not repeat_count(paths):
        raise on_fits.too_few_readings(has_nominal=nominal_given)
    ranking = weigh_families(paths, givens) if name == "auto" else []
    heaviest_first = sorted(ranking, key=lambda rank: -rank.weight)
    weighed = [family_named(rank.model) for rank in heaviest_first if rank.weight]
    family, *others = weighed or [family]
    if obstacle := objection(family, paths, givens):
        raise on_fits.wear_model_unfitted(model=family.name, cause=explain(obstacle))
    model, *rivals = (fit_family(one, paths, givens) for one in (family, *others))
    if not {"noise", "diffusion"} & set(givens.known):
        model, *rivals = (calibrated(one, paths, givens) for one in (model, *rivals))
    oldest = float(paths.age.max())
    life = np.nan_to_num(usual_life(model, givens), posinf=0)
    horizon = np.clip(_USUAL_LIVES * life, _OLDEST_AGES * oldest, _MOST_OLDEST_AGES * oldest)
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
        rivals=tuple(rivals),
    )


def _straight_line(paths: Paths, givens: Givens, findings: list[Finding]) -> ParameterWear:
    """Through the one pair of readings that there is."""
    took = paths.changes(paths.age)
    (at,) = np.flatnonzero(paths.counts & (took > 0))
    rate = float(paths.changes(paths.value)[at] / took[at])
    known = {"rate": rate, "start": float(paths.value[at] - rate * paths.age[at])}
    model = known_model(family_named("random_slope"), replace(givens, known=known), float(paths.age.max()))
    horizon = _OLDEST_AGES * model.fleet.curve.span
    return ParameterWear("line", model, horizon=horizon, findings=(*findings, on_wear.straight_line_only()))


def check_known(family: WearFamily, known: Mapping[str, float]) -> None:
    names = parameter_names(family)
    if foreign := [name for name in known if name not in names]:
        raise on_fits.foreign_parameter(model=family.name, name=foreign[0], names=list(names))
    if family.learnt and set(known) - {"noise"}:
        raise on_fits.only_noise_known(model=family.name)
    if family.has_exponent and "exponent" not in known and {"rate", "rate_spread", "diffusion"} & set(known):
        raise on_fits.exponent_needed(model=family.name)


def check_signs(family: WearFamily, readings: Floats, givens: Givens) -> None:
    if obstacle := sign_objection(family, readings, givens):
        raise on_fits.wear_model_unusable(model=family.name, cause=explain(obstacle))


def _cautions(
    model: WearModel, paths: Paths, givens: Givens, by_default: bool, nominal_given: bool
) -> Iterator[Finding]:
    if by_default:
        yield on_wear.default_wear_model(model=DEFAULT.name)
    if paths.read_again < _FEW_PATHS:
        yield on_wear.few_wear_paths(units=paths.read_again)
    if model.fleet.curve.run_in:
        yield on_wear.worn_units_wear_faster()
    if model.widening > _NOTABLE_WIDENING:
        yield on_wear.forecasts_widened(model=model.family.name, times=model.widening)
    if outruns_its_replay(model, paths, givens):
        yield on_wear.wear_outruns_replay()
    (limit, sign), *other_sides = givens.limits.sides
    away = -sign * np.median(paths.value[paths.last] - paths.value[paths.first]) > givens.margin / 2
    if away and not (other_sides or nominal_given):
        yield on_wear.moving_away_from_limit(limit=limit)


def _from_nominal(paths: Paths, nominal: float) -> Paths:
    at = paths.first[paths.age[paths.first] > 0]
    return Paths(
        label=np.insert(paths.label, at, paths.label[at]),
        age=np.insert(paths.age, at, 0.0),
        value=np.insert(paths.value, at, nominal),
        stepped=np.insert(paths.stepped, at, False),
        averaged=np.insert(paths.averaged, at, 1.0),
    )


def _from_known(family: WearFamily, paths: Paths, givens: Givens, nominal_given: bool) -> ParameterWear:
    check_signs(family, paths.value, givens)
    model = known_model(family, givens, float(paths.age.max(initial=0.0)))
    if not nominal_given and "start" not in givens.known:
        curve, first = model.fleet.curve, paths.first
        starts = curve.level(paths.value[first]) - model.fleet.rate.mean * curve.clock(paths.age[first])
        model = with_unknown_start(model, float(np.median(starts)))
    horizon = _OLDEST_AGES * model.fleet.curve.span
    return ParameterWear("known", model, horizon=horizon, findings=(on_wear.known_parameters_only(),))
