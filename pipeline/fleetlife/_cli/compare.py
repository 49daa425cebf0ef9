"""`fleetlife compare`: maintenance strategies side by side."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetlife._base.messages import on_commands
from fleetlife._base.wording import figure, percent
from fleetlife._cli.options import optional
from fleetlife._cli.output import AsJson, Teller, pairs, progress_bar, say, show_json, show_table

if TYPE_CHECKING:
    from fleetlife._fit.part_models import PartModels
    from fleetlife._results.fleet_result import StrategyResult

_SHOWN = {
    "cost_rate": "cost per operating {unit}",
    "time_between_failures": "time between failures",
    "availability": "availability",
    "inspections_per_1000": "inspections per 1,000",
    "services_per_1000": "services per 1,000",
    "life_thrown_away": "life thrown away",
}


def compare(
    directory: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="A project with a `strategies:` section.")
    ] = None,
    element: Annotated[
        list[str] | None,
        optional(
            "An element in series. Keys: scale, shape, distribution (dn or dm), trend, season_swing, "
            "rate_spread, gauge_noise, planned_cost, failure_cost. "
            "A name alone is a fitted part of the project.",
            "NAME[:KEY=VALUE,...]",
        ),
    ] = None,
    inspection_cost: Annotated[float | None, optional("Cost of an inspection of the whole object.")] = None,
    planned_cost: Annotated[float | None, optional("Cost of a planned service.")] = None,
    failure_cost: Annotated[float | None, optional("Cost of a failure.")] = None,
    downtime_cost: Annotated[float | None, optional("Cost per unit of time that the object stands.")] = None,
    inspection_time: Annotated[float | None, optional("Duration of an inspection.")] = None,
    planned_time: Annotated[float | None, optional("Duration of a planned service.")] = None,
    failure_time: Annotated[float | None, optional("Duration of a repair after failure.")] = None,
    admin_time: Annotated[float | None, optional("The wait for any work once it is called for.")] = None,
    usage_per_day: Annotated[float | None, optional("Operating time per day, which a season needs.")] = None,
    replications: Annotated[int | None, optional("Objects to simulate. Default: 400.", "N")] = None,
    seed: Annotated[int | None, optional("Seed of the random draws. Default: 0.", "N")] = None,
    as_json: AsJson = False,
) -> None:
    """Compare running to failure, a fixed age, periodic and adaptive inspection.

    Each strategy is tuned, then scored on fresh draws. Describe the object with --element, or take it from a
    project, whose values the options then replace. Times are in the unit of age.

    \b
    Example:
      fleetlife compare --element pump:scale=3000,shape=0.25 --inspection-cost 20 \\
        --planned-cost 1000 --failure-cost 8000
    """
    arguments = dict(locals())
    from fleetlife._assess.strategies.strategy_result import assess_strategies
    from fleetlife._settings.load import parse
    from fleetlife._settings.project import Settings
    from fleetlife._settings.strategies import StrategySettings

    flags = {key: arguments[key] for key in StrategySettings.model_fields if arguments.get(key) is not None}
    if element:
        flags["elements"] = _elements(element)
    settings = Settings()
    models: dict[str, PartModels] = {}
    if directory or not element or not all("scale" in keys for keys in flags["elements"].values()):
        from fleetlife._project.run import fitted_project

        settings, models, _ = fitted_project(directory or Path())
    values = settings.model_dump(exclude_unset=True)
    values["strategies"] = (values.get("strategies") or {}) | flags
    if "inspection_cost" not in values["strategies"]:
        raise on_commands.no_costs()
    if usage_per_day is not None:
        values["usage_per_day"] = usage_per_day
    with progress_bar() as progress:
        result, findings = assess_strategies(parse(Settings, values), models, progress)
    Teller()(findings)
    if as_json:
        show_json(vars(result) | {"findings": findings})
    else:
        _show(result)


def _elements(options: list[str]) -> dict[str, dict[str, str]]:
    elements = {}
    for option in options:
        name, _, keys = option.rpartition(":") if "=" in option else (option, "", "")
        if not name or name in elements:
            raise on_commands.element_needs_name(found=option)
        elements[name] = pairs(filter(None, keys.split(",")), "--element")
    return elements


def _show(result: "StrategyResult") -> None:
    import pandas as pd

    unit = (result.age_unit or "hour").removesuffix("s")
    shown = {"figure ± simulation error": [heading.format(unit=unit) for heading in _SHOWN.values()]}
    for row in map(vars, result.strategies):
        shown[row["strategy"]] = [_with_error(key, row[key], row[f"{key}_error"]) for key in _SHOWN]
    show_table(pd.DataFrame(shown))
    for strategy in result.strategies:
        if strategy.settings:
            say(f"{strategy.label}: {strategy.settings}.")
    say()
    say(str(result.verdict), style="bold")
    say(f"\nFor params.yaml:\n\n{result.params}".rstrip())


def _with_error(key: str, value: float, error: float) -> str:
    if math.isnan(value):
        return "no failure"
    words = percent if key in ("availability", "life_thrown_away") else figure
    shown = words(value, 5 if key == "availability" else 3)
    is_only_rounding = not error > 1e-12 * value
    return shown if is_only_rounding else f"{shown} ± {words(error, 2)}"
