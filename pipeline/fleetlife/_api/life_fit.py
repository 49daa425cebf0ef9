"""The result of `fit_life`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife._api.arguments import (
    check_known_name,
    checked_ages,
    checked_confidence,
    checked_share,
    checked_shares,
)
from fleetlife._api.findings import WithFindings, qualifications
from fleetlife._api.life_law import Distribution
from fleetlife._assess.life.breakdown import covariate_terms
from fleetlife._assess.life.conditions import conditions_row, fit_at
from fleetlife._assess.life.distribution import (
    ageing_regime,
    bounded,
    parameter_bounds,
    ranked_laws,
    unseen_below,
    youngest_watched,
)
from fleetlife._assess.life.failure_counts import failures_within
from fleetlife._assess.life.life_result import model_findings
from fleetlife._assess.life.probability_plot import probability_plot
from fleetlife._assess.life.prognosis import Paces, Prognosis, gamma_life, mean_life
from fleetlife._base.arrays import Floats
from fleetlife._base.messages import Finding, on_arguments, on_life, on_parts, sentences
from fleetlife._base.table import frame_of
from fleetlife._base.wording import counted, percent
from fleetlife._fit.life.lives import virtual_sample
from fleetlife._fit.life.part_life import Ageing, PartLife, best_of
from fleetlife._models.life.estimate import LifeEstimate
from fleetlife._models.life.family import WEIBULL_PAPER
from fleetlife._models.life.law import Law
from fleetlife._models.life.law_sample import Quantity
from fleetlife._models.life.sample import LifeSample
from fleetlife._results.by_age import ParameterBounds, RankedLaw
from fleetlife._settings.project import PartSettings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


# A figure is remarked on past these multiples of the oldest age.
_REACH_TOLD = 1.005  # any less would be worded as "1 times"
_MEAN_REACH_TOLD = 2  # a judgement: the mean always takes in some of the unseen tail

# The fits on each axes so far, with their confidence and label.
_PLOTTED: "WeakKeyDictionary[Axes, list[tuple[LifeFit, float, str | None]]]" = WeakKeyDictionary()


def fitted_life(lives: pd.DataFrame, model: PartLife, settings: PartSettings) -> "LifeFit":
    rows = model.all_causes.rescaled(lives) if model.all_causes.effects else lives
    findings = tuple(model_findings(lives, model, settings))
    unseen = unseen_below(model.estimate, youngest_watched(lives, settings))
    return LifeFit(model, virtual_sample(rows, model.kept), findings, settings.age_unit, unseen)


@dataclass(frozen=True, eq=False, repr=False)
class LifeFit(WithFindings):
    """A life distribution fitted to a table, or Weibayes bounds where the failures are too few for one.

    With covariates, the law is that at the reference conditions. With repairs that leave some age, its ages
    are virtual ones.
    """

    _model: PartLife
    _sample: LifeSample
    _findings: tuple[Finding, ...]
    _age_unit: str | None
    _unseen_below: float  # the age below which there are no figures

    @property
    def _ageing(self) -> Ageing:
        causes = self._model.all_causes
        return causes.at_reference if causes.effects else causes.pooled

    @property
    def _estimate(self) -> LifeEstimate:
        return best_of(self._ageing)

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

    @property
    def repair(self) -> str:
        """What a repair is taken to do: `renewal`, `minimal` or `imperfect`."""
        return self._model.repairs.kind if self._model.repairs else "renewal"

    @property
    def age_kept(self) -> float:
        """The share of its age that a repair leaves a unit."""
        return self._model.kept

    @property
    def ranking(self) -> pd.DataFrame:
        """The distributions that were tried, best first. Each counts in the bounds by its `weight`."""
        table = frame_of(RankedLaw, ranked_laws(self._estimate))
        return table.drop(columns="parameters").rename(columns={"behind": "delta_aicc"})

    def effects(self, confidence: float = 0.9) -> pd.DataFrame:
        """Each covariate's coefficient in the log of life, its one-sided bounds, and its reference value."""
        return covariate_terms(self._model.all_causes.effects, checked_confidence(confidence)).frame()

    def regime(self, confidence: float = 0.9) -> str:
        """How the part ages, in a sentence. It needs a Weibull or bathtub fit, and is empty without one."""
        trends = (finding.text for finding in self._findings if finding.code == "trend_under_renewal")
        causes = self._model.all_causes
        _, regime = ageing_regime(best_of(causes.at_reference), checked_confidence(confidence))
        if regime and self._ageing is not causes.at_reference:
            regime = sentences(regime, on_parts.within_a_group())
        return next(trends, "" if self._unseen_below else str(regime))

    def parameter_bounds(self, confidence: float = 0.9) -> pd.DataFrame:
        """Each parameter's estimate, and its lower and upper one-sided bounds."""
        return frame_of(ParameterBounds, parameter_bounds(self._estimate, checked_confidence(confidence)))

    def residual_life(
        self,
        ages: ArrayLike,
        gamma: float = 0.9,
        confidence: float = 0.9,
        *,
        conditions: Mapping[str, object] | None = None,
    ) -> pd.DataFrame:
        """A row for each age: mean and gamma residual life, and the lower bound on the latter.

        `conditions` gives each covariate's value; without it the figures are at the reference conditions.
        `attrs["warnings"]` of the table says so if a figure reaches beyond the oldest observed age.
        """
        table, findings = self._residual_life(ages, gamma, confidence, conditions)
        table.attrs["warnings"] = list(qualifications(findings))
        return table

    def _residual_life(
        self, ages: ArrayLike, gamma: float, confidence: float, conditions: Mapping[str, object] | None
    ) -> tuple[pd.DataFrame, list[Finding]]:
        age = checked_ages(ages).ravel()
        gamma = checked_share(gamma, "gamma")
        seen = np.where(age < self._unseen_below, np.nan, age)
        prognosis = self._prognosis(seen, checked_confidence(confidence), conditions)
        mean, estimate = prognosis.value(mean_life), prognosis.value(gamma_life, gamma)
        lower = prognosis.gamma_life_bounds(gamma).lower
        table = pd.DataFrame(
            {
                "age": age,
                "mean_residual_life": mean[:, 0],
                "gamma_residual_life": estimate[:, 0],
                "gamma_residual_life_lower": lower[:, 0],
            }
        )
        reach, mean_reach = (
            float(np.fmax.reduce(bounded(prognosis.reach(life)), axis=None, initial=0))
            for life in (np.fmax(estimate, lower), mean)
        )

        if reach <= _REACH_TOLD and mean_reach <= _MEAN_REACH_TOLD:
            return table, []
        beyond = on_life.beyond_oldest_age(
            oldest_age=self.oldest_age,
            age_unit=self._age_unit,
            gamma_reach=reach if reach > _REACH_TOLD else None,
            mean_reach=mean_reach if mean_reach > _MEAN_REACH_TOLD else None,
        )
        return table, [beyond]

    def _prognosis(
        self, age: Floats, confidence: float, conditions: Mapping[str, object] | None
    ) -> Prognosis:
        causes, ages = self._model.all_causes, age[:, None]
        ageing, sources = self._ageing, [(1.0, self._ageing)]
        pace, paces = np.ones_like(ages), Paces(*np.ones((2, len(age))))
        if conditions is not None:
            row = conditions_row(causes, conditions, "conditions")
            _, ageing, sources = fit_at(causes, row)
            pace, paces = pace * causes.pace(row), Paces.of(causes, row.loc[row.index.repeat(len(age))])
        return Prognosis(ageing, sources, ages, np.zeros_like(ages), pace, paces, confidence)

    def bounds(
        self, quantity: str, at: ArrayLike, gamma: float = 0.9, confidence: float = 0.9
    ) -> pd.DataFrame:
        """The estimate and one-sided bounds of a method of `law`, at some ages (for `quantile`, shares).

        `quantity` is survival, hazard, quantile, mean_residual_life or gamma_residual_life.
        """
        gamma = checked_share(gamma, "gamma")
        known: dict[str, Quantity] = {
            "survival": Law.survival,
            "hazard": Law.hazard,
            "quantile": Law.quantile,
            "mean_residual_life": Law.mean_residual_life,
            "gamma_residual_life": lambda law, age: law.gamma_residual_life(age, gamma),
        }
        check_known_name("quantity", quantity, known)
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

    def expected_failures(
        self,
        ages: ArrayLike,
        further: ArrayLike,
        confidence: float = 0.9,
        *,
        conditions: Mapping[str, object] | None = None,
    ) -> pd.Series:
        """How many units of these ages fail as each runs `further`: `expected`, `lower` and `upper`.

        `further` is one time, or one for each unit. A unit that fails is not replaced. The interval is a
        central prediction interval, and allows both for chance and for doubt about the fit. Under Weibayes
        there is no `expected`. `attrs["warnings"]` says so if the units run past the oldest observed age.
        """
        age, more = checked_ages(ages).ravel(), checked_ages(further, "further").ravel()
        if len(more) not in (1, len(age)):
            raise on_arguments.not_one_for_each(name="further", ages=len(age))
        if (age < self._unseen_below).any():
            raise on_arguments.ages_unseen(age=self._unseen_below, age_unit=self._age_unit)
        kinds, counts = np.unique(np.column_stack(np.broadcast_arrays(age, more)), axis=0, return_counts=True)
        prognosis = self._prognosis(kinds[:, 0], checked_confidence(confidence), conditions)
        expected, lower, upper = failures_within(prognosis, kinds[:, 1:], counts)
        figures = pd.Series({"expected": expected, "lower": lower, "upper": upper}, name="failures")
        reach = float(np.max(prognosis.reach(kinds[:, 1:]), initial=0))
        beyond = on_arguments.runs_past_oldest_age(oldest_age=self.oldest_age, age_unit=self._age_unit)
        figures.attrs["warnings"] = [str(beyond)] if reach > _REACH_TOLD else []
        return figures

    def plot(self, ax: "Axes | None" = None, confidence: float = 0.9, label: str | None = None) -> "Axes":
        """The probability plot: the data, the fitted law and its one-sided bounds.

        Give it the axes of an earlier fit's plot to draw them together, on Weibull paper if theirs differ.
        `label` names the fit in the legend.
        """
        from fleetlife._report.plots.life import probabilities
        from fleetlife._report.plots.notebook import draw

        fits = [
            *(_PLOTTED.get(ax, ()) if ax and ax.has_data() else ()),
            (self, checked_confidence(confidence), label),
        ]
        papers = {fit._estimate.law.family.paper.name if fit._estimate.law else "" for fit, _, _ in fits}
        paper = WEIBULL_PAPER if len(papers) > 1 else None
        plots = [
            (probability_plot(fit._estimate, fit._sample, level, paper), name) for fit, level, name in fits
        ]
        if ax and fits[1:]:
            ax.clear()
        ax = draw(probabilities(plots, self._age_unit), ax)
        _PLOTTED[ax] = fits
        return ax

    def __repr__(self) -> str:
        lines = [f"Life fit: {self.law or 'Weibayes bounds'}"]
        lines.append(f"{counted(self.failures, 'failure')} in {counted(self.units, 'life', 'lives')}")
        if self.log_likelihood is not None:
            lines[-1] += f", log-likelihood {self.log_likelihood:.4f}"
        if rivals := self._estimate.rivals:
            lines.append(f"Bounds also allow for: {', '.join(law.name for law in rivals)}")
        if self._model.kept:
            lines.append(
                f"Ages are virtual: {self.repair} repair leaves {percent(self.age_kept, 2)} of a unit's age"
            )
        if effects := self._model.all_causes.effects:
            lines.append(f"At the reference values of {', '.join(one.column for one in effects.covariates)}")
        return self._summary(lines)
