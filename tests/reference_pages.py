"""Writes the lists in the reference pages from the code, for `tests.manual`."""

import json
from typing import Literal, get_args, get_origin

import typer
from pydantic_core import PydanticUndefined

from fleetlife._base.messages import CATALOGUE
from fleetlife._base.table import written_columns
from fleetlife._cli.app import app
from fleetlife._results.outputs.files import OUTPUT_TABLES
from fleetlife._settings import (
    assessing,
    decisions,
    fitting,
    inputs,
    life_limits,
    policy,
    queries,
    reading,
    strategies,
    systems,
)
from fleetlife._settings.project import PartSettings, Retirement, Scenario, Settings
from tests.command import fleetlife
from tests.support import ROOT

MARK = "<!-- The rest of this page is written by `python -m tests.manual`. -->"
TYPES = {
    "object": "text", "float64": "number", "int64": "count", "Int64": "count",
    "bool": "true or false", "boolean": "true or false", "datetime64[ns]": "date",
}  # fmt: skip


class _Assessed(assessing.LimitSettings, assessing.FigureSettings):
    pass


class _Planned(policy.PolicySettings, assessing.VerdictSettings):
    pass


SECTIONS = {
    "The project": (Settings, PartSettings),
    "A part: its clock and conditions": (reading.ReadingSettings, None),
    "A part: the fits": (fitting.FitSettings, reading.ReadingSettings),
    "A part's `prior`": (fitting.Prior, None),
    "A part: its figures": (assessing.FigureSettings, fitting.FitSettings),
    "A part: assigned life and extension": (assessing.LimitSettings, reading.ClockSettings),
    "Each of a part's `life_limits`": (life_limits.LifeLimit, None),
    "A part's `declared`": (assessing.Declared, None),
    "A part: usage, maintenance and stock": (policy.PolicySettings, _Assessed),
    "A part: declared figures, backtest and warnings": (PartSettings, _Planned),
    "`inputs`": (inputs.InputsSettings, None),
    "Each table under `inputs`": (inputs.TableInput, None),
    "A table's `sql`": (queries.Query, None),
    "`inputs.operating`": (inputs.OperatingInput, inputs.TableInput),
    "Each of `inputs.operating.counters`": (inputs.CounterColumns, None),
    "`inputs.meters`": (inputs.MetersInput, inputs.TableInput),
    "`inputs.measurements`": (inputs.MeasurementsInput, inputs.TableInput),
    "`inputs.limits`": (inputs.LimitsInput, inputs.TableInput),
    "Each of `inputs.limits.rows`": (inputs.LimitRow, None),
    "`inputs.work_orders`": (inputs.WorkOrdersInput, inputs.TableInput),
    "Each of `systems`": (systems.SystemSettings, None),
    "Each of a system's `blocks`": (systems.BlockSettings, None),
    "Each of `scenarios`, beside a part's settings": (Scenario, PartSettings),
    "A scenario's `retire`": (Retirement, None),
    "`strategies`": (strategies.StrategySettings, None),
    "Each of `strategies.elements`": (strategies.ElementSettings, None),
    "A decision in `decisions.yaml`": (decisions.Signed, None),
    "A withdrawal there": (decisions.Withdrawal, None),
}


def commands(group=None, path=()):
    for name, command in getattr(group or typer.main.get_command(app), "commands", {}).items():
        yield (*path, name)
        yield from commands(command, (*path, name))


def _table(title, headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return f"## {title}\n\n" + "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    is_union = type(None) in get_args(annotation)
    return [choice for inner in get_args(annotation) if is_union for choice in _choices(inner)]


def _setting(name, field):
    default = "required" if field.is_required() else ""
    if field.default not in (None, (), PydanticUndefined):
        default = f"`{json.dumps(field.default).strip(chr(34))}`"
    choices = ", ".join(f"`{choice}`" for choice in _choices(field.annotation))
    return (
        f"`{name}`",
        default,
        " ".join(field.description.split()) + (f" One of {choices}." if choices else ""),
    )


def _settings():
    for title, (model, base) in SECTIONS.items():
        inherited = base.model_fields if base else {}
        rows = [_setting(name, field) for name, field in model.model_fields.items() if name not in inherited]
        yield _table(title, ["Key", "Default", "Meaning"], rows)


def _output():
    for name, kind in OUTPUT_TABLES.items():
        rows = [(f"`{key}`", TYPES[one.dtype], one.meaning) for key, one in written_columns(kind).items()]
        yield _table(f"{name}.csv", ["Column", "Type", "Meaning"], rows)


def _findings():
    for level, title in {"warning": "Warnings", "assumption": "Assumptions", "info": "Information"}.items():
        rows = [
            (f"`{code}`", kind.advice + " **Holds back an extension.**" * bool(kind.answers))
            for code, kind in sorted(CATALOGUE.items())
            if kind.level == level
        ]
        yield _table(title, ["Code", "What to do"], rows)


def _commands():
    rows = []
    for command in commands():
        purpose = fleetlife(*command, "--help").out.split("\n\n")[1]
        rows.append((f"`{' '.join(command)}`", " ".join(purpose.split())))
    yield _table("All commands", ["Command", "Purpose"], rows)


def pages():
    """Each page's path and the text that it should have."""
    for name, blocks in {
        "settings": _settings,
        "output": _output,
        "commands": _commands,
        "findings": _findings,
    }.items():
        path = ROOT / "docs" / "reference" / f"{name}.md"
        yield path, "\n".join([path.read_text(encoding="utf-8").partition(MARK)[0] + MARK + "\n", *blocks()])
