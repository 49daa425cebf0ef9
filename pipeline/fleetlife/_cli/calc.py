"""`fleetlife calc`: calculators that need no data."""

from dataclasses import asdict
from typing import Annotated

import typer

from fleetlife._base.messages import on_commands
from fleetlife._base.wording import figure, percent
from fleetlife._cli.options import DISTRIBUTIONS, Ages, Debuggable, Gamma, Horizon, Limit, Side
from fleetlife._cli.output import AsJson, pairs, say, show_json, show_table

calc = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="""Calculate from given parameters, with no data.

    \b
    Examples:
      fleetlife calc life weibull shape=2 scale=1128.3 --age 500
      fleetlife calc requirement --survival 0.95 --time 5 --shape 1.4
    """,
)


@calc.command("life", cls=Debuggable)
def calc_life(
    distribution: Annotated[str, typer.Argument(help=f"{DISTRIBUTIONS}.")],
    parameters: Annotated[
        list[str] | None, typer.Argument(metavar="NAME=VALUE...", help="Its parameters.")
    ] = None,
    age: Ages = None,
    gamma: Gamma = 0.9,
    time: Annotated[
        float | None, typer.Option(metavar="T", help="Also give the chance of lasting this much longer.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Residual life under a distribution with given parameters.

    \b
    Example:
      fleetlife calc life weibull shape=2 scale=1128.3 --age 500 --age 1000
    """
    import pandas as pd

    from fleetlife._api.life_law import Distribution, checked_law

    law = Distribution(checked_law(distribution, pairs(parameters)))
    ages = age or [0.0]
    table = pd.DataFrame(
        {
            "age": ages,
            "mean_residual_life": law.mean_residual_life(ages),
            "gamma_residual_life": law.gamma_residual_life(ages, gamma),
            "survival": law.survival(ages),
            "life_used": law.life_used(ages),
        }
    )
    if time is not None:
        table["conditional_survival"] = law.conditional_survival(ages, time)
    if as_json:
        show_json({"distribution": law.name, "params": law.params, "gamma": gamma, "residual_life": table})
    else:
        say(f"{law}: {law.formula}\n")
        show_table(table, f"Residual life (gamma {percent(gamma)})", digits=6)


@calc.command("requirement", cls=Debuggable)
def calc_requirement(
    survival: Annotated[float, typer.Option(metavar="P", help="The required chance of lasting --time.")],
    time: Annotated[float, typer.Option(metavar="T", help="The length of the mission.")],
    shape: Annotated[float, typer.Option(help="The Weibull shape; 1 is a constant failure rate.")] = 1.0,
    age: Annotated[float, typer.Option(help="The unit's age when the mission begins.")] = 0.0,
    as_json: AsJson = False,
) -> None:
    """The weakest Weibull law that meets a reliability requirement, for a new or an aged unit.

    \b
    Example:
      fleetlife calc requirement --survival 0.95 --time 5 --shape 1.4 --age 100
    """
    from fleetlife._api.arguments import checked_ages, checked_share
    from fleetlife._models.life.requirement import design_figures

    checked_share(survival, "--survival")
    checked_ages(age, "--age")
    for flag, value in (("--time", time), ("--shape", shape)):
        if not 0 < value < float("inf"):
            raise on_commands.not_positive(flag=flag, found=value)
    try:
        design = design_figures(survival, time, shape, age)
    except (OverflowError, ValueError):
        raise on_commands.figures_too_large() from None
    if as_json:
        show_json({"survival": survival, "time": time, "shape": shape, "age": age, **asdict(design)})
        return
    unit = f"a unit of age {figure(age, 6)}" if age else "a new unit"
    say(
        f"For {unit} to last {figure(time, 6)} with probability {survival}, if P(t) = exp(−θ·t^{shape:g}):",
        style="bold",
    )
    say(f"  θ at most           {figure(design.theta_max, 6)}")
    remark = "" if shape == 1 else "  (not a mean life)"
    say(f"  1/θ at least        {figure(design.inverse_theta, 6)}{remark}")
    say(f"  scale at least      {figure(design.scale, 6)}")
    say(f"  mean life at least  {figure(design.mean_life, 6)}")


@calc.command("wear", cls=Debuggable)
def calc_wear(
    model: Annotated[
        str, typer.Argument(help="random_slope, wiener, gamma_process, exponential, power or paris.")
    ],
    parameters: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NAME=VALUE...",
            help="rate, rate_spread, exponent, start, start_spread, diffusion, noise.",
        ),
    ] = None,
    limit: Limit = None,
    lower_limit: Side = None,
    upper_limit: Side = None,
    reading: Annotated[
        list[str] | None, typer.Option(metavar="AGE=VALUE", help="A reading of the unit; may be repeated.")
    ] = None,
    age: Annotated[
        list[float] | None,
        typer.Option(
            metavar="X", help="An age to count from; may be repeated. Default: the last reading's, or 0."
        ),
    ] = None,
    gamma: Gamma = 0.9,
    horizon: Horizon = None,
    as_json: AsJson = False,
) -> None:
    """Residual life under a degradation model with known parameters.

    Readings settle a rate or a start that is not given. Spreads and noise that are not given are 0.

    \b
    Examples:
      fleetlife calc wear wiener start=0 rate=0.002 diffusion=0.0127 --limit 10 --reading 2000=4.5
      fleetlife calc wear power start=0 exponent=1.5 --limit 8 --reading 100=1
    """
    import pandas as pd

    from fleetlife._api.arguments import checked_ages, checked_limits, checked_share
    from fleetlife._api.degradation_calc import calculate_wear
    from fleetlife._settings.assessing import FigureSettings
    from fleetlife._settings.fitting import KnownWear
    from fleetlife._settings.load import parse

    known = parse(KnownWear, pairs(parameters)).model_dump(exclude_none=True)
    limits = checked_limits(
        limit=limit, lower_limit=lower_limit, upper_limit=upper_limit, nominal=known.get("start")
    )
    horizon = parse(FigureSettings, {"wear_horizon": horizon}, source="--horizon").wear_horizon
    ages = checked_ages(age or [], "--age").tolist()
    readings = [_reading(text) for text in reading or ()]
    result = calculate_wear(model, known, limits, readings, ages, checked_share(gamma, "--gamma"), horizon)
    table = pd.DataFrame(result["residual_life"])
    if as_json:
        show_json(result | {"residual_life": table})
        return
    say(f"{model}: {result['formula']}\n")
    title = (
        f"Residual life (gamma {percent(gamma)}; the mean is restricted to {figure(result['horizon'], 6)})"
    )
    show_table(table if table["reason"].any() else table.drop(columns="reason"), title, digits=5)


def _reading(text: str) -> tuple[float, float]:
    try:
        age, value = map(float, text.split("="))
    except ValueError:
        age = value = -1.0
    if not (0 <= age < float("inf") and abs(value) < float("inf")):
        raise on_commands.bad_reading(found=text)
    return age, value
