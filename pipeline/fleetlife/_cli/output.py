"""Results go to standard output, warnings and progress to standard error. Users' text is never markup."""

import io
import json
import math
import re
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import is_dataclass
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetlife._base.messages import Finding, Message, on_commands
from fleetlife._base.messages.finding import shared
from fleetlife._base.messages.templates import phrase
from fleetlife._base.progress import Progress
from fleetlife._base.wording import figure
from fleetlife._cli.advice import advised

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import Console

AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
# A table that is piped to a file or a program is never folded.
_PIPED_WIDTH = 10_000
_MOST_OF_A_CODE = 3  # findings that are printed; the rest are counted
_PROGRESS_SECONDS = 5.0  # between lines of progress in redirected output


def tolerate_any_letter() -> None:
    """A Windows pipe or file cannot take every letter; that must cost no result, and no help text."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.errors in ("strict", "surrogateescape"):
            stream.reconfigure(errors="backslashreplace")


def _console(stderr: bool = False) -> "Console":
    from rich.console import Console

    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    return console


def _printable(text: str) -> str:
    return _CONTROL.sub(lambda found: repr(found.group())[1:-1], text)


def say(text: str = "", style: str | None = None) -> None:
    _console().print(_printable(advised(text)), style=style, soft_wrap=True)


def warn(text: str, style: str | None = "yellow") -> None:
    _console(stderr=True).print(_printable(advised(text)), style=style, soft_wrap=True)


class Teller:
    """Prints each finding once, however often it is told, and only the first few of any one code."""

    def __init__(self) -> None:
        self._told: set[Finding] = set()
        self.lines: list[tuple[str, str | None]] = []  # as printed, each with its style

    def _say(self, text: str, style: str | None) -> None:
        self.lines.append((text, style))
        warn(text, style)

    def __call__(self, findings: Iterable[Finding]) -> None:

        new = [finding for finding in findings if not (finding.accepted or finding in self._told)]
        self._told.update(new)
        groups = shared(new)
        seen = Counter[str]()
        totals = Counter(one.finding.code for one in groups)
        for one in sorted(groups, key=lambda one: one.finding.level != "warning"):
            code = one.finding.code
            style = "yellow" if one.finding.level == "warning" else None
            seen[code] += 1
            if seen[code] <= _MOST_OF_A_CODE or totals[code] == _MOST_OF_A_CODE + 1:
                self._say(one.labelled, style)
            elif seen[code] == _MOST_OF_A_CODE + 1:
                more = phrase("And {more:count} more like these.", more=totals[code] - _MOST_OF_A_CODE)
                self._say(f"  {more} [{code}]", style)


def show_table(table: "pd.DataFrame", title: str | None = None, digits: int = 4) -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    if title:
        say(title, style="bold")
    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, kind in table.dtypes.items():
        heading = Text(_printable(str(name).replace("_", " ")))
        drawn.add_column(heading, justify="right" if kind.kind in "iuf" else "left", overflow="fold")
    for row in plain(table):
        drawn.add_row(*(Text(_cell(value, digits)) for value in row.values()))
    console = _console()
    console.print(drawn)
    console.print()


def _cell(value: Any, digits: int) -> str:
    if value is None:
        return "-"
    return figure(value, digits) if isinstance(value, float) else _printable(str(value))


def show_json(result: Any) -> None:
    print(json.dumps(plain(result), indent=2, allow_nan=False))


def plain(value: Any) -> Any:
    """`value` in JSON's types: tables become lists of rows, and a missing figure null."""
    import numpy as np
    import pandas as pd

    from fleetlife._base.table import Table
    from fleetlife._fleet.audit import finding_row

    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, Finding):
        return vars(finding_row(value)) | {"figures": plain(value.worded_figures)}
    if isinstance(value, Message):
        return str(value)
    if isinstance(value, Table):
        return plain(value.frame())
    if is_dataclass(value):
        return plain(vars(value))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if pd.isna(value) or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return f"{value:%Y-%m-%d}" if isinstance(value, date) else value


def pairs(options: Iterable[str] | None, flag: str = "") -> dict[str, str]:
    """Repeated NAME=VALUE options as a mapping."""
    found = {}
    for option in options or ():
        name, equals, value = option.partition("=")
        if not (name and equals and value):
            raise on_commands.not_a_pair(flag=flag, found=option)
        found[name.strip()] = value.strip()
    return found


def _progress_lines() -> Progress:
    last = time.monotonic()

    def show(label: str, done: int, total: int) -> None:
        nonlocal last
        if total and time.monotonic() - last >= _PROGRESS_SECONDS:
            last = time.monotonic()
            warn(f"{label}: {done:,} of {total:,}", style=None)

    return show


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """In redirected output there is no bar, and long work prints a line now and then."""
    from rich import progress

    console = _console(stderr=True)
    if not console.is_terminal:
        yield _progress_lines()
        return
    label = progress.TextColumn("{task.description}", markup=False)
    columns = label, progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bars:
        bar = bars.add_task("", visible=False)
        yield lambda label, done, total: bars.update(
            bar, description=label, completed=done, total=total, visible=True
        )
