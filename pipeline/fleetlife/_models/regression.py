"""Accelerated-life regression through lifelines: covariates multiply the whole of a unit's life."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats
from fleetlife._base.obstacles import Obstacle, ObstacleError

REGRESSION_LAWS = ("weibull", "lognormal")
# On standardised covariates, a larger standard error means that the likelihood has no peak.
_LARGEST_ERROR = 30.0
_NEARLY_NEW = 1e-10  # of the usual age at failure


class Regression(NamedTuple):
    """ln life = intercept + design · slopes + sigma · a standard extreme-value or normal variable."""

    distribution: str
    intercept: float
    slopes: Floats
    sigma: float
    covariance: Floats  # of the slopes
    log_likelihood: float


def regress(lives: pd.DataFrame, design: Floats, distributions: Sequence[str]) -> Regression:
    """The likeliest of `distributions`. `lives` has age, failed, count, entry_age and last_good_age."""
    count, failed = lives["count"].to_numpy(dtype=float), lives["failed"].to_numpy()
    centre = np.average(design, axis=0, weights=count)
    spread = np.sqrt(np.average((design - centre) ** 2, axis=0, weights=count))
    if np.linalg.matrix_rank((design - centre) / spread, tol=1e-6) < design.shape[1]:
        raise ObstacleError(Obstacle.COLLINEAR_COVARIATES)
    unit = float(np.exp(np.average(np.log(lives["age"][failed]), weights=count[failed])))
    table = _lifelines_table(lives, (design - centre) / spread, unit)
    fits = [fit for name in distributions if (fit := _fitted(name, table)) is not None]
    if not fits:
        raise ObstacleError(Obstacle.NO_REGRESSION_OPTIMUM)
    best = max(fits, key=lambda fit: fit.log_likelihood)
    slopes = best.slopes / spread
    return best._replace(
        intercept=best.intercept + np.log(unit) - float(centre @ slopes),
        slopes=slopes,
        covariance=best.covariance / np.outer(spread, spread),
        log_likelihood=best.log_likelihood - float(table["count"] @ table["exact"]) * np.log(unit),
    )


def _lifelines_table(lives: pd.DataFrame, design: Floats, unit: float) -> pd.DataFrame:
    """Sorted, merged and free of units, so that the optimiser sees the same problem however it was logged."""
    age, entry, failed = lives["age"] / unit, lives["entry_age"] / unit, lives["failed"]
    lower = np.maximum(lives["last_good_age"] / unit, entry).where(failed).fillna(age)
    # lifelines takes the logarithm of a lower end, so 0 would make the likelihood NaN.
    lower = np.maximum(lower, _NEARLY_NEW)
    # lifelines refuses a unit that fails at the very age of its entry.
    entry = np.minimum(entry, lower * (1 - 1e-9))
    table = pd.DataFrame(design, index=lives.index).add_prefix("x")
    table = table.assign(lower=lower, upper=age.where(failed, np.inf), entry=entry).round(12)
    table = lives["count"].groupby([table[name] for name in table]).sum().reset_index()
    return table.assign(exact=table["lower"] == table["upper"])


def _fitted(distribution: str, table: pd.DataFrame) -> Regression | None:
    import lifelines
    from lifelines.exceptions import ConvergenceError

    weibull = distribution == "weibull"
    fitter = lifelines.WeibullAFTFitter() if weibull else lifelines.LogNormalAFTFitter()
    options: dict[str, Any] = {"event_col": "exact", "weights_col": "count", "entry_col": "entry"}
    options["fit_options"] = {"ftol": 1e-14, "maxiter": 500}
    # What lifelines warns of shows in the standard errors, which are checked below.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            if (table["exact"] | np.isinf(table["upper"])).all():
                fitter.fit(table.drop(columns="upper"), "lower", **options)
            else:
                fitter.fit_interval_censoring(table, "lower", "upper", **options)
        except ConvergenceError:
            return None
    location, shape = ("lambda_", "rho_") if weibull else ("mu_", "sigma_")
    terms = [(location, name) for name in table if name.startswith("x")]
    covariance = fitter.variance_matrix_.loc[terms, terms].to_numpy()
    if not np.all((np.diag(covariance) > 0) & (np.diag(covariance) < _LARGEST_ERROR**2)):
        return None
    log_shape = float(fitter.params_[shape, "Intercept"])
    return Regression(
        distribution,
        intercept=float(fitter.params_[location, "Intercept"]),
        slopes=fitter.params_[terms].to_numpy(),
        sigma=float(np.exp(-log_shape if weibull else log_shape)),
        covariance=covariance,
        log_likelihood=float(fitter.log_likelihood_),
    )
