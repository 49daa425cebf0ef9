"""Covariates: how much faster or slower than at the reference conditions each unit ages."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._base.arrays import Bools, Floats, Texts
from fleetlife._base.messages import on_fits
from fleetlife._base.messages.on_names import suggestion
from fleetlife._base.messages.on_obstacles import explain
from fleetlife._base.obstacles import ObstacleError
from fleetlife._base.wording import figure
from fleetlife._fit.life.lives import LIFE_COLUMNS
from fleetlife._models.regression import REGRESSION_LAWS, regress
from fleetlife._models.stored import NonNegative

ZERO_CELSIUS = 273.15
_FAILURES_PER_TERM = 3  # a judgement of the least that a regression needs
_FEW_STEPS = 8  # with no more values than this, each is shown as a group


@dataclass(frozen=True)
class Covariate:
    column: str
    kind: str
    levels: list[str]  # of a category: those with a failure, the baseline first
    span: list[float]  # of a number: the least and greatest value on record
    steps: list[float] = field(default_factory=list)  # of a number that takes only a few values

    @property
    def terms(self) -> list[str]:
        names = {"linear": "{}", "log": "ln({})", "arrhenius": f"1000 / ({{}} + {ZERO_CELSIUS})"}
        if self.kind in names:
            return [names[self.kind].format(self.column)]
        return [f"{self.column} = {level}" for level in self.levels[1:]]

    def design(self, table: pd.DataFrame) -> Floats:
        """A column for each term, with NaN where the value is missing, impossible or an unknown level."""
        values = table.get(self.column, pd.Series(np.nan, index=table.index))
        if self.kind == "category":
            code = pd.Index(self.levels).get_indexer(labels(values))[:, None]
            return np.where(code < 0, np.nan, code == np.arange(1, len(self.levels)))
        numbers = _numbers(values, self.kind)[:, None]
        if self.kind == "arrhenius":
            return 1000 / (numbers + ZERO_CELSIUS)
        return np.log(numbers) if self.kind == "log" else numbers

    def names(self, table: pd.DataFrame) -> Texts:
        """Each row's group: its level, its value if there are few, or else its quarter of the span."""
        values = table.get(self.column, pd.Series(np.nan, index=table.index))
        if self.kind == "category":
            known, at = self.levels, pd.Index(self.levels).get_indexer(labels(values))
        elif self.steps:
            known = [figure(step, 6) for step in self.steps]
            at = pd.Index(self.steps).get_indexer(_numbers(values, self.kind))
        else:
            edges, numbers = np.linspace(self.span[0], self.span[1], 5), _numbers(values, self.kind)
            known = [f"{figure(low, 4)} to {figure(high, 4)}" for low, high in pairwise(edges)]
            at = np.where(self.outside(table) | np.isnan(numbers), -1, np.searchsorted(edges[1:-1], numbers))
        return np.array([*(f"{self.column} {one}" for one in known), f"other {self.column}"], object)[at]

    def outside(self, table: pd.DataFrame) -> Bools:
        if self.kind == "category" or self.column not in table:
            return np.zeros(len(table), dtype=bool)
        numbers = _numbers(table[self.column], self.kind)
        return (numbers < self.span[0]) | (numbers > self.span[1])


@dataclass(frozen=True)
class Effects:
    """ln life = intercept + terms · slopes + sigma · noise. The reference is the failed units' mean."""

    covariates: list[Covariate]
    distribution: str
    intercept: float
    slopes: list[float]
    sigma: NonNegative
    covariance: list[list[float]]
    log_likelihood: float
    reference: list[float]
    failures: int

    def pace(self, table: pd.DataFrame) -> Floats:
        """Age gained at the reference conditions in a unit of each row's time. NaN where it is unknown."""
        return np.exp(np.clip(-self._offsets(table) @ self.slopes, -50, 50))

    def pace_error(self, table: pd.DataFrame) -> Floats:
        """The standard error of each row's log pace, widened as few failures give too small a sigma."""
        offsets = self._offsets(table)
        return np.sqrt(np.sum(offsets @ self.covariance * offsets, axis=1) * self.failures / self.freedom)

    def shared_error(self, table: pd.DataFrame, weights: Floats) -> float:
        """The standard error of the rows' weighted mean log pace."""
        offset = np.average(self._offsets(table), axis=0, weights=weights)
        return float(np.sqrt(offset @ self.covariance @ offset * self.failures / self.freedom))

    def errors_to(self, confidence: float) -> float:
        """Standard errors to a bound: Student's, widened as the fitted sigma is too small in few failures."""
        return float(special.stdtrit(self.freedom, confidence) * np.sqrt(self.failures / self.freedom))

    @property
    def freedom(self) -> int:
        return self.failures - len(self.slopes) - 1

    def _offsets(self, table: pd.DataFrame) -> Floats:
        return design_of(self.covariates, table) - self.reference


def fit_effects(lives: pd.DataFrame, kinds: Mapping[str, str], distribution: str) -> Effects:
    """A refusal's message gives the cause, to follow a colon."""
    lives = lives[lives["age"] > 0]
    covariates = [covariate_of(lives, column, kind) for column, kind in kinds.items()]
    design = design_of(covariates, lives)
    known = np.isfinite(design).all(axis=1)
    lives, design = lives[known], design[known]
    failed = (lives["count"] * lives["failed"]).to_numpy()
    needed = _FAILURES_PER_TERM * (design.shape[1] + 1)
    if failed.sum() < needed:
        raise on_fits.covariates_need_failures(needed=needed, failures=failed.sum())
    among_failures = design[failed > 0]
    if np.linalg.matrix_rank(among_failures - among_failures[0]) < design.shape[1]:
        raise on_fits.covariates_alike()
    try:
        fit = regress(lives, design, [distribution] if distribution in REGRESSION_LAWS else REGRESSION_LAWS)
    except ObstacleError as error:
        raise on_fits.covariates_unfitted(cause=explain(error.obstacle)) from None
    return Effects(
        covariates=covariates,
        distribution=fit.distribution,
        intercept=float(fit.intercept),
        slopes=fit.slopes.tolist(),
        sigma=fit.sigma,
        covariance=fit.covariance.tolist(),
        log_likelihood=float(fit.log_likelihood),
        reference=np.average(design, axis=0, weights=failed).tolist(),
        failures=int(failed.sum()),
    )


def covariate_of(lives: pd.DataFrame, column: str, kind: str) -> Covariate:
    if column not in lives:
        known = [name for name in lives if name not in LIFE_COLUMNS]
        raise on_fits.unknown_covariate(column=column, cure=suggestion(column, known))
    if kind == "category":
        failures = (lives["count"] * lives["failed"]).groupby(labels(lives[column])).sum()
        # A level without a failure has no finite effect.
        failures = failures[(failures > 0) & (failures.index != "")]
        if len(failures) < 2:
            raise on_fits.too_few_levels(column=column)
        return Covariate(column, kind, list(failures.sort_values(ascending=False, kind="stable").index), [])
    numbers = _numbers(lives[column], kind)
    if np.isnan(numbers).all():
        raise on_fits.no_numbers(column=column)
    steps = np.unique(numbers[~np.isnan(numbers)]).tolist()
    return Covariate(column, kind, [], [steps[0], steps[-1]], steps if len(steps) <= _FEW_STEPS else [])


def design_of(covariates: list[Covariate], table: pd.DataFrame) -> Floats:
    return np.hstack([covariate.design(table) for covariate in covariates])


def _numbers(values: pd.Series, kind: str) -> Floats:
    numbers = pd.to_numeric(values, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    floor = {"log": 0.0, "arrhenius": -ZERO_CELSIUS}.get(kind, -np.inf)
    return np.where((numbers > floor) & np.isfinite(numbers), numbers, np.nan)


def labels(values: pd.Series) -> np.ndarray:
    """Base 3 stays "3" when a blank cell has made its column one of floats."""
    codes, distinct = pd.factorize(values)
    return np.array([*(str(value).removesuffix(".0") for value in distinct), ""], dtype=object)[codes]
