"""A life distribution as users meet it: checked arguments, and a number back for a number given."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fleetlife._api.arguments import checked_ages, checked_shares
from fleetlife._base.arrays import Floats
from fleetlife._base.messages import on_arguments
from fleetlife._models.life.families import family_named
from fleetlife._models.life.law import Law


def checked_law(name: str, params: Mapping[str, Any]) -> Law:
    family = family_named(name)
    if set(params) != set(family.parameters):
        raise on_arguments.wrong_parameters(distribution=name, needed=family.parameters, given=list(params))
    for key in family.parameters:
        try:
            value = np.array(params[key], dtype=float)
        except (TypeError, ValueError):
            value = np.array(np.nan)
        if not family.allows(key, value):
            expected = "share" if key in family.shares else "finite" if key in family.signed else "positive"
            raise on_arguments.bad_parameter(
                distribution=name, name=key, expected=expected, found=repr(params[key])
            )
        if value.ndim:
            raise on_arguments.parameter_is_array(distribution=name)
    return Law.named(name, params)


def _plain(values: Floats) -> Any:
    return values if np.ndim(values) else float(values)


@dataclass(frozen=True, eq=False, repr=False)
class Distribution:
    """A life distribution. Each method takes numbers or arrays, which broadcast together."""

    _law: Law

    @property
    def name(self) -> str:
        return self._law.name

    @property
    def params(self) -> dict[str, float]:
        return self._law.params

    @property
    def formula(self) -> str:
        """The survival function, as text."""
        return self._law.family.formula

    def survival(self, t: ArrayLike) -> Any:
        """The chance that a new unit outlasts `t`."""
        return _plain(self._law.survival(checked_ages(t, "t", endless=True)))

    def log_survival(self, t: ArrayLike) -> Any:
        """Its logarithm, which stays accurate after the survival has underflowed."""
        return _plain(self._law.log_survival(checked_ages(t, "t", endless=True)))

    def hazard(self, t: ArrayLike) -> Any:
        """The failure rate of the units that have reached `t`."""
        return _plain(self._law.hazard(checked_ages(t, "t")))

    def density(self, t: ArrayLike) -> Any:
        return _plain(self._law.density(checked_ages(t, "t")))

    def quantile(self, failed: ArrayLike) -> Any:
        """The age by which the share `failed` of new units has failed: 0.1 gives the B10 life."""
        return _plain(self._law.quantile(checked_shares(failed, "failed")))

    def conditional_survival(self, age: ArrayLike, t: ArrayLike) -> Any:
        """The chance that a unit which has reached `age` lasts a further `t`."""
        return _plain(self._law.conditional_survival(checked_ages(age), checked_ages(t, "t", endless=True)))

    def mean_residual_life(self, age: ArrayLike) -> Any:
        """The mean further life of the units that have reached `age`. At age 0 it is the mean life."""
        return _plain(self._law.mean_residual_life(checked_ages(age)))

    def gamma_residual_life(self, age: ArrayLike, gamma: ArrayLike = 0.9) -> Any:
        """The further time that the share `gamma` of the units at `age` outlast."""
        return _plain(self._law.gamma_residual_life(checked_ages(age), checked_shares(gamma, "gamma")))

    def life_used(self, age: ArrayLike) -> Any:
        """The mean operating time of a new unit that is withdrawn at `age` unless it fails first."""
        return _plain(self._law.life_used(checked_ages(age)))

    def __repr__(self) -> str:
        return f"{self.name}({', '.join(f'{key}={value:.6g}' for key, value in self.params.items())})"
