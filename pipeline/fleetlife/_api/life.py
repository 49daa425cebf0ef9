"""Life distributions: given, fitted to a table, or fitted to each of its groups."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife._api.arguments import check_known_name
from fleetlife._api.findings import qualifications, warn_of
from fleetlife._api.life_fit import LifeFit, fitted_life
from fleetlife._api.life_law import Distribution, checked_law
from fleetlife._api.life_table import as_life_table, table_lives
from fleetlife._assess.life.distribution import estimate_findings, unseen_below, why_no_estimate
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_arguments, on_life
from fleetlife._base.messages.on_obstacles import explain, why_no_law
from fleetlife._fit.life.fitting import fit_lives
from fleetlife._fit.life.part_life import PartLife
from fleetlife._fit.life.repairs import RENEWAL
from fleetlife._fleet.tables import LEAD
from fleetlife._models.life.estimate import (
    AUTO,
    DISTRIBUTIONS,
    LifeEstimate,
    estimate_life,
    estimate_unchecked,
)
from fleetlife._models.life.families import FAMILIES
from fleetlife._models.life.fitting import FEWEST_FAILURES, Fitter
from fleetlife._models.life.sample import LifeSample
from fleetlife._models.life.weighing import UNSEEN_WEAR_OUT
from fleetlife._settings.load import parse
from fleetlife._settings.project import PartSettings


def distribution(name: str, **params: float) -> Distribution:
    """A life distribution with given parameters: `distribution("weibull", shape=2, scale=1000)`."""
    return Distribution(checked_law(name, params))


def fit_life(
    table: pd.DataFrame | ArrayLike,
    distribution: str | ArrayLike = AUTO,
    weibayes_shape: float | None = None,
    *,
    failed: ArrayLike | None = None,
    entry_ages: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    covariates: Mapping[str, str] | None = None,
    repair: str = RENEWAL,
    prior: Mapping[str, Sequence[float]] | None = None,
    unseen_wear_out: float = UNSEEN_WEAR_OUT,
) -> LifeFit:
    """Fits a life distribution to an operating log or a life table, by maximum likelihood.

    In place of a table, give an array of ages. `failed` then flags each failure with 1 or True; without it,
    all failed. The flags may also come second, as in `fit_life(ages, flags)`. `entry_ages` are those from
    which the units were watched, and `counts` says how many units each age stands for.

    `auto` takes the best by AICc. With no failure, or fewer than three under `auto`, the result has Weibayes
    bounds under `weibayes_shape` (default: shapes mostly from 1 to 4, weighed) and no estimates.
    A fit that has no optimum is refused, with the cause.

    `covariates` maps columns to `linear`, `log`, `arrhenius` or `category`. `repair` is `renewal`, `minimal`,
    `imperfect` or, as in a project, `auto`. `prior` has ranges from experience that you are 90% sure of:
    `shape`, and `b10` or `mean_life`. `unseen_wear_out` is as the setting of that name.
    """
    if np.ndim(distribution) and failed is None:
        distribution, failed = AUTO, distribution
    table = as_life_table(table, failed, entry_ages, counts)
    check_known_name("distribution", distribution, DISTRIBUTIONS)
    assert isinstance(distribution, str)
    if weibayes_shape is not None:
        weibayes_shape = checked_law("weibull", {"shape": weibayes_shape, "scale": 1}).params["shape"]
    given = {
        "distribution": distribution,
        "weibayes_shape": weibayes_shape,
        "covariates": covariates,
        "repair": repair,
        "prior": prior,
        "unseen_wear_out": unseen_wear_out,
    }
    settings = parse(PartSettings, given | {"age_unit": table.attrs.get("age_unit")}, source="fit_life")
    has_cohorts = "cohort" in table and table["cohort"].eq(LEAD).any()
    lives = table_lives(
        table, [], settings if covariates or prior or repair != RENEWAL or has_cohorts else None
    )
    if lives.histories is None:
        # With a row for each unit, the units' ages are all that `fit_lives` would have to go by.
        estimate = estimate_life(lives.sample, distribution, weibayes_shape, settings.unseen_wear_out)
        model = PartLife.of_one_law(estimate)
        youngest = float(lives.sample.youngest_watched_age[0])
        of_fit = tuple(estimate_findings(estimate, youngest))
        unseen = unseen_below(estimate, youngest)
        fit = LifeFit(model, lives.sample, of_fit, settings.age_unit, unseen)
    else:
        model = fit_lives(lives.histories, settings)
        fit = fitted_life(lives.histories, model, settings)
    check_covariates(model)
    check_usable(model.estimate)
    findings = (*fit._findings, *lives.findings)
    warn_of(findings)
    # A named distribution is the caller's word on the ages that nobody watched.
    return replace(fit, _findings=findings, _unseen_below=fit._unseen_below if distribution == AUTO else 0.0)


def check_covariates(model: PartLife) -> None:
    if model.all_causes.no_effects:
        raise on_arguments.covariates_unusable(cause=model.all_causes.no_effects)


def check_usable(estimate: LifeEstimate) -> None:
    if not estimate.has_bounds:
        raise FleetlifeError(why_no_estimate(estimate))
    if estimate.asked != AUTO and estimate.failures and not estimate.law:
        cause = why_no_law(estimate.obstacles[0], estimate.asked, estimate.failures)
        raise on_arguments.named_law_has_no_fit(cause=cause)


def fit_life_groups(
    table: pd.DataFrame, by: str | Sequence[str] = "part", distribution: str = "weibull"
) -> pd.DataFrame:
    """Fits each group of rows, all at once. One group's trouble never stops the others.

    A row for each group, sorted: its name, `status`, `distribution`, the parameters, `log_likelihood`,
    `units`, `failures` and `reason`. The status is `ok`, `no_failures`, `too_few_failures` (under `auto`) or
    `no_optimum`. `attrs["warnings"]` holds what concerns the whole table.
    """
    check_known_name("distribution", distribution, DISTRIBUTIONS)
    names: list[Any] = list(by) if isinstance(by, list | tuple) else [by]
    if not names:
        raise on_arguments.nothing_to_group_by()
    lives = table_lives(table, names)
    sample = lives.sample
    fits = _best_fits(sample) if distribution == AUTO else _named_fits(sample, distribution)
    found = fits["log_likelihood"].notna()
    few = sample.failures < FEWEST_FAILURES
    status = np.select(
        [found, sample.failures == 0, few & (distribution == AUTO)],
        ["ok", "no_failures", "too_few_failures"],
        "no_optimum",
    )
    reason = fits.pop("reason").mask(found & few, str(on_arguments.few_failures()))
    reason = reason.mask(
        sample.dead_on_arrival > 0, (reason + f" {on_arguments.failures_at_zero()}").str.lstrip()
    )
    fits.insert(0, "status", status.astype(object))
    fits = fits.assign(units=sample.units.astype(int), failures=sample.failures.astype(int), reason=reason)
    if taken := [name for name in names if name in fits]:
        raise on_arguments.column_taken(column=taken[0])
    result = pd.concat([lives.keys, fits], axis="columns")
    findings = list(lives.findings)
    rows = lives.histories
    if rows is not None and (rows["failed"] & (rows["start"] > 0)).any():
        findings.append(on_life.repair_as_renewal())
    result.attrs["warnings"] = list(qualifications(findings))
    warn_of(findings)
    return result


def _named_fits(sample: LifeSample, name: str) -> pd.DataFrame:
    family = FAMILIES[name]
    fits = Fitter(sample).fit(family)
    columns = {"distribution": name, **dict(zip(family.parameters, fits.law.values, strict=True))}
    reason = [str(on_arguments.no_optimum(cause=explain(one))) if one else "" for one in fits.obstacles]
    return pd.DataFrame(columns | {"log_likelihood": fits.log_likelihood, "reason": reason})


def _best_fits(sample: LifeSample) -> pd.DataFrame:
    laws: list[dict[str, Any]] = []
    figures = []
    for group in range(sample.groups):
        estimate = estimate_unchecked(sample.of_group(group), AUTO, None)
        law = estimate.law
        laws.append({"distribution": law.name, **law.params} if law else {"distribution": ""})
        reason = why_no_estimate(estimate)
        if estimate.status == "weibayes":
            reason = why_no_law(estimate.obstacles[0], AUTO, estimate.failures)
        figures.append((estimate.log_likelihood, str(reason)))
    return (
        pd.DataFrame(laws)
        .join(pd.DataFrame(figures, columns=["log_likelihood", "reason"]))
        .astype({"log_likelihood": float})
    )
