"""`fleetlife wear`: residual life from one file of readings, with no project."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetlife._cli.options import (
    Confidence,
    FileSettings,
    Gamma,
    Horizon,
    Limit,
    NamedColumns,
    ReportPage,
    Side,
    file_settings,
)
from fleetlife._cli.output import AsJson, pairs, say, show_json, show_table, warn
from fleetlife._errors import FleetlifeError, unknown_name
from fleetlife._wording import amount, counted, figure, percent

if TYPE_CHECKING:
    import pandas as pd

_MODELS = "random_slope, wiener, gamma_process, exponential, power, paris, level_curve or age_curve"
_SHOWN_UNITS = 50


def wear(
    file: Annotated[Path, typer.Argument(help="Readings: unit, age and value.")],
    limit: Limit = None,
    lower_limit: Side = None,
    upper_limit: Side = None,
    nominal: Annotated[
        float | None, typer.Option(metavar="X", help="The value when new. Default: each unit's own.")
    ] = None,
    model: Annotated[str, typer.Option(metavar="NAME", help=f"auto, {_MODELS}.")] = "auto",
    known: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A known parameter of --model: exponent=1.5."),
    ] = None,
    parameter: Annotated[
        str | None, typer.Option(metavar="NAME", help="The parameter to use, where the file has several.")
    ] = None,
    column: NamedColumns = None,
    settings: FileSettings = None,
    gamma: Gamma = 0.9,
    confidence: Confidence = 0.9,
    horizon: Horizon = None,
    report: ReportPage = None,
    as_json: AsJson = False,
) -> None:
    """Fit a degradation model to one file of readings, and give each unit's residual life.

    \b
    Example:
      fleetlife wear lasers.csv --limit 10 --report lasers.html
    """
    from fleetlife._api.arguments import checked_limits
    from fleetlife._api.reading import read_measurements

    limits = {"limit": limit, "lower_limit": lower_limit, "upper_limit": upper_limit, "nominal": nominal}
    checked_limits(**limits)
    reading, given = file_settings(column, settings), pairs(known, "--known")
    table = read_measurements(file, **reading)
    notes = list(table.attrs.get("notes", ()))
    for note in notes:
        warn(f"Note: {note}", style=None)
    parameter = _one_parameter(table, parameter)
    options = {"model": model, "known": given, "horizon": horizon, **limits}
    fits, units = _fit_parts(table[table["parameter"] == parameter], options, gamma, confidence)
    result = {
        "parameter": parameter,
        "age_unit": table.attrs.get("age_unit"),
        "gamma": gamma,
        "confidence": confidence,
    }
    if as_json:
        show_json(result | limits | {"fits": fits, "units": units, "notes": notes})
    else:
        _show(fits, units, result)
    if report:
        from fleetlife._pipeline.one_file import report_on

        inputs = {
            "measurements": {"files": [str(file)], **reading},
            "limits": {"rows": [{"parameter": parameter, **limits}]},
        }
        chosen = {"wear_model": model, "wear_known": {parameter: given}, "wear_horizon": horizon}
        report_on({"gamma": gamma, "confidence": confidence, "inputs": inputs, **chosen}, report)
        warn(f"Report: {report}", style=None)


def _one_parameter(table: "pd.DataFrame", name: str | None) -> str:
    names = sorted(table["parameter"].unique())
    if name is not None and name not in names:
        raise FleetlifeError(unknown_name("parameter", name, names))
    if name is None and len(names) > 1:
        # A column that never changes within a unit, such as a test temperature, is not what wears.
        levels = table.groupby(["parameter", "part", "unit"], observed=True)["value"].nunique()
        changing = levels[levels > 1].index.unique("parameter")
        if len(changing) != 1:
            raise FleetlifeError(
                f"The file has several parameters: {', '.join(names)}. Choose one with --parameter."
            )
        name = changing[0]
        warn(f"Note: The limit is taken to be for {name}, the only parameter that changes.", style=None)
    return name or names[0]


def _fit_parts(
    table: "pd.DataFrame", options: dict[str, Any], gamma: float, confidence: float
) -> tuple[list[dict[str, Any]], "pd.DataFrame"]:
    """One part's refusal does not stop the others."""
    import pandas as pd

    from fleetlife._api.degradation import fit_degradation

    fits, lives = [], []
    parts = table.groupby("part", observed=True)
    for part, rows in parts:
        try:
            fit = fit_degradation(rows, **options)
        except FleetlifeError as refusal:
            fits.append({"part": part, "status": "refused", "model": None, "warnings": [str(refusal)]})
            continue
        shown = ("status", "formula", "params", "horizon", "ranking", "warnings")
        fits.append({"part": part, "model": fit.method, **{name: getattr(fit, name) for name in shown}})
        lives.append(fit.residual_life(rows, gamma, confidence))
        lives[-1].insert(0, "part", part)
    if not lives:
        raise FleetlifeError(fits[0]["warnings"][0])
    for found in fits:
        for text in found["warnings"]:
            warn(f"Warning: {found['part']}: {text}" if len(fits) > 1 else f"Warning: {text}")
    return fits, pd.concat(lives).sort_values("gamma_residual_life", kind="stable")


def _show(fits: list[dict[str, Any]], units: "pd.DataFrame", result: dict[str, Any]) -> None:
    for fit in (fit for fit in fits if fit["model"]):
        subject = f"{fit['part']}, {result['parameter']}" if len(fits) > 1 else result["parameter"]
        say(f"{subject}: {fit['model']}, {fit['formula']}", style="bold")
        say(", ".join(f"{name} {figure(value, 4)}" for name, value in fit["params"].items()))
        say(f"The mean is restricted to a horizon of {amount(fit['horizon'], result['age_unit'])}.\n")
        if not (ranking := fit["ranking"].dropna()).empty:
            ranking = ranking.assign(chosen=ranking["chosen"].map({True: "yes", False: ""}))
            show_table(
                ranking.drop(columns="reason").round({"score": 3}), "Ranking by held-out readings", digits=3
            )
    names = {"median_residual_life": "median", "gamma_residual_life": "gamma"}
    names |= {"gamma_residual_life_lower": "gamma_lower", "mean_residual_life": "mean"}
    columns = [*(["part"] if len(fits) > 1 else []), "unit", "age", *names, "reason"]
    title = (
        f"Residual life{' in ' + result['age_unit'] if result['age_unit'] else ''} "
        f"(gamma {percent(result['gamma'])}, lower bound at {percent(result['confidence'])} confidence)"
    )
    show_table(units[columns].head(_SHOWN_UNITS).rename(columns=names), title)
    if len(units) > _SHOWN_UNITS:
        say(f"And {counted(len(units) - _SHOWN_UNITS, 'less urgent unit')}; --json lists them all.")
