"""A part's life models: all causes together, each failure mode, and the causes that readings do not see."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import AfterValidator
from scipy import special

from fleetlife._base.arrays import Bools, Floats, Texts
from fleetlife._base.messages import NOTHING
from fleetlife._fit.life.cohorts import CohortTest, in_cohort
from fleetlife._fit.life.covariates import Effects
from fleetlife._fit.life.groups import NO_GROUPS, Groups
from fleetlife._fit.life.lives import part_lives, scaled
from fleetlife._fit.life.repairs import Repairs
from fleetlife._fit.life.stored import Ageing, ByMode, StoredExperience, StoredSiblings
from fleetlife._models.life.borrowing import Borrowing, Experience, with_experience
from fleetlife._models.life.estimate import AUTO, LifeEstimate, estimate_unchecked
from fleetlife._models.life.law import Law
from fleetlife._models.life.siblings import Siblings
from fleetlife._models.modes import Combination
from fleetlife._models.stored import Positive, StoredMessage, always_stored
from fleetlife._settings.fitting import FitSettings


def best_of(ageing: Ageing) -> LifeEstimate:
    return next(iter(ageing.values()))


def clearly_ages(estimate: LifeEstimate, confidence: float) -> bool:
    if not isinstance(estimate, Borrowing):
        estimate = estimate_unchecked(estimate.evidence, "weibull", None)
    return bool(estimate.parameter_bounds(confidence).get("shape", (0, 0))[0] > 1)


@dataclass(frozen=True, eq=False)
class Causes:
    """The life until any of a set of failure causes.

    Covariates and groups each give a unit a pace. A life times its pace is a life at the reference.
    """

    pooled: Ageing  # of all units alike
    effects: Effects | None = None
    adjusted: Ageing | None = None  # at the reference
    no_effects: StoredMessage = NOTHING  # why covariates that were asked for are not used
    harsher_cohort: str = ""  # one that clearly fails earlier, so that the fit of both is too hopeful
    harsher: Ageing | None = None  # of that cohort alone, at the reference
    groups: Groups = NO_GROUPS
    apart: dict[str, Ageing] = field(default_factory=dict)  # groups that no pace describes, at the reference

    @property
    def at_reference(self) -> Ageing:
        return self.adjusted or self.pooled

    @property
    def columns(self) -> list[str]:
        """The columns that a unit's pace depends on."""
        covariates = self.effects.covariates if self.effects else []
        of_groups = [one.column for one in self.groups.of_units]
        return list(dict.fromkeys([*(one.column for one in covariates), *of_groups]))

    def pace(self, table: pd.DataFrame) -> Floats:
        """Over the service so far. NaN where a covariate is unknown."""
        by_groups = Groups(self.groups.of_units).pace(table)
        return by_groups * self.effects.pace(table) if self.effects else by_groups

    def log_margins(self, table: pd.DataFrame, confidence: float) -> Floats | None:
        """How much slower and faster each row may age, shaped (2, rows). None where nothing is in doubt."""
        each = self.groups.log_margins(table, confidence)
        if self.effects:
            each.append(np.tile(np.log(self.effects.pace_margin(table, confidence)), (2, 1)))
        return np.linalg.norm(each, axis=0) if each else None

    def group_names(self, table: pd.DataFrame) -> Texts:
        """Empty where all units are one group."""
        covariates = self.effects.covariates if self.effects else []
        each = [*(one.names(table) for one in covariates), *self.groups.names(table)]
        return reduce(lambda a, b: a + ", " + b, each) if each else np.full(len(table), "", dtype=object)

    def rescaled(self, lives: pd.DataFrame) -> pd.DataFrame:
        """Return the lives as at the reference conditions, without those whose pace is unknown."""
        if not (self.effects or self.groups.of_units):
            return lives
        pace = self.pace(lives)
        return scaled(lives, pace)[np.isfinite(pace)]

    def fits_for(self, table: pd.DataFrame) -> Iterator[tuple[Bools, Ageing]]:
        """Each fit with the rows that it serves."""
        left = np.isfinite(self.pace(table))
        unknown = ~left
        names = self.group_names(table) if self.apart else ""
        own = [(names == name, ageing) for name, ageing in self.apart.items()]
        if self.harsher:
            own.append((in_cohort(table, self.harsher_cohort), self.harsher))
        for rows, ageing in own:
            yield rows & left, ageing
            left = left & ~rows
        yield left, self.at_reference
        yield unknown, self.pooled

    def lives_behind(self, ageing: Ageing, lives: pd.DataFrame) -> pd.DataFrame:
        """Return the lives that `ageing` was fitted to, on its scale of age."""
        if ageing is self.pooled:
            return lives
        if ageing is not self.adjusted:
            lives = lives[next(rows for rows, own in self.fits_for(lives) if own is ageing)]
        return self.rescaled(lives)

    def borrowing(self, experience: Sequence[Experience]) -> Self:
        def informed(ageing: Ageing) -> Ageing:
            return {kept: with_experience(estimate, experience) for kept, estimate in ageing.items()}

        return replace(self, pooled=informed(self.pooled), adjusted=self.adjusted and informed(self.adjusted))


@dataclass(frozen=True, eq=False)
class PartLife:
    """Ages are in line service: a lead unit's count `lead_severity` times."""

    all_causes: Causes
    modes: ByMode = field(default_factory=dict)  # empty unless there are several
    repairs: Repairs | None = None
    lead_severity: Positive = 1.0
    cohort_test: CohortTest | None = None  # of the lives as logged, before any covariates are allowed for
    wear_modes: tuple[str, ...] = ()  # the modes that readings predict
    other_causes: Causes | None = None  # all but those
    from_first_rows: Causes | None = None  # as watched from each unit's first row, if the log seems to be
    suspected: Causes | None = None  # with a further difference between units, which may be chance
    unscreened: dict[str, str] = field(default_factory=dict)  # why columns were not tried as groups
    prior: StoredExperience | None = None
    siblings: StoredSiblings | None = None

    @classmethod
    def of_one_law(cls, estimate: LifeEstimate) -> Self:
        return cls(Causes({0.0: estimate}))

    def borrowing(self, prior: Experience | None, siblings: Siblings | None) -> Self:
        if not (experience := [one for one in (prior, siblings and siblings.experience) if one]):
            return self
        fits: dict[str, Any] = {name: causes.borrowing(experience) for name, causes in self.rivals.items()}
        return replace(
            self, all_causes=self.all_causes.borrowing(experience), prior=prior, siblings=siblings, **fits
        )

    @property
    def rivals(self) -> dict[str, Causes]:
        """Other readings of the same lives, by field name. Lower bounds must hold under them too."""
        return {name: causes for name in ("suspected", "from_first_rows") if (causes := getattr(self, name))}

    @property
    def columns(self) -> list[str]:
        fits = filter(None, (self.all_causes, self.other_causes, *self.rivals.values()))
        return list(dict.fromkeys(column for causes in fits for column in causes.columns))

    def lives_of(self, operating: pd.DataFrame, settings: FitSettings) -> pd.DataFrame:
        """On the scale that the model was fitted on, whatever has been set since."""
        own = settings.model_copy(update={"lead_severity": self.lead_severity})
        return part_lives(operating, own, self.columns)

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
        """All causes as the modes combined, where no repairs, covariates or groups need allowing for."""
        if self.combination is None or self.repairs or self.all_causes.adjusted or self.all_causes.harsher:
            return None
        return Causes({0.0: self.combination}, groups=self.all_causes.groups)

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


StoredPartLife = Annotated[
    PartLife,
    always_stored("modes", "repairs", "lead_severity", "cohort_test", "wear_modes", "other_causes"),
    AfterValidator(lambda life: life.borrowing(life.prior, life.siblings)),
]
