"""`fleetlife open`: the workbench in the browser."""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from fleetlife._cli.options import Directory


def open_workbench(
    directory: Directory = Path(),
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    port: Annotated[
        int,
        typer.Option(min=0, max=65_535, metavar="N", help="Default: any that is free.", show_default=False),
    ] = 0,
) -> None:
    """Work on a project in the browser, from exports to a signed sheet. The folder need not exist yet.

    \b
    Example:
      fleetlife open my-fleet
    """
    from fleetlife._workbench.server import serve

    def announce(address: str) -> None:
        print(f"The workbench is at {address}", flush=True)
        print("The address works once, and on this machine only. Press Ctrl+C to stop.", flush=True)
        if not no_browser:
            # A browser that runs in the terminal would otherwise keep the server from starting.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with suppress(KeyboardInterrupt):
        serve(directory, port, announce)
