"""What following the plan would have cost over the replayed history, beside what was done."""

from typing import NamedTuple

import pandas as pd

from fleetlife._base.messages import (
    Message,
    on_backtest,
)
from fleetlife._fleet.tables import RUNNING

_OF_A_LIFE = ["count", "failed", "outcome", "life"]


class Tally(NamedTuple):
    failures: int
    planned: int
    service: float
    cost: float  # of as much service as was really given


def plan_costs(table: pd.DataFrame, costs: tuple[float, float]) -> tuple[Tally, Tally]:
    """As done and by the plan, for the lives that were replayed. `table` is in order of time.

    Each replay's plan stands until the next replay of that life. The service that the plan cuts short must
    be given by other units, and is priced at the plan's own cost for each hour.
    """
    keys = [table["unit"], table["ended"]]
    stands = (table.groupby(keys)["age"].shift(-1) - table["age"]).fillna(table["actual"])
    planned_life = (
        (table["life_age"] + table["planned"]).where(table["planned"] < stands).groupby(keys).first()
    )
    ends = table.assign(life=table["life_age"] + table["actual"]).groupby(keys)[_OF_A_LIFE].last()
    serviced, called = ~ends["failed"] & (ends["outcome"] != RUNNING), planned_life.notna()
    given = float(ends["count"] @ ends["life"])

    def tally(failed: pd.Series, planned: pd.Series, life: pd.Series) -> Tally:
        failures, services, service = (ends["count"] @ values for values in (failed, planned, life))
        cost = (costs[1] * failures + costs[0] * services) * (given / service if service > 0 else 1.0)
        return Tally(int(failures), int(services), float(service), float(cost))

    return (
        tally(ends["failed"], serviced, ends["life"]),
        tally(ends["failed"] & ~called, serviced | called, planned_life.clip(lower=0).fillna(ends["life"])),
    )


def in_words(done: Tally, by_plan: Tally) -> Message:
    return on_backtest.plan_costs(
        cost=done.cost,
        failures=done.failures,
        planned=done.planned,
        plan_cost=by_plan.cost,
        plan_failures=by_plan.failures,
        plan_planned=by_plan.planned,
        share=by_plan.service / (done.service or 1),
    )
