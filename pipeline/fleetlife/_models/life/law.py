"""A life distribution with its parameters, and everything that follows from it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fleetlife._base.arrays import Floats
from fleetlife._models.life.families import family_named
from fleetlife._models.life.family import Family, Parameters
from fleetlife._models.life.tails import integrate_over_log_time

_NEARLY_ZERO = 1e-250  # stands for age 0 in formulas that take a logarithm
# Past these, subtracting two cumulative hazards or two ages loses digits, so the hazard is used.
_DEEP_HAZARD = 1e6
_SHORT_STEP = 1e-6

quietly = np.errstate(all="ignore")


@dataclass(frozen=True, eq=False)
class Law:
    """Methods broadcast their arguments against each other and against the parameters, which may be arrays.

    Ages are not checked here; NaN gives NaN.
    """

    family: Family
    values: Parameters

    @classmethod
    def named(cls, name: str, params: Mapping[str, Any]) -> "Law":
        family = family_named(name)
        values = tuple(np.array(params[key], dtype=float) for key in family.parameters)
        if not all(map(family.allows, family.parameters, values)):
            raise ValueError(name, params)
        return cls(family, values)

    @property
    def name(self) -> str:
        return self.family.name

    @property
    def params(self) -> dict[str, float]:
        """The parameters of a single law."""
        return {key: float(value) for key, value in zip(self.family.parameters, self.values, strict=True)}

    def __getitem__(self, index: Any) -> "Law":
        """Indexes every parameter: `laws[:, None]` sets an array of laws against an array of ages."""
        return Law(self.family, tuple(value[index] for value in self.values))

    def __len__(self) -> int:
        return len(self.values[0])

    def __bool__(self) -> bool:
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.name, self.values)

    @quietly
    def log_survival(self, t: ArrayLike) -> Floats:
        t = np.asarray(t, dtype=float)
        inside = np.minimum(self.family.log_survival(t, *self.values), 0.0)
        if t.size and t.min() > 0 and t.max() < np.inf:
            return np.asarray(inside)
        return np.where(t <= 0, 0.0, np.where((t == np.inf) & ~(inside < 0), -np.inf, inside))

    @quietly
    def survival(self, t: ArrayLike) -> Floats:
        return np.exp(self.log_survival(t))

    @quietly
    def hazard(self, t: ArrayLike) -> Floats:
        return np.exp(self.family.log_hazard(np.maximum(t, _NEARLY_ZERO), *self.values))

    @quietly
    def density(self, t: ArrayLike) -> Floats:
        return np.exp(self.family.log_density(np.maximum(t, _NEARLY_ZERO), *self.values))

    @quietly
    def quantile(self, failed: ArrayLike) -> Floats:
        """The age by which this share has failed: 0.1 gives the B10 life."""
        return self._age_at(-np.log1p(-np.asarray(failed, dtype=float)))

    @quietly
    def log_conditional_survival(self, age: ArrayLike, further: ArrayLike) -> Floats:
        age, further = np.asarray(age, dtype=float), np.asarray(further, dtype=float)
        so_far = self.log_survival(age)
        change = self.log_survival(age + further) - so_far
        deep = so_far < -_DEEP_HAZARD
        if deep.any():
            lost = deep & ((further < _SHORT_STEP * age) | np.isinf(so_far))
            change = np.where(lost, -further * self.hazard(age + further / 2), change)
        return np.where(further <= 0, 0.0, np.minimum(change, 0.0))

    @quietly
    def conditional_survival(self, age: ArrayLike, further: ArrayLike) -> Floats:
        """The chance that a unit which has reached `age` lasts `further` more."""
        return np.exp(self.log_conditional_survival(age, further))

    @quietly
    def mean_residual_life(self, age: ArrayLike) -> Floats:
        return self.family.mean_residual_life(np.asarray(age, dtype=float), *self.values)

    @quietly
    def gamma_residual_life(self, age: ArrayLike, gamma: ArrayLike = 0.9) -> Floats:
        """The further time that a share `gamma` of the units at `age` outlast."""
        age, allowed = np.asarray(age, dtype=float), -np.log(gamma)
        spent = -self.log_survival(age)
        life = self._age_at(spent + allowed) - age
        short = (life < _SHORT_STEP * age) | np.isinf(spent)
        if short.any():
            first = allowed / self.hazard(age)
            life = np.where(short, allowed / self.hazard(age + first / 2), life)
        return life

    @quietly
    def life_used(self, age: ArrayLike) -> Floats:
        """The mean operating time of a new unit that is withdrawn at `age` unless it fails first."""
        age = np.asarray(age, dtype=float)
        mean, survival = self.mean_residual_life(0.0), self.survival(age)
        used = mean - np.where(survival == 0, 0.0, survival * self.mean_residual_life(age))
        # Long before the mean that difference cancels; but there the survival is smooth in log age.
        early = (age > 0) & (age < 1e-4 * mean)
        if early.any():
            ages, *values = (np.broadcast_to(array, used.shape)[early] for array in (age, *self.values))
            laws = Law(self.family, tuple(values))[:, None]
            used = np.array(used)
            used[early] = integrate_over_log_time(laws.survival, ages[:, None] * np.geomspace(1e-14, 1, 25))
        return np.where(age <= 0, 0.0, used)

    def times(self, factor: Floats) -> "Law":
        """Return the laws with `factor` times the hazard. It is their first parameter."""
        base = self.family

        def log_hazard(age: Floats, factor: Floats, *values: Floats) -> Floats:
            return np.log(factor) + base.log_hazard(age, *values)

        def log_survival(age: Floats, factor: Floats, *values: Floats) -> Floats:
            return factor * base.log_survival(age, *values)

        def mean_residual_life(age: Floats, factor: Floats, *values: Floats) -> Floats:
            return mean_by_quadrature(Law(base, values).times(factor), age)

        family = replace(
            base,
            parameters=("factor", *base.parameters),
            log_survival=log_survival,
            log_hazard=log_hazard,
            log_density=lambda *at: log_hazard(*at) + log_survival(*at),
            mean_residual_life=mean_residual_life,
            age_at=lambda hazard, factor, *values: base.age_at(hazard / factor, *values),
        )
        return Law(family, (factor, *self.values))

    def _age_at(self, hazard: Floats) -> Floats:
        age = self.family.age_at(hazard, *self.values)
        if not self.family.age_at_is_exact:
            age = _refined(self, hazard, age)
        return np.where(hazard == 0, 0.0, np.where(hazard == np.inf, np.inf, age))


def mean_by_quadrature(law: Law, age: Floats) -> Floats:
    """Return the mean residual life of a law that has no formula for it."""
    law, age = Law(law.family, tuple(value[..., None] for value in law.values)), age[..., None]
    edges = law.gamma_residual_life(age, np.exp(-np.geomspace(1e-5, 40, 20)))
    mean = integrate_over_log_time(lambda t: law.conditional_survival(age, t), np.maximum(edges, 1e-300))
    return np.where(np.isinf(edges[..., -1]), np.inf, mean)


def _refined(law: Law, hazard: Floats, guess: Floats) -> Floats:
    """Newton's method on Weibull paper, where every law is nearly straight, kept inside a bracket.

    Every quantile of such a law comes through here, and SciPy's `find_root` takes three times as long.
    """
    age = np.array(guess, dtype=float)
    at = np.flatnonzero((age > 0) & np.isfinite(age) & (hazard > 0))
    target, x, *values = (
        np.broadcast_to(a, age.shape).ravel()[at] for a in (hazard, np.log(age), *law.values)
    )
    low, high = np.full(len(at), -np.inf), np.full(len(at), np.inf)
    for _ in range(200):
        t = np.exp(x)
        reached = np.maximum(-law.family.log_survival(t, *values), 0.0)
        deep = reached.max(initial=0) > _DEEP_HAZARD
        if deep:
            log_hazard = law.family.log_hazard(t, *values)
        else:
            log_hazard = law.family.log_density(t, *values) + reached
        slope = t * np.exp(log_hazard) / reached
        short = reached < target
        low, high = np.where(short, x, low), np.where(short, high, x)
        step = np.log(target / reached) / slope
        settled = np.abs(step) * np.maximum(slope, 1) < 3e-7
        trial = x + np.clip(step, -8, 8)
        fallback = np.clip((low + high) / 2, x - 8, x + 8)
        x = np.where(settled | ((trial > low) & (trial < high)), trial, fallback)
        age.flat[at] = np.exp(x)
        going = ~settled & (high - low > 1e-14)
        if not going.any():
            break
        at, target, x, low, high, *values = (a[going] for a in (at, target, x, low, high, *values))
    return age


def _restored(name: str, values: Parameters) -> Law:
    return Law(family_named(name), values)
