"""Each system from the units that are really on each host: its figures, verdict and signed decisions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from fleetlife._assess.systems.fitted_system import FittedSystem, fitted_system
from fleetlife._assess.systems.host_figures import host_rows
from fleetlife._assess.systems.host_verdicts import OnHosts
from fleetlife._assess.systems.system_result import paces
from fleetlife._assess.verdict.watch import in_words, warning_on
from fleetlife._base.arrays import Floats
from fleetlife._base.calendar import DAYS_PER_YEAR
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import NOTHING, Finding, Message, on_systems, sentences
from fleetlife._models.life.law import quietly
from fleetlife._results.outputs.of_decisions import SystemRows
from fleetlife._results.outputs.words import (
    DO_NOT_EXTEND,
    EXTEND,
    IN_DOUBT,
    NOT_ENOUGH_EVIDENCE,
    REFUTED,
    SIGNED,
    STANDS,
)
from fleetlife._results.part_result import PartResult
from fleetlife._results.systems_on_hosts import PartShares, SystemOnHosts
from fleetlife._results.verdict import Extension, Watched
from fleetlife._settings.decisions import SIGNING, Decisions, Signed
from fleetlife._settings.life_limits import AGE, YEARS
from fleetlife._settings.project import Settings
from fleetlife._settings.systems import SystemSettings, leaves, part_in_two_places


def systems_on_hosts(
    settings: Settings, parts: Mapping[str, PartResult], decisions: Decisions, as_of: date
) -> tuple[tuple[SystemOnHosts, ...], list[Finding]]:
    results, findings = [], list[Finding]()
    for name, system in settings.systems.items():
        blocks = leaves(name, settings.systems)
        if part_in_two_places(blocks) or any(one.part and one.part not in parts for one in blocks):
            continue
        try:
            pace_of, age_unit = paces(name, settings, {part: one.settings for part, one in parts.items()})
        except FleetlifeError:
            # The calculation between overhauls says why.
            continue
        fitted = fitted_system(
            name, settings.systems, {part: one.risks for part, one in parts.items()}, pace_of
        )
        if len(fitted.hosts):
            study = _Study(name, system, fitted, age_unit, parts, settings, as_of)
            result, of_decisions = study.result([one for one in decisions.in_force(name) if one.is_of_system])
            results.append(result)
            findings += of_decisions
        elif system.is_requested:
            findings.append(on_systems.system_has_no_hosts(system=name))
    return tuple(results), findings


@dataclass(frozen=True, eq=False)
class _Study:
    name: str
    system: SystemSettings
    fitted: FittedSystem
    age_unit: str | None
    parts: Mapping[str, PartResult]
    settings: Settings
    as_of: date

    @cached_property
    def usage(self) -> Floats:
        """Of each host, as its units have it."""
        places = (place for place in self.fitted.places if place.risks)
        each = [np.where(one.found > 0, one.units.usage_per_day / one.pace, np.nan) for one in places]
        return pd.DataFrame(each).median().to_numpy()

    @cached_property
    def failures(self) -> int:
        lives = (self.parts[part].life for part in self.fitted.parts)
        return sum(life.distribution.failures for life in lives if life)

    def through(self, further: Floats | float, days: float) -> OnHosts:
        """Whichever of the two means more running counts."""
        running = np.maximum(further, self.usage * days if days > 0 else np.zeros(len(self.usage)))
        limits = self.settings.gamma, self.system.max_failure_rate
        return OnHosts(self.fitted, running, np.full(len(running), days if days > 0 else -np.inf), *limits)

    @quietly
    def result(self, signed: Sequence[Signed]) -> tuple[SystemOnHosts, list[Finding]]:
        system, places = self.system, self.fitted.places
        days = (
            (system.extension_years or 0) * DAYS_PER_YEAR
            if system.is_requested
            else self.settings.horizon_days
        )
        judged = self.through(system.extension or 0.0, days)
        costs = [self.parts[one.part].settings.planned_cost if one.part else 1.0 for one in places]
        rows = host_rows(self.name, judged, np.array(costs, dtype=float), system.is_requested)
        shares = _shares(judged, rows)
        reason = self._reason(rows, shares) if system.is_requested else NOTHING
        watched = [self._watched(one) for one in signed]
        requests = tuple(self._requests(judged, rows, reason, dict(zip(signed, watched, strict=True))))
        findings = [
            warning_on(one, found, one.counter).about(self.name)
            for one, found in zip(signed, watched, strict=True)
            if found.state != STANDS
        ]
        return SystemOnHosts(
            self.name, self.age_unit, rows, shares, reason, requests, tuple(watched)
        ), findings

    def _reason(self, rows: SystemRows, shares: PartShares) -> Message:
        risks = {part: self.parts[part].risks for part in self.fitted.parts}
        return on_systems.hosts_judged(
            hosts=len(rows),
            granted=int(np.sum(rows.verdict == EXTEND)),
            refused=int(np.sum(rows.verdict == DO_NOT_EXTEND)),
            part=shares.part[shares.hosts_limited.argmax()] if shares.hosts_limited.any() else "",
            replacements=int(rows.replacements.sum()),
            mended=int(np.count_nonzero(rows.replacements)),
            bounds_only=[part for part, one in risks.items() if one and not one.is_estimated],
        )

    def _requests(
        self, judged: OnHosts, rows: SystemRows, reason: Message, signed: Mapping[Signed, Watched]
    ) -> Iterator[Extension]:
        """The system is extended only if it is on every host."""
        worst = next(
            word for word in (DO_NOT_EXTEND, NOT_ENOUGH_EVIDENCE, EXTEND, "") if word in rows.verdict
        )
        supported, relies = _supported(judged, rows), judged.must_be_extended.any(axis=0)
        extended = list(dict.fromkeys(self.fitted.places[at].part for at in np.flatnonzero(relies)))
        condition = on_systems.parts_extended(parts=extended) if extended else NOTHING
        in_years = np.fmin(
            supported / self.usage, np.fmin.reduce(judged.of_units("supported_for_days"), axis=1)
        )
        asked = {
            self.age_unit or AGE: (self.system.extension, supported),
            YEARS: (self.system.extension_years, np.nan_to_num(in_years / DAYS_PER_YEAR, posinf=np.inf)),
        }
        for counter, (extension, of_hosts) in asked.items():
            if not extension:
                continue
            least = max(float(of_hosts.min()), extension if worst == EXTEND else 0.0)
            one = Extension(
                0.0,
                extension,
                least,
                verdict=worst,
                reason=reason,
                counter=counter,
                since=SIGNING,
                failures=self.failures,
                condition=condition,
            )
            for decision, found in signed.items():
                if (decision.counter, decision.new_limit) == (counter, extension):
                    one = replace(
                        one, verdict=SIGNED, reason=sentences(in_words(decision), found.what_changed)
                    )
            yield one

    def _watched(self, decision: Signed) -> Watched:
        """What each host has run since the signing is taken from its usage."""
        since = (self.as_of - decision.signed_on).days
        if decision.counter == YEARS:
            days = decision.new_limit * DAYS_PER_YEAR - since
            left, is_open = self.through(0.0, days), np.full(len(self.usage), days > 0)
        else:
            left = self.through((decision.new_limit - np.nan_to_num(self.usage) * since).clip(0), 0)
            is_open = left.further > 0
        refused, undecided = (
            is_open & (left.verdict == word) for word in (DO_NOT_EXTEND, NOT_ENOUGH_EVIDENCE)
        )
        state = REFUTED if refused.any() else IN_DOUBT if undecided.any() else STANDS
        changed = on_systems.system_state(
            state=state,
            hosts=len(is_open),
            failing=self.fitted.hosts[refused if refused.any() else undecided].tolist(),
            failures_then=decision.failures,
            failures_now=self.failures,
        )
        return Watched(decision.number, state, None, changed)


def _supported(judged: OnHosts, rows: SystemRows) -> Floats:
    """Return the running that the data support on each host.

    Under a ceiling, only what was asked is tried.
    """
    by_risk = np.where(judged.risk_bounds[1] <= 1, judged.further, 0.0)
    if not judged.ceiling:
        lower = np.nan_to_num(rows.gamma_residual_life_lower)
        by_risk = np.where(
            by_risk > 0, np.maximum(lower, by_risk), np.fmin(lower, judged.further * (1 - 1e-6))
        )
    by_limits = np.where(judged.of_units("limit_unknown"), 0.0, judged.of_units("supported_for"))
    return np.nan_to_num(np.fmin(by_risk, np.fmin.reduce(by_limits, axis=1)) * judged.is_known).clip(0)


def _shares(judged: OnHosts, rows: SystemRows) -> PartShares:
    parts = np.array(judged.system.parts, dtype=object)
    risk, most, least = (
        by_part[:, judged.is_known].sum(axis=1).clip(0)
        for by_part in (judged.risk_by_part, *map(judged.risk_by_part_at, (judged.most, judged.least)))
    )
    first = risk.argmax()
    may_be_first = risk[first] - risk <= np.hypot(risk[first] - least[first], most - risk)
    limited = [np.sum((rows.limited_by == part) & ~np.isin(rows.verdict, (EXTEND, ""))) for part in parts]
    shares = PartShares(parts, risk / (risk.sum() or 1), np.array(limited), may_be_first)
    return shares[np.argsort(-risk, kind="stable")]
