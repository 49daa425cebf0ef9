"""Gathers the parts' results into the fleet's: the order of urgency, hosts, systems and strategies."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from fleetlife._base.faults import Attempts
from fleetlife._base.messages import Finding, on_fleet
from fleetlife._fit.models_file import StoredPart
from fleetlife._fleet.audit import CorrectedRows, HistoryRows, RejectedRows, SetAsideRows
from fleetlife._fleet.validated import Manifest
from fleetlife._models.rates import alerts
from fleetlife._plan.visits import plan_work
from fleetlife._project.runner import no_progress
from fleetlife._results.by_unit import UnitViews
from fleetlife._results.fleet_result import FleetResult, StrategyResult, SystemResult
from fleetlife._results.outputs import (
    ACTIONS,
    DUE_BANDS,
    EXTEND,
    NOT_ENOUGH_EVIDENCE,
    Hosts,
    Units,
    superseded,
)
from fleetlife._results.part_result import PartResult
from fleetlife._settings.project import Settings


@dataclass(frozen=True)
class AcrossParts:
    systems: tuple[SystemResult, ...] = ()
    strategies: StrategyResult | None = None
    findings: tuple[Finding, ...] = ()


def assess_across_parts(
    settings: Settings, stored: Mapping[str, StoredPart], fault_log: Path | None
) -> AcrossParts:
    unused = [
        on_fleet.part_settings_unused(part=name, known=list(stored))
        for name in settings.parts
        if name not in stored
    ]
    if not (settings.systems or settings.strategies):
        return AcrossParts(findings=tuple(unused))
    from fleetlife._assess.strategies.strategy_result import assess_strategies
    from fleetlife._assess.systems.system_result import assess_systems
    from fleetlife._fit.part_models import PartModels

    models, steps = (
        {name: PartModels.from_dict(name, part) for name, part in stored.items()},
        Attempts(fault_log),
    )
    systems, of_systems = steps.attempt("The systems section", assess_systems, settings, models) or ((), [])
    compared = None
    if settings.strategies:
        compared = steps.attempt("The strategies section", assess_strategies, settings, models, no_progress)
    strategies, of_strategies = compared or (None, [])
    return AcrossParts(systems, strategies, (*unused, *steps.missing, *of_systems, *of_strategies))


def fleet_result(
    manifest: Manifest,
    settings: Settings,
    results: Sequence[PartResult],
    across: AcrossParts,
    rejected: RejectedRows,
    corrected: CorrectedRows,
    *,
    part_fingerprints: dict[str, str],
    views_of: Callable[[str], UnitViews | None] | None = None,
    history: HistoryRows | None = None,
    set_aside: SetAsideRows | None = None,
    stored_models: str | None = None,
) -> FleetResult:
    """`results` are in the order of the manifest's parts."""
    own_findings = settings.judged([*manifest.findings, *across.findings])
    parts = {
        entry.name: _judged(result, settings.judged([*entry.findings, *result.findings]), own_findings)
        for entry, result in zip(manifest.parts, _with_alerts(results), strict=True)
    }
    units = most_urgent_first(Units.stacked([result.units for result in results]))
    return FleetResult(
        manifest=manifest,
        settings=settings,
        stored_models=stored_models,
        part_fingerprints=part_fingerprints,
        parts=parts,
        units=units,
        hosts=hosts(units, [result.name for result in results if result.settings.is_serviced]),
        work=plan_work(results, pd.Timestamp(manifest.as_of), settings.visit_cost),
        systems=across.systems,
        strategies=across.strategies,
        own_findings=own_findings,
        rejected=rejected,
        corrected=corrected,
        history=history or HistoryRows.blank(),
        set_aside=set_aside or SetAsideRows.blank(),
        views_of=views_of or (lambda name: parts[name].views),
    )


def _with_alerts(results: Sequence[PartResult]) -> Iterator[PartResult]:
    p_values = [one.rates.recent.p_value if one.rates and one.rates.recent else np.nan for one in results]
    for result, alert in zip(results, alerts(np.array(p_values)), strict=True):
        if not (alert and (rates := result.rates) and (recent := rates.recent)):
            yield result
            continue
        raised = rates.by_month.month >= recent.since[:7]
        by_month = replace(rates.by_month, alert=raised, reason=np.where(raised, recent.in_words, ""))
        yield replace(result, rates=replace(rates, by_month=by_month, recent=replace(recent, alert=True)))


def _judged(result: PartResult, findings: tuple[Finding, ...], of_fleet: tuple[Finding, ...]) -> PartResult:
    """An open doubt about the data themselves stands against an extension, whatever the fit says."""
    life, doubts = (
        result.life,
        [one for one in (*findings, *of_fleet) if one.is_open_warning and one.is_doubt],
    )
    if life and doubts:
        choices = tuple(replace(one, supported=0.0) for one in life.extension.choices)
        extension = replace(life.extension, supported=None, lead_test=None, choices=choices)
        if extension.verdict == EXTEND:
            extension = replace(extension, verdict=NOT_ENOUGH_EVIDENCE, reason=doubts[0].text, condition="")
        life = replace(life, extension=extension)
    return replace(result, life=life, findings=findings)


def most_urgent_first(units: Units) -> Units:
    keys = pd.DataFrame(
        {
            "not_failed": units.action != ACTIONS.remove,
            "band": pd.Categorical(units.due, DUE_BANDS),
            "days": units.days_left,
            "for_want_of_data": units.action == ACTIONS.gather_data,
            "first": np.fmin(units.next_maintenance_in, units.next_inspection_in),
            "maintenance": units.next_maintenance_in,
            "part": units.part,
            "unit": units.unit,
        }
    )
    return units[keys.sort_values(list(keys)).index.to_numpy()]


# A copy of all the columns of a million units takes half a gigabyte.
_OF_HOSTS = (
    "host", "part", "unit", "count", "age_unit", "action", "next_maintenance", "next_maintenance_in",
    "next_inspection", "failure_before_maintenance",
)  # fmt: skip


def hosts(units: Units, serviced_parts: list[str]) -> Hosts:
    """A host is due for maintenance when the first of its serviced elements is, most urgent first."""
    carried = pd.DataFrame({name: getattr(units, name) for name in _OF_HOSTS})
    carried["needed_inspection"] = carried["next_inspection"].mask(superseded(units))
    carried = carried[(units.host != "") & (units.action != ACTIONS.confirm_status)]
    # An assigned life or a limit binds even an element that gets no preventive service.
    binding = carried["action"].isin([ACTIONS.remove, ACTIONS.retire_or_extend])
    candidates = carried[carried["part"].isin(serviced_parts) | binding]
    order = candidates.assign(
        not_now=candidates["next_maintenance"].notna() | ~(candidates["next_maintenance_in"] <= 0)
    ).sort_values(["not_now", "next_maintenance", "next_maintenance_in"], kind="stable")
    first = order.drop_duplicates("host").set_index("host")
    whole = carried.groupby("host").agg(
        next_inspection=("next_inspection", "min"),
        needed_inspection=("needed_inspection", "min"),
        elements=("count", "sum"),
    )
    lasting = (1 - carried["failure_before_maintenance"]) ** carried["count"]
    whole["failure_probability"] = 1 - lasting.groupby(carried["host"]).prod(min_count=1)
    table = whole.join(first[["next_maintenance", "next_maintenance_in", "age_unit", "part", "unit"]])
    table = table.loc[first.index.append(table.index.difference(first.index))].reset_index(names="host")
    return Hosts.of(table.fillna(dict.fromkeys(("age_unit", "part", "unit"), "")))
