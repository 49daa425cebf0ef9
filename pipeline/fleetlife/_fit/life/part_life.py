"""A part's life models: all causes together, each failure mode, and the causes that readings do not see."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, reduce
from typing import Annotated, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import AfterValidator
from scipy import special

from fleetlife._base.arrays import Bools, Floats, Texts
from fleetlife._base.messages import NOTHING
from fleetlife._fit.life.clocks import Clock
from fleetlife._fit.life.cohorts import CohortTest, in_cohort
from fleetlife._fit.life.covariates import Effects
from fleetlife._fit.life.groups import NO_GROUPS, Groups
from fleetlife._fit.life.lives import part_lives, scaled
from fleetlife._fit.life.repairs import Repairs
from fleetlife._fit.life.stored import Ageing, ByMode, StoredExperience, StoredSiblings
from fleetlife._models.life.borrowing import Borrowing, Experience, with_experience
from fleetlife._models.life.estimate import AUTO, LifeEstimate, estimate_unchecked
from fleetlife._models.life.law import Law
from fleetlife._models.life.law_sample import LawSample
from fleetlife._models.life.sample import LifeSample
from fleetlife._models.life.siblings import Siblings
from fleetlife._models.modes import Combination
from fleetlife._models.stored import Positive, Share, StoredMessage, always_stored
from fleetlife._settings.fitting import FitSettings


def best_of(ageing: Ageing) -> LifeEstimate:
    return next(iter(ageing.values()))


def clearly_ages(estimate: LifeEstimate, confidence: float) -> bool:
    if not isinstance(estimate, Borrowing):
        estimate = estimate_unchecked(estimate.evidence, "weibull", None)
    return bool(estimate.parameter_bounds(confidence).get("shape", (0, 0))[0] > 1)


# A fit with more than this weight is the likelier account: the estimates use it, and the report says so.
LIKELIER = 0.5

Weighted = list[tuple[float, Ageing]]


def sample_of(sources: Weighted, kept: float) -> LawSample:
    """Return the sample of laws for one share of age that repair keeps."""
    return LawSample.mixed((weight, partial(getattr, ageing[kept], "sample")) for weight, ageing in sources)


class Fit(NamedTuple):
    rows: Bools
    ageing: Ageing  # gives the estimates
    sources: Weighted  # their samples give the bounds


@dataclass(frozen=True, eq=False)
class Causes:
    """The life until any of a set of failure causes.

    Covariates and groups each give a unit a pace. A life times its pace is a life at the reference.
    """

    pooled: Ageing  # of all units alike
    effects: Effects | None = None
    adjusted: Ageing | None = None  # at the reference
    no_effects: StoredMessage = NOTHING  # why covariates that were asked for are not used
    groups: Groups = NO_GROUPS  # the differences that are clear enough for the estimates
    differences: Groups = NO_GROUPS  # all that have any weight, for the bounds
    evidence: tuple[LifeSample, ...] = ()  # the lives at the mean paces of those, for each share of age kept
    cohort: str = ""  # the one that fails earlier, so that the fit of both may be too hopeful for it
    harsher: Ageing | None = None  # of that cohort alone, at the reference
    apart: dict[str, Ageing] = field(
        default_factory=dict
    )  # groups that no pace may describe, at the reference
    own_weights: dict[str, Share] = field(default_factory=dict)  # of those fits, by cohort or group

    @property
    def harsher_cohort(self) -> str:
        """The cohort that clearly fails earlier, or none."""
        return self.cohort if self.own_weights.get(self.cohort, 0) > LIKELIER else ""

    @property
    def fitted_alone(self) -> dict[str, Ageing]:
        return {name: ageing for name, ageing in self.apart.items() if self.own_weights[name] > LIKELIER}

    @cached_property
    def sampled(self) -> Ageing:
        """The estimates whose samples stand for all units at the reference."""
        if not self.evidence:
            return self.at_reference
        pairs = zip(self.at_reference.items(), self.evidence, strict=True)
        return {kept: estimate.from_lives(lives) for (kept, estimate), lives in pairs}

    @property
    def at_reference(self) -> Ageing:
        return self.adjusted or self.pooled

    @property
    def columns(self) -> list[str]:
        """The columns that a unit's pace depends on."""
        covariates = self.effects.covariates if self.effects else []
        of_groups = [one.column for one in self.differences.of_units]
        return list(dict.fromkeys([*(one.column for one in covariates), *of_groups]))

    def pace(self, table: pd.DataFrame) -> Floats:
        """Over the service so far. NaN where a covariate is unknown."""
        by_groups = Groups(self.groups.of_units).pace(table)
        return by_groups * self.effects.pace(table) if self.effects else by_groups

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

    def fits_for(self, table: pd.DataFrame) -> Iterator[Fit]:
        known = np.isfinite(self.pace(table))
        names = self.group_names(table) if self.apart else ""
        own = [(names == name, self.own_weights[name], ageing) for name, ageing in self.apart.items()]
        if self.harsher:
            own.append((in_cohort(table, self.cohort), self.own_weights[self.cohort], self.harsher))
        left = known
        for rows, weight, ageing in sorted(own, key=lambda one: -one[1]):
            sources = [(weight, ageing), (1 - weight, self.sampled)]
            yield Fit(rows & left, ageing if weight > LIKELIER else self.at_reference, sources)
            left = left & ~rows
        yield Fit(left, self.at_reference, [(1.0, self.sampled)])
        yield Fit(~known, self.pooled, [(1.0, self.pooled)])

    def lives_behind(self, ageing: Ageing, lives: pd.DataFrame) -> pd.DataFrame:
        """Return the lives that `ageing` was fitted to, on its scale of age."""
        if ageing is self.pooled:
            return lives
        if ageing is not self.adjusted:
            lives = lives[next(fit.rows for fit in self.fits_for(lives) if fit.ageing is ageing)]
        return self.rescaled(lives)

    def without_recent(self) -> Self:
        return replace(
            self, groups=Groups(self.groups.of_units), differences=Groups(self.differences.of_units)
        )

    def borrowing(self, experience: Sequence[Experience], lent: LifeSample | None) -> Self:
        def informed(ageing: Ageing) -> Ageing:
            return {kept: with_experience(estimate, experience, lent) for kept, estimate in ageing.items()}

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
    from_first_rows: Causes | None = None  # as watched from each unit's first row, as the log may have been
    first_rows_weight: Share = 0.0
    unscreened: dict[str, str] = field(default_factory=dict)  # why columns were not tried as groups
    prior: StoredExperience | None = None
    siblings: StoredSiblings | None = None
    clock: Clock = field(default_factory=Clock)
    on_other_clocks: tuple["PartLife", ...] = ()  # those that the data leave open, with all units alike

    @classmethod
    def of_one_law(cls, estimate: LifeEstimate) -> Self:
        return cls(Causes({0.0: estimate}))

    def borrowing(self, prior: Experience | None, siblings: Siblings | None) -> Self:
        if not (experience := [one for one in (prior, siblings and siblings.experience) if one]):
            return self
        lent, late = siblings.lives if siblings else None, self.from_first_rows
        return replace(
            self,
            all_causes=self.all_causes.borrowing(experience, lent),
            from_first_rows=late and late.borrowing(experience, lent),
            on_other_clocks=tuple(one.borrowing(prior, siblings) for one in self.on_other_clocks),
            prior=prior,
            siblings=siblings,
        )

    @property
    def begins_in_mid_life(self) -> bool:
        return self.first_rows_weight > LIKELIER

    @property
    def columns(self) -> list[str]:
        fits = filter(None, (self.all_causes, self.other_causes))
        return list(dict.fromkeys(column for causes in fits for column in causes.columns))

    def lives_of(self, operating: pd.DataFrame, settings: FitSettings) -> pd.DataFrame:
        """On the scale that the model was fitted on, whatever has been set since."""
        own = settings.model_copy(update={"lead_severity": self.lead_severity})
        return part_lives(self.clock.log_of(operating), own, self.columns)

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
    def modes_weight(self) -> float:
        """Of the modes combined against one law. They allow for no repairs, covariates, groups or cohorts."""
        causes = self.all_causes
        if self.combination is None or self.repairs or causes.effects or self.estimate.asked != AUTO:
            return 0.0
        alike = (1 - causes.differences.chance) * (1 - causes.own_weights.get(causes.cohort, 0))
        return self.combination.weight * alike

    @property
    def goes_by_modes(self) -> bool:
        return self.modes_weight > LIKELIER and not self.all_causes.adjusted

    def fits_for(self, causes: Causes, table: pd.DataFrame) -> Iterator[Fit]:
        """Return the fits of `causes`. For all causes, the other accounts of the same lives weigh in too."""
        rivals: Weighted = []
        modes: Ageing = {0.0: self.combination} if self.combination else {}
        if causes is self.all_causes:
            rivals.append((self.modes_weight, modes))
            if self.from_first_rows:
                rivals.append((self.first_rows_weight, self.from_first_rows.at_reference))
        for rows, ageing, sources in causes.fits_for(table):
            for weight, rival in (one for one in rivals if one[0]):
                sources = [(weight, rival), *((own * (1 - weight), source) for own, source in sources)]
            by_modes = self.goes_by_modes and causes is self.all_causes
            yield Fit(rows, modes if by_modes else ageing, sources)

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
