"""The states of a redundant system, as a table."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from fleetlife._assess.systems.overhaul import solve, state_table
from fleetlife._base.messages import on_arguments
from fleetlife._settings.load import parse
from fleetlife._settings.systems import BlockSettings, SystemSettings


def system_states(
    blocks: Iterable[Mapping[str, Any]] | pd.DataFrame,
    flight_hours: float = 2,
    miss: float = 0.1,
    flights: int = 200,
) -> pd.DataFrame:
    """The chances of a redundant system's three states over one overhaul period.

    `blocks` stand in series; each has `channels`, `needed` and `failure_rate` (of one channel, per hour).
    `miss` is the chance that the test after a flight misses a limit state. The result has a row per
    `flight`: the chances `operable`, `limit` and `failed` at its end, before the test, and the expected
    emergency `repairs` up to and including the one after it.
    """
    if isinstance(blocks, pd.DataFrame):
        rows = blocks.filter(items=list(BlockSettings.model_fields)).to_dict("records")
        blocks = [{key: value for key, value in row.items() if pd.notna(value)} for row in rows]
    given = {"blocks": blocks, "flight_hours": flight_hours, "miss": miss, "flights": flights}
    system = parse(SystemSettings, given, source="system_states")
    rates = [block.failure_rate for block in system.blocks if block.failure_rate is not None]
    if len(rates) < len(system.blocks):
        raise on_arguments.block_names_part()
    if system.flights is None:
        raise on_arguments.flights_not_given()
    return state_table(solve(system, rates, system.flights).states)
