"""fleetlife backtest"""

from pathlib import Path

from fleetlife._cli.output import AsJson, say, show_json, show_table
from fleetlife._cli.project_options import AsOf, Directory, Workers, opened

_SHOWN = [
    "part", "status", "predictions", "failures", "held", "error", "before_maintenance",
    "two_point_held", "two_point_error", "two_point_before_maintenance",
]  # fmt: skip


def backtest(
    directory: Directory = Path(), as_of: AsOf = None, workers: Workers = None, as_json: AsJson = False
) -> None:
    """Replay the fleet's history and score the predictions.

    Shows how often the lower bounds held, the mean error, and the failures that would have come before
    their maintenance, beside the two-point extrapolation. No report is issued.

    \b
    Example:
      fleetlife backtest demo
    """
    from fleetlife._pipeline.stages import backtest_all

    with opened(directory, as_of, workers) as project:
        table = backtest_all(project)
    if as_json:
        show_json(table)
        return
    show_table(table.reindex(columns=_SHOWN).dropna(axis=1, how="all"), digits=3)
    for part in table.itertuples():
        say(f"{part.part}: {part.reason}")
