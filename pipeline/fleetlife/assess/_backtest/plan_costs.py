"""What following the plan would have cost over the replayed history, beside what was done."""

from typing import NamedTuple

import pandas as pd

from fleetlife._core.tables import RUNNING
from fleetlife._wording import counted, figure


class Tally(NamedTuple):
    failures: int
    planned: int
    cost: float


def plan_costs(table: pd.DataFrame, costs: tuple[float, float]) -> tuple[Tally, Tally]:
    """As done and by the plan, for the lives that were replayed. `table` is in order of time.

    Each replay's plan stands until the next replay of that life.
    """
    lives = table.groupby(["unit", "ended"])
    stands = (lives["age"].shift(-1) - table["age"]).fillna(table["actual"])
    called = (table["planned"] < stands).groupby([table["unit"], table["ended"]]).any()
    ends = lives[["count", "failed", "outcome"]].last()
    serviced = ~ends["failed"] & (ends["outcome"] != RUNNING)

    def tally(failed: pd.Series, planned: pd.Series) -> Tally:
        failures, services = (int(ends["count"] @ marks) for marks in (failed, planned))
        return Tally(failures, services, costs[1] * failures + costs[0] * services)

    return tally(ends["failed"], serviced), tally(ends["failed"] & ~called, serviced | called)


def in_words(done: Tally, by_plan: Tally) -> str:
    def work(one: Tally) -> str:
        return f"{figure(one.cost)} ({counted(one.failures, 'failure')}, {one.planned:,} planned)"

    return (
        f"Following the plan would have cost {work(by_plan)}, against {work(done)} as done. The records "
        "cannot show how the units fitted in their place would have fared, so the plan's cost is a floor."
    )
