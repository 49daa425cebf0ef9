"""One part of a project's run, for a notebook."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from fleetlife._api.arguments import check_known_name
from fleetlife._api.degradation import DegradationFit, ParameterReadings
from fleetlife._api.findings import findings_table
from fleetlife._api.health import HealthFit
from fleetlife._api.life_fit import LifeFit, fitted_life
from fleetlife._assess.wear.findings import parameter_findings
from fleetlife._base.messages import on_arguments
from fleetlife._base.table import Table, frame_of, written_columns
from fleetlife._fit.models_file import MODELS_FILE, read_models
from fleetlife._fit.part_models import PartModels
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.paths.wear_paths import by_parameter, limits_of
from fleetlife._fleet.validated import read_manifest, read_part
from fleetlife._project.stages.report import Report
from fleetlife._project.stages.sections import part_plots
from fleetlife._report.tables import part_rows
from fleetlife._results.outputs.of_units import Tasks, Units
from fleetlife._results.part_result import PartResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Rows = Table | tuple[object, ...] | None


@dataclass(frozen=True, eq=False, repr=False)
class Part:
    """What the report shows of one part, and the models behind it."""

    name: str
    _report: Report
    _validated: Path

    @property
    def summary(self) -> dict[str, Any]:
        """Its row of parts.csv."""
        return vars(part_rows(self._report.fleet)[self.name])

    @property
    def units(self) -> pd.DataFrame:
        """Its rows of units.csv, most urgent first."""
        units = self._report.fleet.units
        return units[units.part == self.name].frame()[list(written_columns(Units))]

    @property
    def findings(self) -> pd.DataFrame:
        """Its rows of findings.csv."""
        return findings_table(self._result.findings)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table that the part has, by name."""
        views = self._report.fleet.views_of(self.name)
        named = [*_tables(self._result), ("faults", views.faults if views else None)]
        tasks = self._result.plan.tasks.frame()[list(written_columns(Tasks))]
        return {"units": self.units, "tasks": tasks, "findings": self.findings, **_frames(named)}

    @property
    def curves(self) -> dict[str, pd.DataFrame]:
        """The numbers behind its plots, by name."""
        return _frames(_curves(self._result))

    @property
    def plots(self) -> tuple[str, ...]:
        """The names that `plot` takes."""
        return tuple(part_plots(self._result))

    def plot(self, name: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """One of the page's plots, by default the first."""
        from fleetlife._report.plots.notebook import draw

        plots = part_plots(self._result)
        if not plots:
            raise on_arguments.no_plot(part=self.name, cause=self._result.reason)
        name = next(iter(plots)) if name is None else name
        check_known_name("plot", name, plots)
        return draw(plots[name], ax)

    @property
    def models(self) -> dict[str, LifeFit | DegradationFit | HealthFit]:
        """Each model that the part has: `life`, `wear of` each parameter, and `health`."""
        models = {
            "life": self.life,
            **{f"wear of {name}": fit for name, fit in self.wear.items()},
            "health": self.health,
        }
        return {name: model for name, model in models.items() if model}

    @cached_property
    def life(self) -> LifeFit | None:
        """As from `fit_life`. None where there are not even bounds by age."""
        model = self._models.life
        settings = self._result.settings
        if model is None or not model.estimate.has_bounds:
            return None
        settings = settings.model_copy(update={"lead_severity": model.lead_severity})
        return fitted_life(model.lives_of(self._data.operating, settings), model, settings)

    @cached_property
    def wear(self) -> dict[str, DegradationFit]:
        """As from `fit_degradation`, for each parameter that has a model."""
        fits = {}
        data = self._data
        result = self._result
        for name, rows in by_parameter(data.paths).items():
            wear = self._models.wear.parameters.get(name) if self._models.wear else None
            if wear and wear.model:
                wanted = [name, *wear.clock.pace.columns, *data.conditions]
                own = data.measurements[data.measurements["parameter"].isin(wanted)]
                readings = ParameterReadings(
                    ids=own["unit"].cat.categories,
                    operating=data.operating,
                    measurements=own,
                    parameter=name,
                    findings=(),
                    adjustments=data.adjustments,
                    conditions=data.conditions,
                )
                nominal = data.limits.set_index("parameter").at[name, "nominal"]
                findings = tuple(parameter_findings(wear, data, name, result.settings.age_unit))
                fits[name] = DegradationFit(
                    wear, wear.model, readings, limits_of(rows), nominal, result.settings, findings
                )
        return fits

    @cached_property
    def health(self) -> HealthFit | None:
        """As from `fit_health`."""
        health = self._models.health
        if not (health and health.model):
            return None
        return HealthFit(health, health.model, (), self._result.settings.age_unit)

    def __repr__(self) -> str:
        lines = [
            f"Part {self.name}: {self._result.status}, {self.summary['in_service']:,} in service",
            f"tables: {', '.join(self.tables)}",
            f"curves: {', '.join(self.curves) or 'none'}",
            f"plots: {', '.join(self.plots) or 'none'}",
            *(finding.labelled for finding in self._result.findings if finding.is_open_warning),
        ]
        return "\n  ".join(lines)

    @property
    def _result(self) -> PartResult:
        return self._report.fleet.parts[self.name]

    @cached_property
    def _models(self) -> PartModels:
        stored, _ = read_models(self._report.issued / MODELS_FILE)
        if self.name not in stored:
            return PartModels(self.name)
        return PartModels.from_dict(self.name, stored[self.name])

    @cached_property
    def _data(self) -> PartData:
        then, now = (
            [entry for entry in manifest.parts if entry.name == self.name]
            for manifest in (self._report.fleet.manifest, read_manifest(self._validated))
        )
        if [entry.fingerprint for entry in now] != [then[0].fingerprint]:
            raise on_arguments.rows_changed(part=self.name)
        return read_part(self._validated, now[0], self._result.settings)


def _frames(named: Iterable[tuple[str, Rows]]) -> dict[str, pd.DataFrame]:
    return {
        name: rows.frame() if isinstance(rows, Table) else frame_of(type(rows[0]), rows)
        for name, rows in named
        if rows is not None and len(rows)
    }


def _tables(part: PartResult) -> Iterator[tuple[str, Rows]]:
    if life := part.life_in_use:
        yield "parameters", life.distribution.parameter_bounds
        yield "ranking", life.distribution.ranking
        yield "b_lives", life.distribution.b_lives
        yield "cohorts", life.lead.cohorts if life.lead else None
        yield "modes", life.modes.fits if life.modes else None
        yield "covariates", life.covariates.terms if life.covariates else None
        yield "groups", life.groups
        yield "borrowed", life.borrowed.sources if life.borrowed else None
        yield "trend_tests", life.repairs.trend_tests if life.repairs else None
        yield "repair_models", life.repairs.models if life.repairs else None
    yield "forecast", part.plan.spares.by_period if part.plan.spares else None
    yield "rates", part.rates.by_month if part.rates else None
    if part.wear:
        yield from ((f"ranking of {one.name}", one.ranking) for one in part.wear.parameters)
        yield from ((f"corrections of {one.name}", one.corrections) for one in part.wear.parameters)
        yield "flagged_readings", part.wear.flagged
        yield "leaders", part.wear.leaders
    yield "smoothing", part.plan.smoothers
    yield "sensors", part.health.sensors if part.health else None
    if part.backtest and part.backtest.replay:
        yield "backtest", (part.backtest.replay.scores,)


def _curves(part: PartResult) -> Iterator[tuple[str, Rows]]:
    if life := part.life_in_use:
        yield "life", life.distribution.curves
        yield "observed_survival", life.distribution.observed
        yield "modes", life.modes.curves if life.modes else None
        yield "repairs", life.repairs.cumulative if life.repairs else None
        yield "replacement", part.plan.replacement.costs if part.plan.replacement else None
    if part.wear:
        yield from ((f"wear of {one.name}", one.fleet) for one in part.wear.parameters)
        yield from ((f"forecast of {one.unit}", one.band) for one in part.wear.most_urgent)
    yield "wear_rates", part.plan.wear_rates
    yield "health", part.health.held_out if part.health else None
    if part.backtest and part.backtest.replay:
        yield "backtest", part.backtest.replay.points
