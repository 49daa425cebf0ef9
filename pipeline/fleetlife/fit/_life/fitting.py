"""Fits a part's life models, with the failures that its readings predict set apart."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife._core import part_data
from fleetlife._core.part_data import PartData
from fleetlife._errors import FleetlifeError
from fleetlife._settings.project import PartSettings
from fleetlife.fit._life.cohorts import CohortTest, compare_cohorts, in_cohort
from fleetlife.fit._life.covariates import Effects, fit_effects
from fleetlife.fit._life.lives import (
    at_virtual_age,
    from_first_rows,
    lacks_early_failures,
    part_lives,
    scaled,
    virtual_sample,
)
from fleetlife.fit._life.part_life import Ageing, Causes, PartLife, best_of
from fleetlife.fit._life.repairs import fit_repairs, law_after_repair
from fleetlife.models._arrays import last_of_run
from fleetlife.models._life.estimate import (
    AUTO,
    FEWEST_FAILURES,
    LifeEstimate,
    estimate_life,
)

NO_MODE, RARE_MODES = "(no mode logged)", "(other modes)"
_MOST_MODES = 8


def fit_part_life(part: PartData, settings: PartSettings, read: PartData | None = None) -> PartLife:
    """Readings can show that failures were wear. `read` has the failed units', if `part` does not."""
    lives = part_lives(part.operating, settings)
    return fit_lives(lives, settings, wear_modes(read or part, lives, settings))


def fit_lives(lives: pd.DataFrame, settings: PartSettings, by_wear: tuple[str, ...] = ()) -> PartLife:
    """`lives` is from `part_lives`."""
    repairs = fit_repairs(lives, settings)
    shares = repairs.shares if repairs else [0.0]
    all_causes, cohort_test = _fit_causes(lives, shares, settings)
    if all_causes.effects:
        cohort_test = compare_cohorts(at_virtual_age(lives, shares[0]))
    others = late = None
    if by_wear:
        others, _ = _fit_causes(_counting(lives, ~lives["mode"].isin(by_wear)), shares, settings)
    if settings.watched_from is None and lacks_early_failures(lives, best_of(all_causes.pooled).law):
        late, _ = _fit_causes(from_first_rows(lives), shares, settings)
    modes = _fit_modes(lives, shares[0], settings)
    return PartLife(all_causes, modes, repairs, settings.lead_severity, cohort_test, by_wear, others, late)


def _fit_causes(
    lives: pd.DataFrame, shares: list[float], settings: PartSettings
) -> tuple[Causes, CohortTest | None]:
    causes = _fit_conditions(lives, shares, settings)
    if causes.effects:
        lives = at_reference(lives, causes.effects)
    test = compare_cohorts(at_virtual_age(lives, shares[0]))
    if test and test.harsher:
        alone = _fit_ageing(lives[in_cohort(lives, test.harsher)], shares, settings)
        causes = replace(causes, harsher_cohort=test.harsher, harsher=alone)
    return causes, test


def at_reference(lives: pd.DataFrame, effects: Effects) -> pd.DataFrame:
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
    adjusted = _fit_ageing(at_reference(lives, effects), shares, settings)
    if best_of(adjusted).law is None:
        return Causes(pooled, no_effects="the lives have no fit once they are allowed for.")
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
    if not lives["mode"].to_numpy().any():
        return {}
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


# A unit failed by wear if it was last read so far gone, and its average rate would have taken it so far.
_LAST_READ, _AT_FAILURE = 0.5, 0.9


def wear_modes(part: PartData, lives: pd.DataFrame, settings: PartSettings) -> tuple[str, ...]:
    """The mode "" stands for failures that were logged without one."""
    measured = set(part.measurements["parameter"].cat.categories) & set(part.limits["parameter"])
    logged = set(lives.loc[lives["failed"], "mode"])
    if not (measured and logged):
        return ()
    if logged == {""}:
        return ("",) if _all_worn_out(part.operating, part.paths) else ()
    names = {name.casefold() for name in (*measured, *settings.wear_modes)}
    return tuple(sorted({mode for mode in logged if mode.casefold() in names})) or settings.wear_modes


def _all_worn_out(operating: pd.DataFrame, paths: pd.DataFrame) -> bool:
    """Whether the readings show every failure to be wear. One without readings may be anything."""
    failures = (
        part_data.lives(operating).query("failed")[["unit", "start", "age"]].rename(columns={"age": "lasted"})
    )
    sound = paths[~paths["wild"].to_numpy()]
    last = sound[last_of_run(sound["path"].to_numpy())].astype({"unit": object})
    read = failures.reset_index().merge(last[["unit", "age", "life_age", "wear"]], on="unit")
    read = read[np.isclose(read["age"] - read["life_age"], read["start"], rtol=1e-9, atol=1e-9 * read["age"])]
    worn = (read["wear"] >= _LAST_READ) & (read["wear"] * read["lasted"] >= _AT_FAILURE * read["life_age"])
    return bool(read.loc[worn, "index"].nunique() == len(failures))
