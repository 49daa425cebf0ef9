"""Compares maintenance strategies for one object, and recommends one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np
import yaml

from fleetlife._assess.strategies.elements import build_elements, operating_year
from fleetlife._base.calendar import DAYS_PER_YEAR
from fleetlife._base.messages import NOTHING, Finding, Message, on_strategies, sentences
from fleetlife._base.progress import Progress
from fleetlife._fit.part_models import PartModels
from fleetlife._models.strategies import comparison
from fleetlife._models.strategies.comparison import (
    ADAPTIVE,
    FIXED_AGE,
    PERIODIC,
    RUN_TO_FAILURE,
    Scored,
    Setting,
)
from fleetlife._models.strategies.elements import Element, Wear
from fleetlife._models.strategies.planners import interval_range
from fleetlife._models.strategies.simulation import Terms, estimates
from fleetlife._results.fleet_result import SimulatedElement, Strategy, StrategyResult
from fleetlife._settings.project import Settings

# A time between failures with a larger relative error rests on under ten failures.
_ROUGH_SHARE = 0.32


def assess_strategies(
    settings: Settings, models: Mapping[str, PartModels], progress: Progress
) -> tuple[StrategyResult, list[Finding]]:
    own = settings.strategies
    assert own is not None
    elements, findings, age_unit = build_elements(own, settings, models)
    terms = Terms(**{field.name: getattr(own, field.name) for field in fields(Terms)})
    scored = comparison.compare(
        elements, terms, own.replications, own.seed, partial(progress, "Comparing strategies")
    )
    # Running to failure or to an assigned life is itself a fixed age, and is recommended under that name.
    limited = any(np.isfinite(element.assigned_life) for element in elements)
    eligible = {name: one for name, one in scored.items() if not (limited and name == RUN_TO_FAILURE)}
    choice = comparison.recommended(eligible)
    strategies = tuple(_strategy(scored, name, choice, age_unit) for name in scored)
    cleared = {e.name: settings.for_part(e.name).retirement_age for e in elements}
    # The present assigned life is repeated, so that pasting over a part's keys cannot lift it.
    parts = {
        e.name: ({"assigned_life": _plain(life)} if (life := cleared[e.name]) else {})
        | _part_keys(e, scored[choice].settings[e.name])
        for e in elements
    }
    for name, keys in parts.items():
        year = operating_year(name, settings.for_part(name, age_unit), models)
        if own.admin_time and year and keys != {"serviced": False}:
            keys["lead_time_days"] = _plain(np.ceil(own.admin_time / year * DAYS_PER_YEAR - 1e-9))
    result = StrategyResult(
        recommended_strategy=choice,
        verdict=sentences(*_verdict(eligible, choice), *_limits(elements, scored, age_unit)),
        params=_params(parts, cleared),
        age_unit=age_unit,
        replications=own.replications,
        strategies=strategies,
        elements=tuple(map(_described, elements)),
    )
    return result, [*findings, *_cautions(strategies, scored[choice], models)]


def _strategy(scored: dict[str, Scored], name: str, choice: str, age_unit: str | None) -> Strategy:
    settings = scored[name].settings
    found = estimates(scored[name].figures, len(settings))
    found["extra_cost_rate"] = comparison.extra_cost(scored, name, choice)
    return Strategy(
        strategy=name,
        label=on_strategies.label(strategy=name),
        recommended=name == choice,
        settings=NOTHING if name == RUN_TO_FAILURE else _tuned(settings, age_unit),
        **{key: estimate.value for key, estimate in found.items()},
        **{f"{key}_error": estimate.error for key, estimate in found.items()},
    )


def _tuned(settings: dict[str, Setting], age_unit: str | None) -> Message:
    inspection, services = [], []
    for name, (strategy, spacing, level) in settings.items():
        if strategy == PERIODIC:
            inspection = [on_strategies.inspect_every(interval=spacing, age_unit=age_unit)]
        elif strategy == ADAPTIVE:
            inspection = [on_strategies.inspect_at_risk(risk=spacing)]
        if strategy == RUN_TO_FAILURE:
            services.append(on_strategies.runs_to_failure(part=name))
        elif strategy == FIXED_AGE:
            services.append(on_strategies.at_age(part=name, age=level, age_unit=age_unit))
        else:
            services.append(on_strategies.at_wear(part=name, wear=level))
    return on_strategies.tuned(steps=[*inspection, *services])


def _plain(number: float) -> float | int:
    return int(number) if float(number).is_integer() else float(number)


def _part_keys(element: Element, setting: Setting) -> dict[str, Any]:
    strategy, spacing, level = setting
    if strategy == RUN_TO_FAILURE:
        return {"serviced": False}
    if strategy == FIXED_AGE:
        return {"assigned_life": _plain(level)}
    least, most = (spacing, spacing) if strategy == PERIODIC else interval_range(element.usual_life)
    keys = {
        "maintenance_threshold": level,
        "min_inspection_interval": _plain(least),
        "max_inspection_interval": _plain(most),
    }
    return keys | ({"inspection_risk": spacing} if strategy == ADAPTIVE else {})


def _params(parts: dict[str, dict[str, Any]], cleared: Mapping[str, float | None]) -> Message:
    aged = [name for name, keys in parts.items() if "assigned_life" in keys]
    is_any_new = any(cleared[name] is None for name in aged)
    return on_strategies.params(
        yaml=yaml.safe_dump({"parts": parts}, sort_keys=False, allow_unicode=True),
        how_to_log=on_strategies.how_to_log() if aged else NOTHING,
        keep_lower_life=on_strategies.keep_lower_life() if is_any_new else NOTHING,
    )


def _limits(
    elements: Sequence[Element], scored: dict[str, Scored], age_unit: str | None
) -> Iterator[Message]:
    limited = [element for element in elements if np.isfinite(element.assigned_life)]
    if limited:
        lives = [on_strategies.at_age(part=e.name, age=e.assigned_life, age_unit=age_unit) for e in limited]
        yield on_strategies.assigned_lives_kept(lives=lives)
    if held := [e.name for e in limited if scored[FIXED_AGE].settings[e.name].level == e.assigned_life]:
        yield on_strategies.best_age_is_assigned(parts=held)


def _verdict(scored: dict[str, Scored], choice: str) -> Iterator[Message]:
    cost = {name: float(strategy.figures.cost.mean()) for name, strategy in scored.items()}
    yield on_strategies.recommended(strategy=choice)
    if (cheapest := comparison.cheapest(scored)) != choice:
        yield on_strategies.cheaper_within_error(strategy=cheapest, saving=1 - cost[cheapest] / cost[choice])
    if simpler := list(scored)[: list(scored).index(choice)]:
        rival = min(simpler, key=cost.__getitem__)
        yield on_strategies.costs_less(rival=rival, saving=1 - cost[choice] / cost[rival])
    if ADAPTIVE not in scored:
        yield on_strategies.inspections_not_compared()
    elif choice != ADAPTIVE:
        extra = comparison.extra_cost(scored, ADAPTIVE, choice)
        is_clear = extra.value > comparison.CLEAR_ERRORS * extra.error
        yield on_strategies.adaptive_does_not_win(is_clear=is_clear, extra=extra.value / cost[choice])


def _described(element: Element) -> SimulatedElement:
    life = element.life
    common = (element.usual_life, element.planned_cost, element.failure_cost)
    if not isinstance(life, Wear):
        return SimulatedElement(element.name, f"{life.name} life", *common)
    return SimulatedElement(
        element.name,
        "dm wear" if life.monotone else "dn wear",
        *common,
        shape=life.shape,
        trend=round(life.exponent - 1, 6),
        rate_spread=life.rate_spread,
        season_peak=max(life.indices),
        gauge_noise=life.gauge_noise,
    )


def _cautions(
    strategies: Sequence[Strategy], chosen: Scored, models: Mapping[str, PartModels]
) -> Iterator[Finding]:
    rough = [
        one.label
        for one in strategies
        if not one.time_between_failures_error <= _ROUGH_SHARE * one.time_between_failures
    ]
    if rough:
        yield on_strategies.few_simulated_failures(strategies=rough)
    if any(name in models and s.strategy in (PERIODIC, ADAPTIVE) for name, s in chosen.settings.items()):
        yield on_strategies.maintain_at_overrules()
