"""`fleetlife wear`: residual life from one file of readings, with no project."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding, on_checks, on_commands
from fleetlife._base.wording import amount, counted, figure
from fleetlife._cli.advice import advise_in_options
from fleetlife._cli.one_file import all_findings, life_title
from fleetlife._cli.options import (
    AsOf,
    Conditions,
    Confidence,
    Covariates,
    FileSettings,
    Gamma,
    Horizon,
    Limit,
    NamedColumns,
    ReportPage,
    Side,
    file_settings,
)
from fleetlife._cli.output import AsJson, Teller, pairs, say, show_json, show_table, warn

if TYPE_CHECKING:
    import pandas as pd

    from fleetlife._fleet.part_data import PartData
    from fleetlife._results.part_result import PartResult

_MODELS = "random_slope, wiener, gamma_process, exponential, power, paris, level_curve or age_curve"
_SHOWN_UNITS = 50  # --json has all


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
    covariate: Covariates = None,
    at: Conditions = None,
    condition: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[=X]", help="Correct the readings for it, to X or else to its mean: T=22."),
    ] = None,
    column: NamedColumns = None,
    settings: FileSettings = None,
    gamma: Gamma = 0.9,
    confidence: Confidence = 0.9,
    horizon: Horizon = None,
    as_of: AsOf = None,
    report: ReportPage = None,
    as_json: AsJson = False,
) -> None:
    """Fit a degradation model to one file of readings, and give each unit's residual life.

    \b
    Example:
      fleetlife wear lasers.csv --limit 10 --report lasers.html
    """
    import pandas as pd

    from fleetlife._api.arguments import checked_levels, checked_limits
    from fleetlife._api.degradation import checked_readings, unit_table, wear_settings
    from fleetlife._api.reading import checked_measurements
    from fleetlife._ingest.findings import unexplained
    from fleetlife._project.one_file import assess_file, check_page_name
    from fleetlife._settings.load import parse
    from fleetlife._settings.project import Settings

    advise_in_options()
    limits = {"limit": limit, "lower_limit": lower_limit, "upper_limit": upper_limit, "nominal": nominal}
    bounds = checked_limits(**limits)
    reading = file_settings(column, settings)
    asked = checked_levels(gamma, confidence)
    check_page_name(report)
    checked = checked_measurements(file, reading, as_of and as_of.date())
    covariates = pairs(covariate, "--covariate")
    checked = replace(checked, findings=tuple(unexplained(checked.findings, covariates)))
    tell = Teller()
    tell(checked.findings)
    conditions = [one.partition("=")[0].strip() for one in condition or ()]
    wearing = ~checked.rows["parameter"].isin([*covariates, *conditions])
    parameter, guessed = _one_parameter(checked.rows[wearing], parameter)
    table, beside = _with_conditions_beside(checked.rows, conditions, [parameter, *covariates])
    inputs = {
        "measurements": {"files": [str(file)], **reading},
        "limits": {"rows": [{"parameter": parameter, **limits}]},
    }
    given = wear_settings(parameter, model, pairs(known, "--known"), horizon) | asked | {"inputs": inputs}
    given |= {"covariates": covariates or None, "conditions_of_use": pairs(at, "--at") or None}
    references = pairs([one for one in condition or () if "=" in one], "--condition")
    given |= {"conditions": conditions or None, "reference_conditions": references or None}

    parts = [
        replace(checked_readings(rows, None, list(covariates), beside).part(bounds), name=name)
        for name, rows in table.groupby("part")
    ]
    lone = assess_file(checked, parts, parse(Settings, given), guessed)

    results = [part.result for part in lone.parts]
    fits = [_fit(result) for result in results]
    lives = {
        one.name: unit_table(one, one.wear).join(_plain_lives(part.data), on="unit")
        for one, part in zip(results, lone.parts, strict=True)
        if one.wear and one.wear.models
    }
    if not lives:
        raise FleetlifeError(fits[0]["warnings"][0])
    units = (
        pd.concat(lives, names=["part"]).reset_index("part").sort_values("gamma_residual_life", kind="stable")
    )
    findings = all_findings(lone, fits, file, report)
    tell(finding if fits[1:] else finding.of_part("") for finding in findings)
    result = {"parameter": parameter, "age_unit": checked.age_unit, **asked}
    if as_json:
        notes = [finding.text for finding in checked.findings]
        show_json(result | limits | {"fits": fits, "units": units, "notes": notes, "findings": findings})
    else:
        _show(fits, units, result)
    if report:
        warn(f"Report: {report}", style=None)


def _one_parameter(table: "pd.DataFrame", name: str | None) -> tuple[str, list[Finding]]:
    from fleetlife._api.arguments import check_known_name

    names = sorted(table["parameter"].unique())
    if name is not None:
        check_known_name("parameter", name, names)
    elif len(names) > 1:
        # A column that never changes within a unit, such as a test temperature, is not what wears.
        levels = table.groupby(["parameter", "part", "unit"], observed=True)["value"].nunique()
        changing = levels[levels > 1].index.unique("parameter")
        if len(changing) != 1:
            raise on_commands.several_parameters(names=names)
        return changing[0], [on_checks.parameter_guessed(parameter=changing[0])]
    return name or names[0], []


def _with_conditions_beside(
    table: "pd.DataFrame", conditions: list[str], wanted: list[str]
) -> tuple["pd.DataFrame", list[str]]:
    """The rows of the parameters `wanted`, with a column for each condition and each temperature."""
    from fleetlife._api.arguments import check_known_name
    from fleetlife._fleet.paths.conditions import names_a_temperature

    numeric = table.select_dtypes("number").columns.difference(["age", "value"])
    known = [name for name in (*table["parameter"].unique(), *numeric) if name not in wanted]
    for name in conditions:
        check_known_name("condition", name, known)
    beside = [name for name in dict.fromkeys(known) if name in conditions or names_a_temperature(name)]
    rows = table[table["parameter"].isin(wanted)]
    moment = ["part", "unit", "age"]
    for name in (name for name in beside if name not in numeric):
        values = table[table["parameter"] == name].groupby(moment)["value"].mean()
        rows = rows.join(values.rename(name), on=moment)
    return rows, beside


def _plain_lives(part: "PartData") -> "pd.DataFrame":
    """Return each unit's remaining life by plain rates, from its last reading on."""
    import pandas as pd

    from fleetlife._fleet.paths.wear_paths import limits_of
    from fleetlife._models.wear.plain_rates import plain_rates

    rows = part.paths[part.paths["current"]]
    path, age, value = (rows[name].to_numpy() for name in ("path", "age", "value"))
    limits = limits_of(part.paths)
    return pd.DataFrame(
        plain_rates(path, age, value, limits.lower, limits.upper)._asdict(),
        rows["unit"].unique().astype(object),
    )


def _fit(result: "PartResult") -> dict[str, Any]:
    """Return what is printed of one fit. A refusal is returned, so that the other parts go on."""
    from fleetlife._api.findings import qualifications
    from fleetlife._base.table import frame_of
    from fleetlife._results.by_readings import RankedWearModel

    # Leave out the assumptions behind the dates, which only the page shows.
    findings = [one for one in result.findings if one.level == "warning" or one.subject]
    if result.wear is None or not result.wear.models:
        reason = result.wear.parameters[0].reason if result.wear else result.reason
        return {
            "part": result.name,
            "status": "refused",
            "model": None,
            "warnings": [str(reason)],
            "findings": findings,
        }
    (fit,) = result.wear.parameters
    return {
        "part": result.name,
        "model": fit.model,
        "status": fit.method,
        "formula": fit.formula,
        "params": fit.params,
        "horizon": result.wear.units.horizon.max(),
        "ranking": frame_of(RankedWearModel, fit.ranking),
        "effects": fit.effects.frame(),
        "in_use": vars(fit.in_use) if fit.in_use else None,
        "warnings": qualifications(replace(finding, subject="") for finding in findings),
        "findings": findings,
    }


def _show(fits: list[dict[str, Any]], units: "pd.DataFrame", result: dict[str, Any]) -> None:
    import pandas as pd

    for fit in (fit for fit in fits if fit["model"]):
        subject = f"{fit['part']}, {result['parameter']}" if len(fits) > 1 else result["parameter"]
        say(f"{subject}: {fit['model']}, {fit['formula']}", style="bold")
        say(", ".join(f"{name} {figure(value, 4)}" for name, value in fit["params"].items()))
        say(f"The mean is restricted to a horizon of {amount(fit['horizon'], result['age_unit'])}.\n")
        if not (ranking := fit["ranking"].dropna()).empty:
            ranking = ranking.assign(chosen=ranking["chosen"].map({True: "yes", False: ""}))
            show_table(
                ranking.drop(columns="reason").round({"score": 3, "weight": 2}),
                "Ranking by held-out readings",
                digits=3,
            )
        if len(fit["effects"]):
            show_table(fit["effects"], "Covariates, in the log of the pace of wear")
        if fit["in_use"]:
            show_table(pd.DataFrame([fit["in_use"]]), "A new unit's life in use")
    names = {"median_residual_life": "median", "gamma_residual_life": "gamma"}
    names |= {"gamma_residual_life_lower": "gamma_lower", "mean_residual_life": "mean"}
    keys = ["part", "unit"] if len(fits) > 1 else ["unit"]
    columns = [*keys, "age", *names, "reason"]
    show_table(units[columns].head(_SHOWN_UNITS).rename(columns=names), life_title(result))
    plain = [*keys, *(name for name in units if "_term_" in name)]
    show_table(
        units[plain].head(_SHOWN_UNITS),
        "Remaining life by plain rates, since the first reading and the last but one. These are not bounds",
    )
    if len(units) > _SHOWN_UNITS:
        say(f"And {counted(len(units) - _SHOWN_UNITS, 'less urgent unit')}; --json lists them all.")
