"""Options that several commands take."""

from pathlib import Path
from typing import Annotated, Any

import typer

DISTRIBUTIONS = "exponential, weibull, truncated_normal, dn, dm, lognormal, gamma or bathtub"

Ages = Annotated[
    list[float] | None,
    typer.Option(
        "--age", metavar="X", help="An age to give the residual life at; may be repeated. Default: 0."
    ),
]
Gamma = Annotated[float, typer.Option(help="The share of units that outlast the gamma residual life.")]
Confidence = Annotated[float, typer.Option(help="One-sided confidence of the bounds.")]
ReportPage = Annotated[
    Path | None, typer.Option("--report", metavar="PAGE", help="Also write a report to this .html file.")
]
Limit = Annotated[float | None, typer.Option(metavar="X", help="The value at which a unit has failed.")]
Side = Annotated[
    float | None, typer.Option(metavar="X", help="In place of --limit, for either or both sides.")
]
Horizon = Annotated[
    float | None, typer.Option(metavar="T", help="How far ahead to look. The mean is restricted to it.")
]


def optional(text: str, metavar: str = "X") -> Any:
    """An option whose default comes from the settings, so that the help shows none."""
    return typer.Option(help=text, metavar=metavar, show_default=False)
