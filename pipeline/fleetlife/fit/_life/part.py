"""Fits a part's life models."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife._core.tables import PartData
from fleetlife._errors import FleetlifeError
from fleetlife._settings.project import PartSettings
from fleetlife.fit._life.cohorts import earlier_to_fail, in_cohort
from fleetlife.fit._life.covariates import Effects, fit_effects
from fleetlife.fit._life.entry import from_first_rows, lacks_early_failures
from fleetlife.fit._life.history import at_virtual_age, part_lives, scaled, virtual_sample
from fleetlife.fit._life.model import Ageing, Causes, PartLife, best_of
from fleetlife.fit._life.repairs import fit_repairs, law_after_repair
from fleetlife.fit._life.wear_modes import wear_modes
from fleetlife.models._life.estimate import (
    AUTO,
    FEWEST_FAILURES,
    LifeEstimate,
    estimate_life,
)

NO_MODE, RARE_MODES = "(no mode logged)", "(other modes)"
_MOST_MODES = 8


def fit_part_life(part: PartData, settings: PartSettings, paths: pd.DataFrame | None = None) -> PartLife:
    """`paths` are the part's wear paths, which can show that its failures were wear."""
    lives = part_lives(part.operating, settings)
    return fit_lives(lives, settings, wear_modes(part, lives, paths, settings))


def fit_lives(lives: pd.DataFrame, settings: PartSettings, by_wear: tuple[str, ...] = ()) -> PartLife:
    """`lives` is from `part_lives`."""
    repairs = fit_repairs(lives, settings)
    shares = repairs.shares if repairs else [0.0]
    all_causes, others = _fit_causes(lives, shares, settings), None
    if by_wear:
        others = _fit_causes(_counting(lives, ~lives["mode"].isin(by_wear)), shares, settings)
    modes = _fit_modes(lives, shares[0], settings)
    late = None
    if settings.watched_from is None and lacks_early_failures(lives, best_of(all_causes.pooled).law):
        late = _fit_causes(from_first_rows(lives), shares, settings)
    return PartLife(all_causes, modes, repairs, settings.lead_severity, by_wear, others, late)


def _fit_causes(lives: pd.DataFrame, shares: list[float], settings: PartSettings) -> Causes:
    causes = _fit_conditions(lives, shares, settings)
    if causes.effects:
        lives = _at_reference(lives, causes.effects)
    if cohort := earlier_to_fail(at_virtual_age(lives, shares[0])):
        alone = _fit_ageing(lives[in_cohort(lives, cohort)], shares, settings)
        return replace(causes, harsher_cohort=cohort, harsher=alone)
    return causes


def _at_reference(lives: pd.DataFrame, effects: Effects) -> pd.DataFrame:
    pace = effects.pace(lives)
    return scaled(lives, pace)[np.isfinite(pace)]


def _fit_conditions(lives: pd.DataFrame, shares: list[float], settings: PartSettings) -> Causes:
    pooled = _fit_ageing(lives, shares, settings)
    if not settings.covariates or lives.empty:
        return Causes(pooled)
    try:
        effects = fit_effects(at_virtual_age(lives, shares[0]), settings.covariates, settings.distribution)
    except FleetlifeError as refusal:
        return Causes(pooled, no_effects=str(refusal))
    adjusted = _fit_ageing(_at_reference(lives, effects), shares, settings)
    if best_of(adjusted).law is None:
        return Causes(pooled, no_effects="the lives have no fit once they are allowed for")
    return Causes(pooled, effects, adjusted)


def _fit_ageing(lives: pd.DataFrame, shares: list[float], settings: PartSettings) -> Ageing:
    ageing: Ageing = {}
    for kept in shares:
        distribution: str = settings.distribution
        if (kept or ageing) and lives["count"] @ lives["failed"] >= FEWEST_FAILURES:
            distribution = law_after_repair(distribution)
        ageing[kept] = estimate_life(virtual_sample(lives, kept), distribution, settings.weibayes_shape)
    return ageing


def _fit_modes(lives: pd.DataFrame, kept: float, settings: PartSettings) -> dict[str, LifeEstimate]:
    """Each mode with the others as suspensions. Those too rare to fit share a constant rate."""
    failed = lives[lives["failed"] & (lives["age"] > 0)]
    failures = failed["count"].groupby(failed["mode"]).sum().sort_values(ascending=False, kind="stable")
    common = failures[failures >= FEWEST_FAILURES].index[:_MOST_MODES]
    if len(failures) < 2 or common.empty:
        return {}
    groups = {mode or NO_MODE: [mode] for mode in common}
    if rare := list(failures.index.difference(common)):
        groups[(rare[0] or NO_MODE) if len(rare) == 1 else RARE_MODES] = rare
    distribution = AUTO if settings.distribution == "bathtub" else settings.distribution
    return {
        name: estimate_life(
            virtual_sample(_counting(lives, lives["mode"].isin(modes)), kept),
            distribution if failures[modes].sum() >= FEWEST_FAILURES else "exponential",
        )
        for name, modes in groups.items()
    }


def _counting(lives: pd.DataFrame, wanted: pd.Series) -> pd.DataFrame:
    """Unwanted failures become suspensions, at the last age at which the unit is known to have worked."""
    dropped = lives["failed"] & ~wanted
    age = lives["age"].mask(dropped & lives["last_good_age"].notna(), lives["last_good_age"])
    return lives.assign(failed=lives["failed"] & wanted, age=age)
