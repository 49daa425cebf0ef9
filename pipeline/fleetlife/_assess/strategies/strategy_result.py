"""Compares maintenance strategies for one object, and recommends one."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import yaml

from fleetlife._assess.strategies.elements import build_elements, operating_year
from fleetlife._base.calendar import DAYS_PER_YEAR
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding, on_fleet
from fleetlife._base.wording import amount, percent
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
from fleetlife._project.runner import Progress
from fleetlife._results.fleet_result import SimulatedElement, Strategy, StrategyResult
from fleetlife._settings.project import Settings

_LABELS = {
    RUN_TO_FAILURE: "running to failure",
    FIXED_AGE: "replacement at a fixed age",
    PERIODIC: "periodic inspection",
    ADAPTIVE: "adaptive inspection",
}
# A time between failures with a larger relative error rests on under ten failures.
_ROUGH_SHARE = 0.32
# Comments in the settings, so that they reach whoever pastes them.
_HOW_TO_LOG = """\
# `assigned_life` counts from new, and a `renewed` row does not restart it.
# Log a replacement as `removed`, and the new unit under its own id from age 0.
"""
_NONE_KNOWN = "# If a part is cleared for less than is given here, keep the lower life.\n"


def assess_strategies(
    settings: Settings, models: Mapping[str, PartModels], progress: Progress
) -> tuple[StrategyResult, list[Finding]]:
    if (own := settings.strategies) is None:
        raise FleetlifeError(
            "params.yaml has no `strategies:` section. Add one, or give --element and the costs."
        )
    elements, findings, age_unit = build_elements(own, settings, models)
    times = own.inspection_time, own.planned_time, own.failure_time, own.admin_time
    terms = Terms(own.inspection_cost, own.downtime_cost, *times)
    scored = comparison.compare(
        elements, terms, own.replications, own.seed, partial(progress, "Comparing strategies")
    )
    # Running to failure or to an assigned life is itself a fixed age, and is recommended under that name.
    limited = any(np.isfinite(element.assigned_life) for element in elements)
    eligible = {name: one for name, one in scored.items() if not (limited and name == RUN_TO_FAILURE)}
    choice = comparison.recommended(eligible)
    strategies = tuple(_strategy(scored, name, choice, age_unit) for name in scored)
    cleared = {e.name: settings.for_part(e.name).assigned_life for e in elements}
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
        verdict=" ".join([_verdict(eligible, choice), *_limits(elements, scored, age_unit)]),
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
        label=_LABELS[name].capitalize(),
        recommended=name == choice,
        settings="" if name == RUN_TO_FAILURE else _in_words(settings, age_unit),
        **{key: estimate.value for key, estimate in found.items()},
        **{f"{key}_error": estimate.error for key, estimate in found.items()},
    )


def _in_words(settings: dict[str, Setting], age_unit: str | None) -> str:
    inspection, services = [], []
    for name, (strategy, spacing, level) in settings.items():
        if strategy == PERIODIC:
            inspection = [f"inspect every {amount(spacing, age_unit)}"]
        elif strategy == ADAPTIVE:
            inspection = [f"inspect at a risk of {percent(spacing)}"]
        if strategy == RUN_TO_FAILURE:
            services.append(f"{name} runs to failure")
        else:
            when = amount(level, age_unit, 6) if strategy == FIXED_AGE else f"{percent(level)} wear"
            services.append(f"{name} at {when}")
    return "; ".join([*inspection, *services])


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


def _params(parts: dict[str, dict[str, Any]], cleared: Mapping[str, float | None]) -> str:
    aged = [name for name, keys in parts.items() if "assigned_life" in keys]
    comments = _HOW_TO_LOG * bool(aged) + _NONE_KNOWN * any(cleared[name] is None for name in aged)
    return yaml.safe_dump({"parts": parts}, sort_keys=False, allow_unicode=True) + comments


def _limits(elements: Sequence[Element], scored: dict[str, Scored], age_unit: str | None) -> list[str]:
    limited = [element for element in elements if np.isfinite(element.assigned_life)]
    if not limited:
        return []
    lives = ", ".join(f"{e.name} at {amount(e.assigned_life, age_unit, 6)}" for e in limited)
    sentences = [f"Every strategy is tuned and scored with a new unit fitted by the assigned life ({lives})."]
    if held := [e.name for e in limited if scored[FIXED_AGE].settings[e.name].level == e.assigned_life]:
        sentences.append(f"For {' and '.join(held)}, the best fixed age allowed is the assigned life itself.")
    return sentences


def _verdict(scored: dict[str, Scored], choice: str) -> str:
    cost = {name: float(strategy.figures.cost.mean()) for name, strategy in scored.items()}
    cheapest = comparison.cheapest(scored)
    sentences = [f"{_LABELS[choice].capitalize()} is recommended."]
    if cheapest != choice:
        saving = percent(1 - cost[cheapest] / cost[choice], 2)
        sentences.append(
            f"{_LABELS[cheapest].capitalize()} came out {saving} cheaper, but that is within the "
            "simulation's error, "
            "so the simpler strategy stands."
        )
    simpler = list(scored)[: list(scored).index(choice)]
    if simpler:
        rival = min(simpler, key=cost.__getitem__)
        sentences.append(f"It costs {percent(1 - cost[choice] / cost[rival], 2)} less than {_LABELS[rival]}.")
    if ADAPTIVE not in scored:
        sentences.append("No element has wear that can be read, so inspections were not compared.")
    elif choice != ADAPTIVE:
        extra = comparison.extra_cost(scored, ADAPTIVE, choice)
        clear = extra.value > comparison.CLEAR_ERRORS * extra.error
        why = (
            f"it costs {percent(extra.value / cost[choice], 2)} more"
            if clear
            else "it is not clearly cheaper"
        )
        sentences.append(f"Adaptive inspection does not win: {why}.")
    return " ".join(sentences)


def _described(element: Element) -> SimulatedElement:
    life, common = element.life, (element.usual_life, element.planned_cost, element.failure_cost)
    if not isinstance(life, Wear):
        return SimulatedElement(element.name, f"{life.name} life", *common, *(None,) * 5)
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
        _LABELS[one.strategy]
        for one in strategies
        if not one.time_between_failures_error <= _ROUGH_SHARE * one.time_between_failures
    ]
    if rough:
        yield on_fleet.few_simulated_failures(strategies=rough)
    if any(name in models and s.strategy in (PERIODIC, ADAPTIVE) for name, s in chosen.settings.items()):
        yield on_fleet.maintain_at_overrules()
