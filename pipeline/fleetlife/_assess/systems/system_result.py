"""Redundant systems between overhauls: their states, risk, cost and best overhaul interval."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife._assess.systems.overhaul import RateCases, Study, ceilings, objective
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import NOTHING, Finding, Message, on_names, on_systems, sentences
from fleetlife._fit.part_models import PartModels
from fleetlife._results.fleet_result import (
    OverhaulIntervals,
    OverhaulPolicies,
    SystemBlocks,
    SystemResult,
    SystemStates,
)
from fleetlife._results.residual_lives import finite
from fleetlife._settings.base import AUTO
from fleetlife._settings.project import Settings
from fleetlife._settings.reading import ClockSettings
from fleetlife._settings.systems import BlockSettings, SystemSettings

OK, OVER_CEILING, NO_INTERVAL, NO_RATES = "ok", "over_ceiling", "no_interval", "no_rates"
GIVEN, ESTIMATE, UPPER = "given", "estimate", "upper bound"
_DEFAULT_FLIGHTS = 200  # only shown, where nothing makes one interval better than another
_IN_AN_HOUR = {"h": 1, "hr": 1, "hour": 1, "fh": 1, "flight hour": 1, "operating hour": 1, "minute": 60}
_ONE_A_FLIGHT = {"flight", "sortie"}


def assess_systems(
    settings: Settings, models: Mapping[str, PartModels]
) -> tuple[tuple[SystemResult, ...], list[Finding]]:
    results, findings = [], []
    for name, system in settings.systems.items():
        result, own = _assess_system(name, system, settings, models)
        results.append(result)
        findings += own
    return tuple(results), findings


def _assess_system(
    name: str, system: SystemSettings, settings: Settings, models: Mapping[str, PartModels]
) -> tuple[SystemResult, list[Finding]]:
    unsolved = SystemResult(
        system=name,
        status=NO_RATES,
        reason=NOTHING,
        flight_hours=float(system.hours_a_flight),
        miss=system.miss_chance,
        objective=objective(system) or "",
        max_risk=system.max_risk,
        max_worst_risk=system.max_worst_risk,
        flights=None,
        best_flights=None,
        main_block="",
        policies=OverhaulPolicies.blank(),
        intervals=OverhaulIntervals.blank(),
        states=SystemStates.blank(),
        blocks=SystemBlocks.blank(),
    )
    try:
        cases, findings = _rate_cases(name, system, settings, models)
    except FleetlifeError as refusal:
        finding = on_systems.system_has_no_rates(system=name, cause=refusal.message)
        return replace(unsolved, reason=refusal.message), [finding]
    longest = max(system.max_flights, system.flights or (1 if objective(system) else _DEFAULT_FLIGHTS))
    study = Study.of(system, cases, longest)
    policies = _policies(study)
    flights = next(iter(policies.values()))
    at_once = Study.of(system, cases, longest, at_once=True)
    compared = [study.at(interval).assign(policy=policy) for policy, interval in policies.items()]
    compared.append(at_once.at(at_once.best() or flights).assign(policy="repair at once"))
    blocks = _blocks(study, cases, flights)
    status, verdict = _verdict(study, policies)
    result = replace(
        unsolved,
        status=status,
        reason=sentences(verdict, _against_at_once(compared[-2].iloc[0], compared[-1].iloc[0])),
        flights=float(flights),
        best_flights=finite(policies.get("best", np.nan)),
        main_block=_main_block(blocks),
        policies=OverhaulPolicies.of(pd.concat(compared)),
        intervals=OverhaulIntervals.of(study.intervals.reset_index()),
        states=SystemStates.of(study.states(flights)),
        blocks=SystemBlocks.of(blocks),
    )
    if status != OK:
        findings.insert(0, on_systems.system_over_ceiling(system=name, verdict=verdict))
    if system.flight_hours == AUTO:
        findings.append(on_systems.default_flight_hours(system=name, hours=system.hours_a_flight))
    if system.miss == AUTO:
        findings.append(on_systems.default_miss(system=name, miss=system.miss_chance))
    return result, findings


def _policies(study: Study) -> dict[str, int]:
    """The intervals to report on. The first is the one that is shown in detail."""
    system = study.system
    given = {"given": system.flights} if system.flights else {}
    if objective(system) is None:
        return given or {"default": _DEFAULT_FLIGHTS}
    if best := study.best():
        return given | {"best": best}
    return given | {"safest": int(study.risk_ratio.idxmin())}


def _blocks(study: Study, cases: RateCases, flights: int) -> pd.DataFrame:
    blocks = study.system.blocks
    fixed = {
        "block": [block.name or block.part or f"block {number}" for number, block in enumerate(blocks, 1)],
        "channels": [block.channels for block in blocks],
        "needed": [block.needed for block in blocks],
    }
    tables = [
        pd.DataFrame(
            {"rates": name, **fixed, "failure_rate": cases[name], "risk_share": case.risk_shares(flights)}
        )
        for name, case in study.solved.items()
    ]
    return pd.concat(tables, ignore_index=True)


def _main_block(blocks: pd.DataFrame) -> str:
    shares = blocks.loc[blocks["rates"] == blocks["rates"].iloc[0], "risk_share"].dropna()
    return "" if shares.empty else str(blocks.loc[shares.idxmax(), "block"])


def _verdict(study: Study, policies: dict[str, int]) -> tuple[str, Message]:
    """Return the status and its reason."""
    system = study.system
    if objective(system) is None:
        return OK, on_systems.no_objective(risk=_risk_at(study, *policies.values()))
    if "safest" in policies:
        return NO_INTERVAL, on_systems.no_interval(risk=_risk_at(study, policies["safest"]))
    best = on_systems.best_interval(
        objective=objective(system),
        has_ceiling=bool(ceilings(system)),
        flights=policies["best"],
        is_longest_tried=policies["best"] == study.risk_ratio.index[-1],
    )
    if system.flights and study.risk_ratio[system.flights] > 1:
        return OVER_CEILING, sentences(on_systems.breaks_ceiling(flights=system.flights), best)
    return OK, sentences(best, _risk_at(study, policies["best"]))


def _risk_at(study: Study, flights: int) -> Message:
    row = study.at(flights).iloc[-1]
    return on_systems.risk(
        flights=flights,
        average=row["average_risk"],
        worst=row["worst_risk"],
        at_upper_bounds=row["rates"] == UPPER,
    )


def _against_at_once(deferred: pd.Series, at_once: pd.Series) -> Message:
    cost, risk = (
        at_once[column] / deferred[column] if deferred[column] > 0 else None
        for column in ("cost_per_hour", "average_risk")
    )
    if cost is None and risk is None:
        return NOTHING
    compared = "risk" if cost is None else "cost" if risk is None else "both"
    return on_systems.repair_at_once(flights=at_once["flights"], compared=compared, cost=cost, risk=risk)


def _rate_cases(
    name: str, system: SystemSettings, settings: Settings, models: Mapping[str, PartModels]
) -> tuple[RateCases, list[Finding]]:
    """Return the blocks' failure rates per flight hour. Refuse where a block's part gives none."""
    estimates, uppers, findings = [], [], []
    for block in system.blocks:
        if block.part is None:
            estimates.append(block.failure_rate)
            uppers.append(block.failure_rate or 0.0)
            continue
        part = _part(block.part, models)
        own = settings.for_part(part.name, part.age_unit)
        estimate, upper, is_ageing = (
            part.life.constant_rate(own.confidence) if part.life else (None, None, False)
        )
        if upper is None or not 0 < upper < np.inf:
            raise on_systems.no_fitted_life(part=part.name)
        per_hour = _ageing_per_hour(block, system.hours_a_flight, own)
        estimates.append(None if estimate is None else estimate * per_hour)
        uppers.append(upper * per_hour)
        if own.age_unit is None and block.usage_per_flight is None:
            findings.append(on_systems.ages_as_flight_hours(system=name, part=part.name))
        if estimate is None:
            findings.append(
                on_systems.system_rate_bound_only(system=name, part=part.name, confidence=own.confidence)
            )
        if is_ageing:
            findings.append(on_systems.system_part_ages(system=name, part=part.name))
    if all(block.part is None for block in system.blocks):
        return {GIVEN: uppers}, []
    known = [estimate for estimate in estimates if estimate is not None]
    cases = {ESTIMATE: known, UPPER: uppers} if len(known) == len(uppers) else {UPPER: uppers}
    return cases, list(dict.fromkeys(findings))


def _part(name: str, models: Mapping[str, PartModels]) -> PartModels:
    if not models:
        raise on_systems.no_fitted_parts(part=name)
    if name not in models:
        raise on_systems.unknown_part(part=name, cure=on_names.suggestion(name, models))
    return models[name]


def _ageing_per_hour(block: BlockSettings, flight_hours: float, own: ClockSettings) -> float:
    """How much the block's part ages, on its own clock, in one flight hour."""
    if block.usage_per_flight:
        return block.usage_per_flight / flight_hours
    name = (own.age_unit or "hours").strip().lower().replace("_", " ").removesuffix("s")
    if own.clock == "operating" and name in _IN_AN_HOUR:
        return _IN_AN_HOUR[name]
    if name in _ONE_A_FLIGHT:
        return 1 / flight_hours
    raise on_systems.usage_per_flight_needed(part=block.part, clock=own.clock, age_unit=own.age_unit)
