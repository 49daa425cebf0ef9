"""The one route from a part's data and models to its result: the roster, the assessment, then the plan."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from fleetlife._assess.assessment import Assessment, assess
from fleetlife._assess.declared import compare_declared
from fleetlife._assess.history import History
from fleetlife._assess.outlook import Curves, Scope
from fleetlife._assess.rates import part_rates
from fleetlife._assess.systems.part_risks import part_risks
from fleetlife._assess.unit_views import unit_views
from fleetlife._assess.wear.mean_lives import mean_lives
from fleetlife._base.faults import Attempts
from fleetlife._base.messages import NOTHING, Finding, Message, on_decisions, on_steps, sentences
from fleetlife._base.messages.columns import joined, repeated
from fleetlife._fit.health import OK
from fleetlife._fit.life.part_life import PartLife
from fleetlife._fit.part_models import PartModels
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.roster import build_roster
from fleetlife._plan.influence import find_hinge
from fleetlife._plan.part_plan import plan_part
from fleetlife._results.by_readings import MeanLives
from fleetlife._results.outputs.words import REFUTED
from fleetlife._results.part_result import PartResult
from fleetlife._settings.project import PartSettings


def assess_part(
    part: PartData,
    models: PartModels,
    settings: PartSettings,
    as_of: date,
    fault_log: Path | None = None,
    scope: Scope = "part",
    doubts: Sequence[Finding] = (),
    in_systems: Sequence[float] | None = None,
) -> PartResult:
    """`doubts` are those about its data that are open. The backtest calls this, so it is added afterwards.

    `in_systems` are the extensions that the systems which hold the part ask for; None if there are none.
    """
    return assess_with_curves(part, models, settings, as_of, fault_log, scope, doubts, in_systems)[0]


def assess_with_curves(
    part: PartData,
    models: PartModels,
    settings: PartSettings,
    as_of: date,
    fault_log: Path | None = None,
    scope: Scope = "part",
    doubts: Sequence[Finding] = (),
    in_systems: Sequence[float] | None = None,
) -> tuple[PartResult, Curves | None]:
    """Return the result, and the survival of each row of its `units` where the models give one."""
    roster, steps = build_roster(part, settings, as_of), Attempts(fault_log)
    assessed = assess(part, roster, models, settings, doubts, steps, scope)
    # A fault in these costs only their own figures, and leaves the part's complete.
    history, extras = None, Attempts(fault_log)
    if scope != "units" and len(part.operating):
        history = extras.attempt(on_steps.rates(), History.of, part, roster)
    planned = plan_part(
        part, roster, assessed, history, models.smoothing, settings.season, settings, steps, scope
    )
    life, wear, health, units = assessed.life, assessed.wear, assessed.health, planned.units
    status, reason, of_life = _status(assessed, planned.findings_by_age)
    if missing := (*models.missing, *steps.missing):
        status, reason = "incomplete", _in_words(missing)
        opening = repeated(reason, len(units))
        units = replace(
            units, reason=joined(opening, units.reason), brief_reason=joined(opening, units.brief_reason)
        )
    curves = None if health and health.result.status == OK else assessed.curves

    rates = views = lives = risks = None
    if in_systems is not None:
        risks = extras.attempt(on_steps.systems(), part_risks, roster, assessed, in_systems)
    if scope == "report":
        if history:
            rates = extras.attempt(on_steps.rates(), part_rates, history, models.life, settings)
        views = extras.attempt(on_steps.unit_views(), unit_views, part, units, curves, assessed)
        lives = extras.attempt(on_steps.mean_life(), mean_lives, assessed.wear_out, life, models.life)
    of_readings = (finding for one in (wear, health) if one for finding in one.findings)
    declared = tuple(compare_declared(models.life, rates, settings)) if scope == "report" else ()
    refuted = (
        on_decisions.declared_refuted(comparison=one.reason) for one in declared if one.word == REFUTED
    )
    findings = [*missing, *of_life, *of_readings, *planned.other_findings, *refuted, *extras.missing]
    result = PartResult(
        name=part.name,
        settings=settings,
        status=status,
        reason=reason,
        findings=of_part(part.name, findings),
        on_record=roster.on_record,
        units=units,
        life=life.result if life else None,
        wear=wear.result if wear else None,
        health=health.result if health else None,
        plan=planned.plan,
        mean_lives=lives or MeanLives(),
        rates=rates,
        views=views,
        risks=risks,
        declared=declared,
    )
    if scope == "report" and life and len(part.operating):

        def under(model: PartLife) -> PartResult:
            return assess_part(
                part, replace(models, life=model), settings, as_of, fault_log, "answers", doubts
            )

        of_check = Attempts(fault_log)
        hinge = of_check.attempt(on_steps.influence(), find_hinge, part, life, result, under)
        result = replace(
            result, hinge=hinge, findings=(*result.findings, *of_part(part.name, of_check.missing))
        )
    return result, curves


def no_result(name: str, settings: PartSettings, missing: Sequence[Finding]) -> PartResult:
    """For a part whose assessment failed as a whole."""
    return PartResult(name, settings, "incomplete", _in_words(missing), of_part(name, missing))


def of_part(name: str, findings: Sequence[Finding]) -> tuple[Finding, ...]:
    return tuple(finding.of_part(name) for finding in dict.fromkeys(findings))


def _in_words(missing: Sequence[Finding]) -> Message:
    return sentences(*(finding.message for finding in missing))


def _status(assessed: Assessment, of_plan: Sequence[Finding]) -> tuple[str, Message, list[Finding]]:
    """Return the status, its reason, and the findings by age that matter.

    With no life distribution the readings carry the part, and unused bounds by age need no caveats.
    """
    life, wear, health = assessed.life, assessed.wear, assessed.health
    by_readings = bool(wear and wear.result.models) or bool(health and health.result.status == OK)
    if life is None:
        return "ok" if by_readings else "no_data", NOTHING, []
    fit, findings = life.result.distribution, [*life.findings, *of_plan]
    if wear and any(len(one.effects) for one in wear.result.parameters) and not fit.failures:
        findings = [one for one in findings if one.code not in ("covariates_unused", "conditions_unused")]
    if fit.status == "ok" or not by_readings:
        return fit.status, fit.reason, findings
    if fit.failures or life.result.requests:
        return "ok", on_steps.lives_by_readings(by_age=fit.reason), findings
    return "ok", on_steps.lives_by_readings(by_age=None), [one for one in findings if one.level == "warning"]
