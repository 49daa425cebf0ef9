"""The elements of the simulated object: given in the settings, or taken from fitted parts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from fleetlife._base.calendar import DAYS_PER_YEAR, calendar_usage
from fleetlife._base.errors import FleetlifeError, unknown_name
from fleetlife._base.messages import Finding, on_fleet
from fleetlife._base.wording import rounded_down
from fleetlife._fit.part_models import PartModels
from fleetlife._models.life.law import Law
from fleetlife._models.strategies.elements import AdaptiveRule, Element, Wear
from fleetlife._models.wear.model import WearModel
from fleetlife._settings.project import PartSettings, Settings
from fleetlife._settings.strategies import ElementSettings, StrategySettings

_GAUGE_NOISE = 0.02
_MOST_ELEMENTS = 20
# The run time grows with this ratio between the lives of elements that are inspected together.
_MOST_LIFE_RATIO = 50
# Past this, a few lives of hundreds of usual ones would decide every average.
_MOST_LOG_SPREAD = 1.3
_SHAPES, _EXPONENTS = (0.01, 2.0), (0.2, 6.0)


def build_elements(
    strategies: StrategySettings, settings: Settings, models: Mapping[str, PartModels]
) -> tuple[list[Element], list[Finding], str | None]:
    """The elements, the approximations made in taking them from fits, and their unit of age."""
    listed = strategies.elements or dict.fromkeys(name for name, part in models.items() if _has_life(part))
    if not listed:
        raise FleetlifeError(
            "No part has a wear model or a life law. Give elements with `scale` and `shape`."
        )
    if len(listed) > _MOST_ELEMENTS:
        raise FleetlifeError(
            f"{len(listed)} elements are too many. List at most {_MOST_ELEMENTS} under `strategies.elements`."
        )
    elements, age_units = [], set()
    left_out = [
        name for name, part in models.items() if part.wear and name not in listed and not strategies.elements
    ]
    findings = [on_fleet.element_left_out(part=name) for name in left_out]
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
        found = " and ".join(sorted(map(str, age_units)))
        raise FleetlifeError(
            f"The elements age in {found}. List those with one unit under `strategies.elements`."
        )
    _check_simulable(elements)
    return elements, findings, next(iter(age_units), None)


def _rule(own: PartSettings, part: PartModels | None) -> AdaptiveRule:
    rule = AdaptiveRule(own.gamma, own.confidence, own.costs)
    read = [fit.paths for fit in part.wear.parameters.values()] if part and part.wear else []
    return rule._replace(lives_read=max(read)) if read else rule


def operating_year(name: str, own: PartSettings, models: Mapping[str, PartModels]) -> float | None:
    """The operating time in a calendar year: the part's own, else by the settings, else a like part's."""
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
    name: str, own: PartSettings, models: Mapping[str, PartModels]
) -> tuple[float, list[Finding]]:
    """In operating time: the first of `assigned_life` and `assigned_years` to run out."""
    assigned = own.assigned_life or np.inf
    if not own.assigned_years:
        return assigned, []
    if not (year := operating_year(name, own, models)):
        raise FleetlifeError(
            f"The `assigned_years` of {name} need a calendar to limit its age. Set `usage_per_day`, or give "
            "--usage-per-day."
        )
    by_years = rounded_down(own.assigned_years * year)
    if by_years >= assigned:
        return assigned, []
    return by_years, [on_fleet.years_as_age(part=name, age=by_years, age_unit=own.age_unit)]


def _cost(
    key: str, name: str, given: ElementSettings, strategies: StrategySettings, settings: Settings
) -> float:
    for source in (given, settings.parts.get(name), strategies, settings):
        if cost := getattr(source, key, None):
            return float(cost)
    flag = key.replace("_", "-")
    raise FleetlifeError(
        f"{name} has no `{key}`. Set it under `strategies` in params.yaml, or give --{flag}."
    )


def _check_simulable(elements: list[Element]) -> None:
    for element in elements:
        if isinstance(element.life, Wear) and element.life.log_life_spread > _MOST_LOG_SPREAD:
            raise FleetlifeError(
                f"The lives of {element.name} differ too widely to simulate. Leave it out of the "
                "elements, or "
                "give it a smaller `shape` or `rate_spread`, or a larger `trend`."
            )
    lives = sorted((e.usual_stay, e.name) for e in elements if isinstance(e.life, Wear))
    if lives and lives[-1][0] > _MOST_LIFE_RATIO * lives[0][0]:
        raise FleetlifeError(
            f"{lives[-1][1]} lasts over {_MOST_LIFE_RATIO} times as long as {lives[0][1]}, which is "
            "too far apart "
            "to simulate together. Leave one of them out of the elements."
        )


def _given(name: str, given: ElementSettings, own: PartSettings, models: Mapping[str, PartModels]) -> Wear:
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
        raise FleetlifeError(
            f"The season of {name} needs a calendar. Set `usage_per_day`, or give --usage-per-day."
        )
    indices = 1 - given.season_swing * np.cos(2 * np.pi * np.arange(12) / 12)
    return replace(wear, indices=tuple(indices.tolist()), year=year)


def _has_life(part: PartModels) -> bool:
    return bool(_wearing(part) or (part.life and part.life.law and part.life.law.name != "weak_share"))


def _fitted(
    name: str, given: ElementSettings, models: Mapping[str, PartModels]
) -> tuple[Wear | Law, Finding]:
    if name not in models:
        known = f" {unknown_name('part', name, models)}" if models else ""
        raise FleetlifeError(f"The element {name} needs `scale` and `shape`, or a fitted part's name.{known}")
    part = models[name]
    if wearing := _wearing(part):
        parameter = min(wearing, key=lambda key: wearing[key].scale)
        wear = wearing[parameter]
        if part.smoothing and part.smoothing.operating_year and parameter in part.smoothing.parameters:
            wear = replace(
                wear, indices=part.smoothing.parameters[parameter].indices, year=part.smoothing.operating_year
            )
        finding = on_fleet.element_by_wear(
            part=name, parameter=parameter, usual_life=wear.scale, age_unit=part.age_unit
        )
        return wear if given.gauge_noise is None else replace(wear, gauge_noise=given.gauge_noise), finding
    if not (law := part.life and part.life.law):
        raise FleetlifeError(
            f"{name} has neither a life law nor readings that clearly head for a limit. Give it "
            "`scale` and `shape`."
        )
    if np.isinf(law.mean_residual_life(0.0)):
        raise FleetlifeError(
            f"Only a weak share of {name} fails, so it has no life to plan by. Give it `scale` and `shape`."
        )
    if given.gauge_noise is None:
        return law, on_fleet.element_by_age(
            part=name, distribution=law.name, has_readings=part.wear is not None
        )
    lives = law.quantile((np.arange(2000) + 0.5) / 2000)
    shape = float(np.clip(lives.std() / lives.mean(), *_SHAPES))
    wear = Wear(float(lives.mean()), shape, gauge_noise=given.gauge_noise)
    return wear, on_fleet.element_as_if_gauged(part=name, distribution=law.name)


def _wearing(part: PartModels) -> dict[str, Wear]:
    fits = part.wear.parameters if part.wear else {}
    # A model that counts from an onset says nothing of the quiet spell before it.
    models = {name: fit.model for name, fit in fits.items() if fit.model and fit.clock.onset is None}
    return {name: wear for name, model in models.items() if (wear := _as_wear(model))}


def _as_wear(model: WearModel) -> Wear | None:
    """A fitted model's mean path as a power of age that agrees with it at half of life and at the limit."""
    curve, noise, start, rate = (
        model.fleet.curve,
        model.fleet.noise,
        model.fleet.when_new.mean,
        model.fleet.rate,
    )
    if abs(rate.mean) <= 3 * np.sqrt(rate.mean_variance):
        return None
    new, margin = float(curve.value(start)), model.margin * np.sign(rate.mean)
    levels = float(curve.level(new + margin)) - start
    ticks = levels / rate.mean
    life = curve.age_at(curve.run_in + ticks)
    half_way = curve.clock(np.array(life / 2)) - curve.run_in
    half_worn = (curve.value(start + rate.mean * half_way) - new) / margin
    return Wear(
        life,
        shape=float(np.clip(np.sqrt(noise.diffusion * ticks) / abs(levels), *_SHAPES)),
        monotone=model.family.monotone,
        exponent=float(np.clip(-np.log2(max(half_worn, 1e-9)), *_EXPONENTS)),
        rate_spread=min(float(np.sqrt(rate.variance)) / abs(rate.mean), 1.0),
        gauge_noise=float(np.sqrt(noise.gauge)) / model.margin,
    )
