"""Residual life from a measured parameter."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fleetlife._api.arguments import checked_confidence, checked_limits, checked_share
from fleetlife._api.degradation_table import Readings, checked_readings, no_readings
from fleetlife._core.results import GAMMA, LOWER, MEAN, Outlook
from fleetlife._errors import FleetlifeError, unknown_name
from fleetlife._settings.load import parse
from fleetlife._settings.part import KnownWear
from fleetlife._settings.project import PartSettings
from fleetlife._wording import counted, figure
from fleetlife.assess._roster import Roster
from fleetlife.assess._wear.assess import assess_wear
from fleetlife.fit._wear.parameter import ParameterWear, fit_parameter
from fleetlife.fit._wear.part import PartWear, fit_part_wear
from fleetlife.fit._wear.paths import limits_given, limits_of, wear_paths
from fleetlife.models._wear.estimate import Givens
from fleetlife.models._wear.families import FAMILIES
from fleetlife.models._wear.paths import Limits, Paths

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN = ["median_residual_life", GAMMA, LOWER, MEAN, "past_limit", "recheck", "flags", "reason"]


@dataclass(frozen=True, eq=False, repr=False)
class DegradationFit:
    """A fleet's degradation model.

    `method` names the model, and `status` says how it came about: chosen (by `ranking`), default (too few
    readings to choose), named or known. `params` are those of `formula`. Forecasts reach `horizon` ahead.
    """

    status: str
    method: str
    formula: str
    params: dict[str, float]
    ranking: pd.DataFrame
    horizon: float
    warnings: tuple[str, ...]
    _wear: ParameterWear = field(kw_only=True)
    _readings: Readings = field(kw_only=True)
    _limits: Limits = field(kw_only=True)
    _nominal: float = field(kw_only=True)
    _age_unit: str | None = field(kw_only=True)

    def residual_life(
        self, readings: pd.DataFrame | None = None, gamma: float = 0.9, confidence: float = 0.9
    ) -> pd.DataFrame:
        """A row for each unit of `readings` (default: those fitted), counted from its last reading.

        A figure beyond the horizon is NaN, and `reason` says so. The mean is restricted to the horizon.
        """
        checked = self._checked(readings)
        units = checked.latest()
        table = self._outlook(checked, units, gamma, confidence).units[_SHOWN]
        return pd.concat([pd.DataFrame({"unit": checked.units, "age": units["age"]}), table], axis=1)

    def plot(
        self, ax: "Axes | None" = None, readings: pd.DataFrame | None = None, gamma: float = 0.9
    ) -> "Axes":
        """The paths and limits, with forecasts for the most urgent units that are still within them."""
        from fleetlife._api.degradation_plot import draw

        checked = self._checked(readings)
        units = checked.latest()
        within = ~self._outlook(checked, units, gamma).units["past_limit"]
        tables = self._outlook(checked, units[within], gamma).findings.tables
        return draw(tables, checked, self._limits, f"Degradation: {self.method}", self._age_unit, ax)

    def __repr__(self) -> str:
        limits = " and ".join(figure(limit, 6) for limit, _ in reversed(self._limits.sides))
        lines = [
            f"Degradation fit: {self.method} ({self.status}), {self.formula}",
            ", ".join(f"{name} {figure(value, 4)}" for name, value in self.params.items()),
            f"{counted(self._wear.readings, 'reading')} on {counted(self._wear.paths, 'path')}; "
            f"limit {limits}; horizon {figure(self.horizon)}",
            *(f"Warning: {text}" for text in self.warnings),
        ]
        return "\n  ".join(lines)

    def _checked(self, readings: pd.DataFrame | None) -> Readings:
        return self._readings if readings is None else checked_readings(readings, self._readings.parameter)

    def _outlook(
        self, readings: Readings, units: pd.DataFrame, gamma: float, confidence: float = 0.9
    ) -> Outlook:
        settings = PartSettings(
            gamma=checked_share(gamma, "gamma"),
            confidence=checked_confidence(confidence),
            wear_horizon=self.horizon,
            age_unit=self._age_unit,
        )
        # The fleet settled the side of the limit: a unit first read past it must not turn it round.
        sides = {"lower_limit": self._limits.lower, "upper_limit": self._limits.upper}
        part = readings.part(sides | {"nominal": self._nominal})
        model = PartWear({readings.parameter: self._wear})
        return assess_wear(part, wear_paths(part), Roster(units, pd.NaT), model, settings)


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
) -> DegradationFit:
    """Fit a degradation model to a fleet's readings of one parameter.

    `table` has the columns unit, age and value; where it has `event`, a row marked `renewed` ends a life.
    `model` is auto, random_slope, wiener, gamma_process, exponential, power, paris, level_curve or age_curve.
    Give `limit`, or `lower_limit` and `upper_limit`. `nominal` defaults to each unit's own starting level.

    `known` replaces fitted parameters: rate, rate_spread, exponent, start, start_spread, diffusion, noise.
    With a known rate and a nominal value, `table` may be None.
    """
    if model not in ("auto", *FAMILIES):
        raise FleetlifeError(unknown_name("degradation model", model, ("auto", *FAMILIES)))
    given = checked_limits(limit=limit, lower_limit=lower_limit, upper_limit=upper_limit, nominal=nominal)
    readings = checked_readings(no_readings() if table is None else table)
    name, values = readings.parameter, parse(KnownWear, known or {}, source="known")
    chosen = {"wear_model": model, "wear_known": {name: values}, "wear_horizon": horizon}
    settings = parse(PartSettings, chosen, source="fit_degradation")
    paths = wear_paths(readings.part(given))
    if paths.empty:
        wear, limits = _without_fleet(model, given, settings.wear_known_of(name))
    else:
        wear, limits = fit_part_wear(paths, settings).parameters[name], limits_of(paths)
    if wear.model is None:
        raise FleetlifeError(wear.reason)
    return DegradationFit(
        status=wear.method,
        method=wear.model.family.name,
        formula=wear.model.family.formula,
        params=wear.model.parameters(),
        ranking=pd.DataFrame(wear.ranking_columns()),
        horizon=settings.wear_horizon or wear.horizon,
        warnings=(
            *readings.warnings,
            *_left_out(paths),
            *(note.text for note in wear.notes if note.level != "info"),
        ),
        _wear=wear,
        _readings=readings,
        _limits=limits,
        _nominal=given["nominal"],
        _age_unit=None if table is None else table.attrs.get("age_unit"),
    )


def _without_fleet(
    model: str, given: dict[str, float], known: dict[str, float]
) -> tuple[ParameterWear, Limits]:
    start = known.get("start", given["nominal"])
    if "rate" not in known or np.isnan(start):
        raise FleetlifeError("There are no readings to fit. Give some, or a known rate and a nominal value.")
    limits = limits_given(given, start)
    nothing = Paths(*(np.zeros(0, dtype=kind) for kind in (int, float, float, bool)))
    return fit_parameter(nothing, Givens(limits, start, known=known), model, nominal_given=True), limits


def _left_out(paths: pd.DataFrame) -> list[str]:
    wild = int(paths["wild"].sum())
    return [f"Left out of the fit: {counted(wild, 'wild reading')}."] if wild else []
