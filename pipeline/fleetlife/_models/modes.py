"""Independent failure modes in series: a unit survives only if it survives each of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fleetlife._base.arrays import Floats
from fleetlife._models.life.ensemble import Ensemble, Quantity
from fleetlife._models.life.estimate import Bounds, LifeEstimate
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.tails import integrate_over_log_time

COMBINED = "modes combined"
# In AIC. The single law is simpler to check, so it gives way only to a clearly better account.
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

    def mean_residual_life(age: Floats, *values: Floats) -> Floats:
        law, age = Law(family, tuple(value[..., None] for value in values)), age[..., None]
        edges = law.gamma_residual_life(age, np.exp(-np.geomspace(1e-5, 40, 20)))
        return integrate_over_log_time(lambda t: law.conditional_survival(age, t), np.maximum(edges, 1e-300))

    family = replace(
        laws[0].family,
        name=COMBINED,
        log_survival=log_survival,
        log_hazard=log_hazard,
        log_density=lambda t, *values: log_hazard(t, *values) + log_survival(t, *values),
        mean_residual_life=mean_residual_life,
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
    def beats_single_law(self) -> bool:
        """Against one law for all failures, with each mode's share of them the same at every age."""
        counts = np.array([mode.failures for mode in self.modes])
        shares = 2 * (len(counts) - 1) - 2 * special.xlogy(counts, counts / counts.sum()).sum()
        apart = sum(mode.ranking[0].aicc or 0.0 for mode in self.modes)
        return bool(apart + _CLEARLY_BETTER < (self.ranking[0].aicc or 0.0) + shares)

    def lower(self, quantity: Quantity, *arrays: ArrayLike, confidence: float) -> Floats:
        return self._bound(-1, quantity, arrays, confidence)

    def upper(self, quantity: Quantity, *arrays: ArrayLike, confidence: float) -> Floats:
        return self._bound(1, quantity, arrays, confidence)

    def bounds(self, quantity: Quantity, *arrays: ArrayLike, confidence: float) -> Bounds:
        return Bounds(*(self._bound(sign, quantity, arrays, confidence) for sign in (-1, 1)))

    def draws(self, count: int, seed: int = 0, harm: Callable[[Law], Floats] | None = None) -> Ensemble:
        drawn = [mode.draws(count, seed + number).members for number, mode in enumerate(self.modes)]
        ends = [np.cumsum([len(laws.values[0]) for laws in members]) for members in drawn]

        def run_of(members: tuple[Law, ...], own_ends: Floats, first: int, last: int) -> Law:
            at = int(np.searchsorted(own_ends, first, side="right"))
            start = own_ends[at] - len(members[at].values[0])
            return members[at][first - start : last - start]

        # Within each run of draws, every mode keeps to one family.
        runs = pairwise(np.unique(np.concatenate([[0], *ends])))
        return Ensemble(
            tuple(in_series([run_of(*own, *run) for own in zip(drawn, ends, strict=True)]) for run in runs)
        )

    @quietly
    def _bound(self, sign: int, quantity: Quantity, arrays: Sequence[ArrayLike], confidence: float) -> Floats:
        """Of a positive quantity. The fits are independent, so their log margins add in squares."""
        value = quantity(self.law, *(np.asarray(array, dtype=float) for array in arrays))
        margins = []
        for number, mode in enumerate(self.modes):
            others = self._laws[:number] + self._laws[number + 1 :]
            members = mode.limiting_laws(confidence).members
            limits = Ensemble(tuple(in_series([laws, *others]) for laws in members))
            margins.append(np.log((limits.least if sign < 0 else limits.greatest)(quantity, *arrays) / value))
        return np.where(value > 0, value * np.exp(sign * np.linalg.norm(margins, axis=0)), value)
