"""Options that several commands take, and the opening of a project by them."""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from fleetlife._base.messages import on_commands
from fleetlife._cli.output import Teller, pairs, progress_bar

if TYPE_CHECKING:
    from fleetlife._project.folder import Project

DISTRIBUTIONS = (
    "exponential, weibull, truncated_normal, dn, dm, lognormal, gamma, bathtub, weak_share or mixture"
)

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
Covariates = Annotated[
    list[str] | None,
    typer.Option(
        "--covariate",
        "--covariates",
        metavar="COLUMN=KIND",
        help="A column that speeds up ageing, as linear, log, arrhenius or category; may be repeated.",
    ),
]
Conditions = Annotated[
    list[str] | None,
    typer.Option(
        "--at",
        "--conditions-of-use",
        metavar="COLUMN=VALUE",
        help="A covariate's value in use, to give the life at.",
    ),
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


NamedColumns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="ROLE=HEADER", help="Name a column that is not recognised: age=TSN."),
]
FileSettings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="How to read the file, as under `inputs` in params.yaml: decimal=comma, events.2=failed.",
    ),
]


def file_settings(column: Iterable[str] | None, settings: Iterable[str] | None) -> dict[str, Any]:
    """Return --column and --set as the keys of one section of `inputs`."""
    found: dict[str, Any] = {}
    named = {f"columns.{role}": header for role, header in pairs(column, "--column").items()}
    for name, text in (pairs(settings, "--set") | named).items():
        key, dot, inner = name.partition(".")
        value = {inner: None if text == "null" else text} if dot else _value(name, text)
        earlier = found.get(key)
        found[key] = earlier | value if isinstance(earlier, dict) and isinstance(value, dict) else value
    return found


def _value(name: str, text: str) -> Any:
    """Read a list or mapping as YAML, with every word in it kept as typed. Other text stays as it is."""
    import yaml

    if not text.startswith(("[", "{")) or name == "part":
        return text
    try:
        value = yaml.load(text, Loader=yaml.BaseLoader)
    except yaml.YAMLError:
        raise on_commands.set_not_yaml(key=name) from None
    if isinstance(value, dict):
        if not all(isinstance(item, str) for item in value.values()):
            raise on_commands.set_nested(key=name)
        return {key: None if item == "null" else item for key, item in value.items()}
    return value


Directory = Annotated[Path, typer.Argument(metavar="[DIR]", help="The project's folder.", show_default=False)]
AsOf = Annotated[
    datetime | None,
    typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="Ignore rows after this date."),
]
StoredModels = Annotated[
    Path | None, typer.Option("--models", metavar="FILE", help="Use a stored models.json and refit nothing.")
]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Processes to use. Default: all cores where that pays.")
]


Debug = Annotated[
    bool,
    typer.Option("--debug", help="Stop at a fault in fleetlife and show its traceback, rather than log it."),
]


@contextmanager
def opened(
    directory: Path,
    as_of: datetime | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    debug: bool = False,
    teller: Teller | None = None,
    early_start: bool = False,
) -> Iterator["Project"]:
    from fleetlife._project.runner import Runner

    with progress_bar() as progress, closing(Runner(workers, progress)) as runner:
        if early_start and not scheduler:
            runner.start_early()
        from fleetlife._project.run import open_project, project_settings

        settings = project_settings(directory, as_of.date() if as_of else None)
        with open_project(
            directory, settings, runner=runner, scheduler=scheduler, listener=teller or Teller(), debug=debug
        ) as project:
            yield project


class Debuggable(TyperCommand):
    """Any command may end in a fault, whose message offers `--debug`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        has_option = any("--debug" in one.opts for one in self.params)
        return super().parse_args(ctx, [one for one in args if has_option or one != "--debug"])
