"""The result of `fit_life`."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife._api.arguments import (
    checked_ages,
    checked_confidence,
    checked_share,
    checked_shares,
)
from fleetlife._api.life_law import Distribution
from fleetlife._api.life_table import Lives
from fleetlife._errors import FleetlifeError, unknown_name
from fleetlife._wording import amount, counted, figure
from fleetlife.fit._life.entry import BEGINS_IN_MID_LIFE, lacks_early_failures
from fleetlife.fit._life.parameters import parameter_table
from fleetlife.models._arrays import Floats
from fleetlife.models._life.ensemble import Quantity
from fleetlife.models._life.estimate import LifeEstimate
from fleetlife.models._life.law import Law
from fleetlife.models._life.probability_plot import probability_plot
from fleetlife.models._life.regime import ageing_regime

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class LifeFit:
    """A life distribution fitted to a table, or Weibayes bounds where the failures are too few for one."""

    _estimate: LifeEstimate
    _lives: Lives
    _age_unit: str | None

    @property
    def status(self) -> str:
        """`ok`, or `weibayes` where there are bounds and no estimates."""
        return self._estimate.status

    @property
    def method(self) -> str:
        """The name of the fitted distribution, or `weibayes`."""
        return self._estimate.method

    @property
    def law(self) -> Distribution | None:
        return Distribution(self._estimate.law) if self._estimate.law else None

    @property
    def params(self) -> dict[str, float]:
        return self._estimate.law.params if self._estimate.law else {}

    @property
    def log_likelihood(self) -> float | None:
        return self._estimate.log_likelihood

    @property
    def units(self) -> int:
        """The lives that were fitted. A unit that was repaired or renewed has several."""
        return self._estimate.units

    @property
    def failures(self) -> int:
        return self._estimate.failures

    @property
    def oldest_age(self) -> float:
        """The greatest age that a unit is known to have reached."""
        return self._estimate.oldest_age

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What qualifies the figures, in sentences."""
        estimate = self._estimate.checked(self._lives.sample)
        sentences = estimate.reason, *estimate.warnings, *self._lives.warnings, self._trend, self._late_start
        return tuple(filter(None, sentences))

    @property
    def ranking(self) -> pd.DataFrame:
        """The distributions that were tried, best first. The bounds hold under each that is `plausible`."""
        rows = [(c.name, c.log_likelihood, c.aicc, c.plausible, c.reason) for c in self._estimate.ranking]
        table = pd.DataFrame(rows, columns=["distribution", "log_likelihood", "aicc", "plausible", "reason"])
        table = table.astype({"log_likelihood": float, "aicc": float, "plausible": bool})
        table.insert(3, "delta_aicc", table["aicc"] - table["aicc"].min())
        return table

    def regime(self, confidence: float = 0.9) -> str:
        """How the part ages, in a sentence. It needs a Weibull or bathtub fit, and is empty without one."""
        return self._trend or ageing_regime(self._estimate, checked_confidence(confidence))[1]

    def parameter_bounds(self, confidence: float = 0.9) -> pd.DataFrame:
        """Each parameter's estimate, and its lower and upper one-sided bounds."""
        return parameter_table(self._estimate, checked_confidence(confidence))

    def residual_life(self, ages: ArrayLike, gamma: float = 0.9, confidence: float = 0.9) -> pd.DataFrame:
        """A row for each age: mean and gamma residual life, and the lower bound on the latter.

        `attrs["warnings"]` of the table says so if a figure reaches beyond the oldest observed age.
        """
        age, life = checked_ages(ages).ravel(), _gamma_life(gamma)
        estimate = self._estimate.value(life, age)
        lower = self._estimate.lower(life, age, confidence=checked_confidence(confidence))
        table = pd.DataFrame(
            {
                "age": age,
                "mean_residual_life": self._estimate.value(Law.mean_residual_life, age),
                "gamma_residual_life": estimate,
                "gamma_residual_life_lower": np.fmin(lower, estimate),
            }
        )
        reached = age + np.fmax(estimate, lower), age + table["mean_residual_life"].to_numpy()
        table.attrs["warnings"] = self._reach_warnings(*reached)
        return table

    def bounds(
        self, quantity: str, at: ArrayLike, gamma: float = 0.9, confidence: float = 0.9
    ) -> pd.DataFrame:
        """The estimate and one-sided bounds of a method of `law`, at some ages (for `quantile`, shares).

        `quantity` is survival, hazard, quantile, mean_residual_life or gamma_residual_life.
        """
        known: dict[str, Quantity] = {
            "survival": Law.survival,
            "hazard": Law.hazard,
            "quantile": Law.quantile,
            "mean_residual_life": Law.mean_residual_life,
            "gamma_residual_life": _gamma_life(gamma),
        }
        if quantity not in known:
            raise FleetlifeError(unknown_name("quantity", quantity, known))
        where = (checked_shares(at, "at") if quantity == "quantile" else checked_ages(at, "at")).ravel()
        estimate = self._estimate.value(known[quantity], where)
        bounds = self._estimate.bounds if quantity in ("survival", "hazard") else self._estimate.life_bounds
        lower, upper = bounds(known[quantity], where, confidence=checked_confidence(confidence))
        return pd.DataFrame(
            {
                "at": where,
                "estimate": estimate,
                "lower": np.fmin(lower, estimate),
                "upper": np.fmax(upper, estimate),
            }
        )

    def plot(self, ax: "Axes | None" = None, confidence: float = 0.9) -> "Axes":
        """The probability plot: the data, the fitted law and its one-sided bounds."""
        from fleetlife._api.life_plot import draw

        plot = probability_plot(self._estimate, self._lives.sample, checked_confidence(confidence))
        return draw(plot, ax, self.method, confidence, self._age_unit)

    def __repr__(self) -> str:
        lines = [f"Life fit: {self.law or 'Weibayes bounds'}"]
        lines.append(f"  {counted(self.failures, 'failure')} in {counted(self.units, 'life', 'lives')}")
        if self.log_likelihood is not None:
            lines[-1] += f", log-likelihood {self.log_likelihood:.4f}"
        if rivals := self._estimate.rivals:
            lines.append(f"  Bounds also hold under: {', '.join(law.name for law in rivals)}")
        return "\n".join([*lines, *(f"  Warning: {text}" for text in self.warnings)])

    @cached_property
    def _trend(self) -> str:
        """Gaps between repairs that shorten or lengthen pass for a mixture of short and long lives."""
        rows = self._lives.histories
        if rows is None or not (rows["repaired_at"] > 0).any():
            return ""
        from fleetlife.fit._life.history import recurrences

        trend = recurrences(rows).trend()
        if trend is None or trend.direction == "none":
            return ""
        return (
            f"Failures come {'faster' if trend.direction == 'worsening' else 'more slowly'} as units age, so "
            "repair does not renew them and these figures mislead. `fleetlife run` fits what repair does."
        )

    @property
    def _late_start(self) -> str:
        rows = self._lives.histories
        lacking = rows is not None and lacks_early_failures(rows, self._estimate.law)
        return f"{BEGINS_IN_MID_LIFE} Give each unit the `entry_age` of its first row." if lacking else ""

    def _reach_warnings(self, *reached: Floats) -> list[str]:
        gamma, mean = (float(self._estimate.reach(np.fmax.reduce(ages, initial=0))) for ages in reached)
        # The mean always takes in some of the unseen tail, so it is mentioned only when it goes well beyond.
        beyond = [("gamma", gamma)] * (gamma > 1.005) + [("mean", mean)] * (mean > 2)
        if not beyond:
            return []
        figures = " and ".join(f"the {name} residual life to {figure(times)} times" for name, times in beyond)
        return [
            f"The figures reach beyond the oldest observed age of {amount(self.oldest_age, self._age_unit)}, "
            f"{figures} that age. Out there they rest on the law's form alone."
        ]


def _gamma_life(gamma: float) -> Quantity:
    share = checked_share(gamma, "gamma")
    return lambda law, age: law.gamma_residual_life(age, share)
