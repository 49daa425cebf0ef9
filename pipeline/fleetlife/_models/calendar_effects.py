"""What the calendar does to a part's failures beyond what ages explain: drift, season and extra scatter.

The record is replayed period by period under each size of the three, as a dynamic generalised linear model
(West and Harrison). Each is weighed by how well it foretold the next period.
"""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats
from fleetlife._base.calendar import DAYS_PER_YEAR

# Standard deviations in log rate, with their prior weights. They are a judgement: most parts have none.
_DRIFTS = {0.0: 0.6, 0.08: 0.1, 0.16: 0.2, 0.3: 0.085, 0.7: 0.015}  # in a year
_SCATTERS = {0.0: 0.7, 0.15: 0.12, 0.3: 0.1, 0.5: 0.05, 0.9: 0.03}  # of a month
_SEASONS = {0.0: 0.85, 0.35: 0.15}
_TRENDS = {0.0: 0.85, 0.04: 0.15}  # a steady drift in a year, as when vintage has been taken for ageing
_SIZES = _DRIFTS, _SCATTERS, _SEASONS, _TRENDS
_DRIFT, _SCATTER, _SEASON, _TREND = np.array(list(product(*_SIZES))).T
_LOG_PRIOR = np.log(list(product(*(weights.values() for weights in _SIZES)))).sum(axis=1)
_WAVES = np.array([1, 1, 2, 2])  # in a year, of the season's terms
_MONTH = DAYS_PER_YEAR / 12


def _terms(edges: Floats, today: float) -> Floats:
    """Return a row for each period: 1, the years from today, and the mean of each seasonal wave."""
    angles = 2 * np.pi * _WAVES * edges[:, None] / DAYS_PER_YEAR
    waves = np.diff(np.sin(angles + np.pi / 2 * np.array([0, 1, 0, 1])), axis=0) / np.diff(angles, axis=0)
    return np.column_stack(
        [np.ones(len(waves)), ((edges[1:] + edges[:-1]) / 2 - today) / DAYS_PER_YEAR, waves]
    )


def _scatter(edges: Floats) -> Floats:
    """Return the variance in log rate, shaped (sizes, periods). Part of a month counts as a month."""
    return np.log1p(np.expm1(_SCATTER**2)[:, None] * _MONTH / np.maximum(np.diff(edges), _MONTH))


@dataclass(frozen=True, eq=False)
class CalendarEffects:
    """What was known after each period. The arrays' axes are period, size and term."""

    edges: Floats  # in days
    seen: Floats
    explained: Floats
    weights: Floats
    means: Floats
    variances: Floats

    @classmethod
    def replayed(cls, edges: Floats, seen: Floats, explained: Floats) -> Self:
        spreads = np.column_stack([np.ones(len(_TREND)), _TREND, _SEASON[:, None] / _WAVES])
        mean = np.zeros_like(spreads)
        covariance, log_weights, known = spreads[..., None] ** 2 * np.eye(mean.shape[1]), _LOG_PRIOR, []
        periods = zip(
            _terms(edges, edges[-1]), _scatter(edges).T, np.diff(edges), seen, explained, strict=True
        )
        for terms, scatter, days, failures, exposure in periods:
            covariance[:, 0, 0] += _DRIFT**2 * days / DAYS_PER_YEAR
            if exposure > 0:
                towards = covariance @ terms
                log_rate, variance = mean @ terms - scatter / 2, towards @ terms + scatter
                # A gamma law with those moments of its logarithm makes the count negative binomial.
                shape = 1 / variance + 0.5
                lent = np.exp(special.digamma(shape) - log_rate)
                log_weights = log_weights + special.gammaln(shape + failures) - special.gammaln(shape)
                log_weights += shape * np.log(lent) - (shape + failures) * np.log(lent + exposure)
                moved = special.digamma(shape + failures) - np.log(lent + exposure) - log_rate
                mean = mean + towards * (moved / variance)[:, None]
                learnt = failures / (1 + failures * variance)
                covariance = covariance - towards[:, :, None] * (towards * learnt[:, None])[:, None]
            known.append((log_weights, mean, covariance.diagonal(axis1=1, axis2=2).copy()))
        log_weights, means, variances = map(np.array, zip(*known, strict=True))
        return cls(edges, seen, explained, special.softmax(log_weights, axis=1), means, variances)

    @property
    def chances(self) -> tuple[float, float, float]:
        """Of drift, of extra scatter and of a season."""
        drift, scatter, season = (
            float(self.weights[-1] @ (size > 0)) for size in (_DRIFT + _TREND, _SCATTER, _SEASON)
        )
        return drift, scatter, season

    def foretold(self, first: int, last: int) -> float:
        """Return the failures in those periods, as expected from the periods before them."""
        rates = np.exp(self.means[first - 1] @ _terms(self.edges[first : last + 1], self.edges[-1]).T)
        return float(self.weights[first - 1] @ rates @ self.explained[first:last])

    def expected(self, edges: Floats) -> Floats:
        """Return the factor on the fitted failure rate in each coming period."""
        return self.weights[-1] @ np.exp(self._beyond_the_fit @ _terms(edges, self.edges[-1]).T)

    def futures(self, edges: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Return `count` rows of such factors."""
        size = np.searchsorted(np.cumsum(self.weights[-1][:-1]), (rng.permutation(count) + 0.5) / count)
        # The sample of laws already has the doubt about a level that never moves.
        doubt = np.maximum(self.variances[-1] - self.variances[-1, 0], 0)[size]
        state = self._beyond_the_fit[size] + np.sqrt(doubt) * rng.standard_normal(doubt.shape)
        middles = (edges[1:] + edges[:-1]) / 2
        wander = _DRIFT[size, None] ** 2 * np.diff(middles, prepend=self.edges[-1]).clip(0) / DAYS_PER_YEAR
        scatter = _scatter(edges)[size]
        steps, luck = (np.sqrt(each) * rng.standard_normal(each.shape) for each in (wander, scatter))
        return np.exp(state @ _terms(edges, self.edges[-1]).T + steps.cumsum(axis=1) + luck - scatter / 2)

    @property
    def _beyond_the_fit(self) -> Floats:
        """The first size is no effect at all: its level is the one that the fit has."""
        return self.means[-1] - self.means[-1, 0]
