"""A part's life models: all causes together, each failure mode, and the causes that readings do not see."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._core.tables import PartData
from fleetlife._errors import FleetlifeError
from fleetlife._settings.project import PartSettings
from fleetlife.fit._life.cohorts import earlier_to_fail, in_cohort
from fleetlife.fit._life.covariates import Effects, fit_effects
from fleetlife.fit._life.entry import from_first_rows, lacks_early_failures
from fleetlife.fit._life.history import at_virtual_age, part_lives, scaled, virtual_sample
from fleetlife.fit._life.repairs import Repairs, fit_repairs, law_after_repair
from fleetlife.fit._life.wear_modes import wear_modes
from fleetlife.models._life.estimate import (
    AUTO,
    FEWEST_FAILURES,
    LifeEstimate,
    estimate_life,
    estimate_unchecked,
)
from fleetlife.models._life.law import Law
from fleetlife.models._modes import Combination

NO_MODE, RARE_MODES = "(no mode logged)", "(other modes)"
_MOST_MODES = 8

# Estimates on the scale of virtual age, by the share of age that repair keeps. The first is the best.
Ageing = dict[float, LifeEstimate]


def best_of(ageing: Ageing) -> LifeEstimate:
    return next(iter(ageing.values()))


def clearly_ages(estimate: LifeEstimate, confidence: float) -> bool:
    bounds = estimate_unchecked(estimate.evidence, "weibull", None).parameter_bounds(confidence)
    return bool(bounds.get("shape", (0, 0))[0] > 1)


@dataclass(frozen=True, eq=False)
class Causes:
    """The life until any of a set of failure causes."""

    pooled: Ageing  # of all units alike
    effects: Effects | None = None
    adjusted: Ageing | None = None  # at the reference conditions of `effects`
    no_effects: str = ""  # why covariates that were asked for are not used
    harsher_cohort: str = (
        ""  # the one that clearly fails earlier, for which the fit of both would be too hopeful
    )
    harsher: Ageing | None = None  # of that cohort alone, on the scale of `adjusted` if there is one

    def to_dict(self) -> dict[str, Any]:
        stored: dict[str, Any] = {"pooled": _stored_ageing(self.pooled)}
        if self.effects and self.adjusted:
            stored |= {"effects": self.effects.to_dict(), "adjusted": _stored_ageing(self.adjusted)}
        if self.harsher:
            stored |= {"harsher_cohort": self.harsher_cohort, "harsher": _stored_ageing(self.harsher)}
        return stored | {"no_effects": self.no_effects}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        fits = {
            key: _restored_ageing(stored[key]) for key in ("pooled", "adjusted", "harsher") if key in stored
        }
        effects = Effects.from_dict(stored["effects"]) if "effects" in stored else None
        return cls(**{**stored, **fits, "effects": effects})


@dataclass(frozen=True, eq=False)
class PartLife:
    """Ages are in line service: a lead unit's count `lead_severity` times."""

    all_causes: Causes
    modes: dict[str, LifeEstimate]  # empty unless there are several
    repairs: Repairs | None
    lead_severity: float
    wear_modes: tuple[str, ...] = ()  # the modes that readings predict
    other_causes: Causes | None = None  # all but those
    from_first_rows: Causes | None = None  # as watched from each unit's first row, if the log seems to be

    @property
    def estimate(self) -> LifeEstimate:
        return best_of(self.all_causes.pooled)

    @property
    def law(self) -> Law | None:
        """The life of a new unit until its first failure."""
        return self.estimate.law

    @property
    def kept(self) -> float:
        return self.repairs.kept if self.repairs else 0.0

    @cached_property
    def combination(self) -> Combination | None:
        return Combination.of(self.estimate, list(self.modes.values()))

    @cached_property
    def by_modes(self) -> Causes | None:
        """All causes as the modes combined, where no repairs, covariates or cohorts need allowing for."""
        if self.combination is None or self.repairs or self.all_causes.effects or self.all_causes.harsher:
            return None
        return Causes({0.0: self.combination})

    def governing(self, distribution: str) -> Causes:
        """The model of all causes for units and spares. A named `distribution` is kept to."""
        better = distribution == AUTO and self.combination and self.combination.beats_single_law
        return self.by_modes if better and self.by_modes else self.all_causes

    def constant_rate(self, confidence: float) -> tuple[float | None, float | None, bool]:
        """The failure rate if it were constant, its upper bound, and whether it clearly rises with age."""
        evidence = self.estimate.evidence
        constant = estimate_unchecked(evidence, "exponential", None)
        if constant.law is None:
            upper = float(constant.upper(Law.hazard, 1.0, confidence=confidence))
            return None, upper if np.isfinite(upper) else None, False
        rate, failures = 1 / constant.law.params["scale"], constant.failures
        upper = float(rate * special.gammaincinv(failures + 1, confidence) / failures)
        return rate, upper, clearly_ages(self.estimate, confidence)

    def to_dict(self) -> dict[str, Any]:
        return {
            "all_causes": self.all_causes.to_dict(),
            "modes": [{"mode": mode, **estimate.to_dict()} for mode, estimate in self.modes.items()],
            "repairs": self.repairs and asdict(self.repairs),
            "lead_severity": self.lead_severity,
            "wear_modes": list(self.wear_modes),
            "other_causes": self.other_causes and self.other_causes.to_dict(),
            "from_first_rows": self.from_first_rows and self.from_first_rows.to_dict(),
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        return cls(
            Causes.from_dict(stored["all_causes"]),
            {one["mode"]: LifeEstimate.from_dict(one) for one in stored["modes"]},
            stored["repairs"] and Repairs(**stored["repairs"]),
            stored["lead_severity"],
            tuple(stored["wear_modes"]),
            stored["other_causes"] and Causes.from_dict(stored["other_causes"]),
            Causes.from_dict(late) if (late := stored.get("from_first_rows")) else None,
        )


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


def _stored_ageing(ageing: Ageing) -> list[dict[str, Any]]:
    return [{"age_kept": kept, **estimate.to_dict()} for kept, estimate in ageing.items()]


def _restored_ageing(stored: list[dict[str, Any]]) -> Ageing:
    return {one["age_kept"]: LifeEstimate.from_dict(one) for one in stored}
