"""Everything that an outside program can lean on, as plain values.

`python -m tests.interface FILE` writes it down for a release.
"""

import inspect
import json
import sys
import tempfile
from pathlib import Path
from typing import Literal, get_args, get_origin

import pandas as pd
import typer
from pydantic import BaseModel

import fleetlife as fl
from fleetlife._base.messages import CATALOGUE
from fleetlife._cli.app import app
from fleetlife._settings.project import Settings
from tests.command import fleetlife
from tests.projects import life_log, make_project
from tests.sensor_fleet import sensor_fleet
from tests.wear_support import AGES, readings, wiener_values


def _arguments(function):
    """Each with its default and, unless it is keyword-only, its place."""
    arguments = inspect.signature(function).parameters
    placed = [name for name, one in arguments.items() if one.kind is not one.KEYWORD_ONLY]
    return {
        name: [placed.index(name) if name in placed else None, repr(one.default)]
        for name, one in arguments.items()
    }


def _members(result):
    members = {name: getattr(result, name) for name in dir(result) if not name.startswith("_")}
    return {name: _arguments(one) if inspect.ismethod(one) else {} for name, one in members.items()}


def _columns(table):
    return {name: place for place, name in enumerate(table)}


def _commands(group):
    return {
        name: {
            flag: str(option.default)
            for option in command.params
            for flag in (*option.opts, *option.secondary_opts)
        }
        | _commands(command)
        for name, command in getattr(group, "commands", {}).items()
    }


def _accepted(annotation):
    """The keys or the words that a setting takes."""
    if get_origin(annotation) is Literal:
        return {str(word): {} for word in get_args(annotation)}
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {
            name: _accepted(field.annotation) | {"default": repr(field.default)}
            for name, field in annotation.model_fields.items()
        } | {"roles": dict.fromkeys(getattr(annotation, "roles", ()), True)}
    return {key: value for inner in get_args(annotation) for key, value in _accepted(inner).items()}


def _keys(value):
    if isinstance(value, list):
        return {key: inner for item in value for key, inner in _keys(item).items()}
    return {key: _keys(inner) for key, inner in value.items()} if isinstance(value, dict) else {}


def _printed(folder, log, wear):
    costs = ["--inspection-cost", 20, "--planned-cost", 1000, "--failure-cost", 8000, "--replications", 20]
    commands = {
        "run": ["run", folder],
        "backtest": ["backtest", folder],
        "life": ["life", log, "--distribution", "weibull"],
        "life --by": ["life", log, "--distribution", "weibull", "--by", "part"],
        "wear": ["wear", wear, "--limit", 10],
        "system": ["system", "--block", "3:1:1e-4", "--max-flights", 50, "--max-risk", 1e-8],
        "compare": ["compare", "--element", "pump:scale=3000,shape=0.25", *costs],
        "calc life": ["calc", "life", "weibull", "shape=2", "scale=1000", "--time", 5],
        "calc requirement": ["calc", "requirement", "--survival", 0.95, "--time", 5],
        "calc wear": ["calc", "wear", "wiener", "start=0", "rate=0.002", "diffusion=0.01", "--limit", 10],
    }
    return {name: _keys(fleetlife(*arguments, "--json").json) for name, arguments in commands.items()}


def interface(folder):
    wear, (sensors, endings) = readings(wiener_values(12), AGES), sensor_fleet()
    log, wear_file = make_project(folder) / "data" / "operating" / "march.csv", folder / "wear.csv"
    wear.to_csv(wear_file, index=False)
    sensors = sensors.drop(columns=["left", "load"])
    life, degradation = fl.fit_life(life_log()), fl.fit_degradation(wear, 10)
    health, run = fl.fit_health(sensors, endings), fl.run(folder)
    results = {"life": life, "law": life.law, "degradation": degradation, "health": health, "run": run}
    tables = {
        "read_operating": fl.read_operating(log),
        "read_measurements": fl.read_measurements(wear_file),
        "fit_life_groups": fl.fit_life_groups(life_log()),
        "forecast_rates": fl.forecast_rates(wear.rename(columns={"value": "rate"}), "holt"),
        "system_states": fl.system_states([{"channels": 2, "needed": 1, "failure_rate": 1e-3}]),
        "life.ranking": life.ranking,
        "life.residual_life": life.residual_life([0]),
        "life.parameter_bounds": life.parameter_bounds(),
        "life.bounds": life.bounds("survival", [100]),
        "degradation.ranking": degradation.ranking,
        "degradation.residual_life": degradation.residual_life(),
        "health.residual_life": health.residual_life(sensors),
    }
    issued = run.report.parent
    names = {name: getattr(fl, name) for name in fl.__all__}
    return {
        "names": {name: _arguments(one) if inspect.isfunction(one) else {} for name, one in names.items()},
        "results": {name: _members(result) for name, result in results.items()},
        "tables": {name: _columns(table) for name, table in tables.items()},
        "attrs": {name: _keys(table.attrs) for name, table in tables.items()},
        "commands": _commands(typer.main.get_command(app)),
        "printed": _printed(folder, log, wear_file),
        "settings": _accepted(Settings),
        "findings": {code: kind.level for code, kind in CATALOGUE.items()},
        "files": {
            path.name: _columns(pd.read_csv(path)) if path.suffix == ".csv" else {}
            for path in sorted(issued.iterdir())
        },
        "metrics.json": _keys(run.metrics),
        "provenance.json": _keys(json.loads((issued / "provenance.json").read_text(encoding="utf-8"))),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        Path(sys.argv[1]).write_text(json.dumps(interface(Path(scratch)), indent=1) + "\n", encoding="utf-8")
