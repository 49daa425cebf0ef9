"""`fleetlife life`: residual life from one file, with no project."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import (
    Finding,
    on_arguments,
    on_checks,
    on_commands,
    on_fleet,
    on_names,
    on_steps,
)
from fleetlife._base.wording import counted, figure, percent
from fleetlife._cli.advice import advise_in_options
from fleetlife._cli.one_file import all_findings, life_title
from fleetlife._cli.options import (
    DISTRIBUTIONS,
    Ages,
    AsOf,
    Conditions,
    Confidence,
    Covariates,
    FileSettings,
    Gamma,
    NamedColumns,
    ReportPage,
    file_settings,
)
from fleetlife._cli.output import AsJson, Teller, pairs, say, show_json, show_table, warn

if TYPE_CHECKING:
    import pandas as pd

    from fleetlife._project.one_file import Assessed

_GROUP_COLUMNS = ["group", "in_service", "failures", "failures_if_alike", "b10", "b10_lower"]
_MOST_GROUPS = 12  # that are printed; --json has all


def life(
    file: Annotated[Path, typer.Argument(help="An operating log or a life table.")],
    distribution: Annotated[str, typer.Option(metavar="NAME", help=f"auto, {DISTRIBUTIONS}.")] = "auto",
    age: Ages = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Fit each value of this column alone.")
    ] = None,
    repair: Annotated[
        str, typer.Option(metavar="KIND", help="What repair does: auto, renewal, minimal or imperfect.")
    ] = "auto",
    weibayes_shape: Annotated[
        float | None,
        typer.Option(
            metavar="X", help="The Weibull shape to assume with under three failures. Default: 1 to 4."
        ),
    ] = None,
    covariate: Covariates = None,
    at: Conditions = None,
    groups: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN", help="A column that names groups, or none. Default: test every column."
        ),
    ] = None,
    column: NamedColumns = None,
    settings: FileSettings = None,
    gamma: Gamma = 0.9,
    confidence: Confidence = 0.9,
    as_of: AsOf = None,
    report: ReportPage = None,
    as_json: AsJson = False,
) -> None:
    """Fit a life distribution to one file, and give residual life with a lower bound.

    \b
    Example:
      fleetlife life removals.csv --distribution weibull --age 2000 --age 4000
      fleetlife life test.csv --covariate celsius=arrhenius --at celsius=55
    """
    from fleetlife._api.arguments import check_known_name, checked_ages, checked_levels
    from fleetlife._api.reading import checked_operating
    from fleetlife._ingest.findings import unexplained
    from fleetlife._models.life import estimate
    from fleetlife._project.one_file import assess_file, check_page_name, log_parts
    from fleetlife._settings.load import parse
    from fleetlife._settings.project import Settings

    advise_in_options()
    ages = checked_ages(age or [0.0], "--age").tolist()
    asked = checked_levels(gamma, confidence, gamma_name="--gamma")
    check_known_name("distribution", distribution, estimate.DISTRIBUTIONS)
    check_page_name(report)
    reading = file_settings(column, settings)
    covariates, conditions = pairs(covariate, "--covariate"), pairs(at, "--at")
    checked = checked_operating(file, reading, as_of and as_of.date())
    checked = replace(
        checked, findings=tuple(unexplained(checked.findings, [by or "", *covariates, *(groups or ())]))
    )
    tell = Teller()
    tell(checked.findings)
    given = {
        "distribution": distribution,
        "repair": repair,
        "weibayes_shape": weibayes_shape,
        "covariates": {_as_in(checked.rows, name): kind for name, kind in covariates.items()} or None,
        "conditions_of_use": {_as_in(checked.rows, name): value for name, value in conditions.items()}
        or None,
        "groups": groups[0] if groups and len(groups) == 1 else groups,
        "inputs": {"operating": {"files": [str(file)], **reading}},
    }
    values, names, of_groups = _groups(checked.rows, by, reading, file)
    lone = assess_file(
        checked, list(log_parts(checked.rows, names)), parse(Settings, asked | given), of_groups
    )

    by_name = {part.data.name: part for part in lone.parts}
    fits = [
        _fit(by_name[name], ages, lone.manifest.findings, by) | {"group": values[name]}
        for name in values
        if name in by_name
    ]
    findings = all_findings(lone, fits, file, report)
    tell(finding if by else finding.of_part("") for finding in findings)
    result = (
        {"by": by, "groups": fits} if by else {key: value for key, value in fits[0].items() if key != "group"}
    )
    notes = [finding.text for finding in checked.findings]
    result |= asked | {"conditions_of_use": given["conditions_of_use"] or {}}
    result |= {"age_unit": checked.age_unit, "notes": notes, "findings": findings}
    if as_json:
        show_json(result)
    else:
        (_show_groups if by else _show)(result)
    if report:
        warn(f"Report: {report}", style=None)


def _as_in(log: "pd.DataFrame", name: str) -> str:
    return next((column for column in log if column.casefold() == name.casefold()), name)


def _groups(
    log: "pd.DataFrame", by: str | None, reading: dict[str, Any], file: Path
) -> tuple[dict[str, Any], Any, list[Finding]]:
    """Return each group's value by its name, each row's group name, and a warning if parts are pooled."""
    import numpy as np
    import pandas as pd

    from fleetlife._fleet.tables import DEFAULT_PART

    parts = sorted(log["part"].unique())
    column = _grouping_column(log, by, reading) if by else ""
    pooled = [on_checks.parts_pooled(parts=parts)] if len(parts) > 1 and column != "part" else []
    if not by:
        name = DEFAULT_PART if pooled else parts[0]
        return {name: name}, np.full(len(log), name, dtype=object), pooled
    if (log[column] == "").all():
        raise on_commands.no_values_to_group_by(file=file, column=by)
    code, values = pd.factorize(log[column], sort=True, use_na_sentinel=False)
    names = [
        f"(no {by})" if pd.isna(value) or value == "" else str(value).removesuffix(".0") for value in values
    ]
    return dict(zip(names, values, strict=True)), np.array(names, dtype=object)[code], pooled


def _grouping_column(table: "pd.DataFrame", by: str, reading: dict[str, Any]) -> str:
    """`by` may be a column of the table, or the header that the file has for one of its roles."""
    from fleetlife._ingest.layout.roles import match

    headers = {name: name for name in table.columns}
    headers |= {
        header: role for role, header in reading.get("columns", {}).items() if header and role in table
    }
    for header, name in headers.items():
        if header.casefold() == by.casefold():
            return name
    role = max(("part", "host", "mode", "cohort", "unit"), key=lambda role: match(by, role))
    if not match(by, role):
        raise on_arguments.unknown(kind="column", name=by, cure=on_names.suggestion(by, headers))
    return role


def _fit(part: "Assessed", ages: list[float], of_file: list[Finding], by: str | None) -> dict[str, Any]:
    """Return what is printed of one fit. With `by`, a refusal is returned, so the other groups go on."""
    from fleetlife._api.findings import qualifications
    from fleetlife._api.life import check_covariates, check_usable
    from fleetlife._api.life_fit import fitted_life
    from fleetlife._results.outputs.of_parts import GroupRows

    model = part.models.life
    result = part.result
    settings = part.result.settings
    try:
        if model is None or result.life is None:
            raise FleetlifeError(result.reason)
        check_usable(model.estimate)
        check_covariates(model)
        fit = fitted_life(model.lives_of(part.data.operating, settings), model, settings)
        conditions = settings.conditions_of_use or None
        residual, of_ages = fit._residual_life(ages, settings.gamma, settings.confidence, conditions)
    except FleetlifeError as refusal:
        if not by:
            raise
        refused = on_fleet.step_refused(step=on_steps.life_fit(), cause=refusal.message).of_part(result.name)
        return {"status": "refused", "params": {}, "warnings": [str(refusal)], "findings": [refused]}
    findings = [finding.of_part(result.name) for finding in (*fit._findings, *of_ages)]
    findings += [one for one in result.findings if _concerns_the_fit(one) and one not in findings]
    return {
        "status": fit.status,
        "distribution": fit.method,
        "params": fit.params,
        "log_likelihood": fit.log_likelihood,
        "units": fit.units,
        "failures": fit.failures,
        "oldest_age": fit.oldest_age,
        "formula": fit.law.formula if fit.law else None,
        "regime": fit.regime(settings.confidence),
        "repair": fit.repair,
        "age_kept": fit.age_kept,
        "repair_reason": result.life.repairs.reason if result.life.repairs else "",
        "parameter_bounds": fit.parameter_bounds(settings.confidence),
        "ranking": fit.ranking,
        "effects": fit.effects(settings.confidence),
        "conditions_of_use": settings.conditions_of_use,
        "unit_groups": (result.life.groups or GroupRows.blank()).frame()[_GROUP_COLUMNS],
        "residual_life": residual,
        "warnings": qualifications(
            [*findings, *(finding for finding in of_file if finding.level == "warning")]
        ),
        "findings": findings,
    }


def _concerns_the_fit(finding: Finding) -> bool:
    """Leave out the assumptions behind dates and spares, which only the page shows."""
    return finding.level == "warning" or finding.code in ("modes_combined", "conditions_beyond_record")


def _short_bound(bound: float) -> float | str:
    return float(f"{bound:.4g}") if math.isfinite(bound) else "unbounded"


def _show(result: dict[str, Any]) -> None:
    counts = f"{counted(result['failures'], 'failure')} in {counted(result['units'], 'life', 'lives')}"
    if result["params"]:
        say(f"{result['distribution']}: {result['formula']}", style="bold")
        say(f"{counts}, log-likelihood {result['log_likelihood']:.4f}. {result['regime']}".rstrip() + "\n")
        if result["repair_reason"]:
            virtual = " Ages below are virtual: those of a new unit in the same state."
            say(f"{result['repair_reason']}{virtual if result['age_kept'] > 0 else ''}\n")
        bounds = result["parameter_bounds"]
        sides = {side: bounds[side].map(_short_bound) for side in ("lower", "upper")}
        title = f"Parameters, with one-sided bounds at {percent(result['confidence'])} confidence"
        show_table(bounds.assign(**sides), title, digits=7)
    else:
        say(f"Weibayes bounds: {counts}\n", style="bold")
    ranking = result["ranking"]
    if len(ranking) > 1:
        fitted = ranking["reason"] == ""
        shown = ranking.drop(columns=["plausible", "reason"]).round(2)
        show_table(shown[fitted], "Ranking by AICc", digits=8)
        for name, reason in ranking.loc[~fitted, ["distribution", "reason"]].to_numpy():
            say(f"{name} has no optimum: {reason}.")
        if not fitted.all():
            say()
    if len(effects := result["effects"]):
        title = "Covariates, in the log of life. The parameters above are at their reference values"
        show_table(effects.drop(columns=["baseline", "life_ratio"]), title)
    if len(groups := result["unit_groups"]):
        pooled = "" if len(effects) else ". The other tables pool them"
        show_table(
            groups[:_MOST_GROUPS], f"{counted(len(groups), 'group')}, the shortest lived first{pooled}"
        )
    show_table(result["residual_life"], life_title(result))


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
        show_table(pd.DataFrame(lives), life_title(result))
