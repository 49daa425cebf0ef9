"""`fleetlife life`: residual life from one file, with no project."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetlife._cli.file_options import Columns, FileSettings, file_settings
from fleetlife._cli.output import AsJson, say, show_json, show_table, warn
from fleetlife._core.wording import counted, percent
from fleetlife._errors import FleetlifeError, unknown_name

if TYPE_CHECKING:
    import pandas as pd

Ages = Annotated[
    list[float] | None,
    typer.Option(
        "--age", metavar="X", help="An age to give the residual life at; may be repeated. Default: 0."
    ),
]
Gamma = Annotated[float, typer.Option(help="The share of units that outlast the gamma residual life.")]


def life(
    file: Annotated[Path, typer.Argument(help="An operating log or a life table.")],
    distribution: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="auto, exponential, weibull, truncated_normal, dn, dm, lognormal, gamma or bathtub.",
        ),
    ] = "auto",
    age: Ages = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Fit each value of this column alone.")
    ] = None,
    column: Columns = None,
    settings: FileSettings = None,
    gamma: Gamma = 0.9,
    confidence: Annotated[float, typer.Option(help="One-sided confidence of the bounds.")] = 0.9,
    report: Annotated[
        Path | None, typer.Option(metavar="PAGE", help="Also write a report to this .html file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Fit a life distribution to one file, and give residual life with a lower bound.

    \b
    Example:
      fleetlife life removals.csv --distribution weibull --age 2000 --age 4000
    """
    from fleetlife._api.life import check_distribution
    from fleetlife._api.life_law import checked_ages, checked_confidence, checked_share
    from fleetlife._api.reading import read_operating

    ages = checked_ages(age or [0.0], "--age").tolist()
    request = {"gamma": checked_share(gamma, "--gamma"), "confidence": checked_confidence(confidence)}
    check_distribution(distribution)
    reading = file_settings(column, settings)
    table = read_operating(file, **reading)
    notes, request["age_unit"] = table.attrs.pop("notes", []), table.attrs.get("age_unit")
    for note in notes:
        warn(f"Note: {note}", style=None)
    if by is None:
        result = _findings(table, distribution, ages, gamma, confidence)
    else:
        groups = table.groupby(_grouping_column(table, by, reading), sort=True, dropna=False)
        result = {
            "by": by,
            "groups": [_of_group(*group, distribution, ages, gamma, confidence) for group in groups],
        }
    for group in result.get("groups", [result]):
        for text in group["warnings"]:
            warn(f"Warning: {group['group']}: {text}" if by else f"Warning: {text}")
    if as_json:
        show_json(result | request | {"notes": notes})
    else:
        (_show_groups if by else _show)(result | request)
    if report:
        from fleetlife._pipeline.one_file import report_on

        if by and by != "part":
            reading["columns"] = reading.get("columns", {}) | {"part": by}
        inputs = {"operating": {"files": [str(file)], **reading}}
        report_on(
            {"distribution": distribution, "gamma": gamma, "confidence": confidence, "inputs": inputs}, report
        )
        warn(f"Report: {report}", style=None)


def _grouping_column(table: "pd.DataFrame", by: str, reading: dict[str, Any]) -> str:
    """`by` may be a canonical column or the file's header for one."""
    roles = {header: role for role, header in reading.get("columns", {}).items()}
    names = {str(name).casefold(): name for name in table.columns} | {
        str(header).casefold(): role for header, role in roles.items()
    }
    if by.casefold() not in names:
        raise FleetlifeError(unknown_name("column", by, names))
    return names[by.casefold()]


def _findings(
    table: "pd.DataFrame", distribution: str, ages: list[float], gamma: float, confidence: float
) -> dict[str, Any]:
    from fleetlife._api.life import fit_life

    fit = fit_life(table, distribution)
    residual = fit.residual_life(ages, gamma, confidence)
    return {
        "status": fit.status,
        "distribution": fit.method,
        "params": fit.params,
        "log_likelihood": fit.log_likelihood,
        "units": fit.units,
        "failures": fit.failures,
        "oldest_age": fit.oldest_age,
        "formula": fit.law.formula if fit.law else None,
        "regime": fit.regime(confidence),
        "parameter_bounds": fit.parameter_bounds(confidence),
        "ranking": fit.ranking,
        "residual_life": residual,
        "warnings": [*fit.warnings, *residual.attrs["warnings"]],
    }


def _of_group(name: Any, table: "pd.DataFrame", *request: Any) -> dict[str, Any]:
    try:
        return {"group": name, **_findings(table, *request)}
    except FleetlifeError as refusal:
        return {"group": name, "status": "refused", "params": {}, "warnings": [str(refusal)]}


def _life_title(result: dict[str, Any]) -> str:
    unit = f" in {result['age_unit']}" if result["age_unit"] else ""
    return f"Residual life{unit} (gamma {percent(result['gamma'])}, lower bound at {percent(result['confidence'])} confidence)"


def _show(result: dict[str, Any]) -> None:
    counts = f"{counted(result['failures'], 'failure')} in {counted(result['units'], 'life', 'lives')}"
    if result["params"]:
        say(f"{result['distribution']}: {result['formula']}", style="bold")
        say(f"{counts}, log-likelihood {result['log_likelihood']:.4f}. {result['regime']}".rstrip() + "\n")
        bounds = result["parameter_bounds"]
        bounds = bounds.astype(object).mask(bounds.isin([float("inf"), -float("inf")]), "unbounded")
        show_table(
            bounds,
            f"Parameters, with one-sided bounds at {percent(result['confidence'])} confidence",
            digits=7,
        )
    else:
        say(f"Weibayes bounds: {counts}\n", style="bold")
    ranking = result["ranking"]
    if len(ranking) > 1:
        fitted = ranking["reason"] == ""
        holds = ranking["plausible"].map({True: "yes", False: "no"})
        shown = ranking.drop(columns=["plausible", "reason"]).round(2).assign(bounds_hold_under_it=holds)
        show_table(shown[fitted], "Ranking by AICc", digits=8)
        for name, reason in ranking.loc[~fitted, ["distribution", "reason"]].to_numpy():
            say(f"{name} has no optimum: {reason}.")
        if not fitted.all():
            say()
    show_table(result["residual_life"], _life_title(result))


def _show_groups(result: dict[str, Any]) -> None:
    import pandas as pd

    from fleetlife._core.wording import figure

    by, groups = result["by"], result["groups"]
    fits = [
        {
            "group": group["group"],
            **{key: group.get(key) for key in ("status", "distribution", "units", "failures")},
            "parameters": "; ".join(f"{name} {figure(value, 5)}" for name, value in group["params"].items()),
        }
        for group in groups
    ]
    show_table(pd.DataFrame(fits).convert_dtypes(), f"Fits by {by}")
    lives = [
        {"group": group["group"], **row}
        for group in groups
        if "residual_life" in group
        for row in group["residual_life"].to_dict("records")
    ]
    if lives:
        show_table(pd.DataFrame(lives), _life_title(result))
