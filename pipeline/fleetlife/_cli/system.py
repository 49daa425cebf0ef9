"""`fleetlife system`: a redundant system between overhauls."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding, on_commands
from fleetlife._base.messages.on_names import one_per_line
from fleetlife._cli.options import optional
from fleetlife._cli.output import AsJson, Teller, say, show_json, show_table

if TYPE_CHECKING:
    import pandas as pd

    from fleetlife._results.fleet_result import SystemResult
    from fleetlife._settings.project import Settings

    Assessed = tuple[tuple[SystemResult, ...], list[Finding]]

_FROM_FLAGS = "as given"
_FLIGHTS_SHOWN = 6
_POLICY_COLUMNS = [
    "policy", "rates", "flights", "repairs", "lost_sorties_per_1000", "cost_per_hour", "average_risk",
    "worst_risk",
]  # fmt: skip


def system(
    directory: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="A project with a `systems:` section.")
    ] = None,
    block: Annotated[
        list[str] | None,
        optional("A block in series; the rate is per channel and hour.", "[NAME=]CHANNELS:NEEDED:RATE"),
    ] = None,
    name: Annotated[str | None, optional("Only this system of the project.", "TEXT")] = None,
    flight_hours: Annotated[float | None, optional("The length of a flight. Default: 2.")] = None,
    miss: Annotated[
        float | None, optional("The chance that a test misses a limit state. Default: 0.1.")
    ] = None,
    flights: Annotated[int | None, optional("Flights between overhauls. Default: the best.", "N")] = None,
    periods: Annotated[int | None, optional("Overhaul periods to follow. Default: 3.", "N")] = None,
    max_flights: Annotated[int | None, optional("The longest interval to try. Default: 2000.", "N")] = None,
    max_risk: Annotated[float | None, optional("A ceiling on the average risk per flight hour.")] = None,
    max_worst_risk: Annotated[float | None, optional("The same, for the worst flight.")] = None,
    objective: Annotated[str | None, optional("What the best interval minimises.", "cost|sorties")] = None,
    overhaul_cost: Annotated[float | None, optional("Cost of an overhaul.")] = None,
    repair_cost: Annotated[float | None, optional("Cost of an emergency repair.")] = None,
    failure_cost: Annotated[float | None, optional("Cost of a failure of the system.")] = None,
    overhaul_sorties: Annotated[float | None, optional("Sorties lost to an overhaul. Default: 0.")] = None,
    repair_sorties: Annotated[float | None, optional("Sorties lost to a repair. Default: 1.")] = None,
    failure_sorties: Annotated[float | None, optional("Sorties lost to a failure. Default: 1.")] = None,
    as_json: AsJson = False,
) -> None:
    """Risk, cost and the best overhaul interval of a redundant system.

    Describe the system with --block, or take it from a project, whose values the other options then replace.
    --json gives every flight and every interval.

    \b
    Example:
      fleetlife system --block 3:1:1e-4 --block 2:1:2e-5 --flight-hours 2 --miss 0.1 --max-risk 1e-8
    """
    arguments = dict(locals())
    from fleetlife._settings.systems import SystemSettings

    flags = {key: arguments[key] for key in SystemSettings.model_fields if arguments.get(key) is not None}
    if block and (directory or name):
        raise on_commands.block_and_project()
    assessed = _from_blocks(block, flags) if block else _from_project(directory or Path(), name, flags)
    _show(*assessed, as_json)


def _from_blocks(blocks: list[str], flags: dict[str, Any]) -> "Assessed":
    from fleetlife._assess.systems.system_result import assess_systems
    from fleetlife._settings.project import Settings

    described = {_FROM_FLAGS: {"blocks": [_block(text) for text in blocks]}}
    return assess_systems(_with_systems(Settings(), described, flags), {})


def _block(text: str) -> dict[str, str | None]:
    name, _, numbers = text.rpartition("=")
    values = numbers.split(":")
    if len(values) != 3:
        raise on_commands.bad_block(found=text)
    return {"name": name or None, **dict(zip(("channels", "needed", "failure_rate"), values, strict=True))}


def _from_project(directory: Path, name: str | None, flags: dict[str, Any]) -> "Assessed":
    from fleetlife._api.arguments import check_known_name
    from fleetlife._assess.systems.system_result import assess_systems
    from fleetlife._project.run import PARAMS_FILE, fitted_project, project_settings
    from fleetlife._settings.systems import leaves

    settings = project_settings(directory) if (directory / PARAMS_FILE).is_file() else None
    if settings is None or not settings.systems:
        raise on_commands.no_systems(file=directory / PARAMS_FILE)
    if name is not None:
        check_known_name("system", name, settings.systems)
    chosen = [key for key in settings.systems if name in (None, key)]
    described = {key: own.model_dump(exclude_unset=True) for key, own in settings.systems.items()}
    settings = _with_systems(settings, described, flags)
    if not any(block.part for key in chosen for block in leaves(key, settings.systems)):
        return assess_systems(settings, {}, only=chosen)
    fitted = fitted_project(directory, with_risks=True)
    return assess_systems(settings, fitted.models, fitted.risks, chosen)


def _with_systems(settings: "Settings", described: dict[str, Any], flags: dict[str, Any]) -> "Settings":
    from fleetlife._settings.load import parse
    from fleetlife._settings.systems import SystemSettings

    systems = {key: parse(SystemSettings, own | flags) for key, own in described.items()}
    return settings.model_copy(update={"systems": systems})


def _show(systems: tuple["SystemResult", ...], findings: list[Finding], as_json: bool) -> None:
    if not any(each.flights for each in systems):
        refusals = [FleetlifeError(one) for one in findings] or [
            FleetlifeError(one.reason) for one in systems
        ]
        raise one_per_line(refusals)
    Teller()(findings)
    if as_json:
        notes = [{"level": finding.level, "text": finding.text} for finding in findings]
        show_json({"systems": systems, "notes": notes, "findings": findings})
        return
    for each in systems:
        say(f"System {each.system}", style="bold")
        say(f"{each.reason}\n")
        if each.flights:
            show_table(each.policies.frame()[_POLICY_COLUMNS].dropna(axis=1, how="all"), digits=3)
            show_table(each.blocks.frame(), f"Blocks, over {each.flights:,.0f} flights", digits=3)
            show_table(_some_flights(each.states.frame(), int(each.flights)), "States", digits=6)


def _some_flights(states: "pd.DataFrame", flights: int) -> "pd.DataFrame":
    """A few flights of the first period, and the last of each period."""
    import numpy as np

    early = np.linspace(1, flights, _FLIGHTS_SHOWN).round()
    return states[states["flight"].isin(early) | (states["flight"] % flights == 0)]
