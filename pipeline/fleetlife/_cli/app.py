"""The `fleetlife` command."""

import gc
import sys
from contextvars import copy_context
from typing import Annotated

import typer

from fleetlife import __version__
from fleetlife._cli import calc, check, compare, life, system, wear
from fleetlife._cli import project_commands as project
from fleetlife._cli.output import warn
from fleetlife._errors import FleetlifeError

# Plain help, because Rich's takes longer to import than the rest of the command line.
app = typer.Typer(
    no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)
for command in (
    project.init, check.check, project.run, life.life, wear.wear, project.backtest, system.system,
    compare.compare, project.ingest, project.validate, project.fit, project.assess, project.report,
):  # fmt: skip
    app.command()(command)
app.add_typer(calc.calc, name="calc")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fleetlife {__version__}")
        raise typer.Exit


@app.callback()
def _fleetlife(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Residual life, inspections and life extension for fleets of equipment.

    \b
    Example:
      fleetlife init demo --example
      fleetlife run demo
    """


def main() -> None:
    # Imports and plots make millions of small objects that stay, and looking them over is slow.
    gc.set_threshold(100_000)
    # A command may choose how advice is worded, for its own errors too.
    copy_context().run(_run)


def _run() -> None:
    try:
        app(prog_name="fleetlife")
    except FleetlifeError as error:
        warn(f"Error: {error}", style="red")
        sys.exit(2)
