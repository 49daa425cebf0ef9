"""`fleetlife life`: residual life from one file, with no project."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetlife._cli.options import (
    DISTRIBUTIONS,
    Ages,
    Confidence,
    FileSettings,
    Gamma,
    NamedColumns,
    ReportPage,
    file_settings,
)
from fleetlife._cli.output import AsJson, say, show_json, show_table, warn
from fleetlife._errors import FleetlifeError, unknown_name
from fleetlife._wording import counted, figure, percent, some

if TYPE_CHECKING:
    import pandas as pd

    from fleetlife._api.life_fit import LifeFit


def life(
    file: Annotated[Path, typer.Argument(help="An operating log or a life table.")],
    distribution: Annotated[str, typer.Option(metavar="NAME", help=f"auto, {DISTRIBUTIONS}.")] = "auto",
    age: Ages = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Fit each value of this column alone.")
    ] = None,
    column: NamedColumns = None,
    settings: FileSettings = None,
    gamma: Gamma = 0.9,
    confidence: Confidence = 0.9,
    report: ReportPage = None,
    as_json: AsJson = False,
) -> None:
    """Fit a life distribution to one file, and give residual life with a lower bound.

    \b
    Example:
      fleetlife life removals.csv --distribution weibull --age 2000 --age 4000
    """
    from fleetlife._api.arguments import checked_ages, checked_confidence, checked_share
    from fleetlife._api.life import check_distribution, fit_life
    from fleetlife._api.reading import read_operating

    ages = checked_ages(age or [0.0], "--age").tolist()
    checked_share(gamma, "--gamma")
    checked_confidence(confidence)
    check_distribution(distribution)
    reading = file_settings(column, settings)
    table = read_operating(file, **reading)
    notes = table.attrs.pop("notes")
    for note in notes:
        warn(f"Note: {note}", style=None)
    if by is None:
        result = _findings(fit_life(table, distribution), ages, gamma, confidence)
        for text in result["warnings"]:
            if text not in notes:
                warn(f"Warning: {text}")
    else:
        grouping = _grouping_column(table, by, reading)
        if (table[grouping] == "").all():
            raise FleetlifeError(
                f"{file} has no values of '{by}' to group by. Name another column with --by."
            )
        fits = list(_of_groups(table, grouping, distribution, ages, gamma, confidence))
        result = {"by": by, "groups": fits}
        _warn_of_groups(fits, notes)
    result |= {"gamma": gamma, "confidence": confidence, "age_unit": table.attrs["age_unit"], "notes": notes}
    if as_json:
        show_json(result)
    else:
        (_show_groups if by else _show)(result)
    if report:
        from fleetlife._pipeline.one_file import report_on

        if by and grouping != "part":
            reading["columns"] = reading.get("columns", {}) | {"part": by}
        inputs = {"operating": {"files": [str(file)], **reading}}
        report_on(
            {"distribution": distribution, "gamma": gamma, "confidence": confidence, "inputs": inputs}, report
        )
        warn(f"Report: {report}", style=None)


def _grouping_column(table: "pd.DataFrame", by: str, reading: dict[str, Any]) -> str:
    """`by` may be a column of the table, or the header that the file has for one of its roles."""
    from fleetlife.ingest._layout import match

    headers = {name: name for name in table.columns}
    headers |= {
        header: role for role, header in reading.get("columns", {}).items() if header and role in table
    }
    for header, name in headers.items():
        if header.casefold() == by.casefold():
            return name
    role = max(("part", "host", "mode", "cohort", "unit"), key=lambda role: match(by, role))
    if not match(by, role):
        raise FleetlifeError(unknown_name("column", by, headers))
    return role


def _findings(fit: "LifeFit", ages: list[float], gamma: float, confidence: float) -> dict[str, Any]:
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


def _of_groups(table: "pd.DataFrame", by: str, distribution: str, *request: Any) -> Iterator[dict[str, Any]]:
    from fleetlife._api.life import fit_checked_lives
    from fleetlife._api.life_table import table_lives

    lives = table_lives(table, [by])
    for group, name in enumerate(lives.keys[by]):
        try:
            fit = fit_checked_lives(lives.of_group(group), distribution, None, table.attrs["age_unit"])
            yield {"group": name, **_findings(fit, *request)}
        except FleetlifeError as refusal:
            yield {"group": name, "status": "refused", "params": {}, "warnings": [str(refusal)]}


def _warn_of_groups(groups: list[dict[str, Any]], told: list[str]) -> None:
    concerned: dict[str, list[str]] = {}
    for group in groups:
        for text in group["warnings"]:
            if text not in told:
                concerned.setdefault(text, []).append(str(group["group"]))
    for text, names in concerned.items():
        warn(f"Warning: {some(names, most=10)}: {text}")


def _life_title(result: dict[str, Any]) -> str:
    unit = f" in {result['age_unit']}" if result["age_unit"] else ""
    gamma, confidence = percent(result["gamma"]), percent(result["confidence"])
    return f"Residual life{unit} (gamma {gamma}, lower bound at {confidence} confidence)"


def _short_bound(bound: float) -> float | str:
    return float(f"{bound:.4g}") if math.isfinite(bound) else "unbounded"


def _show(result: dict[str, Any]) -> None:
    counts = f"{counted(result['failures'], 'failure')} in {counted(result['units'], 'life', 'lives')}"
    if result["params"]:
        say(f"{result['distribution']}: {result['formula']}", style="bold")
        say(f"{counts}, log-likelihood {result['log_likelihood']:.4f}. {result['regime']}".rstrip() + "\n")
        bounds = result["parameter_bounds"]
        sides = {side: bounds[side].map(_short_bound) for side in ("lower", "upper")}
        title = f"Parameters, with one-sided bounds at {percent(result['confidence'])} confidence"
        show_table(bounds.assign(**sides), title, digits=7)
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
