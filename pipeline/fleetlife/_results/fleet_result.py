"""FleetResult: every part's result, and what is assessed across parts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, Texts
from fleetlife._base.messages import Finding, Message
from fleetlife._base.table import Table
from fleetlife._fleet.audit import CorrectedRows, HistoryRows, RejectedRows, SetAsideRows
from fleetlife._fleet.validated import Manifest
from fleetlife._results.budget import Budget, ScenarioResult
from fleetlife._results.by_unit import UnitViews
from fleetlife._results.outputs.of_money import OrderRows
from fleetlife._results.outputs.of_units import Hosts, Tasks, Units, Work
from fleetlife._results.outputs.words import DUE_BANDS
from fleetlife._results.part_result import PartResult, RecentFailures
from fleetlife._results.systems_on_hosts import SystemOnHosts
from fleetlife._settings.project import Settings
from fleetlife._settings.systems import SystemSettings


@dataclass(frozen=True, eq=False)
class OverhaulIntervals(Table):
    """Counts and cost are for one overhaul period, and risks for one flight hour."""

    rates: Texts  # "given", or "estimate" and "upper bound" where a block's rate comes from a part
    flights: Ints
    repairs: Floats
    failed: Floats
    lost_sorties: Floats
    lost_sorties_per_1000: Floats
    cost: Floats
    cost_per_hour: Floats
    average_risk: Floats
    worst_risk: Floats
    meets_ceiling: Bools  # true if there is none


@dataclass(frozen=True, eq=False)
class OverhaulPolicies(OverhaulIntervals):
    policy: Texts  # given, default, best, safest or repair at once


@dataclass(frozen=True, eq=False)
class SystemStates(Table):
    rates: Texts
    period: Ints
    flight: Ints  # counted through all periods; the next four are within the period
    operable: Floats
    limit: Floats
    failed: Floats
    repairs: Floats
    failed_since_new: Floats


@dataclass(frozen=True, eq=False)
class SystemBlocks(Table):
    rates: Texts
    block: Texts
    channels: Ints
    needed: Ints
    failure_rate: Floats  # per flight hour
    risk_share: Floats


@dataclass(frozen=True)
class SystemResult:
    """The tables are empty under `no_rates`."""

    system: str
    status: str  # ok, over_ceiling, no_interval, no_rates or not_a_series
    reason: Message
    flight_hours: float
    miss: float
    objective: str  # cost, sorties, longest or ""
    max_risk: float | None
    max_worst_risk: float | None
    flights: float | None  # the interval that `states` and `blocks` describe
    best_flights: float | None
    main_block: str
    policies: OverhaulPolicies
    intervals: OverhaulIntervals
    states: SystemStates
    blocks: SystemBlocks


@dataclass(frozen=True)
class Strategy:
    """Each `_error` is the simulation's standard error. Rates are per unit of operating time."""

    strategy: str  # run_to_failure, fixed_age, periodic or adaptive
    label: Message
    recommended: bool
    settings: Message  # the tuned ones
    cost_rate: float
    cost_rate_error: float
    extra_cost_rate: float  # over the recommended strategy
    extra_cost_rate_error: float
    time_between_failures: float  # NaN if none was simulated
    time_between_failures_error: float
    availability: float
    availability_error: float
    inspections_per_1000: float
    inspections_per_1000_error: float
    services_per_1000: float
    services_per_1000_error: float
    life_thrown_away: float  # a share of the elements' lives
    life_thrown_away_error: float


@dataclass(frozen=True)
class SimulatedElement:
    element: str
    model: str  # dn or dm wear, or a life law
    usual_life: float
    planned_cost: float
    failure_cost: float
    # Only for wear:
    shape: float | None = None
    trend: float | None = None
    rate_spread: float | None = None
    season_peak: float | None = None
    gauge_noise: float | None = None


@dataclass(frozen=True)
class StrategyResult:
    recommended_strategy: str
    verdict: Message
    params: Message  # YAML for params.yaml
    age_unit: str | None
    replications: int
    strategies: tuple[Strategy, ...]  # simplest first
    elements: tuple[SimulatedElement, ...]


@dataclass(frozen=True)
class FleetResult:
    manifest: Manifest
    settings: Settings
    stored_models: str | None  # the hash of the models.json that was given in place of a fit
    part_fingerprints: dict[str, str]  # of each part's rows, models and settings, and of the code
    parts: dict[str, PartResult]  # sorted by name, each with the findings of its validation too
    units: Units  # most urgent first
    tasks: Tasks  # by part and unit
    hosts: Hosts
    work: Work
    scenarios: tuple[ScenarioResult, ...]  # the base comes first, and is always there
    systems: tuple[SystemResult, ...]
    on_hosts: tuple[SystemOnHosts, ...]
    strategies: StrategyResult | None
    own_findings: tuple[Finding, ...]  # those of no one part
    rejected: RejectedRows
    corrected: CorrectedRows
    history: HistoryRows
    set_aside: SetAsideRows
    views_of: Callable[[str], UnitViews | None]  # by part, read when they are asked for

    @property
    def as_of(self) -> date:
        return self.manifest.as_of

    @property
    def budget(self) -> Budget:
        return self.scenarios[0].budget

    @property
    def orders(self) -> OrderRows:
        return self.scenarios[0].orders

    @property
    def given_settings(self) -> dict[str, Any]:
        """What the user set, as in params.yaml."""
        return self.settings.model_dump(mode="json", exclude_unset=True)

    @cached_property
    def by_attention(self) -> list[PartResult]:
        """Parts with a decision to sign come first, then those with most overdue, due soon and failed."""

        def attention(part: PartResult) -> tuple[bool, int, int, int]:
            overdue, *soon = list(due_counts(part.units).values())[:3]
            if part.life is None:
                return False, overdue, sum(soon), -1
            return bool(part.life.requests), overdue, sum(soon), part.life.distribution.failures

        return sorted(self.parts.values(), key=attention, reverse=True)

    @property
    def alerts(self) -> dict[str, RecentFailures]:
        recent = {name: part.rates.recent for name, part in self.parts.items() if part.rates}
        return {name: failures for name, failures in recent.items() if failures and failures.alert}

    @property
    def findings(self) -> list[Finding]:
        return [*self.own_findings, *(finding for part in self.by_attention for finding in part.findings)]

    def bearing_on(self, *parts: str) -> list[Finding]:
        """Return the parts' own findings, and those of the fleet that may concern them."""
        of_fleet = (one for one, named in self._own_with_parts if not (named and named.isdisjoint(parts)))
        return [*(one for name in parts for one in self.parts[name].findings), *of_fleet]

    def _parts_in(self, system: SystemSettings) -> Iterator[str]:
        for block in system.blocks:
            if block.system:
                yield from self._parts_in(self.settings.systems[block.system])
            elif block.part:
                yield block.part

    @cached_property
    def _own_with_parts(self) -> list[tuple[Finding, set[str]]]:
        """Each with the names that it is confined to, if any: by its figures, its file or its part."""
        in_file = {one.file: one.parts for one in self.manifest.files}

        def named(finding: Finding) -> set[str]:
            figures, subject = finding.figures, str(finding.subject)
            if "system" in figures and (system := self.settings.systems.get(figures["system"])):
                return {figures["system"], *self._parts_in(system)}
            if "scenario" in figures:
                return {figures["scenario"]}
            own = [figures["part"]] if "part" in figures else figures.get("parts")
            return set(own or in_file.get(subject.partition(" [")[0]) or {subject} & self.parts.keys())

        return [(one, named(one)) for one in self.own_findings]


def due_counts(units: Units) -> dict[str, int]:
    return {band: int(np.sum(units.count[units.due == band])) for band in DUE_BANDS}
