"""One system under each set of failure rates: its figures by overhaul interval, and the best interval."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetlife._models.redundancy import Block, Periods, States, System, failed_since_new
from fleetlife._settings.systems import SystemSettings

# The blocks' failure rates per flight hour, under each name. Costs are judged under the first.
RateCases = Mapping[str, Sequence[float]]
_OBJECTIVES = {"cost": "cost_per_hour", "sorties": "lost_sorties_per_1000"}
_CEILINGS = {"max_risk": "average_risk", "max_worst_risk": "worst_risk"}


def solve(system: SystemSettings, rates: Sequence[float], flights: int, at_once: bool = False) -> System:
    blocks = [
        Block(block.channels, block.needed, rate * system.hours_a_flight)
        for block, rate in zip(system.blocks, rates, strict=True)
    ]
    return System(blocks, system.miss_chance, flights, at_once)


def state_table(states: States) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "flight": np.arange(1, len(states.limit) + 1),
            "operable": states.operable,
            "limit": states.limit,
            "failed": states.failed,
            "repairs": states.repairs,
        }
    )


def ceilings(system: SystemSettings) -> dict[str, float]:
    """The ceilings that are set, by the column that each applies to."""
    return {column: ceiling for key, column in _CEILINGS.items() if (ceiling := getattr(system, key))}


def objective(system: SystemSettings) -> str | None:
    """Return cost, sorties, longest, or None where nothing makes one interval better than another."""
    if system.objective or system.overhaul_cost is not None:
        return system.objective or "cost"
    return "longest" if ceilings(system) else None


@dataclass(frozen=True)
class Study:
    system: SystemSettings
    solved: dict[str, System]
    intervals: pd.DataFrame  # indexed by rates and flights

    @classmethod
    def of(cls, system: SystemSettings, cases: RateCases, longest: int, at_once: bool = False) -> "Study":
        solved = {name: solve(system, rates, longest, at_once) for name, rates in cases.items()}
        tables = {name: _interval_table(system, case.states) for name, case in solved.items()}
        return cls(system, solved, pd.concat(tables, names=["rates"]))

    @property
    def risk_ratio(self) -> pd.Series:
        """For each interval, the highest ratio of a risk to its ceiling, under any of the rates."""
        ratios = [self.intervals[column] / ceiling for column, ceiling in ceilings(self.system).items()]
        highest = np.max([np.zeros(len(self.intervals)), *ratios], axis=0)
        return pd.Series(highest, self.intervals.index).groupby("flights").max()

    def best(self) -> int | None:
        """Return the best interval, or None if there is no objective or none meets the ceiling."""
        aim = objective(self.system)
        risk_ratio = self.risk_ratio
        allowed = risk_ratio.index[risk_ratio <= 1]
        if aim is None or allowed.empty:
            return None
        if aim == "longest":
            return int(allowed[-1])
        # Of equally good intervals, the longest is least trouble.
        return int(self.intervals.loc[next(iter(self.solved)), _OBJECTIVES[aim]][allowed[::-1]].idxmin())

    def at(self, flights: int) -> pd.DataFrame:
        return self.intervals.xs(flights, level="flights", drop_level=False).reset_index()

    def states(self, flights: int) -> pd.DataFrame:
        periods = self.system.periods
        tables = []
        for name, case in self.solved.items():
            period = state_table(case.states)[:flights]
            tables.append(
                pd.concat([period] * periods).assign(
                    rates=name,
                    flight=np.arange(1, periods * flights + 1),
                    period=np.repeat(np.arange(1, periods + 1), flights),
                    failed_since_new=failed_since_new(period["failed"].to_numpy(), periods),
                )
            )
        return pd.concat(tables, ignore_index=True)


def _interval_table(system: SystemSettings, states: States) -> pd.DataFrame:
    periods = Periods.of(states, system.hours_a_flight)
    costs = np.array([system.overhaul_cost, system.repair_cost, system.failure_cost], dtype=float)
    cost = periods.total(*costs)
    lost = periods.total(system.overhaul_sorties, system.repair_sorties, system.failure_sorties)
    table = pd.DataFrame(
        {
            "repairs": periods.repairs,
            "failed": periods.failures,
            "lost_sorties": lost,
            "lost_sorties_per_1000": 1000 * lost * system.hours_a_flight / periods.hours,
            "cost": cost,
            "cost_per_hour": cost / periods.hours,
            "average_risk": periods.average_risk,
            "worst_risk": periods.worst_risk,
        },
        index=pd.RangeIndex(1, len(lost) + 1, name="flights"),
    )
    limits = pd.Series(ceilings(system), dtype=float)
    return table.assign(meets_ceiling=table[limits.index].le(limits).all(axis=1))
