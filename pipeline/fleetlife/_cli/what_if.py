"""`fleetlife what-if`: one scenario beside the plan as it stands."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer

from fleetlife._base.messages import on_commands
from fleetlife._cli.options import AsOf, Debug, Directory, Workers
from fleetlife._cli.output import AsJson, Teller, pairs, progress_bar, say, show_json, show_table


def what_if(
    directory: Directory = Path(),
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A key of a scenario, or a system's request."),
    ] = None,
    as_of: AsOf = None,
    workers: Workers = None,
    as_json: AsJson = False,
    debug: Debug = False,
) -> None:
    """Try a change of usage, fleet or settings. The project and its archive stay as they are.

    \b
    Examples:
      fleetlife what-if depot --set usage=1.3
      fleetlife what-if depot --set "parts.Brake lining.assigned_life=80000"
      fleetlife what-if depot --set "retire.hosts=[B-101, B-102]" --set retire.date=2026-10-01
    """
    from fleetlife._base.table import frame_of
    from fleetlife._project import what_if as trial
    from fleetlife._project.run import project_settings
    from fleetlife._project.runner import Runner
    from fleetlife._report.money import changed_parts, scenario_rows, scenario_totals, verdicts_tried
    from fleetlife._results.outputs.of_money import ScenarioTotal

    settings, nested = project_settings(directory, as_of.date() if as_of else None), _nested(changes)
    with progress_bar() as progress, closing(Runner(workers, progress)) as runner:
        fleet = trial.what_if(directory, settings, nested, runner, debug=debug)
    Teller()([*(one for one in fleet.findings if one.level == "warning"), *fleet.scenarios[-1].findings])
    totals, tried = frame_of(ScenarioTotal, scenario_totals(fleet)), fleet.scenarios[-1]
    verdicts = verdicts_tried(fleet, tried, nested.get("systems", ()))
    if as_json:
        show_json(
            {"totals": totals, "rows": scenario_rows(fleet), "orders": tried.orders, "verdicts": verdicts}
        )
        return
    show_table(totals.dropna(axis=1, how="all"), f"From {fleet.as_of}, over the planning horizon", digits=3)
    if len(by_part := changed_parts(fleet, tried)):
        show_table(by_part.dropna(axis=1, how="all"), "The parts that change", digits=3)
    say(str(tried.budget.reason))
    for one in verdicts:
        say(f"{one['subject']}, {one['request']}: {one['verdict'].replace('_', ' ')}. {one['reason']}")


def _nested(options: Iterable[str] | None) -> dict[str, Any]:
    """Return the dotted keys as a mapping. A list or a mapping is read as YAML, with its words as typed."""
    import yaml

    nested: dict[str, Any] = {}
    for key, text in pairs(options, "--set").items():
        *path, last = _steps(key)
        place = nested
        for step in path:
            if not isinstance(place := place.setdefault(step, {}), dict):
                raise on_commands.set_nested(key=step)
        try:
            place[last] = yaml.load(text, Loader=yaml.BaseLoader) if text[0] in "[{" else text
        except yaml.YAMLError:
            raise on_commands.set_not_yaml(key=key) from None
        if text == "null":
            place[last] = None
    return nested


def _steps(key: str) -> list[str]:
    """The name of a part, a system or a host may have dots of its own."""
    from fleetlife._settings.project import PartSettings

    first, *rest = key.split(".")
    if first == "usage" and rest:
        return [first, ".".join(rest)]
    if first in ("parts", "systems") and len(rest) > 1:
        keys = (at for at in range(1, len(rest)) if rest[at] in PartSettings.model_fields)
        end = next(keys, len(rest) - 1)
        return [first, ".".join(rest[:end]), *rest[end:]]
    return [first, *rest]
