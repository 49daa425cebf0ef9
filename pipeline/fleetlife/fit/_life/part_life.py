"""A part's life models: all causes together, each failure mode, and the causes that readings do not see."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import special

from fleetlife.fit._life.cohorts import CohortTest
from fleetlife.fit._life.covariates import Effects
from fleetlife.fit._life.repairs import Repairs
from fleetlife.models._life.estimate import (
    AUTO,
    LifeEstimate,
    estimate_unchecked,
)
from fleetlife.models._life.law import Law
from fleetlife.models._modes import Combination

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
    harsher_cohort: str = ""  # one that clearly fails earlier, so that the fit of both is too hopeful
    harsher: Ageing | None = None  # of that cohort alone, on the scale of `adjusted` if there is one

    @property
    def at_reference(self) -> Ageing:
        return self.adjusted or self.pooled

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
    cohort_test: CohortTest | None  # of the lives as logged, before any covariates are allowed for
    wear_modes: tuple[str, ...]  # the modes that readings predict
    other_causes: Causes | None  # all but those
    from_first_rows: Causes | None  # as watched from each unit's first row, if the log seems to be

    @classmethod
    def of_one_law(cls, estimate: LifeEstimate) -> Self:
        return cls(Causes({0.0: estimate}), {}, None, 1.0, None, (), None, None)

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
            "cohort_test": self.cohort_test and asdict(self.cohort_test),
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
            stored["cohort_test"] and CohortTest(**stored["cohort_test"]),
            tuple(stored["wear_modes"]),
            stored["other_causes"] and Causes.from_dict(stored["other_causes"]),
            Causes.from_dict(late) if (late := stored.get("from_first_rows")) else None,
        )


def _stored_ageing(ageing: Ageing) -> list[dict[str, Any]]:
    return [{"age_kept": kept, **estimate.to_dict()} for kept, estimate in ageing.items()]


def _restored_ageing(stored: list[dict[str, Any]]) -> Ageing:
    return {one["age_kept"]: LifeEstimate.from_dict(one) for one in stored}
