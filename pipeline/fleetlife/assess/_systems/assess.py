"""Redundant systems between overhauls: their states, risk, cost and best overhaul interval."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fleetlife._core.results import Findings, Note, Scalar
from fleetlife._errors import FleetlifeError
from fleetlife._settings.project import Settings
from fleetlife._settings.systems import SystemSettings
from fleetlife._wording import counted, figure, percent
from fleetlife.assess._systems.rates import UPPER, rate_cases
from fleetlife.assess._systems.study import RateCases, Study, ceilings, objective

if TYPE_CHECKING:
    from fleetlife.fit._part import PartModels

OK, OVER_CEILING, NO_INTERVAL, NO_RATES = "ok", "over_ceiling", "no_interval", "no_rates"
_DEFAULT_FLIGHTS = 200
_BEST = {
    "cost": "The cheapest overhaul interval",
    "sorties": "The overhaul interval that loses fewest sorties",
    "longest": "The longest overhaul interval",
}


def assess_systems(settings: Settings, models: Mapping[str, "PartModels"]) -> Findings:
    """No summary keys. Notes begin with their system's name. Every table has the column `system`.

    `rates` is "given", or "estimate" and "upper bound" where a block's rate comes from a part. FIGURES are,
    per overhaul period: repairs, failed, lost_sorties, cost (NaN without costs); lost_sorties_per_1000
    (flights); per flight hour: cost_per_hour, average_risk, worst_risk; and meets_ceiling (true if none).

    - systems: status (ok, over_ceiling, no_interval, no_rates), reason (the verdict, in sentences),
      flight_hours, miss, objective (cost, sorties, longest or ""), max_risk, max_worst_risk, flights (the
      interval that states and blocks describe), best_flights, main_block. A `no_rates` system is only here.
    - system_policies: policy (given, default, best, safest, repair at once), rates, flights, FIGURES
    - system_intervals: rates, flights, FIGURES
    - system_states: rates, period, flight (counted through all periods), operable, limit, failed, repairs
      (these four within the period), failed_since_new
    - system_blocks: rates, block, channels, needed, failure_rate (per flight hour), risk_share
    """
    tables: dict[str, list[pd.DataFrame]] = {}
    notes = []
    for name, system in settings.systems.items():
        findings = _assess_system(system, settings, models)
        for key, table in findings.tables.items():
            tables.setdefault(key, []).append(table.assign(system=name)[["system", *table]])
        notes += [Note(note.level, f"System {name}: {note.text}") for note in findings.notes]
    joined = {key: pd.concat(each, ignore_index=True) for key, each in tables.items()}
    return Findings(tables=joined, notes=tuple(notes))


def _assess_system(
    system: SystemSettings, settings: Settings, models: Mapping[str, "PartModels"]
) -> Findings:
    try:
        cases, notes = rate_cases(system, settings, models)
    except FleetlifeError as refusal:
        overview = _overview(system, status=NO_RATES, reason=str(refusal))
        return Findings(tables={"systems": overview}, notes=(Note("warning", str(refusal)),))
    longest = max(system.max_flights, system.flights or (1 if objective(system) else _DEFAULT_FLIGHTS))
    study = Study.of(system, cases, longest)
    policies = _policies(study)
    flights = next(iter(policies.values()))
    at_once = Study.of(system, cases, longest, at_once=True)
    compared = [study.at(interval).assign(policy=policy) for policy, interval in policies.items()]
    compared.append(at_once.at(at_once.best() or flights).assign(policy="repair at once"))
    blocks = _blocks(study, cases, flights)
    status, verdict = _verdict(study, policies)
    overview = _overview(
        system,
        status=status,
        reason=" ".join([verdict, *_against_at_once(compared[-2], compared[-1])]),
        flights=float(flights),
        best_flights=float(policies.get("best", np.nan)),
        main_block=_main_block(blocks),
    )
    tables = {
        "systems": overview,
        "system_policies": pd.concat(compared).set_index("policy").reset_index(),
        "system_intervals": study.intervals.reset_index(),
        "system_states": study.states(flights).set_index(["rates", "period"]).reset_index(),
        "system_blocks": blocks,
    }
    warnings = [] if status == OK else [Note("warning", verdict)]
    return Findings(tables=tables, notes=(*warnings, *notes, *_defaults_used(system)))


def _overview(system: SystemSettings, **found: Scalar) -> pd.DataFrame:
    row = {
        "status": "",
        "reason": "",
        "flight_hours": float(system.flight_hours),
        "miss": system.miss,
        "objective": objective(system) or "",
        "max_risk": system.max_risk or np.nan,
        "max_worst_risk": system.max_worst_risk or np.nan,
        "flights": np.nan,
        "best_flights": np.nan,
        "main_block": "",
    }
    return pd.DataFrame([row | found])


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


def _defaults_used(system: SystemSettings) -> Iterator[Note]:
    defaults = {
        "flight_hours": f"A flight is taken to last {figure(system.flight_hours)} hours",
        "miss": f"The test is taken to miss {percent(system.miss)} of limit states",
    }
    for key, text in defaults.items():
        if key not in system.model_fields_set:
            yield Note("assumption", f"{text}, since `{key}` is not set.")
