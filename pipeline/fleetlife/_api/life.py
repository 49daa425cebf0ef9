"""Life distributions: given, fitted to a table, or fitted to each of its groups."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._api.life_fit import LifeFit
from fleetlife._api.life_law import Distribution
from fleetlife._api.life_table import Lives, table_lives
from fleetlife._errors import FleetlifeError, unknown_name
from fleetlife.models._life.estimate import AUTO, DISTRIBUTIONS, estimate_unchecked
from fleetlife.models._life.families import FAMILIES
from fleetlife.models._life.fitting import FEWEST_FAILURES, Fitter
from fleetlife.models._life.law import Law
from fleetlife.models._life.sample import LifeSample


def distribution(name: str, **params: float) -> Distribution:
    """A life distribution with given parameters: `distribution("weibull", shape=2, scale=1000)`."""
    law = Law.named(name, params)
    if any(value.ndim for value in law.values):
        raise FleetlifeError(f"Each parameter of the {name} distribution must be a single number.")
    return Distribution(law)


def fit_life(table: pd.DataFrame, distribution: str = AUTO, weibayes_shape: float | None = None) -> LifeFit:
    """Fits a life distribution to an operating log or a life table, by maximum likelihood.

    `auto` takes the best by AICc. With no failure, or fewer than three under `auto`, the result has Weibayes
    bounds under `weibayes_shape` (default: the least favourable shape from 1 to 4) and no estimates.
    A fit that has no optimum is refused, with the cause.
    """
    check_distribution(distribution)
    if weibayes_shape is not None:
        weibayes_shape = Law.named("weibull", {"shape": weibayes_shape, "scale": 1}).params["shape"]
    return fit_checked_lives(
        table_lives(table, by=[]), distribution, weibayes_shape, table.attrs.get("age_unit")
    )


def fit_checked_lives(
    lives: Lives, distribution: str, weibayes_shape: float | None, age_unit: str | None
) -> LifeFit:
    estimate = estimate_unchecked(lives.sample, distribution, weibayes_shape)
    if not estimate.has_bounds:
        raise FleetlifeError(estimate.reason)
    if distribution != AUTO and estimate.failures and not estimate.law:
        raise FleetlifeError(
            f"The {distribution} fit has no optimum: {estimate.ranking[0].reason}. "
            "The distribution 'auto' gives Weibayes bounds instead."
        )
    return LifeFit(estimate, lives, age_unit)


def fit_life_groups(
    table: pd.DataFrame, by: str | Sequence[str] = "part", distribution: str = "weibull"
) -> pd.DataFrame:
    """Fits each group of rows, all at once. One group's trouble never stops the others.

    A row for each group, sorted: its name, `status`, `distribution`, the parameters, `log_likelihood`,
    `units`, `failures` and `reason`. The status is `ok`, `no_failures`, `too_few_failures` (under `auto`) or
    `no_optimum`. `attrs["warnings"]` holds what concerns the whole table.
    """
    check_distribution(distribution)
    names: list[Any] = list(by) if isinstance(by, list | tuple) else [by]
    if not names:
        raise FleetlifeError("`by` names no column. Use fit_life to fit the whole table.")
    lives = table_lives(table, names)
    sample = lives.sample
    fits = _best_fits(sample) if distribution == AUTO else _named_fits(sample, distribution)
    found, few = fits["log_likelihood"].notna(), sample.failures < FEWEST_FAILURES
    status = np.select(
        [found, sample.failures == 0, few & (distribution == AUTO)],
        ["ok", "no_failures", "too_few_failures"],
        "no_optimum",
    )
    reason = fits.pop("reason").mask(found & few, "So few failures leave the parameters very uncertain.")
    reason = reason.mask(
        sample.dead_on_arrival > 0, (reason + " Failures at age 0 are left out.").str.lstrip()
    )
    fits.insert(0, "status", status.astype(object))
    fits = fits.assign(units=sample.units.astype(int), failures=sample.failures.astype(int), reason=reason)
    if taken := [name for name in names if name in fits]:
        raise FleetlifeError(f"The result has its own column '{taken[0]}'. Rename the one to group by.")
    result = pd.concat([lives.keys, fits], axis="columns")
    result.attrs["warnings"] = list(lives.warnings)
    return result


def check_distribution(distribution: str) -> None:
    if distribution not in DISTRIBUTIONS:
        raise FleetlifeError(unknown_name("distribution", distribution, DISTRIBUTIONS))


def _named_fits(sample: LifeSample, name: str) -> pd.DataFrame:
    family = FAMILIES[name]
    fits = Fitter(sample).fit(family)
    columns = {"distribution": name, **dict(zip(family.parameters, fits.law.values, strict=True))}
    reason = [text and f"No optimum: {text}." for text in fits.reasons]
    return pd.DataFrame(columns | {"log_likelihood": fits.log_likelihood, "reason": reason})


def _best_fits(sample: LifeSample) -> pd.DataFrame:
    laws: list[dict[str, Any]] = []
    figures = []
    for group in range(sample.groups):
        estimate = estimate_unchecked(sample.of_group(group), AUTO, None)
        laws.append(
            {"distribution": estimate.law.name, **estimate.law.params}
            if estimate.law
            else {"distribution": ""}
        )
        figures.append((estimate.log_likelihood, estimate.reason.partition(" There is no estimate")[0]))
    return (
        pd.DataFrame(laws)
        .join(pd.DataFrame(figures, columns=["log_likelihood", "reason"]))
        .astype({"log_likelihood": float})
    )
