"""The elements of the simulated object: given in the settings, or taken from fitted parts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from fleetlife._base.calendar import DAYS_PER_YEAR, calendar_usage
from fleetlife._base.messages import NOTHING, Finding, on_names, on_strategies
from fleetlife._base.wording import rounded_down
from fleetlife._fit.part_models import PartModels
from fleetlife._models.life.law import Law
from fleetlife._models.strategies.elements import AdaptiveRule, Element, Wear
from fleetlife._models.wear.model import WearModel
from fleetlife._settings.life_limits import DAYS_IN, RETIRE, STORAGE
from fleetlife._settings.policy import MaintenanceSettings, RosterSettings
from fleetlife._settings.project import Settings
from fleetlife._settings.strategies import ElementSettings, StrategySettings

_GAUGE_NOISE = 0.02  # the default of `gauge_noise`; a judgement
_MOST_ELEMENTS = 20  # a limit on the run time
# The run time grows with this ratio between the lives of elements that are inspected together.
_MOST_LIFE_RATIO = 50
# Past this, a few lives of hundreds of usual ones would decide every average.
_MOST_LOG_SPREAD = 1.3
# A fitted element is held to the ranges that `shape` and 1 + `trend` allow a given one.
_SHAPES = (0.01, 2.0)
_EXPONENTS = (0.2, 6.0)


def build_elements(
    strategies: StrategySettings, settings: Settings, models: Mapping[str, PartModels]
) -> tuple[list[Element], list[Finding], str | None]:
    """The elements, the approximations made in taking them from fits, and their unit of age."""
    listed = strategies.elements or dict.fromkeys(name for name, part in models.items() if _has_life(part))
    if not listed:
        raise on_strategies.no_elements()
    if len(listed) > _MOST_ELEMENTS:
        raise on_strategies.too_many_elements(elements=len(listed), most=_MOST_ELEMENTS)
    elements, age_units = [], set()
    left_out = [
        name for name, part in models.items() if part.wear and name not in listed and not strategies.elements
    ]
    findings = [on_strategies.element_left_out(part=name) for name in left_out]
    for name, element in sorted(listed.items()):
        given = element or ElementSettings()
        own = settings.for_part(name, models[name].age_unit if name in models else None)
        if given.scale is None:
            life, approximation = _fitted(name, given, models)
            findings.append(approximation)
        else:
            life = _given(name, given, own, models)
        planned, failure = (
            _cost(key, name, given, strategies, settings) for key in ("planned_cost", "failure_cost")
        )
        assigned, doubts = _assigned_life(name, own, models)
        elements.append(Element(name, life, planned, failure, assigned, _rule(own, models.get(name))))
        findings += doubts
        age_units |= {own.age_unit} - {None}
    if len(age_units) > 1:
        raise on_strategies.mixed_age_units(age_units=sorted(map(str, age_units)))
    _check_simulable(elements)
    return elements, findings, next(iter(age_units), None)


def _rule(own: MaintenanceSettings, part: PartModels | None) -> AdaptiveRule:
    rule = AdaptiveRule(own.gamma, own.confidence, own.costs)
    read = [fit.paths for fit in part.wear.parameters.values()] if part and part.wear else []
    return rule._replace(lives_read=max(read)) if read else rule


def operating_year(name: str, own: RosterSettings, models: Mapping[str, PartModels]) -> float | None:
    """Return the operating time in a year: from the part's data, else the settings, else a like part."""
    if own.clock == "calendar":
        return calendar_usage(own.age_unit) * DAYS_PER_YEAR
    years = {
        key: (part.smoothing and part.smoothing.operating_year) or part.operating_year
        for key, part in models.items()
        if key == name or own.age_unit in (None, part.age_unit) or part.age_unit is None
    }
    usage = own.usage_per_day
    return years.get(name) or (usage and usage * DAYS_PER_YEAR) or next(filter(None, years.values()), None)


def _assigned_life(
    name: str, own: RosterSettings, models: Mapping[str, PartModels]
) -> tuple[float, list[Finding]]:
    """Return the operating time at which the first of its assigned lives in that and in years runs out."""
    assigned = own.retirement_age or np.inf
    days = [
        one.value * DAYS_IN[one.counter.name]
        for one in own.limits
        if one.task == RETIRE and one.value and one.counter.is_calendar and one.counter.since != STORAGE
    ]
    if not days:
        return assigned, []
    if not (year := operating_year(name, own, models)):
        raise on_strategies.years_need_usage(part=name)
    by_years = rounded_down(min(days) / DAYS_PER_YEAR * year)
    if by_years >= assigned:
        return assigned, []
    return by_years, [on_strategies.years_as_age(part=name, age=by_years, age_unit=own.age_unit)]


def _cost(
    key: str, name: str, given: ElementSettings, strategies: StrategySettings, settings: Settings
) -> float:
    for source in (given, settings.parts.get(name), strategies, settings):
        if cost := getattr(source, key, None):
            return float(cost)

    raise on_strategies.no_cost(part=name, key=key, flag=key.replace("_", "-"))


def _check_simulable(elements: list[Element]) -> None:
    for element in elements:
        if isinstance(element.life, Wear) and element.life.log_life_spread > _MOST_LOG_SPREAD:
            raise on_strategies.lives_too_spread(part=element.name)
    lives = sorted((e.usual_stay, e.name) for e in elements if isinstance(e.life, Wear))
    if lives and lives[-1][0] > _MOST_LIFE_RATIO * lives[0][0]:
        raise on_strategies.lives_too_far_apart(
            longest=lives[-1][1], shortest=lives[0][1], ratio=_MOST_LIFE_RATIO
        )


def _given(name: str, given: ElementSettings, own: RosterSettings, models: Mapping[str, PartModels]) -> Wear:
    wear = Wear(
        cast(float, given.scale),
        cast(float, given.shape),
        monotone=given.distribution == "dm",
        exponent=1 + (given.trend or 0),
        rate_spread=given.rate_spread or 0,
        gauge_noise=_GAUGE_NOISE if given.gauge_noise is None else given.gauge_noise,
    )
    if not given.season_swing:
        return wear
    if not (year := operating_year(name, own, models)):
        raise on_strategies.season_needs_usage(part=name)
    indices = 1 - given.season_swing * np.cos(2 * np.pi * np.arange(12) / 12)
    return replace(wear, indices=tuple(indices.tolist()), year=year)


def _has_life(part: PartModels) -> bool:
    return bool(_wearing(part) or (part.life and part.life.law and part.life.law.name != "weak_share"))


def _fitted(
    name: str, given: ElementSettings, models: Mapping[str, PartModels]
) -> tuple[Wear | Law, Finding]:
    if name not in models:
        cure = on_names.suggestion(name, models) if models else NOTHING
        raise on_strategies.unknown_element(part=name, cure=cure)
    part = models[name]
    if wearing := _wearing(part):
        parameter = min(wearing, key=lambda key: wearing[key].scale)
        wear = wearing[parameter]
        if part.smoothing and part.smoothing.operating_year and parameter in part.smoothing.parameters:
            wear = replace(
                wear, indices=part.smoothing.parameters[parameter].indices, year=part.smoothing.operating_year
            )
        finding = on_strategies.element_by_wear(
            part=name, parameter=parameter, usual_life=wear.scale, age_unit=part.age_unit
        )
        return wear if given.gauge_noise is None else replace(wear, gauge_noise=given.gauge_noise), finding
    if not (law := part.life and part.life.law):
        raise on_strategies.no_life(part=name)
    if np.isinf(law.mean_residual_life(0.0)):
        raise on_strategies.only_weak_share(part=name)
    if given.gauge_noise is None:
        return law, on_strategies.element_by_age(
            part=name, distribution=law.name, has_readings=part.wear is not None
        )
    lives = law.quantile((np.arange(2000) + 0.5) / 2000)
    shape = float(np.clip(lives.std() / lives.mean(), *_SHAPES))
    wear = Wear(float(lives.mean()), shape, gauge_noise=given.gauge_noise)
    return wear, on_strategies.element_as_if_gauged(part=name, distribution=law.name)


def _wearing(part: PartModels) -> dict[str, Wear]:
    fits = part.wear.parameters if part.wear else {}
    # A model that counts from an onset says nothing of the quiet spell before it.
    models = {name: fit.model for name, fit in fits.items() if fit.model and fit.clock.onset is None}
    return {name: wear for name, model in models.items() if (wear := _as_wear(model))}


def _as_wear(model: WearModel) -> Wear | None:
    """A fitted model's mean path as a power of age that agrees with it at half of life and at the limit."""
    curve = model.fleet.curve
    noise = model.fleet.noise
    start = model.fleet.when_new.mean
    rate = model.fleet.rate
    # A mean rate within three standard errors of zero does not clearly head for a limit.
    if abs(rate.mean) <= 3 * np.sqrt(rate.mean_variance):
        return None
    new = float(curve.value(start))
    margin = model.margin * np.sign(rate.mean)
    levels = float(curve.level(new + margin)) - start
    clock_to_limit = levels / rate.mean
    life = curve.age_at(curve.run_in + clock_to_limit)
    half_way = curve.clock(np.array(life / 2)) - curve.run_in
    half_worn = (curve.value(start + rate.mean * half_way) - new) / margin
    return Wear(
        life,
        shape=float(np.clip(np.sqrt(noise.diffusion * clock_to_limit) / abs(levels), *_SHAPES)),
        monotone=model.family.monotone,
        exponent=float(np.clip(-np.log2(max(half_worn, 1e-9)), *_EXPONENTS)),
        rate_spread=min(float(np.sqrt(rate.variance)) / abs(rate.mean), 1.0),
        gauge_noise=float(np.sqrt(noise.gauge)) / model.margin,
    )
