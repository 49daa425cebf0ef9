"""The `fleetlife` command."""

import atexit
import gc
import os
import sys
import traceback
from contextvars import copy_context
from typing import Annotated

import typer

from fleetlife import __version__
from fleetlife._base.errors import DEBUG_VARIABLE, FleetlifeError
from fleetlife._base.messages import on_commands
from fleetlife._cli import calc, check, compare, life, run, sign, system, wear, what_if, workbench
from fleetlife._cli import project_commands as project
from fleetlife._cli.options import Debuggable
from fleetlife._cli.output import tolerate_any_letter, warn
from fleetlife._project.runner import GC_THRESHOLD

_REFUSED, _FAULT = 2, 3  # exit codes; 1 is for --fail-on

# Plain help, because Rich's takes longer to import than the rest of the command line.
app = typer.Typer(
    no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)
app.command("open", cls=Debuggable)(workbench.open_workbench)
for command in (
    project.init, check.check, run.run, what_if.what_if, sign.sign, sign.withdraw, life.life, wear.wear,
    project.backtest, system.system, compare.compare, project.ingest, project.validate, project.fit,
    project.assess, project.report,
):  # fmt: skip
    app.command(cls=Debuggable)(command)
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
    tolerate_any_letter()
    gc.set_threshold(GC_THRESHOLD)
    # Nothing is worth collecting at the very end, where it takes a third of a second.
    atexit.register(gc.freeze)
    # A command may choose how advice is worded, for its own errors too.
    copy_context().run(_run)


def _run() -> None:
    try:
        app(prog_name="fleetlife")
    except FleetlifeError as error:
        warn(f"Error: {error}", style="red")
        sys.exit(_REFUSED)
    except MemoryError:
        warn(f"Error: {on_commands.out_of_memory()}", style="red")
        sys.exit(_REFUSED)
    except Exception as fault:
        if "--debug" in sys.argv or os.environ.get(DEBUG_VARIABLE):
            traceback.print_exc()
        message = on_commands.fault(error=f"{type(fault).__name__}: {fault}", variable=DEBUG_VARIABLE)
        warn(f"Error: {message}", style="red")
        sys.exit(_FAULT)
