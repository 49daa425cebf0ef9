"""Assesses one part: every model's view of its units, merged into one table."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from fleetlife._core.results import Findings, Scalar
from fleetlife._core.tables import PartData
from fleetlife._core.trouble import Troubles
from fleetlife._settings.project import PartSettings
from fleetlife.assess._due import schedule
from fleetlife.assess._governing import govern
from fleetlife.assess._health import assess_health
from fleetlife.assess._life.assess import assess_life
from fleetlife.assess._maintenance.plan import plan_maintenance
from fleetlife.assess._part_findings import part_findings
from fleetlife.assess._roster import build_roster
from fleetlife.assess._wear.assess import assess_wear
from fleetlife.fit._part import PartModels


def assess_units(
    part: PartData, paths: pd.DataFrame, models: PartModels, settings: PartSettings, as_of: date
) -> tuple[pd.DataFrame, Findings]:
    """A row per unit in service, with the roster's index and columns, the models' and the schedule's."""
    roster = build_roster(part, settings, as_of)
    troubles = Troubles()
    life = wear = health = plan = None
    if models.health:
        health = troubles.attempt(
            "Residual life by health", assess_health, part, roster, models.health, settings
        )
    if models.wear:
        wear = troubles.attempt(
            "Residual life by wear", assess_wear, part, paths, roster, models.wear, settings
        )
    if models.life:
        life = troubles.attempt(
            "Residual life by age", assess_life, part, roster, models.life, settings, wear
        )
    if wear and models.smoothing:
        plan = troubles.attempt(
            "The maintenance plan", plan_maintenance, paths, roster, wear.units, models.smoothing, settings
        )
    outlook = govern(roster.units.index, life, wear, health, settings.gamma)
    by_readings = [source.findings for source in (wear, health) if source]
    if plan:
        outlook = outlook.join(plan[0])
        by_readings.append(plan[1])
    missing = [*models.troubles, *troubles.sentences]
    findings = part_findings(life.findings if life else Findings(), by_readings, missing, roster, settings)
    return schedule(roster, _qualified(outlook, findings.summary, missing), settings), findings


def _qualified(outlook: pd.DataFrame, says: Mapping[str, Scalar], missing: list[str]) -> pd.DataFrame:
    """Carries what is true of the whole part into its units' rows."""
    ageless = says.get("regime") in ("run-in", "sudden") or says.get("distribution") == "exponential"
    # Units under different conditions can hide their ageing in the pooled fit.
    ageless &= "covariate_formula" not in says
    reasons = [" ".join(filter(None, [*missing, reason])) for reason in outlook["reason"]]
    return outlook.assign(
        reason=pd.Series(reasons, outlook.index, dtype=object),
        unproven=(outlook["basis"] == "weibayes") & (not says.get("failures")),
        ageless=(outlook["basis"] == says.get("distribution")) & ageless,
    )
