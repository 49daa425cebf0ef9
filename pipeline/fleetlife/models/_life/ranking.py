"""Fits several families to one sample and ranks them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fleetlife.models._life.adequacy import Adequacy, check_adequacy
from fleetlife.models._life.families import FAMILIES
from fleetlife.models._life.families.bathtub import BATHTUB
from fleetlife.models._life.family import Family
from fleetlife.models._life.fitting import Fitter
from fleetlife.models._life.law import Law

# A family this close to the best in AIC has an eighth of its support or more, and cannot be dismissed.
_PLAUSIBLE_WITHIN = 4.0
_IN_DOUBT_BELOW = 0.3
_CLEAR_WIN = 6.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """One family's fit. Without an optimum it has only a name and a reason."""

    name: str
    law: Law | None = None
    log_likelihood: float = math.nan
    aicc: float = math.nan
    plausible: bool = False  # the bounds hold under it
    reason: str = ""

    def to_dict(self) -> dict[str, Any]:
        if self.law is None:
            return {"distribution": self.name, "reason": self.reason}
        figures = {"log_likelihood": self.log_likelihood, "aicc": self.aicc, "plausible": self.plausible}
        return {"distribution": self.name, "params": self.law.params, **figures}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Candidate":
        name = stored["distribution"]
        if "params" not in stored:
            return cls(name, reason=stored["reason"])
        law = Law.named(name, stored["params"])
        return cls(name, law, stored["log_likelihood"], stored["aicc"], stored["plausible"])


def candidate(fitter: Fitter, family: Family) -> Candidate:
    fits = fitter.fit(family)
    if not fits.found[0]:
        return Candidate(family.name, reason=fits.reasons[0])
    size, height = len(family.parameters), float(fits.log_likelihood[0])
    # The correction is undefined for the very smallest samples; there it stays at its last finite value.
    correction = 2 * size * (size + 1) / max(float(fitter.sample.units[0]) - size - 1, 1)
    return Candidate(family.name, fits.law[0], height, 2 * size - 2 * height + correction)


def rank_all(fitter: Fitter) -> tuple[tuple[Candidate, ...], Adequacy | None]:
    """The ranking of every family, and the check of the best.

    The bathtub is tried only where the best simple law is in some doubt, and ranked only if it wins clearly.
    It contains the Weibull law, so it would always be plausible; and a chance cluster among the oldest
    failures gives it a narrow win with a wear-out as steep as a wall.
    """
    simple = [candidate(fitter, family) for family in FAMILIES.values() if family is not BATHTUB]
    ranking = ranked(simple)
    adequacy = check_adequacy(ranking[0].law, fitter.sample) if ranking[0].law else None
    if adequacy and adequacy.p_value < _IN_DOUBT_BELOW:
        bathtub = candidate(fitter, BATHTUB)
        if bathtub.law and bathtub.aicc < ranking[0].aicc - _CLEAR_WIN:
            return ranked([*simple, bathtub]), check_adequacy(bathtub.law, fitter.sample)
    return ranking, adequacy


def ranked(candidates: list[Candidate]) -> tuple[Candidate, ...]:
    """Best first by AICc, then those with no optimum.

    Plausibility also goes by plain AIC, or a tiny sample's correction would rule out every ageing law.
    """
    fitted, others = [one for one in candidates if one.law], [one for one in candidates if not one.law]
    if not fitted:
        return tuple(others)
    scores = np.array(
        [(one.aicc, 2 * len(one.law.values) - 2 * one.log_likelihood) for one in fitted if one.law]
    )
    behind = scores - scores.min(axis=0)
    # Rounding keeps the order of equally good laws the same in every time unit.
    order = np.argsort(behind[:, 0].round(7), kind="stable")
    plausible = behind.min(axis=1) <= _PLAUSIBLE_WITHIN
    return (*(replace(fitted[i], plausible=bool(plausible[i])) for i in order), *others)
