"""Redundant systems between overhauls: their states, risk, cost and best overhaul interval."""

from collections.abc import Iterator, Mapping, Sequence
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
from fleetlife._results.systems_on_hosts import PartRisks
from fleetlife._settings.base import AUTO
from fleetlife._settings.project import Settings
from fleetlife._settings.reading import ClockSettings
from fleetlife._settings.systems import BlockSettings, SystemSettings, leaves

OK, OVER_CEILING, NO_INTERVAL, NO_RATES = "ok", "over_ceiling", "no_interval", "no_rates"
NOT_A_SERIES = "not_a_series"
Risks = Mapping[str, PartRisks | None]
GIVEN, ESTIMATE, UPPER = "given", "estimate", "upper bound"
_DEFAULT_FLIGHTS = 200  # only shown, where nothing makes one interval better than another
_IN_AN_HOUR = {"h": 1, "hr": 1, "hour": 1, "fh": 1, "flight hour": 1, "operating hour": 1, "minute": 60}
_ONE_A_FLIGHT = {"flight", "sortie"}


def assess_systems(
    settings: Settings, models: Mapping[str, PartModels], risks: Risks | None = None, only: Sequence[str] = ()
) -> tuple[tuple[SystemResult, ...], list[Finding]]:
    """A part that has no `risks`, as it has no unit in service, takes the rate that its lives average."""
    results, findings = [], []
    for name in only or settings.systems:
        result, own = _assess_system(name, settings.systems[name], settings, models, risks or {})
        results.append(result)
        findings += own
    return tuple(results), findings


def _assess_system(
    name: str, system: SystemSettings, settings: Settings, models: Mapping[str, PartModels], risks: Risks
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
    if nested := _spare_copies(system, settings.systems):
        return replace(unsolved, status=NOT_A_SERIES, reason=on_systems.not_a_series(name=nested)), []
    system = system.model_copy(update={"blocks": tuple(_in_series(system, settings.systems))})
    try:
        cases, findings = _rate_cases(name, system, settings, models, risks)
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


def _spare_copies(system: SystemSettings, systems: Mapping[str, SystemSettings]) -> str | None:
    """Return a system within it of which not every copy is needed."""
    inner = (block for block in system.blocks if block.system)
    found = (
        one.system if one.needed < one.channels else _spare_copies(systems[one.system or ""], systems)
        for one in inner
    )
    return next(filter(None, found), None)


def _in_series(system: SystemSettings, systems: Mapping[str, SystemSettings]) -> Iterator[BlockSettings]:
    for block in system.blocks:
        yield from [*_in_series(systems[block.system], systems)] * block.channels if block.system else [block]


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
    name: str, system: SystemSettings, settings: Settings, models: Mapping[str, PartModels], risks: Risks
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
        estimate, upper, is_ageing = _rate(part, risks.get(part.name), own.confidence)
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


def _rate(
    part: PartModels, risks: PartRisks | None, confidence: float
) -> tuple[float | None, float | None, bool]:
    """Return the mean failure rate of the fitted units at their ages, its bound, and whether ageing is left
    out.
    """
    if not (risks and risks.units.has_life.any()):
        return part.life.constant_rate(confidence) if part.life else (None, None, False)
    units = risks.units
    first = risks.hazards[:: len(risks.hazards) // (len(units) + 1)][:-1][units.has_life]
    estimate, upper = (
        float(np.average(np.exp(first.middle + rise) / first.further, weights=units.count[units.has_life]))
        for rise in (0.0, first.rise)
    )
    return estimate if risks.is_estimated else None, upper, False


def paces(
    name: str, settings: Settings, parts: Mapping[str, ClockSettings]
) -> tuple[dict[BlockSettings, float], str | None]:
    """Return how fast each block's part ages in the system's time, and the unit of that time.

    It is the parts' own where they share one, and otherwise the flight hour.
    """
    own = {block: parts[block.part] for block in leaves(name, settings.systems) if block.part}
    age_units = {one.age_unit for one in own.values()}
    if len(age_units) == 1 and not any(block.usage_per_flight for block in own):
        return dict.fromkeys(own, 1.0), age_units.pop()
    hours = settings.systems[name].hours_a_flight
    return {block: _ageing_per_hour(block, hours, one) for block, one in own.items()}, "hours"


def extensions_by_part(settings: Settings, parts: Mapping[str, ClockSettings]) -> dict[str, list[float]]:
    """Return, for each part that is in a system, the extensions that are asked of it, in its own age."""
    asked: dict[str, list[float]] = {}
    for name, system in settings.systems.items():
        named = [block.part for block in leaves(name, settings.systems) if block.part]
        asked |= {part: asked.get(part, []) for part in named}
        if system.is_requested or any(block.system for block in system.blocks):
            for part in (part for part in named if part not in parts):
                raise on_systems.unknown_part(part=part, cure=on_names.suggestion(part, parts))
        if system.is_requested and name in parts:
            raise on_systems.named_as_part(system=name)
        for block, pace in paces(name, settings, parts)[0].items() if system.is_requested else ():
            asked[block.part or ""] += [pace * system.extension] if system.extension else []
    return asked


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
