"""Residual life from a measured parameter."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fleetlife._api.arguments import (
    check_known_name,
    check_table,
    checked_age_column,
    checked_confidence,
    checked_levels,
    checked_limits,
    dates_of,
    numbers,
    serial_numbers,
)
from fleetlife._api.findings import WithFindings, warn_of
from fleetlife._assess.wear.conditions import new_life, wear_effects
from fleetlife._assess.wear.findings import parameter_findings
from fleetlife._assess.wear.wear_result import wear_ranking
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding, on_arguments, on_checks, worded
from fleetlife._base.table import frame_of
from fleetlife._base.wording import counted, figure
from fleetlife._fit.part_models import PartModels, fit_part
from fleetlife._fit.wear.fitting import ParameterWear, fit_parameter
from fleetlife._fit.wear.part_wear import PartWear
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.paths.wear_paths import limits_of
from fleetlife._fleet.paths.wear_scale import limits_given
from fleetlife._fleet.tables import (
    ADJUSTED,
    ADJUSTMENTS,
    EVENTS,
    FAILED,
    LIMITS,
    RENEWED,
    RUNNING,
    SERVICE_COLUMNS,
    as_log,
    empty_table,
)
from fleetlife._models.wear.estimate import Givens
from fleetlife._models.wear.families import FAMILIES
from fleetlife._models.wear.model import WearModel
from fleetlife._models.wear.paths import Limits, Paths
from fleetlife._plan.part_result import assess_part
from fleetlife._results.by_readings import LifeInUse, RankedWearModel, WearResult
from fleetlife._results.part_result import PartResult
from fleetlife._settings.fitting import KnownWear
from fleetlife._settings.load import parse
from fleetlife._settings.project import PartSettings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_COLUMNS = ("unit", "age", "value")


@dataclass(frozen=True, eq=False)
class ParameterReadings:
    ids: pd.Index  # as they came, in the order of the serial numbers that stand for them
    operating: pd.DataFrame  # the renewals
    measurements: pd.DataFrame
    parameter: str
    findings: tuple[Finding, ...]
    adjustments: pd.DataFrame = field(default_factory=lambda: empty_table(ADJUSTMENTS))
    conditions: Mapping[str, float | None] = field(default_factory=dict)

    @property
    def serials(self) -> pd.Index:
        return self.measurements["unit"].cat.categories

    @property
    def newest(self) -> date:
        newest = self.measurements["date"].max()
        return date.today() if pd.isna(newest) else newest.date()

    def part(self, limits: Mapping[str, float]) -> PartData:
        row = {**dict.fromkeys(LIMITS, np.nan), "service": "", **limits, "parameter": self.parameter}
        tables = self.operating, self.measurements, pd.DataFrame([row]), self.adjustments
        return PartData("", *tables, conditions=self.conditions)


def checked_readings(
    table: pd.DataFrame,
    parameter: str | None = None,
    conditions: Sequence[str] = (),
    beside: Sequence[str] = (),
) -> ParameterReadings:
    """Return one parameter's readings. `parameter` picks it from a table of several.

    Each of `conditions` may be a column, or a parameter of its own.
    The columns `beside` stay with the readings.
    """
    check_table(table, _COLUMNS)
    given = {name: table.groupby("unit")[name].last() for name in conditions if name in table}
    if "parameter" in table and (among := table["parameter"].isin(conditions)).any():
        given |= {
            name: rows.groupby("unit")["value"].median() for name, rows in table[among].groupby("parameter")
        }
        table = table[~among]
    if parameter is not None and "parameter" in table and (table["parameter"] == parameter).any():
        table = table[table["parameter"] == parameter]
    for name in ("part", "parameter"):
        if name in table and len(found := sorted(map(str, table[name].dropna().unique()))) > 1:
            raise on_arguments.several_to_fit(column=name, names=found)
    if parameter is None:
        named = table["parameter"].dropna() if "parameter" in table else ()
        parameter = str(next(iter(named), "value"))
    code, ids = pd.factorize(table["unit"], sort=True)
    serials = serial_numbers(ids)
    value = numbers(table["value"])
    rows = pd.DataFrame(
        {"unit": code, "age": checked_age_column(table), "value": value, "date": dates_of(table)}
    )
    rows = rows.assign(
        **{name: numbers(table[name]) for name in (*beside, *SERVICE_COLUMNS) if name in table}
    )
    renewed = _renewals(table)
    empty = np.isnan(value)
    readings = rows[~empty].sort_values(list(rows)).drop_duplicates(list(_COLUMNS), ignore_index=True)
    measurements = readings.assign(
        unit=pd.Categorical.from_codes(readings["unit"], serials),
        parameter=pd.Categorical.from_codes(np.zeros(len(readings), dtype=int), [parameter]),
    )
    # A unit that has no value at all is in service as new.
    unread = ~np.isin(code, code[~empty | renewed])
    events = rows.assign(
        unit=serials[code], age=rows["age"] * renewed, event=np.where(renewed, RENEWED, RUNNING)
    )
    events = events.loc[renewed | unread, ["unit", "age", "date", "event"]]
    if given:
        # The log is where a unit's conditions stand, so each unit needs a row there.
        new = pd.DataFrame({"unit": serials, "age": 0.0, "date": pd.NaT, "event": RUNNING})
        events = pd.concat([new, events]) if len(events) else new
    log = as_log(events.sort_values(["unit", "age"]))
    for name, values in given.items():
        log[name] = values.reindex(ids).to_numpy()[serials.get_indexer(log["unit"])]
    blanks = int((empty & ~renewed).sum())
    findings = (on_checks.values_missing(rows=blanks),) if blanks else ()
    return ParameterReadings(pd.Index(np.asarray(ids)), log, measurements, parameter, findings)


def _renewals(table: pd.DataFrame) -> np.ndarray:
    if "event" not in table:
        return np.zeros(len(table), dtype=bool)
    event = table["event"]
    for word in event.dropna().unique():
        if word not in ("", ADJUSTED):
            check_known_name("event", word, EVENTS)
    return event.isin([RENEWED, FAILED, ADJUSTED]).to_numpy()


@dataclass(frozen=True, eq=False, repr=False)
class DegradationFit(WithFindings):
    """A fleet's degradation model.

    `method` names the model with most weight, and `status` says how it came about: chosen (by `ranking`),
    default (too few readings to choose), named, known, or line (two readings).
    `params` are those of `formula`. Forecasts reach `horizon` ahead.
    """

    _wear: ParameterWear
    _model: WearModel
    _readings: ParameterReadings
    _limits: Limits
    _nominal: float
    _settings: PartSettings
    _findings: tuple[Finding, ...]

    @property
    def status(self) -> str:
        return self._wear.method

    @property
    def method(self) -> str:
        return self._model.family.name

    @property
    def formula(self) -> str:
        return self._model.family.formula

    @property
    def params(self) -> dict[str, float]:
        return self._model.parameters()

    @property
    def ranking(self) -> pd.DataFrame:
        return frame_of(RankedWearModel, wear_ranking(self._wear))

    @property
    def horizon(self) -> float:
        return self._settings.wear_horizon or self._wear.horizon

    def effects(self, confidence: float = 0.9) -> pd.DataFrame:
        """Each covariate's coefficient in the log of the wear rate, its bounds, and its reference value."""
        return wear_effects(self._wear, checked_confidence(confidence)).frame()

    def life_at(
        self, conditions: Mapping[str, object], gamma: float = 0.9, confidence: float = 0.9
    ) -> pd.DataFrame:
        """A new unit's median and gamma life, and the lower bound, at a value of each covariate."""
        asked = checked_levels(gamma, confidence)
        life = new_life(self._wear, self._limits, conditions, self._settings.model_copy(update=asked))
        return frame_of(LifeInUse, [life])

    def residual_life(
        self, readings: pd.DataFrame | None = None, gamma: float = 0.9, confidence: float = 0.9
    ) -> pd.DataFrame:
        """A row for each unit of `readings` (default: those fitted), counted from its last reading.

        A figure beyond the horizon is NaN, and `reason` says so. The mean is restricted to the horizon.
        """
        checked = self._checked(readings)
        result, wear = self._assessed(checked, gamma, confidence)
        warn_of(finding for finding in result.findings if finding.code == "reading_in_doubt")
        table = unit_table(result, wear)
        number = checked.serials.get_indexer(table["unit"])
        ids = checked.ids[number]
        if (number < 0).any():
            ids = np.where(number < 0, table["unit"], ids)
        return table.assign(unit=ids).take(np.argsort(number, kind="stable")).reset_index(drop=True)

    def plot(
        self, ax: "Axes | None" = None, readings: pd.DataFrame | None = None, gamma: float = 0.9
    ) -> "Axes":
        """The paths and limits, with forecasts for the most urgent units that are still within them."""
        from fleetlife._report.plots.notebook import draw
        from fleetlife._report.plots.wear import fleet_wear

        result, wear = self._assessed(self._checked(readings), gamma, self._settings.confidence)
        if not wear.parameters:
            raise on_arguments.no_readings_to_draw()
        return draw(fleet_wear(wear.parameters[0], wear.most_urgent, result.settings), ax)

    def __repr__(self) -> str:
        limits = " and ".join(figure(limit, 6) for limit, _ in reversed(self._limits.sides))
        lines = [
            f"Degradation fit: {self.method} ({self.status}), {self.formula}",
            ", ".join(f"{name} {figure(value, 4)}" for name, value in self.params.items()),
            f"{counted(self._wear.readings, 'reading')} on {counted(self._wear.paths, 'path')}; "
            f"limit {limits}; horizon {figure(self.horizon)}",
        ]
        return self._summary(lines)

    def _checked(self, readings: pd.DataFrame | None) -> ParameterReadings:
        if readings is None:
            return self._readings
        columns = self._wear.clock.pace.columns
        named = {*readings, *readings.get("parameter", ())} if isinstance(readings, pd.DataFrame) else columns
        if absent := [name for name in self._settings.covariates if name in columns and name not in named]:
            raise on_arguments.covariate_missing(column=absent[0])
        return checked_readings(readings, self._readings.parameter, columns)

    def _assessed(
        self, readings: ParameterReadings, gamma: float, confidence: float
    ) -> tuple[PartResult, WearResult]:
        asked = checked_levels(gamma, confidence)
        settings = self._settings.model_copy(update=asked | {"wear_horizon": self.horizon})
        # The fleet settled the side of the limit: a unit first read past it must not turn it round.
        limits = {
            "lower_limit": self._limits.lower,
            "upper_limit": self._limits.upper,
            "nominal": self._nominal,
        }
        models = PartModels("", wear=PartWear({readings.parameter: self._wear}))
        result = assess_part(readings.part(limits), models, settings, readings.newest)
        if result.wear is None:
            raise FleetlifeError(result.reason)
        return result, result.wear


def unit_table(result: PartResult, wear: WearResult) -> pd.DataFrame:
    """Each unit's figures by its readings alone."""
    lives = wear.units
    return pd.DataFrame(
        {
            "unit": result.units.unit,
            "age": result.units.age,
            "median_residual_life": lives.median,
            "gamma_residual_life": lives.gamma,
            "gamma_residual_life_lower": lives.lower,
            "mean_residual_life": lives.mean,
            "past_limit": lives.past_limit,
            "recheck": lives.recheck,
            "flags": lives.flags,
            "reason": worded(lives.reason),
        }
    )


def fit_degradation(
    table: pd.DataFrame | None,
    limit: float | None = None,
    model: str = "auto",
    *,
    nominal: float | None = None,
    lower_limit: float | None = None,
    upper_limit: float | None = None,
    known: Mapping[str, float] | None = None,
    horizon: float | None = None,
    covariates: Mapping[str, str] | None = None,
) -> DegradationFit:
    """Fit a degradation model to a fleet's readings of one parameter.

    `table` has the columns unit, age and value; where it has `event`, `renewed` or `adjusted` ends a path.
    `model` is auto, random_slope, wiener, gamma_process, exponential, power, paris, level_curve or age_curve.
    Give `limit`, or `lower_limit` and `upper_limit`. `nominal` defaults to each unit's own starting level.

    `known` replaces fitted parameters: rate, rate_spread, exponent, start, start_spread, diffusion, noise.
    With a known rate and a nominal value, `table` may be None.

    `covariates` maps columns that speed up wear to `linear`, `log`, `arrhenius` or `category`.
    """
    given = checked_limits(limit=limit, lower_limit=lower_limit, upper_limit=upper_limit, nominal=nominal)
    rows = pd.DataFrame(columns=_COLUMNS, dtype=float) if table is None else table
    readings = checked_readings(rows, conditions=list(covariates or ()))
    name = readings.parameter
    age_unit = None if table is None else table.attrs.get("age_unit")
    chosen = wear_settings(name, model, known, horizon) | {"age_unit": age_unit, "covariates": covariates}
    settings = parse(PartSettings, chosen, source="fit_degradation")
    part = readings.part(given)
    if part.paths.empty:
        wear, limits = _without_fleet(model, given, settings.wear_known_of(name))
    else:
        models = fit_part(part, settings)
        if models.wear is None:
            raise FleetlifeError(models.missing[-1])
        wear = models.wear.parameters[name]
        limits = limits_of(part.paths)
    if wear.model is None:
        raise FleetlifeError(wear.reason)
    findings = (*readings.findings, *parameter_findings(wear, part, name, age_unit))
    if refusal := next((one for one in findings if one.code == "wear_covariates_unused"), None):
        raise on_arguments.covariates_unusable(cause=refusal.figures["cause"])
    warn_of(findings)
    return DegradationFit(wear, wear.model, readings, limits, given["nominal"], settings, findings)


def wear_settings(
    parameter: str, model: str, known: Mapping[str, object] | None, horizon: float | None
) -> dict[str, object]:
    """The arguments as keys of params.yaml."""
    check_known_name("model", model, ("auto", *FAMILIES))
    values = {parameter: parse(KnownWear, known, source="known")} if known else {}
    return {"wear_model": model, "wear_known": values, "wear_horizon": horizon}


def _without_fleet(
    model: str, given: dict[str, float], known: dict[str, float]
) -> tuple[ParameterWear, Limits]:
    start = known.get("start", given["nominal"])
    if "rate" not in known or np.isnan(start):
        raise on_arguments.no_readings_to_fit()
    limits = limits_given(given, start)
    return fit_parameter(Paths.none(), Givens(limits, start, known=known), model, nominal_given=True), limits
