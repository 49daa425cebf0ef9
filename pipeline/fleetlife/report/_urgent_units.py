"""The plots of the most urgent units that have readings."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import islice
from typing import Any

from markupsafe import Markup

from fleetlife._core.assessed import read_findings
from fleetlife.report._figures.canvas import svg
from fleetlife.report._figures.wear import WearPlots
from fleetlife.report._results import Results

_MOST_UNITS, _MOST_SEARCHED = 8, 200
_TABLES = {"wear_readings", "wear_forecast", "wear_limits", "wear_rates"}

UnitPlots = tuple[dict[str, Any], list[tuple[str, Markup]]]  # the row of units.csv; titles and drawings


def urgent_plots(results: Results) -> list[UnitPlots]:
    return list(islice(_drawn(results), _MOST_UNITS))


def _drawn(results: Results) -> Iterator[UnitPlots]:
    @cache
    def plots_of(part: str) -> WearPlots:
        return WearPlots(read_findings(results.findings_file(part), _TABLES), results.part_settings(part))

    read = [name for name, findings in results.by_part.items() if findings.summary.get("readings")]
    for unit in results.units[results.units["part"].isin(read)][:_MOST_SEARCHED].to_dict("records"):
        plots = plots_of(unit["part"])
        readings = plots.rows("wear_readings", unit=unit["unit"])
        if readings.empty:
            continue
        parameter = readings["parameter"].iloc[0]
        drawings = [(f"Readings of {parameter}", svg(partial(plots.readings, unit, parameter)))]
        if len(plots.rows("wear_rates", unit=unit["unit"], parameter=parameter)):
            drawings.append(("Wear rate", svg(partial(plots.rates, unit, parameter))))
        yield unit, drawings
