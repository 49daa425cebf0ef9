"""Independent failure modes in series: a unit survives only if it survives each of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import pairwise

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats
from fleetlife._models.hazard_table import HazardTable, held_logs
from fleetlife._models.life.bands import Bands
from fleetlife._models.life.estimate import LifeEstimate
from fleetlife._models.life.law import Law, mean_by_quadrature
from fleetlife._models.life.law_sample import LawSample, even_shares

COMBINED = "modes combined"
# In AIC. The single law is simpler to check, so it has half the weight until the modes are this much better.
_CLEARLY_BETTER = 4.0


def in_series(laws: Sequence[Law]) -> Law:
    """The law of the first of several failures. It serves for figures, and cannot be fitted or stored."""
    cuts = list(pairwise(np.cumsum([0, *(len(law.values) for law in laws)])))

    def each(formula: str, x: Floats, values: Sequence[Floats]) -> list[Floats]:
        return [getattr(law.family, formula)(x, *values[a:b]) for law, (a, b) in zip(laws, cuts, strict=True)]

    def log_survival(t: Floats, *values: Floats) -> Floats:
        return reduce(np.add, each("log_survival", t, values))

    def log_hazard(t: Floats, *values: Floats) -> Floats:
        return reduce(np.logaddexp, each("log_hazard", t, values))

    family = replace(
        laws[0].family,
        name=COMBINED,
        log_survival=log_survival,
        log_hazard=log_hazard,
        log_density=lambda t, *values: log_hazard(t, *values) + log_survival(t, *values),
        mean_residual_life=lambda age, *values: mean_by_quadrature(Law(family, values), age),
        age_at=lambda hazard, *values: reduce(np.fmin, each("age_at", hazard, values)),
        age_at_is_exact=False,
    )
    return Law(family, tuple(np.broadcast_arrays(*(value for law in laws for value in law.values))))


@dataclass(frozen=True, eq=False)
class Combination(LifeEstimate):
    """Stands in for the fit to all failures, whose other fields it keeps, with the modes' fits in series."""

    modes: tuple[LifeEstimate, ...] = ()

    @classmethod
    def of(cls, whole: LifeEstimate, modes: Sequence[LifeEstimate]) -> "Combination | None":
        """None unless there are modes, and the whole and each of them has a fit."""
        if not modes or not all(one.law for one in (whole, *modes)):
            return None
        return cls.in_place_of(whole, whole.ranking, modes=tuple(modes))

    @cached_property
    def _laws(self) -> list[Law]:
        return [mode.law for mode in self.modes if mode.law]

    @property
    def law(self) -> Law:
        return in_series(self._laws)

    @property
    def poor_fit(self) -> bool:
        return any(mode.poor_fit for mode in self.modes)

    @property
    def weight(self) -> float:
        """Against one law for all failures, with each mode's share of them the same at every age."""
        counts = np.array([mode.failures for mode in self.modes])
        shares = 2 * (len(counts) - 1) - 2 * special.xlogy(counts, counts / counts.sum()).sum()
        apart = sum(mode.ranking[0].aicc for mode in self.modes)
        return float(special.expit((self.ranking[0].aicc + shares - apart - _CLEARLY_BETTER) / 2))

    @cached_property
    def sample(self) -> LawSample:
        """The modes' fits are independent, so each one's draws are taken in another order."""
        ages, orders = Bands.of(self.evidence).ends, even_shares().argsort(axis=0).T[2:]
        drawn = (mode.sample.members[0][order] for mode, order in zip(self.modes, orders, strict=False))
        hazards = np.sum([-laws[:, None].log_survival(ages) for laws in drawn], axis=0)
        return LawSample.of(HazardTable(ages, held_logs(hazards)).as_laws())
