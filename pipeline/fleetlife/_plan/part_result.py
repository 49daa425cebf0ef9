"""The one route from a part's data and models to its result."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from fleetlife._assess.governing import govern, together
from fleetlife._assess.health import assess_health
from fleetlife._assess.life.life_result import assess_life
from fleetlife._assess.outlook import Curves, Outlook, Scope, joined
from fleetlife._assess.rates import part_rates
from fleetlife._assess.unit_views import unit_views
from fleetlife._assess.wear.mean_lives import mean_lives
from fleetlife._assess.wear.wear_result import assess_wear
from fleetlife._base.faults import Attempts
from fleetlife._base.messages import Finding, on_fleet
from fleetlife._fit.health import OK
from fleetlife._fit.part_models import PartModels
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.roster import Roster, build_roster, roster_findings
from fleetlife._fleet.usage.checks import coming_checks
from fleetlife._plan.due import schedule
from fleetlife._plan.wear_plan import plan_maintenance
from fleetlife._results.by_age import LifeResult, LivesByAge
from fleetlife._results.by_readings import (
    HealthResult,
    LivesByHealth,
    LivesByWear,
    MeanLives,
    WearPlan,
    WearResult,
)
from fleetlife._results.outputs import DUE_BASES, PLANNED_BASES, Units
from fleetlife._results.part_result import HostChecks, PartResult
from fleetlife._settings.project import PartSettings


def assess_part(
    part: PartData,
    models: PartModels,
    settings: PartSettings,
    as_of: date,
    fault_log: Path | None = None,
    scope: Scope = "part",
) -> PartResult:
    """The backtest calls this for each past date, so it is added afterwards, by `with_backtest`."""
    return assess_with_curves(part, models, settings, as_of, fault_log, scope)[0]


def assess_with_curves(
    part: PartData,
    models: PartModels,
    settings: PartSettings,
    as_of: date,
    fault_log: Path | None = None,
    scope: Scope = "part",
) -> tuple[PartResult, Curves | None]:
    """With the survival of each row of `units`, where the models give one."""
    roster, steps = build_roster(part, settings, as_of), Attempts(fault_log)
    life = wear = health = plan = None
    if models.health:
        health = steps.attempt(
            "Residual life by health", assess_health, part, roster, models.health, settings
        )
    if models.wear:
        wear = steps.attempt("Residual life by wear", assess_wear, part, roster, models.wear, settings)
    if wear and models.smoothing:
        plan = steps.attempt(
            "The maintenance plan", plan_maintenance, part, roster, wear, models.smoothing, settings
        )
    wear_plan = plan.result.units if plan else WearPlan.blank(len(roster.units))
    # What an adjustment mends ends no life, and takes no spare.
    wear_out = wear and (wear.unadjusted or wear)
    if models.life:
        life = steps.attempt(
            "Residual life by age",
            assess_life,
            part,
            roster,
            models.life,
            settings,
            wear_out,
            plan.replacements if plan else wear_plan,
            scope,
        )
    missing = (*models.missing, *steps.missing)
    by_readings = bool(wear and wear.result.models) or bool(health and health.result.status == OK)
    status, reason, of_life = _status(life, by_readings)
    if wear and any(len(one.effects) for one in wear.result.parameters) and not _has_failures(life):
        of_life = [one for one in of_life if one.code not in ("covariates_unused", "conditions_unused")]
    of_readings = (finding for one in (wear, health, plan) if one for finding in one.findings)
    units = _units(part.name, roster, life, wear, health, wear_plan, _in_words(missing), settings)
    of_dates = list(roster_findings(roster, settings))
    of_dates += [on_fleet.dates_for_review()] * bool(
        (units.due_basis == DUE_BASES.review).any() and not _has_rule(settings)
    )
    result = PartResult(
        name=part.name,
        settings=settings,
        status="incomplete" if missing else status,
        reason=_in_words(missing) or reason,
        on_record=roster.on_record,
        units=units,
        life=life.result if life else None,
        wear=wear.result if wear else None,
        maintenance=plan.result if plan else None,
        health=health.result if health else None,
        backtest=None,
        findings=of_part(part.name, [*missing, *of_life, *of_readings, *of_dates]),
        checks=_checks(roster, settings),
    )
    curves = None if health and health.result.status == OK else together(life, wear)
    if scope != "report":
        return result, curves
    bands, steps = wear.bands if wear else dict, Attempts(fault_log)
    rates = steps.attempt("The rates by month", part_rates, part, roster, models.life, settings)
    views = steps.attempt(
        "The views of its units", lambda: unit_views(part, units, curves, result.wear, bands(), result.health)
    )
    fit, distinct = (life.result.distribution, life.distinct) if life else (None, False)
    lives = steps.attempt(
        "The mean life with wear",
        lambda: mean_lives(wear_out.new_unit() if wear_out else None, fit, models.life, distinct),
    )
    findings = (*result.findings, *of_part(part.name, steps.missing))
    return replace(
        result, mean_lives=lives or MeanLives(), rates=rates, views=views, findings=findings
    ), curves


def no_result(name: str, settings: PartSettings, missing: Sequence[Finding]) -> PartResult:
    """For a part whose assessment failed as a whole."""
    reason, findings = _in_words(missing), of_part(name, missing)
    return PartResult(name, settings, "incomplete", reason, 0, Units.blank(), *(None,) * 5, findings)


def of_part(name: str, findings: Sequence[Finding]) -> tuple[Finding, ...]:
    return tuple(finding.of_part(name) for finding in dict.fromkeys(findings))


def _in_words(missing: Sequence[Finding]) -> str:
    return " ".join(finding.text for finding in missing)


def _status(life: Outlook[LifeResult] | None, by_readings: bool) -> tuple[str, str, Sequence[Finding]]:
    """With no life distribution the readings carry the part, and unused bounds by age need no caveats."""
    if life is None:
        return "ok" if by_readings else "no_data", "", ()
    fit = life.result.distribution
    if fit.status == "ok" or not by_readings:
        return fit.status, fit.reason, life.findings
    reason = "Residual lives come from the readings."
    if fit.failures or life.result.extension.verdict:
        return "ok", f"{reason} By age: {fit.reason}", life.findings
    return "ok", reason, [finding for finding in life.findings if finding.level == "warning"]


def _units(
    name: str,
    roster: Roster,
    life: Outlook[LifeResult] | None,
    wear: Outlook[WearResult] | None,
    health: Outlook[HealthResult] | None,
    plan: WearPlan,
    missing: str,
    settings: PartSettings,
) -> Units:
    count, has_failures = len(roster.units), _has_failures(life)
    lives = govern(
        life.result.units if life else LivesByAge.blank(count),
        wear.result.units if wear else LivesByWear.blank(count),
        health.result.units if health else LivesByHealth.blank(count),
        has_failures,
        together(life, wear),
        roster.units.horizon,
        settings.gamma,
    )
    basis, reason = lives.governing.basis, joined(np.full(count, missing, object), lives.governing.reason)
    lives = lives._replace(governing=replace(lives.governing, reason=reason))
    ageless = basis == life.result.distribution.name if life and _is_ageless(life.result) else False
    units = schedule(name, roster, lives, plan, settings, np.full(count, ageless))
    return _with_chance_before_maintenance(units, None if health else together(life, wear))


def _with_chance_before_maintenance(units: Units, curves: Curves | None) -> Units:
    sooner = np.isin(units.due_basis, PLANNED_BASES) & (units.next_maintenance_in < units.horizon)
    if not (curves and sooner.any()):
        return units
    chance = 1 - curves.estimate(np.where(sooner, units.next_maintenance_in.clip(0), 0)[:, None])[:, 0]
    within = units.failure_probability
    return replace(units, failure_before_maintenance=np.where(sooner, np.minimum(chance, within), within))


def _has_rule(settings: PartSettings) -> bool:
    return bool(settings.costs or settings.max_failure_rate)


def _checks(roster: Roster, settings: PartSettings) -> HostChecks:
    units, today = roster.units, roster.as_of.to_datetime64()
    if not (interval := settings.check_interval):
        return HostChecks.blank()
    hosts = np.where(units.vanished, "", units.host)
    return coming_checks(
        hosts, units.host_time, units.date, roster.duty, interval, today, settings.horizon_days
    )


def _has_failures(life: Outlook[LifeResult] | None) -> bool:
    return bool(life and life.result.distribution.failures)


def _is_ageless(life: LifeResult) -> bool:
    """Units under different conditions can hide their ageing in the pooled fit."""
    fit = life.distribution
    return life.groups is None and (
        fit.regime in ("run-in", "sudden", "weak share") or fit.name == "exponential"
    )
