"""Reads each unit's figures, and the verdict on an extension, from all of a part's models."""

from collections.abc import Sequence
from typing import NamedTuple

from fleetlife._assess.governing import UnitLives, govern, together
from fleetlife._assess.health import HealthOutlook, assess_health
from fleetlife._assess.life.life_result import LifeOutlook, assess_life
from fleetlife._assess.outlook import Curves, Scope, WearOutlook
from fleetlife._assess.verdict.wear_limits import WearLimits
from fleetlife._assess.wear.practice import Practice, service_practice
from fleetlife._assess.wear.wear_result import assess_wear
from fleetlife._base.faults import Attempts
from fleetlife._base.messages import Finding, on_steps
from fleetlife._fit.part_models import PartModels
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.roster import Roster
from fleetlife._results.by_age import LivesByAge
from fleetlife._results.by_readings import LivesByHealth, LivesByWear
from fleetlife._settings.assessing import VerdictSettings


class Assessment(NamedTuple):
    """An outlook is None where the part has no such model, or where that step is missing."""

    life: LifeOutlook | None
    wear: WearOutlook | None
    health: HealthOutlook | None
    wear_out: WearOutlook | None  # of the wear that no adjustment mends, and that so ends a life
    practice: Practice | None
    lives: UnitLives
    curves: Curves | None  # by age and wear together


def assess(
    part: PartData,
    roster: Roster,
    models: PartModels,
    settings: VerdictSettings,
    doubts: Sequence[Finding],
    steps: Attempts,
    scope: Scope,
) -> Assessment:
    life = wear = health = practice = limits = None
    if models.health:
        health = steps.attempt(
            on_steps.life_by_health(), assess_health, part, roster, models.health, settings
        )
    if models.wear:
        wear = steps.attempt(on_steps.life_by_wear(), assess_wear, part, roster, models.wear, settings)
    wear_out = wear and (wear.unadjusted or wear)
    if wear_out and models.life and scope != "units":
        practice = service_practice(part, settings)
        limits = WearLimits.of(wear_out, bool(practice), roster, settings)
    if models.life:
        life = steps.attempt(
            on_steps.life_by_age(), assess_life, part, roster, models.life, settings, limits, doubts, scope
        )
    count, curves = len(roster.units), together(life, wear)
    lives = govern(
        by_age=life.result.units if life else LivesByAge.blank(count),
        by_wear=wear.result.units if wear else LivesByWear.blank(count),
        by_health=health.result.units if health else LivesByHealth.blank(count),
        has_failures=bool(life and life.result.distribution.failures),
        curves=curves,
        ahead=roster.units.horizon,
        gamma=settings.gamma,
    )
    return Assessment(life, wear, health, wear_out, practice, lives, curves)
