"""How fast each unit's wear clock runs, by its covariates and its group."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats, first_of_run
from fleetlife._base.messages import on_fits
from fleetlife._base.messages.on_names import suggestion
from fleetlife._base.messages.on_obstacles import explain
from fleetlife._base.obstacles import Obstacle, ObstacleError
from fleetlife._fit.life.attributes import FITTED, columns_to_screen
from fleetlife._fit.life.covariates import Covariate, covariate_of, design_of, labels
from fleetlife._fit.life.screening import SHOWN
from fleetlife._fleet.lives import last_logged
from fleetlife._fleet.part_data import PartData
from fleetlife._models.wear.estimate import Givens, fit_family, objection
from fleetlife._models.wear.families import FAMILIES
from fleetlife._models.wear.model import WearModel
from fleetlife._models.wear.paths import Paths
from fleetlife._models.wear.rates import compare_rates, own_rates, regress_pace
from fleetlife._settings.fitting import FitSettings

_ROUNDS = 3  # of fitting the curve and the paces in turn; a limit on time
_FARTHEST_LOG_PACE = 30.0  # keeps rescaled ages within the range of a float


@dataclass(frozen=True)
class WearPace:
    """ln pace = (terms − reference) · slopes + the group's own."""

    covariates: list[Covariate] = field(default_factory=list)
    slopes: list[float] = field(default_factory=list)
    covariance: list[list[float]] = field(default_factory=list)
    reference: list[float] = field(default_factory=list)
    unknown_doubt: float = 0.0  # the spread of log paces, for a unit whose covariates are missing
    group_column: str = ""
    levels: list[str] = field(default_factory=list)
    log_paces: list[float] = field(default_factory=list)  # by level, and then for any other
    doubts: list[float] = field(default_factory=list)

    @property
    def columns(self) -> list[str]:
        return [*(one.column for one in self.covariates), *filter(None, [self.group_column])]

    def of(self, units: pd.DataFrame) -> tuple[Floats, Floats]:
        """Each row's pace, and the standard error of its logarithm."""
        logs, variance = np.zeros(len(units)), np.zeros(len(units))
        if self.covariates:
            offsets = design_of(self.covariates, units) - self.reference
            logs = np.nan_to_num(offsets @ self.slopes)
            variance = np.sum(offsets @ self.covariance * offsets, axis=1)
            variance = np.nan_to_num(variance, nan=self.unknown_doubt**2)
        if self.group_column:
            level = pd.Index(self.levels).get_indexer(self.groups(units))
            logs = logs + np.array(self.log_paces)[level]
            variance = variance + np.array(self.doubts)[level] ** 2
        return np.exp(np.clip(logs, -_FARTHEST_LOG_PACE, _FARTHEST_LOG_PACE)), np.sqrt(variance)

    def groups(self, units: pd.DataFrame) -> np.ndarray:
        return labels(units.get(self.group_column, pd.Series("", index=units.index)))


def unit_attributes(part: PartData, columns: list[str]) -> pd.DataFrame:
    """By unit: each column as last logged, or else as read where it stands among the readings."""
    found = {name: last_logged(part.operating, name) for name in columns if name in part.operating}
    readings = part.measurements
    for name in columns:
        if name not in found and name in readings["parameter"].cat.categories:
            rows = readings[readings["parameter"] == name]
            values = rows.groupby("unit", observed=True)["value"].median()
            found[name] = values.set_axis(values.index.astype(object))
    return pd.DataFrame(found)


def group_columns(part: PartData, settings: FitSettings) -> list[str]:
    """As for life, and any measured parameter without a limit that never changes within a unit."""
    if settings.groups == "none":
        return []
    if settings.groups != "auto":
        return [name for name in settings.groups if name not in settings.covariates]
    readings = part.measurements
    parameter, unit = readings["parameter"].array, readings["unit"].array.codes
    fixed = ~parameter.categories.isin([*part.limits["parameter"], *settings.covariates])
    if fixed.any():
        varies = first_of_run(readings["value"].to_numpy()) & ~first_of_run(parameter.codes, unit)
        fixed &= np.bincount(parameter.codes[varies], minlength=len(fixed)) == 0
    logged = [name for name in columns_to_screen(part.operating, settings).columns if name != FITTED]
    # Here each value is a group, and so one that few units share makes none.
    units = part.operating["unit"].nunique()
    logged = [name for name in logged if name == "host" or 2 * part.operating[name].nunique() <= units]
    return [*logged, *parameter.categories[fixed]]


def by_covariates(
    paths: Paths, units: pd.DataFrame, kinds: Mapping[str, str], givens: Givens, model: str
) -> WearPace:
    """`units` has a row for each path. A refusal's message gives the cause, to follow a colon.

    The curve and the paces are fitted in turn. Unless a model is named, the curve is a power of age.
    """
    if absent := [name for name in kinds if name not in units]:
        raise on_fits.unknown_covariate(column=absent[0], cure=suggestion(absent[0], units.columns))
    covariates = [covariate_of(units.assign(count=1, failed=True), *named) for named in kinds.items()]
    design = design_of(covariates, units)
    families = (FAMILIES[name] for name in (model, "power", "wiener") if name in FAMILIES)
    family = next((one for one in families if not (one.learnt or objection(one, paths, givens))), None)
    known = design[np.isfinite(design).all(axis=1)]
    try:
        if family is None or not len(known):
            raise ObstacleError(Obstacle.TOO_FEW_WEARING)
        slopes, offsets = np.zeros(design.shape[1]), design - known.mean(axis=0)
        for _ in range(_ROUNDS):
            logs = np.clip(np.nan_to_num(offsets @ slopes), -_FARTHEST_LOG_PACE, _FARTHEST_LOG_PACE)
            paced = paths.faster(np.exp(logs))
            more, covariance = regress_pace(own_rates(fit_family(family, paced, givens), paced), design)
            slopes = slopes + more
    except ObstacleError as error:
        raise on_fits.covariates_unfitted(cause=explain(error.obstacle)) from None
    spread = float(np.nanstd(offsets @ slopes))
    return WearPace(covariates, slopes.tolist(), covariance.tolist(), known.mean(axis=0).tolist(), spread)


def with_groups(pace: WearPace, model: WearModel, paths: Paths, units: pd.DataFrame, named: bool) -> WearPace:
    """Return `pace` with the groups of the column of `units` that best explains the rates, if any does."""
    if units.columns.empty:
        return pace
    rates, found = own_rates(model, paths), []
    for column in units:
        values = labels(units[column])
        levels = sorted(set(values) - {"", "nan"})
        if compared := compare_rates(rates, pd.Index(levels).get_indexer(values), len(levels)):
            found.append((round(compared.log_factor, 6), column, levels, compared))
    if not found:
        return pace
    log_factor, column, levels, best = max(found, key=lambda one: one[:2])
    if not named and log_factor < np.log(SHOWN * len(found)):
        return pace
    return replace(
        pace, group_column=column, levels=levels, log_paces=best.log_pace.tolist(), doubts=best.doubt.tolist()
    )
