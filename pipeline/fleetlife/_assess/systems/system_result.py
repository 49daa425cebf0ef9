"""Redundant systems between overhauls: their states, risk, cost and best overhaul interval."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife._assess.systems.overhaul import RateCases, Study, ceilings, objective
from fleetlife._base.errors import FleetlifeError, unknown_name
from fleetlife._base.messages import Finding, on_fleet
from fleetlife._base.wording import counted, figure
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
from fleetlife._settings.systems import BlockSettings, SystemSettings

OK, OVER_CEILING, NO_INTERVAL, NO_RATES = "ok", "over_ceiling", "no_interval", "no_rates"
_DEFAULT_FLIGHTS = 200
_BEST = {
    "cost": "The cheapest overhaul interval",
    "sorties": "The overhaul interval that loses fewest sorties",
    "longest": "The longest overhaul interval",
}


def assess_systems(
    settings: Settings, models: Mapping[str, PartModels]
) -> tuple[tuple[SystemResult, ...], list[Finding]]:
    results, findings = [], []
    for name, system in settings.systems.items():
        result, own = _assess_system(name, system, settings, models)
        results.append(result)
        findings += [finding.about(f"System {name}") for finding in own]
    return tuple(results), findings


def _assess_system(
    name: str, system: SystemSettings, settings: Settings, models: Mapping[str, PartModels]
) -> tuple[SystemResult, list[Finding]]:
    unsolved = SystemResult(
        system=name,
        status=NO_RATES,
        reason="",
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
        cases, findings = _rate_cases(system, settings, models)
    except FleetlifeError as refusal:
        return replace(unsolved, reason=str(refusal)), [on_fleet.system_has_no_rates(cause=str(refusal))]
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
        reason=" ".join([verdict, *_against_at_once(compared[-2], compared[-1])]),
        flights=float(flights),
        best_flights=finite(policies.get("best", np.nan)),
        main_block=_main_block(blocks),
        policies=OverhaulPolicies.of(pd.concat(compared)),
        intervals=OverhaulIntervals.of(study.intervals.reset_index()),
        states=SystemStates.of(study.states(flights)),
        blocks=SystemBlocks.of(blocks),
    )
    warnings = [] if status == OK else [on_fleet.system_over_ceiling(verdict=verdict)]
    return result, [*warnings, *findings, *_defaults_used(system)]


def _policies(study: Study) -> dict[str, int]:
    """The intervals to report on. The first is the one that is shown in detail."""
    system = study.system
    given = {"given": system.flights} if system.flights else {}
    if objective(system) is None:
        return given or {"default": _DEFAULT_FLIGHTS}
    if best := study.best():
        return given | {"best": best}
    return given | {"safest": int(study.strain.idxmin())}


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


def _verdict(study: Study, policies: dict[str, int]) -> tuple[str, str]:
    system, aim = study.system, objective(study.system)
    if aim is None:
        return OK, f"{_risk_at(study, *policies.values())} Set costs or a ceiling on risk to find the best."
    if "safest" in policies:
        return NO_INTERVAL, (
            f"No overhaul interval meets the ceiling on risk. {_risk_at(study, policies['safest'])} "
            "It needs more channels or lower failure rates."
        )
    best = policies["best"]
    within = " under the ceiling on risk" if ceilings(system) else ""
    text = f"{_BEST[aim]}{within} is {counted(best, 'flight')}"
    text += ", the longest tried (`max_flights`)." if best == study.strain.index[-1] else "."
    if system.flights and study.strain[system.flights] > 1:
        over = f"The interval of {counted(system.flights, 'flight')} breaks the ceiling on risk."
        return OVER_CEILING, f"{over} {text}"
    return OK, f"{text} {_risk_at(study, best)}"


def _risk_at(study: Study, flights: int) -> str:
    row = study.at(flights).iloc[-1]
    rates = ", at the upper bounds of the rates" if row["rates"] == UPPER else ""
    return (
        f"With an overhaul after {counted(flights, 'flight')} the risk per flight hour averages "
        f"{figure(row['average_risk'], 2)} and peaks at {figure(row['worst_risk'], 2)}{rates}."
    )


def _against_at_once(deferred: pd.DataFrame, at_once: pd.DataFrame) -> Iterator[str]:
    ours, theirs = deferred.iloc[0], at_once.iloc[0]
    changes = []
    if ours["cost_per_hour"] > 0:
        changes.append(f"{figure(theirs['cost_per_hour'] / ours['cost_per_hour'], 2)} times the cost")
    if ours["average_risk"] > 0:
        changes.append(f"{figure(theirs['average_risk'] / ours['average_risk'], 2)} times the risk")
    if changes:
        yield (
            f"Repairing every fault at once, with an overhaul after {counted(theirs['flights'], 'flight')}, "
            f"would have {' and '.join(changes)}."
        )


def _defaults_used(system: SystemSettings) -> Iterator[Finding]:
    if system.flight_hours == AUTO:
        yield on_fleet.default_flight_hours(hours=system.hours_a_flight)
    if system.miss == AUTO:
        yield on_fleet.default_miss(miss=system.miss_chance)


GIVEN, ESTIMATE, UPPER = "given", "estimate", "upper bound"
_IN_AN_HOUR = {"h": 1, "hr": 1, "hour": 1, "fh": 1, "flight hour": 1, "operating hour": 1, "minute": 60}
_ONE_A_FLIGHT = {"flight", "sortie"}


def _rate_cases(
    system: SystemSettings, settings: Settings, models: Mapping[str, PartModels]
) -> tuple[RateCases, list[Finding]]:
    """Refuses, with the reason, where a block's part gives no rate."""
    estimates, uppers, findings = [], [], []
    for block in system.blocks:
        estimate, upper = block.failure_rate, block.failure_rate or 0.0
        if block.part is not None:
            estimate, upper, of_part = _part_rates(_part(block.part, models), block, system, settings)
            findings += of_part
        estimates.append(estimate)
        uppers.append(upper)
    if all(block.part is None for block in system.blocks):
        return {GIVEN: uppers}, []
    known = [estimate for estimate in estimates if estimate is not None]
    cases = {ESTIMATE: known, UPPER: uppers} if len(known) == len(uppers) else {UPPER: uppers}
    return cases, list(dict.fromkeys(findings))


def _part(name: str, models: Mapping[str, PartModels]) -> PartModels:
    if not models:
        raise FleetlifeError(
            f"There is no fitted part to take the rate of '{name}' from. Give `failure_rate`."
        )
    if name not in models:
        raise FleetlifeError(unknown_name("part", name, models))
    return models[name]


def _part_rates(
    part: PartModels, block: BlockSettings, system: SystemSettings, settings: Settings
) -> tuple[float | None, float, list[Finding]]:
    own = settings.for_part(part.name, part.age_unit)
    estimate, upper, ageing = part.life.constant_rate(own.confidence) if part.life else (None, None, False)
    if upper is None or not 0 < upper < float("inf"):
        raise FleetlifeError(
            f"{part.name} has no fitted life to take a failure rate from. Give the block a `failure_rate`."
        )
    per_hour = _ageing_per_hour(block, system.hours_a_flight, own.age_unit, own.clock)
    findings = []
    if own.age_unit is None and block.usage_per_flight is None:
        findings.append(on_fleet.ages_as_flight_hours(part=part.name))
    if estimate is None:
        findings.append(on_fleet.system_rate_bound_only(part=part.name, confidence=own.confidence))
    if ageing:
        findings.append(on_fleet.system_part_ages(part=part.name))
    return None if estimate is None else estimate * per_hour, upper * per_hour, findings


def _ageing_per_hour(block: BlockSettings, flight_hours: float, age_unit: str | None, clock: str) -> float:
    """How much the block's part ages, on its own clock, in one flight hour."""
    if block.usage_per_flight:
        return block.usage_per_flight / flight_hours
    name = (age_unit or "hours").strip().lower().replace("_", " ").removesuffix("s")
    if clock == "operating" and name in _IN_AN_HOUR:
        return _IN_AN_HOUR[name]
    if name in _ONE_A_FLIGHT:
        return 1 / flight_hours
    counted_in = f"calendar {age_unit}" if clock == "calendar" else age_unit
    raise FleetlifeError(
        f"{block.part} ages in {counted_in}, not flight hours. "
        f"Set the block's `usage_per_flight` to the {counted_in} that one flight adds."
    )
